//! The commands on scenes that compute.

use super::Folder;

/// Each frame adds `step` to `total`, and then shows the sum.
const SCENE: &str = r#"size = [1, 1]
texture.output.format = "r32uint"
buffer.state.u32 = [5, 1]
pipeline.add.compute.file = "count.wgsl"
pipeline.show = { vertex.file = "count.wgsl", pixel.file = "count.wgsl" }
[[pass]]
dispatch = [{ pipeline = "add" }]
[[pass]]
color = [{ texture = "output" }]
draw = [{ pipeline = "show", count = 3 }]
"#;

const SHADER: &str = "
struct State { total: u32, step: u32 }
@group(0) @binding(0) var<storage, read_write> state: State;
@compute @workgroup_size(1) fn add() { state.total += state.step; }
@vertex fn cover(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
    return vec4f(f32(i & 1) * 4 - 1, f32(i >> 1) * 4 - 1, 0, 1);
}
@fragment fn show() -> @location(0) u32 { return state.total; }";

#[test]
fn every_command_takes_a_scene_that_computes() {
    let folder = Folder::with(&[("scene.toml", SCENE), ("count.wgsl", SHADER)]);
    folder.succeed("render scene.toml --frames 2 --set step=10 -o out.raw");
    assert_eq!(folder.read("out.raw"), [15, 0, 0, 0, 25, 0, 0, 0]);
    folder.succeed("render scene.toml --buffer state -o out.raw");
    assert_eq!(folder.read("out.raw"), [6, 0, 0, 0, 1, 0, 0, 0]);
    for (arguments, part) in [
        ("check scene.toml", "is fine"),
        ("check count.wgsl", "compute shader `add`"),
        ("dump scene.toml --as ir", "stage compute"),
        ("bench scene.toml", "compute_ms"),
        ("trace scene.toml --pixel 0,0 --set step=1000", "1005"),
    ] {
        let text = folder.succeed(arguments);
        assert!(text.contains(part), "{arguments}: {text}");
    }
}
