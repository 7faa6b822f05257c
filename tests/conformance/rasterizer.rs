//! Which samples triangles, lines and points cover, and with what depth.

use quadrille::*;

use super::harness::*;

#[test]
fn top_and_left_edges_own_the_centres_on_them() {
    let canvas = Canvas::new(4, 4);
    let [a, b, c, d] = [[0.5, 0.5], [3.5, 0.5], [3.5, 3.5], [0.5, 3.5]];
    for (corners, picture) in [
        ([a, b, c], "111. .11. ..1. ...."),
        ([a, c, b], "111. .11. ..1. ...."),
        ([a, c, d], ".... 1... 11.. ...."),
        ([a, b, d], "111. 11.. 1... ...."),
        ([b, c, d], ".... ..1. .11. ...."),
    ] {
        assert_eq!(canvas.show(counting(), &canvas.through(&corners)).picture(), picture);
    }
}

#[test]
fn vertices_snap_to_the_nearest_256th_with_ties_to_even() {
    let canvas = Canvas::new(2, 1);
    for (steps, picture) in [(0.25, "11"), (0.5, "11"), (0.75, ".1")] {
        let left = 0.5 + steps / 256.0;
        let corners = canvas.through(&[[left, -8.0], [16.0, 0.0], [left, 8.0]]);
        assert_eq!(canvas.show(counting(), &corners).picture(), picture);
    }
}

#[test]
fn random_meshes_cover_each_sample_once() {
    let mut random = Random(1);
    for samples in [1, 2, 4, 8, 16] {
        let canvas = Canvas::new(128, 64).samples(samples);
        // Corners on the grid of sample positions put many samples exactly on edges.
        for grid in [2.0, 16.0, 4096.0] {
            let mut corner = |index: usize| {
                let mut jitter = || (random.between(-1.7, 1.7) * grid).round() / grid;
                let [x, y] =
                    [index % 19, index / 19].map(|cell| cell as f32 * 8.0 - 8.0 + jitter());
                canvas.at([x, y], 0.0)
            };
            let corners: Vec<Vertex> = (0..19 * 11).map(&mut corner).collect();
            let mut vertices = Vec::new();
            for first in (0..19 * 10).filter(|first| first % 19 < 18) {
                let mut ring = [first, first + 1, first + 20, first + 19];
                ring.rotate_left(random.below(4) as usize);
                vertices.extend([0, 1, 2, 0, 3, 2].map(|slot| corners[ring[slot]]));
            }
            let counts = canvas.show(counting(), &vertices).reds();
            assert!(counts.iter().all(|&count| count == 1.0), "{samples} samples, grid {grid}");
        }
    }
}

#[test]
fn winding_decides_facing_and_culling() {
    let canvas = Canvas::new(2, 1);
    let clockwise_then_not =
        [[0.0, 0.0], [1.0, 0.0], [0.5, 2.0], [1.0, 0.0], [1.5, 2.0], [2.0, 0.0]];
    for (front_face, cull, picture) in [
        (FrontFace::Cw, Cull::None, "12"),
        (FrontFace::Ccw, Cull::None, "21"),
        (FrontFace::Cw, Cull::Back, "1."),
        (FrontFace::Ccw, Cull::Back, ".1"),
        (FrontFace::Cw, Cull::Front, ".2"),
    ] {
        let pipeline = faces().front_face(front_face).cull(cull);
        assert_eq!(canvas.show(pipeline, &canvas.through(&clockwise_then_not)).picture(), picture);
    }
}

/// Shows front faces as 1 and back faces as 2.
fn faces() -> PipelineBuilder {
    shaded("input front: bool @front_face;", "color = select(front, 1.0, 2.0);")
}

#[test]
fn a_point_is_a_front_facing_square_of_one_pixel() {
    let canvas = Canvas::new(4, 2);
    let points = || faces().topology(Topology::PointList).cull(Cull::Front);
    let places = canvas.through(&[[1.0, 1.0], [2.25, 1.75], [4.0, 0.5], [0.0, 2.0]]);
    assert_eq!(canvas.show(points(), &places).picture(), "1..1 ..1.");
    let canvas = Canvas::new(2, 1).samples(4);
    assert_eq!(canvas.show(points(), &canvas.through(&[[1.0, 0.5]])).picture(), ".1 1. .1 1.");
}

/// Whether a line in quarter pixels leaves a pixel's diamond, found by walking along it.
fn leaves_diamond([start, end]: [[i32; 2]; 2], pixel: [i32; 2]) -> bool {
    let [run, rise] = [end[0] - start[0], end[1] - start[1]];
    let steps = run.abs().max(1) * rise.abs().max(1);
    let is_inside = |step: i32| {
        let dx = (start[0] - pixel[0] * 4 - 2) * steps + run * step;
        let dy = (start[1] - pixel[1] * 4 - 2) * steps + rise * step;
        let is_right_corner = dy == 0 && dx > 0;
        let owns = dy > 0 || (is_right_corner && rise.abs() > run.abs());
        dx.abs() + dy.abs() < 2 * steps || (dx.abs() + dy.abs() == 2 * steps && owns)
    };
    (0..steps).any(is_inside) && !is_inside(steps)
}

#[test]
fn aliased_lines_follow_the_diamond_rule() {
    let mut random = Random(2);
    let canvas = Canvas::new(256, 256);
    let line = |cell: i32| {
        [(); 2].map(|()| [cell % 32, cell / 32].map(|at| at * 32 + 4 + random.below(21) as i32))
    };
    let lines: Vec<[[i32; 2]; 2]> = (0..1024).map(line).collect();
    let ends: Vec<_> = lines.as_flattened().iter().map(|end| end.map(|n| n as f32 / 4.0)).collect();
    let frame = canvas.show(counting().topology(Topology::LineList), &canvas.through(&ends));
    for (index, count) in (0..).zip(frame.reds()) {
        let [x, y] = [index % 256, index / 256];
        let line = lines[(y / 8 * 32 + x / 8) as usize];
        assert_eq!(count, f32::from(leaves_diamond(line, [x, y])), "{line:?} at {x}, {y}");
    }
}

#[test]
fn an_aliased_line_covers_every_sample_and_varies_along_its_length() {
    let canvas = Canvas::new(8, 2).samples(2);
    let lines = shaded("input value: f32x4 @v0;", "color = value;").topology(Topology::LineList);
    let ends = [canvas.at([-1.5, 0.0], 0.0), canvas.at([6.5, 2.0], 8.0)];
    assert_eq!(canvas.show(lines, &ends).picture(), "234..... ...567.. 234..... ...567..");
}

#[test]
fn a_quadrilateral_line_is_1_4_pixels_wide() {
    let canvas = Canvas::new(8, 8).samples(16);
    let pipeline = shaded("input value: f32x4 @v0 sample;", "color = value;");
    let lines = pipeline.topology(Topology::LineList).line_mode(LineMode::Quadrilateral);
    let frame = canvas.show(lines.cull(Cull::Back), &canvas.through(&[[2.0, 1.5], [5.0, 5.5]]));
    for (index, value) in frame.reds().into_iter().enumerate() {
        let offset = PATTERNS[4][index / 64].map(|sixteenths| f64::from(sixteenths) / 16.0);
        let x = (index % 8) as f64 + 0.5 + offset[0] - 2.0;
        let y = (index / 8 % 8) as f64 + 0.5 + offset[1] - 1.5;
        let (along, across) = (x * 0.6 + y * 0.8, x * 0.8 - y * 0.6);
        let margin = along.min(5.0 - along).min(0.7 - across.abs());
        if margin.abs() > 0.005 {
            assert_near(value, if margin > 0.0 { 1.0 + along / 5.0 } else { 0.0 }, 1e-3, (x, y));
        }
    }
}

#[test]
fn wireframe_draws_what_is_left_of_the_original_edges() {
    let canvas = Canvas::new(8, 4);
    let wire = || flat().fill(FillMode::Wireframe);
    let mut corners = canvas.through(&[[0.5, 0.5], [3.5, 0.5], [0.5, 3.5]]);
    assert_eq!(canvas.show(wire(), &corners).picture(), "1111.... 1.1..... 11...... 1.......");
    // The near plane cuts off the corner below y = 2, and makes no edge of its own.
    corners[2][0][2] = -0.5;
    corners[1] = canvas.at([6.5, 0.5], 2.0);
    let picture = canvas.show(wire(), &corners).picture();
    assert_eq!(&picture[..8], "1111111.");
    assert_eq!(&picture[9..12], "1..");
    assert_eq!(&picture[18..], "........ ........");
}

#[test]
fn a_triangle_with_no_area_is_a_back_face_that_only_wireframe_shows() {
    let canvas = Canvas::new(4, 1);
    let corners = canvas.through(&[[0.5, 0.5], [1.5, 0.5], [2.5, 0.5]]);
    let wire = || faces().fill(FillMode::Wireframe);
    assert_eq!(canvas.show(faces(), &corners).picture(), "....");
    assert_eq!(canvas.show(wire(), &corners).picture(), "222.");
    assert_eq!(canvas.show(wire().cull(Cull::Back), &corners).picture(), "....");
}

#[test]
fn depth_bias_adds_steps_and_slope_up_to_its_clamp() {
    // The depth rises from 0.25 by 1/16 for each pixel to the right, and reaches 0.75 at a vertex.
    let mut corners = cover(0.25, [0.0; 4]);
    corners[1][0][2] = 0.75;
    let seen = |format, topology, constant, slope_scale, clamp| {
        let canvas = Canvas { depth: Some((format, 1.0, 0)), ..Canvas::new(4, 4) };
        let pipeline = shaded("input p: f32x4 @position;", "color = p.z;").topology(topology);
        let bias = DepthBias { constant, slope_scale, clamp };
        let mut corners = corners;
        corners[..2].iter_mut().for_each(|corner| corner[0][1] = 0.8);
        canvas.show(pipeline.depth_bias(bias), &corners).reds()[0]
    };
    let solid = Topology::TriangleList;
    for (found, bias) in [
        (seen(Format::Depth16Unorm, solid, 100, 0.0, 0.0), 100.0 / 65_535.0),
        (seen(Format::Depth24Plus, solid, -900, 0.0, 0.0), -900.0 / 16_777_215.0),
        (seen(Format::Depth32Float, solid, 1000, 0.0, 0.0), 1000.0 * 2f64.powi(-1 - 23)),
        (seen(Format::Depth32Float, solid, 0, 2.0, 0.0), 2.0 / 16.0),
        (seen(Format::Depth32Float, solid, 0, 2.0, 0.01), 0.01),
        (seen(Format::Depth32Float, solid, 0, -2.0, -0.01), -0.01),
        (seen(Format::Depth32Float, solid, 0, -2.0, 0.01), -2.0 / 16.0),
        (seen(Format::Depth32Float, Topology::LineList, 1000, 2.0, 0.0), 0.0),
    ] {
        assert_near(found, 0.25 + 1.0 / 32.0 + bias, 1e-7, bias);
    }
}

#[test]
fn viewports_and_scissors_bound_what_is_drawn() {
    let (canvas, mesh) = (Canvas::new(6, 3), Mesh::covering(counting()));
    let picture = |draw| canvas.draw(&[draw]).picture();
    let viewport = Viewport::new(1.25, 1.0, 3.5, 9.0);
    assert_eq!(picture(mesh.draw().viewport(viewport)), "...... .111.. .111..");
    assert_eq!(picture(mesh.draw().scissor([3, 0, 99, 2])), "...111 ...111 ......");
    assert_eq!(
        picture(mesh.draw().viewport(viewport).scissor([3, 0, 9, 2])),
        "...... ...1.. ......"
    );
    let largest = Viewport::new(-32768.0, -32768.0, 65535.0, 65535.0);
    assert_eq!(picture(mesh.draw().viewport(largest)), "111111 111111 111111");
    assert_eq!(picture(mesh.draw().scissor([1, 1, 0, 0])), "...... ...... ......");
}
