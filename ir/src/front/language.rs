//! The shader languages, and how a file shows which one it holds.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use rustc_hash::FxHashSet;

use super::decode;
use crate::Error;

/// A shader language or bytecode format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// The text form of the IR.
    Qir,
    /// The WebGPU shading language.
    Wgsl,
    /// The OpenGL shading language.
    Glsl,
    /// SPIR-V bytecode.
    SpirV,
    /// Direct3D bytecode, as fxc writes it.
    Dxbc,
    /// HLSL source.
    Hlsl,
}

const MAGIC_NUMBERS: [([u8; 4], Language); 3] = [
    (*b"DXBC", Language::Dxbc),
    (0x0723_0203_u32.to_le_bytes(), Language::SpirV),
    (0x0723_0203_u32.to_be_bytes(), Language::SpirV),
];

const EXTENSIONS: [(Language, &str); 6] = [
    (Language::Qir, "qir"),
    (Language::Wgsl, "wgsl"),
    (Language::Hlsl, "hlsl fx hlsli fxh"),
    (Language::Glsl, "glsl vert frag geom comp tesc tese vs fs gs cs vsh fsh gsh glslv glslf"),
    (Language::SpirV, "spv"),
    (Language::Dxbc, "cso dxbc o"),
];

/// Words that most sources of one language have, and the others lack. Letter case is ignored.
const TELLTALES: [(Language, &str); 3] = [
    (Language::Hlsl, "sv_target sv_position cbuffer numthreads register samplerstate float4"),
    (Language::Glsl, "#version layout gl_position gl_fragcolor gl_fragcoord mainimage vec4"),
    (Language::Wgsl, "@vertex @fragment @compute @location @builtin fn vec4f"),
];

impl Language {
    /// The language of the file `name`: by its magic number, else by its extension.
    pub fn detect(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        Self::from_magic(bytes).or_else(|| Self::from_extension(name)).ok_or_else(|| {
            let known = EXTENSIONS.map(|(_, extensions)| extensions).join(" ").replace(' ', ", .");
            Error::new("the shader's language is unknown")
                .in_file(name)
                .note(format!("expected DXBC, SPIR-V, or a name that ends in .{known}"))
                .note("`--language NAME`, or a stage's `language` key, gives the language")
        })
    }

    /// The bytecode format whose magic number starts `bytes`.
    pub fn from_magic(bytes: &[u8]) -> Option<Self> {
        let found = MAGIC_NUMBERS.iter().find(|(magic, _)| bytes.starts_with(magic));
        found.map(|&(_, language)| language)
    }

    /// The language that a file name's extension stands for, in any letter case.
    pub fn from_extension(name: &str) -> Option<Self> {
        Self::with_extension(Path::new(name).extension()?.to_str()?)
    }

    fn with_extension(extension: &str) -> Option<Self> {
        let lists = |known: &str| known.split(' ').any(|it| it.eq_ignore_ascii_case(extension));
        EXTENSIONS.iter().find(|(_, known)| lists(known)).map(|&(language, _)| language)
    }

    /// Adds a note to the `error` of reading `bytes` as this language, if they look like another.
    // For the command line and scene files, whose option and key the note names.
    #[doc(hidden)]
    pub fn explain(self, bytes: &[u8], error: Error) -> Error {
        match self.likelier(bytes) {
            Some(other) => error.note(format!(
                "this was read as {self}, but looks like {other}: \
                 try `--language {name}`, or `language = \"{name}\"` in a scene's stage",
                name = other.feature()
            )),
            None => error,
        }
    }

    /// Another language that `bytes` show more signs of.
    fn likelier(self, bytes: &[u8]) -> Option<Self> {
        if let Some(bytecode) = Self::from_magic(bytes) {
            return (bytecode != self).then_some(bytecode);
        }
        let text = decode("", bytes).ok()?.to_ascii_lowercase();
        let is_in_word = |letter: char| letter.is_alphanumeric() || "_#@".contains(letter);
        let code = text.lines().flat_map(|line| line.split("//").next());
        let words: FxHashSet<&str> =
            code.flat_map(|line| line.split(|letter| !is_in_word(letter))).collect();
        let signs = TELLTALES.map(|(language, telltales)| {
            (language, telltales.split(' ').filter(|word| words.contains(word)).count())
        });
        let own = signs.iter().find(|(language, _)| *language == self).map_or(0, |sign| sign.1);
        let (likeliest, count) = signs.into_iter().max_by_key(|&(_, count)| count)?;
        // One word may be a variable's name, or a macro that eases porting.
        (count > own.max(1)).then_some(likeliest)
    }

    /// The Cargo feature that brings its front end.
    pub(super) fn feature(self) -> String {
        self.to_string().to_lowercase().replace('-', "")
    }
}

impl FromStr for Language {
    type Err = Error;

    /// Reads a language's name, or one of its extensions, in any letter case.
    fn from_str(name: &str) -> Result<Self, Error> {
        let is_spirv = ["spirv", "spir-v"].iter().any(|it| it.eq_ignore_ascii_case(name));
        let language = if is_spirv { Some(Self::SpirV) } else { Self::with_extension(name) };
        language.ok_or_else(|| Error::new("expected qir, wgsl, hlsl, glsl, spirv or dxbc"))
    }
}

impl fmt::Display for Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Qir => "QIR",
            Self::Wgsl => "WGSL",
            Self::Glsl => "GLSL",
            Self::SpirV => "SPIR-V",
            Self::Dxbc => "DXBC",
            Self::Hlsl => "HLSL",
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_magic_number_outranks_the_extension() {
        assert_eq!(Language::detect("a.hlsl", b"DXBC...."), Ok(Language::Dxbc));
        assert_eq!(Language::detect("a.bin", &[3, 2, 0x23, 7]), Ok(Language::SpirV));
        assert_eq!(Language::detect("a.b/C.FX", b"float"), Ok(Language::Hlsl));
        let error = Language::detect("a.metal", b"").unwrap_err().to_string();
        assert!(error.starts_with("a.metal: the shader's language is unknown"), "{error}");
    }

    #[test]
    fn a_language_is_known_by_its_name_and_by_its_extensions() {
        for (language, _) in EXTENSIONS {
            assert_eq!(language.to_string().parse(), Ok(language));
            assert_eq!(language.feature().parse(), Ok(language));
        }
        for name in ["a.vs", "a.FS", "a.geom", "a.comp"] {
            assert_eq!(Language::from_extension(name), Some(Language::Glsl));
        }
        assert!("".parse::<Language>().is_err());
    }

    #[test]
    fn only_clear_signs_suggest_another_language() {
        let hlsl = b"float4 main() : SV_TARGET { return 1; }";
        assert_eq!(Language::Glsl.likelier(hlsl), Some(Language::Hlsl));
        assert_eq!(Language::Hlsl.likelier(hlsl), None);
        assert_eq!(Language::Hlsl.likelier(b"#version 330\nout vec4 c;"), Some(Language::Glsl));
        assert_eq!(Language::Glsl.likelier(b"@fragment fn f() {}"), Some(Language::Wgsl));
        assert_eq!(Language::Glsl.likelier(b"DXBC...."), Some(Language::Dxbc));
        assert_eq!(Language::Glsl.likelier(b"float4 c; // cbuffer SV_Target"), None);
    }
}
