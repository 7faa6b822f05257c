//! Compiles one tab, after the Common one.

use std::io;

use super::export::{Tab, TabKind};
use crate::{Includes, Language, Result, Shader, ShaderOptions, StageKind};

/// The dialect calls `mainImage` and drops its alpha. A tab that keeps all four channels is called
/// from a `mainImage` of ours, which fills a second output. That comes before the tab, out of the
/// reach of its macros.
const BUFFER: &str = "\
layout(location = 1) out vec4 kept_color;
void passImage(out vec4 color, vec2 position);
void mainImage(out vec4 shown, vec2 position) { passImage(kept_color, position); }
";

const CUBE: &str = "\
layout(location = 1) out vec4 kept_color;
layout(binding = 5) uniform CubeFace { mat3 face_to_direction; };
void mainCubemap(out vec4 color, vec2 position, vec3 origin, vec3 direction);
void mainImage(out vec4 shown, vec2 position) {
    vec3 direction = face_to_direction * vec3(2.0 * position / iResolution.xy - 1.0, 1.0);
    mainCubemap(kept_color, position, vec3(0.0), normalize(direction));
}
";

/// For each face of a cube, the directions of its x, its y and its middle.
pub(super) const FACES: [[[f64; 3]; 3]; 6] = [
    [[0.0, 0.0, -1.0], [0.0, -1.0, 0.0], [1.0, 0.0, 0.0]],
    [[0.0, 0.0, 1.0], [0.0, -1.0, 0.0], [-1.0, 0.0, 0.0]],
    [[1.0, 0.0, 0.0], [0.0, 0.0, 1.0], [0.0, 1.0, 0.0]],
    [[1.0, 0.0, 0.0], [0.0, 0.0, -1.0], [0.0, -1.0, 0.0]],
    [[1.0, 0.0, 0.0], [0.0, -1.0, 0.0], [0.0, 0.0, 1.0]],
    [[-1.0, 0.0, 0.0], [0.0, -1.0, 0.0], [0.0, 0.0, -1.0]],
];

/// Tabs are included, so that a message gives a tab's name and the line in it.
#[derive(Debug)]
struct Tabs {
    file: String,
    /// Each name and text.
    texts: Vec<(String, String)>,
}

impl Includes for Tabs {
    fn open(&self, path: &str, _: &str, _: bool) -> io::Result<(String, Vec<u8>)> {
        let found = self.texts.iter().find(|(name, _)| name == path);
        let (name, text) = found.ok_or(io::ErrorKind::NotFound)?;
        Ok((format!("{} ({name})", self.file), text.clone().into_bytes()))
    }
}

pub(super) fn compile(
    file: &str,
    common: Option<&Tab>,
    tab: &Tab,
    options: &ShaderOptions,
) -> Result<Shader> {
    let mut source = String::from(match tab.kind {
        TabKind::Buffer => BUFFER,
        TabKind::Cubemap => CUBE,
        _ => "",
    });
    let mut texts = Vec::new();
    for part in common.into_iter().chain([tab]) {
        source += &format!("#include \"{}\"\n", part.name);
        // A macro could not rename it, since shaders define that name themselves.
        let entry = if tab.kind == TabKind::Image { "mainImage" } else { "passImage" };
        texts.push((part.name.clone(), part.code.replace("mainImage", entry)));
    }
    let mut options = options.clone().language(Language::Glsl).stage(StageKind::Pixel);
    for input in &tab.inputs {
        let sampler = match &*input.kind {
            "cubemap" => "samplerCube",
            "volume" => "sampler3D",
            _ => continue,
        };
        options = options.define(format!("CHANNEL{}", input.channel), sampler);
    }
    Shader::from_bytes(
        file,
        source.as_bytes(),
        &options.includes(Tabs { file: file.into(), texts }),
    )
}
