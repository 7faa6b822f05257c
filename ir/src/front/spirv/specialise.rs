//! Gives specialisation constants their values, and computes the constants that are made of them.

use std::rc::Rc;

use spirv::{Decoration, Op};

use super::annotations::Annotations;
use super::binary::{Id, split};
use super::fault::{Budget, Fault, Result};
use super::item::Item;
use super::shape::{Kind, Shape};
use crate::Scalar;
use crate::front::Options;

/// The value that the caller gives the constant `id` in the place of its default.
pub fn overridden(
    default: &Result<Item>,
    id: Id,
    annotations: &Annotations,
    options: &Options,
) -> Result<Option<Item>> {
    let number = annotations.find((id, None), Decoration::SpecId);
    let (Ok(Item::Literal(ty, _)), Some(_)) = (default, number) else { return Ok(None) };
    let bits = options.specialisation(annotations.name(id), number, ty.scalar);
    let bits = bits.map_err(|error| Fault::new(error.message()))?;
    bits.map(|bits| Item::literal(*ty, &[bits])).transpose()
}

/// The components of constant scalars and vectors, end to end.
pub fn joined(items: &[Item]) -> Result<Vec<u32>> {
    match items.iter().map(Item::components).collect::<Option<Vec<_>>>() {
        Some(lists) => Ok(lists.concat()),
        None => fail!("an operand is not a constant scalar or vector"),
    }
}

/// Computes an `OpSpecConstantOp`, whose operands start with an opcode.
pub fn evaluate(
    shape: &Rc<Shape>,
    operands: &[u32],
    constant: impl Fn(Id) -> Result<Item>,
    budget: &mut Budget,
) -> Result<Item> {
    let ([code], operands) = split(operands)?;
    let Some(op) = Op::from_u32(code) else { fail!("the opcode {code} is unknown") };
    match (op, operands) {
        (Op::CompositeExtract, [whole, path @ ..]) => {
            path.iter().try_fold(constant(*whole)?, |item, &position| item.part(position))
        }
        (Op::CompositeInsert, [part, whole, path @ ..]) => {
            insert(&constant(*whole)?, shape, path, constant(*part)?, budget)
        }
        (Op::VectorShuffle, [first, second, picks @ ..]) => {
            let both = joined(&[constant(*first)?, constant(*second)?])?;
            let pick = |&pick: &u32| both.get(pick as usize).copied().unwrap_or(0);
            Item::literal(shape.ty()?, &picks.iter().map(pick).collect::<Vec<_>>())
        }
        (Op::Select, &[condition, accept, reject]) if shape.ty().is_err() => {
            let is_true = joined(&[constant(condition)?])?.contains(&u32::MAX);
            constant(if is_true { accept } else { reject })
        }
        _ => {
            let ty = shape.ty()?;
            let operands = operands.iter().map(|&id| joined(&[constant(id)?]));
            let operands = operands.collect::<Result<Vec<_>>>()?;
            let component = |at: usize| {
                // The condition of a selection may be one for all components.
                let inputs: Vec<u32> = operands.iter().map(|all| all[at % all.len()]).collect();
                let bits = compute(op, &inputs)?;
                Some(if ty.scalar == Scalar::Bool && bits != 0 { u32::MAX } else { bits })
            };
            match (0..ty.width.into()).map(component).collect::<Option<Vec<_>>>() {
                Some(components) => Item::literal(ty, &components),
                None => fail!("this Op{op:?} cannot make a specialisation constant"),
            }
        }
    }
}

fn insert(
    whole: &Item,
    shape: &Rc<Shape>,
    path: &[u32],
    part: Item,
    budget: &mut Budget,
) -> Result<Item> {
    let Some((&position, rest)) = path.split_first() else { return Ok(part) };
    let old = whole.part(position)?;
    let Kind::Vector(ty) = shape.kind else {
        let new = insert(&old, shape.part(position)?, rest, part, budget)?;
        return whole.with_part(shape, position, new, budget);
    };
    let component = |at| if at == position { Ok(part.clone()) } else { whole.part(at) };
    Item::literal(ty, &joined(&(0..ty.width.into()).map(component).collect::<Result<Vec<_>>>()?)?)
}

/// One component of an operation. Any bits but 0 stand for true in the result.
fn compute(op: Op, operands: &[u32]) -> Option<u32> {
    match (op, operands) {
        (Op::SNegate, &[a]) => Some(a.wrapping_neg()),
        (Op::Not | Op::LogicalNot, &[a]) => Some(!a),
        (Op::QuantizeToF16, &[a]) => Some(quantize(f32::from_bits(a)).to_bits()),
        (Op::Select, &[condition, accept, reject]) => {
            Some(if condition != 0 { accept } else { reject })
        }
        (_, &[a, b]) => binary(op, a, b),
        _ => None,
    }
}

/// The nearest half float, with denormals as zero.
pub fn quantize(x: f32) -> f32 {
    const DROPPED_BITS: u32 = 13;
    if x.is_nan() {
        return x;
    }
    let bits = x.abs().to_bits();
    let half_way = (1 << (DROPPED_BITS - 1)) - 1 + ((bits >> DROPPED_BITS) & 1);
    let magnitude = match f32::from_bits((bits + half_way) >> DROPPED_BITS << DROPPED_BITS) {
        65536.0.. => f32::INFINITY,
        rounded if rounded < SMALLEST_NORMAL_HALF => 0.0,
        rounded => rounded,
    };
    magnitude.copysign(x)
}

pub const SMALLEST_NORMAL_HALF: f32 = 1.0 / 16384.0;

/// Division by zero is undefined, and gives what it gives in the rest of the shader.
fn binary(op: Op, a: u32, b: u32) -> Option<u32> {
    let [x, y] = [a as i32, b as i32];
    let unsigned_divisor = b.max(1);
    let signed_divisor = if y == 0 { 1 } else { y };
    Some(match op {
        Op::IAdd => a.wrapping_add(b),
        Op::ISub => a.wrapping_sub(b),
        Op::IMul => a.wrapping_mul(b),
        Op::UDiv => a / unsigned_divisor,
        Op::UMod => a % unsigned_divisor,
        Op::SDiv => x.wrapping_div(signed_divisor) as u32,
        Op::SRem => x.wrapping_rem(signed_divisor) as u32,
        Op::SMod => match x.wrapping_rem(signed_divisor) {
            remainder if remainder != 0 && (remainder < 0) != (y < 0) => (remainder + y) as u32,
            remainder => remainder as u32,
        },
        Op::ShiftLeftLogical => a.wrapping_shl(b),
        Op::ShiftRightLogical => a.wrapping_shr(b),
        Op::ShiftRightArithmetic => x.wrapping_shr(b) as u32,
        Op::BitwiseAnd | Op::LogicalAnd => a & b,
        Op::BitwiseOr | Op::LogicalOr => a | b,
        Op::BitwiseXor => a ^ b,
        Op::IEqual | Op::LogicalEqual => (a == b).into(),
        Op::INotEqual | Op::LogicalNotEqual => (a != b).into(),
        Op::ULessThan => (a < b).into(),
        Op::ULessThanEqual => (a <= b).into(),
        Op::UGreaterThan => (a > b).into(),
        Op::UGreaterThanEqual => (a >= b).into(),
        Op::SLessThan => (x < y).into(),
        Op::SLessThanEqual => (x <= y).into(),
        Op::SGreaterThan => (x > y).into(),
        Op::SGreaterThanEqual => (x >= y).into(),
        _ => return None,
    })
}
