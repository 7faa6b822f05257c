//! Four 32-bit integers, and four truth values.

use std::ops::{Neg, Not, Shl, Shr};

use super::{Code, Float, Operand, Raw, Scalar, Vector, binary};
use crate::jit::graph::{Facts, Op, Shift, Span};

/// Signed unless a method says otherwise, but `>>` shifts zeros in.
#[derive(Clone, Copy)]
pub struct Int<'c>(pub(super) Raw<'c>);

/// Each lane is all ones or zero.
#[derive(Clone, Copy)]
pub struct Mask<'c>(pub(super) Raw<'c>);

binary!(Int:
    operators { Add add Add, Sub sub Sub, Mul mul Mul, BitAnd bitand And, BitOr bitor Or, BitXor bitxor Xor }
    methods {
        min Op::Min => Int,
        max Op::Max => Int,
        min_unsigned Op::MinUnsigned => Int,
        max_unsigned Op::MaxUnsigned => Int,
        mul_high_unsigned Op::MulHighUnsigned => Int,
        /// Dividing by 0 gives anything.
        div_unsigned Op::DivUnsigned => Int,
        eq Op::Equal => Mask,
        gt Op::GreaterThan => Mask
    }
);

binary!(Mask: operators { BitAnd bitand And, BitOr bitor Or, BitXor bitxor Xor } methods {});

impl<'c> Operand<'c, Int<'c>> for u32 {
    fn record(self, code: &'c Code) -> Int<'c> {
        code.int(self)
    }
}

impl Shl<u8> for Int<'_> {
    type Output = Self;

    fn shl(self, count: u8) -> Self {
        Self(self.0.unary(Op::ShiftLeft(count)))
    }
}

impl Shr<u8> for Int<'_> {
    type Output = Self;

    fn shr(self, count: u8) -> Self {
        Self(self.0.unary(Op::ShiftRight(count)))
    }
}

impl Neg for Int<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        self.code().int(0) - self
    }
}

impl Not for Int<'_> {
    type Output = Self;

    fn not(self) -> Self {
        self ^ u32::MAX
    }
}

impl Not for Mask<'_> {
    type Output = Self;

    fn not(self) -> Self {
        (!self.bits()).as_mask()
    }
}

impl<'c> Int<'c> {
    /// The same bits.
    pub fn as_float(self) -> Float<'c> {
        self.cast()
    }

    /// The same bits, which must be all ones or zero in each lane.
    pub fn as_mask(self) -> Mask<'c> {
        self.cast()
    }

    pub fn span(self) -> Span {
        self.facts().span
    }

    /// Promises that each lane is from 0 to `high`, whatever it was computed from.
    pub fn known_up_to(self, high: i32) -> Self {
        let facts = Facts { span: Span { low: 0, high }, ..self.facts() };
        self.code().graph().assume(self.0.node, facts);
        self
    }

    /// What each lane adds to the one before it, if that is known to be the same for all.
    pub fn lane_step(self) -> Option<i32> {
        self.facts().lane_step
    }

    /// Promises a [lane step](Self::lane_step), whatever it was computed from.
    pub fn known_to_step(self, step: i32) -> Self {
        let facts = Facts { lane_step: Some(step), ..self.facts() };
        self.code().graph().assume(self.0.node, facts);
        self
    }

    /// Two parts that add up to it without wrapping, the second of which is a constant.
    pub fn split_constant(self) -> (Self, u32) {
        let sum = self.code().graph().with_constant(self.0.node, Op::Add);
        match sum.map(|(node, term)| (Self(Raw { node, ..self.0 }), term)) {
            Some((rest, term)) if rest.span().low >= 0 && term as i32 >= 0 => (rest, term),
            _ => (self, 0),
        }
    }

    /// The nearest float.
    pub fn to_float(self) -> Float<'c> {
        Float(self.0.unary(Op::ToFloat))
    }

    pub fn abs(self) -> Self {
        Self(self.0.unary(Op::Abs))
    }

    pub fn shr_signed(self, count: u8) -> Self {
        Self(self.0.unary(Op::ShiftRightSigned(count)))
    }

    /// Shifts by counts from 0 to 31, if that is one instruction.
    pub fn shifted(self, shift: Shift, counts: Self) -> Option<Self> {
        match (counts.constant().map(|count| count as u8), shift) {
            (Some(count), Shift::Left) => Some(self << count),
            (Some(count), Shift::Right) => Some(self >> count),
            (Some(count), Shift::RightSigned) => Some(self.shr_signed(count)),
            (None, _) => (self.code().has_lane_shifts)
                .then(|| Self(self.0.binary(Op::LaneShift(shift), counts.0))),
        }
    }

    pub fn is_negative(self) -> Mask<'c> {
        self.shr_signed(31).as_mask()
    }

    pub fn lt(self, other: impl Operand<'c, Self>) -> Mask<'c> {
        other.record(self.code()).gt(self)
    }

    pub fn lt_unsigned(self, other: impl Operand<'c, Self>) -> Mask<'c> {
        !self.max_unsigned(other).eq(self)
    }

    pub fn clamp(self, least: impl Operand<'c, Self>, most: impl Operand<'c, Self>) -> Self {
        self.max(least).min(most)
    }

    /// `width` bits, from bit `offset` up.
    pub fn field(self, offset: u8, width: u8) -> Self {
        if offset + width == 32 { self >> offset } else { self >> offset & ((1 << width) - 1) }
    }

    pub fn signed_field(self, offset: u8, width: u8) -> Self {
        (self << (32 - offset - width)).shr_signed(32 - width)
    }

    /// One lane, as unsigned.
    pub fn lane(self, lane: u8) -> Scalar<'c> {
        Scalar(self.0.unary(Op::Lane(lane)))
    }

    /// One lane, as signed.
    pub fn signed_lane(self, lane: u8) -> Scalar<'c> {
        Scalar(self.0.unary(Op::SignedLane(lane)))
    }

    pub fn lanes(self) -> [Scalar<'c>; 4] {
        [0, 1, 2, 3].map(|lane| self.lane(lane))
    }
}

impl<'c> Mask<'c> {
    pub fn select<V: Vector<'c>>(self, accept: V, reject: V) -> V {
        V::from_raw(
            self.code().add(Op::Select, &[self.0.node, accept.raw().node, reject.raw().node]),
        )
    }

    /// The value where the mask is true, and zero elsewhere.
    pub fn keep<V: Vector<'c>>(self, value: V) -> V {
        (self.bits() & value.bits()).cast()
    }

    /// Whether it is true, if that is known and the same in every lane.
    pub fn known(self) -> Option<bool> {
        self.constant().map(|bits| bits != 0)
    }

    /// True in all lanes of a quad in which it is true in any.
    pub fn anywhere_in_quad(self) -> Self {
        if self.bits().lane_step() == Some(0) {
            return self;
        }
        let rows = self | self.swizzle([1, 0, 3, 2]);
        rows | rows.swizzle([2, 3, 0, 1])
    }

    /// Whether any lane of any quad of the batch is true.
    pub fn any(self) -> Scalar<'c> {
        Scalar(self.0.unary(Op::Any))
    }
}
