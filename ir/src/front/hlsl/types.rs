//! HLSL's types. Every value is a flat list of components: matrices go row by row, whatever their
//! order in memory, and a texture or sampler is one component.

use std::fmt;
use std::rc::Rc;

pub use super::object::{Object, ObjectKind};
pub use crate::front::c_like::lex::Order;
use crate::{Interpolation, Location, Scalar, Slot, SystemValue};

/// The type of a number, in the order in which operators promote.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Base {
    Bool,
    /// Of `1`, which adapts to the other operand.
    LiteralInt,
    Min12Int,
    Min16Int,
    Min16Uint,
    Int,
    Uint,
    /// Of `1.0`.
    LiteralFloat,
    Min10Float,
    Min16Float,
    Half,
    Float,
    Double,
}

const BASE_NAMES: [(&str, Base); 11] = [
    ("bool", Base::Bool),
    ("int", Base::Int),
    ("uint", Base::Uint),
    ("half", Base::Half),
    ("float", Base::Float),
    ("double", Base::Double),
    ("min10float", Base::Min10Float),
    ("min16float", Base::Min16Float),
    ("min12int", Base::Min12Int),
    ("min16int", Base::Min16Int),
    ("min16uint", Base::Min16Uint),
];

impl Base {
    pub fn is_float(self) -> bool {
        self >= Self::LiteralFloat
    }

    pub fn is_minimum(self) -> bool {
        use Base::*;
        matches!(self, Min12Int | Min16Int | Min16Uint | Min10Float | Min16Float)
    }

    /// How it is held at run time.
    pub fn scalar(self) -> Scalar {
        match self {
            Self::Bool => Scalar::Bool,
            Self::Uint | Self::Min16Uint => Scalar::U32,
            _ if self.is_float() => Scalar::F32,
            _ => Scalar::I32,
        }
    }

    /// The type in which an operator combines two operands.
    pub fn common(self, other: Self) -> Self {
        match (self.min(other), self.max(other)) {
            (low, high) if low == high => high,
            (Self::Min16Uint, Self::Int) => Self::Uint,
            (Self::LiteralInt | Self::LiteralFloat, high) => high,
            (_, Self::LiteralFloat | Self::Half) => Self::Float,
            (_, high) => high,
        }
    }

    pub fn of(self, shape: Shape) -> Type {
        Type::Numeric(Numeric { base: self, shape, order: None })
    }

    pub fn single(self) -> Type {
        self.of(Shape::Scalar)
    }

    /// A vector, or for a width of 1 a scalar.
    pub fn vector(self, width: u8) -> Type {
        self.of(if width == 1 { Shape::Scalar } else { Shape::Vector(width) })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    Scalar,
    Vector(u8),
    /// Rows, then columns.
    Matrix(u8, u8),
}

impl Shape {
    /// Its rows and columns. A vector is one row.
    pub fn extent(self) -> (u8, u8) {
        match self {
            Self::Scalar => (1, 1),
            Self::Vector(width) => (1, width),
            Self::Matrix(rows, columns) => (rows, columns),
        }
    }

    pub fn size(self) -> u8 {
        self.extent().0 * self.extent().1
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Numeric {
    pub base: Base,
    pub shape: Shape,
    /// Unless something has said otherwise, a matrix is column major.
    pub order: Option<Order>,
}

impl PartialEq for Numeric {
    fn eq(&self, other: &Self) -> bool {
        (self.base, self.shape) == (other.base, other.shape)
    }
}

impl Numeric {
    pub fn is_column_major(self) -> bool {
        matches!(self.shape, Shape::Matrix(..)) && self.order != Some(Order::RowMajor)
    }

    /// The components in each of the registers that it takes.
    pub fn registers(self) -> Vec<Vec<usize>> {
        let (rows, columns) = (self.shape.extent().0.into(), self.shape.extent().1.into());
        if self.is_column_major() {
            (0..columns)
                .map(|column| (0..rows).map(|row| row * columns + column).collect())
                .collect()
        } else {
            (0..rows).map(|row| (row * columns..(row + 1) * columns).collect()).collect()
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Void,
    Numeric(Numeric),
    Array(Rc<Type>, u32),
    Struct(Rc<Struct>),
    Object(Rc<Object>),
}

#[derive(Debug)]
pub struct Struct {
    pub name: Rc<str>,
    pub fields: Vec<Field>,
    /// Where the checker keeps its members. It also tells one structure from another.
    pub scope: usize,
    pub measure: Measure,
}

impl PartialEq for Struct {
    fn eq(&self, other: &Self) -> bool {
        self.scope == other.scope
    }
}

#[derive(Clone, Debug)]
pub struct Field {
    pub name: Rc<str>,
    pub ty: Type,
    /// The number of its first component in the structure.
    pub start: usize,
    pub varying: Varying,
}

/// How a field, parameter or result would pass between stages.
#[derive(Clone, Debug, Default)]
pub struct Varying {
    pub semantic: Option<Rc<str>>,
    pub interpolation: Interpolation,
    pub decorations: Decorations,
    pub location: Location,
}

/// What the `[[vk::...]]` attributes of a declaration say.
#[derive(Clone, Copy, Debug, Default)]
pub struct Decorations {
    pub location: Option<u32>,
    /// Which of the two sources of blending a colour is.
    pub index: u32,
    pub builtin: Option<SystemValue>,
    /// The bytes into a structure or a constant buffer.
    pub offset: Option<u32>,
    pub binding: Option<Slot>,
    pub constant_id: Option<u32>,
}

/// The binding that `[[vk::push_constant]]` stands for.
pub const PUSH_CONSTANTS: Slot = Slot { index: 0, space: u32::MAX };

/// How large a type is.
#[derive(Clone, Copy, Debug, Default)]
pub struct Measure {
    pub components: usize,
    /// The steps of a walk over it, which unlike its components counts empty structures.
    pub weight: usize,
    pub depth: u32,
}

impl Measure {
    /// With `count` members of the measure `part` added.
    pub fn with(self, part: Self, count: usize) -> Self {
        Self {
            components: self.components.saturating_add(part.components.saturating_mul(count)),
            weight: self.weight.saturating_add(part.weight.max(1).saturating_mul(count)),
            depth: self.depth.max(part.depth + 1),
        }
    }
}

/// One component of a type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Component<'a> {
    Number(Base),
    Object(&'a Object),
}

impl Component<'_> {
    pub fn base(self) -> Option<Base> {
        match self {
            Self::Number(base) => Some(base),
            Self::Object(_) => None,
        }
    }
}

impl Type {
    /// The type that a name such as `float3x4` has, unless something hides it.
    pub fn predefined(name: &str) -> Option<Self> {
        let spelled = BASE_NAMES.iter().find_map(|(prefix, base)| {
            Some(base.of(match *name.strip_prefix(prefix)?.as_bytes() {
                [] => Shape::Scalar,
                [width @ b'1'..=b'4'] => Shape::Vector(width - b'0'),
                [rows @ b'1'..=b'4', b'x', columns @ b'1'..=b'4'] => {
                    Shape::Matrix(rows - b'0', columns - b'0')
                }
                _ => return None,
            }))
        });
        // Direct3D 8's names are not case sensitive.
        spelled.or_else(|| match name.to_ascii_lowercase().as_str() {
            "dword" => Some(Base::Uint.single()),
            "float" => Some(Base::Float.single()),
            "vector" => Some(Base::Float.vector(4)),
            "matrix" => Some(Base::Float.of(Shape::Matrix(4, 4))),
            name @ ("string" | "texture" | "pixelshader" | "vertexshader") => {
                ObjectKind::named(name).map(|kind| kind.holding(Self::Void, 0))
            }
            _ => None,
        })
    }

    /// The type that a name such as `uint32_t2` has in DXC. A program for fxc may define it.
    pub fn of_dxc(name: &str) -> Option<Self> {
        let (stem, shape) = name.split_once("_t")?;
        let shaped = |base: &str| Self::predefined(&format!("{base}{shape}"));
        match stem {
            "int32" | "uint32" | "float32" => shaped(stem.trim_end_matches("32")),
            "int16" | "uint16" | "float16" | "int64" | "uint64" | "float64" => {
                let kind = ObjectKind::Unsupported("types of 16 and 64 bits");
                shaped("int").map(|_| kind.holding(Self::Void, 0))
            }
            _ => None,
        }
    }

    pub fn numeric(&self) -> Option<Numeric> {
        match self {
            Self::Numeric(numeric) => Some(*numeric),
            _ => None,
        }
    }

    pub fn object(&self) -> Option<&Object> {
        match self {
            Self::Object(object) => Some(object),
            _ => None,
        }
    }

    /// What is left without any array dimensions.
    pub fn innermost(&self) -> &Self {
        match self {
            Self::Array(element, _) => element.innermost(),
            _ => self,
        }
    }

    pub fn measure(&self) -> Measure {
        let flat = |components| Measure { components, weight: components, depth: 0 };
        match self {
            Self::Void => flat(0),
            Self::Numeric(numeric) => flat(numeric.shape.size().into()),
            Self::Array(element, length) => flat(0).with(element.measure(), *length as usize),
            Self::Struct(structure) => structure.measure,
            Self::Object(object) => {
                Measure { depth: object.element.measure().depth + 1, ..flat(1) }
            }
        }
    }

    /// The number of components.
    pub fn size(&self) -> usize {
        self.measure().components
    }

    pub fn components(&self) -> Vec<Component<'_>> {
        match self {
            Self::Void => Vec::new(),
            Self::Numeric(numeric) => vec![Component::Number(numeric.base); self.size()],
            Self::Array(element, length) => element.components().repeat(*length as usize),
            Self::Struct(it) => it.fields.iter().flat_map(|field| field.ty.components()).collect(),
            Self::Object(object) => vec![Component::Object(object)],
        }
    }

    pub fn has_objects(&self) -> bool {
        self.innermost().components().iter().any(|component| component.base().is_none())
    }

    /// The way to a component of an aggregate, such as `[2].albedo`, and the type that is there.
    pub fn path_to(&self, component: usize) -> (String, &Self) {
        let (step, inner, component) = match self {
            Self::Array(element, _) => {
                let size = element.size().max(1);
                (format!("[{}]", component / size), &**element, component % size)
            }
            Self::Struct(structure) => {
                match structure.fields.iter().rfind(|field| field.start <= component) {
                    Some(field) => (format!(".{}", field.name), &field.ty, component - field.start),
                    None => return (String::new(), self),
                }
            }
            _ => return (String::new(), self),
        };
        let (rest, leaf) = inner.path_to(component);
        (step + &rest, leaf)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Void => f.write_str("void"),
            Self::Numeric(Numeric { base, shape, .. }) => {
                let literal = if base.is_float() { "float" } else { "int" };
                let name =
                    BASE_NAMES.iter().find(|row| row.1 == *base).map_or(literal, |row| row.0);
                match shape {
                    Shape::Scalar => f.write_str(name),
                    Shape::Vector(width) => write!(f, "{name}{width}"),
                    Shape::Matrix(rows, columns) => write!(f, "{name}{rows}x{columns}"),
                }
            }
            Self::Array(..) => {
                write!(f, "{}", self.innermost())?;
                let mut rest = self;
                while let Self::Array(element, length) = rest {
                    write!(f, "[{length}]")?;
                    rest = element;
                }
                Ok(())
            }
            Self::Struct(structure) => f.write_str(&structure.name),
            Self::Object(object) => {
                f.write_str(object.kind.name())?;
                match &object.element {
                    Self::Void => Ok(()),
                    element => write!(f, "<{element}>"),
                }
            }
        }
    }
}
