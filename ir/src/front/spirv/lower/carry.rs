//! Brings values to the uses that lie outside their blocks.
//!
//! In SPIR-V a value can be used wherever its definition dominates: after the loop that made it, or
//! in the continue construct. In the IR it ends with its block. Lowering pays no heed to that, and
//! this then passes each such value through a variable.

use std::mem::take;

use crate::{
    Action, Block, Expression, Function, Place, Statement, Type, Value, ValueInfo, VariableId,
};

struct Carrier<'a> {
    values: &'a mut Vec<ValueInfo>,
    is_visible: Vec<bool>,
    /// The variable of each value that needs one.
    variables: Vec<Option<VariableId>>,
    new_variable: &'a mut dyn FnMut(Type) -> VariableId,
}

pub fn carry(function: &mut Function, new_variable: &mut dyn FnMut(Type) -> VariableId) {
    let count = function.values.len();
    let mut carrier = Carrier {
        values: &mut function.values,
        is_visible: vec![false; count],
        variables: vec![None; count],
        new_variable,
    };
    for parameter in &function.parameters {
        carrier.is_visible[parameter.index()] = true;
    }
    carrier.add_loads(&mut function.body);
    if carrier.values.len() > count {
        carrier.add_stores(&mut function.body);
    }
}

fn defined_by(action: &Action) -> &[Value] {
    match action {
        Action::Let(value, _) | Action::Atomic { result: value, .. } => std::slice::from_ref(value),
        Action::Call { results, .. } => results,
        _ => &[],
    }
}

impl Carrier<'_> {
    fn add_loads(&mut self, block: &mut Block) {
        let mut defined = Vec::new();
        for mut statement in std::mem::replace(block, Vec::with_capacity(block.len())) {
            statement.action.visit_operands_mut(&mut |value| {
                if !self.is_visible[value.index()] {
                    *value = self.load(*value, block);
                }
            });
            for inner in statement.action.blocks_mut() {
                self.add_loads(inner);
            }
            for &value in defined_by(&statement.action) {
                self.is_visible[value.index()] = true;
                defined.push(value);
            }
            block.push(statement);
        }
        for value in defined {
            self.is_visible[value.index()] = false;
        }
    }

    fn load(&mut self, value: Value, block: &mut Block) -> Value {
        let ty = self.values[value.index()].ty;
        let variable =
            *self.variables[value.index()].get_or_insert_with(|| (self.new_variable)(ty));
        let copy = Value(self.values.len() as u32);
        self.values.push(ty.into());
        block.push(Action::Let(copy, Expression::Variable(variable, None)).into());
        copy
    }

    fn add_stores(&self, block: &mut Block) {
        for mut statement in take(block) {
            for inner in statement.action.blocks_mut() {
                self.add_stores(inner);
            }
            let stores: Vec<_> =
                defined_by(&statement.action).iter().filter_map(|&it| self.store(it)).collect();
            block.push(statement);
            block.extend(stores);
        }
    }

    fn store(&self, value: Value) -> Option<Statement> {
        let variable = (*self.variables.get(value.index())?)?;
        let components = (0..self.values[value.index()].ty.width).collect();
        Some(Action::Store(Place::Variable(variable, None), components, value).into())
    }
}
