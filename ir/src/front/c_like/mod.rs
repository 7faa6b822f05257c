//! What HLSL and GLSL both inherit from C: tokens, the preprocessor, and faults that know which
//! macro and which include they came through.

#![cfg_attr(
    not(all(feature = "hlsl", feature = "glsl")),
    allow(dead_code, reason = "each language uses a part of what the two share")
)]

mod characters;
pub mod fault;
pub mod lex;
pub mod preprocess;

/// Whose rules apply, where the two languages differ.
#[derive(Clone, Copy, PartialEq)]
pub enum Rules {
    Hlsl,
    Glsl,
}
