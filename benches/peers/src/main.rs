//! Times scene files on Quadrille and, through wgpu, on llvmpipe, lavapipe and SwiftShader.
//!
//! Each measurement is a process of its own. The programs take turns, and each keeps its best round.

mod draws;
mod file;
mod frame;
mod pipeline;
mod resources;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use clap::Parser;
use serde::{Deserialize, Serialize};

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");
const FRAMES: usize = 7;

/// Times scene files on Quadrille, llvmpipe, lavapipe and SwiftShader, and prints a table.
#[derive(Parser)]
struct Arguments {
    /// Scene files with WGSL shaders
    scenes: Vec<PathBuf>,
    /// How often each program is measured
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// Lavapipe's driver file
    #[arg(long, default_value = "/usr/share/vulkan/icd.d/lvp_icd.x86_64.json")]
    lavapipe: PathBuf,
    /// SwiftShader's driver file. It is left out if that does not exist
    #[arg(long, default_value = "/usr/lib/chromium/vk_swiftshader_icd.json")]
    swiftshader: PathBuf,
    /// Also times one run of the interpreter, which must give the same bytes. That takes minutes
    #[arg(long)]
    interpreter: bool,
    /// Adds a scene of 10,000 small draws
    #[arg(long)]
    small_draws: bool,
    /// Measures one peer on one scene, and saves its picture here
    #[arg(long, hide = true)]
    child: Option<PathBuf>,
}

/// What is kept of one measurement. `quadrille bench --json` has the same names.
#[derive(Clone, Copy, Deserialize, Serialize)]
struct Figures {
    first_frame_ms: f64,
    median_ms: f64,
    peak_memory_mib: f64,
}

impl Figures {
    fn least(self, other: Self) -> Self {
        Self {
            first_frame_ms: self.first_frame_ms.min(other.first_frame_ms),
            median_ms: self.median_ms.min(other.median_ms),
            peak_memory_mib: self.peak_memory_mib.min(other.peak_memory_mib),
        }
    }
}

fn output(command: &mut Command) -> Result<Vec<u8>> {
    let output = command.output().with_context(|| format!("{command:?} did not start"))?;
    ensure!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    Ok(output.stdout)
}

fn figures(command: &mut Command) -> Result<Figures> {
    Ok(serde_json::from_slice(&output(command)?)?)
}

/// Builds the `quadrille` command, and gives its path.
fn build_quadrille() -> Result<PathBuf> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(ROOT).args(["build", "--release", "--message-format=json"]);
    let messages = output(cargo.stderr(Stdio::inherit()))?;
    let messages = serde_json::Deserializer::from_slice(&messages).into_iter::<serde_json::Value>();
    let mut paths = messages.filter_map(|it| Some(it.ok()?["executable"].as_str()?.into()));
    paths.next().context("cargo built no program")
}

/// The peak signal-to-noise ratio between two pictures, in decibels.
fn agreement(ours: &Path, theirs: &Path) -> Result<f64> {
    let (ours, theirs) = (std::fs::read(ours)?, std::fs::read(theirs)?);
    let squares = ours.iter().zip(&theirs).map(|(&a, &b)| f64::from(a.abs_diff(b)).powi(2));
    Ok(10.0 * (255.0 * 255.0 * ours.len() as f64 / squares.sum::<f64>()).log10())
}

struct Comparison<'a> {
    arguments: &'a Arguments,
    quadrille: PathBuf,
    /// The name, wgpu back end and Vulkan driver of each peer.
    peers: Vec<(&'a str, &'a str, &'a Path)>,
    scratch: &'a Path,
}

impl Comparison<'_> {
    fn quadrille(&self, action: &str, scene: &Path, arguments: &[&str]) -> Command {
        let mut command = Command::new(&self.quadrille);
        command.arg(action).arg(scene).args(arguments);
        command
    }

    /// The best figures of Quadrille, and then of each peer.
    fn measure(&self, scene: &Path) -> Result<Vec<Figures>> {
        let frames = FRAMES.to_string();
        let mut commands = vec![self.quadrille("bench", scene, &["--json", "--frames", &frames])];
        for &(name, backend, driver) in &self.peers {
            let mut command = Command::new(std::env::current_exe()?);
            command.arg(scene).arg("--child").arg(self.scratch.join(name));
            command.env("WGPU_BACKEND", backend).env("VK_ICD_FILENAMES", driver);
            command.env("LIBGL_ALWAYS_SOFTWARE", "1").env("MESA_SHADER_CACHE_DISABLE", "true");
            commands.push(command);
        }
        let mut best: Vec<Figures> = commands.iter_mut().map(figures).collect::<Result<_>>()?;
        for _ in 1..self.arguments.rounds {
            for (best, command) in best.iter_mut().zip(&mut commands) {
                *best = best.least(figures(command)?);
            }
        }
        Ok(best)
    }

    /// Prints a scene's row, and gives the speed-ups of a frame and of the first.
    fn row(&self, scene: &Path) -> Result<[f64; 2]> {
        let all = self.measure(scene)?;
        let (ours, llvmpipe) = (all[0], all[1]);
        let best = all[1..].iter().copied().fold(llvmpipe, Figures::least);
        let gains = [best.median_ms / ours.median_ms, best.first_frame_ms / ours.first_frame_ms];
        let mut cells = vec![scene.file_stem().unwrap_or_default().display().to_string()];
        cells.extend(all.iter().map(|it| format!("{:.1}", it.median_ms)));
        let ours_drawn = self.scratch.join("quadrille.raw");
        output(self.quadrille("render", scene, &["-o"]).arg(&ours_drawn))?;
        if self.arguments.interpreter {
            let mut command = self.quadrille("render", scene, &["--backend", "interpreter", "-o"]);
            let (picture, start) = (self.scratch.join("interpreter.raw"), Instant::now());
            output(command.arg(&picture))?;
            cells.push(start.elapsed().as_millis().to_string());
            ensure!(std::fs::read(picture)? == std::fs::read(&ours_drawn)?, "the back ends differ");
        }
        cells.extend(gains.map(|gain| format!("{gain:.2}x")));
        cells.push(format!("{:.0} / {:.0}", ours.peak_memory_mib, llvmpipe.peak_memory_mib));
        cells.push(format!("{:.0}", agreement(&ours_drawn, &self.scratch.join("lavapipe"))?));
        println!("| {} |", cells.join(" | "));
        Ok(gains)
    }

    fn table(&self, scenes: &[PathBuf]) -> Result<()> {
        let mut heading = vec!["Scene", "Quadrille"];
        heading.extend(self.peers.iter().map(|peer| peer.0));
        heading.extend(self.arguments.interpreter.then_some("Interpreter"));
        heading.extend(["Speed-up", "First frame", "MiB, ours / llvmpipe's", "dB"]);
        println!("| {} |\n|---{}|", heading.join(" | "), "|---:".repeat(heading.len() - 1));
        let gains: Vec<_> = scenes.iter().map(|scene| self.row(scene)).collect::<Result<_>>()?;
        let [frame, first] = [0, 1].map(|at| {
            (gains.iter().map(|gain| gain[at].ln()).sum::<f64>() / gains.len() as f64).exp()
        });
        println!("\nGeometric mean: {frame:.2}x, and the first frame {first:.2}x");
        Ok(())
    }
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    if let (Some(picture), [scene]) = (&arguments.child, &arguments.scenes[..]) {
        let backend = wgpu::Backends::from_env().context("no back end")?;
        let (figures, texels) = frame::measure(backend, scene, FRAMES)?;
        std::fs::write(picture, texels)?;
        return Ok(serde_json::to_writer(std::io::stdout(), &figures)?);
    }
    let (scratch, mut scenes) = (tempfile::tempdir()?, arguments.scenes.clone());
    if arguments.small_draws {
        scenes.push(draws::write_scene(scratch.path())?);
    }
    ensure!(!scenes.is_empty(), "name some scene files, such as benches/scenes/*.toml");
    let Arguments { lavapipe, swiftshader, .. } = &arguments;
    let mut peers = vec![("llvmpipe", "gl", &**lavapipe), ("lavapipe", "vulkan", lavapipe)];
    peers.extend(swiftshader.exists().then_some(("SwiftShader", "vulkan", &**swiftshader)));
    let quadrille = build_quadrille()?;
    Comparison { arguments: &arguments, quadrille, peers, scratch: scratch.path() }.table(&scenes)
}
