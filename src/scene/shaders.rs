//! Reads the shaders that a scene names, and compiles each distinct one once.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use toml::Spanned;

use super::Origin;
use super::keys::{self, Defines, Name};
use crate::ir::front::{Language, Profile};
use crate::shader::read_source;
use crate::{Error, Result, Shader, ShaderOptions, StageKind};

/// Everything that tells one shader from another.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Request {
    name: String,
    bytes: Arc<[u8]>,
    language: Option<Language>,
    stage: StageKind,
    entry: Option<String>,
    profile: Option<Profile>,
    defines: Vec<(String, String)>,
    row_major: bool,
    folders: Vec<PathBuf>,
}

impl Request {
    fn compile(&self) -> Result<Shader> {
        let mut options = ShaderOptions::new()
            .stage(self.stage)
            .row_major(self.row_major)
            .include_folders(&self.folders);
        options = self.language.into_iter().fold(options, ShaderOptions::language);
        options = self.entry.iter().fold(options, ShaderOptions::entry);
        options = self.profile.into_iter().fold(options, ShaderOptions::profile);
        options =
            self.defines.iter().fold(options, |options, (name, value)| options.define(name, value));
        Shader::from_bytes(&self.name, &self.bytes, &options).map_err(|error| {
            match (error, options.language_of(&self.name, &self.bytes)) {
                (Error::Source(error), Ok(language)) => language.explain(&self.bytes, error).into(),
                (error, _) => error,
            }
        })
    }
}

/// A scene's shaders before they are parsed.
#[derive(Default)]
pub(super) struct Stages {
    /// Each with the first place that asks for it.
    distinct: Vec<Spanned<Request>>,
    /// Each pipeline's shaders, as positions in that list.
    pipelines: Vec<Vec<(StageKind, usize)>>,
}

impl Stages {
    pub fn read(origin: &Origin, scene: &keys::Scene) -> Result<Self> {
        let mut all = Self::default();
        let (mut files, mut numbers) = (BTreeMap::new(), FxHashMap::default());
        for pipeline in scene.pipeline.values() {
            let mut positions = Vec::new();
            for (stage, keys) in [
                (StageKind::Vertex, &pipeline.vertex),
                (StageKind::Geometry, &pipeline.geometry),
                (StageKind::Pixel, &pipeline.pixel),
                (StageKind::Compute, &pipeline.compute),
            ] {
                let Some(keys) = keys else { continue };
                let request = request(origin, keys, stage, &mut files)?;
                let position = *numbers.entry(request).or_insert_with_key(|request| {
                    all.distinct.push(Spanned::new(keys.span(), request.clone()));
                    all.distinct.len() - 1
                });
                positions.push((stage, position));
            }
            all.pipelines.push(positions);
        }
        Ok(all)
    }

    /// The shaders of each pipeline, in the order of the pipelines' names.
    pub fn compile(&self, origin: &Origin) -> Result<Vec<Vec<(StageKind, Shader)>>> {
        let compile = |request: &Spanned<Request>| origin.at(request, request.get_ref().compile());
        // Gathered first, so that the error reported does not depend on the threads.
        let results: Vec<Result<Shader>> = self.distinct.par_iter().map(compile).collect();
        let shaders = results.into_iter().collect::<Result<Vec<_>>>()?;
        shaders.iter().for_each(|shader| origin.note_includes(shader));
        let pick = |&(stage, position): &(StageKind, usize)| (stage, shaders[position].clone());
        Ok(self.pipelines.iter().map(|positions| positions.iter().map(pick).collect()).collect())
    }
}

fn request(
    origin: &Origin,
    place: &Spanned<keys::Stage>,
    stage: StageKind,
    files: &mut BTreeMap<PathBuf, Arc<[u8]>>,
) -> Result<Request> {
    let keys = place.get_ref();
    let mut folders: Vec<PathBuf> = keys.include.iter().map(|folder| origin.path(folder)).collect();
    let (name, bytes) = match (&keys.file, &keys.source) {
        (Some(file), None) => {
            let path = origin.path(file.get_ref());
            if !files.contains_key(&path) {
                files.insert(path.clone(), origin.at(file, read_source(&path))?.into());
            }
            (path.to_string_lossy().into(), files[&path].clone())
        }
        (None, Some(source)) if keys.language.is_some() => {
            folders.push(origin.folder.clone());
            (origin.name.clone(), in_place(origin, source).into_bytes().into())
        }
        _ => {
            return Err(
                origin.error(place, "a stage needs either a file, or a source and a language")
            );
        }
    };
    let language = keys.language.as_ref().map(|name| {
        Language::from_str(name.get_ref()).map_err(|cause| origin.error(name, cause.message()))
    });
    Ok(Request {
        name,
        bytes,
        language: language.transpose()?,
        stage,
        entry: keys.entry.clone(),
        profile: keys.profile.map(|profile| profile.0),
        defines: keys.defines.as_ref().map(defines).unwrap_or_default(),
        row_major: keys.row_major,
        folders,
    })
}

/// Inline source after enough empty lines that its messages give the scene file's line numbers.
fn in_place(origin: &Origin, source: &Name) -> String {
    let (before, quoted) = origin.text.split_at(source.span().start);
    let starts_below = quoted.get(3..).is_some_and(|rest| rest.starts_with('\n'));
    "\n".repeat(before.matches('\n').count() + usize::from(starts_below)) + source.get_ref()
}

fn defines(defines: &Defines) -> Vec<(String, String)> {
    match defines {
        Defines::List(list) => {
            (list.iter().map(|text| text.split_once('=').unwrap_or((text, "1"))))
                .map(|(name, value)| (name.into(), value.into()))
                .collect()
        }
        Defines::Table(table) => (table.iter())
            .map(|(name, value)| {
                let text = match value {
                    toml::Value::String(text) => text.clone(),
                    toml::Value::Boolean(truth) => u8::from(*truth).to_string(),
                    other => other.to_string(),
                };
                (name.clone(), text)
            })
            .collect(),
    }
}
