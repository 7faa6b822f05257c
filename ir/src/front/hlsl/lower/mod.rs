//! Lowering: from the checked program to the IR, by running it with whatever is known.
//!
//! HLSL leans on its compiler's optimiser. Textures can be held in variables and indexed by loop
//! counters, texel offsets need only turn out constant, and slots go only to resources that
//! survive. So every call is inlined here, and each component of each variable is followed as a
//! [`Cell`]. Every assignment is also stored, so that knowledge can be dropped wherever paths
//! meet; [`prune`] then removes the stores that nothing loads.

mod call;
mod cell;
mod expression;
mod flow;
mod interface;
mod model;
mod place;
mod prune;
mod repeat;
mod resource;
mod storage;
mod texture;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::cell::Cell;
use self::flow::Target;
use self::interface::Output;
use self::resource::Resources;
use self::storage::Storage;
use super::fault::{Budget, FaultKind, Result, ensure};
use super::program::{FunctionId, Program, VariableId};
use crate::front::Profile;
use crate::{Builder, Function, Location, Model, Module, Stage, Value};

const WORK: usize = 4_000_000;
const DEPTH: u32 = 4096;

/// What is known of each variable. Of one that is missing, nothing is.
type Known = FxHashMap<VariableId, Rc<Vec<Cell>>>;

/// The module of an entry point, and an empty one with all of its ports, used or not. They have no
/// sources yet, and are not validated.
pub fn lower(program: &Program, entry: FunctionId, profile: Profile) -> Result<[Module; 2]> {
    match lower_once(program, entry, profile, false) {
        // What had to be known may come out of an earlier loop.
        Err(fault) if fault.kind == FaultKind::NotConstant => {
            lower_once(program, entry, profile, true).or(Err(fault))
        }
        lowered => lowered,
    }
}

fn lower_once(
    program: &Program,
    entry: FunctionId,
    profile: Profile,
    unrolls_all: bool,
) -> Result<[Module; 2]> {
    let mut lowering = Lowering {
        program,
        profile,
        unrolls_all,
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
    lowering.resources.assign_slots(program, profile, &mut module, &used)?;
    used.remove_others(&mut module);
    if profile.model < Model::Sm5_0 {
        model::check_instructions(&module)?;
        model::shorten_names(&mut module);
    }
    Ok([module, interface])
}

struct Lowering<'a> {
    program: &'a Program,
    profile: Profile,
    /// Whether to unroll every loop that has a constant count.
    unrolls_all: bool,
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
