//! Control flow. A [`Mask`] holds the invocations that have entered the code.
//!
//! The open blocks are kept in a list and not on Rust's stack, so that a quad can stop at a barrier
//! and go on later.

use quadrille_ir::{Action, Block, Case, FunctionId, Statement};

use super::{Frame, Host, Interpreter, Mask, lanes, mask_of};
use crate::Result;
use crate::reference::probe::Event;

/// A block that is being run.
pub(super) struct Open<'a> {
    frame: Frame<'a>,
    rest: &'a [Statement],
    /// The invocations that run its next statement.
    mask: Mask,
    /// The statement that holds it, and the invocations that entered that. The entry point has none.
    owner: Option<(&'a Statement, Mask)>,
    role: Role<'a>,
    /// The invocations that go on after the owner: those that ended an earlier block of it, or broke.
    done: Mask,
}

/// What a block is to its owner, with what the owner has still to run.
enum Role<'a> {
    Function,
    Accept { reject: &'a Block, others: Mask },
    Reject,
    Body { blocks: [&'a Block; 2], continued: Mask },
    Continuing { blocks: [&'a Block; 2] },
    Case { selector: [u32; 4], unlisted: Mask, falls_through: bool, later: &'a [Case] },
}

fn listed_by(case: &Case, selector: [u32; 4]) -> Mask {
    mask_of(|lane| case.labels.contains(&selector[lane]))
}

impl<'a> Interpreter<'a> {
    fn top(&mut self) -> &mut Open<'a> {
        self.stack.last_mut().expect("a block is open while the shader runs")
    }

    /// Runs the innermost block until it opens another, ends, or comes to a barrier.
    pub(super) fn advance(&mut self, host: &mut dyn Host) -> Result<Option<&'a Statement>> {
        let Open { frame, mut rest, mut mask, .. } = *self.top();
        loop {
            mask &= self.running;
            let Some((statement, after)) = rest.split_first().filter(|_| mask != 0) else {
                return self.end_block(mask).map(|()| None);
            };
            rest = after;
            self.tell(&frame, mask, |scope| Event::Before(statement, scope));
            let entered = mask;
            match &statement.action {
                Action::Let(value, expression) => self.define(host, &frame, *value, expression),
                Action::If { .. }
                | Action::Loop { .. }
                | Action::Switch { .. }
                | Action::Call { .. }
                | Action::Barrier => {
                    self.top().rest = rest;
                    self.top().mask = mask;
                    return self.begin(frame, statement, mask);
                }
                Action::Break | Action::Continue => {
                    self.jump(&statement.action, std::mem::take(&mut mask))
                }
                Action::Return(results) => self.give(&frame, results, std::mem::take(&mut mask)),
                action => self.act(host, &frame, action, mask),
            }
            self.tell(&frame, entered, |scope| Event::After(statement, scope));
        }
    }

    /// Starts a statement that holds blocks, or gives it if it is a barrier.
    fn begin(
        &mut self,
        frame: Frame<'a>,
        statement: &'a Statement,
        mask: Mask,
    ) -> Result<Option<&'a Statement>> {
        let owner = Some((statement, mask));
        let open =
            |rest: &'a [Statement], mask, role, done| Open { frame, rest, mask, owner, role, done };
        match &statement.action {
            Action::If { condition, accept, reject } => {
                let condition = self.values[frame.slot(*condition)][0];
                let taken = mask_of(|lane| condition[lane] != 0);
                self.stack.push(open(
                    accept,
                    mask & taken,
                    Role::Accept { reject, others: mask & !taken },
                    0,
                ));
            }
            // These two start as an empty block whose end leads into their first.
            Action::Loop { body, continuing } => {
                self.stack.push(open(
                    &[],
                    mask,
                    Role::Continuing { blocks: [body, continuing] },
                    0,
                ));
            }
            Action::Switch { selector, cases } => {
                let selector = self.values[frame.slot(*selector)][0];
                let unlisted =
                    cases.iter().fold(mask, |rest, case| rest & !listed_by(case, selector));
                let done = if cases.iter().any(|case| case.is_default) { 0 } else { unlisted };
                self.stack.push(open(
                    &[],
                    0,
                    Role::Case { selector, unlisted, falls_through: false, later: cases },
                    done,
                ));
            }
            Action::Call { function, arguments, .. } => {
                self.context.poll()?;
                let callee = self.frames[function.index()];
                for (&parameter, &argument) in callee.function.parameters.iter().zip(arguments) {
                    self.values[callee.slot(parameter)] = self.values[frame.slot(argument)];
                }
                self.enter_function(*function, owner, mask);
            }
            _ => {
                if mask & self.missed_barrier != 0 {
                    return Err(self.shader.divergence_at(statement));
                }
                self.missed_barrier |= !mask;
                return Ok(Some(statement));
            }
        }
        Ok(None)
    }

    pub(super) fn enter_function(
        &mut self,
        function: FunctionId,
        owner: Option<(&'a Statement, Mask)>,
        mask: Mask,
    ) {
        let frame = self.frames[function.index()];
        self.values[frame.results()].fill(Default::default());
        self.stack.push(Open {
            frame,
            rest: &frame.function.body,
            mask,
            owner,
            role: Role::Function,
            done: mask,
        });
    }

    /// Hands some invocations to the innermost block that a `Break` or a `Continue` leaves.
    fn jump(&mut self, action: &Action, mask: Mask) {
        for open in self.stack.iter_mut().rev() {
            match (&mut open.role, action) {
                (Role::Body { continued, .. }, Action::Continue) => *continued |= mask,
                (
                    Role::Body { .. } | Role::Continuing { .. } | Role::Case { .. },
                    Action::Break,
                ) => open.done |= mask,
                _ => continue,
            }
            return;
        }
    }

    /// Goes on from the end of the innermost block, which the invocations in `ended` have reached.
    fn end_block(&mut self, ended: Mask) -> Result<()> {
        let open = self.top();
        let entered = open.owner.map_or(0, |(_, entered)| entered);
        let (rest, mask, role) = match open.role {
            Role::Accept { reject, others } => {
                open.done |= ended;
                (reject, others, Role::Reject)
            }
            Role::Body { blocks, continued } => {
                (blocks[1], ended | continued, Role::Continuing { blocks })
            }
            Role::Continuing { blocks } if ended != 0 => {
                self.count_iteration(ended)?;
                (blocks[0], ended, Role::Body { blocks, continued: 0 })
            }
            Role::Case { selector, unlisted, falls_through, later: [case, later @ ..] } => {
                let falling = if falls_through { ended } else { 0 };
                open.done |= ended & !falling;
                let chosen = entered & listed_by(case, selector)
                    | if case.is_default { unlisted } else { 0 };
                (
                    &case.body,
                    falling | chosen,
                    Role::Case { selector, unlisted, falls_through: case.falls_through, later },
                )
            }
            Role::Function | Role::Reject | Role::Continuing { .. } | Role::Case { .. } => {
                self.end_statement(ended);
                return Ok(());
            }
        };
        let open = self.top();
        (open.rest, open.mask, open.role) = (rest, mask, role);
        Ok(())
    }

    fn count_iteration(&mut self, mask: Mask) -> Result<()> {
        self.context.poll()?;
        for lane in lanes(mask) {
            let left = self.budget[lane].checked_sub(1);
            self.budget[lane] = left.ok_or_else(|| self.context.out_of_budget(self.shader))?;
        }
        let frame = self.top().frame;
        self.tell(&frame, mask, |_| Event::Iteration);
        Ok(())
    }

    /// Closes the last block of a statement.
    fn end_statement(&mut self, ended: Mask) {
        let Some(Open { frame: inner, owner: Some((statement, entered)), done, .. }) =
            self.stack.pop()
        else {
            return;
        };
        let outer = self.top();
        outer.mask = done | ended;
        let frame = outer.frame;
        if let Action::Call { results, .. } = &statement.action {
            for (&result, returned) in results.iter().zip(inner.results()) {
                self.values[frame.slot(result)] = self.values[returned];
            }
        }
        self.tell(&frame, entered, |scope| Event::After(statement, scope));
    }
}
