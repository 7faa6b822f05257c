//! naga's types as the IR's [`Layout`]s, which serve the lowering as its types of data.

use naga::{ArraySize, Handle, ScalarKind, TypeInner};

use super::{Result, unsupported};
use crate::{Error, Layout, Member, Scalar, Type, limits};

/// Layouts are trees where naga's types share parts, so a short file could make huge ones.
const MOST_BYTES: usize = 32 << 20;

/// Each type's layout, or what to call it in saying that it has none.
pub struct Layouts(Vec<std::result::Result<Entry, &'static str>>);

struct Entry {
    layout: Layout,
    depth: u32,
    /// Roughly the memory that a copy takes.
    bytes: usize,
    /// naga gives a `bool` one byte, where the IR gives it four. No host sees a type that has one,
    /// so such a type is packed afresh.
    has_bool: bool,
}

impl Layouts {
    pub fn new(types: &naga::UniqueArena<naga::Type>) -> Self {
        let mut layouts = Self(Vec::new());
        let mut room = MOST_BYTES;
        for (_, ty) in types.iter() {
            layouts.0.push(layouts.build(&ty.inner, &mut room));
        }
        layouts
    }

    pub fn get(&self, ty: Handle<naga::Type>) -> Result<&Layout> {
        self.0[ty.index()].as_ref().map(|entry| &entry.layout).map_err(unsupported)
    }

    fn build(&self, ty: &TypeInner, room: &mut usize) -> std::result::Result<Entry, &'static str> {
        let (mut depth, mut bytes) = (1, size_of::<Member>());
        let mut has_bool = ty.scalar_kind() == Some(ScalarKind::Bool);
        let mut part = |ty: Handle<naga::Type>, name: &str| {
            let part = self.0[ty.index()].as_ref().map_err(|&what| what)?;
            *room = room.checked_sub(part.bytes).ok_or("types with this many members in all")?;
            (depth, bytes) = (depth.max(part.depth + 1), bytes + part.bytes + name.len());
            has_bool |= part.has_bool;
            let shallow = depth <= limits::LAYOUT_NESTING;
            shallow.then(|| part.layout.clone()).ok_or("types that nest more than 64 deep")
        };
        let mut layout = match *ty {
            TypeInner::Scalar(scalar) | TypeInner::Atomic(scalar) => {
                Layout::Vector(scalar_of(scalar)?.vector(1))
            }
            TypeInner::Vector { size, scalar } => {
                Layout::Vector(scalar_of(scalar)?.vector(size as u8))
            }
            TypeInner::Matrix { columns, rows, scalar } => {
                scalar_of(scalar)?;
                float_matrix(columns as u8, rows as u8)
            }
            TypeInner::Array { base, size, stride } => {
                let length = match size {
                    ArraySize::Constant(length) => length.get(),
                    ArraySize::Dynamic => 0,
                    ArraySize::Pending(_) => {
                        return Err("arrays sized by an override that has no positive value");
                    }
                };
                Layout::Array { element: Box::new(part(base, "")?), length, stride }
            }
            TypeInner::Struct { ref members, .. } => {
                let member = |(position, member): (usize, &naga::StructMember)| {
                    let name = member.name.clone().unwrap_or_else(|| format!("_{position}"));
                    Ok(Member { layout: part(member.ty, &name)?, name, offset: member.offset })
                };
                let members = members.iter().enumerate().map(member);
                Layout::Struct(members.collect::<std::result::Result<_, &str>>()?)
            }
            TypeInner::BindingArray { .. } => return Err("arrays of resources"),
            TypeInner::CooperativeMatrix { .. } => return Err("cooperative matrices"),
            TypeInner::Image { .. }
            | TypeInner::Sampler { .. }
            | TypeInner::Pointer { .. }
            | TypeInner::ValuePointer { .. } => return Err("resources and pointers as data"),
            TypeInner::AccelerationStructure { .. }
            | TypeInner::RayQuery { .. }
            | TypeInner::HitObject => return Err("ray queries"),
        };
        if has_bool {
            pack(&mut layout);
        }
        Ok(Entry { layout, depth, bytes, has_bool })
    }
}

/// Puts the parts of an array or structure end to end.
fn pack(layout: &mut Layout) {
    match layout {
        Layout::Array { element, stride, .. } => *stride = extent(element),
        Layout::Struct(members) => {
            let mut end = 0;
            for member in members {
                member.offset = end;
                end = end.saturating_add(extent(&member.layout));
            }
        }
        Layout::Vector(_) | Layout::Matrix { .. } => {}
    }
}

fn scalar_of(scalar: naga::Scalar) -> std::result::Result<Scalar, &'static str> {
    match (scalar.kind, scalar.width) {
        (ScalarKind::Bool, _) => Ok(Scalar::Bool),
        (ScalarKind::Float, 4) => Ok(Scalar::F32),
        (ScalarKind::Sint, 4) => Ok(Scalar::I32),
        (ScalarKind::Uint, 4) => Ok(Scalar::U32),
        (ScalarKind::Float, 2) => Err("16-bit floats"),
        (ScalarKind::Float | ScalarKind::AbstractFloat, _) => Err("64-bit floats"),
        (_, 8) => Err("64-bit integers"),
        _ => Err("8-bit and 16-bit integers"),
    }
}

pub fn scalar(scalar: naga::Scalar) -> Result<Scalar> {
    scalar_of(scalar).map_err(unsupported)
}

const fn float_matrix(columns: u8, rows: u8) -> Layout {
    let stride = if rows == 2 { 8 } else { 16 };
    Layout::Matrix { scalar: Scalar::F32, rows, columns, row_major: false, stride }
}

/// The layout of a matrix that arithmetic makes.
pub fn matrix(columns: usize, rows: u8) -> Result<&'static Layout> {
    const fn with_columns(columns: u8) -> [Layout; 3] {
        [float_matrix(columns, 2), float_matrix(columns, 3), float_matrix(columns, 4)]
    }
    static ALL: [[Layout; 3]; 3] = [with_columns(2), with_columns(3), with_columns(4)];
    let found =
        ALL.get(columns.wrapping_sub(2)).and_then(|all| all.get(usize::from(rows).wrapping_sub(2)));
    found.ok_or_else(|| Error::new("a matrix has 2 to 4 rows and columns"))
}

/// The layout of a scalar or vector.
pub fn vector(ty: Type) -> &'static Layout {
    const fn of(scalar: Scalar) -> [Layout; 4] {
        use Layout::Vector;
        [
            Vector(scalar.vector(1)),
            Vector(scalar.vector(2)),
            Vector(scalar.vector(3)),
            Vector(scalar.vector(4)),
        ]
    }
    static ALL: [[Layout; 4]; 4] =
        [of(Scalar::F32), of(Scalar::I32), of(Scalar::U32), of(Scalar::Bool)];
    &ALL[ty.scalar as usize][usize::from(ty.width.clamp(1, 4)) - 1]
}

/// The number of columns, elements or members. A vector has none.
pub fn part_count(layout: &Layout) -> u32 {
    match layout {
        Layout::Vector(_) => 0,
        Layout::Matrix { columns, .. } => u32::from(*columns),
        Layout::Array { length, .. } => *length,
        Layout::Struct(members) => members.len() as u32,
    }
}

/// The layout of each column, element or member.
pub fn parts(layout: &Layout) -> impl Iterator<Item = &Layout> {
    (0..part_count(layout) as usize).map(move |position| match layout {
        Layout::Matrix { scalar, rows, .. } => vector(scalar.vector(*rows)),
        Layout::Array { element, .. } => element,
        Layout::Struct(members) => &members[position].layout,
        Layout::Vector(_) => layout,
    })
}

/// The number of the IR's variables that hold it: the elements of an array share theirs.
pub fn variable_count(layout: &Layout) -> u32 {
    match layout {
        Layout::Vector(_) => 1,
        Layout::Array { element, .. } => variable_count(element),
        _ => parts(layout).map(variable_count).sum(),
    }
}

/// The bytes from its start to the end of its last part, with one element for an unsized array.
pub fn extent(layout: &Layout) -> u32 {
    match *layout {
        Layout::Vector(ty) => 4 * u32::from(ty.width),
        Layout::Matrix { columns, stride, .. } => stride * u32::from(columns),
        Layout::Array { length, stride, .. } => stride.saturating_mul(length.max(1)),
        Layout::Struct(ref members) => {
            let ends = members.iter().map(|m| m.offset.saturating_add(extent(&m.layout)));
            ends.max().unwrap_or(0)
        }
    }
}

/// A short name for messages.
pub fn describe(layout: &Layout) -> String {
    match layout {
        Layout::Vector(ty) => ty.to_string(),
        Layout::Matrix { rows, columns, .. } => format!("a {columns}x{rows} matrix"),
        Layout::Array { length: 0, .. } => "an unsized array".into(),
        Layout::Array { length, .. } => format!("an array of {length}"),
        Layout::Struct(members) => format!("a structure of {}", members.len()),
    }
}
