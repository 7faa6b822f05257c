//! Finds the arrays that only ever hold one constant.
//!
//! glslang and naga copy a constant array to a variable wherever it is indexed. As a table of the
//! IR, such a variable costs an invocation neither stores nor storage. It has no initializer, so
//! reading it before its one store would be undefined.

use rustc_hash::FxHashMap;
use spirv::{Op, StorageClass};

use super::binary::{Id, Instruction};
use super::globals::{Globals, Variable};
use super::outline::Outline;
use super::shape::Kind;

#[derive(Clone, Copy)]
enum Holds {
    Nothing,
    Constant(Id),
    Anything,
}

struct Search<'a> {
    globals: &'a Globals<'a>,
    arrays: FxHashMap<Id, Holds>,
    /// The array that each pointer leads into.
    roots: FxHashMap<Id, Id>,
}

/// Each such variable, and its constant.
pub fn find(outline: &Outline, globals: &Globals) -> FxHashMap<Id, Id> {
    let mut search = Search { globals, arrays: FxHashMap::default(), roots: FxHashMap::default() };
    for instruction in outline.declarations.iter().chain(outline.functions.values().flatten()) {
        search.visit(instruction);
    }
    let table = |(variable, holds)| match holds {
        Holds::Constant(constant) => Some((variable, constant)),
        Holds::Nothing | Holds::Anything => None,
    };
    search.arrays.into_iter().filter_map(table).collect()
}

impl Search<'_> {
    fn is_blank_array(&self, variable: &Variable) -> bool {
        matches!(variable.class, StorageClass::Function | StorageClass::Private)
            && variable.initializer.is_none()
            && self.globals.contents(variable).is_ok_and(|it| matches!(it.kind, Kind::Array { .. }))
    }

    fn visit(&mut self, instruction: &Instruction) {
        match (instruction.op, instruction.operands) {
            (Op::Variable, &[_, id, ..])
                if Variable::read(*instruction).is_ok_and(|it| self.is_blank_array(&it)) =>
            {
                self.arrays.insert(id, Holds::Nothing);
                self.roots.insert(id, id);
            }
            (Op::AccessChain | Op::InBoundsAccessChain | Op::CopyObject, &[_, id, base, ..]) => {
                if let Some(&root) = self.roots.get(&base) {
                    self.roots.insert(id, root);
                }
            }
            (Op::Store, &[pointer, value, ..])
                if matches!(self.arrays.get(&pointer), Some(Holds::Nothing))
                    && self.globals.item(value).is_ok() =>
            {
                self.arrays.insert(pointer, Holds::Constant(value));
            }
            (Op::Store | Op::CopyMemory, &[pointer, ..]) => self.may_change(&[pointer]),
            (Op::FunctionCall, [_, _, _, arguments @ ..])
            | (Op::ExtInst, [_, _, _, _, arguments @ ..]) => self.may_change(arguments),
            _ => {}
        }
    }

    fn may_change(&mut self, pointers: &[Id]) {
        for root in pointers.iter().filter_map(|pointer| self.roots.get(pointer)) {
            self.arrays.insert(*root, Holds::Anything);
        }
    }
}
