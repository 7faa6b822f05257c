//! The pixel debugger: why one pixel has its colour, and heat maps of all of them.
//!
//! [`Renderer::trace`](crate::Renderer::trace) gives a [`Trace`], which displays as a report. With
//! the `scene` feature, it is also `serde::Serialize`.
//!
//! ```
//! use quadrille::trace::Test;
//! use quadrille::{ColorAttachment, Draw, Format, Pass, Pipeline, Renderer, Shader, Texture};
//!
//! let vertex = Shader::from_qir(
//!     "qir 1  stage vertex;  input id: u32 @vertex_id;  output position: f32x4 @position;
//!      fn main() { position = f32x4(f32(id & 1) * 4.0 - 1.0, f32(id & 2) * 2.0 - 1.0, 0.0, 1.0); }",
//! )?;
//! let pixel = Shader::from_qir("qir 1  stage pixel;  fn main() { discard; }")?;
//! let pipeline = Pipeline::builder(&vertex).pixel(&pixel).build()?;
//! let target = Texture::new(Format::Rgba8Unorm, 64, 64)?;
//! let mut pass = Pass::builder().color(ColorAttachment::new(&target)).build()?;
//! pass.draw(Draw::new(&pipeline, 0..3))?;
//!
//! let trace = Renderer::new().trace(&pass, [10, 20])?;
//! println!("{trace}");
//! assert_eq!(trace.passes[0].primitives[0].rejections[0].test, Test::Discard);
//! # Ok::<(), quadrille::Error>(())
//! ```

mod candidates;
mod follow;
mod heat;
mod instrument;
mod nan;
mod options;
mod record;
mod report;
mod sources;
mod steps;
mod text;
mod value;

pub(crate) use follow::follow;
pub use heat::{Heat, HeatMap};
pub use options::TraceOptions;
pub use report::{
    Invocation, Line, Nan, PassTrace, Primitive, Rejection, Step, Target, TextureRead, Trace,
};
pub use value::{Named, Texel, Value};

pub use crate::reference::Test;
