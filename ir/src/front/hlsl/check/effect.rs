//! Checks what only the effects framework reads. None of it reaches the program.

use super::call::listed;
use super::convert::converts;
use super::expression::node;
use super::variable::{Site, items};
use super::{Checker, Symbol};
use crate::Location;
use crate::front::hlsl::fault::{FaultKind, Result, ensure, fail};
use crate::front::hlsl::program::{Expression, Function, Kind};
use crate::front::hlsl::syntax::{self, Declaration, Effect, Name, Path};
use crate::front::hlsl::types::{ObjectKind, Type};

pub const NULL: &str = "NULL";
const STATE_BLOCK: &str = "sampler_state";

/// The type of the shader that each kind of profile gives.
const SHADERS: [(&str, &str); 6] = [
    ("vs", "VertexShader"),
    ("hs", "HullShader"),
    ("ds", "DomainShader"),
    ("gs", "GeometryShader"),
    ("ps", "PixelShader"),
    ("cs", "ComputeShader"),
];

/// A value that has a type and no use.
pub fn inert(type_name: &'static str, at: Location) -> Expression {
    node(Kind::Inert, ObjectKind::Inert(type_name).holding(Type::Void, 0), at)
}

/// Whether an inert value of the type named `from` can be given to an object.
pub fn initializes(from: &str, to: ObjectKind) -> bool {
    match (from, to) {
        (NULL, _) => true,
        (STATE_BLOCK, ObjectKind::Inert(to)) => to.ends_with("State"),
        (STATE_BLOCK, _) => to.is_sampler(),
        ("VertexShader", ObjectKind::Inert("vertexfragment")) => true,
        ("PixelShader", ObjectKind::Inert("pixelfragment")) => true,
        (_, ObjectKind::Inert(to)) => from.eq_ignore_ascii_case(to),
        _ => false,
    }
}

impl Checker {
    pub(super) fn effect(&mut self, effect: &Effect) -> Result<()> {
        if let Some(name) = &effect.name {
            self.declare(name, Symbol::Technique)?;
        }
        self.annotations(&effect.annotations)?;
        self.states(&effect.states)?;
        let scope = self.new_scope();
        self.within(scope, |checker| effect.members.iter().try_for_each(|it| checker.effect(it)))
    }

    pub(super) fn annotations(&mut self, annotations: &[Declaration]) -> Result<()> {
        if annotations.is_empty() {
            return Ok(());
        }
        let scope = self.new_scope();
        self.within(scope, |checker| {
            annotations.iter().try_for_each(|annotation| match annotation {
                Declaration::Variables(ty, names) => checker.variables(ty, names, Site::Annotation),
                _ => Ok(()),
            })
        })
    }

    /// Checks the values of states, where a name that is not declared stands for a number.
    pub(super) fn states(&mut self, values: &[syntax::Expression]) -> Result<()> {
        let outer = std::mem::replace(&mut self.is_in_state, true);
        let checked =
            values.iter().flat_map(items).try_for_each(|it| self.effect_argument(it).map(drop));
        self.is_in_state = outer;
        checked
    }

    /// What is out of scope, such as an interface, can still be handed around by an effect.
    fn effect_argument(&mut self, source: &syntax::Expression) -> Result<Option<Expression>> {
        match self.expression(source) {
            Err(fault) if fault.kind == FaultKind::Unsupported => Ok(None),
            checked => checked.map(Some),
        }
    }

    fn object_literal(&self, type_name: &'static str, at: Location) -> Result<Expression> {
        ensure!(self.function.is_none(), at, "a `{type_name}` cannot be made in a function");
        Ok(inert(type_name, at))
    }

    pub(super) fn state_block(
        &mut self,
        values: &[syntax::Expression],
        at: Location,
    ) -> Result<Expression> {
        self.states(values).and_then(|()| self.object_literal(STATE_BLOCK, at))
    }

    /// `compile ps_4_0 f(...)`, whose arguments are those of the uniform parameters.
    pub(super) fn compilation(
        &mut self,
        profile: &Name,
        function: &Path,
        arguments: &[syntax::Expression],
    ) -> Result<Expression> {
        let Name { text: name, location: at } = &function.name;
        let Some(Symbol::Functions(overloads)) = self.resolve(function)? else {
            fail!(*at, "no function `{name}` is declared");
        };
        let given: Vec<_> =
            arguments.iter().map(|it| self.effect_argument(it)).collect::<Result<_>>()?;
        let given: Vec<_> =
            given.into_iter().map(|it| it.unwrap_or_else(|| inert(NULL, *at))).collect();
        self.spend_on_overloads(&overloads, &given, *at)?;
        let is_taken = overloads.iter().any(|&id| self.takes_uniforms(&self.program[id], &given));
        ensure!(is_taken, *at, "the uniforms of `{name}` are not ({})", listed(&given));
        let shader = SHADERS.iter().find(|row| profile.text.starts_with(row.0));
        self.object_literal(shader.map_or(NULL, |row| row.1), profile.location)
    }

    fn takes_uniforms(&self, function: &Function, given: &[Expression]) -> bool {
        let mut given = given.iter();
        let fits = function.parameters.iter().filter(|it| it.is_uniform).all(|parameter| {
            let ty = &self.program[parameter.variable].ty;
            match given.next() {
                Some(argument) => ty.numeric().is_none() || converts(&argument.ty, ty),
                None => parameter.default.is_some(),
            }
        });
        fits && given.next().is_none()
    }

    /// A call of a function that makes one shader from another, if `name` is one.
    pub(super) fn shader_function(
        &mut self,
        name: &Name,
        arguments: &[syntax::Expression],
    ) -> Result<Option<Expression>> {
        let (fits, result) = match &*name.text {
            "ConstructGSWithSO" => (matches!(arguments.len(), 2 | 6), "GeometryShader"),
            "BindInterfaces" => (!arguments.is_empty(), NULL),
            _ => return Ok(None),
        };
        let count = arguments.len();
        ensure!(fits, name.location, "`{}` does not take {count} arguments", name.text);
        self.states(arguments).map(|()| Some(inert(result, name.location)))
    }
}
