//! Viewports and scissors.

use smallvec::SmallVec;

use crate::Result;
use crate::error::ensure;

pub(super) const MAX_VIEWPORTS: usize = 16;

/// Where clip space lands on the targets, in pixels from their top left corner.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Viewport {
    /// The left edge.
    pub x: f32,
    /// The top edge.
    pub y: f32,
    /// The width.
    pub width: f32,
    /// The height. If it is negative, `y` is the bottom edge and the picture is upside down.
    pub height: f32,
    /// The depth of the near plane.
    pub min_depth: f32,
    /// The depth of the far plane.
    pub max_depth: f32,
}

impl Viewport {
    /// A viewport with depths from 0 to 1. Its edges must be from -32768 to 32767.
    pub const fn new(x: f32, y: f32, width: f32, height: f32) -> Self {
        Self { x, y, width, height, min_depth: 0.0, max_depth: 1.0 }
    }

    /// Sets the depths, which must be from 0 to 1. The near one may be the greater.
    #[must_use]
    pub const fn depth(self, min_depth: f32, max_depth: f32) -> Self {
        Self { min_depth, max_depth, ..self }
    }

    /// The least and the greatest depth.
    pub(crate) fn depth_range(&self) -> [f32; 2] {
        let Self { min_depth: near, max_depth: far, .. } = *self;
        if near <= far { [near, far] } else { [far, near] }
    }

    /// The pixels that it lets through.
    pub(crate) fn bounds(&self) -> Result<Rect> {
        let Self { x, y, width, height, min_depth, max_depth } = *self;
        let edges = [x, y.min(y + height), x + width, y.max(y + height)];
        let in_range = edges.iter().all(|edge| (-32768.0..=32767.0).contains(edge));
        ensure!(
            in_range && width >= 0.0 && !(y + height).is_nan(),
            Draw,
            "the viewport [{x}, {y}, {width}, {height}] must have a width that is not negative, \
             and edges from -32768 to 32767"
        );
        ensure!(
            [min_depth, max_depth].iter().all(|depth| (0.0..=1.0).contains(depth)),
            Draw,
            "the viewport's depths {min_depth} and {max_depth} must be from 0 to 1"
        );
        let [left, top, right, bottom] = edges.map(|edge| edge as u32);
        Ok(Rect { left, top, right, bottom })
    }
}

/// Pixels, without the right and bottom edges. Those are never before the other two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rect {
    pub left: u32,
    pub top: u32,
    pub right: u32,
    pub bottom: u32,
}

impl Rect {
    fn sized([x, y, width, height]: [u32; 4]) -> Self {
        Self { left: x, top: y, right: x.saturating_add(width), bottom: y.saturating_add(height) }
    }

    /// The part of this that is within `other`.
    pub fn within(self, other: Self) -> Self {
        let [left, right] = [self.left, self.right].map(|x| x.clamp(other.left, other.right));
        let [top, bottom] = [self.top, self.bottom].map(|y| y.clamp(other.top, other.bottom));
        Self { left, top, right, bottom }
    }
}

/// A viewport, and the pixels that may be drawn through it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Region {
    /// Its depths are neither denormal nor -0.
    pub viewport: Viewport,
    /// What is within the viewport, the scissor and the targets. It may be empty.
    pub scissor: Rect,
}

/// Pairs viewports with scissors. One that is missing from a pair is the whole of the targets.
pub(super) fn regions(
    viewports: &[Viewport],
    scissors: &[[u32; 4]],
    [width, height]: [u32; 2],
) -> Result<SmallVec<[Region; 1]>> {
    let count = viewports.len().max(scissors.len()).max(1);
    ensure!(
        count <= MAX_VIEWPORTS,
        Draw,
        "a draw has at most {MAX_VIEWPORTS} viewports and scissors"
    );
    let whole = Viewport::new(0.0, 0.0, width as f32, height as f32);
    let targets = Rect::sized([0, 0, width, height]);
    let region = |i: usize| {
        let viewport = viewports.get(i).unwrap_or(&whole);
        let bounds = viewport.bounds()?.within(targets);
        let scissor = scissors.get(i).map_or(bounds, |&rect| Rect::sized(rect).within(bounds));
        let [near, far] = [viewport.min_depth, viewport.max_depth].map(crate::resource::saturate);
        Ok(Region { viewport: viewport.depth(near, far), scissor })
    };
    (0..count).map(region).collect()
}
