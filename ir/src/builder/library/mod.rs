//! The usual functions of shading languages, composed from the IR's operations.
//!
//! Unless one says otherwise it takes floats and works on each component, and a scalar operand
//! stands for a vector of itself.

#[cfg(any(feature = "glsl", feature = "spirv", feature = "wgsl"))]
pub(crate) mod address;
// Each of the three languages uses most of these two, and together they use all.
#[cfg_attr(not(all(feature = "glsl", feature = "spirv", feature = "wgsl")), allow(dead_code))]
pub(crate) mod bits;
#[cfg_attr(not(all(feature = "glsl", feature = "spirv", feature = "wgsl")), allow(dead_code))]
mod khronos;
mod matrix;
mod term;
mod transcendental;

use term::Term;

use crate::{Builder, Op, Scalar, Value};

const EXPONENT_BITS: u32 = 0x7f80_0000;

impl Builder {
    /// -1, 0 or 1, for any kind of number. NaN gives 0.
    pub fn sign(&mut self, x: Value) -> Value {
        self.formula([x], |[x]| match x.ty().scalar {
            Scalar::F32 => x.gt(0.0).to(Scalar::F32) - x.lt(0.0).to(Scalar::F32),
            Scalar::I32 => x.max(-1).min(1),
            _ => x.min(1u32),
        })
    }

    /// 1 where `x` is at least `edge`, else 0.
    pub fn step(&mut self, edge: Value, x: Value) -> Value {
        self.formula([edge, x], |[edge, x]| x.ge(edge).to(Scalar::F32))
    }

    /// The Hermite curve from 0 at `low` to 1 at `high`.
    pub fn smoothstep(&mut self, low: Value, high: Value, x: Value) -> Value {
        self.formula([low, high, x], |[low, high, x]| {
            let t = ((x - low) / (high - low)).apply(Op::Saturate);
            t * t * (3.0 - (t + t))
        })
    }

    /// `min(max(x, low), high)`, for any kind of number.
    pub fn clamp(&mut self, x: Value, low: Value, high: Value) -> Value {
        self.formula([x, low, high], |[x, low, high]| x.max(low).min(high))
    }

    /// `a * (1 - t) + b * t`, as WGSL and GLSL define it. It is exact at both ends.
    pub fn mix(&mut self, a: Value, b: Value, t: Value) -> Value {
        self.formula([a, b, t], |[a, b, t]| a * (1.0 - t) + b * t)
    }

    /// `a + t * (b - a)`, as HLSL defines it.
    pub fn lerp(&mut self, a: Value, b: Value, t: Value) -> Value {
        self.formula([a, b, t], |[a, b, t]| a + t * (b - a))
    }

    /// Radians as degrees.
    pub fn degrees(&mut self, radians: Value) -> Value {
        self.formula([radians], |[radians]| radians * 1f32.to_degrees())
    }

    /// Degrees as radians.
    pub fn radians(&mut self, degrees: Value) -> Value {
        self.formula([degrees], |[degrees]| degrees * 1f32.to_radians())
    }

    /// The Euclidean length of a vector.
    pub fn length(&mut self, v: Value) -> Value {
        self.formula([v], |[v]| if v.ty().width == 1 { v.abs() } else { v.dot(v).sqrt() })
    }

    /// The length of `a - b`.
    pub fn distance(&mut self, a: Value, b: Value) -> Value {
        let difference = self.apply(Op::Sub, &[a, b]);
        self.length(difference)
    }

    /// The vector of length 1 in the direction of `v`.
    pub fn normalize(&mut self, v: Value) -> Value {
        self.formula([v], |[v]| v * v.dot(v).apply(Op::Rsqrt))
    }

    /// The cross product of two vectors of three components.
    pub fn cross(&mut self, a: Value, b: Value) -> Value {
        let (yzx, zxy) = (&[1, 2, 0], &[2, 0, 1]);
        self.formula([a, b], |[a, b]| {
            a.swizzle(yzx) * b.swizzle(zxy) - a.swizzle(zxy) * b.swizzle(yzx)
        })
    }

    /// The direction of a ray after it bounces off a surface.
    pub fn reflect(&mut self, incident: Value, normal: Value) -> Value {
        self.formula([incident, normal], |[i, n]| i - n * (2.0 * n.dot(i)))
    }

    /// The direction of a ray after it enters a surface, or zero if all of it is reflected.
    /// `ratio` is that of the refractive indices.
    pub fn refract(&mut self, incident: Value, normal: Value, ratio: Value) -> Value {
        self.formula([incident, normal, ratio], |[i, n, ratio]| {
            let cosine = n.dot(i);
            let k = 1.0 - ratio * ratio * (1.0 - cosine * cosine);
            k.lt(0.0).select(0.0, ratio * i - (ratio * cosine + k.sqrt()) * n)
        })
    }

    /// `normal` if `incident` points against `reference`, else its negation.
    pub fn faceforward(&mut self, normal: Value, incident: Value, reference: Value) -> Value {
        self.formula([normal, incident, reference], |[n, i, r]| i.dot(r).lt(0.0).select(n, -n))
    }

    /// The sum of the magnitudes of the coarse derivatives.
    pub fn fwidth(&mut self, x: Value) -> Value {
        self.formula([x], |[x]| x.apply(Op::DdxCoarse).abs() + x.apply(Op::DdyCoarse).abs())
    }

    /// The sum of the magnitudes of the fine derivatives.
    pub fn fwidth_fine(&mut self, x: Value) -> Value {
        self.formula([x], |[x]| x.apply(Op::DdxFine).abs() + x.apply(Op::DdyFine).abs())
    }

    /// `x * 2^exponent`. The exponent is a float, or an `i32` for an exact result.
    pub fn ldexp(&mut self, x: Value, exponent: Value) -> Value {
        self.formula([x, exponent], |[x, exponent]| {
            if exponent.ty().scalar == Scalar::F32 {
                return x * exponent.apply(Op::Exp2);
            }
            // One float cannot span the distance from the least to the greatest, but two can.
            let exponent = exponent.max(-254).min(254);
            let half = exponent >> 1;
            let [a, b] = [half, exponent - half].map(|n| ((n + 127) << 23).bits(Scalar::F32));
            x * a * b
        })
    }

    /// A fraction with the sign of `x` and a magnitude in [0.5, 1), and the `i32` power of two
    /// that scales it to `x`. Zeros, infinities and NaN give themselves and 0.
    pub fn frexp(&mut self, x: Value) -> [Value; 2] {
        self.formulas([x], |[x]| {
            let bits = x.bits(Scalar::U32);
            let field = bits & EXPONENT_BITS;
            let normal = field.ne(0u32) & field.ne(EXPONENT_BITS);
            let fraction = ((bits ^ field) | 0.5f32.to_bits()).bits(Scalar::F32);
            [normal.select(fraction, x), normal.select((field >> 23).bits(Scalar::I32) - 126, 0)]
        })
    }

    /// The fractional and the whole part, both toward zero.
    pub fn modf(&mut self, x: Value) -> [Value; 2] {
        self.formulas([x], |[x]| {
            let whole = x.apply(Op::Trunc);
            [x - whole, whole]
        })
    }

    /// Whether `x` is NaN.
    pub fn isnan(&mut self, x: Value) -> Value {
        self.apply(Op::Ne, &[x, x])
    }

    /// Whether `x` is either infinity.
    pub fn isinf(&mut self, x: Value) -> Value {
        self.formula([x], |[x]| x.abs().eq(f32::INFINITY))
    }
}
