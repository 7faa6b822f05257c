//! Finds the variables that only ever hold one constant.
//!
//! People keep tables in `var`s, and glslang copies a constant array to a variable wherever it is
//! indexed. As constants, these cost an invocation neither stores nor storage.

use naga::{Arena, Expression, Statement};
use rustc_hash::FxHashMap;

use super::{Expr, Global};
use crate::front::Language;
use crate::front::naga::program::Program;

/// A local by its address, or a global.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Variable {
    Local(*const naga::LocalVariable),
    Global(Global),
}

/// An expression that can be evaluated anywhere, and the arena that it is in.
pub type Constant<'p> = (&'p Arena<Expression>, Expr);

/// What a variable holds.
#[derive(Clone, Copy)]
pub enum Holds<'p> {
    /// Its initial value, or zero.
    Initial,
    /// What its only store writes. Reading it before that is undefined.
    Stored(Constant<'p>),
    Anything,
}

pub struct Usage<'p>(FxHashMap<Variable, Holds<'p>>);

/// What is known of one expression.
#[derive(Clone, Copy, Default)]
struct Facts {
    /// The variable that it points into.
    root: Option<Variable>,
    /// Whether it is the whole of an array that starts undefined.
    is_blank_array: bool,
    is_constant: bool,
}

impl<'p> Usage<'p> {
    pub fn new(program: &'p Program, entry: &'p naga::EntryPoint) -> Self {
        let mut usage = Self(FxHashMap::default());
        let functions = program.module.functions.iter().map(|(_, function)| function);
        for function in functions.chain([&entry.function]) {
            usage.scan(&function.body, &function.expressions, &facts(program, function));
        }
        usage
    }

    pub fn of(&self, variable: Variable) -> Holds<'p> {
        self.0.get(&variable).copied().unwrap_or(Holds::Initial)
    }

    fn scan(&mut self, block: &naga::Block, arena: &'p Arena<Expression>, facts: &[Facts]) {
        for statement in block.iter() {
            match statement {
                Statement::Store { pointer, value } => {
                    let target = facts[pointer.index()];
                    let fills = target.is_blank_array && facts[value.index()].is_constant;
                    self.record(
                        target,
                        if fills { Holds::Stored((arena, *value)) } else { Holds::Anything },
                    );
                }
                Statement::Atomic { pointer, .. } => {
                    self.record(facts[pointer.index()], Holds::Anything);
                }
                Statement::Call { arguments, .. } => {
                    arguments.iter().for_each(|at| self.record(facts[at.index()], Holds::Anything));
                }
                Statement::Block(inner) => self.scan(inner, arena, facts),
                Statement::If { accept: first, reject: second, .. }
                | Statement::Loop { body: first, continuing: second, .. } => {
                    self.scan(first, arena, facts);
                    self.scan(second, arena, facts);
                }
                Statement::Switch { cases, .. } => {
                    cases.iter().for_each(|case| self.scan(&case.body, arena, facts));
                }
                _ => {}
            }
        }
    }

    fn record(&mut self, target: Facts, holds: Holds<'p>) {
        if let Some(variable) = target.root {
            self.0.entry(variable).and_modify(|known| *known = Holds::Anything).or_insert(holds);
        }
    }
}

fn facts(program: &Program, function: &naga::Function) -> Vec<Facts> {
    let module = &program.module;
    let variable = |root, ty: naga::Handle<naga::Type>, init: Option<Expr>| Facts {
        root: Some(root),
        is_blank_array: program.language != Language::Wgsl
            && init.is_none()
            && matches!(module.types[ty].inner, naga::TypeInner::Array { .. }),
        is_constant: false,
    };
    let mut facts: Vec<Facts> = Vec::with_capacity(function.expressions.len());
    for (_, expression) in function.expressions.iter() {
        let of = |operand: &Expr| facts.get(operand.index()).copied().unwrap_or_default();
        let constant = |is_constant| Facts { is_constant, ..Facts::default() };
        facts.push(match expression {
            Expression::LocalVariable(local) => {
                let local = &function.local_variables[*local];
                variable(Variable::Local(local), local.ty, local.init)
            }
            Expression::GlobalVariable(handle) => {
                let global = &module.global_variables[*handle];
                variable(Variable::Global(*handle), global.ty, global.init)
            }
            Expression::Access { base, .. } | Expression::AccessIndex { base, .. } => {
                Facts { root: of(base).root, ..Facts::default() }
            }
            Expression::Literal(_) | Expression::Constant(_) | Expression::ZeroValue(_) => {
                constant(true)
            }
            Expression::Splat { value, .. } => constant(of(value).is_constant),
            Expression::Compose { components, .. } => {
                constant(components.iter().all(|part| of(part).is_constant))
            }
            _ => Facts::default(),
        });
    }
    facts
}
