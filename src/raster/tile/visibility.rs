//! Finds what is visible before shading it.
//!
//! A run of opaque draws leaves only its depth and, in each sample, the number of the triangle
//! that passed last. When the run ends, just those triangles are shaded, in just those samples.

use wide::i32x4;

use super::QUADS;
use super::coverage::{Edges, Samples};
use super::outline::place_at;
use super::scan::Sink;
use super::shade::{Canvas, Shading};
use super::triangle::{Binned, Draw};
use crate::Result;
use crate::geometry::doubled_area;
use crate::jit::abi::{Place, Quad, SPAN, Site};
use crate::raster::arena::Arena;
use crate::raster::chunk::Chunk;
use crate::raster::simd::shuffle;

const NOBODY: i32 = -1;

#[derive(Default)]
pub struct Visibility {
    /// For each sample of each quad, the winning triangles. All [`NOBODY`] between runs.
    pub winners: Vec<i32x4>,
    /// The chunk and the entry of each triangle of the run.
    pub triangles: Arena<[u32; 2]>,
    /// The winners' quads and spans, with the triangle's number in place of its planes.
    quads: Arena<Quad>,
    spans: Arena<Site>,
    /// For each triangle: 0 if it won nothing, and in time where its planes are.
    planes: Arena<u32>,
}

/// Marks a triangle as the winner of the samples that it passes in.
pub struct Marker<'a> {
    pub winners: &'a mut [i32x4],
    /// The number of the current triangle.
    pub triangle: i32x4,
}

impl Sink for Marker<'_> {
    const TAKES_SAMPLES: bool = true;

    #[inline(always)]
    fn end(&mut self, _: usize) {
        self.triangle += i32x4::ONE;
    }

    #[inline(always)]
    fn sample(&mut self, at: usize, passed: i32x4) {
        self.winners[at] = passed.select(self.triangle, self.winners[at]);
    }
}

/// For each pattern of equal lanes: the lanes that equal each, unless an earlier lane does.
static GROUPS: [[u8; 4]; 64] = {
    let mut table = [[0; 4]; 64];
    let mut at = 0;
    while at < 64 * 16 {
        // Bits 0 to 3 compare each lane with the next, and bits 4 and 5 with the one after that.
        let (pattern, lane, other) = (at / 16, at / 4 % 4, at % 4);
        let bit = match (other + 4 - lane) % 4 {
            1 => lane,
            2 => 4 + lane % 2,
            _ => other,
        };
        if lane == other || pattern >> bit & 1 == 1 {
            table[pattern][lane] |= 1 << other;
        }
        if other == 3 && table[pattern][lane] & ((1 << lane) - 1) != 0 {
            table[pattern][lane] = 0;
        }
        at += 1;
    }
    table
};

impl Visibility {
    pub fn reset(&mut self, samples: usize) {
        if !self.triangles.is_empty() {
            self.winners.clear();
        }
        self.winners.resize(QUADS * QUADS * samples, i32x4::splat(NOBODY));
        self.triangles.clear();
    }

    /// Lists each triangle's share of each quad, and clears the winners.
    #[inline(always)]
    fn find<const MOST: usize>(&mut self, samples: Samples<MOST>) -> Result<()> {
        let (quads, spans) = (&mut self.quads, &mut self.spans);
        quads.clear();
        spans.clear();
        let count = samples.count();
        for (number, group) in self.winners.chunks_exact_mut(SPAN * count).enumerate() {
            let (column, row) = (number * SPAN % QUADS, number * SPAN / QUADS);
            let first = group[0].to_array()[0];
            if group
                .iter()
                .fold(i32x4::splat(-1), |all, winners| all & winners.simd_eq(i32x4::splat(first)))
                .all()
            {
                if first == NOBODY {
                    continue;
                }
                spans.push(Site { triangle: first as u32, place: place_at(column, row) })?;
            } else {
                let room = quads.spare(SPAN * 4 * count)?;
                let mut found = 0;
                for (column, winners) in (column..).zip(group.chunks_exact(count)) {
                    let mut add = |triangle: i32, live: u64| {
                        let site = Site { triangle: triangle as u32, place: place_at(column, row) };
                        room[found] = Quad { site, live, covered: live };
                        found += usize::from((live != 0) & (triangle != NOBODY));
                    };
                    if MOST == 1 {
                        share_pixels(winners[0], &mut add)
                    } else {
                        share_samples(winners, &mut add)
                    }
                }
                quads.commit(found);
            }
            group.fill(i32x4::splat(NOBODY));
        }
        Ok(())
    }

    /// Ends the run: shades what won.
    #[inline(always)]
    pub fn shade<const MOST: usize>(
        &mut self,
        chunks: &[Chunk],
        samples: Samples<MOST>,
        shading: &mut Shading,
        canvas: &mut Canvas<'_>,
    ) -> Result<()> {
        self.find(samples)?;
        let planes = self.planes.reset(self.triangles.len())?;
        planes.fill(0);
        let sites = self.quads.iter().map(|quad| &quad.site).chain(self.spans.iter());
        sites.for_each(|site| planes[site.triangle as usize] = 1);

        let binned = |number: usize| {
            let [chunk, entry] = self.triangles[number];
            Binned {
                chunk: &chunks[chunk as usize],
                entry: &chunks[chunk as usize].entries[entry as usize],
            }
        };
        let last = self.triangles.len() - 1;
        if binned(0).segment().draw != binned(last).segment().draw {
            self.quads.sort_unstable_by_key(|quad| quad.site.triangle);
            self.spans.sort_unstable_by_key(|span| span.triangle);
        }
        let (mut quads, mut spans) = (&self.quads[..], &self.spans[..]);
        let mut next = 0;
        while next <= last {
            let draw = Draw::new(canvas.plan, binned(next).segment().draw as usize);
            shading.planes.clear();
            while next <= last && binned(next).segment().draw as usize == draw.number {
                if planes[next] != 0 {
                    planes[next] = size_of_val(&*shading.planes) as u32;
                    binned(next).add_planes(&draw, super::list::UNRANKED, &mut shading.planes)?;
                }
                next += 1;
            }
            let is_own = |site: &Site| (site.triangle as usize) < next;
            let with_planes =
                |site: Site| Site { triangle: planes[site.triangle as usize], ..site };
            let own = spans.split_off(..spans.partition_point(is_own)).unwrap_or_default();
            for (listed, &span) in shading.spans.reset(own.len())?.iter_mut().zip(own) {
                *listed = with_planes(span);
            }
            let own = quads.split_off(..quads.partition_point(|quad| is_own(&quad.site)));
            let own = own.unwrap_or_default();
            for (listed, quad) in shading.quads.reset(own.len())?.iter_mut().zip(own) {
                *listed = Quad { site: with_planes(quad.site), ..*quad };
                if draw.program.interface.needs_coverage && quad.live != samples.all() {
                    let triangle = binned(quad.site.triangle as usize);
                    listed.covered = coverage(triangle, &draw, quad.site.place, samples, canvas);
                }
            }
            shading.flush(canvas, &draw)?;
        }
        self.triangles.clear();
        Ok(())
    }
}

/// Tells each triangle's pixels, and 0 for lanes that repeat an earlier one, without a branch.
#[inline(always)]
fn share_pixels(winners: i32x4, add: &mut impl FnMut(i32, u64)) {
    let equal = |lanes| winners.simd_eq(shuffle(winners, winners, lanes)).to_bitmask() as usize;
    let groups = GROUPS[(equal([1, 2, 3, 0]) | equal([2, 3, 0, 1]) << 4) % 64];
    for (triangle, live) in winners.to_array().into_iter().zip(groups) {
        add(triangle, live.into());
    }
}

#[inline(always)]
fn share_samples(winners: &[i32x4], add: &mut impl FnMut(i32, u64)) {
    let won_by = |triangle: i32| {
        let lanes = winners
            .iter()
            .map(|winners| u64::from(winners.simd_eq(i32x4::splat(triangle)).to_bitmask()));
        lanes.rev().fold(0, |later, lanes| later << 4 | lanes)
    };
    let mut left = !won_by(NOBODY) & u64::MAX >> (64 - 4 * winners.len());
    while left != 0 {
        let triangle = bytemuck::cast_slice::<_, i32>(winners)[left.trailing_zeros() as usize];
        let live = won_by(triangle);
        add(triangle, live);
        left &= !live;
    }
}

/// The samples of a quad that a triangle covers, whether or not it won them.
#[inline(always)]
fn coverage<const MOST: usize>(
    triangle: Binned<'_>,
    draw: &Draw<'_>,
    place: Place,
    samples: Samples<MOST>,
    canvas: &Canvas<'_>,
) -> u64 {
    let (corners, [left, top]) = (triangle.corners(draw), canvas.window.origin);
    let origin = [left + u32::from(place.x), top + u32::from(place.y)];
    let edges = Edges::new(&corners, doubled_area(&corners) > 0, origin, samples);
    // Its bounds lie within its scissor, and hold all that it covers there.
    let [first_x, first_y, last_x, last_y] =
        triangle.entry.bounds.map(|pixel| i32x4::splat(pixel.into()));
    let (x, y) = (
        i32x4::from_array([0, 1, 0, 1]) + origin[0] as i32,
        i32x4::from_array([0, 0, 1, 1]) + origin[1] as i32,
    );
    let cut = (x - first_x) | (last_x - x) | (y - first_y) | (last_y - y);
    let walk = edges.walk();
    (0..samples.count())
        .map(|sample| {
            u64::from((edges.outside(walk, sample) | cut).to_bitmask() ^ 15) << (4 * sample)
        })
        .sum()
}
