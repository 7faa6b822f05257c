//! The command line's exit status, messages and files.

use std::path::Path;
use std::process::Command;

const SCENE: &str = r#"size = [2, 1]
[texture.output]
[[pass]]
color = [{ texture = "output", clear = [1.0, 0.0, 0.2, 1.0] }]
"#;

fn run(folder: &Path, arguments: &[&str]) -> (Option<i32>, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_quadrille"));
    let output = command.current_dir(folder).args(arguments).output().unwrap();
    (output.status.code(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

#[test]
fn bad_input_is_underlined_and_leaves_the_output_alone() {
    let folder = tempfile::tempdir().unwrap();
    let render = |scene: &str| {
        std::fs::write(folder.path().join("scene.toml"), scene).unwrap();
        let (status, message) = run(folder.path(), &["render", "scene.toml", "-o", "out.raw"]);
        assert_eq!(
            std::fs::read(folder.path().join("out.raw")).unwrap(),
            [255, 0, 51, 255].repeat(2)
        );
        (status, message)
    };
    assert_eq!(render(SCENE).0, Some(0));
    let (status, message) = render(&SCENE.replace("clear", "claer"));
    assert_eq!(status, Some(1));
    assert!(
        ["scene.toml:4", "`claer`", "^^^^^"].iter().all(|part| message.contains(part)),
        "{message}"
    );
    assert_eq!(run(folder.path(), &["render"]).0, Some(2));
}

#[test]
fn shaders_are_checked_and_dumped_and_scenes_timed() {
    let folder = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/scenes"));
    assert_eq!(run(folder, &["check", "ui.wgsl"]).0, Some(0));
    assert_eq!(run(folder, &["check", "ui.wgsl", "--entry", "absent"]).0, Some(1));
    for (listing, word) in
        [("ir", "qir"), ("optimized", "FloatMul"), ("clif", "fmul"), ("asm", "mul")]
    {
        let (status, text) = run(folder, &["dump", "blend.wgsl", "--as", listing]);
        assert!(status == Some(0) && text.contains(word), "{listing}: {text}");
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("scene.toml"), SCENE).unwrap();
    let (_, text) = run(folder.path(), &["bench", "scene.toml", "--json"]);
    let figures: serde_json::Value = serde_json::from_str(&text).unwrap();
    assert!(
        ["first_frame_ms", "median_ms", "min_ms", "tiles_ms"]
            .iter()
            .all(|key| figures[key].is_f64())
    );
}
