//! The text form of the IR, `.qir`. `docs/ir.md` is its manual.
//!
//! [`parse`] reads it, and a [`Module`](crate::Module) displays as it: `{}` for people, and `{:#}`
//! with sources and locations too, which parses back to an equal module.
//!
//! ```
//! let source = "qir 1  stage pixel;  output color: f32x4 @o0;  fn main() { color = 1; }";
//! let module = quadrille_ir::text::parse("white.qir", source)?;
//! assert!(module.to_string().contains("color = f32x4(1.0);"));
//! assert_eq!(quadrille_ir::text::parse("again.qir", &format!("{module:#}"))?, module);
//! # Ok::<(), quadrille_ir::Error>(())
//! ```

mod lexer;
mod parser;
mod printer;
#[cfg(test)]
mod tests;
mod words;

pub use parser::parse;

/// The number on the first line.
const VERSION: u32 = 1;
