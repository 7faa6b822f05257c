//! HLSL, as Microsoft's fxc defines it for shader models 4.0 to 5.0.
//!
//! Text goes through [`preprocess`] to tokens, through [`parse`] to a [`syntax`] tree, through
//! [`check`] to a typed [`program`], and through [`lower`] to a module.

mod check;
mod entry;
mod fold;
mod intrinsics;
mod layout;
mod lex;
mod lower;
mod parse;
mod program;
mod signature;
mod syntax;
mod types;

use self::fault::{Files, Result};
use self::program::Program;
use super::c_like::{Rules, fault, preprocess};
use super::{Options, StageKind, decode};
use crate::{Error, Module};

/// Every stage recurses, within limits that would be too low for real code on a 2 MB stack.
const STACK_BYTES: usize = 64 << 20;

pub(super) fn compile(bytes: &[u8], options: &Options) -> std::result::Result<Module, Error> {
    with_program(bytes, options, |program, files| {
        let (function, profile) = entry::choose(program, options)?;
        let [module, interface] =
            lower::lower(program, function, profile).map_err(|it| files.report(&it))?;
        // fxc refuses a port of the wrong type even if nothing uses it.
        let mut interface = Module { sources: files.sources, ..interface };
        interface.seal()?;
        let mut module = Module { sources: interface.sources, ..module };
        module.seal().map(|()| module)
    })
}

pub(super) fn entry_points(
    bytes: &[u8],
    options: &Options,
) -> std::result::Result<Vec<(String, StageKind)>, Error> {
    with_program(bytes, options, |program, _| Ok(entry::list(program)))
}

fn with_program<T: Send>(
    bytes: &[u8],
    options: &Options,
    finish: impl FnOnce(&Program, Files) -> std::result::Result<T, Error> + Send,
) -> std::result::Result<T, Error> {
    let text = decode(&options.file, bytes)?;
    let work = || {
        let mut files = Files::default();
        let program = analyze(&text, options, &mut files).map_err(|it| files.report(&it))?;
        finish(&program, files)
    };
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        let thread = thread.map_err(|it| Error::new(format!("cannot start the compiler: {it}")))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

fn analyze(text: &str, options: &Options, files: &mut Files) -> Result<Program> {
    let tokens = preprocess::Preprocessor::new(Rules::Hlsl, text, options, files)?.finish()?;
    check::check(&parse::parse(&tokens)?)
}
