//! Eight signed 16-bit integers, for filtering and blending 8-bit colours.

use std::ops::{Shl, Shr};

use super::{Code, Int, Operand, Raw, Vector, binary};
use crate::jit::graph::Op;

/// `+` and `-` saturate, and `>>` shifts zeros in.
#[derive(Clone, Copy)]
pub struct Shorts<'c>(pub(super) Raw<'c>);

binary!(Shorts:
    operators { Add add ShortAddSaturating, Sub sub ShortSubSaturating, BitXor bitxor Xor, BitAnd bitand And }
    methods {
        min Op::ShortMin => Shorts,
        max Op::ShortMax => Shorts,
        /// `(self * other + 16384) >> 15`.
        scale Op::ShortScale => Shorts,
        /// The sum of each two adjacent products.
        dot Op::ShortDot => Int,
        /// The bytes of `self` and then of `other`, each clamped to [0, 255].
        to_bytes Op::ToBytes => Int
    }
);

impl<'c> Operand<'c, Shorts<'c>> for u16 {
    fn record(self, code: &'c Code) -> Shorts<'c> {
        code.int(u32::from(self) * 0x1_0001).cast()
    }
}

impl Shl<u8> for Shorts<'_> {
    type Output = Self;

    fn shl(self, count: u8) -> Self {
        Self(self.0.unary(Op::ShortShiftLeft(count)))
    }
}

impl Shr<u8> for Shorts<'_> {
    type Output = Self;

    fn shr(self, count: u8) -> Self {
        Self(self.0.unary(Op::ShortShiftRight(count)))
    }
}

impl<'c> Shorts<'c> {
    /// The lanes of `first` and then of `second`, with saturation.
    pub fn narrow(first: Int<'c>, second: Int<'c>) -> Self {
        Self(first.0.binary(Op::ToShorts, second.0))
    }

    /// Each 32-bit lane has its low half from `low` and its high half from `high`.
    pub fn join(low: Int<'c>, high: Int<'c>) -> Self {
        low.cast::<Self>().shuffle_shorts(high.cast(), [0, 9, 2, 11, 4, 13, 6, 15])
    }

    /// Shorts of `self`, numbered 0 to 7, and of `other`, 8 to 15.
    pub fn shuffle_shorts(self, other: Self, order: [u8; 8]) -> Self {
        self.shuffle_bytes(other, std::array::from_fn(|byte| order[byte / 2] * 2 + byte as u8 % 2))
    }
}
