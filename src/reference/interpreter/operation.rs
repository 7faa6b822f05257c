//! What each operation and conversion makes of one component.

use std::array::from_fn;

use quadrille_ir::{Op, Scalar};

use super::Lanes;
use crate::error::unknown_variant;
use crate::reference::float::Float;
use crate::resource::{narrow_float, widen_float};

/// A type that a component's bits can stand for.
trait Word: Copy {
    fn read(bits: u32) -> Self;
    fn bits(self) -> u32;
}

macro_rules! words {
    ($($ty:ty: |$bits:ident| $read:expr, |$value:ident| $write:expr;)*) => {$(
        impl Word for $ty {
            #[inline(always)]
            fn read($bits: u32) -> Self {
                $read
            }

            #[inline(always)]
            fn bits(self) -> u32 {
                let $value = self;
                $write
            }
        }
    )*};
}

words! {
    u32: |bits| bits, |value| value;
    i32: |bits| bits as i32, |value| value as u32;
    bool: |bits| bits != 0, |value| if value { !0 } else { 0 };
    Float: |bits| Float::from_bits(bits), |value| value.to_bits();
}

/// Evaluates a formula in each lane, with the operands read as one type.
macro_rules! each {
    ($operands:expr, $ty:ty, |$($name:ident),*| $formula:expr) => {{
        let &[$($name,)* ..] = $operands;
        let mut result = [0; 4];
        for lane in 0..4 {
            $(let $name = <$ty>::read($name[lane]);)*
            result[lane] = Word::bits($formula);
        }
        result
    }};
}

/// Applies an operation whose first operand has this scalar type. Reductions are not handled
/// here, since they look across components.
#[inline(always)]
pub fn apply(op: Op, scalar: Scalar, x: &[&Lanes; 4]) -> Lanes {
    macro_rules! compare {
        ($relation:tt) => {
            match scalar {
                Scalar::F32 => each!(x, Float, |a, b| a $relation b),
                Scalar::I32 => each!(x, i32, |a, b| a $relation b),
                Scalar::U32 | Scalar::Bool => each!(x, u32, |a, b| a $relation b),
                _ => unknown_variant(),
            }
        };
    }
    match (op, scalar) {
        (Op::Eq, _) => compare!(==),
        (Op::Ne, _) => compare!(!=),
        (Op::Lt, _) => compare!(<),
        (Op::Le, _) => compare!(<=),
        (Op::Gt, _) => compare!(>),
        (Op::Ge, _) => compare!(>=),
        (_, Scalar::F32) => float(op, x),
        (_, Scalar::I32) => signed(op, x),
        (_, Scalar::U32 | Scalar::Bool) => unsigned(op, x),
        _ => unknown_variant(),
    }
}

#[inline(always)]
fn float(op: Op, x: &[&Lanes; 4]) -> Lanes {
    match op {
        Op::Neg => each!(x, u32, |a| a ^ 0x8000_0000),
        Op::Abs => each!(x, u32, |a| a & 0x7fff_ffff),
        Op::Add => each!(x, Float, |a, b| a + b),
        Op::Sub => each!(x, Float, |a, b| a - b),
        Op::Mul => each!(x, Float, |a, b| a * b),
        Op::Mad => each!(x, Float, |a, b, c| a * b + c),
        Op::Div => each!(x, Float, |a, b| a / b),
        Op::Rem => each!(x, Float, |a, b| a - b * (a / b).trunc()),
        Op::Min => each!(x, Float, |a, b| a.min(b)),
        Op::Max => each!(x, Float, |a, b| a.max(b)),
        Op::Saturate => each!(x, Float, |a| a.saturate()),
        Op::Sqrt => each!(x, Float, |a| a.sqrt()),
        Op::Rsqrt => each!(x, Float, |a| Float::ONE / a.sqrt()),
        Op::Rcp => each!(x, Float, |a| Float::ONE / a),
        Op::Exp2 => each!(x, Float, |a| a.exp2()),
        Op::Log2 => each!(x, Float, |a| a.log2()),
        Op::Sin => each!(x, Float, |a| a.sin()),
        Op::Cos => each!(x, Float, |a| a.cos()),
        Op::Floor => each!(x, Float, |a| a.floor()),
        Op::Ceil => each!(x, Float, |a| a.ceil()),
        Op::Trunc => each!(x, Float, |a| a.trunc()),
        Op::Round => each!(x, Float, |a| a.round()),
        Op::Fract => each!(x, Float, |a| a.fract()),
        Op::F32ToF16 => each!(x, Float, |a| narrow_float(a.to_bits(), 16)),
        Op::DdxCoarse => difference(x[0], |_| [1, 0]),
        Op::DdyCoarse => difference(x[0], |_| [2, 0]),
        Op::DdxFine => difference(x[0], |lane| [lane | 1, lane & !1]),
        Op::DdyFine => difference(x[0], |lane| [lane | 2, lane & !2]),
        _ => unreachable!("the validator refuses {op:?} of a float"),
    }
}

/// For each lane, the difference between the two lanes that `pair` names.
fn difference(values: &Lanes, pair: impl Fn(usize) -> [usize; 2]) -> Lanes {
    from_fn(|lane| {
        let [to, from] = pair(lane).map(|lane| Float::read(values[lane]));
        (to - from).bits()
    })
}

fn signed(op: Op, x: &[&Lanes; 4]) -> Lanes {
    match op {
        Op::Abs => each!(x, i32, |a| a.wrapping_abs()),
        Op::Div => each!(x, i32, |a, b| if b == 0 { !0 } else { a.wrapping_div(b) }),
        Op::Rem => each!(x, i32, |a, b| if b == 0 { !0 } else { a.wrapping_rem(b) }),
        Op::Min => each!(x, i32, |a, b| a.min(b)),
        Op::Max => each!(x, i32, |a, b| a.max(b)),
        Op::Shr => each!(x, i32, |a, b| a >> (b & 31)),
        Op::MulHigh => each!(x, i32, |a, b| ((i64::from(a) * i64::from(b)) >> 32) as i32),
        Op::FirstBitHigh => each!(x, i32, |a| highest_bit((if a < 0 { !a } else { a }) as u32)),
        Op::ExtractBits => each!(x, i32, |a, offset, width| match (offset & 31, width & 31) {
            (_, 0) => 0,
            (offset, width) => (a >> offset) << (32 - width) >> (32 - width),
        }),
        _ => unsigned(op, x),
    }
}

/// The operations on `u32`, and those that treat all bits alike.
fn unsigned(op: Op, x: &[&Lanes; 4]) -> Lanes {
    let ones = |width: u32| (1u32 << (width & 31)) - 1;
    match op {
        Op::Neg => each!(x, u32, |a| a.wrapping_neg()),
        Op::Add => each!(x, u32, |a, b| a.wrapping_add(b)),
        Op::Sub => each!(x, u32, |a, b| a.wrapping_sub(b)),
        Op::Mul => each!(x, u32, |a, b| a.wrapping_mul(b)),
        Op::Mad => each!(x, u32, |a, b, c| a.wrapping_mul(b).wrapping_add(c)),
        Op::Div => each!(x, u32, |a, b| a.checked_div(b).unwrap_or(!0)),
        Op::Rem => each!(x, u32, |a, b| a.checked_rem(b).unwrap_or(!0)),
        Op::Min => each!(x, u32, |a, b| a.min(b)),
        Op::Max => each!(x, u32, |a, b| a.max(b)),
        Op::F16ToF32 => each!(x, u32, |a| widen_float(a & 0xffff, 16)),
        Op::Select => each!(x, u32, |a, b, c| if a != 0 { b } else { c }),
        Op::Not => each!(x, u32, |a| !a),
        Op::And => each!(x, u32, |a, b| a & b),
        Op::Or => each!(x, u32, |a, b| a | b),
        Op::Xor => each!(x, u32, |a, b| a ^ b),
        Op::Shl => each!(x, u32, |a, b| a << (b & 31)),
        Op::Shr => each!(x, u32, |a, b| a >> (b & 31)),
        Op::MulHigh => each!(x, u32, |a, b| ((u64::from(a) * u64::from(b)) >> 32) as u32),
        Op::Carry => each!(x, u32, |a, b| u32::from(a.overflowing_add(b).1)),
        Op::Borrow => each!(x, u32, |a, b| u32::from(a < b)),
        Op::CountBits => each!(x, u32, |a| a.count_ones()),
        Op::ReverseBits => each!(x, u32, |a| a.reverse_bits()),
        Op::FirstBitLow => each!(x, u32, |a| if a == 0 { !0 } else { a.trailing_zeros() }),
        Op::FirstBitHigh => each!(x, u32, |a| highest_bit(a)),
        Op::ExtractBits => each!(x, u32, |a, offset, width| (a >> (offset & 31)) & ones(width)),
        Op::InsertBits => each!(x, u32, |base, insert, offset, width| {
            let field = ones(width) << (offset & 31);
            ((insert << (offset & 31)) & field) | (base & !field)
        }),
        _ => unreachable!("the validator refuses {op:?} of an integer"),
    }
}

fn highest_bit(bits: u32) -> u32 {
    bits.checked_ilog2().unwrap_or(!0)
}

/// The nearest value of another scalar type.
pub fn convert(from: Scalar, to: Scalar, value: &Lanes) -> Lanes {
    use Scalar::*;
    let x = &[value];
    match (from, to) {
        (F32, I32) => each!(x, Float, |a| a.get() as i32),
        (F32, U32) => each!(x, Float, |a| a.get() as u32),
        (F32, Bool) => each!(x, Float, |a| a != Float::ZERO),
        (I32, F32) => each!(x, i32, |a| Float::new(a as f32)),
        (U32, F32) => each!(x, u32, |a| Float::new(a as f32)),
        (I32 | U32, Bool) => each!(x, u32, |a| a != 0),
        (Bool, F32) => each!(x, bool, |a| Float::new(f32::from(a))),
        (Bool, I32 | U32) => each!(x, bool, |a| u32::from(a)),
        (F32, F32) | (I32 | U32, I32 | U32) | (Bool, Bool) => *value,
        _ => unknown_variant(),
    }
}
