//! The functions of textures and images. Their parameters follow from the name and from the type
//! of the first argument.

use super::{Atomic, Direction, Meaning, Overload, Signature};
use crate::front::glsl::types::{Class, DIMENSIONS, Opaque, Type};
use crate::{AtomicOp, Dimension, Scalar};

#[derive(Clone)]
pub struct Call {
    pub access: Access,
    /// Whether the coordinate is divided by its last component.
    pub is_projected: bool,
    /// What each argument after the texture is.
    pub roles: Vec<Role>,
}

#[derive(Clone, Copy)]
pub enum Access {
    Sample,
    Gather,
    LevelOfDetail,
    Fetch,
    Size,
    Levels,
    Samples,
    Store,
    Atomic(Atomic),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// With the layer, and for a shadow sampler mostly with the reference.
    Coordinate,
    Reference,
    Bias,
    /// The mip level, or the sample.
    Level,
    GradientX,
    GradientY,
    Offset,
    /// One for each texel of a gather.
    Offsets,
    Channel,
    Expected,
    Data,
}

/// A function's forms. The optional parameter makes a second overload.
struct Forms {
    access: Access,
    result: Type,
    parameters: Vec<(Role, Type)>,
    optional: Option<(Role, Type)>,
}

impl Forms {
    fn new(access: Access, result: Type) -> Self {
        Self { access, result, parameters: Vec::new(), optional: None }
    }

    fn with(self, role: Role, ty: Type) -> Self {
        self.with_if(true, role, ty)
    }

    fn with_if(mut self, is_present: bool, role: Role, ty: Type) -> Self {
        self.parameters.extend(is_present.then_some((role, ty)));
        self
    }
}

fn floats(width: u8) -> Type {
    Type::vector(Scalar::F32, width)
}

fn integers(width: u8) -> Type {
    Type::vector(Scalar::I32, width)
}

/// Today's name for one of the old functions that name their dimension, such as `texture2DLod`.
pub fn modern_name(name: &str, opaque: Opaque) -> Option<String> {
    let family = if opaque.class == Class::Shadow { "shadow" } else { "texture" };
    let rest = name.strip_prefix(family)?.trim_end_matches("EXT").trim_end_matches("ARB");
    let is_its = |row: &&(&str, Dimension)| {
        row.1 == opaque.dimension && (row.0 == "2DRect") == opaque.is_rectangle
    };
    Some(format!("texture{}", rest.strip_prefix(DIMENSIONS.iter().find(is_its)?.0)?))
}

/// The overloads whose first parameter is `opaque`.
pub fn overloads(name: &str, opaque: Opaque) -> Vec<Overload> {
    let modern = modern_name(name, opaque);
    // `shadow2D` gives four copies of its result, and `shadow2DEXT` one.
    let gives_vector = modern.is_some() && opaque.class == Class::Shadow && !name.ends_with("EXT");
    let name = modern.as_deref().unwrap_or(name);
    let mut found = Vec::new();
    for forms in unfiltered(name, opaque).into_iter().chain(filtered(name, opaque)) {
        let longer = forms.optional.map(|last| [&forms.parameters[..], &[last]].concat());
        for parameters in longer.into_iter().chain([forms.parameters]) {
            let (roles, types): (Vec<_>, Vec<_>) = parameters.into_iter().unzip();
            let types = [Type::Opaque(opaque)].into_iter().chain(types);
            let signature = Signature {
                result: if gives_vector { floats(4) } else { forms.result.clone() },
                parameters: types.map(|ty| (Direction::In, ty)).collect(),
            };
            let call = Call { access: forms.access, is_projected: name.contains("Proj"), roles };
            found.push(Overload { signature, meaning: Meaning::Texture(call) });
        }
    }
    found
}

/// The functions that need no sampler.
fn unfiltered(name: &str, opaque: Opaque) -> Option<Forms> {
    let Opaque { class, dimension, scalar, .. } = opaque;
    let texel = Type::vector(scalar, 4);
    let is_multisampled = dimension.is_multisampled();
    let is_texture = matches!(class, Class::Combined | Class::Shadow | Class::Texture);
    let is_image = class == Class::Image;
    // The faces and layers of a cube image are counted together.
    let at = |access, result| {
        let forms = Forms::new(access, result)
            .with(Role::Coordinate, integers(dimension.coordinates().min(3)));
        forms.with_if(opaque.has_levels() || is_multisampled, Role::Level, Type::INT)
    };
    let size = integers(dimension.coordinates() - u8::from(dimension.is_cube()));
    let can_fetch = is_texture && class != Class::Shadow && !dimension.is_cube();
    Some(match name {
        "textureSize" if is_texture => {
            Forms::new(Access::Size, size).with_if(opaque.has_levels(), Role::Level, Type::INT)
        }
        "imageSize" if is_image => Forms::new(Access::Size, size),
        "textureQueryLevels" if is_texture => Forms::new(Access::Levels, Type::INT),
        "textureSamples" | "imageSamples" if is_multisampled => {
            Forms::new(Access::Samples, Type::INT)
        }
        "texelFetch" if can_fetch => at(Access::Fetch, texel),
        "texelFetchOffset" if can_fetch => {
            at(Access::Fetch, texel).with(Role::Offset, integers(dimension.axes()))
        }
        "subpassLoad" if class == Class::Attachment => {
            Forms::new(Access::Fetch, texel).with_if(is_multisampled, Role::Level, Type::INT)
        }
        "imageLoad" if is_image => at(Access::Fetch, texel),
        "imageStore" if is_image => at(Access::Store, Type::Void).with(Role::Data, texel),
        _ => {
            let atomic = atomic(name.strip_prefix("imageAtomic").filter(|_| is_image)?)?;
            let is_exchange = matches!(atomic, Atomic::Plain(AtomicOp::Exchange));
            let word = (scalar.is_integer() || is_exchange).then(|| Type::vector(scalar, 1))?;
            let compares = matches!(atomic, Atomic::CompareExchange);
            at(Access::Atomic(atomic), word.clone())
                .with_if(compares, Role::Expected, word.clone())
                .with(Role::Data, word)
        }
    })
}

fn atomic(operation: &str) -> Option<Atomic> {
    Some(Atomic::Plain(match operation {
        "Add" => AtomicOp::Add,
        "And" => AtomicOp::And,
        "Or" => AtomicOp::Or,
        "Xor" => AtomicOp::Xor,
        "Min" => AtomicOp::Min,
        "Max" => AtomicOp::Max,
        "Exchange" => AtomicOp::Exchange,
        "CompSwap" => return Some(Atomic::CompareExchange),
        _ => return None,
    }))
}

/// The functions that need a sampler.
fn filtered(name: &str, opaque: Opaque) -> Vec<Forms> {
    let can_filter = matches!(opaque.class, Class::Combined | Class::Shadow)
        && (opaque.has_levels() || opaque.is_rectangle);
    match name.strip_prefix("texture").filter(|_| can_filter) {
        Some("QueryLod" | "QueryLOD") => {
            vec![
                Forms::new(Access::LevelOfDetail, floats(2))
                    .with(Role::Coordinate, floats(opaque.dimension.axes())),
            ]
        }
        Some(rest) if let Some(rest) = rest.strip_prefix("Gather") => {
            gathering(rest, opaque).into_iter().collect()
        }
        Some(rest) => sampling(rest, opaque),
        None => Vec::new(),
    }
}

fn gathering(suffix: &str, Opaque { class, dimension, scalar, .. }: Opaque) -> Option<Forms> {
    let is_shadow = class == Class::Shadow;
    let forms = Forms::new(Access::Gather, Type::vector(scalar, 4))
        .with(Role::Coordinate, floats(dimension.coordinates()))
        .with_if(is_shadow, Role::Reference, Type::FLOAT);
    let forms = match suffix {
        "" => forms,
        "Offset" => forms.with(Role::Offset, integers(2)),
        "Offsets" => forms.with(Role::Offsets, integers(2).array(4)),
        _ => return None,
    };
    Some(Forms { optional: (!is_shadow).then_some((Role::Channel, Type::INT)), ..forms })
}

/// After `texture` come perhaps `Proj`, `Lod` or `Grad`, and `Offset`.
fn sampling(mut suffix: &str, Opaque { class, dimension, scalar, .. }: Opaque) -> Vec<Forms> {
    let [is_projected, has_level, has_gradients, has_offset] = ["Proj", "Lod", "Grad", "Offset"]
        .map(|word| {
            let rest = suffix.strip_prefix(word);
            suffix = rest.unwrap_or(suffix);
            rest.is_some()
        });
    let cannot_project = dimension.is_array() || dimension.is_cube();
    if !suffix.is_empty() || has_level && has_gradients || is_projected && cannot_project {
        return Vec::new();
    }
    let is_shadow = class == Class::Shadow;
    let axes = dimension.axes();
    let needed =
        if is_shadow { dimension.coordinates().max(2) + 1 } else { dimension.coordinates() };
    let widths = match (is_projected, needed) {
        (false, _) => vec![needed.min(4)],
        (true, 3) => vec![4],
        (true, _) => vec![needed + 1, 4],
    };
    let forms = |width| Forms {
        optional: (!has_level && !has_gradients).then_some((Role::Bias, Type::FLOAT)),
        ..Forms::new(Access::Sample, Type::vector(scalar, if is_shadow { 1 } else { 4 }))
            .with(Role::Coordinate, floats(width))
            .with_if(needed > 4, Role::Reference, Type::FLOAT)
            .with_if(has_level, Role::Level, Type::FLOAT)
            .with_if(has_gradients, Role::GradientX, floats(axes))
            .with_if(has_gradients, Role::GradientY, floats(axes))
            .with_if(has_offset, Role::Offset, integers(axes))
    };
    widths.into_iter().map(forms).collect()
}
