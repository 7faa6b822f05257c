//! Constant values and their types, and how a value is written as WGSL.

use std::fmt::{self, Display, Formatter};
use std::rc::Rc;

use naga::{Literal, Scalar, TypeInner, VectorSize};
use smallvec::SmallVec;

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Scalar,
    Vector(VectorSize),
    Matrix { columns: VectorSize, rows: VectorSize },
}

/// A scalar, a vector or a matrix.
#[derive(Clone)]
pub struct Numbers {
    pub shape: Shape,
    /// All of one type, column by column.
    pub parts: SmallVec<[Literal; 4]>,
}

#[derive(Clone)]
pub enum Value<'t> {
    Numbers(Numbers),
    Array(Rc<[Value<'t>]>),
    Struct(Rc<[(&'t str, Value<'t>)]>),
    Pair(Rc<Pair>),
}

/// The result of `modf` or `frexp`: a structure that has no constructor.
pub struct Pair {
    pub members: [(&'static str, Numbers); 2],
    /// A call that makes it as the shader runs.
    pub call: String,
}

/// What is `None` follows from a constructor's arguments.
#[derive(Clone)]
pub enum Type<'t> {
    Numbers(Shape, Option<Scalar>),
    Array(Option<(Rc<Type<'t>>, u32)>),
    Struct(Rc<[(&'t str, Type<'t>)]>),
}

pub fn vector_size(count: usize) -> Option<VectorSize> {
    naga::proc::vector_sizes().find(|&size| size as usize == count)
}

/// The type that an abstract one becomes where nothing asks for another.
pub fn concrete(scalar: Scalar) -> Scalar {
    match scalar {
        Scalar::ABSTRACT_INT => Scalar::I32,
        Scalar::ABSTRACT_FLOAT => Scalar::F32,
        _ => scalar,
    }
}

pub fn float(literal: Literal) -> Option<f64> {
    match literal {
        Literal::F32(number) => Some(number.into()),
        Literal::AbstractFloat(number) => Some(number),
        _ => None,
    }
}

pub fn integer(literal: Literal) -> Option<i64> {
    match literal {
        Literal::I32(number) => Some(number.into()),
        Literal::U32(number) => Some(number.into()),
        Literal::AbstractInt(number) => Some(number),
        _ => None,
    }
}

/// A number of 32 bits. WGSL has no constant that is not finite.
pub fn from_bits(scalar: Scalar, bits: u32) -> Option<Literal> {
    match scalar {
        Scalar::F32 => Some(f32::from_bits(bits)).filter(|it| it.is_finite()).map(Literal::F32),
        Scalar::I32 => Some(Literal::I32(bits as i32)),
        Scalar::U32 => Some(Literal::U32(bits)),
        _ => None,
    }
}

impl Shape {
    pub fn count(self) -> usize {
        match self {
            Self::Scalar => 1,
            Self::Vector(size) => size as usize,
            Self::Matrix { columns, rows } => columns as usize * rows as usize,
        }
    }

    pub fn of(self, scalar: Scalar) -> TypeInner {
        match self {
            Self::Scalar => TypeInner::Scalar(scalar),
            Self::Vector(size) => TypeInner::Vector { size, scalar },
            Self::Matrix { columns, rows } => TypeInner::Matrix { columns, rows, scalar },
        }
    }

    /// What comes before the bracketed list of its parts.
    pub fn constructor(self) -> String {
        match self {
            Self::Scalar => String::new(),
            Self::Vector(size) => format!("vec{}", size as u8),
            Self::Matrix { columns, rows } => format!("mat{}x{}", columns as u8, rows as u8),
        }
    }
}

impl From<Literal> for Numbers {
    fn from(literal: Literal) -> Self {
        Self { shape: Shape::Scalar, parts: [literal][..].into() }
    }
}

impl Numbers {
    /// A scalar or vector, by the number of its parts.
    pub fn vector(parts: impl IntoIterator<Item = Option<Literal>>) -> Option<Self> {
        let parts: SmallVec<_> = parts.into_iter().collect::<Option<_>>()?;
        let shape = match parts.len() {
            1 => Shape::Scalar,
            count => Shape::Vector(vector_size(count)?),
        };
        Some(Self { shape, parts })
    }

    pub fn scalar(&self) -> Scalar {
        self.parts[0].scalar()
    }

    pub fn ty(&self) -> TypeInner {
        self.shape.of(self.scalar())
    }

    fn part(&self, index: usize) -> Option<Self> {
        let width = match self.shape {
            Shape::Scalar => return None,
            Shape::Vector(_) => 1,
            Shape::Matrix { rows, .. } => rows as usize,
        };
        Self::vector(self.parts.chunks(width).nth(index)?.iter().copied().map(Some))
    }

    fn swizzle(&self, letters: &str) -> Option<Self> {
        let Shape::Vector(_) = self.shape else { return None };
        ["xyzw", "rgba"].into_iter().find_map(|set| {
            Self::vector(letters.chars().map(|letter| self.parts.get(set.find(letter)?).copied()))
        })
    }
}

impl<'t> Value<'t> {
    pub fn numbers(self) -> Option<Numbers> {
        if let Self::Numbers(numbers) = self { Some(numbers) } else { None }
    }

    /// An integer that can be an index or a size.
    pub fn index(&self) -> Option<u32> {
        let Self::Numbers(Numbers { shape: Shape::Scalar, parts }) = self else { return None };
        integer(parts[0])?.try_into().ok()
    }

    pub fn element(&self, index: u32) -> Option<Self> {
        match self {
            Self::Numbers(numbers) => numbers.part(index as usize).map(Self::Numbers),
            Self::Array(elements) => elements.get(index as usize).cloned(),
            Self::Struct(_) | Self::Pair(_) => None,
        }
    }

    pub fn member(&self, name: &str) -> Option<Self> {
        match self {
            Self::Numbers(numbers) => numbers.swizzle(name).map(Self::Numbers),
            Self::Struct(members) => Some(members.iter().find(|it| it.0 == name)?.1.clone()),
            Self::Pair(pair) => {
                Some(Self::Numbers(pair.members.iter().find(|it| it.0 == name)?.1.clone()))
            }
            Self::Array(_) => None,
        }
    }
}

/// An expression with this very value and type, and with no vector within a vector.
impl Display for Numbers {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}(", self.shape.constructor())?;
        for (position, &part) in self.parts.iter().enumerate() {
            f.write_str(if position == 0 { "" } else { "," })?;
            match part {
                // The least integers are not the negatives of any literal.
                Literal::I32(i32::MIN) => write!(f, "{}i-1", -i32::MAX)?,
                Literal::AbstractInt(i64::MIN) => write!(f, "{}-1", -i64::MAX)?,
                Literal::I32(number) => write!(f, "{number}i")?,
                Literal::U32(number) => write!(f, "{number}u")?,
                Literal::AbstractInt(number) => write!(f, "{number}")?,
                Literal::F32(number) => write!(f, "{number:e}f")?,
                Literal::AbstractFloat(number) => write!(f, "{number:e}")?,
                // No other type is ever read.
                _ => write!(f, "{}", part == Literal::Bool(true))?,
            }
        }
        f.write_str(")")
    }
}
