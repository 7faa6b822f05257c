//! Gives specialisation constants their values, so that naga sees only plain constants.

use rustc_hash::FxHashMap;
use spirv::{Decoration, Op};

use super::Rewriter;
use super::words::Instruction;
use crate::front::naga::Result;
use crate::front::naga::program::specialisation;
use crate::{Error, Scalar};

#[derive(Clone)]
enum Constant {
    /// True is 1.
    Scalar(u32),
    Composite(Vec<u32>),
    Zero,
}

#[derive(Default)]
pub struct Constants(FxHashMap<u32, Constant>);

pub fn defines_one(op: Op) -> bool {
    (Op::ConstantTrue as u32..=Op::SpecConstantOp as u32).contains(&(op as u32)) || op == Op::Undef
}

impl Constants {
    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn contains(&self, id: u32) -> bool {
        self.0.contains_key(&id)
    }

    fn get(&self, id: u32) -> Result<&Constant> {
        self.0.get(&id).ok_or_else(|| Error::new(format!("%{id} is not a constant")))
    }

    pub fn scalar(&self, id: u32) -> Result<u32> {
        match *self.get(id)? {
            Constant::Scalar(bits) => Ok(bits),
            Constant::Zero => Ok(0),
            Constant::Composite(_) => {
                Err(Error::new(format!("the constant %{id} is not a scalar")))
            }
        }
    }

    fn part(&self, whole: Constant, index: u32) -> Result<Constant> {
        match whole {
            Constant::Composite(parts) if (index as usize) < parts.len() => {
                self.get(parts[index as usize]).cloned()
            }
            Constant::Zero => Ok(Constant::Zero),
            _ => Err(Error::new(format!("the constant has no part {index}"))),
        }
    }

    fn evaluate(&self, code: u32, operands: &[u32]) -> Result<Constant> {
        let refusal = || {
            let name = Op::from_u32(code).map_or(code.to_string(), |op| format!("Op{op:?}"));
            Error::new(format!("{name} on these specialisation constants is not supported"))
        };
        let scalar = |id| self.scalar(id).map_err(|_| refusal());
        let bits = match (Op::from_u32(code).ok_or_else(refusal)?, operands) {
            (Op::CompositeExtract, [whole, path @ ..]) => {
                return path.iter().try_fold(self.get(*whole)?.clone(), |at, &i| self.part(at, i));
            }
            (Op::Select, &[condition, accept, reject]) => {
                return self.get(if scalar(condition)? != 0 { accept } else { reject }).cloned();
            }
            (Op::SNegate, &[a]) => Some(scalar(a)?.wrapping_neg()),
            (Op::Not, &[a]) => Some(!scalar(a)?),
            (Op::LogicalNot, &[a]) => Some(scalar(a)? ^ 1),
            (op, &[a, b]) => binary(op, scalar(a)?, scalar(b)?),
            _ => None,
        };
        bits.map(Constant::Scalar).ok_or_else(refusal)
    }
}

/// Division by zero is undefined, and gives what it gives in the rest of the shader.
fn binary(op: Op, a: u32, b: u32) -> Option<u32> {
    let (x, y) = (a as i32, b as i32);
    let (unsigned, signed) = (b.max(1), if y == 0 { 1 } else { y });
    Some(match op {
        Op::IAdd => a.wrapping_add(b),
        Op::ISub => a.wrapping_sub(b),
        Op::IMul => a.wrapping_mul(b),
        Op::UDiv => a / unsigned,
        Op::UMod => a % unsigned,
        Op::SDiv => x.wrapping_div(signed) as u32,
        Op::SRem => x.wrapping_rem(signed) as u32,
        Op::SMod => match x.wrapping_rem(signed) {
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

impl Rewriter<'_> {
    pub fn constant(&mut self, instruction: &Instruction) -> Result<()> {
        let ([ty, id], rest) = instruction.split()?;
        let scalar = self.declarations.scalar(ty);
        let mut constant = match instruction.op {
            Op::ConstantTrue | Op::SpecConstantTrue => Constant::Scalar(1),
            Op::ConstantFalse | Op::SpecConstantFalse => Constant::Scalar(0),
            Op::Constant | Op::SpecConstant => Constant::Scalar(instruction.word(2)?),
            Op::ConstantComposite | Op::SpecConstantComposite => Constant::Composite(rest.into()),
            Op::SpecConstantOp => self.constants.evaluate(instruction.word(2)?, &rest[1..])?,
            _ => Constant::Zero,
        };
        if let (Some(number), Some(scalar)) =
            (self.declarations.decoration(id, None, Decoration::SpecId), scalar)
            && let Some(bits) =
                specialisation(self.options, self.declarations.name(id), Some(number), scalar)?
        {
            constant = Constant::Scalar(if scalar == Scalar::Bool { bits & 1 } else { bits });
        }
        match (&constant, scalar) {
            (Constant::Scalar(0), Some(Scalar::Bool)) => {
                self.output.push(Op::ConstantFalse, &[ty, id])
            }
            (Constant::Scalar(_), Some(Scalar::Bool)) => {
                self.output.push(Op::ConstantTrue, &[ty, id])
            }
            (Constant::Scalar(bits), _) => self.output.push(Op::Constant, &[ty, id, *bits]),
            (Constant::Composite(parts), _) => {
                self.spend(parts.len() as u64)?;
                self.output.push(Op::ConstantComposite, &[&[ty, id], &parts[..]].concat());
            }
            (Constant::Zero, _) => self.output.push(Op::ConstantNull, &[ty, id]),
        }
        self.constants.0.insert(id, constant);
        Ok(())
    }
}
