//! The viewport transform, four vertices at a time.

use wide::{f32x4, i32x4};

use crate::Viewport;
use crate::geometry::{GUARD_BAND, SUBPIXELS, ScreenVertex};
use crate::raster::simd::transpose;

/// The x of a vertex that needs the clipper.
pub const UNCLIPPED: i32 = i32::MIN;

/// Projects the x, y, z and w of each quad of vertices, to the bits of the scalar transform.
#[inline(always)]
pub fn project(
    viewport: &Viewport,
    clips_depth: bool,
    positions: &[[f32x4; 4]],
    screen: &mut [ScreenVertex],
) {
    let splat = f32x4::splat;
    let [least, most] = GUARD_BAND.map(|pixels| splat(pixels as f32));
    let (nearest, furthest) = if clips_depth { (0.0, 1.0) } else { (f32::MIN, f32::MAX) };
    for (&[x, y, z, w], screen) in positions.iter().zip(screen.as_chunks_mut::<4>().0) {
        let x = (x / w + 1.0) * (viewport.width * 0.5) + viewport.x;
        let y = (1.0 - y / w) * (viewport.height * 0.5) + viewport.y;
        let depth = z / w * (viewport.max_depth - viewport.min_depth) + viewport.min_depth;
        let in_band = x.simd_ge(least) & x.simd_le(most) & y.simd_ge(least) & y.simd_le(most);
        let in_depth = z.simd_ge(w * nearest)
            & z.simd_le(w * furthest)
            & depth.abs().simd_lt(splat(f32::INFINITY));
        let is_inside =
            in_band & in_depth & w.simd_gt(splat(0.0)) & w.simd_lt(splat(f32::INFINITY));
        let [x, y] = [x, y].map(|pixels| (pixels * SUBPIXELS as f32).fast_round_int());
        let x = bytemuck::cast::<_, i32x4>(is_inside).select(x, i32x4::splat(UNCLIPPED));
        *screen = bytemuck::cast(transpose([x, y, bytemuck::cast(depth), bytemuck::cast(w)]));
    }
}
