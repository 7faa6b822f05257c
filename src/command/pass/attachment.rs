//! What a pass draws into, and what happens to it before and after.

use crate::TextureView;

/// A colour target: the first mip level of a view, with all of the view's layers.
#[derive(Clone, Debug)]
#[must_use]
pub struct ColorAttachment {
    pub(super) view: TextureView,
    pub(super) clear: Option<[f64; 4]>,
    pub(super) store: bool,
    pub(super) resolve: Option<TextureView>,
}

impl ColorAttachment {
    /// A target that keeps its contents, and stores what is drawn.
    pub fn new(view: impl Into<TextureView>) -> Self {
        Self { view: view.into(), clear: None, store: true, resolve: None }
    }

    /// Starts from a colour. It is linear for an sRGB format, and whole for an integer one.
    pub fn clear(self, color: [f64; 4]) -> Self {
        Self { clear: Some(color), ..self }
    }

    /// Says whether anybody reads the target after the pass. If not, it becomes zeros, which
    /// saves time and memory.
    pub fn store(self, store: bool) -> Self {
        Self { store, ..self }
    }

    /// Puts the mean of each pixel's samples in a view of the same size and format.
    pub fn resolve(self, view: impl Into<TextureView>) -> Self {
        Self { resolve: Some(view.into()), ..self }
    }
}

/// A depth target, a stencil target or both, as the view's format has them.
///
/// Each of the two is read-only if it is not cleared, is stored, and no draw's pipeline writes it.
/// The pass's shaders may then sample it too.
#[derive(Clone, Debug)]
#[must_use]
pub struct DepthAttachment {
    pub(super) view: TextureView,
    pub(super) clear: Option<f32>,
    pub(super) store: bool,
    pub(super) stencil_clear: Option<u8>,
    pub(super) stencil_store: Option<bool>,
}

impl DepthAttachment {
    /// A target that keeps its contents, and stores what is drawn.
    pub fn new(view: impl Into<TextureView>) -> Self {
        let view = view.into();
        Self { view, clear: None, store: true, stencil_clear: None, stencil_store: None }
    }

    /// Starts from a depth, which is clamped to [0, 1].
    pub fn clear(self, depth: f32) -> Self {
        Self { clear: Some(depth), ..self }
    }

    /// Starts from a stencil value.
    pub fn stencil_clear(self, stencil: u8) -> Self {
        Self { stencil_clear: Some(stencil), ..self }
    }

    /// Says whether anybody reads the target after the pass. If not, it becomes zeros.
    pub fn store(self, store: bool) -> Self {
        Self { store, ..self }
    }

    /// Says the same of the stencil alone.
    pub fn stencil_store(self, store: bool) -> Self {
        Self { stencil_store: Some(store), ..self }
    }
}
