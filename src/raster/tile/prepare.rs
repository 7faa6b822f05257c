//! Sets triangles up for scanning: small ones four at a time, and the rest one by one.

use std::array::from_fn;
use std::ops::Range;

use wide::{f32x4, i32x4};

use super::coverage::{Edges, Samples};
use super::triangle::{Binned, Draw};
use crate::geometry::{Gradients, Plane, SUBPIXELS, TINY, doubled_area};
use crate::raster::chunk::TILE;
use crate::raster::simd::transpose;

/// While no side is longer than this in either direction, all products fit 32 bits.
const SMALL: i32 = 1 << 14;

/// One triangle, ready to scan.
pub struct Prepared<const MOST: usize> {
    /// From the first of its quads.
    pub edges: Edges<MOST>,
    pub depth: Plane,
    pub first_vertex: [i32; 2],
    /// The columns and the rows of its quads.
    pub quads: [Range<usize>; 2],
}

/// Four triangles, one in each lane.
#[derive(Clone, Copy)]
pub struct Four<const MOST: usize> {
    at_origin: [[i32x4; 3]; MOST],
    per_x: [i32x4; 3],
    per_y: [i32x4; 3],
    depth: [f32x4; 3],
    first_vertex: [i32x4; 2],
    /// The first column and row, and the last.
    quads: [i32x4; 4],
    /// A bit for each lane in which only `quads` is right.
    large: u32,
}

impl<const MOST: usize> Four<MOST> {
    pub const EMPTY: Self = Self {
        at_origin: [[i32x4::ZERO; 3]; MOST],
        per_x: [i32x4::ZERO; 3],
        per_y: [i32x4::ZERO; 3],
        depth: [f32x4::ZERO; 3],
        first_vertex: [i32x4::ZERO; 2],
        quads: [i32x4::ZERO; 4],
        large: 0,
    };

    /// Gives the bits of the scalar [`Edges::new`] and [`Gradients::depth`].
    #[inline(always)]
    pub fn prepare(
        &mut self,
        triangles: [Binned<'_>; 4],
        draw: &Draw<'_>,
        origin: [u32; 2],
        samples: Samples<MOST>,
    ) {
        let (mut corners, mut bounds) = ([[i32x4::ZERO; 4]; 3], [i32x4::ZERO; 4]);
        for (lane, triangle) in triangles.into_iter().enumerate() {
            [corners[0][lane], corners[1][lane], corners[2][lane]] =
                bytemuck::cast(triangle.corners(draw));
            let [left, top, right, bottom] = triangle.entry.bounds;
            bounds[lane] =
                i32x4::from_array([left.into(), top.into(), right.into(), bottom.into()]);
        }
        let (corners, bounds) = (
            [transpose(corners[0]), transpose(corners[1]), transpose(corners[2])],
            transpose(bounds),
        );
        for at in 0..4 {
            self.quads[at] = (bounds[at] - origin[at % 2] as i32)
                .max(i32x4::ZERO)
                .min(i32x4::splat(TILE as i32 - 1))
                >> 1;
        }
        let centre = |axis: usize| {
            (self.quads[axis] << 9) + (origin[axis] as i32 * SUBPIXELS + SUBPIXELS / 2)
        };
        let (x, y) = (centre(0), centre(1));
        let side = |edge: usize, axis: usize| corners[(edge + 1) % 3][axis] - corners[edge][axis];
        let area = side(2, 0) * side(0, 1) - side(0, 0) * side(2, 1);
        let (flip, mut longest): (i32x4, _) = (area >> 31, i32x4::ZERO);
        for (edge, [from_x, from_y, ..]) in corners.into_iter().enumerate() {
            let (per_x, per_y) = (flip - (side(edge, 1) ^ flip), (side(edge, 0) ^ flip) - flip);
            let is_bottom_or_right = (per_x - per_y.simd_gt(i32x4::ZERO)).simd_lt(i32x4::ONE);
            let at_centre = per_x * (x - from_x) + per_y * (y - from_y) + is_bottom_or_right;
            for sample in 0..samples.count() {
                let [dx, dy] = samples.offset(sample);
                self.at_origin[sample][edge] =
                    (at_centre + per_x * (dx * 16) + per_y * (dy * 16)) >> 8;
            }
            (self.per_x[edge], self.per_y[edge]) = (per_x, per_y);
            longest = longest | per_x.abs() | per_y.abs();
        }
        self.large = longest.simd_gt(i32x4::splat(SMALL - 1)).to_bitmask();
        self.first_vertex = [corners[0][0], corners[0][1]];

        let scale = SUBPIXELS as f32 / f32x4::from_i32x4(area);
        let z = |corner: usize| bytemuck::cast::<_, f32x4>(corners[corner][2]);
        let slope = |second: i32x4, third: i32x4| {
            (z(1) - z(0)) * (f32x4::from_i32x4(second) * scale)
                + (z(2) - z(0)) * (f32x4::from_i32x4(third) * scale)
        };
        let flushed = |term: f32x4| term & !term.abs().simd_lt(f32x4::splat(TINY));
        self.depth = [
            flushed(z(0)),
            flushed(slope(-side(2, 1), -side(0, 1))),
            flushed(slope(side(2, 0), side(0, 0))),
        ];
    }

    #[inline(always)]
    pub fn lane(
        &self,
        lane: usize,
        triangle: Binned<'_>,
        draw: &Draw<'_>,
        origin: [u32; 2],
        samples: Samples<MOST>,
    ) -> Prepared<MOST> {
        let of = |vector: &i32x4| vector.as_array()[lane % 4];
        let three = |vectors: &[i32x4; 3]| [of(&vectors[0]), of(&vectors[1]), of(&vectors[2])];
        let range = |axis: usize| {
            of(&self.quads[axis]) as usize % 32..of(&self.quads[axis + 2]) as usize % 32 + 1
        };
        let (quads, first_vertex) =
            ([range(0), range(1)], [of(&self.first_vertex[0]), of(&self.first_vertex[1])]);
        if self.large >> lane & 1 == 1 {
            let corners = triangle.corners(draw);
            let first = from_fn(|axis| origin[axis] + 2 * quads[axis].start as u32);
            let edges = Edges::new(&corners, doubled_area(&corners) > 0, first, samples);
            return Prepared {
                edges,
                depth: Gradients::new(&corners).depth(&corners),
                first_vertex,
                quads,
            };
        }
        let mut edges = Edges {
            at_origin: [[0; 3]; MOST],
            per_x: three(&self.per_x),
            per_y: three(&self.per_y),
        };
        for sample in 0..samples.count() {
            edges.at_origin[sample] = three(&self.at_origin[sample]);
        }
        let term = |term: usize| self.depth[term].as_array()[lane % 4];
        Prepared {
            edges,
            depth: Plane { at_origin: term(0), per_x: term(1), per_y: term(2) },
            first_vertex,
            quads,
        }
    }
}
