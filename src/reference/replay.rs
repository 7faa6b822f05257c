//! Draws one quad of a pass, and tells a probe what happens at one of its pixels.
//!
//! The pixel stage reports its own tests. Those before it leave no figure to report on, so each
//! primitive is also set up with them turned off, and then with one after another turned on.

use super::canvas::{Address, Band};
use super::coverage::for_each_quad;
use super::interpolation::{Figure, Linkage};
use super::pixel;
use super::probe::{Event, Probe, Test, Texels, Touch};
use super::vertex::{self, Origin, Outputs, Primitive};
use crate::command::{Job, Recorded, Rect};
use crate::geometry::SetUp;
use crate::pipeline::{Linked, State};
use crate::{Cull, Result, Viewport};

/// One pixel of a pass's targets, and the band around it.
pub struct Replay<'a> {
    job: &'a Job<'a>,
    band: Band,
    pixel: [u32; 2],
}

/// A way to set a draw's primitives up.
struct Variant<'a> {
    linkage: Linkage<'a>,
    set_up: SetUp<'a>,
}

impl<'a> Replay<'a> {
    /// Starts a pass at a pixel within its targets.
    pub fn new(job: &'a Job<'a>, pixel: [u32; 2]) -> Result<Self> {
        let mut band = Band::around(job, pixel[1])?;
        band.clear(job.layout);
        Ok(Self { job, band, pixel })
    }

    /// What the targets hold now.
    pub fn texels(&mut self, layer: u32) -> Texels {
        let (pixel, samples) = (self.pixel, self.job.layout.samples);
        let planes = layer * samples..(layer + 1) * samples;
        let addresses = planes.map(|plane| Address { pixel, plane });
        self.band
            .strips()
            .map(|strip| addresses.clone().map(|at| strip.get(at)).collect())
            .collect()
    }

    /// Draws those of a draw's primitives that are `wanted`, which must be all that reach the pixel.
    pub fn draw(
        &mut self,
        draw: &Recorded,
        wanted: &dyn Fn(Origin) -> bool,
        listener: &dyn Fn(Event),
    ) -> Result<()> {
        let pipeline: &Linked = &draw.pipeline;
        if !pipeline.rasterizes() {
            return Ok(());
        }
        let unculled = pipeline.with_state(State { cull: Cull::None, ..pipeline.state });
        let unclipped = pipeline.with_state(State { depth_clip: false, ..unculled.state });
        let linkage = || Linkage::new(pipeline);
        let variants = [
            self.variant(&unclipped, linkage().without_clip_distances().without_cull_distances()),
            self.variant(&unclipped, linkage().without_clip_distances()),
            self.variant(&unclipped, linkage()),
            self.variant(&unculled, linkage()),
            self.variant(pipeline, linkage()),
        ];
        let [x, y] = self.pixel;
        let probe = Probe { lane: (x % 2 + y % 2 * 2) as usize, listener };
        let job = self.job;
        let mut sink = |primitives: &[Primitive], origin| {
            primitives
                .iter()
                .try_for_each(|vertices| self.primitive(draw, &variants, vertices, origin, probe))
        };
        vertex::run(job, draw, wanted, &mut sink).map(drop)
    }

    fn variant<'v>(&self, pipeline: &'v Linked, linkage: Linkage<'v>) -> Variant<'v> {
        let depth_format = self.job.layout.depth.map(|target| target.surface.format);
        Variant { set_up: SetUp::new(pipeline, depth_format, linkage.counts), linkage }
    }

    /// Each of the `variants` has one more test than the one before, and the last has all.
    fn primitive(
        &mut self,
        draw: &Recorded,
        variants: &[Variant; 5],
        vertices: &[&Outputs],
        Origin { instance, id }: Origin,
        probe: Probe,
    ) -> Result<()> {
        let figures = variants.each_ref().map(|Variant { linkage, set_up }| {
            let mut figures = Vec::new();
            linkage.set_up(set_up, draw, self.job.layout, vertices, id, &mut figures);
            figures
        });
        let mut covered = [0; 5];
        for (covered, figures) in covered.iter_mut().zip(&figures) {
            *covered = self.coverage(figures, probe.lane)?;
        }
        let [untested, tested @ ..] = covered;
        // Clipping snaps new corners, which can move an edge outwards.
        let (rasterized, coverage) = (tested[3], untested | tested[3]);
        let Some(figure) = figures.iter().rev().flatten().next().filter(|_| coverage != 0) else {
            return Ok(());
        };

        let (mut left, region) = (coverage, figure.region);
        let all_if = |holds: bool| if holds { !0 } else { 0 };
        let tests = [
            (Test::CullDistance, tested[0] | rasterized),
            (Test::ClipDistance, tested[1] | rasterized),
            (Test::DepthClip, tested[2] | rasterized),
            (Test::Cull, rasterized),
            (Test::Viewport, all_if(self.is_in_viewport(&region.viewport))),
            (Test::Scissor, all_if(self.is_in(region.scissor))),
            (Test::SampleMask, draw.pipeline.state.sample_mask),
        ];
        for (test, kept) in tests {
            (probe.listener)(Event::Rejected(test, left & !kept));
            left &= kept;
        }

        let (layer, is_front, linkage) = (figure.layer, figure.is_front, &variants[4].linkage);
        let (before, quad) = (self.texels(layer), self.quad());
        pixel::draw(self.job, draw, linkage, &figures[4], quad, &mut self.band, Some(probe))?;
        let positions = vertices.iter().map(|outputs| linkage.position(outputs)).collect();
        let after = self.texels(layer);
        let touch = Touch { instance, id, layer, is_front, positions, coverage, before, after };
        (probe.listener)(Event::Drawn(touch));
        Ok(())
    }

    /// The pixel's samples that some figures cover, whatever their scissor.
    fn coverage(&self, figures: &[Figure], lane: usize) -> Result<u32> {
        let (samples, mut covered) = (self.job.layout.samples, 0);
        for figure in figures {
            for_each_quad(figure, self.quad(), samples, |quad| {
                covered |= quad.coverage[lane];
                Ok(())
            })?;
        }
        Ok(covered)
    }

    fn quad(&self) -> Rect {
        let [left, top] = self.pixel.map(|coordinate| coordinate & !1);
        Rect { left, top, right: left + 2, bottom: top + 2 }.within(self.band.bounds)
    }

    fn is_in(&self, Rect { left, top, right, bottom }: Rect) -> bool {
        (left..right).contains(&self.pixel[0]) && (top..bottom).contains(&self.pixel[1])
    }

    fn is_in_viewport(&self, viewport: &Viewport) -> bool {
        viewport.bounds().is_ok_and(|bounds| self.is_in(bounds))
    }
}
