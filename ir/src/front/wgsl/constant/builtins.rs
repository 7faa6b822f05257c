//! Calls of built-in functions: finds the overload, and has naga or [`functions`] evaluate it.

use std::rc::Rc;

use naga::common::wgsl::TryToWgsl;
use naga::proc::OverloadSet;
use naga::{Expression, Literal, MathFunction, RelationalFunction, Scalar, UniqueArena};

use super::value::{self, Numbers, Pair, Type, Value};
use super::{Meaning, evaluator, functions};

/// What naga would make of a call with constant arguments.
#[derive(Clone, Copy, PartialEq)]
pub enum Evaluation {
    /// The right value, on every machine.
    Sound,
    /// A wrong value, one that depends on the host, or an error.
    Faulty,
    /// Code that computes it as the shader runs, or an error where that is too late.
    Missing,
}

const SOUND: &[MathFunction] = {
    use MathFunction::*;
    &[
        Abs,
        Clamp,
        Saturate,
        Radians,
        Degrees,
        Ceil,
        Floor,
        Round,
        Fract,
        Trunc,
        Sign,
        Step,
        Sqrt,
        InverseSqrt,
        Dot,
        Dot4I8Packed,
        Dot4U8Packed,
        Cross,
        Distance,
        Length,
        Normalize,
        FaceForward,
        Reflect,
        Refract,
        CountTrailingZeros,
        CountLeadingZeros,
        CountOneBits,
        ReverseBits,
        ExtractBits,
        InsertBits,
        FirstTrailingBit,
        FirstLeadingBit,
    ]
};

/// Those that naga takes from the host. Even `min` and `max` differ there, in the signs of zeros.
const FAULTY: &[MathFunction] = {
    use MathFunction::*;
    &[
        Sin, Cos, Tan, Asin, Acos, Atan, Atan2, Sinh, Cosh, Tanh, Asinh, Acosh, Atanh, Exp, Exp2,
        Log, Log2, Pow, Fma, Min, Max,
    ]
};

const MISSING: &[MathFunction] = {
    use MathFunction::*;
    &[
        Mix,
        SmoothStep,
        Ldexp,
        Modf,
        Frexp,
        Transpose,
        Determinant,
        QuantizeToF16,
        Pack4x8snorm,
        Pack4x8unorm,
        Pack2x16snorm,
        Pack2x16unorm,
        Pack2x16float,
        Pack4xI8,
        Pack4xU8,
        Pack4xI8Clamp,
        Pack4xU8Clamp,
        Unpack4x8snorm,
        Unpack4x8unorm,
        Unpack2x16snorm,
        Unpack2x16unorm,
        Unpack2x16float,
        Unpack4xI8,
        Unpack4xU8,
    ]
};

pub fn call<'t>(
    name: &str,
    template: &[Meaning<'t>],
    arguments: Vec<Value<'t>>,
) -> Option<(Value<'t>, Evaluation)> {
    let arguments: Vec<Numbers> =
        arguments.into_iter().map(Value::numbers).collect::<Option<_>>()?;
    let relation =
        |fun| evaluator::evaluate(&arguments, |it| Expression::Relational { fun, argument: it[0] });
    let (numbers, evaluation) = match (name, template, &arguments[..]) {
        ("bitcast", &[Meaning::Type(Type::Numbers(shape, scalar))], [operand])
            if operand.shape == shape =>
        {
            bitcast(operand.clone(), scalar?)?
        }
        ("select", [], [reject, accept, condition]) => (
            evaluator::select(reject.clone(), accept.clone(), condition.clone())?,
            Evaluation::Sound,
        ),
        ("all", [], [_]) => (relation(RelationalFunction::All)?, Evaluation::Sound),
        ("any", [], [_]) => (relation(RelationalFunction::Any)?, Evaluation::Sound),
        (_, [], _) => return mathematics(name, arguments),
        _ => return None,
    };
    Some((Value::Numbers(numbers), evaluation))
}

fn bitcast(operand: Numbers, target: Scalar) -> Option<(Numbers, Evaluation)> {
    let own = value::concrete(operand.scalar());
    // An abstract integer that is too large for an `i32` can still be cast to `u32`.
    let (operand, evaluation) = match operand.clone().convert(own) {
        Some(operand) => (operand, Evaluation::Missing),
        None if target == Scalar::U32 => (operand.convert(target)?, Evaluation::Faulty),
        None => return None,
    };
    let cast = |&part: &Literal| match part {
        Literal::F32(number) => value::from_bits(target, number.to_bits()),
        _ => value::from_bits(target, value::integer(part)? as u32),
    };
    Some((Numbers::vector(operand.parts.iter().map(cast))?, evaluation))
}

/// The arguments as the overload that suits them best takes them.
fn resolve(function: MathFunction, arguments: Vec<Numbers>) -> Option<Vec<Numbers>> {
    let types = UniqueArena::new();
    let mut overloads = function.overloads();
    if arguments.len() != function.argument_count() {
        return None;
    }
    for (position, argument) in arguments.iter().enumerate() {
        overloads = overloads.arg(position, &argument.ty(), &types);
    }
    if arguments.iter().any(|argument| !argument.scalar().is_abstract()) {
        overloads = overloads.concrete_only(&types);
    }
    if overloads.is_empty() {
        return None;
    }
    let parameters = overloads.most_preferred().arguments;
    let pairs = arguments.into_iter().zip(parameters);
    pairs.map(|(argument, ty)| argument.convert(ty.inner_with(&types).scalar()?)).collect()
}

fn mathematics<'t>(name: &str, arguments: Vec<Numbers>) -> Option<(Value<'t>, Evaluation)> {
    let lists =
        [(SOUND, Evaluation::Sound), (FAULTY, Evaluation::Faulty), (MISSING, Evaluation::Missing)];
    let (function, mut evaluation) = lists.into_iter().find_map(|(list, evaluation)| {
        Some((*list.iter().find(|it| it.try_to_wgsl() == Some(name))?, evaluation))
    })?;
    let arguments = resolve(function, arguments)?;
    // Nothing abstract can be left to run with the shader.
    if evaluation == Evaluation::Missing && arguments[0].scalar().is_abstract() {
        evaluation = Evaluation::Faulty;
    }
    if let MathFunction::Modf | MathFunction::Frexp = function {
        let concrete = arguments[0].clone().convert(Scalar::F32);
        let call = format!("{name}({})", concrete.as_ref().unwrap_or(&arguments[0]));
        let members = functions::split(function, &arguments[0])?;
        return Some((Value::Pair(Rc::new(Pair { members, call })), evaluation));
    }
    let numbers = if evaluation == Evaluation::Sound {
        evaluator::evaluate(&arguments, |it| {
            let [arg1, arg2, arg3] = [1, 2, 3].map(|position| it.get(position).copied());
            Expression::Math { fun: function, arg: it[0], arg1, arg2, arg3 }
        })?
    } else {
        functions::apply(function, &arguments)?
    };
    Some((Value::Numbers(numbers), evaluation))
}
