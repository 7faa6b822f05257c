//! The table of built-in functions, but for those of textures and subgroups.

use super::Meaning::{self, Derivative, Formula, Formulas};
use super::{Atomic, Row};
use crate::builder::library::bits::Packing::{Snorm, Unorm};
use crate::{AtomicOp, Builder, Op, Scalar, Value};

const fn atomic(op: AtomicOp) -> Meaning {
    Meaning::Atomic(Atomic::Plain(op))
}

/// The low word of an operation, and the high one.
fn extended(builder: &mut Builder, ops: [Op; 2], operands: &[Value]) -> Vec<Value> {
    ops.map(|op| builder.apply(op, operands)).into()
}

fn as_int(builder: &mut Builder, op: Op, operands: &[Value]) -> Value {
    let result = builder.apply(op, operands);
    builder.convert(Scalar::I32, result)
}

fn multiply_columns(builder: &mut Builder, columns: &[Value]) -> Vec<Value> {
    let (left, right) = columns.split_at(columns.len() / 2);
    left.iter().zip(right).map(|(&a, &b)| builder.apply(Op::Mul, &[a, b])).collect()
}

#[rustfmt::skip]
pub static ROWS: &[Row] = &[
    ("radians", "F: F", Formula(|b, x| b.radians(x[0]))),
    ("degrees", "F: F", Formula(|b, x| b.degrees(x[0]))),
    ("sin", "F: F", Meaning::Op(Op::Sin)),
    ("cos", "F: F", Meaning::Op(Op::Cos)),
    ("tan", "F: F", Formula(|b, x| b.tan(x[0]))),
    ("asin", "F: F", Formula(|b, x| b.asin(x[0]))),
    ("acos", "F: F", Formula(|b, x| b.acos(x[0]))),
    ("atan", "F: F", Formula(|b, x| b.atan(x[0]))),
    ("atan", "F: F F", Formula(|b, x| b.atan2(x[0], x[1]))),
    ("sinh", "F: F", Formula(|b, x| b.sinh(x[0]))),
    ("cosh", "F: F", Formula(|b, x| b.cosh(x[0]))),
    ("tanh", "F: F", Formula(|b, x| b.tanh(x[0]))),
    ("asinh", "F: F", Formula(|b, x| b.asinh(x[0]))),
    ("acosh", "F: F", Formula(|b, x| b.acosh(x[0]))),
    ("atanh", "F: F", Formula(|b, x| b.atanh(x[0]))),

    ("pow", "F: F F", Meaning::Power),
    ("exp", "F: F", Formula(|b, x| b.exp(x[0]))),
    ("log", "F: F", Formula(|b, x| b.log(x[0]))),
    ("exp2", "F: F", Meaning::Op(Op::Exp2)),
    ("log2", "F: F", Meaning::Op(Op::Log2)),
    ("sqrt", "F: F", Meaning::Op(Op::Sqrt)),
    ("inversesqrt", "F: F", Meaning::Op(Op::Rsqrt)),

    ("abs", "F: F | I: I", Meaning::Op(Op::Abs)),
    ("sign", "F: F | I: I", Formula(|b, x| b.sign(x[0]))),
    ("floor", "F: F", Meaning::Op(Op::Floor)),
    ("ceil", "F: F", Meaning::Op(Op::Ceil)),
    ("trunc", "F: F", Meaning::Op(Op::Trunc)),
    ("round roundEven", "F: F", Meaning::Op(Op::Round)),
    ("fract", "F: F", Meaning::Op(Op::Fract)),
    ("mod", "F: F F | F: F f", Formula(|b, x| b.modulo(x[0], x[1]))),
    ("modf", "F: F >F", Formulas(|b, x| b.modf(x[0]).into())),
    ("min", "N: N N | N: N n", Meaning::Op(Op::Min)),
    ("max", "N: N N | N: N n", Meaning::Op(Op::Max)),
    ("clamp", "N: N N N | N: N n n", Formula(|b, x| b.clamp(x[0], x[1], x[2]))),
    ("mix", "F: F F F | F: F F f", Formula(|b, x| b.mix(x[0], x[1], x[2]))),
    ("mix", "T: T T B", Formula(|b, x| b.apply(Op::Select, &[x[2], x[1], x[0]]))),
    ("step", "F: F F | F: f F", Formula(|b, x| b.step(x[0], x[1]))),
    ("smoothstep", "F: F F F | F: f f F", Formula(|b, x| b.smoothstep(x[0], x[1], x[2]))),
    ("isnan", "B: F", Formula(|b, x| b.isnan(x[0]))),
    ("isinf", "B: F", Formula(|b, x| b.isinf(x[0]))),
    ("floatBitsToInt", "I: F", Formula(|b, x| b.bitcast(Scalar::I32, x[0]))),
    ("floatBitsToUint", "U: F", Formula(|b, x| b.bitcast(Scalar::U32, x[0]))),
    ("intBitsToFloat", "F: I", Formula(|b, x| b.bitcast(Scalar::F32, x[0]))),
    ("uintBitsToFloat", "F: U", Formula(|b, x| b.bitcast(Scalar::F32, x[0]))),
    ("fma", "F: F F F", Meaning::Op(Op::Mad)),
    ("frexp", "F: F >I", Formulas(|b, x| b.frexp(x[0]).into())),
    ("ldexp", "F: F I", Formula(|b, x| b.ldexp(x[0], x[1]))),

    ("packUnorm2x16", "u: f2", Formula(|b, x| b.pack(x[0], 2, Unorm))),
    ("packSnorm2x16", "u: f2", Formula(|b, x| b.pack(x[0], 2, Snorm))),
    ("packUnorm4x8", "u: f4", Formula(|b, x| b.pack(x[0], 4, Unorm))),
    ("packSnorm4x8", "u: f4", Formula(|b, x| b.pack(x[0], 4, Snorm))),
    ("packHalf2x16", "u: f2", Formula(|b, x| b.pack_halves(x[0]))),
    ("unpackUnorm2x16", "f2: u", Formula(|b, x| b.unpack(x[0], 2, Unorm))),
    ("unpackSnorm2x16", "f2: u", Formula(|b, x| b.unpack(x[0], 2, Snorm))),
    ("unpackUnorm4x8", "f4: u", Formula(|b, x| b.unpack(x[0], 4, Unorm))),
    ("unpackSnorm4x8", "f4: u", Formula(|b, x| b.unpack(x[0], 4, Snorm))),
    ("unpackHalf2x16", "f2: u", Formula(|b, x| b.unpack_halves(x[0]))),

    ("length", "f: F", Formula(|b, x| b.length(x[0]))),
    ("distance", "f: F F", Formula(|b, x| b.distance(x[0], x[1]))),
    ("dot", "f: F F", Meaning::Op(Op::Dot)),
    ("cross", "f3: f3 f3", Formula(|b, x| b.cross(x[0], x[1]))),
    ("normalize", "F: F", Formula(|b, x| b.normalize(x[0]))),
    ("faceforward", "F: F F F", Formula(|b, x| b.faceforward(x[0], x[1], x[2]))),
    ("reflect", "F: F F", Formula(|b, x| b.reflect(x[0], x[1]))),
    ("refract", "F: F F f", Formula(|b, x| b.refract(x[0], x[1], x[2]))),

    ("matrixCompMult", "M: M M", Formulas(multiply_columns)),
    ("outerProduct", "M: C R", Formulas(|b, x| b.outer_product(x[0], x[1]))),
    ("transpose", "W: M", Formulas(Builder::transpose)),
    ("determinant", "f: Q", Formula(Builder::determinant)),
    ("inverse", "Q: Q", Formulas(Builder::inverse)),

    ("lessThan", "B: N N", Meaning::Op(Op::Lt)),
    ("lessThanEqual", "B: N N", Meaning::Op(Op::Le)),
    ("greaterThan", "B: N N", Meaning::Op(Op::Gt)),
    ("greaterThanEqual", "B: N N", Meaning::Op(Op::Ge)),
    ("equal", "B: T T", Meaning::Op(Op::Eq)),
    ("notEqual", "B: T T", Meaning::Op(Op::Ne)),
    ("any", "b: B", Meaning::Op(Op::Any)),
    ("all", "b: B", Meaning::Op(Op::All)),
    ("not", "B: B", Meaning::Op(Op::Not)),

    ("uaddCarry", "U: U U >U", Formulas(|b, x| extended(b, [Op::Add, Op::Carry], x))),
    ("usubBorrow", "U: U U >U", Formulas(|b, x| extended(b, [Op::Sub, Op::Borrow], x))),
    ("umulExtended", "-: U U >U >U", Formulas(|b, x| extended(b, [Op::MulHigh, Op::Mul], x))),
    ("imulExtended", "-: I I >I >I", Formulas(|b, x| extended(b, [Op::MulHigh, Op::Mul], x))),
    ("bitfieldExtract", "Z: Z i i", Formula(|b, x| b.extract_bits(x[0], x[1], x[2]))),
    ("bitfieldInsert", "Z: Z Z i i", Formula(|b, x| b.insert_bits(x[0], x[1], x[2], x[3]))),
    ("bitfieldReverse", "Z: Z", Meaning::Op(Op::ReverseBits)),
    ("bitCount", "I: Z", Formula(|b, x| as_int(b, Op::CountBits, x))),
    ("findLSB", "I: Z", Formula(|b, x| as_int(b, Op::FirstBitLow, x))),
    ("findMSB", "I: Z", Formula(|b, x| as_int(b, Op::FirstBitHigh, x))),

    ("dFdx dFdxCoarse", "F: F", Derivative(Op::DdxCoarse)),
    ("dFdy dFdyCoarse", "F: F", Derivative(Op::DdyCoarse)),
    ("dFdxFine", "F: F", Derivative(Op::DdxFine)),
    ("dFdyFine", "F: F", Derivative(Op::DdyFine)),
    ("fwidth fwidthCoarse", "F: F", Formula(|b, x| b.fwidth(x[0]))),
    ("fwidthFine", "F: F", Formula(|b, x| b.fwidth_fine(x[0]))),
    ("interpolateAtCentroid", "F: F", Meaning::Interpolate),
    ("interpolateAtSample", "F: F i", Meaning::Interpolate),
    ("interpolateAtOffset", "F: F f2", Meaning::Interpolate),
    ("helperInvocationEXT", "b:", Meaning::IsHelper),

    ("atomicAdd", "z: &z z", atomic(AtomicOp::Add)),
    ("atomicAnd", "z: &z z", atomic(AtomicOp::And)),
    ("atomicOr", "z: &z z", atomic(AtomicOp::Or)),
    ("atomicXor", "z: &z z", atomic(AtomicOp::Xor)),
    ("atomicMin", "z: &z z", atomic(AtomicOp::Min)),
    ("atomicMax", "z: &z z", atomic(AtomicOp::Max)),
    ("atomicExchange", "z: &z z", atomic(AtomicOp::Exchange)),
    ("atomicCompSwap", "z: &z z z", Meaning::Atomic(Atomic::CompareExchange)),
    ("atomicCounter", "u: u", Formula(|_, x| x[0])),
    ("atomicCounterIncrement", "u: &u", Meaning::Atomic(Atomic::Count(1, 0))),
    ("atomicCounterDecrement", "u: &u", Meaning::Atomic(Atomic::Count(-1, -1))),
    ("atomicCounterAdd", "u: &u u", atomic(AtomicOp::Add)),
    ("atomicCounterAnd", "u: &u u", atomic(AtomicOp::And)),
    ("atomicCounterOr", "u: &u u", atomic(AtomicOp::Or)),
    ("atomicCounterXor", "u: &u u", atomic(AtomicOp::Xor)),
    ("atomicCounterMin", "u: &u u", atomic(AtomicOp::Min)),
    ("atomicCounterMax", "u: &u u", atomic(AtomicOp::Max)),
    ("atomicCounterExchange", "u: &u u", atomic(AtomicOp::Exchange)),
    ("atomicCounterCompSwap", "u: &u u u", Meaning::Atomic(Atomic::CompareExchange)),

    ("barrier", "-:", Meaning::Barrier),
    ("memoryBarrier memoryBarrierBuffer memoryBarrierImage", "-:", Meaning::Fence),
    ("memoryBarrierShared memoryBarrierAtomicCounter groupMemoryBarrier", "-:", Meaning::Fence),
    ("EmitVertex", "-:", Meaning::Emit),
    ("EndPrimitive", "-:", Meaning::Cut),
];
