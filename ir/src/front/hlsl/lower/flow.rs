//! Lowers statements, and joins what is known wherever paths meet.

use std::rc::Rc;

use super::cell::Cell;
use super::place::forget_numbers;
use super::{Known, Lowering};
use crate::front::hlsl::fault::{FaultKind, Result, ensure, fail};
use crate::front::hlsl::program::{self, Node, Statement, StatementKind, Storage};
use crate::{Action, Block, Case};

/// Something that a jump can leave.
pub struct Target {
    construct: Construct,
    /// What is known at each `break`, or in a function at each `return`.
    exits: Vec<Known>,
    continues: Vec<Known>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Construct {
    Loop,
    /// It becomes an IR loop that runs once, with a switch around each iteration. So `continue`
    /// breaks from the switch, and `break` continues to where the loop ends.
    UnrolledLoop,
    Switch,
    /// A function whose one `return` is at its end.
    Inlined,
    Function,
}

impl Lowering<'_> {
    pub(super) fn statements(&mut self, statements: &[Statement]) -> Result<()> {
        for statement in statements {
            if self.is_reachable {
                self.located(statement.location, 0, |this| this.statement(&statement.kind))?;
            }
        }
        Ok(())
    }

    /// Statements that may not run, so that an index out of bounds tells nothing of a loop's end.
    fn perhaps(&mut self, statements: &[Statement]) -> Result<()> {
        self.statements(statements).map_err(|mut fault| {
            if fault.kind == FaultKind::OutOfBounds {
                fault.kind = FaultKind::Invalid;
            }
            fault
        })
    }

    fn statement(&mut self, kind: &StatementKind) -> Result<()> {
        match kind {
            StatementKind::Declare(id, value) => {
                let variable = &self.program[*id];
                let mut cells = Cell::undefined(&variable.ty);
                if variable.storage == Storage::Static {
                    cells = cells
                        .into_iter()
                        .map(|cell| Cell::Constant(self.scalar(cell), 0))
                        .collect();
                }
                if let Some(value) = value {
                    self.known.insert(*id, cells.into());
                    cells = self.value(value)?;
                    self.name(&cells, &variable.name);
                }
                self.declare(*id, cells)
            }
            StatementKind::Evaluate(expression) => self.value(expression).map(drop),
            StatementKind::If(condition, accept, reject) => self.branch(condition, accept, reject),
            StatementKind::Loop(source) => self.repeat(source),
            StatementKind::Switch(selector, cases) => self.switch(selector, cases),
            StatementKind::Break | StatementKind::Continue | StatementKind::Return => {
                self.jump(kind)
            }
        }
    }

    /// Names a value that is the whole of a variable.
    fn name(&mut self, cells: &[Cell], name: &str) {
        if let Some(&Cell::Lane(value, _)) = cells.first()
            && self.lanes(value) == cells
        {
            self.builder.name(value, &name[..name.floor_char_boundary(64)]);
        }
    }

    /// Collects the code of `lower`. The block is ended even if that fails, so that it can be retried.
    pub(super) fn block(&mut self, lower: impl FnOnce(&mut Self) -> Result<()>) -> Result<Block> {
        self.builder.begin_block();
        let lowered = lower(self);
        let block = self.builder.end_block();
        lowered.map(|()| block)
    }

    pub(super) fn snapshot(&mut self) -> Result<Known> {
        self.spend(self.known.len() / 4).map(|()| self.known.clone())
    }

    /// Ends the current path. Gives what is known at its end, if control comes there.
    pub(super) fn leave(&mut self) -> Option<Known> {
        std::mem::take(&mut self.is_reachable).then(|| std::mem::take(&mut self.known))
    }

    /// Goes on where `paths` meet, which all started with the knowledge `before`.
    pub(super) fn join(&mut self, before: &Known, paths: &[Known]) -> Result<()> {
        self.is_reachable = !paths.is_empty();
        self.known = before.clone();
        let mut work = 4 * before.len() * paths.len();
        for (id, cells) in &mut self.known {
            let Some(ends) = paths.iter().map(|path| path.get(id)).collect::<Option<Vec<_>>>()
            else {
                forget_numbers(&mut Rc::make_mut(cells)[..]);
                continue;
            };
            if ends.iter().any(|end| !Rc::ptr_eq(end, cells)) {
                work += cells.len() * ends.len();
                let meet = |(position, &start): (usize, &Cell)| {
                    meet(start, ends.iter().map(|end| end[position]))
                };
                *cells = Rc::new(cells.iter().enumerate().map(meet).collect());
            }
        }
        self.spend(work / 16)
    }

    /// Runs `action` where `condition` equals `expected`.
    pub(super) fn guarded(&mut self, condition: Cell, expected: bool, action: Action) {
        let condition = self.gather(&[condition]);
        let block = vec![crate::Statement { action, location: self.at }];
        let (accept, reject) = if expected { (block, Vec::new()) } else { (Vec::new(), block) };
        self.builder.push(Action::If { condition, accept, reject });
    }

    fn branch(
        &mut self,
        condition: &Node,
        accept: &[Statement],
        reject: &[Statement],
    ) -> Result<()> {
        let condition = self.decisive(condition)?;
        if let Some(value) = condition.constant() {
            return self.statements(if value != 0.0 { accept } else { reject });
        }
        let (condition, before, mut paths) =
            (self.gather(&[condition]), self.snapshot()?, Vec::new());
        let mut arm = |this: &mut Self, statements| {
            (this.known, this.is_reachable) = (before.clone(), true);
            this.block(|this| this.perhaps(statements)).inspect(|_| paths.extend(this.leave()))
        };
        let (accept, reject) = (arm(self, accept)?, arm(self, reject)?);
        self.builder.push(Action::If { condition, accept, reject });
        self.join(&before, &paths)
    }

    /// Lowers the inside of a construct. Also gives what is known at the jumps out of it.
    pub(super) fn inside<T>(
        &mut self,
        construct: Construct,
        lower: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(T, Vec<Known>)> {
        self.targets.push(Target { construct, exits: Vec::new(), continues: Vec::new() });
        let lowered = lower(self);
        let exits = self.targets.pop().map(|target| target.exits).unwrap_or_default();
        lowered.map(|lowered| (lowered, exits))
    }

    pub(super) fn jump(&mut self, kind: &StatementKind) -> Result<()> {
        use {Construct::*, StatementKind as Jump};
        let is_left = |it: &Target| {
            !matches!(kind, Jump::Return) || matches!(it.construct, Inlined | Function)
        };
        let Some(index) = self.targets.iter().rposition(is_left) else { return Ok(()) };
        let action = match (kind, self.targets[index].construct) {
            (Jump::Return, Inlined) => None,
            (Jump::Return, _) => Some(Action::Return(Vec::new())),
            (Jump::Break, Construct::Loop | Switch) | (Jump::Continue, UnrolledLoop) => {
                Some(Action::Break)
            }
            (Jump::Continue, Construct::Loop) | (Jump::Break, UnrolledLoop) => {
                Some(Action::Continue)
            }
            (_, Switch) => fail!(self.at, "`continue` cannot be used in a `switch`"),
            _ => fail!(self.at, "there is no loop here to jump out of"),
        };
        action.into_iter().for_each(|action| self.builder.push(action));
        let known = self.leave();
        let Target { exits, continues, .. } = &mut self.targets[index];
        if let Jump::Continue = kind { continues } else { exits }.extend(known);
        Ok(())
    }

    fn switch(&mut self, selector: &Node, sources: &[program::Case]) -> Result<()> {
        let (selector, before) = (self.decisive(selector)?, self.snapshot()?);
        let work = |case: &program::Case| case.labels.len() + case.body.len() + before.len() / 4;
        self.spend(sources.iter().map(work).sum())?;
        let default = sources.iter().position(|case| case.is_default);
        // A constant selector leaves one case, or none.
        let chosen = selector.constant().map(|value| {
            sources.iter().position(|case| case.labels.contains(&(value as u32))).or(default)
        });
        let (cases, mut paths) = self.inside(Construct::Switch, |this| {
            let case = |(position, source)| {
                (this.known, this.is_reachable) = (before.clone(), true);
                this.case(source, chosen.is_none_or(|chosen| chosen == Some(position)))
            };
            sources.iter().enumerate().map(case).collect()
        })?;
        paths.extend(chosen.unwrap_or(default).is_none().then(|| before.clone()));
        let selector = self.gather(&[selector]);
        self.builder.push(Action::Switch { selector, cases });
        self.join(&before, &paths)
    }

    fn case(&mut self, source: &program::Case, can_run: bool) -> Result<Case> {
        use StatementKind::{Declare, Evaluate};
        let body = self.block(|this| this.perhaps(if can_run { &source.body } else { &[] }))?;
        let is_plain = |it: &Statement| matches!(it.kind, Declare(..) | Evaluate(_));
        let falls_through = self.is_reachable && (can_run || source.body.iter().all(is_plain));
        ensure!(!falls_through, source.location, "this case must end with `break` or `return`");
        Ok(Case {
            labels: source.labels.clone(),
            is_default: source.is_default,
            body,
            falls_through,
        })
    }

    /// Lowers something. If that fails, what is known is left as it was, for another attempt.
    pub(super) fn attempt<T>(&mut self, lower: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let before = self.snapshot()?;
        let jumps: Vec<_> =
            self.targets.iter().map(|it| (it.exits.len(), it.continues.len())).collect();
        lower(self).inspect_err(|_| {
            for (target, (exits, continues)) in self.targets.iter_mut().zip(jumps) {
                target.exits.truncate(exits);
                target.continues.truncate(continues);
            }
            (self.known, self.is_reachable) = (before, true);
        })
    }

    pub(super) fn take_continues(&mut self) -> Vec<Known> {
        self.targets
            .last_mut()
            .map(|target| std::mem::take(&mut target.continues))
            .unwrap_or_default()
    }
}

/// What is known of a component that was `start` before some paths, and has these `ends`.
fn meet(start: Cell, ends: impl Iterator<Item = Cell>) -> Cell {
    let common = ends.reduce(|a, b| match (a, b) {
        // As in fxc, a path that gives no value takes that of the others.
        (
            known @ (Cell::Object(..) | Cell::Constant(..) | Cell::Input(..)),
            Cell::Undefined { is_used: false, .. },
        )
        | (
            Cell::Undefined { is_used: false, .. },
            known @ (Cell::Object(..) | Cell::Constant(..) | Cell::Input(..)),
        ) => known,
        _ if a == b => a,
        _ => Cell::Unknown,
    });
    // A value that a path made is not visible after it.
    common.filter(|&cell| cell == start || !matches!(cell, Cell::Lane(..))).unwrap_or(Cell::Unknown)
}
