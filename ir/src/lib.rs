//! The shader IR of Quadrille: its types, builder, validator, text form and front ends.
//!
//! A [`Module`] is one entry point with Direct3D's interface. The doc comments of its types are
//! the IR's specification; `docs/arithmetic.md` defines each operation to the bit.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod builder;
mod code;
mod effect;
mod error;
mod interface;
mod module;
mod op;
mod operands;
mod resource;
mod source;
mod types;
mod validate;

pub mod front;
pub mod limits;
pub mod text;

pub use builder::Builder;
pub use code::*;
pub use effect::*;
pub use error::Error;
pub use interface::*;
pub use module::*;
pub use op::Op;
pub use resource::*;
pub use source::{Location, Source};
pub use types::{Components, Scalar, Type};
pub use validate::validate;
