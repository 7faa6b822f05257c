//! Shaders whose names do not tell their language.

use crate::command::Folder;

const HLSL: &str = "float4 main(float2 uv : TEXCOORD0) : SV_Target { return float4(uv, 0, 1); }";

#[test]
fn every_command_takes_a_language() {
    let folder = Folder::with(&[("tint.frag", HLSL), ("tint.txt", HLSL)]);
    for file in ["tint.frag", "tint.txt"] {
        for command in [
            "render --size 1x1 -o out.raw",
            "trace --size 1x1 --pixel 0,0",
            "bench --size 1x1 --frames 1",
            "check",
            "dump --as ir",
        ] {
            assert_eq!(folder.run(&format!("{command} {file}")).0, Some(1), "{command}");
            folder.succeed(&format!("{command} {file} --language hlsl"));
        }
    }
    assert_eq!(folder.read("out.raw"), [128, 128, 0, 255]);
    assert_eq!(folder.run("check tint.frag --language metal").0, Some(2));
}

#[test]
fn a_shader_that_looks_like_another_language_gets_a_hint() {
    let scene = "pipeline.p.vertex.file = 'tint.frag'";
    let folder = Folder::with(&[("tint.frag", HLSL), ("scene.toml", scene), ("bad.frag", "oops")]);
    let message = |file: &str| folder.run(&format!("render {file} -o out.raw")).1;
    assert!(message("tint.frag").contains("`--language hlsl`"), "{}", message("tint.frag"));
    assert!(message("scene.toml").contains("`language = \"hlsl\"`"), "{}", message("scene.toml"));
    assert!(!message("bad.frag").contains("--language"));
}
