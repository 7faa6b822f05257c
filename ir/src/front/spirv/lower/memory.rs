//! Loads, stores and access chains.
//!
//! A pointer is only a variable and a list of indices. Each access walks that list with a cursor,
//! which knows how the variable's storage class lays data out.

use spirv::{Op, StorageClass};

use super::Lowerer;
use super::cursor::{Cursor, Spot};
use crate::front::spirv::binary::{Id, Instruction, split};
use crate::front::spirv::fault::{Fault, Result};
use crate::front::spirv::globals::Variable;
use crate::front::spirv::item::{Index, Item, Path, Reference};
use crate::front::spirv::shape::{Kind, Shape};
use crate::{Action, Expression, Op as Ir, Place, Type};

/// An array of more scalars and vectors than this is cleared or copied by a loop. Spelled out, the
/// clearing of 16 KiB of workgroup memory would take longer to compile than the rest of a shader.
const MOST_UNROLLED: u32 = 64;

impl<'a> Lowerer<'a> {
    pub fn variable(&self, id: Id) -> Result<Variable<'a>> {
        match self.variables.locals.get(&id).or(self.globals.variables.get(&id)) {
            Some(&variable) => Ok(variable),
            None => fail!("%{id} is not a variable"),
        }
    }

    pub fn pointer(&self, id: Id) -> Result<Path> {
        match self.item(id)?.reference() {
            Some(Reference::Pointer(path)) => Ok(path.clone()),
            _ => fail!("%{id} is not a pointer"),
        }
    }

    pub fn access_chain(&mut self, operands: &[Id]) -> Result<Item> {
        let ([base], indices) = split(operands)?;
        let mut path = self.pointer(base)?;
        for &index in indices {
            path = path.then(self.index(index)?)?;
        }
        self.spend(path.weight())?;
        Ok(Reference::Pointer(path).into())
    }

    /// Where a path leads.
    pub fn cursor(&mut self, path: &Path) -> Result<Cursor> {
        use StorageClass::*;
        self.spend(path.weight())?;
        let variable = self.variable(path.variable)?;
        let (whole, indices) = match variable.class {
            Function | Private | Output => (self.private(&variable)?, &path.indices[..]),
            Workgroup => (self.workgroup_memory(&variable)?, &path.indices[..]),
            Uniform | StorageBuffer | PushConstant => {
                self.bound_memory(&variable, &path.indices)?
            }
            Input => fail!("an input can only be read"),
            UniformConstant => return Err(Fault::unsupported("uniforms outside blocks")),
            other => return Err(Fault::unsupported(format_args!("variables in {other:?} memory"))),
        };
        indices.iter().try_fold(whole, |cursor, &index| self.step_into(&cursor, index))
    }

    pub fn step_into(&mut self, cursor: &Cursor, index: Index) -> Result<Cursor> {
        let shape = match (&cursor.shape.kind, index) {
            (Kind::Vector(Type { scalar, width: 2.. }), _) => Shape::vector(scalar.vector(1)),
            (Kind::Struct(_), Index::Varying(_)) => {
                fail!("the index of a member must be a constant")
            }
            (_, Index::Fixed(position)) => cursor.shape.part(position)?.clone(),
            (_, Index::Varying(_)) => cursor.shape.part(0)?.clone(),
        };
        let spot = match &cursor.spot {
            Spot::Private(private) => {
                Spot::Private(self.step_private(*private, &cursor.shape, index)?)
            }
            Spot::Buffer(words) => {
                Spot::Buffer(self.step_in_buffer(words.clone(), &cursor.shape, index)?)
            }
        };
        Ok(Cursor { shape, spot })
    }

    /// Lowers the `OpLoad` that defines `id`. Resources and constant aggregates stay where they are,
    /// so that only the parts that are used are read.
    pub fn load(
        &mut self,
        id: Id,
        shape: &Shape,
        operands: &[Id],
        later: &[Instruction],
    ) -> Result<Item> {
        let path = self.pointer(split::<1>(operands)?.0[0])?;
        let variable = self.variable(path.variable)?;
        let can_wait = match shape.kind {
            Kind::Vector(_) | Kind::Matrix { .. } => false,
            _ if variable.class == StorageClass::UniformConstant
                || self.is_constant_memory(&variable)? =>
            {
                true
            }
            _ => shape.size.leaves > MOST_UNROLLED && self.is_only_stored(id, later)?,
        };
        if can_wait { Ok(Reference::Contents(path).into()) } else { self.read(&path) }
    }

    /// Whether the one use of a value is the next instruction, which stores it.
    fn is_only_stored(&mut self, id: Id, later: &[Instruction]) -> Result<bool> {
        if !later
            .first()
            .is_some_and(|next| next.op == Op::Store && next.operands.get(1) == Some(&id))
        {
            return Ok(false);
        }
        let words = self.current_code().iter().flat_map(|instruction| instruction.operands);
        self.spend(words.clone().count() as u32 / 64)?;
        // A literal that happens to equal the identifier only costs the short cut.
        Ok(words.filter(|&&word| word == id).count() == 2)
    }

    /// All that a path leads to, as it is now.
    pub fn read(&mut self, path: &Path) -> Result<Item> {
        let variable = self.variable(path.variable)?;
        if variable.class == StorageClass::Input {
            return self.read_input(&variable, &path.indices, None);
        }
        let cursor = self.cursor(path)?;
        self.read_at(&cursor)
    }

    pub fn read_at(&mut self, cursor: &Cursor) -> Result<Item> {
        match (&cursor.shape.kind, &cursor.spot) {
            (Kind::Vector(_), Spot::Private(private)) => {
                Ok(Item::Value(self.read_private(*private)))
            }
            (Kind::Vector(ty), Spot::Buffer(words)) => self.read_words(words, *ty).map(Item::Value),
            _ => self.build(&cursor.shape, |this, position, _| {
                let part = this.step_into(cursor, Index::Fixed(position))?;
                this.read_at(&part)
            }),
        }
    }

    pub fn store(&mut self, operands: &[Id]) -> Result<()> {
        let ([pointer, value], _) = split(operands)?;
        // A table holds its constant from the start.
        if self.variables.tables.contains_key(&pointer) {
            return Ok(());
        }
        self.write(&self.pointer(pointer)?, &self.item(value)?)
    }

    /// The two have one type, so they are the same place or do not overlap.
    pub fn copy_memory(&mut self, operands: &[Id]) -> Result<()> {
        let ([target, source], _) = split(operands)?;
        self.write(&self.pointer(target)?, &Reference::Contents(self.pointer(source)?).into())
    }

    pub fn write(&mut self, path: &Path, item: &Item) -> Result<()> {
        let cursor = self.cursor(path)?;
        self.write_at(&cursor, item)
    }

    pub fn write_at(&mut self, cursor: &Cursor, item: &Item) -> Result<()> {
        self.spend(1)?;
        let shape = &cursor.shape;
        if let Kind::Vector(_) = shape.kind {
            let item = self.conform(item.clone(), shape)?;
            let value = self.value(&item)?;
            match &cursor.spot {
                Spot::Private(private) => self.write_private(*private, value),
                Spot::Buffer(words) => self.write_words(words, value)?,
            }
            return Ok(());
        }
        let count = shape.part_count()?;
        let is_long = matches!(shape.kind, Kind::Array { .. }) && shape.size.leaves > MOST_UNROLLED;
        match (item, item.reference()) {
            (Item::Zero(_), _) if is_long => {
                self.write_each(cursor, count, |_| Ok(Item::zero(shape.part(0)?)))
            }
            (_, Some(Reference::Contents(source))) if is_long => {
                self.write_each(cursor, count, |index| {
                    Ok(Reference::Contents(source.then(index)?).into())
                })
            }
            _ => (0..count).try_for_each(|position| {
                let part = self.step_into(cursor, Index::Fixed(position))?;
                self.write_at(&part, &item.part(position)?)
            }),
        }
    }

    /// Writes the elements of an array in a loop.
    fn write_each(
        &mut self,
        array: &Cursor,
        length: u32,
        element: impl FnOnce(Index) -> Result<Item>,
    ) -> Result<()> {
        let counter = self.builder.add_variable("element", Type::U32, None);
        self.builder.push(Action::Reset(counter));
        let body = self.nested(|this| {
            let index = this.builder.define(Expression::Variable(counter, None));
            let target = this.step_into(array, Index::Varying(index))?;
            this.write_at(&target, &element(Index::Varying(index))?)?;
            let next = this.builder.formula([index], |[index]| index + 1u32);
            this.builder.store(Place::Variable(counter, None), next);
            let length = this.builder.u32(length);
            let condition = this.builder.apply(Ir::Eq, &[next, length]);
            this.builder.push(Action::If {
                condition,
                accept: vec![Action::Break.into()],
                reject: Vec::new(),
            });
            Ok(())
        })?;
        self.builder.push(Action::Loop { body, continuing: Vec::new() });
        Ok(())
    }
}
