//! The kernels of one drawing pipeline in one setting.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::abi::{GeometryCall, PixelCall, SPAN, VertexCall};
use super::codegen::Kernel;
use super::graph::Schedule;
use super::kernels::{Label, Notation, Tuning};
use super::resources::StageKey;
use super::stage::{self, Attachments, Form, PixelMode, RecordLayout};
use crate::pipeline::{DrawStage, Linked, PerStage};
use crate::settings::Batching;
use crate::{Result, ir};

/// A span kernel saves each quad a few dozen instructions, which a larger shader does not notice.
const LARGEST_SPAN_KERNEL: usize = 600;
/// The quads in spans after which compiling their kernel is likely to pay.
const QUADS_BEFORE_SPANS: usize = 4096;

/// Everything but the pipeline that its code is specialised on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ProgramKey {
    pub stages: PerStage<StageKey>,
    pub attachments: Attachments,
    pub counts: bool,
    pub tuning: Tuning,
}

/// A program before it is compiled.
struct Draft {
    vertex: Schedule,
    geometry: Option<Schedule>,
    pixel: Option<Schedule>,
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
    pub vertex: Kernel<VertexCall>,
    pub geometry: Option<Kernel<GeometryCall>>,
    pub pixel: Option<Kernel<PixelCall>>,
    key: ProgramKey,
    /// For all spans, and for flat ones.
    spans: [LateKernel; 2],
}

/// A kernel that is only compiled once it has been wanted enough.
#[derive(Default)]
struct LateKernel {
    kernel: OnceLock<Option<Kernel<PixelCall>>>,
    quads: AtomicUsize,
}

impl Draft {
    fn new(pipeline: &Linked, key: &ProgramKey) -> Self {
        let ProgramKey { stages, attachments, counts, tuning } = key;
        let mode = PixelMode::new(pipeline, *attachments, *counts);
        let is_affine = mode.needs_kernel() && stage::has_constant_w(pipeline, &stages.vertex);
        let pixel = mode
            .needs_kernel()
            .then(|| stage::pixel_graph(pipeline, &mode, &stages.pixel, is_affine, Form::Quads));
        let (used, needs_coverage) = pixel.as_ref().map(|pixel| pixel.needs()).unwrap_or_default();
        let layout = RecordLayout::new(pipeline, &used);
        let pixel = pixel.and_then(|pixel| pixel.finish(&layout));

        let for_geometry = RecordLayout::for_geometry(pipeline);
        let geometry = pipeline.geometry.as_ref().and_then(|shader| {
            let ir::Stage::Geometry(declared) = shader.module().stage else { return None };
            Some(stage::geometry_graph(shader, declared, &stages.geometry, &layout))
        });
        let vertex = stage::vertex_graph(
            pipeline,
            &stages.vertex,
            if geometry.is_some() { &for_geometry } else { &layout },
        );
        let may_have_spans = !mode.per_sample
            && !tuning.is_ordered
            && pixel.as_ref().is_some_and(|graph| graph.size() <= LARGEST_SPAN_KERNEL);
        let geometry_stride = for_geometry.stride();
        Self {
            vertex: tuning.schedule(vertex),
            geometry: geometry.map(|graph| tuning.schedule(graph)),
            pixel: pixel.map(|graph| tuning.schedule(graph)),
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

fn label(pipeline: &Linked, stage: DrawStage) -> Label<'_> {
    let kind = match stage {
        DrawStage::Vertex => "vertex",
        DrawStage::Geometry => "geometry",
        DrawStage::Pixel => "pixel",
    };
    Label { kind, shader: pipeline.stages()[stage].map_or("null", |shader| shader.name()) }
}

fn span_label(pipeline: &Linked) -> Label<'_> {
    Label { kind: "spans", ..label(pipeline, DrawStage::Pixel) }
}

impl Program {
    /// Compiles on the threads of the current rayon pool.
    pub fn compile(pipeline: &Linked, key: &ProgramKey) -> Result<Self> {
        let Draft { vertex, geometry, pixel, interface } = Draft::new(pipeline, key);
        let cpu = key.tuning.cpu;
        let (pixel, (vertex, geometry)) = rayon::join(
            || pixel.map(|pixel| label(pipeline, DrawStage::Pixel).compile(&pixel, cpu)),
            || {
                let geometry =
                    geometry.map(|it| label(pipeline, DrawStage::Geometry).compile(&it, cpu));
                (label(pipeline, DrawStage::Vertex).compile(&vertex, cpu), geometry)
            },
        );
        Ok(Self {
            interface,
            vertex: vertex?,
            geometry: geometry.transpose()?,
            pixel: pixel.transpose()?,
            key: key.clone(),
            spans: Default::default(),
        })
    }

    /// The text of the kernels that [`Self::compile`] would make.
    pub fn list(pipeline: &Linked, key: &ProgramKey, notation: Notation) -> Result<String> {
        let Draft { vertex, geometry, pixel, interface } = Draft::new(pipeline, key);
        let kernels = [
            (label(pipeline, DrawStage::Vertex), Some(vertex)),
            (label(pipeline, DrawStage::Geometry), geometry),
            (label(pipeline, DrawStage::Pixel), pixel),
            (span_label(pipeline), interface.span_schedule(pipeline, key, Form::Spans)),
        ];
        let list = |(label, schedule): (Label, Option<Schedule>)| {
            Some(label.list(&schedule?, key.tuning.cpu, notation))
        };
        kernels.into_iter().filter_map(list).collect()
    }

    pub fn may_have_spans(&self) -> bool {
        self.interface.may_have_spans
    }

    /// The span kernel, to run on so many spans. The one thread that asks at the right time
    /// compiles it, while the others go on without.
    pub fn span_kernel(
        &self,
        pipeline: &Linked,
        spans: usize,
        is_flat: bool,
    ) -> Option<&Kernel<PixelCall>> {
        let LateKernel { kernel, quads } = &self.spans[usize::from(is_flat)];
        if kernel.get().is_none() {
            let before = quads.fetch_add(spans * SPAN, Ordering::Relaxed);
            // Fixed batching is for tests, which should reach every kernel.
            let threshold = if self.key.tuning.batching.is_some() { 0 } else { QUADS_BEFORE_SPANS };
            if (before..before + spans * SPAN).contains(&threshold) {
                let form = if is_flat { Form::FlatSpans } else { Form::Spans };
                let schedule = self.interface.span_schedule(pipeline, &self.key, form);
                kernel.get_or_init(|| {
                    span_label(pipeline).compile(&schedule?, self.key.tuning.cpu).ok()
                });
            }
        }
        kernel.get()?.as_ref()
    }
}

impl Interface {
    fn span_schedule(&self, pipeline: &Linked, key: &ProgramKey, form: Form) -> Option<Schedule> {
        let graph =
            || stage::pixel_graph(pipeline, &self.mode, &key.stages.pixel, self.is_affine, form);
        let batching = Batching { quads: SPAN as u8, is_paired: key.tuning.is_paired() };
        Some(Schedule::new(self.may_have_spans.then(graph)?.finish(&self.layout)?, batching))
    }
}
