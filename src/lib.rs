//! The Direct3D 10/11 pixel shader stage on the CPU.
//!
//! Make [`Shader`]s and a [`Pipeline`] of them, record [`Draw`]s into a [`Pass`], and have a
//! [`Renderer`] run it. The result is the same bytes on every machine. A [`CommandList`] puts
//! passes in order with [`Dispatch`]es of compute shaders, and with transfers.
//!
//! ```
//! # #[cfg(feature = "wgsl")] {
//! use quadrille::{ColorAttachment, Draw, Format, Pass, Pipeline, Renderer, Shader, Texture};
//!
//! let source = "
//!     @vertex fn vs(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
//!         return vec4f(f32(i & 1) * 4 - 1, f32(i >> 1) * 4 - 1, 0, 1);
//!     }
//!     @fragment fn ps() -> @location(0) vec4f { return vec4f(1, 0.2, 0, 1); }";
//! let pipeline = Pipeline::builder(&Shader::from_wgsl(source, "vs")?)
//!     .pixel(&Shader::from_wgsl(source, "ps")?)
//!     .build()?;
//! let target = Texture::new(Format::Rgba8Unorm, 64, 64)?;
//! let mut pass = Pass::builder().color(ColorAttachment::new(&target)).build()?;
//! pass.draw(Draw::new(&pipeline, 0..3))?;
//! Renderer::new().run(&pass)?;
//! assert_eq!(target.read()?[..4], [255, 51, 0, 255]);
//! # }
//! # Ok::<(), quadrille::Error>(())
//! ```
//!
//! Each language has a Cargo feature: `hlsl`, `dxbc`, `wgsl`, `glsl` and `spirv`. `image` adds
//! picture files, `scene` adds scene files and lone pixel shaders, and `cli` and `view` are for the
//! `quadrille` command. All but `view` are on by default.

#![warn(missing_docs)]

mod command;
mod compute;
mod constants;
mod error;
mod executor;
mod geometry;
mod jit;
mod names;
mod pipeline;
mod raster;
mod reference;
mod renderer;
mod resource;
#[cfg(feature = "scene")]
mod scene;
mod settings;
mod shader;
mod stop;
mod threads;
pub mod trace;

pub use bytemuck;
pub use command::{
    BindGroup, BindGroupBuilder, Blit, BufferRows, ColorAttachment, CommandList, ComputePipeline,
    DepthAttachment, Dispatch, Draw, IndexFormat, Pass, PassBuilder, Pipeline, Query, Register,
    Resource, Statistics, Viewport,
};
pub use error::{Error, Result};
pub use glam;
#[cfg(feature = "image")]
pub use image;
pub use pipeline::{
    Blend, BlendComponent, BlendFactor, BlendOperation, ColorWrites, Cull, DepthBias, FillMode,
    FrontFace, LineMode, LogicOp, PipelineBuilder, Stencil, StencilFace, StencilOperation,
    Topology, VertexLayout,
};
pub use quadrille_ir as ir;
pub use quadrille_ir::StageKind;
pub use quadrille_ir::front::{Includes, Language, Profile};
pub use raster::Timings;
pub use renderer::{Listing, Renderer, RendererBuilder};
#[cfg(feature = "image")]
pub use resource::TextureLoader;
pub use resource::{
    AddressMode, Buffer, Compare, Filter, Format, Sampler, Swizzle, Texture, TextureBuilder,
    TextureDimension, TextureRegion, TextureView, VertexFormat,
};
#[cfg(feature = "scene")]
pub use scene::{Scene, SceneOptions, SceneSource};
pub use settings::{Backend, Cpu};
pub use shader::{Constant, Constants, Shader, ShaderOptions};
pub use stop::CancelHandle;

/// Runs the README's example as a test.
#[cfg(all(doctest, feature = "hlsl"))]
#[doc = include_str!("../README.md")]
struct Readme;

/// The same for the library's page of the manual.
#[cfg(all(doctest, feature = "hlsl", feature = "scene"))]
#[doc = include_str!("../docs/library.md")]
struct Manual;
