//! Four floats.

use std::ops::{Div, Neg, Sub};

use super::{Code, Int, Mask, Operand, Raw, Vector, binary};
use crate::jit::graph::{Comparison, Facts, Op, Rounding};

#[derive(Clone, Copy)]
pub struct Float<'c>(pub(super) Raw<'c>);

binary!(Float:
    operators { Add add FloatAdd, Sub sub FloatSub, Mul mul FloatMul, Div div FloatDiv }
    methods {
        /// `self < other ? self : other`, which is `other` if either is NaN.
        lesser Op::Lesser => Float,
        /// `self > other ? self : other`, which is `other` if either is NaN.
        greater Op::Greater => Float,
        eq Op::Compare(Comparison::Equal) => Mask,
        ne Op::Compare(Comparison::NotEqual) => Mask,
        lt Op::Compare(Comparison::Less) => Mask,
        le Op::Compare(Comparison::LessEqual) => Mask,
        /// Greater, or unordered.
        not_le Op::Compare(Comparison::NotLessEqual) => Mask
    }
);

impl<'c> Operand<'c, Float<'c>> for f32 {
    fn record(self, code: &'c Code) -> Float<'c> {
        code.float(self)
    }
}

impl<'c> Sub<Float<'c>> for f32 {
    type Output = Float<'c>;

    fn sub(self, other: Float<'c>) -> Float<'c> {
        other.code().float(self) - other
    }
}

impl<'c> Div<Float<'c>> for f32 {
    type Output = Float<'c>;

    fn div(self, other: Float<'c>) -> Float<'c> {
        other.code().float(self) / other
    }
}

impl Neg for Float<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        (self.bits() ^ 1 << 31).as_float()
    }
}

impl<'c> Float<'c> {
    pub fn gt(self, other: impl Operand<'c, Self>) -> Mask<'c> {
        other.record(self.code()).lt(self)
    }

    pub fn ge(self, other: impl Operand<'c, Self>) -> Mask<'c> {
        other.record(self.code()).le(self)
    }

    pub fn is_nan(self) -> Mask<'c> {
        Mask(self.0.binary(Op::Compare(Comparison::Unordered), self.0))
    }

    pub fn abs(self) -> Self {
        (self.bits() & i32::MAX as u32).as_float()
    }

    pub fn sqrt(self) -> Self {
        Self(self.0.unary(Op::Sqrt))
    }

    pub fn round(self, rounding: Rounding) -> Self {
        Self(self.0.unary(Op::Round(rounding)))
    }

    pub fn floor(self) -> Self {
        self.round(Rounding::Down)
    }

    /// NaN becomes `least`.
    pub fn clamp(self, least: impl Operand<'c, Self>, most: impl Operand<'c, Self>) -> Self {
        self.greater(least).lesser(most)
    }

    /// NaN stays NaN.
    pub fn limit(self, least: f32, most: f32) -> Self {
        self.code().float(most).lesser(self.code().float(least).greater(self))
    }

    /// NaN stays NaN, and a denormal may stay too.
    pub fn at_most(self, most: f32) -> Self {
        if self.facts().most <= most { self } else { self.code().float(most).lesser(self) }
    }

    /// Clamps to [0, 1], for uses that care about neither denormals nor the sign of zero.
    pub fn unit(self) -> Self {
        let facts = self.facts();
        let above = if facts.is_within(0.0, f32::INFINITY) { self } else { self.greater(0.0) };
        if facts.most <= 1.0 { above } else { above.lesser(1.0) }
    }

    pub fn nan_as_zero(self) -> Self {
        self.is_nan().select(self.code().float(0.0), self)
    }

    /// For values that fit a signed integer.
    pub fn truncate(self) -> Int<'c> {
        Int(self.0.unary(Op::Truncate))
    }

    /// Promises that this is a number within bounds, whatever it was computed from.
    pub fn known_between(self, least: f32, most: f32) -> Self {
        self.known_between_or_nan(least, most, false)
    }

    pub fn known_between_or_nan(self, least: f32, most: f32, may_be_nan: bool) -> Self {
        self.code()
            .graph()
            .assume(self.0.node, Facts { may_be_nan, ..Facts::between(least, most) });
        self
    }
}
