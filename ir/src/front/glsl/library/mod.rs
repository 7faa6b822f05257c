//! What GLSL declares for every shader: its functions and its variables.

mod functions;
mod subgroup;
pub mod texture;
pub mod variables;

use super::types::Type;
use crate::{AtomicOp, Builder, Op, Scalar, Value};

#[derive(Clone, PartialEq)]
pub struct Signature {
    pub result: Type,
    pub parameters: Vec<(Direction, Type)>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    In,
    Out,
    InOut,
}

/// One form of a built-in function.
pub struct Overload {
    pub signature: Signature,
    pub meaning: Meaning,
}

#[derive(Clone)]
pub enum Meaning {
    Op(Op),
    /// A formula of the arguments, in which a matrix is its columns.
    Formula(fn(&mut Builder, &[Value]) -> Value),
    /// The same, giving the columns of a matrix, or a result and then the `out` parameters.
    Formulas(fn(&mut Builder, &[Value]) -> Vec<Value>),
    Power,
    /// A derivative. That in y has the other sign in OpenGL.
    Derivative(Op),
    Interpolate,
    Atomic(Atomic),
    Barrier,
    Fence,
    /// A barrier within a subgroup, whose one invocation need not wait for itself.
    Nothing,
    Emit,
    Cut,
    IsHelper,
    Texture(texture::Call),
}

#[derive(Clone, Copy)]
pub enum Atomic {
    Plain(AtomicOp),
    CompareExchange,
    /// OpenGL's atomic counters: what is added, and what is then added to the old value.
    Count(i32, i32),
}

/// A function's name, its signatures, and its meaning.
///
/// A signature is a result, a colon and parameters, and `|` separates several. `f`, `i`, `u` and
/// `b` are scalars, or with a digit vectors. In capitals they have any one width. `N` is any kind
/// of number, `Z` any integer and `T` anything, of that width. `M` is any matrix, `W` its
/// transpose, `C` its column and `R` its row, and `Q` is square. `-` is no result, `>` marks an
/// `out` parameter and `&` one that is also read.
type Row = (&'static str, &'static str, Meaning);

/// Every overload of a function that takes no texture.
pub fn overloads(name: &str) -> Vec<Overload> {
    let mut found: Vec<Overload> = Vec::new();
    let rows = functions::ROWS.iter().chain(subgroup::ROWS);
    for (_, signatures, meaning) in rows.filter(|row| row.0.split(' ').any(|own| own == name)) {
        for signature in signatures.split('|').flat_map(instances) {
            if found.iter().all(|earlier| earlier.signature != signature) {
                found.push(Overload { signature, meaning: meaning.clone() });
            }
        }
    }
    found
}

fn instances(pattern: &str) -> Vec<Signature> {
    let is_generic = pattern.contains(['N', 'Z', 'T', 'z']);
    let scalars = [Scalar::F32, Scalar::I32, Scalar::U32, Scalar::Bool];
    let heights = if pattern.contains('M') { 2..=4 } else { 2..=2 };
    let mut all = Vec::new();
    for &scalar in &scalars[..if is_generic { 4 } else { 1 }] {
        for width in 1..=4 {
            all.extend(heights.clone().filter_map(|rows| instance(pattern, scalar, width, rows)));
        }
    }
    all
}

fn instance(pattern: &str, generic: Scalar, width: u8, rows: u8) -> Option<Signature> {
    let matrix = |columns, rows| (width > 1).then_some(Type::Matrix { columns, rows });
    let ty = |code: &str| {
        let scalar = match code.as_bytes()[0].to_ascii_uppercase() {
            b'-' => return Some(Type::Void),
            b'M' => return matrix(width, rows),
            b'W' => return matrix(rows, width),
            b'Q' => return matrix(width, width),
            b'C' => return Some(Type::vector(Scalar::F32, rows)),
            b'F' | b'R' => Scalar::F32,
            b'I' => Scalar::I32,
            b'U' => Scalar::U32,
            b'B' => Scalar::Bool,
            b'N' if generic == Scalar::Bool => return None,
            b'Z' if !generic.is_integer() => return None,
            _ => generic,
        };
        let is_fixed = code.starts_with(|letter: char| letter.is_ascii_lowercase());
        Some(Type::vector(scalar, if is_fixed { code[1..].parse().unwrap_or(1) } else { width }))
    };
    let parameter = |code: &str| match code.split_at(1) {
        (">", code) => Some((Direction::Out, ty(code)?)),
        ("&", code) => Some((Direction::InOut, ty(code)?)),
        _ => Some((Direction::In, ty(code)?)),
    };
    let (result, parameters) = pattern.split_once(':')?;
    let parameters = parameters.split_whitespace().map(parameter).collect::<Option<_>>()?;
    Some(Signature { result: ty(result.trim())?, parameters })
}

/// What to call a built-in function that is out of scope.
pub fn refusal(name: &str) -> Option<&'static str> {
    const PREFIXES: [(&str, &str); 12] = [
        ("debugPrintf", "calls of `debugPrintfEXT`"),
        ("sparseTex", "sparse textures"),
        ("sparseImage", "sparse textures"),
        ("textureClampARB", "level-of-detail clamps"),
        ("rayQuery", "ray queries"),
        ("subgroupQuad", "subgroup operations on quads"),
        ("EmitStreamVertex", "geometry streams"),
        ("EndStreamPrimitive", "geometry streams"),
        ("packDouble", "64-bit floats"),
        ("unpackDouble", "64-bit floats"),
        ("beginInvocationInterlock", "fragment interlocks"),
        ("clockARB", "shader clocks"),
    ];
    PREFIXES.iter().find(|(prefix, _)| name.starts_with(prefix)).map(|&(_, feature)| feature)
}
