//! The fast back end: runs a pass as generated kernels, fed by a tiled rasterizer.
//!
//! Threads first turn batches of primitives into chunks of binned triangles, and then each draws
//! whole tiles, reading the chunks in order. If the chunks outgrow their budget, that is done in
//! several waves, between which the tiles wait in their images.

mod arena;
mod chunk;
mod front;
mod listing;
mod plan;
mod profile;
mod simd;
mod surface;
mod tile;

use std::fmt;
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

pub use front::survey;
pub use listing::listing;
pub use plan::programs;
pub use profile::Timings;

use crate::error::zeroed;
use crate::pass::{Counts, Settings, Targets};
use crate::resource::lock;
use crate::threads::Threads;
use crate::{Pass, Result};
use chunk::{Chunk, Grid};
use front::{Batches, Front, Piece};
use plan::Plan;
use surface::Surfaces;
use tile::{Bin, Tile, Visit};

/// Working memory that is kept from pass to pass. There is one for each pass that runs at a time.
#[derive(Default)]
pub struct Rasterizer(Mutex<Vec<Memory>>);

impl fmt::Debug for Rasterizer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rasterizer").finish_non_exhaustive()
    }
}

#[derive(Default)]
struct Memory {
    workers: Vec<Worker>,
    chunks: Vec<Chunk>,
    /// The bins of all chunks, tile by tile.
    bins: Vec<Bin>,
    /// Where each tile's end.
    bin_ends: Vec<u32>,
}

/// Aligned so that two threads never write to one cache line.
#[derive(Default)]
#[repr(align(128))]
struct Worker {
    batch: Vec<Piece>,
    front: Front,
    tile: Tile,
}

impl Rasterizer {
    /// Shading is counted only if the pass `is_profiled`.
    pub fn run(
        &self,
        pass: &Pass,
        settings: Settings,
        cancel: &AtomicBool,
        threads: Threads<'_>,
        is_profiled: bool,
    ) -> Result<Timings> {
        let start = Instant::now();
        let (programs, needs) = (programs(pass, settings, threads)?, plan::filter_needs(pass));
        let mut memory = lock(&self.0).pop().unwrap_or_default();
        memory.workers.resize_with(threads.count(), Worker::default);
        memory
            .workers
            .iter_mut()
            .for_each(|worker| worker.tile.shading.work = is_profiled.then(Default::default));
        let mut profile = Timings::default();
        pass.run(
            settings,
            cancel,
            |view, image| needs[view].iter().try_for_each(|need| need.prepare(image)),
            |job, targets| {
                memory.draw(
                    &Plan::new(job, &programs, &needs, threads)?,
                    targets,
                    threads,
                    &mut profile,
                )
            },
        )?;
        for work in memory.workers.iter().filter_map(|worker| worker.tile.shading.work) {
            profile +=
                Timings { quads: work.quads, shaded_pixels: work.pixels, ..Timings::default() };
        }
        lock(&self.0).push(memory);
        let target_pixels = [pass.layout.width, pass.layout.height, pass.layout.layers]
            .map(u64::from)
            .iter()
            .product();
        Ok(Timings {
            serial: start.elapsed().saturating_sub(profile.geometry + profile.tiles),
            target_pixels,
            ..profile
        })
    }
}

/// What the threads of one wave share.
struct Wave<'a, 'b> {
    batches: &'a mut Batches<'b>,
    chunks: &'a mut Vec<Chunk>,
    /// The chunks that have been started.
    count: usize,
    bytes: usize,
}

impl Memory {
    fn draw(
        &mut self,
        plan: &Plan<'_>,
        targets: &mut Targets<'_>,
        threads: Threads<'_>,
        profile: &mut Timings,
    ) -> Result<Counts> {
        let grid = Grid::new(plan.job.layout);
        let mut batches = Batches::new(plan.job, self.workers.len());
        let mut is_started: Vec<bool> = zeroed(grid.tiles())?;
        loop {
            let start = Instant::now();
            let chunks = self.bin(plan, &mut batches, threads)?;
            profile.geometry += start.elapsed();
            self.link(chunks, grid)?;
            let is_last = batches.is_done();
            let surfaces = Surfaces::new(plan.job, targets, !is_last)?;
            let Self { workers, chunks, bins, bin_ends } = self;
            let bins_of = |tile: usize| {
                &bins[tile.checked_sub(1).map_or(0, |before| bin_ends[before]) as usize
                    ..bin_ends[tile] as usize]
            };

            let (start, count) = (Instant::now(), workers.len().min(grid.tiles()));
            threads.run(&mut workers[..count], |worker| {
                let Some(mut patch) = surfaces.claim() else { return Ok(false) };
                let (bins, is_resumed) = (bins_of(patch.tile()), is_started[patch.tile()]);
                if is_last || !bins.is_empty() {
                    let drawn = worker.tile.run(
                        Visit {
                            plan,
                            attachments: &surfaces.attachments,
                            chunks,
                            bins,
                            is_resumed,
                            is_last,
                        },
                        &mut patch,
                    );
                    simd::finish_streaming();
                    drawn?;
                }
                plan.job.poll().map(|()| true)
            })?;
            profile.tiles += start.elapsed();
            if is_last {
                let counted = workers.iter_mut().flat_map(|worker| {
                    worker.front.counts.drain(..).chain(worker.tile.shading.counts.drain(..))
                });
                return Ok(counted.chain(batches.counts).collect());
            }
            is_started
                .iter_mut()
                .enumerate()
                .for_each(|(tile, is_started)| *is_started |= !bins_of(tile).is_empty());
        }
    }

    /// Makes chunks until the draws end or the budget is reached, and returns how many.
    fn bin(
        &mut self,
        plan: &Plan<'_>,
        batches: &mut Batches<'_>,
        threads: Threads<'_>,
    ) -> Result<usize> {
        let count = self.workers.len().min(batches.estimate);
        let wave = Mutex::new(Wave { batches, chunks: &mut self.chunks, count: 0, bytes: 0 });
        threads.run(&mut self.workers[..count], |worker| {
            let (number, mut chunk) = {
                let wave = &mut *lock(&wave);
                if wave.batches.is_done() || wave.bytes > plan.job.settings.bin_budget {
                    return Ok(false);
                }
                wave.batches.take(&mut worker.batch);
                wave.count += 1;
                wave.chunks.resize_with(wave.chunks.len().max(wave.count), Chunk::default);
                (wave.count - 1, std::mem::take(&mut wave.chunks[wave.count - 1]))
            };
            worker.front.run(plan, &worker.batch, &mut chunk)?;
            let wave = &mut *lock(&wave);
            wave.bytes += chunk.bytes() + size_of::<Chunk>();
            wave.chunks[number] = chunk;
            plan.job.poll().map(|()| true)
        })?;
        Ok(lock(&wave).count)
    }

    /// Lists each tile's bins in the order of their chunks.
    fn link(&mut self, chunks: usize, grid: Grid) -> Result<()> {
        let bins = || {
            (0..)
                .zip(&self.chunks[..chunks])
                .flat_map(|(number, chunk)| chunk.bins.iter().map(move |bin| (number, bin)))
        };
        let mut next: Vec<u32> = zeroed(grid.tiles())?;
        bins().for_each(|(_, (tile, _))| next[*tile as usize] += 1);
        let total = next.iter_mut().fold(0, |total, next| total + std::mem::replace(next, total));
        self.bins.resize(total as usize, Bin::default());
        for (chunk, (tile, entries)) in bins() {
            self.bins[next[*tile as usize] as usize] = Bin { chunk, entries: entries.clone() };
            next[*tile as usize] += 1;
        }
        self.bin_ends = next;
        Ok(())
    }
}
