//! Computes constant expressions, in single precision and the same on every machine.

pub mod functions;

use std::rc::Rc;

use super::types::Type;
use crate::{Op, Scalar};

#[derive(Clone)]
pub struct Constant {
    /// Every component, in order. A matrix goes column by column.
    pub bits: Rc<[u32]>,
    pub folding: Folding,
}

/// Whether the compiler's value of a constant is the one that the shader runs with.
///
/// The compiler's `sin` is correctly rounded and the shader's is not, so which of them computes a
/// call shows in the last bits of a picture. Those never change, and so this rule must not.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Folding {
    /// It is made of literals, operators, constructors, `min`, `max`, `abs`, and global constants
    /// that are plain too.
    Plain,
    /// It also has other functions, matrices or selections of parts.
    Elaborate,
    /// It has any other named constant, a `?:` or an interpolation. The shader computes it, and
    /// this value serves only where the language needs one, as for the size of an array.
    Deferred,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Operator {
    /// An operation on each component.
    Each(Op),
    /// The product of linear algebra.
    Product,
    /// Whether all components are equal, with [`Op::Eq`], or any differs, with [`Op::Ne`].
    Compare(Op),
    /// `&&` or `||`, as [`Op::And`] or [`Op::Or`].
    ShortCircuit(Op),
    Comma,
}

/// A constant's type and components.
pub type Operand<'a> = (&'a Type, &'a [u32]);

pub fn truth(is_true: bool) -> u32 {
    if is_true { u32::MAX } else { 0 }
}

/// Processors disagree on the sign of a NaN that they make.
fn float_bits(number: f32) -> u32 {
    if number.is_nan() { 0x7fc0_0000 } else { number.to_bits() }
}

/// Every 32-bit number is exact as a double.
fn exact(scalar: Scalar, bits: u32) -> f64 {
    match scalar {
        Scalar::F32 => f32::from_bits(bits).into(),
        Scalar::I32 => (bits as i32).into(),
        Scalar::U32 => bits.into(),
        Scalar::Bool => (bits & 1).into(),
    }
}

pub fn convert(from: Scalar, to: Scalar, bits: u32) -> u32 {
    let number = exact(from, bits);
    match to {
        _ if from == to || from.is_integer() && to.is_integer() => bits,
        Scalar::F32 => (number as f32).to_bits(),
        Scalar::I32 => number as i32 as u32,
        Scalar::U32 => number as u32,
        Scalar::Bool => truth(number != 0.0),
    }
}

/// `op` is [`Op::Neg`] or [`Op::Not`].
pub fn unary(op: Op, scalar: Scalar, bits: u32) -> u32 {
    match (op, scalar) {
        (Op::Neg, Scalar::F32) => bits ^ (1 << 31),
        (Op::Neg, _) => bits.wrapping_neg(),
        _ => !bits,
    }
}

/// One component of an operator, of `min` or of `max`.
fn component(op: Op, scalar: Scalar, left: u32, right: u32) -> u32 {
    let [a, b] = [left, right].map(|bits| exact(scalar, bits));
    match op {
        Op::Eq => truth(a == b),
        Op::Ne => truth(a != b),
        Op::Lt => truth(a < b),
        Op::Le => truth(a <= b),
        Op::Gt => truth(a > b),
        Op::Ge => truth(a >= b),
        Op::Min | Op::Max => {
            let is_left = b.is_nan() || if op == Op::Min { a < b } else { a > b };
            if is_left { left } else { right }
        }
        _ if scalar == Scalar::F32 => float_bits(floats(op, a as f32, b as f32)),
        _ => integers(op, a as i64, b as i64) as u32,
    }
}

fn floats(op: Op, a: f32, b: f32) -> f32 {
    match op {
        Op::Add => a + b,
        Op::Sub => a - b,
        Op::Mul => a * b,
        _ => a / b,
    }
}

fn integers(op: Op, a: i64, b: i64) -> i64 {
    match op {
        Op::Add => a + b,
        Op::Sub => a - b,
        Op::Mul => a.wrapping_mul(b),
        // As when the shader runs, a divisor of 0 acts as 1.
        Op::Div => a.checked_div(b).unwrap_or(a),
        Op::Rem => a.checked_rem(b).unwrap_or(0),
        Op::Shl => a << (b & 31),
        Op::Shr => a >> (b & 31),
        Op::And => a & b,
        Op::Or => a | b,
        _ => a ^ b,
    }
}

/// An operation on each component. A scalar stands for any shape.
fn each(op: Op, scalar: Scalar, left: &[u32], right: &[u32]) -> Vec<u32> {
    let pairs = left.iter().cycle().zip(right.iter().cycle()).take(left.len().max(right.len()));
    let result = |(&a, &b)| component(op, scalar, a, b);
    let results = pairs.map(result);
    if scalar == Scalar::Bool {
        results.map(|bits| truth(bits != 0)).collect()
    } else {
        results.collect()
    }
}

pub fn binary(
    operator: Operator,
    (left_type, left): Operand,
    (right_type, right): Operand,
) -> Vec<u32> {
    match operator {
        Operator::Each(op) | Operator::ShortCircuit(op) => {
            each(op, left_type.scalar().unwrap_or(Scalar::U32), left, right)
        }
        Operator::Product => {
            let inner = match *right_type {
                Type::Matrix { rows, .. } => rows.into(),
                _ => right.len(),
            };
            product(left, right, inner)
        }
        Operator::Compare(op) => {
            let leaves = left_type.leaves().into_iter();
            let scalars = leaves.flat_map(|ty| std::iter::repeat_n(ty.scalar, ty.width.into()));
            let mut components = scalars.zip(left.iter().zip(right));
            let is_equal =
                components.all(|(scalar, (&a, &b))| exact(scalar, a) == exact(scalar, b));
            vec![truth(is_equal == (op == Op::Eq))]
        }
        Operator::Comma => right.to_vec(),
    }
}

/// `left` has `inner` columns, and `right` as many rows.
fn product(left: &[u32], right: &[u32], inner: usize) -> Vec<u32> {
    let rows = left.len() / inner;
    let element = |column: &[u32], row: usize| {
        let pairs = left[row..].iter().step_by(rows).zip(column);
        float_bits(pairs.map(|(&a, &b)| f32::from_bits(a) * f32::from_bits(b)).sum())
    };
    right.chunks(inner).flat_map(|column| (0..rows).map(move |row| element(column, row))).collect()
}

/// Where one component of a constructed vector or matrix comes from.
#[derive(Clone, Copy)]
pub enum Origin {
    /// The component at this position among all of the arguments'.
    Argument(usize),
    Zero,
    One,
}

/// The origin of each component of a scalar, vector or matrix, given its constructor's arguments.
pub fn origins(ty: &Type, arguments: &[&Type]) -> Vec<Origin> {
    let count = ty.measure().components as usize;
    let origin = |position: usize| match (ty, arguments) {
        (&Type::Matrix { rows, .. }, [only]) if !matches!(only, Type::Vector(it) if it.width > 1) =>
        {
            let column = position / usize::from(rows);
            let row = position % usize::from(rows);
            match **only {
                Type::Matrix { columns, rows } if column < columns.into() && row < rows.into() => {
                    Origin::Argument(column * usize::from(rows) + row)
                }
                _ if column != row => Origin::Zero,
                Type::Matrix { .. } => Origin::One,
                _ => Origin::Argument(0),
            }
        }
        (_, [only]) if only.is_scalar() => Origin::Argument(0),
        _ => Origin::Argument(position),
    };
    (0..count).map(origin).collect()
}

pub fn construct(ty: &Type, arguments: &[Operand]) -> Vec<u32> {
    let mut given = Vec::new();
    for (own_type, bits) in arguments {
        match own_type.scalar().zip(ty.scalar()) {
            Some((from, to)) => given.extend(bits.iter().map(|&bits| convert(from, to, bits))),
            None => given.extend_from_slice(bits),
        }
    }
    if ty.scalar().is_none() {
        return given;
    }
    let types: Vec<_> = arguments.iter().map(|argument| argument.0).collect();
    let bits = |origin| match origin {
        Origin::Argument(position) => given[position],
        Origin::Zero => 0,
        Origin::One => 1f32.to_bits(),
    };
    origins(ty, &types).into_iter().map(bits).collect()
}
