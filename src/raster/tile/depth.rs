//! The depth test, where the rasterizer runs it.

use std::ops::Range;

use wide::{f32x4, i32x4};

use super::coverage::Samples;
use crate::geometry::{Plane, SUBPIXELS};
use crate::pipeline::DepthState;
use crate::raster::simd::clamp;
use crate::resource::Numeric;
use crate::{Compare, Format, Viewport};

/// Depths are within [0, 1], so their bits compare as integers. Each comparison then accepts one
/// range of differences, and one sum and one signed comparison test for any such range.
#[derive(Clone, Copy, Default)]
pub struct DepthTest {
    shift: i32x4,
    limit: i32x4,
    writes: i32x4,
    range: [f32x4; 2],
    /// The largest code of a unorm format.
    codes: Option<f32>,
}

impl DepthTest {
    pub fn new(state: DepthState, format: Format, viewport: &Viewport) -> Self {
        const WIDE: i32 = 1 << 30;
        let (first, count) = match state.compare {
            Compare::Never => (0, 0),
            Compare::Less => (-WIDE, WIDE),
            Compare::Equal => (0, 1),
            Compare::LessEqual => (-WIDE, WIDE + 1),
            Compare::Greater => (1, WIDE),
            Compare::NotEqual => (1, -1),
            Compare::GreaterEqual => (0, WIDE),
            Compare::Always => (-WIDE, i32::MAX),
        };
        let encoding = format.encoding();
        Self {
            shift: i32x4::splat(i32::MIN.wrapping_sub(first)),
            limit: i32x4::splat(i32::MIN.wrapping_add(count)),
            writes: i32x4::splat(-i32::from(state.write)),
            range: viewport.depth_range().map(f32x4::splat),
            codes: (encoding.numeric == Numeric::DepthUnorm)
                .then(|| encoding.channels[0].max() as f32),
        }
    }

    /// Whether it compares floats as they are.
    pub fn is_plain(&self) -> bool {
        self.codes.is_none()
    }

    /// The bits that a depth would be stored as. `PLAIN` promises [`Self::is_plain`].
    #[inline(always)]
    pub fn stored<const PLAIN: bool>(&self, z: f32x4) -> i32x4 {
        let mut z = clamp(z, self.range[0], self.range[1]);
        if let Some(max) = self.codes.filter(|_| !PLAIN) {
            // z * max is z * (max + 1) - z, and these steps round nothing that matters.
            let scaled = z * (max + 1.0);
            let nearest = f32x4::from_i32x4(scaled.fast_round_int());
            z = (nearest - ((scaled - nearest + 0.5).simd_lt(z) & f32x4::ONE)) / max;
        }
        bytemuck::cast(z)
    }

    /// Tests the `live` pixels, and returns those that pass.
    #[inline(always)]
    pub fn apply<const PLAIN: bool>(&self, z: f32x4, live: i32x4, stored: &mut i32x4) -> i32x4 {
        let z = self.stored::<PLAIN>(z);
        let passed = live & (z - *stored + self.shift).simd_lt(self.limit);
        *stored = (passed & self.writes).select(z, *stored);
        passed
    }
}

/// A triangle's depth at each sample.
#[derive(Clone, Copy)]
pub struct Depths<const MOST: usize> {
    plane: Plane,
    /// The first vertex, less each sample's offset.
    origins: [[f32; 2]; MOST],
}

impl<const MOST: usize> Depths<MOST> {
    #[inline(always)]
    pub fn new(plane: Plane, [x, y]: [i32; 2], samples: Samples<MOST>) -> Self {
        let mut origins = [[0.0; 2]; MOST];
        for (sample, origin) in origins.iter_mut().enumerate().take(samples.count()) {
            let [dx, dy] = samples.offset(sample);
            *origin =
                [(x - dx * 16) as f32 / SUBPIXELS as f32, (y - dy * 16) as f32 / SUBPIXELS as f32];
        }
        Self { plane, origins }
    }

    /// The depth of a sample in the pixels with these centres.
    #[inline(always)]
    pub fn at(&self, sample: usize, x: f32x4, y: f32x4) -> f32x4 {
        let [origin_x, origin_y] = self.origins[sample];
        ((y - origin_y) * self.plane.per_y + self.plane.at_origin)
            + (x - origin_x) * self.plane.per_x
    }
}

/// A plane's depths at the corners of some quads of a tile. Rounding keeps order, so the depth of
/// every sample there lies among them. That holds only if they are finite.
#[inline(always)]
pub fn depth_at_corners(
    plane: Plane,
    first_vertex: [i32; 2],
    origin: [u32; 2],
    quads: &[Range<usize>; 2],
) -> f32x4 {
    let distance = |axis: usize, is_end: [i32; 4]| {
        let quad = i32x4::from_array(is_end)
            .select(i32x4::splat(quads[axis].end as i32), i32x4::splat(quads[axis].start as i32));
        f32x4::from_i32x4((quad << 9) + (origin[axis] as i32 * SUBPIXELS - first_vertex[axis]))
            * (1.0 / SUBPIXELS as f32)
    };
    (distance(1, [0, 0, -1, -1]) * plane.per_y + plane.at_origin)
        + distance(0, [0, -1, 0, -1]) * plane.per_x
}
