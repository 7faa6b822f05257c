//! The renderer's options, as far as they matter to a back end.

use crate::names::named_enum;

named_enum! {
    /// What runs the shaders. Both give the same bytes.
    #[derive(Default)]
    Backend "back end" {
        /// Generated SIMD code, on tiles.
        #[default]
        Jit = "jit",
        /// The plain, slow reference.
        Interpreter = "interpreter",
    }
}

named_enum! {
    /// The instructions that generated code may use. The results are the same with either.
    #[derive(Default)]
    Cpu "instruction set" {
        /// All that this processor has.
        #[default]
        Native = "native",
        /// The oldest supported set.
        Baseline = "baseline",
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub cpu: Cpu,
    /// The loop iterations that one invocation may take in all.
    pub loop_budget: u32,
    /// The bytes that bins may take before they are drawn.
    pub bin_budget: usize,
    /// Whether effects happen in the one order that `docs/effects.md` gives.
    pub is_ordered: bool,
    /// Where the JIT is not to choose.
    pub batching: Option<Batching>,
}

/// How many quads a kernel shades at once, and whether two share a vector if the processor can.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Batching {
    /// A power of two.
    pub quads: u8,
    pub is_paired: bool,
}

impl Batching {
    pub const ONE_QUAD: Self = Self { quads: 1, is_paired: false };
}
