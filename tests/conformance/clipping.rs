//! Clipping and culling, and interpolation before and after them.

use std::array::from_fn;

use quadrille::glam::{DMat3, DVec3, Mat3, Vec3};
use quadrille::*;

use super::harness::*;

fn placed<const N: usize>(positions: [[f32; 4]; N]) -> [Vertex; N] {
    positions.map(|position| [position, [1.0; 4]])
}

#[test]
fn distant_vertices_cover_exactly_their_pixels() {
    let canvas = Canvas::new(4, 4);
    for far in [1e5, 1e9, 1e34] {
        let triangle = |corners: [[f32; 2]; 3]| {
            canvas.show(counting(), &placed(corners.map(|[x, y]| [x, y, 0.5, 1.0]))).picture()
        };
        // The diagonal passes through pixel centres, which only a left edge owns.
        assert_eq!(triangle([[-far, far], [far, far], [far, -far]]), "1111 .111 ..11 ...1");
        assert_eq!(triangle([[-far, far], [-far, -far], [far, -far]]), ".... 1... 11.. 111.");
        assert_eq!(triangle([[-far, 0.25], [far, 0.25], [0.0, -far]]), ".... 1111 1111 1111");
        assert_eq!(triangle([[-0.5, 0.5], [far, 0.5], [-0.5, -far]]), ".... .111 .111 .111");
        let line = placed([[-far, far, 0.5, 1.0], [far, -far, 0.5, 1.0]]);
        let lines = counting().topology(Topology::LineList);
        assert_eq!(canvas.show(lines, &line).picture(), "1... .1.. ..1. ...1");
    }
}

#[test]
fn a_floor_that_runs_behind_the_eye_ends_at_the_horizon() {
    for (far, depth_clip) in [(1e9, true), (1e9, false), (1e34, true), (1e34, false)] {
        // The floor is one unit below the eye, and w is the distance ahead.
        let floor = [[-far, -far], [far, -far], [0.0, far]].map(|[x, w]| [x, -1.0, w * 0.5, w]);
        let pipeline = counting().depth_clip(depth_clip);
        assert_eq!(
            Canvas::new(4, 4).show(pipeline, &placed(floor)).picture(),
            ".... .... 1111 1111"
        );
    }
}

#[test]
fn random_boxes_around_the_eye_cover_each_sample_once() {
    let mut random = Random(3);
    let pipeline = counting().depth_clip(false).build().unwrap();
    for round in 0..120 {
        let matrix = Mat3::from_cols_array(&random.array(-1.0, 1.0));
        let spread = [0.1, 1.0, 1e3, 1e9, 1e30][round % 5];
        let corner = |number: usize| {
            let unit = Vec3::from_array(from_fn(|axis| (number >> axis & 1) as f32 * 2.0 - 1.0));
            let Vec3 { x, y, z: w } = matrix * unit;
            [[x * spread, y * spread, 0.0, w], [0.0; 4]]
        };
        let faces =
            [[0, 1, 3, 2], [4, 5, 7, 6], [0, 1, 5, 4], [2, 3, 7, 6], [0, 2, 6, 4], [1, 3, 7, 5]];
        let vertices = faces.map(|face| [0, 1, 2, 0, 2, 3].map(|slot| corner(face[slot])));
        let buffer = Buffer::new(&vertices).unwrap();
        let frame =
            Canvas::new(48, 32).samples(4).draw(&[Draw::new(&pipeline, 0..36).vertices(&buffer)]);
        assert!(frame.reds().iter().all(|&count| count == 1.0), "round {round}");
    }
}

#[test]
fn depth_clip_cuts_at_both_planes_or_else_clamps() {
    // The depth is -0.25, 0.25, 0.75 and 1.25 at the four centres.
    let ramp = placed([[-1.0, 1.0, -0.5, 1.0], [3.0, 1.0, 3.5, 1.0], [-1.0, -3.0, -0.5, 1.0]]);
    let draw = |depth_clip| {
        let pipeline = shaded("input p: f32x4 @position;", "color = p.z;").depth_clip(depth_clip);
        let mesh = Mesh::new(pipeline.depth(Compare::Always, true), &ramp);
        let viewport = Viewport::new(0.0, 0.0, 4.0, 1.0).depth(0.25, 0.75);
        let frame = Canvas::new(4, 1).depth(1.0, 0).draw(&[mesh.draw().viewport(viewport)]);
        [frame.reds(), frame.depths()]
    };
    assert_eq!(draw(true), [[0.0, 0.375, 0.625, 0.0], [1.0, 0.375, 0.625, 1.0]]);
    assert_eq!(draw(false), [[0.125, 0.375, 0.625, 0.875], [0.25, 0.375, 0.625, 0.75]]);
}

#[test]
fn points_and_lines_are_clipped_too() {
    let canvas = Canvas::new(4, 1);
    let line = placed([[-1.0, 0.0, -0.5, 1.0], [1.0, 0.0, 1.5, 1.0]]);
    assert_eq!(canvas.show(counting().topology(Topology::LineList), &line).picture(), ".11.");
    let points = placed([
        [-0.75, 0.0, -0.1, 1.0],
        [-0.25, 0.0, 1.0, 1.0],
        [-0.25, 0.0, -0.5, -1.0],
        [0.75, 0.0, 1.1, 1.0],
    ]);
    assert_eq!(canvas.show(counting().topology(Topology::PointList), &points).picture(), ".1..");
}

#[test]
fn a_position_that_is_not_finite_drops_its_primitive() {
    for depth_clip in [true, false] {
        let mut vertices = cover(0.5, [0.0; 4]).to_vec();
        for (component, bad) in (0..4).flat_map(|c| [(c, f32::NAN), (c, f32::INFINITY)]) {
            let mut broken = cover(0.5, [0.0; 4]);
            broken[component % 3][0][component] = bad;
            vertices.extend(broken);
        }
        assert_eq!(
            Canvas::new(2, 1).show(counting().depth_clip(depth_clip), &vertices).picture(),
            "11"
        );
    }
}

/// Uses the value's first two components as distances of a kind, and shows the first plus 4.
fn distances(kind: &str) -> PipelineBuilder {
    let port = format!("distances: f32x2 @{kind}_distance(0);");
    with_vertex_shader(&format!("output {port}"), "distances = value.xy;")
        .pixel(&pixel(&format!("input {port}"), "color = distances.x + 4;"))
}

fn with_distances(values: [[f32; 2]; 3]) -> [Vertex; 3] {
    from_fn(|n| [cover(0.5, [0.0; 4])[n][0], [values[n][0], values[n][1], 0.0, 0.0]])
}

#[test]
fn clip_distances_cut_between_samples() {
    let show = |canvas: Canvas, values| canvas.show(distances("clip"), &with_distances(values));
    // The first is x - 1.25 in pixels, and the second 1 - y.
    let planes = [[-1.25, 1.0], [6.75, 1.0], [-1.25, -3.0]];
    assert_eq!(show(Canvas::new(4, 2), planes).picture(), ".456 ....");
    let second_pixel = show(Canvas::new(4, 2).samples(4), planes).reds().into_iter().skip(1);
    assert_eq!(second_pixel.step_by(8).collect::<Vec<_>>(), [4.25, 4.25, 0.0, 4.25]);
    assert_eq!(show(Canvas::new(2, 1), [[0.0; 2]; 3]).picture(), "44");
    assert_eq!(show(Canvas::new(2, 1), [[1.0; 2], [1.0, f32::NAN], [1.0; 2]]).picture(), "..");
}

#[test]
fn opposite_clip_distances_share_out_each_sample() {
    let mut random = Random(4);
    let pipeline = with_vertex_shader("output d: f32 @clip_distance(0);", "d = value.x;");
    let pipeline = pipeline.pixel(&pixel("", "color = 1;")).blend(Blend::ADDITIVE);
    let mut vertices = Vec::new();
    for _ in 0..50 {
        let values: [f32; 3] = random.array(-1.0, 1.0);
        vertices.extend([1.0, -1.0].map(|sign| with_distances(values.map(|d| [d * sign, 0.0]))));
    }
    let counts = Canvas::new(32, 32).samples(4).show(pipeline, vertices.as_flattened()).reds();
    // Snapping the cut may move the long edge off the corner that it touches.
    let away_from_that = counts.iter().enumerate().filter(|(index, _)| index % 1024 != 1023);
    assert!(away_from_that.into_iter().all(|(_, &count)| count == 50.0));
}

#[test]
fn cull_distances_drop_only_whole_primitives() {
    let show =
        |values| Canvas::new(2, 1).show(distances("cull"), &with_distances(values)).picture();
    assert_eq!(show([[-2.5, 1.0], [1.5, -1.0], [-2.5, -1.0]]), "23");
    assert_eq!(show([[1.0, -1.0], [1.0, -2.0], [1.0, f32::NAN]]), "..");
    assert_eq!(show([[1.0, -1.0], [1.0, -0.0], [1.0, -1.0]]), "55");
}

/// The perspective value, the noperspective value, the depth and w at a point in clip space, and
/// the least of the point's distances from the edges and the depth planes.
fn exact(corners: &[Vertex; 3], [x, y]: [f64; 2]) -> ([f64; 4], f64) {
    let column = |part: usize, c: usize| DVec3::from(corners.map(|v| f64::from(v[part][c])));
    let w = column(0, 3);
    let weights = DMat3::from_cols(column(0, 0), column(0, 1), w).transpose().inverse();
    let weights = weights * DVec3::new(x, y, 1.0);
    let (total, value, depth) = (weights.element_sum(), column(1, 0), weights.dot(column(0, 2)));
    let values = [weights.dot(value) / total, (weights * w).dot(value), depth, 1.0 / total];
    (values, weights.min_element().min(depth).min(1.0 - depth))
}

/// Checks each pixel of random triangles against `f64`, allowing for vertices having snapped.
fn check_interpolation(seed: u64, position: impl Fn(&mut Random) -> [f32; 4]) {
    let pipeline = with_vertex_shader(
        "output a: f32 @o0; output b: f32 @o1; output c: f32 @o2;",
        "a = value.x; b = value.x; c = value.y;",
    );
    let shader = pixel(
        "input p: f32x4 @position; input a: f32 @v0; input b: f32 @v1 noperspective;
        input c: f32 @v2 constant; output leading: f32 @o1;",
        "color = f32x4(a, b, p.z, p.w); leading = c;",
    );
    let pipeline = pipeline.pixel(&shader).build().unwrap();
    let mut canvas = Canvas::new(32, 32);
    canvas.colors.push((Format::R32Float, [0.0; 4]));
    let (mut random, mut checked) = (Random(seed), 0);
    for _ in 0..150 {
        let corners: [Vertex; 3] = from_fn(|_| [position(&mut random), random.array(1.0, 2.0)]);
        let buffer = Buffer::new(&corners).unwrap();
        let frame = canvas.draw(&[Draw::new(&pipeline, 0..3).vertices(&buffer)]);
        for (index, (found, leading)) in
            frame.colors().iter().zip(frame.texels::<f32>(1)).enumerate()
        {
            let around = [[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]].map(|[dx, dy]| {
                let pixels = |at: usize, by: f64| (at as f64 + 0.5 + by / 128.0) / 16.0 - 1.0;
                exact(&corners, [pixels(index % 32, dx), -pixels(index / 32, dy)])
            });
            if around.iter().all(|&(_, margin)| margin < 0.0) {
                assert_eq!(leading, 0.0, "{corners:?} covers pixel {index}");
            } else if around.iter().all(|&(_, margin)| margin > 0.0) {
                assert_eq!(leading, corners[0][1][1], "{corners:?} at pixel {index}");
                for (c, &found) in found.iter().enumerate() {
                    let [a, b, d, e] = around.map(|(values, _)| values[c]);
                    let (low, high) = (a.min(b).min(d).min(e), a.max(b).max(d).max(e));
                    let tolerance = (high - low) / 2.0 + 2e-5 * high.abs().max(1.0);
                    assert_near(found, (low + high) / 2.0, tolerance, (corners, index, c));
                }
                checked += 1;
            }
        }
    }
    assert!(checked > 5000, "only {checked} pixels were covered");
}

#[test]
fn interpolation_agrees_with_f64() {
    check_interpolation(5, |random| {
        let ([x, y], w) = (random.array(-1.5, 1.5), random.between(0.2, 5.0));
        [x * w, y * w, random.between(0.0, w), w]
    });
}

#[test]
fn interpolation_agrees_with_f64_after_clipping() {
    check_interpolation(6, |random| {
        let ([x, y], w) = (random.array(-3.0, 3.0), random.between(-1.5, 4.0));
        [x, y, w * 1.5 - 0.6, w]
    });
    check_interpolation(7, |random| {
        let ([x, y], w) = (random.array(-1e4, 1e4), random.between(1.0, 2.0));
        [x, y, random.between(0.0, w), w]
    });
}

#[test]
fn inputs_keep_their_precision_between_distant_vertices() {
    for far in [1e9, 1e34] {
        let places = [[-far, -far], [far, -far], [0.0, far]];
        let corners = places.map(|[x, y]| [[x, y, 0.5, 1.0], [x, y, 0.3, 0.0]]);
        let frame = Canvas::new(2, 2).show(shaded("input v: f32x4 @v0;", "color = v;"), &corners);
        for (found, [x, y]) in frame.colors().iter().zip([[-0.5, 0.5], [0.5, 0.5], [-0.5, -0.5]]) {
            // Values reach 24000 at the guard band, where an `f32` has steps of 0.002.
            assert_near(found[0], x, 0.005, far);
            assert_near(found[1], y, 0.005, far);
            assert_eq!(found[2], 0.3);
        }
    }
}
