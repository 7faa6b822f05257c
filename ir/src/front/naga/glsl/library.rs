//! The types and functions of GLSL that naga lacks, as structures and prototypes.

use rustc_hash::FxHashSet;

use super::{Name, PREFIX};
use crate::front::naga::intrinsic::{Function, Intrinsic, Operand};
use crate::front::naga::program::Role;
use crate::{Dimension, Op, Scalar};

const DIMENSIONS: [(&str, Dimension); 10] = [
    ("Buffer", Dimension::Buffer),
    ("1D", Dimension::D1),
    ("1DArray", Dimension::D1Array),
    ("2D", Dimension::D2),
    ("2DArray", Dimension::D2Array),
    ("2DMS", Dimension::D2Multisampled),
    ("2DMSArray", Dimension::D2MultisampledArray),
    ("3D", Dimension::D3),
    ("Cube", Dimension::Cube),
    ("CubeArray", Dimension::CubeArray),
];

#[derive(Clone, Copy, PartialEq)]
enum Class {
    Sampler,
    Combined,
    Shadow,
    Texture,
    Image,
    Attachment,
}

/// A type of texture or sampler.
#[derive(Clone, Copy)]
pub struct Opaque {
    class: Class,
    dimension: Dimension,
    scalar: Scalar,
}

impl Opaque {
    pub fn named(name: &str) -> Option<Self> {
        let scalars = [("", Scalar::F32), ("i", Scalar::I32), ("u", Scalar::U32)];
        scalars.into_iter().find_map(|(prefix, scalar)| {
            let (class, dimension) = match name.strip_prefix(prefix)? {
                "sampler" | "samplerShadow" if prefix.is_empty() => (Class::Sampler, "2D"),
                "subpassInput" => (Class::Attachment, "2D"),
                "subpassInputMS" => (Class::Attachment, "2DMS"),
                rest if let Some(rest) = rest.strip_prefix("sampler") => {
                    match rest.strip_suffix("Shadow") {
                        Some(rest) if prefix.is_empty() => (Class::Shadow, rest),
                        _ => (Class::Combined, rest),
                    }
                }
                rest if let Some(rest) = rest.strip_prefix("texture") => (Class::Texture, rest),
                rest => (Class::Image, rest.strip_prefix("image")?),
            };
            let &(_, dimension) = DIMENSIONS.iter().find(|(known, _)| *known == dimension)?;
            Some(Self { class, dimension, scalar })
        })
    }

    pub fn role(self) -> Role {
        match self.class {
            Class::Sampler => Role::Sampler,
            Class::Attachment => Role::Attachment(self.dimension, self.scalar),
            _ => Role::Texture(self.dimension, self.scalar),
        }
    }

    fn has_levels(self) -> bool {
        self.dimension != Dimension::Buffer
            && !self.dimension.is_multisampled()
            && self.class != Class::Image
    }
}

fn vector(scalar: Scalar, width: u8) -> String {
    let (single, prefix) = match scalar {
        Scalar::F32 => ("float", ""),
        Scalar::I32 => ("int", "i"),
        Scalar::U32 => ("uint", "u"),
        Scalar::Bool => ("bool", "b"),
    };
    if width == 1 { single.into() } else { format!("{prefix}vec{width}") }
}

/// A function of every width. In its signature, `F`, `I` and `U` are vectors of floats, signed
/// and unsigned integers, and `M` is any matrix.
type Generic = (&'static str, &'static str, &'static str, Function);

static GENERIC: [Generic; 12] = {
    use naga::MathFunction::{CountOneBits, Frexp, Modf};
    [
        ("F", "modf", "F, out F", Function::Math(Modf)),
        ("F", "frexp", "F, out I", Function::Math(Frexp)),
        ("I", "bitCount", "I", Function::Math(CountOneBits)),
        ("I", "bitCount", "U", Function::Math(CountOneBits)),
        ("U", "uaddCarry", "U, U, out U", Function::Extended(Op::Add, Op::Carry)),
        ("U", "usubBorrow", "U, U, out U", Function::Extended(Op::Sub, Op::Borrow)),
        ("void", "umulExtended", "U, U, out U, out U", Function::Extended(Op::Mul, Op::MulHigh)),
        ("void", "imulExtended", "I, I, out I, out I", Function::Extended(Op::Mul, Op::MulHigh)),
        ("M", "matrixCompMult", "M, M", Function::Apply(Op::Mul)),
        ("F", "interpolateAtCentroid", "F", Function::AtCentroid),
        ("F", "interpolateAtSample", "F, int", Function::AtSample),
        ("F", "interpolateAtOffset", "F, vec2", Function::AtOffset),
    ]
};

/// Whether calls of a function are to take the prefix, to keep clear of the shader's and naga's.
pub fn is_renamed(name: &str) -> bool {
    GENERIC.iter().any(|generic| generic.1 == name)
}

/// Stand-ins for `mat2` of one argument, whose type is not known here. naga refuses a `vec4`.
pub fn mat2_overloads() -> String {
    let matrices =
        (2..=4).flat_map(|columns| (2..=4).map(move |rows| format!("mat{columns}x{rows}")));
    let from_matrices = matrices.map(|ty| (ty, "x[0].xy, x[1].xy"));
    let others = [("float", "x"), ("bool", "float(x)"), ("vec4", "x.xy, x.zw")];
    let all = from_matrices.chain(others.map(|(ty, parts)| (ty.into(), parts)));
    all.map(|(ty, parts)| format!("mat2 {PREFIX}mat2({ty} x) {{ return mat2({parts}); }}\n"))
        .collect()
}

/// A bit for each `out` parameter of a built-in function.
pub fn outputs(name: &str) -> u64 {
    let parameters =
        GENERIC.iter().find(|generic| generic.1 == name).map_or("", |generic| generic.2);
    (0..)
        .zip(parameters.split(", "))
        .map(|(at, parameter)| u64::from(parameter.starts_with("out")) << at)
        .sum()
}

/// What to call a built-in function that is out of scope.
pub fn refusal(name: &str) -> Option<&'static str> {
    const PREFIXES: [(&str, &str); 6] = [
        ("imageStore", "writes to storage textures"),
        ("imageAtomic", "atomics"),
        ("atomic", "atomics"),
        ("subgroup", "subgroup operations"),
        ("sparseTex", "sparse textures"),
        ("rayQuery", "ray queries"),
    ];
    PREFIXES.iter().find(|(prefix, _)| name.starts_with(prefix)).map(|&(_, feature)| feature)
}

/// The declarations that one shader needs.
pub struct Library<'a> {
    /// Every word of the shader.
    words: &'a FxHashSet<Name>,
    pub text: String,
    /// One for each prototype, in order.
    pub intrinsics: Vec<Intrinsic>,
}

/// The parameters of a texture function after the texture.
#[derive(Clone, Default)]
struct Signature {
    parameters: String,
    operands: Vec<Operand>,
}

impl Signature {
    /// Adds an operand, with its parameters if it has any.
    fn and(mut self, operand: Operand, parameters: &str) -> Self {
        self.operands.push(operand);
        if !parameters.is_empty() {
            self.parameters += &format!(", {parameters}");
        }
        self
    }

    fn at(scalar: Scalar, width: u8) -> Self {
        Self::default().and(Operand::Coordinate, &vector(scalar, width))
    }
}

impl<'a> Library<'a> {
    pub fn for_shader(words: &'a FxHashSet<Name>) -> Self {
        let mut library = Self { words, text: String::new(), intrinsics: Vec::new() };
        let mut types: Vec<_> =
            words.iter().filter_map(|name| Some((&**name, Opaque::named(name)?))).collect();
        types.sort_by_key(|&(name, _)| name);
        for (name, _) in &types {
            // naga tells structures apart by their members.
            library.text += &format!("struct {PREFIX}{name} {{ int is_{name}; }};\n");
        }
        for &(name, opaque) in &types {
            library.texture_functions(&format!("{PREFIX}{name}"), opaque);
            let texture = name.replace("sampler", "texture").replace("Shadow", "");
            if matches!(opaque.class, Class::Combined | Class::Shadow) && words.contains(&*texture)
            {
                for (sampler, _) in types.iter().filter(|(_, other)| other.class == Class::Sampler)
                {
                    let prototype = format!(
                        "{PREFIX}{name} {PREFIX}make_{name}({PREFIX}{texture}, {PREFIX}{sampler})"
                    );
                    library.declare(&prototype, Function::Combine);
                }
            }
        }
        GENERIC
            .iter()
            .filter(|generic| words.contains(generic.1))
            .for_each(|generic| library.generic(generic));
        library
    }

    fn declare(&mut self, prototype: &str, function: Function) {
        // naga loses the last parameter if it has no name.
        self.text += &format!("{};\n", prototype.replace(')', " last)"));
        self.intrinsics.push(function.into());
    }

    fn generic(&mut self, (result, name, parameters, function): &Generic) {
        let shapes: Vec<(u8, u8)> = match *result {
            "M" => (2..=4).flat_map(|columns| (2..=4).map(move |rows| (columns, rows))).collect(),
            _ => (1..=4).map(|width| (width, 1)).collect(),
        };
        for (width, rows) in shapes {
            let [result, parameters] = [result, parameters].map(|text| {
                let kinds = [("F", Scalar::F32), ("I", Scalar::I32), ("U", Scalar::U32)];
                let text = text.replace('M', &format!("mat{width}x{rows}"));
                kinds
                    .iter()
                    .fold(text, |text, &(kind, scalar)| text.replace(kind, &vector(scalar, width)))
            });
            self.declare(&format!("{result} {PREFIX}{name}({parameters})"), function.clone());
        }
    }

    /// Declares a texture function if the shader uses its name.
    fn offer(&mut self, result: &str, name: &str, ty: &str, parameters: &str, function: Function) {
        if self.words.contains(name) {
            self.declare(&format!("{result} {name}({ty}{parameters})"), function);
        }
    }

    fn texture_functions(&mut self, ty: &str, opaque: Opaque) {
        let Opaque { class, dimension, scalar } = opaque;
        let texel = vector(scalar, 4);
        let level = if opaque.has_levels() { ", int" } else { "" };
        let size = vector(Scalar::I32, dimension.coordinates() - u8::from(dimension.is_cube()));
        let with_level = |signature: Signature| {
            let is_needed =
                dimension.is_multisampled() || opaque.has_levels() && class != Class::Attachment;
            if is_needed { signature.and(Operand::Level, "int") } else { signature }
        };
        let fetch = with_level(Signature::at(Scalar::I32, dimension.coordinates()));
        let shifted = fetch.clone().and(Operand::Offset, &vector(Scalar::I32, dimension.axes()));
        let (family, fetches) = match class {
            Class::Sampler => return,
            Class::Attachment => {
                ("subpass", vec![("subpassLoad", with_level(Signature::default()))])
            }
            Class::Image => ("image", vec![("imageLoad", fetch)]),
            _ => ("texture", vec![("texelFetch", fetch), ("texelFetchOffset", shifted)]),
        };
        for (name, Signature { parameters, operands }) in fetches {
            self.offer(&texel, name, ty, &parameters, Function::Fetch(operands));
        }
        self.offer(&size, &format!("{family}Size"), ty, level, Function::Size);
        self.offer("int", &format!("{family}Samples"), ty, "", Function::Samples);
        self.offer("int", "textureQueryLevels", ty, "", Function::Levels);
        if matches!(class, Class::Combined | Class::Shadow) && opaque.has_levels() {
            let axes = format!(", {}", vector(Scalar::F32, dimension.axes()));
            self.offer("vec2", "textureQueryLod", ty, &axes, Function::LevelOfDetail);
            self.sampling_functions(ty, opaque);
            self.gathering_functions(ty, opaque);
        }
    }

    /// `texture`, then perhaps `Proj`, `Lod` or `Grad`, and `Offset`.
    fn sampling_functions(&mut self, ty: &str, Opaque { class, dimension, scalar }: Opaque) {
        let (axes, width) = (dimension.axes(), dimension.coordinates());
        let at = |width| Signature::at(Scalar::F32, width);
        let (result, plain, mut projected) = match (class, width.max(2)) {
            (Class::Shadow, 4) => {
                ("float".into(), at(4).and(Operand::Reference, "float"), Vec::new())
            }
            (Class::Shadow, last) => {
                let [plain, projected] =
                    [last + 1, 4].map(|width| at(width).and(Operand::ReferenceAt(last), ""));
                ("float".into(), plain, vec![projected])
            }
            _ => (vector(scalar, 4), at(width), (axes + 1..4).take(1).chain([4]).map(at).collect()),
        };
        projected.retain(|_| !dimension.is_array() && !dimension.is_cube());
        let projected = projected
            .into_iter()
            .map(|signature| ("Proj", signature.and(Operand::ProjectedByLast, "")));
        let gradients = format!("{0}, {0}", vector(Scalar::F32, axes));
        for (projection, start) in projected.chain([("", plain)]) {
            let with_level = start.clone().and(Operand::Level, "float");
            let with_gradients = start.clone().and(Operand::Gradients, &gradients);
            for (level, middle) in [("", start), ("Lod", with_level), ("Grad", with_gradients)] {
                let shifted = middle.clone().and(Operand::Offset, &vector(Scalar::I32, axes));
                for (offset, whole) in [("", middle), ("Offset", shifted)] {
                    let biased =
                        level.is_empty().then(|| whole.clone().and(Operand::Bias, "float"));
                    for Signature { parameters, operands } in biased.into_iter().chain([whole]) {
                        let name = format!("texture{projection}{level}{offset}");
                        self.offer(&result, &name, ty, &parameters, Function::Sample(operands));
                    }
                }
            }
        }
    }

    fn gathering_functions(&mut self, ty: &str, Opaque { class, dimension, scalar }: Opaque) {
        let mut start = Signature::at(Scalar::F32, dimension.coordinates());
        if class == Class::Shadow {
            start = start.and(Operand::Reference, "float");
        }
        let forms = [
            ("textureGatherOffset", start.clone().and(Operand::Offset, "ivec2")),
            ("textureGatherOffsets", start.clone().and(Operand::Offsets, "ivec2[4]")),
            ("textureGather", start),
        ];
        for (name, red) in forms {
            let any = (class != Class::Shadow).then(|| red.clone().and(Operand::Channel, "int"));
            for Signature { parameters, operands } in any.into_iter().chain([red]) {
                self.offer(&vector(scalar, 4), name, ty, &parameters, Function::Gather(operands));
            }
        }
    }
}
