//! Data in buffers: uniforms, storage blocks and shared memory.

use super::Lowerer;
use super::place::{Index, Step};
use super::resource::Choice;
use crate::front::glsl::fault::{Result, fail};
use crate::front::glsl::program::{Storage, VariableId};
use crate::front::glsl::types::Type;
use crate::{
    Action, Address, AtomicOp, AtomicTarget, BufferId, Components, Expression, Layout, Scalar,
    Value,
};

#[derive(Clone)]
pub struct Memory<'p> {
    buffers: Choice<BufferId>,
    offset: u32,
    index: Option<(Value, u32)>,
    /// The shape of what lies there, unless it is a part of a vector or matrix.
    layout: Option<&'p Layout>,
    /// From one component of a vector to the next: more than a word in a row-major matrix.
    spacing: u32,
}

impl Memory<'_> {
    fn address(&self, buffer: BufferId, component: u8) -> Address {
        let offset = self.offset.saturating_add(u32::from(component) * self.spacing);
        // An offset that saturated is past the end of any buffer, as is the word that it lies in.
        Address { buffer, offset: offset & !3, index: self.index }
    }
}

/// Memory holds a `bool` as 0 or 1.
fn stored(scalar: Scalar) -> Scalar {
    if scalar == Scalar::Bool { Scalar::U32 } else { scalar }
}

impl<'p> Lowerer<'p> {
    /// Where a variable lies, with its type and the steps that are left once a block is chosen.
    pub(super) fn memory<'s>(
        &mut self,
        id: VariableId,
        steps: &'s [Step],
    ) -> Result<(Memory<'p>, Type, &'s [Step])> {
        let program = self.program;
        let variable = &program[id];
        let at = |buffers, offset, layout| Memory {
            buffers,
            offset,
            index: None,
            layout: Some(layout),
            spacing: 4,
        };
        let memory = match &variable.storage {
            Storage::Block { layout, .. } => {
                let arrays = (variable.ty.measure().depth - variable.ty.innermost().measure().depth)
                    as usize;
                let Some((choosing, rest)) = steps.split_at_checked(arrays) else {
                    fail!(self.location, "an array of blocks must be indexed");
                };
                let buffers = self.blocks(id, choosing, layout)?;
                return Ok((at(buffers, 0, layout), variable.ty.innermost().clone(), rest));
            }
            Storage::Shared(layout) => at(self.shared_memory(id, layout), 0, layout),
            &Storage::Uniform { member: Some(member), .. } => {
                let member = &program.loose_uniforms.members[member];
                at(self.loose_uniforms(), member.offset, &member.layout)
            }
            _ => fail!(self.location, "a {} cannot be used as a value", variable.ty),
        };
        Ok((memory, variable.ty.clone(), steps))
    }

    /// `step` is a field or an index.
    pub(super) fn step_in_memory(
        &mut self,
        mut memory: Memory<'p>,
        whole: &Type,
        step: &Step,
    ) -> Memory<'p> {
        let layout = memory.layout.take();
        if let (Some(Layout::Struct(members)), Type::Struct(structure), &Step::Field(position)) =
            (layout, whole, step)
        {
            // A layout leaves out the fields that hold only textures.
            let name = &*structure.fields[position].name;
            let member = members.iter().take(position + 1).rfind(|member| member.name == name);
            memory.offset = memory.offset.saturating_add(member.map_or(0, |it| it.offset));
            memory.layout = member.map(|it| &it.layout);
        }
        let &Step::Index(index) = step else { return memory };
        let stride = match layout {
            Some(Layout::Array { element, stride, .. }) => {
                memory.layout = Some(element);
                *stride
            }
            Some(&Layout::Matrix { row_major: true, stride, .. }) => {
                std::mem::replace(&mut memory.spacing, stride)
            }
            Some(&Layout::Matrix { stride, .. }) => stride,
            _ => memory.spacing,
        };
        let stride = stride & !3;
        match index {
            Index::Fixed(position) => {
                memory.offset = memory.offset.saturating_add(position.saturating_mul(stride))
            }
            Index::Varying(inner) => {
                memory.index = Some(self.builder.add_index(memory.index, (inner, stride)))
            }
        }
        memory
    }

    pub(super) fn read_memory(&mut self, memory: &Memory, ty: crate::Type) -> Result<Value> {
        let scalar = stored(ty.scalar);
        let words = self.each_of(&memory.buffers, |builder, buffer| {
            if memory.spacing == 4 {
                return vec![
                    builder.define(memory.address(buffer, 0).read(scalar.vector(ty.width))),
                ];
            }
            let read = |component| {
                builder.define(memory.address(buffer, component).read(scalar.vector(1)))
            };
            let components: Vec<_> = (0..ty.width).map(read).collect();
            vec![builder.compose(&components)]
        })?;
        Ok(self.builder.convert(ty.scalar, words[0]))
    }

    /// Only the given components are written, since other invocations may own the rest.
    pub(super) fn write_memory(
        &mut self,
        memory: &Memory,
        components: &Components,
        value: Value,
    ) -> Result<()> {
        let value = self.builder.convert(stored(self.builder.type_of(value).scalar), value);
        let are_adjacent =
            memory.spacing == 4 && components.windows(2).all(|pair| pair[0] + 1 == pair[1]);
        let written = self.each_of(&memory.buffers, |builder, buffer| {
            builder.module_mut().buffers[buffer.index()].writable = true;
            if are_adjacent {
                builder.push(Action::Write(memory.address(buffer, components[0]), value));
                return Vec::new();
            }
            for (position, &component) in (0..).zip(components) {
                let word = builder.swizzle(value, &[position]);
                builder.push(Action::Write(memory.address(buffer, component), word));
            }
            Vec::new()
        });
        written.map(drop)
    }

    pub(super) fn atomic_in_memory(
        &mut self,
        memory: &Memory,
        op: AtomicOp,
        value: Value,
    ) -> Result<Vec<Value>> {
        self.each_of(&memory.buffers, |builder, buffer| {
            builder.module_mut().buffers[buffer.index()].writable = true;
            vec![builder.atomic(op, AtomicTarget::Word(memory.address(buffer, 0)), value)]
        })
    }

    /// The number of elements that the bound buffer gives its last member.
    pub(super) fn array_length(&mut self, memory: &Memory) -> Result<Vec<Value>> {
        let Some(&Layout::Array { stride, .. }) = memory.layout else {
            fail!(self.location, "the length of this array is not known");
        };
        let offset = memory.offset;
        self.each_of(&memory.buffers, |builder, buffer| {
            let size = builder.define(Expression::BufferSize(buffer));
            vec![
                builder.formula([size], |[size]| {
                    ((size.max(offset) - offset) / stride).to(Scalar::I32)
                }),
            ]
        })
    }
}
