//! Lists of quads, and the calls that shade them.

use wide::f32x4;

use super::coverage::Window;
use super::outline::place_at;
use super::storage::Storage;
use super::triangle::{Draw, is_flat};
use crate::command::Counts;
use crate::jit::abi::{MAX_BATCH, PixelCall, Quad, SPAN, Site, address, address_mut};
use crate::jit::{Kernel, Scratch};
use crate::pipeline::DrawStage;
use crate::raster::arena::Arena;
use crate::raster::plan::Plan;
use crate::raster::profile::Work;
use crate::{Result, Statistics};

/// The quads of one draw that wait to be shaded.
#[derive(Default)]
pub struct Shading {
    pub quads: Arena<Quad>,
    /// None of these overlaps a quad that must be merged before it.
    pub spans: Arena<Site>,
    /// The quads before they are split by sample.
    unsplit: Arena<Quad>,
    pub planes: Arena<f32x4>,
    pub frame: Scratch,
    pub counts: Counts,
    /// Only while profiling.
    pub work: Option<Work>,
}

/// What shading reads and writes besides its lists.
pub struct Canvas<'a> {
    pub plan: &'a Plan<'a>,
    pub window: &'a Window,
    pub storage: &'a mut Storage,
}

impl Shading {
    /// Shades and empties both lists.
    #[inline(never)]
    pub fn flush(&mut self, canvas: &mut Canvas<'_>, draw: &Draw<'_>) -> Result<()> {
        let mode = &draw.program.interface.mode;
        let all = u64::MAX >> (64 - 4 * mode.attachments.samples);
        let spans = self.spans.first().and_then(|first| {
            let is_one =
                self.spans.iter().fold(0, |any, span| any | span.triangle ^ first.triangle) == 0;
            let is_flat = is_one
                && is_flat(&self.planes[first.triangle as usize / size_of::<f32x4>()..], draw);
            draw.program.span_kernel(&draw.recorded.pipeline, self.spans.len(), is_flat)
        });
        if spans.is_none() {
            for span in self.spans.iter() {
                let (column, row) = span.place.column_and_row();
                let along = |step: usize| Quad {
                    site: Site { place: place_at(column + step, row), ..*span },
                    live: all,
                    covered: all,
                };
                self.quads.grow(SPAN)?.copy_from_slice(&std::array::from_fn::<_, SPAN, _>(along));
            }
            self.spans.clear();
        }
        if canvas.plan.job.is_ordered() {
            self.quads.sort_unstable_by_key(|Quad { site, .. }| {
                (site.triangle, site.place.y, site.place.x)
            });
        }
        if mode.per_sample && mode.attachments.samples > 1 {
            self.split_by_sample(mode.attachments.samples)?;
        }
        if let Some(work) = &mut self.work {
            work.count(&self.quads, self.spans.len() * SPAN, mode.per_sample);
        }
        if let (Some(&last), Some(kernel)) = (self.quads.last(), &draw.program.pixel) {
            let count = self.quads.len();
            self.quads.grow(MAX_BATCH - 1)?.fill(Quad { live: 0, ..last });
            self.call(canvas, draw, kernel, address(&self.quads), count)?;
        }
        if let Some(kernel) = spans {
            self.call(canvas, draw, kernel, address(&self.spans), self.spans.len())?;
        }
        self.quads.clear();
        self.spans.clear();
        Ok(())
    }

    /// Replaces each quad by one for each of its live samples.
    fn split_by_sample(&mut self, samples: u32) -> Result<()> {
        std::mem::swap(&mut self.quads, &mut self.unsplit);
        self.quads.clear();
        for quad in self.unsplit.iter() {
            for (sample, live) in
                (0..u64::from(samples)).map(|sample| (sample, quad.live >> (4 * sample) & 15))
            {
                if live != 0 {
                    self.quads.push(Quad { live: live | sample << 8, ..*quad })?;
                }
            }
        }
        Ok(())
    }

    fn call(
        &mut self,
        canvas: &mut Canvas<'_>,
        draw: &Draw<'_>,
        kernel: &Kernel<PixelCall>,
        quads: u64,
        count: usize,
    ) -> Result<()> {
        let mut counters = [[0u32; 4 * MAX_BATCH]; 2];
        let Storage { colors, depth, stencil, ranks, .. } = canvas.storage;
        let call = PixelCall {
            common: canvas.plan.common(draw.number, DrawStage::Pixel, count),
            quads,
            triangles: address(&self.planes),
            centres: [0, 1].map(|axis| address(&canvas.window.centres[axis])),
            colors: colors.each_mut().map(|tile| address_mut(tile)),
            depth: address_mut(depth),
            stencil: address_mut(stencil),
            ranks: address_mut(ranks),
            counters: address_mut(&mut counters),
            blend_constant: draw.recorded.blend_constant,
            stencil_references: draw.recorded.stencil_references.map(u32::from),
            target_size: [canvas.plan.job.layout.width, canvas.plan.job.layout.height],
        };
        // SAFETY: the list is padded to whole batches, its quads lie in the tile and refer to planes
        // of this draw's layout, the storage is that of the attachments which the program was made
        // for, and the plan made the slots for this program.
        let status = unsafe { kernel.run(&call, &mut self.frame) }?;
        if draw.recorded.query.is_some() {
            let [samples_passed, pixel_invocations] =
                counters.map(|lanes| lanes.into_iter().map(u64::from).sum());
            let counted = Statistics { samples_passed, pixel_invocations, ..Statistics::default() };
            match self.counts.last_mut() {
                Some((number, sum)) if *number == draw.number => *sum += counted,
                _ => self.counts.push((draw.number, counted)),
            }
        }
        canvas.plan.check(draw.number, DrawStage::Pixel, status)
    }
}
