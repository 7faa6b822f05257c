//! Every opcode, with values derived from Direct3D's rules.

use quadrille::*;

use super::assembler::{assemble, opcodes, shader, word};
use super::load;

/// v0 is the position, v1 runs from 0 to 1 across the target, and v2 is (5, 6, 7, 8).
const VERTEX: &str = "
    struct Out { @builtin(position) p: vec4f, @location(0) uv: vec4f, @location(1) k: vec4f }
    @vertex fn main(@builtin(vertex_index) i: u32) -> Out {
        let uv = vec2f(f32(i & 1u), f32(i >> 1u)) * 2.0;
        return Out(vec4f(uv.x * 2.0 - 1.0, 1.0 - uv.y * 2.0, 0.0, 1.0), uv.xyxy, vec4f(5, 6, 7, 8));
    }";

const DECLARATIONS: &str = "
    dcl_custom/3 10 10 20 30 40 50 60 70 80; dcl_cb cb0[3]; dcl_sampler s0; dcl_sampler/1 s1;
    dcl_resource/3 t0 0x5555; dcl_resource/4 t1 0x5555; dcl_raw t2; dcl_structured t3 8;
    dcl_ps_siv/4 v0 1; dcl_ps/2 v1; dcl_ps/1 v2; dcl_range v1 2; dcl_output o0;
    dcl_temps 2; dcl_array 0 4 4;";

/// What happens at the third of a strip's four vertices, and whether its second triangle is drawn.
const STRIPS: [(&str, bool); 6] = [
    ("emit", true),
    ("emit; cut", false),
    ("emit_then_cut", false),
    ("emit_stream m0", true),
    ("emit_stream m0; cut_stream m0", false),
    ("emit_then_cut_stream m0", false),
];

const POSITION: [u32; 2] = [1, 3];
const FLOATS: [u32; 2] = [0, 3];
const INTEGERS: [u32; 2] = [0, 1];

fn pixel_shader_of(words: &[u32]) -> Vec<u8> {
    let code = [&assemble(DECLARATIONS), words].concat();
    shader(0x50, &[POSITION, FLOATS, FLOATS], &[INTEGERS], &code)
}

pub fn pixel_shader(code: &str) -> Vec<u8> {
    pixel_shader_of(&assemble(code))
}

/// Each program, and its expected values.
pub fn cases() -> impl Iterator<Item = (String, &'static str)> {
    include_str!("opcodes.txt").lines().filter(|line| !line.starts_with('#')).filter_map(|line| {
        let (code, expected) = line.split_once(" => ")?;
        Some((
            if code.contains("o0") { code.into() } else { code.replacen(' ', " o0 ", 1) },
            expected,
        ))
    })
}

/// The four pixels that each back end draws.
fn draw(pipeline: &Pipeline) -> Result<Vec<Vec<u32>>> {
    let picture = Texture::builder(Format::R32Float, [2, 2, 1]).levels(2).build()?;
    picture.write(&[1f32, 2.0, 3.0, 4.0])?;
    picture.view().level(1).write(&[8f32])?;
    let samples = Texture::builder(Format::R32Float, [1, 1, 1]).samples(4).build()?;
    samples.write(&[10f32, 20.0, 30.0, 40.0])?;
    let words = Buffer::new(&[1u32, 2, 3, 4, 5, 6, 7, 8])?;
    let linear = Sampler::new(Filter::Linear);
    let less = linear.compare(Compare::Less);
    let on = |backend| {
        let target = Texture::new(Format::Rgba32Uint, 2, 2)?;
        let mut pass = Pass::builder().color(ColorAttachment::new(&target)).build()?;
        let draw = Draw::new(pipeline, 0..3).bind("t0", &picture).bind("t1", &samples);
        let draw = draw.bind("b0", &words).bind("t2", &words).bind("t3", &words);
        pass.draw(draw.bind("s0", &linear).bind("s1", &less))?;
        Renderer::builder().backend(backend).threads(1).build()?.run(&pass)?;
        Ok(bytemuck::pod_collect_to_vec(&target.read()?))
    };
    super::BACKENDS.into_iter().map(on).collect()
}

#[test]
fn each_instruction_gives_the_values_of_the_rules() -> Result<()> {
    let vertex = Shader::from_wgsl(VERTEX, "main")?;
    let mut failures = Vec::new();
    for (code, expected) in cases() {
        let (is_loose, expected) = (expected.starts_with('~'), expected.trim_start_matches('~'));
        let expected: Vec<u32> = expected.split_whitespace().map(word).collect();
        assert_eq!(expected.len(), 4, "{code}");
        let pixel = load(&pixel_shader(&code)).unwrap_or_else(|error| panic!("{code}: {error}"));
        for words in draw(&Pipeline::builder(&vertex).pixel(&pixel).build()?)? {
            let is_near = |a, b| (f32::from_bits(a) - f32::from_bits(b)).abs() < 0.0008;
            if !words.iter().zip(&expected).all(|(&a, &b)| a == b || is_loose && is_near(a, b)) {
                failures.push(format!("{code} gave {:x?}, not {expected:x?}", &words[..4]));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    Ok(())
}

#[test]
fn emits_and_cuts_make_strips() -> Result<()> {
    let vertex = Shader::from_wgsl(VERTEX, "main")?;
    let pixel = load(&shader(0x50, &[], &[INTEGERS], &assemble("dcl_output o0; mov o0 (1)")))?;
    for (third, continues) in STRIPS {
        // The strip's diagonal runs between the two columns of pixels.
        let code = format!(
            "dcl_primitive/3; dcl_stream m0; dcl_topology/5; dcl_vertices 4; dcl_output_siv o0 1;
             mov o0 (-9.0,0.0,0.0,1.0); emit; mov o0 (0.0,9.0,0.0,1.0); emit;
             mov o0 (0.0,-9.0,0.0,1.0); {third}; mov o0 (9.0,0.0,0.0,1.0); emit"
        );
        let geometry = load(&shader(0x2_0050, &[], &[POSITION], &assemble(&code)))?;
        for words in draw(&Pipeline::builder(&vertex).geometry(&geometry).pixel(&pixel).build()?)? {
            assert_eq!([words[0], words[4]], [1, continues.into()], "{third}");
        }
    }
    Ok(())
}

#[test]
fn no_supported_instruction_lacks_a_case() {
    let programs = cases().map(|(code, _)| code).chain(STRIPS.map(|(code, _)| code.into()));
    let effects = super::effects::cases().map(|(code, _)| code.into());
    let programs: Vec<String> = programs.chain(effects).collect();
    let tested: Vec<&str> = programs.iter().flat_map(|code| code.split([' ', '/', ';'])).collect();
    for number in 0..2048 {
        let outcome = load(&pixel_shader_of(&[number | 1 << 24])).err().map(|e| e.to_string());
        let is_refused =
            outcome.is_some_and(|e| e.contains("not supported") || e.contains("unknown"));
        let name = opcodes().find(|&(known, _)| known == number).map_or("?", |(_, name)| name);
        assert!(
            is_refused || name.starts_with("dcl_") || tested.contains(&name),
            "{number} {name}"
        );
    }
}
