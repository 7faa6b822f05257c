//! Fills a constant buffer by name, with the packing that the shader's language gave it.

use std::fmt;
use std::sync::Arc;

use smallvec::SmallVec;

use super::Shader;
use crate::Result;
use crate::error::{ensure, refuse, unknown_variant};
use crate::ir::{self, Layout, Member, Module, Scalar};
use crate::resource::{Bytes, Memory, check_buffer_size};

/// A scalar, vector or matrix for [`Constants::set`]. Numbers and glam's types convert into it.
#[derive(Clone, Debug)]
pub struct Constant {
    shape: Shape,
    /// Column by column.
    words: SmallVec<[u32; 16]>,
}

/// A vector is one column.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Shape {
    scalar: Scalar,
    rows: u8,
    columns: u8,
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self { scalar, rows, columns: 1 } => scalar.vector(rows).fmt(f),
            Self { scalar, rows, columns } => {
                write!(f, "a matrix of {scalar} with {rows} rows and {columns} columns")
            }
        }
    }
}

macro_rules! conversions {
    ($($scalar:ident $columns:literal |$value:ident| $array:expr => $($ty:ty),*;)*) => {$($(
        impl From<$ty> for Constant {
            fn from($value: $ty) -> Self {
                let words = SmallVec::from_slice(bytemuck::cast_slice(&$array));
                let rows = words.len() as u8 / $columns;
                Self { shape: Shape { scalar: Scalar::$scalar, rows, columns: $columns }, words }
            }
        }
    )*)*};
}

conversions! {
    F32 1 |value| [value] => f32, [f32; 2], [f32; 3], [f32; 4], glam::Vec2, glam::Vec3, glam::Vec4;
    I32 1 |value| [value] => i32, glam::IVec2, glam::IVec3, glam::IVec4;
    U32 1 |value| [value] => u32, glam::UVec2, glam::UVec3, glam::UVec4;
    Bool 1 |value| [u32::from(value)] => bool;
    Bool 1 |value| <[_; 2]>::from(value).map(|b: bool| u32::from(b)) => glam::BVec2;
    Bool 1 |value| <[_; 3]>::from(value).map(|b: bool| u32::from(b)) => glam::BVec3;
    Bool 1 |value| <[_; 4]>::from(value).map(|b: bool| u32::from(b)) => glam::BVec4;
    F32 2 |value| value.to_cols_array() => glam::Mat2;
    F32 3 |value| value.to_cols_array() => glam::Mat3;
    F32 4 |value| value.to_cols_array() => glam::Mat4, glam::Affine3A;
}

/// The contents of a constant buffer, from [`Shader::constants`](crate::Shader::constants).
///
/// A member is named by a path such as `time` or `lights[2].color`. A draw sees the contents as
/// they were when it was recorded.
#[derive(Clone)]
pub struct Constants {
    module: Arc<Module>,
    buffer: usize,
    /// All of its memory, which is copied before a write if a recorded command refers to it.
    bytes: Bytes,
}

impl Constants {
    /// Contents for one of a shader's buffers: `start`, and then zeros.
    pub(crate) fn holding(shader: &Shader, buffer: usize, start: &[u8]) -> Result<Self> {
        let module = shader.shared_module().clone();
        let size = start.len().max(module.buffers[buffer].size as usize);
        check_buffer_size(size)?;
        let memory = Memory::zeroed(size)?;
        memory.write(0, start);
        Ok(Self { module, buffer, bytes: Bytes::whole(Arc::new(memory)) })
    }

    /// Sets a scalar, a vector or a matrix, which must have the member's type. A matrix that
    /// multiplies a vector on its right in glam does the same in the shader.
    pub fn set(&mut self, path: &str, value: impl Into<Constant>) -> Result<&mut Self> {
        let Constant { shape: given, words } = value.into();
        let (offset, layout) = find(&self.module.buffers[self.buffer], path)?;
        let Some((shape, _)) = shape(layout) else {
            refuse!(Resource, "`{path}` is an array or a structure: set its parts one by one");
        };
        ensure!(shape == given, Resource, "`{path}` is {shape}, but the value is {given}");
        let mut words = words.into_iter();
        fill(Memory::make_mut(&mut self.bytes.memory)?, path, offset, layout, &mut |_| {
            words.next()
        })?;
        Ok(self)
    }

    /// Sets a member of any shape from all its numbers in order, with matrices column by column.
    /// Each is converted to the type of its place.
    pub fn set_numbers(&mut self, path: &str, numbers: &[f64]) -> Result<&mut Self> {
        let (offset, layout) = find(&self.module.buffers[self.buffer], path)?;
        // On a copy, so that a refusal changes nothing.
        let mut bytes = self.bytes.clone();
        let mut rest = numbers.iter();
        fill(Memory::make_mut(&mut bytes.memory)?, path, offset, layout, &mut |scalar| {
            rest.next().map(|&number| match scalar {
                Scalar::F32 => (number as f32).to_bits(),
                Scalar::I32 => number as i32 as u32,
                Scalar::U32 => number as u32,
                Scalar::Bool => u32::from(number != 0.0),
                _ => unknown_variant(),
            })
        })?;
        let (given, taken) = (numbers.len(), numbers.len() - rest.len());
        ensure!(given == taken, Resource, "`{path}` takes {taken} numbers, not {given}");
        self.bytes = bytes;
        Ok(self)
    }

    /// The packed contents.
    pub fn bytes(&self) -> &[u8] {
        self.bytes.contents()
    }

    pub(crate) fn snapshot(&self) -> Bytes {
        self.bytes.clone()
    }
}

impl fmt::Debug for Constants {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Constants").field(&self.module.buffers[self.buffer].name).finish()
    }
}

/// The offset and layout of the member that a path names.
fn find<'a>(buffer: &'a ir::Buffer, path: &str) -> Result<(u64, &'a Layout)> {
    let (mut offset, mut found): (u64, Option<&Layout>) = (0, None);
    for part in path.split('.') {
        let members: &[Member] = match found {
            None => &buffer.members,
            Some(Layout::Struct(members)) => members,
            Some(_) => &[],
        };
        let mut pieces = part.split('[');
        let name = pieces.next().unwrap_or_default();
        let Some(member) = members.iter().find(|member| member.name == name) else {
            let names: Vec<&str> = members.iter().map(|member| &*member.name).collect();
            refuse!(Resource, "{}", crate::names::unknown("constant", name, &names));
        };
        offset += u64::from(member.offset);
        let mut layout = &member.layout;
        for piece in pieces {
            let index = piece.strip_suffix(']').and_then(|digits| digits.parse::<u32>().ok());
            match (layout, index) {
                (Layout::Array { element, length, stride }, Some(index)) if index < *length => {
                    offset =
                        offset.saturating_add(u64::from(index) * u64::from(*stride)).min(1 << 32);
                    layout = element;
                }
                _ => refuse!(Resource, "in `{path}`, `{name}` has no element [{piece}"),
            }
        }
        found = Some(layout);
    }
    Ok((offset, found.expect("splitting gives at least one part")))
}

/// The shape of a vector or a matrix, and the bytes from one row, and one column, to the next.
fn shape(layout: &Layout) -> Option<(Shape, [u32; 2])> {
    match *layout {
        Layout::Vector(ty) => {
            Some((Shape { scalar: ty.scalar, rows: ty.width, columns: 1 }, [4, 0]))
        }
        Layout::Matrix { scalar, rows, columns, row_major, stride } => Some((
            Shape { scalar, rows, columns },
            if row_major { [stride, 4] } else { [4, stride] },
        )),
        _ => None,
    }
}

/// Gives each word of a member the next value.
fn fill(
    bytes: &mut [u8],
    path: &str,
    offset: u64,
    layout: &Layout,
    next: &mut dyn FnMut(Scalar) -> Option<u32>,
) -> Result<()> {
    let at = |index: u32, stride: u32| offset + u64::from(index) * u64::from(stride);
    ensure!(offset < bytes.len() as u64, Resource, "`{path}` lies outside its buffer");
    match (layout, shape(layout)) {
        (Layout::Array { element, length, stride }, _) => {
            (0..*length).try_for_each(|i| fill(bytes, path, at(i, *stride), element, next))
        }
        (Layout::Struct(members), _) => (members.iter())
            .try_for_each(|member| fill(bytes, path, at(1, member.offset), &member.layout, next)),
        (_, Some((Shape { scalar, rows, columns }, [down, across]))) => {
            for (column, row) in (0..columns).flat_map(|c| (0..rows).map(move |r| (c, r))) {
                let start = (at(column.into(), across) + u64::from(row) * u64::from(down)) as usize;
                let Some(word) = next(scalar) else {
                    refuse!(Resource, "`{path}` takes more numbers than were given");
                };
                let Some(place) = bytes.get_mut(start..start + 4) else {
                    refuse!(Resource, "`{path}` lies outside its buffer");
                };
                place.copy_from_slice(&word.to_le_bytes());
            }
            Ok(())
        }
        _ => Ok(()),
    }
}
