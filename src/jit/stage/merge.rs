//! Writes a shader's colours into a tile.

use std::array::from_fn;

use super::blend::{Merger, blender};
use crate::jit::abi::field;
use crate::jit::format::{self, Words};
use crate::jit::graph::Memory;
use crate::jit::lanes::{Address, Int, Mask, Scalar, Vector};
use crate::jit::shader::Value;
use crate::pipeline::State;
use crate::{Format, LogicOp};

/// One sample of each pixel of a quad.
#[derive(Clone, Copy)]
pub struct Sample<'c> {
    pub number: Int<'c>,
    /// Its position among all the samples of the tile's quads is the sum of these.
    pub position: (Scalar<'c>, usize),
    /// Whether the batch may hold its quad twice.
    pub memory: Memory,
    pub live: Mask<'c>,
}

impl<'c> Sample<'c> {
    /// Its first word, in the tile that `pointer` points to.
    pub fn place(&self, pointer: Address<'c>, words: usize) -> Address<'c> {
        pointer.follow().memory(self.memory).indexed(self.position.0, 16 * words).at(self
            .position
            .1
            * 16
            * words)
    }
}

/// Merges a colour into the live samples of one target. `second` is the other source of blending.
pub fn write_color<'c>(
    state: &State,
    slot: usize,
    format: Format,
    [source, second]: [Value<'c>; 2],
    samples: &[Sample<'c>],
) {
    let call = source[0].code().call();
    let merged: Merger<'c> = if let Some(operation) = state.logic_op {
        let channels = format.encoding().channels;
        Box::new(move |target| {
            let target = format::load(format, target);
            format::store(
                format,
                from_fn(|at| logic(operation, source[at], target[at]) & channels[at].max()),
                false,
            )
        })
    } else if let Some(blend) = state.blends[slot] {
        let constant =
            from_fn(|channel| field!(call, PixelCall.blend_constant).at(4 * channel).splat());
        blender(blend, format, [source.map(Int::as_float), second.map(Int::as_float), constant])
    } else {
        let words = format::store(format, source, true);
        Box::new(move |_| words.clone())
    };
    let (count, masked) = (
        format::word_count(format.stored().encoding()),
        format::masked_bits(format, state.write_masks[slot].0),
    );
    for sample in samples {
        let place = sample.place(field!(call, PixelCall.colors).at(8 * slot), count);
        let old: Words = (0..count).map(|word| place.at(16 * word).vector()).collect();
        for (word, new) in merged(&old).into_iter().enumerate() {
            let new = new & !masked[word] | old[word] & masked[word];
            place.at(16 * word).store(sample.live.select(new, old[word]));
        }
    }
}

fn logic<'c>(operation: LogicOp, s: Int<'c>, d: Int<'c>) -> Int<'c> {
    let [only_s, only_d, both, neither] = [s & !d, d & !s, s & d, !(s | d)];
    match operation {
        LogicOp::Clear => s.code().int(0),
        LogicOp::Set => s.code().int(!0),
        LogicOp::Copy => s,
        LogicOp::CopyInverted => !s,
        LogicOp::Noop => d,
        LogicOp::Invert => !d,
        LogicOp::And => both,
        LogicOp::Nand => !both,
        LogicOp::Or => !neither,
        LogicOp::Nor => neither,
        LogicOp::Xor => s ^ d,
        LogicOp::Equiv => !(s ^ d),
        LogicOp::AndReverse => only_s,
        LogicOp::AndInverted => only_d,
        LogicOp::OrReverse => !only_d,
        LogicOp::OrInverted => !only_s,
    }
}
