//! Counts how many inputs get as far as a comparison. A fuzzer that rarely does proves little.

use std::fmt;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

/// The inputs of one run.
#[derive(Debug, Default)]
pub struct Tally {
    inputs: AtomicU64,
    compared: AtomicU64,
}

impl Tally {
    /// No inputs yet.
    pub const fn new() -> Self {
        Self { inputs: AtomicU64::new(0), compared: AtomicU64::new(0) }
    }

    /// Adds an input, and gives the number so far.
    pub fn count(&self, was_compared: bool) -> u64 {
        self.compared.fetch_add(was_compared.into(), Relaxed);
        self.inputs.fetch_add(1, Relaxed) + 1
    }

    /// The share that reached a comparison, from 0 to 1.
    pub fn share(&self) -> f64 {
        self.compared.load(Relaxed) as f64 / self.inputs.load(Relaxed).max(1) as f64
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (inputs, percent) = (self.inputs.load(Relaxed), 100.0 * self.share());
        write!(f, "{inputs} inputs, of which {percent:.1}% reached a comparison")
    }
}
