//! Every kind of text file, saved as editors on Windows save it.

use super::Folder;

const SCENE: &str = r#"# é
size = [1, 1]
texture.output = {}
[pipeline.p]
pixel.file = "a.hlsl"
vertex = { language = "wgsl", source = """
// é
@vertex fn vs(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
    return vec4f(f32(i & 1) * 4 - 1, f32(i >> 1) * 4 - 1, 0, 1);
}""" }
[[pass]]
color = [{ texture = "output" }]
draw = [{ pipeline = "p", count = 3 }]
"#;

/// Each but the first draws the grey 0.2.
const FILES: [(&str, &str); 7] = [
    ("grey.h", "#define GREY \\\n 0.2 // é\n"),
    ("a.toml", SCENE),
    ("a.hlsl", "#include \"grey.h\"\n/* é */ float4 main() : SV_Target { return GREY; } // é\n"),
    ("a.wgsl", "// é\n@fragment fn ps() -> @location(0) vec4f { return vec4f(0.2); /* é */ }\n"),
    (
        "a.frag",
        "#version 450\n#include \"grey.h\"\n// é\nlayout(location = 0) out vec4 color;
         void main() { color = vec4(GREY); }\n",
    ),
    ("toy.glsl", "// é\nvoid mainImage(out vec4 color, vec2 at) { color = vec4(0.2); }\n"),
    ("a.qir", "qir 1\n// é\nstage pixel;\noutput color: f32x4 @o0;\nfn main() { color = 0.2; }\n"),
];

type Encoding = fn(&str) -> Vec<u8>;

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect()
}

#[test]
fn marks_encodings_and_line_endings_change_nothing() {
    let encodings: [(&str, Encoding); 4] = [
        ("UTF-8 with a mark", |text| format!("\u{feff}{text}").into()),
        ("UTF-16LE", |text| utf16(text, u16::to_le_bytes)),
        ("UTF-16BE", |text| utf16(text, u16::to_be_bytes)),
        ("Windows-1252", |text| text.chars().map(|letter| letter as u8).collect()),
    ];
    for (encoding, encode) in encodings {
        let folder =
            Folder::with(&FILES.map(|(name, text)| (name, encode(&text.replace('\n', "\r\n")))));
        for (name, _) in &FILES[1..] {
            folder.succeed(&format!("render {name} --size 1x1 -o out.raw"));
            assert_eq!(folder.read("out.raw")[..3], [51; 3], "{name} in {encoding}");
        }
    }
}
