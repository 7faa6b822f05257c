//! Blocks, branches and switches.

use rustc_hash::FxHashMap;

use super::Lowering;
use super::cells::{Escape, Outcome};
use crate::ir::{Action, Case, Expression, Op, Statement};
use crate::jit::lanes::{Int, Mask, Vector};

/// The cost, in vector operations, from which code is worth a test that can skip it.
const WORTH_SKIPPING: u32 = 16;
/// The depth of scopes up to which the rest of a block gets such a test after an early exit.
const SKIPPED_REST_DEPTH: usize = 24;

impl<'c, 'm> Lowering<'c, 'm> {
    pub(super) fn block(&mut self, statements: &'m [Statement]) {
        let running = self.cells.scope.running;
        for (position, statement) in statements.iter().enumerate() {
            let now = self.cells.scope.running;
            if now.known() == Some(false) {
                return;
            }
            if !now.is(running) && self.cells.depth() < SKIPPED_REST_DEPTH {
                return self.branch(self.code.mask(true), &statements[position..], &[]);
            }
            self.statement(statement);
        }
    }

    pub(super) fn branch(
        &mut self,
        condition: Mask<'c>,
        accept: &'m [Statement],
        reject: &'m [Statement],
    ) {
        let [accepted, rejected] = [self.arm(condition, accept), self.arm(!condition, reject)];
        let mut others: FxHashMap<usize, Int<'c>> = rejected.changes.iter().copied().collect();
        let mut changes: Vec<_> = accepted
            .changes
            .iter()
            .map(|&(cell, value)| (cell, Some(value), others.remove(&cell)))
            .collect();
        let only_rejected = rejected.changes.iter().filter(|(cell, _)| others.contains_key(cell));
        changes.extend(only_rejected.map(|&(cell, value)| (cell, None, Some(value))));
        for (cell, if_true, if_false) in changes {
            let [if_true, if_false] =
                [if_true, if_false].map(|value| value.unwrap_or(self.cells.get(cell)));
            self.cells.set(cell, condition.select(if_true, if_false));
            if accepted.ends != rejected.ends {
                let goes_on = if accepted.ends { if_true } else { if_false };
                self.cells.overwrite(cell, goes_on, self.cells.cell(cell).kept);
            }
        }
        self.cells.leave(
            [0, 1, 2].map(|way| condition.select(accepted.escaped[way], rejected.escaped[way])),
        );
    }

    /// Runs one side of a branch. Exact cells take their values at once, the others are returned.
    fn arm(&mut self, condition: Mask<'c>, statements: &'m [Statement]) -> Outcome<'c> {
        let statements = if condition.known() == Some(false) { &[] } else { statements };
        self.cells.open(condition);
        let is_skippable = self.cost(statements, WORTH_SKIPPING) >= WORTH_SKIPPING;
        let guard = is_skippable.then(|| self.code.begin_guard(self.needed().any()));
        self.block(statements);
        let mut outcome = self.cells.close();
        if let Some(guard) = guard {
            let skipped = |cell| self.cells.cell(cell).is_exact.then(|| self.cells.get(cell));
            let changes = outcome.changes.iter().map(|&(cell, value)| (value, skipped(cell)));
            let escaped = outcome.escaped.map(|mask| {
                (mask.bits(), Some(self.code.int(0)).filter(|_| mask.known().is_none()))
            });
            let results = guard.end(&escaped.into_iter().chain(changes).collect::<Vec<_>>());
            outcome.escaped = std::array::from_fn(|way| results[way].as_mask());
            outcome
                .changes
                .iter_mut()
                .zip(&results[3..])
                .for_each(|(change, &value)| change.1 = value);
        }
        outcome.changes.retain(|&(cell, value)| {
            let is_exact = self.cells.cell(cell).is_exact;
            if is_exact {
                self.cells.adopt(cell, value);
            }
            !is_exact
        });
        outcome
    }

    pub(super) fn switch(&mut self, selector: Int<'c>, cases: &'m [Case]) {
        let nobody = self.code.mask(false);
        let listed =
            |case: &Case| case.labels.iter().fold(nobody, |all, &label| all | selector.eq(label));
        let unlisted = !cases.iter().fold(nobody, |all, case| all | listed(case));
        self.cells.open(!nobody);
        let mut falling = nobody;
        for case in cases {
            let entering = falling | listed(case) | if case.is_default { unlisted } else { nobody };
            // A last break changes nothing, but would cost each later store a blend.
            let (body, falls_through) = match case.body.split_last() {
                Some((last, body)) if last.action == Action::Break => (body, false),
                _ => (&case.body[..], case.falls_through),
            };
            self.branch(entering, body, &[]);
            falling = if falls_through { entering } else { nobody };
        }
        let outcome = self.cells.close();
        self.cells.resume(outcome, Escape::Break);
    }

    /// Roughly the vector operations in some statements, counted no further than `limit`.
    fn cost(&self, statements: &[Statement], limit: u32) -> u32 {
        let mut total = 0;
        for statement in statements {
            if total >= limit {
                break;
            }
            total += match &statement.action {
                Action::Let(value, expression) => {
                    expression_cost(expression) * u32::from(self.frame.function[*value].ty.width)
                }
                Action::If { accept, reject, .. } => {
                    1 + self.cost(accept, limit - total - 1) + self.cost(reject, limit - total - 1)
                }
                Action::Loop { .. }
                | Action::Switch { .. }
                | Action::Call { .. }
                | Action::Write(..)
                | Action::WriteTexel { .. }
                | Action::Atomic { .. }
                | Action::Fence
                | Action::Emit => limit,
                _ => 0,
            };
        }
        total
    }
}

fn expression_cost(expression: &Expression) -> u32 {
    use Expression::*;
    match expression {
        Literal(..) | Swizzle(..) | Compose(_) | Bitcast(..) | Variable(_, None) => 0,
        Read { index: None, .. } | Input(..) => 0,
        Apply(Op::Exp2 | Op::Log2 | Op::Sin | Op::Cos, _) => 16,
        Apply(Op::Div | Op::Rem | Op::Sqrt | Op::Rsqrt | Op::Rcp | Op::Dot, _) => 5,
        Apply(..) | Convert(..) => 1,
        Sample { .. } | Gather { .. } => 30,
        _ => 5,
    }
}
