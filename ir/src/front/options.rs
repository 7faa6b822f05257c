//! What a caller can tell a front end.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use crate::{Error, Model, StageKind};

/// Settings for compiling a shader. Each language ignores those that it has no use for.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The file's name, for messages and relative includes.
    pub file: String,
    /// The entry point. Without it: the only one, or `main`.
    pub entry: Option<String>,
    /// The stage and model, for languages whose source does not say.
    pub profile: Option<Profile>,
    /// The stage alone, where the caller knows it and there is no profile.
    pub stage: Option<StageKind>,
    /// Macros; and the values of specialisation and override constants, by name or number.
    pub defines: Vec<(String, String)>,
    /// Whether HLSL matrices are row major unless they say otherwise.
    pub row_major: bool,
    /// Finds included files. Without it, `#include` is an error.
    pub includes: Option<Arc<dyn Includes>>,
}

/// Finds the files that `#include` names.
pub trait Includes: fmt::Debug + Send + Sync {
    /// The name and contents of the file that `includer` calls `path`. `quoted` tells `"path"`
    /// from `<path>`. One file should always get one name.
    fn open(&self, path: &str, includer: &str, quoted: bool) -> std::io::Result<(String, Vec<u8>)>;
}

/// A stage and a shader model, parsed from a name such as `ps_5_0`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Profile {
    /// The stage.
    pub stage: StageKind,
    /// The model.
    pub model: Model,
}

impl FromStr for Profile {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let refusal = || {
            Error::new(format!("the profile `{name}` is not supported"))
                .note("expected vs, gs, ps or cs, then _4_0, _4_1, _5_0, _5_1, or _6_0 to _6_8")
        };
        let (stage, model) = name.split_once('_').ok_or_else(refusal)?;
        let stage = match stage {
            "vs" => StageKind::Vertex,
            "gs" => StageKind::Geometry,
            "ps" => StageKind::Pixel,
            "cs" => StageKind::Compute,
            _ => return Err(refusal()),
        };
        let model = match model {
            "4_0" | "4_0_level_9_1" | "4_0_level_9_3" => Model::Sm4_0,
            "4_1" => Model::Sm4_1,
            // What the later models add is either taken in 5.0 too, or refused by name.
            "5_0" | "5_1" => Model::Sm5_0,
            _ if matches!(model.as_bytes(), [b'6', b'_', b'0'..=b'8']) => Model::Sm5_0,
            _ => return Err(refusal()),
        };
        Ok(Self { stage, model })
    }
}
