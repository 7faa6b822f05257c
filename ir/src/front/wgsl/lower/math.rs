//! The numeric built-in functions.

use std::sync::LazyLock;

use naga::MathFunction as F;

use super::Lowerer;
use super::item::Item;
use crate::builder::library::bits::Packing;
use crate::front::wgsl::Result;
use crate::{Builder, Error, Layout, Member, Op, Scalar, Value};

/// The operation that is all of a function.
pub fn single_operation(function: F) -> Option<Op> {
    Some(match function {
        F::Abs => Op::Abs,
        F::Min => Op::Min,
        F::Max => Op::Max,
        F::Saturate => Op::Saturate,
        F::Ceil => Op::Ceil,
        F::Floor => Op::Floor,
        F::Round => Op::Round,
        F::Fract => Op::Fract,
        F::Trunc => Op::Trunc,
        F::Dot => Op::Dot,
        F::Fma => Op::Mad,
        F::Sqrt => Op::Sqrt,
        F::InverseSqrt => Op::Rsqrt,
        F::Sin => Op::Sin,
        F::Cos => Op::Cos,
        F::Exp2 => Op::Exp2,
        F::Log2 => Op::Log2,
        F::CountOneBits => Op::CountBits,
        F::ReverseBits => Op::ReverseBits,
        F::FirstTrailingBit => Op::FirstBitLow,
        F::FirstLeadingBit => Op::FirstBitHigh,
        _ => return None,
    })
}

fn of_one(function: F) -> Option<fn(&mut Builder, Value) -> Value> {
    use Packing::{Signed, SignedClamped, Snorm, Unorm, Unsigned, UnsignedClamped};
    Some(match function {
        F::Tan => Builder::tan,
        F::Asin => Builder::asin,
        F::Acos => Builder::acos,
        F::Atan => Builder::atan,
        F::Sinh => Builder::sinh,
        F::Cosh => Builder::cosh,
        F::Tanh => Builder::tanh,
        F::Asinh => Builder::asinh,
        F::Acosh => Builder::acosh,
        F::Atanh => Builder::atanh,
        F::Radians => Builder::radians,
        F::Degrees => Builder::degrees,
        F::Exp => Builder::exp,
        F::Log => Builder::log,
        F::Length => Builder::length,
        F::Normalize => Builder::normalize,
        F::Sign => Builder::sign,
        F::CountLeadingZeros => Builder::leading_zeros,
        F::CountTrailingZeros => Builder::trailing_zeros,
        F::QuantizeToF16 => Builder::quantize_to_half,
        F::Pack2x16float => Builder::pack_halves,
        F::Unpack2x16float => Builder::unpack_halves,
        F::Pack4x8snorm => |b, x| b.pack(x, 4, Snorm),
        F::Pack4x8unorm => |b, x| b.pack(x, 4, Unorm),
        F::Pack2x16snorm => |b, x| b.pack(x, 2, Snorm),
        F::Pack2x16unorm => |b, x| b.pack(x, 2, Unorm),
        F::Pack4xI8 => |b, x| b.pack(x, 4, Signed),
        F::Pack4xU8 => |b, x| b.pack(x, 4, Unsigned),
        F::Pack4xI8Clamp => |b, x| b.pack(x, 4, SignedClamped),
        F::Pack4xU8Clamp => |b, x| b.pack(x, 4, UnsignedClamped),
        F::Unpack4x8snorm => |b, x| b.unpack(x, 4, Snorm),
        F::Unpack4x8unorm => |b, x| b.unpack(x, 4, Unorm),
        F::Unpack2x16snorm => |b, x| b.unpack(x, 2, Snorm),
        F::Unpack2x16unorm => |b, x| b.unpack(x, 2, Unorm),
        F::Unpack4xI8 => |b, x| b.unpack(x, 4, Signed),
        F::Unpack4xU8 => |b, x| b.unpack(x, 4, Unsigned),
        _ => return None,
    })
}

fn of_vectors(builder: &mut Builder, function: F, arguments: &[Value]) -> Option<Value> {
    Some(match (function, arguments) {
        (F::Abs, &[x]) if builder.type_of(x).scalar == Scalar::U32 => x,
        _ if single_operation(function).is_some() => {
            builder.apply(single_operation(function)?, arguments)
        }
        (_, &[x]) => of_one(function)?(builder, x),
        (F::Atan2, &[y, x]) => builder.atan2(y, x),
        (F::Pow, &[x, y]) => builder.pow(x, y),
        (F::Ldexp, &[x, exponent]) => builder.ldexp(x, exponent),
        (F::Step, &[edge, x]) => builder.step(edge, x),
        (F::Cross, &[a, b]) => builder.cross(a, b),
        (F::Distance, &[a, b]) => builder.distance(a, b),
        (F::Reflect, &[incident, normal]) => builder.reflect(incident, normal),
        (F::Dot4I8Packed | F::Dot4U8Packed, &[a, b]) => {
            let packing =
                if function == F::Dot4I8Packed { Packing::Signed } else { Packing::Unsigned };
            let bytes = [a, b].map(|word| builder.unpack(word, 4, packing));
            builder.apply(Op::Dot, &bytes)
        }
        (F::Clamp, &[x, low, high]) => builder.clamp(x, low, high),
        (F::Mix, &[a, b, t]) => builder.mix(a, b, t),
        (F::SmoothStep, &[low, high, x]) => builder.smoothstep(low, high, x),
        (F::Refract, &[incident, normal, ratio]) => builder.refract(incident, normal, ratio),
        (F::FaceForward, &[normal, incident, other]) => {
            builder.faceforward(normal, incident, other)
        }
        (F::ExtractBits, &[x, offset, count]) => builder.extract_bits(x, offset, count),
        (F::InsertBits, &[x, new, offset, count]) => builder.insert_bits(x, new, offset, count),
        _ => return None,
    })
}

/// The layouts of structures of two vectors of one width.
static PAIRS: LazyLock<Vec<Layout>> = LazyLock::new(|| {
    use Scalar::{F32, I32};
    let pair = |scalars: [Scalar; 2], width| {
        let member = |scalar: Scalar| Member {
            name: String::new(),
            offset: 0,
            layout: Layout::Vector(scalar.vector(width)),
        };
        Layout::Struct(scalars.map(member).into())
    };
    let kinds = [[F32, F32], [F32, I32]];
    kinds.into_iter().flat_map(|kind| (1..=4).map(move |width| pair(kind, width))).collect()
});

impl<'p> Lowerer<'p> {
    pub fn math(&mut self, function: F, arguments: &[Item<'p>]) -> Result<Item<'p>> {
        let misuse = || Error::new(format!("{function:?} does not take these arguments"));
        self.spend(if single_operation(function).is_some() { 1 } else { 16 })?;
        if let (F::Transpose | F::Determinant, [matrix]) = (function, arguments) {
            let columns = self.columns(matrix)?;
            self.spend(4u32.pow(columns.len() as u32))?;
            if function == F::Determinant {
                return Ok(Item::Value(self.builder.determinant(&columns)));
            }
            let rows = self.builder.transpose(&columns);
            return self.matrix(rows);
        }
        if let (F::Pow, [base, Item::Literal(ty, bits)]) = (function, arguments) {
            let base = self.value(base)?;
            let exponents = &bits.map(f32::from_bits)[..ty.width.into()];
            return Ok(Item::Value(self.builder.pow_by_constant(base, exponents)));
        }
        let values = self.values(arguments)?;
        let pair = match (function, &values[..]) {
            (F::Modf, &[x]) => self.builder.modf(x),
            (F::Frexp, &[x]) => self.builder.frexp(x),
            _ => {
                return of_vectors(&mut self.builder, function, &values)
                    .map(Item::Value)
                    .ok_or_else(misuse);
            }
        };
        self.pair(pair)
    }

    /// The structure that holds a function's two results.
    fn pair(&self, results: [Value; 2]) -> Result<Item<'p>> {
        let members = results.map(|value| Layout::Vector(self.builder.type_of(value)));
        let layout = PAIRS.iter().find(|pair| crate::front::wgsl::layout::parts(pair).eq(&members));
        let layout =
            layout.ok_or_else(|| Error::new("the function does not take these arguments"))?;
        Ok(Item::Parts(layout, results.map(Item::Value).into()))
    }
}
