//! Drops the triangles that cover nothing, and sorts the rest into the bins of their tiles.

use wide::{f32x4, i32x4};

use super::project::UNCLIPPED;
use crate::command::Rect;
use crate::constants::sample_offsets;
use crate::geometry::{Coverage, SUBPIXELS, ScreenVertex, Shape};
use crate::raster::arena::Arena;
use crate::raster::chunk::{Chunk, Entry, Grid, Segment, TILE};
use crate::raster::simd::transpose;
use crate::{Result, error::zeroed};

/// Turns the extent of a triangle into the pixels that it may cover.
#[derive(Clone, Copy)]
pub struct Bounder {
    /// Added to the least and to the greatest coordinate, before the fraction is dropped.
    margins: [i32; 2],
    scissor: Rect,
}

impl Bounder {
    pub fn new(samples: u32, scissor: Rect) -> Self {
        let reach = sample_offsets(samples)
            .as_flattened()
            .iter()
            .map(|offset| i32::from(offset.abs()) * 16)
            .max()
            .unwrap_or(0);
        Self { margins: [SUBPIXELS / 2 - 1 - reach, reach - SUBPIXELS / 2], scissor }
    }

    /// The left, top, right and bottom pixels, for each lane's least and greatest x and y.
    #[inline(always)]
    fn bounds(&self, least: [i32x4; 2], most: [i32x4; 2]) -> [i32x4; 4] {
        let Rect { left, top, right, bottom } = self.scissor;
        let first = |least: i32x4, edge: u32| {
            ((least + self.margins[0]) >> 8i32).max(i32x4::splat(edge as i32))
        };
        let last = |most: i32x4, edge: u32| {
            ((most + self.margins[1]) >> 8i32).min(i32x4::splat(edge as i32 - 1))
        };
        [first(least[0], left), first(least[1], top), last(most[0], right), last(most[1], bottom)]
    }
}

/// What four triangles turned out to be. Each mask has a bit for each.
pub struct Verdict {
    pub bounds: [[u16; 4]; 4],
    pub visible: u32,
    /// Those that only the general set-up can decide.
    pub hard: u32,
}

/// `keeps` tells whether triangles that run clockwise, and anticlockwise, are drawn.
#[inline(always)]
pub fn judge(triangles: [[ScreenVertex; 3]; 4], keeps: [bool; 2], bounder: &Bounder) -> Verdict {
    let corner = |at: usize| {
        let [a, b, c, d] = [triangles[0][at], triangles[1][at], triangles[2][at], triangles[3][at]];
        transpose(bytemuck::cast([a, b, c, d]))
    };
    let ([x0, y0, ..], [x1, y1, ..], [x2, y2, ..]) = (corner(0), corner(1), corner(2));
    let (least, most) =
        ([x0.min(x1).min(x2), y0.min(y1).min(y2)], [x0.max(x1).max(x2), y0.max(y1).max(y2)]);
    let [left, top, right, bottom] = bounder.bounds(least, most);
    let is_empty = (left.simd_gt(right) | top.simd_gt(bottom)).to_bitmask();

    // The differences are exact as floats and rounding keeps order, so unequal products have the
    // sign of the area. Equal ones mean no area, unless they are large enough to have been rounded.
    let float = f32x4::from_i32x4;
    let (forward, backward) = (float(x1 - x0) * float(y2 - y0), float(x2 - x0) * float(y1 - y0));
    let is_unsure = forward.simd_eq(backward) & forward.abs().simd_ge(f32x4::splat(16_777_216.0));
    let kept = |mask: f32x4, keeps: bool| mask.to_bitmask() * u32::from(keeps);
    let faces_us =
        kept(forward.simd_gt(backward), keeps[0]) | kept(forward.simd_lt(backward), keeps[1]);
    let hard = least[0].simd_eq(i32x4::splat(UNCLIPPED)).to_bitmask() | is_unsure.to_bitmask();

    let low = i32x4::splat(0xffff);
    let (first, last) = (left & low | top << 16, right & low | bottom << 16);
    let bounds = [
        crate::raster::simd::shuffle(first, last, [0, 4, 1, 5]),
        crate::raster::simd::shuffle(first, last, [2, 6, 3, 7]),
    ];
    Verdict { bounds: bytemuck::cast(bounds), visible: faces_us & !is_empty & !hard, hard }
}

/// The triangles of a chunk that is being made.
#[derive(Default)]
pub struct Bins {
    pub unsorted: Arena<Entry>,
    /// For each tile, its number of entries and then where the next goes. All zero between chunks.
    counts: Vec<u32>,
}

impl Bins {
    /// Adds a shape that the general set-up made. Its records have `stride` groups.
    pub fn add_shape(
        &mut self,
        chunk: &mut Chunk,
        shape: &Shape,
        stride: usize,
        segment: Segment,
        bounder: &Bounder,
    ) -> Result<()> {
        let line = if let Coverage::Line(line) = shape.coverage { Some(line) } else { None };
        let points = match line {
            Some(line) => [line.start, line.end, line.end],
            None => shape.corners.map(|corner| [corner.x, corner.y]),
        };
        // A line lights pixels whose centres are up to a pixel from its ends.
        let margin = if line.is_some() { SUBPIXELS } else { 0 };
        let extreme = |pick: fn(i32, i32) -> i32, margin: i32| {
            [0, 1].map(|axis| {
                i32x4::splat(pick(pick(points[0][axis], points[1][axis]), points[2][axis]) + margin)
            })
        };
        let bounds = bounder
            .bounds(extreme(i32::min, -margin), extreme(i32::max, margin))
            .map(|edge| edge.to_array()[0]);
        if bounds[0] > bounds[2] || bounds[1] > bounds[3] {
            return Ok(());
        }
        let (first_vertex, first_record) =
            (chunk.vertices.len() as u32, chunk.records.len() as u32);
        chunk.vertices.grow(3)?.copy_from_slice(&shape.corners);
        for varyings in shape.varyings {
            let record: &mut [f32] = bytemuck::cast_slice_mut(chunk.records.grow(stride)?);
            record[..varyings.len()].copy_from_slice(varyings);
        }
        let entry = Entry {
            numbers: [0, 1, 2, 0],
            bounds: bounds.map(|edge| edge as u16),
            segment: chunk.segments.len() as u32,
        };
        chunk.segments.push(Segment {
            first_vertex,
            first_record,
            facing: Some(shape.is_front),
            line,
            ..segment
        })?;
        self.unsorted.push(entry)
    }

    /// Moves the triangles into the chunk's bins.
    #[inline(always)]
    pub fn sort(&mut self, chunk: &mut Chunk, grid: Grid) -> Result<()> {
        let mut counts = std::mem::take(&mut self.counts);
        if counts.len() < grid.tiles() {
            counts = zeroed(grid.tiles())?;
        }
        for entry in self.unsorted.iter() {
            for_each_tile(entry, &chunk.segments, grid, |tile| {
                if counts[tile] == 0 {
                    chunk.bins.push((tile as u32, 0..0));
                }
                counts[tile] += 1;
            });
        }
        let mut total = 0;
        for (tile, entries) in &mut chunk.bins {
            let count = std::mem::replace(&mut counts[*tile as usize], total);
            *entries = total..total + count;
            total += count;
        }
        let sorted = chunk.entries.reset(total as usize)?;
        for entry in self.unsorted.iter() {
            for_each_tile(entry, &chunk.segments, grid, |tile| {
                sorted[counts[tile] as usize] = *entry;
                counts[tile] += 1;
            });
        }
        chunk.bins.iter().for_each(|&(tile, _)| counts[tile as usize] = 0);
        self.counts = counts;
        Ok(())
    }
}

#[inline(always)]
fn for_each_tile(entry: &Entry, segments: &[Segment], grid: Grid, mut visit: impl FnMut(usize)) {
    let [left, top, right, bottom] = entry.bounds.map(|pixel| u32::from(pixel) / TILE);
    let first_row = if grid.layers == 1 {
        0
    } else {
        u32::from(segments[entry.segment as usize].layer) * grid.rows
    };
    if (left ^ right) | (top ^ bottom) == 0 {
        return visit(((first_row + top) * grid.columns + left) as usize);
    }
    for row in first_row + top..first_row + bottom + 1 {
        (left..right + 1).for_each(|column| visit((row * grid.columns + column) as usize));
    }
}
