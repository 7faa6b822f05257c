//! Operations that GLSL, SPIR-V and WGSL share, and that Direct3D defines otherwise or lacks.
//!
//! Where those languages leave a result open, it is what real shaders expect of a driver.

use crate::{Builder, Expression, Op, Scalar, Value};

impl Builder {
    /// `a / b` or `a % b`, as `op` says, for any kind of number. An integer divisor of 0 acts as 1,
    /// so `a / 0` is `a` and `a % 0` is 0. WGSL demands that, and the others do not say.
    pub(crate) fn divide(&mut self, op: Op, a: Value, b: Value) -> Value {
        let scalar = self.type_of(b).scalar;
        if !scalar.is_integer() {
            return self.apply(op, &[a, b]);
        }
        let [zero, one] = [0, 1].map(|bits| self.literal(scalar.vector(1), bits));
        self.formula([a, b, zero, one], |[a, b, zero, one]| a.binary(op, b.eq(zero).select(one, b)))
    }

    /// The remainder that has the sign of `b`, for any kind of number.
    ///
    /// For floats it is `a - floor(a / b) * b`, but `a` where `b` is 0: shaders repeat space along
    /// some axes only in that way. The test folds away wherever inlining makes `b` a constant.
    pub(crate) fn modulo(&mut self, a: Value, b: Value) -> Value {
        match self.type_of(b).scalar {
            Scalar::F32 => {
                self.formula([a, b], |[a, b]| b.eq(0.0).select(a, a - (a / b).apply(Op::Floor) * b))
            }
            Scalar::I32 => {
                let remainder = self.divide(Op::Rem, a, b);
                self.formula([remainder, b], |[remainder, b]| {
                    (remainder.ne(0) & (remainder ^ b).lt(0)).select(remainder + b, remainder)
                })
            }
            _ => self.divide(Op::Rem, a, b),
        }
    }

    /// [`pow`](Self::pow) by a constant: one exponent for all components, or one for each.
    ///
    /// A whole exponent also takes a negative base, as it does where a driver multiplies, and an
    /// exponent of 0 gives 1. Every other result has the bits of `pow`.
    pub(crate) fn pow_by_constant(&mut self, x: Value, exponents: &[f32]) -> Value {
        let y = self.each(Scalar::F32, exponents, f32::to_bits);
        if exponents.iter().all(|exponent| exponent.fract() != 0.0) {
            return self.pow(x, y);
        }
        let tests: [fn(f32) -> bool; 3] =
            [|y| y.fract() == 0.0, |y| y.abs() % 2.0 == 1.0, |y| y == 0.0];
        let [is_whole, is_odd, is_zero] = tests
            .map(|test| self.each(Scalar::Bool, exponents, |y| if test(y) { u32::MAX } else { 0 }));
        let base = self.formula([x, is_whole], |[x, is_whole]| is_whole.select(x.abs(), x));
        let power = self.pow(base, y);
        self.formula([x, power, is_odd, is_zero], |[x, power, is_odd, is_zero]| {
            is_zero.select(1.0, (is_odd & x.lt(0.0)).select(-power, power))
        })
    }

    /// A constant with a component for each of up to four numbers.
    fn each(&mut self, scalar: Scalar, numbers: &[f32], bits: impl Fn(f32) -> u32) -> Value {
        let components = [0, 1, 2, 3].map(|at| numbers.get(at).map_or(0, |&number| bits(number)));
        self.define(Expression::Literal(scalar.vector(numbers.len().clamp(1, 4) as u8), components))
    }

    /// An offset in pixels as the whole sixteenths that [`Point::Offset`](crate::Point::Offset) takes.
    pub(crate) fn sixteenths(&mut self, offset: Value) -> Value {
        self.formula([offset], |[offset]| {
            (offset * 16.0).apply(Op::Floor).max(-8.0).min(7.0).to(Scalar::I32)
        })
    }

    /// A pixel's position with 1/w in the place of Direct3D's w.
    pub(crate) fn fragment_coordinate(&mut self, position: Value) -> Value {
        let parts = self.formulas([position], |[position]| {
            [position.swizzle(&[0, 1, 2]), position.swizzle(&[3]).apply(Op::Rcp)]
        });
        self.compose(&parts)
    }

    /// The columns of the matrix `column * row`.
    pub(crate) fn outer_product(&mut self, column: Value, row: Value) -> Vec<Value> {
        (0..self.type_of(row).width)
            .map(|at| self.formula([column, row], |[column, row]| column * row.swizzle(&[at])))
            .collect()
    }
}
