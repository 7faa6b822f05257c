//! The targets that draw a generated scene with the interpreter and then with the JIT.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use quadrille::{Backend, Cpu, Renderer, RendererBuilder, Scene};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::fence::{Fencing, set_fencing};
use crate::generate::ORDERED;
use crate::{Focus, Frame};

/// Generated loops are short, but a shrunk one may have lost its way out.
const LOOP_BUDGET: u32 = 10_000;
const SHRINKING_TIME: Duration = Duration::from_secs(20);

/// A way of running the JIT.
#[derive(Clone, Copy, Debug)]
struct Way {
    cpu: Cpu,
    /// The quads in a batch, and whether they are paired.
    batching: (u8, bool),
    threads: usize,
    bin_budget: usize,
}

const fn way(cpu: Cpu, batching: (u8, bool), threads: usize, bin_budget: usize) -> Way {
    Way { cpu, batching, threads, bin_budget }
}

const WAYS: [Way; 8] = [
    way(Cpu::Native, (4, true), 3, 64 << 20),
    way(Cpu::Baseline, (2, false), 1, 64 << 20),
    way(Cpu::Native, (1, false), 2, 4096),
    way(Cpu::Native, (8, true), 2, 64 << 20),
    way(Cpu::Native, (2, true), 1, 64 << 20),
    way(Cpu::Native, (4, false), 1, 64 << 20),
    way(Cpu::Baseline, (1, false), 1, 64 << 20),
    way(Cpu::Baseline, (4, false), 7, 64 << 20),
];

thread_local! {
    /// The threads of each way, which only this thread's runs fence.
    static POOLS: [ThreadPool; WAYS.len()] = WAYS
        .map(|way| ThreadPoolBuilder::new().num_threads(way.threads).build().expect("threads start"));
}

/// Large shaders, at each instruction set and batch width.
pub fn shader(bytes: &[u8]) -> bool {
    compare(&crate::generated_scene(Focus::Shader, bytes), WAYS.len())
}

/// All state and awkward geometry, at each thread count and batch width.
pub fn pipeline(bytes: &[u8]) -> bool {
    compare(&crate::generated_scene(Focus::Pipeline, bytes), 4)
}

fn parse(scene: &str) -> quadrille::Result<Scene> {
    Scene::parse("generated.toml", scene, ".")
}

fn renderer_for(scene: &str) -> RendererBuilder {
    Renderer::builder().ordered(scene.starts_with(ORDERED)).loop_budget(LOOP_BUDGET)
}

fn interpret(scene: &str) -> quadrille::Result<Frame> {
    let options = renderer_for(scene).backend(Backend::Interpreter);
    Frame::draw(parse(scene)?, &options.build()?)
}

/// Draws with a new renderer, so that no buffer has room left over from a larger scene.
fn draw_fenced(scene: &str, way: Way, pool: &ThreadPool) -> quadrille::Result<Frame> {
    let options = renderer_for(scene).cpu(way.cpu).batching(way.batching.0, way.batching.1);
    let jit = options.bin_budget(way.bin_budget).build()?;
    pool.install(|| {
        pool.broadcast(|_| set_fencing(Fencing::Resources));
        let scene = parse(scene)?;
        jit.compile_list(&scene.commands()?)?;
        pool.broadcast(|_| set_fencing(Fencing::Everything));
        Frame::draw(scene, &jit)
    })
}

fn fault(scene: &str, reference: &Frame, way: usize) -> Option<String> {
    let draw = || POOLS.with(|pools| draw_fenced(scene, WAYS[way], &pools[way]));
    match catch_unwind(AssertUnwindSafe(draw)) {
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
    let reference = interpret(scene).unwrap_or_else(|error| panic!("{scene}\n{error}"));
    for (way, settings) in WAYS.iter().enumerate().take(ways) {
        let Some(first) = fault(scene, &reference, way) else { continue };
        let find = |scene: &str| fault(scene, &interpret(scene).ok()?, way);
        // Without its order, any scene that races would disagree.
        let keeps_order =
            |shorter: &str| shorter.starts_with(ORDERED) == scene.starts_with(ORDERED);
        let scene = shrink(scene, |scene| keeps_order(scene) && find(scene).is_some());
        panic!(
            "the JIT disagrees. Save this in tests/cases as a .toml file:\n\n\
             # Found with {settings:?}:\n# {}\n{scene}\n",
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
