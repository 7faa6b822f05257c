//! Value types. Front ends flatten matrices and structures into these.

use std::fmt;

/// The type of one component. Each is 32 bits wide.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scalar {
    /// An IEEE 754 single.
    F32,
    /// A two's complement integer.
    I32,
    /// An unsigned integer.
    U32,
    /// True or false, held as all ones or zero.
    Bool,
}

impl Scalar {
    /// Whether this is [`Scalar::I32`] or [`Scalar::U32`].
    pub fn is_integer(self) -> bool {
        matches!(self, Self::I32 | Self::U32)
    }

    /// The vector of `width` such components.
    pub const fn vector(self, width: u8) -> Type {
        Type { scalar: self, width }
    }
}

/// A scalar, or a vector of two to four components.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type {
    /// The type of each component.
    pub scalar: Scalar,
    /// The number of components, 1 to 4.
    pub width: u8,
}

impl Type {
    /// One float.
    pub const F32: Self = Scalar::F32.vector(1);
    /// One signed integer.
    pub const I32: Self = Scalar::I32.vector(1);
    /// One unsigned integer.
    pub const U32: Self = Scalar::U32.vector(1);
    /// One truth value.
    pub const BOOL: Self = Scalar::Bool.vector(1);
}

/// A list of one to four component numbers (x is 0), as in the swizzle `.zyx`.
pub type Components = smallvec::SmallVec<[u8; 4]>;

/// The letter that names a component.
pub(crate) fn letter(component: u8) -> char {
    "xyzw".chars().nth(component.into()).unwrap_or('?')
}

impl fmt::Display for Scalar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::F32 => "f32",
            Self::I32 => "i32",
            Self::U32 => "u32",
            Self::Bool => "bool",
        })
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.width {
            1 => write!(f, "{}", self.scalar),
            width => write!(f, "{}x{width}", self.scalar),
        }
    }
}
