//! Turns points, lines and triangles into shapes: culling, clipping, depth bias and widening.

use smallvec::SmallVec;

use super::clip::{Clipper, Corner};
use super::screen::{limit_to_guard_band, project_within_guard_band};
use super::{
    AliasedLine, Coverage, Gradients, SUBPIXELS, ScreenVertex, Shape, VaryingCounts, Vertex,
    doubled_area,
};
use crate::pipeline::{Linked, State};
use crate::{Cull, DepthBias, FillMode, Format, FrontFace, LineMode, Viewport};

/// Of a quadrilateral line, in pixels.
const LINE_WIDTH: f64 = 1.4;

/// The side of a point, in pixels, is from 1 to this.
const LARGEST_POINT: f32 = 1024.0;

/// The end of a line, and its varyings.
type End<'a> = (ScreenVertex, &'a [f32]);

/// The state that set-up depends on.
#[derive(Clone, Copy, Debug)]
pub struct SetUp<'a> {
    state: &'a State,
    depth_bias: DepthBias,
    depth_format: Option<Format>,
    counts: VaryingCounts,
}

impl<'a> SetUp<'a> {
    pub fn new(pipeline: &'a Linked, depth_format: Option<Format>, counts: VaryingCounts) -> Self {
        Self { state: &pipeline.state, depth_bias: pipeline.depth_bias, depth_format, counts }
    }

    /// Emits the shapes of a primitive, from its one to three vertices with the leading one first.
    ///
    /// A solid triangle is emitted as it is if its positions are finite, with w above 0, inside
    /// the depth planes and clip distances, and snap to within the guard band, ends included.
    pub fn run(&self, viewport: &Viewport, vertices: &[Vertex], mut emit: impl FnMut(Shape)) {
        if is_rejected(vertices) {
            return;
        }
        // Widening and snapping can leave a part with no area.
        let emit = &mut |shape: Shape| {
            if doubled_area(&shape.corners) != 0 {
                emit(shape);
            }
        };
        if let Some((mut corners, varyings)) = self.whole_triangle(viewport, vertices) {
            if let Some(is_front) = self.face(doubled_area(&corners)) {
                let bias = self.depth_bias(&corners);
                corners.iter_mut().for_each(|corner| corner.z += bias);
                emit(Shape { corners, varyings, is_front, coverage: Coverage::Triangle });
            }
            return;
        }
        let mut clipper = Clipper::new(vertices, viewport, self.state.depth_clip);
        if vertices.len() == 3 {
            let polygon = clipper.polygon(self.state.fill == FillMode::Solid);
            self.polygon(&clipper, &polygon, emit);
        } else if let Some(ends) = clipper.ends()
            && let [Some(start), Some(end)] = ends.map(|end| clipper.project(&end))
        {
            let [from, to] = ends.map(|end| clipper.varyings(&end, self.counts));
            match vertices.len() {
                1 => point((start, &from), vertices[0].point_size, emit),
                _ => self.line([(start, &from), (end, &to)], true, emit),
            }
        }
    }

    /// The corners and varyings of a solid triangle that needs no clipping.
    fn whole_triangle<'v>(
        &self,
        viewport: &Viewport,
        vertices: &[Vertex<'v>],
    ) -> Option<([ScreenVertex; 3], [&'v [f32]; 3])> {
        let ([a, b, c], FillMode::Solid) = (vertices, self.state.fill) else { return None };
        let project = |vertex: &Vertex| {
            let [_, _, z, w] = vertex.position;
            let is_inside = (!self.state.depth_clip || (0.0..=w).contains(&z))
                && vertex.clip_distances.iter().all(|&distance| distance >= 0.0);
            project_within_guard_band(viewport, vertex.position)
                .filter(|corner| is_inside && !corner.z.is_nan())
        };
        Some(([project(a)?, project(b)?, project(c)?], [a.varyings, b.varyings, c.varyings]))
    }

    /// Whether a triangle of this signed area faces the front, unless it is culled.
    pub fn face(&self, area: i64) -> Option<bool> {
        let is_front = if self.state.front_face == FrontFace::Cw { area > 0 } else { area < 0 };
        let culled = if is_front { Cull::Front } else { Cull::Back };
        (self.state.cull != culled).then_some(is_front)
    }

    /// What is added to the depth of each corner.
    pub fn depth_bias(&self, corners: &[ScreenVertex; 3]) -> f32 {
        let DepthBias { constant, slope_scale, clamp } = self.depth_bias;
        let unit = match self.depth_format {
            _ if constant == 0 => 0.0,
            Some(Format::Depth16Unorm) => 1.0 / 65_535.0,
            Some(Format::Depth32Float) => {
                let largest = corners.iter().fold(0f32, |z, corner| z.max(corner.z.abs()));
                f32::from_bits(largest.to_bits() & f32::INFINITY.to_bits()) * f32::EPSILON
            }
            _ => 1.0 / 16_777_215.0,
        };
        let mut bias = constant as f32 * unit;
        if slope_scale != 0.0 && doubled_area(corners) != 0 {
            let plane = Gradients::new(corners).depth(corners);
            bias += slope_scale * plane.per_x.abs().max(plane.per_y.abs());
        }
        if (clamp > 0.0 && bias > clamp) || (clamp < 0.0 && bias < clamp) { clamp } else { bias }
    }

    /// Emits what clipping left of a triangle, filled or as its edges.
    fn polygon(&self, clipper: &Clipper, polygon: &[Corner], emit: &mut impl FnMut(Shape)) {
        let projected: Option<SmallVec<[_; 32]>> =
            polygon.iter().map(|corner| clipper.project(corner)).collect();
        let Some(mut screen) = projected else { return };
        let fan = (2..screen.len()).map(|last| [screen[0], screen[last - 1], screen[last]]);
        let area = fan.clone().map(|triangle| doubled_area(&triangle)).sum();
        // The largest part has the most exact slope.
        let largest = fan.max_by_key(|triangle| doubled_area(triangle).abs());
        let (Some(largest), Some(is_front)) = (largest, self.face(area)) else { return };
        let bias = self.depth_bias(&largest);
        screen.iter_mut().for_each(|corner| corner.z += bias);

        let varyings = |number: usize| clipper.varyings(&polygon[number], self.counts);
        if self.state.fill == FillMode::Wireframe {
            for from in (0..polygon.len()).filter(|&number| polygon[number].starts_edge()) {
                let to = (from + 1) % polygon.len();
                let ends = [(screen[from], &varyings(from)[..]), (screen[to], &varyings(to)[..])];
                self.line(ends, is_front, emit);
            }
            return;
        }
        triangulate(&screen, area.signum(), |numbers| {
            let [a, b, c] = &numbers.map(varyings);
            let corners = numbers.map(|number| screen[number]);
            emit(Shape { corners, varyings: [a, b, c], is_front, coverage: Coverage::Triangle });
        });
    }

    fn line(&self, [start, end]: [End; 2], is_front: bool, emit: &mut impl FnMut(Shape)) {
        let line = AliasedLine { start: [start.0.x, start.0.y], end: [end.0.x, end.0.y] };
        if self.state.line_mode == LineMode::Aliased {
            let across = [[0, SUBPIXELS], [SUBPIXELS, 0]][line.major_axis()];
            return emit(shape([start, end, moved(start, across)], is_front, Coverage::Line(line)));
        }
        let [run, rise] = [0, 1].map(|axis| f64::from(line.end[axis] - line.start[axis]));
        let scale = LINE_WIDTH * 0.5 * f64::from(SUBPIXELS) / (run * run + rise * rise).sqrt();
        let side = [-rise, run].map(|normal| (normal * scale).round_ties_even() as i32);
        rectangle([start, end], side, is_front, emit);
    }
}

/// Whether a primitive goes for its cull distances, or for a number that is not finite.
fn is_rejected(vertices: &[Vertex]) -> bool {
    let is_broken = |vertex: &Vertex| {
        !vertex.position.iter().all(|component| component.is_finite())
            || vertex.clip_distances.iter().any(|distance| distance.is_nan())
    };
    let keeps = |number: usize| vertices.iter().any(|vertex| vertex.cull_distances[number] >= 0.0);
    vertices.iter().any(is_broken) || !(0..vertices[0].cull_distances.len()).all(keeps)
}

fn point(center: End, size: f32, emit: &mut impl FnMut(Shape)) {
    let size = if size >= 1.0 { size.min(LARGEST_POINT) } else { 1.0 };
    let half = (size * (SUBPIXELS / 2) as f32).round_ties_even() as i32;
    // One that reaches past the guard band is thousands of pixels from any target.
    let fits = |middle: i32| {
        [middle - half, middle + half].iter().all(|&edge| limit_to_guard_band(edge) == edge)
    };
    if !fits(center.0.x) || !fits(center.0.y) {
        return;
    }
    rectangle([moved(center, [-half, 0]), moved(center, [half, 0])], [0, half], true, emit);
}

/// Emits the two triangles that reach `side` to either side of a line.
fn rectangle(ends: [End; 2], side: [i32; 2], is_front: bool, emit: &mut impl FnMut(Shape)) {
    let [[a, b], [d, c]] = [side.map(|n| -n), side].map(|by| ends.map(|end| moved(end, by)));
    emit(shape([a, b, c], is_front, Coverage::Triangle));
    emit(shape([a, c, d], is_front, Coverage::Triangle));
}

fn moved((vertex, varyings): End<'_>, [x, y]: [i32; 2]) -> End<'_> {
    (ScreenVertex { x: vertex.x + x, y: vertex.y + y, ..vertex }, varyings)
}

fn shape(ends: [End<'_>; 3], is_front: bool, coverage: Coverage) -> Shape<'_> {
    Shape { corners: ends.map(|end| end.0), varyings: ends.map(|end| end.1), is_front, coverage }
}

/// Cuts ears off a polygon whose area has this sign. Snapping may have dented it, and a fan
/// would then reach outside.
fn triangulate(corners: &[ScreenVertex], sign: i64, mut emit: impl FnMut([usize; 3])) {
    let turn = |numbers: [usize; 3]| sign * doubled_area(&numbers.map(|number| corners[number]));
    let mut ring: SmallVec<[usize; 32]> = (0..corners.len()).collect();
    while ring.len() >= 3 && sign != 0 {
        let around = |before: usize| [0, 1, 2].map(|step| ring[(before + step) % ring.len()]);
        let is_ear = |&before: &usize| {
            let [a, b, c] = around(before);
            let holds =
                |&p: &usize| turn([a, b, p]) > 0 && turn([b, c, p]) > 0 && turn([c, a, p]) >= 0;
            turn([a, b, c]) >= 0 && !ring.iter().any(holds)
        };
        let Some(before) = (0..ring.len()).find(is_ear) else { return };
        emit(around(before));
        ring.remove((before + 1) % ring.len());
    }
}
