//! Subgroup operations. A subgroup has one invocation, so each is a plain value.

use std::rc::Rc;

use spirv::{GroupOperation, Op};

use super::Lowerer;
use crate::front::spirv::binary::Id;
use crate::front::spirv::fault::Result;
use crate::front::spirv::item::Item;
use crate::front::spirv::shape::Shape;
use crate::{Op as Ir, Scalar, Type, Value};

const EXCLUSIVE_SCAN: u32 = GroupOperation::ExclusiveScan as u32;

/// The bits of what a reduction or scan gives for no invocations at all.
fn identity(op: Op) -> Option<u32> {
    Some(match op {
        Op::GroupNonUniformIAdd
        | Op::GroupNonUniformFAdd
        | Op::GroupNonUniformUMax
        | Op::GroupNonUniformBitwiseOr
        | Op::GroupNonUniformBitwiseXor
        | Op::GroupNonUniformLogicalOr
        | Op::GroupNonUniformLogicalXor => 0,
        Op::GroupNonUniformUMin | Op::GroupNonUniformBitwiseAnd | Op::GroupNonUniformLogicalAnd => {
            u32::MAX
        }
        Op::GroupNonUniformIMul => 1,
        Op::GroupNonUniformFMul => 1f32.to_bits(),
        Op::GroupNonUniformSMin => i32::MAX as u32,
        Op::GroupNonUniformSMax => i32::MIN as u32,
        Op::GroupNonUniformFMin => f32::INFINITY.to_bits(),
        Op::GroupNonUniformFMax => f32::NEG_INFINITY.to_bits(),
        _ => return None,
    })
}

impl Lowerer<'_> {
    /// The first operand of each `GroupNonUniform` instruction is its scope.
    pub fn subgroup(
        &mut self,
        op: Op,
        shape: &Rc<Shape>,
        operands: &[u32],
    ) -> Result<Option<Item>> {
        if let (Some(identity), &[_, operation, value, ..]) = (identity(op), operands) {
            if operation != EXCLUSIVE_SCAN {
                return self.item(value).map(Some);
            }
            return Ok(Some(Item::Value(self.builder.literal(shape.ty()?, identity))));
        }
        let value = match (op, operands) {
            (Op::GroupNonUniformElect, _) => self.builder.bool(true),
            (
                Op::GroupNonUniformAll
                | Op::GroupNonUniformAny
                | Op::GroupNonUniformBroadcast
                | Op::GroupNonUniformBroadcastFirst
                | Op::GroupNonUniformShuffle
                | Op::GroupNonUniformShuffleXor
                | Op::GroupNonUniformShuffleUp
                | Op::GroupNonUniformShuffleDown
                | Op::GroupNonUniformRotateKHR,
                &[_, value, ..],
            )
            | (
                Op::SubgroupAllKHR
                | Op::SubgroupAnyKHR
                | Op::SubgroupFirstInvocationKHR
                | Op::SubgroupReadInvocationKHR,
                &[value, ..],
            ) => return self.item(value).map(Some),
            (Op::GroupNonUniformAllEqual, &[_, value]) | (Op::SubgroupAllEqualKHR, &[value]) => {
                // A NaN is not equal to itself.
                let value = self.operand(value)?;
                self.builder.formula([value], |[value]| value.eq(value).apply(Ir::All))
            }
            (Op::GroupNonUniformBallot, &[_, vote]) | (Op::SubgroupBallotKHR, &[vote]) => {
                let vote = self.operand_as(vote, Scalar::Bool)?;
                let bit = self.builder.convert(Scalar::U32, vote);
                let rest = self.builder.literal(Scalar::U32.vector(3), 0);
                self.builder.compose(&[bit, rest])
            }
            (
                Op::GroupNonUniformInverseBallot | Op::GroupNonUniformBallotBitExtract,
                &[_, ballot, ..],
            ) => {
                let bit = self.own_bit(ballot)?;
                self.builder.convert(Scalar::Bool, bit)
            }
            (Op::GroupNonUniformBallotBitCount, &[_, EXCLUSIVE_SCAN, _])
            | (Op::GroupNonUniformBallotFindLSB | Op::GroupNonUniformBallotFindMSB, _) => {
                self.builder.literal(Type::U32, 0)
            }
            (Op::GroupNonUniformBallotBitCount, &[_, _, ballot]) => self.own_bit(ballot)?,
            _ => return Ok(None),
        };
        Ok(Some(Item::Value(value)))
    }

    /// The one bit of a ballot that stands for an invocation.
    fn own_bit(&mut self, ballot: Id) -> Result<Value> {
        let ballot = self.operand_as(ballot, Scalar::U32)?;
        Ok(self.builder.formula([ballot], |[ballot]| ballot.swizzle(&[0]) & 1u32))
    }
}
