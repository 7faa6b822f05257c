//! The compute benchmarks: whole on each setting of the JIT, and in part on the interpreter too.

use quadrille::{Backend, Cpu, Listing, Renderer, RendererBuilder, Scene};

use super::FOLDER;

fn parse(name: &str, text: &str) -> Scene {
    Scene::parse(name, text, format!("{FOLDER}/compute")).unwrap()
}

/// The bytes of the picture and of each buffer, after a first frame.
fn run(scene: Scene, options: RendererBuilder) -> Vec<Vec<u8>> {
    scene.render(&options.build().unwrap()).unwrap();
    let picture = scene.output().unwrap().read().unwrap();
    assert!(picture.chunks(16).any(|texels| texels != &picture[..16]), "the picture is blank");
    scene.buffers().map(|(_, buffer)| buffer.read().unwrap()).chain([picture]).collect()
}

/// `smaller` are replacements in the scene's text, which leave the interpreter little to do.
fn check(name: &str, smaller: &[(&str, &str)]) {
    let mut text = std::fs::read_to_string(format!("{FOLDER}/compute/{name}.toml")).unwrap();
    let jit = Renderer::builder();
    let expected = run(parse(name, &text), jit.threads(1));
    for options in [jit.threads(2), jit.threads(7), jit.cpu(Cpu::Baseline)] {
        assert!(run(parse(name, &text), options) == expected, "{options:?} gives other bytes");
    }

    for (from, to) in smaller {
        assert!(text.contains(from), "{name} has no `{from}`");
        text = text.replace(from, to);
    }
    let expected = run(parse(name, &text), jit.backend(Backend::Interpreter));
    for options in [jit, jit.ordered(true)] {
        assert!(run(parse(name, &text), options) == expected, "{options:?} gives other bytes");
    }
    let commands = parse(name, &text).commands().unwrap();
    assert!(Renderer::new().dump_list(&commands, Listing::AsmAarch64).unwrap().contains(".4s"));
}

#[test]
fn equalize() {
    // With so few pixels counted, the curve is too low for 8 bits to show.
    let output = ("[texture.output]", "[texture.output]\nformat = 'rgba32float'");
    let size = ("[1920, 1088]", "[64, 48]");
    check("equalize", &[output, size, ("[120, 68]", "[4, 3]"), ("[240, 136]", "[8, 6]")]);
}

#[test]
fn layers() {
    check("layers", &[("[1280, 720]", "[130, 70]"), ("instances = 600", "instances = 60")]);
}

#[test]
fn matmul() {
    // What is not filled is zero.
    check("matmul", &[("[512, 512]", "[16, 16]"), ("[4096]", "[160]"), ("[32, 32]", "[1, 1]")]);
}

#[test]
fn nbody() {
    check("nbody", &[("\"pull\", groups = [64]", "\"pull\", groups = [1]")]);
}

#[test]
fn scan() {
    check("scan", &[("[1024, 1024]", "[1024, 3]"), ("[4096]", "[12]")]);
}
