//! Ends a build: validates the module and gives its values their canonical numbers.

use std::mem::take;

use super::Builder;
use crate::*;

impl Builder {
    /// Ends the entry point, and validates the module.
    ///
    /// Each function's values are renumbered in the order of their definitions, so that the same
    /// code is the same module in whatever order it was built.
    pub fn finish(mut self) -> Result<Module, Error> {
        if !self.suspended.is_empty() || !self.current.outer_blocks.is_empty() {
            return Err(Error::new("a function or block was begun and never ended"));
        }
        self.module.functions.push(take(&mut self.current.function));
        self.seal()
    }

    /// As [`finish`](Self::finish), but the function that ended last is the entry point.
    pub(crate) fn seal(mut self) -> Result<Module, Error> {
        self.module.seal()?;
        Ok(take(&mut self.module))
    }
}

impl Module {
    /// Validates it, and numbers each function's values in the order of their definitions.
    pub(crate) fn seal(&mut self) -> Result<(), Error> {
        validate(self)?;
        self.functions.iter_mut().for_each(renumber);
        Ok(())
    }
}

/// Takes blocks apart one at a time: refused code may nest too deep to be dropped recursively.
impl Drop for Builder {
    fn drop(&mut self) {
        let mut blocks: Vec<Block> = Vec::new();
        blocks.extend(self.module.functions.iter_mut().map(|function| take(&mut function.body)));
        for open in self.suspended.iter_mut().chain([&mut self.current]) {
            blocks.push(take(&mut open.function.body));
            blocks.append(&mut open.outer_blocks);
        }
        while let Some(block) = blocks.pop() {
            for mut statement in block {
                blocks.extend(statement.action.blocks_mut().into_iter().map(take));
            }
        }
    }
}

struct Numbering {
    old: Vec<ValueInfo>,
    new: Vec<ValueInfo>,
    /// What each old value has become.
    numbers: Vec<Value>,
}

fn renumber(function: &mut Function) {
    let old = take(&mut function.values);
    let mut numbering = Numbering { numbers: vec![Value(0); old.len()], old, new: Vec::new() };
    function.parameters.iter_mut().for_each(|parameter| numbering.define(parameter));
    numbering.block(&mut function.body);
    function.values = numbering.new;
}

impl Numbering {
    fn define(&mut self, value: &mut Value) {
        let ValueInfo { ty, name } = &mut self.old[value.index()];
        let number = Value(super::append(&mut self.new, ValueInfo { ty: *ty, name: name.take() }));
        self.numbers[value.index()] = number;
        *value = number;
    }

    fn block(&mut self, block: &mut Block) {
        for Statement { action, .. } in block {
            action.visit_operands_mut(&mut |value| *value = self.numbers[value.index()]);
            match action {
                Action::Let(value, _) | Action::Atomic { result: value, .. } => self.define(value),
                Action::Call { results, .. } => results.iter_mut().for_each(|it| self.define(it)),
                _ => action.blocks_mut().into_iter().for_each(|inner| self.block(inner)),
            }
        }
    }
}
