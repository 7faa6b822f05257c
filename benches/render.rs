//! Times the JIT beside the interpreter, compilation, the scenes, and the cost of small draws.

use std::time::Duration;

use criterion::{BatchSize, Criterion, SamplingMode, criterion_group, criterion_main};
use quadrille::{
    Backend, Buffer, ColorAttachment, Draw, Filter, Format, Pass, Pipeline, Renderer, Result,
    Sampler, Scene, Shader, Texture,
};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/scenes");
const SCENES: [&str; 10] =
    ["blend", "ui", "post", "dense", "raymarch", "foliage", "shadow", "lit", "deferred", "msaa"];

fn scene(name: &str) -> Scene {
    Scene::load(format!("{FOLDER}/{name}.toml")).unwrap()
}

/// At a size that the interpreter draws often enough to be measured.
fn back_ends(criterion: &mut Criterion) {
    let text = std::fs::read_to_string(format!("{FOLDER}/raymarch.toml")).unwrap();
    let text = text.replace("1280", "160").replace("720", "90");
    let scene = Scene::parse("raymarch.toml", &text, FOLDER).unwrap();
    let mut group = criterion.benchmark_group("back end");
    for backend in [Backend::Jit, Backend::Interpreter] {
        let renderer = Renderer::builder().backend(backend).build().unwrap();
        group.sampling_mode(SamplingMode::Flat);
        group.bench_function(backend.to_string(), |b| b.iter(|| scene.render(&renderer).unwrap()));
    }
}

fn compilation(criterion: &mut Criterion) {
    let (renderer, mut group) = (Renderer::new(), criterion.benchmark_group("compile"));
    let compile = |passes: &mut Vec<Pass>| passes.iter().try_for_each(|it| renderer.compile(it));
    for name in ["blend", "raymarch", "lit"] {
        let fresh = || scene(name).record().unwrap();
        group.sampling_mode(SamplingMode::Flat).bench_function(name, |b| {
            b.iter_batched_ref(fresh, |it| compile(it).unwrap(), BatchSize::PerIteration);
        });
    }
}

fn scenes(criterion: &mut Criterion) {
    let (renderer, mut group) = (Renderer::new(), criterion.benchmark_group("scene"));
    for name in SCENES {
        let scene = scene(name);
        group.sampling_mode(SamplingMode::Flat);
        group.bench_function(name, |b| b.iter(|| scene.render(&renderer).unwrap()));
    }
}

const SPRITE: &str = include_str!("scenes/sprite.wgsl");

/// Records and runs passes of triangles that each have their own constants and texture.
fn small_draws(criterion: &mut Criterion) {
    let [vertex, pixel] = ["vs", "ps"].map(|entry| Shader::from_wgsl(SPRITE, entry).unwrap());
    let pipeline = Pipeline::builder(&vertex).pixel(&pixel).build().unwrap();
    let pictures = [(); 16].map(|()| Texture::new(Format::Rgba8Unorm, 16, 16).unwrap());
    let (renderer, sampler) = (Renderer::new(), Sampler::new(Filter::Linear));
    let place = Buffer::new(&[0f32; 4]).unwrap();
    let frame = |target: &Texture, draws: usize, size: f32| -> Result<()> {
        let mut pass =
            Pass::builder().color(ColorAttachment::new(target).clear([0.0; 4])).build()?;
        for number in 0..draws {
            let [x, y] = [number % 100, number / 100].map(|cell| cell as f32 / 50.0 - 1.0);
            place.write(0, &[x, y, size, size])?;
            let draw = Draw::new(&pipeline, 0..3).bind("place", &place).bind("bilinear", &sampler);
            pass.draw(draw.bind("picture", &pictures[number % pictures.len()]))?;
        }
        renderer.run(&pass)
    };
    for (name, side, draws, size) in [("one on 64x64", 64, 1, 2.0), ("10000", 1024, 10_000, 0.03)] {
        let target = Texture::new(Format::Rgba8Unorm, side, side).unwrap();
        criterion.bench_function(&format!("draws/{name}"), |b| {
            b.iter(|| frame(&target, draws, size).unwrap());
        });
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_millis(1500));
    targets = back_ends, compilation, scenes, small_draws
}
criterion_main!(benches);
