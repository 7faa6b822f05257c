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
        let location = whole.location;
        if let Some(start) = &source.start {
            self.statement(start, Site::Loop, block)?;
        }
        let first_write = self.program.writes.len();
        let mut condition = match &source.condition {
            Some(condition) => self.single(condition, Base::Bool)?,
            None => number(1.0, Base::Bool, location),
        };
        if let Some([limit]) = attribute(&whole.attributes, "unroll")
            && let limit @ 1.. = self.count(limit)?
        {
            condition = self.limited(condition, limit, block)?;
        }
        Ok(Loop {
            condition,
            step: source.step.as_ref().map(|step| self.expression(step)).transpose()?,
            body: self.body(&source.body)?,
            tests_first: source.tests_first,
            writes: first_write..self.program.writes.len(),
            unrolling: match attribute(&whole.attributes, "unroll") {
                Some([]) => Unrolling::Demanded,
                _ if attribute(&whole.attributes, "loop").is_some() => Unrolling::Forbidden,
                _ => Unrolling::Allowed,
            },
        })
    }

    /// `[unroll(n)]` also ends a loop, once its condition has been true `n` times.
    fn limited(
        &mut self,
        condition: Expression,
        limit: u32,
        block: &mut Vec<Statement>,
    ) -> Result<Expression> {
        let location = condition.location;
        let tests = self.add_variable(Variable::new(
            "tests".into(),
            Base::Uint.single(),
            Storage::Local,
            location,
        ));
        let zero = number(0.0, Base::Uint, location);
        block.push(Statement { kind: StatementKind::Declare(tests, Some(zero)), location });
        let counted = self.step(Op::Add, false, self.read(tests, location), location)?;
        let limit = number(limit.into(), Base::Uint, location);
        let is_within = self.binary(Operator::Comparison(Op::Le), counted, limit, location)?;
        self.binary(Operator::Logical(Op::And), condition, is_within, location)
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
