//! Reads SPIR-V 1.0 to 1.6, as Vulkan defines it.
//!
//! `outline` sorts the instructions, `globals` works out the types and constants, and `lower` turns
//! what one entry point reaches into the IR. A module is not validated first. Each step checks what
//! it relies on, and the IR's validator checks the rest.

/// Returns a [`Fault`](fault::Fault) with this message.
macro_rules! fail {
    ($($message:tt)+) => {
        return Err($crate::front::spirv::fault::Fault::new(format!($($message)+)))
    };
}

mod annotations;
mod binary;
mod fault;
mod globals;
mod graph;
mod item;
mod lines;
mod lower;
mod outline;
mod shape;
mod specialise;
mod stage;
mod tables;
#[cfg(test)]
mod tests;

use super::{Options, entry};
use crate::{Error, Module, StageKind};
use fault::Fault;
use globals::Globals;
use lower::Places;
use outline::Outline;

/// Compiles one entry point.
pub(super) fn compile(bytes: &[u8], options: &Options) -> Result<Module, Error> {
    let in_file = |fault: Fault| fault.into_error(&[]).in_file(&options.file);
    let words = binary::words(bytes).map_err(in_file)?;
    let outline = Outline::read(&words, &options.file).map_err(in_file)?;
    let (chosen, _) = entry::choose(&stage::candidates(&outline), options)
        .map_err(|error| error.in_file(&options.file))?;
    let globals = Globals::read(&outline, options).map_err(in_file)?;
    let lower = |places| {
        let lowered = lower::entry_point(&outline, &globals, &outline.entries[chosen], places);
        lowered.map_err(|fault| fault.into_error(&outline.sources))
    };
    lower(Places::Lines)?.finish().map_err(|error| {
        // The validator names a statement's line. Asked again, it can name the instruction.
        let again = lower(Places::Offsets).and_then(|builder| builder.finish());
        match again.err().and_then(|error| error.line()) {
            Some(offset) => fault::at_byte(error, offset),
            None => error,
        }
    })
}

/// The entry points whose stages can run. There is at least one.
pub(super) fn entry_points(
    bytes: &[u8],
    options: &Options,
) -> Result<Vec<(String, StageKind)>, Error> {
    let in_file = |fault: Fault| fault.into_error(&[]).in_file(&options.file);
    let words = binary::words(bytes).map_err(in_file)?;
    let outline = Outline::read(&words, &options.file).map_err(in_file)?;
    let found = entry::supported(&stage::candidates(&outline), None)
        .map_err(|error| error.in_file(&options.file))?;
    Ok(found.into_iter().map(|(at, stage)| (outline.entries[at].name.clone(), stage)).collect())
}
