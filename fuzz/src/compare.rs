//! The targets that draw a generated scene with the interpreter and then with the JIT.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use quadrille::{Backend, Cpu, Renderer, RendererBuilder, Scene};

use crate::{Focus, Frame};

/// Generated loops are short, but a shrunk one may have lost its way out.
const LOOP_BUDGET: u32 = 10_000;
const SHRINKING_TIME: Duration = Duration::from_secs(20);

/// The instruction set, batch width, threads and bin budget of each way of running the JIT.
const SETTINGS: [(Cpu, usize, usize, usize); 6] = [
    (Cpu::Native, 4, 3, 64 << 20),
    (Cpu::Baseline, 2, 1, 64 << 20),
    (Cpu::Native, 1, 2, 4096),
    (Cpu::Native, 2, 1, 64 << 20),
    (Cpu::Baseline, 1, 1, 64 << 20),
    (Cpu::Baseline, 4, 7, 64 << 20),
];

fn renderer(options: RendererBuilder) -> Renderer {
    options.loop_budget(LOOP_BUDGET).build().expect("the options are valid")
}

static INTERPRETER: LazyLock<Renderer> =
    LazyLock::new(|| renderer(Renderer::builder().backend(Backend::Interpreter).threads(1)));

static JITS: LazyLock<[Renderer; 6]> = LazyLock::new(|| {
    SETTINGS.map(|(cpu, width, threads, bins)| {
        renderer(Renderer::builder().cpu(cpu).batch_width(width).threads(threads).bin_budget(bins))
    })
});

/// Large shaders, at each instruction set and batch width.
pub fn shader(bytes: &[u8]) -> bool {
    compare(&crate::generated_scene(Focus::Shader, bytes), SETTINGS.len())
}

/// All state and awkward geometry, at each thread count and batch width.
pub fn pipeline(bytes: &[u8]) -> bool {
    compare(&crate::generated_scene(Focus::Pipeline, bytes), 3)
}

fn draw(scene: &str, renderer: &Renderer) -> quadrille::Result<Frame> {
    Frame::draw(Scene::parse("generated.toml", scene, ".")?, renderer)
}

fn fault(scene: &str, reference: &Frame, jit: &Renderer) -> Option<String> {
    match catch_unwind(AssertUnwindSafe(|| draw(scene, jit))) {
        Ok(Ok(frame)) => frame.difference(reference),
        Ok(Err(error)) => Some(error.to_string()),
        Err(_) => Some("it panicked".into()),
    }
}

fn compare(scene: &str, ways: usize) -> bool {
    if std::env::var_os("FUZZ_PRINT").is_some() {
        eprintln!("{scene}");
    }
    // Everything generated is valid, so a refusal is a finding too.
    let reference = draw(scene, &INTERPRETER).unwrap_or_else(|error| panic!("{scene}\n{error}"));
    for (jit, (cpu, width, threads, bins)) in JITS.iter().zip(SETTINGS).take(ways) {
        let Some(first) = fault(scene, &reference, jit) else { continue };
        let find = |scene: &str| fault(scene, &draw(scene, &INTERPRETER).ok()?, jit);
        let scene = shrink(scene, |scene| find(scene).is_some());
        panic!(
            "the JIT disagrees. Save this in tests/cases as a .toml file:\n\n\
             # Found with cpu {cpu}, batch width {width}, {threads} threads, bin budget {bins}:\n\
             # {}\n{scene}\n",
            find(&scene).unwrap_or(first).replace('\n', "\n# ")
        );
    }
    true
}

/// Removes lines, blocks and runs of lines for as long as what is left still fails.
fn shrink(scene: &str, fails: impl Fn(&str) -> bool) -> String {
    let deadline = Instant::now() + SHRINKING_TIME;
    let mut lines: Vec<&str> = scene.lines().collect();
    let mut before = usize::MAX;
    while lines.len() < before {
        before = lines.len();
        // From the end, since a line can only go once nothing after it needs it.
        for start in (0..lines.len()).rev() {
            for length in [block_length(&lines[start..]), 2] {
                let rest = lines.get(start + length..).unwrap_or_default();
                let shorter = [&lines[..start], rest].concat();
                if Instant::now() < deadline && fails(&shorter.join("\n")) {
                    lines = shorter;
                    break;
                }
            }
        }
    }
    lines.join("\n")
}

/// The lines until the braces that the first one opens are closed.
fn block_length(lines: &[&str]) -> usize {
    let mut open = 0;
    let closes = |line: &&str| {
        open += line.matches('{').count() as isize - line.matches('}').count() as isize;
        open <= 0
    };
    lines.iter().position(closes).unwrap_or(0) + 1
}

#[test]
fn shrinking_keeps_only_what_the_failure_needs() {
    let is_balanced = |text: &str| text.matches('{').count() == text.matches('}').count();
    let fails = |text: &str| is_balanced(text) && text.contains("bad");
    assert_eq!(shrink("a\nif {\nb\nc\n} else {\nd\n}\nbad\ne", fails), "bad");
}
