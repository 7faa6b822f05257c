//! Scene files: resources, pipelines and passes in TOML. `docs/scene-files.md` lists the keys.
//!
//! Loading has two steps, so that a benchmark can time the second alone: a [`SceneSource`] has
//! read every file and made every resource, and a [`Scene`] has also compiled the shaders.

mod bindings;
mod debug;
mod keys;
mod passes;
mod pipelines;
mod resources;
mod shaders;
mod values;

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;
use toml::Spanned;

use self::passes::PlannedPass;
use self::resources::Resources;
use self::shaders::Stages;
use crate::ir::front::decode;
use crate::{Error, Pass, Query, Renderer, Result, TextureView, ir};

/// The version of the format that this library reads.
const VERSION: u32 = 1;

/// A scene file's text, for finding the files that it names and for placing errors.
struct Origin {
    name: String,
    text: String,
    folder: PathBuf,
}

impl Origin {
    /// An error that underlines `place`.
    fn error<T>(&self, place: &Spanned<T>, message: impl fmt::Display) -> Error {
        ir::Error::new(message.to_string()).at_bytes(&self.name, &self.text, place.span()).into()
    }

    /// Places an error at `place`, unless it has a line of its own.
    fn at<T, U>(&self, place: &Spanned<T>, result: Result<U>) -> Result<U> {
        result.map_err(|error| match error {
            Error::Source(ref placed) if placed.line().is_some() => error,
            _ => self.error(place, error),
        })
    }

    /// What a name refers to among things of one kind.
    fn find<'a, T>(
        &self,
        what: &str,
        among: &'a BTreeMap<String, T>,
        name: &Spanned<String>,
    ) -> Result<&'a T> {
        self.at(name, find(what, among, name.get_ref()))
    }

    fn path(&self, relative: &str) -> PathBuf {
        // Scenes written on Windows work everywhere.
        self.folder.join(relative.replace('\\', "/"))
    }
}

fn find<'a, T>(what: &str, among: &'a BTreeMap<String, T>, name: &str) -> Result<&'a T> {
    among.get(name).ok_or_else(|| {
        crate::names::unknown(what, name, &among.keys().map(String::as_str).collect::<Vec<_>>())
    })
}

/// A scene whose files have been read and whose resources exist, but whose shaders are still text.
pub struct SceneSource {
    origin: Origin,
    keys: keys::Scene,
    resources: Resources,
    stages: Stages,
}

impl SceneSource {
    /// Reads a scene file, and the files that it names.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let name = path.to_string_lossy();
        let text = decode(&name, &crate::shader::read_source(path)?)?;
        Self::parse(&name, &text, path.parent().unwrap_or(path))
    }

    /// Reads a scene from its text. `name` is for messages, and paths are relative to `folder`.
    pub fn parse(name: &str, text: &str, folder: impl AsRef<Path>) -> Result<Self> {
        let origin =
            Origin { name: name.into(), text: text.into(), folder: folder.as_ref().into() };
        let keys: keys::Scene = toml::from_str(text).map_err(|error| {
            let message = error.message().replacen("unknown field", "unknown key", 1);
            let message = message.replacen("missing field", "missing key", 1);
            origin.error(&Spanned::new(error.span().unwrap_or_default(), ()), message)
        })?;
        if let Some(version) = keys.version.as_ref().filter(|version| *version.get_ref() != VERSION)
        {
            return Err(
                origin.error(version, format!("only version {VERSION} of scene files can be read"))
            );
        }
        let resources = Resources::new(&origin, &keys)?;
        let stages = Stages::read(&origin, &keys)?;
        Ok(Self { origin, keys, resources, stages })
    }

    /// Parses the shaders, in parallel, and checks every pipeline and binding.
    pub fn compile(self) -> Result<Scene> {
        let Self { origin, keys, resources, stages } = self;
        let shaders = stages.compile(&origin)?;
        let pipelines = pipelines::build(&origin, &keys, &shaders)?;
        let mut planner =
            passes::Planner::new(&origin, &resources, &pipelines, keys.size.map(|size| size.0));
        let passes = keys.pass.iter().map(|pass| planner.pass(pass)).collect::<Result<_>>()?;
        let queries = planner.into_queries();
        let output = keys.output.map_or("output".into(), Spanned::into_inner);
        Ok(Scene {
            origin,
            passes,
            textures: resources.textures,
            queries,
            output,
            has_run: false.into(),
        })
    }
}

/// A scene that is ready to be drawn.
pub struct Scene {
    origin: Origin,
    passes: Vec<Spanned<PlannedPass>>,
    textures: BTreeMap<String, TextureView>,
    queries: BTreeMap<String, Query>,
    output: String,
    /// The first frame compiles all its passes side by side.
    has_run: AtomicBool,
}

impl Scene {
    /// Reads a scene file and compiles its shaders.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        SceneSource::load(path)?.compile()
    }

    /// The same from text. `name` is for messages, and paths are relative to `folder`.
    pub fn parse(name: &str, text: &str, folder: impl AsRef<Path>) -> Result<Self> {
        SceneSource::parse(name, text, folder)?.compile()
    }

    /// Records its passes.
    pub fn record(&self) -> Result<Vec<Pass>> {
        self.passes.iter().map(|pass| passes::record(&self.origin, pass)).collect()
    }

    /// Draws one frame: records every pass, and runs them. Its queries then hold that frame's counts.
    pub fn render(&self, renderer: &Renderer) -> Result<()> {
        self.for_each_pass(renderer, |pass| renderer.run(pass))
    }

    /// Draws a frame as [`Self::render`] does, and tells where the time went.
    pub fn profile(&self, renderer: &Renderer) -> Result<crate::Profile> {
        let mut total = crate::Profile::default();
        self.for_each_pass(renderer, |pass| renderer.profile(pass).map(|part| total += part))?;
        Ok(total)
    }

    fn for_each_pass(
        &self,
        renderer: &Renderer,
        mut run: impl FnMut(&Pass) -> Result<()>,
    ) -> Result<()> {
        let passes = self.record()?;
        if passes.len() > 1 && !self.has_run.swap(true, Ordering::Relaxed) {
            renderer.install(|| passes.par_iter().try_for_each(|pass| renderer.compile(pass)))?;
        }
        for query in self.queries.values() {
            query.take();
        }
        for (pass, planned) in passes.iter().zip(&self.passes) {
            run(pass)?;
            for texture in &planned.get_ref().generate_mips {
                self.origin.at(texture, texture.get_ref().generate_mips())?;
            }
        }
        Ok(())
    }

    /// The texture or view that the `output` key names, or else the one called `output`.
    pub fn output(&self) -> Result<&TextureView> {
        self.texture(&self.output)
    }

    /// A texture or a view, by its name.
    pub fn texture(&self, name: &str) -> Result<&TextureView> {
        find("texture", &self.textures, name)
            .map_err(|error| ir::Error::new(error.to_string()).in_file(&self.origin.name).into())
    }

    /// Every texture and view, in the order of their names.
    pub fn textures(&self) -> impl Iterator<Item = (&str, &TextureView)> {
        self.textures.iter().map(|(name, view)| (name.as_str(), view))
    }

    /// Every query that a draw names, in the order of their names.
    pub fn queries(&self) -> impl Iterator<Item = (&str, &Query)> {
        self.queries.iter().map(|(name, query)| (name.as_str(), query))
    }
}

impl fmt::Debug for SceneSource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("SceneSource").field(&self.origin.name).finish()
    }
}

impl fmt::Debug for Scene {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Scene").field(&self.origin.name).finish()
    }
}
