//! What is recorded: passes, dispatches and transfers, and what each reads and writes.
//!
//! Everything that a back end could trip over is refused here, as it is recorded, so that the
//! executor and the back ends hold no validation of their own.

mod bind;
mod dispatch;
mod group;
mod list;
mod offer;
mod pass;
mod pipelines;
mod resources;
mod staging;
mod transfer;
mod uses;

pub use dispatch::Dispatch;
pub(crate) use dispatch::{DispatchJob, Groups, RecordedDispatch};
pub use group::{BindGroup, BindGroupBuilder, Register};
pub(crate) use list::Command;
pub use list::CommandList;
pub use pass::{
    ColorAttachment, DepthAttachment, Draw, IndexFormat, Pass, PassBuilder, Query, Statistics,
    Viewport,
};
pub(crate) use pass::{
    Counts, Indirect, Job, Layout, Recorded, Rect, Region, Section, Surface, Target,
};
pub(crate) use pipelines::{CachedCompute, CachedPipeline};
pub use pipelines::{ComputePipeline, Pipeline};
pub use resources::Resource;
pub(crate) use staging::Staging;
pub use transfer::{Blit, BufferRows};
pub(crate) use transfer::{PackedRows, Transfer};
pub(crate) use uses::{Source, Uses};
