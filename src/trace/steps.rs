//! Gathers the statements that an invocation runs into steps, one for each visit to a line.
//!
//! Of a loop, only the first and the last iterations are kept, and the one with the first NaN.

use std::collections::VecDeque;
use std::mem::take;

use super::sources::{Sources, excerpt, is_listing};
use super::{Named, Step, TextureRead, Value, nan};
use crate::error::unknown_variant;
use crate::ir::{self, Action, Expression, Location, Module, Place, Scalar, Statement, Type};
use crate::reference::Scope;

/// The most steps of one invocation, which nested loops could otherwise multiply without end.
const MOST_STEPS: usize = 10_000;
/// The values and reads after which a line gets another step.
const MOST_VALUES: usize = 16;

/// A step whose line has not been looked up, since most are dropped.
#[derive(Default)]
struct Visit {
    location: Location,
    depth: u32,
    iteration: Option<u32>,
    starts_iteration: bool,
    omitted_iterations: u32,
    values: Vec<Named>,
    reads: Vec<TextureRead>,
    nan: Option<String>,
    /// What it computed since its last value or read.
    computed: Option<Value>,
}

/// A loop that is running.
#[derive(Default)]
struct Loop {
    /// The iterations that have started.
    started: u32,
    /// The visits before the loop, and then those of the iterations that are sure to stay.
    kept: Vec<Visit>,
    /// The latest whole iterations.
    recent: VecDeque<Vec<Visit>>,
    /// The iterations that were dropped since the last that was kept.
    omitted: u32,
}

impl Loop {
    fn keep(&mut self, mut visits: Vec<Visit>) {
        if let Some(first) = visits.first_mut() {
            first.omitted_iterations += take(&mut self.omitted);
        }
        self.kept.append(&mut visits);
    }
}

/// The steps of one invocation so far.
#[derive(Default)]
pub struct Steps {
    /// How many to keep at each end of a loop.
    iterations: u32,
    open: Visit,
    /// The closed visits of the innermost iteration, or outside loops of the invocation.
    visits: Vec<Visit>,
    loops: Vec<Loop>,
    calls: u32,
    /// The closed visits that are held anywhere.
    held: usize,
    omitted: u64,
    /// The float that a listing has just made of an integer's bits, and that integer.
    disguised: Option<(ir::Value, Value)>,
    first_nan: Option<(Location, String)>,
}

impl Steps {
    pub fn new(iterations: u32) -> Self {
        Self { iterations, ..Self::default() }
    }

    /// Notes a statement that is about to run.
    pub fn before(
        &mut self,
        module: &Module,
        Statement { action, location, .. }: &Statement,
        scope: Scope,
    ) {
        let mut note = |name: &str, value| self.visit(*location).assign(name, value);
        match action {
            Action::If { condition, .. } => note("if", value_of(scope, *condition)),
            Action::Switch { selector, cases }
                if cases.iter().any(|case| !case.labels.is_empty()) =>
            {
                note("switch", value_of(scope, *selector))
            }
            Action::Return(results) => {
                results.iter().for_each(|&result| note("return", value_of(scope, result)))
            }
            Action::Discard => note("discard", Value::new(Type::BOOL, [!0; 4])),
            Action::Loop { .. } => {
                self.close();
                self.loops.push(Loop { kept: take(&mut self.visits), ..Loop::default() });
            }
            Action::Call { function, arguments, .. } => {
                let callee = &module[*function];
                for (&parameter, &argument) in callee.parameters.iter().zip(arguments) {
                    let Some(name) = &callee[parameter].name else { continue };
                    note(&format!("{}({name})", callee.name), value_of(scope, argument));
                }
                // The line goes on after the call, so what it has computed is only an argument.
                self.open.computed = None;
                self.close();
                self.calls += 1;
            }
            _ => {}
        }
    }

    /// Notes a statement that has run.
    pub fn after(&mut self, module: &Module, statement: &Statement, scope: Scope) {
        let Statement { action, location, .. } = statement;
        match action {
            Action::Let(id, expression) => self.define(module, *location, *id, expression, scope),
            Action::Store(place, components, id) => {
                let disguised = self.disguised.take().filter(|(float, _)| float == id);
                let value = disguised.map_or_else(|| value_of(scope, *id), |(_, integer)| integer);
                self.visit(*location).assign(&place_name(module, *place, components, scope), value);
            }
            Action::Call { results, .. } => {
                self.close();
                self.calls -= 1;
                results.iter().for_each(|&id| self.visit(*location).compute(id, scope));
            }
            Action::Loop { .. } => self.end_loop(),
            _ => {}
        }
        if self.first_nan.is_none()
            && let Some(cause) = nan::cause(module, action, scope)
        {
            self.visit(*location).nan = Some(cause.clone());
            self.first_nan = Some((*location, cause));
        }
    }

    fn define(
        &mut self,
        module: &Module,
        at: Location,
        id: ir::Value,
        expression: &Expression,
        scope: Scope,
    ) {
        use Expression::{Input, Literal, Swizzle, Variable};
        if let Expression::Bitcast(Scalar::F32, integer) = *expression
            && is_listing(module)
        {
            self.disguised = Some((id, value_of(scope, integer)));
        }
        let is_plain = matches!(expression, Literal(..) | Variable(..) | Input(..) | Swizzle(..));
        if !is_plain || scope.function()[id].name.is_some() {
            let visit = self.visit(at);
            visit.compute(id, scope);
            if let Some(read) = texture_read(module, id, expression, scope) {
                visit.reads.push(read);
                visit.computed = None;
            }
        }
    }

    /// The open visit, once it is one to this line.
    fn visit(&mut self, location: Location) -> &mut Visit {
        let Visit { location: open, values, reads, .. } = &self.open;
        let is_full = values.len() + reads.len() >= MOST_VALUES;
        if is_full || (open.source, open.line) != (location.source, location.line) {
            self.close();
        }
        self.open.location = location;
        &mut self.open
    }

    fn close(&mut self) {
        let mut visit = take(&mut self.open);
        if let Some(value) = visit.computed.filter(|_| visit.values.is_empty()) {
            visit.assign("", value);
        }
        let is_empty = visit.values.is_empty() && visit.reads.is_empty() && visit.nan.is_none();
        // Code with no line is a front end's own.
        if is_empty || visit.location.line == 0 {
            return;
        }
        if self.held >= MOST_STEPS {
            self.omitted += 1;
            return;
        }
        self.held += 1;
        let iteration = self.loops.last().map(|innermost| innermost.started.saturating_sub(1));
        self.visits.push(Visit { depth: self.loops.len() as u32 + self.calls, iteration, ..visit });
    }

    /// Notes that the innermost loop starts an iteration.
    pub fn iterate(&mut self) {
        self.end_iteration();
        self.loops.last_mut().into_iter().for_each(|innermost| innermost.started += 1);
    }

    fn end_iteration(&mut self) {
        self.close();
        // Once steps are left out, all the rest are, so that there is only one gap.
        let (mut visits, is_full) = (take(&mut self.visits), self.held >= MOST_STEPS);
        let Some(innermost) = self.loops.last_mut().filter(|_| !visits.is_empty()) else { return };
        visits[0].starts_iteration = true;
        if innermost.started <= self.iterations {
            return innermost.keep(visits);
        }
        innermost.recent.push_back(visits);
        if innermost.recent.len() > self.iterations as usize
            && !is_full
            && let Some(oldest) = innermost.recent.pop_front()
        {
            if oldest.iter().any(|visit| visit.nan.is_some()) {
                innermost.keep(oldest);
            } else {
                innermost.omitted += 1;
                self.held -= oldest.len();
            }
        }
    }

    fn end_loop(&mut self) {
        self.end_iteration();
        let Some(mut ended) = self.loops.pop() else { return };
        take(&mut ended.recent).into_iter().for_each(|visits| ended.keep(visits));
        self.visits = ended.kept;
    }

    /// The steps, how many were left out after them, and the first NaN's place and cause.
    pub fn finish(mut self, sources: &Sources) -> (Vec<Step>, u64, Option<(Location, String)>) {
        self.close();
        // A discard leaves loops without ending them.
        while !self.loops.is_empty() {
            self.end_loop();
        }
        // Calls that a front end put around the entry point are around every step.
        let outermost = self.visits.iter().map(|visit| visit.depth).min().unwrap_or(0);
        let step = |visit: Visit| Step {
            line: sources.line(visit.location),
            depth: visit.depth - outermost,
            iteration: visit.iteration,
            starts_iteration: visit.starts_iteration,
            omitted_iterations: visit.omitted_iterations,
            values: visit.values,
            reads: visit.reads,
            nan: visit.nan,
        };
        (self.visits.into_iter().map(step).collect(), self.omitted, self.first_nan)
    }
}

impl Visit {
    fn assign(&mut self, name: &str, value: Value) {
        let named = Named { name: excerpt(name), value };
        // A front end may name a value and then store it in a variable of the same name.
        if self.values.last() != Some(&named) {
            self.values.push(named);
        }
    }

    fn compute(&mut self, id: ir::Value, scope: Scope) {
        match &scope.function()[id].name {
            Some(name) => self.assign(name, value_of(scope, id)),
            None => self.computed = Some(value_of(scope, id)),
        }
    }
}

fn value_of(scope: Scope, id: ir::Value) -> Value {
    Value::new(scope.function()[id].ty, scope.value(id))
}

/// What a store writes, as the source would spell it.
fn place_name(module: &Module, place: Place, components: &[u8], scope: Scope) -> String {
    let (mut name, ty) = match place {
        Place::Output(id) => (module[id].name.clone(), module[id].ty),
        Place::Variable(id, None) => (module[id].name.clone(), module[id].ty),
        Place::Variable(id, Some(index)) => {
            (format!("{}[{}]", module[id].name, value_of(scope, index)), module[id].ty)
        }
        _ => unknown_variant(),
    };
    if !components.iter().copied().eq(0..ty.width) {
        name.push('.');
        name.extend(
            components.iter().map(|&component| ['x', 'y', 'z', 'w'][usize::from(component)]),
        );
    }
    name
}

fn texture_read(
    module: &Module,
    id: ir::Value,
    expression: &Expression,
    scope: Scope,
) -> Option<TextureRead> {
    let footprint = scope.footprint(expression);
    let (texture, sampler, coordinate, level) = match *expression {
        Expression::Sample { lookup, .. } => {
            let level = footprint.as_ref().map(|footprint| footprint.clamped.get());
            (lookup.texture, Some(lookup.sampler), lookup.coordinate, level)
        }
        Expression::Gather { lookup, .. } => {
            (lookup.texture, Some(lookup.sampler), lookup.coordinate, Some(0.0))
        }
        Expression::Load { texture, coordinate, level } => {
            let has_levels = !module[texture].dimension.is_multisampled();
            (texture, None, coordinate, has_levels.then(|| scope.value(level)[0] as f32))
        }
        _ => return None,
    };
    Some(TextureRead {
        texture: excerpt(&module[texture].name),
        sampler: sampler.map(|sampler| excerpt(&module[sampler].name)),
        coordinate: value_of(scope, coordinate),
        level,
        unclamped_level: footprint.as_ref().map(|footprint| footprint.unclamped.get()).or(level),
        probes: footprint.and_then(|footprint| footprint.probes).map_or(1, |(count, _)| count),
        result: value_of(scope, id),
    })
}
