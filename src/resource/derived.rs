//! What the JIT works out from an image's texels.

use std::sync::{Arc, Mutex};

use super::Format;

/// What the texels around each plane hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Apron {
    /// For each axis: the opposite edge if it repeats, and otherwise its own.
    Flat { repeats: [bool; 2] },
    /// The neighbouring faces of the cubes that start at `first` and every sixth plane after it.
    Cube { first: u32 },
}

/// The image again, with the same indices, in the layout that one format is filtered in.
#[derive(Debug)]
pub(crate) struct FilterCopy {
    pub format: Format,
    pub apron: Option<Apron>,
    pub words: Vec<u32>,
}

/// Data derived from an image. Every write to the image resets it to the default.
#[derive(Debug, Default)]
pub(crate) struct Derived {
    /// What the image's own apron holds.
    pub apron: Option<Apron>,
    pub copies: Mutex<Vec<Arc<FilterCopy>>>,
}
