//! The built-in functions of constants. Those that are not exact come from the `libm` crate in
//! double precision, and never from the host's library.

use super::{Folding, Operand, component, each, exact, float_bits, product, truth};
use crate::front::glsl::types::Type;
use crate::{Op, Scalar};

/// The value of a call, unless only the shader can compute it.
pub fn call(name: &str, arguments: &[Operand]) -> Option<(Vec<u32>, Folding)> {
    let scalar = arguments.first()?.0.scalar()?;
    let bits: Vec<&[u32]> = arguments.iter().map(|argument| argument.1).collect();
    if let Some(value) = of_matrices(name, arguments) {
        return Some((value, Folding::Deferred));
    }
    let value = of_any_type(name, scalar, &bits).or_else(|| {
        let floats = |bits: &&[u32]| bits.iter().map(|&it| f32::from_bits(it)).collect();
        let floats: Vec<Vec<f32>> = bits.iter().map(floats).collect();
        let results = geometric(name, &floats).or_else(|| of_each_float(name, &floats))?;
        let are_floats = arguments.iter().all(|argument| argument.0.scalar() == Some(Scalar::F32));
        are_floats.then(|| results.into_iter().map(float_bits).collect())
    })?;
    let folding = match name {
        "min" | "max" | "abs" => Folding::Plain,
        "mix" | "smoothstep" => Folding::Deferred,
        _ if name.contains("BitsTo") => Folding::Deferred,
        _ => Folding::Elaborate,
    };
    Some((value, folding))
}

fn of_matrices(name: &str, arguments: &[Operand]) -> Option<Vec<u32>> {
    Some(match (name, arguments) {
        ("matrixCompMult", [(_, a), (_, b)]) => each(Op::Mul, Scalar::F32, a, b),
        ("outerProduct", [(_, column), (_, row)]) => product(column, row, 1),
        ("transpose", &[(&Type::Matrix { rows, .. }, bits)]) => {
            let rows = usize::from(rows);
            (0..rows).flat_map(|row| bits[row..].iter().step_by(rows)).copied().collect()
        }
        ("determinant", [(_, bits)]) => vec![float_bits(determinant(&columns(bits)))],
        ("inverse", [(_, bits)]) => {
            let matrix = columns(bits);
            let size = matrix.len();
            let element =
                |at: usize| cofactor(&matrix, at % size, at / size) / determinant(&matrix);
            (0..bits.len()).map(element).map(float_bits).collect()
        }
        _ => return None,
    })
}

fn columns(square: &[u32]) -> Vec<Vec<f32>> {
    let floats = |column: &[u32]| column.iter().map(|&bits| f32::from_bits(bits)).collect();
    square.chunks(square.len().isqrt()).map(floats).collect()
}

fn determinant(matrix: &[Vec<f32>]) -> f32 {
    let Some(first) = matrix.first() else { return 1.0 };
    first.iter().enumerate().map(|(row, element)| element * cofactor(matrix, 0, row)).sum()
}

fn cofactor(matrix: &[Vec<f32>], column: usize, row: usize) -> f32 {
    let mut rest = matrix.to_vec();
    rest.remove(column);
    for other in &mut rest {
        other.remove(row);
    }
    if (column + row).is_multiple_of(2) { determinant(&rest) } else { -determinant(&rest) }
}

fn of_any_type(name: &str, scalar: Scalar, arguments: &[&[u32]]) -> Option<Vec<u32>> {
    let map = |function: &dyn Fn(u32) -> u32| arguments[0].iter().map(|&it| function(it)).collect();
    let pairwise = |op| each(op, scalar, arguments[0], arguments[1]);
    Some(match name {
        "min" => pairwise(Op::Min),
        "max" => pairwise(Op::Max),
        "clamp" => each(Op::Min, scalar, &pairwise(Op::Max), arguments[2]),
        "lessThan" => pairwise(Op::Lt),
        "lessThanEqual" => pairwise(Op::Le),
        "greaterThan" => pairwise(Op::Gt),
        "greaterThanEqual" => pairwise(Op::Ge),
        "equal" => pairwise(Op::Eq),
        "notEqual" => pairwise(Op::Ne),
        "any" => vec![truth(arguments[0].contains(&u32::MAX))],
        "all" => vec![truth(!arguments[0].contains(&0))],
        "not" => map(&|bits| !bits),
        "abs" if scalar == Scalar::I32 => map(&|bits| (bits as i32).unsigned_abs()),
        "sign" if scalar == Scalar::I32 => map(&|bits| (bits as i32).signum() as u32),
        "isnan" => map(&|bits| component(Op::Ne, scalar, bits, bits)),
        "isinf" => map(&|bits| truth(exact(scalar, bits).is_infinite())),
        "bitCount" => map(&u32::count_ones),
        "bitfieldReverse" => map(&u32::reverse_bits),
        "findLSB" => map(&|bits| if bits == 0 { u32::MAX } else { bits.trailing_zeros() }),
        "findMSB" => map(&|bits| {
            let magnitude = if exact(scalar, bits) < 0.0 { !bits } else { bits };
            magnitude.checked_ilog2().unwrap_or(u32::MAX)
        }),
        _ if name.contains("BitsTo") => arguments[0].to_vec(),
        _ => return None,
    })
}

/// A scalar argument stands for a vector of itself.
fn of_each_float(name: &str, arguments: &[Vec<f32>]) -> Option<Vec<f32>> {
    let width = arguments.iter().map(Vec::len).max()?;
    let component = |position: usize| {
        let operands: Vec<f32> = arguments.iter().map(|it| it[position % it.len()]).collect();
        of_floats(name, &operands)
    };
    (0..width).map(component).collect()
}

fn of_floats(name: &str, operands: &[f32]) -> Option<f32> {
    Some(match (name, operands) {
        ("abs", &[x]) => x.abs(),
        ("sign", &[x]) => f32::from(x > 0.0) - f32::from(x < 0.0),
        ("floor", &[x]) => libm::floorf(x),
        ("ceil", &[x]) => libm::ceilf(x),
        ("trunc", &[x]) => libm::truncf(x),
        ("round" | "roundEven", &[x]) => libm::rintf(x),
        ("fract", &[x]) => x - libm::floorf(x),
        ("sqrt", &[x]) => x.sqrt(),
        ("inversesqrt", &[x]) => 1.0 / x.sqrt(),
        ("radians", &[x]) => x.to_radians(),
        ("degrees", &[x]) => x.to_degrees(),
        ("mod", &[x, 0.0]) => x,
        ("mod", &[x, y]) => x - libm::floorf(x / y) * y,
        ("step", &[edge, x]) => f32::from(edge <= x),
        ("fma", &[a, b, c]) => libm::fmaf(a, b, c),
        ("mix", &[a, b, t]) => a * (1.0 - t) + b * t,
        ("smoothstep", &[low, high, x]) => {
            let t = ((x - low) / (high - low)).clamp(0.0, 1.0);
            t * t * (3.0 - (t + t))
        }
        ("pow", &[x, y]) => libm::pow(x.into(), y.into()) as f32,
        ("atan", &[y, x]) => libm::atan2(y.into(), x.into()) as f32,
        (_, &[x]) => transcendental(name)?(x.into()) as f32,
        _ => return None,
    })
}

fn transcendental(name: &str) -> Option<fn(f64) -> f64> {
    Some(match name {
        "sin" => libm::sin,
        "cos" => libm::cos,
        "tan" => libm::tan,
        "asin" => libm::asin,
        "acos" => libm::acos,
        "atan" => libm::atan,
        "sinh" => libm::sinh,
        "cosh" => libm::cosh,
        "tanh" => libm::tanh,
        "asinh" => libm::asinh,
        "acosh" => libm::acosh,
        "atanh" => libm::atanh,
        "exp" => libm::exp,
        "exp2" => libm::exp2,
        "log" => libm::log,
        "log2" => libm::log2,
        _ => return None,
    })
}

fn dot(a: &[f32], b: &[f32]) -> f32 {
    a.iter().zip(b).fold(0.0, |sum, (a, b)| sum + a * b)
}

fn length(v: &[f32]) -> f32 {
    if let [only] = v { only.abs() } else { dot(v, v).sqrt() }
}

/// `a * p - b * q`.
fn difference(a: &[f32], p: f32, b: &[f32], q: f32) -> Vec<f32> {
    a.iter().zip(b).map(|(a, b)| a * p - b * q).collect()
}

fn geometric(name: &str, arguments: &[Vec<f32>]) -> Option<Vec<f32>> {
    Some(match (name, arguments) {
        ("dot", [a, b]) => vec![dot(a, b)],
        ("length", [v]) => vec![length(v)],
        ("distance", [a, b]) => vec![length(&difference(a, 1.0, b, 1.0))],
        ("normalize", [v]) => v.iter().map(|component| component / length(v)).collect(),
        ("cross", [a, b]) => {
            [(1, 2), (2, 0), (0, 1)].map(|(i, j)| a[i] * b[j] - a[j] * b[i]).into()
        }
        ("reflect", [incident, normal]) => {
            difference(incident, 1.0, normal, 2.0 * dot(normal, incident))
        }
        ("refract", [incident, normal, ratio]) => {
            let cosine = dot(normal, incident);
            let k = 1.0 - ratio[0] * ratio[0] * (1.0 - cosine * cosine);
            if k < 0.0 {
                return Some(vec![0.0; incident.len()]);
            }
            difference(incident, ratio[0], normal, ratio[0] * cosine + k.sqrt())
        }
        ("faceforward", [normal, incident, reference]) => {
            let sign = if dot(incident, reference) < 0.0 { 1.0 } else { -1.0 };
            normal.iter().map(|component| component * sign).collect()
        }
        _ => return None,
    })
}
