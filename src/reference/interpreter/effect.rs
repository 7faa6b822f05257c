//! Writes and atomics. They act lane by lane, for the invocations that entered and are alive.

use quadrille_ir::{Address, AtomicOp, AtomicTarget, Scalar, TextureId, Value};

use super::{Frame, Interpreter, Lanes, Mask, lanes};
use crate::error::unknown_variant;
use crate::resource::Bytes;

impl Interpreter<'_> {
    /// The buffer of an address, and one invocation's offset in that.
    pub(super) fn locate(&self, frame: &Frame, address: Address, lane: usize) -> (&Bytes, u64) {
        let moved = |(index, stride): (Value, u32)| {
            u64::from(self.vector(frame, index, lane)[0]) * u64::from(stride)
        };
        (
            &self.bindings.buffers[address.buffer.index()],
            u64::from(address.offset) + address.index.map_or(0, moved),
        )
    }

    pub(super) fn write(&self, frame: &Frame, address: Address, value: Value, mask: Mask) {
        let width = frame.function[value].ty.width.into();
        for lane in lanes(mask & self.alive) {
            let (bytes, start) = self.locate(frame, address, lane);
            for (offset, &word) in
                (start..).step_by(4).zip(&self.vector(frame, value, lane)[..width])
            {
                bytes.set_word(offset, word);
            }
        }
    }

    pub(super) fn write_texel(
        &self,
        frame: &Frame,
        texture: TextureId,
        [coordinate, value]: [Value; 2],
        mask: Mask,
    ) {
        let Some(texture) = self.texture(texture) else { return };
        for lane in lanes(mask & self.alive) {
            texture.write(self.vector(frame, coordinate, lane), self.vector(frame, value, lane));
        }
    }

    /// Gives the old words.
    pub(super) fn atomic(
        &self,
        frame: &Frame,
        op: AtomicOp,
        target: AtomicTarget,
        value: Value,
        mask: Mask,
    ) -> Lanes {
        let is_signed = frame.function[value].ty.scalar == Scalar::I32;
        let mut old_words = [0; 4];
        for lane in lanes(mask & self.alive) {
            let value = self.vector(frame, value, lane)[0];
            let change = |old: u32| match op {
                AtomicOp::Add => old.wrapping_add(value),
                AtomicOp::And => old & value,
                AtomicOp::Or => old | value,
                AtomicOp::Xor => old ^ value,
                AtomicOp::Min if is_signed => (old as i32).min(value as i32) as u32,
                AtomicOp::Min => old.min(value),
                AtomicOp::Max if is_signed => (old as i32).max(value as i32) as u32,
                AtomicOp::Max => old.max(value),
                AtomicOp::Exchange => value,
                AtomicOp::CompareExchange(expected)
                    if old == self.vector(frame, expected, lane)[0] =>
                {
                    value
                }
                AtomicOp::CompareExchange(_) => old,
                _ => unknown_variant(),
            };
            old_words[lane] = match target {
                AtomicTarget::Word(address) => update(self.locate(frame, address, lane), change),
                AtomicTarget::Counter(buffer) => update((self.bindings.counter(buffer), 0), change),
                AtomicTarget::Texel(texture, coordinate) => self
                    .texture(texture)
                    .map_or(0, |it| it.update(self.vector(frame, coordinate, lane), change)),
                _ => unknown_variant(),
            };
        }
        old_words
    }
}

/// Replaces a word if there is one, and gives what it was.
fn update((bytes, offset): (&Bytes, u64), change: impl FnOnce(u32) -> u32) -> u32 {
    if !bytes.has_word(offset) {
        return 0;
    }
    let old = bytes.word(offset);
    bytes.set_word(offset, change(old));
    old
}
