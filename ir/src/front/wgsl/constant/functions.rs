//! The built-in functions that naga lacks or takes from the host, for arguments of the right types.
//!
//! Transcendental functions come from the `libm` crate. The others round after each step, as they
//! do when the shader runs.

use std::ops::{Add, Div, Mul, Sub};

use naga::{Literal, MathFunction as F, Scalar};

use super::value::{Numbers, Shape, float, integer};

/// An `f32` or an abstract float.
#[derive(Clone, Copy)]
struct Real {
    number: f64,
    is_abstract: bool,
}

impl Real {
    fn new(literal: Literal) -> Option<Self> {
        Some(Self { number: float(literal)?, is_abstract: literal.scalar().is_abstract() })
    }

    /// The number of this type that is nearest to another.
    fn like(self, number: f64) -> Self {
        Self { number: if self.is_abstract { number } else { (number as f32).into() }, ..self }
    }

    /// WGSL has no constant that is not finite.
    fn literal(self) -> Option<Literal> {
        let Self { number, is_abstract } = self;
        let literal =
            if is_abstract { Literal::AbstractFloat(number) } else { Literal::F32(number as f32) };
        number.is_finite().then_some(literal)
    }
}

macro_rules! operators {
    ($($operator:ident::$method:ident),*) => {$(
        impl $operator for Real {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                self.like(self.number.$method(other.number))
            }
        }
    )*};
}

operators!(Add::add, Sub::sub, Mul::mul, Div::div);

pub fn apply(function: F, arguments: &[Numbers]) -> Option<Numbers> {
    let first = &arguments[0];
    match (function, first.shape) {
        (F::Transpose, Shape::Matrix { columns, rows }) => {
            let row = |row| first.parts.iter().copied().skip(row).step_by(rows as usize);
            let parts = (0..rows as usize).flat_map(row).collect();
            Some(Numbers { shape: Shape::Matrix { columns: rows, rows: columns }, parts })
        }
        (F::Determinant, Shape::Matrix { rows, .. }) => {
            let parts: Vec<Real> =
                first.parts.iter().map(|&it| Real::new(it)).collect::<Option<_>>()?;
            let columns: Vec<&[Real]> = parts.chunks(rows as usize).collect();
            let all_rows: Vec<usize> = (0..columns.len()).collect();
            minor(&columns, &all_rows).literal().map(Numbers::from)
        }
        (F::Pack4x8snorm | F::Pack2x16snorm, _) => pack_normalised(first, -1.0),
        (F::Pack4x8unorm | F::Pack2x16unorm, _) => pack_normalised(first, 0.0),
        (F::Pack2x16float, _) => pack(first, |part| half_bits(part).map(i64::from)),
        (F::Pack4xI8 | F::Pack4xU8, _) => pack(first, integer),
        (F::Pack4xI8Clamp, _) => pack(first, |part| Some(integer(part)?.clamp(-128, 127))),
        (F::Pack4xU8Clamp, _) => pack(first, |part| Some(integer(part)?.min(255))),
        (F::Unpack4x8snorm, _) => unpack(first, 8, |code| normalised(code as i8 as f32, 127.0)),
        (F::Unpack4x8unorm, _) => unpack(first, 8, |code| normalised(code as u8 as f32, 255.0)),
        (F::Unpack2x16snorm, _) => {
            unpack(first, 16, |code| normalised(code as i16 as f32, 32767.0))
        }
        (F::Unpack2x16unorm, _) => {
            unpack(first, 16, |code| normalised(code as u16 as f32, 65535.0))
        }
        (F::Unpack2x16float, _) => unpack(first, 16, |code| from_half(code as u16)),
        (F::Unpack4xI8, _) => unpack(first, 8, |code| Some(Literal::I32((code as i8).into()))),
        (F::Unpack4xU8, _) => unpack(first, 8, |code| Some(Literal::U32(code & 255))),
        _ => Numbers::vector((0..first.parts.len()).map(|component| {
            // The last argument of `mix` may be one scalar for all components.
            let parts = arguments.iter().map(|it| it.parts[component % it.parts.len()]);
            of_components(function, &parts.collect::<Vec<_>>())
        })),
    }
}

fn of_components(function: F, arguments: &[Literal]) -> Option<Literal> {
    match (function, arguments) {
        (F::Min, &[a, b]) => Some(if b < a { b } else { a }),
        (F::Max, &[a, b]) => Some(if b > a { b } else { a }),
        (F::QuantizeToF16, &[x]) => from_half(half_bits(x)?),
        (F::Ldexp, &[x, exponent]) => {
            let x = Real::new(x)?;
            let greatest = if x.is_abstract { 1024 } else { 128 };
            let exponent = integer(exponent).filter(|&it| it <= greatest)?.max(-4096);
            x.like(libm::ldexp(x.number, exponent as i32)).literal()
        }
        _ => {
            let reals: Vec<Real> =
                arguments.iter().map(|&it| Real::new(it)).collect::<Option<_>>()?;
            of_reals(function, &reals)?.literal()
        }
    }
}

fn of_reals(function: F, arguments: &[Real]) -> Option<Real> {
    Some(match (function, arguments) {
        (_, &[x]) => match in_32_bits(function).filter(|_| !x.is_abstract) {
            Some(narrow) => x.like(narrow(x.number as f32).into()),
            None => x.like(transcendental(function)?(x.number)),
        },
        (F::Atan2, &[y, x]) if y.is_abstract => y.like(libm::atan2(y.number, x.number)),
        (F::Atan2, &[y, x]) => y.like(libm::atan2f(y.number as f32, x.number as f32).into()),
        (F::Pow, &[x, y]) if x.number > 0.0 || (x.number == 0.0 && y.number != 0.0) => {
            x.like(libm::pow(x.number, y.number))
        }
        (F::Fma, &[a, b, c]) if a.is_abstract => a.like(libm::fma(a.number, b.number, c.number)),
        (F::Fma, &[a, b, c]) => {
            a.like(libm::fmaf(a.number as f32, b.number as f32, c.number as f32).into())
        }
        (F::Mix, &[a, b, t]) => a * (t.like(1.0) - t) + b * t,
        (F::SmoothStep, &[low, high, x]) if low.number != high.number => {
            let t = x.like(((x - low) / (high - low)).number.clamp(0.0, 1.0));
            t * t * (t.like(3.0) - (t + t))
        }
        _ => return None,
    })
}

/// Most results for an `f32` are rounded from 64 bits. These agree more often with what glibc gives,
/// and so with pictures that were made when naga evaluated them.
fn in_32_bits(function: F) -> Option<fn(f32) -> f32> {
    Some(match function {
        F::Acos => libm::acosf,
        F::Atan => libm::atanf,
        F::Sinh => libm::sinhf,
        F::Cosh => libm::coshf,
        F::Tanh => libm::tanhf,
        F::Atanh => libm::atanhf,
        _ => return None,
    })
}

fn transcendental(function: F) -> Option<fn(f64) -> f64> {
    Some(match function {
        F::Sin => libm::sin,
        F::Cos => libm::cos,
        F::Tan => libm::tan,
        F::Asin => libm::asin,
        F::Acos => libm::acos,
        F::Atan => libm::atan,
        F::Sinh => libm::sinh,
        F::Cosh => libm::cosh,
        F::Tanh => libm::tanh,
        F::Asinh => libm::asinh,
        F::Acosh => libm::acosh,
        F::Atanh => libm::atanh,
        F::Exp => libm::exp,
        F::Exp2 => libm::exp2,
        F::Log => libm::log,
        F::Log2 => libm::log2,
        _ => return None,
    })
}

/// The determinant of some rows, expanded along the first column.
fn minor(columns: &[&[Real]], rows: &[usize]) -> Real {
    if let [row] = *rows {
        return columns[0][row];
    }
    let term = |position: usize| {
        let others = [&rows[..position], &rows[position + 1..]].concat();
        columns[0][rows[position]] * minor(&columns[1..], &others)
    };
    (1..rows.len())
        .fold(term(0), |sum, at| if at % 2 == 0 { sum + term(at) } else { sum - term(at) })
}

/// The members of what `modf` or `frexp` gives.
pub fn split(function: F, argument: &Numbers) -> Option<[(&'static str, Numbers); 2]> {
    let split = |&part: &Literal| {
        let x = Real::new(part)?;
        if function == F::Modf {
            let whole = x.like(libm::trunc(x.number));
            return Some([(x - whole).literal()?, whole.literal()?]);
        }
        let (fraction, power) = libm::frexp(x.number);
        let power =
            if x.is_abstract { Literal::AbstractInt(power.into()) } else { Literal::I32(power) };
        Some([x.like(fraction).literal()?, power])
    };
    let member = |at: usize| Numbers::vector(argument.parts.iter().map(|it| Some(split(it)?[at])));
    Some([("fract", member(0)?), (if function == F::Modf { "whole" } else { "exp" }, member(1)?)])
}

/// One word of the low bits of each component's code, the first lowest.
fn pack(vector: &Numbers, code: impl Fn(Literal) -> Option<i64>) -> Option<Numbers> {
    let width = 32 / vector.parts.len();
    let mut word = 0;
    for &part in vector.parts.iter().rev() {
        word = word << width | code(part)? as u32 & ((1 << width) - 1);
    }
    Some(Literal::U32(word).into())
}

/// `least` is 0, or -1 for signed codes.
fn pack_normalised(vector: &Numbers, least: f32) -> Option<Numbers> {
    let magnitude_bits = 32 / vector.parts.len() - usize::from(least < 0.0);
    let greatest = ((1 << magnitude_bits) - 1) as f32;
    pack(vector, |part| {
        Some(libm::floorf((float(part)? as f32).clamp(least, 1.0) * greatest + 0.5) as i64)
    })
}

/// `decode` is given each field in the low bits of a word.
fn unpack(word: &Numbers, width: usize, decode: fn(u32) -> Option<Literal>) -> Option<Numbers> {
    let word = integer(word.parts[0])? as u32;
    Numbers::vector((0..32).step_by(width).map(|shift| decode(word >> shift)))
}

fn normalised(code: f32, greatest: f32) -> Option<Literal> {
    Some(Literal::F32((code / greatest).max(-1.0)))
}

/// The nearest half float, if that is finite.
fn half_bits(x: Literal) -> Option<u16> {
    match Numbers::from(x).cast(Scalar::F16)?.parts[0] {
        Literal::F16(half) if half.is_finite() => Some(half.to_bits()),
        _ => None,
    }
}

fn from_half(bits: u16) -> Option<Literal> {
    let fraction = f32::from(bits & 0x3ff);
    let magnitude = match i32::from(bits >> 10 & 31) {
        0 => libm::ldexpf(fraction, -24),
        31 => return None,
        exponent => libm::ldexpf(1024.0 + fraction, exponent - 25),
    };
    Some(Literal::F32(if bits & 0x8000 == 0 { magnitude } else { -magnitude }))
}
