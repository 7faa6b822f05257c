//! Heat maps of shapes whose counts follow from the rasterizer's rules.

use quadrille::trace::{Heat, HeatMap};
use quadrille::*;

use super::*;

#[track_caller]
fn measure(canvas: &Canvas, draws: &[Draw], heat: Heat) -> HeatMap {
    on_both(|renderer| renderer.build().unwrap().heat_map(&record(canvas, draws), heat).unwrap())
}

#[test]
fn overdraw_counts_what_passes_every_test_at_its_time() {
    let canvas = Canvas::new(4, 1).depth(1.0, 0);
    let at = |depth, pipeline: PipelineBuilder| {
        Mesh::new(pipeline.depth(Compare::Less, true), &cover(depth, [1.0; 4]))
    };
    let holed = shaded("input p: f32x4 @position;", "if p.x < 2.0 { discard; }");
    let meshes = [at(0.8, flat()), at(0.4, holed), at(0.6, unshaded()), at(0.2, flat())];
    let [far, holed, middle, near] = meshes.each_ref().map(Mesh::draw);
    let draws = [far.scissor([1, 0, 3, 1]), holed, middle, near.scissor([3, 0, 1, 1])];
    let map = measure(&canvas, &draws, Heat::Overdraw);
    assert_eq!(map.values(), [1.0, 2.0, 2.0, 3.0]);
    let colors = [[30, 50, 140, 255], [20, 150, 160, 255], [20, 150, 160, 255], [90, 200, 70, 255]];
    assert_eq!(map.to_texture().unwrap().read().unwrap(), colors.concat());
}

#[test]
fn a_draw_that_can_change_nothing_does_not_count() {
    let map = measure(&Canvas::new(1, 1), &[Mesh::covering(unshaded()).draw()], Heat::Overdraw);
    assert_eq!(map.values(), [0.0]);
}

#[test]
fn a_primitive_counts_once_however_many_samples_it_covers() {
    let canvas = Canvas::new(3, 1).samples(4);
    let mesh = Mesh::new(flat(), &canvas.through(&[[1.5, -20.0], [30.0, 0.5], [1.5, 20.0]]));
    assert_eq!(measure(&canvas, &[mesh.draw()], Heat::Overdraw).values(), [0.0, 1.0, 1.0]);
    let faint = Mesh::covering(shaded("", "color = 0.5;").alpha_to_coverage(true));
    assert_eq!(measure(&canvas, &[faint.draw()], Heat::Overdraw).values(), [0.5; 3]);
}

#[test]
fn the_pixels_of_a_quad_share_its_four_runs() {
    // It covers the centres with x + y < 5.
    let canvas = Canvas::new(6, 4);
    let mesh = Mesh::new(flat(), &canvas.through(&[[0.0, 0.0], [5.5, 0.0], [0.0, 5.5]]));
    #[rustfmt::skip]
    let expected = [
        1.0, 1.0, 1.0, 1.0, 4.0, 0.0,
        1.0, 1.0, 1.0, 1.0, 0.0, 0.0,
        1.0, 1.0, 4.0, 0.0, 0.0, 0.0,
        1.0, 1.0, 0.0, 0.0, 0.0, 0.0,
    ];
    assert_eq!(measure(&canvas, &[mesh.draw()], Heat::Quads).values(), expected);

    let (canvas, third) = (Canvas::new(2, 2), 4.0 / 3.0);
    let mesh = Mesh::new(flat(), &canvas.through(&[[0.0, 0.0], [2.5, 0.0], [0.0, 2.5]]));
    assert_eq!(measure(&canvas, &[mesh.draw()], Heat::Quads).values(), [third, third, third, 0.0]);
    let column = mesh.draw().scissor([0, 0, 1, 2]);
    assert_eq!(measure(&canvas, &[column], Heat::Quads).values(), [2.0, 0.0, 2.0, 0.0]);
}

#[test]
fn nans_and_infinities_are_graded_and_hidden_by_opaque_draws() {
    let canvas = Canvas::new(5, 1).color(Format::Rgba8Unorm, [0.0; 4]);
    let mesh = Mesh::covering(shaded(
        "input p: f32x4 @position;",
        "let x = floor(p.x);
        if x == 1.0 { color.y = 1.0 / (x - 1.0); }
        if x == 2.0 { color.z = saturate(sqrt(-x)); }
        if x >= 3.0 { color.w = sqrt(-x); }",
    ));
    let [opaque, blended] = [flat(), counting()].map(Mesh::covering);
    let draws = [mesh.draw(), blended.draw(), opaque.draw().scissor([4, 0, 1, 1])];
    assert_eq!(measure(&canvas, &draws, Heat::Nan).values(), [0.0, 1.0, 2.0, 3.0, 0.0]);
    let has_nan = [0, 1, 2, 3].map(|x| trace(&canvas, &draws, [x, 0]).first_nan.is_some());
    assert_eq!(has_nan, [false, false, true, true]);
}

#[test]
fn a_scene_s_map_adds_up_to_its_occlusion_count() {
    let text =
        crate::scenes::small_text("foliage").replace("{ pipeline", "{ query = \"all\", pipeline");
    let scene = Scene::parse("foliage", &text, crate::scenes::FOLDER).unwrap();
    let map = scene.heat_map(&Renderer::new(), scene.output().unwrap(), Heat::Overdraw).unwrap();
    let passed = scene.queries().next().unwrap().1.get().samples_passed;
    assert!(passed > 1000);
    assert_eq!(map.values().iter().map(|&count| count as u64).sum::<u64>(), passed);
}
