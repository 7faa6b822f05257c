//! What to trace, and in how much detail.

/// The pixel to trace, and how much to keep of it. `[x, y]` converts to this.
#[derive(Clone, Debug)]
#[must_use]
pub struct TraceOptions {
    pub(crate) pixel: [u32; 2],
    pub(super) iterations: u32,
}

impl TraceOptions {
    /// A pixel, counted from the top left.
    pub fn new(x: u32, y: u32) -> Self {
        Self { pixel: [x, y], iterations: 2 }
    }

    /// Sets the iterations that are kept at each end of a loop: at least 1, and by default 2. The one that
    /// makes the first NaN is always kept.
    pub fn iterations(self, iterations: u32) -> Self {
        Self { iterations: iterations.max(1), ..self }
    }
}

impl From<[u32; 2]> for TraceOptions {
    fn from([x, y]: [u32; 2]) -> Self {
        Self::new(x, y)
    }
}
