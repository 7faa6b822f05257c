//! The two steps of loading a scene, which are apart so that a benchmark can time the second.

use std::fmt;
use std::path::Path;

use toml::Spanned;

use super::bind_groups::BindGroups;
use super::context::Context;
use super::lone::Lone;
use super::passes::Planner;
use super::resources::Resources;
use super::shaders::Stages;
use super::shadertoy::{self, Shadertoy};
use super::{Origin, Scene, SceneOptions, keys, pipelines};
use crate::Result;
use crate::ir::front::decode;

/// The version of the format that this library reads.
const VERSION: u32 = 1;

/// A scene whose files have been read and whose resources exist, but whose shaders are still text.
pub struct SceneSource {
    origin: Origin,
    contents: Contents,
}

enum Contents {
    File(Box<keys::Scene>, Resources, Stages),
    Lone(Lone),
    Shadertoy(Shadertoy),
}

impl SceneSource {
    /// Reads a scene file and the files that it names, a lone pixel shader in any language, or
    /// the `.json` file that Shadertoy exports.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with(path, &SceneOptions::new())
    }

    /// The same with another size, other textures and so on.
    pub fn load_with(path: impl AsRef<Path>, options: &SceneOptions) -> Result<Self> {
        let path = path.as_ref();
        let (name, folder) = (path.to_string_lossy(), path.parent().unwrap_or(path));
        let bytes = crate::shader::read_source(path)?;
        let has_extension = |own| path.extension().is_some_and(|it| it.eq_ignore_ascii_case(own));
        let json = has_extension("json").then(|| decode(&name, &bytes).ok()).flatten();
        let language = options.shader.language_of(&name, &bytes);
        let source = if let Some(text) = json.filter(|text| shadertoy::is_export(text)) {
            let origin = Origin::new(&name, "", folder);
            Self {
                contents: Contents::Shadertoy(Shadertoy::read(&origin, &text, options)?),
                origin,
            }
        } else if has_extension("toml") || language.is_err() && reads_as_toml(&bytes) {
            Self::scene_file(Origin::new(&name, &decode(&name, &bytes)?, folder), options)?
        } else {
            language.map_err(|error| error.note("the name of a scene file ends in .toml"))?;
            let origin = Origin::new(&name, "", folder);
            Self { contents: Contents::Lone(Lone::read(&origin, bytes, options)?), origin }
        };
        source.origin.noted(path.into());
        Ok(source)
    }

    /// Reads a scene from its text. `name` is for messages, and paths are relative to `folder`.
    pub fn parse(name: &str, text: &str, folder: impl AsRef<Path>) -> Result<Self> {
        Self::scene_file(Origin::new(name, text, folder.as_ref()), &SceneOptions::new())
    }

    /// Whether it is a pixel shader alone, or an export of Shadertoy's, rather than a scene file.
    pub fn is_lone_shader(&self) -> bool {
        !matches!(self.contents, Contents::File(..))
    }

    fn scene_file(origin: Origin, options: &SceneOptions) -> Result<Self> {
        let mut keys: keys::Scene = toml::from_str(&origin.text).map_err(|error| {
            let message = error.message().replacen("unknown field", "unknown key", 1);
            let message = message.replacen("missing field", "missing key", 1);
            origin.error(&Spanned::new(error.span().unwrap_or_default(), ()), message)
        })?;
        if let Some(version) = keys.version.as_ref().filter(|it| *it.get_ref() != VERSION) {
            let message = format!("only version {VERSION} of scene files can be read");
            return Err(origin.error(version, message));
        }
        keys.size = options.size.map(super::values::Exactly).or(keys.size);
        let resources = Resources::new(&origin, &keys, &options.textures)?;
        let stages = Stages::read(&origin, &keys)?;
        Ok(Self { origin, contents: Contents::File(keys.into(), resources, stages) })
    }

    /// Parses the shaders, in parallel, and checks every pipeline and binding.
    pub fn compile(self) -> Result<Scene> {
        let Self { origin, contents } = self;
        let (keys, resources, stages) = match contents {
            Contents::File(keys, resources, stages) => (keys, resources, stages),
            Contents::Lone(lone) => return lone.compile(origin),
            Contents::Shadertoy(export) => return export.compile(origin),
        };
        let shaders = stages.compile(&origin)?;
        let pipelines = pipelines::build(&origin, &keys, &shaders)?;
        let size = keys.size.map(|size| size.0);
        let bind_groups = BindGroups::new(&origin, &resources, &keys.bind_group)?;
        let context = Context {
            origin: &origin,
            resources: &resources,
            bind_groups: &bind_groups,
            pipelines: &pipelines,
        };
        let mut planner = Planner::new(context, size);
        let passes = keys.pass.iter().map(|pass| planner.pass(pass)).collect::<Result<_>>()?;
        let queries = planner.into_queries();
        let output = keys.output.map_or("output".into(), Spanned::into_inner);
        Ok(Scene {
            queries,
            buffers: resources.buffers.plain,
            ..Scene::new(origin, passes, resources.textures, output)
        })
    }
}

/// A scene may come through a pipe, or have any name that is no shader's.
fn reads_as_toml(bytes: &[u8]) -> bool {
    decode("", bytes).is_ok_and(|text| text.parse::<toml::Table>().is_ok())
}

impl fmt::Debug for SceneSource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("SceneSource").field(&self.origin.name).finish()
    }
}
