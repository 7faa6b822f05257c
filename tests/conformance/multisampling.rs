//! Samples: their positions, their masks, shading for each, and the resolve.

use quadrille::*;

use super::harness::*;

/// A triangle that covers one pixel from `left` sixteenths on, with that distance as its value.
fn right_of(left: f32) -> [Vertex; 3] {
    let (canvas, x) = (Canvas::new(1, 1), left / 16.0);
    [[x, -4.0], [x + 4.0, 0.0], [x, 4.0]].map(|[x, y]| canvas.at([x, y], x * 16.0))
}

#[test]
fn samples_lie_at_the_standard_positions() {
    let shown = || {
        shaded(
            "input p: f32x4 @position sample; input index: u32 @sample_index;",
            "color = f32x4(p.xy - 0.5, sample_position(index)) * f32(sample_count());",
        )
    };
    for pattern in PATTERNS {
        let (count, canvas) =
            (pattern.len() as f32, Canvas::new(1, 1).samples(pattern.len() as u32));
        let scaled =
            pattern.iter().map(|&[x, y]| [x, y, x, y].map(|n| f32::from(n) / 16.0 * count));
        assert_eq!(
            canvas.show(shown(), &cover(0.5, [0.0; 4])).colors(),
            scaled.collect::<Vec<_>>()
        );
        for left in 0..16 {
            let covered: Vec<_> = pattern.iter().map(|&[x, _]| f32::from(x + 8 >= left)).collect();
            assert_eq!(canvas.show(counting(), &right_of(left.into())).reds(), covered);
        }
    }
}

#[test]
fn one_invocation_colours_the_samples_that_pass_their_own_tests() {
    // The depth is the distance from the left edge, so two of the four samples pass.
    let mut corners = cover(0.0, [0.0; 4]);
    corners[1][0][2] = 2.0;
    let shown = shaded("input p: f32x4 @position;", "color = p.z;").depth_clip(false);
    let (mesh, canvas) = (Mesh::new(shown.depth(Compare::Less, true), &corners), Canvas::new(1, 1));
    let canvas = canvas.samples(4).depth(0.5, 0);
    let frame = canvas.draw(&[mesh.draw()]);
    assert_eq!([frame.reds(), frame.depths()], [[0.5, 0.0, 0.5, 0.0], [0.375, 0.5, 0.125, 0.5]]);
    let counts = canvas.count(&[mesh.draw()]);
    assert_eq!([counts.pixel_invocations, counts.samples_passed], [1, 2]);
}

#[test]
fn a_sample_input_runs_the_shader_for_each_sample() {
    let pipeline = with_vertex_shader(
        "output a: f32 @o0; output b: f32 @o1; output c: f32 @o2;",
        "a = value.x; b = value.x; c = value.x;",
    );
    let shown = pixel(
        "input a: f32 @v0 sample; input b: f32 @v1; input c: f32 @v2 noperspective centroid;
        input mask: u32 @coverage;",
        "color = f32x4(a, b * ddx_fine(a), c, f32(mask));",
    );
    let mesh = Mesh::new(pipeline.pixel(&shown).sample_mask(0b1110), &right_of(4.0));
    let canvas = Canvas::new(1, 1).samples(4);
    // The other inputs, the derivative and the coverage are still the whole pixel's.
    let at = |x: f32| [x, 8.0 * 16.0, 14.0, 0b1010 as f32];
    assert_eq!(canvas.draw(&[mesh.draw()]).colors(), [[0.0; 4], at(14.0), [0.0; 4], at(10.0)]);
    assert_eq!(canvas.count(&[mesh.draw()]).pixel_invocations, 2);
}

#[test]
fn the_centroid_is_the_centre_or_else_the_first_covered_sample() {
    // The four samples are 6, 14, 2 and 10 sixteenths from the left.
    for (left, mask, expected) in [
        (0.0, 0b1111, 8.0),
        (0.0, 0b1000, 8.0),
        (4.0, 0b1111, 6.0),
        (8.0, 0b1111, 14.0),
        (4.0, 0b1100, 10.0),
    ] {
        let pipeline = shaded("input v: f32x4 @v0 centroid;", "color = v;").sample_mask(mask);
        let frame = Canvas::new(1, 1).samples(4).show(pipeline, &right_of(left));
        assert_eq!(frame.reds()[3], expected, "from {left} with mask {mask:b}");
    }
}

#[test]
fn a_helper_takes_its_centroid_from_the_sample_mask_and_has_no_coverage() {
    for (mask, expected) in [(0b1111, 1.0), (0b1110, 1.0 + 6.0 / 16.0)] {
        let pipeline = shaded(
            "input p: f32x4 @position centroid; input mask: u32 @coverage;",
            "color = f32x4(ddx_fine(p.x), ddx_fine(f32(mask)), 0, 0);",
        );
        let frame = Canvas::new(1, 1).samples(4).show(pipeline.sample_mask(mask), &right_of(0.0));
        assert_eq!(frame.colors()[3], [expected, -(mask as f32), 0.0, 0.0]);
    }
}

#[test]
fn centroid_values_stay_within_the_triangle() {
    let mut random = Random(9);
    let mut corner = |number: usize| {
        let ([x, y], w) = (random.array(-1.0, 1.0), random.between(0.5, 4.0));
        [[x * w, y * w, 0.0, w], [0, 1, 2, 3].map(|slot| f32::from(number % 3 == slot))]
    };
    let vertices: Vec<Vertex> = (0..300).map(&mut corner).collect();
    let lowest = BlendComponent { operation: BlendOperation::Min, ..BlendComponent::default() };
    // Each component is one vertex's weight, so the least of them is below 0 only outside.
    let least_weight = |samples, mode: &str| {
        let pipeline = shaded(&format!("input v: f32x4 @v0 {mode};"), "color = v;");
        let canvas = Canvas::new(32, 32).samples(samples);
        let frame = canvas.show(pipeline.blend(Blend::both(lowest)), &vertices);
        frame.texels(0).into_iter().fold(0.0, f32::min)
    };
    for samples in [2, 4, 8, 16] {
        assert!(least_weight(samples, "centroid") > -1e-4);
        assert!(least_weight(samples, "noperspective centroid") > -1e-4);
        assert!(least_weight(samples, "center") < -0.1);
    }
}

#[test]
fn the_sample_mask_and_the_coverage_output_only_remove_samples() {
    let picture = |samples, declarations: &str, mask| {
        let declarations =
            format!("input seen: u32 @coverage; output kept: u32 @coverage; {declarations}");
        let pipeline = shaded(&declarations, "color = f32(seen & 7); kept = 0xfffffffd;");
        Canvas::new(1, 1)
            .samples(samples)
            .show(pipeline.sample_mask(mask), &right_of(4.0))
            .picture()
    };
    assert_eq!(picture(4, "", !0), "3 . . 3");
    assert_eq!(picture(4, "", 0b1110), ". . . 2");
    assert_eq!(picture(4, "input index: u32 @sample_index;", !0), "3 . . 3");
    assert_eq!(picture(1, "", 1), "1");
    assert_eq!(picture(1, "", !1), ".");
}

#[test]
fn alpha_to_coverage_keeps_a_share_of_the_samples() {
    let canvas = Canvas::new(1, 1).samples(4).depth(1.0, 0);
    let kept = |pipeline: PipelineBuilder, alpha| {
        let pipeline = pipeline.alpha_to_coverage(true).depth(Compare::Always, true);
        let frame = canvas.show(pipeline, &cover(0.5, [1.0, 0.0, 0.0, alpha]));
        assert_eq!(
            frame.depths(),
            frame.reds().iter().map(|red| 1.0 - red / 2.0).collect::<Vec<_>>()
        );
        frame.colors().iter().filter(|color| color[0] == 1.0 && color[3] == alpha).count()
    };
    for (alpha, count) in [(-1.0, 0), (0.0, 0), (0.25, 1), (0.5, 2), (0.75, 3), (1.0, 4), (7.0, 4)]
    {
        assert_eq!(kept(flat(), alpha), count);
    }
    let frame = canvas.show(flat().alpha_to_coverage(true), &cover(0.5, [1.0, 0.0, 0.0, f32::NAN]));
    assert_eq!(frame.picture(), ". . . .");
    // A coverage output switches it off.
    let masking = shaded("input v: f32x4 @v0; output mask: u32 @coverage;", "color = v; mask = 7;");
    assert_eq!(kept(masking, 0.0), 3);
}

#[test]
fn a_resolve_is_the_mean_in_linear_light() {
    let resolved = |format, samples| {
        let canvas = Canvas { resolves: true, ..Canvas::new(1, 1).samples(samples) };
        canvas.color(format, [0.0; 4]).show(counting(), &right_of(12.0))
    };
    for samples in [4, 8, 16] {
        assert_eq!(resolved(Format::Rgba32Float, samples).colors(), [[0.25; 4]]);
        assert_eq!(resolved(Format::Rgba8Unorm, samples).texels::<u8>(0), [64; 4]);
        let quarter = (linear_to_srgb(0.25) * 255.0).round() as u8;
        let srgb = resolved(Format::Rgba8UnormSrgb, samples).texels::<u8>(0);
        assert_eq!(srgb, [quarter, quarter, quarter, 64]);
    }
}
