//! How files are recognised and read.

#[cfg(all(feature = "cli", feature = "glsl", feature = "hlsl"))]
mod language;
