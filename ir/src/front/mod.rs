//! Front ends: each turns one language into validated modules.

#[cfg(any(feature = "hlsl", feature = "glsl"))]
mod c_like;
mod decode;
#[cfg(feature = "dxbc")]
mod dxbc;
#[cfg(any(feature = "wgsl", feature = "glsl", feature = "spirv"))]
mod entry;
#[cfg(feature = "glsl")]
mod glsl;
#[cfg(feature = "hlsl")]
mod hlsl;
mod includes;
mod language;
mod options;
#[cfg(any(feature = "wgsl", feature = "glsl", feature = "spirv", feature = "hlsl"))]
mod specialisation;
#[cfg(feature = "spirv")]
mod spirv;
#[cfg(any(feature = "wgsl", feature = "hlsl"))]
mod uniformity;
#[cfg(feature = "wgsl")]
mod wgsl;

// The main crate reads scene files as shaders are read.
#[doc(hidden)]
pub use decode::{decode, read_source};
pub use includes::FileIncludes;
pub use language::Language;
pub use options::{Includes, Options, Profile};

use crate::{Error, Module, StageKind};

/// Compiles one entry point of a shader.
pub fn compile(language: Language, bytes: &[u8], options: &Options) -> Result<Module, Error> {
    decode::check_size(&options.file, bytes)?;
    let module = read(language, bytes, options)?;
    // WGSL demands that a barrier can be proved to be in uniform code. So does fxc, but not
    // DXC, so HLSL's reader makes that check itself.
    #[cfg(feature = "wgsl")]
    if language == Language::Wgsl {
        uniformity::check(&module)?;
    }
    Ok(module)
}

fn read(language: Language, bytes: &[u8], options: &Options) -> Result<Module, Error> {
    match language {
        Language::Qir => compile_text(bytes, options),

        #[cfg(feature = "wgsl")]
        Language::Wgsl => wgsl::compile(bytes, options),
        #[cfg(feature = "glsl")]
        Language::Glsl => glsl::compile(bytes, options),
        #[cfg(feature = "spirv")]
        Language::SpirV => spirv::compile(bytes, options),
        #[cfg(feature = "dxbc")]
        Language::Dxbc => dxbc::compile(bytes, options),

        #[cfg(feature = "hlsl")]
        Language::Hlsl => hlsl::compile(bytes, options),
        #[allow(unreachable_patterns, reason = "reached only when a feature is off")]
        _ => Err(left_out(language, options)),
    }
}

/// The name and stage of each entry point that [`compile`] could be asked for.
pub fn entry_points(
    language: Language,
    bytes: &[u8],
    options: &Options,
) -> Result<Vec<(String, StageKind)>, Error> {
    decode::check_size(&options.file, bytes)?;
    match language {
        #[cfg(feature = "wgsl")]
        Language::Wgsl => wgsl::entry_points(bytes, options),
        #[cfg(feature = "spirv")]
        Language::SpirV => spirv::entry_points(bytes, options),

        #[cfg(feature = "hlsl")]
        Language::Hlsl => hlsl::entry_points(bytes, options),

        // The rest hold one entry point each.
        _ => {
            let module = compile(language, bytes, options)?;
            Ok(vec![(module.name().into(), module.stage.into())])
        }
    }
}

fn compile_text(bytes: &[u8], options: &Options) -> Result<Module, Error> {
    let module = crate::text::parse(&options.file, &decode(&options.file, bytes)?)?;
    match &options.entry {
        Some(entry) if entry != module.name() => {
            let message = format!("the entry point is `{}`, not `{entry}`", module.name());
            Err(Error::new(message).in_file(&options.file))
        }
        _ => Ok(module),
    }
}

fn left_out(language: Language, options: &Options) -> Error {
    Error::new(format!("this build cannot read {language}"))
        .in_file(&options.file)
        .note(format!("it needs the Cargo feature `{}`", language.feature()))
}
