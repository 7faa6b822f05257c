//! Each test that can take a sample from a primitive is named when it does.

use quadrille::trace::{Primitive, Test};
use quadrille::*;

use super::*;

/// The one primitive of a draw at pixel 1,1, where the depth is 0.25 and the stencil 3.
#[track_caller]
fn only(samples: u32, draw: Draw) -> Primitive {
    let canvas = Canvas::new(4, 4).samples(samples).depth(0.25, 3);
    let [primitive] =
        trace(&canvas, &[draw], [1, 1]).passes.remove(0).primitives.try_into().unwrap();
    primitive
}

fn failures(primitive: &Primitive) -> Vec<(Test, u32)> {
    primitive.rejections.iter().map(|rejection| (rejection.test, rejection.samples)).collect()
}

fn with_distance(kind: &str) -> PipelineBuilder {
    with_vertex_shader(&format!("output d: f32 @{kind}_distance(0);"), "d = -1;")
        .pixel(&pixel("", ""))
}

fn stencil(compare: Compare) -> Stencil {
    let fail = StencilOperation::IncrementClamp;
    Stencil::both(StencilFace { compare, fail, ..StencilFace::default() })
}

#[test]
fn each_test_is_named_and_only_late_ones_let_the_shader_run() {
    let late = shaded("output z: f32 @depth;", "z = 0.75;");
    let cases = [
        (Test::CullDistance, with_distance("cull"), 0.5, false),
        (Test::ClipDistance, with_distance("clip"), 0.5, false),
        (Test::DepthClip, counting(), 1.5, false),
        (Test::DepthClip, counting(), -0.5, false),
        // The triangle is clockwise, which is a back face.
        (Test::Cull, counting().cull(Cull::Back), 0.5, false),
        (Test::SampleMask, counting().sample_mask(0b10), 0.5, false),
        (Test::Discard, shaded("", "discard;"), 0.5, true),
        (Test::CoverageOutput, shaded("output mask: u32 @coverage;", "mask = 2;"), 0.5, true),
        (Test::AlphaToCoverage, shaded("", "color = 0.25;").alpha_to_coverage(true), 0.5, true),
        (Test::Stencil, counting().stencil(stencil(Compare::Equal)), 0.5, false),
        (Test::Depth, counting().depth(Compare::Less, true), 0.5, false),
        (Test::Depth, unshaded().depth(Compare::Less, true), 0.5, false),
        (Test::Depth, late.depth(Compare::Less, true), 0.0, true),
    ];
    for (test, pipeline, depth, is_shaded) in cases {
        let primitive = only(1, Mesh::new(pipeline, &cover(depth, [1.0; 4])).draw());
        assert_eq!(failures(&primitive), [(test, 1)]);
        assert_eq!((primitive.coverage, primitive.drawn), (1, 0), "{test}");
        assert_eq!(primitive.invocations.len(), usize::from(is_shaded), "{test}");
        assert_eq!(primitive.targets[0].before, primitive.targets[0].after, "{test}");
    }
}

#[test]
fn the_viewport_and_the_scissor_are_told_apart() {
    let mesh = Mesh::covering(counting());
    let narrow = mesh.draw().viewport(Viewport::new(0.0, 0.0, 1.0, 4.0));
    assert_eq!(failures(&only(1, narrow)), [(Test::Viewport, 1)]);
    assert_eq!(failures(&only(1, mesh.draw().scissor([2, 0, 2, 4]))), [(Test::Scissor, 1)]);
    let inside = only(1, mesh.draw().scissor([1, 1, 1, 1]));
    assert_eq!((failures(&inside), inside.drawn), (vec![], 1));
}

#[test]
fn depth_and_stencil_say_what_they_compared() {
    let hidden = only(1, Mesh::covering(counting().depth(Compare::Less, true)).draw());
    assert_eq!(hidden.rejections[0].reason, "0.5 fails `less` against 0.25");

    let mesh = Mesh::covering(counting().stencil(stencil(Compare::Greater)));
    let masked = only(1, mesh.draw().stencil_reference(2));
    assert!(masked.rejections[0].reason.starts_with("the reference 2 fails `greater` against 3"));
    assert_eq!(numbers(masked.targets[2].after[0].value), [4.0]);
}

#[test]
fn each_sample_has_its_own_fate() {
    // The standard samples lie at 6, 14, 2 and 10 sixteenths across, so this edge misses the third.
    let corners = Canvas::new(4, 4).through(&[[1.25, -20.0], [30.0, 2.0], [1.25, 20.0]]);
    // Half of four samples are the first two.
    let pipeline = shaded("", "color = 0.5;").alpha_to_coverage(true).sample_mask(0b1110);
    let primitive = only(4, Mesh::new(pipeline, &corners).draw());
    assert_eq!((primitive.coverage, primitive.drawn), (0b1011, 0b0010));
    assert_eq!(failures(&primitive), [(Test::SampleMask, 0b0001), (Test::AlphaToCoverage, 0b1000)]);

    let by_sample = shaded("input n: u32 @sample_index;", "if n == 1 { discard; } color = f32(n);");
    let primitive = only(4, Mesh::new(by_sample, &corners).draw());
    let samples: Vec<_> = primitive.invocations.iter().map(|run| run.sample).collect();
    assert_eq!(samples, [Some(0), Some(1), Some(3)]);
    assert_eq!((failures(&primitive), primitive.drawn), (vec![(Test::Discard, 0b0010)], 0b1001));
}

#[test]
fn only_primitives_at_the_pixel_are_listed_and_they_keep_their_numbers() {
    let canvas = Canvas::new(4, 4);
    let mesh = Mesh::new(
        counting().topology(Topology::PointList),
        &canvas.through(&[[0.5, 1.5], [1.5, 1.5], [1.5, 0.5]]),
    );
    let draws = [mesh.draw().scissor([0; 4]).instances(0..1), mesh.draw().instances(0..2)];
    let pass = &trace(&canvas, &draws, [1, 1]).passes[0];
    let numbers: Vec<_> = pass.primitives.iter().map(|it| (it.draw, it.instance, it.id)).collect();
    assert_eq!(numbers, [(0, 0, 1), (1, 0, 1), (1, 1, 1)]);
}
