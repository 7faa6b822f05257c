//! Draws that are shaded as they are rasterized, rather than once visibility is known.

use super::coverage::Samples;
use super::scan::Sink;
use super::triangle::{Binned, Draw};
use super::{QUADS, Stretch, Tile, Visit};
use crate::jit::Tests;
use crate::jit::abi::{Place, Quad, SPAN, Site};
use crate::raster::chunk::TILE;
use crate::{Compare, Result};

/// The quads that wait before they are shaded. A kernel that writes depth gets them sooner, so
/// that the rasterizer can drop what they hide.
const LIST_LENGTH: [usize; 2] = [512, 32];
/// The triangles that are scanned at once, while they are small.
const SMALL_GROUP: usize = 16;
/// The pixels in the bounds of a triangle that is too small for spans to pay.
const SMALL_AREA: u32 = 400;
/// The rank of a triangle that is drawn in its turn.
pub const UNRANKED: i32 = -1;

/// Lists the quads of some triangles.
struct Lister<'a> {
    /// Where the planes of the current triangle will be, if it has any quads.
    triangle: u32,
    plane_bytes: u32,
    quads: &'a mut [Quad],
    /// Empty if there is no use for spans.
    spans: &'a mut [Site],
    quad_count: usize,
    span_count: usize,
    /// What was listed before the current triangle.
    earlier: usize,
    /// A bit for each triangle that has quads.
    shown: u32,
}

impl Sink for Lister<'_> {
    #[inline(always)]
    fn takes_spans(&self) -> bool {
        !self.spans.is_empty()
    }

    #[inline(always)]
    fn end(&mut self, position: usize) {
        let listed = self.quad_count + self.span_count;
        let is_shown = u32::from(std::mem::replace(&mut self.earlier, listed) != listed);
        self.shown |= is_shown << position;
        self.triangle += is_shown * self.plane_bytes;
    }

    #[inline(always)]
    fn quad(&mut self, place: Place, live: u64, covered: u64) {
        self.quads[self.quad_count] =
            Quad { site: Site { triangle: self.triangle, place }, live, covered };
        self.quad_count += usize::from(live != 0);
    }

    #[inline(always)]
    fn spans(&mut self, places: &[Place]) {
        let (sites, triangle) = (&mut self.spans[self.span_count..][..places.len()], self.triangle);
        sites.iter_mut().zip(places).for_each(|(site, &place)| *site = Site { triangle, place });
        self.span_count += places.len();
    }
}

fn is_small(entry: &crate::raster::chunk::Entry) -> bool {
    let [left, top, right, bottom] = entry.bounds.map(u32::from);
    (right - left + 1).min(TILE) * (bottom - top + 1).min(TILE) <= SMALL_AREA
}

impl Tile {
    /// Lists a stretch's quads, and shades them whenever enough wait.
    pub(super) fn list<const MOST: usize>(
        &mut self,
        visit: Visit<'_>,
        stretch: &Stretch<'_, MOST>,
        rank: i32,
    ) -> Result<()> {
        let (draw, mut rest) = (&stretch.draw, stretch.entries);
        let length = LIST_LENGTH[usize::from(draw.program.interface.mode.tests == Tests::Late)];
        while !rest.is_empty() {
            // Spans are shaded after the quads, so a triangle that may have any is scanned alone.
            let small = rest.iter().take(SMALL_GROUP).take_while(|entry| is_small(entry)).count();
            let entries = rest.split_off(..small.max(1)).unwrap_or_default();
            let span_room =
                if small == 0 && draw.program.may_have_spans() { QUADS * QUADS / SPAN } else { 0 };
            let shading = &mut self.shading;
            let (quads, spans) = (
                shading.quads.spare(entries.len() * QUADS * QUADS + 1)?,
                shading.spans.spare(span_room)?,
            );
            let lister = Lister {
                triangle: size_of_val(&*shading.planes) as u32,
                plane_bytes: (draw.plane_vectors() * size_of::<wide::f32x4>()) as u32,
                quads,
                spans,
                quad_count: 0,
                span_count: 0,
                earlier: 0,
                shown: 0,
            };
            let Lister { quad_count, span_count, mut shown, .. } = stretch
                .scanner(
                    &mut self.window,
                    &mut self.storage.depth,
                    &mut self.coarse,
                    &mut self.outline,
                )
                .scan(stretch.chunk, entries, lister);
            while shown != 0 {
                let entry = &entries[shown.trailing_zeros() as usize];
                Binned { chunk: stretch.chunk, entry }.add_planes(
                    draw,
                    rank,
                    &mut shading.planes,
                )?;
                shown &= shown - 1;
            }
            shading.quads.commit(quad_count);
            shading.spans.commit(span_count);
            if span_count > 0 || shading.quads.len() >= length {
                self.flush(visit, draw)?;
                self.shading.planes.clear();
            }
        }
        Ok(())
    }

    /// Draws the triangles that wait to be sorted, nearest first, so that most of what is hidden
    /// is never shaded. Their ranks settle equal depths as their order would have.
    pub(super) fn list_nearest_first<const MOST: usize>(
        &mut self,
        visit: Visit<'_>,
        draw: &Draw<'_>,
        samples: Samples<MOST>,
    ) -> Result<()> {
        let mut waiting = std::mem::take(&mut self.unsorted);
        let compare = draw.program.interface.mode.depth.map(|depth| depth.compare);
        let towards_eye =
            if matches!(compare, Some(Compare::Less | Compare::LessEqual)) { 1.0 } else { -1.0 };
        let last_wins = matches!(compare, Some(Compare::LessEqual | Compare::GreaterEqual));
        let binned = |[chunk, entry]: [u32; 2]| {
            let chunk = &visit.chunks[chunk as usize];
            Binned { chunk, entry: &chunk.entries[entry as usize] }
        };
        for (turn, (distance, rank, place)) in (0..).zip(&mut waiting) {
            *distance =
                binned(*place).corners(draw).iter().map(|corner| corner.z * towards_eye).sum();
            *rank = if last_wins { turn } else { UNRANKED - 1 - turn };
        }
        waiting.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for &(_, rank, place) in &waiting {
            let triangle = binned(place);
            let (region, entries) =
                (triangle.segment().region.into(), std::slice::from_ref(triangle.entry));
            self.list(
                visit,
                &Stretch { draw: *draw, region, chunk: triangle.chunk, place, entries, samples },
                rank,
            )?;
        }
        self.flush(visit, draw)?;
        self.storage.ranks.fill(wide::i32x4::splat(UNRANKED));
        waiting.clear();
        self.unsorted = waiting;
        Ok(())
    }
}
