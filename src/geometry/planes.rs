//! Snapped triangles, and the planes that values are interpolated on.

use bytemuck::{Pod, Zeroable};

/// Fixed-point steps in a pixel.
pub const SUBPIXELS: i32 = 256;

/// The pixels, on both axes, that snapped vertices stay within. The largest target lies in the
/// middle, and the width keeps edge functions within 32 bits over a tile.
pub const GUARD_BAND: [i32; 2] = [-8000, 24384];

/// The least term of a depth plane that is not 0.
pub const TINY: f32 = 1.0 / (1u128 << 90) as f32;

/// A vertex after the viewport and snapping.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct ScreenVertex {
    /// In 16.8 fixed point.
    pub x: i32,
    /// In 16.8 fixed point, downwards.
    pub y: i32,
    /// The viewport depth.
    pub z: f32,
    /// Clip-space w.
    pub w: f32,
}

/// Twice the area in square steps, positive for vertices that run clockwise on the screen.
#[inline(always)]
pub fn doubled_area([a, b, c]: &[ScreenVertex; 3]) -> i64 {
    i64::from(b.x - a.x) * i64::from(c.y - a.y) - i64::from(c.x - a.x) * i64::from(b.y - a.y)
}

/// A value at a triangle's first vertex, and its change for each pixel from there.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Plane {
    pub at_origin: f32,
    pub per_x: f32,
    pub per_y: f32,
}

/// How the weights of a triangle's second and third vertices change for each pixel.
#[derive(Clone, Copy, Debug)]
pub struct Gradients {
    pub per_x: [f32; 2],
    pub per_y: [f32; 2],
}

impl Gradients {
    /// The gradients of weights that are linear on the screen.
    #[inline(always)]
    pub fn new(corners: &[ScreenVertex; 3]) -> Self {
        let [a, b, c] = corners;
        let scale = SUBPIXELS as f32 / doubled_area(corners) as f32;
        Self {
            per_x: [(c.y - a.y) as f32 * scale, (a.y - b.y) as f32 * scale],
            per_y: [(a.x - c.x) as f32 * scale, (b.x - a.x) as f32 * scale],
        }
    }

    /// The gradients for perspective inputs, and the plane whose reciprocal corrects them.
    #[inline(always)]
    pub fn perspective(self, [a, b, c]: &[ScreenVertex; 3]) -> (Self, Plane) {
        // Ratios rather than reciprocals, so that the scale of w does not matter.
        let ratios = [a.w / b.w, a.w / c.w];
        let scaled = |slopes: [f32; 2]| [slopes[0] * ratios[0], slopes[1] * ratios[1]];
        let gradients = Self { per_x: scaled(self.per_x), per_y: scaled(self.per_y) };
        (gradients, self.plane([1.0, ratios[0], ratios[1]]))
    }

    /// The plane through the values at the three vertices.
    #[inline(always)]
    pub fn plane(self, [a, b, c]: [f32; 3]) -> Plane {
        let slope = |weights: [f32; 2]| (b - a) * weights[0] + (c - a) * weights[1];
        Plane { at_origin: a, per_x: slope(self.per_x), per_y: slope(self.per_y) }
    }

    /// The depth plane. Tiny terms become 0, so that evaluating it never makes a denormal and
    /// gives the same bits whether or not the processor flushes them.
    #[inline(always)]
    pub fn depth(self, [a, b, c]: &[ScreenVertex; 3]) -> Plane {
        let flushed = |term: f32| if term.abs() < TINY { 0.0 } else { term };
        let Plane { at_origin, per_x, per_y } = self.plane([a.z, b.z, c.z]);
        Plane { at_origin: flushed(at_origin), per_x: flushed(per_x), per_y: flushed(per_y) }
    }
}
