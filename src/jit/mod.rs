//! Generates the kernels that shade vertices, primitives and pixels.
//!
//! `stage` describes each kernel with the typed values of `lanes`, which record a `graph`. That is
//! optimised and scheduled, and `codegen` has Cranelift turn it into machine code.

pub mod abi;
mod codegen;
mod format;
mod graph;
mod integer;
mod lanes;
mod math;
mod program;
mod resources;
mod shader;
mod stage;
mod texture;

pub use codegen::{Frame, Kernel};
pub use format::word_count;
pub use program::{Cache, Draft, Notation, Program, ProgramKey, has_lane_shifts, resolve_kernel};
pub use resources::{SamplerKey, StageKey, TextureKey};
pub use stage::{Attachments, GEOMETRY_HEADER, RecordLayout, Tests};
pub use texture::FilterNeed;
