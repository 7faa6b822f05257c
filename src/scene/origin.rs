//! Where a scene came from: for finding the files that it names, and for placing errors.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use toml::Spanned;

use crate::error::read_file;
use crate::resource::lock;
use crate::{Error, Result, Shader, ir};

pub(super) struct Origin {
    pub name: String,
    /// A scene file's text. A lone shader has none.
    pub text: String,
    pub folder: PathBuf,
    files: Mutex<BTreeSet<PathBuf>>,
}

impl Origin {
    pub fn new(name: &str, text: &str, folder: &Path) -> Self {
        Self {
            name: name.into(),
            text: text.into(),
            folder: folder.into(),
            files: Mutex::default(),
        }
    }

    /// An error that underlines `place`.
    pub fn error<T>(&self, place: &Spanned<T>, message: impl fmt::Display) -> Error {
        let error = ir::Error::new(message.to_string());
        match &*self.text {
            "" => error.in_file(&self.name),
            text => error.at_bytes(&self.name, text, place.span()),
        }
        .into()
    }

    /// Places an error at `place`, unless it has a line of its own.
    pub fn at<T, U>(&self, place: &Spanned<T>, result: Result<U>) -> Result<U> {
        result.map_err(|error| match error {
            Error::Source(ref placed) if placed.line().is_some() => error,
            _ => self.error(place, error),
        })
    }

    /// Places an error in the file, at no line.
    pub fn in_file<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| ir::Error::new(error.to_string()).in_file(&self.name).into())
    }

    /// What a name refers to among things of one kind.
    pub fn find<'a, T>(
        &self,
        what: &str,
        among: &'a BTreeMap<String, T>,
        name: &Spanned<String>,
    ) -> Result<&'a T> {
        self.at(name, find(what, among, name.get_ref()))
    }

    /// A path that the scene file gives.
    pub fn path(&self, relative: &str) -> PathBuf {
        // Scenes written on Windows work everywhere.
        self.noted(self.folder.join(relative.replace('\\', "/")))
    }

    /// The bytes of a file that the scene file names.
    pub fn read(&self, file: &Spanned<String>) -> Result<Vec<u8>> {
        self.at(file, read_file(&self.path(file.get_ref())))
    }

    /// Up to three numbers, one for each axis. `missing` has those that are left out.
    pub fn axes(&self, given: Option<&Spanned<Vec<u32>>>, missing: [u32; 3]) -> Result<[u32; 3]> {
        let Some(given) = given else { return Ok(missing) };
        let numbers = given.get_ref();
        if numbers.len() > 3 {
            return Err(self.error(given, "expected up to three numbers"));
        }
        Ok(std::array::from_fn(|axis| numbers.get(axis).copied().unwrap_or(missing[axis])))
    }

    /// Remembers that the scene depends on a file.
    pub fn noted(&self, path: PathBuf) -> PathBuf {
        lock(&self.files).insert(path.clone());
        path
    }

    pub fn note_includes(&self, shader: &Shader) {
        lock(&self.files).extend(shader.module().sources.iter().map(|it| PathBuf::from(&it.name)));
    }

    pub fn files(&self) -> Vec<PathBuf> {
        lock(&self.files).iter().filter(|path| path.is_file()).cloned().collect()
    }
}

pub(super) fn find<'a, T>(what: &str, among: &'a BTreeMap<String, T>, name: &str) -> Result<&'a T> {
    among.get(name).ok_or_else(|| {
        crate::names::unknown(what, name, &among.keys().map(String::as_str).collect::<Vec<_>>())
    })
}
