//! The shader languages, and how a file shows which one it holds.

use std::fmt;
use std::path::Path;

use crate::Error;

/// A shader language or bytecode format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// The text form of the IR.
    Qir,
    /// The WebGPU shading language.
    Wgsl,
    /// Vulkan GLSL.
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

const EXTENSIONS: [(&str, Language); 13] = [
    ("qir", Language::Qir),
    ("wgsl", Language::Wgsl),
    ("hlsl", Language::Hlsl),
    ("fx", Language::Hlsl),
    ("hlsli", Language::Hlsl),
    ("fxh", Language::Hlsl),
    ("vert", Language::Glsl),
    ("frag", Language::Glsl),
    ("glsl", Language::Glsl),
    ("spv", Language::SpirV),
    ("cso", Language::Dxbc),
    ("dxbc", Language::Dxbc),
    ("o", Language::Dxbc),
];

impl Language {
    /// The language of the file `name`: by its magic number, else by its extension.
    pub fn detect(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        Self::from_magic(bytes).or_else(|| Self::from_extension(name)).ok_or_else(|| {
            let known = EXTENSIONS.map(|(extension, _)| extension).join(", .");
            Error::new("the shader's language is unknown")
                .in_file(name)
                .note(format!("expected DXBC, SPIR-V, or a name that ends in .{known}"))
        })
    }

    /// The bytecode format whose magic number starts `bytes`.
    pub fn from_magic(bytes: &[u8]) -> Option<Self> {
        let found = MAGIC_NUMBERS.iter().find(|(magic, _)| bytes.starts_with(magic));
        found.map(|&(_, language)| language)
    }

    /// The language that a file name's extension stands for, in any letter case.
    pub fn from_extension(name: &str) -> Option<Self> {
        let extension = Path::new(name).extension()?;
        let found = EXTENSIONS.iter().find(|(known, _)| extension.eq_ignore_ascii_case(known));
        found.map(|&(_, language)| language)
    }

    /// The Cargo feature that brings its front end.
    pub(super) fn feature(self) -> String {
        self.to_string().to_lowercase().replace('-', "")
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
}
