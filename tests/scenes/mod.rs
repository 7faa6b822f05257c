//! The benchmark scenes, at a small size, on every back end and setting.

mod compute;

use quadrille::{Backend, Cpu, Listing, Renderer, RendererBuilder, Scene};

pub const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/scenes");

pub fn small_text(name: &str) -> String {
    let smaller = [
        ("[1920, 1080]", "[200, 110]"),
        ("[1280, 720]", "[80, 45]"),
        ("[1280.0, 720.0", "[80.0, 45.0"),
        ("[960, 540]", "[100, 55]"),
        ("[2048, 2048]", "[160, 160]"),
        ("instances = 64", "instances = 2"),
        ("instances = 28", "instances = 5"),
        ("instances = 3000", "instances = 600"),
        (", scissor = [", " }, # ["),
    ];
    let text = std::fs::read_to_string(format!("{FOLDER}/{name}.toml")).unwrap();
    smaller.iter().fold(text, |text, (from, to)| text.replace(from, to))
}

pub fn small(name: &str) -> Scene {
    let file = std::path::Path::new(FOLDER).join(name);
    Scene::parse(name, &small_text(name), file.parent().unwrap()).unwrap()
}

fn check(name: &str) {
    let scene = small(name);
    let draw = |options: RendererBuilder| {
        let output = scene.output().unwrap();
        output.write(&vec![0u8; output.packed_size().unwrap()]).unwrap();
        scene.render(&options.build().unwrap()).unwrap();
        output.read().unwrap()
    };
    let jit = Renderer::builder();
    let expected = draw(jit.backend(Backend::Interpreter));
    assert!(expected.chunks(4).any(|pixel| pixel != &expected[..4]), "the picture is blank");
    let threads = [1, 2, 7].map(|count| jit.threads(count));
    for options in threads.into_iter().chain([jit.cpu(Cpu::Baseline), jit.bin_budget(20_000)]) {
        assert!(draw(options) == expected, "{options:?} draws another picture");
    }
    for pass in scene.record().unwrap() {
        assert!(Renderer::new().dump(&pass, Listing::AsmAarch64).unwrap().contains("fmul v"));
        #[cfg(target_arch = "x86_64")]
        if std::arch::is_x86_feature_detected!("avx2") {
            // A kernel that cannot be widened is still right, so no picture would show this.
            let text = jit.batching(4, true).build().unwrap().dump(&pass, Listing::Asm).unwrap();
            assert!(text.split("\n\n;").all(|kernel| kernel.contains("ymm")), "{text}");
        }
    }
}

macro_rules! scenes {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            check(stringify!($name));
        }
    )*};
}

scenes!(blend ui post dense raymarch foliage shadow lit deferred msaa);
