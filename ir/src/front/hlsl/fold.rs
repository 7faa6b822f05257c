//! Arithmetic on numbers that are known while compiling. An `f64` holds any of them exactly.

use crate::{Op, Scalar};

const SIGN: u32 = 1 << 31;
const EXPONENT: u32 = 0x7f80_0000;
const FRACTION: u32 = 0x007f_ffff;
/// The bits that a double's fraction has beyond a float's.
const EXTRA_BITS: u32 = 29;

/// The bits of `value` as a `scalar`. A NaN keeps its payload, since `asfloat` may have made it.
pub fn to_bits(scalar: Scalar, value: f64) -> u32 {
    match scalar {
        Scalar::F32 if value.is_nan() => {
            let bits = value.to_bits();
            (bits >> 32) as u32 & SIGN | EXPONENT | (bits >> EXTRA_BITS) as u32 & FRACTION
        }
        Scalar::F32 => (value as f32).to_bits(),
        Scalar::I32 | Scalar::U32 => value as i64 as u32,
        Scalar::Bool => u32::from(value != 0.0).wrapping_neg(),
    }
}

pub fn from_bits(scalar: Scalar, bits: u32) -> f64 {
    match scalar {
        Scalar::F32 if f32::from_bits(bits).is_nan() => {
            let (sign, fraction) = (u64::from(bits & SIGN), u64::from(bits & FRACTION));
            f64::from_bits(sign << 32 | f64::INFINITY.to_bits() | fraction << EXTRA_BITS)
        }
        Scalar::F32 => f32::from_bits(bits).into(),
        Scalar::I32 => (bits as i32).into(),
        Scalar::U32 => bits.into(),
        Scalar::Bool => (bits != 0).into(),
    }
}

pub fn convert(from: Scalar, to: Scalar, value: f64) -> f64 {
    match (from, to) {
        (_, Scalar::Bool) => (value != 0.0).into(),
        (_, Scalar::F32) => value,
        (Scalar::F32, Scalar::I32) => (value as i32).into(),
        (Scalar::F32, Scalar::U32) => (value as u32).into(),
        _ => from_bits(to, to_bits(Scalar::U32, value)),
    }
}

/// One component of an operation whose first operand is a `scalar`, if it is simple to find.
pub fn apply(op: Op, scalar: Scalar, operands: &[f64]) -> Option<f64> {
    let [a, b, c] = [0, 1, 2].map(|position| operands.get(position).copied().unwrap_or_default());
    let result = match op {
        Op::Eq => (a == b).into(),
        Op::Ne => (a != b).into(),
        Op::Lt => (a < b).into(),
        Op::Le => (a <= b).into(),
        Op::Gt => (a > b).into(),
        Op::Ge => (a >= b).into(),
        Op::Select => [c, b][usize::from(a != 0.0)],
        Op::Not if scalar == Scalar::Bool => (a == 0.0).into(),
        _ if scalar == Scalar::F32 => float(op, a, b, c)?,
        _ => from_bits(scalar, integer(op, a as i64, b as i64, c as i64)? as u32),
    };
    // Processors disagree about the NaN that arithmetic makes.
    let only_moves = matches!(op, Op::Select | Op::Neg | Op::Abs);
    Some(if only_moves { result } else { canonical(result) })
}

pub fn canonical(value: f64) -> f64 {
    if value.is_nan() { from_bits(Scalar::F32, 0xffc0_0000) } else { value }
}

fn float(op: Op, a: f64, b: f64, c: f64) -> Option<f64> {
    Some(match op {
        Op::Neg => -a,
        Op::Abs => a.abs(),
        Op::Add => a + b,
        Op::Sub => a - b,
        Op::Mul => a * b,
        Op::Mad => a * b + c,
        Op::Div => a / b,
        Op::Rem => a % b,
        Op::Min if a < b || b.is_nan() => a,
        Op::Max if a > b || b.is_nan() => a,
        Op::Min | Op::Max => b,
        Op::Saturate if a > 0.0 => a.min(1.0),
        Op::Sqrt => a.sqrt(),
        Op::Rsqrt => 1.0 / a.sqrt(),
        Op::Rcp => 1.0 / a,
        Op::Exp2 => libm::exp2(a),
        Op::Log2 => libm::log2(a),
        Op::Sin => libm::sin(a),
        Op::Cos => libm::cos(a),
        Op::Floor => a.floor(),
        Op::Ceil => a.ceil(),
        Op::Trunc => a.trunc(),
        Op::Round => a.round_ties_even(),
        Op::Fract => a - a.floor(),
        _ if op == Op::Saturate || op.is_derivative() => 0.0,
        _ => return None,
    })
}

fn integer(op: Op, a: i64, b: i64, c: i64) -> Option<i64> {
    Some(match op {
        Op::Neg => -a,
        Op::Abs => a.abs(),
        Op::Add => a + b,
        Op::Sub => a - b,
        Op::Mul => a.wrapping_mul(b),
        Op::Mad => a.wrapping_mul(b).wrapping_add(c),
        Op::Div => a.checked_div(b)?,
        Op::Rem => a.checked_rem(b)?,
        Op::Min => a.min(b),
        Op::Max => a.max(b),
        Op::Not => !a,
        Op::And => a & b,
        Op::Or => a | b,
        Op::Xor => a ^ b,
        Op::Shl => a << (b & 31),
        Op::Shr => a >> (b & 31),
        Op::CountBits => (a as u32).count_ones().into(),
        Op::ReverseBits => (a as u32).reverse_bits().into(),
        Op::FirstBitLow if a == 0 => -1,
        Op::FirstBitLow => a.trailing_zeros().into(),
        Op::FirstBitHigh => a.max(!a).checked_ilog2().map_or(-1, i64::from),
        _ => return None,
    })
}

pub fn dot(scalar: Scalar, a: &[f64], b: &[f64]) -> f64 {
    let step = |sum, (&a, &b)| apply(Op::Mad, scalar, &[a, b, sum]).unwrap_or_default();
    a.iter().zip(b).fold(0.0, step)
}
