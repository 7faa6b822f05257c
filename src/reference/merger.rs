//! The output merger, one sample at a time.

use std::array::from_fn;

use super::blend::blend;
use super::canvas::{Address, Band};
use super::float::Float;
use super::interpolation::Figure;
use super::probe::Test;
use super::{Vector, passes};
use crate::command::Recorded;
use crate::pipeline::{MAX_COLORS, StencilSide};
use crate::{LogicOp, StencilOperation};

/// Runs the stencil and depth tests with their writes, and gives the one that fails.
pub fn test(
    draw: &Recorded,
    figure: &Figure,
    band: &mut Band,
    at: Address,
    depth: Float,
) -> Option<Test> {
    let state = &draw.pipeline.state;
    let mut test_depth = || {
        let Some((test, strip)) = state.depth.zip(band.depth.as_mut()) else { return true };
        let [least, most] = figure.region.viewport.depth_range();
        let clamped = depth.greater(least).lesser(most);
        let new = strip.format().store([clamped.to_bits(), 0, 0, 0]);
        let [incoming, stored] = [new, strip.get(at)].map(|texel| f32::from_bits(texel as u32));
        let passed = passes(test.compare, incoming, stored);
        if passed && test.write {
            strip.set(at, new);
        }
        passed
    };
    let Some((sides, strip)) = state.stencil_sides().zip(band.stencil.as_mut()) else {
        return (!test_depth()).then_some(Test::Depth);
    };
    let side = usize::from(!figure.is_front);
    let StencilSide { face, read_mask, write_mask } = sides[side];
    let (reference, stored) = (draw.stencil_references[side], strip.get(at) as u8);
    let (operation, failed) = if !passes(face.compare, reference & read_mask, stored & read_mask) {
        (face.fail, Some(Test::Stencil))
    } else if !test_depth() {
        (face.depth_fail, Some(Test::Depth))
    } else {
        (face.pass, None)
    };
    let new = match operation {
        StencilOperation::Keep => stored,
        StencilOperation::Zero => 0,
        StencilOperation::Replace => reference,
        StencilOperation::Invert => !stored,
        StencilOperation::IncrementClamp => stored.saturating_add(1),
        StencilOperation::DecrementClamp => stored.saturating_sub(1),
        StencilOperation::IncrementWrap => stored.wrapping_add(1),
        StencilOperation::DecrementWrap => stored.wrapping_sub(1),
    };
    strip.set(at, (stored & !write_mask | new & write_mask).into());
    failed
}

/// Merges each colour register that the shader declares into its target.
pub fn write_colors(
    draw: &Recorded,
    band: &mut Band,
    at: Address,
    colors: &[Option<Vector>; MAX_COLORS],
) {
    let state = &draw.pipeline.state;
    for (slot, strip) in band.colors.iter_mut().enumerate() {
        let (Some(strip), Some(source)) = (strip, colors[slot]) else { continue };
        let (format, old) = (strip.format(), strip.get(at));
        let channels = format.stored().encoding().channels;
        let new = if let Some(operation) = state.logic_op {
            let target = format.load(old);
            format.store(from_fn(|c| logic(operation, source[c], target[c]) & channels[c].max()))
        } else if let Some(equation) = state.blends[slot] {
            let constant = draw.blend_constant.map(f32::to_bits);
            blend(equation, format, [source, colors[1].unwrap_or_default(), constant], old)
        } else {
            format.store(source)
        };
        let written = (0..4).filter(|channel| state.write_masks[slot].0 >> channel & 1 == 1);
        let bits: u128 = written.map(|c| u128::from(channels[c].max()) << channels[c].offset).sum();
        strip.set(at, old & !bits | new & bits);
    }
}

fn logic(operation: LogicOp, s: u32, d: u32) -> u32 {
    match operation {
        LogicOp::Clear => 0,
        LogicOp::Set => !0,
        LogicOp::Copy => s,
        LogicOp::CopyInverted => !s,
        LogicOp::Noop => d,
        LogicOp::Invert => !d,
        LogicOp::And => s & d,
        LogicOp::Nand => !(s & d),
        LogicOp::Or => s | d,
        LogicOp::Nor => !(s | d),
        LogicOp::Xor => s ^ d,
        LogicOp::Equiv => !(s ^ d),
        LogicOp::AndReverse => s & !d,
        LogicOp::AndInverted => !s & d,
        LogicOp::OrReverse => s | !d,
        LogicOp::OrInverted => !s | d,
    }
}
