//! Effects of vertex and geometry shaders, and the order that `docs/effects.md` promises.

use quadrille::*;

use super::commands::*;
use super::harness::*;

/// A pipeline whose vertex shader covers the viewport with each three vertices.
fn vertex_stage(statements: &str) -> PipelineBuilder {
    Pipeline::builder(&shader(&format!(
        "vertex; input id: u32 @vertex_id; input instance: u32 @instance_id;
        output position: f32x4 @position; {MEMORY}
        fn main() {{
            position = f32x4(f32(id % 3 == 1) * 4 - 1, 1 - f32(id % 3 == 2) * 4, 0, 1); {statements}
        }}"
    )))
}

#[test]
fn a_vertex_with_effects_runs_for_each_whole_primitive() {
    let counting = || vertex_stage("atomic_add(memory.words[id], 1);");
    let memory = zeros(6);
    let runs = |pipeline: PipelineBuilder, indices: &[u16]| {
        let pipeline = pipeline.build().unwrap();
        let buffer = Buffer::new(indices).unwrap();
        let draw = Draw::new(&pipeline, 0..indices.len() as u32).bind("memory", &memory);
        Canvas::new(2, 2).observe(&[draw.indices(&buffer, IndexFormat::Uint16)], &memory).1
    };
    assert_eq!(runs(counting(), &[0, 1, 2, 2, 1, 3, 4, 5]), [1, 2, 2, 1, 0, 0]);
    let strip = counting().topology(Topology::TriangleStrip);
    assert_eq!(runs(strip, &[0, 1, 2, 3, u16::MAX, 4, 5]), [1, 2, 2, 1, 0, 0]);
    let fan = counting().topology(Topology::TriangleFan).pixel(&pixel("", "color = 1;"));
    assert_eq!(runs(fan, &[0, 1, 2, 3, 4]), [3, 1, 2, 2, 1, 0]);
}

#[test]
fn vertices_run_though_nothing_can_be_drawn() {
    let memory = zeros(3);
    let counting = || vertex_stage("atomic_add(memory.words[id], instance + 1);");
    let shown = pixel("", "color = 1;");
    for pipeline in [counting(), counting().pixel(&shown), counting().pixel(&shown).sample_mask(0)]
    {
        let pipeline = pipeline.build().unwrap();
        let draw = Draw::new(&pipeline, 0..3).instances(0..100).bind("memory", &memory);
        let (frame, found) = Canvas::new(2, 1).observe(&[draw.scissor([0; 4])], &memory);
        assert_eq!((frame.picture().as_str(), found), ("..", vec![5050; 3]));
    }
}

#[test]
fn a_geometry_shader_runs_once_for_each_instance_of_each_primitive() {
    let geometry = shader(&format!(
        "geometry triangle -> point_list max_vertices 1 instances 3;
        input id: u32 @primitive_id; input instance: u32 @geometry_instance;
        output position: f32x4 @position; {MEMORY}
        fn main() {{
            atomic_add(memory.words[id], 1u << (4 * instance));
            if id == 1 {{ position = f32x4(0, 0, 0, 1); emit; }}
            atomic_add(memory.words[id], 0x1000);
        }}"
    ));
    let pipeline = vertex_stage("").geometry(&geometry).build().unwrap();
    let memory = zeros(4);
    let draw = Draw::new(&pipeline, 0..11).bind("memory", &memory);
    // Emitting the last vertex that is allowed ends the invocation.
    assert_eq!(Canvas::new(1, 1).observe(&[draw], &memory).1, [0x3111, 0x111, 0x3111, 0]);
}

#[test]
fn a_draw_sees_its_vertices_as_they_were_and_the_next_as_they_are() {
    let spoil =
        "out = value; for var n = 0; n < 6; n += 1 { memory.words[8 * n + 4] = as_u32(7.0); }";
    let pipeline = with_vertex_shader(&format!("output out: f32x4 @o0; {MEMORY}"), spoil);
    let shown = pixel("input value: f32x4 @v0 constant;", "color = value;");
    let pipeline = pipeline.pixel(&shown).blend(Blend::ADDITIVE).build().unwrap();
    let memory = Buffer::shared_from(&[cover(0.5, [1.0; 4]), cover(0.5, [2.0; 4])]).unwrap();
    let draw = Draw::new(&pipeline, 0..6).vertices(&memory).bind("memory", &memory);
    let (frame, _) = Canvas::new(1, 1).observe(&[draw.clone(), draw], &memory);
    assert_eq!(frame.reds(), [1.0 + 2.0 + 7.0 + 7.0]);
}

#[track_caller]
fn ordered_notes(pipeline: &ComputePipeline, groups: [u32; 3], expected: &[u32]) {
    for options in settings() {
        let memory = zeros(expected.len() + 1);
        let renderer = options.ordered(true).build().unwrap();
        run_dispatch(&renderer, Dispatch::new(pipeline, groups).bind("memory", &memory));
        assert_eq!(notes(&words(&memory)), expected);
    }
}

#[test]
fn ordered_workgroups_run_with_x_fastest() {
    let pipeline = compute(3, MEMORY, "note(id.z * 100 + id.y * 10 + id.x);");
    let rows = [0, 10, 100, 110].into_iter();
    let expected: Vec<u32> = rows.flat_map(|row| row..row + 6).collect();
    ordered_notes(&pipeline, [2, 2, 2], &expected);
}

#[test]
fn ordered_quads_run_statement_by_statement_up_to_each_barrier() {
    let statements = "if (id.x & 1) == 1 { note(id.x); } else { note(10 + id.x); }
        note(20 + id.x); barrier; note(30 + id.x);";
    #[rustfmt::skip]
    let expected = [
        1, 3, 10, 12, 20, 21, 22, 23,
        5, 14, 24, 25,
        30, 31, 32, 33, 34, 35,
    ];
    ordered_notes(&compute(6, MEMORY, statements), [1; 3], &expected);
}

#[test]
fn the_last_ordered_write_to_a_word_stays() {
    let statements =
        "memory.words[0] = 2; memory.words[1] = id.x; memory.words[2 + id.x % 2 * 9] = id.x;";
    ordered_notes(&compute(7, MEMORY, statements), [30, 1, 1], &[209, 208]);
}

#[test]
fn ordered_draws_go_primitive_by_primitive_through_all_stages() {
    let geometry = shader(&format!(
        "geometry triangle -> triangle_strip max_vertices 3 instances 2;
        input corner: f32x4 @position; input instance: u32 @geometry_instance;
        output position: f32x4 @position; {MEMORY}
        fn main() {{
            note(70 + instance); note(80 + instance);
            for var n = 0; n < 3; n += 1 {{ position = corner[n]; emit; }}
        }}"
    ));
    let noting = vertex_stage("note(10 * instance + id);").pixel(&pixel(MEMORY, "note(99);"));
    let memory = zeros(64);
    for (pipeline, rest) in
        [(noting.clone(), &[99][..]), (noting.geometry(&geometry), &[70, 80, 71, 81, 99, 99])]
    {
        let pipeline = pipeline.build().unwrap();
        let draw = Draw::new(&pipeline, 0..6).instances(0..2).bind("memory", &memory);
        let (_, found) = Canvas::new(1, 1).observe_with(true, &[draw], &memory);
        let primitive = |first: u32| [&[first, first + 1, first + 2], rest].concat();
        assert_eq!(notes(&found), [0, 3, 10, 13].map(primitive).concat());
    }
}

#[test]
fn ordered_pixels_go_by_tiles_then_quads_then_samples() {
    let [width, height] = [70, 67];
    let declarations =
        format!("input p: f32x4 @position; input index: u32 @sample_index; {MEMORY}");
    let mesh =
        Mesh::covering(shaded(&declarations, "note((u32(p.y) * 100 + u32(p.x)) * 10 + index);"));
    let memory = zeros(1 + 2 * 70 * 67);
    let canvas = Canvas::new(width, height).samples(2);
    let (_, found) = canvas.observe_with(true, &[mesh.draw().bind("memory", &memory)], &memory);

    let mut places: Vec<_> =
        (0..2 * width * height).map(|n| [n / 2 % width, n / 2 / width, n % 2]).collect();
    places.sort_by_key(|&[x, y, sample]| [y / 64, x / 64, y / 2, x / 2, sample, y, x]);
    let expected = places.iter().map(|[x, y, sample]| (y * 100 + x) * 10 + sample);
    assert!(notes(&found).into_iter().eq(expected));
}

#[test]
fn ordered_indirect_draws_go_draw_by_draw_and_then_view_by_view() {
    let vertex = shader(&format!(
        "vertex; input draw: u32 @draw_index; input view: u32 @view_index;
        input instance: u32 @instance_id; output position: f32x4 @position; {MEMORY}
        fn main() {{ note(draw * 100 + view * 10 + instance); }}"
    ));
    let pipeline = Pipeline::builder(&vertex).topology(Topology::PointList).build().unwrap();
    let arguments = Buffer::new(&[[1u32, 2, 0, 0], [1, 1, 0, 0]]).unwrap();
    for options in settings() {
        let memory = zeros(8);
        let mut pass = Pass::builder().size(1, 1, 1).views(0b101).build().unwrap();
        let draw = Draw::indirect(&pipeline, &arguments).repeat(2, 16).bind("memory", &memory);
        pass.draw(draw).unwrap();
        options.ordered(true).build().unwrap().run(&pass).unwrap();
        assert_eq!(notes(&words(&memory)), [0, 1, 20, 21, 100, 120]);
    }
}
