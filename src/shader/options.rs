//! Settings for reading a shader.

use std::path::PathBuf;
use std::sync::Arc;

use crate::ir::front::{self, FileIncludes, Includes, Language, Profile};
use crate::{StageKind, ir};

/// How to read a shader. Each language ignores the settings that it has no use for.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ShaderOptions {
    front: front::Options,
    language: Option<Language>,
}

impl ShaderOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives the language, whatever the file is called.
    pub fn language(self, language: Language) -> Self {
        Self { language: Some(language), ..self }
    }

    /// Names the entry point. By default it is the only one, or `main`.
    pub fn entry(mut self, name: impl Into<String>) -> Self {
        self.front.entry = Some(name.into());
        self
    }

    /// Gives the stage and the shader model, for languages whose source does not.
    pub fn profile(mut self, profile: Profile) -> Self {
        self.front.profile = Some(profile);
        self
    }

    /// Gives the stage alone.
    pub fn stage(mut self, stage: StageKind) -> Self {
        self.front.stage = Some(stage);
        self
    }

    /// Defines a macro, or sets a specialisation or override constant by its name or number.
    pub fn define(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.front.defines.push((name.into(), value.into()));
        self
    }

    /// Says whether HLSL matrices are row major unless they say otherwise.
    pub fn row_major(mut self, row_major: bool) -> Self {
        self.front.row_major = row_major;
        self
    }

    /// Looks for included files in these folders, as well as beside the file that includes them.
    pub fn include_folders(self, folders: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        self.includes(FileIncludes::new(folders))
    }

    /// Finds included files some other way.
    pub fn includes(mut self, includes: impl Includes + 'static) -> Self {
        self.front.includes = Some(Arc::new(includes));
        self
    }

    pub(crate) fn reading_files(&self) -> Self {
        match self.front.includes {
            Some(_) => self.clone(),
            None => self.clone().includes(FileIncludes::default()),
        }
    }

    pub(crate) fn language_of(&self, name: &str, bytes: &[u8]) -> Result<Language, ir::Error> {
        self.language.map_or_else(|| Language::detect(name, bytes), Ok)
    }

    pub(super) fn for_file(&self, name: &str) -> front::Options {
        let mut options = self.front.clone();
        options.file = name.into();
        options
    }
}
