//! The file that a command draws, a scene or a lone pixel shader, and the options that change it.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use clap::Args;
use quadrille::ir::front::read_source;
use quadrille::{Error, Format, Language, Profile, Renderer, Scene, SceneOptions, SceneSource};
use quadrille::{ShaderOptions, TextureView};

use crate::Result;

/// The frames in a second, unless an option says otherwise.
pub const FRAME_RATE: f64 = 30.0;

#[derive(Args, Clone)]
pub struct Input {
    /// A .toml scene file, a pixel shader in any language, or a .json export of Shadertoy's
    pub file: PathBuf,
    /// The size of the picture [default: the scene's, or 800x450]
    #[arg(long, value_name = "WxH", value_parser = size)]
    size: Option<[u32; 2]>,
    /// The value of the constant `time` or `iTime`
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    pub time: Option<f64>,
    /// Sets a constant, as in tint=1,0.5,0
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = setting)]
    settings: Vec<(String, Vec<f64>)>,
    /// NAME=FILE gives a texture a picture. NAME alone picks the texture to show
    #[arg(long = "texture", value_name = "NAME[=FILE]")]
    textures: Vec<String>,
    /// The format of a lone shader's target [default: rgba8unorm, or rgba32float for an .exr]
    #[arg(long)]
    format: Option<Format>,
    #[command(flatten)]
    source: Source,
}

impl Input {
    /// Reads and compiles the file, and gives it its first frame's constants.
    pub fn load(&self, renderer: &Renderer) -> Result<Scene> {
        self.compile(self.read(Format::Rgba8Unorm)?, renderer)
    }

    /// Reads the file. A lone shader draws in `format`, unless an option says otherwise.
    pub fn read(&self, format: Format) -> Result<SceneSource> {
        let mut options = SceneOptions::new()
            .format(self.format.unwrap_or(format))
            .shader(self.source.options()?);
        options = self.size.iter().fold(options, |it, &[width, height]| it.size(width, height));
        let files = self.textures.iter().filter_map(|text| text.split_once('='));
        options = files.fold(options, |it, (name, file)| it.texture(name, file));
        let source = SceneSource::load_with(&self.file, &options)?;
        if !source.is_lone_shader() && (self.format.is_some() || self.source != Source::default()) {
            let options = "--format, --language, --entry, --profile, -D, -I and --row-major";
            return Err(format!("{options} are for a lone shader: a scene has its own keys").into());
        }
        Ok(source)
    }

    pub fn compile(&self, source: SceneSource, renderer: &Renderer) -> Result<Scene> {
        let scene = renderer.install(|| source.compile());
        let mut scene = scene.map_err(|error| self.source.explain(&self.file, error))?;
        match self.time {
            Some(_) => self.advance(&mut scene, 0.0, 0, FRAME_RATE)?,
            None => self.set_constants(&mut scene)?,
        }
        Ok(scene)
    }

    /// Gives a scene the constants of the frame that comes `seconds` after `--time`.
    pub fn advance(&self, scene: &mut Scene, seconds: f64, frame: u32, frame_rate: f64) -> Result {
        scene.set_time(self.time.unwrap_or(0.0) + seconds, frame, frame_rate)?;
        self.set_constants(scene)
    }

    fn set_constants(&self, scene: &mut Scene) -> Result {
        Ok(self.settings.iter().try_for_each(|(path, numbers)| scene.set_numbers(path, numbers))?)
    }

    /// The texture that `--texture NAME` picks, or else the scene's output.
    pub fn shown<'a>(&self, scene: &'a Scene) -> Result<&'a TextureView> {
        let name = self.textures.iter().rfind(|text| !text.contains('='));
        Ok(name.map_or_else(|| scene.output(), |name| scene.texture(name))?)
    }
}

#[derive(Args, Clone, Default, PartialEq)]
#[command(next_help_heading = "Reading a shader")]
pub struct Source {
    /// The language, whatever the file is called: hlsl, glsl, wgsl, spirv, dxbc or qir
    #[arg(long, value_name = "NAME")]
    language: Option<Language>,
    /// The entry point, where there are several
    #[arg(long, value_name = "NAME")]
    entry: Option<String>,
    /// The stage and shader model of HLSL, such as ps_5_0
    #[arg(long)]
    profile: Option<String>,
    /// Defines a macro, or sets a specialisation constant
    #[arg(short = 'D', value_name = "NAME[=VALUE]")]
    defines: Vec<String>,
    /// Looks for included files in a folder
    #[arg(short = 'I', value_name = "DIR")]
    includes: Vec<PathBuf>,
    /// Packs HLSL matrices row by row unless they say otherwise
    #[arg(long)]
    row_major: bool,
}

impl Source {
    pub fn options(&self) -> quadrille::Result<ShaderOptions> {
        let profile = self.profile.as_deref().map(Profile::from_str).transpose()?;
        let mut options =
            ShaderOptions::new().row_major(self.row_major).include_folders(&self.includes);
        options = self.language.into_iter().fold(options, ShaderOptions::language);
        options = self.entry.iter().fold(options, ShaderOptions::entry);
        options = profile.into_iter().fold(options, ShaderOptions::profile);
        let defines = self.defines.iter().map(|text| text.split_once('=').unwrap_or((text, "1")));
        Ok(defines.fold(options, |options, (name, value)| options.define(name, value)))
    }

    /// Adds a hint to the `error` of compiling a shader that looks like another language.
    pub fn explain(&self, file: &Path, error: Error) -> Error {
        // A pipe cannot be read again.
        let bytes = file.is_file().then(|| read_source(file).ok()).flatten().unwrap_or_default();
        let detected = Language::detect(&file.to_string_lossy(), &bytes).ok();
        match (error, self.language.or(detected)) {
            (Error::Source(error), Some(language)) => language.explain(&bytes, error).into(),
            (error, _) => error,
        }
    }
}

fn size(text: &str) -> std::result::Result<[u32; 2], &'static str> {
    let (width, height) = text.split_once(['x', 'X', ',']).unwrap_or((text, text));
    match [width, height].map(|side| side.trim().parse()) {
        [Ok(width @ 1..), Ok(height @ 1..)] => Ok([width, height]),
        _ => Err("expected a width and a height, as in 1280x720"),
    }
}

fn setting(text: &str) -> std::result::Result<(String, Vec<f64>), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE, as in tint=1,0.5,0")?;
    let number = |word: &str| match word {
        "true" | "false" => Ok(f64::from(word == "true")),
        _ => word.parse().map_err(|_| format!("`{word}` is not a number, true or false")),
    };
    let words = value.split([',', ' ', '[', ']', '(', ')']).filter(|word| !word.is_empty());
    Ok((name.trim().into(), words.map(number).collect::<std::result::Result<_, _>>()?))
}
