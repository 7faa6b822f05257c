//! The table of intrinsics that compute with numbers: their types, their values for constants, and
//! their code.

use super::fold;
use super::types::Base;
use crate::{Builder, Op, Scalar, Value};

pub struct Intrinsic {
    pub name: &'static str,
    pub operands: &'static [Operand],
    pub takes: Takes,
    pub gives: Gives,
    /// How the result is found, if there is one.
    pub result: Option<Form>,
    /// How each `out` parameter is found.
    pub outputs: &'static [Form],
}

/// The shape of an operand.
#[derive(Clone, Copy, PartialEq)]
pub enum Operand {
    /// The largest that all such operands can give.
    Shared,
    /// The same, but not a matrix.
    Vector,
    /// The largest square matrix that it can give.
    Square,
    /// A scalar, and nothing that converts to one.
    Scalar,
    Width(u8),
}

/// The numbers that an intrinsic works on. Others are converted.
#[derive(Clone, Copy, PartialEq)]
pub enum Takes {
    Float,
    Number,
    Integer,
    Uint,
    Bool,
    /// Floats and integers of 32 bits. Others are refused.
    Word,
}

#[derive(Clone, Copy)]
pub enum Gives {
    /// The first operand's type.
    Same,
    /// Its shape, with this base.
    Each(Base),
    /// Its base, with this width.
    Width(u8),
    Fixed(Base, u8),
}

pub type Emit = fn(&mut Builder, &[Value]) -> Value;

#[derive(Clone, Copy)]
pub enum Form {
    Op(Op),
    /// A function of each component.
    Each(fn(&[f64]) -> f64, Emit),
    /// A function of whole vectors: the rows of all operands.
    Whole(fn(&[&[f64]]) -> Vec<f64>, Emit),
    /// The same bits as the result's type.
    Bitcast,
    /// `pow`, whose code depends on the exponent.
    Power,
}

impl Form {
    /// One component of the result, for all but [`Form::Whole`].
    pub fn fold(self, from: Scalar, to: Scalar, operands: &[f64]) -> Option<f64> {
        Some(match self {
            Self::Op(op @ Op::FirstBitHigh) => {
                fold::convert(from, to, fold::apply(op, from, operands)?)
            }
            Self::Op(op) => fold::apply(op, from, operands)?,
            Self::Each(function, _) => fold::canonical(function(operands)),
            Self::Whole(..) => return None,
            Self::Bitcast => fold::from_bits(to, fold::to_bits(from, operands[0])),
            Self::Power => fold::canonical(libm::pow(operands[0], operands[1])),
        })
    }
}

pub fn find(name: &str) -> Option<&'static Intrinsic> {
    INTRINSICS.iter().find(|intrinsic| intrinsic.name == name)
}

impl Intrinsic {
    const fn new(name: &'static str, operands: &'static [Operand], result: Form) -> Self {
        let (takes, gives) = (Takes::Float, Gives::Same);
        Self { name, operands, takes, gives, result: Some(result), outputs: &[] }
    }

    const fn takes(self, takes: Takes) -> Self {
        Self { takes, ..self }
    }

    const fn gives(self, gives: Gives) -> Self {
        Self { gives, ..self }
    }

    const fn outputs(self, outputs: &'static [Form]) -> Self {
        Self { outputs, ..self }
    }
}

const ONE: &[Operand] = &[Operand::Shared];
const TWO: &[Operand] = &[Operand::Shared; 2];
const THREE: &[Operand] = &[Operand::Shared; 3];

const fn op(name: &'static str, operands: &'static [Operand], op: Op) -> Intrinsic {
    Intrinsic::new(name, operands, Form::Op(op))
}

const fn bitcast(name: &'static str, to: Base) -> Intrinsic {
    Intrinsic::new(name, ONE, Form::Bitcast).takes(Takes::Word).gives(Gives::Each(to))
}

/// An intrinsic that the builder has under the same name, with its value for constants.
macro_rules! library {
    ($name:ident, $operands:expr, $form:ident, |$($operand:ident),*| $value:expr) => {
        Intrinsic::new(stringify!($name), $operands, Form::$form(
            |operands| {
                let mut operands = operands.iter().copied();
                $(let $operand = operands.next().unwrap_or_default();)*
                $value
            },
            |builder, operands| {
                let mut operands = operands.iter().copied();
                $(let $operand = operands.next().unwrap_or(Value(0));)*
                builder.$name($($operand),*)
            },
        ))
    };
}

const INTRINSICS: &[Intrinsic] = {
    use Form::{Each, Whole};
    use Operand::{Square, Vector, Width};
    const BOOLS: Gives = Gives::Each(Base::Bool);
    const SCALAR: Gives = Gives::Width(1);
    &[
        op("abs", ONE, Op::Abs).takes(Takes::Number),
        op("ceil", ONE, Op::Ceil),
        op("cos", ONE, Op::Cos),
        op("countbits", ONE, Op::CountBits).takes(Takes::Uint),
        op("ddx", ONE, Op::DdxCoarse),
        op("ddx_coarse", ONE, Op::DdxCoarse),
        op("ddx_fine", ONE, Op::DdxFine),
        op("ddy", ONE, Op::DdyCoarse),
        op("ddy_coarse", ONE, Op::DdyCoarse),
        op("ddy_fine", ONE, Op::DdyFine),
        op("exp2", ONE, Op::Exp2),
        op("f16tof32", ONE, Op::F16ToF32).takes(Takes::Uint).gives(Gives::Each(Base::Float)),
        op("f32tof16", ONE, Op::F32ToF16).gives(Gives::Each(Base::Uint)),
        op("firstbithigh", ONE, Op::FirstBitHigh)
            .takes(Takes::Integer)
            .gives(Gives::Each(Base::Uint)),
        op("firstbitlow", ONE, Op::FirstBitLow).takes(Takes::Uint),
        op("floor", ONE, Op::Floor),
        op("fmod", TWO, Op::Rem),
        op("frac", ONE, Op::Fract),
        op("log2", ONE, Op::Log2),
        op("mad", THREE, Op::Mad).takes(Takes::Number),
        op("max", TWO, Op::Max).takes(Takes::Number),
        op("min", TWO, Op::Min).takes(Takes::Number),
        op("rcp", ONE, Op::Rcp),
        op("reversebits", ONE, Op::ReverseBits).takes(Takes::Uint),
        op("round", ONE, Op::Round),
        op("rsqrt", ONE, Op::Rsqrt),
        op("saturate", ONE, Op::Saturate),
        op("sin", ONE, Op::Sin),
        op("sqrt", ONE, Op::Sqrt),
        op("trunc", ONE, Op::Trunc),
        bitcast("asfloat", Base::Float),
        bitcast("asint", Base::Int),
        bitcast("asuint", Base::Uint),
        library!(acos, ONE, Each, |x| libm::acos(x)),
        library!(asin, ONE, Each, |x| libm::asin(x)),
        library!(atan, ONE, Each, |x| libm::atan(x)),
        library!(atan2, TWO, Each, |y, x| libm::atan2(y, x)),
        library!(clamp, THREE, Each, |x, low, high| x.max(low).min(high)).takes(Takes::Number),
        library!(cosh, ONE, Each, |x| libm::cosh(x)),
        library!(degrees, ONE, Each, |x| x.to_degrees()),
        library!(exp, ONE, Each, |x| libm::exp(x)),
        library!(fwidth, ONE, Each, |_x| 0.0),
        library!(isinf, ONE, Each, |x| (x as f32).is_infinite().into()).gives(BOOLS),
        library!(isnan, ONE, Each, |x| x.is_nan().into()).gives(BOOLS),
        library!(ldexp, TWO, Each, |x, exponent| x * libm::exp2(exponent)),
        library!(lerp, THREE, Each, |a, b, t| a + t * (b - a)),
        library!(log, ONE, Each, |x| libm::log(x)),
        library!(log10, ONE, Each, |x| libm::log10(x)),
        library!(radians, ONE, Each, |x| x.to_radians()),
        library!(sign, ONE, Each, |x| f64::from(x > 0.0) - f64::from(x < 0.0))
            .takes(Takes::Number)
            .gives(Gives::Each(Base::Int)),
        library!(sinh, ONE, Each, |x| libm::sinh(x)),
        library!(smoothstep, THREE, Each, |low, high, x| smoothstep((x - low) / (high - low))),
        library!(step, TWO, Each, |edge, x| (x >= edge).into()),
        library!(tan, ONE, Each, |x| libm::tan(x)),
        library!(tanh, ONE, Each, |x| libm::tanh(x)),
        library!(cross, &[Width(3); 2], Whole, |a, b| {
            [(1, 2), (2, 0), (0, 1)].map(|(i, j)| a[i] * b[j] - a[j] * b[i]).into()
        }),
        library!(distance, &[Vector; 2], Whole, |a, b| vec![length(&mix(a, 1.0, b, -1.0))])
            .gives(SCALAR),
        library!(faceforward, &[Vector; 3], Whole, |normal, incident, reference| {
            scale(normal, if dot(incident, reference) < 0.0 { 1.0 } else { -1.0 })
        }),
        library!(length, &[Vector], Whole, |v| vec![length(v)]).gives(SCALAR),
        library!(normalize, &[Vector], Whole, |v| scale(v, 1.0 / length(v))),
        library!(reflect, &[Vector; 2], Whole, |i, n| mix(i, 1.0, n, -2.0 * dot(i, n))),
        library!(refract, &[Vector, Vector, Width(1)], Whole, |i, n, ratio| refract(
            i, n, ratio[0]
        )),
        Intrinsic::new("pow", TWO, Form::Power),
        Intrinsic::new("isfinite", ONE, Each(|x| (x[0] as f32).is_finite().into(), is_finite))
            .gives(BOOLS),
        Intrinsic::new("modf", ONE, Each(|x| x[0].fract(), |b, x| b.modf(x[0])[0]))
            .outputs(&[Form::Op(Op::Trunc)]),
        Intrinsic::new("frexp", ONE, Each(|x| libm::frexp(x[0]).0.abs(), mantissa))
            .outputs(&[Each(|x| libm::frexp(x[0]).1.into(), |b, x| b.frexp(x[0])[1])]),
        Intrinsic { result: None, ..op("sincos", ONE, Op::Sin) }
            .outputs(&[Form::Op(Op::Sin), Form::Op(Op::Cos)]),
        Intrinsic::new("all", ONE, ALL).takes(Takes::Bool).gives(SCALAR),
        Intrinsic::new("any", ONE, ANY).takes(Takes::Bool).gives(SCALAR),
        Intrinsic::new("determinant", &[Square], DETERMINANT).gives(SCALAR),
        Intrinsic::new("dst", &[Width(4); 2], DISTANCE_VECTOR).takes(Takes::Number),
        Intrinsic::new("lit", &[Operand::Scalar; 3], Whole(fold_lighting, lighting))
            .gives(Gives::Width(4)),
        Intrinsic::new("msad4", &[Operand::Scalar, Width(2), Width(4)], Whole(fold_msad, msad))
            .takes(Takes::Uint)
            .gives(Gives::Width(4)),
        Intrinsic::new("D3DCOLORtoUBYTE4", &[Width(4)], COLOR_BYTES)
            .gives(Gives::Fixed(Base::Int, 4)),
    ]
};

fn dot(a: &[f64], b: &[f64]) -> f64 {
    fold::dot(Scalar::F32, a, b)
}

fn length(v: &[f64]) -> f64 {
    dot(v, v).sqrt()
}

fn scale(v: &[f64], factor: f64) -> Vec<f64> {
    v.iter().map(|x| x * factor).collect()
}

fn mix(a: &[f64], a_weight: f64, b: &[f64], b_weight: f64) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a * a_weight + b * b_weight).collect()
}

fn smoothstep(t: f64) -> f64 {
    let t = if t > 0.0 { t.min(1.0) } else { 0.0 };
    t * t * (3.0 - 2.0 * t)
}

fn refract(incident: &[f64], normal: &[f64], ratio: f64) -> Vec<f64> {
    let cosine = dot(incident, normal);
    match 1.0 - ratio * ratio * (1.0 - cosine * cosine) {
        ..0.0 => vec![0.0; incident.len()],
        k => mix(incident, ratio, normal, -(ratio * cosine + k.sqrt())),
    }
}

fn is_finite(builder: &mut Builder, x: &[Value]) -> Value {
    let operands = [builder.apply(Op::Abs, x), builder.f32(f32::INFINITY)];
    builder.apply(Op::Lt, &operands)
}

/// fxc's mantissa has no sign.
fn mantissa(builder: &mut Builder, x: &[Value]) -> Value {
    let [signed, _] = builder.frexp(x[0]);
    builder.apply(Op::Abs, &[signed])
}

fn reduce(builder: &mut Builder, op: Op, rows: &[Value]) -> Value {
    let each: Vec<Value> = rows.iter().map(|&row| builder.apply(op, &[row])).collect();
    let each = builder.compose(&each);
    builder.apply(op, &[each])
}

const ALL: Form = Form::Whole(
    |rows| vec![rows.concat().iter().all(|&x| x != 0.0).into()],
    |builder, rows| reduce(builder, Op::All, rows),
);

pub const ANY: Form = Form::Whole(
    |rows| vec![rows.concat().iter().any(|&x| x != 0.0).into()],
    |builder, rows| reduce(builder, Op::Any, rows),
);

const DETERMINANT: Form =
    Form::Whole(|rows| vec![determinant(rows)], |builder, rows| builder.determinant(rows));

fn determinant(rows: &[&[f64]]) -> f64 {
    let term = |row: usize| {
        let others = rows.iter().enumerate().filter(|(other, _)| *other != row);
        let minor: Vec<&[f64]> = others.map(|(_, other)| &other[1..]).collect();
        [1.0, -1.0][row % 2] * rows[row][0] * determinant(&minor)
    };
    if rows.is_empty() { 1.0 } else { (0..rows.len()).map(term).sum() }
}

const DISTANCE_VECTOR: Form = Form::Whole(
    |v| vec![1.0, v[0][1] * v[1][1], v[0][2], v[1][3]],
    |builder, v| {
        let (scalar, product) = (builder.type_of(v[0]).scalar, builder.apply(Op::Mul, v));
        let one = builder.literal(scalar.vector(1), fold::to_bits(scalar, 1.0));
        let [y, z, w] = [(product, 1), (v[0], 2), (v[1], 3)].map(|(v, c)| builder.swizzle(v, &[c]));
        builder.compose(&[one, y, z, w])
    },
);

const COLOR_SCALE: f32 = 255.001_95;

const COLOR_BYTES: Form = Form::Whole(
    |v| [2, 1, 0, 3].map(|c| f64::from((v[0][c] * f64::from(COLOR_SCALE)) as i32)).into(),
    |builder, v| {
        let operands = [builder.swizzle(v[0], &[2, 1, 0, 3]), builder.f32(COLOR_SCALE)];
        builder.apply(Op::Mul, &operands)
    },
);

fn fold_lighting(operands: &[&[f64]]) -> Vec<f64> {
    let [light, half, exponent] = [0, 1, 2].map(|position| operands[position][0]);
    let specular = if light >= 0.0 && half >= 0.0 { libm::pow(half, exponent) } else { 0.0 };
    vec![1.0, light.max(0.0), specular, 1.0]
}

fn lighting(builder: &mut Builder, operands: &[Value]) -> Value {
    let (zero, one) = (builder.f32(0.0), builder.f32(1.0));
    let faces = [0, 1].map(|position| builder.apply(Op::Ge, &[operands[position], zero]));
    let choice = [builder.apply(Op::And, &faces), builder.pow(operands[1], operands[2]), zero];
    let (diffuse, specular) =
        (builder.apply(Op::Max, &[operands[0], zero]), builder.apply(Op::Select, &choice));
    builder.compose(&[one, diffuse, specular, one])
}

fn fold_msad(operands: &[&[f64]]) -> Vec<f64> {
    let reference = (operands[0][0] as u32).to_le_bytes();
    let source = [0, 1].map(|word| (operands[1][word] as u32).to_le_bytes()).concat();
    let sum = |(window, &start): (&[u8], &f64)| {
        let counted = reference.iter().zip(window).filter(|(reference, _)| **reference != 0);
        counted.fold(start as u32, |sum, (a, b)| sum.wrapping_add(a.abs_diff(*b).into())).into()
    };
    source.windows(4).zip(operands[2]).map(sum).collect()
}

/// The sums of the differences between the reference's bytes, unless zero, and four windows.
fn msad(builder: &mut Builder, operands: &[Value]) -> Value {
    let byte = |builder: &mut Builder, words: Value, position: u8| {
        let word = builder.swizzle(words, &[position / 4]);
        let operands = [word, builder.u32(u32::from(position % 4) * 8), builder.u32(8)];
        builder.apply(Op::ExtractBits, &operands)
    };
    (0..4).fold(operands[2], |sums, position| {
        let window = [0, 1, 2, 3].map(|shift| byte(builder, operands[1], position + shift));
        let pair = [byte(builder, operands[0], position), builder.compose(&window)];
        let ordered = [Op::Max, Op::Min].map(|op| builder.apply(op, &pair));
        let (difference, one) = (builder.apply(Op::Sub, &ordered), builder.u32(1));
        let counts = builder.apply(Op::Min, &[pair[0], one]);
        builder.apply(Op::Mad, &[difference, counts, sums])
    })
}
