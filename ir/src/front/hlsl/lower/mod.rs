//! Lowering: from the checked program to the IR, by running it with whatever is known.
//!
//! HLSL leans on its compiler's optimiser. Textures can be held in variables and indexed by loop
//! counters, texel offsets need only turn out constant, and slots go only to resources that
//! survive. So every call is inlined here, and each component of each variable is followed as a
//! [`Cell`]. Every assignment is also stored, so that knowledge can be dropped wherever paths
//! meet; [`prune`] then removes the stores that nothing loads.

mod call;
mod cell;
mod choice;
mod effect;
mod expression;
mod flow;
mod interface;
mod memory;
mod model;
mod place;
mod prune;
mod repeat;
mod resource;
mod slots;
mod storage;
mod texture;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::cell::Cell;
use self::choice::Choice;
use self::flow::Target;
use self::interface::Output;
use self::resource::Resources;
use self::storage::Storage;
use super::fault::{Budget, Fault, FaultKind, Result, ensure};
use super::program::{FunctionId, Program, VariableId};
use super::syntax::Dialect;
use crate::front::Profile;
use crate::{Binding, Builder, Function, Location, Model, Module, Port, Stage, Value};

const WORK: usize = 4_000_000;
const DEPTH: u32 = 4096;

/// What is known of each variable. Of one that is missing, nothing is.
type Known = FxHashMap<VariableId, Rc<Vec<Cell>>>;

/// The module of an entry point, and an empty one with all of its ports, used or not. They have no
/// sources yet, and are not validated.
pub fn lower(program: &Program, entry: FunctionId, profile: Profile) -> Result<[Module; 2]> {
    let mut outcome = lower_once(program, entry, profile, Effort::default());
    // What had to be known may come out of an earlier loop, or be found only as the shader runs.
    for (unrolls_all, chooses_late) in [(true, false), (false, true), (true, true)] {
        // For DXC, any fault may have come of unrolling a loop that it would leave alone.
        let may_help =
            |fault: &Fault| fault.kind == FaultKind::NotConstant || program.dialect > Dialect::Fxc;
        let is_stuck = outcome.as_ref().is_err_and(|fault| may_help(fault));
        if !is_stuck || chooses_late && profile.model < Model::Sm5_0 {
            break;
        }
        match lower_once(program, entry, profile, Effort { unrolls_all, chooses_late }) {
            // Unrolling has faults of its own, which say less than the one that it was to mend.
            Err(_) if unrolls_all => {}
            retried => outcome = retried,
        }
    }
    outcome
}

/// What is done about values that should be known while compiling. Each makes worse code.
#[derive(Clone, Copy, Default)]
struct Effort {
    /// Whether to unroll every loop that has a constant count.
    unrolls_all: bool,
    /// Whether an index that is not known may choose among resources, as from shader model 5.1.
    chooses_late: bool,
}

fn lower_once(
    program: &Program,
    entry: FunctionId,
    profile: Profile,
    effort: Effort,
) -> Result<[Module; 2]> {
    let mut lowering = Lowering {
        program,
        profile,
        effort,
        builder: Builder::new(Stage::Pixel, ""),
        known: Known::default(),
        unbounded: FxHashSet::default(),
        is_reachable: true,
        targets: Vec::new(),
        calls: Vec::new(),
        storage: FxHashMap::default(),
        constants: FxHashMap::default(),
        tables: FxHashMap::default(),
        resources: Resources::new(program, entry),
        choices: Vec::new(),
        outputs: Vec::new(),
        at: program[entry].varying.location,
        depth: 0,
        budget: Budget::new(WORK, "the shader is too large once its calls are inlined"),
    };
    lowering.builder.locate(lowering.at);
    lowering.builder.begin_function(&program[entry].name, &[], &[]);
    lowering.entry_point(entry)?;
    lowering.builder.end_function();
    let mut module = std::mem::take(lowering.builder.module_mut());
    module.model = profile.model;
    let interface = Module {
        stage: module.stage,
        model: module.model,
        inputs: module.inputs.clone(),
        outputs: module.outputs.clone(),
        functions: vec![Function { name: module.name().into(), ..Function::default() }],
        ..Module::default()
    };
    prune::remove_dead_code(&mut module);
    let used = prune::Used::find(&mut module);
    let targets = colour_targets(&interface);
    lowering.resources.assign_slots(program, profile, targets, &mut module, &used)?;
    used.remove_others(&mut module);
    if profile.model < Model::Sm5_0 {
        model::check_instructions(&module)?;
        model::check_shared_memory(&module)?;
        model::shorten_names(&mut module);
    }
    Ok([module, interface])
}

/// The colour registers up to the last one that a pixel shader declares.
fn colour_targets(module: &Module) -> u32 {
    let end = |port: &Port| match (module.stage, port.binding) {
        (Stage::Pixel, Binding::Register { register, .. }) => register.saturating_add(1),
        _ => 0,
    };
    module.outputs.iter().map(end).max().unwrap_or(0)
}

struct Lowering<'a> {
    program: &'a Program,
    profile: Profile,
    effort: Effort,
    builder: Builder,
    known: Known,
    /// The values of the current function that are uniforms as they were read, and so have no bound.
    unbounded: FxHashSet<Value>,
    /// Whether control can come to the code being lowered.
    is_reachable: bool,
    /// What a jump can leave, innermost last.
    targets: Vec<Target>,
    /// The functions being inlined.
    calls: Vec<FunctionId>,
    /// Nothing recurses, so all the inlined copies of a variable share storage.
    storage: FxHashMap<VariableId, Rc<Storage>>,
    /// The cells of the program's constants, by address.
    constants: FxHashMap<*const f64, Rc<Vec<Cell>>>,
    /// Constant arrays that are indexed at run time, by address. Holding one keeps that its own.
    tables: FxHashMap<*const Vec<Cell>, Table>,
    resources: Resources,
    /// The resources that are chosen as the shader runs.
    choices: Vec<Choice>,
    outputs: Vec<Output>,
    /// The source being lowered.
    at: Location,
    depth: u32,
    budget: Budget,
}

impl Lowering<'_> {
    /// Lowers a statement or an expression of about `size` components.
    fn located<T>(
        &mut self,
        at: Location,
        size: usize,
        lower: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.budget.spend(1 + size, at)?;
        ensure!(
            self.depth < DEPTH,
            at,
            "once inlined, the code nests deeper than the limit of {DEPTH}"
        );
        let outer = std::mem::replace(&mut self.at, at);
        self.builder.locate(at);
        self.depth += 1;
        let lowered = lower(self);
        self.depth -= 1;
        self.at = outer;
        self.builder.locate(outer);
        lowered
    }

    fn spend(&mut self, amount: usize) -> Result<()> {
        self.budget.spend(amount, self.at)
    }
}

/// Constant cells, kept alive so that their address stays theirs, and where they are stored.
type Table = (Rc<Vec<Cell>>, Rc<Storage>);
