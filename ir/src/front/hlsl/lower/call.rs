//! Lowers calls. Each gets its own copy of the callee, so that constants and resources flow in.

use std::rc::Rc;

use super::cell::Cell;
use super::flow::Construct;
use super::{Known, Lowering};
use crate::front::hlsl::fault::{FaultKind, Result, ensure, fail};
use crate::front::hlsl::program::{Argument, Function, FunctionId, Statement, Storage, VariableId};
use crate::front::hlsl::syntax::Dialect;
use crate::front::hlsl::types::Type;
use crate::{Value, limits};

/// A function's parameters, after the object of a method.
fn parameters(function: &Function) -> impl Iterator<Item = VariableId> {
    function.this.into_iter().chain(function.parameters.iter().map(|parameter| parameter.variable))
}

impl Lowering<'_> {
    pub(super) fn call(&mut self, id: FunctionId, arguments: &[Argument]) -> Result<Vec<Cell>> {
        let (program, mut given) = (self.program, Vec::new());
        let function = &program[id];
        for (argument, parameter) in arguments.iter().zip(parameters(function)) {
            let absent = || Ok(Cell::undefined(&program[parameter].ty));
            given.push(argument.value.as_ref().map_or_else(absent, |value| self.value(value))?);
        }
        let (result, finals) = self.invoke(id, given)?;
        for ((argument, parameter), cells) in arguments.iter().zip(parameters(function)).zip(finals)
        {
            let (name, is_object) = (&program[parameter].name, Some(parameter) == function.this);
            let is_complete = argument.value.is_some()
                || program.dialect > Dialect::Fxc
                || !cells.iter().any(|cell| cell.is_undefined());
            ensure!(
                is_complete,
                program[parameter].location,
                "the output `{name}` is not completely written"
            );
            if let Some(target) =
                argument.target.as_ref().filter(|_| !is_object || program[parameter].is_written)
            {
                self.copy_out(target, cells)?;
            }
        }
        Ok(result)
    }

    /// Runs a function. Gives its result, and what its object and output parameters end as.
    pub(super) fn invoke(
        &mut self,
        id: FunctionId,
        arguments: Vec<Vec<Cell>>,
    ) -> Result<(Vec<Cell>, Vec<Vec<Cell>>)> {
        let (program, limit) = (self.program, limits::CALL_DEPTH as usize);
        let function @ Function { name, result, .. } = &program[id];
        let Some(body) = &function.body else {
            fail!(self.at, "`{name}` is declared but not defined")
        };
        let body = body.as_ref().map_err(Clone::clone)?;
        ensure!(
            !self.calls.contains(&id),
            self.at,
            "`{name}` calls itself, which HLSL does not allow"
        );
        ensure!(self.calls.len() <= limit, self.at, "calls nest deeper than the limit of {limit}");
        self.spend(self.known.len() / 8)?;
        let is_local = |id: &VariableId| program[*id].storage == Storage::Local;
        let locals: Known = self.known.extract_if(|id, _| is_local(id)).collect();
        parameters(function)
            .zip(arguments)
            .try_for_each(|(parameter, cells)| self.declare(parameter, cells))?;
        self.declare(*result, Cell::undefined(&program[*result].ty))?;

        self.calls.push(id);
        let lowered = if function.returns_early {
            self.outlined(function, body)
        } else {
            self.inlined(function, body)
        };
        self.calls.pop();
        lowered?;

        let is_output = function
            .this
            .map(|_| true)
            .into_iter()
            .chain(function.parameters.iter().map(|it| it.is_output));
        let last = |(id, is_output)| if is_output { self.contents(id) } else { Ok(Vec::new()) };
        let finals = parameters(function).zip(is_output).map(last).collect::<Result<_>>()?;
        let result = self.contents(*result)?;
        self.known.retain(|id, _| !is_local(id));
        self.known.extend(locals);
        Ok((result, finals))
    }

    /// Lowers a body, and gives what is known at each way out of it.
    fn body(
        &mut self,
        function: &Function,
        body: &[Statement],
        construct: Construct,
    ) -> Result<Vec<Known>> {
        let ((), mut exits) = self.inside(construct, |this| this.statements(body))?;
        let (name, result) = (&function.name, &self.program[function.result]);
        if self.is_reachable && result.ty != Type::Void {
            // It may yet turn out that a loop always returns.
            let message = format!("not every path through `{name}` returns a value");
            return Err(FaultKind::NotConstant.at(result.location, message));
        }
        exits.extend(self.leave());
        ensure!(!exits.is_empty(), result.location, "`{name}` has a loop that never ends");
        Ok(exits)
    }

    fn inlined(&mut self, function: &Function, body: &[Statement]) -> Result<()> {
        self.known = self.body(function, body, Construct::Inlined)?.remove(0);
        self.is_reachable = true;
        Ok(())
    }

    /// A function that returns early becomes one of the IR, which has no other such jump.
    fn outlined(&mut self, function: &Function, body: &[Statement]) -> Result<()> {
        let cells = parameters(function)
            .filter_map(|id| self.known.get(&id))
            .flat_map(|cells| cells.iter());
        let mut arguments: Vec<Value> = cells
            .filter_map(|it| if let Cell::Lane(value, _) = it { Some(*value) } else { None })
            .collect();
        arguments.sort_unstable();
        arguments.dedup();
        let types: Vec<_> = arguments.iter().map(|&value| self.builder.type_of(value)).collect();
        self.spend(self.known.values().map(|cells| cells.len()).sum::<usize>() / 16)?;
        let passed = self.builder.begin_function(&function.name, &types, &[]);
        self.translate_lanes(|value| {
            arguments.binary_search(&value).ok().map(|position| passed[position])
        });
        let start = self.known.clone();
        let pairs = arguments.iter().zip(&passed);
        let inner = pairs.filter(|it| self.unbounded.contains(it.0)).map(|it| *it.1).collect();
        let outer = std::mem::replace(&mut self.unbounded, inner);
        let exits = self.body(function, body, Construct::Function);
        self.unbounded = outer;
        let callee = self.builder.end_function();
        self.builder.call(callee, &arguments);
        self.join(&start, &exits?)?;
        self.translate_lanes(|value| {
            passed.binary_search(&value).ok().map(|position| arguments[position])
        });
        Ok(())
    }

    /// Carries what is known into another function, where values have other numbers or none.
    fn translate_lanes(&mut self, translate: impl Fn(Value) -> Option<Value>) {
        let has_lanes =
            |cells: &&mut Rc<Vec<Cell>>| cells.iter().any(|cell| matches!(cell, Cell::Lane(..)));
        for cell in self.known.values_mut().filter(has_lanes).flat_map(Rc::make_mut) {
            if let Cell::Lane(value, lane) = *cell {
                *cell = translate(value).map_or(Cell::Unknown, |value| Cell::Lane(value, lane));
            }
        }
    }
}
