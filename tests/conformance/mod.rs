//! Direct3D's rules, one by one. `docs/conformance.md` says which test proves which.
//!
//! Every picture is drawn by both back ends, which must agree to the bit. Expected values come
//! from the rules or from `f64` mathematics.

mod arithmetic;
mod assembly;
mod attributes;
mod blending;
mod blocks;
mod clipping;
mod depth_stencil;
mod filtering;
mod formats;
pub mod harness;
mod inputs;
mod multisampling;
mod outputs;
mod rasterizer;
mod texels;
