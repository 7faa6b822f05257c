//! What every kind of kernel goes through: choosing its batch, and being compiled or listed.

use std::sync::{Arc, Mutex, OnceLock};

use super::abi::{MAX_BATCH, ResolveCall};
use super::codegen::{self, Kernel, Target};
use super::graph::{Graph, Schedule};
use super::stage;
use crate::resource::lock;
use crate::settings::{Batching, Settings};
use crate::{Cpu, Error, Format, Result};

/// The part of the settings that generated code depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tuning {
    pub cpu: Cpu,
    /// Where the JIT is not to choose.
    pub batching: Option<Batching>,
    /// Whether effects keep their documented order, which takes one quad at a time.
    pub is_ordered: bool,
}

impl Tuning {
    /// `has_order` tells whether the order of invocations can show.
    pub fn new(settings: Settings, has_order: bool) -> Self {
        let is_ordered = settings.is_ordered && has_order;
        let batching = if is_ordered { Some(Batching::ONE_QUAD) } else { settings.batching };
        Self { cpu: settings.cpu, batching, is_ordered }
    }

    pub(super) fn is_paired(self) -> bool {
        let is_quicker = || target(self.cpu).is_ok_and(|target| target.prefers_pairs);
        self.batching.map_or_else(is_quicker, |batching| batching.is_paired)
    }

    /// Chooses the batch. More quads hide more latency, but make more code to compile and to fetch.
    pub(super) fn batching(self, graph: &Graph) -> Batching {
        let vectors = match graph.size() {
            ..2500 => 4,
            2500..8000 => 2,
            _ => 1,
        };
        // A processor overlaps the ends of a straight kernel itself, but not the turns of a loop.
        let most = if graph.has_inner_loop() { MAX_BATCH } else { 4 };
        let is_paired = self.is_paired();
        let quads = most.min(vectors << usize::from(is_paired)) as u8;
        self.batching.unwrap_or(Batching { quads, is_paired })
    }

    pub(super) fn schedule(self, graph: Graph) -> Schedule {
        let batching = self.batching(&graph);
        Schedule::new(graph, batching)
    }
}

/// How a kernel is written out.
#[derive(Clone, Copy)]
pub enum Notation {
    Graph,
    Clif,
    Assembly,
    Aarch64,
}

/// What a kernel is called in listings, profiles and messages.
#[derive(Clone, Copy)]
pub(super) struct Label<'a> {
    pub kind: &'static str,
    pub shader: &'a str,
}

impl Label<'_> {
    pub fn compile<Call>(self, schedule: &Schedule, cpu: Cpu) -> Result<Kernel<Call>> {
        let Self { kind, shader } = self;
        codegen::compile(schedule, target(cpu)?, &format!("quadrille::{kind}::{shader}")).map_err(
            |cause| Error::Backend(format!("the shader `{shader}` could not be compiled: {cause}")),
        )
    }

    pub fn list(self, schedule: &Schedule, cpu: Cpu, notation: Notation) -> Result<String> {
        let code = match notation {
            Notation::Graph => Ok(schedule.to_string()),
            Notation::Clif => codegen::clif(schedule, target(cpu)?),
            Notation::Assembly => codegen::assembly(schedule, target(cpu)?),
            Notation::Aarch64 => {
                Target::aarch64().and_then(|target| codegen::assembly(schedule, &target))
            }
        };
        Ok(format!(
            "; {} kernel of `{}`\n{}\n",
            self.kind,
            self.shader,
            code.map_err(Error::Backend)?
        ))
    }
}

fn target(cpu: Cpu) -> Result<&'static Target> {
    static TARGETS: [OnceLock<Result<Target, String>>; 2] = [OnceLock::new(), OnceLock::new()];
    let is_baseline = cpu == Cpu::Baseline;
    let target = TARGETS[usize::from(is_baseline)].get_or_init(|| Target::host(is_baseline));
    target.as_ref().map_err(|cause| Error::Backend(cause.clone()))
}

/// Whether an instruction set shifts each lane by its own count.
pub fn has_lane_shifts(cpu: Cpu) -> bool {
    target(cpu).is_ok_and(|target| target.has_avx2)
}

/// The kernel that resolves a format. There are few, so they are kept for good.
pub fn resolve_kernel(format: Format, samples: u32, cpu: Cpu) -> Result<Arc<Kernel<ResolveCall>>> {
    type Key = (Format, u32, Cpu);
    static KERNELS: Mutex<Vec<(Key, Arc<Kernel<ResolveCall>>)>> = Mutex::new(Vec::new());
    let (key, mut kernels) = ((format, samples, cpu), lock(&KERNELS));
    if let Some((_, kernel)) = kernels.iter().find(|(other, _)| *other == key) {
        return Ok(kernel.clone());
    }
    let schedule = Schedule::new(stage::resolve_graph(format, samples), Batching::ONE_QUAD);
    let kernel = Arc::new(
        codegen::compile(&schedule, target(cpu)?, "quadrille::resolve").map_err(Error::Backend)?,
    );
    kernels.push((key, kernel.clone()));
    Ok(kernel)
}
