//! Finds the variables and buffers that the shader may write.
//!
//! People keep tables in `var`s. As constants, these cost an invocation neither stores nor storage.

use naga::{Expression, Statement};
use rustc_hash::FxHashSet;

use super::Global;
use crate::front::wgsl::read::Program;

/// A local by its address, or a global.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Variable {
    Local(*const naga::LocalVariable),
    Global(Global),
}

/// The variables that are stored to, or passed to a function.
pub struct Usage(FxHashSet<Variable>);

impl Usage {
    pub fn new(program: &Program, entry: &naga::EntryPoint) -> Self {
        let mut usage = Self(FxHashSet::default());
        let functions = program.module.functions.iter().map(|(_, function)| function);
        for function in functions.chain([&entry.function]) {
            usage.scan(&function.body, &roots(function));
        }
        usage
    }

    pub fn may_change(&self, variable: Variable) -> bool {
        self.0.contains(&variable)
    }

    fn scan(&mut self, block: &naga::Block, roots: &[Option<Variable>]) {
        for statement in block.iter() {
            match statement {
                Statement::Store { pointer, .. } | Statement::Atomic { pointer, .. } => {
                    self.0.extend(roots[pointer.index()]);
                }
                Statement::Call { arguments, .. } => {
                    self.0.extend(arguments.iter().filter_map(|argument| roots[argument.index()]));
                }
                Statement::Block(inner) => self.scan(inner, roots),
                Statement::If { accept: first, reject: second, .. }
                | Statement::Loop { body: first, continuing: second, .. } => {
                    self.scan(first, roots);
                    self.scan(second, roots);
                }
                Statement::Switch { cases, .. } => {
                    cases.iter().for_each(|case| self.scan(&case.body, roots));
                }
                _ => {}
            }
        }
    }
}

/// For each expression, the variable that it points into.
fn roots(function: &naga::Function) -> Vec<Option<Variable>> {
    let mut roots = Vec::with_capacity(function.expressions.len());
    for (_, expression) in function.expressions.iter() {
        roots.push(match *expression {
            Expression::LocalVariable(local) => {
                Some(Variable::Local(&function.local_variables[local]))
            }
            Expression::GlobalVariable(global) => Some(Variable::Global(global)),
            Expression::Access { base, .. } | Expression::AccessIndex { base, .. } => {
                roots[base.index()]
            }
            _ => None,
        });
    }
    roots
}
