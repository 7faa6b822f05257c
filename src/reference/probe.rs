//! What the reference tells of one pixel as it draws. Listening changes no result.

use quadrille_ir::Statement;

use super::Vector;
use super::interpreter::Scope;
use crate::names::named_enum;

named_enum! {
    /// What can take samples from a primitive, in the order of the pipeline.
    Test "test" {
        /// A cull distance is negative at every vertex.
        CullDistance = "cull-distance",
        /// A clip distance is negative at the sample.
        ClipDistance = "clip-distance",
        /// The sample is before the near plane or beyond the far one.
        DepthClip = "depth-clip",
        /// The triangle faces the way that is culled.
        Cull = "cull",
        /// The pixel is outside the viewport.
        Viewport = "viewport",
        /// The pixel is outside the scissor.
        Scissor = "scissor",
        /// The pipeline's sample mask lacks the sample.
        SampleMask = "sample-mask",
        /// The shader discarded the pixel.
        Discard = "discard",
        /// The shader's coverage output lacks the sample.
        CoverageOutput = "coverage-output",
        /// The first colour's alpha is too low for the sample.
        AlphaToCoverage = "alpha-to-coverage",
        /// The stencil test failed.
        Stencil = "stencil",
        /// The depth test failed.
        Depth = "depth",
    }
}

/// The stored texels of a pixel: for each of a pass's targets, those of its samples.
pub type Texels = Vec<Vec<u128>>;

/// Something that happens at the pixel.
pub enum Event<'a> {
    /// A test took these samples, of which there may be none.
    Rejected(Test, u32),
    /// A sample's depth, before it is clamped and rounded, is about to be tested.
    Testing { sample: u32, depth: f32 },
    /// The shader starts, with a value for each of its inputs.
    Invoked { sample: Option<u32>, inputs: Vec<Vector> },
    /// A statement that the pixel has entered is about to run.
    Before(&'a Statement, Scope<'a>),
    /// It has run, with all that is within it.
    After(&'a Statement, Scope<'a>),
    /// The innermost loop starts an iteration.
    Iteration,
    /// The shader ended without discarding, with a value for each of its outputs.
    Shaded(&'a [Vector]),
    /// The events since the last of these belonged to this primitive.
    Drawn(Touch),
}

/// A primitive that reached the pixel, or would have but for a test.
pub struct Touch {
    pub instance: u32,
    pub id: u32,
    pub layer: u32,
    pub is_front: bool,
    /// Of its vertices, in clip space.
    pub positions: Vec<Vector>,
    /// The samples that it covers before any test.
    pub coverage: u32,
    pub before: Texels,
    pub after: Texels,
}

/// A listener to one pixel of a quad.
#[derive(Clone, Copy)]
pub struct Probe<'a> {
    pub lane: usize,
    pub listener: &'a dyn Fn(Event),
}

/// Tells a probe of an event, if there is one and this is its lane.
#[inline(always)]
pub fn tell<'e>(probe: Option<Probe>, lane: usize, event: impl FnOnce() -> Event<'e>) {
    if let Some(probe) = probe.filter(|probe| probe.lane == lane) {
        (probe.listener)(event());
    }
}
