//! Checks calls of the program's own functions, and chooses among overloads.

use super::convert::cost;
use super::expression::node;
use super::operator::{is_in_view, root};
use super::{Checker, Symbol};
use crate::Location;
use crate::front::hlsl::fault::{Result, ensure, fail};
use crate::front::hlsl::program::*;
use crate::front::hlsl::syntax::{self, Name, Path};
use crate::front::hlsl::types::Type;

/// The types of some arguments, for a message.
pub fn listed(arguments: &[Expression]) -> String {
    arguments.iter().map(|argument| argument.ty.to_string()).collect::<Vec<_>>().join(", ")
}

impl Checker {
    pub(super) fn call(
        &mut self,
        path: &Path,
        arguments: &[syntax::Expression],
        at: Location,
    ) -> Result<Expression> {
        let (name, symbol) = (&path.name, self.resolve(path)?);
        if symbol.is_none()
            && let Some(shader) = self.shader_function(name, arguments)?
        {
            return Ok(shader);
        }
        let arguments = self.expressions(arguments)?;
        let is_declared = match symbol {
            Some(Symbol::Functions(overloads)) => {
                if let Some(id) = self.choose(&overloads, name, &arguments)? {
                    let object = self.program[id].this.map(|_| self.this(at)).transpose()?;
                    return self.invoke(id, object, &arguments, at);
                }
                true
            }
            Some(_) => fail!(name.location, "`{}` is not a function", name.text),
            None => false,
        };
        match self.intrinsic(&name.text, &arguments, at)? {
            Some(call) => Ok(call),
            None if is_declared => {
                fail!(at, "`{}` does not take ({})", name.text, listed(&arguments))
            }
            None => fail!(name.location, "`{}` is not declared", name.text),
        }
    }

    pub(super) fn method(
        &mut self,
        object: &syntax::Expression,
        name: &Name,
        arguments: &[syntax::Expression],
        at: Location,
    ) -> Result<Expression> {
        let (object, arguments) = (self.expression(object)?, &self.expressions(arguments)?);
        if let Type::Struct(structure) = &object.ty
            && let Some(Symbol::Functions(overloads)) =
                self.symbol(Some(structure.scope), name).cloned()
        {
            let Some(id) = self.choose(&overloads, name, arguments)? else {
                fail!(at, "`{}` does not take ({})", name.text, listed(arguments));
            };
            ensure!(
                self.program[id].this.is_some(),
                at,
                "`{}` is static, so it takes no object",
                name.text
            );
            return self.invoke(id, Some(object), arguments, at);
        }
        self.object_method(object, name, arguments, at)
    }

    /// The overload whose conversions cost least, if any takes these arguments.
    fn choose(
        &mut self,
        overloads: &[FunctionId],
        name: &Name,
        arguments: &[Expression],
    ) -> Result<Option<FunctionId>> {
        self.spend_on_overloads(overloads, arguments, name.location)?;
        let mut viable: Vec<_> = overloads
            .iter()
            .filter_map(|&id| Some((self.cost_of(&self.program[id], arguments)?, id)))
            .collect();
        viable.sort_by_key(|candidate| candidate.0);
        if let [best, second, ..] = viable[..] {
            let given = listed(arguments);
            ensure!(
                best.0 < second.0,
                name.location,
                "the call of `{}` with ({given}) is ambiguous",
                name.text
            );
        }
        Ok(viable.first().map(|best| best.1))
    }

    pub(super) fn spend_on_overloads(
        &mut self,
        overloads: &[FunctionId],
        arguments: &[Expression],
        at: Location,
    ) -> Result<()> {
        let weight: usize = arguments.iter().map(|it| it.ty.measure().weight / 4 + 1).sum();
        let parameters: usize =
            overloads.iter().map(|&id| self.program[id].parameters.len() + 1).sum();
        self.budget.spend(overloads.len() * weight + parameters, at)
    }

    fn cost_of(&self, function: &Function, arguments: &[Expression]) -> Option<u128> {
        let omitted = function.parameters.get(arguments.len()..)?;
        if omitted.iter().any(|parameter| parameter.default.is_none()) {
            return None;
        }
        let each = |(parameter, argument): (&Parameter, &Expression)| {
            let (ty, given) = (&self.program[parameter.variable].ty, &argument.ty);
            let inward = if parameter.is_input { cost(given, ty)? } else { 0 };
            let outward = match parameter.is_output {
                true => cost(ty, given).filter(|_| ty.size() == given.size())?,
                false => 0,
            };
            Some(inward + outward)
        };
        function.parameters.iter().zip(arguments).map(each).sum()
    }

    fn invoke(
        &mut self,
        id: FunctionId,
        object: Option<Expression>,
        given: &[Expression],
        at: Location,
    ) -> Result<Expression> {
        let mut arguments = Vec::new();
        if let (Some(object), Some(this)) = (object, self.program[id].this) {
            // An inherited method gets the start of the object.
            let object = self.part(object, 0, self.program[this].ty.clone(), at)?;
            let is_changeable = |id: VariableId| self.program[id].storage != Storage::Uniform;
            let is_writable = is_in_view(&object)
                || root(&object).is_some_and(is_changeable) && self.write(&object).is_ok();
            arguments.push(Argument {
                target: is_writable.then(|| object.clone()),
                value: Some(object),
            });
        }
        for position in 0..self.program[id].parameters.len() {
            let Parameter { variable, is_input, is_output, ref default, .. } =
                self.program[id].parameters[position];
            let ty = &self.program[variable].ty;
            let (ty, default) = (ty.clone(), Kind::Constant(default.clone().unwrap_or_default()));
            let argument =
                given.get(position).cloned().unwrap_or_else(|| node(default, ty.clone(), at));
            arguments.push(Argument {
                value: is_input.then(|| self.coerce(argument.clone(), &ty)).transpose()?,
                target: is_output.then(|| self.write(&argument).map(|()| argument)).transpose()?,
            });
        }
        self.program.functions[id.0].is_called = true;
        Ok(node(Kind::Call(id, arguments), self.program[self.program[id].result].ty.clone(), at))
    }
}
