//! Data that is private to an invocation: variables, outputs, phis and flags.
//!
//! Such data lives in a run of the IR's variables, one for each scalar or vector that it has when
//! arrays are counted once. An array or matrix makes each variable within it that many times longer.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowerer;
use super::cursor::{Cursor, Private, Spot};
use crate::front::spirv::binary::{Id, Instruction};
use crate::front::spirv::fault::Result;
use crate::front::spirv::globals::Variable;
use crate::front::spirv::item::{Index, Item, Path, Reference};
use crate::front::spirv::shape::{Kind, Shape};
use crate::{Action, Expression, Location, Place, Type, Value, VariableId};

#[derive(Default)]
pub struct Variables<'a> {
    /// The variables of the functions that have been reached.
    pub locals: FxHashMap<Id, Variable<'a>>,
    /// The variables that only ever hold a constant, and that constant.
    pub tables: FxHashMap<Id, Id>,
    /// The shape and first variable of each run: by variable or phi, or for a table by constant.
    runs: FxHashMap<Id, (Rc<Shape>, u32)>,
    flags: FxHashMap<Id, VariableId>,
    written: FxHashSet<u32>,
}

impl Variables<'_> {
    pub fn new(tables: FxHashMap<Id, Id>) -> Self {
        Self { tables, ..Self::default() }
    }

    pub fn is_used(&self, variable: Id) -> bool {
        self.runs.contains_key(&variable)
    }

    /// Whether anything has been stored to any part of what a cursor is on.
    pub fn is_written(&self, cursor: &Cursor) -> bool {
        numbers(cursor).any(|number| self.written.contains(&number))
    }
}

/// The variables that a cursor spans.
fn numbers(cursor: &Cursor) -> Range<u32> {
    match cursor.spot {
        Spot::Private(Private { first, .. }) => first..first + cursor.shape.size.variables,
        Spot::Buffer(_) => 0..0,
    }
}

impl<'a> Lowerer<'a> {
    /// Lowers an `OpVariable` within a function. It starts afresh in each call.
    pub fn local(&mut self, variable: Variable<'a>) -> Result<()> {
        self.variables.locals.insert(variable.id, variable);
        self.items.insert(variable.id, Reference::Pointer(Path::to(variable.id)).into());
        let cursor = self.private(&variable)?;
        if !self.is_outermost() && !self.variables.tables.contains_key(&variable.id) {
            self.spend(cursor.shape.size.variables)?;
            self.builder.locate(Location::default());
            for number in numbers(&cursor) {
                self.builder.push(Action::Reset(VariableId(number)));
            }
        }
        Ok(())
    }

    /// The whole of a variable, which is declared when it is first met.
    pub fn private(&mut self, variable: &Variable) -> Result<Cursor> {
        let table = self.variables.tables.get(&variable.id).copied();
        let name = self.annotations.name(variable.id).unwrap_or("temporary");
        let shape = self.globals.contents(variable)?;
        self.run(table.unwrap_or(variable.id), name, &shape, table.or(variable.initializer))
    }

    fn run(
        &mut self,
        id: Id,
        name: &str,
        shape: &Rc<Shape>,
        initial: Option<Id>,
    ) -> Result<Cursor> {
        if !self.variables.is_used(id) {
            let first = self.builder.module().variables.len() as u32;
            self.declare(name, shape, None)?;
            match initial.map(|constant| self.globals.item(constant)).transpose()? {
                None | Some(Item::Zero(_)) => {}
                Some(constant) => self.append_initial(first, shape, &constant)?,
            }
            self.variables.runs.insert(id, (shape.clone(), first));
        }
        let (shape, first) = self.variables.runs[&id].clone();
        Ok(Cursor { shape, spot: Spot::Private(Private { first, element: None, component: None }) })
    }

    fn declare(&mut self, name: &str, shape: &Shape, length: Option<u32>) -> Result<()> {
        self.spend(4 + name.len() as u32 / 16)?;
        match &shape.kind {
            Kind::Vector(ty) => _ = self.builder.add_variable(name, *ty, length),
            Kind::Struct(fields) => {
                for (position, field) in (0..).zip(fields) {
                    let member = self.annotations.member_name(shape.id, position);
                    self.declare(&format!("{name}.{member}"), &field.shape, length)?;
                }
            }
            _ => {
                let length = shape.part_count()?.saturating_mul(length.unwrap_or(1));
                self.declare(name, shape.part(0)?, Some(length))?;
            }
        }
        Ok(())
    }

    fn append_initial(&mut self, first: u32, shape: &Shape, constant: &Item) -> Result<()> {
        self.spend(1)?;
        let Kind::Vector(ty) = shape.kind else {
            for position in 0..shape.part_count()? {
                let first = first + shape.start_of(position)?.variables;
                self.append_initial(first, shape.part(position)?, &constant.part(position)?)?;
            }
            return Ok(());
        };
        let Some(bits) = constant.components().filter(|bits| bits.len() == ty.width.into()) else {
            fail!("the initializer is not a constant of the variable's type")
        };
        self.builder.module_mut().variables[first as usize].initial.extend(bits);
        Ok(())
    }

    /// The part of a `shape` at an index, which for a structure is in range.
    pub fn step_private(
        &mut self,
        mut private: Private,
        shape: &Shape,
        index: Index,
    ) -> Result<Private> {
        match (&shape.kind, index) {
            (Kind::Vector(_), _) => private.component = Some(index),
            (Kind::Struct(_), Index::Fixed(position)) => {
                private.first += shape.start_of(position)?.variables
            }
            _ => {
                private.element =
                    Some(self.builder.nest(private.element, shape.part_count()?, index))
            }
        }
        Ok(private)
    }

    pub fn read_private(&mut self, private: Private) -> Value {
        let element = private.element.map(|element| self.builder.index_value(element));
        let vector = self.builder.define(Expression::Variable(VariableId(private.first), element));
        private.component.map_or(vector, |index| self.component(vector, index))
    }

    pub fn write_private(&mut self, private: Private, value: Value) {
        self.variables.written.insert(private.first);
        let variable = VariableId(private.first);
        let element = private.element.map(|element| self.builder.index_value(element));
        let place = Place::Variable(variable, element);
        match private.component {
            None => self.builder.store(place, value),
            Some(Index::Fixed(position))
                if position < self.builder.module()[variable].ty.width.into() =>
            {
                self.builder.push(Action::Store(
                    place,
                    [position as u8].into_iter().collect(),
                    value,
                ));
            }
            Some(index) => {
                let old = self.builder.define(Expression::Variable(variable, element));
                let new = self.with_component(old, index, value);
                self.builder.store(place, new);
            }
        }
    }

    fn phi(&mut self, id: Id, shape: &Rc<Shape>) -> Result<Cursor> {
        self.run(id, self.annotations.name(id).unwrap_or("phi"), shape, None)
    }

    pub fn read_phi(&mut self, id: Id, shape: &Rc<Shape>) -> Result<Item> {
        let cursor = self.phi(id, shape)?;
        self.read_at(&cursor)
    }

    /// Sets what an `OpPhi` will give, in a block that leads to it.
    pub fn write_phi(&mut self, phi: &Instruction, value: Id) -> Result<()> {
        let (shape, id) = self.declared(phi)?;
        let cursor = self.phi(id, &shape)?;
        self.builder.locate(Location::default());
        self.write_at(&cursor, &self.item(value)?)
    }

    fn flag_variable(&mut self, id: Id) -> VariableId {
        let known = self.variables.flags.entry(id);
        *known.or_insert_with(|| self.builder.add_variable("flag", Type::BOOL, None))
    }

    /// Reads the flag that belongs to a block. That of the entry point says that the invocation has
    /// been terminated.
    pub fn flag(&mut self, id: Id) -> Value {
        let variable = self.flag_variable(id);
        self.builder.define(Expression::Variable(variable, None))
    }

    /// A trace does not show this, since it has no line.
    pub fn set_flag(&mut self, id: Id, is_raised: bool) {
        let variable = self.flag_variable(id);
        self.builder.locate(Location::default());
        let value = self.builder.bool(is_raised);
        self.builder.store(Place::Variable(variable, None), value);
    }
}
