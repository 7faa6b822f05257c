//! The depth and stencil tests of one sample of a quad, with their writes.

use super::merge::Sample;
use super::{PixelMode, interpolate::Fragment};
use crate::StencilOperation;
use crate::jit::abi::field;
use crate::jit::format;
use crate::jit::graph::Memory;
use crate::jit::lanes::{Address, Float, Int, Mask, Vector};
use crate::pipeline::StencilSide;

/// The pixels of `sample` that pass. `depth` replaces the interpolated one.
pub fn test<'c>(
    mode: &PixelMode,
    fragment: &Fragment<'c, '_>,
    sample: &Sample<'c>,
    depth: Option<Float<'c>>,
) -> Mask<'c> {
    let (code, call) = (fragment.code, fragment.code.call());
    let mut write_depth = None;
    let mut passes_depth = code.mask(true);
    if let Some((state, format)) = mode.depth.zip(mode.attachments.depth) {
        let range = field!(fragment.triangle, Triangle.depth_range);
        let z = depth.unwrap_or_else(|| fragment.depth(fragment.of_sample(sample.number)));
        let z = format::quantize_depth(
            format,
            z.clamp(range.splat::<Float>(), range.at(4).splat::<Float>()),
        );
        let place = sample.place(field!(call, PixelCall.depth), 1);
        let stored = if state.write { place } else { place.memory(Memory::ReadOnly) }.vector();
        passes_depth = format::compare_floats(state.compare, z, stored);
        let ranks = mode.is_sortable.then(|| sample.place(field!(call, PixelCall.ranks), 1));
        let rank: Int = field!(fragment.triangle, Triangle.rank).splat();
        let ranks = ranks.map(|place| (place, place.vector::<Int>()));
        if let Some((_, stored_rank)) = ranks {
            passes_depth = z.eq(stored).select(rank.gt(stored_rank), passes_depth);
        }
        write_depth = state.write.then_some(move |passed: Mask<'c>| {
            place.store(passed.select(z, stored));
            ranks.into_iter().for_each(|(place, stored)| place.store(passed.select(rank, stored)));
        });
    }
    let passes_stencil = mode.stencil.map_or(code.mask(true), |stencil| {
        let place = sample.place(field!(call, PixelCall.stencil), 1);
        test_stencil(stencil, place, fragment.is_front(), sample.live, passes_depth)
    });
    let passed = sample.live & passes_stencil & passes_depth;
    write_depth.into_iter().for_each(|write| write(passed));
    passed
}

fn test_stencil<'c>(
    [front, back]: [StencilSide; 2],
    place: Address<'c>,
    is_front: Mask<'c>,
    live: Mask<'c>,
    passes_depth: Mask<'c>,
) -> Mask<'c> {
    let code = live.code();
    let references = field!(code.call(), PixelCall.stencil_references);
    let reference: Int = is_front.select(references.splat(), references.at(4).splat());
    let stored: Int = place.vector();
    let operate = |operation: StencilOperation| match operation {
        StencilOperation::Keep => stored,
        StencilOperation::Zero => code.int(0),
        StencilOperation::Replace => reference,
        StencilOperation::Invert => !stored,
        StencilOperation::IncrementClamp => (stored + 1).min(255),
        StencilOperation::DecrementClamp => (stored - 1).max(0),
        StencilOperation::IncrementWrap => stored + 1,
        StencilOperation::DecrementWrap => stored - 1,
    };
    let test = |StencilSide { face, read_mask, write_mask }| {
        let values = [reference, stored].map(|value| value & u32::from(read_mask));
        let passes = format::compare(face.compare, values, [&Int::lt, &|a, b| !a.gt(b), &Int::eq]);
        let tested = passes_depth.select(operate(face.pass), operate(face.depth_fail));
        (passes, (passes.select(tested, operate(face.fail)) ^ stored) & u32::from(write_mask))
    };
    let (front, back) = (test(front), test(back));
    place.store(stored ^ live.keep(is_front.select(front.1, back.1)));
    is_front.select(front.0, back.0)
}
