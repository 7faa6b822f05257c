//! What a trace holds. Passes, draws, instances, primitives and iterations count from 0.

use super::{Named, Test, Texel, Value};
use crate::Format;

/// Declares structures that users read and that may grow.
macro_rules! reports {
    ($($item:item)*) => {$(
        #[derive(Clone, Debug, PartialEq)]
        #[cfg_attr(feature = "scene", derive(serde::Serialize))]
        #[non_exhaustive]
        $item
    )*};
}

reports! {
    /// The history of one pixel. It displays as a report for people.
    pub struct Trace {
        /// Its x and y.
        pub pixel: [u32; 2],
        /// Every pass, in order.
        pub passes: Vec<PassTrace>,
        /// The earliest NaN.
        pub first_nan: Option<Nan>,
    }

    /// What one pass did at the pixel.
    pub struct PassTrace {
        /// The width and height of its targets.
        pub size: [u32; 2],
        /// The samples in each of their pixels.
        pub samples: u32,
        /// False for a scene's pass of another size, which does not have the pixel. Its targets
        /// then have no texels.
        pub is_traced: bool,
        /// The first layer of each attachment, and any other layer that a primitive chose.
        pub targets: Vec<Target>,
        /// Those that cover the pixel, or would but for a test, in order.
        pub primitives: Vec<Primitive>,
        /// The primitives before those, which were left out to bound the trace's size.
        pub omitted_primitives: u64,
    }

    /// The pixel of one attachment, before and after a pass or a primitive.
    pub struct Target {
        /// `color 0` to `color 7`, `depth` or `stencil`.
        pub attachment: String,
        /// The texture's name in a scene.
        pub texture: Option<String>,
        /// Its format. Depth and stencil are separate targets.
        #[cfg_attr(feature = "scene", serde(serialize_with = "as_text"))]
        pub format: Format,
        /// The layer, from the attachment's first.
        pub layer: u32,
        /// Each sample at the start, which is after any clear.
        pub before: Vec<Texel>,
        /// Each sample at the end.
        pub after: Vec<Texel>,
        /// At the end of a pass, what goes to the attachment's resolve target.
        pub resolved: Option<Texel>,
    }

    /// A point, line or triangle at the pixel.
    pub struct Primitive {
        /// Its draw, among those of the pass that are not empty.
        pub draw: usize,
        /// Its instance.
        pub instance: u32,
        /// Its number in that instance, or that of the one that a geometry shader made it from.
        pub id: u32,
        /// The names of the draw's entry points, in the order in which they run.
        pub shaders: Vec<String>,
        /// Whether it faces the front.
        pub is_front: bool,
        /// Those of its vertices, in clip space.
        pub positions: Vec<Value>,
        /// A bit for each sample that it covers before any test.
        pub coverage: u32,
        /// The tests that took samples from it.
        pub rejections: Vec<Rejection>,
        /// A bit for each sample that passed every test.
        pub drawn: u32,
        /// The runs of its pixel shader: none, one, or one for each sample.
        pub invocations: Vec<Invocation>,
        /// The attachments, around its merging.
        pub targets: Vec<Target>,
    }

    /// A test that a primitive failed.
    pub struct Rejection {
        /// The test.
        #[cfg_attr(feature = "scene", serde(serialize_with = "as_text"))]
        pub test: Test,
        /// A bit for each sample that failed it.
        pub samples: u32,
        /// Why the first of them did, for people.
        pub reason: String,
    }

    /// One run of a pixel shader.
    pub struct Invocation {
        /// The sample, if the shader runs for each.
        pub sample: Option<u32>,
        /// Its interpolated inputs and system values.
        pub inputs: Vec<Named>,
        /// What it did, in order.
        pub steps: Vec<Step>,
        /// The steps after those, which were left out to bound the trace's size.
        pub omitted_steps: u64,
        /// Its outputs, unless it discarded.
        pub outputs: Vec<Named>,
    }

    /// What a shader did on one visit to one line.
    pub struct Step {
        /// The line.
        pub line: Line,
        /// The loops and calls that it is within, beyond those that all steps are. HLSL's calls
        /// are mostly inlined, and do not count.
        pub depth: u32,
        /// The iteration of the innermost of those loops.
        pub iteration: Option<u32>,
        /// Whether it is the first step of that iteration.
        pub starts_iteration: bool,
        /// The iterations that were left out just before it.
        pub omitted_iterations: u32,
        /// What it assigned, by name; what it passed, as `function(parameter)`; what it decided or
        /// returned, as `if`, `switch`, `return` or `discard`; or failing all those what it
        /// computed last, with an empty name.
        pub values: Vec<Named>,
        /// The textures that it read.
        pub reads: Vec<TextureRead>,
        /// What made the first NaN of its invocation, if that was here.
        pub nan: Option<String>,
    }

    /// A line of a shader's source, or of the IR of a shader that has none.
    pub struct Line {
        /// The file's name.
        pub file: String,
        /// From 1.
        pub number: u32,
        /// Without its indentation, and cut if it is very long. It is empty if it is unknown.
        pub text: String,
    }

    /// A sample, gather or load.
    pub struct TextureRead {
        /// The texture's name in the shader.
        pub texture: String,
        /// The sampler's. A load has none.
        pub sampler: Option<String>,
        /// Where it read.
        pub coordinate: Value,
        /// The level of detail that it read at. An unbound or multisampled texture has none.
        pub level: Option<f32>,
        /// That level before the sampler's limits and the texture's levels clamped it.
        pub unclamped_level: Option<f32>,
        /// The probes of an anisotropic filter, and otherwise 1.
        pub probes: u32,
        /// What it gave.
        pub result: Value,
    }

    /// Where a NaN first showed.
    pub struct Nan {
        /// The pass.
        pub pass: usize,
        /// As in [`Primitive::draw`].
        pub draw: usize,
        /// As in [`Primitive::instance`].
        pub instance: u32,
        /// As in [`Primitive::id`].
        pub primitive: u32,
        /// The pixel shader's line. One that merging made has none, and an input may have none.
        pub line: Option<Line>,
        /// The operation with its operands, or what was read.
        pub cause: String,
    }
}

#[cfg(feature = "scene")]
fn as_text<S: serde::Serializer>(name: &impl std::fmt::Display, to: S) -> Result<S::Ok, S::Error> {
    to.collect_str(name)
}
