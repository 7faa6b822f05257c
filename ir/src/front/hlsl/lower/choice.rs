//! Resources that an index chooses as the shader runs. The IR names each resource outright, so every
//! use of such a one becomes a switch, with a copy of that use for each that it may be.

use std::convert::Infallible;
use std::rc::Rc;

use super::Lowering;
use super::cell::{Cell, Handle, Resource};
use crate::front::hlsl::fault::{Result, fail};
use crate::{Builder, Expression, Place, Stage, Type, Value};

#[derive(Clone)]
pub struct Choice {
    /// Holds the index. Unlike a value, a variable can be read in any block and any function.
    selector: crate::VariableId,
    candidates: Rc<[Resource]>,
}

impl Lowering<'_> {
    pub(super) fn handle(&self, cell: Cell) -> Result<Handle> {
        match cell {
            Cell::Object(handle) => Ok(handle),
            _ => fail!(self.at, "this uses a resource variable that has no value yet"),
        }
    }

    /// A resource that is known while compiling.
    pub(super) fn fixed(&self, cell: Cell) -> Result<Resource> {
        match self.handle(cell)? {
            Handle::Fixed(resource) => Ok(resource),
            Handle::Chosen(_) => self.unresolved("a resource that is put in an array"),
        }
    }

    /// The one of `candidates` that `index` will choose.
    pub(super) fn choose_late(&mut self, index: Value, candidates: Vec<Resource>) -> Cell {
        let selector = self.builder.add_variable("chosen", Type::U32, None);
        self.builder.store(Place::Variable(selector, None), index);
        self.choices.push(Choice { selector, candidates: candidates.into() });
        Cell::Object(Handle::Chosen(self.choices.len() - 1))
    }

    /// A resource of the type that a handle has.
    pub(super) fn any_of(&self, handle: Handle) -> Resource {
        match handle {
            Handle::Fixed(resource) => resource,
            Handle::Chosen(number) => self.choices[number].candidates[0],
        }
    }

    /// Builds a use of the resource behind a handle, and gives its values.
    pub(super) fn with_resource(
        &mut self,
        handle: Handle,
        mut build: impl FnMut(&mut Self, Resource) -> Result<Vec<Value>>,
    ) -> Result<Vec<Value>> {
        let Choice { selector, candidates } = match handle {
            Handle::Fixed(resource) => return build(self, resource),
            Handle::Chosen(number) => self.choices[number].clone(),
        };
        self.spend(candidates.len() * 16)?;
        let index = self.builder.define(Expression::Variable(selector, None));
        // The builder drives, and is lent back for each case. A fault waits until it has closed
        // its blocks, since the code around may be lowered again.
        let mut builder = std::mem::replace(&mut self.builder, Builder::new(Stage::Pixel, ""));
        let mut fault = None;
        let Ok(values) = builder.for_element(index, candidates.len() as u32, |builder, element| {
            if fault.is_some() {
                return Ok::<_, Infallible>(Vec::new());
            }
            std::mem::swap(&mut self.builder, builder);
            let built = build(self, candidates[element as usize]);
            std::mem::swap(&mut self.builder, builder);
            Ok(built.map_err(|it| fault = Some(it)).unwrap_or_default())
        });
        self.builder = builder;
        fault.map_or(Ok(values), Err)
    }
}
