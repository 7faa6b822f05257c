//! Reads and writes of buffers and of workgroup memory, where data lies at byte addresses.
//!
//! Indices are not clamped. WGSL lets one that is out of range reach any part of its variable's
//! buffer, and the back ends keep every access within that.

use super::Lowerer;
use super::item::{Index, Item};
use super::memory::{Pointer, Root};
use super::resource::Resource;
use crate::front::wgsl::Result;
use crate::{Action, Address, BufferId, Error, Expression, Layout, Scalar, Type, Value};

/// A place in a buffer, at `offset + index * stride` bytes.
#[derive(Clone, Copy)]
pub struct Position {
    pub buffer: Resource,
    pub offset: u32,
    pub index: Option<(Value, u32)>,
}

impl Position {
    pub fn start_of(buffer: Resource) -> Self {
        Self { buffer, offset: 0, index: None }
    }

    pub fn plus(self, bytes: u32) -> Self {
        Self { offset: self.offset.saturating_add(bytes), ..self }
    }

    pub fn address(self, buffer: BufferId) -> Address {
        // An offset that saturated is past the end of any buffer, as is the word that it lies in.
        let offset = if self.offset == u32::MAX { !3 } else { self.offset };
        Address { buffer, offset, index: self.index }
    }
}

/// The type that holds a `ty` in memory.
fn stored(ty: Type) -> Type {
    if ty.scalar == Scalar::Bool { Scalar::U32.vector(ty.width) } else { ty }
}

impl<'p> Lowerer<'p> {
    /// The position `index` steps of `stride` bytes further on.
    pub fn advance(&mut self, position: Position, index: Index, stride: u32) -> Position {
        match index {
            Index::Fixed(at) => position.plus(at.saturating_mul(stride)),
            Index::Varying(inner) => Position {
                index: Some(self.builder.add_index(position.index, (inner, stride))),
                ..position
            },
        }
    }

    pub fn read_words(&mut self, position: Position, ty: Type) -> Result<Value> {
        let buffers = self.buffers(position.buffer)?;
        let words = buffers.value(&mut self.builder, |builder, buffer| {
            builder.define(position.address(buffer).read(stored(ty)))
        });
        Ok(self.builder.convert(ty.scalar, words))
    }

    /// Writes the scalars and vectors of some data, and leaves the padding between them alone.
    pub fn write_words(
        &mut self,
        position: Position,
        layout: &'p Layout,
        item: &Item<'p>,
    ) -> Result<()> {
        let item = self.conform(item, layout)?;
        if let Item::Parts(_, parts) = &item {
            self.spend_on(layout)?;
            let whole = Pointer::new(Root::Buffer(position), layout);
            for (at, part) in (0..).zip(parts.iter()) {
                let target = self.step(&whole, Index::Fixed(at))?;
                self.write(&target, part)?;
            }
            return Ok(());
        }
        let value = self.value(&item)?;
        let words = self.builder.convert(stored(self.builder.type_of(value)).scalar, value);
        self.written_buffers(position.buffer)?.run(&mut self.builder, |builder, buffer| {
            builder.push(Action::Write(position.address(buffer), words));
        });
        Ok(())
    }

    /// The number of elements that the bound buffer gives an unsized array.
    pub fn array_length(&mut self, array: &Item<'p>) -> Result<Item<'p>> {
        let &Item::Pointer(Pointer {
            root: Root::Buffer(Position { buffer, offset, .. }),
            layout: &Layout::Array { length: 0, stride, .. },
            ..
        }) = array
        else {
            return Err(Error::new("expected an array without a size"));
        };
        let size = self.buffers(buffer)?.value(&mut self.builder, |builder, buffer| {
            builder.define(Expression::BufferSize(buffer))
        });
        Ok(Item::Value(self.builder.formula([size], |[size]| {
            let bytes = if offset == 0 { size } else { size.max(offset) - offset };
            bytes / stride
        })))
    }

    /// Where a pointer leads, which must be into a buffer.
    pub fn position(item: &Item<'p>) -> Result<Position> {
        match *item {
            Item::Pointer(Pointer { root: Root::Buffer(position), .. }) => Ok(position),
            _ => Err(Error::new("expected a pointer to storage or workgroup memory")),
        }
    }
}
