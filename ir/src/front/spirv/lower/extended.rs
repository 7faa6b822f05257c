//! The extended instructions of `GLSL.std.450`.

use std::rc::Rc;

use spirv::GlslStd450Op as Glsl;

use super::Lowerer;
use super::arithmetic::{Binary, Unary};
use crate::Scalar::{F32, I32, U32};
use crate::builder::library::bits::Packing::{Snorm, Unorm};
use crate::front::spirv::binary::{Id, split};
use crate::front::spirv::fault::Result;
use crate::front::spirv::item::Item;
use crate::front::spirv::shape::Shape;
use crate::{Builder, Op, Point, Scalar, Value};

type Ternary = fn(&mut Builder, Value, Value, Value) -> Value;

/// The operation that is all of a function, and the type that it takes its operands for.
fn single_operation(function: Glsl) -> Option<(Op, Scalar)> {
    Some(match function {
        Glsl::Round | Glsl::RoundEven => (Op::Round, F32),
        Glsl::Trunc => (Op::Trunc, F32),
        Glsl::Floor => (Op::Floor, F32),
        Glsl::Ceil => (Op::Ceil, F32),
        Glsl::Fract => (Op::Fract, F32),
        Glsl::FAbs => (Op::Abs, F32),
        Glsl::Sin => (Op::Sin, F32),
        Glsl::Cos => (Op::Cos, F32),
        Glsl::Exp2 => (Op::Exp2, F32),
        Glsl::Log2 => (Op::Log2, F32),
        Glsl::Sqrt => (Op::Sqrt, F32),
        Glsl::InverseSqrt => (Op::Rsqrt, F32),
        Glsl::FMin | Glsl::NMin => (Op::Min, F32),
        Glsl::FMax | Glsl::NMax => (Op::Max, F32),
        Glsl::Fma => (Op::Mad, F32),
        Glsl::SAbs => (Op::Abs, I32),
        Glsl::SMin => (Op::Min, I32),
        Glsl::SMax => (Op::Max, I32),
        Glsl::FindSMsb => (Op::FirstBitHigh, I32),
        Glsl::FindILsb => (Op::FirstBitLow, I32),
        Glsl::UMin => (Op::Min, U32),
        Glsl::UMax => (Op::Max, U32),
        Glsl::FindUMsb => (Op::FirstBitHigh, U32),
        _ => return None,
    })
}

fn unary(function: Glsl) -> Option<(Scalar, Unary)> {
    Some(match function {
        Glsl::FSign => (F32, Builder::sign),
        Glsl::SSign => (I32, Builder::sign),
        Glsl::Radians => (F32, Builder::radians),
        Glsl::Degrees => (F32, Builder::degrees),
        Glsl::Tan => (F32, Builder::tan),
        Glsl::Asin => (F32, Builder::asin),
        Glsl::Acos => (F32, Builder::acos),
        Glsl::Atan => (F32, Builder::atan),
        Glsl::Sinh => (F32, Builder::sinh),
        Glsl::Cosh => (F32, Builder::cosh),
        Glsl::Tanh => (F32, Builder::tanh),
        Glsl::Asinh => (F32, Builder::asinh),
        Glsl::Acosh => (F32, Builder::acosh),
        Glsl::Atanh => (F32, Builder::atanh),
        Glsl::Exp => (F32, Builder::exp),
        Glsl::Log => (F32, Builder::log),
        Glsl::Length => (F32, Builder::length),
        Glsl::Normalize => (F32, Builder::normalize),
        Glsl::PackSnorm4x8 => (F32, |builder, x| builder.pack(x, 4, Snorm)),
        Glsl::PackUnorm4x8 => (F32, |builder, x| builder.pack(x, 4, Unorm)),
        Glsl::PackSnorm2x16 => (F32, |builder, x| builder.pack(x, 2, Snorm)),
        Glsl::PackUnorm2x16 => (F32, |builder, x| builder.pack(x, 2, Unorm)),
        Glsl::PackHalf2x16 => (F32, Builder::pack_halves),
        Glsl::UnpackSnorm4x8 => (U32, |builder, x| builder.unpack(x, 4, Snorm)),
        Glsl::UnpackUnorm4x8 => (U32, |builder, x| builder.unpack(x, 4, Unorm)),
        Glsl::UnpackSnorm2x16 => (U32, |builder, x| builder.unpack(x, 2, Snorm)),
        Glsl::UnpackUnorm2x16 => (U32, |builder, x| builder.unpack(x, 2, Unorm)),
        Glsl::UnpackHalf2x16 => (U32, Builder::unpack_halves),
        _ => return None,
    })
}

/// All of these take floats.
fn binary(function: Glsl) -> Option<Binary> {
    Some(match function {
        Glsl::Atan2 => Builder::atan2,
        Glsl::Step => Builder::step,
        Glsl::Distance => Builder::distance,
        Glsl::Cross => Builder::cross,
        Glsl::Reflect => Builder::reflect,
        _ => return None,
    })
}

fn ternary(function: Glsl) -> Option<(Scalar, Ternary)> {
    Some(match function {
        Glsl::FClamp | Glsl::NClamp => (F32, Builder::clamp),
        Glsl::SClamp => (I32, Builder::clamp),
        Glsl::UClamp => (U32, Builder::clamp),
        Glsl::FMix => (F32, Builder::mix),
        Glsl::SmoothStep => (F32, Builder::smoothstep),
        Glsl::FaceForward => (F32, Builder::faceforward),
        Glsl::Refract => (F32, Builder::refract),
        _ => return None,
    })
}

impl Lowerer<'_> {
    pub fn extended(&mut self, shape: &Rc<Shape>, operands: &[u32]) -> Result<Item> {
        let ([set, number], operands) = split(operands)?;
        match self.outline.sets.get(&set).map(String::as_str) {
            Some("GLSL.std.450") => {}
            Some(name) => fail!("the instructions of {name} are not supported"),
            None => fail!("%{set} is not a set of instructions"),
        }
        let Some(function) = Glsl::from_u32(number) else {
            fail!("GLSL.std.450 has no instruction {number}")
        };
        let value = if let Some((operation, scalar)) = single_operation(function) {
            self.apply(operation, scalar, operands)?
        } else if let Some((scalar, function)) = unary(function) {
            let [x] = self.operands(operands, scalar)?;
            function(&mut self.builder, x)
        } else if let Some(function) = binary(function) {
            let [a, b] = self.operands(operands, F32)?;
            function(&mut self.builder, a, b)
        } else if let Some((scalar, function)) = ternary(function) {
            let [a, b, c] = self.operands(operands, scalar)?;
            function(&mut self.builder, a, b, c)
        } else {
            return self.irregular(function, shape, operands);
        };
        Ok(Item::Value(value))
    }

    /// The functions that take or give more than vectors of one type.
    fn irregular(&mut self, function: Glsl, shape: &Rc<Shape>, operands: &[Id]) -> Result<Item> {
        let value = match (function, operands) {
            (Glsl::Pow, &[x, y]) => self.power(x, y)?,
            (Glsl::Ldexp, &[x, exponent]) => {
                let x = self.operand_as(x, F32)?;
                let exponent = self.operand_as(exponent, I32)?;
                self.builder.ldexp(x, exponent)
            }
            (Glsl::Modf | Glsl::Frexp, &[x, pointer]) => {
                let [fraction, rest] = self.take_apart(function == Glsl::Modf, x)?;
                self.write(&self.pointer(pointer)?, &Item::Value(rest))?;
                fraction
            }
            (Glsl::ModfStruct | Glsl::FrexpStruct, &[x]) => {
                let parts = self.take_apart(function == Glsl::ModfStruct, x)?;
                return self.aggregate_of(shape, &parts);
            }
            (Glsl::Determinant, &[matrix]) => {
                let columns = self.columns(matrix)?;
                self.builder.determinant(&columns)
            }
            (Glsl::MatrixInverse, &[matrix]) => {
                let columns = self.columns(matrix)?;
                let inverse = self.builder.inverse(&columns);
                return self.aggregate_of(shape, &inverse);
            }
            (Glsl::InterpolateAtCentroid, &[input]) => {
                return self.interpolate(input, Point::Centroid);
            }
            (Glsl::InterpolateAtSample, &[input, sample]) => {
                let sample = self.operand(sample)?;
                return self.interpolate(input, Point::Sample(sample));
            }
            (Glsl::InterpolateAtOffset, &[input, offset]) => {
                let offset = self.operand_as(offset, F32)?;
                let sixteenths = self.builder.sixteenths(offset);
                return self.interpolate(input, Point::Offset(sixteenths));
            }
            _ => fail!("this {function:?} of GLSL.std.450 is not supported"),
        };
        Ok(Item::Value(value))
    }

    fn power(&mut self, x: Id, y: Id) -> Result<Value> {
        let base = self.operand_as(x, F32)?;
        if let Some(components) = self.item(y)?.components() {
            let exponents: Vec<f32> = components.iter().copied().map(f32::from_bits).collect();
            return Ok(self.builder.pow_by_constant(base, &exponents));
        }
        let exponent = self.operand_as(y, F32)?;
        Ok(self.builder.pow(base, exponent))
    }

    /// A float's fraction, and its whole part or else its exponent.
    fn take_apart(&mut self, wants_whole_part: bool, x: Id) -> Result<[Value; 2]> {
        let x = self.operand_as(x, F32)?;
        Ok(if wants_whole_part { self.builder.modf(x) } else { self.builder.frexp(x) })
    }
}
