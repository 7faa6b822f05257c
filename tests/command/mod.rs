//! The command line's exit status, messages and files.

mod compute;
mod encodings;
mod lone;
mod shadertoy;
#[cfg(unix)]
mod vulkan;

use std::path::PathBuf;
use std::process::Command;

const SCENE: &str = r#"size = [2, 1]
[texture.output]
[[pass]]
color = [{ texture = "output", clear = [1.0, 0.0, 0.2, 1.0] }]
"#;

/// A new folder to run commands in.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn with(files: &[(&str, impl AsRef<[u8]>)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| std::fs::write(folder.path(name), text).unwrap());
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// The exit status, and all that was printed.
    pub fn run(&self, arguments: &str) -> (Option<i32>, String) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_quadrille"));
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET");
        let output = command.current_dir(&self.0).args(arguments.split(' ')).output().unwrap();
        (output.status.code(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
    }

    pub fn succeed(&self, arguments: &str) -> String {
        let (status, text) = self.run(arguments);
        assert_eq!(status, Some(0), "{arguments}: {text}");
        text
    }
}

#[test]
fn bad_input_is_underlined_and_leaves_the_output_alone() {
    let folder =
        Folder::with(&[("good.toml", SCENE), ("bad.toml", &SCENE.replace("clear", "claer"))]);
    folder.succeed("render good.toml -o out.raw");
    let (status, message) = folder.run("render bad.toml -o out.raw");
    assert_eq!(folder.read("out.raw"), [255, 0, 51, 255].repeat(2));
    assert_eq!(status, Some(1));
    assert!(["bad.toml:4", "`claer`", "^^^^^"].iter().all(|it| message.contains(it)), "{message}");
    assert_eq!(folder.run("render").0, Some(2));
}

#[test]
fn shaders_are_checked_and_dumped_and_scenes_timed() {
    let folder = Folder::with(&[
        ("scene.toml", SCENE),
        ("ui.wgsl", include_str!("../../benches/scenes/ui.wgsl")),
        ("blend.wgsl", include_str!("../../benches/scenes/blend.wgsl")),
    ]);
    folder.succeed("check ui.wgsl");
    assert_eq!(folder.run("check ui.wgsl --entry absent").0, Some(1));
    for (listing, word) in
        [("ir", "qir"), ("optimized", "FloatMul"), ("clif", "fmul"), ("asm", "mul")]
    {
        let text = folder.succeed(&format!("dump blend.wgsl --as {listing}"));
        assert!(text.contains(word), "{listing}: {text}");
    }
    for file in ["scene.toml", "blend.wgsl --size 8x8"] {
        let text = folder.succeed(&format!("bench {file} --json"));
        let figures: serde_json::Value = serde_json::from_str(&text).unwrap();
        let keys = ["first_frame_ms", "median_ms", "min_ms", "tiles_ms"];
        assert!(keys.iter().all(|key| figures[key].is_f64()), "{text}");
    }
}

#[test]
fn the_examples_in_the_help_run_as_written() {
    let samples =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/files")).unwrap();
    let folder = Folder(tempfile::tempdir().unwrap());
    for sample in samples.flatten() {
        std::fs::copy(sample.path(), folder.0.path().join(sample.file_name())).unwrap();
    }
    for command in ["render", "trace", "bench", "check", "dump"] {
        let help = folder.succeed(&format!("{command} --help"));
        let examples = help.split_once("Examples:\n").unwrap().1.lines();
        examples.for_each(|line| _ = folder.succeed(line.strip_prefix("  quadrille ").unwrap()));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_preview_says_what_it_lacks() {
    let (status, message) = Folder::with(&[("scene.toml", SCENE)]).run("view scene.toml");
    let cause = if cfg!(feature = "view") { "no display" } else { "`--features view`" };
    assert!(status == Some(1) && message.contains(cause), "{message}");
}
