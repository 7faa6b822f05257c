//! The fuzz targets, on bytes that follow from seeds. `SEEDS=100..5000` chooses other seeds.

mod variants;

use std::ops::Range;

use quadrille::{Backend, Renderer, Scene};
use quadrille_fuzz::{Focus, Frame, Tally, generated_scene, noise};

const BYTES: usize = 1 << 14;
const SHADER_SEEDS: Range<u64> = 0..120;
const PIPELINE_SEEDS: Range<u64> = 0..150;

fn run(target: fn(&[u8]) -> bool, usual: Range<u64>, least_share: f64) {
    let seeds = std::env::var("SEEDS").map_or(usual, |range| {
        let (first, end) = range.split_once("..").expect("SEEDS is a range such as 0..1000");
        first.parse().unwrap()..end.parse().unwrap()
    });
    let tally = Tally::new();
    for seed in seeds {
        // A crash in generated code does not unwind, so the seed has to be said first.
        eprint!("{seed} ");
        tally.count(target(&noise(seed, BYTES)));
    }
    eprintln!("\n{tally}");
    assert!(tally.share() >= least_share);
}

#[test]
fn shader() {
    run(quadrille_fuzz::shader, SHADER_SEEDS, 1.0);
}

#[test]
fn pipeline() {
    run(quadrille_fuzz::pipeline, PIPELINE_SEEDS, 1.0);
}

#[test]
fn text() {
    run(quadrille_fuzz::text, 0..600, 0.1);
}

#[test]
fn hlsl() {
    run(quadrille_fuzz::hlsl, 0..2000, 0.05);
}

#[test]
fn glsl() {
    run(quadrille_fuzz::glsl, 0..2000, 0.05);
}

#[test]
fn spirv() {
    run(quadrille_fuzz::spirv, 0..4000, 0.05);
}

#[test]
fn scene() {
    run(quadrille_fuzz::scene, 0..300, 0.1);
}

#[test]
fn short_inputs_make_valid_scenes() {
    for length in [0, 1, 10, 100, 300] {
        assert!(quadrille_fuzz::shader(&noise(7, length)));
        assert!(quadrille_fuzz::pipeline(&noise(7, length)));
    }
}

#[test]
fn most_generated_scenes_draw_something() {
    let renderer = Renderer::builder().backend(Backend::Interpreter).build().unwrap();
    let draw = |text: &str| Frame::draw(Scene::parse("", text, ".").unwrap(), &renderer).unwrap();
    for focus in [Focus::Shader, Focus::Pipeline] {
        let leaves_a_mark = |&seed: &u64| {
            let scene = generated_scene(focus, &noise(seed, BYTES));
            let bare = scene.replace("\n  { pipeline", "\n# { pipeline");
            // A pass with no dispatches is one of draws, which needs a size.
            let bare = bare.replace("dispatch = [\n#", "size = [1, 1]\ndraw = [\n#");
            draw(&bare).difference(&draw(&scene)).is_some()
        };
        let count = (0..30).filter(leaves_a_mark).count();
        println!("{count} of 30 {focus:?} scenes change a texel or a word");
        assert!(count >= 20);
    }
}
