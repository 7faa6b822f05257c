//! Passes: attachments and the draws into them.

mod attachment;
mod builder;
mod draw;
mod fork;
mod job;
mod query;
mod record;
mod viewport;

use std::fmt;
use std::ops::Range;

pub use attachment::{ColorAttachment, DepthAttachment};
pub use builder::PassBuilder;
pub use draw::{Draw, IndexFormat};
pub(crate) use job::*;
pub use query::{Query, Statistics};
pub use viewport::Viewport;
pub(crate) use viewport::{Rect, Region};

use super::{Staging, Uses};
use crate::Texture;
use crate::resource::View;

/// Attachments and a list of draws into them. Recording draws nothing:
/// [`Renderer::run`](crate::Renderer::run) does, as often as it is asked to.
///
/// Each draw sees what the shaders of the earlier ones wrote.
#[derive(Clone)]
pub struct Pass {
    pub(crate) layout: Layout,
    /// What [`Surface::attached`] counts.
    pub(crate) attached: Vec<Attached>,
    /// For the attachments that are drawn through copies.
    pub(crate) stagings: Vec<Staging>,
    pub(crate) draws: Vec<Recorded>,
    /// At least one. Together they have all the draws.
    pub(crate) sections: Vec<Section>,
}

/// An attachment, or a resolve target.
#[derive(Clone)]
pub(crate) struct Attached {
    /// What is drawn into.
    pub texture: Texture,
    pub view: View,
    /// What the caller attached, which differs if it is drawn through a copy.
    original: (Texture, View),
    /// Whether the pass can change it. Only depth and stencil can stay as they are.
    pub is_written: bool,
    is_sampled: bool,
}

/// Consecutive draws that a back end is given as one job, in which it may run their shaders in
/// any order. So a draw with effects is a section by itself.
#[derive(Clone, Default)]
pub(crate) struct Section {
    pub draws: Range<usize>,
    pub uses: Uses,
}

impl Pass {
    /// Describes the attachments of a pass.
    pub fn builder() -> PassBuilder {
        PassBuilder::default()
    }

    /// The attachments as one section has them. They wait in memory between sections.
    pub(crate) fn layout_of(&self, section: usize) -> Layout {
        let mut layout = self.layout.clone();
        for target in layout.targets_mut() {
            target.is_read_only = !self.attached[target.surface.attached].is_written;
            if section > 0 {
                target.clear = None;
            }
            if section + 1 < self.sections.len() {
                target.store = true;
                target.resolve = None;
            }
        }
        layout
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
