//! Scenes: resources, pipelines and passes from a TOML file, or around a lone pixel shader.
//! `docs/scene-files.md` lists the keys.

mod bindings;
mod constants;
mod debug;
mod keys;
mod lone;
mod options;
mod origin;
mod passes;
mod pipelines;
mod resources;
mod shaders;
mod source;
mod values;

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;
use toml::Spanned;

pub use self::options::SceneOptions;
use self::origin::Origin;
use self::passes::PlannedPass;
pub use self::source::SceneSource;
use crate::{Pass, Query, Renderer, Result, TextureView};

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
    fn new(
        origin: Origin,
        passes: Vec<Spanned<PlannedPass>>,
        textures: BTreeMap<String, TextureView>,
        output: String,
    ) -> Self {
        Self { origin, passes, textures, queries: BTreeMap::new(), output, has_run: false.into() }
    }

    /// Reads and compiles a scene file, or a lone pixel shader in any language.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        SceneSource::load(path)?.compile()
    }

    /// The same with another size, other textures and so on.
    pub fn load_with(path: impl AsRef<Path>, options: &SceneOptions) -> Result<Self> {
        SceneSource::load_with(path, options)?.compile()
    }

    /// Compiles a scene file's text. `name` is for messages, and paths are relative to `folder`.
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
    pub fn render_timed(&self, renderer: &Renderer) -> Result<crate::Timings> {
        let mut total = crate::Timings::default();
        self.for_each_pass(renderer, |pass| renderer.run_timed(pass).map(|part| total += part))?;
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
        self.origin.in_file(origin::find("texture", &self.textures, name))
    }

    /// Every texture and view, in the order of their names.
    pub fn textures(&self) -> impl Iterator<Item = (&str, &TextureView)> {
        self.textures.iter().map(|(name, view)| (name.as_str(), view))
    }

    /// The files that it was made from, included ones too.
    pub fn files(&self) -> Vec<PathBuf> {
        self.origin.files()
    }

    /// Every query that a draw names, in the order of their names.
    pub fn queries(&self) -> impl Iterator<Item = (&str, &Query)> {
        self.queries.iter().map(|(name, query)| (name.as_str(), query))
    }
}

impl fmt::Debug for Scene {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Scene").field(&self.origin.name).finish()
    }
}
