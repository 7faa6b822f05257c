//! Draws one tile: its attachments stay in the cache from the first triangle to the last.

mod coverage;
mod depth;
mod scan;
mod shade;
mod storage;
mod triangle;
mod visibility;

use std::ops::Range;

use wide::i32x4;

use super::chunk::{Chunk, Entry, TILE};
use super::plan::Plan;
use super::simd::{prefetch, with_best_instructions};
use super::surface::{Attachment, Patch};
use crate::Result;
use crate::constants::sample_offsets;
use crate::jit::Tests;
use crate::jit::abi::MAX_BATCH;
use coverage::{Samples, Window};
use depth::DepthTest;
use scan::Scanner;
use shade::{Canvas, Lister, Shading};
use storage::Storage;
use triangle::{Binned, Draw};
use visibility::{Marker, Visibility};

/// The side of a tile, in quads.
const QUADS: usize = TILE as usize / 2;
/// The quads that wait before they are shaded. A kernel that writes depth gets them sooner, so
/// that the rasterizer can drop what they hide.
const LIST_LENGTH: [usize; 2] = [512, 64];
/// Up to this many triangles in a tile, finding what is visible first costs more than it saves.
const FEW_TRIANGLES: usize = 2;
/// How many triangles ahead the vertices are asked for.
const PREFETCH_DISTANCE: usize = 6;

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
    pub attachments: &'a [Attachment<'a>],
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
    visibility: Visibility,
    pub shading: Shading,
}

impl Tile {
    pub fn run(&mut self, visit: Visit<'_>, patch: &mut Patch) -> Result<()> {
        let samples = visit.plan.job.layout.samples as usize;
        let clear = |attachment: &Attachment| attachment.target.clear.filter(|_| !visit.is_resumed);
        let is_kept = |attachment: &Attachment| attachment.target.store || !visit.is_last;
        if visit.bins.is_empty() {
            return visit.attachments.iter().try_for_each(|attachment| {
                self.pass_over(attachment, clear(attachment), patch, samples)
            });
        }
        for attachment in visit.attachments {
            self.storage.load(attachment, clear(attachment), patch, samples)?;
        }
        self.window.move_to(patch.origin());
        self.visibility.reset(samples);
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
        attachment: &Attachment<'_>,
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
            visit.plan.poll()?;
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
                    self.flush(visit, &earlier)?;
                }
                if !mode.needs_kernel() {
                    self.test_depth(&stretch);
                } else if defers {
                    self.mark(&stretch)?;
                } else {
                    self.shade_visible(visit, samples)?;
                    if listed.replace(draw).is_none() {
                        self.shading.planes.clear();
                    }
                    self.list(visit, &stretch)?;
                }
            }
        }
        listed.map_or(Ok(()), |draw| self.flush(visit, &draw))?;
        self.shade_visible(visit, samples)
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

    fn test_depth<const MOST: usize>(&mut self, stretch: &Stretch<'_, MOST>) {
        with_best_instructions(
            #[inline(always)]
            || {
                let mut scanner = stretch.scanner(&mut self.window, &mut self.storage.depth);
                for triangle in stretch.triangles() {
                    scanner.scan(triangle, &stretch.draw, &mut ());
                }
            },
        );
    }

    fn mark<const MOST: usize>(&mut self, stretch: &Stretch<'_, MOST>) -> Result<()> {
        let ([chunk, first_entry], first) = (stretch.place, self.visibility.triangles.len() as i32);
        let places = self.visibility.triangles.grow(stretch.entries.len())?;
        places.iter_mut().zip(first_entry..).for_each(|(place, entry)| *place = [chunk, entry]);
        with_best_instructions(
            #[inline(always)]
            || {
                let mut scanner = stretch.scanner(&mut self.window, &mut self.storage.depth);
                for (number, triangle) in (first..).zip(stretch.triangles()) {
                    let mut marker = Marker {
                        winners: &mut self.visibility.winners,
                        triangle: i32x4::splat(number),
                    };
                    scanner.scan(triangle, &stretch.draw, &mut marker);
                }
            },
        );
        Ok(())
    }

    fn list<const MOST: usize>(
        &mut self,
        visit: Visit<'_>,
        stretch: &Stretch<'_, MOST>,
    ) -> Result<()> {
        let draw = &stretch.draw;
        let length = LIST_LENGTH[usize::from(draw.program.interface.mode.tests == Tests::Late)];
        let span_room = if draw.program.may_have_spans() { QUADS * QUADS / MAX_BATCH } else { 0 };
        let mut triangles = stretch.triangles();
        loop {
            let is_due = with_best_instructions(
                #[inline(always)]
                || -> Result<bool> {
                    let (mut scanner, shading) = (
                        stretch.scanner(&mut self.window, &mut self.storage.depth),
                        &mut self.shading,
                    );
                    for triangle in triangles.by_ref() {
                        let (quads, spans) = (
                            shading.quads.spare(QUADS * QUADS + 1)?,
                            shading.spans.spare(span_room)?,
                        );
                        let mut lister = Lister {
                            triangle: size_of_val(&*shading.planes) as u32,
                            quads,
                            spans,
                            quad_count: 0,
                            span_count: 0,
                        };
                        scanner.scan(triangle, draw, &mut lister);
                        let Lister { quad_count, span_count, .. } = lister;
                        if quad_count + span_count > 0 {
                            shading.quads.commit(quad_count);
                            shading.spans.commit(span_count);
                            triangle.add_planes(draw, &mut shading.planes)?;
                        }
                        // Spans are shaded after the quads, so no later triangle may join them.
                        if span_count > 0 || shading.quads.len() >= length {
                            return Ok(true);
                        }
                    }
                    Ok(false)
                },
            )?;
            if !is_due {
                return Ok(());
            }
            self.flush(visit, draw)?;
            self.shading.planes.clear();
        }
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

impl<'a, const MOST: usize> Stretch<'a, MOST> {
    #[inline(always)]
    fn scanner<'t>(&self, window: &'t mut Window, depth: &'t mut [i32x4]) -> Scanner<'t, MOST> {
        let (region, mode) =
            (&self.draw.recorded.regions[self.region], &self.draw.program.interface.mode);
        window.set_scissor(region.scissor);
        let test = mode
            .raster_depth
            .zip(mode.attachments.depth)
            .map(|(state, format)| DepthTest::new(state, format, &region.viewport));
        Scanner {
            window,
            samples: self.samples,
            sample_mask: self.draw.recorded.pipeline.state.sample_mask,
            test,
            depth,
        }
    }

    #[inline(always)]
    fn triangles(&self) -> impl Iterator<Item = Binned<'a>> + use<'a, MOST> {
        let (chunk, is_masked) =
            (self.chunk, MOST == 1 && self.draw.recorded.pipeline.state.sample_mask & 1 == 0);
        let entries = if is_masked { &[] } else { self.entries };
        entries.iter().enumerate().map(move |(at, entry)| {
            let ahead = &entries[(at + PREFETCH_DISTANCE).min(entries.len() - 1)];
            let first = chunk.segments[ahead.segment as usize].first_vertex as usize;
            ahead.numbers[..3]
                .iter()
                .for_each(|&vertex| prefetch(&chunk.vertices, first + usize::from(vertex)));
            Binned { chunk, entry }
        })
    }
}
