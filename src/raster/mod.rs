//! The fast back end: runs a pass as generated kernels, fed by a tiled rasterizer.
//!
//! Threads first turn batches of primitives into chunks of binned triangles, and then each draws
//! whole tiles, reading the chunks in order. If the chunks outgrow their budget, that is done in
//! several waves, between which the tiles wait in their images.

mod arena;
mod chunk;
mod front;
mod plan;
mod profile;
mod simd;
mod surface;
mod tile;

use std::fmt;
use std::sync::Mutex;
use std::time::Instant;

pub use front::survey;
pub use plan::Plan;
pub use profile::Timings;

use crate::Result;
use crate::command::Counts;
use crate::error::zeroed;
use crate::resource::lock;
use crate::threads::Threads;
use chunk::{Chunk, Grid};
use front::{Batches, Front, Piece};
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
    /// Adds to `profile`, where shading is counted only if the job `is_profiled`.
    pub fn run(
        &self,
        plan: &Plan<'_>,
        threads: Threads<'_>,
        is_profiled: bool,
        profile: &mut Timings,
    ) -> Result<Counts> {
        let mut memory = lock(&self.0).pop().unwrap_or_default();
        memory.workers.resize_with(threads.count(), Worker::default);
        for worker in &mut memory.workers {
            worker.tile.shading.work = is_profiled.then(Default::default);
        }
        let counts = memory.draw(plan, threads, profile)?;
        for work in memory.workers.iter().filter_map(|worker| worker.tile.shading.work) {
            profile.quads += work.quads;
            profile.shaded_pixels += work.pixels;
        }
        lock(&self.0).push(memory);
        Ok(counts)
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
        threads: Threads<'_>,
        profile: &mut Timings,
    ) -> Result<Counts> {
        let grid = Grid::new(plan.job.layout);
        let mut batches = Batches::new(plan.job, self.workers.len());
        let mut is_started: Vec<bool> = zeroed(grid.tiles())?;
        let mut has_several_waves = false;
        loop {
            let start = Instant::now();
            let chunks = self.bin(plan, &mut batches, threads)?;
            profile.geometry += start.elapsed();
            self.link(chunks, grid)?;
            let is_last = batches.is_done();
            has_several_waves |= !is_last;
            let surfaces = Surfaces::new(plan.job, has_several_waves)?;
            let Self { workers, chunks, bins, bin_ends } = self;
            let bins_of = |tile: usize| {
                &bins[tile.checked_sub(1).map_or(0, |before| bin_ends[before]) as usize
                    ..bin_ends[tile] as usize]
            };

            let start = Instant::now();
            let count = if plan.job.is_ordered() { 1 } else { workers.len().min(grid.tiles()) };
            threads.run(&mut workers[..count], |worker| {
                let Some(mut patch) = surfaces.claim(plan.job.layout) else { return Ok(false) };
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
        // In order, each primitive is drawn before the next one's vertices are shaded.
        let is_ordered = plan.job.is_ordered();
        let count = if is_ordered { 1 } else { self.workers.len().min(batches.estimate) };
        let wave = Mutex::new(Wave { batches, chunks: &mut self.chunks, count: 0, bytes: 0 });
        threads.run(&mut self.workers[..count], |worker| {
            let (number, mut chunk) = {
                let wave = &mut *lock(&wave);
                let is_full = if is_ordered {
                    wave.count > 0
                } else {
                    wave.bytes > plan.job.settings.bin_budget
                };
                if wave.batches.is_done() || is_full {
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
