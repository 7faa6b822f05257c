//! Turns the events of a replayed pass into its trace.

use std::collections::{BTreeMap, VecDeque};
use std::mem::take;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::sources::{Sources, excerpt};
use super::steps::Steps;
use super::{Invocation, Line, Named, Nan, PassTrace, Primitive, Rejection, Target, Test};
use super::{Texel, Trace, Value};
use crate::command::{Layout, Recorded};
use crate::ir::{Module, Port, Scalar, Type};
use crate::reference::{Event, Texels, Touch, Vector, mean};
use crate::{Format, Pass};

/// The most that a pass's primitives may weigh, in steps. The earliest make room for the rest.
const MOST_WEIGHT: usize = 100_000;
/// What a primitive weighs without its steps.
const PRIMITIVE_WEIGHT: usize = 20;

pub struct Recorder<'a> {
    pass: &'a Pass,
    iterations: u32,
    sources: FxHashMap<*const Module, Sources>,
    current: Current,
    primitives: VecDeque<Primitive>,
    weight: usize,
    omitted: u64,
    /// For each layer that has been seen, its texels at the start and now.
    layers: BTreeMap<u32, [Texels; 2]>,
    first_nan: Option<Nan>,
}

/// What is known of the primitive that is being drawn.
#[derive(Default)]
struct Current {
    /// Each test that failed, with its samples.
    failures: Vec<(Test, u32)>,
    depths: BTreeMap<u32, f32>,
    invocations: Vec<Invocation>,
    /// Those of the last invocation, while it runs.
    steps: Option<Steps>,
    nan: Option<(Option<Line>, String)>,
}

impl<'a> Recorder<'a> {
    pub fn new(pass: &'a Pass, iterations: u32) -> Self {
        let (sources, current, primitives, layers) = Default::default();
        Self {
            pass,
            iterations,
            sources,
            current,
            primitives,
            weight: 0,
            omitted: 0,
            layers,
            first_nan: None,
        }
    }

    /// Takes the first layer's texels, before any draw.
    pub fn start(&mut self, texels: Texels) {
        self.layers.insert(0, [texels.clone(), texels]);
    }

    /// Takes an event of the draw with this number.
    pub fn note(&mut self, draw: usize, event: Event) {
        let pass = self.pass;
        match (event, &pass.draws[draw].pipeline.pixel) {
            (Event::Rejected(_, 0), _) => {}
            (Event::Rejected(test, samples), shader) => {
                match self.current.failures.iter_mut().find(|(known, _)| *known == test) {
                    Some((_, known)) => *known |= samples,
                    None => self.current.failures.push((test, samples)),
                }
                if let (Test::Discard, Some(shader)) = (test, shader) {
                    self.end_invocation(shader.shared_module(), &[]);
                }
            }
            (Event::Testing { sample, depth }, _) => _ = self.current.depths.insert(sample, depth),
            (Event::Drawn(touch), _) => self.end_primitive(draw, touch),
            (event, Some(shader)) => self.note_shading(shader.shared_module(), event),
            (_, None) => {}
        }
    }

    fn note_shading(&mut self, module: &Arc<Module>, event: Event) {
        match (event, &mut self.current.steps) {
            (Event::Invoked { sample, inputs }, steps) => {
                *steps = Some(Steps::new(self.iterations));
                let (inputs, (steps, outputs)) =
                    (named(&module.inputs, &inputs), Default::default());
                let invocation = Invocation { sample, inputs, steps, omitted_steps: 0, outputs };
                self.current.invocations.push(invocation);
            }
            (Event::Before(statement, scope), Some(steps)) => {
                steps.before(module, statement, scope)
            }
            (Event::After(statement, scope), Some(steps)) => steps.after(module, statement, scope),
            (Event::Iteration, Some(steps)) => steps.iterate(),
            (Event::Shaded(outputs), _) => self.end_invocation(module, outputs),
            _ => {}
        }
    }

    fn end_invocation(&mut self, module: &Arc<Module>, outputs: &[Vector]) {
        let Current { steps, invocations, nan, .. } = &mut self.current;
        let Some((steps, invocation)) = steps.take().zip(invocations.last_mut()) else { return };
        let sources =
            self.sources.entry(Arc::as_ptr(module)).or_insert_with(|| Sources::new(module));
        let first_nan;
        (invocation.steps, invocation.omitted_steps, first_nan) = steps.finish(sources);
        invocation.outputs = named(&module.outputs, outputs);
        *nan = nan
            .take()
            .or(first_nan.map(|(at, cause)| ((at.line > 0).then(|| sources.line(at)), cause)));
    }

    fn end_primitive(&mut self, number: usize, touch: Touch) {
        let Current { mut failures, depths, invocations, nan, .. } = take(&mut self.current);
        let (draw, Touch { instance, id, layer, is_front, coverage, .. }) =
            (&self.pass.draws[number], &touch);
        let targets = Attachments(&self.pass.layout).describe(*layer, &touch.before, &touch.after);
        if self.first_nan.is_none()
            && let Some((line, cause)) = nan.or_else(|| Some((None, merged_nan(&targets)?)))
        {
            let (instance, primitive) = (*instance, *id);
            self.first_nan = Some(Nan { pass: 0, draw: number, instance, primitive, line, cause });
        }
        failures.sort_by_key(|&(test, _)| test as u8);
        let reject = |&(test, samples): &(Test, u32)| {
            let sample = samples.trailing_zeros();
            let facts = Facts { draw, is_front: *is_front, targets: &targets, sample };
            Rejection { test, samples, reason: facts.reason(test, depths.get(&sample).copied()) }
        };
        let position = |&bits: &Vector| Value::new(Scalar::F32.vector(4), bits);
        self.push(Primitive {
            draw: number,
            instance: *instance,
            id: *id,
            shaders: draw
                .pipeline
                .stages()
                .into_iter()
                .flatten()
                .map(|it| excerpt(it.name()))
                .collect(),
            is_front: *is_front,
            positions: touch.positions.iter().map(position).collect(),
            coverage: *coverage,
            rejections: failures.iter().map(reject).collect(),
            drawn: failures.iter().fold(*coverage, |left, (_, samples)| left & !samples),
            invocations,
            targets,
        });
        self.layers.entry(touch.layer).or_insert([touch.before, Texels::new()])[1] = touch.after;
    }

    fn push(&mut self, primitive: Primitive) {
        let weight = |primitive: &Primitive| {
            PRIMITIVE_WEIGHT + primitive.invocations.iter().map(|it| it.steps.len()).sum::<usize>()
        };
        self.weight += weight(&primitive);
        while self.weight > MOST_WEIGHT
            && let Some(earliest) = self.primitives.pop_front()
        {
            self.weight -= weight(&earliest);
            self.omitted += 1;
        }
        self.primitives.push_back(primitive);
    }

    pub fn finish(self, pixel: [u32; 2]) -> Trace {
        let layout = &self.pass.layout;
        let of_layer = |(&layer, [before, after]): (&u32, &[Texels; 2])| {
            let mut targets = Attachments(layout).describe(layer, before, after);
            for ((target, attached), texels) in targets.iter_mut().zip(layout.targets()).zip(after)
            {
                let format = target.format;
                target.resolved =
                    attached.resolve.map(|_| Texel::new(format, mean(format, texels)));
            }
            targets
        };
        let pass = PassTrace {
            is_traced: true,
            targets: self.layers.iter().flat_map(of_layer).collect(),
            primitives: self.primitives.into(),
            omitted_primitives: self.omitted,
            ..PassTrace::untraced(self.pass)
        };
        Trace { pixel, passes: vec![pass], first_nan: self.first_nan }
    }
}

fn named(ports: &[Port], values: &[Vector]) -> Vec<Named> {
    let name = |(port, &bits): (&Port, _)| Named {
        name: excerpt(&port.name),
        value: Value::new(port.ty, bits),
    };
    ports.iter().zip(values).map(name).collect()
}

/// Describes a NaN that was not in a target before.
fn merged_nan(targets: &[Target]) -> Option<String> {
    targets.iter().find_map(|Target { attachment, before, after, .. }| {
        let mut pairs = before.iter().zip(after).map(|(before, after)| (before.value, after.value));
        let (before, after) = pairs.find(|(before, after)| after.has_nan() && !before.has_nan())?;
        Some(format!("merging into {before} in {attachment} gave {after}"))
    })
}

/// A pass's attachments.
pub struct Attachments<'a>(pub &'a Layout);

impl Attachments<'_> {
    /// One layer of each, in the order of [`Layout::targets`].
    pub fn describe(&self, layer: u32, before: &Texels, after: &Texels) -> Vec<Target> {
        let Layout { colors, depth, stencil, .. } = self.0;
        let colors =
            colors.iter().enumerate().map(|(slot, color)| (format!("color {slot}"), color));
        let all = colors.chain([("depth".into(), depth), ("stencil".into(), stencil)]);
        let present =
            all.filter_map(|(name, target)| Some((name, target.as_ref()?.surface.format)));
        let describe = |(number, (attachment, format)): (usize, (String, Format))| {
            let [before, after] = [before, after]
                .map(|texels| texels[number].iter().map(|&it| Texel::new(format, it)).collect());
            Target { attachment, texture: None, format, layer, before, after, resolved: None }
        };
        present.enumerate().map(describe).collect()
    }
}

/// What explains the failure of one sample.
struct Facts<'a> {
    draw: &'a Recorded,
    is_front: bool,
    targets: &'a [Target],
    sample: u32,
}

impl Facts<'_> {
    fn stored(&self, attachment: &str) -> Option<Value> {
        let target = self.targets.iter().find(|target| target.attachment == attachment)?;
        Some(target.before[self.sample as usize].value)
    }

    fn reason(&self, test: Test, depth: Option<f32>) -> String {
        let state = &self.draw.pipeline.state;
        match test {
            Test::CullDistance => "a cull distance is negative at every vertex".into(),
            Test::ClipDistance => "a clip distance is negative here".into(),
            Test::DepthClip => "it is before the near plane or beyond the far one".into(),
            Test::Cull => format!("{} faces are culled", state.cull),
            Test::Viewport => "the pixel is outside the viewport".into(),
            Test::Scissor => "the pixel is outside the scissor".into(),
            Test::SampleMask => format!("the mask is {:#b}", state.sample_mask),
            Test::Discard => "the shader discarded it".into(),
            Test::CoverageOutput => "the shader's coverage leaves it out".into(),
            Test::AlphaToCoverage => "its alpha is too low".into(),
            Test::Stencil => self.stencil_reason().unwrap_or_default(),
            Test::Depth => self.depth_reason(depth).unwrap_or_default(),
        }
    }

    fn stencil_reason(&self) -> Option<String> {
        let side = usize::from(!self.is_front);
        let stencil = self.draw.pipeline.state.stencil_sides()?[side];
        let stored = self.stored("stencil")?;
        Some(format!(
            "the reference {} fails `{}` against {stored}, under the mask {:#04x}",
            self.draw.stencil_references[side], stencil.face.compare, stencil.read_mask
        ))
    }

    fn depth_reason(&self, depth: Option<f32>) -> Option<String> {
        let (test, stored) = (self.draw.pipeline.state.depth?, self.stored("depth")?);
        let depth = Value::new(Type::F32, [depth?.to_bits(); 4]);
        Some(format!("{depth} fails `{}` against {stored}", test.compare))
    }
}
