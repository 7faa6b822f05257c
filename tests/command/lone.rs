//! Lone pixel shaders: what they are given, and the files that they are drawn into.

use image::codecs::{gif::GifDecoder, png::PngDecoder};
use image::{AnimationDecoder, Frames, RgbaImage};

use super::Folder;

/// The same in each language: the texture coordinate, the time and a constant.
const SHADERS: [(&str, &str); 3] = [
    (
        "a.hlsl",
        "float time; float2 resolution; float gain = 1;
         float4 main(float4 at : SV_Position, float2 uv : TEXCOORD, float4 tint : COLOR) : SV_Target {
             return tint * float4(uv.x, at.y / resolution.y, time, gain);
         }",
    ),
    (
        "a.wgsl",
        "struct All { gain: f32, time: f32, size: vec2f }
         @group(0) @binding(0) var<uniform> given: All;
         @vertex fn unused() -> @builtin(position) vec4f { return vec4f(); }
         @fragment fn ps(@builtin(position) at: vec4f, @location(3) uv: vec2f,
                         @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
             if !is_front { discard; }
             return vec4f(at.x / given.size.x, uv.y, given.time, given.gain);
         }",
    ),
    (
        "a.frag",
        "#version 450
         layout(push_constant) uniform All { float u_time; float gain; };
         layout(location = 0) in vec2 uv;
         layout(location = 0) out vec4 color;
         void main() { color = vec4(uv, u_time, gain); }",
    ),
];

const BACK_ENDS: [&str; 2] = ["jit", "interpreter"];

/// One red, one green, one blue and one white texel, from the top left.
const TEXELS: [u8; 16] = [255, 0, 0, 255, 0, 255, 0, 255, 0, 0, 255, 255, 255, 255, 255, 255];

fn with_picture(folder: Folder) -> Folder {
    RgbaImage::from_raw(2, 2, TEXELS.into()).unwrap().save(folder.path("picture.png")).unwrap();
    folder
}

#[test]
fn every_language_gets_coordinates_time_and_constants_and_exr_keeps_floats() {
    let folder = Folder::with(&SHADERS);
    for ((name, _), backend) in SHADERS.iter().flat_map(|it| BACK_ENDS.map(|end| (it, end))) {
        let options = format!("--size 4x2 --time 7.5 --set gain=-3 --backend {backend}");
        folder.succeed(&format!("render {name} {options} -o out.exr"));
        let picture = image::open(folder.path("out.exr")).unwrap().into_rgba32f();
        assert_eq!(picture.dimensions(), (4, 2));
        for (x, y, pixel) in picture.enumerate_pixels() {
            let expected = [(x as f32 + 0.5) / 4.0, (y as f32 + 0.5) / 2.0, 7.5, -3.0];
            assert_eq!(pixel.0, expected, "{name} on the {backend}");
        }
    }
}

#[test]
fn shadertoy_has_y_up_and_no_alpha() {
    let toy = "void mainImage(out vec4 color, in vec2 at) {
        color = vec4(at.y + 10.0 * gl_FragCoord.y, dFdy(at.y), iResolution.x + iMouse.y, 0);
    }";
    let folder = Folder::with(&[("toy.glsl", toy)]);
    folder
        .succeed("render toy.glsl --size 1x2 --set iMouse=0,4,0,0 --format rgba32float -o out.raw");
    let drawn: Vec<f32> = bytemuck::pod_collect_to_vec(&folder.read("out.raw"));
    assert_eq!(drawn, [16.5, 1.0, 5.0, 1.0, 5.5, 1.0, 5.0, 1.0]);
}

#[test]
fn a_texture_comes_out_the_right_way_up() {
    let hlsl = "Texture2D picture; SamplerState any_name;
        float4 main(float2 uv : TEXCOORD) : SV_Target { return picture.Sample(any_name, uv); }";
    let toy =
        "#define mainImage(color, at) color = texture(iChannel1, at / iChannelResolution[1].xy)";
    let folder = with_picture(Folder::with(&[("a.hlsl", hlsl), ("toy.frag", toy)]));
    for shader in
        ["a.hlsl --texture picture", "a.hlsl --texture t0", "toy.frag --texture iChannel1"]
    {
        folder.succeed(&format!("render {shader}=picture.png --size 2x2 -o out.raw"));
        assert_eq!(folder.read("out.raw"), TEXELS, "{shader}");
    }
}

#[test]
fn a_scene_file_takes_the_same_options() {
    let scene = r#"size = [9, 9]
        texture = { output = {}, picture = { size = [1, 1] } }
        buffer.all.f32 = [0.2, 0.0, 0.0]
        [pipeline.p]
        vertex.file = "a.hlsl"
        pixel.file = "a.hlsl"
        [[pass]]
        color = [{ texture = "output" }]
        draw = [{ pipeline = "p", count = 3 }]"#;
    let hlsl = "cbuffer all { float kept, time, given; }; Texture2D picture;
        float4 vs(uint i : SV_VertexID) : SV_Position { return float4(i == uint2(1, 2) ? 3 : -1, 0, 1); }
        float4 ps() : SV_Target { return float4(kept, time, given, picture[int2(1, 0)].g); }";
    let folder = with_picture(Folder::with(&[("a.toml", scene), ("a.hlsl", hlsl)]));
    let options = "--size 1x1 --time 0.4 --set all.given=0.6 --texture picture=picture.png";
    folder.succeed(&format!("render a.toml {options} -o out.raw"));
    assert_eq!(folder.read("out.raw"), [51, 102, 153, 255]);
    folder.succeed(&format!("render a.toml {options} --texture picture -o out.raw"));
    assert_eq!(folder.read("out.raw"), TEXELS);
}

#[test]
fn each_kind_of_animation_holds_every_frame() {
    let toy = "void mainImage(out vec4 c, vec2 at) { c = vec4(iTime, iFrame & 1, iTimeDelta, 0); }";
    let folder = Folder::with(&[("toy.glsl", toy)]);
    for output in ["out.raw", "out.png", "out.gif", "a-##.png", "b%03d.raw"] {
        folder.succeed(&format!(
            "render toy.glsl --size 1x1 --time 0.2 --fps 5 --frames 3 -o {output}"
        ));
    }
    let expected = [[51, 0, 51, 255], [102, 255, 51, 255], [153, 0, 51, 255]];
    assert_eq!(folder.read("out.raw"), expected.as_flattened());
    assert_eq!(folder.read("b002.raw"), expected[2]);
    assert_eq!(image::open(folder.path("a-01.png")).unwrap().as_bytes(), expected[1]);
    let open = |name| std::io::Cursor::new(folder.read(name));
    let png = PngDecoder::new(open("out.png")).unwrap().apng().unwrap().into_frames();
    for frames in [png, GifDecoder::new(open("out.gif")).unwrap().into_frames()] {
        let frames = Frames::collect_frames(frames).unwrap();
        assert!(frames.iter().map(|frame| frame.buffer()[(0, 0)].0).eq(expected));
        assert!(frames.iter().all(|it| std::time::Duration::from(it.delay()).as_millis() == 200));
    }
}

#[test]
fn each_mistake_is_named() {
    let toy = "void mainImage(out vec4 c, vec2 at) {\n c = texture(iChannel0, at) * GAIN; }";
    let mut files = vec![("toy.glsl", toy), ("a.toml", ""), ("a.metal", "fragment half4 f();")];
    files.extend(SHADERS);
    let folder = with_picture(Folder::with(&files));
    for (arguments, status, words) in [
        ("toy.glsl -o a.png", 1, "toy.glsl:2"),
        ("toy.glsl -D GAIN=1.0 -o a.png", 1, "`--texture iChannel0=FILE`"),
        ("toy.glsl -D GAIN=1.0 --texture iChanel0=picture.png -o a.png", 1, "texture `iChanel0`"),
        ("toy.glsl --texture iChannel0=absent.png -o a.png", 1, "absent.png"),
        ("a.hlsl --set gian=1 -o a.png", 1, "`gian`: expected one of gain, resolution, time"),
        ("a.hlsl --set gain=1,2 -o a.png", 1, "`gain` takes 1 numbers, not 2"),
        ("a.hlsl --set gain=loud -o a.png", 2, "`loud` is not a number"),
        ("a.hlsl --size 0x4 -o a.png", 2, "1280x720"),
        ("a.hlsl --size 99999x4 -o a.png", 1, "16384"),
        ("a.hlsl --frames 2 -o a.exr", 1, "####"),
        ("a.hlsl -o a.tiff", 1, "must end in"),
        ("a.hlsl -o absent/a.png", 1, "absent/a.png"),
        ("a.toml -D A -o a.png", 1, "for a lone shader"),
        ("a.metal -o a.png", 1, "language is unknown"),
    ] {
        let (found, message) = folder.run(&format!("render {arguments}"));
        assert!(found == Some(status) && message.contains(words), "{arguments}: {message}");
    }
    assert!(!folder.path("a.png").exists());
}

#[test]
fn opengl_has_y_up_and_its_usual_uniforms() {
    let shader = "uniform float u_time; uniform vec2 u_resolution; uniform sampler2D picture;
        varying vec2 uv;
        void main() {
            gl_FragColor = vec4(gl_FragCoord.y / u_resolution.y, uv.y, u_time, 1.0);
            #ifdef TEXTURED
            gl_FragColor = texture2D(picture, uv);
            #endif
        }";
    let folder = with_picture(Folder::with(&[("a.frag", shader)]));
    folder.succeed("render a.frag --size 1x2 --time 3 --format rgba32float -o out.raw");
    let drawn: Vec<f32> = bytemuck::pod_collect_to_vec(&folder.read("out.raw"));
    assert_eq!(drawn, [0.75, 0.75, 3.0, 1.0, 0.25, 0.25, 3.0, 1.0]);
    folder.succeed("render a.frag -D TEXTURED --texture picture=picture.png --size 2x2 -o out.raw");
    assert_eq!(folder.read("out.raw"), TEXELS);
}
