//! Lowers statements, and joins what is known wherever paths meet.

use std::rc::Rc;

use super::cell::Cell;
use super::place::forget_numbers;
use super::{Known, Lowering};
use crate::front::hlsl::fault::{FaultKind, Result, ensure, fail};
use crate::front::hlsl::intrinsics::Form;
use crate::front::hlsl::program::{
    self, Kind, Loop, Node, Statement, StatementKind, Storage, Unrolling,
};
use crate::front::hlsl::types::Base;
use crate::{Action, Block, Case, Op};

/// The most iterations that fxc unrolls.
const ITERATIONS: u32 = 1024;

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
    fn block(&mut self, lower: impl FnOnce(&mut Self) -> Result<()>) -> Result<Block> {
        self.builder.begin_block();
        let lowered = lower(self);
        let block = self.builder.end_block();
        lowered.map(|()| block)
    }

    pub(super) fn snapshot(&mut self) -> Result<Known> {
        self.spend(self.known.len() / 16).map(|()| self.known.clone())
    }

    /// Ends the current path. Gives what is known at its end, if control comes there.
    pub(super) fn leave(&mut self) -> Option<Known> {
        std::mem::take(&mut self.is_reachable).then(|| std::mem::take(&mut self.known))
    }

    /// Goes on where `paths` meet, which all started with the knowledge `before`.
    pub(super) fn join(&mut self, before: &Known, paths: &[Known]) -> Result<()> {
        self.is_reachable = !paths.is_empty();
        self.known = before.clone();
        let mut work = before.len() * paths.len();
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
            this.block(|this| this.statements(statements)).inspect(|_| paths.extend(this.leave()))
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

    pub(super) fn is_in_loop(&self) -> bool {
        self.targets.iter().any(|target| target.construct == Construct::Loop)
    }

    fn jump(&mut self, kind: &StatementKind) -> Result<()> {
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
        let has_default = sources.iter().any(|case| case.is_default);
        let case = |this: &mut Self, source: &program::Case| {
            (this.known, this.is_reachable) = (before.clone(), true);
            this.spend(source.labels.len())?;
            let body = this.block(|this| this.statements(&source.body))?;
            ensure!(
                !this.is_reachable,
                source.location,
                "this case must end with `break` or `return`"
            );
            Ok(Case {
                labels: source.labels.clone(),
                is_default: source.is_default,
                body,
                falls_through: false,
            })
        };
        let (cases, mut paths) = self
            .inside(Construct::Switch, |this| sources.iter().map(|it| case(this, it)).collect())?;
        paths.extend((!has_default).then(|| before.clone()));
        let selector = self.gather(&[selector]);
        self.builder.push(Action::Switch { selector, cases });
        self.join(&before, &paths)
    }

    /// A loop stays one, unless something in it must be known while compiling.
    fn repeat(&mut self, source: &Loop) -> Result<()> {
        let before = self.snapshot()?;
        let jumps: Vec<_> =
            self.targets.iter().map(|it| (it.exits.len(), it.continues.len())).collect();
        let fault = match self.rolled(source) {
            Err(fault)
                if fault.kind == FaultKind::NotConstant
                    && source.unrolling != Unrolling::Forbidden =>
            {
                fault
            }
            lowered => return lowered,
        };
        for (target, (exits, continues)) in self.targets.iter_mut().zip(jumps) {
            target.exits.truncate(exits);
            target.continues.truncate(continues);
        }
        (self.known, self.is_reachable) = (before, true);
        if self.unrolled(source)? { Ok(()) } else { Err(fault) }
    }

    /// Leaves the innermost loop unless its condition holds.
    fn test(&mut self, source: &Loop) -> Result<()> {
        if !self.is_reachable {
            return Ok(());
        }
        let condition = self.decisive(&source.condition)?;
        let leave = |this: &mut Self| this.jump(&StatementKind::Break);
        match condition.constant() {
            Some(0.0) => leave(self),
            Some(_) => Ok(()),
            None => {
                let (condition, known) = (self.gather(&[condition]), self.snapshot()?);
                let reject = self.block(leave)?;
                self.builder.push(Action::If { condition, accept: Vec::new(), reject });
                (self.known, self.is_reachable) = (known, true);
                Ok(())
            }
        }
    }

    fn take_continues(&mut self) -> Vec<Known> {
        self.targets
            .last_mut()
            .map(|target| std::mem::take(&mut target.continues))
            .unwrap_or_default()
    }

    /// What comes after the body in each iteration.
    fn advance(&mut self, source: &Loop) -> Result<()> {
        if let Some(step) = source.step.as_ref().filter(|_| self.is_reachable) {
            self.value(step)?;
        }
        if source.tests_first { Ok(()) } else { self.test(source) }
    }

    fn rolled(&mut self, source: &Loop) -> Result<()> {
        let program = self.program;
        self.spend((source.writes.len() + self.known.len()) / 4)?;
        // Any call may write a static variable.
        let statics = self
            .known
            .keys()
            .filter(|&&id| program[id].storage == Storage::Static && program[id].is_written);
        let mut written: Vec<_> =
            statics.chain(&program.writes[source.writes.clone()]).copied().collect();
        written.sort_unstable();
        written.dedup();
        for id in &written {
            if let Some(cells) = self.known.get_mut(id) {
                forget_numbers(&mut Rc::make_mut(cells)[..]);
                self.spend(program[*id].ty.size() / 16)?;
            }
        }
        let head = self.snapshot()?;
        let (action, exits) = self.inside(Construct::Loop, |this| {
            let body = this.block(|this| {
                if source.tests_first {
                    this.test(source)?;
                }
                this.statements(&source.body)
            })?;
            let paths = [this.take_continues(), Vec::from_iter(this.leave())].concat();
            this.join(&head, &paths)?;
            Ok(Action::Loop { body, continuing: this.block(|this| this.advance(source))? })
        })?;
        let rebinds = |id| {
            let mut pairs = head
                .get(id)
                .zip(self.known.get(id))
                .into_iter()
                .flat_map(|(a, b)| a.iter().zip(b.iter()));
            pairs.any(|(start, end)| matches!(start, Cell::Object(..)) && start != end)
        };
        if self.is_reachable && written.iter().any(rebinds) {
            return self.unresolved("the resource that a variable holds");
        }
        // fxc works out ranges, so only a loop that plainly has no bound is refused.
        let is_unbounded =
            self.is_reachable && exits.len() == 1 && self.compares_with_uniform(&source.condition);
        ensure!(
            !is_unbounded || source.unrolling != Unrolling::Demanded,
            self.at,
            "a loop up to a uniform cannot be unrolled without a count"
        );
        self.builder.push(action);
        self.join(&head, &exits)
    }

    fn compares_with_uniform(&self, node: &Node) -> bool {
        match &node.kind {
            Kind::Variable(id) => {
                self.program[*id].storage == Storage::Uniform
                    && node.ty.numeric().is_some_and(|it| it.base != Base::Bool)
            }
            Kind::Part(whole, _) | Kind::Pick(whole, _) => self.compares_with_uniform(whole),
            Kind::Compose(parts)
            | Kind::Apply(Form::Op(Op::Lt | Op::Le | Op::Gt | Op::Ge), parts) => {
                parts.iter().any(|part| self.compares_with_uniform(part))
            }
            _ => false,
        }
    }

    /// Tells whether the loop ended within the limit.
    fn unrolled(&mut self, source: &Loop) -> Result<bool> {
        let before = self.snapshot()?;
        let (body, exits) = self.inside(Construct::UnrolledLoop, |this| {
            this.block(|this| (0..ITERATIONS).try_for_each(|_| this.iteration(source)))
        })?;
        if self.is_reachable {
            return Ok(false);
        }
        let continuing = vec![crate::Statement { action: Action::Break, location: self.at }];
        match (&exits[..], body.split_last()) {
            // With one way out, at the very end, it is straight code.
            ([known], Some((crate::Statement { action: Action::Continue, .. }, rest))) => {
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

    fn iteration(&mut self, source: &Loop) -> Result<()> {
        if source.tests_first {
            self.test(source)?;
        }
        if !self.is_reachable {
            return Ok(());
        }
        let (start, body) = (self.snapshot()?, self.block(|this| this.statements(&source.body))?);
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
        self.advance(source)
    }

    fn splice(&mut self, block: Block) {
        for statement in block {
            self.builder.locate(statement.location);
            self.builder.push(statement.action);
        }
        self.builder.locate(self.at);
    }
}

/// What is known of a component that was `start` before some paths, and has these `ends`.
fn meet(start: Cell, ends: impl Iterator<Item = Cell>) -> Cell {
    let common = ends.reduce(|a, b| match (a, b) {
        (Cell::Object(..), Cell::Undefined { .. }) => a,
        (Cell::Undefined { .. }, Cell::Object(..)) => b,
        _ if a == b => a,
        _ => Cell::Unknown,
    });
    // A value that a path made is not visible after it.
    common.filter(|&cell| cell == start || !matches!(cell, Cell::Lane(..))).unwrap_or(Cell::Unknown)
}
