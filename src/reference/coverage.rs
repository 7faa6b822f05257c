//! The quads that a figure touches, and the samples that it covers in them.

use std::array::from_fn;

use super::interpolation::Figure;
use crate::Result;
use crate::command::Rect;
use crate::constants::sample_offsets;
use crate::geometry::{AliasedLine, Coverage, SUBPIXELS, ScreenVertex, doubled_area};

/// Four pixels, the first of which has even coordinates.
#[derive(Clone, Copy)]
pub struct Quad {
    origin: [u32; 2],
    /// A bit for each covered sample of each pixel. It is 0 outside the scissor.
    pub coverage: [u32; 4],
}

impl Quad {
    pub fn pixel(&self, lane: usize) -> [u32; 2] {
        [self.origin[0] + (lane as u32 & 1), self.origin[1] + (lane as u32 >> 1)]
    }

    /// In 16.8 fixed point, the point some sixteenths of a pixel from a pixel's centre.
    pub fn point(&self, lane: usize, offset: [i8; 2]) -> [i32; 2] {
        let pixel = self.pixel(lane);
        from_fn(|axis| (pixel[axis] as i32 * 16 + 8 + i32::from(offset[axis])) * (SUBPIXELS / 16))
    }
}

/// A mask with a bit for each of `samples`.
pub fn all_samples(samples: u32) -> u32 {
    (1 << samples) - 1
}

/// Visits each quad in which a figure covers a sample within `bounds`.
pub fn for_each_quad(
    figure: &Figure,
    bounds: Rect,
    samples: u32,
    visit: impl FnMut(&Quad) -> Result<()>,
) -> Result<()> {
    match figure.coverage {
        Coverage::Triangle => triangle(figure.corners, bounds, samples, visit),
        Coverage::Line(aliased) => line(aliased, bounds, samples, visit),
    }
}

fn triangle(
    corners: [ScreenVertex; 3],
    bounds: Rect,
    samples: u32,
    mut visit: impl FnMut(&Quad) -> Result<()>,
) -> Result<()> {
    let [a, b, c] = corners;
    let pixel = |fixed: i32| (fixed.max(0) / SUBPIXELS) as u32;
    let span = |a: i32, b: i32, c: i32| (pixel(a.min(b).min(c)), pixel(a.max(b).max(c)) + 1);
    let ((left, right), (top, bottom)) = (span(a.x, b.x, c.x), span(a.y, b.y, c.y));
    let Rect { left, top, right, bottom } = Rect { left, top, right, bottom }.within(bounds);
    if left == right || top == bottom {
        return Ok(());
    }
    let [b, c] = if doubled_area(&corners) > 0 { [b, c] } else { [c, b] };
    let covers = |point| is_inside(a, b, point) && is_inside(b, c, point) && is_inside(c, a, point);
    for y in (top & !1..bottom).step_by(2) {
        for x in (left & !1..right).step_by(2) {
            let mut quad = Quad { origin: [x, y], coverage: [0; 4] };
            for lane in 0..4 {
                let [x, y] = quad.pixel(lane);
                if (left..right).contains(&x) && (top..bottom).contains(&y) {
                    for (sample, &offset) in sample_offsets(samples).iter().enumerate() {
                        quad.coverage[lane] |=
                            u32::from(covers(quad.point(lane, offset))) << sample;
                    }
                }
            }
            if quad.coverage != [0; 4] {
                visit(&quad)?;
            }
        }
    }
    Ok(())
}

/// Whether a point is on the inner side of an edge of a clockwise triangle: the top-left rule.
#[inline(always)]
fn is_inside(from: ScreenVertex, to: ScreenVertex, [x, y]: [i32; 2]) -> bool {
    let (run, rise) = (i64::from(to.x - from.x), i64::from(to.y - from.y));
    let edge = run * i64::from(y - from.y) - rise * i64::from(x - from.x);
    let (is_left, is_top) = (rise < 0, rise == 0 && run > 0);
    edge > 0 || (edge == 0 && (is_left || is_top))
}

fn line(
    line: AliasedLine,
    bounds: Rect,
    samples: u32,
    mut visit: impl FnMut(&Quad) -> Result<()>,
) -> Result<()> {
    let origin = |pixel: &[u32; 2]| pixel.map(|coordinate| coordinate & !1);
    let mut pixels: Vec<_> = line.pixels(bounds).collect();
    // Row by row, like a triangle's, since effects can show the order.
    pixels.sort_by_key(|[x, y]| [y / 2, x / 2]);
    pixels.chunk_by(|a, b| origin(a) == origin(b)).try_for_each(|pixels| {
        let mut coverage = [0; 4];
        for [x, y] in pixels {
            coverage[(x % 2 + y % 2 * 2) as usize] = all_samples(samples);
        }
        visit(&Quad { origin: origin(&pixels[0]), coverage })
    })
}
