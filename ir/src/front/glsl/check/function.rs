//! Prototypes and definitions of functions.

use super::{Checker, Name, Symbol};
use crate::front::glsl::fault::{Result, ensure};
use crate::front::glsl::library::{Direction, Signature};
use crate::front::glsl::program::{Function, FunctionId, Storage};
use crate::front::glsl::qualifiers::Qualifiers;
use crate::front::glsl::types::Type;

pub struct Parameter {
    /// The text is empty if it has none.
    pub name: Name,
    pub ty: Type,
    pub qualifiers: Qualifiers,
}

impl Parameter {
    fn direction(&self) -> Direction {
        let has = |word| self.qualifiers.has(word);
        match (has("in"), has("out")) {
            _ if has("inout") => Direction::InOut,
            (true, true) => Direction::InOut,
            (false, true) => Direction::Out,
            (_, false) => Direction::In,
        }
    }
}

impl Checker<'_> {
    /// Declares a function, or finds the one that was declared with these parameters.
    pub fn declare_function(
        &mut self,
        name: &Name,
        result: Type,
        parameters: &[Parameter],
    ) -> Result<FunctionId> {
        let Name { text, location } = name;
        ensure!(
            result == Type::Void || result.is_data(),
            *location,
            "a function cannot return {result}"
        );
        for parameter @ Parameter { name, ty, .. } in parameters {
            let is_resource = ty.measure().has_opaque && parameter.direction() == Direction::In;
            ensure!(ty.is_data() || is_resource, name.location, "this parameter cannot be {ty}");
        }
        let parameters = parameters.iter().map(|it| (it.direction(), it.ty.clone())).collect();
        let signature = Signature { result, parameters };
        let overloads = self.functions.entry(text.clone()).or_default();
        self.budget.spend(overloads.len() * signature.parameters.len().max(1), *location)?;
        for &earlier in overloads.iter() {
            let other = &self.program[earlier].signature;
            if other
                .parameters
                .iter()
                .map(|it| &it.1)
                .eq(signature.parameters.iter().map(|it| &it.1))
            {
                ensure!(
                    *other == signature,
                    *location,
                    "`{text}` was declared with another result or other qualifiers"
                );
                return Ok(earlier);
            }
        }
        let id = FunctionId(self.program.functions.len());
        overloads.push(id);
        self.program.functions.push(Function {
            name: text.clone(),
            signature,
            parameters: Vec::new(),
            body: None,
            location: *location,
        });
        Ok(id)
    }

    /// Declares the parameters of a definition in the scope that is open.
    pub fn define_function(
        &mut self,
        id: FunctionId,
        name: &Name,
        parameters: Vec<Parameter>,
    ) -> Result<()> {
        ensure!(
            self.program[id].body.is_none(),
            name.location,
            "`{}` is already defined",
            name.text
        );
        self.program[id].location = name.location;
        for Parameter { name, ty, qualifiers } in parameters {
            let variable = self.add_variable(&name, ty, Storage::Local, qualifiers);
            self.program[id].parameters.push(variable);
            if !name.text.is_empty() {
                self.bind(&name, Symbol::Variable(variable))?;
            }
        }
        Ok(())
    }
}
