//! Visits the quads of a tile that one triangle may cover, and tests their samples.

use std::ops::Range;

use wide::i32x4;

use super::QUADS;
use super::coverage::{Edges, Samples, Window};
use super::depth::{DepthTest, Depths};
use super::triangle::{Binned, Draw};
use crate::geometry::{AliasedLine, Gradients, Plane, doubled_area};
use crate::jit::abi::MAX_BATCH;

/// Up to this many columns, testing every quad is quicker than finding where each row starts.
const NARROW: usize = 4;

/// Takes what passes.
pub trait Sink {
    /// Whether it wants to know of wholly live spans.
    fn takes_spans(&self) -> bool {
        false
    }

    /// One sample of a quad. `at` counts the samples of all the tile's quads.
    fn sample(&mut self, _at: usize, _passed: i32x4) {}

    /// A quad, after its samples. Each mask has four bits for each sample.
    fn quad(&mut self, _column: usize, _row: usize, _passed: u64, _covered: u64) {}

    /// A row of [`MAX_BATCH`] wholly live quads, in place of those.
    fn span(&mut self, _column: usize, _row: usize) {}
}

/// Takes nothing, where only the depth matters.
impl Sink for () {}

/// What the triangles of one draw in one tile are tested with.
pub struct Scanner<'a, const MOST: usize> {
    pub window: &'a Window,
    pub samples: Samples<MOST>,
    pub sample_mask: u32,
    pub test: Option<DepthTest>,
    pub depth: &'a mut [i32x4],
}

impl<const MOST: usize> Scanner<'_, MOST> {
    #[inline(always)]
    pub fn scan(&mut self, triangle: Binned<'_>, draw: &Draw<'_>, sink: &mut impl Sink) {
        let corners = triangle.corners(draw);
        let plane = if self.test.is_some() {
            Gradients::new(&corners).depth(&corners)
        } else {
            Plane::default()
        };
        let depths = Depths::new(plane, corners[0], self.samples);
        if let Some(line) = &triangle.segment().line {
            return self.line(line, &depths, sink);
        }
        let edges =
            Edges::new(&corners, doubled_area(&corners) > 0, self.window.origin, self.samples);
        let [columns, rows] = self.window.quads(triangle.entry.bounds);
        if columns.len() > NARROW {
            return self.wide(&edges, &depths, [columns, rows], sink);
        }
        let mut start = edges.walk(columns.start, rows.start);
        for row in rows {
            let mut walk = start;
            for column in columns.clone() {
                self.partial(column, row, &depths, sink, |sample| edges.outside(walk, sample));
                walk = edges.right(walk, 1);
            }
            start = edges.down(start);
        }
    }

    #[inline(always)]
    fn wide(
        &mut self,
        edges: &Edges<MOST>,
        depths: &Depths<MOST>,
        [columns, rows]: [Range<usize>; 2],
        sink: &mut impl Sink,
    ) {
        let (extents, scissor) = (edges.extents(self.samples), self.window.scissor);
        let has_spans = sink.takes_spans() && !self.sample_mask << (32 - self.samples.count()) == 0;
        let mut start = edges.walk(0, rows.start);
        for row in rows {
            let [mut touched, covered] = extents.row(row, &columns);
            let mut spans = covered.start.max(scissor.left.div_ceil(2) as usize)
                ..covered.end.min(scissor.right as usize / 2);
            if !has_spans || spans.len() < MAX_BATCH || self.window.outside[1][row % QUADS].any() {
                spans = touched.end..touched.end;
            }
            while !touched.is_empty() {
                let mut walk = edges.right(start, touched.start);
                for column in touched.start..spans.start {
                    self.partial(column, row, depths, sink, |sample| edges.outside(walk, sample));
                    walk = edges.right(walk, 1);
                }
                while spans.len() >= MAX_BATCH {
                    self.span(spans.start, row, depths, sink);
                    spans.start += MAX_BATCH;
                }
                (touched.start, spans) = (spans.start, touched.end..touched.end);
            }
            start = edges.down(start);
        }
    }

    #[inline(always)]
    fn span(&mut self, first: usize, row: usize, depths: &Depths<MOST>, sink: &mut impl Sink) {
        let all = self.samples.all();
        let mut passed = [all; MAX_BATCH];
        if self.test.is_some() {
            for (column, passed) in (first..).zip(&mut passed) {
                *passed = self.test_samples(column, row, depths, sink, |_| i32x4::ZERO).0;
            }
        }
        if passed.iter().fold(all, |every, passed| every & passed) == all {
            return sink.span(first, row);
        }
        (first..).zip(passed).for_each(|(column, passed)| sink.quad(column, row, passed, all));
    }

    /// `outside` is negative for the pixels in which a sample is not covered.
    #[inline(always)]
    fn partial(
        &mut self,
        column: usize,
        row: usize,
        depths: &Depths<MOST>,
        sink: &mut impl Sink,
        outside: impl Fn(usize) -> i32x4,
    ) {
        let cut = self.window.outside[0][column % QUADS] | self.window.outside[1][row % QUADS];
        let (passed, covered) =
            self.test_samples(column, row, depths, sink, |sample| outside(sample) | cut);
        sink.quad(column, row, passed, covered);
    }

    /// Returns the samples that pass, and those that are covered.
    #[inline(always)]
    fn test_samples(
        &mut self,
        column: usize,
        row: usize,
        depths: &Depths<MOST>,
        sink: &mut impl Sink,
        outside: impl Fn(usize) -> i32x4,
    ) -> (u64, u64) {
        let (x, y) = (self.window.centres[0][column % QUADS], self.window.centres[1][row % QUADS]);
        let (mut all_passed, mut all_covered) = (0, 0);
        for sample in 0..self.samples.count() {
            let at = (row * QUADS + column) * self.samples.count() + sample;
            let covered = outside(sample).simd_gt(i32x4::splat(-1));
            let mut passed = if MOST == 1 {
                covered
            } else {
                covered & i32x4::splat(-((self.sample_mask >> sample & 1) as i32))
            };
            if let Some(test) = &self.test {
                passed = test.apply(depths.at(sample, x, y), passed, &mut self.depth[at]);
            }
            sink.sample(at, passed);
            all_passed |= u64::from(passed.to_bitmask()) << (4 * sample);
            all_covered |= u64::from(covered.to_bitmask()) << (4 * sample);
        }
        (all_passed, all_covered)
    }

    #[inline(never)]
    fn line(&mut self, line: &AliasedLine, depths: &Depths<MOST>, sink: &mut impl Sink) {
        let [left, top] = self.window.origin;
        let mut pixels = line
            .pixels(self.window.rect())
            .map(|[x, y]| [(x - left) as usize, (y - top) as usize])
            .peekable();
        while let Some([x, y]) = pixels.next() {
            let mut outside = [-1; 4];
            let partner = pixels.next_if(|other| [other[0] / 2, other[1] / 2] == [x / 2, y / 2]);
            [[x, y]].into_iter().chain(partner).for_each(|[x, y]| outside[y % 2 * 2 + x % 2] = 0);
            self.partial(x / 2, y / 2, depths, sink, |_| i32x4::from_array(outside));
        }
    }
}
