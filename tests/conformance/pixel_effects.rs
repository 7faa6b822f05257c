//! Where a pixel shader with effects runs: Direct3D's rules for helpers, discard and depth.

use quadrille::*;

use super::commands::*;
use super::harness::*;

/// Adds 1 to the word of this pixel.
const COUNT: &str = "atomic_add(memory.words[own], 1);";

/// A pipeline whose pixel shader has the number of its pixel, `own`, on a canvas of some width.
fn writing(header: &str, width: u32, declarations: &str, statements: &str) -> PipelineBuilder {
    unshaded().pixel(&shader(&format!(
        "pixel {header}; input p: f32x4 @position; output color: f32x4 @o0; {declarations} {MEMORY}
        fn main() {{ let own = u32(p.y) * {width} + u32(p.x); color = 1; {statements} }}"
    )))
}

/// Draws meshes over zeros, with a word for each pixel.
#[track_caller]
fn observe(canvas: &Canvas, meshes: &[&Mesh]) -> (Frame, Vec<u32>) {
    let memory = zeros((canvas.size[0] * canvas.size[1]) as usize);
    let draws: Vec<_> = meshes.iter().map(|mesh| mesh.draw().bind("memory", &memory)).collect();
    canvas.observe(&draws, &memory)
}

#[test]
fn helpers_feed_derivatives_but_write_nothing() {
    let canvas = Canvas::new(4, 4);
    // It covers the centres with x + y < 4.
    let corners = canvas.through(&[[0.0, 0.0], [3.5, 0.0], [0.0, 3.5]]);
    let slope = "u32(ddx_fine(p.x * 3) + ddy_fine(p.y * 4))";
    for write in [
        format!("memory.words[own] = {slope};"),
        format!("atomic_add(memory.words[own], {slope});"),
    ] {
        let (_, found) = observe(&canvas, &[&Mesh::new(writing("", 4, "", &write), &corners)]);
        assert_eq!(found, [7, 7, 7, 0, 7, 7, 0, 0, 7, 0, 0, 0, 0, 0, 0, 0]);
    }
}

#[test]
fn helpers_store_no_texel_and_their_atomics_give_zero() {
    let statements = "store(marks, u32x2(p.xy), u32x4(5));
        color = ddx_fine(f32(atomic_add(memory.words[own], 1)));";
    let mesh = Mesh::covering(writing("", 2, "texture_2d marks: u32 @u2;", statements));
    for options in settings() {
        let marks = Texture::new(Format::R32Uint, 2, 2).unwrap();
        let memory = Buffer::shared_from(&[3u32, 9, 9, 9]).unwrap();
        let draw = mesh.draw().bind("memory", &memory).bind("marks", &marks).scissor([0, 0, 1, 1]);
        assert_eq!(Canvas::new(2, 2).render(options, &[draw]).unwrap().reds()[0], 0.0 - 3.0);
        assert_eq!(texels::<u32>(&marks), [5, 0, 0, 0]);
        assert_eq!(words(&memory), [4, 9, 9, 9]);
    }
}

#[test]
fn a_discard_keeps_earlier_writes_and_stops_later_ones() {
    let statements = "memory.words[own] = 1; if own == 1 { discard; }
        atomic_add(memory.words[own], 10); if own >= 2 { discard; }
        memory.words[own] += 100;";
    let mesh = Mesh::covering(writing("", 4, "", statements));
    let (frame, found) = observe(&Canvas::new(4, 1), &[&mesh]);
    assert_eq!((frame.picture().as_str(), found), ("1...", vec![111, 1, 11, 11]));
}

#[test]
fn a_discard_in_a_loop_or_a_call_stops_the_writes_too() {
    let statements = format!("for var n = 0u; n < 3; n += 1 {{ leave(n == own); {COUNT} }}");
    let leave = "fn leave(is_due: bool) { if is_due { discard; } }";
    let mesh = Mesh::covering(writing("", 4, leave, &statements));
    let (frame, found) = observe(&Canvas::new(4, 1), &[&mesh]);
    assert_eq!((frame.picture().as_str(), found), ("...1", vec![0, 1, 2, 3]));
}

#[test]
fn a_pixel_knows_when_it_has_become_a_helper() {
    let statements = "let before = f32(helper); if own == 1 { discard; }
        color = f32x4(ddx_fine(before), ddx_fine(f32(helper)), ddy_fine(before), before);";
    let mesh = Mesh::covering(writing("", 2, "input helper: bool @is_helper;", statements));
    let frame =
        Canvas::new(2, 2).draw(&[mesh.draw().scissor([0, 0, 2, 1]).bind("memory", Resource::None)]);
    assert_eq!(frame.colors()[0], [0.0, 1.0, 1.0, 0.0]);
}

#[test]
fn pixels_that_fail_the_late_tests_have_still_run() {
    let never = Stencil::both(StencilFace { compare: Compare::Never, ..StencilFace::default() });
    // Whole tiles are hidden, as well as single pixels.
    let canvas = Canvas::new(70, 66).depth(0.25, 0);
    let counting = || writing("", 70, "", COUNT);
    for pipeline in [
        counting().depth(Compare::Less, true),
        counting().depth(Compare::Never, false),
        counting().stencil(never),
        counting().write_mask(ColorWrites::NONE),
    ] {
        let (frame, found) = observe(&canvas, &[&Mesh::covering(pipeline)]);
        assert!(found.iter().all(|&runs| runs == 1));
        assert!(frame.reds().iter().all(|&red| red == 0.0));
        assert!(frame.depths().iter().all(|&depth| depth == 0.25));
    }
}

#[test]
fn forced_early_tests_keep_hidden_pixels_from_running() {
    let canvas = Canvas::new(4, 1).depth(1.0, 0);
    let near = Mesh::new(unshaded().depth(Compare::Less, true), &cover(0.25, [0.0; 4]));
    let statements = format!("{COUNT} if own == 3 {{ discard; }}");
    let memory = zeros(4);
    for (header, runs, last_depth) in [("early_tests", [0, 1, 1, 1], 0.5), ("", [1; 4], 1.0)] {
        let far = Mesh::covering(writing(header, 4, "", &statements).depth(Compare::Less, true));
        let draws = [near.draw().scissor([0, 0, 1, 1]), far.draw().bind("memory", &memory)];
        let (frame, found) = canvas.observe(&draws, &memory);
        assert_eq!((frame.picture().as_str(), found), (".11.", runs.into()));
        assert_eq!(frame.depths(), [0.25, 0.5, 0.5, last_depth]);
    }
}

#[test]
fn opaque_triangles_do_not_keep_those_behind_them_from_running() {
    let canvas = Canvas::new(70, 66).depth(1.0, 0);
    let layers = [0.75, 0.5, 0.625, 0.25].map(|depth| cover(depth, [1.0; 4])).concat();
    let lid = Mesh::new(flat().depth(Compare::Less, true), &cover(0.0, [2.0; 4]));
    // With early tests, each triangle is judged by the depth at its own time.
    for (header, expected) in [("", 4), ("early_tests", 3)] {
        let mesh = Mesh::new(writing(header, 70, "", COUNT).depth(Compare::Less, true), &layers);
        let (frame, found) = observe(&canvas, &[&mesh, &lid]);
        assert!(found.iter().all(|&runs| runs == expected), "{header}");
        assert!(frame.reds().iter().all(|&red| red == 2.0));
    }
    let untested = Mesh::new(writing("", 70, "", COUNT), &layers);
    assert!(observe(&canvas, &[&untested]).1.iter().all(|&runs| runs == 4));
}

#[test]
fn a_multisampled_pixel_runs_once_or_once_for_each_covered_sample() {
    let canvas = Canvas::new(4, 1).samples(4);
    // Of the middle pixel it covers samples 1 and 3, which lie right of the centre.
    let corners = canvas.through(&[[1.5, -20.0], [30.0, 0.5], [1.5, 20.0]]);
    let runs = |pipeline| observe(&canvas, &[&Mesh::new(pipeline, &corners)]).1;
    let by_pixel = || writing("", 4, "", COUNT);
    let by_sample = || {
        let digits = "atomic_add(memory.words[own], 1u << (4 * index));";
        writing("", 4, "input index: u32 @sample_index;", digits)
    };
    assert_eq!(runs(by_pixel()), [0, 1, 1, 1]);
    assert_eq!(runs(by_pixel().sample_mask(0b0101)), [0, 0, 1, 1]);
    assert_eq!(runs(by_sample()), [0, 0x1010, 0x1111, 0x1111]);
    assert_eq!(runs(by_sample().sample_mask(0b0011)), [0, 0x10, 0x11, 0x11]);
}

#[test]
fn outputs_that_remove_samples_do_not_undo_effects() {
    let canvas = Canvas::new(2, 1).samples(4);
    for pipeline in [
        writing("", 2, "output kept: u32 @coverage;", &format!("kept = 0; {COUNT}")),
        writing("", 2, "", &format!("color = 0; {COUNT}")).alpha_to_coverage(true),
    ] {
        assert_eq!(observe(&canvas, &[&Mesh::covering(pipeline)]).1, [1, 1]);
    }
}

#[test]
fn a_pass_needs_no_attachment() {
    let pixel = shader(&format!(
        "pixel; input p: f32x4 @position; input index: u32 @sample_index; {MEMORY}
        fn main() {{ atomic_add(memory.words[u32(p.y) * 67 + u32(p.x)], index + 1); }}"
    ));
    let mesh = Mesh::covering(unshaded().pixel(&pixel));
    for renderer in renderers() {
        for (samples, sum) in [(1, 1), (4, 10)] {
            let memory = zeros(67 * 4);
            let mut pass = Pass::builder().size(67, 3, samples).build().unwrap();
            pass.draw(mesh.draw().bind("memory", &memory)).unwrap();
            renderer.run(&pass).unwrap();
            assert_eq!(words(&memory), [vec![sum; 67 * 3], vec![0; 67]].concat());
        }
    }
}

#[test]
fn a_mesh_of_small_triangles_runs_each_pixel_once() {
    let canvas = Canvas::new(72, 9);
    let mut corners = Vec::new();
    for cell in 0..24 * 3 {
        let [x, y] = [cell % 24, cell / 24].map(|number| number as f32 * 3.0);
        let square = [[0, 0], [3, 0], [0, 3], [3, 0], [3, 3], [0, 3]];
        corners.extend(square.map(|[dx, dy]| [x + dx as f32, y + dy as f32]));
    }
    let mesh = Mesh::new(writing("", 72, "", COUNT), &canvas.through(&corners));
    assert_eq!(observe(&canvas, &[&mesh]).1, [1; 72 * 9]);

    // Nor does drawing the bins early, or counting, run any twice.
    let memory = zeros(72 * 9);
    let query = Query::default();
    let draw = mesh.draw().bind("memory", &memory).query(&query);
    canvas.render(Renderer::builder().bin_budget(1000), &[draw]).unwrap();
    assert_eq!(words(&memory), [1; 72 * 9]);
    assert_eq!(query.get().samples_passed, 72 * 9);
}

#[test]
fn each_draw_of_a_pass_sees_what_the_earlier_ones_wrote() {
    // Each pixel reads the word of the opposite one, which lies in another tile.
    let canvas = Canvas { resolves: true, ..Canvas::new(130, 2).samples(4).depth(1.0, 0) };
    let read = writing("", 130, "", "color = f32(memory.words[259 - own]);");
    let read = Mesh::covering(read.blend(Blend::ADDITIVE));
    let write = writing("", 130, "", "memory.words[own] += own; color = 0.5;");
    let write = Mesh::covering(write.blend(Blend::ADDITIVE).depth(Compare::Less, true));
    let (frame, found) = observe(&canvas, &[&read, &write, &read, &write, &read]);
    assert_eq!(found, (0..260).map(|own| 2 * own).collect::<Vec<_>>());
    // The second `write` is hidden by the first, and the target is cleared only once.
    let expected: Vec<_> = (0..260).map(|own| 0.5 + 3.0 * (259 - own) as f32).collect();
    assert_eq!(frame.reds(), expected);
}

#[test]
fn clipped_triangles_lines_and_points_run_each_of_their_pixels_once() {
    let canvas = Canvas::new(4, 2);
    let runs = |topology, corners: &[Vertex]| {
        let mesh = Mesh::new(writing("", 4, "", COUNT).topology(topology), corners);
        observe(&canvas, &[&mesh]).1
    };
    // The depth is the clip-space x, so the near plane cuts off the left half.
    let slanted = cover(0.0, [0.0; 4]).map(|[[x, y, _, w], value]| [[x, y, x, w], value]);
    assert_eq!(runs(Topology::TriangleList, &slanted), [0, 0, 1, 1, 0, 0, 1, 1]);
    let places = canvas.through(&[[0.5, 0.5], [3.5, 0.5], [3.5, 0.5], [1.5, 1.5]]);
    assert_eq!(runs(Topology::LineList, &places[..2]), [1, 1, 1, 0, 0, 0, 0, 0]);
    assert_eq!(runs(Topology::PointList, &places), [1, 0, 0, 2, 0, 1, 0, 0]);
}

#[test]
fn a_pixel_reads_its_own_write_through_another_binding() {
    let statements =
        "let before = same.all[0]; memory.words[0] = 5; color = f32(same.all[0] * 10 + before);";
    let mesh = Mesh::covering(writing("", 1, "raw_buffer same @t0 { all: [u32] }", statements));
    let [memory, other] = [zeros(1), zeros(1)];
    // One pipeline serves both where the two are apart and where they are one.
    for (same, red) in [(&other, 0.0), (&memory, 50.0)] {
        let draw = mesh.draw().bind("memory", &memory).bind("same", same);
        assert_eq!(Canvas::new(1, 1).observe(&[draw], &memory).0.reds(), [red]);
    }
}

#[test]
fn attachments_that_are_not_stored_last_until_the_end_of_the_pass() {
    let near = Mesh::new(flat().depth(Compare::Less, true), &cover(0.25, [2.0; 4]));
    let far = Mesh::covering(writing("", 2, "", COUNT).depth(Compare::Less, true));
    for renderer in renderers() {
        let samples = |format| Texture::builder(format, [2, 1, 1]).samples(4).build().unwrap();
        let shown = Texture::new(Format::R32Float, 2, 1).unwrap();
        let color = ColorAttachment::new(&samples(Format::R32Float)).store(false).resolve(&shown);
        let depth = DepthAttachment::new(&samples(Format::Depth16Unorm)).clear(1.0).store(false);
        let mut pass = Pass::builder().color(color).depth(depth).build().unwrap();
        pass.draw(near.draw().scissor([0, 0, 1, 1])).unwrap();
        pass.draw(far.draw().bind("memory", &zeros(2))).unwrap();
        renderer.run(&pass).unwrap();
        assert_eq!(texels::<f32>(&shown), [2.0, 1.0]);
    }
}
