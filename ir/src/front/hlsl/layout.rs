//! Where values lie in buffers: as fxc puts them, or as DXC does for Vulkan.

use super::fault::{Result, ensure};
use super::fold;
use super::program::{ConstantBuffer, GLOBALS, Program, Variable, VariableId};
use super::syntax::Dialect;
use super::types::{Base, Numeric, PUSH_CONSTANTS, Shape, Type};
use crate::front::Profile;
use crate::{Layout, Member, Slot};

const REGISTER: u32 = 16;

#[derive(Clone, Copy, PartialEq)]
pub enum Packing {
    /// In 16-byte registers, which no vector straddles: constant buffers.
    Registers,
    /// With no gaps: structured buffers.
    Tight,
    /// GLSL's rules for uniform buffers, but a vector that fits in the rest of a register stays there.
    Std140,
    /// The same for storage buffers and push constants.
    Std430,
}

impl Packing {
    /// That of a constant buffer in a slot.
    pub fn of_constants(dialect: Dialect, slot: Option<Slot>) -> Self {
        match dialect {
            Dialect::Vulkan if slot == Some(PUSH_CONSTANTS) => Self::Std430,
            Dialect::Vulkan => Self::Std140,
            _ => Self::Registers,
        }
    }

    /// That of a structured buffer's elements.
    pub fn of_elements(dialect: Dialect) -> Self {
        if dialect == Dialect::Vulkan { Self::Std430 } else { Self::Tight }
    }

    /// What the address of an array of `ty` is a multiple of, and so is its stride.
    pub fn alignment(self, ty: &Type) -> u32 {
        match (self, ty.innermost()) {
            (Self::Tight, _) => 1,
            (Self::Registers | Self::Std140, _) => REGISTER,
            (Self::Std430, Type::Struct(structure)) => {
                structure.fields.iter().map(|field| self.alignment(&field.ty)).max().unwrap_or(4)
            }
            (Self::Std430, Type::Numeric(numeric)) => {
                4 * (self.lines(*numeric)[0].len() as u32).next_power_of_two()
            }
            (Self::Std430, _) => 4,
        }
    }

    /// Whether padding follows an array, a matrix or a structure. fxc lets the next value use it.
    fn pads(self) -> bool {
        matches!(self, Self::Std140 | Self::Std430)
    }

    /// The components of each run of adjacent ones. In SPIR-V, a matrix of one line is a vector.
    fn lines(self, numeric: Numeric) -> Vec<Vec<usize>> {
        let (rows, columns) = numeric.shape.extent();
        if self.pads() && rows.min(columns) == 1 {
            return vec![(0..numeric.shape.size().into()).collect()];
        }
        numeric.registers()
    }
}

/// A value in memory.
pub struct Placement {
    pub start: u32,
    pub end: u32,
    /// The address of each component. That of an object means nothing.
    pub addresses: Vec<u32>,
    /// There is none for an object.
    pub layout: Option<Layout>,
}

/// Puts a value at the first address from `from` on that suits it.
pub fn place(ty: &Type, from: u32, packing: Packing) -> Placement {
    let alignment = packing.alignment(ty);
    let align = |at: u32| at.next_multiple_of(alignment);
    let pad = |end: u32| if packing.pads() { align(end) } else { end };
    match ty {
        Type::Numeric(numeric) => place_numeric(*numeric, from, packing),
        Type::Array(element, length) => {
            let first = place(element, align(from), packing);
            let stride = align(first.end - first.start);
            let shifted =
                |index| first.addresses.iter().map(move |address| address + index * stride);
            Placement {
                start: first.start,
                end: pad(first.end + (length - 1) * stride),
                addresses: (0..*length).flat_map(shifted).collect(),
                layout: first.layout.map(|it| Layout::Array {
                    element: it.into(),
                    length: *length,
                    stride,
                }),
            }
        }
        Type::Struct(structure) => {
            let (start, mut addresses, mut members) = (align(from), Vec::new(), Vec::new());
            let mut last = None;
            let mut end = start;
            for field in &structure.fields {
                let is_apart =
                    changes_precision(&mut last, &field.ty) && packing == Packing::Registers;
                let from = match field.varying.decorations.offset {
                    Some(offset) => start + offset,
                    None if is_apart => align(end),
                    None => end,
                };
                let mut placed = place(&field.ty, from, packing);
                addresses.append(&mut placed.addresses);
                members.extend(placed.member(&field.name, start));
                end = end.max(placed.end);
            }
            Placement {
                start,
                end: pad(end),
                addresses,
                layout: (!members.is_empty()).then_some(Layout::Struct(members)),
            }
        }
        _ => Placement { start: from, end: from, addresses: vec![from; ty.size()], layout: None },
    }
}

/// Whether `ty` must start a register, since one holds numbers of a single minimum precision.
/// `last` is the bits of the number before it, and becomes those of its own last number.
fn changes_precision(last: &mut Option<u8>, ty: &Type) -> bool {
    let own = last_precision(ty);
    let changes = own.is_some() && last.is_some() && own != *last;
    *last = own.or(*last);
    changes
}

fn last_precision(ty: &Type) -> Option<u8> {
    match ty.innermost() {
        Type::Struct(it) => it.fields.iter().rev().find_map(|field| last_precision(&field.ty)),
        ty => ty.numeric().map(|numeric| match numeric.base {
            Base::Min10Float => 10,
            Base::Min12Int => 12,
            Base::Min16Float | Base::Min16Int | Base::Min16Uint => 16,
            _ => 32,
        }),
    }
}

fn place_numeric(numeric: Numeric, from: u32, packing: Packing) -> Placement {
    let (registers, bytes) =
        (packing.lines(numeric), if numeric.base == Base::Double { 8 } else { 4 });
    let (line, mut start) = (registers[0].len() as u32 * bytes, from.next_multiple_of(bytes));
    let mut stride = line;
    if packing != Packing::Tight {
        let alignment = packing.alignment(&Type::Numeric(numeric));
        stride = line.next_multiple_of(alignment);
        if registers.len() > 1 {
            start = start.next_multiple_of(alignment);
        } else if start % REGISTER + line > REGISTER {
            start = start.next_multiple_of(REGISTER);
        }
    }
    let mut addresses = vec![0; numeric.shape.size().into()];
    for (register, components) in (0..).zip(&registers) {
        for (position, &component) in (0..).zip(components) {
            addresses[component] = start + register * stride + position * bytes;
        }
    }
    let scalar = numeric.base.scalar();
    let layout = match numeric.shape {
        Shape::Matrix(rows, columns) if !packing.pads() || registers.len() > 1 => {
            Layout::Matrix { scalar, rows, columns, row_major: !numeric.is_column_major(), stride }
        }
        shape => Layout::Vector(scalar.vector(shape.size())),
    };
    let last = if packing.pads() && registers.len() > 1 { stride } else { line };
    let end = start + (registers.len() as u32 - 1) * stride + last;
    Placement { start, end, addresses, layout: (numeric.base != Base::Double).then_some(layout) }
}

impl Placement {
    /// It as a member of something that starts at `origin`.
    pub fn member(&self, name: &str, origin: u32) -> Option<Member> {
        Some(Member {
            name: name.into(),
            offset: self.start - origin,
            layout: self.layout.clone()?,
        })
    }
}

/// Places a constant buffer's members. fxc takes those with offsets first, and the rest after them.
pub fn place_members(
    program: &Program,
    buffer: &ConstantBuffer,
    profile: Profile,
) -> Result<Vec<(VariableId, Placement)>> {
    // Only a loose global can be placed by a `c` register.
    let register = |id: VariableId| {
        program[id].registers_for('c', profile).last().filter(|_| *buffer.name == *GLOBALS)
    };
    let offset = |id: VariableId| {
        program[id].offset.or(register(id).map(|it| it.index.min(4096) * REGISTER))
    };
    let mut members: Vec<_> = buffer.members.iter().map(|&id| (id, offset(id))).collect();
    let packing = match program.dialect {
        Dialect::Vulkan if buffer.is_texture => Packing::Std430,
        dialect => Packing::of_constants(dialect, buffer.slot),
    };
    if packing == Packing::Registers {
        members.sort_by_key(|member| member.1.is_none());
    }
    let (mut end, mut taken, mut placed) = (0, rustc_hash::FxHashSet::default(), Vec::new());
    let mut last = None;
    for (id, offset) in members {
        let Variable { name, ty, location, .. } = &program[id];
        let is_apart = changes_precision(&mut last, ty) && packing == Packing::Registers;
        let next = if is_apart { u32::next_multiple_of(end, REGISTER) } else { end };
        let placement = place(ty, offset.unwrap_or(next), packing);
        if offset.is_some() && placement.layout.is_some() {
            let is_free = placement.addresses.iter().all(|address| !taken.contains(address));
            ensure!(is_free, *location, "`{name}` overlaps another constant");
            taken.extend(placement.addresses.iter().copied());
        }
        end = end.max(placement.end);
        ensure!(end <= 16 << 20, *location, "`{}` is too large", buffer.name);
        placed.push((id, placement));
    }
    Ok(placed)
}

/// Writes a uniform's default into the bytes of its buffer.
pub fn write_default(ty: &Type, values: &[f64], addresses: &[u32], bytes: &mut [u8]) {
    let mut component = 0;
    while let Some(Numeric { base, shape, .. }) =
        ty.path_to(component).1.numeric().filter(|_| component < values.len())
    {
        // fxc fills a default matrix column by column, unlike any other.
        let (rows, columns) = (usize::from(shape.extent().0), usize::from(shape.extent().1));
        for (position, &value) in values[component..][..rows * columns].iter().enumerate() {
            let address =
                addresses[component + position % rows * columns + position / rows] as usize;
            bytes[address..][..4]
                .copy_from_slice(&fold::to_bits(base.scalar(), value).to_le_bytes());
        }
        component += rows * columns;
    }
}
