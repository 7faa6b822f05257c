//! What a trace shows of a shader: lines, values, loops, texture reads and NaNs.

use quadrille::trace::{Invocation, Step};
use quadrille::*;

use super::*;

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/trace");

fn invocation(trace: &Trace) -> &Invocation {
    &trace.passes[0].primitives[0].invocations[0]
}

/// The trace of pixel 2,0, whose centre has an x of 2.5.
#[track_caller]
fn shade(pipeline: PipelineBuilder) -> Trace {
    trace(&Canvas::new(4, 2), &[Mesh::covering(pipeline).draw()], [2, 0])
}

fn load(file: &str) -> Trace {
    let shader = Shader::load(format!("{FOLDER}/{file}"), &ShaderOptions::new());
    shade(unshaded().pixel(&shader.unwrap_or_else(|error| panic!("{error}"))))
}

/// Each step that gives a name a value, and the first component of that.
fn assignments<'a>(trace: &'a Trace, name: &str) -> Vec<(&'a Step, f64)> {
    let steps = invocation(trace).steps.iter();
    let all = steps.flat_map(|step| step.values.iter().map(move |named| (step, named)));
    all.filter(|(_, it)| it.name == name).map(|(step, it)| (step, numbers(it.value)[0])).collect()
}

#[test]
#[cfg(all(feature = "hlsl", feature = "glsl", feature = "spirv"))]
fn values_are_placed_at_their_lines_in_every_language() {
    // Each file squares x in a function, and then takes the root of 4 less that.
    let cases = [
        ("root.hlsl", ("square.hlsli", 2), ("root.hlsl", 4)),
        ("root.wgsl", ("root.wgsl", 2), ("root.wgsl", 7)),
        ("root.frag", ("root.frag", 5), ("root.frag", 10)),
        ("root.frag.spv", ("root.frag", 5), ("root.frag", 10)),
        ("root.extended.spv", ("root.frag", 5), ("root.frag", 10)),
    ];
    for (file, squaring, rooting) in cases {
        let trace = load(file);
        let [(step, 6.25)] = assignments(&trace, "squared")[..] else { panic!("{trace}") };
        assert!(step.line.file.ends_with(squaring.0) && step.line.number == squaring.1, "{trace}");
        assert!(step.line.text.ends_with("squared = x * x;"), "{trace}");

        let nan = trace.first_nan.as_ref().unwrap();
        let line = nan.line.as_ref().unwrap();
        assert!(line.file.ends_with(rooting.0) && line.number == rooting.1, "{trace}");
        assert_eq!(nan.cause, "sqrt(-2.25) is NaN");
        assert_eq!(numbers(invocation(&trace).outputs[0].value), [0.0; 4], "{trace}");
    }
}

#[test]
fn calls_show_their_arguments_and_the_front_end_s_own_code_is_hidden() {
    let trace = load("root.wgsl");
    let describe = |step: &Step| {
        format!(
            "{} {} {} {}",
            step.line.number, step.depth, step.values[0].name, step.values[0].value
        )
    };
    let steps: Vec<_> = invocation(&trace).steps.iter().map(describe).collect();
    let expected = [
        "7 0 square(x) 2.5",
        "2 1 squared 6.25",
        "3 1 return 6.25",
        "7 0 root NaN",
        "8 0 return (0.0, 0.0, 0.0, 0.0)",
    ];
    assert_eq!(steps, expected);
}

#[test]
#[cfg(feature = "dxbc")]
fn bytecode_without_lines_is_shown_as_its_ir() {
    let (scene, folder) = (crate::scenes::small("dxbc/raymarch"), crate::scenes::FOLDER);
    let shader = Shader::load(format!("{folder}/dxbc/raymarch.ps.dxbc"), &ShaderOptions::new());
    let listing = shader.unwrap().module().to_string();
    let trace = scene.trace(&Renderer::new(), scene.output().unwrap(), [40, 22]).unwrap();
    assert!(invocation(&trace).steps.len() > 50);
    for Step { line, .. } in &invocation(&trace).steps {
        assert!(line.file.ends_with("raymarch.ps.dxbc (IR)"), "{line:?}");
        assert_eq!(listing.lines().nth(line.number as usize - 1).unwrap().trim(), line.text);
    }
    // Its comparisons leave -1 in float registers, which has the bits of a NaN.
    assert_eq!(trace.first_nan, None);
}

#[test]
fn only_the_pixel_s_own_path_is_shown() {
    let trace = shade(shaded(
        "input p: f32x4 @position; var table: [f32; 4];",
        "let slope = ddx_fine(p.x);
        if p.x > 3.0 { color = sqrt(-p.x); } else { table[u32(p.x)] = 7; color.yz = slope; }
        if p.x < 3.0 { discard; }
        color = 9;",
    ));
    let run = invocation(&trace);
    assert_eq!(numbers(run.inputs[0].value), [2.5, 0.5, 0.5, 1.0]);
    let values = run.steps.iter().flat_map(|step| &step.values);
    let values: Vec<_> = values.map(|it| format!("{} {}", it.name, it.value)).collect();
    let expected =
        ["slope 1.0", "if false", "table[2] 7.0", "color.yz (1.0, 1.0)", "if true", "discard true"];
    assert_eq!(values, expected);
    assert!(run.outputs.is_empty() && trace.first_nan.is_none());
}

#[test]
fn a_long_loop_keeps_its_ends_and_its_first_nan() {
    let mesh = Mesh::covering(shaded(
        "",
        "var n = 0.0;
        loop {
            color.x = sqrt(abs(n - 500.0) - 0.5);
            n += 1.0;
            if n == 20000.0 { break; }
        }",
    ));
    let kept = |options: TraceOptions| -> Vec<_> {
        let trace = trace(&Canvas::new(1, 1), &[mesh.draw()], options);
        let steps = assignments(&trace, "color.x").into_iter();
        steps
            .map(|(it, _)| (it.iteration.unwrap(), it.omitted_iterations, it.nan.is_some()))
            .collect()
    };
    let options = TraceOptions::new(0, 0);
    assert_eq!(
        kept(options.clone()),
        [
            (0, 0, false),
            (1, 0, false),
            (500, 498, true),
            (19_998, 19_497, false),
            (19_999, 0, false)
        ]
    );
    assert_eq!(
        kept(options.iterations(1)),
        [(0, 0, false), (500, 499, true), (19_999, 19_498, false)]
    );
}

#[test]
fn steps_are_bounded_and_a_later_nan_is_still_found() {
    let body = "for var n = 0; n < 12000; n += 1 {\n color.x = f32(n);\n }\n color.y = sqrt(-2.0);";
    let mesh = Mesh::covering(shaded("", body));
    let trace =
        trace(&Canvas::new(1, 1), &[mesh.draw()], TraceOptions::new(0, 0).iterations(u32::MAX));
    assert_eq!(invocation(&trace).steps.len(), 10_000);
    assert!(invocation(&trace).omitted_steps > 10_000);
    assert_eq!(trace.first_nan.unwrap().cause, "sqrt(-2.0) is NaN");
}

#[test]
fn texture_reads_have_their_level_of_detail() {
    let levels: Vec<Vec<f32>> =
        (0..5).map(|level| vec![level as f32; 256 >> (2 * level)]).collect();
    let levels: Vec<&[f32]> = levels.iter().map(Vec::as_slice).collect();
    let picture = texture(Format::R32Float, TextureDimension::D2, [16, 16, 1], &levels);
    // A pixel spans a quarter of the 16 texels, and log2(4) is 2.
    let mesh = Mesh::covering(shaded(
        "input p: f32x4 @position; texture_2d t: f32 @t0; sampler s @s0;",
        "color = sample(t, s, p.xy / 4.0);
        color = sample(t, s, p.xy * 4.0);
        color = load(t, i32x2(1, 0), 3);",
    ));
    let sampler = Sampler::new(Filter::Linear);
    let draw = mesh.draw().bind("t", &picture).bind("s", &sampler);
    let trace = trace(&Canvas::new(4, 2), &[draw], [2, 0]);
    let reads: Vec<_> = invocation(&trace).steps.iter().flat_map(|step| &step.reads).collect();
    let found = reads
        .iter()
        .map(|it| (it.level.unwrap(), it.unclamped_level.unwrap(), numbers(it.result)[0]));
    assert_eq!(found.collect::<Vec<_>>(), [(2.0, 2.0, 2.0), (4.0, 6.0, 4.0), (3.0, 3.0, 3.0)]);
    assert_eq!((&*reads[0].texture, numbers(reads[0].coordinate)), ("t", vec![0.625, 0.125]));
    assert!(trace.to_string().contains("read t at (10.0, 2.0), level 4 (clamped from 6): (4.0,"));
}

#[test]
fn a_nan_can_come_from_an_input_or_from_blending() {
    let cause = |canvas: Canvas, mesh: Mesh| {
        let pass = record(&canvas, &[mesh.draw()]);
        let nan = Renderer::new().trace(&pass, [0, 0]).unwrap().first_nan.unwrap();
        (nan.line.is_some(), nan.cause)
    };
    let (has_line, text) = cause(Canvas::new(1, 1), Mesh::new(flat(), &cover(0.5, [f32::NAN; 4])));
    assert!(has_line && text.starts_with("the input `value` is (NaN"), "{text}");

    let canvas = Canvas::new(1, 1).color(Format::R32Float, [f64::NEG_INFINITY; 4]);
    let mesh = Mesh::new(flat().blend(Blend::ADDITIVE), &cover(0.5, [f32::INFINITY; 4]));
    assert_eq!(cause(canvas, mesh), (false, "merging into -inf in color 0 gave NaN".into()));
}
