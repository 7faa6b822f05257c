//! The viewport transform and snapping.

use super::{GUARD_BAND, SUBPIXELS, ScreenVertex};
use crate::Viewport;

/// A vertex of a primitive on the screen.
pub fn project(viewport: &Viewport, [x, y, z, w]: [f32; 4]) -> ScreenVertex {
    let snap = |pixels: f32| (pixels * SUBPIXELS as f32).round_ties_even() as i32;
    ScreenVertex {
        x: snap((x / w + 1.0) * (viewport.width * 0.5) + viewport.x),
        y: snap((1.0 - y / w) * (viewport.height * 0.5) + viewport.y),
        z: depth(viewport, z / w),
        w,
    }
}

/// A vertex that clipping made. It may lie far out, where an `f32` has few fraction bits.
pub fn project_precisely(viewport: &Viewport, [x, y, z, w]: [f64; 4]) -> ScreenVertex {
    let snap = |halves: f64, extent: f32, start: f32| {
        let pixels = halves * (f64::from(extent) * 0.5) + f64::from(start);
        (pixels * f64::from(SUBPIXELS)).round_ties_even() as i32
    };
    ScreenVertex {
        x: snap(x / w + 1.0, viewport.width, viewport.x),
        y: snap(1.0 - y / w, viewport.height, viewport.y),
        z: depth(viewport, (z / w) as f32),
        w: w as f32,
    }
}

fn depth(viewport: &Viewport, z: f32) -> f32 {
    viewport.min_depth + z * (viewport.max_depth - viewport.min_depth)
}

/// The nearest snapped coordinate within the guard band.
pub fn limit_to_guard_band(snapped: i32) -> i32 {
    snapped.clamp(GUARD_BAND[0] * SUBPIXELS, GUARD_BAND[1] * SUBPIXELS)
}

/// A finite position on the screen, if it is ahead of the eye and snaps to within the guard band.
pub fn project_within_guard_band(viewport: &Viewport, position: [f32; 4]) -> Option<ScreenVertex> {
    let vertex = project(viewport, position);
    let fits = [vertex.x, vertex.y].iter().all(|&snapped| limit_to_guard_band(snapped) == snapped);
    (vertex.w > 0.0 && fits).then_some(vertex)
}
