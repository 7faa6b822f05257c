//! GLSL's types, and their names.

use std::fmt;
use std::rc::Rc;

use super::qualifiers::Qualifiers;
use crate::{Dimension, Scalar};

#[derive(Clone, PartialEq)]
pub enum Type {
    Void,
    /// A scalar or a vector.
    Vector(crate::Type),
    Matrix {
        columns: u8,
        rows: u8,
    },
    /// The length is 0 if it is not known.
    Array(Rc<Type>, u32),
    /// A structure, or the members of a block.
    Struct(Rc<Structure>),
    Opaque(Opaque),
}

pub struct Structure {
    pub name: Rc<str>,
    pub fields: Vec<Field>,
    measure: Measure,
}

pub struct Field {
    pub name: Rc<str>,
    pub ty: Type,
    pub qualifiers: Qualifiers,
    /// The sum of the fields before it.
    pub start: Measure,
}

/// How much a type holds. Counts saturate.
#[derive(Clone, Copy, Default)]
pub struct Measure {
    pub components: u32,
    /// Scalars, vectors and columns: the IR's values that it is flattened into.
    pub leaves: u32,
    /// The leaves when each array is counted once: the IR's variables that hold it.
    pub variables: u32,
    /// The fields, with those of nested structures spelled out.
    pub fields: u32,
    pub depth: u32,
    pub has_array: bool,
    pub has_opaque: bool,
}

/// A texture, a sampler or an image.
#[derive(Clone, Copy, PartialEq)]
pub struct Opaque {
    pub class: Class,
    pub dimension: Dimension,
    pub scalar: Scalar,
    /// Whether its coordinates count texels, as those of `sampler2DRect` do.
    pub is_rectangle: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Class {
    Sampler,
    /// A texture with its sampler.
    Combined,
    /// The same, with a sampler that compares.
    Shadow,
    Texture,
    Image,
    Attachment,
}

pub const DIMENSIONS: [(&str, Dimension); 11] = [
    ("Buffer", Dimension::Buffer),
    ("1D", Dimension::D1),
    ("1DArray", Dimension::D1Array),
    ("2D", Dimension::D2),
    ("2DRect", Dimension::D2),
    ("2DArray", Dimension::D2Array),
    ("2DMS", Dimension::D2Multisampled),
    ("2DMSArray", Dimension::D2MultisampledArray),
    ("3D", Dimension::D3),
    ("Cube", Dimension::Cube),
    ("CubeArray", Dimension::CubeArray),
];

/// Each scalar type's name, and the prefix of its vectors and textures.
const SCALARS: [(Scalar, &str, &str); 4] = [
    (Scalar::F32, "float", ""),
    (Scalar::I32, "int", "i"),
    (Scalar::U32, "uint", "u"),
    (Scalar::Bool, "bool", "b"),
];

impl PartialEq for Structure {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Structure {
    pub fn new(name: Rc<str>) -> Self {
        Self { name, fields: Vec::new(), measure: Measure::default() }
    }

    pub fn add(&mut self, name: Rc<str>, ty: Type, qualifiers: Qualifiers) {
        let start = self.measure;
        let own = ty.measure();
        self.measure = Measure {
            components: start.components.saturating_add(own.components),
            leaves: start.leaves.saturating_add(own.leaves),
            variables: start.variables.saturating_add(own.variables),
            fields: start.fields.saturating_add(own.fields).saturating_add(1),
            depth: start.depth.max(own.depth + 1),
            has_array: start.has_array || own.has_array,
            has_opaque: start.has_opaque || own.has_opaque,
        };
        self.fields.push(Field { name, ty, qualifiers, start });
    }

    pub fn measure(&self) -> Measure {
        self.measure
    }
}

impl Type {
    pub const FLOAT: Self = Self::Vector(crate::Type::F32);
    pub const INT: Self = Self::Vector(crate::Type::I32);
    pub const BOOL: Self = Self::Vector(crate::Type::BOOL);

    pub const fn vector(scalar: Scalar, width: u8) -> Self {
        Self::Vector(scalar.vector(width))
    }

    pub fn array(self, length: u32) -> Self {
        Self::Array(Rc::new(self), length)
    }

    /// The type that one of GLSL's own words stands for.
    pub fn named(word: &str) -> Option<Self> {
        let size = |digit: u8| matches!(digit, b'2'..=b'4').then(|| digit - b'0');
        match *word.as_bytes() {
            [b'v', b'o', b'i', b'd'] => return Some(Self::Void),
            [b'm', b'a', b't', columns @ rows] | [b'm', b'a', b't', columns, b'x', rows] => {
                return Some(Self::Matrix { columns: size(columns)?, rows: size(rows)? });
            }
            _ => {}
        }
        SCALARS.into_iter().find_map(|(scalar, name, prefix)| {
            let rest = word.strip_prefix(prefix).unwrap_or_default();
            match *rest.as_bytes() {
                _ if word == name => Some(Self::vector(scalar, 1)),
                [b'v', b'e', b'c', width] => Some(Self::vector(scalar, size(width)?)),
                _ => Opaque::named(rest, scalar).map(Self::Opaque),
            }
        })
    }

    /// The type of each component of a scalar, vector or matrix.
    pub fn scalar(&self) -> Option<Scalar> {
        match self {
            Self::Vector(ty) => Some(ty.scalar),
            Self::Matrix { .. } => Some(Scalar::F32),
            _ => None,
        }
    }

    pub fn is_scalar(&self) -> bool {
        matches!(self, Self::Vector(crate::Type { width: 1, .. }))
    }

    pub fn is_integer_scalar(&self) -> bool {
        self.is_scalar() && self.scalar().is_some_and(Scalar::is_integer)
    }

    /// Whether it can be copied and compared: it has a size, and holds no resource.
    pub fn is_data(&self) -> bool {
        let measure = self.measure();
        measure.components > 0 && !measure.has_opaque
    }

    /// Whether a value of this type is accepted where `target` is wanted.
    pub fn converts_to(&self, target: &Self) -> bool {
        use Scalar::{F32, I32, U32};
        match (self, target) {
            (Self::Vector(from), Self::Vector(to)) if from != to => {
                from.width == to.width
                    && matches!((from.scalar, to.scalar), (I32, U32 | F32) | (U32, F32))
            }
            _ => self == target,
        }
    }

    /// The type and number of the parts that an index chooses among.
    pub fn indexed(&self) -> Option<(Self, u32)> {
        match *self {
            Self::Vector(ty) if ty.width > 1 => Some((Self::vector(ty.scalar, 1), ty.width.into())),
            Self::Matrix { columns, rows } => {
                Some((Self::vector(Scalar::F32, rows), columns.into()))
            }
            Self::Array(ref element, length) => Some((Self::clone(element), length)),
            _ => None,
        }
    }

    /// The type of a field, an element, a column or a component.
    pub fn part(&self, position: usize) -> Option<Self> {
        match self {
            Self::Struct(structure) => structure.fields.get(position).map(|field| field.ty.clone()),
            _ if self.is_scalar() => Some(self.clone()),
            _ => self.indexed().map(|(part, _)| part),
        }
    }

    /// What is left without any arrays around it.
    pub fn innermost(&self) -> &Self {
        match self {
            Self::Array(element, _) => element.innermost(),
            other => other,
        }
    }

    pub fn measure(&self) -> Measure {
        let numbers = |count: u8, width: u8| Measure {
            components: (count * width).into(),
            leaves: count.into(),
            variables: count.into(),
            ..Measure::default()
        };
        match self {
            Self::Void => Measure::default(),
            Self::Vector(ty) => numbers(1, ty.width),
            Self::Matrix { columns, rows } => numbers(*columns, *rows),
            Self::Array(element, length) => {
                let element = element.measure();
                Measure {
                    components: element.components.saturating_mul(*length),
                    leaves: element.leaves.saturating_mul(*length),
                    depth: element.depth + 1,
                    has_array: true,
                    ..element
                }
            }
            Self::Struct(structure) => structure.measure,
            Self::Opaque(_) => Measure { has_opaque: true, ..Measure::default() },
        }
    }

    /// The type of each value that it is flattened into. The caller bounds their number.
    pub fn leaves(&self) -> Vec<crate::Type> {
        match self {
            Self::Void | Self::Opaque(_) | Self::Array(_, 0) => Vec::new(),
            Self::Vector(ty) => vec![*ty],
            Self::Matrix { columns, rows } => {
                vec![Scalar::F32.vector(*rows); usize::from(*columns)]
            }
            Self::Array(element, length) => element.leaves().repeat(*length as usize),
            Self::Struct(structure) => {
                structure.fields.iter().flat_map(|it| it.ty.leaves()).collect()
            }
        }
    }
}

impl Opaque {
    /// `word` lacks the prefix of its scalar type.
    fn named(word: &str, scalar: Scalar) -> Option<Self> {
        let is_float = scalar == Scalar::F32;
        let (class, shape) = match word {
            _ if scalar == Scalar::Bool => return None,
            "sampler" | "samplerShadow" if is_float => (Class::Sampler, "2D"),
            "samplerExternalOES" if is_float => (Class::Combined, "2D"),
            "subpassInput" => (Class::Attachment, "2D"),
            "subpassInputMS" => (Class::Attachment, "2DMS"),
            _ if let Some(rest) = word.strip_prefix("sampler") => match rest.strip_suffix("Shadow")
            {
                Some(shape) if is_float => (Class::Shadow, shape),
                _ => (Class::Combined, rest),
            },
            _ if let Some(shape) = word.strip_prefix("texture") => (Class::Texture, shape),
            _ => (Class::Image, word.strip_prefix("image")?),
        };
        let &(_, dimension) = DIMENSIONS.iter().find(|row| row.0 == shape)?;
        Some(Self { class, dimension, scalar, is_rectangle: shape == "2DRect" })
    }

    pub fn has_levels(self) -> bool {
        self.dimension != Dimension::Buffer
            && !self.dimension.is_multisampled()
            && !self.is_rectangle
            && !matches!(self.class, Class::Image | Class::Attachment)
    }
}

/// What to call a type that is out of scope.
pub fn refusal(word: &str) -> Option<&'static str> {
    Some(match word.trim_end_matches(['2', '3', '4', 'x']) {
        "double" | "float64_t" => "64-bit floats",
        "int64_t" | "uint64_t" => "64-bit integers",
        "float16_t" => "16-bit floats",
        "int16_t" | "uint16_t" | "int8_t" | "uint8_t" => "8-bit and 16-bit integers",
        "atomic_uint" => "atomic counters as parameters or members",
        "accelerationStructureEXT" | "rayQueryEXT" => "ray queries",
        stem if stem == word => return None,
        "dvec" | "dmat" | "f64vec" | "f64mat" => "64-bit floats",
        "i64vec" | "u64vec" => "64-bit integers",
        "f16vec" | "f16mat" => "16-bit floats",
        "i16vec" | "u16vec" | "i8vec" | "u8vec" => "8-bit and 16-bit integers",
        _ => return None,
    })
}

fn spelling(scalar: Scalar) -> (&'static str, &'static str) {
    SCALARS.iter().find(|row| row.0 == scalar).map_or(("", ""), |row| (row.1, row.2))
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Void => f.write_str("void"),
            Self::Vector(ty) if ty.width == 1 => f.write_str(spelling(ty.scalar).0),
            Self::Vector(ty) => write!(f, "{}vec{}", spelling(ty.scalar).1, ty.width),
            Self::Matrix { columns, rows } if columns == rows => write!(f, "mat{columns}"),
            Self::Matrix { columns, rows } => write!(f, "mat{columns}x{rows}"),
            Self::Array(..) => {
                self.innermost().fmt(f)?;
                let mut ty = self;
                while let Self::Array(element, length) = ty {
                    if *length == 0 {
                        f.write_str("[]")?
                    } else {
                        write!(f, "[{length}]")?
                    }
                    ty = element;
                }
                Ok(())
            }
            Self::Struct(structure) => f.write_str(&structure.name),
            Self::Opaque(opaque) => opaque.fmt(f),
        }
    }
}

impl fmt::Display for Opaque {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let prefix = spelling(self.scalar).1;
        let shape = DIMENSIONS.iter().find(|row| row.1 == self.dimension).map_or("", |row| row.0);
        let shape = if self.is_rectangle { "2DRect" } else { shape };
        match self.class {
            Class::Sampler => f.write_str("sampler"),
            Class::Combined => write!(f, "{prefix}sampler{shape}"),
            Class::Shadow => write!(f, "sampler{shape}Shadow"),
            Class::Texture => write!(f, "{prefix}texture{shape}"),
            Class::Image => write!(f, "{prefix}image{shape}"),
            Class::Attachment => write!(f, "{prefix}subpassInput{}", &shape[2..]),
        }
    }
}
