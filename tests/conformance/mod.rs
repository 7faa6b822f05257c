//! Direct3D's rules, and those that Vulkan adds. `docs/conformance.md` says which test proves which.
//!
//! Every picture is drawn by both back ends, which must agree to the bit. Expected values come
//! from the rules or from `f64` mathematics.

mod arithmetic;
mod assembly;
mod attributes;
mod blending;
mod blits;
mod blocks;
mod buffers;
mod clipping;
pub mod commands;
mod depth_stencil;
mod dispatches;
mod draw_state;
mod filtering;
mod formats;
mod groups;
pub mod harness;
mod inputs;
mod multisampling;
mod order;
mod outputs;
mod pixel_effects;
mod rasterizer;
mod refusals;
mod rewriting;
mod texels;
mod transfers;
mod views;
