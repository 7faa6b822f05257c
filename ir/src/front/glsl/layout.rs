//! Where the parts of a type lie in memory: the rules std140, std430 and scalar.

use super::qualifiers::Qualifiers;
use super::types::{Structure, Type};
use crate::{Layout, Member, Scalar};

#[derive(Clone, Copy, PartialEq)]
pub enum Packing {
    Std140,
    Std430,
    Scalar,
}

#[derive(Clone, Copy)]
pub struct Rules {
    pub packing: Packing,
    pub row_major: bool,
}

/// A layout, and the room that it takes in whatever holds it.
pub struct Packed {
    pub layout: Layout,
    pub size: u32,
    pub alignment: u32,
}

pub fn round_up(size: u32, alignment: u32) -> u32 {
    size.checked_next_multiple_of(alignment).unwrap_or(u32::MAX)
}

impl Rules {
    pub fn new(packing: Packing) -> Self {
        Self { packing, row_major: false }
    }

    pub fn with(self, qualifiers: &Qualifiers) -> Self {
        let packings =
            [("std140", Packing::Std140), ("std430", Packing::Std430), ("scalar", Packing::Scalar)];
        let row_major = qualifiers.pick(&[("row_major", true), ("column_major", false)]);
        Self {
            packing: qualifiers.pick(&packings).unwrap_or(self.packing),
            row_major: row_major.unwrap_or(self.row_major),
        }
    }

    /// The alignment of an array or structure whose parts have this one.
    fn of_aggregate(self, alignment: u32) -> u32 {
        if self.packing == Packing::Std140 { alignment.max(16) } else { alignment }
    }

    pub fn pack(self, ty: &Type) -> Packed {
        match ty {
            &Type::Vector(ty) => {
                let size = 4 * u32::from(ty.width);
                let alignment =
                    if self.packing == Packing::Scalar { 4 } else { size.next_power_of_two() };
                Packed { layout: Layout::Vector(ty), size, alignment }
            }
            &Type::Matrix { columns, rows } => {
                let row_major = self.row_major;
                let (lines, width) = if row_major { (rows, columns) } else { (columns, rows) };
                let (stride, alignment) =
                    self.spacing(&self.pack(&Type::vector(Scalar::F32, width)));
                let layout =
                    Layout::Matrix { scalar: Scalar::F32, rows, columns, row_major, stride };
                Packed { layout, size: stride * u32::from(lines), alignment }
            }
            Type::Array(element, length) => {
                let element = self.pack(element);
                let (stride, alignment) = self.spacing(&element);
                let layout =
                    Layout::Array { element: Box::new(element.layout), length: *length, stride };
                Packed { size: extent(&layout), layout, alignment }
            }
            Type::Struct(structure) => self.pack_structure(structure),
            Type::Void | Type::Opaque(_) => {
                Packed { layout: Layout::Struct(Vec::new()), size: 0, alignment: 4 }
            }
        }
    }

    /// The stride and alignment of a run of these.
    fn spacing(self, element: &Packed) -> (u32, u32) {
        let alignment = self.of_aggregate(element.alignment);
        (round_up(element.size, alignment), alignment)
    }

    /// Fields that hold only textures and samplers are left out.
    fn pack_structure(self, structure: &Structure) -> Packed {
        let mut members = Vec::new();
        let mut end = 0;
        let mut largest = 4;
        for field in structure.fields.iter().filter(|field| field.ty.measure().variables > 0) {
            let packed = self.with(&field.qualifiers).pack(&field.ty);
            let alignment = packed.alignment.max(field.qualifiers.number("align").unwrap_or(0));
            let offset = round_up(field.qualifiers.number("offset").unwrap_or(end), alignment);
            members.push(Member::new(&*field.name, offset, packed.layout));
            end = offset.saturating_add(packed.size);
            largest = largest.max(alignment);
        }
        let alignment = self.of_aggregate(largest);
        Packed { layout: Layout::Struct(members), size: round_up(end, alignment), alignment }
    }
}

/// The bytes from its start to the end of its last part, with one element for an unsized array.
pub fn extent(layout: &Layout) -> u32 {
    match *layout {
        Layout::Vector(ty) => 4 * u32::from(ty.width),
        Layout::Matrix { rows, columns, row_major, stride, .. } => {
            stride * u32::from(if row_major { rows } else { columns })
        }
        Layout::Array { length, stride, .. } => stride.saturating_mul(length.max(1)),
        Layout::Struct(ref members) => {
            let ends = members.iter().map(|it| it.offset.saturating_add(extent(&it.layout)));
            ends.max().unwrap_or(0)
        }
    }
}

/// Appends the offset of each component of a layout whose matrices are column major.
pub fn component_offsets(layout: &Layout, start: u32, offsets: &mut Vec<u32>) {
    let words = |start: u32, count: u8| (0..u32::from(count)).map(move |word| start + 4 * word);
    match layout {
        Layout::Vector(ty) => offsets.extend(words(start, ty.width)),
        Layout::Matrix { rows, columns, stride, .. } => {
            offsets
                .extend((0..u32::from(*columns)).flat_map(|at| words(start + at * stride, *rows)));
        }
        Layout::Array { element, length, stride } => {
            for position in 0..*length {
                component_offsets(element, start + position * stride, offsets);
            }
        }
        Layout::Struct(members) => {
            for member in members {
                component_offsets(&member.layout, start + member.offset, offsets);
            }
        }
    }
}
