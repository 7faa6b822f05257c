//! Powers, logarithms, and the circular and hyperbolic functions.

use std::f32::consts::{FRAC_PI_2, LN_2, LOG2_E, LOG10_2, PI};

use super::Term;
use crate::{Builder, Op, Scalar, Value};

/// The minimax fit of `atan(t) / t` on [0, 1], in powers of `t * t`.
const ATAN: [f32; 7] =
    [1.0, -0.3332849, 0.1989788, -0.1354459, 0.0848414, -0.03779704, 0.008106462];

/// The minimax fit of `acos(x) / sqrt(1 - x)` on [0, 1].
const ACOS: [f32; 6] = [FRAC_PI_2, -0.2145595, 0.08828462, -0.04623161, 0.02096881, -0.005054099];

fn polynomial<'f>(x: Term<'f>, coefficients: &[f32]) -> Term<'f> {
    match *coefficients {
        [constant, linear] => x * linear + constant,
        _ => x * polynomial(x, &coefficients[1..]) + coefficients[0],
    }
}

/// The angle of a slope from 0 to 1, measured from the y axis where it is `steep`.
fn first_quadrant_angle<'f>(slope: Term<'f>, steep: Term<'f>) -> Term<'f> {
    let angle = slope * polynomial(slope * slope, &ATAN);
    steep.select(FRAC_PI_2 - angle, angle)
}

fn acos_of_magnitude(x: Term<'_>) -> Term<'_> {
    let magnitude = x.abs();
    (1.0 - magnitude).sqrt() * polynomial(magnitude, &ACOS)
}

/// `e^|x| / 2` and `e^-|x| / 2`.
fn half_exponentials(x: Term<'_>) -> (Term<'_>, Term<'_>) {
    let large = (x.abs() * LOG2_E - 1.0).apply(Op::Exp2);
    (large, 0.25 / large)
}

impl Builder {
    /// `exp2(y * log2(x))`, so NaN for a negative `x`.
    pub fn pow(&mut self, x: Value, y: Value) -> Value {
        self.formula([x, y], |[x, y]| (y * x.apply(Op::Log2)).apply(Op::Exp2))
    }

    /// e to the power `x`.
    pub fn exp(&mut self, x: Value) -> Value {
        self.formula([x], |[x]| (x * LOG2_E).apply(Op::Exp2))
    }

    /// The natural logarithm.
    pub fn log(&mut self, x: Value) -> Value {
        self.formula([x], |[x]| x.apply(Op::Log2) * LN_2)
    }

    /// The logarithm to base 10.
    pub fn log10(&mut self, x: Value) -> Value {
        self.formula([x], |[x]| x.apply(Op::Log2) * LOG10_2)
    }

    /// The tangent.
    pub fn tan(&mut self, x: Value) -> Value {
        self.formula([x], |[x]| x.apply(Op::Sin) / x.apply(Op::Cos))
    }

    /// The arc sine, within 2e-6.
    pub fn asin(&mut self, x: Value) -> Value {
        self.formula([x], |[x]| (FRAC_PI_2 - acos_of_magnitude(x)).times_sign_of(x))
    }

    /// The arc cosine, within 2e-6.
    pub fn acos(&mut self, x: Value) -> Value {
        self.formula([x], |[x]| {
            let angle = acos_of_magnitude(x);
            x.lt(0.0).select(PI - angle, angle)
        })
    }

    /// The arc tangent, within 2e-6 of its magnitude.
    pub fn atan(&mut self, x: Value) -> Value {
        self.formula([x], |[x]| {
            let magnitude = x.abs();
            let steep = magnitude.gt(1.0);
            let slope = steep.select(1.0 / magnitude, magnitude);
            first_quadrant_angle(slope, steep).times_sign_of(x)
        })
    }

    /// The angle of the point `(x, y)`, from -pi to pi. Zeros and infinities are as in C.
    pub fn atan2(&mut self, y: Value, x: Value) -> Value {
        self.formula([y, x], |[y, x]| {
            let (rise, run) = (y.abs(), x.abs());
            let steep = rise.gt(run);
            let ratio = steep.select(run, rise) / steep.select(rise, run);
            // Two zeros or two infinities have no ratio.
            let slope = rise.eq(run).select(rise.ne(0.0).to(Scalar::F32), ratio);
            let angle = first_quadrant_angle(slope, steep);
            x.bits(Scalar::I32).lt(0).select(PI - angle, angle).times_sign_of(y)
        })
    }

    /// The hyperbolic sine.
    pub fn sinh(&mut self, x: Value) -> Value {
        self.formula([x], |[x]| {
            let (large, small) = half_exponentials(x);
            (large - small).times_sign_of(x)
        })
    }

    /// The hyperbolic cosine.
    pub fn cosh(&mut self, x: Value) -> Value {
        self.formula([x], |[x]| {
            let (large, small) = half_exponentials(x);
            large + small
        })
    }

    /// The hyperbolic tangent. It stays finite however large `x` is.
    pub fn tanh(&mut self, x: Value) -> Value {
        self.formula([x], |[x]| 1.0 - 2.0 / ((x * (2.0 * LOG2_E)).apply(Op::Exp2) + 1.0))
    }

    /// The inverse hyperbolic sine.
    pub fn asinh(&mut self, x: Value) -> Value {
        self.formula([x], |[x]| (x.abs() + (x * x + 1.0).sqrt()).with(Self::log).times_sign_of(x))
    }

    /// The inverse hyperbolic cosine.
    pub fn acosh(&mut self, x: Value) -> Value {
        self.formula([x], |[x]| (x + (x * x - 1.0).sqrt()).with(Self::log))
    }

    /// The inverse hyperbolic tangent.
    pub fn atanh(&mut self, x: Value) -> Value {
        self.formula([x], |[x]| ((1.0 + x) / (1.0 - x)).apply(Op::Log2) * (0.5 * LN_2))
    }
}
