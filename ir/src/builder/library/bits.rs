//! Bit fields and packing, as WGSL defines them. GLSL and SPIR-V allow the same results.

use crate::{Builder, Op, Scalar, Value};

/// What the fields of a packed word hold.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Packing {
    Unorm,
    Snorm,
    Unsigned,
    Signed,
    UnsignedClamped,
    SignedClamped,
}

/// The width of each of `count` fields, and the largest unsigned number in one.
fn fields(count: u8) -> (u32, u32) {
    let width = 32 / u32::from(count);
    (width, (1 << width) - 1)
}

impl Builder {
    /// The number of clear bits above the highest set one.
    pub(crate) fn leading_zeros(&mut self, x: Value) -> Value {
        self.formula([x], |[x]| {
            (-x.bits(Scalar::U32).apply(Op::FirstBitHigh) + 31u32).bits(x.ty().scalar)
        })
    }

    /// The number of clear bits below the lowest set one.
    pub(crate) fn trailing_zeros(&mut self, x: Value) -> Value {
        self.formula([x], |[x]| {
            x.bits(Scalar::U32).apply(Op::FirstBitLow).min(32u32).bits(x.ty().scalar)
        })
    }

    /// Fits a field within the word, and says whether it is all of it: the IR takes 32 bits as none.
    fn field(&mut self, offset: Value, count: Value) -> [Value; 3] {
        self.formulas([offset, count], |[offset, count]| {
            let offset = offset.bits(Scalar::U32).min(32u32);
            let count = count.bits(Scalar::U32).min(-offset + 32u32);
            [offset, count, count.eq(32u32)]
        })
    }

    /// `count` bits of `x` from bit `offset`, with their sign extended if `x` is signed.
    pub(crate) fn extract_bits(&mut self, x: Value, offset: Value, count: Value) -> Value {
        let [offset, count, is_whole] = self.field(offset, count);
        let part = self.apply(Op::ExtractBits, &[x, offset, count]);
        self.apply(Op::Select, &[is_whole, x, part])
    }

    /// `x`, with the low `count` bits of `new` in the place of those from bit `offset`.
    pub(crate) fn insert_bits(
        &mut self,
        x: Value,
        new: Value,
        offset: Value,
        count: Value,
    ) -> Value {
        let [offset, count, is_whole] = self.field(offset, count);
        let mixed = self.apply(Op::InsertBits, &[x, new, offset, count]);
        self.apply(Op::Select, &[is_whole, new, mixed])
    }

    /// The nearest half float, ties to even. The IR's own conversion rounds toward zero.
    pub(crate) fn quantize_to_half(&mut self, x: Value) -> Value {
        const SMALLEST_NORMAL: f32 = 1.0 / 16384.0;
        self.formula([x], |[x]| {
            // In the sum with 2^13 times its own power of two, a float keeps a half's bits.
            let power = (x.bits(Scalar::U32) & f32::INFINITY.to_bits()).bits(Scalar::F32);
            let shift = power.max(SMALLEST_NORMAL).min(65536.0) * 8192.0;
            let rounded = (x.abs() + shift) - shift;
            rounded.ge(65536.0).select(f32::INFINITY, rounded).times_sign_of(x)
        })
    }

    /// Two floats as the nearest half floats in one `u32`, the first in the low bits.
    pub(crate) fn pack_halves(&mut self, x: Value) -> Value {
        self.formula([x], |[x]| {
            let halves = x.with(Self::quantize_to_half).apply(Op::F32ToF16);
            halves.swizzle(&[0]) | (halves.swizzle(&[1]) << 16)
        })
    }

    /// The two half floats of a `u32`.
    pub(crate) fn unpack_halves(&mut self, word: Value) -> Value {
        let high = self.formula([word], |[word]| word >> 16);
        let halves = self.compose(&[word, high]);
        self.apply(Op::F16ToF32, &[halves])
    }

    /// A vector of `count` components, 2 or 4, as the fields of one `u32`, from the low bits up.
    pub(crate) fn pack(&mut self, x: Value, count: u8, packing: Packing) -> Value {
        let (width, mask) = fields(count);
        let greatest = (mask / 2) as i32;
        self.formula([x], |[x]| {
            let codes = match packing {
                Packing::Unorm => (x.apply(Op::Saturate) * mask as f32 + 0.5).to(Scalar::I32),
                Packing::Snorm => {
                    (x.max(-1.0).min(1.0) * greatest as f32 + 0.5).apply(Op::Floor).to(Scalar::I32)
                }
                Packing::UnsignedClamped => x.min(mask),
                Packing::SignedClamped => x.max(!greatest).min(greatest),
                Packing::Unsigned | Packing::Signed => x,
            };
            let codes = codes.bits(Scalar::U32) & mask;
            (1..count).fold(codes.swizzle(&[0]), |word, at| {
                word | (codes.swizzle(&[at]) << (width * u32::from(at)))
            })
        })
    }

    /// The `count` fields of a word, 2 or 4, as a vector.
    pub(crate) fn unpack(&mut self, word: Value, count: u8, packing: Packing) -> Value {
        let (width, mask) = fields(count);
        let above: Vec<_> = (1..=u32::from(count)).map(|end| self.u32(32 - width * end)).collect();
        let above = self.compose(&above);
        self.formula([word, above], |[word, above]| {
            let codes = |scalar| (word.bits(scalar) << above) >> (32 - width);
            match packing {
                Packing::Unorm => {
                    codes(Scalar::U32).bits(Scalar::I32).to(Scalar::F32) / mask as f32
                }
                Packing::Snorm => {
                    (codes(Scalar::I32).to(Scalar::F32) / (mask / 2) as f32).max(-1.0)
                }
                Packing::Unsigned | Packing::UnsignedClamped => codes(Scalar::U32),
                Packing::Signed | Packing::SignedClamped => codes(Scalar::I32),
            }
        })
    }
}
