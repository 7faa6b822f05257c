//! The pixel kernel: for each quad of a list it interpolates, tests, shades and merges.

use std::array::from_fn;

use super::interpolate::Fragment;
use super::merge::{Sample, write_color};
use super::record::{Component, RecordLayout, output, system_output};
use super::{PixelMode, Tests, depth_stencil};
use crate::Shader;
use crate::ir::SystemValue;
use crate::jit::abi::{MAX_BATCH, Quad, Site, field};
use crate::jit::format::to_unorm;
use crate::jit::graph::{Graph, Memory, Node};
use crate::jit::lanes::{Code, Float, Int, Mask, Scalar, Vector};
use crate::jit::resources::{Resources, StageKey};
use crate::jit::shader::{self, Finished, Plan};
use crate::pipeline::Linked;

/// What a kernel's list holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// Any quads of any triangles.
    Quads,
    /// Short rows of live quads of one triangle, which need no masks and share much work.
    Spans,
    /// The spans of a single triangle whose varyings are the same everywhere, as in a plain panel.
    /// Whatever is computed from them leaves the loop.
    FlatSpans,
}

/// A pixel kernel that does not yet know where its varyings are.
pub struct PixelGraph {
    graph: Graph,
    planes: Vec<(Component, [Node; 3])>,
    /// The loads of the quads' coverage.
    coverage: Option<Node>,
}

impl PixelGraph {
    /// The components of the inputs that its results depend on, and whether they depend on
    /// [`Quad::covered`].
    pub fn needs(&self) -> (Vec<Component>, bool) {
        let live = self.graph.liveness();
        let used = self.planes.iter().filter(|(_, loads)| live[loads[0].index()]);
        (
            used.map(|&(component, _)| component).collect(),
            self.coverage.is_some_and(|load| live[load.index()]),
        )
    }

    /// Gives nothing if the layout lacks a varying that it needs.
    pub fn finish(mut self, layout: &RecordLayout) -> Option<Graph> {
        let live = self.graph.liveness();
        for (component, loads) in
            self.planes.into_iter().filter(|(_, loads)| live[loads[0].index()])
        {
            let offset = layout.plane_offset(component)? as i32;
            (0..).zip(loads).for_each(|(term, load)| self.graph.relocate(load, offset + 16 * term));
        }
        Some(self.graph)
    }
}

struct Kernel<'c, 'a> {
    mode: &'a PixelMode,
    fragment: Fragment<'c, 'a>,
    samples: Vec<Sample<'c>>,
    coverage: Option<Scalar<'c>>,
}

pub fn pixel_graph(
    pipeline: &Linked,
    mode: &PixelMode,
    key: &StageKey,
    is_affine: bool,
    form: Form,
) -> PixelGraph {
    Plan::settle(|plan| {
        let (code, mut next_plan) = (Code::new(key.has_lane_shifts), plan.clone());
        let (mut planes, mut coverage) = (Vec::new(), None);
        let step = if form == Form::Quads { code.batch_width() } else { code.scalar(1) };
        code.repeat(field!(code.call(), Common.count).u64(), step, |first| {
            let mut kernel = Kernel::new(&code, pipeline, mode, is_affine, form, first);
            next_plan = kernel.run(key, plan);
            let nodes = |(component, loads): (Component, [Float; 3])| {
                (component, loads.map(|load| load.raw().node))
            };
            planes = kernel.fragment.planes.take().into_iter().map(nodes).collect();
            coverage = kernel.coverage.map(Scalar::node);
        });
        (PixelGraph { graph: code.finish(), planes, coverage }, next_plan)
    })
}

impl<'c, 'a> Kernel<'c, 'a> {
    fn new(
        code: &'c Code,
        pipeline: &'a Linked,
        mode: &'a PixelMode,
        is_affine: bool,
        form: Form,
        first: Scalar<'c>,
    ) -> Self {
        let (call, count, is_span) = (code.call(), mode.attachments.samples, form != Form::Quads);
        let stride = if is_span { size_of::<Site>() } else { size_of::<Quad>() };
        let batch = field!(call, PixelCall.quads).follow().indexed(first, stride).without_index();
        let (quad, along) = match form {
            Form::Quads => (batch.indexed(code.quad_number(), size_of::<Quad>()), code.scalar(0)),
            Form::Spans | Form::FlatSpans => (batch, code.quad_number()),
        };
        let centre = |axis: usize, pixel: Scalar<'c>| {
            field!(call, PixelCall.centres).at(8 * axis).follow().indexed(pixel, 8)
        };
        let x = centre(0, field!(quad, Site.place.x).u8()).indexed(along, 16).vector();
        let y = centre(1, field!(quad, Site.place.y).u8()).vector();

        let mask = |bits: Scalar<'c>, sample: u32| match form {
            Form::Quads if count == 1 => code.expand_bits(bits),
            Form::Quads => code.expand_bits(bits >> i64::from(4 * sample) & 15),
            Form::Spans | Form::FlatSpans => code.mask(true),
        };
        let (live, covered) = (field!(quad, Quad.live).u64(), field!(quad, Quad.covered).u64());
        let first_quad = field!(call, PixelCall.quads).follow();
        let is_flat = form == Form::FlatSpans;
        let fragment = Fragment {
            is_flat,
            code,
            pipeline,
            samples: count,
            is_affine,
            triangle: field!(call, PixelCall.triangles)
                .follow()
                .indexed(field!(if is_flat { first_quad } else { quad }, Site.triangle).u32(), 1)
                .without_index(),
            centre: [x, y],
            covered: (0..count).map(|sample| mask(covered, sample)).collect(),
            sample: (mode.per_sample && count > 1).then(|| live >> 8),
            planes: Default::default(),
        };
        let position = (field!(quad, Site.place.index).u16() + along) * i64::from(count);
        let memory = if is_span { Memory::Private } else { Memory::Shared };
        let samples = match fragment.sample {
            Some(sample) => vec![Sample {
                number: fragment.sample_index(),
                position: (position + sample, 0),
                memory,
                live: mask(live, 0),
            }],
            None => (0..count)
                .map(|sample| Sample {
                    number: code.int(sample),
                    position: (position, sample as usize),
                    memory,
                    live: mask(live, sample),
                })
                .collect(),
        };
        Self { mode, fragment, samples, coverage: (!is_span).then_some(covered) }
    }

    /// The pixels with any live sample.
    fn live(&self) -> Mask<'c> {
        self.samples.iter().fold(self.fragment.code.mask(false), |any, sample| any | sample.live)
    }

    /// Adds some lanes to one of [`PixelCall::counters`](crate::jit::abi::PixelCall::counters).
    fn count(&self, counter: usize, lanes: Mask<'c>) {
        if self.mode.counts {
            let code = self.fragment.code;
            let counters = field!(code.call(), PixelCall.counters).follow().memory(Memory::Private);
            let place = counters.indexed(code.quad_number(), 16).at(16 * MAX_BATCH * counter);
            place.store(place.vector::<Int>() - lanes.bits());
        }
    }

    fn test(&mut self, depth: Option<Float<'c>>) {
        for at in 0..self.samples.len() {
            self.samples[at].live =
                depth_stencil::test(self.mode, &self.fragment, &self.samples[at], depth);
            self.count(0, self.samples[at].live);
        }
    }

    /// Runs `body` unless no sample of the batch is live, where that may well be so.
    fn while_live(&mut self, may_be_dead: bool, body: impl FnOnce(&mut Self)) {
        let guard = may_be_dead.then(|| self.fragment.code.begin_guard(self.live().any()));
        body(self);
        guard.into_iter().for_each(|guard| drop(guard.end(&[])));
    }

    fn run(&mut self, key: &StageKey, plan: &Plan) -> Plan {
        let (tests, mut next_plan) = (self.mode.tests, plan.clone());
        if tests == Tests::Early {
            self.test(None);
        }
        let Some(shader) = &self.fragment.pipeline.pixel else { return next_plan };
        self.count(1, self.live());
        self.while_live(tests == Tests::Early, |this| {
            let resources = Resources::new(this.fragment.code, shader, key);
            let finished = shader::lower(&resources, &this.fragment, this.live(), plan);
            this.drop_samples(shader, &finished);
            if tests == Tests::Late {
                this.test(this.depth(shader, &finished));
            }
            this.while_live(tests == Tests::Late, |this| this.merge(&finished));
            next_plan = finished.plan;
        });
        next_plan
    }

    fn system_output(
        &self,
        shader: &Shader,
        finished: &Finished<'c>,
        value: SystemValue,
    ) -> Option<Int<'c>> {
        let source = system_output(shader.module(), value).next()?;
        Some(output(self.fragment.code, &finished.outputs, Some(source)))
    }

    fn color(&self, finished: &Finished<'c>, register: usize) -> [Int<'c>; 4] {
        let sources =
            self.fragment.pipeline.colors[register].map(|color| color.sources).unwrap_or_default();
        from_fn(|channel| output(self.fragment.code, &finished.outputs, sources[channel]))
    }

    /// Applies discard, the coverage output and alpha to coverage.
    fn drop_samples(&mut self, shader: &Shader, finished: &Finished<'c>) {
        let coverage = self.system_output(shader, finished, SystemValue::Coverage);
        let by_alpha = self.fragment.pipeline.state.alpha_to_coverage;
        let opaque = by_alpha
            .then(|| to_unorm(self.color(finished, 0)[3].as_float(), self.fragment.samples));
        for sample in &mut self.samples {
            let is_listed = coverage.map(|bits| {
                crate::jit::integer::shift_left(bits, sample.number ^ 31).is_negative()
            });
            let is_opaque = opaque.map(|count| sample.number.lt(count));
            let is_alive = shader.facts().discards.then_some(finished.alive);
            sample.live = [is_listed, is_opaque, is_alive]
                .into_iter()
                .flatten()
                .fold(sample.live, |live, kept| live & kept);
        }
    }

    fn depth(&self, shader: &Shader, finished: &Finished<'c>) -> Option<Float<'c>> {
        let kind = shader.facts().depth_output?;
        let depth = self.system_output(shader, finished, kind)?.as_float();
        let fragment = &self.fragment;
        let own = fragment.depth(if self.mode.per_sample {
            fragment.of_sample(fragment.sample_index())
        } else {
            fragment.centroid()
        });
        Some(match kind {
            SystemValue::DepthGreaterEqual => depth.greater(own),
            SystemValue::DepthLessEqual => depth.lesser(own),
            _ => depth,
        })
    }

    fn merge(&self, finished: &Finished<'c>) {
        for (slot, format) in self.mode.written.into_iter().enumerate() {
            if let Some(format) = format {
                let sources = [slot, 1].map(|register| self.color(finished, register));
                write_color(&self.fragment.pipeline.state, slot, format, sources, &self.samples);
            }
        }
    }
}
