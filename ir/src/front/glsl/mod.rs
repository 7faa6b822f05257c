//! GLSL: Vulkan's, OpenGL's, OpenGL ES's and Shadertoy's.
//!
//! [`dialect`] preprocesses the text. GLSL declares everything before its use, so [`parse`] needs
//! no syntax tree: it hands each construct to [`check`], which builds a typed [`program`].
//! [`lower`] turns what `main` reaches into a module.
//!
//! It runs on the caller's stack. Chains of operators and of `else if` are read and lowered in
//! loops, and whatever does recurse counts its depth.

mod check;
mod dialect;
mod fold;
mod layout;
mod library;
mod lower;
mod parse;
mod program;
mod qualifiers;
#[cfg(test)]
mod tests;
mod types;

use self::program::{Dialect, Program};
use super::c_like::fault::{self, Files};
use super::{Options, decode, entry};
use crate::{Error, Module};

pub(super) fn compile(bytes: &[u8], options: &Options) -> Result<Module, Error> {
    let (program, files) = read(&decode(&options.file, bytes)?, options)?;
    entry::choose(&[("main", Ok(program.stage))], options)
        .map_err(|error| error.in_file(&options.file))?;
    let builder = lower::lower(&program, &files.sources).map_err(|fault| files.report(&fault))?;
    builder.finish()
}

/// Reads a shader in the dialect that it turns out to have. The dialects predefine different
/// macros, so any but Vulkan's takes a second reading.
fn read(text: &str, options: &Options) -> Result<(Program, Files), Error> {
    let mut dialect = Dialect::Vulkan;
    loop {
        let mut files = Files::default();
        let assumed = dialect;
        let program = read_as(&mut dialect, text, options, &mut files);
        if dialect == assumed {
            return match program {
                Ok(program) => Ok((program, files)),
                Err(fault) => Err(files.report(&fault)),
            };
        }
    }
}

/// If `dialect` is Vulkan's and the shader shows another, this changes it, and its result is void.
fn read_as(
    dialect: &mut Dialect,
    text: &str,
    options: &Options,
    files: &mut Files,
) -> fault::Result<Program> {
    let (tokens, version) = dialect::tokens(*dialect, text, options, files)?;
    if *dialect == Dialect::Vulkan && dialect::is_shadertoy(&tokens, files) {
        *dialect = Dialect::Shadertoy;
        fault::fail!(Default::default(), "this is Shadertoy's dialect");
    }
    let mut checker =
        check::Checker::new(dialect::stage(&tokens, options)?, *dialect, version, options);
    let parsed = parse::parse(&tokens, &mut checker);
    if *dialect == Dialect::Vulkan && checker.seems_opengl() {
        *dialect = Dialect::OpenGl;
    }
    parsed.and_then(|()| checker.finish())
}
