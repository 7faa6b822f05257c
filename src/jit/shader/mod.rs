//! Lowers a shader into a kernel graph.
//!
//! This is an interpreter whose values are nodes. Walking the IR once thus inlines calls, splits
//! vectors, turns variables into values, unrolls loops and drops the branches that are never
//! taken, with no pass of its own for any of them.

mod branch;
mod cells;
mod effects;
mod expression;
mod loops;
mod operation;
mod variables;
mod writes;

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::abi::field;
use super::lanes::{Address, Code, Int, Mask, Vector};
use super::resources::Resources;
use super::scatter::Sink;
use crate::error::unknown_variant;
use crate::ir::{self, Action, Function, InputId, Module, OutputId, Place, Statement, VariableId};
use cells::{Cells, Escape};
use variables::Storage;

/// The components of an IR value. Those past its width mean nothing.
pub type Value<'c> = [Int<'c>; 4];

/// Choices that only lowering itself can show to be needed. It then starts again with them.
#[derive(Clone, Default, PartialEq)]
pub struct Plan {
    /// Whether a derivative is taken where some lanes may not be running.
    is_exact: bool,
    /// The arrays that are indexed by computed values.
    in_memory: FxHashSet<VariableId>,
    revisions: u32,
}

impl Plan {
    /// Another round would seldom find more arrays, and each costs a whole lowering.
    fn is_final(&self) -> bool {
        self.revisions >= 3
    }

    /// Builds with better and better plans, until `build` returns the one that it was given.
    pub fn settle<T>(mut build: impl FnMut(&Self) -> (T, Self)) -> T {
        let mut plan = Self::default();
        loop {
            match build(&plan) {
                (built, next) if next == plan => return built,
                (_, next) => plan = Self { revisions: plan.revisions + 1, ..next },
            }
        }
    }
}

/// A place within a pixel.
#[derive(Clone, Copy)]
pub enum Point<'c> {
    Centroid,
    Sample(Int<'c>),
    Offset([Int<'c>; 2]),
}

/// What a stage gives its shader.
pub trait Stage<'c> {
    fn input(&self, input: InputId, vertex: Option<Int<'c>>) -> Value<'c>;

    fn evaluate(&self, input: InputId, _: Point<'c>) -> Value<'c> {
        self.input(input, None)
    }

    fn samples(&self) -> u32 {
        1
    }

    /// Writes, for some lanes, the vertex with this number.
    fn emit(
        &self,
        _lanes: Mask<'c>,
        _number: Int<'c>,
        _starts_strip: Mask<'c>,
        _outputs: &[Value<'c>],
    ) {
    }

    /// Waits at the shader's barrier of this number, which some lanes have come to. Each of those
    /// has `passed` so many barriers before.
    fn wait(&self, _barrier: u32, _lanes: Mask<'c>, _passed: Int<'c>) {}
}

/// What a shader leaves behind.
pub struct Finished<'c> {
    pub outputs: Vec<Value<'c>>,
    /// The lanes that have not discarded.
    pub alive: Mask<'c>,
    /// The vertices that each lane emitted.
    pub emitted: Int<'c>,
    pub plan: Plan,
}

/// One call of a function.
struct Frame<'c, 'm> {
    function: &'m Function,
    values: Vec<Value<'c>>,
    /// The cells that take its results, four for each.
    results: Range<usize>,
}

struct Lowering<'c, 'm> {
    code: &'c Code,
    module: &'m Module,
    facts: crate::shader::Facts,
    resources: &'m Resources<'c, 'm>,
    stage: &'m dyn Stage<'c>,
    plan: &'m Plan,
    next_plan: Plan,
    cells: Cells<'c>,
    storage: Vec<Storage<'c>>,
    frame: Frame<'c, 'm>,
    /// The loop iterations that the batch has left.
    fuel: Address<'c>,
    /// The loops that could not be unrolled, by their addresses.
    rolled_loops: FxHashSet<usize>,
    /// For each loop, by its address, what has been learnt of its cells' lane steps.
    unsteady: FxHashMap<usize, loops::Unsteady>,
    /// How many statements have been looked at.
    statements: u64,
    /// Reserved by the first effect.
    sink: Option<Sink<'c>>,
    /// The number of each barrier, by its address.
    barriers: FxHashMap<usize, u32>,
    /// For each function with atomics, by its address, the values that it uses.
    used_values: FxHashMap<usize, FxHashSet<ir::Value>>,
}

/// Runs a shader for a batch, in which only the `alive` lanes have effects.
pub fn lower<'c>(
    resources: &Resources<'c, '_>,
    stage: &dyn Stage<'c>,
    alive: Mask<'c>,
    plan: &Plan,
) -> Finished<'c> {
    let (code, module) = (alive.code(), resources.shader.module());
    let entry = module.functions.last().expect("a valid module has an entry point");
    let mut cells = Cells::new(code);
    cells.add([alive.bits(), code.int(0), code.int(0), code.int(!0)], true);
    cells.add(module.outputs.iter().flat_map(|_| [code.int(0); 4]), false);
    let mut lowering = Lowering {
        code,
        module,
        facts: resources.shader.facts(),
        resources,
        stage,
        plan,
        next_plan: plan.clone(),
        cells,
        storage: Vec::new(),
        frame: Frame { function: entry, values: Vec::new(), results: 0..0 },
        fuel: code.scratch(8),
        rolled_loops: FxHashSet::default(),
        unsteady: FxHashMap::default(),
        statements: 0,
        sink: None,
        barriers: resources
            .shader
            .barriers()
            .into_iter()
            .map(|it| std::ptr::from_ref(it).addr())
            .zip(0..)
            .collect(),
        used_values: FxHashMap::default(),
    };
    lowering.start();
    lowering.call(entry, &[]);
    Finished {
        outputs: lowering.outputs(),
        alive: lowering.cells.get(Lowering::ALIVE).as_mask(),
        emitted: lowering.cells.get(Lowering::EMITTED),
        plan: lowering.next_plan,
    }
}

impl<'c, 'm> Lowering<'c, 'm> {
    const ALIVE: usize = 0;
    const BARRIERS_PASSED: usize = 1;
    const EMITTED: usize = 2;
    const STARTS_STRIP: usize = 3;
    const OUTPUTS: usize = 4;

    fn output_cell(output: OutputId, component: u8) -> usize {
        Self::OUTPUTS + output.index() * 4 + usize::from(component)
    }

    fn output_cells(&self) -> Range<usize> {
        Self::OUTPUTS..Self::OUTPUTS + self.module.outputs.len() * 4
    }

    fn values_in(&self, cells: Range<usize>) -> Vec<Value<'c>> {
        cells.step_by(4).map(|first| std::array::from_fn(|at| self.cells.get(first + at))).collect()
    }

    fn outputs(&self) -> Vec<Value<'c>> {
        self.values_in(self.output_cells())
    }

    fn start(&mut self) {
        let mut is_written = vec![false; self.module.variables.len()];
        let mut has_loop = false;
        for function in &self.module.functions {
            ir::walk(&function.body, &mut |statement| match statement.action {
                Action::Store(Place::Variable(variable, _), ..) => {
                    is_written[variable.index()] = true
                }
                Action::Loop { .. } => has_loop = true,
                _ => {}
            });
        }
        if has_loop {
            self.fuel.store_u64(field!(self.code.call(), Common.budget).u64());
        }
        self.storage = (0..)
            .zip(is_written)
            .map(|(id, written)| self.declare(VariableId(id), written))
            .collect();
    }

    /// The running lanes for which a loop must go on.
    fn looping(&self) -> Mask<'c> {
        let alive = self.cells.get(Self::ALIVE).as_mask();
        match (self.facts.takes_derivatives, self.facts.discards) {
            (true, false) => self.cells.active(),
            (true, true) => self.cells.active() & alive.anywhere_in_quad(),
            (false, _) => self.cells.active() & alive,
        }
    }

    /// The running lanes for which a branch must be taken.
    fn needed(&self) -> Mask<'c> {
        if self.facts.discards { self.looping() } else { self.cells.active() }
    }

    fn value(&self, value: ir::Value) -> Value<'c> {
        self.frame.values[value.index()]
    }

    fn scalar(&self, value: ir::Value) -> Int<'c> {
        self.value(value)[0]
    }

    fn values(&self, values: &[ir::Value]) -> Vec<Value<'c>> {
        values.iter().map(|&value| self.value(value)).collect()
    }

    fn statement(&mut self, statement: &'m Statement) {
        self.statements += 1;
        match &statement.action {
            Action::Call { function, arguments, results } => {
                let returned = self.call(&self.module[*function], &self.values(arguments));
                results
                    .iter()
                    .zip(returned)
                    .for_each(|(result, value)| self.frame.values[result.index()] = value);
            }
            Action::If { condition, accept, reject } => {
                self.branch(self.scalar(*condition).as_mask(), accept, reject)
            }
            Action::Loop { body, continuing } => self.repeat(statement, body, continuing),
            Action::Switch { selector, cases } => self.switch(self.scalar(*selector), cases),
            Action::Barrier => self.barrier(statement),
            action => self.simple_statement(action),
        }
    }

    /// Kept out of the recursion, which can be deep, because its stack frame is large.
    #[inline(never)]
    fn simple_statement(&mut self, action: &Action) {
        match action {
            Action::Let(value, expression) => {
                self.frame.values[value.index()] = self.expression(*value, expression)
            }
            Action::Store(place, components, value) => {
                for (&component, value) in components.iter().zip(self.value(*value)) {
                    match *place {
                        Place::Output(output) => {
                            self.cells.set(Self::output_cell(output, component), value)
                        }
                        Place::Variable(variable, index) => {
                            self.write(variable, self.index(index), component, value)
                        }
                        _ => unknown_variant(),
                    }
                }
            }
            Action::Reset(variable) => self.reset(*variable),
            Action::Break => self.cells.escape(Escape::Break),
            Action::Continue => self.cells.escape(Escape::Continue),
            Action::Return(results) => {
                let components = self.values(results).into_iter().flatten();
                self.frame
                    .results
                    .clone()
                    .zip(components)
                    .for_each(|(cell, value)| self.cells.set(cell, value));
                self.cells.escape(Escape::Return);
            }
            Action::Discard => self.cells.set(Self::ALIVE, self.code.int(0)),
            Action::Emit => self.emit(),
            Action::Cut => self.cells.set(Self::STARTS_STRIP, self.code.int(!0)),
            Action::Write(address, value) => self.write_words(*address, *value),
            Action::WriteTexel { texture, coordinate, value } => {
                self.write_texel(*texture, *coordinate, *value)
            }
            Action::Atomic { result, op, target, value } => {
                self.frame.values[result.index()] = [self.atomic(*result, *op, *target, *value); 4];
            }
            Action::Fence => self.code.fence(),
            Action::Call { .. }
            | Action::Barrier
            | Action::If { .. }
            | Action::Loop { .. }
            | Action::Switch { .. } => {}
            _ => unknown_variant(),
        }
    }

    fn index(&self, index: Option<ir::Value>) -> Int<'c> {
        index.map_or(self.code.int(0), |index| self.scalar(index))
    }

    fn call(&mut self, function: &'m Function, arguments: &[Value<'c>]) -> Vec<Value<'c>> {
        let zero = self.code.int(0);
        let mut values = vec![[zero; 4]; function.values.len()];
        function
            .parameters
            .iter()
            .zip(arguments)
            .for_each(|(parameter, &argument)| values[parameter.index()] = argument);
        let first =
            self.cells.add(function.results.iter().flat_map(|_| [zero; 4]), self.plan.is_exact);
        let results = first..first + function.results.len() * 4;
        let caller = std::mem::replace(
            &mut self.frame,
            Frame { function, values, results: results.clone() },
        );

        let mut returns = 0;
        ir::walk(&function.body, &mut |statement| {
            returns += u32::from(matches!(statement.action, Action::Return(_)))
        });
        let returned = match function.body.split_last() {
            Some((Statement { action: Action::Return(values), .. }, body)) if returns == 1 => {
                self.block(body);
                self.values(values)
            }
            _ => {
                self.cells.open(self.code.mask(true));
                self.block(&function.body);
                let outcome = self.cells.close();
                self.cells.resume(outcome, Escape::Return);
                self.values_in(results)
            }
        };
        self.cells.remove_from(first);
        self.frame = caller;
        returned
    }

    fn emit(&mut self) {
        let ir::Stage::Geometry(geometry) = self.module.stage else { return };
        let [alive, number, starts_strip] =
            [Self::ALIVE, Self::EMITTED, Self::STARTS_STRIP].map(|cell| self.cells.get(cell));
        self.stage.emit(
            self.cells.active() & alive.as_mask(),
            number,
            starts_strip.as_mask(),
            &self.outputs(),
        );
        let emitted = number - alive;
        self.cells.set(Self::EMITTED, emitted);
        self.cells.set(Self::ALIVE, emitted.lt(geometry.max_vertices).bits() & alive);
        (Self::STARTS_STRIP..self.output_cells().end)
            .for_each(|cell| self.cells.set(cell, self.code.int(0)));
    }
}
