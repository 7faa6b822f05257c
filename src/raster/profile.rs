//! Where the time of a pass went.

use std::ops::AddAssign;
use std::time::Duration;

use crate::jit::abi::Quad;

/// The time that each phase of some commands took, and the shading that they did. The interpreter
/// measures none of it.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Timings {
    /// On one thread: finding code, binding resources, and linking the bins of each tile.
    pub serial: Duration,
    /// On all threads: shading vertices, and setting up and binning primitives.
    pub geometry: Duration,
    /// On all threads: rasterizing, shading, merging and storing tiles.
    pub tiles: Duration,
    /// On all threads: running dispatches.
    pub compute: Duration,
    /// The 2x2 quads that were shaded.
    pub quads: u64,
    /// The pixels of those that were more than helpers.
    pub shaded_pixels: u64,
    /// The pixels of the targets.
    pub target_pixels: u64,
}

impl AddAssign for Timings {
    fn add_assign(&mut self, other: Self) {
        self.serial += other.serial;
        self.geometry += other.geometry;
        self.tiles += other.tiles;
        self.compute += other.compute;
        self.quads += other.quads;
        self.shaded_pixels += other.shaded_pixels;
        self.target_pixels += other.target_pixels;
    }
}

/// The shading that one thread has done.
#[derive(Clone, Copy, Default)]
pub struct Work {
    pub quads: u64,
    pub pixels: u64,
}

impl Work {
    pub fn count(&mut self, listed: &[Quad], whole: usize, is_by_sample: bool) {
        let any_sample =
            |live: u64| [32, 16, 8, 4].into_iter().fold(live, |live, half| live | live >> half);
        let pixels = |quad: &Quad| {
            u64::from(
                (if is_by_sample { quad.live } else { any_sample(quad.live) } & 15).count_ones(),
            )
        };
        self.quads += (listed.len() + whole) as u64;
        self.pixels += listed.iter().map(pixels).sum::<u64>() + 4 * whole as u64;
    }
}
