//! Prints how time and memory grow with the work: each figure is a ratio from one run.

use std::time::Instant;

use quadrille::{ColorAttachment, Draw, Format, Pass, Pipeline, Renderer, Scene, Shader, Texture};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/scenes");
const ROUNDS: usize = 3;

fn milliseconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64() * 1e3
}

/// A line of Linux's account of this process, in MiB.
fn memory(key: &str) -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mut words = status.split_whitespace().skip_while(|&word| word != key);
    words.nth(1).map_or(f64::NAN, |size| size.parse::<f64>().unwrap() / 1024.0)
}

/// Draws a scene, and the same with its list of draws ten times over.
fn tenfold(name: &str) {
    let text = std::fs::read_to_string(format!("{FOLDER}/{name}.toml")).unwrap();
    let (start, draws) = text.trim_end().trim_end_matches(']').rsplit_once("draw = [").unwrap();
    let draws = format!("{},", draws.trim_end().trim_end_matches(','));
    let scenes = [1, 10].map(|times| format!("{start}draw = [{}]", draws.repeat(times)));
    let scenes = scenes.map(|text| Scene::parse(name, &text, FOLDER).unwrap());
    let (renderer, before, mut best) = (Renderer::new(), memory("VmRSS:"), [f64::MAX; 2]);
    for _ in 0..=ROUNDS {
        for (best, scene) in best.iter_mut().zip(&scenes) {
            *best = best.min(milliseconds(|| scene.render(&renderer).unwrap()));
        }
    }
    let ([once, tenfold], grown) = (best, memory("VmRSS:") - before);
    println!(
        "{name} ten times: {tenfold:.0} ms against {once:.1}, {:.1}x, in {grown:.0} MiB with targets",
        tenfold / once
    );
}

/// A pass whose pixel shader is `body`, which computes `v` from `v`.
fn pass(body: &str) -> Pass {
    const COVER: &str = "qir 1 stage vertex; input id: u32 @vertex_id; output p: f32x4 @position;
        fn cover() { p = f32x4(f32x2(u32x2(id, id << 1) & 2) * 2 - 1, 0, 1); }";
    let source = format!(
        "qir 1 stage pixel; input p: f32x4 @position; output color: f32x4 @o0;
         fn main() {{ var v = p; {body} color = v; }}"
    );
    let [vertex, pixel] = [COVER, &source].map(|source| Shader::from_qir(source).unwrap());
    let pipeline = Pipeline::builder(&vertex).pixel(&pixel).build().unwrap();
    let target = Texture::new(Format::Rgba8Unorm, 8, 8).unwrap();
    let mut pass = Pass::builder().color(ColorAttachment::new(&target)).build().unwrap();
    pass.draw(Draw::new(&pipeline, 0..3)).unwrap();
    pass
}

/// `step` is five instructions, with `N` for a number that is different each time.
fn compile_times(kind: &str, step: &str) {
    let time = |instructions: usize| {
        let body: String =
            (0..instructions / 5).map(|n| step.replace('N', &n.to_string())).collect();
        let once = |_| milliseconds(|| Renderer::new().compile(&pass(&body)).unwrap());
        (0..ROUNDS).map(once).fold(f64::MAX, f64::min)
    };
    let times = [2500, 5000, 10_000, 20_000].map(time);
    let ratio = times[3] / times[0];
    println!("compiling 2,500 to 20,000 instructions, {kind}: {times:.0?} ms, {ratio:.1}x for 8x");
}

fn many_pipelines() {
    let renderer = Renderer::new();
    let thousand = |thousand: usize| {
        for number in 1000 * thousand..1000 * (thousand + 1) {
            renderer.run(&pass(&format!("v = v * {number};"))).unwrap();
        }
        memory("VmRSS:")
    };
    println!("after each 1,000 of 5,000 pipelines: {:.1?} MiB", [0, 1, 2, 3, 4].map(thousand));
}

fn main() {
    many_pipelines();
    tenfold("dense");
    tenfold("ui");
    compile_times("straight", "v = max(v.yzwx * 0.5 + N, p) - v;");
    compile_times("in branches", "if v.x < N { v = sqrt(v.yzwx) + p; }");
    compile_times("in loops", "loop { v = v.yzwx + p; if v.x > N { break; } }");
}
