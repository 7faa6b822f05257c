//! The kernel of each stage: its shader, and the fixed function before and after it.

mod blend;
mod compute;
mod depth_stencil;
mod geometry;
mod interpolate;
mod merge;
mod mode;
mod pixel;
mod record;
mod resolve;
mod vertex;

pub use compute::{compute_graph, padded_quads};
pub use geometry::{GEOMETRY_HEADER, geometry_graph};
pub use mode::{Attachments, PixelMode, Tests};
pub use pixel::{Form, pixel_graph};
pub use record::RecordLayout;
pub use resolve::resolve_graph;
pub use vertex::{has_constant_w, vertex_graph};

use super::abi::field;
use super::lanes::{Code, Scalar};

/// Runs `body` for each batch of a call, and gives it the number of each quad.
fn for_each_quad<'c>(code: &'c Code, body: impl FnOnce(Scalar<'c>)) {
    let count = field!(code.call(), Common.count).u64();
    code.repeat(count, code.batch_width(), |first| body(first + code.quad_number()));
}
