//! Passes: attachments and the draws into them, checked as they are recorded.
//!
//! Everything that a back end could trip over is refused here, so that the back ends hold no
//! validation of their own. They are handed a [`Job`] and its [`Targets`].

mod attachment;
mod bind;
mod builder;
mod draw;
mod fork;
mod job;
mod query;
mod record;
mod run;
mod viewport;

use std::fmt;

pub use attachment::{ColorAttachment, DepthAttachment};
pub use bind::Resource;
pub use builder::PassBuilder;
pub use draw::{Draw, IndexFormat};
pub use job::Cpu;
pub(crate) use job::*;
pub use query::{Query, Statistics};
pub use viewport::Viewport;
pub(crate) use viewport::{Rect, Region};

use crate::Texture;
use crate::resource::View;

/// Attachments and a list of draws into them. Recording draws nothing:
/// [`Renderer::run`](crate::Renderer::run) does, as often as it is asked to.
pub struct Pass {
    pub(crate) layout: Layout,
    /// What [`Surface::image`] counts: a texture, and which of its images.
    attached: Vec<(Texture, usize)>,
    pub(crate) draws: Vec<Recorded>,
    inputs: bind::Inputs,
}

impl Pass {
    /// Describes the attachments of a pass.
    pub fn builder() -> PassBuilder {
        PassBuilder::default()
    }

    /// The view of each texture that the draws read, as [`Bindings::textures`] counts them.
    pub(crate) fn input_views(&self) -> impl Iterator<Item = &View> {
        self.inputs.views.iter().map(|(_, view)| view)
    }
}

impl fmt::Debug for Pass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pass")
            .field("layout", &self.layout)
            .field("draws", &self.draws.len())
            .finish_non_exhaustive()
    }
}
