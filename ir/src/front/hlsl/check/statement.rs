//! Checks statements and their attributes.

use rustc_hash::FxHashSet;

use super::Checker;
use super::expression::{node, number};
use super::variable::Site;
use crate::front::hlsl::fault::{Result, ensure, fail};
use crate::front::hlsl::fold;
use crate::front::hlsl::program::*;
use crate::front::hlsl::syntax::{self, Attribute, Declaration, Operator, StatementKind as Source};
use crate::front::hlsl::types::{Base, Type};
use crate::{Location, Op, Scalar};

/// Attributes that cannot be on one statement.
const CONFLICTS: [[&str; 2]; 8] = [
    ["branch", "flatten"],
    ["branch", "forcecase"],
    ["branch", "call"],
    ["flatten", "forcecase"],
    ["flatten", "call"],
    ["forcecase", "call"],
    ["unroll", "loop"],
    ["unroll", "fastopt"],
];

impl Checker {
    pub(super) fn statements(
        &mut self,
        statements: &[syntax::Statement],
    ) -> Result<Vec<Statement>> {
        let mut block = Vec::new();
        statements.iter().try_for_each(|it| self.statement(it, Site::Local, &mut block))?;
        Ok(block)
    }

    /// The body of a branch or a loop. Without braces it has no scope of its own.
    fn body(&mut self, statement: &syntax::Statement) -> Result<Vec<Statement>> {
        self.statements(std::slice::from_ref(statement))
    }

    fn statement(
        &mut self,
        source: &syntax::Statement,
        site: Site,
        block: &mut Vec<Statement>,
    ) -> Result<()> {
        let location = source.location;
        check_attributes(&source.attributes)?;
        for attribute in source.attributes.iter().filter(|it| *it.name.text != *"unroll") {
            self.expressions(&attribute.arguments)?;
        }
        let kind = match &source.kind {
            Source::Block(statements) => {
                let scope = self.new_scope();
                return self
                    .within(scope, |it| it.statements(statements))
                    .map(|it| block.extend(it));
            }
            Source::Declaration(Declaration::Variables(ty, names)) => {
                return self.local_variables(ty, names, site).map(|started| block.extend(started));
            }
            Source::Declaration(other) => return self.declarations(std::slice::from_ref(other), 0),
            Source::Expression(expression) => StatementKind::Evaluate(self.expression(expression)?),
            Source::If(condition, accept, reject) => StatementKind::If(
                self.single(condition, Base::Bool)?,
                self.body(accept)?,
                reject.as_ref().map_or(Ok(Vec::new()), |reject| self.body(reject))?,
            ),
            Source::Loop(repeated) => StatementKind::Loop(self.repeat(repeated, source, block)?),
            Source::Switch(selector, cases) => {
                let (selector, scope) = (self.single(selector, Base::Uint)?, self.new_scope());
                StatementKind::Switch(selector, self.within(scope, |checker| checker.cases(cases))?)
            }
            Source::Break => StatementKind::Break,
            Source::Continue => StatementKind::Continue,
            Source::Discard => {
                let always = number(1.0, Base::Bool, location);
                StatementKind::Evaluate(node(Kind::DiscardIf(always), Type::Void, location))
            }
            Source::Return(value) => {
                let result = self.result(value.as_ref(), location)?;
                block.extend(
                    result.map(|it| Statement { kind: StatementKind::Evaluate(it), location }),
                );
                StatementKind::Return
            }
        };
        block.push(Statement { kind, location });
        Ok(())
    }

    /// A condition or a selector.
    fn single(&mut self, source: &syntax::Expression, base: Base) -> Result<Expression> {
        let value = self.expression(source)?;
        ensure!(value.ty.size() == 1, value.location, "expected a scalar, found `{}`", value.ty);
        self.convert(value, &base.single())
    }

    /// The assignment that a `return` makes.
    fn result(
        &mut self,
        value: Option<&syntax::Expression>,
        at: Location,
    ) -> Result<Option<Expression>> {
        let Some(function) = self.function else { fail!(at, "`return` is outside any function") };
        let result = self.read(self.program[function].result, at);
        match (value, &result.ty) {
            (None, Type::Void) => Ok(None),
            (None, ty) => fail!(at, "expected a `{ty}` to return"),
            (Some(_), Type::Void) => fail!(at, "a `void` function cannot return a value"),
            (Some(value), ty) => {
                // This write is left out of `Program::writes`: no loop goes on after it.
                let value = self.expression(value).and_then(|value| self.convert(value, ty))?;
                Ok(Some(node(Kind::Assign(result.clone(), value), ty.clone(), at)))
            }
        }
    }

    /// Checks a loop. What comes before it is added to `block`.
    fn repeat(
        &mut self,
        source: &syntax::Loop,
        whole: &syntax::Statement,
        block: &mut Vec<Statement>,
    ) -> Result<Loop> {
        if let Some(start) = &source.start {
            self.statement(start, Site::Loop, block)?;
        }
        let (unrolling, first_write) =
            (self.unrolling(&whole.attributes)?, self.program.writes.len());
        // The condition of a `do` can use what its body declares.
        let early_body = (!source.tests_first).then(|| self.body(&source.body)).transpose()?;
        let early_writes = first_write..self.program.writes.len();
        let condition =
            source.condition.as_ref().map(|it| self.single(it, Base::Bool)).transpose()?;
        let step = source.step.as_ref().map(|step| self.expression(step)).transpose()?;
        let (before, mut after) =
            if source.tests_first { (condition, None) } else { (None, condition) };
        if let Unrolling::Limited(limit) = &unrolling {
            after = Some(self.limited(after, limit.clone(), block)?);
        }
        let first_late = self.program.writes.len();
        let (body, body_writes) = match early_body {
            Some(body) => (body, early_writes),
            None => (self.body(&source.body)?, first_late..self.program.writes.len()),
        };
        Ok(Loop {
            before,
            body,
            step,
            after,
            writes: first_write..self.program.writes.len(),
            body_writes,
            unrolling,
        })
    }

    /// fxc ignores an `[unroll(...)]` that does not hold one integer.
    fn unrolling(&mut self, attributes: &[Attribute]) -> Result<Unrolling> {
        let Some(arguments) = attribute(attributes, "unroll") else {
            return Ok(
                attribute(attributes, "loop").map_or(Unrolling::Allowed, |_| Unrolling::Forbidden)
            );
        };
        Ok(match &self.expressions(arguments)?[..] {
            [] => Unrolling::Demanded,
            [count] if count.constant().is_some_and(|it| **it == [0.0]) => Unrolling::Allowed,
            [count] if count.ty == Base::Bool.single() => {
                fail!(count.location, "expected a count, found `bool`")
            }
            [count]
                if count
                    .ty
                    .numeric()
                    .is_some_and(|it| it.shape.size() == 1 && !it.base.is_float()) =>
            {
                Unrolling::Limited(self.coerce(count.clone(), &Base::Int.single())?)
            }
            _ => Unrolling::Allowed,
        })
    }

    /// What must hold after an iteration, given that `[unroll(n)]` also ends a loop after `n`.
    /// fxc does not count the first iteration of a `do`, which is what has a `condition` here.
    fn limited(
        &mut self,
        condition: Option<Expression>,
        limit: Expression,
        block: &mut Vec<Statement>,
    ) -> Result<Expression> {
        let location = limit.location;
        let left = self.add_variable(Variable::new(
            "left".into(),
            limit.ty.clone(),
            Storage::Local,
            location,
        ));
        block.push(Statement { kind: StatementKind::Declare(left, Some(limit)), location });
        let counted =
            self.step(Op::Sub, condition.is_some(), self.read(left, location), location)?;
        let has_more = self.coerce(counted, &Base::Bool.single())?;
        match condition {
            Some(condition) => {
                self.binary(Operator::Logical(Op::And), condition, has_more, location)
            }
            None => Ok(has_more),
        }
    }

    fn cases(&mut self, sources: &[syntax::Case]) -> Result<Vec<Case>> {
        let mut seen = FxHashSet::default();
        let case = |source: &syntax::Case| {
            let (location, mut labels) = (source.location, Vec::new());
            for label in &source.labels {
                let bits = label.as_ref().map(|label| self.label(label)).transpose()?;
                let at = label.as_ref().map_or(location, |label| label.location);
                ensure!(seen.insert(bits), at, "the switch has this case already");
                labels.extend(bits);
            }
            let is_default = labels.len() < source.labels.len();
            Ok(Case { labels, is_default, body: self.statements(&source.body)?, location })
        };
        sources.iter().map(case).collect()
    }

    fn label(&mut self, label: &syntax::Expression) -> Result<u32> {
        match self.single(label, Base::Uint)?.constant() {
            Some(value) => Ok(fold::to_bits(Scalar::U32, value[0])),
            None => fail!(label.location, "a case must be a constant"),
        }
    }
}

/// The arguments of the attribute `name`, if it is there.
fn attribute<'a>(attributes: &'a [Attribute], name: &str) -> Option<&'a [syntax::Expression]> {
    attributes.iter().find(|it| *it.name.text == *name).map(|it| &it.arguments[..])
}

fn check_attributes(attributes: &[Attribute]) -> Result<()> {
    let mut seen = FxHashSet::default();
    for Attribute { name, .. } in attributes {
        let is_known = CONFLICTS.as_flattened().contains(&&*name.text);
        ensure!(
            seen.insert(&*name.text) || !is_known,
            name.location,
            "`{}` is repeated",
            name.text
        );
        if let Some([a, b]) = CONFLICTS.iter().find(|pair| pair.iter().all(|it| seen.contains(it)))
        {
            fail!(name.location, "the attributes `{a}` and `{b}` exclude each other");
        }
    }
    Ok(())
}
