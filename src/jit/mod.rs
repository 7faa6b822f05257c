//! Generates the kernels that shade vertices, primitives, pixels and workgroups.
//!
//! `stage` describes each kernel with the typed values of `lanes`, which record a `graph`. That is
//! optimised and scheduled, and `codegen` has Cranelift turn it into machine code.

pub mod abi;
mod buffer;
mod cache;
mod codegen;
mod compute;
mod format;
mod graph;
mod integer;
mod kernels;
mod lanes;
mod math;
mod program;
mod resources;
mod scatter;
mod shader;
mod slots;
mod stage;
mod texture;

pub use cache::Cache;
pub use codegen::{Kernel, Scratch};
pub use compute::{ComputeKey, ComputeProgram};
pub use format::word_count;
pub use kernels::{Notation, Tuning, resolve_kernel};
pub use program::{Program, ProgramKey};
pub use resources::StageKey;
pub use slots::{FirstSlot, SlotTable};
pub use stage::{Attachments, GEOMETRY_HEADER, RecordLayout, Tests};
