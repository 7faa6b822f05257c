//! Loops: unrolled where every lane takes the same few turns, and otherwise run until no lane of
//! the batch is left.

use rustc_hash::FxHashSet;

use super::Lowering;
use super::cells::Escape;
use crate::ir::{Action, Stage, Statement};
use crate::jit::abi::{STOPPED, field};
use crate::jit::graph::Memory;
use crate::jit::lanes::{Int, Loop, Vector};

/// What unrolling one loop may add, in nodes and in statements looked at.
const UNROLLED_NODES: usize = 2400;
const UNROLLED_STATEMENTS: u64 = 20_000;
/// The size of a graph, and the statements looked at in all, beyond which nothing is unrolled.
const LARGE_GRAPH: usize = 16_000;
const MANY_STATEMENTS: u64 = 400_000;

/// One step of a turn.
#[derive(Clone, Copy)]
enum Part<'m> {
    Statement(&'m Statement),
    /// A body that lanes can leave by `continue`.
    Continuable(&'m [Statement]),
}

/// What earlier tries have shown of a loop's cells.
#[derive(Default)]
pub(super) struct Unsteady {
    /// Those whose lane step changes from one turn to the next.
    cells: FxHashSet<usize>,
    tries: u32,
}

/// After so many failed tries, nothing more is assumed of a loop.
const MOST_TRIES: u32 = 2;

fn continues(statements: &[Statement]) -> bool {
    statements.iter().any(|statement| match &statement.action {
        Action::Continue => true,
        Action::If { accept, reject, .. } => continues(accept) || continues(reject),
        Action::Switch { cases, .. } => cases.iter().any(|case| continues(&case.body)),
        _ => false,
    })
}

impl<'c, 'm> Lowering<'c, 'm> {
    pub(super) fn repeat(
        &mut self,
        statement: &'m Statement,
        body: &'m [Statement],
        continuing: &'m [Statement],
    ) {
        let mut parts: Vec<Part> = if continues(body) {
            vec![Part::Continuable(body)]
        } else {
            body.iter().map(Part::Statement).collect()
        };
        parts.extend(continuing.iter().map(Part::Statement));
        let identity = std::ptr::from_ref(statement).addr();
        let has_room =
            self.code.graph().node_count() < LARGE_GRAPH && self.statements < MANY_STATEMENTS;
        if has_room && !self.rolled_loops.contains(&identity) && self.unroll(&parts) {
            return;
        }
        self.rolled_loops.insert(identity);
        let written = self.written_cells(std::slice::from_ref(statement));
        while !self.rolled(&parts, &written, identity) {}
    }

    /// The lane step that a cell has now, if it may well keep that through a loop.
    ///
    /// A counter's step shapes the accesses that it indexes. Only compute shaders have enough of
    /// those to pay for lowering a loop again when the guess is wrong.
    fn likely_step(&self, cell: usize, identity: usize) -> Option<i32> {
        let is_refuted =
            |known: &Unsteady| known.tries >= MOST_TRIES || known.cells.contains(&cell);
        let is_worth_a_guess = matches!(self.module.stage, Stage::Compute(_))
            && !self.cells.cell(cell).is_exact
            && !self.unsteady.get(&identity).is_some_and(is_refuted);
        self.cells.get(cell).lane_step().filter(|_| is_worth_a_guess)
    }

    fn part(&mut self, part: Part<'m>) {
        match part {
            Part::Statement(statement) => self.statement(statement),
            Part::Continuable(body) => {
                self.cells.open(self.code.mask(true));
                self.block(body);
                let outcome = self.cells.close();
                self.cells.resume(outcome, Escape::Continue);
            }
        }
    }

    /// Tries to run the loop now. It fails, and leaves no trace, if lanes may leave at different
    /// times or the code grows too large.
    fn unroll(&mut self, parts: &[Part<'m>]) -> bool {
        let (checkpoint, plan) = (self.code.graph().checkpoint(), self.next_plan.clone());
        let node_limit = self.code.graph().node_count() + UNROLLED_NODES;
        let statement_limit = self.statements + UNROLLED_STATEMENTS;
        self.cells.open(self.code.mask(true));
        let mut turns = 0;
        for (position, &part) in parts.iter().enumerate().cycle() {
            turns += i64::from(position == 0);
            self.statements += 1;
            self.part(part);
            let fits =
                self.code.graph().node_count() < node_limit && self.statements < statement_limit;
            if !fits || self.cells.scope.running.known() != Some(true) {
                break;
            }
        }
        let outcome = self.cells.close();
        let has_ended = !outcome.ends;
        if has_ended {
            self.cells.resume(outcome, Escape::Break);
            self.burn_fuel(turns);
        } else {
            self.code.graph().roll_back(checkpoint);
            self.next_plan = plan;
        }
        has_ended
    }

    /// Builds a real loop. It fails, and leaves no trace, if a guess at a lane step proves wrong.
    fn rolled(&mut self, parts: &[Part<'m>], written: &[usize], identity: usize) -> bool {
        let checkpoint = self.code.graph().checkpoint();
        let guesses: Vec<Option<i32>> =
            written.iter().map(|&cell| self.likely_step(cell, identity)).collect();
        self.cells.open(self.code.mask(true));
        let (mut turns, carried) =
            self.code.begin_loop(&self.carried(written, |cell| [self.cells.get(cell); 2]));
        self.cells.scope.running = carried[0].as_mask();
        self.cells.scope.escaped[Escape::Return as usize] = carried[1].as_mask();
        for ((&cell, &[fresh, kept]), guess) in
            written.iter().zip(carried[2..].as_chunks().0).zip(&guesses)
        {
            let fresh = if self.cells.cell(cell).is_exact { kept } else { fresh };
            self.cells.overwrite(cell, fresh, kept);
            match *guess {
                // The kept value has no such step once some lanes have left, so it cannot stand in.
                Some(step) => _ = fresh.known_to_step(step),
                None => self.code.graph().allow_substitute(fresh.raw().node, kept.raw().node),
            }
        }

        let mut checked = self.looping();
        let mut has_exit = false;
        for &part in parts {
            self.part(part);
            if !self.looping().is(checked) {
                (checked, has_exit) = (self.looping(), true);
                self.exit_if_done(&mut turns, written);
            }
        }
        if !has_exit {
            self.exit_if_done(&mut turns, written);
        }
        self.burn_fuel(1);

        let is_wrong = |&(&cell, guess): &(&usize, &Option<i32>)| {
            guess.is_some() && *guess != self.cells.get(cell).lane_step()
        };
        let refuted: Vec<usize> =
            written.iter().zip(&guesses).filter(is_wrong).map(|(&cell, _)| cell).collect();
        if !refuted.is_empty() {
            self.cells.close();
            self.code.graph().roll_back(checkpoint);
            let known = self.unsteady.entry(identity).or_default();
            known.cells.extend(refuted);
            known.tries += 1;
            return false;
        }

        let both = |cell| [self.cells.get(cell), self.cells.cell(cell).kept];
        let results = turns.end(&self.carried(written, both));
        let mut outcome = self.cells.close();
        outcome.changes = written.iter().copied().zip(results[1..].iter().copied()).collect();
        let returned = if returns(parts) { results[0].as_mask() } else { self.code.mask(false) };
        outcome.escaped = [self.code.mask(false), self.code.mask(false), returned];
        self.cells.resume(outcome, Escape::Break);
        true
    }

    /// What goes round: the running lanes, those that returned, and two values for each cell.
    fn carried(&self, written: &[usize], values: impl Fn(usize) -> [Int<'c>; 2]) -> Vec<Int<'c>> {
        let masks = [self.cells.scope.running, self.cells.scope.escaped[Escape::Return as usize]];
        masks
            .map(Vector::bits)
            .into_iter()
            .chain(written.iter().flat_map(|&cell| values(cell)))
            .collect()
    }

    fn exit_if_done(&mut self, turns: &mut Loop<'c>, written: &[usize]) {
        let returned = self.cells.scope.escaped[Escape::Return as usize].bits();
        let kept = written.iter().map(|&cell| self.cells.cell(cell).kept);
        turns.exit_unless(
            self.looping().any(),
            &[returned].into_iter().chain(kept).collect::<Vec<_>>(),
        );
    }

    /// Counts some turns, and stops the kernel once the budget is used up or the pass is cancelled.
    fn burn_fuel(&mut self, turns: i64) {
        let left = self.fuel.u64() + -turns;
        self.fuel.store_u64(left);
        let cancel = field!(self.code.call(), Common.cancel).follow().memory(Memory::Private).u8();
        self.code.return_if(left.lt(cancel * (1 << 32)), STOPPED);
    }
}

fn returns(parts: &[Part<'_>]) -> bool {
    let mut found = false;
    for part in parts {
        let statements = match *part {
            Part::Statement(statement) => std::slice::from_ref(statement),
            Part::Continuable(body) => body,
        };
        crate::ir::walk(statements, &mut |statement| {
            found |= matches!(statement.action, Action::Return(_))
        });
    }
    found
}
