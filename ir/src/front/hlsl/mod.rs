//! HLSL, as Microsoft's fxc defines it for shader models 4.0 to 5.0, with the spellings
//! that DXC adds for Vulkan.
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
mod object;
mod packer;
mod parse;
mod program;
mod signature;
mod syntax;
mod types;

use rustc_hash::FxHashSet;

use self::fault::{Files, Result};
use self::program::Program;
use self::syntax::Dialect;
use super::c_like::{Rules, fault, preprocess};
use super::{Options, StageKind, decode, uniformity};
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
        module.seal()?;
        // DXC lets any barrier through, so there a divergent one is found only as the shader runs.
        if program.dialect == Dialect::Fxc {
            uniformity::check(&module)?;
        }
        Ok(module)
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
    let read = |options: &Options, files: &mut Files| {
        preprocess::Preprocessor::new(Rules::Hlsl, text, options, files)?.finish()
    };
    // A define that sets a specialisation constant, by its number or its name, is no macro.
    let mut macros = options.clone();
    macros.defines.retain(|(name, _)| name.parse::<u32>().is_err());
    let mut tokens = read(&macros, files)?;
    let texts = files.sources.iter().filter_map(|source| source.text.as_deref());
    let constants: FxHashSet<&str> = texts.flat_map(specialisation_names).collect();
    if macros.defines.extract_if(.., |(name, _)| constants.contains(name.as_str())).count() > 0 {
        *files = Files::default();
        tokens = read(&macros, files)?;
    }
    let (declarations, dialect) = parse::parse(&tokens)?;
    check::check(&declarations, dialect, options)
}

/// The names that a text declares with `[[vk::constant_id]]`, as they are before macros expand.
fn specialisation_names(text: &str) -> impl Iterator<Item = &str> {
    text.split("vk::constant_id").skip(1).filter_map(|rest| {
        let (declaration, _) = rest.split_once('=')?;
        declaration.split_whitespace().next_back()
    })
}
