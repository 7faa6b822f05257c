//! Visits the quads of a tile that triangles may cover, and tests their samples.

use std::ops::Range;

use wide::i32x4;

use super::QUADS;
use super::coarse::CoarseDepth;
use super::coverage::{Edges, Samples, Window};
use super::depth::{DepthTest, Depths, depth_at_corners};
use super::outline::{Outline, place_at};
use super::prepare::{Four, Prepared};
use super::triangle::{Binned, Draw};
use crate::geometry::AliasedLine;
use crate::jit::abi::{Place, SPAN};
use crate::raster::chunk::{Chunk, Entry};
use crate::raster::simd::{prefetch, with_best_instructions};

/// Up to this many columns, testing every quad is quicker than finding where each row starts.
const NARROW: usize = 5;
/// The triangles that are set up together, so that no mispredicted branch waits for a division.
const GROUP: usize = 16;

/// Takes what passes.
pub trait Sink {
    /// Whether it takes samples, and so hears of each even in a span.
    const TAKES_SAMPLES: bool = false;

    /// Whether it has a use for wholly live spans.
    fn takes_spans(&self) -> bool {
        true
    }

    /// Ends the triangle at this position among those being scanned.
    fn end(&mut self, _position: usize) {}

    /// One sample of a quad. `at` counts the samples of all the tile's quads.
    fn sample(&mut self, _at: usize, _passed: i32x4) {}

    /// A quad, after its samples. Each mask has four bits for each sample.
    fn quad(&mut self, _place: Place, _passed: u64, _covered: u64) {}

    /// Rows of [`SPAN`] wholly live quads, in place of those.
    fn spans(&mut self, _places: &[Place]) {}
}

/// Takes nothing, where only the depth matters.
impl Sink for () {}

/// What the triangles of one draw in one tile are tested with.
pub struct Scanner<'a, const MOST: usize> {
    pub draw: &'a Draw<'a>,
    pub window: &'a Window,
    pub samples: Samples<MOST>,
    pub test: Option<DepthTest>,
    pub depth: &'a mut [i32x4],
    pub coarse: &'a mut CoarseDepth,
    pub outline: &'a mut Outline,
}

impl<const MOST: usize> Scanner<'_, MOST> {
    /// The sink is passed by value, so that its counts can stay in registers.
    pub fn scan<S: Sink>(&mut self, chunk: &Chunk, entries: &[Entry], sink: S) -> S {
        let sample_mask = self.draw.recorded.pipeline.state.sample_mask;
        let has_all_samples = !sample_mask << (32 - self.samples.count()) == 0;
        let is_open = MOST <= 4 && has_all_samples && self.window.is_open();
        match self.test {
            Some(test) if is_open && test.is_plain() => {
                self.scan_as::<true, true, S>(chunk, entries, sink)
            }
            None if is_open => self.scan_as::<true, false, S>(chunk, entries, sink),
            _ if MOST == 1 && !has_all_samples => sink,
            _ => self.scan_as::<false, true, S>(chunk, entries, sink),
        }
    }

    /// A [plain](Tester) scan has a depth test just if it is `TESTED`.
    #[inline(never)]
    fn scan_as<const PLAIN: bool, const TESTED: bool, S: Sink>(
        &mut self,
        chunk: &Chunk,
        entries: &[Entry],
        sink: S,
    ) -> S {
        with_best_instructions(
            #[inline(always)]
            || {
                let mut sink = sink;
                let Self { draw, window, samples, .. } = *self;
                let is_tested = if PLAIN { TESTED } else { self.test.is_some() };
                let depth = if is_tested {
                    &mut self.depth[..QUADS * QUADS * samples.count()]
                } else {
                    &mut []
                };
                let mut tester = Tester::<MOST, PLAIN> {
                    window,
                    samples,
                    sample_mask: if PLAIN { !0 } else { draw.recorded.pipeline.state.sample_mask },
                    test: is_tested.then_some(self.test.unwrap_or_default()),
                    depth,
                    coarse: self.coarse,
                };
                let mut fours = [Four::EMPTY; GROUP / 4];
                for (first, group) in (0..).step_by(GROUP).zip(entries.chunks(GROUP)) {
                    for (four, entries) in fours.iter_mut().zip(group.chunks(4)) {
                        let triangle = |lane: usize| Binned {
                            chunk,
                            entry: &entries[lane.min(entries.len() - 1)],
                        };
                        four.prepare(
                            [triangle(0), triangle(1), triangle(2), triangle(3)],
                            draw,
                            window.origin,
                            samples,
                        );
                    }
                    if is_tested {
                        tester.coarse.refresh(tester.depth, samples.count());
                    }
                    for (at, entry) in group.iter().enumerate() {
                        if let Some(ahead) = entries.get(first + at + GROUP) {
                            let vertices =
                                chunk.segments[ahead.segment as usize].first_vertex as usize;
                            ahead.numbers[..3].iter().for_each(|&vertex| {
                                prefetch(&chunk.vertices, vertices + usize::from(vertex))
                            });
                        }
                        let triangle = Binned { chunk, entry };
                        tester.triangle(
                            fours[at / 4].lane(at % 4, triangle, draw, window.origin, samples),
                            triangle,
                            self.outline,
                            &mut sink,
                        );
                        sink.end(first + at);
                    }
                }
                sink
            },
        )
    }
}

/// With `PLAIN`, any test is of float depth, and neither the scissor nor the sample mask drops
/// anything.
struct Tester<'a, const MOST: usize, const PLAIN: bool> {
    window: &'a Window,
    samples: Samples<MOST>,
    sample_mask: u32,
    test: Option<DepthTest>,
    depth: &'a mut [i32x4],
    coarse: &'a mut CoarseDepth,
}

impl<const MOST: usize, const PLAIN: bool> Tester<'_, MOST, PLAIN> {
    #[inline(always)]
    fn triangle(
        &mut self,
        prepared: Prepared<MOST>,
        triangle: Binned<'_>,
        outline: &mut Outline,
        sink: &mut impl Sink,
    ) {
        let Prepared { edges, depth, first_vertex, quads: [columns, rows] } = prepared;
        let depths = Depths::new(depth, first_vertex, self.samples);
        if let Some(line) = &triangle.segment().line {
            return self.line(line, &depths, sink);
        }
        if let Some(test) = &self.test {
            let quads = [columns.clone(), rows.clone()];
            let extremes = depth_at_corners(depth, first_vertex, self.window.origin, &quads);
            if self.coarse.hides(&quads, test.stored::<PLAIN>(extremes))
                && extremes.is_finite().all()
            {
                return;
            }
        }
        if columns.len() > NARROW {
            return self.wide(&edges, &depths, [columns, rows], outline, sink);
        }
        let mut start = edges.walk();
        for row in rows {
            let mut walk = start;
            for column in columns.clone() {
                self.partial(column, row, &depths, sink, |sample| edges.outside(walk, sample));
                walk = edges.right(walk);
            }
            start = edges.down(start);
        }
    }

    #[inline(always)]
    fn wide<S: Sink>(
        &mut self,
        edges: &Edges<MOST>,
        depths: &Depths<MOST>,
        [columns, rows]: [Range<usize>; 2],
        outline: &mut Outline,
        sink: &mut S,
    ) {
        let has_spans = sink.takes_spans() && !self.sample_mask << (32 - self.samples.count()) == 0;
        let [least, most] = edges.extremes(self.samples, [2 * columns.len(), 2 * rows.len()]);
        if most.iter().any(|&most| most < 0) {
            return;
        }
        let is_filled = least.iter().all(|&least| least >= 0) && columns.len() == QUADS;
        let walker = edges.walker([columns.start, rows.start]);
        let [quads, spans] = match has_spans && is_filled && self.window.is_open() {
            true => [&[], outline.fill(rows)],
            false => {
                outline.trace(&edges.extents(self.samples), [columns, rows], self.window, has_spans)
            }
        };
        for place in quads {
            let ((column, row), walk) = (place.column_and_row(), walker.at(*place));
            self.partial(column, row, depths, sink, |sample| edges.outside(walk, sample));
        }
        if self.test.is_none() && !S::TAKES_SAMPLES {
            return sink.spans(spans);
        }
        for &place in spans {
            self.span(place, depths, sink);
        }
    }

    #[inline(always)]
    fn span(&mut self, place: Place, depths: &Depths<MOST>, sink: &mut impl Sink) {
        let ((first, row), all) = (place.column_and_row(), self.samples.all());
        let mut passed = [all; SPAN];
        for (step, passed) in passed.iter_mut().enumerate() {
            *passed = self.test_samples(first + step, row, depths, sink, |_| i32x4::ZERO).0;
        }
        if passed.iter().fold(all, |every, passed| every & passed) == all {
            sink.spans(&[place]);
        } else if passed != [0; SPAN] {
            for (step, passed) in passed.into_iter().enumerate() {
                sink.quad(place_at(first + step, row), passed, all);
            }
        }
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
        let cut = if PLAIN {
            i32x4::ZERO
        } else {
            self.window.outside[0][column % QUADS] | self.window.outside[1][row % QUADS]
        };
        let (passed, covered) =
            self.test_samples(column, row, depths, sink, |sample| outside(sample) | cut);
        sink.quad(place_at(column, row), passed, covered);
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
        let (column, row) = (column % QUADS, row % QUADS);
        let (x, y) = (self.window.centres[0][column], self.window.centres[1][row]);
        let (mut all_passed, mut all_covered) = (0, 0);
        for sample in 0..self.samples.count() {
            let at = (row * QUADS + column) * self.samples.count() + sample;
            let covered = outside(sample).simd_gt(i32x4::splat(-1));
            let is_enabled = MOST == 1 || PLAIN || self.sample_mask >> sample & 1 == 1;
            let mut passed = covered & i32x4::splat(-i32::from(is_enabled));
            if let Some(test) = &self.test {
                passed = test.apply::<PLAIN>(depths.at(sample, x, y), passed, &mut self.depth[at]);
            }
            sink.sample(at, passed);
            all_passed |= u64::from(passed.to_bitmask()) << (4 * sample);
            all_covered |= u64::from(covered.to_bitmask()) << (4 * sample);
        }
        (all_passed, all_covered)
    }

    /// Inlined like the rest, since a call would force the tester's state into memory.
    #[inline(always)]
    fn line(&mut self, line: &AliasedLine, depths: &Depths<MOST>, sink: &mut impl Sink) {
        for (column, row, outside) in line_quads(line, self.window) {
            self.partial(column, row, depths, sink, |_| outside);
        }
    }
}

/// The column and row of each quad that a line lights, with -1 for the pixels that it does not.
#[inline(never)]
fn line_quads(
    line: &AliasedLine,
    window: &Window,
) -> smallvec::SmallVec<[(usize, usize, i32x4); 8]> {
    let [left, top] = window.origin;
    let mut pixels = line
        .pixels(window.rect())
        .map(|[x, y]| [(x - left) as usize, (y - top) as usize])
        .peekable();
    let quad = || {
        let ([x, y], mut outside) = (pixels.next()?, [-1; 4]);
        let partner = pixels.next_if(|other| [other[0] / 2, other[1] / 2] == [x / 2, y / 2]);
        [[x, y]].into_iter().chain(partner).for_each(|[x, y]| outside[y % 2 * 2 + x % 2] = 0);
        Some((x / 2, y / 2, i32x4::from_array(outside)))
    };
    std::iter::from_fn(quad).collect()
}
