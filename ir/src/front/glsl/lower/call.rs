//! The shader's own functions.
//!
//! An `out` parameter is copied in, and comes back as a further result. The IR passes only scalars
//! and vectors, so a function that is handed a resource, or an array that need not be copied, is
//! lowered again for each call with that argument built in.

use super::Lowerer;
use super::place::{Place, Root};
use crate::front::glsl::fault::{Result, ensure, fail};
use crate::front::glsl::library::Direction;
use crate::front::glsl::program::{Function, FunctionId, NodeId, Storage, VariableId};
use crate::front::glsl::types::Type;
use crate::{Action, Value};

/// What is known of the function being lowered.
#[derive(Default)]
pub struct Frame {
    result: Option<Type>,
    /// The parameters whose last values it returns after its result.
    outputs: Vec<VariableId>,
    /// The loops around the current statement.
    pub loops: u32,
}

/// A call's arguments, once they are evaluated.
#[derive(Default)]
struct Arguments {
    /// For each parameter, the place that it stands for if it is not a copy.
    aliases: Vec<Option<Place>>,
    /// The copies, and the computed indices of those places.
    values: Vec<Value>,
    /// Where each further result goes, with the argument's type and the parameter's.
    outputs: Vec<(Place, NodeId, Type)>,
}

impl Lowerer<'_> {
    pub(super) fn call(&mut self, id: FunctionId, arguments: &[NodeId]) -> Result<Vec<Value>> {
        let location = self.location;
        let function = &self.program[id];
        ensure!(
            function.body.is_some(),
            location,
            "`{}` is declared but never defined",
            function.name
        );
        let Arguments { aliases, values, outputs } = self.arguments(function, arguments)?;
        self.locate(location);
        let callee = self.function(id, aliases)?;
        self.locate(location);
        let mut results = self.builder.call(callee, &values);
        let further = results.split_off(function.signature.result.measure().leaves as usize);
        self.deliver(&outputs, further)?;
        Ok(results)
    }

    /// Stores the values of `out` parameters in their arguments.
    pub(super) fn deliver(
        &mut self,
        outputs: &[(Place, NodeId, Type)],
        values: Vec<Value>,
    ) -> Result<()> {
        let mut values = values.into_iter();
        for (place, argument, ty) in outputs {
            let own = values.by_ref().take(ty.measure().leaves as usize).collect();
            let converted = self.converted(own, &self.program[*argument].ty);
            self.store(place, &converted)?;
        }
        Ok(())
    }

    fn converted(&mut self, values: Vec<Value>, ty: &Type) -> Vec<Value> {
        match ty {
            Type::Vector(ty) => vec![self.builder.convert(ty.scalar, values[0])],
            _ => values,
        }
    }

    fn arguments(&mut self, function: &Function, nodes: &[NodeId]) -> Result<Arguments> {
        let mut arguments = Arguments::default();
        for (position, (&node, (direction, ty))) in
            nodes.iter().zip(&function.signature.parameters).enumerate()
        {
            let measure = ty.measure();
            if *direction == Direction::In && !measure.has_array && !measure.has_opaque {
                arguments.values.append(&mut self.evaluate(node)?);
                arguments.aliases.push(None);
                continue;
            }
            let mut place = self.place(node)?;
            if measure.has_opaque
                || measure.has_array && self.can_alias(&place, function, nodes, position)?
            {
                arguments.values.extend(place.indices().map(|index| *index));
                arguments.aliases.push(Some(place));
                continue;
            }
            let values = self.load(&place)?;
            arguments.values.append(&mut self.converted(values, ty));
            arguments.aliases.push(None);
            if *direction != Direction::In {
                arguments.outputs.push((place, node, ty.clone()));
            }
        }
        Ok(arguments)
    }

    /// Whether nothing could tell the argument at `position` from a copy of it.
    fn can_alias(
        &mut self,
        place: &Place,
        function: &Function,
        nodes: &[NodeId],
        position: usize,
    ) -> Result<bool> {
        self.spend(nodes.len() as u32)?;
        let program = self.program;
        let is_input = function.signature.parameters[position].0 == Direction::In;
        if is_input && program[function.parameters[position]].is_assigned {
            return Ok(false);
        }
        let root = match place.root {
            Root::Variable(root) => root,
            Root::Constant(_) => return Ok(true),
            Root::Values(_) => return Ok(false),
        };
        let is_disturbed = |(other, &node): (usize, &NodeId)| {
            let named = program.root(node).map(|variable| self.variable_place(variable).root);
            let is_same = matches!(named, Some(Root::Variable(own)) if own == root);
            other != position && (is_same || program[node].has_effects())
        };
        Ok(match program[root].storage {
            Storage::Input => false,
            _ if !program[root].is_assigned => true,
            Storage::Local => !nodes.iter().enumerate().any(is_disturbed),
            _ => false,
        })
    }

    fn function(
        &mut self,
        id: FunctionId,
        aliases: Vec<Option<Place>>,
    ) -> Result<crate::FunctionId> {
        let is_general = aliases.iter().all(Option::is_none);
        if let Some(&known) = self.functions.get(&id).filter(|_| is_general) {
            return Ok(known);
        }
        let function = &self.program[id];
        if self.callers.contains(&id) {
            fail!(self.location, "`{}` calls itself, which a shader cannot do", function.name);
        }
        self.spend(16 + function.name.len() as u32 / 16)?;
        self.locate(function.location);
        let frame = self.begin(function, aliases)?;
        let caller = std::mem::replace(&mut self.frame, frame);
        self.callers.push(id);
        let body = function.body.as_deref().unwrap_or_default();
        self.statements(body)?;
        if !self.frame.outputs.is_empty() && !body.last().is_some_and(|last| last.is_return()) {
            let action = self.leave(None)?;
            self.builder.push(action);
        }
        self.callers.pop();
        self.frame = caller;
        let lowered = self.builder.end_function();
        if is_general {
            self.functions.insert(id, lowered);
        }
        Ok(lowered)
    }

    /// Starts the IR's function, and gives the parameters their values.
    fn begin(&mut self, function: &Function, mut aliases: Vec<Option<Place>>) -> Result<Frame> {
        let result = &function.signature.result;
        let mut frame = Frame { result: Some(result.clone()), ..Frame::default() };
        let mut inputs = Vec::new();
        let mut results = self.leaves(result)?;
        for ((alias, &parameter), (direction, ty)) in
            aliases.iter_mut().zip(&function.parameters).zip(&function.signature.parameters)
        {
            if let Some(place) = alias {
                inputs.extend(place.indices().map(|_| crate::Type::U32));
                continue;
            }
            inputs.append(&mut self.leaves(ty)?);
            if *direction != Direction::In {
                results.append(&mut self.leaves(ty)?);
                frame.outputs.push(parameter);
            }
        }
        let mut values = self.builder.begin_function(&function.name, &inputs, &results).into_iter();
        for (alias, &parameter) in aliases.into_iter().zip(&function.parameters) {
            if let Some(mut place) = alias {
                for (index, own) in place.indices().zip(values.by_ref()) {
                    *index = own;
                }
                self.aliases.insert(parameter, place);
            } else {
                let count = self.program[parameter].ty.measure().leaves as usize;
                let own: Vec<Value> = values.by_ref().take(count).collect();
                if let [only] = own[..] {
                    self.builder.name(only, &self.program[parameter].name);
                }
                self.start(parameter, own)?;
            }
        }
        Ok(frame)
    }

    /// The action that returns a value, or zero.
    pub(super) fn leave(&mut self, value: Option<NodeId>) -> Result<Action> {
        let mut values = match value {
            Some(value) => self.evaluate(value)?,
            None => self.literals(&self.frame.result.clone().unwrap_or(Type::Void), &[])?,
        };
        for parameter in self.frame.outputs.clone() {
            values.append(&mut self.load(&self.variable_place(parameter))?);
        }
        Ok(Action::Return(values))
    }
}
