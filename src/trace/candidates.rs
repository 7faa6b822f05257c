//! Finds the few primitives that can reach a pixel, so that the interpreter can skip the rest.

use rustc_hash::FxHashSet;

use crate::command::Recorded;
use crate::executor::Executor;
use crate::ir::{Binding, SystemValue};
use crate::reference::Origin;
use crate::{Backend, Pass, Result, Viewport};

/// How far from the pixel's centre a primitive must stay to be skipped, in pixels. It allows for
/// samples, points, wide lines and snapping.
const REACH: f64 = 2.0;

/// The most that are listed. With more, none is skipped.
const MOST: usize = 1 << 20;

/// The primitives near a pixel, by their draw's place in its job; or `None` for all of them.
pub struct Candidates(Option<FxHashSet<(usize, Origin)>>);

impl Candidates {
    pub fn find(executor: Executor, pass: &Pass, section: usize, pixel: [u32; 2]) -> Result<Self> {
        if executor.backend != Backend::Jit {
            return Ok(Self(None));
        }
        let fences: Vec<_> =
            pass.draws.iter().map(|draw| Fence::new(&draw.regions[0].viewport, pixel)).collect();
        let mut found = FxHashSet::default();
        let visit =
            |draw: &Recorded, place: usize, [instance, id]: [u32; 2], positions: &[[f32; 4]]| {
                let sides =
                    positions.iter().fold(!0, |sides, at| sides & fences[draw.number].sides(at));
                if sides == 0 && found.len() < MOST {
                    found.insert((place, Origin { instance, id }));
                }
            };
        executor.survey(&pass.fork()?, section, visit)?;
        Ok(Self((found.len() < MOST).then_some(found)))
    }

    pub fn contains(&self, draw: &Recorded, place: usize, origin: Origin) -> bool {
        self.0
            .as_ref()
            .is_none_or(|found| !positions_tell_all(draw) || found.contains(&(place, origin)))
    }
}

/// Whether the positions of a primitive's vertices are enough to show that it can be skipped.
fn positions_tell_all(draw: &Recorded) -> bool {
    let vertex = &draw.pipeline.vertex;
    let moves = |binding| {
        matches!(binding, Binding::System(SystemValue::PointSize | SystemValue::ViewportIndex))
    };
    draw.pipeline.geometry.is_none()
        && !vertex.facts().has_effects
        && !vertex.module().outputs.iter().any(|port| moves(port.binding))
}

/// The four planes through the eye that enclose a pixel's surroundings.
struct Fence {
    /// On each axis, `position * scale + w * offset` is w times the distance from the pixel.
    scale: [f64; 2],
    offset: [f64; 2],
}

impl Fence {
    fn new(viewport: &Viewport, pixel: [u32; 2]) -> Self {
        let half = [viewport.width, viewport.height].map(|extent| f64::from(extent) / 2.0);
        let corner = [viewport.x, viewport.y].map(f64::from);
        let offset = [0, 1].map(|axis| corner[axis] + half[axis] - (f64::from(pixel[axis]) + 0.5));
        Self { scale: [half[0], -half[1]], offset }
    }

    /// A bit for each plane that a position is outside of.
    #[inline]
    fn sides(&self, position: &[f32; 4]) -> u8 {
        let w = f64::from(position[3]);
        let of_axis = |axis: usize| {
            let distance = f64::from(position[axis]) * self.scale[axis] + w * self.offset[axis];
            u8::from(distance < -REACH * w) | u8::from(distance > REACH * w) << 1
        };
        of_axis(0) | of_axis(1) << 2
    }
}
