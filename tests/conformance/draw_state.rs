//! The state that Vulkan adds to Direct3D's draws, and indirect draws.

use quadrille::*;

use super::commands::*;
use super::harness::*;

const SHOW: &str = "input value: f32x4 @v0 constant;";

/// Points whose vertex shader puts `shown` in the pixel `place` of a row of 8.
fn points(declarations: &str, place: &str, shown: &str) -> PipelineBuilder {
    let vertex = shader(&format!(
        "vertex; output position: f32x4 @position; output out: f32x4 @o0; {declarations}
        fn main() {{ position = f32x4((f32({place}) + 0.5) / 4 - 1, 0, 0, 1); out = f32x4({shown}); }}"
    ));
    Pipeline::builder(&vertex).pixel(&pixel(SHOW, "color = value;")).topology(Topology::PointList)
}

#[test]
fn an_attribute_feeds_the_location_that_it_names() {
    let layout = VertexLayout::new([])
        .location(5, VertexFormat::Float32, 0)
        .location(1, VertexFormat::Float32, 4)
        .attribute(VertexFormat::Float32)
        .location(0, VertexFormat::Float32, 12);
    let inputs = "input a: f32 @v0; input b: f32 @v2; input c: f32 @v5;";
    let pipeline = points(inputs, "0", "a, b, c, 0.0").vertex_buffer(layout).build().unwrap();
    let values = Buffer::new(&[1f32, 2.0, 3.0, 4.0]).unwrap();
    let frame = Canvas::new(8, 1).draw(&[Draw::new(&pipeline, 0..1).vertices(&values)]);
    assert_eq!(frame.colors()[0], [4.0, 3.0, 1.0, 0.0]);
}

#[test]
fn a_negative_height_turns_the_picture_and_its_winding_over() {
    let canvas = Canvas::new(3, 3);
    let shown = shaded("input front: bool @front_face;", "color = 1 + f32(front);");
    let mesh = Mesh::new(shown, &canvas.through(&[[0.0, 0.0], [3.2, 0.0], [0.0, 3.2]]));
    assert_eq!(canvas.draw(&[mesh.draw()]).picture(), "111 11. 1..");
    let flipped = mesh.draw().viewport(Viewport::new(0.0, 3.0, 3.0, -3.0));
    assert_eq!(canvas.draw(&[flipped]).picture(), "2.. 22. 222");

    // It scissors too, and the top-left rule still goes by the targets.
    let cover = Mesh::covering(flat());
    let band = cover.draw().viewport(Viewport::new(1.0, 2.0, 2.0, -1.0));
    assert_eq!(canvas.draw(&[band]).picture(), "... .11 ...");
    let edged = Mesh::new(flat(), &canvas.through(&[[-9.0, 1.5], [9.0, 1.5], [0.0, -9.0]]));
    let edged = edged.draw().viewport(Viewport::new(0.0, 3.0, 3.0, -3.0));
    assert_eq!(canvas.draw(&[edged]).picture(), "... 111 111");
}

#[test]
fn a_reversed_depth_range_maps_and_clamps_between_its_ends() {
    let canvas = Canvas::new(1, 1).depth(0.0, 0);
    let reversed = Viewport::new(0.0, 0.0, 1.0, 1.0).depth(0.75, 0.25);
    let depth = |pipeline: PipelineBuilder, z| {
        let mesh = Mesh::new(pipeline.depth(Compare::Greater, true), &cover(z, [1.0; 4]));
        canvas.draw(&[mesh.draw().viewport(reversed)]).depths()[0]
    };
    assert_eq!([0.0, 0.25, 1.0, 1.5].map(|z| depth(flat(), z)), [0.75, 0.625, 0.25, 0.0]);
    assert_eq!([-1.0, 2.0].map(|z| depth(flat().depth_clip(false), z)), [0.75, 0.25]);
    let output = |z: f32| depth(shaded("output z: f32 @depth;", &format!("z = {z:?};")), 0.5);
    assert_eq!([0.0, 0.5, 1.0].map(output), [0.25, 0.5, 0.75]);
}

#[test]
fn without_restart_the_all_ones_index_is_a_vertex() {
    let numbered = || {
        points("input id: u32 @vertex_id;", "id & 7", "f32x4(u32x4(id >> 16, id & 0xffff, 1, 1))")
    };
    let short = Buffer::new(&[1, u16::MAX]).unwrap();
    let long = Buffer::new(&[1, u32::MAX]).unwrap();
    for (indices, format, high) in
        [(&short, IndexFormat::Uint16, 0.0), (&long, IndexFormat::Uint32, 65535.0)]
    {
        for (restarts, expected) in [(true, [0.0; 4]), (false, [high, 65535.0, 1.0, 1.0])] {
            let pipeline = numbered().primitive_restart(restarts).build().unwrap();
            let frame =
                Canvas::new(8, 1).draw(&[Draw::new(&pipeline, 0..2).indices(indices, format)]);
            assert_eq!(frame.colors()[7], expected);
        }
    }
}

#[test]
fn a_fan_turns_about_its_first_vertex_and_leads_with_its_rim() {
    let canvas = Canvas::new(4, 2);
    let rim = [[2.0, 2.0], [-20.0, 2.0], [2.0, -20.0], [24.0, 2.0]];
    let fan = flat().topology(Topology::TriangleFan).front_face(FrontFace::Cw).cull(Cull::Back);
    let mesh = Mesh::new(fan, &canvas.through(&rim));
    assert_eq!(canvas.draw(&[mesh.draw()]).picture(), "2233 2233");
    let indices = Buffer::new(&[3, u16::MAX, 0, 2, 3]).unwrap();
    let cut = Draw::new(&mesh.pipeline, 0..5).vertices(&mesh.buffer);
    assert_eq!(canvas.draw(&[cut.indices(&indices, IndexFormat::Uint16)]).picture(), "..33 ..33");
}

fn sized_points(pixel: &Shader) -> PipelineBuilder {
    let sized = with_vertex_shader("output size: f32 @point_size;", "size = value.x;");
    sized.pixel(pixel).topology(Topology::PointList)
}

#[test]
fn a_point_is_a_square_of_its_size() {
    let canvas = Canvas::new(4, 4);
    let white = pixel("", "color = 1;");
    let show = |place, size| canvas.show(sized_points(&white), &[canvas.at(place, size)]).picture();
    assert_eq!(show([2.0, 2.0], 2.0), ".... .11. .11. ....");
    // Its edges pass through centres, and it owns the top and left ones.
    assert_eq!(show([2.0, 2.0], 3.0), "111. 111. 111. ....");
    assert_eq!(show([0.5, 3.5], 3.0), ".... .... 11.. 11..");
    for least in [0.25, -5.0, f32::NAN] {
        assert_eq!(show([1.75, 0.25], least), ".1.. .... .... ....");
    }
    assert_eq!(show([1.0, 1.0], f32::INFINITY), "1111 1111 1111 1111");
}

#[test]
fn the_point_coordinate_runs_from_the_top_left() {
    let canvas = Canvas::new(4, 4);
    let shown =
        pixel("input st: f32x2 @point_coordinate;", "color = f32x4(st, ddx_fine(st.x), 1.0);");
    let mesh = Mesh::new(sized_points(&shown), &[canvas.at([2.0, 2.0], 4.0)]);
    let expected: Vec<_> = (0..16)
        .map(|n| [((n % 4) as f32 + 0.5) / 4.0, ((n / 4) as f32 + 0.5) / 4.0, 0.25, 1.0])
        .collect();
    let flipped = mesh.draw().viewport(Viewport::new(0.0, 4.0, 4.0, -4.0));
    for draw in [mesh.draw(), flipped] {
        assert_eq!(canvas.draw(&[draw]).colors(), expected);
    }
    let triangle = canvas.show(unshaded().pixel(&shown), &cover(0.5, [0.0; 4]));
    assert_eq!(triangle.colors(), [[0.0, 0.0, 0.0, 1.0]; 16]);
}

#[test]
fn a_vertex_shader_picks_the_slice_and_the_viewport() {
    let ports = |way| format!("{way} slice: u32 @target_slice; {way} view: u32 @viewport_index;");
    let routed = with_vertex_shader(&ports("output"), "slice = u32(value.x); view = u32(value.y);");
    let routed = routed.pixel(&pixel(&ports("input"), "color = f32(slice * 100 + view + 1);"));
    let canvas = Canvas { size: [2, 1, 2], ..Canvas::new(2, 1) };
    let [left, right] = [0.0, 1.0].map(|x| Viewport::new(x, 0.0, 1.0, 1.0));
    for ([slice, view], expected) in [
        ([1.0, 1.0], [0.0, 0.0, 0.0, 102.0]),
        // A slot that was never set is empty, and a number past all slots selects the first.
        ([1.0, 2.0], [0.0; 4]),
        ([0.0, 15.0], [0.0; 4]),
        ([2.0, 16.0], [217.0, 0.0, 0.0, 0.0]),
    ] {
        // Only the leading vertex counts.
        let mut corners = cover(0.5, [0.0; 4]);
        corners[0][1] = [slice, view, 0.0, 0.0];
        let mesh = Mesh::new(routed.clone(), &corners);
        assert_eq!(canvas.draw(&[mesh.draw().viewport(left).viewport(right)]).reds(), expected);
    }
}

#[test]
fn each_view_draws_into_its_own_layer() {
    let view = "input view: u32 @view_index;";
    let pipeline = points(view, "view", "f32(view + 1)");
    let pipeline =
        pipeline.pixel(&pixel(&format!("{SHOW} {view}"), "color = value * 10 + f32(view);"));
    let pipeline = pipeline.blend(Blend::ADDITIVE).build().unwrap();
    for renderer in renderers() {
        let builder =
            Texture::builder(Format::R32Float, [8, 1, 4]).dimension(TextureDimension::D2Array);
        let target = builder.build().unwrap();
        let attachment = ColorAttachment::new(target.view().layers(1..4));
        let mut pass = Pass::builder().color(attachment).views(0b101).build().unwrap();
        let query = Query::default();
        pass.draw(Draw::new(&pipeline, 0..1).instances(0..2).query(&query)).unwrap();
        renderer.run(&pass).unwrap();
        let mut expected = [0.0; 32];
        expected[8] = 2.0 * 10.0;
        expected[24 + 2] = 2.0 * 32.0;
        assert_eq!(texels::<f32>(&target), expected);
        assert_eq!(query.get().samples_passed, 4);
    }
}

#[test]
fn a_layer_outside_the_view_mask_is_not_cleared() {
    for renderer in renderers() {
        let target = texture(Format::R32Float, TextureDimension::D2Array, [1, 1, 3], &[&[1f32; 3]]);
        let pass =
            Pass::builder().color(ColorAttachment::new(&target).clear([5.0; 4])).views(0b101);
        renderer.run(&pass.build().unwrap()).unwrap();
        assert_eq!(texels::<f32>(&target), [5.0, 1.0, 5.0]);
    }
}

/// Shows the base vertex, the base instance, the draw and the instance at each vertex's index.
fn numbering() -> Pipeline {
    let inputs =
        "input index: u32 @vertex_index; input base: u32 @base_vertex; input draw: u32 @draw_index;
        input first: u32 @base_instance; input instance: u32 @instance_index;";
    points(inputs, "index", "f32(as_i32(base)), f32(first), f32(draw), f32(instance)")
        .build()
        .unwrap()
}

#[test]
fn the_base_vertex_and_instance_are_those_of_the_draw() {
    let pipeline = numbering();
    let indices = Buffer::new(&[0u16, 9]).unwrap();
    let plain = Draw::new(&pipeline, 2..4).instances(5..7);
    let indexed = Draw::new(&pipeline, 1..2).indices(&indices, IndexFormat::Uint16).base_vertex(-3);
    let colors = Canvas::new(8, 1).draw(&[plain, indexed.instances(4..5)]).colors();
    assert_eq!([colors[3], colors[6]], [[2.0, 5.0, 0.0, 6.0], [-3.0, 4.0, 0.0, 4.0]]);
}

#[test]
fn indirect_draws_take_their_ranges_from_a_buffer_up_to_a_limit() {
    let pipeline = numbering();
    let canvas = Canvas::new(8, 1);
    // Each has a word of padding, and the second is empty.
    let rows = [[1u32, 2, 1, 7, 99], [1, 0, 2, 0, 99], [2, 1, 3, 1, 99], [1, 1, 6, 0, 99]];
    let arguments = Buffer::shared_from(&rows).unwrap();
    for (limit, last) in [(3u32, [0.0; 4]), (1000, [6.0, 0.0, 3.0, 0.0])] {
        let limit = Buffer::new(&[limit]).unwrap();
        let draw = Draw::indirect(&pipeline, &arguments).repeat(4, 20).repeat_limit(&limit);
        let third = [3.0, 1.0, 2.0, 1.0];
        let expected =
            [[0.0; 4], [1.0, 7.0, 0.0, 8.0], [0.0; 4], third, third, [0.0; 4], last, [0.0; 4]];
        assert_eq!(canvas.draw(&[draw]).colors(), expected);
    }

    let indices = Buffer::new(&[0u32, 9]).unwrap();
    let arguments = Buffer::new(&[0, 1, 1, 1, -4, 2]).unwrap().slice(4..).unwrap();
    let draw = Draw::indirect(&pipeline, &arguments).indices(&indices, IndexFormat::Uint32);
    assert_eq!(canvas.draw(&[draw]).colors()[5], [-4.0, 2.0, 0.0, 2.0]);
}

#[test]
fn an_indirect_draw_takes_the_arguments_that_an_earlier_draw_wrote() {
    let counting = shaded(MEMORY, "atomic_add(memory.words[0], 1);");
    let counting = Mesh::covering(counting);
    let pipeline = points("input id: u32 @vertex_id;", "id", "1.0").build().unwrap();
    let arguments = Buffer::shared_from(&[0u32, 1, 0, 0]).unwrap();
    let draws = [
        counting.draw().bind("memory", &arguments).scissor([0, 0, 5, 1]),
        Draw::indirect(&pipeline, &arguments),
    ];
    assert_eq!(Canvas::new(8, 1).observe(&draws, &arguments).0.picture(), "11111...");
}

#[test]
fn a_geometry_shader_has_the_view_index_and_sizes_its_points() {
    let geometry = shader(
        "geometry point -> point_list max_vertices 1; input view: u32 @view_index;
        input given: f32 @point_size; output position: f32x4 @position; output size: f32 @point_size;
        fn main() { position = f32x4(-1, 0, 0, 1); size = given[0] * f32(view + 1); emit; }",
    );
    let pipeline = sized_points(&pixel("", "color = 1;")).geometry(&geometry);
    let mesh = Mesh::new(pipeline, &[[[0.0; 4], [2.0; 4]]]);
    for renderer in renderers() {
        let target = texture(Format::R32Float, TextureDimension::D2Array, [3, 1, 2], &[&[0f32; 6]]);
        let mut pass =
            Pass::builder().color(ColorAttachment::new(&target)).views(0b11).build().unwrap();
        pass.draw(mesh.draw()).unwrap();
        renderer.run(&pass).unwrap();
        assert_eq!(texels::<f32>(&target), [1.0, 0.0, 0.0, 1.0, 1.0, 0.0]);
    }
}

#[test]
fn indirect_ranges_end_where_their_numbers_do() {
    let pipeline = numbering();
    let canvas = Canvas::new(8, 1);
    let last = u32::MAX - 1;
    let arguments = Buffer::new(&[[9, 1, last, 0], [1, 9, 2, last]]).unwrap();
    let counts = canvas.count(&[Draw::indirect(&pipeline, &arguments).repeat(2, 16)]);
    assert_eq!(counts.input_vertices, 2);

    let vast = Buffer::new(&[u32::MAX, u32::MAX, 0, 0]).unwrap();
    for options in settings() {
        assert_refused(
            canvas.render(options, &[Draw::indirect(&pipeline, &vast)]),
            "2^32 vertices",
        );
    }
}
