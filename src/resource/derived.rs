//! What the JIT works out from an image's texels.

/// Data derived from an image. Every write to the image resets it to the default.
#[derive(Debug, Default)]
pub(crate) struct Derived {}
