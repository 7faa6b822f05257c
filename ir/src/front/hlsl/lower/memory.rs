//! Reads and writes what lies in memory: uniforms, `groupshared` variables, the elements of buffers,
//! and writable texels. Nothing is remembered of any of them, since other invocations write too.

use std::rc::Rc;

use super::Lowering;
use super::cell::{Cell, Handle, scalar_of};
use super::resource::texel_scalar;
use crate::front::hlsl::fault::{Result, ensure, fail, unsupported};
use crate::front::hlsl::intrinsics::Form;
use crate::front::hlsl::layout::{self, Packing};
use crate::front::hlsl::program::{Node, VariableId};
use crate::front::hlsl::syntax::Dialect;
use crate::front::hlsl::types::{Base, Component, ObjectKind, Type};
use crate::{Action, Address, AtomicTarget, BufferId, Builder, Expression, Op, Scalar, Value};

/// A value in memory.
#[derive(Clone)]
pub struct Memory {
    home: Home,
    /// The address of each component.
    addresses: Rc<[u32]>,
    /// An index that comes before all others, and its stride.
    element: Option<(Value, u32)>,
    /// The variable, whose objects are not in memory.
    owner: VariableId,
}

#[derive(Clone, Copy)]
pub enum Home {
    /// Of a uniform that is all objects.
    Nowhere,
    Buffer(BufferId),
    Resource(Handle),
    /// A writable texture, and a coordinate.
    Texel(Handle, Value),
}

/// Some components of a value in memory.
#[derive(Clone, Copy)]
pub struct Part<'p> {
    pub memory: &'p Memory,
    /// The array indices that are not known, each with the components in one element.
    pub indices: &'p [(Value, usize)],
    /// The components that are meant if those indices are all zero.
    pub components: &'p [usize],
    /// What they make up.
    pub ty: &'p Type,
}

/// Adjacent words of one type.
struct Run {
    offset: u32,
    scalar: Scalar,
    /// Which of a part's components they are.
    positions: Vec<usize>,
}

impl Memory {
    pub fn new(home: Home, addresses: Rc<[u32]>, owner: VariableId) -> Self {
        Self { home, addresses, element: None, owner }
    }

    pub fn is_texel(&self) -> bool {
        matches!(self.home, Home::Texel(..))
    }
}

impl Part<'_> {
    fn address(&self, position: usize) -> u32 {
        self.memory.addresses[self.components[position]]
    }

    /// Its numbers, in as few accesses as there can be.
    fn runs(&self) -> Vec<Run> {
        let kinds = self.ty.components();
        let mut numbers: Vec<usize> =
            (0..kinds.len()).filter(|&it| kinds[it].base().is_some()).collect();
        numbers.sort_by_key(|&position| self.address(position));
        let adjacent =
            |&a: &usize, &b: &usize| self.address(a) + 4 == self.address(b) && kinds[a] == kinds[b];
        let run = |positions: &[usize]| Run {
            offset: self.address(positions[0]),
            scalar: scalar_of(kinds[positions[0]]),
            positions: positions.into(),
        };
        numbers.chunk_by(adjacent).flat_map(|run| run.chunks(4)).map(run).collect()
    }
}

impl Lowering<'_> {
    /// The `ty` that a resource holds at a position.
    pub(super) fn element(&mut self, object: &Node, position: &Node, ty: &Type) -> Result<Memory> {
        let handle = self.decisive(object).and_then(|cell| self.handle(cell))?;
        let cells = self.value(position)?;
        let is_defined = !cells.iter().any(|cell| cell.is_undefined());
        ensure!(is_defined, position.location, "this uses a variable that has no value yet");
        let position = self.gather(&cells);
        let resource = self.any_of(handle);
        let kind = self.declared(resource)?.kind;
        if kind.dimension().is_some() {
            let addresses = (0..ty.size() as u32).map(|component| component * 4).collect();
            return Ok(Memory::new(Home::Texel(handle, position), addresses, resource.0));
        }
        let (addresses, element) = if kind.is_raw() {
            self.spend(ty.measure().weight)?;
            let addresses = layout::place(ty, 0, Packing::Tight).addresses.into();
            (addresses, Some((self.word_at(position), 4)))
        } else {
            let (buffer, addresses) = self.buffer(resource)?;
            let stride = self.builder.module()[buffer].size;
            (addresses, (kind != ObjectKind::ConstantBuffer).then_some((position, stride)))
        };
        Ok(Memory { element, ..Memory::new(Home::Resource(handle), addresses, resource.0) })
    }

    /// The number of the word that holds a byte.
    pub(super) fn word_at(&mut self, address: Value) -> Value {
        let two = self.builder.u32(2);
        self.builder.apply(Op::Shr, &[address, two])
    }

    /// All that is added to the address of the number at `position`, as one index and its stride.
    fn index_of(&mut self, part: Part, position: usize) -> Option<(Value, u32)> {
        let Part { memory, indices, components, .. } = part;
        let step = |&(index, stride): &(Value, usize)| {
            (index, memory.addresses[components[position] + stride] - part.address(position))
        };
        let mut terms: Vec<(Value, u32)> =
            memory.element.into_iter().chain(indices.iter().map(step)).collect();
        if terms.len() <= 1 {
            return terms.pop();
        }
        if let Some((element, stride)) = memory.element {
            // No buffer reaches 4 GiB, and beyond that the product would wrap back into it.
            let limit = self.builder.u32(u32::MAX / stride);
            terms[0].0 = self.builder.apply(Op::Min, &[element, limit]);
        }
        let words: Vec<_> = terms.into_iter().map(|(index, stride)| (index, stride / 4)).collect();
        Some((self.linear(0, &words), 4))
    }

    /// Builds a use of the buffer that a value lies in.
    fn with_buffer(
        &mut self,
        home: Home,
        mut build: impl FnMut(&mut Builder, BufferId) -> Vec<Value>,
    ) -> Result<Vec<Value>> {
        match home {
            Home::Buffer(buffer) => Ok(build(&mut self.builder, buffer)),
            Home::Resource(handle) => self.with_resource(handle, |this, resource| {
                this.buffer(resource).map(|(buffer, _)| build(&mut this.builder, buffer))
            }),
            Home::Nowhere | Home::Texel(..) => fail!(self.at, "expected a buffer"),
        }
    }

    /// Builds a use of a writable texture.
    fn with_texture(
        &mut self,
        handle: Handle,
        mut build: impl FnMut(&mut Builder, crate::TextureId) -> Vec<Value>,
    ) -> Result<Vec<Value>> {
        self.with_resource(handle, |this, resource| {
            let object = this.declared(resource)?;
            let Some(dimension) = object.kind.dimension() else {
                fail!(this.at, "expected a texture")
            };
            let texture = this.texture(resource, dimension, texel_scalar(object))?;
            Ok(build(&mut this.builder, texture))
        })
    }

    fn refuse_doubles(&self, ty: &Type) -> Result<()> {
        if ty.components().contains(&Component::Number(Base::Double)) {
            return unsupported(self.at, "doubles");
        }
        Ok(())
    }

    pub(super) fn read(&mut self, part: Part) -> Result<Vec<Cell>> {
        self.refuse_doubles(part.ty)?;
        let Part { memory, components, .. } = part;
        if let Home::Texel(handle, coordinate) = memory.home {
            let texel = self.read_texel(handle, coordinate)?;
            let cells = components.iter().map(|&component| texel[component]).collect();
            return Ok(self.reshape(cells, part.ty));
        }
        let object = |&component: &usize| Cell::Object(Handle::Fixed((memory.owner, component)));
        let mut cells: Vec<Cell> = components.iter().map(object).collect();
        let runs = part.runs();
        let Some(first) = runs.first() else { return Ok(cells) };
        let index = self.index_of(part, first.positions[0]);
        let values = self.with_buffer(memory.home, |builder, buffer| {
            let read = |run: &Run| {
                let stored = if run.scalar == Scalar::Bool { Scalar::U32 } else { run.scalar };
                let address = Address { buffer, offset: run.offset, index };
                let words = builder.define(address.read(stored.vector(run.positions.len() as u8)));
                builder.convert(run.scalar, words)
            };
            runs.iter().map(read).collect()
        })?;
        for (run, value) in runs.iter().zip(values) {
            self.unbounded.extend((index.is_none() && run.scalar != Scalar::Bool).then_some(value));
            for (&position, lane) in run.positions.iter().zip(0..) {
                cells[position] = Cell::Lane(value, lane);
            }
        }
        Ok(cells)
    }

    fn read_texel(&mut self, handle: Handle, coordinate: Value) -> Result<Vec<Cell>> {
        let level = self.builder.u32(0);
        let texel = self.with_texture(handle, |builder, texture| {
            vec![builder.define(Expression::Load { texture, coordinate, level })]
        })?;
        Ok(self.lanes(texel[0]))
    }

    pub(super) fn write_memory(&mut self, part: Part, cells: &[Cell]) -> Result<()> {
        self.refuse_doubles(part.ty)?;
        let is_defined = !cells.iter().any(|cell| cell.is_undefined());
        ensure!(
            is_defined || self.program.dialect > Dialect::Fxc,
            self.at,
            "this stores a variable that has no value yet"
        );
        if let Home::Texel(handle, coordinate) = part.memory.home {
            return self.write_texel(handle, coordinate, part, cells);
        }
        let runs = part.runs();
        let Some(first) = runs.first() else { return Ok(()) };
        let index = self.index_of(part, first.positions[0]);
        let mut values = Vec::new();
        for run in &runs {
            let words = self.as_words(run.positions.iter().map(|&it| cells[it]).collect())?;
            values.push(self.gather(&words));
        }
        let written = self.with_buffer(part.memory.home, |builder, buffer| {
            for (run, &value) in runs.iter().zip(&values) {
                builder.push(Action::Write(Address { buffer, offset: run.offset, index }, value));
            }
            Vec::new()
        });
        written.map(drop)
    }

    fn write_texel(
        &mut self,
        handle: Handle,
        coordinate: Value,
        part: Part,
        cells: &[Cell],
    ) -> Result<()> {
        let width = part.memory.addresses.len();
        let mut texel = vec![Cell::Unknown; width];
        if cells.len() < width {
            let is_allowed = self.program.dialect == Dialect::Vulkan;
            ensure!(is_allowed, self.at, "a texel must be written whole");
            texel = self.read_texel(handle, coordinate)?[..width].into();
        }
        for (&component, cell) in part.components.iter().zip(self.as_words(cells.into())?) {
            texel[component] = cell;
        }
        // A format may have more channels than the shader declares. fxc fills those with the first.
        texel.resize(4, texel[0]);
        let value = self.gather(&texel);
        let written = self.with_texture(handle, |builder, texture| {
            builder.push(Action::WriteTexel { texture, coordinate, value });
            Vec::new()
        });
        written.map(drop)
    }

    /// Cells of one type as memory and registers hold them: true is all ones.
    pub(super) fn as_words(&mut self, cells: Vec<Cell>) -> Result<Vec<Cell>> {
        if self.scalar(cells[0]) != Scalar::Bool {
            return Ok(cells);
        }
        let [yes, no] =
            [u32::MAX, 0].map(|bits| vec![Cell::Constant(Scalar::U32, bits); cells.len()]);
        self.each(Form::Op(Op::Select), &[cells, yes, no], Scalar::U32)
    }

    /// Builds an atomic operation on a part that is one word, and gives its value.
    pub(super) fn with_word(
        &mut self,
        part: Part,
        mut build: impl FnMut(&mut Builder, AtomicTarget) -> Value,
    ) -> Result<Value> {
        let values = if let Home::Texel(handle, coordinate) = part.memory.home {
            let is_single = part.memory.addresses.len() == 1;
            ensure!(is_single, self.at, "an atomic operation needs texels of one component");
            self.with_texture(handle, |builder, texture| {
                vec![build(builder, AtomicTarget::Texel(texture, coordinate))]
            })?
        } else {
            let (offset, index) = (part.address(0), self.index_of(part, 0));
            self.with_buffer(part.memory.home, |builder, buffer| {
                vec![build(builder, AtomicTarget::Word(Address { buffer, offset, index }))]
            })?
        };
        Ok(values[0])
    }
}
