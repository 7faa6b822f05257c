//! The limits of `docs/limits.md` that take Rust to reach. The rest are in `tests/cases/limits`.

#[cfg(target_os = "linux")]
mod refusals;

use std::path::Path;
use std::time::{Duration, Instant};

use quadrille::ir::limits::SOURCE_BYTES;
use quadrille::*;

const COVER: &str = "qir 1 stage vertex; input id: u32 @vertex_id; output p: f32x4 @position;
    fn cover() { p = f32x4(f32x2(u32x2(id, id << 1) & 2) * 2 - 1, 0, 1); }";

/// Counts to a limit, and never gets there if that is 0.
const COUNTER: &str = "qir 1 stage pixel; output count: u32 @o0; cbuffer Limit @b0 { limit: u32 }
    fn counter() { var n = 0u; loop { n += 1; if n == limit && limit != 0 { break; } } count = n; }";

/// Slow enough that no machine uses up the largest loop budget within seconds.
const SLOW_STEP: &str = "n += u32(sin(sin(f32(n))) + 2.0)";

fn count_to(renderer: &Renderer, limit: u32) -> Result<u32> {
    count_with(COUNTER, renderer, limit)
}

fn count_with(counter: &str, renderer: &Renderer, limit: u32) -> Result<u32> {
    let (vertex, pixel) = (Shader::from_qir(COVER)?, Shader::from_qir(counter)?);
    let pipeline = Pipeline::builder(&vertex).pixel(&pixel).build()?;
    let target = Texture::new(Format::R32Uint, 1, 1)?;
    let mut pass = Pass::builder().color(ColorAttachment::new(&target)).build()?;
    pass.draw(Draw::new(&pipeline, 0..3).bind("Limit", &Buffer::new(&[limit])?))?;
    renderer.run(&pass)?;
    Ok(quadrille_fuzz::word(&target.read()?))
}

fn renderers(options: RendererBuilder) -> impl Iterator<Item = Renderer> {
    Backend::ALL.iter().map(move |&backend| options.backend(backend).threads(2).build().unwrap())
}

#[test]
fn a_million_iterations_run_to_their_end() {
    for renderer in renderers(Renderer::builder()) {
        assert_eq!(count_to(&renderer, 1_000_000).unwrap(), 1_000_000);
    }
}

#[test]
fn an_endless_loop_names_its_shader_and_leaves_the_renderer_usable() {
    for renderer in renderers(Renderer::builder().loop_budget(1000)) {
        let error = count_to(&renderer, 0).unwrap_err();
        assert!(
            matches!(&error, Error::LoopBudget { shader, budget: 1000, .. } if shader == "counter")
        );
        assert_eq!(count_to(&renderer, 900).unwrap(), 900);
    }
}

#[test]
fn a_time_limit_stops_an_endless_loop_and_leaves_the_renderer_usable() {
    let limit = Duration::from_secs(1);
    for renderer in renderers(Renderer::builder().loop_budget(u32::MAX).time_limit(limit)) {
        let start = Instant::now();
        let error = count_with(&COUNTER.replace("n += 1", SLOW_STEP), &renderer, 0).unwrap_err();
        assert!(
            matches!(error, Error::TimeLimit { limit: found, .. } if found == limit),
            "{error}"
        );
        assert!(start.elapsed() >= limit);
        assert_eq!(count_to(&renderer, 7).unwrap(), 7);
    }
}

#[test]
fn another_thread_cancels_a_pass() {
    let endless = Renderer::builder().loop_budget(u32::MAX);
    for renderer in [endless, endless.time_limit(Duration::MAX)].into_iter().flat_map(renderers) {
        let (handle, start) = (renderer.cancel_handle(), Instant::now());
        let canceller = std::thread::spawn(move || {
            std::thread::sleep(Duration::from_millis(100));
            handle.cancel();
        });
        assert!(matches!(count_to(&renderer, 0), Err(Error::Cancelled)));
        assert!(start.elapsed() < Duration::from_secs(5));
        canceller.join().unwrap();
        assert_eq!(count_to(&renderer, 7).unwrap(), 7);
    }
}

#[test]
fn renderers_run_side_by_side() {
    let all: Vec<Renderer> = (0..2).flat_map(|_| renderers(Renderer::builder())).collect();
    std::thread::scope(|scope| {
        for (limit, renderer) in (5000..).zip(&all) {
            scope.spawn(move || assert_eq!(count_to(renderer, limit).unwrap(), limit));
        }
    });
}

#[test]
fn tasks_of_the_drawing_pool_can_share_an_attachment() {
    use rayon::prelude::*;

    const ONE: &str = "qir 1 stage pixel; output one: f32 @o0; fn main() { one = 1; }";
    let (vertex, pixel) = (Shader::from_qir(COVER).unwrap(), Shader::from_qir(ONE).unwrap());
    let pipeline = Pipeline::builder(&vertex).pixel(&pixel).blend(Blend::ADDITIVE).build().unwrap();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap();
    for &backend in Backend::ALL {
        let renderer = Renderer::builder().backend(backend).build().unwrap();
        let target = Texture::new(Format::R32Float, 130, 70).unwrap();
        let mut pass = Pass::builder().color(ColorAttachment::new(&target)).build().unwrap();
        pass.draw(Draw::new(&pipeline, 0..3)).unwrap();
        let tasks = (0..100).into_par_iter().with_max_len(1);
        pool.install(|| tasks.for_each(|_| renderer.run(&pass).unwrap()));
        assert_eq!(target.read().unwrap(), 100f32.to_le_bytes().repeat(130 * 70));
    }
}

#[test]
fn the_floating_point_mode_is_as_it_was() {
    let keeps_denormals = || (std::hint::black_box(f32::from_bits(2)) * 0.5).to_bits() == 1;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    for &backend in Backend::ALL {
        let renderer = Renderer::builder().backend(backend).loop_budget(100).build().unwrap();
        for limit in [5, 0] {
            assert_eq!(pool.install(|| count_to(&renderer, limit)).is_ok(), limit > 0);
            assert_eq!(pool.broadcast(|_| keeps_denormals()), [true; 2]);
        }
    }
}

/// The public types can be shared between threads.
const _: fn() = || {
    fn shared<T: Send + Sync>() {}
    shared::<(Renderer, CancelHandle, Shader, Pipeline, Pass, Draw<'static>, Query, Error)>();
    shared::<(CommandList, ComputePipeline, Dispatch<'static>, BindGroup)>();
    shared::<(Texture, TextureView, Buffer, Constants, Sampler, Scene, ir::Module)>();
};

fn refusal(code: &str) -> String {
    Shader::from_qir(&format!("qir 1 stage pixel; {code}"))
        .err()
        .map(|it| it.to_string())
        .unwrap_or_default()
}

/// Functions whose body is `body`, with `f()` calling the one before.
fn chain(length: u32, body: &str) -> String {
    let function =
        |n: u32| format!("fn g{n}() {{ {} }}\n", body.replace("f()", &format!("g{}()", n - 1)));
    (1..=length).map(function).fold("fn g0() {}\n".into(), |all, next| all + &next)
}

#[test]
fn code_is_limited_in_size_and_depth() {
    let nested =
        |depth, inner| format!("{}{inner}{}", "if true {".repeat(depth), "}".repeat(depth));
    for (within, beyond, message) in [
        (chain(0, ""), " ".repeat(SOURCE_BYTES), "limit of 16 MiB"),
        (chain(1, &nested(64, "")), chain(1, &nested(65, "")), "deeper than the limit of 64"),
        (chain(32, "f();"), chain(33, "f();"), "calls nest deeper than the limit of 32"),
        (chain(4, &nested(63, "f();")), chain(4, &nested(64, "f();")), "the limit of 256"),
        (chain(18, "f(); f();"), chain(40, "f(); f();"), "limit of 1000000 statements"),
    ] {
        assert_eq!(refusal(&within), "");
        assert!(refusal(&beyond).contains(message), "{message}");
    }
}

#[test]
fn the_deepest_code_runs_on_an_ordinary_stack() {
    // Each of the four functions nests 62 blocks, every one of which counts itself once.
    let level = ["if n < limit { n += 1;", "loop { n += 1;", "switch limit { default { n += 1;"];
    let ends = ["}", "if n < limit { break; } }", "} }"];
    for (level, end) in level.into_iter().zip(ends) {
        let body = format!("{} f(); {}", level.repeat(62), end.repeat(62));
        let source = format!(
            "qir 1 stage pixel; output count: u32 @o0; cbuffer Limit @b0 {{ limit: u32 }} var n: u32;
             {} fn main() {{ g4(); count = n; }}",
            chain(4, &body)
        );
        for renderer in renderers(Renderer::builder()) {
            assert_eq!(count_with(&source, &renderer, 1000).unwrap(), 4 * 62, "{level}");
        }
    }
}

#[test]
fn files_load_as_people_save_them() {
    let scene = "# caf\u{e9}\nsize = [1, 1]\ntexture.output = {}\n\
         pipeline.p.vertex = { file = 'cover.qir' }\n";
    let folder =
        Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("saved-{}", std::process::id()));
    std::fs::create_dir_all(&folder).unwrap();
    let ways: [fn(&str) -> Vec<u8>; 3] = [
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.chars().map(|latin| latin as u8).collect(),
    ];
    for save in ways {
        std::fs::write(folder.join("cover.qir"), save(&format!("// caf\u{e9}\n{COVER}"))).unwrap();
        std::fs::write(folder.join("scene.toml"), save(scene)).unwrap();
        Scene::load(folder.join("scene.toml")).unwrap();
    }
    std::fs::remove_dir_all(folder).unwrap();
}

#[test]
fn the_examples_of_the_manual_compile() {
    let examples = include_str!("../../docs/ir.md").split("```qir\n").skip(1);
    let compile = |rest: &str| Shader::from_qir(rest.split("```").next().unwrap()).unwrap();
    let shaders: Vec<Shader> = examples.map(compile).collect();
    assert_eq!(shaders.len(), 4);
}

#[test]
fn a_batch_that_cannot_be_generated_is_refused() {
    for quads in [0, 3, 16] {
        let error = Renderer::builder().batching(quads, true).build().unwrap_err();
        assert!(error.to_string().ends_with(&format!("not {quads}")), "{error}");
    }
}
