//! Exports of Shadertoy's, with their buffers.

use serde_json::{Value, json};

use super::Folder;

const FIRST: &str = "4dXGR8";
const SECOND: &str = "XsXGR8";

fn input(channel: u32, kind: &str, id: impl Into<Value>, filter: &str) -> Value {
    let sampler = json!({ "filter": filter, "wrap": "clamp", "vflip": "true" });
    json!({ "channel": channel, "type": kind, "id": id.into(), "sampler": sampler })
}

fn tab(kind: &str, id: impl Into<Value>, inputs: &[Value], color: &str) -> Value {
    let code = format!("void mainImage(out vec4 c, vec2 p) {{\nc = {color};\n}}");
    json!({ "type": kind, "outputs": [{ "id": id.into() }], "inputs": inputs, "code": code })
}

fn draw(export: &Value, frames: u32) -> Vec<f32> {
    let folder = Folder::with(&[("toy.json", export.to_string())]);
    folder.succeed(&format!(
        "render toy.json --size 1x2 --format rgba32float --frames {frames} -o out.raw"
    ));
    folder.read("out.raw").as_chunks().0.iter().copied().map(f32::from_le_bytes).collect()
}

#[test]
fn a_buffer_sees_earlier_ones_now_and_the_rest_a_frame_late() {
    let both = [input(0, "buffer", FIRST, "nearest"), input(1, "buffer", SECOND, "linear")];
    let common = "#define AT(channel) texelFetch(channel, ivec2(p), 0)";
    let tabs = [
        tab("image", "", &both, "vec4(AT(iChannel0).wx, AT(iChannel1).x, 0)"),
        tab("buffer", SECOND, &both, "vec4(10. * AT(iChannel0).w)"),
        tab("buffer", FIRST, &both, "vec4(AT(iChannel1).x, 0, 0, AT(iChannel0).w + p.y)"),
        json!({ "type": "common", "code": common }),
        json!({ "type": "sound", "code": "not read" }),
    ];
    let frames = [
        [[1.5, 0.0, 15.0, 1.0], [0.5, 0.0, 5.0, 1.0]],
        [[3.0, 15.0, 30.0, 1.0], [1.0, 5.0, 10.0, 1.0]],
    ];
    let drawn = draw(&json!({ "renderpass": tabs }), 2);
    assert_eq!(drawn, frames.as_flattened().as_flattened());
}

#[test]
fn the_shape_of_the_api_is_read_and_buffers_get_mip_levels() {
    let inputs = [input(2, "buffer", 257, "mipmap"), input(3, "keyboard", 33, "nearest")];
    let color =
        "vec4(textureLod(iChannel2, p, 1.).x, iChannelResolution[2].y, iChannelResolution[3].x, 0)";
    let mut image = tab("image", 37, &inputs, color);
    let first = image["inputs"][0].as_object_mut().unwrap();
    let kind = first.remove("type").unwrap();
    first.insert("ctype".into(), kind);
    let export = json!({ "Shader": { "renderpass": [image, tab("buffer", 257, &[], "p.yyyy")] } });
    assert_eq!(draw(&export, 1), [1.0, 2.0, 256.0, 1.0].repeat(2));
}

#[test]
fn the_cube_holds_what_was_drawn_in_each_direction() {
    let code = "void mainCubemap(out vec4 c, vec2 p, vec3 o, vec3 d) { c = vec4(d, 1); }";
    let cube = json!({ "type": "cubemap", "outputs": [{ "id": 41 }], "code": code });
    // One direction on each face, whose length is 7.
    let error = "vec3 d = vec3(6, 2, -3); float e = 0.;
        for (int i = 0; i < 6; i++) { e += length(texture(iChannel0, d).xyz - d / 7.); d = -d.yzx; }";
    let mut image = tab("image", 37, &[input(0, "cubemap", 41, "linear")], "");
    image["code"] = format!("void mainImage(out vec4 c, vec2 p) {{ {error} c = vec4(e); }}").into();
    let drawn = draw(&json!([{ "renderpass": [image, cube] }]), 1);
    assert!(drawn[0] < 0.01, "{drawn:?}");
}

#[test]
fn media_need_a_file_and_errors_name_their_tab() {
    let image = tab(
        "image",
        "",
        &[input(0, "texture", "x", "nearest")],
        "texelFetch(iChannel0, ivec2(p), 0)",
    );
    let export = json!({ "renderpass": [image] }).to_string();
    let broken = json!({ "renderpass": [image, tab("buffer", SECOND, &[], "absent")] });
    let folder = Folder::with(&[
        ("toy.json", &*export),
        ("unflipped.json", &export.replace("\"true\"", "\"false\"")),
        ("broken.json", &broken.to_string()),
        ("ramp.glsl", "void mainImage(out vec4 c, vec2 p) { c = vec4(p.y > 1.); }"),
    ]);
    folder.succeed("render ramp.glsl --size 1x2 -o ramp.png");
    for (file, rows) in [("toy", [255, 0]), ("unflipped", [0, 255])] {
        folder.succeed(&format!(
            "render {file}.json --size 1x2 --texture iChannel0=ramp.png -o out.raw"
        ));
        assert_eq!(folder.read("out.raw"), rows.map(|it| [it, it, it, 255]).as_flattened());
    }
    for (arguments, part) in [
        ("render toy.json -o out.png", "--texture iChannel0=FILE"),
        ("render toy.json --texture iChanel0=ramp.png -o out.png", "iChannel0"),
        ("check broken.json", "broken.json (Buffer B):2"),
    ] {
        let (status, message) = folder.run(arguments);
        assert!(status == Some(1) && message.contains(part), "{arguments}: {message}");
    }
    folder.succeed("check toy.json");
    assert!(folder.succeed("dump toy.json --as ir").contains("iChannel0"));
    let options = "toy.json --size 1x2 --texture image.iChannel0=ramp.png";
    assert!(folder.succeed(&format!("bench {options}")).contains("median_ms"));
    assert!(folder.succeed(&format!("trace {options} --pixel 0,0")).contains("texelFetch"));
}
