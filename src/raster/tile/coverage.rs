//! Which samples of a tile a triangle covers.
//!
//! Each edge function is exact. Stepping by whole pixels changes only its bits from 8 up, so the
//! low bits can be dropped without changing any sign, and the rest fits 32-bit lanes.

use wide::{f32x4, i32x4};

use super::QUADS;
use crate::command::Rect;
use crate::geometry::{SUBPIXELS, ScreenVertex};
use crate::jit::abi::Place;
use crate::raster::chunk::TILE;
use crate::raster::simd::shuffle;

/// Where the tile is, and which of its pixels may be drawn.
pub struct Window {
    pub origin: [u32; 2],
    /// For each column and then each row of quads: the x or y of its pixels' centres.
    pub centres: [[f32x4; QUADS]; 2],
    /// Likewise: all ones for the pixels outside the scissor.
    pub outside: [[i32x4; QUADS]; 2],
    /// The part of the tile that those let through.
    pub scissor: Rect,
}

/// The x and the y of each pixel within a quad.
const LANES: [i32x4; 2] = [i32x4::from_array([0, 1, 0, 1]), i32x4::from_array([0, 0, 1, 1])];

impl Default for Window {
    fn default() -> Self {
        let scissor = Rect { left: 0, top: 0, right: TILE, bottom: TILE };
        Self {
            origin: [0; 2],
            centres: [[f32x4::ZERO; QUADS]; 2],
            outside: [[i32x4::ZERO; QUADS]; 2],
            scissor,
        }
    }
}

impl Window {
    pub fn move_to(&mut self, origin: [u32; 2]) {
        self.origin = origin;
        for axis in 0..2 {
            for (quad, centres) in (0..).zip(&mut self.centres[axis]) {
                *centres = f32x4::from_i32x4(LANES[axis] + (origin[axis] as i32 + 2 * quad)) + 0.5;
            }
        }
    }

    pub fn rect(&self) -> Rect {
        let [left, top] = self.origin;
        Rect { left, top, right: left + TILE, bottom: top + TILE }
    }

    #[inline(always)]
    pub fn set_scissor(&mut self, scissor: Rect) {
        let (Rect { left, top, right, bottom }, [x, y]) =
            (scissor.within(self.rect()), self.origin);
        let scissor = Rect { left: left - x, top: top - y, right: right - x, bottom: bottom - y };
        if std::mem::replace(&mut self.scissor, scissor) != scissor {
            for (axis, [first, end]) in
                [[scissor.left, scissor.right], [scissor.top, scissor.bottom]]
                    .into_iter()
                    .enumerate()
            {
                for (quad, outside) in (0..).zip(&mut self.outside[axis]) {
                    let pixels = LANES[axis] + 2 * quad;
                    *outside = pixels.simd_lt(i32x4::splat(first as i32))
                        | pixels.simd_gt(i32x4::splat(end as i32 - 1));
                }
            }
        }
    }

    /// Whether the scissor lets the whole tile through.
    pub fn is_open(&self) -> bool {
        self.scissor == Rect { left: 0, top: 0, right: TILE, bottom: TILE }
    }
}

/// The samples of a pixel, for code that is compiled for up to `MOST` of them.
#[derive(Clone, Copy)]
pub struct Samples<const MOST: usize>(pub &'static [[i8; 2]]);

impl<const MOST: usize> Samples<MOST> {
    /// Code for the usual counts is compiled for exactly those.
    #[inline(always)]
    pub fn count(self) -> usize {
        if MOST <= 4 { MOST } else { self.0.len().min(MOST) }
    }

    /// In sixteenths of a pixel from its centre.
    #[inline(always)]
    pub fn offset(self, sample: usize) -> [i32; 2] {
        if MOST == 1 { [0; 2] } else { [self.0[sample][0].into(), self.0[sample][1].into()] }
    }

    /// Four bits for each sample.
    #[inline(always)]
    pub fn all(self) -> u64 {
        u64::MAX >> (64 - 4 * self.count())
    }
}

/// A triangle's three edge functions, which are negative outside it.
#[derive(Clone, Copy)]
pub struct Edges<const MOST: usize> {
    /// For each sample, their values in the first pixel.
    pub at_origin: [[i32; 3]; MOST],
    pub per_x: [i32; 3],
    pub per_y: [i32; 3],
}

/// The values of the edge functions in one quad, for the first sample.
#[derive(Clone, Copy)]
pub struct Walk([i32x4; 3]);

impl<const MOST: usize> Edges<MOST> {
    #[inline(always)]
    pub fn new(
        corners: &[ScreenVertex; 3],
        is_clockwise: bool,
        origin: [u32; 2],
        samples: Samples<MOST>,
    ) -> Self {
        // With the guard band, no step across a tile is this large.
        const FAR: i64 = 1 << 30;
        let mut edges = Self { at_origin: [[0; 3]; MOST], per_x: [0; 3], per_y: [0; 3] };
        let [x, y] = [
            origin[0] as i32 * SUBPIXELS + SUBPIXELS / 2,
            origin[1] as i32 * SUBPIXELS + SUBPIXELS / 2,
        ];
        let sign = if is_clockwise { 1 } else { -1 };
        for edge in 0..3 {
            let (from, to) = (corners[edge], corners[(edge + 1) % 3]);
            let (per_x, per_y) = ((from.y - to.y) * sign, (to.x - from.x) * sign);
            let is_top_or_left = per_x + i32::from(per_y > 0) > 0;
            let at_centre = i64::from(per_x) * i64::from(x - from.x)
                + i64::from(per_y) * i64::from(y - from.y)
                - i64::from(!is_top_or_left);
            for sample in 0..samples.count() {
                let [dx, dy] = samples.offset(sample);
                let value = at_centre + i64::from(per_x * dx + per_y * dy) * 16;
                edges.at_origin[sample][edge] = (value >> 8).clamp(-FAR, FAR) as i32;
            }
            (edges.per_x[edge], edges.per_y[edge]) = (per_x, per_y);
        }
        edges
    }

    /// The values in the first quad.
    #[inline(always)]
    pub fn walk(&self) -> Walk {
        let at = |edge: usize| {
            let (per_x, per_y) = (i32x4::splat(self.per_x[edge]), i32x4::splat(self.per_y[edge]));
            (per_x & -LANES[0]) + (per_y & -LANES[1]) + self.at_origin[0][edge]
        };
        Walk([at(0), at(1), at(2)])
    }

    /// What gives the values in any quad, where the first is in this column and row.
    #[inline(always)]
    pub fn walker(&self, [column, row]: [usize; 2]) -> Walker {
        let vector = |[a, b, c]: [i32; 3]| i32x4::from_array([a, b, c, 0]);
        let first = self.walk().step(self.per_x, -2 * column as i32);
        Walker {
            in_corner: first.step(self.per_y, -2 * row as i32),
            per_x: vector(self.per_x),
            per_y: vector(self.per_y),
        }
    }

    /// The values in the next quad of the row.
    #[inline(always)]
    pub fn right(&self, walk: Walk) -> Walk {
        walk.step(self.per_x, 2)
    }

    #[inline(always)]
    pub fn down(&self, walk: Walk) -> Walk {
        walk.step(self.per_y, 2)
    }

    /// Negative for the pixels in which a sample is outside.
    #[inline(always)]
    pub fn outside(&self, Walk(values): Walk, sample: usize) -> i32x4 {
        let at = |edge: usize| {
            values[edge] + self.at_origin[sample][edge].wrapping_sub(self.at_origin[0][edge])
        };
        at(0) | at(1) | at(2)
    }

    /// The least and the greatest value of each edge, over so many pixels in x and in y.
    #[inline(always)]
    pub fn extremes(&self, samples: Samples<MOST>, [width, height]: [usize; 2]) -> [[i32; 3]; 2] {
        let (mut least, mut most) = ([0; 3], [0; 3]);
        for edge in 0..3 {
            let (across, down) =
                (self.per_x[edge] * (width as i32 - 1), self.per_y[edge] * (height as i32 - 1));
            let values = self.at_origin[..samples.count()].iter().map(|values| values[edge]);
            least[edge] = values.clone().min().unwrap_or(0) + across.min(0) + down.min(0);
            most[edge] = values.max().unwrap_or(0) + across.max(0) + down.max(0);
        }
        [least, most]
    }

    /// Where the triangle meets each row of quads.
    #[inline(always)]
    pub fn extents(&self, samples: Samples<MOST>) -> Extents {
        let mut extents = Extents { limits: [f32x4::ZERO; 3], slopes: [0.0; 3] };
        let [least, most] = self.extremes(samples, [2, 2]);
        for edge in 0..3 {
            let (per_x, per_y, least, most) =
                (self.per_x[edge], self.per_y[edge], least[edge], most[edge]);
            // A level edge counts as a left one that crosses the whole tile within one step.
            let (scale, bias) =
                if per_x == 0 { (-1024.0, 0.5) } else { (-0.5 / per_x.abs() as f32, 0.0) };
            let limits =
                (f32x4::from_i32x4(i32x4::from_array([most, least, most, least])) + bias) * scale;
            extents.slopes[edge] = 2.0 * per_y as f32 * scale;
            let error = (limits.abs() + extents.slopes[edge].abs() * QUADS as f32 + 64.0) * 1e-6;
            let is_other_side = i32x4::from_array([0, 0, -1, -1]) ^ i32x4::splat(per_x >> 31);
            let limits = limits + error * f32x4::from_array([-1.0, 1.0, -1.0, 1.0]);
            extents.limits[edge] =
                bytemuck::cast::<_, f32x4>(is_other_side).select(f32x4::splat(f32::MIN), limits);
        }
        extents
    }
}

impl Walk {
    #[inline(always)]
    fn step(self, steps: [i32; 3], pixels: i32) -> Self {
        Self([
            self.0[0] + steps[0] * pixels,
            self.0[1] + steps[1] * pixels,
            self.0[2] + steps[2] * pixels,
        ])
    }
}

/// The edge functions, from the top left quad of the tile.
pub struct Walker {
    in_corner: Walk,
    per_x: i32x4,
    per_y: i32x4,
}

impl Walker {
    #[inline(always)]
    pub fn at(&self, place: Place) -> Walk {
        let packed = i32x4::splat(bytemuck::cast(place));
        let steps = self.per_x * (packed >> 16 & i32x4::splat(255)) + self.per_y * (packed >> 24);
        let at = |edge: usize| self.in_corner.0[edge] + shuffle(steps, steps, [edge; 4]);
        Walk([at(0), at(1), at(2)])
    }
}

/// Bounds on the columns of each row, which spare a wide triangle the quads that it misses.
pub struct Extents {
    /// For each edge in the first row: the least column that it touches and that it wholly covers,
    /// and minus the greatest of each.
    limits: [f32x4; 3],
    slopes: [f32; 3],
}

impl Extents {
    /// For four rows, within so many columns: where the quads start that may be touched and that
    /// are surely covered, and then where each of those end. An end may be before its start.
    #[inline(always)]
    pub fn rows(&self, rows: i32x4, columns: usize) -> [i32x4; 4] {
        let (rows, columns) = (f32x4::from_i32x4(rows), columns as i32 as f32);
        let moved = [rows * self.slopes[0], rows * self.slopes[1], rows * self.slopes[2]];
        // Truncating rounds a positive number down, and so what is taken from one up.
        let from_64 = |limit: usize, least: f32| {
            let at = |edge: usize| moved[edge] + self.limits[edge].as_array()[limit];
            let tightest = at(0).fast_max(at(1)).fast_max(at(2).fast_max(f32x4::splat(least)));
            (64.0 - tightest.fast_min(f32x4::splat(least + columns))).fast_trunc_int()
        };
        let end = |limit: usize| from_64(limit, 1.0 - columns) - 63;
        [64 - from_64(0, 0.0), 64 - from_64(1, 0.0), end(2), end(3)]
    }
}
