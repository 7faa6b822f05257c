//! WGSL, Vulkan GLSL and SPIR-V, read by naga.
//!
//! Each language's reader makes a [`Program`](program::Program): naga's module, and what that
//! cannot express. `lower` turns one of its entry points into the IR.

#![cfg_attr(
    not(all(feature = "wgsl", feature = "glsl", feature = "spirv")),
    allow(dead_code, reason = "each language uses a part of what the three share")
)]

mod effort;
#[cfg(feature = "glsl")]
pub(super) mod glsl;
mod intrinsic;
mod layout;
mod lower;
mod places;
mod program;
#[cfg(feature = "spirv")]
pub(super) mod spirv;
#[cfg(all(test, feature = "wgsl", feature = "glsl", feature = "spirv"))]
mod tests;
#[cfg(feature = "wgsl")]
pub(super) mod wgsl;

use super::{Options, StageKind};
use crate::{Error, Module};
use program::Program;

type Result<T> = std::result::Result<T, Error>;

/// One language's reader.
type Reader = fn(&[u8], &Options) -> Result<Program>;

/// How deep the readers let expressions and statements nest, counting each operator of a chain.
const SYNTAX_DEPTH: usize = 4096;

/// Enough for naga to recurse to [`SYNTAX_DEPTH`]. Only the pages that it touches take memory.
const STACK_BYTES: usize = 256 << 20;

/// Compiles one entry point.
pub(super) fn compile(read: Reader, bytes: &[u8], options: &Options) -> Result<Module> {
    on_large_stack(options, || {
        let program = read(bytes, options)?;
        let (entry, stage) =
            choose(&program, options).map_err(|error| error.in_file(&options.file))?;
        lower::lower(&program, entry, stage, options)
    })
}

/// The vertex and pixel entry points. There is at least one.
pub(super) fn entry_points(
    read: Reader,
    bytes: &[u8],
    options: &Options,
) -> Result<Vec<(String, StageKind)>> {
    on_large_stack(options, || {
        let program = read(bytes, options)?;
        let entries = supported(program.module.entry_points.iter());
        let entries = entries.map_err(|error| error.in_file(&options.file))?;
        Ok(entries.into_iter().map(|(entry, stage)| (entry.name.clone(), stage)).collect())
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

type Entry<'p> = (&'p naga::EntryPoint, StageKind);

/// Those of `entries` whose stage exists here, or why there is none.
fn supported<'p>(entries: impl Iterator<Item = &'p naga::EntryPoint>) -> Result<Vec<Entry<'p>>> {
    let mut refusal = Error::new("there is no vertex or fragment entry point");
    let mut found = Vec::new();
    for entry in entries {
        match entry.stage {
            naga::ShaderStage::Vertex => found.push((entry, StageKind::Vertex)),
            naga::ShaderStage::Fragment => found.push((entry, StageKind::Pixel)),
            other => refusal = unsupported(format!("{other:?} shaders").to_lowercase()),
        }
    }
    if found.is_empty() { Err(refusal) } else { Ok(found) }
}

fn wanted_stage(options: &Options) -> Option<StageKind> {
    options.profile.map(|profile| profile.stage).or(options.stage)
}

fn choose<'p>(program: &'p Program, options: &Options) -> Result<Entry<'p>> {
    let all = &program.module.entry_points;
    let names: Vec<_> = all.iter().map(|entry| entry.name.as_str()).collect();
    let listed = |message| Error::new(message).note(format!("there are: {}", names.join(", ")));
    let name = options.entry.as_deref();
    if let Some(name) = name.filter(|name| !names.contains(name)) {
        return Err(listed(format!("there is no entry point called `{name}`")));
    }
    let mut entries = supported(all.iter().filter(|entry| name.is_none_or(|n| n == entry.name)))?;
    if let Some(wanted) = wanted_stage(options) {
        let (first, stage) = entries[0];
        entries.retain(|&(_, stage)| stage == wanted);
        if entries.is_empty() {
            let name = &first.name;
            return Err(listed(format!("`{name}` is a {stage} shader, not a {wanted} shader")));
        }
    }
    let chosen = entries.iter().find(|(entry, _)| entries.len() == 1 || entry.name == "main");
    chosen.copied().ok_or_else(|| listed("there are several entry points: name one".into()))
}

fn too_deep() -> Error {
    Error::new(format!("brackets and operators nest deeper than the limit of {SYNTAX_DEPTH}"))
}
