//! Draws one tile: its attachments stay in the cache from the first triangle to the last.

mod coarse;
mod coverage;
mod depth;
mod list;
mod outline;
mod prepare;
mod scan;
mod shade;
mod storage;
mod triangle;
mod visibility;

use std::ops::Range;

use wide::i32x4;

use super::chunk::{Chunk, Entry, TILE};
use super::plan::Plan;
use super::simd::with_best_instructions;
use super::surface::{Attachment, Patch};
use crate::Result;
use crate::constants::sample_offsets;
use coarse::CoarseDepth;
use coverage::{Samples, Window};
use depth::DepthTest;
use list::UNRANKED;
use outline::Outline;
use scan::Scanner;
use shade::{Canvas, Shading};
use storage::Storage;
use triangle::Draw;
use visibility::{Marker, Visibility};

/// The side of a tile, in quads.
const QUADS: usize = TILE as usize / 2;
/// Up to this many triangles in a tile, finding what is visible first costs more than it saves.
const FEW_TRIANGLES: usize = 2;

/// Some entries of one chunk.
#[derive(Clone, Default)]
pub struct Bin {
    pub chunk: u32,
    pub entries: Range<u32>,
}

/// What is to be done with a tile.
#[derive(Clone, Copy)]
pub struct Visit<'a> {
    pub plan: &'a Plan<'a>,
    pub attachments: &'a [Attachment],
    pub chunks: &'a [Chunk],
    pub bins: &'a [Bin],
    /// Whether it was drawn before, and its attachments were kept in their images.
    pub is_resumed: bool,
    /// Whether nothing more will be drawn in it.
    pub is_last: bool,
}

/// One thread's working memory.
#[derive(Default)]
pub struct Tile {
    window: Window,
    storage: Storage,
    coarse: CoarseDepth,
    outline: Outline,
    visibility: Visibility,
    /// The distance, rank, chunk and entry of each triangle that waits to be sorted.
    unsorted: Vec<(f32, i32, [u32; 2])>,
    pub shading: Shading,
}

impl Tile {
    pub fn run(&mut self, visit: Visit<'_>, patch: &mut Patch) -> Result<()> {
        let samples = visit.plan.job.layout.samples as usize;
        let clear = |attachment: &Attachment| attachment.target.clear.filter(|_| !visit.is_resumed);
        let is_kept = |Attachment { target, .. }: &Attachment| {
            !target.is_read_only && (target.store || !visit.is_last)
        };
        if visit.bins.is_empty() {
            return visit.attachments.iter().try_for_each(|attachment| {
                self.pass_over(attachment, clear(attachment), patch, samples)
            });
        }
        for attachment in visit.attachments {
            self.storage.load(attachment, clear(attachment), patch, samples)?;
        }
        self.window.move_to(patch.origin());
        self.coarse.forget();
        self.visibility.reset(samples);
        self.storage.ranks.resize(QUADS * QUADS * samples, i32x4::splat(UNRANKED));
        self.shading.quads.clear();
        self.shading.spans.clear();
        let offsets = sample_offsets(samples as u32);
        match samples {
            1 => self.draw(visit, Samples::<1>(offsets)),
            4 => self.draw(visit, Samples::<4>(offsets)),
            _ => self.draw(visit, Samples::<16>(offsets)),
        }?;
        with_best_instructions(
            #[inline(always)]
            || {
                for attachment in visit.attachments {
                    if is_kept(attachment) {
                        self.storage.store(attachment, patch, samples);
                    }
                    if visit.is_last {
                        self.storage.resolve(attachment, patch, &mut self.shading.frame)?;
                    }
                }
                Ok(())
            },
        )
    }

    /// Finishes an attachment of a tile that has nothing to draw.
    fn pass_over(
        &mut self,
        attachment: &Attachment,
        clear: Option<u128>,
        patch: &mut Patch,
        samples: usize,
    ) -> Result<()> {
        if let Some(texel) = clear {
            let stored = attachment.surface.iter().filter(|_| attachment.target.store);
            stored
                .chain(attachment.resolve.iter().map(|(surface, _)| surface))
                .for_each(|surface| surface.fill(patch, texel));
        } else if attachment.resolve.is_some() {
            self.storage.load(attachment, None, patch, samples)?;
            self.storage.resolve(attachment, patch, &mut self.shading.frame)?;
        }
        Ok(())
    }

    fn draw<const MOST: usize>(&mut self, visit: Visit<'_>, samples: Samples<MOST>) -> Result<()> {
        let is_crowded =
            visit.bins.iter().map(|bin| bin.entries.len()).sum::<usize>() > FEW_TRIANGLES;
        let mut listed: Option<Draw> = None;
        for bin in visit.bins {
            visit.plan.job.poll()?;
            let chunk = &visit.chunks[bin.chunk as usize];
            let state = |entry: &Entry| {
                let segment = &chunk.segments[entry.segment as usize];
                (segment.draw, segment.region, segment.line.is_some())
            };
            let mut first = bin.entries.start;
            let entries = &chunk.entries[bin.entries.start as usize..bin.entries.end as usize];
            for entries in entries.chunk_by(|a, b| a.segment == b.segment || state(a) == state(b)) {
                let (number, region, has_lines) = state(&entries[0]);
                let draw = Draw::new(visit.plan, number as usize);
                let stretch = Stretch {
                    draw,
                    region: region.into(),
                    chunk,
                    place: [bin.chunk, first],
                    entries,
                    samples,
                };
                first += entries.len() as u32;
                let mode = &draw.program.interface.mode;
                let defers = mode.is_opaque && is_crowded && !has_lines;
                if let Some(earlier) =
                    listed.take_if(|earlier| defers || earlier.number != draw.number)
                {
                    self.finish_list(visit, &earlier, samples)?;
                }
                if !mode.needs_kernel() {
                    stretch
                        .scanner(
                            &mut self.window,
                            &mut self.storage.depth,
                            &mut self.coarse,
                            &mut self.outline,
                        )
                        .scan(chunk, entries, ());
                } else if defers {
                    self.mark(&stretch)?;
                } else {
                    self.shade_visible(visit, samples)?;
                    if listed.replace(draw).is_none() {
                        self.shading.planes.clear();
                    }
                    match mode.is_sortable {
                        true => self.unsorted.extend(
                            (stretch.place[1]..first).map(|entry| (0.0, 0, [bin.chunk, entry])),
                        ),
                        false => self.list(visit, &stretch, UNRANKED)?,
                    }
                }
            }
        }
        listed.map_or(Ok(()), |draw| self.finish_list(visit, &draw, samples))?;
        self.shade_visible(visit, samples)
    }

    fn finish_list<const MOST: usize>(
        &mut self,
        visit: Visit<'_>,
        draw: &Draw<'_>,
        samples: Samples<MOST>,
    ) -> Result<()> {
        if self.unsorted.is_empty() {
            self.flush(visit, draw)
        } else {
            self.list_nearest_first(visit, draw, samples)
        }
    }

    fn flush(&mut self, visit: Visit<'_>, draw: &Draw<'_>) -> Result<()> {
        self.shading.flush(
            &mut Canvas { plan: visit.plan, window: &self.window, storage: &mut self.storage },
            draw,
        )
    }

    fn shade_visible<const MOST: usize>(
        &mut self,
        visit: Visit<'_>,
        samples: Samples<MOST>,
    ) -> Result<()> {
        if self.visibility.triangles.is_empty() {
            return Ok(());
        }
        let mut canvas =
            Canvas { plan: visit.plan, window: &self.window, storage: &mut self.storage };
        with_best_instructions(
            #[inline(always)]
            || self.visibility.shade(visit.chunks, samples, &mut self.shading, &mut canvas),
        )
    }

    fn mark<const MOST: usize>(&mut self, stretch: &Stretch<'_, MOST>) -> Result<()> {
        let ([chunk, first_entry], first) = (stretch.place, self.visibility.triangles.len());
        let places = self.visibility.triangles.grow(stretch.entries.len())?;
        places.iter_mut().zip(first_entry..).for_each(|(place, entry)| *place = [chunk, entry]);
        let marker =
            Marker { winners: &mut self.visibility.winners, triangle: i32x4::splat(first as i32) };
        stretch
            .scanner(&mut self.window, &mut self.storage.depth, &mut self.coarse, &mut self.outline)
            .scan(stretch.chunk, stretch.entries, marker);
        Ok(())
    }
}

/// Consecutive entries of one bin that share their draw and region.
struct Stretch<'a, const MOST: usize> {
    draw: Draw<'a>,
    region: usize,
    chunk: &'a Chunk,
    /// The numbers of the chunk and of the first entry.
    place: [u32; 2],
    entries: &'a [Entry],
    samples: Samples<MOST>,
}

impl<const MOST: usize> Stretch<'_, MOST> {
    fn scanner<'t>(
        &'t self,
        window: &'t mut Window,
        depth: &'t mut [i32x4],
        coarse: &'t mut CoarseDepth,
        outline: &'t mut Outline,
    ) -> Scanner<'t, MOST> {
        let (region, mode) =
            (&self.draw.recorded.regions[self.region], &self.draw.program.interface.mode);
        window.set_scissor(region.scissor);
        coarse.expect(mode.depth);
        let test = mode
            .raster_depth
            .zip(mode.attachments.depth)
            .map(|(state, format)| DepthTest::new(state, format, &region.viewport));
        Scanner { draw: &self.draw, window, samples: self.samples, test, depth, coarse, outline }
    }
}
