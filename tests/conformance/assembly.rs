//! From vertices to primitives: topologies, cuts, instances and the geometry shader.

use quadrille::*;

use super::harness::*;

const CUT: u16 = u16::MAX;

/// The vertex numbers that a geometry shader is given, as one hexadecimal number per primitive.
fn assembled(topology: Topology, input: &str, count: u32, indices: &[u16]) -> Vec<u32> {
    let vertex = shader(
        "vertex; input id: u32 @vertex_id; output number: u32 @o0; fn main() { number = id; }",
    );
    let geometry = shader(&format!(
        "geometry {input} -> point_list max_vertices 1;
        input number: u32 @v0; input id: u32 @primitive_id;
        output position: f32x4 @position; output digits: u32 @o0;
        fn main() {{
            var all = 0u;
            for var n = 0; n < {count}; n += 1 {{ all = all * 16 + number[n]; }}
            digits = all;
            position = f32x4((f32(id) + 0.5) / 4 - 1, 0, 0, 1);
            emit;
        }}"
    ));
    let shown = pixel("input digits: u32 @v0 constant;", "color = f32(digits);");
    let pipeline = Pipeline::builder(&vertex).geometry(&geometry).pixel(&shown).topology(topology);
    let (pipeline, buffer) = (pipeline.build().unwrap(), Buffer::new(indices).unwrap());
    let draw = Draw::new(&pipeline, 0..indices.len() as u32).indices(&buffer, IndexFormat::Uint16);
    let reds = Canvas::new(8, 1).draw(&[draw]).reds();
    reds.into_iter().map(|red| red as u32).filter(|&digits| digits != 0).collect()
}

#[test]
fn topologies_give_their_vertices_in_order() {
    use Topology::*;
    let cases: [(_, _, _, u16, &[u32]); 10] = [
        (PointList, "point", 1, 3, &[1, 2, 3]),
        (LineList, "line", 2, 5, &[0x12, 0x34]),
        (LineStrip, "line", 2, 4, &[0x12, 0x23, 0x34]),
        (TriangleList, "triangle", 3, 8, &[0x123, 0x456]),
        (TriangleStrip, "triangle", 3, 5, &[0x123, 0x243, 0x345]),
        (LineListAdjacency, "line_adjacency", 4, 9, &[0x1234, 0x5678]),
        (LineStripAdjacency, "line_adjacency", 4, 5, &[0x1234, 0x2345]),
        (TriangleListAdjacency, "triangle_adjacency", 6, 12, &[0x123456, 0x789abc]),
        (TriangleStripAdjacency, "triangle_adjacency", 6, 7, &[0x123654]),
        (TriangleStripAdjacency, "triangle_adjacency", 6, 10, &[0x123754, 0x367951, 0x537a98]),
    ];
    for (topology, input, count, length, expected) in cases {
        let indices: Vec<u16> = (1..=length).collect();
        assert_eq!(assembled(topology, input, count, &indices), expected, "{topology}");
    }
}

#[test]
fn a_cut_restarts_strips_and_lists() {
    let indices = [1, 2, 3, 4, CUT, CUT, 5, 6, CUT, 7, 8, 9, 10];
    let triangles = |topology| assembled(topology, "triangle", 3, &indices);
    assert_eq!(triangles(Topology::TriangleStrip), [0x123, 0x243, 0x789, 0x8a9]);
    assert_eq!(triangles(Topology::TriangleList), [0x123, 0x789]);
}

#[test]
fn a_strip_keeps_its_winding_and_leads_with_its_first_vertex() {
    let canvas = Canvas::new(4, 2);
    let strip = [[0.0, 2.0], [0.0, 0.0], [2.0, 2.0], [2.0, 0.0], [4.0, 2.0], [4.0, 0.0]];
    let culling = || flat().front_face(FrontFace::Cw).cull(Cull::Back);
    let frame = canvas.show(culling().topology(Topology::TriangleStrip), &canvas.through(&strip));
    assert_eq!(frame.picture(), "2244 1234");
    // Without a geometry shader, the neighbours in every other slot are left out.
    let adjacent = canvas.through(&strip.map(|place| [place, [9.0, 9.0]]).concat()[..8]);
    let frame = canvas.show(culling().topology(Topology::TriangleStripAdjacency), &adjacent);
    assert_eq!(frame.picture(), "33.. 13..");
    let line = canvas.through(&[[9.0, 9.0], [0.5, 0.5], [3.5, 0.5], [0.0, 9.0]]);
    assert_eq!(
        canvas.show(flat().topology(Topology::LineListAdjacency), &line).picture(),
        "222. ...."
    );
}

#[test]
fn vertices_and_instances_are_numbered_and_fetched() {
    let vertex = shader(
        "vertex; input each: f32 @v0; input shared: f32 @v1;
        input id: u32 @vertex_id; input index: u32 @vertex_index;
        input instance: u32 @instance_id; input absolute: u32 @instance_index;
        output position: f32x4 @position; output seen: f32x4 @o0;
        fn main() {
            position = f32x4(f32(id) - 0.5, 0.75 - f32(instance) / 2, 0, 1);
            seen = f32x4(f32(index), f32(absolute), each, shared);
        }",
    );
    let pipeline = Pipeline::builder(&vertex)
        .vertex_buffer(VertexLayout::new([VertexFormat::Float32]))
        .vertex_buffer(VertexLayout::new([VertexFormat::Float32]).per_instance(2))
        .pixel(&pixel("input seen: f32x4 @v0 constant;", "color = seen;"));
    let pipeline = pipeline.topology(Topology::PointList).build().unwrap();
    let (values, indices) = (Buffer::new(&[10f32, 11.0, 12.0, 13.0]), Buffer::new(&[7u32, 0, 1]));
    let (values, indices) = (values.unwrap(), indices.unwrap());
    let draw =
        |range| Draw::new(&pipeline, range).vertices(&values).vertices(&values).instances(1..5);
    let indexed = draw(1..3).indices(&indices, IndexFormat::Uint32).base_vertex(3);
    // The second vertex lies past the end of its buffer.
    let expected = [[1.0, 11.0], [2.0, 11.0], [3.0, 12.0], [4.0, 12.0]]
        .map(|[instance, shared]| [[3.0, instance, 13.0, shared], [4.0, instance, 0.0, shared]]);
    for draw in [draw(3..5), indexed] {
        assert_eq!(Canvas::new(2, 4).draw(&[draw]).colors(), expected.concat());
    }
}

/// A pipeline that runs a geometry shader on points, where `put` emits a vertex in pixels.
fn from_points(header: &str, declarations: &str, statements: &str) -> PipelineBuilder {
    let geometry = shader(&format!(
        "geometry point -> {header};
        input instance: u32 @geometry_instance;
        output position: f32x4 @position; output value: f32x4 @o0; {declarations}
        fn put(x: f32, y: f32, shown: f32) {{
            position = f32x4(x / 2 - 1, 1 - y, 0.5, 1);
            value = shown;
            emit;
        }}
        fn main() {{ {statements} }}"
    ));
    flat().geometry(&geometry).topology(Topology::PointList)
}

const POINT: [Vertex; 1] = [[[0.0; 4]; 2]];

#[test]
fn a_geometry_shader_emits_strips_until_its_limit() {
    let picture = |header, statements| {
        let pipeline = from_points(header, "", statements).front_face(FrontFace::Cw);
        Canvas::new(4, 2).show(pipeline.cull(Cull::Back), &POINT).picture()
    };
    let strip =
        "put(0, 2, 1); put(0, 0, 2); put(2, 2, 3); put(2, 0, 4); put(4, 2, 5); put(4, 0, 6);";
    assert_eq!(picture("triangle_strip max_vertices 6", strip), "2244 1234");
    assert_eq!(picture("triangle_strip max_vertices 4", strip), "22.. 12..");
    let lines = "put(0, 0.5, 1); put(2, 0.5, 2); put(4, 0.5, 3); cut; put(0, 1.5, 4); cut;
        put(2, 1.5, 5); put(4, 1.5, 6);";
    assert_eq!(picture("line_strip max_vertices 8", lines), "1122 ..55");
    let endless = "for var x = 0.5; true; x += 1 { put(x, 0.5, 7); }";
    assert_eq!(picture("point_list max_vertices 3", endless), "777. ....");
}

#[test]
fn geometry_instances_are_drawn_in_order() {
    let statements = "let n = f32(instance); put(n, 0.5, n + 1); put(4, 0.5, 0);";
    let pipeline = from_points("line_strip max_vertices 2 instances 3", "", statements);
    let (canvas, mesh) = (Canvas::new(4, 2), Mesh::new(pipeline, &POINT));
    assert_eq!(canvas.draw(&[mesh.draw()]).picture(), "1233 ....");
    let counts = canvas.count(&[mesh.draw().instances(0..2)]);
    assert_eq!([counts.geometry_invocations, counts.geometry_primitives], [6, 6]);
}

#[test]
fn a_geometry_shader_picks_the_slice_and_the_viewport() {
    let ports = |way| format!("{way} slice: u32 @target_slice; {way} view: u32 @viewport_index;");
    // A slice that does not exist selects the first, but the pixel shader still sees its number.
    // A viewport that was never set draws nothing.
    let statements = "slice = 1; put(1, 0.5, 0); view = 1; put(1, 0.5, 0);
        slice = 2; view = 0; put(3, 1.5, 0); slice = 0; view = 2; put(1, 1.5, 0);
        slice = 1; view = 1; put(3, 1.5, 0);
        view = 1; put(3, 0.5, 0);";
    let pipeline = from_points("point_list max_vertices 6", &ports("output"), statements);
    let shown = pixel(&ports("input"), "color = f32(1 + slice + view * 3);");
    let mesh = Mesh::new(pipeline.pixel(&shown), &POINT);
    let [left, right] = [0.0, 2.0].map(|x| Viewport::new(x, 0.0, 2.0, 2.0));
    let draw =
        mesh.draw().viewport(left).viewport(right).scissor([0, 0, 4, 2]).scissor([0, 0, 3, 2]);
    let canvas = Canvas { size: [4, 2, 2], ..Canvas::new(4, 2) };
    assert_eq!(canvas.draw(&[draw]).picture(), "..4. .3.. 2... ....");
}

#[test]
fn primitive_ids_restart_with_each_instance_but_not_at_a_cut() {
    let canvas = Canvas::new(4, 1);
    let shown = pixel("input id: u32 @primitive_id;", "color = f32(id + 1);");
    let points = || unshaded().pixel(&shown).topology(Topology::PointList).blend(Blend::ADDITIVE);
    let mesh =
        Mesh::new(points(), &canvas.through(&[[0.5, 0.5], [1.5, 0.5], [9.0, 9.0], [3.5, 0.5]]));
    let indices = Buffer::new(&[0, CUT, 2, 3]).unwrap();
    let draw = mesh.draw().indices(&indices, IndexFormat::Uint16).instances(0..2);
    assert_eq!(canvas.draw(&[draw]).picture(), "2..6");
    let statements = "id = 6; put(0.5, 0.5, 0);";
    let chosen =
        from_points("point_list max_vertices 1", "output id: u32 @primitive_id;", statements);
    assert_eq!(Canvas::new(4, 2).show(chosen.pixel(&shown), &POINT).picture(), "7... ....");
}

#[test]
fn statistics_count_each_stage() {
    let canvas = Canvas::new(4, 2).samples(4);
    let strip = canvas.through(&[[0.0, 2.0], [0.0, 0.0], [2.0, 2.0], [2.0, 0.0]]);
    let mesh = Mesh::new(flat().topology(Topology::TriangleStrip), &strip);
    let indices = Buffer::new(&[0, 1, 2, 3, CUT, 0, 0, 0, CUT, 1]).unwrap();
    let draw = Draw::new(&mesh.pipeline, 0..10).vertices(&mesh.buffer);
    let counts = canvas.count(&[draw.indices(&indices, IndexFormat::Uint16).instances(0..2)]);
    let expected = [
        ("samples_passed", 16),
        ("input_vertices", 8),
        ("input_primitives", 3),
        ("vertex_invocations", 8),
        ("geometry_invocations", 0),
        ("geometry_primitives", 0),
        ("clipper_invocations", 3),
        ("clipper_primitives", 3),
        // Each triangle has a pixel of its own, and part of the two on the diagonal.
        ("pixel_invocations", 6),
    ];
    assert_eq!(counts.counters().collect::<Vec<_>>(), expected.map(|(name, n)| (name, 2 * n)));
}
