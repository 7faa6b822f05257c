//! Runs the unoptimised IR, four invocations in step.

mod effect;
mod expression;
mod flow;
mod operation;
mod scope;
mod statement;

use std::array::from_fn;
use std::ops::Range;

use quadrille_ir::{
    Action, Function, FunctionId, InputId, Module, Place, Statement, Value, VariableId, walk,
};

pub use scope::Scope;

use super::Vector;
use super::probe::Probe;
use crate::error::zeroed;
use crate::pipeline::{Bindings, Context};
use crate::{Result, Shader};

/// One component in each invocation. In a quad they are the top two pixels, then the bottom two.
type Lanes = [u32; 4];

/// The components of a value.
type Register = [Lanes; 4];

/// A bit for each invocation.
pub type Mask = u8;

const ALL: Mask = 0b1111;

/// The invocations in a mask.
pub fn lanes(mask: Mask) -> impl Iterator<Item = usize> {
    (0..4).filter(move |lane| mask >> lane & 1 == 1)
}

/// The invocations that something holds for.
pub fn mask_of(holds: impl Fn(usize) -> bool) -> Mask {
    (0..4).fold(0, |mask, lane| mask | Mask::from(holds(lane)) << lane)
}

/// A point within a pixel.
#[derive(Clone, Copy)]
pub enum Spot {
    Centroid,
    Sample(u32),
    /// In sixteenths of a pixel from the centre.
    Offset([i8; 2]),
}

/// The stage around a shader. The validator keeps each stage to the methods that it has.
pub trait Host {
    /// An input. Only a geometry shader's depend on the vertex.
    fn input(&self, lane: usize, input: InputId, vertex: u32) -> Vector;

    fn evaluate(&self, _lane: usize, _input: InputId, _spot: Spot) -> Vector {
        unreachable!("only pixel shaders evaluate inputs")
    }

    /// In each pixel of the targets.
    fn samples(&self) -> u32 {
        unreachable!("only pixel shaders ask about the targets")
    }

    /// Takes a vertex's outputs, and says whether there is room for another.
    fn emit(&mut self, _outputs: Vec<Vector>) -> bool {
        unreachable!("only geometry shaders emit")
    }

    fn cut(&mut self) {
        unreachable!("only geometry shaders cut")
    }
}

/// Where a function's values lie, followed by its results. Nothing recurses, so they stay there.
#[derive(Clone, Copy)]
struct Frame<'a> {
    function: &'a Function,
    start: usize,
    /// Whether its results reach the invocations that did not call it.
    returns_to_all: bool,
}

impl Frame<'_> {
    fn slot(&self, value: Value) -> usize {
        self.start + value.index()
    }

    fn results(&self) -> Range<usize> {
        let start = self.start + self.function.values.len();
        start..start + self.function.results.len()
    }
}

/// A shader, its resources, and the state of four invocations.
pub struct Interpreter<'a> {
    context: &'a Context<'a>,
    shader: &'a Shader,
    module: &'a Module,
    bindings: &'a Bindings,
    frames: Vec<Frame<'a>>,
    takes_derivatives: bool,
    /// The variables that code stores to. The rest are tables, which need no resetting.
    stored: Vec<VariableId>,
    values: Vec<Register>,
    variables: Vec<Vec<Register>>,
    outputs: Vec<Register>,
    /// The invocations whose outputs count.
    alive: Mask,
    /// Those that have not ended, helpers included.
    running: Mask,
    /// The loop iterations that each has left.
    budget: [u32; 4],
    /// The blocks that are being run, outermost first.
    stack: Vec<flow::Open<'a>>,
    /// Those that a barrier has gone on without, and that must not come to another.
    missed_barrier: Mask,
    probe: Option<Probe<'a>>,
}

impl<'a> Interpreter<'a> {
    pub fn new(
        context: &'a Context<'a>,
        shader: &'a Shader,
        bindings: &'a Bindings,
    ) -> Result<Self> {
        let module = shader.module();
        let (mut frames, mut stored) = (Vec::new(), Vec::new());
        let mut end = 0;
        for function in &module.functions {
            let returns_to_all = statement::returns_only_at_end(function);
            let frame = Frame { function, start: end, returns_to_all };
            end = frame.results().end;
            frames.push(frame);
            walk(&function.body, &mut |statement| {
                if let Action::Store(Place::Variable(variable, _), ..) = statement.action {
                    stored.push(variable);
                }
            });
        }
        stored.sort_unstable();
        stored.dedup();
        let lengths = module.variables.iter().map(|variable| variable.length.unwrap_or(1));
        let mut interpreter = Self {
            context,
            shader,
            module,
            bindings,
            frames,
            takes_derivatives: shader.facts().takes_derivatives,
            stored,
            values: zeroed(end)?,
            variables: lengths.map(|length| zeroed(length as usize)).collect::<Result<_>>()?,
            outputs: zeroed(module.outputs.len())?,
            alive: 0,
            running: 0,
            budget: [0; 4],
            stack: Vec::new(),
            missed_barrier: 0,
            probe: None,
        };
        (0..module.variables.len()).for_each(|n| interpreter.reset(VariableId(n as u32), ALL));
        Ok(interpreter)
    }

    /// Shows a probe what one invocation does.
    pub fn probed(self, probe: Option<Probe<'a>>) -> Self {
        Self { probe, ..self }
    }

    /// Runs some invocations, with helpers if they are needed, and gives those not discarded.
    pub fn run(&mut self, host: &mut dyn Host, alive: Mask) -> Result<Mask> {
        self.start(alive);
        self.resume(host)?;
        Ok(self.alive)
    }

    /// Puts some invocations at the start of the shader.
    pub fn start(&mut self, alive: Mask) {
        self.alive = alive;
        self.budget = [self.context.settings.loop_budget; 4];
        self.running = if self.takes_derivatives { ALL } else { alive };
        self.missed_barrier = 0;
        self.outputs.fill(Register::default());
        (0..self.stored.len()).for_each(|number| self.reset(self.stored[number], ALL));
        self.stack.clear();
        self.enter_function(FunctionId(self.frames.len() as u32 - 1), None, self.running);
    }

    /// Runs on to the end, or to the next barrier, which it then gives.
    pub fn resume(&mut self, host: &mut dyn Host) -> Result<Option<&'a Statement>> {
        while !self.stack.is_empty() {
            if let Some(barrier) = self.advance(host)? {
                return Ok(Some(barrier));
            }
        }
        Ok(None)
    }

    /// Each output of one invocation.
    pub fn outputs(&self, lane: usize) -> Vec<Vector> {
        self.outputs.iter().map(|output| output.map(|lanes| lanes[lane])).collect()
    }

    fn reset(&mut self, id: VariableId, mask: Mask) {
        let variable = &self.module[id];
        let mut initial = variable.initial.iter().copied();
        for element in &mut self.variables[id.index()] {
            for component in &mut element[..variable.ty.width.into()] {
                let bits = initial.next().unwrap_or(0);
                lanes(mask).for_each(|lane| component[lane] = bits);
            }
        }
    }

    /// One invocation's components of a value.
    fn vector(&self, frame: &Frame, value: Value, lane: usize) -> Vector {
        let register = &self.values[frame.slot(value)];
        from_fn(|component| register[component][lane])
    }

    /// The element of a variable that one invocation's index selects, if it is in range.
    fn element(
        &self,
        frame: &Frame,
        variable: VariableId,
        index: Option<Value>,
        lane: usize,
    ) -> Option<usize> {
        let index = index.map_or(0, |index| self.values[frame.slot(index)][0][lane] as usize);
        (index < self.variables[variable.index()].len()).then_some(index)
    }
}
