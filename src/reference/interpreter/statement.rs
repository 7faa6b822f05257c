//! Control flow and stores. A [`Mask`] holds the invocations that have entered the code.

use quadrille_ir::{Action, Case, Function, FunctionId, Place, Statement, Value, walk};

use super::{ALL, Frame, Halt, Host, Interpreter, Mask, lanes, mask_of};
use crate::error::unknown_variant;
use crate::reference::probe::Event;

/// The invocations that have left the code at hand, by where they went.
#[derive(Default)]
struct Exits {
    broke: Mask,
    continued: Mask,
}

/// The invocations that go on to the next statement.
type Flow = Result<Mask, Halt>;

impl Interpreter<'_> {
    pub(super) fn run_function(
        &mut self,
        host: &mut dyn Host,
        function: FunctionId,
        mask: Mask,
    ) -> Result<(), Halt> {
        let frame = self.frames[function.index()];
        self.values[frame.results()].fill(Default::default());
        self.block(host, &frame, &frame.function.body, mask, &mut Exits::default()).map(drop)
    }

    fn block(
        &mut self,
        host: &mut dyn Host,
        frame: &Frame,
        block: &[Statement],
        mut mask: Mask,
        exits: &mut Exits,
    ) -> Flow {
        for statement in block {
            if mask == 0 {
                break;
            }
            self.tell(frame, mask, |scope| Event::Before(statement, scope));
            let next = match &statement.action {
                Action::Let(value, expression) => {
                    self.define(host, frame, *value, expression);
                    mask
                }
                Action::If { condition, accept, reject } => {
                    let condition = self.values[frame.slot(*condition)][0];
                    let taken = mask_of(|lane| condition[lane] != 0);
                    self.block(host, frame, accept, mask & taken, exits)?
                        | self.block(host, frame, reject, mask & !taken & self.running, exits)?
                }
                Action::Loop { body, continuing } => {
                    self.repeat(host, frame, [body, continuing], mask)?
                }
                Action::Switch { selector, cases } => {
                    self.switch(host, frame, *selector, cases, mask, exits)?
                }
                Action::Call { function, arguments, results } => {
                    self.call(host, frame, *function, [arguments, results], mask)?
                }
                action => self.act(host, frame, action, mask, exits),
            };
            self.tell(frame, mask, |scope| Event::After(statement, scope));
            mask = next & self.running;
        }
        Ok(mask)
    }

    /// Runs a statement that holds no others.
    fn act(
        &mut self,
        host: &mut dyn Host,
        frame: &Frame,
        action: &Action,
        mask: Mask,
        exits: &mut Exits,
    ) -> Mask {
        match action {
            Action::Store(place, components, value) => {
                self.store(frame, *place, components, *value, mask)
            }
            Action::Reset(variable) => self.reset(*variable, mask),
            Action::Break => exits.broke |= mask,
            Action::Continue => exits.continued |= mask,
            Action::Return(results) => self.give(frame, results, mask),
            Action::Discard => self.discard(mask),
            Action::Emit => self.emit(host),
            Action::Cut => host.cut(),
            _ => unreachable!("`block` runs the other statements"),
        }
        if matches!(action, Action::Break | Action::Continue | Action::Return(_)) {
            0
        } else {
            mask
        }
    }

    fn repeat(
        &mut self,
        host: &mut dyn Host,
        frame: &Frame,
        [body, continuing]: [&[Statement]; 2],
        mut mask: Mask,
    ) -> Flow {
        let mut exits = Exits::default();
        while mask != 0 {
            self.poll()?;
            for lane in lanes(mask) {
                self.budget[lane] = self.budget[lane].checked_sub(1).ok_or(Halt::LoopBudget)?;
            }
            self.tell(frame, mask, |_| Event::Iteration);
            mask = self.block(host, frame, body, mask, &mut exits)?;
            mask = (mask | std::mem::take(&mut exits.continued)) & self.running;
            mask = self.block(host, frame, continuing, mask, &mut exits)?;
        }
        Ok(exits.broke)
    }

    fn switch(
        &mut self,
        host: &mut dyn Host,
        frame: &Frame,
        selector: Value,
        cases: &[Case],
        mask: Mask,
        outer: &mut Exits,
    ) -> Flow {
        let selector = self.values[frame.slot(selector)][0];
        let listing = |case: &Case| mask & mask_of(|lane| case.labels.contains(&selector[lane]));
        let unlisted = cases.iter().fold(mask, |rest, case| rest & !listing(case));
        let mut exits = Exits::default();
        let mut done = if cases.iter().any(|case| case.is_default) { 0 } else { unlisted };
        let mut falling = 0;
        for case in cases {
            let entering = falling | listing(case) | if case.is_default { unlisted } else { 0 };
            let ended = self.block(host, frame, &case.body, entering & self.running, &mut exits)?;
            (falling, done) = if case.falls_through { (ended, done) } else { (0, done | ended) };
        }
        outer.continued |= exits.continued;
        Ok(done | falling | exits.broke)
    }

    fn call(
        &mut self,
        host: &mut dyn Host,
        frame: &Frame,
        function: FunctionId,
        [arguments, results]: [&[Value]; 2],
        mask: Mask,
    ) -> Flow {
        self.poll()?;
        let callee = self.frames[function.index()];
        for (&parameter, &argument) in callee.function.parameters.iter().zip(arguments) {
            self.values[callee.slot(parameter)] = self.values[frame.slot(argument)];
        }
        self.run_function(host, function, mask)?;
        for (&result, returned) in results.iter().zip(callee.results()) {
            self.values[frame.slot(result)] = self.values[returned];
        }
        Ok(mask)
    }

    fn give(&mut self, frame: &Frame, results: &[Value], mask: Mask) {
        let mask = if frame.returns_to_all { ALL } else { mask };
        for (&result, slot) in results.iter().zip(frame.results()) {
            let value = self.values[frame.slot(result)];
            for (returned, component) in self.values[slot].iter_mut().zip(value) {
                lanes(mask).for_each(|lane| returned[lane] = component[lane]);
            }
        }
    }

    fn store(&mut self, frame: &Frame, place: Place, components: &[u8], value: Value, mask: Mask) {
        for lane in lanes(mask) {
            let target = match place {
                Place::Output(output) => &mut self.outputs[output.index()],
                Place::Variable(variable, index) => {
                    let Some(element) = self.element(frame, variable, index, lane) else {
                        continue;
                    };
                    &mut self.variables[variable.index()][element]
                }
                _ => unknown_variant(),
            };
            for (&component, source) in components.iter().zip(&self.values[frame.slot(value)]) {
                target[usize::from(component)][lane] = source[lane];
            }
        }
    }

    fn discard(&mut self, mask: Mask) {
        self.alive &= !mask;
        if !self.takes_derivatives || self.alive == 0 {
            self.running &= self.alive;
        }
    }

    /// A geometry shader runs alone, in the first lane.
    fn emit(&mut self, host: &mut dyn Host) {
        if !host.emit(self.outputs(0)) {
            self.running = 0;
        }
        self.outputs.fill(Default::default());
    }
}

/// Whether a function's one `Return` is its last statement.
pub fn returns_only_at_end(function: &Function) -> bool {
    let is_return = |statement: &Statement| matches!(statement.action, Action::Return(_));
    let mut returns = 0;
    walk(&function.body, &mut |statement| returns += usize::from(is_return(statement)));
    returns == 1 && function.body.last().is_some_and(is_return)
}
