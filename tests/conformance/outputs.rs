//! What a pixel shader writes: colours, depth, and nothing at all.

use quadrille::*;

use super::harness::*;

#[test]
fn eight_colours_reach_their_own_targets() {
    let each = |line: &dyn Fn(u32) -> String| (0..8).map(line).collect::<String>();
    let shown = shader(&format!(
        "pixel; {} fn main() {{ {} }}",
        each(&|n| format!("output o{n}: f32x4 @o{n};")),
        each(&|n| format!("o{n} = 9; o{n} = {n};")),
    ));
    let canvas = Canvas { colors: vec![(Format::R32Float, [-1.0; 4]); 8], ..Canvas::new(1, 1) };
    let frame = canvas.draw(&[Mesh::covering(unshaded().pixel(&shown)).draw()]);
    (0..8).for_each(|target| assert_eq!(frame.texels::<f32>(target), [target as f32]));
}

#[test]
fn each_register_has_its_own_mask() {
    let shown = shader(
        "pixel; output a: f32x2 @o0.yz; output b: f32x4 @o2; output unbound: f32 @o3;
        fn main() { a = f32x2(1, 2); b.w = 3; unbound = 4; }",
    );
    let canvas = Canvas { colors: vec![(Format::Rgba32Float, [9.0; 4]); 3], ..Canvas::new(1, 1) };
    let frame = canvas.draw(&[Mesh::covering(unshaded().pixel(&shown)).draw()]);
    let colors = [0, 1, 2].map(|target| frame.texels::<f32>(target));
    assert_eq!(colors, [[0.0, 1.0, 2.0, 0.0], [9.0; 4], [0.0, 0.0, 0.0, 3.0]]);
}

fn replacing() -> Stencil {
    Stencil::both(StencilFace { pass: StencilOperation::Replace, ..StencilFace::default() })
}

#[test]
fn discard_drops_every_output() {
    let pipeline = shaded(
        "input p: f32x4 @position; output z: f32 @depth;",
        "color = 1; z = 0.25; if p.x < 1 { discard; }",
    );
    let mesh = Mesh::covering(pipeline.depth(Compare::Always, true).stencil(replacing()));
    let (canvas, draws) = (Canvas::new(2, 1).depth(1.0, 0), [mesh.draw().stencil_reference(7)]);
    let frame = canvas.draw(&draws);
    assert_eq!((frame.picture(), frame.depths()), (".1".into(), vec![1.0, 0.25]));
    assert_eq!(frame.stencils(), [0, 7]);
    let counts = canvas.count(&draws);
    assert_eq!([counts.pixel_invocations, counts.samples_passed], [2, 1]);
}

/// The colours and depths after a shader writes each value to a depth output, over a triangle at
/// a depth of 0.5 and a target at 0.625, through a viewport from 0.25 to 0.75.
fn with_depth_output(
    stage: &str,
    output: &str,
    write: bool,
    values: [f32; 4],
) -> (String, Vec<f32>) {
    let shown = shader(&format!(
        "{stage}; input p: f32x4 @position; raw_buffer values @t0 {{ all: [f32] }}
        output color: f32x4 @o0; output z: f32 @{output};
        fn main() {{ color = 1; z = values.all[u32(p.x)]; }}"
    ));
    let mesh = Mesh::covering(unshaded().pixel(&shown).depth(Compare::Less, write));
    let (values, viewport) = (Buffer::new(&values).unwrap(), Viewport::new(0.0, 0.0, 4.0, 1.0));
    let draw = mesh.draw().bind("values", &values).viewport(viewport.depth(0.25, 0.75));
    let frame = Canvas::new(4, 1).depth(0.625, 0).draw(&[draw]);
    (frame.picture(), frame.depths())
}

#[test]
fn a_depth_output_replaces_the_interpolated_depth() {
    let draw = |write| with_depth_output("pixel", "depth", write, [0.375, 0.7, -5.0, f32::NAN]);
    assert_eq!(draw(true), ("1.11".into(), vec![0.375, 0.625, 0.25, 0.25]));
    assert_eq!(draw(false), ("1.11".into(), vec![0.625; 4]));
}

#[test]
fn a_depth_output_holds_for_pixels_that_do_not_write_it() {
    let statements = "if p.x > 1 { z = 0.75; }";
    let pipeline = shaded("input p: f32x4 @position; output z: f32 @depth;", statements);
    let mesh = Mesh::covering(pipeline.depth(Compare::Always, true));
    assert_eq!(Canvas::new(2, 1).depth(1.0, 0).draw(&[mesh.draw()]).depths(), [0.0, 0.75]);
}

#[test]
fn copying_the_position_to_the_depth_changes_nothing() {
    let mut random = Random(8);
    let corners =
        cover(0.0, [0.0; 4]).map(|[[x, y, ..], v]| [[x, y, random.between(0.0, 1.0), 1.0], v]);
    for (samples, site) in [(1, "center"), (4, "sample")] {
        let canvas = Canvas::new(19, 11).samples(samples).depth(1.0, 0);
        let ports = format!("input p: f32x4 @position {site}; output z: f32 @depth;");
        let [copied, fixed] = [shaded(&ports, "z = p.z;"), unshaded()]
            .map(|pipeline| canvas.show(pipeline.depth(Compare::Always, true), &corners).depths());
        assert_eq!(copied, fixed);
        assert_ne!(fixed[0], fixed[1]);
    }
}

#[test]
fn conservative_depth_is_held_to_its_promise() {
    let draw = |output| with_depth_output("pixel", output, true, [0.375, 0.5625, 0.7, f32::NAN]);
    assert_eq!(draw("depth_greater_equal"), ("11.1".into(), vec![0.5, 0.5625, 0.625, 0.5]));
    assert_eq!(draw("depth_less_equal"), ("1111".into(), vec![0.375, 0.5, 0.5, 0.5]));
}

#[test]
fn forced_early_tests_come_before_anything_that_the_shader_does() {
    let ignored = with_depth_output("pixel early_tests", "depth", true, [0.375, 0.7, 0.0, 1.0]);
    assert_eq!(ignored, ("1111".into(), vec![0.5; 4]));
    let shown = shader(
        "pixel early_tests; input p: f32x4 @position; output color: f32x4 @o0;
        output mask: u32 @coverage; fn main() { color = 1; mask = 2; if p.x < 1 { discard; } }",
    );
    let mesh =
        Mesh::covering(unshaded().pixel(&shown).depth(Compare::Less, true).stencil(replacing()));
    let canvas = Canvas::new(2, 1).samples(2).depth(1.0, 0);
    let draws = [mesh.draw().stencil_reference(7), mesh.draw().stencil_reference(8)];
    let frame = canvas.draw(&draws);
    assert_eq!((frame.picture(), frame.depths()), (".. .1".into(), vec![0.5; 4]));
    assert_eq!(frame.stencils(), [7; 4]);
    let counts = canvas.count(&draws);
    assert_eq!([counts.pixel_invocations, counts.samples_passed], [2, 4]);
}

#[test]
fn the_null_shader_tests_and_writes_depth_and_stencil() {
    let canvas = Canvas::new(2, 1).color(Format::Rgba32Float, [3.0; 4]).depth(1.0, 0);
    let mesh = Mesh::covering(unshaded().depth(Compare::Less, true).stencil(replacing()));
    let draws =
        [mesh.draw().scissor([1, 0, 1, 1]).stencil_reference(7), mesh.draw().stencil_reference(8)];
    let frame = canvas.draw(&draws);
    assert_eq!((frame.picture(), frame.depths()), ("33".into(), vec![0.5; 2]));
    assert_eq!(frame.stencils(), [8, 7]);
    let counts = canvas.count(&draws);
    assert_eq!([counts.pixel_invocations, counts.samples_passed], [0, 2]);
}

#[test]
fn only_the_null_shader_without_tests_stops_the_rasterizer() {
    let count = |pipeline| {
        let counts = Canvas::new(2, 1).count(&[Mesh::covering(pipeline).draw()]);
        [counts.input_primitives, counts.clipper_invocations, counts.pixel_invocations]
    };
    assert_eq!(count(unshaded()), [1, 0, 0]);
    assert_eq!(count(unshaded().pixel(&shader("pixel; fn main() {}"))), [1, 1, 2]);
}

#[test]
fn an_invocation_may_loop_as_often_as_the_budget_allows() {
    let twice = "for var i = 0; i < 2; i += 1 { loop { n += 1; if n % 4 == 0 { break; } } }";
    // The outer loop starts three times, and the inner one eight.
    let mesh = Mesh::covering(shaded("", &format!("var n = 0; {twice} color = f32(n);")));
    let outcome = |budget| {
        on_both(|options| {
            let frame = Canvas::new(3, 1).render(options.loop_budget(budget), &[mesh.draw()]);
            frame.map(|frame| frame.picture()).map_err(|error| error.to_string())
        })
    };
    assert_eq!(outcome(11).unwrap(), "888");
    assert!(outcome(5).unwrap_err().contains("`main`"));
}

#[test]
fn a_cropped_pass_leaves_the_rest_of_its_attachments() {
    let mesh = Mesh::covering(flat().depth(Compare::Always, true));
    let draw = |options: RendererBuilder, [width, height]: [u32; 2]| -> Result<_> {
        let color = texture(Format::R32Float, TextureDimension::D2, [3, 3, 1], &[&[7f32; 9]]);
        let depth = Texture::builder(Format::Depth32Float, [70, 2, 1]).build()?;
        let mut pass = Pass::builder()
            .color(ColorAttachment::new(&color).clear([5.0; 4]))
            .depth(DepthAttachment::new(&depth))
            .crop(width, height, 1)
            .build()?;
        pass.draw(mesh.draw().scissor([1, 0, 9, 9]))?;
        options.build()?.run(&pass)?;
        Ok(bytemuck::pod_collect_to_vec::<u8, f32>(&color.read()?))
    };
    let found = on_both(|options| draw(options, [2, 2]).unwrap());
    assert_eq!(found, [5.0, 1.0, 7.0, 5.0, 1.0, 7.0, 7.0, 7.0, 7.0]);
    let error = draw(Renderer::builder(), [3, 3]).unwrap_err().to_string();
    assert!(error.contains("cropped to 3x3") && error.contains("only 70x2"), "{error}");
}
