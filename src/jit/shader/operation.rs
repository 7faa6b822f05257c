//! The IR's operations and conversions, on one component.

use crate::ir::{Op, Scalar};
use crate::jit::graph::Rounding;
use crate::jit::lanes::{Float, Int, Mask, Vector};
use crate::jit::{integer, math};

/// `scalar` is the type of the first operand. Reductions are done by the caller.
pub fn apply<'c>(op: Op, scalar: Scalar, operands: &[Int<'c>]) -> Int<'c> {
    let operand = |position: usize| operands[position.min(operands.len() - 1)];
    let [a, b, c, d] = [0, 1, 2, 3].map(operand);
    match (op, scalar) {
        (Op::Select, _) => a.as_mask().select(b, c),
        (Op::Mad, _) => apply(Op::Add, scalar, &[apply(Op::Mul, scalar, &[a, b]), c]),
        (Op::Gt, _) => apply(Op::Lt, scalar, &[b, a]),
        (Op::Ge, _) => apply(Op::Le, scalar, &[b, a]),
        (_, Scalar::F32) => on_floats(op, a.as_float(), b.as_float()).bits(),
        _ => on_integers(op, scalar == Scalar::I32, [a, b, c, d]),
    }
}

fn on_floats<'c>(op: Op, a: Float<'c>, b: Float<'c>) -> Float<'c> {
    match op {
        Op::Neg => -a,
        Op::Abs => a.abs(),
        Op::Add => a + b,
        Op::Sub => a - b,
        Op::Mul => a * b,
        Op::Div => a / b,
        Op::Rem => math::remainder(a, b),
        Op::Min => math::ignoring_nan(a, b, Float::lesser),
        Op::Max => math::ignoring_nan(a, b, Float::greater),
        Op::Saturate => a.clamp(0.0, 1.0),
        Op::Sqrt => a.sqrt(),
        Op::Rsqrt => 1.0 / a.sqrt(),
        Op::Rcp => 1.0 / a,
        Op::Exp2 => math::exp2(a),
        Op::Log2 => math::log2(a),
        Op::Sin => math::sin(a),
        Op::Cos => math::cos(a),
        Op::Floor => a.floor(),
        Op::Ceil => a.round(Rounding::Up),
        Op::Trunc => a.round(Rounding::TowardZero),
        Op::Round => a.round(Rounding::Nearest),
        Op::Fract => math::fract(a),
        Op::F32ToF16 => math::to_half(a).cast(),
        Op::DdxCoarse => a.broadcast(1) - a.broadcast(0),
        Op::DdyCoarse => a.broadcast(2) - a.broadcast(0),
        Op::DdxFine => a.swizzle([1, 1, 3, 3]) - a.swizzle([0, 0, 2, 2]),
        Op::DdyFine => a.swizzle([2, 3, 2, 3]) - a.swizzle([0, 1, 0, 1]),
        Op::Eq => a.eq(b).cast(),
        Op::Ne => a.ne(b).cast(),
        Op::Lt => a.lt(b).cast(),
        Op::Le => a.le(b).cast(),
        _ => unreachable!("the validator refuses {op:?} on floats"),
    }
}

fn on_integers<'c>(op: Op, signed: bool, [a, b, c, d]: [Int<'c>; 4]) -> Int<'c> {
    let less =
        |a: Int<'c>, b: Int<'c>| -> Mask<'c> { if signed { a.lt(b) } else { a.lt_unsigned(b) } };
    match op {
        Op::Neg => -a,
        Op::Abs => a.abs(),
        Op::Add => a + b,
        Op::Sub => a - b,
        Op::Mul => a * b,
        Op::Div => integer::divide(a, b, signed),
        Op::Rem => integer::remainder(a, b, signed),
        Op::Min if signed => a.min(b),
        Op::Min => a.min_unsigned(b),
        Op::Max if signed => a.max(b),
        Op::Max => a.max_unsigned(b),
        Op::F16ToF32 => math::from_half(a).bits(),
        Op::Eq => a.eq(b).bits(),
        Op::Ne => !a.eq(b).bits(),
        Op::Lt => less(a, b).bits(),
        Op::Le => !less(b, a).bits(),
        Op::Not => !a,
        Op::And => a & b,
        Op::Or => a | b,
        Op::Xor => a ^ b,
        Op::Shl => integer::shift_left(a, b),
        Op::Shr => integer::shift_right(a, b, signed),
        Op::MulHigh => integer::multiply_high(a, b, signed),
        Op::Carry => less(a + b, a).bits() & 1,
        Op::Borrow => less(a, b).bits() & 1,
        Op::CountBits => integer::count_bits(a),
        Op::ReverseBits => integer::reverse_bits(a),
        Op::FirstBitLow => integer::lowest_bit(a),
        Op::FirstBitHigh => integer::highest_bit(if signed { a ^ a.shr_signed(31) } else { a }),
        Op::ExtractBits => integer::extract_bits(a, b, c, signed),
        Op::InsertBits => integer::insert_bits(a, b, c, d),
        _ => unreachable!("the validator refuses {op:?} on integers"),
    }
}

pub fn convert(value: Int<'_>, from: Scalar, to: Scalar) -> Int<'_> {
    match (from, to) {
        _ if from == to => value,
        (Scalar::F32, Scalar::I32) => math::to_signed(value.as_float()),
        (Scalar::F32, Scalar::U32) => math::to_unsigned(value.as_float()),
        (Scalar::F32, _) => value.as_float().ne(0.0).bits(),
        (Scalar::I32, Scalar::F32) => value.to_float().bits(),
        (Scalar::U32, Scalar::F32) => math::from_unsigned(value).bits(),
        (Scalar::Bool, Scalar::F32) => value & 1f32.to_bits(),
        (Scalar::Bool, _) => value & 1,
        (_, Scalar::Bool) => !value.eq(0).bits(),
        _ => value,
    }
}
