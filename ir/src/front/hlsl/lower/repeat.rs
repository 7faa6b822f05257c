//! Lowers loops. One stays a loop, unless something in it must be known while compiling.

use std::ops::Range;
use std::rc::Rc;

use super::cell::Cell;
use super::flow::Construct;
use super::place::forget_numbers;
use super::{Known, Lowering};
use crate::front::StageKind;
use crate::front::hlsl::fault::{FaultKind, Result, ensure};
use crate::front::hlsl::intrinsics::Form;
use crate::front::hlsl::program::{
    Expression, Kind, Loop, Node, StatementKind, Storage, Unrolling, VariableId,
};
use crate::front::hlsl::syntax::Dialect;
use crate::front::hlsl::types::Base;
use crate::{Action, Block, Case, Op, Statement};

/// fxc unrolls fewer iterations than this.
const ITERATIONS: u32 = 1024;

impl Lowering<'_> {
    pub(super) fn repeat(&mut self, source: &Loop) -> Result<()> {
        if let Unrolling::Limited(count) = &source.unrolling {
            let Some(value) = self.decisive(count)?.constant() else {
                return self.unresolved("the count of an `unroll`");
            };
            ensure!(
                value.is_sign_positive(),
                count.location,
                "the count of an `unroll` cannot be negative"
            );
        }
        let can_unroll = !matches!(source.unrolling, Unrolling::Forbidden);
        let limit = if self.effort.unrolls_all && can_unroll { ITERATIONS } else { 1 };
        if self.ends_within(source, limit)? == Some(true) {
            if self.unrolled(source)? {
                return Ok(());
            }
            return self.unresolved("the end of this loop");
        }

        match self.attempt(|this| this.rolled(source)) {
            Err(fault) if fault.kind == FaultKind::NotConstant && can_unroll => {
                if self.unrolled(source)? { Ok(()) } else { Err(fault) }
            }
            lowered => lowered,
        }
    }

    /// Leaves the innermost loop unless a condition holds. Tells whether that is found at run time.
    fn test(&mut self, condition: &Option<Expression>) -> Result<bool> {
        let Some(condition) = condition.as_ref().filter(|_| self.is_reachable) else {
            return Ok(false);
        };
        let condition = self.decisive(condition)?;
        let leave = |this: &mut Self| this.jump(&StatementKind::Break);
        match condition.constant() {
            Some(0.0) => leave(self).map(|()| false),
            Some(_) => Ok(false),
            None => {
                let (condition, known) = (self.gather(&[condition]), self.snapshot()?);
                let reject = self.block(leave)?;
                self.builder.push(Action::If { condition, accept: Vec::new(), reject });
                (self.known, self.is_reachable) = (known, true);
                Ok(true)
            }
        }
    }

    /// What comes after the body in each iteration. Gives what [`Self::test`] does.
    fn advance(&mut self, source: &Loop) -> Result<bool> {
        if let Some(step) = source.step.as_ref().filter(|_| self.is_reachable) {
            self.value(step)?;
        }
        self.test(&source.after)
    }

    /// The variables that a part of the program's writes, or any call, can change.
    fn written(&mut self, writes: &Range<usize>) -> Result<Vec<VariableId>> {
        let program = self.program;
        self.spend((writes.len() + self.known.len()) / 4)?;
        let statics = self
            .known
            .keys()
            .filter(|&&id| program[id].storage != Storage::Local && program[id].is_written);
        let mut written: Vec<_> = statics.chain(&program.writes[writes.clone()]).copied().collect();
        written.sort_unstable();
        written.dedup();
        Ok(written)
    }

    fn forget(&mut self, variables: &[VariableId]) -> Result<()> {
        let mut work = variables.len();
        for id in variables {
            if let Some(cells) = self.known.get_mut(id) {
                work += cells.len();
                forget_numbers(&mut Rc::make_mut(cells)[..]);
            }
        }
        self.spend(work / 16)
    }

    fn rolled(&mut self, source: &Loop) -> Result<()> {
        let is_endless = matches!(source.unrolling, Unrolling::Demanded)
            && self.program.dialect == Dialect::Fxc
            && self.outlasts_unrolling(source)?;
        let written = self.written(&source.writes)?;
        self.forget(&written)?;
        let head = self.snapshot()?;
        let (action, exits) = self.inside(Construct::Loop, |this| {
            let body = this.block(|this| {
                this.test(&source.before).and_then(|_| this.statements(&source.body))
            })?;
            let paths = [this.take_continues(), Vec::from_iter(this.leave())].concat();
            this.join(&head, &paths)?;
            Ok(Action::Loop {
                body,
                continuing: this.block(|this| this.advance(source).map(drop))?,
            })
        })?;
        if self.is_reachable && written.iter().any(|id| is_rebound(id, &head, &self.known)) {
            return self.unresolved("the resource that a variable holds");
        }
        // fxc works out the ranges of values, so it may find a bound in any other way out.
        if is_endless && self.is_reachable && exits.len() == 1 {
            let message =
                format!("this loop cannot be unrolled: it may run {ITERATIONS} times or more");
            return Err(FaultKind::NotConstant.at(self.at, message));
        }
        self.builder.push(action);
        self.join(&head, &exits)
    }

    /// Whether a loop's own conditions plainly let it run too often.
    fn outlasts_unrolling(&mut self, source: &Loop) -> Result<bool> {
        let is_unbounded = [&source.before, &source.after]
            .into_iter()
            .flatten()
            .any(|it| self.is_unbounded(it, 8));
        Ok(is_unbounded || self.ends_within(source, ITERATIONS)? == Some(false))
    }

    /// Whether a loop's conditions end it within `limit` rounds, if that is known. Its body is left
    /// out, and so is the code.
    fn ends_within(&mut self, source: &Loop, limit: u32) -> Result<Option<bool>> {
        let (before, written) = (self.snapshot()?, self.written(&source.body_writes)?);
        let mut is_varying = false;
        let mut round = |this: &mut Self| {
            if this.is_reachable && !is_varying {
                is_varying = this.test(&source.before)?;
                this.forget(&written)?;
                is_varying |= this.advance(source)?;
            }
            Ok(())
        };
        // Any fault comes up again when the loop is lowered.
        let ran = self.inside(Construct::Loop, |this| {
            this.block(|this| (0..limit).try_for_each(|_| round(this)))
        });
        let has_ended = !std::mem::replace(&mut self.is_reachable, true);
        self.known = before;
        Ok((ran.is_ok() && !is_varying).then_some(has_ended))
    }

    /// Whether, within `depth` levels, it is a comparison or a sum with a uniform or an input.
    fn is_unbounded(&self, node: &Node, depth: u32) -> bool {
        use Op::{Add, Ge, Gt, Le, Lt, Ne, Sub};
        let is_inner = |inner: &Expression| depth > 0 && self.is_unbounded(inner, depth - 1);
        match &node.kind {
            Kind::Variable(_) if node.ty.numeric().is_none_or(|it| it.base == Base::Bool) => false,
            Kind::Variable(id) => match self.known.get(id) {
                Some(cells) => cells.iter().all(|cell| match cell {
                    Cell::Lane(value, _) => {
                        self.unbounded.contains(value) && !self.program[*id].is_written
                    }
                    // fxc knows the range of a thread's ID.
                    _ => {
                        matches!(cell, Cell::Input(..)) && self.profile.stage != StageKind::Compute
                    }
                }),
                None => self.program[*id].storage == Storage::Uniform,
            },
            Kind::Part(whole, _) | Kind::Pick(whole, _) | Kind::Recast(whole) => is_inner(whole),
            // Zero bounds the lesser of two unsigned numbers.
            Kind::Apply(Form::Op(op @ (Lt | Le | Gt | Ge)), sides)
                if sides[0].ty.numeric().is_some_and(|it| it.base == Base::Uint) =>
            {
                is_inner(&sides[usize::from(matches!(op, Lt | Le))])
            }
            Kind::Compose(parts)
            | Kind::Apply(Form::Op(Lt | Le | Gt | Ge | Ne | Add | Sub), parts) => {
                parts.len() <= 2 && parts.iter().any(is_inner)
            }
            _ => false,
        }
    }

    /// Tells whether the loop ended within the limit.
    fn unrolled(&mut self, source: &Loop) -> Result<bool> {
        let (before, mut may_have_ended) = (self.snapshot()?, false);
        let (body, exits) = self.inside(Construct::UnrolledLoop, |this| {
            this.block(|this| {
                (0..ITERATIONS).try_for_each(|_| this.iteration(source, &mut may_have_ended))
            })
        })?;
        if self.is_reachable {
            return Ok(false);
        }
        let continuing = vec![Statement { action: Action::Break, location: self.at }];
        match (&exits[..], body.split_last()) {
            // With one way out, at the very end, it is straight code.
            ([known], Some((Statement { action: Action::Continue, .. }, rest))) => {
                self.splice(rest.to_vec());
                (self.known, self.is_reachable) = (known.clone(), true);
            }
            _ => {
                self.builder.push(Action::Loop { body, continuing });
                self.join(&before, &exits)?;
            }
        }
        Ok(true)
    }

    fn iteration(&mut self, source: &Loop, may_have_ended: &mut bool) -> Result<()> {
        *may_have_ended |= self.test(&source.before)?;
        if !self.is_reachable {
            return Ok(());
        }
        let start = self.snapshot()?;
        let body = match self.attempt(|this| this.block(|this| this.statements(&source.body))) {
            // fxc takes it that the loop ends before it would index out of bounds.
            Err(fault) if fault.kind == FaultKind::OutOfBounds && *may_have_ended => {
                return self.jump(&StatementKind::Break);
            }
            body => body?,
        };
        let mut paths = self.take_continues();
        if paths.is_empty() {
            self.splice(body);
        } else {
            let cases =
                vec![Case { labels: Vec::new(), is_default: true, body, falls_through: false }];
            let selector = self.builder.u32(0);
            self.builder.push(Action::Switch { selector, cases });
            paths.extend(self.leave());
            self.join(&start, &paths)?;
        }
        self.advance(source).map(|is_varying| *may_have_ended |= is_varying)
    }

    fn splice(&mut self, block: Block) {
        for statement in block {
            self.builder.locate(statement.location);
            self.builder.push(statement.action);
        }
        self.builder.locate(self.at);
    }
}

/// Whether a variable holds another resource at the end of an iteration than at its start.
fn is_rebound(id: &VariableId, start: &Known, end: &Known) -> bool {
    let (Some(start), Some(end)) = (start.get(id), end.get(id)) else { return false };
    start
        .iter()
        .zip(end.iter())
        .any(|(start, end)| matches!(start, Cell::Object(..)) && start != end)
}
