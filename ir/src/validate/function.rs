//! Checks functions: scopes, statements, and how large and deep they grow when inlined.

use std::collections::HashSet;

use super::expression::Rules;
use super::{check_pixel_stage, check_type, item, listed};
use crate::types::letter;
use crate::*;

pub(super) fn check_all(module: &Module) -> Result<(), Error> {
    let Some(entry) = module.functions.last() else {
        return Err(Error::new("the module has no entry point"));
    };
    require!(
        entry.parameters.is_empty() && entry.results.is_empty(),
        "the entry point `{}` cannot have parameters or results",
        entry.name
    );
    let mut callees = Vec::with_capacity(module.functions.len());
    for function in &module.functions {
        let inlined = Checker::new(module, function, &callees).function();
        callees.push(inlined.map_err(|error| error.or_at(&module.sources, function.location))?);
    }
    Ok(())
}

/// What a function would measure with every call inlined.
#[derive(Clone, Copy, Default)]
struct Inlined {
    statements: u64,
    /// The depth of blocks and calls together.
    nesting: u32,
    call_depth: u32,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Undefined,
    Visible,
    OutOfScope,
}

/// What surrounds a block.
#[derive(Clone, Copy, Default)]
struct Context {
    depth: u32,
    can_break: bool,
    can_continue: bool,
}

struct Checker<'a> {
    rules: Rules<'a>,
    /// The functions before this one.
    callees: &'a [Inlined],
    states: Vec<State>,
    /// The visible values, oldest first.
    scope: Vec<Value>,
    inlined: Inlined,
}

impl<'a> Checker<'a> {
    fn new(module: &'a Module, function: &'a Function, callees: &'a [Inlined]) -> Self {
        Self {
            rules: Rules { module, function },
            callees,
            states: vec![State::Undefined; function.values.len()],
            scope: Vec::new(),
            inlined: Inlined::default(),
        }
    }

    fn function(mut self) -> Result<Inlined, Error> {
        let Function { parameters, results, values, body, .. } = self.rules.function;
        values
            .iter()
            .map(|info| info.ty)
            .chain(results.iter().copied())
            .try_for_each(check_type)?;
        parameters.iter().try_for_each(|&parameter| self.define(parameter))?;
        self.block(body, Context::default())?;
        Ok(self.inlined)
    }

    fn define(&mut self, value: Value) -> Result<(), Error> {
        let state = *item(&self.states, value.0, "value")?;
        require!(state == State::Undefined, "value {} is defined twice", value.0);
        self.states[value.index()] = State::Visible;
        self.scope.push(value);
        Ok(())
    }

    fn check_visible(&self, value: Value) -> Result<(), Error> {
        let state = *item(&self.states, value.0, "value")?;
        require!(state != State::Undefined, "value {} is used before it is defined", value.0);
        require!(state == State::Visible, "value {} is used outside its block", value.0);
        Ok(())
    }

    fn types(&self, values: &[Value]) -> Vec<Type> {
        values.iter().map(|&value| self.rules.function[value].ty).collect()
    }

    /// Accounts for more code, at a depth.
    fn grow(&mut self, statements: u64, nesting: u32) -> Result<(), Error> {
        let name = &self.rules.function.name;
        self.inlined.statements += statements;
        self.inlined.nesting = self.inlined.nesting.max(nesting);
        let limit = limits::INLINED_STATEMENTS;
        require!(
            self.inlined.statements <= limit,
            "`{name}` is too large: after inlining it passes the limit of {limit} statements"
        );
        let limit = limits::INLINED_NESTING;
        require!(
            nesting <= limit,
            "after inlining, the blocks and calls of `{name}` nest deeper than the limit of {limit}"
        );
        Ok(())
    }

    fn block(&mut self, block: &[Statement], context: Context) -> Result<(), Error> {
        let limit = limits::NESTING;
        require!(context.depth <= limit, "control flow nests deeper than the limit of {limit}");
        self.grow(0, context.depth)?;
        let outer = self.scope.len();
        for Statement { action, location } in block {
            let checked = self.statement(action, context);
            checked.map_err(|error| error.or_at(&self.rules.module.sources, *location))?;
        }
        for value in self.scope.drain(outer..) {
            self.states[value.index()] = State::OutOfScope;
        }
        Ok(())
    }

    fn statement(&mut self, action: &Action, context: Context) -> Result<(), Error> {
        action.operands().into_iter().try_for_each(|value| self.check_visible(value))?;
        self.grow(weight(action), 0)?;
        let inner = Context { depth: context.depth + 1, ..context };
        match action {
            Action::If { condition, accept, reject } => {
                self.rules.typed(*condition, Type::BOOL, "a condition")?;
                self.block(accept, inner)?;
                self.block(reject, inner)
            }
            Action::Loop { body, continuing } => {
                self.block(body, Context { can_break: true, can_continue: true, ..inner })?;
                self.block(continuing, Context { can_break: true, can_continue: false, ..inner })
            }
            Action::Switch { selector, cases } => {
                self.rules.integers(*selector, 1, "a selector")?;
                check_labels(cases)?;
                let inner = Context { can_break: true, ..inner };
                cases.iter().try_for_each(|case| self.block(&case.body, inner))
            }
            _ => self.simple_statement(action, context),
        }
    }

    fn simple_statement(&mut self, action: &Action, context: Context) -> Result<(), Error> {
        let Rules { module, function } = self.rules;
        match action {
            Action::Let(value, expression) => {
                let ty = self.rules.expression(expression)?;
                self.define(*value)?;
                self.rules.typed(*value, ty, "the value of this expression")?;
            }
            Action::Store(place, components, value) => self.store(*place, components, *value)?,
            Action::Reset(variable) => item(&module.variables, variable.0, "variable").map(drop)?,
            Action::Call { function, arguments, results } => {
                self.call(*function, arguments, results, context)?;
            }
            Action::Break => require!(context.can_break, "`break` is outside any loop or switch"),
            Action::Continue => {
                require!(context.can_continue, "`continue` is outside the body of any loop");
            }
            Action::Return(values) => {
                check_signature(function, "returns", &function.results, &self.types(values))?;
            }
            Action::Discard => check_pixel_stage(module, "discard")?,
            Action::Emit | Action::Cut => require!(
                matches!(module.stage, Stage::Geometry(_)),
                "only a geometry shader can emit or cut"
            ),
            Action::Write(address, value) => self.rules.write(*address, *value)?,
            Action::WriteTexel { texture, coordinate, value } => {
                self.rules.write_texel(*texture, *coordinate, *value)?;
            }
            Action::Atomic { result, op, target, value } => {
                self.rules.atomic(*op, *target, *value)?;
                self.define(*result)?;
                self.rules.typed(*result, function[*value].ty, "an atomic's result")?;
            }
            Action::Barrier => require!(
                matches!(module.stage, Stage::Compute(_)),
                "only a compute shader can wait at a barrier"
            ),
            Action::Fence | Action::If { .. } | Action::Loop { .. } | Action::Switch { .. } => {}
        }
        Ok(())
    }

    fn store(&self, place: Place, components: &[u8], value: Value) -> Result<(), Error> {
        let (name, ty) = match place {
            Place::Variable(variable, index) => {
                let variable = self.rules.variable(variable, index)?;
                (&variable.name, variable.ty)
            }
            Place::Output(output) => {
                let port = item(&self.rules.module.outputs, output.0, "output")?;
                (&port.name, port.ty)
            }
        };
        for (count, &component) in components.iter().enumerate() {
            let letter = letter(component);
            require!(
                component < ty.width,
                "`{name}` is declared as {ty}, so its undeclared component {letter} cannot be written"
            );
            require!(
                !components[..count].contains(&component),
                "`{name}.{letter}` is written twice"
            );
        }
        let (written, given) = (components.len() as u8, self.rules.function[value].ty);
        require!(written > 0, "a store to `{name}` writes no component");
        let expected = ty.scalar.vector(written);
        require!(given == expected, "this store to `{name}` takes {expected}, not {given}");
        Ok(())
    }

    fn call(
        &mut self,
        id: FunctionId,
        arguments: &[Value],
        results: &[Value],
        context: Context,
    ) -> Result<(), Error> {
        let callee = item(&self.rules.module.functions, id.0, "function")?;
        let Some(&inlined) = self.callees.get(id.index()) else {
            let name = &callee.name;
            return Err(Error::new(format!("`{name}` does not come before its caller"))
                .note("a function calls only earlier ones, so nothing can recurse"));
        };
        let parameters: Vec<Type> = callee.parameters.iter().map(|&it| callee[it].ty).collect();
        check_signature(callee, "takes", &parameters, &self.types(arguments))?;
        results.iter().try_for_each(|&result| self.define(result))?;
        check_signature(callee, "returns", &callee.results, &self.types(results))?;

        let limit = limits::CALL_DEPTH;
        require!(inlined.call_depth < limit, "calls nest deeper than the limit of {limit}");
        self.inlined.call_depth = self.inlined.call_depth.max(inlined.call_depth + 1);
        self.grow(inlined.statements, context.depth + 1 + inlined.nesting)
    }
}

/// The statements that an action counts as. Lists count too, since inlining copies them.
fn weight(action: &Action) -> u64 {
    let listed = match action {
        Action::Call { arguments, results, .. } => arguments.len() + results.len(),
        Action::Return(values) => values.len(),
        Action::Switch { cases, .. } => cases.iter().map(|case| case.labels.len().max(1)).sum(),
        _ => 0,
    };
    1 + listed as u64
}

fn check_signature(
    function: &Function,
    verb: &str,
    declared: &[Type],
    given: &[Type],
) -> Result<(), Error> {
    let name = &function.name;
    require!(declared == given, "`{name}` {verb} {}, not {}", listed(declared), listed(given));
    Ok(())
}

fn check_labels(cases: &[Case]) -> Result<(), Error> {
    let mut seen = HashSet::new();
    for &label in cases.iter().flat_map(|case| &case.labels) {
        require!(seen.insert(label), "the switch has the label {} twice", label as i32);
    }
    let defaults = cases.iter().filter(|case| case.is_default).count();
    require!(defaults <= 1, "the switch has {defaults} default cases");
    require!(
        cases.last().is_none_or(|last| !last.falls_through),
        "the last case has nothing to fall through to"
    );
    Ok(())
}
