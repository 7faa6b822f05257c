//! Direct3D bytecode of shader models 4.0 to 5.0, as fxc writes it.
//!
//! The container is split into chunks. The signatures, the reflection data and the tokens of the
//! program are each decoded on their own, and only [`lower`] puts them together.

mod container;
mod lower;
mod reader;
mod reflection;
mod signature;
mod tokens;

use self::container::Container;
use self::reflection::Reflection;
use super::Options;
use crate::{Error, Module};

/// The bytes of a register.
const REGISTER: u32 = 16;

/// What is wrong with a file, and at which byte.
#[derive(Debug)]
struct Fault {
    offset: usize,
    message: String,
}

type Result<T, E = Fault> = std::result::Result<T, E>;

impl Fault {
    fn new(offset: usize, message: impl Into<String>) -> Self {
        Self { offset, message: message.into() }
    }

    /// Refuses a well-formed feature, which is named in the plural.
    fn unsupported(offset: usize, features: &str) -> Self {
        Self::new(offset, format!("{features} are not supported"))
    }
}

/// Translates the one shader that a container holds.
pub(super) fn compile(bytes: &[u8], options: &Options) -> Result<Module, Error> {
    translate(bytes, options).map_err(|Fault { offset, message }| {
        Error::new(format!("{message} (at byte offset {offset})")).in_file(&options.file)
    })
}

fn translate(bytes: &[u8], options: &Options) -> Result<Module> {
    let container = Container::parse(bytes)?;
    let program = tokens::decode(container.code()?)?;
    let signatures = signature::parse(&container)?;
    let reflection = container.chunk(b"RDEF").map(Reflection::parse).transpose()?;
    lower::lower(&program, &signatures, &reflection.unwrap_or_default(), &options.file)
}
