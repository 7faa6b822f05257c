//! The kernels of one pipeline in one setting, and the cache that its pipeline keeps them in.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::FxHashMap;

use super::abi::{MAX_BATCH, SPAN};
use super::codegen::{self, Kernel, Target};
use super::graph::{Graph, Schedule};
use super::resources::{Pair, StageKey, pairs};
use super::stage::{self, Attachments, Form, PixelMode, RecordLayout};
use crate::pass::Batching;
use crate::pipeline::Linked;
use crate::resource::lock;
use crate::{Cpu, Error, Format, Result, ir};

/// A span kernel saves each quad a few dozen instructions, which a larger shader does not notice.
const LARGEST_SPAN_KERNEL: usize = 600;
/// The quads in spans after which compiling their kernel is likely to pay.
const QUADS_BEFORE_SPANS: usize = 4096;

/// Everything but the pipeline that its code is specialised on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ProgramKey {
    /// Of the vertex, geometry and pixel shaders.
    pub stages: [StageKey; 3],
    pub attachments: Attachments,
    pub counts: bool,
    pub cpu: Cpu,
    pub batching: Option<Batching>,
}

/// A program before it is compiled.
pub struct Draft {
    /// Of the vertex, geometry and pixel stages.
    pub schedules: [Option<Schedule>; 3],
    interface: Interface,
}

/// What the rasterizer needs to know of a program.
pub struct Interface {
    pub mode: PixelMode,
    /// The records that the last vertex stage writes.
    pub layout: RecordLayout,
    /// The size in groups of the records that a geometry shader reads.
    pub geometry_stride: usize,
    pub is_affine: bool,
    pub needs_coverage: bool,
    may_have_spans: bool,
}

pub struct Program {
    pub interface: Interface,
    /// Of the vertex, geometry and pixel stages.
    pub kernels: [Option<Kernel>; 3],
    key: ProgramKey,
    /// For all spans, and for flat ones.
    spans: [LateKernel; 2],
}

/// A kernel that is only compiled once it has been wanted enough.
#[derive(Default)]
struct LateKernel {
    kernel: OnceLock<Option<Kernel>>,
    quads: AtomicUsize,
}

/// What the JIT keeps for a pipeline.
pub struct Cache {
    /// Of the vertex, geometry and pixel shaders.
    pub pairs: [Vec<Pair>; 3],
    programs: Mutex<FxHashMap<ProgramKey, Arc<Program>>>,
}

impl Cache {
    pub fn of(pipeline: &Linked) -> &Self {
        let make = || -> Box<dyn std::any::Any + Send + Sync> {
            let pairs = pipeline
                .stages()
                .map(|shader| shader.map(|shader| pairs(shader.module())).unwrap_or_default());
            Box::new(Self { pairs, programs: Mutex::default() })
        };
        pipeline.cache.get_or_init(make).downcast_ref().expect("only the JIT fills the cache")
    }

    pub fn get(&self, key: &ProgramKey) -> Option<Arc<Program>> {
        lock(&self.programs).get(key).cloned()
    }

    pub fn insert(&self, program: Program) {
        lock(&self.programs).insert(program.key.clone(), Arc::new(program));
    }
}

impl ProgramKey {
    fn is_paired(&self) -> bool {
        let is_quicker = || target(self.cpu).is_ok_and(|target| target.prefers_pairs);
        self.batching.map_or_else(is_quicker, |batching| batching.is_paired)
    }
}

/// Chooses the batch. More quads hide more latency, but make more code to compile and to fetch.
fn schedule(graph: Graph, key: &ProgramKey) -> Schedule {
    let vectors = match graph.size() {
        ..2500 => 4,
        2500..8000 => 2,
        _ => 1,
    };
    // A processor overlaps the ends of a straight kernel itself, but not the turns of a loop.
    let (most, is_paired) = (if graph.has_inner_loop() { MAX_BATCH } else { 4 }, key.is_paired());
    let quads = most.min(vectors << usize::from(is_paired)) as u8;
    Schedule::new(graph, key.batching.unwrap_or(Batching { quads, is_paired }))
}

impl Draft {
    pub fn new(pipeline: &Linked, key: &ProgramKey) -> Self {
        let [vertex_key, geometry_key, pixel_key] = &key.stages;
        let mode = PixelMode::new(pipeline, key.attachments, key.counts);
        let is_affine = mode.needs_kernel() && stage::has_constant_w(pipeline, vertex_key);
        let pixel = mode
            .needs_kernel()
            .then(|| stage::pixel_graph(pipeline, &mode, pixel_key, is_affine, Form::Quads));
        let (used, needs_coverage) = pixel.as_ref().map(|pixel| pixel.needs()).unwrap_or_default();
        let layout = RecordLayout::new(pipeline, &used);
        let pixel = pixel.and_then(|pixel| pixel.finish(&layout));

        let for_geometry = RecordLayout::for_geometry(pipeline);
        let geometry = pipeline.geometry.as_ref().and_then(|shader| {
            let ir::Stage::Geometry(declared) = shader.module().stage else { return None };
            Some(stage::geometry_graph(shader, declared, geometry_key, &layout))
        });
        let vertex = stage::vertex_graph(
            pipeline,
            vertex_key,
            if geometry.is_some() { &for_geometry } else { &layout },
        );
        let may_have_spans = !mode.per_sample
            && pixel.as_ref().is_some_and(|graph| graph.size() <= LARGEST_SPAN_KERNEL);
        let geometry_stride = for_geometry.stride();
        Self {
            schedules: [Some(vertex), geometry, pixel]
                .map(|graph| graph.map(|graph| schedule(graph, key))),
            interface: Interface {
                mode,
                layout,
                geometry_stride,
                is_affine,
                needs_coverage,
                may_have_spans,
            },
        }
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

impl Draft {
    pub fn text(&self, pipeline: &Linked, key: &ProgramKey, notation: Notation) -> Result<String> {
        let spans = self.interface.span_schedule(pipeline, key, Form::Spans);
        let text = |(stage, schedule): (usize, &Schedule)| {
            let code = match notation {
                Notation::Graph => Ok(schedule.to_string()),
                Notation::Clif => codegen::clif(schedule, target(key.cpu)?),
                Notation::Assembly => codegen::assembly(schedule, target(key.cpu)?),
                Notation::Aarch64 => {
                    Target::aarch64().and_then(|target| codegen::assembly(schedule, &target))
                }
            };
            Ok(format!(
                "; {} kernel of `{}`\n{}\n",
                KERNELS[stage],
                shader_name(pipeline, stage),
                code.map_err(Error::Backend)?
            ))
        };
        self.schedules
            .iter()
            .chain([&spans])
            .enumerate()
            .filter_map(|(stage, schedule)| Some((stage, schedule.as_ref()?)))
            .map(text)
            .collect()
    }
}

fn shader_name(pipeline: &Linked, stage: usize) -> &str {
    pipeline.stages()[stage.min(2)].map_or("null", |shader| shader.name())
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

fn compile(schedule: &Schedule, pipeline: &Linked, stage: usize, cpu: Cpu) -> Result<Kernel> {
    let shader = shader_name(pipeline, stage);
    let kernel = codegen::compile(
        schedule,
        target(cpu)?,
        &format!("quadrille::{}::{shader}", KERNELS[stage]),
    );
    kernel.map_err(|cause| {
        Error::Backend(format!("the shader `{shader}` could not be compiled: {cause}"))
    })
}

/// The kernel that resolves a format. There are few, so they are kept for good.
pub fn resolve_kernel(format: Format, samples: u32, cpu: Cpu) -> Result<Arc<Kernel>> {
    type Key = (Format, u32, Cpu);
    static KERNELS: Mutex<Vec<(Key, Arc<Kernel>)>> = Mutex::new(Vec::new());
    let (key, mut kernels) = ((format, samples, cpu), lock(&KERNELS));
    if let Some((_, kernel)) = kernels.iter().find(|(other, _)| *other == key) {
        return Ok(kernel.clone());
    }
    let one_quad = Batching { quads: 1, is_paired: false };
    let schedule = Schedule::new(stage::resolve_graph(format, samples), one_quad);
    let kernel = Arc::new(
        codegen::compile(&schedule, target(cpu)?, "quadrille::resolve").map_err(Error::Backend)?,
    );
    kernels.push((key, kernel.clone()));
    Ok(kernel)
}

/// The kernels of the three stages, and the other form of the last.
const KERNELS: [&str; 4] = ["vertex", "geometry", "pixel", "spans"];
const SPANS: usize = 3;

impl Program {
    /// Compiles on the threads of the current rayon pool.
    pub fn compile(pipeline: &Linked, key: &ProgramKey) -> Result<Self> {
        let Draft { schedules, interface } = Draft::new(pipeline, key);
        let kernel = |stage: usize| {
            schedules[stage]
                .as_ref()
                .map(|schedule| compile(schedule, pipeline, stage, key.cpu))
                .transpose()
        };
        let (pixel, (vertex, geometry)) = rayon::join(|| kernel(2), || (kernel(0), kernel(1)));
        let kernels = [vertex?, geometry?, pixel?];
        Ok(Self { interface, kernels, key: key.clone(), spans: Default::default() })
    }

    pub fn may_have_spans(&self) -> bool {
        self.interface.may_have_spans
    }

    /// The span kernel, to run on so many spans. The one thread that asks at the right time
    /// compiles it, while the others go on without.
    pub fn span_kernel(&self, pipeline: &Linked, spans: usize, is_flat: bool) -> Option<&Kernel> {
        let LateKernel { kernel, quads } = &self.spans[usize::from(is_flat)];
        if kernel.get().is_none() {
            let before = quads.fetch_add(spans * SPAN, Ordering::Relaxed);
            // Fixed batching is for tests, which should reach every kernel.
            let threshold = if self.key.batching.is_some() { 0 } else { QUADS_BEFORE_SPANS };
            if (before..before + spans * SPAN).contains(&threshold) {
                let form = if is_flat { Form::FlatSpans } else { Form::Spans };
                let schedule = self.interface.span_schedule(pipeline, &self.key, form);
                kernel.get_or_init(|| compile(&schedule?, pipeline, SPANS, self.key.cpu).ok());
            }
        }
        kernel.get()?.as_ref()
    }
}

impl Interface {
    fn span_schedule(&self, pipeline: &Linked, key: &ProgramKey, form: Form) -> Option<Schedule> {
        let graph =
            || stage::pixel_graph(pipeline, &self.mode, &key.stages[2], self.is_affine, form);
        let batching = Batching { quads: SPAN as u8, is_paired: key.is_paired() };
        Some(Schedule::new(self.may_have_spans.then(graph)?.finish(&self.layout)?, batching))
    }
}
