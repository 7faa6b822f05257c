//! Lists where in a tile a wide triangle may lie.
//!
//! Rows differ in length, so a loop along each would end in a mispredicted branch. Here each row
//! only appends to two lists, several places at once, and one loop then goes through each list.

use std::ops::Range;

use wide::i32x4;

use super::QUADS;
use super::coverage::{Extents, Window};
use crate::jit::abi::{Place, SPAN};

/// The places that are written at once, whether or not all are wanted.
const STRIDE: usize = 8;
/// Each field of a [`Place`] is linear in the column and the row. These are the steps of all three.
const RIGHT: i32 = 1 | 2 << 16;
const DOWN: i32 = QUADS as i32 | 2 << 24;
const STEPS: i32x4 = i32x4::from_array([0, 1, 2, 3]);

/// The quad in a column and row of the tile.
#[inline(always)]
pub fn place_at(column: usize, row: usize) -> Place {
    bytemuck::cast(column as i32 * RIGHT + row as i32 * DOWN)
}

/// A list of places, each `WIDTH` quads wide.
struct Places<const WIDTH: i32>(Box<[i32; 2 * QUADS * QUADS + STRIDE]>);

impl<const WIDTH: i32> Default for Places<WIDTH> {
    fn default() -> Self {
        Self(bytemuck::zeroed_box())
    }
}

impl<const WIDTH: i32> Places<WIDTH> {
    /// Appends `count` places along a row.
    #[inline(always)]
    fn append(&mut self, length: &mut usize, first: i32, count: i32) {
        let mut write = |done: usize| {
            let places = (STEPS + done as i32) * (WIDTH * RIGHT) + first;
            let eight: [i32; STRIDE] = bytemuck::cast([places, places + 4 * WIDTH * RIGHT]);
            self.0[(*length + done) % (2 * QUADS * QUADS)..][..STRIDE].copy_from_slice(&eight);
        };
        write(0);
        if WIDTH == 1 && count as usize > STRIDE {
            std::hint::cold_path();
            (STRIDE..count as usize).step_by(STRIDE).for_each(write);
        }
        *length += count as usize;
    }

    #[inline(always)]
    fn first(&self, length: usize) -> &[Place] {
        bytemuck::cast_slice(&self.0[..length])
    }
}

/// For each row: the first place and the count of its quads on the left, of its spans, and of its
/// quads on the right.
type Runs = [[[i32x4; QUADS / 4]; 2]; 3];

#[derive(Default)]
pub struct Outline {
    runs: Runs,
    quads: Places<1>,
    spans: Places<{ SPAN as i32 }>,
}

impl Outline {
    /// Every span of some rows.
    #[inline(always)]
    pub fn fill(&mut self, rows: Range<usize>) -> &[Place] {
        let mut spans = 0;
        for row in rows {
            self.spans.append(&mut spans, row as i32 * DOWN, (QUADS / SPAN) as i32);
        }
        self.spans.first(spans)
    }

    /// The quads that may be partly covered, and if it `has_spans` those that surely are wholly.
    #[inline(always)]
    pub fn trace(
        &mut self,
        extents: &Extents,
        [columns, rows]: [Range<usize>; 2],
        window: &Window,
        has_spans: bool,
    ) -> [&[Place]; 2] {
        let (scissor, left) = (window.scissor, columns.start as i32);
        let [open_left, open_top, open_right, open_bottom] = [
            scissor.left + 1,
            scissor.top + 1,
            scissor.right,
            scissor.bottom * u32::from(has_spans),
        ]
        .map(|edge| i32x4::splat(edge as i32 / 2));
        for four in 0..rows.len().div_ceil(4).min(QUADS / 4) {
            let down = STEPS + 4 * four as i32;
            let [start, covered_start, end, covered_end] =
                extents.rows(down, columns.len()).map(|column| column + left);
            let (row, end) = (down + rows.start as i32, end.max(start));
            let first = covered_start.max(open_left).min(end).max(start);
            let width = (covered_end.min(open_right).min(end) - first).max(i32x4::ZERO);
            let spans = (width >> SPAN.ilog2()) & !row.simd_lt(open_top) & row.simd_lt(open_bottom);
            let after = first + spans * SPAN as i32;
            let found = [(start, first - start), (first, spans), (after, end - after)];
            for ([places, counts], (column, count)) in self.runs.iter_mut().zip(found) {
                (places[four], counts[four]) = (column * RIGHT + row * DOWN, count);
            }
        }
        let [left, middle, right]: &[[[i32; QUADS]; 2]; 3] = bytemuck::cast_ref(&self.runs);
        let (mut quads, mut spans) = (0, 0);
        for row in 0..rows.len().min(QUADS) {
            self.quads.append(&mut quads, left[0][row], left[1][row]);
            self.spans.append(&mut spans, middle[0][row], middle[1][row]);
            self.quads.append(&mut quads, right[0][row], right[1][row]);
        }
        [self.quads.first(quads), self.spans.first(spans)]
    }
}
