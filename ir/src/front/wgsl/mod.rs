//! WGSL, read by naga.
//!
//! `read` makes a [`Program`] of the text, once `effort` has bounded naga's work and `constant` has
//! folded what naga must not. `lower` turns one of its entry points into the IR.

mod constant;
mod effort;
mod layout;
mod lower;
mod places;
mod read;
mod stand_ins;
#[cfg(test)]
mod tests;

use super::{Options, StageKind, entry};
use crate::{Error, Module};
use read::{Program, read};

type Result<T> = std::result::Result<T, Error>;

/// How deep expressions and statements may nest, counting each operator of a chain.
const SYNTAX_DEPTH: usize = 4096;

/// Enough for naga to recurse to [`SYNTAX_DEPTH`]. Only the pages that it touches take memory.
const STACK_BYTES: usize = 256 << 20;

/// Compiles one entry point.
pub(super) fn compile(bytes: &[u8], options: &Options) -> Result<Module> {
    on_large_stack(options, || {
        let program = read(bytes, options)?;
        let chosen = entry::choose(&candidates(&program), options);
        let (position, stage) = chosen.map_err(|error| error.in_file(&options.file))?;
        lower::lower(&program, &program.module.entry_points[position], stage, options)
    })
}

/// The entry points that can run. There is at least one.
pub(super) fn entry_points(bytes: &[u8], options: &Options) -> Result<Vec<(String, StageKind)>> {
    on_large_stack(options, || {
        let program = read(bytes, options)?;
        let entries = entry::supported(&candidates(&program), None);
        let entries = entries.map_err(|error| error.in_file(&options.file))?;
        let name = |position: usize| program.module.entry_points[position].name.clone();
        Ok(entries.into_iter().map(|(position, stage)| (name(position), stage)).collect())
    })
}

/// naga recurses as deep as its input nests, and panics on some malformed input.
fn on_large_stack<T: Send>(
    options: &Options,
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    let failure = |message: String| Err(Error::new(message).in_file(&options.file));
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().name("naga".into()).stack_size(STACK_BYTES);
        match thread.spawn_scoped(scope, work).map(|thread| thread.join()) {
            Ok(Ok(result)) => result,
            Ok(Err(_)) => failure("the shader is malformed in a way that stopped naga".into()),
            Err(error) => failure(format!("cannot start a thread to read the shader: {error}")),
        }
    })
}

fn unsupported(what: impl std::fmt::Display) -> Error {
    Error::new(format!("{what} are not supported"))
}

fn candidates(program: &Program) -> Vec<entry::Candidate<'_>> {
    let stage = |stage| match stage {
        naga::ShaderStage::Vertex => Ok(StageKind::Vertex),
        naga::ShaderStage::Fragment => Ok(StageKind::Pixel),
        naga::ShaderStage::Compute => Ok(StageKind::Compute),
        other => Err(unsupported(format!("{other:?} shaders").to_lowercase())),
    };
    program.module.entry_points.iter().map(|it| (it.name.as_str(), stage(it.stage))).collect()
}
