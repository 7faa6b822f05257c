//! The furthest depth in each 8x8 block of a tile, by which hidden triangles are never scanned.

use std::ops::Range;

use wide::i32x4;

use super::QUADS;
use crate::Compare;
use crate::pipeline::DepthState;
use crate::raster::simd::transpose;

/// The side of a block, in quads.
const BLOCK: usize = 4;
const BLOCKS: usize = QUADS / BLOCK;
/// The quads that are scanned before the bounds are worth finding again.
const STALE: usize = QUADS * QUADS * 3 / 4;

#[derive(Default)]
pub struct CoarseDepth {
    /// The bits of depths, exclusive-ored with `flip` so that greater is further.
    furthest: [[i32x4; BLOCKS / 4]; BLOCKS],
    /// 0 while less is nearer and -1 while greater is, or nothing while the test is another.
    flip: Option<i32>,
    /// Quads scanned since the bounds were found, which have since become needlessly far.
    scanned: usize,
}

impl CoarseDepth {
    pub fn forget(&mut self) {
        *self = Self {
            furthest: [[i32x4::splat(i32::MAX); BLOCKS / 4]; BLOCKS],
            flip: None,
            scanned: 0,
        };
    }

    /// Keeps the bounds only while all that is drawn can bring depths nearer.
    pub fn expect(&mut self, depth: Option<DepthState>) {
        let flip = match depth.map(|depth| depth.compare) {
            None => return,
            Some(Compare::Less | Compare::LessEqual) => Some(0),
            Some(Compare::Greater | Compare::GreaterEqual) => Some(-1),
            Some(_) => None,
        };
        if flip != self.flip {
            let scanned = self.scanned;
            self.forget();
            (self.flip, self.scanned) = (flip, scanned);
        }
    }

    /// Finds the bounds again if enough has been drawn. `depth` has so many samples for each quad.
    #[inline(always)]
    pub fn refresh(&mut self, depth: &[i32x4], samples: usize) {
        let Some(flip) = self.flip.filter(|_| self.scanned >= STALE).map(i32x4::splat) else {
            return;
        };
        self.scanned = 0;
        for (bounds, rows) in
            self.furthest.iter_mut().zip(depth.chunks_exact(BLOCK * QUADS * samples))
        {
            let mut blocks = [i32x4::splat(i32::MIN); BLOCKS];
            for row in rows.chunks_exact(QUADS * samples) {
                for (block, depths) in blocks.iter_mut().zip(row.chunks_exact(BLOCK * samples)) {
                    *block =
                        depths.iter().fold(*block, |furthest, &depths| furthest.max(depths ^ flip));
                }
            }
            for (bounds, &blocks) in bounds.iter_mut().zip(blocks.as_chunks().0) {
                let [a, b, c, d] = transpose(blocks);
                *bounds = a.max(b).max(c.max(d));
            }
        }
    }

    /// Whether everything in some quads is nearer than all of `depths`, the extremes of a triangle
    /// there. If not, those quads count as scanned.
    #[inline(always)]
    pub fn hides(&mut self, [columns, rows]: &[Range<usize>; 2], depths: i32x4) -> bool {
        let nearest = i32x4::splat((depths ^ i32x4::splat(self.flip.unwrap_or(0))).reduce_min());
        let mut hiding = u32::MAX;
        for [left, right] in &self.furthest[rows.start / BLOCK..rows.end.div_ceil(BLOCK)] {
            hiding &=
                nearest.simd_gt(*left).to_bitmask() | nearest.simd_gt(*right).to_bitmask() << 4;
        }
        let wanted = (1 << columns.end.div_ceil(BLOCK)) - (1 << (columns.start / BLOCK));
        let is_hidden = hiding & wanted == wanted;
        self.scanned += if is_hidden { 0 } else { columns.len() * rows.len() };
        is_hidden
    }
}
