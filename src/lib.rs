//! The Direct3D 10/11 pixel shader stage on the CPU.

mod constants;
mod geometry;

pub use quadrille_ir as ir;
