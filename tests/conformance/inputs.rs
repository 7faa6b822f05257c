//! What a pixel shader reads: its registers, its position, and its neighbours in the quad.

use quadrille::*;

use super::harness::*;

/// A pipeline that hands `count` registers to a pixel shader, which adds them up.
fn many_inputs(model: &str, count: u32, with_geometry: bool) -> Result<Pipeline> {
    let each = |line: &dyn Fn(u32) -> String| (0..count).map(line).collect::<String>();
    let outputs = each(&|n| format!("output o{n}: f32x4 @o{n};"));
    let stores = each(&|n| format!("o{n} = f32x4(1, 2, 3, {n});"));
    let shown = Shader::from_qir(&format!(
        "qir 1\nstage pixel model {model}; output color: f32x4 @o0; {} fn main() {{ color = 0{}; }}",
        each(&|n| format!("input i{n}: f32x4 @v{n};")),
        each(&|n| format!(" + i{n}")),
    ))?;
    if !with_geometry {
        return with_vertex_shader(&outputs, &stores).pixel(&shown).build();
    }
    let geometry = shader(&format!(
        "geometry triangle -> triangle_strip max_vertices 3;
        input place: f32x4 @position; output position: f32x4 @position; {outputs}
        fn main() {{ for var n = 0; n < 3; n += 1 {{ position = place[n]; {stores} emit; }} }}"
    ));
    unshaded().geometry(&geometry).pixel(&shown).build()
}

#[test]
fn each_model_has_its_number_of_inputs() {
    let vertices = Buffer::new(&cover(0.5, [0.0; 4])).unwrap();
    for (model, with_geometry, limit) in
        [("4.0", false, 16), ("4.0", true, 32), ("4.1", false, 32), ("5.0", false, 32)]
    {
        let pipeline = many_inputs(model, limit, with_geometry).unwrap();
        let frame = Canvas::new(1, 1).draw(&[Draw::new(&pipeline, 0..3).vertices(&vertices)]);
        let n = limit as f32;
        assert_eq!(frame.colors(), [[n, 2.0 * n, 3.0 * n, n * (n - 1.0) / 2.0]]);
        let refusal = many_inputs(model, limit + 1, with_geometry).unwrap_err().to_string();
        assert!(refusal.contains(&format!(" {limit} ")), "{refusal}");
    }
}

#[test]
fn the_position_has_pixel_centres_viewport_depth_and_clip_space_w() {
    let corners = cover(0.5, [0.0; 4]).map(|[position, value]| [position.map(|n| n * 4.0), value]);
    let mesh = Mesh::new(shaded("input p: f32x4 @position;", "color = p;"), &corners);
    let viewport = Viewport::new(0.0, 0.0, 2.0, 2.0).depth(0.5, 1.0);
    let expected = [[0.5, 0.5], [1.5, 0.5], [0.5, 1.5], [1.5, 1.5]].map(|[x, y]| [x, y, 0.75, 4.0]);
    assert_eq!(Canvas::new(2, 2).draw(&[mesh.draw().viewport(viewport)]).colors(), expected);
}

#[test]
fn a_constant_input_keeps_its_bits_though_the_leading_vertex_is_clipped_away() {
    let bits = [0x7fa0_0001, 0x0000_0001, 0x8000_0000, 0xffff_ffff];
    let mut corners = cover(0.5, [1.0; 4]);
    corners[0] = [[-1.0, 1.0, -0.1, 1.0], bits.map(f32::from_bits)];
    let shown = shader(
        "pixel; input v: f32x4 @v0 constant; output color: u32x4 @o0;
        fn main() { color = as_u32(v); }",
    );
    let canvas = Canvas::new(4, 4).color(Format::Rgba32Uint, [0.0; 4]);
    let texels = canvas.show(unshaded().pixel(&shown), &corners).texels::<[u32; 4]>(0);
    assert_eq!([texels[0], texels[15]], [[0; 4], bits]);
}

/// The derivatives of x times y, which are y and x.
const DERIVATIVES: &str = "let v = p.x * p.y;
    color = f32x4(ddx_coarse(v), ddy_coarse(v), ddx_fine(v), ddy_fine(v));";

#[test]
fn derivatives_are_differences_within_even_quads() {
    let mesh = Mesh::covering(shaded("input p: f32x4 @position;", DERIVATIVES));
    let frame = Canvas::new(6, 4).draw(&[mesh.draw().scissor([1, 1, 9, 9])]);
    for (x, y) in (1..6).flat_map(|x| (1..4).map(move |y| (x, y))) {
        let expected = [y & !1, x & !1, y, x].map(|pixel| pixel as f32 + 0.5);
        assert_eq!(frame.colors()[y * 6 + x], expected);
    }
}

#[test]
fn derivatives_hold_beside_uncovered_discarded_and_hidden_pixels() {
    let canvas = Canvas::new(2, 2).depth(1.0, 0);
    let derive =
        |first: &str| shaded("input p: f32x4 @position;", &format!("{first} {DERIVATIVES}"));
    let last_alone = [[0.0; 4], [0.0; 4], [0.0; 4], [0.5, 0.5, 1.5, 1.5]];
    let corner = canvas.through(&[[1.0, 1.0], [3.0, 1.0], [1.0, 3.0]]);
    assert_eq!(canvas.show(derive(""), &corner).colors(), last_alone);
    let discarding = derive("if p.x + p.y < 3 { discard; }");
    assert_eq!(canvas.draw(&[Mesh::covering(discarding).draw()]).colors(), last_alone);
    let screen = canvas.through(&[[0.0, 0.0], [2.5, 0.0], [0.0, 2.5]]);
    let screen = Mesh::new(unshaded().depth(Compare::Always, true), &screen);
    let behind = Mesh::covering(derive("").depth(Compare::Less, false));
    assert_eq!(canvas.draw(&[screen.draw(), behind.draw()]).colors(), last_alone);
}

#[test]
fn pull_model_evaluation_reaches_any_point_of_the_pixel() {
    // The value is the distance from the pixel's centre, in sixteenths.
    let canvas = Canvas::new(1, 1).samples(4);
    let places = [[0.5, -4.0], [4.5, 0.0], [0.5, 4.0]];
    let value = |[x, y]: [f32; 2]| [x * 16.0 - 8.0, y * 16.0 - 8.0, 0.0, 0.0];
    let corners = places.map(|place| [canvas.at(place, 0.0)[0], value(place)]);
    for (mode, expression, expected) in [
        ("", "evaluate_centroid(v)", [6.0, -2.0]),
        ("centroid", "evaluate_sample(v, 2)", [-6.0, 2.0]),
        ("noperspective", "evaluate_sample(v, 4)", [0.0, 0.0]),
        ("", "evaluate_offset(v, i32x2(-8, 7))", [-8.0, 7.0]),
        ("noperspective", "evaluate_offset(v, i32x2(9, 19))", [-7.0, 3.0]),
        ("constant", "evaluate_offset(v, i32x2(1, 1))", [0.0, -72.0]),
    ] {
        let pipeline =
            shaded(&format!("input v: f32x4 @v0 {mode};"), &format!("color = {expression};"));
        assert_eq!(canvas.show(pipeline, &corners).colors()[1][..2], expected, "{expression}");
    }
}

#[test]
fn an_input_that_nothing_feeds_is_refused_or_else_zero() {
    let pipeline = shaded("input stray: f32 @v9;", "color = f32x4(stray + 3.0);");
    let error = pipeline.clone().build().unwrap_err().to_string();
    assert!(error.contains("reads `stray`"), "{error}");
    let mesh = Mesh::covering(pipeline.allow_unmatched_inputs(true));
    assert_eq!(Canvas::new(1, 1).draw(&[mesh.draw()]).reds(), [3.0]);
}
