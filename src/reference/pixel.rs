//! The pixel stage: which invocations run, what they read, and which samples they reach.

use std::array::from_fn;

use quadrille_ir::{Binding, InputId, Module, Site, SystemValue};

use super::canvas::{Address, Band};
use super::coverage::{Quad, all_samples, for_each_quad};
use super::float::Float;
use super::interpolation::{Figure, Linkage};
use super::interpreter::{Host, Interpreter, Spot, lanes, mask_of};
use super::probe::{Event, Probe, Test, tell};
use super::vertex::gather;
use super::{Vector, merger};
use crate::command::{Job, Recorded, Rect};
use crate::constants::sample_offsets;
use crate::{Result, Shader, Statistics};

/// Draws figures into some whole quads of one band.
pub fn draw(
    job: &Job,
    draw: &Recorded,
    linkage: &Linkage,
    figures: &[Figure],
    bounds: Rect,
    band: &mut Band,
    probe: Option<Probe>,
) -> Result<Statistics> {
    let samples = job.layout.samples;
    let size = [job.layout.width, job.layout.height];
    let mask = draw.pipeline.state.sample_mask & all_samples(samples);
    let (mut shader, mut counts) = (None, Statistics::default());
    for figure in figures {
        for_each_quad(figure, figure.region.scissor.within(bounds), samples, |quad| {
            job.poll()?;
            let mut run =
                Run { draw, linkage, figure, quad, size, samples, mask, sample: None, probe };
            let covered = quad.coverage.map(|coverage| coverage & mask);
            let Some(pixel) = &draw.pipeline.pixel else {
                run.test_early(band, covered, &mut counts);
                return Ok(());
            };
            let shader = match &mut shader {
                Some(shader) => shader,
                none => none.insert(PixelShader::new(job, draw, pixel, probe)?),
            };
            if !pixel.facts().per_sample {
                return shader.run(run, covered, band, &mut counts);
            }
            (0..samples).try_for_each(|sample| {
                run.sample = Some(sample);
                shader.run(run, covered.map(|covered| covered & 1 << sample), band, &mut counts)
            })
        })?;
    }
    Ok(counts)
}

struct PixelShader<'a> {
    interpreter: Interpreter<'a>,
    module: &'a Module,
    /// Whether the depth and stencil tests come first: by force, or since nobody can tell.
    tests_early: bool,
}

impl<'a> PixelShader<'a> {
    fn new(
        job: &'a Job,
        draw: &'a Recorded,
        shader: &'a Shader,
        probe: Option<Probe<'a>>,
    ) -> Result<Self> {
        let (module, facts) = (shader.module(), shader.facts());
        let affects_tests = facts.discards
            || facts.depth_output.is_some()
            || facts.writes_coverage
            || facts.must_run()
            || draw.pipeline.state.alpha_to_coverage;
        let interpreter = Interpreter::new(job, shader, &draw.bindings.pixel)?.probed(probe);
        Ok(Self { interpreter, module, tests_early: module.early_tests || !affects_tests })
    }

    /// Shades a quad for the samples in `live`, and merges its outputs.
    fn run(
        &mut self,
        mut run: Run,
        mut live: [u32; 4],
        band: &mut Band,
        counts: &mut Statistics,
    ) -> Result<()> {
        if self.tests_early {
            live = run.test_early(band, live, counts);
        }
        let invoked = mask_of(|lane| live[lane] != 0);
        if invoked == 0 {
            return Ok(());
        }
        counts.pixel_invocations += u64::from(invoked.count_ones());
        for lane in lanes(invoked) {
            tell(run.probe, lane, || Event::Invoked {
                sample: run.sample,
                inputs: run.inputs(self.module, lane),
            });
        }
        let alive = self.interpreter.run(&mut run, invoked)?;
        for lane in lanes(invoked & !alive) {
            tell(run.probe, lane, || Event::Rejected(Test::Discard, live[lane]));
        }
        for lane in lanes(alive) {
            let outputs = self.interpreter.outputs(lane);
            tell(run.probe, lane, || Event::Shaded(&outputs));
            let colors =
                run.draw.pipeline.colors.map(|color| Some(gather(&color?.sources, &outputs)));
            let coverage = self.output(&outputs, SystemValue::Coverage).unwrap_or(!0);
            let mut kept = run.keep(lane, live[lane], coverage, Test::CoverageOutput);
            if run.draw.pipeline.state.alpha_to_coverage {
                let alpha = Float::from_bits(colors[0].unwrap_or_default()[3]);
                let count = (alpha.saturate() * run.samples as f32 + 0.5).get() as u32;
                kept = run.keep(lane, kept, all_samples(count), Test::AlphaToCoverage);
            }
            if !self.tests_early {
                kept = run.test(band, lane, kept, self.depth(&run, lane, &outputs), counts);
            }
            for sample in samples_in(kept) {
                merger::write_colors(run.draw, band, run.address(lane, sample), &colors);
            }
        }
        Ok(())
    }

    fn output(&self, outputs: &[Vector], value: SystemValue) -> Option<u32> {
        let mut ports = self.module.outputs.iter();
        ports.position(|port| port.binding == Binding::System(value)).map(|port| outputs[port][0])
    }

    /// The depth that replaces the interpolated one, if the shader has such an output.
    fn depth(&self, run: &Run, lane: usize, outputs: &[Vector]) -> Option<Float> {
        let output = |value| self.output(outputs, value).map(Float::from_bits);
        let own =
            || run.figure.depth(run.point(lane, run.sample.map_or(Spot::Centroid, Spot::Sample)));
        output(SystemValue::Depth)
            .or_else(|| Some(output(SystemValue::DepthGreaterEqual)?.greater(own())))
            .or_else(|| Some(output(SystemValue::DepthLessEqual)?.lesser(own())))
    }
}

/// One run of the pixel shader on a quad.
#[derive(Clone, Copy)]
struct Run<'a> {
    draw: &'a Recorded,
    linkage: &'a Linkage<'a>,
    figure: &'a Figure,
    quad: &'a Quad,
    /// Of the targets.
    size: [u32; 2],
    samples: u32,
    /// The sample mask, without bits for samples that do not exist.
    mask: u32,
    /// The sample being shaded, at sample frequency.
    sample: Option<u32>,
    probe: Option<Probe<'a>>,
}

impl Run<'_> {
    fn address(&self, lane: usize, sample: u32) -> Address {
        Address { pixel: self.quad.pixel(lane), plane: self.figure.layer * self.samples + sample }
    }

    fn inputs(&self, module: &Module, lane: usize) -> Vec<Vector> {
        (0..module.inputs.len() as u32).map(|id| self.input(lane, InputId(id), 0)).collect()
    }

    /// Those of a pixel's `live` samples that are in the `mask` of a test.
    fn keep(&self, lane: usize, live: u32, mask: u32, test: Test) -> u32 {
        tell(self.probe, lane, || Event::Rejected(test, live & !mask));
        live & mask
    }

    fn test_early(&self, band: &mut Band, live: [u32; 4], counts: &mut Statistics) -> [u32; 4] {
        from_fn(|lane| self.test(band, lane, live[lane], None, counts))
    }

    /// Runs the depth and stencil tests on some samples of a pixel, and gives those that pass.
    fn test(
        &self,
        band: &mut Band,
        lane: usize,
        live: u32,
        depth: Option<Float>,
        counts: &mut Statistics,
    ) -> u32 {
        let passing = samples_in(live).filter(|&sample| {
            let own = || self.figure.depth(self.point(lane, Spot::Sample(sample)));
            let (address, depth) = (self.address(lane, sample), depth.unwrap_or_else(own));
            tell(self.probe, lane, || Event::Testing { sample, depth: depth.get() });
            let failed = merger::test(self.draw, self.figure, band, address, depth);
            failed
                .inspect(|&test| tell(self.probe, lane, || Event::Rejected(test, 1 << sample)))
                .is_none()
        });
        let passed: u32 = passing.map(|sample| 1 << sample).sum();
        counts.samples_passed += u64::from(passed.count_ones());
        passed
    }

    fn point(&self, lane: usize, spot: Spot) -> [i32; 2] {
        let of_sample = |sample: u32| sample_offsets(self.samples).get(sample as usize).copied();
        let offset = match spot {
            Spot::Offset(offset) => Some(offset),
            Spot::Sample(sample) => of_sample(sample),
            Spot::Centroid => self.centroid(self.quad.coverage[lane]).and_then(of_sample),
        };
        self.quad.point(lane, offset.unwrap_or([0; 2]))
    }

    /// The sample that stands for a pixel's centroid, or `None` for its centre.
    fn centroid(&self, coverage: u32) -> Option<u32> {
        let all = all_samples(self.samples);
        let candidates = match coverage & self.mask {
            _ if coverage == all => 0,
            0 if self.mask == all => 0,
            0 => self.mask,
            covered => covered,
        };
        samples_in(candidates).next()
    }
}

impl Host for Run<'_> {
    fn input(&self, lane: usize, input: InputId, _: u32) -> Vector {
        let pipeline = &self.draw.pipeline;
        let Some(port) = pipeline.pixel.as_ref().map(|pixel| &pixel.module()[input]) else {
            unreachable!("the NULL shader has no inputs")
        };
        let sample = self.sample.unwrap_or(0);
        let spot = match port.interpolation.site {
            Site::Center => Spot::Offset([0; 2]),
            Site::Centroid => Spot::Centroid,
            Site::Sample => Spot::Sample(sample),
        };
        let Binding::System(value) = port.binding else { return self.evaluate(lane, input, spot) };
        let scalar = match value {
            SystemValue::Position => return self.figure.position(self.point(lane, spot)),
            SystemValue::FrontFace if self.figure.is_front => !0,
            SystemValue::FrontFace => 0,
            SystemValue::SampleIndex => sample,
            SystemValue::Coverage => self.quad.coverage[lane] & self.mask,
            SystemValue::PrimitiveId if pipeline.geometry.is_none() => self.figure.primitive_id,
            SystemValue::ViewIndex => self.draw.view.unwrap_or(0),
            SystemValue::TargetSize => return [self.size[0], self.size[1], 0, 0],
            SystemValue::PointCoordinate if pipeline.draws_points() => {
                return self.figure.point_coordinate(self.point(lane, spot));
            }
            _ => return self.evaluate(lane, input, spot),
        };
        [scalar, 0, 0, 0]
    }

    fn samples(&self) -> u32 {
        self.samples
    }

    fn evaluate(&self, lane: usize, input: InputId, spot: Spot) -> Vector {
        self.linkage.interpolate(self.figure, input, self.point(lane, spot))
    }
}

fn samples_in(mask: u32) -> impl Iterator<Item = u32> {
    (0..u32::BITS - mask.leading_zeros()).filter(move |sample| mask >> sample & 1 == 1)
}
