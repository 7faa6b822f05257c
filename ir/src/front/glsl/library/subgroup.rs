//! The functions of subgroups. A subgroup has one invocation, so each is a plain value.

use super::Meaning::{Formula, Nothing};
use super::Row;
use crate::{Builder, Op, Scalar, Value};

/// What an exclusive scan gives its first invocation, for floats, signed and unsigned integers.
fn identity(builder: &mut Builder, like: Value, float: f32, signed: i32, unsigned: u32) -> Value {
    let ty = builder.type_of(like);
    let bits = match ty.scalar {
        Scalar::F32 => float.to_bits(),
        Scalar::I32 => signed as u32,
        Scalar::U32 | Scalar::Bool => unsigned,
    };
    builder.literal(ty, bits)
}

fn ballot(builder: &mut Builder, vote: Value) -> Value {
    let own = builder.convert(Scalar::U32, vote);
    let others = builder.literal(Scalar::U32.vector(3), 0);
    builder.compose(&[own, others])
}

/// The only bit of a ballot that stands for an invocation.
fn own_bit(builder: &mut Builder, ballot: Value, scalar: Scalar) -> Value {
    builder.formula([ballot], |[ballot]| (ballot.swizzle(&[0]) & 1u32).to(scalar))
}

fn bit_at(builder: &mut Builder, operands: &[Value]) -> Value {
    let is_set = own_bit(builder, operands[0], Scalar::Bool);
    builder.formula([is_set, operands[1]], |[is_set, index]| is_set.binary(Op::And, index.eq(0u32)))
}

#[rustfmt::skip]
pub static ROWS: &[Row] = &[
    ("subgroupBarrier subgroupMemoryBarrier subgroupMemoryBarrierBuffer", "-:", Nothing),
    ("subgroupMemoryBarrierShared subgroupMemoryBarrierImage", "-:", Nothing),
    ("subgroupElect", "b:", Formula(|b, _| b.bool(true))),

    ("subgroupAll subgroupAny anyInvocation allInvocations", "b: b", Formula(|_, x| x[0])),
    ("subgroupAllEqual allInvocationsEqual", "b: T", Formula(|b, _| b.bool(true))),

    ("subgroupBroadcastFirst", "T: T", Formula(|_, x| x[0])),
    ("subgroupBroadcast subgroupShuffle subgroupShuffleXor", "T: T u", Formula(|_, x| x[0])),
    ("subgroupShuffleUp subgroupShuffleDown", "T: T u", Formula(|_, x| x[0])),
    ("subgroupBallot", "u4: b", Formula(|b, x| ballot(b, x[0]))),
    ("subgroupInverseBallot", "b: u4", Formula(|b, x| own_bit(b, x[0], Scalar::Bool))),
    ("subgroupBallotBitExtract", "b: u4 u", Formula(bit_at)),
    ("subgroupBallotBitCount", "u: u4", Formula(|b, x| own_bit(b, x[0], Scalar::U32))),
    ("subgroupBallotInclusiveBitCount", "u: u4", Formula(|b, x| own_bit(b, x[0], Scalar::U32))),
    ("subgroupBallotExclusiveBitCount", "u: u4", Formula(|b, _| b.u32(0))),
    ("subgroupBallotFindLSB subgroupBallotFindMSB", "u: u4", Formula(|b, _| b.u32(0))),

    ("subgroupAdd subgroupMul subgroupMin subgroupMax", "N: N", Formula(|_, x| x[0])),
    ("subgroupAnd subgroupOr subgroupXor", "Z: Z | B: B", Formula(|_, x| x[0])),
    ("subgroupInclusiveAdd subgroupInclusiveMul", "N: N", Formula(|_, x| x[0])),
    ("subgroupInclusiveMin subgroupInclusiveMax", "N: N", Formula(|_, x| x[0])),
    ("subgroupInclusiveAnd subgroupInclusiveOr subgroupInclusiveXor", "Z: Z | B: B", Formula(|_, x| x[0])),
    ("subgroupExclusiveAdd", "N: N", Formula(|b, x| identity(b, x[0], 0.0, 0, 0))),
    ("subgroupExclusiveMul", "N: N", Formula(|b, x| identity(b, x[0], 1.0, 1, 1))),
    ("subgroupExclusiveMin", "N: N", Formula(|b, x| identity(b, x[0], f32::INFINITY, i32::MAX, u32::MAX))),
    ("subgroupExclusiveMax", "N: N", Formula(|b, x| identity(b, x[0], f32::NEG_INFINITY, i32::MIN, 0))),
    ("subgroupExclusiveAnd", "Z: Z | B: B", Formula(|b, x| identity(b, x[0], 0.0, -1, u32::MAX))),
    ("subgroupExclusiveOr subgroupExclusiveXor", "Z: Z | B: B", Formula(|b, x| identity(b, x[0], 0.0, 0, 0))),
];
