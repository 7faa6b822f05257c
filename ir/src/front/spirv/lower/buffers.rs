//! Data in buffers and in workgroup memory.
//!
//! The constant steps of an access chain add up to an offset, and the computed ones to one index
//! with a stride. The IR checks their sum against the binding, so no index needs a check here.

use std::rc::Rc;

use spirv::{Capability, Decoration, StorageClass};

use super::Lowerer;
use super::cursor::{Cursor, Spot, WORD, Words};
use super::resources::Choice;
use crate::front::spirv::annotations::Target;
use crate::front::spirv::binary::{Id, split};
use crate::front::spirv::fault::{Fault, Result};
use crate::front::spirv::globals::Variable;
use crate::front::spirv::item::{Index, Item};
use crate::front::spirv::shape::{Kind, Shape};
use crate::{Action, Expression, Layout, Member, Scalar, Type, Value};

/// Memory holds a bool as an integer.
fn stored(scalar: Scalar) -> Scalar {
    if scalar == Scalar::Bool { Scalar::U32 } else { scalar }
}

impl Lowerer<'_> {
    /// The block of a variable that indices lead to, and the indices that lead on within it.
    pub fn bound_memory<'i>(
        &mut self,
        variable: &Variable,
        indices: &'i [Index],
    ) -> Result<(Cursor, &'i [Index])> {
        let (elements, rest) = self.elements(variable, indices)?;
        let spot = Spot::Buffer(Words::start(self.buffers(&elements)?, false));
        Ok((Cursor { shape: elements.shape, spot }, rest))
    }

    pub fn workgroup_memory(&mut self, variable: &Variable) -> Result<Cursor> {
        let shape = self.globals.contents(variable)?;
        let explicit_layout = Capability::WorkgroupMemoryExplicitLayoutKHR as u32;
        if self.annotations.has((shape.id, None), Decoration::Block)
            && self.outline.capabilities.contains(&explicit_layout)
        {
            return Err(Fault::unsupported("blocks in workgroup memory"));
        }
        let buffer = self.workgroup_buffer(variable, shape.size.words.saturating_mul(WORD));
        Ok(Cursor { shape, spot: Spot::Buffer(Words::start(Choice::only(buffer), true)) })
    }

    /// The block that a variable holds, or holds an array of.
    pub fn block_of(&self, variable: &Variable) -> Result<Rc<Shape>> {
        let mut shape = self.globals.contents(variable)?;
        while let Kind::Array { element, .. } = &shape.kind {
            shape = element.clone();
        }
        Ok(shape)
    }

    /// Before SPIR-V 1.3, a storage buffer is a uniform whose type is decorated as one.
    pub fn is_storage_buffer(&self, variable: &Variable) -> Result<bool> {
        Ok(match variable.class {
            StorageClass::Uniform => {
                self.annotations.has((self.block_of(variable)?.id, None), Decoration::BufferBlock)
            }
            class => class == StorageClass::StorageBuffer,
        })
    }

    /// Whether a variable is a buffer that the shader promises not to write.
    pub fn is_constant_memory(&mut self, variable: &Variable) -> Result<bool> {
        if !self.is_storage_buffer(variable)? {
            return Ok(matches!(
                variable.class,
                StorageClass::Uniform | StorageClass::PushConstant
            ));
        }
        let block = self.block_of(variable)?;
        let count = block.part_count()?;
        self.spend(count / 8)?;
        let is_read_only = |target| self.annotations.has(target, Decoration::NonWritable);
        Ok(is_read_only((variable.id, None))
            || (0..count).all(|at| is_read_only((block.id, Some(at)))))
    }

    fn required(&self, target: Target, kind: Decoration) -> Result<u32> {
        match self.annotations.find(target, kind) {
            Some(bytes) => Ok(bytes),
            None => {
                fail!("the type %{} lies in a buffer, and lacks the decoration {kind:?}", target.0)
            }
        }
    }

    /// The part of a `shape` at an index, which for a structure is in range.
    pub fn step_in_buffer(
        &mut self,
        mut words: Words,
        shape: &Shape,
        index: Index,
    ) -> Result<Words> {
        let stride = match (&shape.kind, index) {
            (Kind::Struct(_), Index::Fixed(position)) => {
                words.member = (shape.id, Some(position));
                let offset = if words.is_packed {
                    shape.start_of(position)?.words.saturating_mul(WORD)
                } else {
                    self.required(words.member, Decoration::Offset)?
                };
                words.offset = words.offset.saturating_add(offset);
                return Ok(words);
            }
            (Kind::Vector(_), _) => words.spacing,
            _ if words.is_packed => shape.part(0)?.size.words.saturating_mul(WORD),
            (Kind::Matrix { .. }, _) => {
                let stride = self.required(words.member, Decoration::MatrixStride)?;
                if self.annotations.has(words.member, Decoration::RowMajor) {
                    words.spacing = stride;
                    WORD
                } else {
                    stride
                }
            }
            _ => self.required((shape.id, None), Decoration::ArrayStride)?,
        };
        match index {
            Index::Fixed(position) => {
                words.offset = words.offset.saturating_add(position.saturating_mul(stride))
            }
            Index::Varying(inner) => {
                words.index = Some(self.builder.add_index(words.index, (inner, stride)))
            }
        }
        Ok(words)
    }

    pub fn read_words(&mut self, words: &Words, ty: Type) -> Result<Value> {
        let scalar = stored(ty.scalar);
        let bits = self.with_each(&words.buffer, |builder, buffer| {
            if words.spacing == WORD {
                return builder.define(words.address(buffer, 0).read(scalar.vector(ty.width)));
            }
            let component = |at| builder.define(words.address(buffer, at).read(scalar.vector(1)));
            let components: Vec<_> = (0..ty.width).map(component).collect();
            builder.compose(&components)
        })?;
        Ok(self.builder.convert(ty.scalar, bits))
    }

    pub fn write_words(&mut self, words: &Words, value: Value) -> Result<()> {
        let ty = self.builder.type_of(value);
        let bits = self.builder.convert(stored(ty.scalar), value);
        self.for_each(&words.buffer, |builder, buffer| {
            builder.module_mut().buffers[buffer.index()].writable = true;
            if words.spacing == WORD {
                return builder.push(Action::Write(words.address(buffer, 0), bits));
            }
            for at in 0..ty.width {
                let component = builder.swizzle(bits, &[at]);
                builder.push(Action::Write(words.address(buffer, at), component));
            }
        })
    }

    /// The number of elements that the bound buffer gives a runtime array.
    pub fn array_length(&mut self, operands: &[Id]) -> Result<Item> {
        let ([block, member], _) = split(operands)?;
        let array = self.cursor(&self.pointer(block)?.then(Index::Fixed(member))?)?;
        let Spot::Buffer(words) = &array.spot else { fail!("%{block} is not in a buffer") };
        let stride = self.required((array.shape.id, None), Decoration::ArrayStride)?;
        let size = self.with_each(&words.buffer, |builder, buffer| {
            builder.define(Expression::BufferSize(buffer))
        })?;
        let offset = words.offset;
        Ok(Item::Value(self.builder.formula([size], |[size]| (size.max(offset) - offset) / stride)))
    }

    /// What reflection tells of a block, and its size with one element for a runtime array.
    pub fn members(&mut self, block: &Shape) -> Result<(Vec<Member>, u32)> {
        let Kind::Struct(fields) = &block.kind else { fail!("a buffer holds a structure") };
        let mut members = Vec::new();
        let mut size = 0;
        for (position, field) in (0..).zip(fields) {
            let name = self.annotations.member_name(block.id, position);
            self.spend(2 + name.len() as u32 / 16)?;
            let target = (block.id, Some(position));
            let offset = self.required(target, Decoration::Offset)?;
            let (layout, extent) = self.layout(&field.shape, target)?;
            size = size.max(offset.saturating_add(extent));
            members.push(Member::new(name, offset, layout));
        }
        Ok((members, size))
    }

    /// The layout of all or part of a member, and the bytes that it spans.
    fn layout(&mut self, shape: &Shape, member: Target) -> Result<(Layout, u32)> {
        self.spend(1)?;
        Ok(match &shape.kind {
            Kind::Vector(ty) => (Layout::Vector(*ty), WORD * u32::from(ty.width)),
            Kind::Matrix { column, columns } => {
                let Type { scalar, width: rows } = column.ty()?;
                let stride = self.required(member, Decoration::MatrixStride)?;
                let row_major = self.annotations.has(member, Decoration::RowMajor);
                let lines = if row_major { rows.into() } else { *columns };
                let layout =
                    Layout::Matrix { scalar, rows, columns: *columns as u8, row_major, stride };
                (layout, stride.saturating_mul(lines))
            }
            &Kind::Array { ref element, length } => {
                let stride = self.required((shape.id, None), Decoration::ArrayStride)?;
                let element = Box::new(self.layout(element, member)?.0);
                (Layout::Array { element, length, stride }, stride.saturating_mul(length.max(1)))
            }
            Kind::Struct(_) => {
                let (members, size) = self.members(shape)?;
                (Layout::Struct(members), size)
            }
            _ => fail!("the type %{} cannot lie in a buffer", shape.id),
        })
    }
}
