//! The pixels of an aliased line, by Direct3D's diamond rule.

use super::SUBPIXELS;
use crate::command::Rect;

const PIXEL: i64 = SUBPIXELS as i64;
const HALF: i64 = PIXEL / 2;

/// A line between two different points in 16.8 fixed point. It lights the pixels whose diamonds
/// it leaves, and covers all of their samples.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AliasedLine {
    pub start: [i32; 2],
    pub end: [i32; 2],
}

impl AliasedLine {
    /// The axis that it runs along the most; x is 0, and wins a tie.
    pub fn major_axis(&self) -> usize {
        let [run, rise] = [0, 1].map(|axis| self.end[axis].abs_diff(self.start[axis]));
        usize::from(rise > run)
    }

    /// Its pixels within `bounds`, in order of rising major coordinate. The work is at most the
    /// extent of `bounds` on that axis.
    pub fn pixels(&self, bounds: Rect) -> impl Iterator<Item = [u32; 2]> + use<> {
        let (line, major) = (*self, self.major_axis());
        let [start, end] = [line.start, line.end].map(|point| point[major].div_euclid(SUBPIXELS));
        let within = [bounds.left..bounds.right, bounds.top..bounds.bottom];
        // A point on a pixel's border may belong to the diamond before it.
        let first = (start.min(end) - 1).max(within[major].start as i32);
        let last = start.max(end).min(within[major].end as i32 - 1);
        (first..=last)
            .filter_map(move |along| line.pixel_at(major, along))
            .map(|pixel| pixel.map(i32::cast_unsigned))
            .filter(move |pixel| within[1 - major].contains(&pixel[1 - major]))
    }

    /// The lit pixel of one column or row. The unbounded line meets just one diamond there: the
    /// one that it is in at the middle.
    fn pixel_at(&self, major: usize, along: i32) -> Option<[i32; 2]> {
        let minor = 1 - major;
        let [start, end] = [self.start, self.end].map(|point| point.map(i64::from));
        let direction = (end[major] - start[major]).signum();
        let run = (end[major] - start[major]) * direction;
        let to_middle = (i64::from(along) * PIXEL + HALF - start[major]) * direction;
        let across_times_run = start[minor] * run + (end[minor] - start[minor]) * to_middle;

        let mut pixel = [along; 2];
        pixel[minor] = (across_times_run - 1).div_euclid(run * PIXEL) as i32;
        let in_diamond = |point: [i64; 2]| {
            let [dx, dy] = [0, 1].map(|axis| point[axis] - i64::from(pixel[axis]) * PIXEL - HALF);
            let owns_border = dy > 0 || (major == 1 && dx == HALF);
            dx.abs() + dy.abs() < HALF + i64::from(owns_border)
        };
        let enters = to_middle > 0 || in_diamond(start);
        let leaves = to_middle < run && !in_diamond(end);
        (enters && leaves).then_some(pixel)
    }
}
