//! The commands and their options.

use std::path::PathBuf;
use std::str::FromStr;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, value_parser};
use quadrille::ir::front::Profile;
use quadrille::{Backend, Cpu, Listing, Renderer, RendererOptions, ShaderOptions};

const EXAMPLES: &str = "\
Examples:
  quadrille render benches/scenes/lit.toml -o lit.png
  quadrille bench benches/scenes/lit.toml --frames 20
  quadrille check effect.hlsl --entry main --profile ps_5_0 -D QUALITY=2
  quadrille dump effect.wgsl --as asm";

/// Runs the Direct3D 10/11 pixel shader stage on the CPU.
#[derive(Parser)]
#[command(name = "quadrille", version, after_help = EXAMPLES)]
pub enum Command {
    /// Draws a scene file, saves one of its textures and prints its queries
    Render(Render),
    /// Times the frames of a scene file
    Bench(Bench),
    /// Parses, validates and compiles a shader's entry points
    Check(Check),
    /// Prints a shader, or a scene's shaders, at a step on the way to machine code
    Dump(Dump),
}

#[derive(Args)]
pub struct Render {
    /// The scene file
    pub scene: PathBuf,
    /// The file to write: a .png, or a .raw with the texture's own bytes
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    /// The texture to write, in place of the scene's output
    #[arg(long, value_name = "NAME")]
    pub texture: Option<String>,
    #[command(flatten)]
    pub engine: Engine,
}

#[derive(Args)]
pub struct Bench {
    /// The scene file
    pub scene: PathBuf,
    /// The frames to time after the first
    #[arg(long, value_name = "N", default_value_t = 9, value_parser = value_parser!(u32).range(1..))]
    pub frames: u32,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub engine: Engine,
}

#[derive(Args)]
pub struct Check {
    /// A shader: .qir, .wgsl, .hlsl, .fx, .vert, .frag, .glsl, DXBC or SPIR-V
    pub shader: PathBuf,
    #[command(flatten)]
    pub source: Source,
    #[command(flatten)]
    pub engine: Engine,
}

#[derive(Args)]
pub struct Dump {
    /// A shader, or a .toml scene file
    pub file: PathBuf,
    /// What to print
    #[arg(long = "as", value_name = "FORM", value_parser = one_of(Listing::ALL, Listing::name))]
    pub listing: Listing,
    #[command(flatten)]
    pub source: Source,
    #[command(flatten)]
    pub engine: Engine,
}

#[derive(Args)]
pub struct Engine {
    /// What runs the shaders
    #[arg(long, default_value_t, value_parser = one_of(Backend::ALL, Backend::name))]
    backend: Backend,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// The instructions that generated code may use
    #[arg(long, default_value_t, value_parser = one_of(Cpu::ALL, Cpu::name))]
    cpu: Cpu,
    /// The loop iterations that one run of a shader may take [default: 8388608]
    #[arg(long, value_name = "N")]
    loop_budget: Option<u32>,
}

impl Engine {
    pub fn renderer(&self) -> quadrille::Result<Renderer> {
        let mut options = Renderer::builder().backend(self.backend).cpu(self.cpu);
        options = self.threads.map(usize::from).into_iter().fold(options, RendererOptions::threads);
        self.loop_budget.into_iter().fold(options, RendererOptions::loop_budget).build()
    }
}

#[derive(Args)]
pub struct Source {
    /// The entry point [default: all of them]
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
        options = self.entry.iter().fold(options, ShaderOptions::entry);
        options = profile.into_iter().fold(options, ShaderOptions::profile);
        let defines = self.defines.iter().map(|text| text.split_once('=').unwrap_or((text, "1")));
        Ok(defines.fold(options, |options, (name, value)| options.define(name, value)))
    }
}

fn one_of<T>(all: &[T], name: fn(T) -> &'static str) -> impl TypedValueParser<Value = T>
where
    T: Copy + FromStr<Err = quadrille::Error> + Send + Sync + 'static,
{
    PossibleValuesParser::new(all.iter().copied().map(name)).try_map(|name| name.parse())
}
