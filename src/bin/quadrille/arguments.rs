//! The commands and their options.

use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, value_parser};
use quadrille::trace::Heat;
use quadrille::{Backend, Cpu, Listing, Renderer, RendererBuilder};

use crate::input::{FRAME_RATE, Input, Source};

/// The end of a command's help.
macro_rules! examples {
    ($($line:literal)*) => {
        concat!("Examples:", $("\n  quadrille ", $line),*)
    };
}

/// Runs the Direct3D 10/11 pixel shader stage on the CPU.
#[derive(Parser)]
#[command(name = "quadrille", version, after_help = examples!(
    "render effect.hlsl -o out.png"
    "render scene.toml -o out.png"
    "view effect.hlsl"
    "trace scene.toml --pixel 128,128"
    "help render"
))]
pub enum Command {
    /// Draws a scene or a lone pixel shader into a picture or an animation
    #[command(after_help = examples!(
        "render scene.toml -o out.png"
        "render scene.toml --view overdraw -o overdraw.png"
        "render effect.hlsl --size 1280x720 --time 2 --set tint=1,0.5,0 -o out.exr"
        "render toy.glsl --texture iChannel0=effect.png --size 320x180 --frames 30 -o out.gif"
        "render effect.hlsl --time 1 --frames 3 -o frame-##.png"
    ))]
    Render(Render),
    /// Shows a scene or a lone pixel shader in a window, and reloads it when a file is saved
    #[command(after_help = examples!("view effect.hlsl --size 640x360" "view scene.toml"))]
    View(View),
    /// Tells why a pixel has its colour, primitive by primitive and line by line
    #[command(after_help = examples!(
        "trace scene.toml --pixel 128,128"
        "trace effect.hlsl --pixel 400,200 --iterations 8 --json"
    ))]
    Trace(Trace),
    /// Times the frames of a scene or a lone pixel shader
    #[command(after_help = examples!("bench scene.toml --frames 20" "bench effect.hlsl --json"))]
    Bench(Bench),
    /// Parses, validates and compiles a shader's entry points, or a scene
    #[command(after_help = examples!(
        "check toy.glsl"
        "check effect.hlsl --entry main --profile ps_5_0 -D QUALITY=2"
    ))]
    Check(Check),
    /// Prints a shader, or a scene's shaders, at a step on the way to machine code
    #[command(after_help = examples!("dump effect.hlsl --as ir" "dump scene.toml --as asm"))]
    Dump(Dump),
    /// Runs a program on Quadrille's Vulkan driver
    #[command(after_help = examples!("vulkan -- vulkaninfo --summary" "vulkan -- cargo test"))]
    Vulkan(crate::vulkan::Vulkan),
}

#[derive(Args)]
pub struct Render {
    /// The file to write: .png, .jpg, .gif, .exr, or .raw for the texture's own bytes
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    /// Writes an animation. With #### in the output's name, each frame gets a file
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    pub frames: Option<u32>,
    /// The animation's frames in a second
    #[arg(long, value_name = "N", default_value_t = FRAME_RATE, value_parser = frame_rate)]
    pub fps: f64,
    /// Draws a heat map in place of the picture
    #[arg(long = "view", value_name = "KIND", value_parser = one_of(Heat::ALL, Heat::name))]
    pub heat: Option<Heat>,
    /// Writes the bytes of one of a scene's buffers in place of the picture, to a .raw file
    #[arg(long, value_name = "NAME", conflicts_with = "heat")]
    pub buffer: Option<String>,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub engine: Engine,
}

#[derive(Args)]
pub struct View {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub engine: Engine,
}

#[derive(Args)]
pub struct Trace {
    /// The pixel, counted from the top left
    #[arg(long, value_name = "X,Y", value_parser = crate::trace::pixel)]
    pub pixel: [u32; 2],
    /// The iterations to show at each end of a loop [default: 2]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    pub iterations: Option<u32>,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub engine: Engine,
}

#[derive(Args)]
pub struct Bench {
    /// The frames to time after the first
    #[arg(long, value_name = "N", default_value_t = 9, value_parser = value_parser!(u32).range(1..))]
    pub frames: u32,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub engine: Engine,
}

#[derive(Args)]
pub struct Check {
    /// A shader: .qir, .wgsl, .hlsl, .fx, .glsl, .vert, .frag, .geom, .comp, .vs, .fs, DXBC or SPIR-V.
    /// Or a .toml scene file, or a .json export of Shadertoy's
    pub shader: PathBuf,
    #[command(flatten)]
    pub source: Source,
    #[command(flatten)]
    pub engine: Engine,
}

#[derive(Args)]
pub struct Dump {
    /// A shader, a .toml scene file, or a .json export of Shadertoy's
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
#[command(next_help_heading = "Running")]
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
    /// The loop iterations that one run of a shader may take [default: 4194304]
    #[arg(long, value_name = "N")]
    loop_budget: Option<u32>,
    /// The seconds that one frame may take [default: no limit]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Runs shaders' writes and atomics in one documented order, on one thread
    #[arg(long)]
    ordered: bool,
}

impl Engine {
    pub fn renderer(&self) -> quadrille::Result<Renderer> {
        let mut options =
            Renderer::builder().backend(self.backend).cpu(self.cpu).ordered(self.ordered);
        options = self.threads.map(usize::from).into_iter().fold(options, RendererBuilder::threads);
        options = self.time_limit.into_iter().fold(options, RendererBuilder::time_limit);
        self.loop_budget.into_iter().fold(options, RendererBuilder::loop_budget).build()
    }
}

fn frame_rate(text: &str) -> Result<f64, &'static str> {
    let rate = text.parse().ok().filter(|rate| (0.01..=600.0).contains(rate));
    rate.ok_or("expected a number from 0.01 to 600")
}

fn one_of<T>(all: &[T], name: fn(T) -> &'static str) -> impl TypedValueParser<Value = T>
where
    T: Copy + FromStr<Err = quadrille::Error> + Send + Sync + 'static,
{
    PossibleValuesParser::new(all.iter().copied().map(name)).try_map(|name| name.parse())
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a positive number of seconds")
}
