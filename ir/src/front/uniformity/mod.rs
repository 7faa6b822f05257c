//! Finds barriers that only some invocations of a workgroup would reach.
//!
//! One walk through the entry point, with every call followed as if it were inlined, records in a
//! [`Graph`] what each component of each value depends on, and what it depends on that a statement
//! runs at all. One search then finds all that depends on an invocation's own ID or on an atomic.
//! A loop is a cycle in that graph, so nothing is walked twice to reach a fixed point.
//!
//! Memory that is read at a uniform address counts as uniform, though another invocation may be
//! writing it. Whatever that lets through is still found as the shader runs.

mod graph;
#[cfg(test)]
mod tests;
mod variables;

use self::graph::{Graph, Node};
use self::variables::{Exit, Variables};
use crate::*;

/// The steps after which the check is left to the back ends. Real shaders take a few for each
/// statement; only thousands of variables under deep nesting take this many.
const MOST_STEPS: usize = 8 * limits::INLINED_STATEMENTS as usize;

/// What each component of a value depends on.
type Vector = [Node; 4];

/// Refuses a valid module if it has a barrier in divergent code.
pub fn check(module: &Module) -> Result<(), Error> {
    let (Stage::Compute(compute), Some(entry)) = (module.stage, module.functions.last()) else {
        return Ok(());
    };
    if compute.invocations() == 1 || !has_barrier(module) {
        return Ok(());
    }
    let mut walker = Walker {
        module,
        size: compute.size,
        variables: Variables::default(),
        values: module.functions.iter().map(|it| vec![UNIFORM; it.values.len()]).collect(),
        function: module.functions.len() - 1,
        results: Vec::new(),
        barriers: Vec::new(),
    };
    walker.variables.open(Exit::Return);
    walker.block(&entry.body, Node::UNIFORM);
    if walker.is_exhausted() {
        return Ok(());
    }
    let causes = walker.variables.graph.causes();
    for (control, location) in walker.barriers {
        let Some(cause) = causes.of(control) else { continue };
        return Err(Error::new("this barrier is in divergent code")
            .at(&module.sources, location)
            .note(format!("whether an invocation comes here depends on {cause}")));
    }
    Ok(())
}

fn has_barrier(module: &Module) -> bool {
    let mut found = false;
    for function in &module.functions {
        walk(&function.body, &mut |statement| found |= statement.action == Action::Barrier);
    }
    found
}

const UNIFORM: Vector = [Node::UNIFORM; 4];

/// How control leaves a statement or a block.
#[derive(Clone, Copy)]
struct Flow {
    /// Whether it can go on to what follows.
    goes_on: bool,
    /// For each kind of [`Exit`], what it depends on that an invocation leaves that way.
    exits: [Node; 3],
}

impl Flow {
    const PLAIN: Self = Self { goes_on: true, exits: [Node::UNIFORM; 3] };

    /// The same, outside the statement that this exit leads out of.
    fn without(mut self, exit: Exit) -> Self {
        self.exits[exit as usize] = Node::UNIFORM;
        self
    }
}

struct Walker<'m> {
    module: &'m Module,
    size: [u32; 3],
    variables: Variables,
    /// Those of each function, in its latest call. Nothing recurses.
    values: Vec<Vec<Vector>>,
    function: usize,
    /// What the current function has returned so far.
    results: Vec<Vector>,
    /// Each barrier, with what it depends on that it is reached.
    barriers: Vec<(Node, Location)>,
}

impl Walker<'_> {
    fn graph(&mut self) -> &mut Graph {
        &mut self.variables.graph
    }

    fn is_exhausted(&self) -> bool {
        self.variables.steps() > MOST_STEPS
    }

    fn get(&self, value: Value) -> Vector {
        self.values[self.function][value.index()]
    }

    fn set(&mut self, value: Value, vector: Vector) {
        self.values[self.function][value.index()] = vector;
    }

    fn width(&self, value: Value) -> usize {
        self.module.functions[self.function][value].ty.width.into()
    }

    /// What any component of any of some values depends on.
    fn any_of(&mut self, values: impl IntoIterator<Item = Value>) -> Node {
        let mut all = Node::UNIFORM;
        for value in values {
            let components = self.get(value).into_iter().take(self.width(value));
            all = components.fold(all, |all, component| self.graph().join(all, component));
        }
        all
    }

    /// The ways out of two pieces of code together. It goes on if either does.
    fn either(&mut self, first: Flow, second: Flow) -> Flow {
        let exits = [0, 1, 2].map(|at| self.graph().join(first.exits[at], second.exits[at]));
        Flow { goes_on: first.goes_on || second.goes_on, exits }
    }

    /// `control` is what it depends on that an invocation enters the block.
    fn block(&mut self, block: &[Statement], mut control: Node) -> Flow {
        let mut flow = Flow::PLAIN;
        for statement in block {
            if !flow.goes_on || self.is_exhausted() {
                break;
            }
            let own = self.statement(statement, control);
            // Those that have left are missing from the rest of the block.
            control = own.exits.into_iter().fold(control, |all, exit| self.graph().join(all, exit));
            flow = Flow { goes_on: own.goes_on, ..self.either(flow, own) };
        }
        flow
    }

    fn statement(&mut self, statement: &Statement, control: Node) -> Flow {
        match &statement.action {
            Action::Let(value, expression) => {
                let vector = self.expression(expression, &statement.action.operands());
                self.set(*value, vector);
            }
            Action::Store(Place::Variable(variable, index), components, value) => {
                self.store(*variable, *index, components, *value, control);
            }
            Action::Reset(variable) => {
                for component in 0..self.module[*variable].ty.width {
                    self.variables.write((*variable, component), control);
                }
            }
            Action::Atomic { result, .. } => {
                let old = self.graph().source("the result of an atomic".into());
                self.set(*result, [old; 4]);
            }
            Action::Barrier => self.barriers.push((control, statement.location)),
            Action::Call { function, arguments, results } => {
                self.call(*function, arguments, results, control);
            }
            Action::If { condition, accept, reject } => {
                return self.branch(*condition, [accept, reject], control);
            }
            Action::Loop { body, continuing } => return self.repeat(body, continuing, control),
            Action::Switch { selector, cases } => return self.switch(*selector, cases, control),
            Action::Break => return self.leave(Exit::Break, control),
            Action::Continue => return self.leave(Exit::Continue, control),
            Action::Return(values) => return self.give(values, control),
            Action::Store(Place::Output(_), ..)
            | Action::Write(..)
            | Action::WriteTexel { .. }
            | Action::Fence
            | Action::Discard
            | Action::Emit
            | Action::Cut => {}
        }
        Flow::PLAIN
    }

    fn expression(&mut self, expression: &Expression, operands: &[Value]) -> Vector {
        let mut vector = UNIFORM;
        match *expression {
            Expression::Input(input, _) => vector = self.input(&self.module[input]),
            Expression::Swizzle(value, ref components) => {
                for (own, &chosen) in vector.iter_mut().zip(components) {
                    *own = self.get(value)[usize::from(chosen)];
                }
            }
            Expression::Compose(ref parts) => {
                let parts =
                    parts.iter().flat_map(|&it| self.get(it).into_iter().take(self.width(it)));
                for (own, part) in vector.iter_mut().zip(parts) {
                    *own = part;
                }
            }
            Expression::Variable(variable, index) => {
                let index = self.any_of(index);
                for (component, own) in (0..self.module[variable].ty.width).zip(&mut vector) {
                    let held = self.variables.read((variable, component));
                    *own = self.graph().join(held, index);
                }
            }
            Expression::Apply(Op::Dot | Op::Any | Op::All, _) => {
                vector = [self.any_of(operands.iter().copied()); 4];
            }
            Expression::Apply(..) | Expression::Convert(..) | Expression::Bitcast(..) => {
                let width = operands.iter().map(|&it| self.width(it)).max().unwrap_or(1);
                for (component, own) in vector.iter_mut().enumerate().take(width) {
                    for &operand in operands {
                        let part = self.get(operand)[component % self.width(operand)];
                        *own = self.graph().join(*own, part);
                    }
                }
            }
            _ => vector = [self.any_of(operands.iter().copied()); 4],
        }
        vector
    }

    fn input(&mut self, port: &Port) -> Vector {
        let differs = match port.binding {
            Binding::System(SystemValue::GroupId | SystemValue::GroupCount) => return UNIFORM,
            Binding::System(SystemValue::GlobalId | SystemValue::LocalId) => {
                self.size.map(|length| length > 1)
            }
            _ => [true; 3],
        };
        let id = self.graph().source(format!("`{}`", port.name));
        std::array::from_fn(
            |axis| if differs.get(axis) == Some(&true) { id } else { Node::UNIFORM },
        )
    }

    fn store(
        &mut self,
        variable: VariableId,
        index: Option<Value>,
        components: &[u8],
        value: Value,
        control: Node,
    ) {
        let place = self.any_of(index);
        let place = self.graph().join(place, control);
        for (&component, part) in components.iter().zip(self.get(value)) {
            let stored = self.graph().join(part, place);
            // The elements of an array are not told apart.
            if index.is_some() {
                self.variables.add((variable, component), stored);
            } else {
                self.variables.write((variable, component), stored);
            }
        }
    }

    fn call(&mut self, callee: FunctionId, arguments: &[Value], results: &[Value], control: Node) {
        let Function { parameters, body, .. } = &self.module[callee];
        for (parameter, &argument) in parameters.iter().zip(arguments) {
            self.values[callee.index()][parameter.index()] = self.get(argument);
        }
        let caller = std::mem::replace(&mut self.function, callee.index());
        let caller_results = std::mem::replace(&mut self.results, vec![UNIFORM; results.len()]);
        self.variables.open(Exit::Return);
        if self.block(body, control).goes_on {
            self.variables.jump(Exit::Return);
        }
        self.variables.close();
        self.function = caller;
        let returned = std::mem::replace(&mut self.results, caller_results);
        for (&result, vector) in results.iter().zip(returned) {
            self.set(result, vector);
        }
    }

    fn give(&mut self, values: &[Value], control: Node) -> Flow {
        for (position, &value) in values.iter().enumerate() {
            for (component, part) in self.get(value).into_iter().enumerate() {
                let earlier = self.results[position][component];
                let given = self.graph().join(part, control);
                self.results[position][component] = self.graph().join(earlier, given);
            }
        }
        self.leave(Exit::Return, control)
    }

    fn leave(&mut self, exit: Exit, control: Node) -> Flow {
        self.variables.jump(exit);
        let mut exits = Flow::PLAIN.exits;
        exits[exit as usize] = control;
        Flow { goes_on: false, exits }
    }

    fn branch(&mut self, condition: Value, arms: [&Block; 2], control: Node) -> Flow {
        let condition = self.any_of([condition]);
        let control = self.graph().join(control, condition);
        let [(accept, accepted), (reject, rejected)] = arms.map(|arm| {
            self.variables.begin_arm();
            let flow = self.block(arm, control);
            (flow, Some(self.variables.end_arm()).filter(|_| flow.goes_on))
        });
        self.variables.merge(accepted, rejected);
        self.either(accept, reject)
    }

    fn switch(&mut self, selector: Value, cases: &[Case], control: Node) -> Flow {
        let selector = self.any_of([selector]);
        let selected = self.graph().join(control, selector);
        let mut all = Flow::PLAIN;
        let mut control = selected;
        self.variables.open(Exit::Break);
        if !cases.iter().any(|case| case.is_default) {
            self.variables.jump(Exit::Break);
        }
        for case in cases {
            self.variables.begin_arm();
            let flow = self.block(&case.body, control);
            if flow.goes_on && !case.falls_through {
                self.variables.jump(Exit::Break);
            }
            let changes = self.variables.end_arm();
            if flow.goes_on && case.falls_through {
                self.variables.merge(Some(changes), Some(Default::default()));
                control =
                    flow.exits.into_iter().fold(control, |all, it| self.graph().join(all, it));
            } else {
                control = selected;
            }
            all = self.either(all, flow);
        }
        if cases.last().is_some_and(|case| case.falls_through) {
            self.variables.jump(Exit::Break);
        }
        self.variables.close();
        all.without(Exit::Break)
    }

    fn repeat(&mut self, body: &Block, continuing: &Block, outer: Node) -> Flow {
        let control = self.graph().open(outer);
        self.variables.open_loop();
        self.variables.open(Exit::Continue);
        let first = self.block(body, control);
        if first.goes_on {
            self.variables.jump(Exit::Continue);
        }
        self.variables.close();
        let second = self.block(continuing, control);
        self.variables.close();
        // Those that continue meet again at the end of the turn. Those that break or return are
        // missing from every later turn.
        let flow = self.either(first, second).without(Exit::Continue);
        for exit in flow.exits {
            self.graph().connect(exit, control);
        }
        Flow { goes_on: true, ..flow.without(Exit::Break) }
    }
}
