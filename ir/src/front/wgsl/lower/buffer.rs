//! Reads and writes of buffers and of workgroup memory, where data lies at byte addresses.
//!
//! Indices are not clamped. WGSL lets one that is out of range reach any part of its variable's
//! buffer, and the back ends keep every access within that.

use super::Lowerer;
use super::item::{Index, Item};
use super::memory::{Pointer, Root};
use super::resource::Resource;
use crate::front::wgsl::Result;
use crate::{Action, Address, BufferId, Error, Expression, Layout, Op, Scalar, Type, Value};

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

fn greatest_common_divisor(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

/// The type that holds a `ty` in memory.
fn stored(ty: Type) -> Type {
    if ty.scalar == Scalar::Bool { Scalar::U32.vector(ty.width) } else { ty }
}

impl<'p> Lowerer<'p> {
    /// The position `index` steps of `stride` bytes further on.
    pub fn advance(&mut self, position: Position, index: Index, stride: u32) -> Position {
        let inner = match index {
            Index::Fixed(at) => return position.plus(at.saturating_mul(stride)),
            Index::Varying(inner) => inner,
        };
        let Some((outer, outer_stride)) = position.index else {
            return Position { index: Some((inner, stride)), ..position };
        };
        // An address has one index, so the two are counted in the greatest unit that they share.
        let unit = greatest_common_divisor(outer_stride, stride).max(1);
        let terms =
            [(outer, outer_stride / unit), (inner, stride / unit)].map(|(index, factor)| {
                if factor == 1 { index } else { self.builder.formula([index], |[it]| it * factor) }
            });
        Position { index: Some((self.builder.apply(Op::Add, &terms), unit)), ..position }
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
