//! Scalars and vectors as a trace shows them.

use std::fmt;

use crate::Format;
use crate::ir::{Scalar, Type};

/// A scalar or a vector. It displays as `0.5` or `(1, 2, 3)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value {
    ty: Type,
    bits: [u32; 4],
}

impl Value {
    pub(super) fn new(ty: Type, mut bits: [u32; 4]) -> Self {
        bits[ty.width.into()..].fill(0);
        Self { ty, bits }
    }

    /// Its type.
    pub fn ty(&self) -> Type {
        self.ty
    }

    /// The bits of each component.
    pub fn bits(&self) -> &[u32] {
        &self.bits[..self.ty.width.into()]
    }

    /// Each component as a number. True is 1.
    pub fn numbers(&self) -> impl Iterator<Item = f64> {
        self.bits().iter().map(|&bits| match self.ty.scalar {
            Scalar::F32 => f32::from_bits(bits).into(),
            Scalar::I32 => bits.cast_signed().into(),
            Scalar::U32 => bits.into(),
            _ => (bits & 1).into(),
        })
    }

    pub(super) fn has_nan(&self) -> bool {
        self.numbers().any(f64::is_nan)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [open, close] = if self.ty.width > 1 { ["(", ")"] } else { ["", ""] };
        for (position, number) in self.numbers().enumerate() {
            f.write_str(if position == 0 { open } else { ", " })?;
            match self.ty.scalar {
                Scalar::F32 => write!(f, "{:?}", number as f32)?,
                Scalar::Bool => write!(f, "{}", number != 0.0)?,
                _ => write!(f, "{number}")?,
            }
        }
        f.write_str(close)
    }
}

/// A list of its components. JSON has no NaN or infinity, so those are `"NaN"`, `"inf"`, `"-inf"`.
#[cfg(feature = "scene")]
impl serde::Serialize for Value {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeSeq;
        let mut list = to.serialize_seq(Some(self.ty.width.into()))?;
        for number in self.numbers() {
            match self.ty.scalar {
                _ if !number.is_finite() => list.serialize_element(&number.to_string())?,
                Scalar::F32 => list.serialize_element(&(number as f32))?,
                Scalar::Bool => list.serialize_element(&(number != 0.0))?,
                _ => list.serialize_element(&(number as i64))?,
            }
        }
        list.end()
    }
}

/// An input, an output or a variable, and its value.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "scene", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Named {
    /// As in the source, with any index and components: `weights[2].xy`.
    pub name: String,
    /// Its value.
    pub value: Value,
}

/// One sample of a target.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "scene", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Texel {
    /// The channels that its format has, as a shader would read them.
    pub value: Value,
    /// Its bytes in that format.
    pub bytes: Vec<u8>,
}

impl Texel {
    pub(super) fn new(format: Format, stored: u128) -> Self {
        let (encoding, channels) = (format.encoding(), format.load(stored));
        let width = encoding.channels.iter().rposition(|channel| channel.bits > 0).unwrap_or(0) + 1;
        let packed = if format.stored() == format { stored } else { encoding.encode(channels) };
        Self {
            value: Value::new(encoding.scalar().vector(width as u8), channels),
            bytes: packed.to_le_bytes()[..format.bytes()].to_vec(),
        }
    }
}
