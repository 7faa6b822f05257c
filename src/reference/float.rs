//! Direct3D's floats, which have no denormals, and the functions of `docs/arithmetic.md`.

use std::f32::consts::FRAC_1_PI;
use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::constants::{COS, EXP2, LOG2, PI, ROUNDER, SIN, SQRT_HALF};

const SIGN: u32 = 1 << 31;
const EXPONENT: u32 = 0xff << 23;

/// An `f32` that is never denormal. Making one flushes an operand, and operators flush results.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Float(f32);

impl Float {
    pub const ZERO: Self = Self(0.0);
    pub const ONE: Self = Self(1.0);

    #[inline(always)]
    pub fn new(value: f32) -> Self {
        Self::from_bits(value.to_bits())
    }

    #[inline(always)]
    pub fn from_bits(bits: u32) -> Self {
        Self(f32::from_bits(if bits & EXPONENT == 0 { bits & SIGN } else { bits }))
    }

    #[inline(always)]
    pub fn get(self) -> f32 {
        self.0
    }

    #[inline(always)]
    pub fn to_bits(self) -> u32 {
        self.0.to_bits()
    }

    /// Flushes a product or quotient. IEEE rounds to fewer than 24 bits below 2^-126, and so
    /// reaches 2^-126 from further down than a processor that flushes.
    #[inline(always)]
    fn flush_rounded(rounded: f32, precise: impl FnOnce() -> f64) -> Self {
        let least = f32::MIN_POSITIVE;
        if rounded.abs() == least && ((precise() * 2.0) as f32).abs() < least * 2.0 {
            return Self(0f32.copysign(rounded));
        }
        Self::new(rounded)
    }

    #[inline(always)]
    pub fn lesser(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        if self < other { self } else { other }
    }

    #[inline(always)]
    pub fn greater(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        if self > other { self } else { other }
    }

    /// Itself, or `other` in the place of a NaN.
    #[inline(always)]
    pub fn or(self, other: impl Into<Self>) -> Self {
        if self.0.is_nan() { other.into() } else { self }
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        self.lesser(other.or(self))
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        self.greater(other.or(self))
    }

    /// Limited to a range, with NaN as 0.
    pub fn clamp(self, low: f32, high: f32) -> Self {
        self.or(0.0).greater(low).lesser(high)
    }

    #[inline(always)]
    pub fn saturate(self) -> Self {
        self.greater(0.0).lesser(1.0)
    }

    pub fn abs(self) -> Self {
        Self(self.0.abs())
    }

    pub fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }

    pub fn floor(self) -> Self {
        Self(self.0.floor())
    }

    pub fn ceil(self) -> Self {
        Self(self.0.ceil())
    }

    pub fn trunc(self) -> Self {
        Self(self.0.trunc())
    }

    pub fn round(self) -> Self {
        Self(self.0.round_ties_even())
    }

    pub fn fract(self) -> Self {
        Self(1f32.next_down()).lesser(self - self.floor())
    }

    /// The polynomial with these coefficients, lowest power first.
    fn poly<const N: usize>(self, coefficients: [f32; N]) -> Self {
        let lower = coefficients[..N - 1].iter().rev();
        lower.fold(Self(coefficients[N - 1]), |higher, &coefficient| self * higher + coefficient)
    }

    pub fn exp2(self) -> Self {
        let x = Self(128.0).lesser(Self(-127.0).greater(self));
        let whole = x.floor();
        (x - whole).poly(EXP2) * Self::from_bits(((whole.0 as i32 + 127) as u32) << 23)
    }

    pub fn log2(self) -> Self {
        match self.0 {
            0.0 => Self(f32::NEG_INFINITY),
            f32::INFINITY => self,
            x if x > 0.0 => {
                let exponent = x.to_bits().wrapping_sub(SQRT_HALF) as i32 >> 23;
                let mantissa = Self::from_bits(x.to_bits().wrapping_sub((exponent << 23) as u32));
                let t = (mantissa - 1.0) / (mantissa + 1.0);
                t * (t * t).poly(LOG2) + exponent as f32
            }
            _ => Self(f32::NAN),
        }
    }

    pub fn sin(self) -> Self {
        self.wave(|rest| rest * (rest * rest).poly(SIN))
    }

    pub fn cos(self) -> Self {
        self.wave(|rest| (rest * rest).poly(COS))
    }

    /// A function that changes sign with each half turn, from its `shape` about zero.
    fn wave(self, shape: impl FnOnce(Self) -> Self) -> Self {
        let shifted = self * FRAC_1_PI + ROUNDER;
        let half_turns = shifted - ROUNDER;
        let rest = PI.iter().fold(self, |rest, &part| rest - half_turns * part);
        let value = Self::ONE.lesser(Self(-1.0).greater(shape(rest)));
        if shifted.to_bits() & 1 == 1 { -value } else { value }
    }
}

/// The sum of the products, from the first on.
pub fn dot(a: &[Float], b: &[Float]) -> Float {
    a.iter().zip(b).map(|(&a, &b)| a * b).reduce(Add::add).unwrap_or_default()
}

impl From<f32> for Float {
    #[inline(always)]
    fn from(value: f32) -> Self {
        Self::new(value)
    }
}

impl Neg for Float {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

macro_rules! operators {
    ($($name:ident::$method:ident = |$a:ident, $b:ident| $result:expr;)*) => {$(
        impl<T: Into<Float>> $name<T> for Float {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: T) -> Self {
                let ($a, $b) = (self.0, other.into().0);
                $result
            }
        }
    )*};
}

// A sum that small is exact, so it needs no second look.
operators! {
    Add::add = |a, b| Self::new(a + b);
    Sub::sub = |a, b| Self::new(a - b);
    Mul::mul = |a, b| Self::flush_rounded(a * b, || f64::from(a) * f64::from(b));
    Div::div = |a, b| Self::flush_rounded(a / b, || f64::from(a) / f64::from(b));
}
