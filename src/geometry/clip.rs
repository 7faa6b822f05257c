//! Clipping in `f64`.
//!
//! Interpolating between two vertices that are 1e30 away loses the whole screen to rounding. So a
//! new vertex only remembers which edge and planes meet there, and each of its values is a ratio
//! of determinants of the original ones. An edge gives the same bits from either end and in any
//! primitive, which keeps neighbours watertight.

use std::array::from_fn;
use std::cmp::Ordering::{self, Equal, Greater, Less};

use smallvec::SmallVec;

use super::exact::{determinant, minor};
use super::screen::{limit_to_guard_band, project, project_precisely, project_within_guard_band};
use super::{GUARD_BAND, MAX_DISTANCES, ScreenVertex, VaryingCounts, Varyings, Vertex};
use crate::Viewport;

const MAX_PLANES: usize = 6 + MAX_DISTANCES;

/// How far inside the guard band its planes lie, in pixels, to leave room for a line's width.
const MARGIN: i32 = 2;

/// One value at each of the original vertices.
type Column = [f64; 3];

/// A convex polygon. Each plane adds at most one corner.
pub type Polygon = SmallVec<[Corner; 3 + MAX_PLANES]>;

/// Where `scale * coordinate + w_scale * w` is at least zero. Coordinates are numbered x, y, z, w
/// and then the clip distances.
#[derive(Clone, Copy)]
struct HalfSpace {
    coordinate: usize,
    scale: f64,
    w_scale: f64,
}

/// The line that a side of a polygon lies on.
#[derive(Clone, Copy)]
enum Side {
    /// The primitive's edge from this vertex to the next.
    Edge(usize),
    /// One of the planes.
    Cut(usize),
}

#[derive(Clone, Copy)]
enum Origin {
    Vertex(usize),
    Crossing(Side, usize),
}

/// A corner of what is left of a primitive.
#[derive(Clone, Copy)]
pub struct Corner {
    origin: Origin,
    /// The sum of its unnormalised barycentric weights.
    weight: f64,
    position: [f64; 4],
    next_side: Side,
}

impl Corner {
    /// Whether the side from here to the next corner is part of an original edge.
    pub fn starts_edge(&self) -> bool {
        matches!(self.next_side, Side::Edge(_))
    }
}

/// A primitive, and the planes that it is clipped by.
pub struct Clipper<'a> {
    vertices: &'a [Vertex<'a>],
    viewport: &'a Viewport,
    planes: SmallVec<[HalfSpace; MAX_PLANES]>,
    w: Column,
    /// The vertices that the guard band's planes leave alone, though they be in the margin.
    settled: [bool; 3],
}

impl<'a> Clipper<'a> {
    pub fn new(vertices: &'a [Vertex<'a>], viewport: &'a Viewport, depth_clip: bool) -> Self {
        let plane = |coordinate, scale, w_scale| HalfSpace { coordinate, scale, w_scale };
        let mut planes: SmallVec<_> =
            (0..vertices[0].clip_distances.len()).map(|n| plane(4 + n, 1.0, 0.0)).collect();
        if depth_clip {
            planes.extend([plane(2, 1.0, 0.0), plane(2, -1.0, 1.0)]);
        }
        // Together these also demand that w is not negative.
        let [low, high] = [GUARD_BAND[0] + MARGIN, GUARD_BAND[1] - MARGIN].map(f64::from);
        let axes = [(viewport.x, viewport.width, 1.0), (viewport.y, viewport.height, -1.0)];
        for (axis, (start, extent, sign)) in axes.into_iter().enumerate() {
            let half = f64::from(extent) * 0.5;
            let middle = f64::from(start) + half;
            planes.push(plane(axis, sign * half, middle - low));
            planes.push(plane(axis, -sign * half, high - middle));
        }
        let w = column(vertices, |vertex| vertex.position[3].into());
        Self { vertices, viewport, planes, w, settled: [false; 3] }
    }

    /// What is left of a point or a line: all of its ends, or nothing.
    pub fn ends(&self) -> Option<[Corner; 2]> {
        let mut ends = [0, self.vertices.len() - 1].map(|number| self.original(number));
        for plane in 0..self.planes.len() {
            match ends.map(|end| self.test(&end, plane)) {
                [Less, Greater] => ends[0] = self.crossing(Side::Edge(0), plane, Side::Edge(0)),
                [Greater, Less] => ends[1] = self.crossing(Side::Edge(0), plane, Side::Edge(0)),
                [Less, _] | [_, Less] => return None,
                _ => {}
            }
        }
        Some(ends)
    }

    /// What is left of a triangle. A solid one keeps every vertex that lies within the guard
    /// band, since a neighbour that needs no clipping has it too.
    pub fn polygon(&mut self, solid: bool) -> Polygon {
        let is_near =
            |vertex: &Vertex| project_within_guard_band(self.viewport, vertex.position).is_some();
        self.settled = from_fn(|number| solid && is_near(&self.vertices[number]));
        let mut polygon: Polygon = (0..3).map(|number| self.original(number)).collect();
        for plane in 0..self.planes.len() {
            if polygon.iter().any(|corner| self.test(corner, plane) == Less) {
                polygon = self.cut(&polygon, plane);
            }
        }
        polygon
    }

    /// One step of Sutherland and Hodgman's method.
    fn cut(&self, polygon: &[Corner], plane: usize) -> Polygon {
        let mut kept = Polygon::new();
        for (&corner, next) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
            let crossing = |next_side| self.crossing(corner.next_side, plane, next_side);
            match (self.test(&corner, plane), self.test(next, plane)) {
                (Greater, Less) => kept.extend([corner, crossing(Side::Cut(plane))]),
                (Equal, Less) => kept.push(Corner { next_side: Side::Cut(plane), ..corner }),
                (Less, Greater) => kept.push(crossing(corner.next_side)),
                (Less, _) => {}
                _ => kept.push(corner),
            }
        }
        kept
    }

    /// Whether a corner is inside a plane (`Greater`), on it, or outside.
    fn test(&self, corner: &Corner, plane: usize) -> Ordering {
        const ROUNDING: f64 = 1e-14;
        let HalfSpace { coordinate, scale, w_scale } = self.planes[plane];
        let value = match corner.position.get(coordinate) {
            Some(&value) => value,
            None => self.value(corner, &self.coordinate(coordinate)),
        };
        let distance = scale * value + w_scale * corner.position[3];
        let settled = matches!(corner.origin, Origin::Vertex(number) if self.settled[number]);
        if distance.abs() <= (scale * value).abs() * ROUNDING {
            Equal
        } else if distance > 0.0 {
            Greater
        } else if settled && coordinate < 2 {
            Equal
        } else {
            Less
        }
    }

    fn original(&self, number: usize) -> Corner {
        let position = self.vertices[number].position.map(f64::from);
        let next_side = Side::Edge(number);
        Corner { origin: Origin::Vertex(number), weight: 1.0, position, next_side }
    }

    fn crossing(&self, side: Side, plane: usize, next_side: Side) -> Corner {
        let origin = Origin::Crossing(side, plane);
        let weight = self.weighted_sum(origin, &[1.0; 3]);
        let position = from_fn(|axis| self.weighted_sum(origin, &self.coordinate(axis)) / weight);
        Corner { origin, weight, position, next_side }
    }

    fn coordinate(&self, number: usize) -> Column {
        column(self.vertices, |vertex| match vertex.position.get(number) {
            Some(&value) => value.into(),
            None => vertex.clip_distances[number - 4].clamp(f32::MIN, f32::MAX).into(),
        })
    }

    /// The values times a point's unnormalised barycentric weights. Those are the cross product
    /// of the distances from its two boundaries, multiplied out so that nothing rounds early.
    fn weighted_sum(&self, origin: Origin, values: &Column) -> f64 {
        let terms = |plane: usize| {
            let HalfSpace { coordinate, scale, w_scale } = self.planes[plane];
            let terms = [(scale, self.coordinate(coordinate)), (w_scale, self.w)];
            terms.into_iter().filter(|&(scale, _)| scale != 0.0)
        };
        match origin {
            Origin::Vertex(number) => values[number],
            Origin::Crossing(Side::Edge(from), plane) => {
                terms(plane).map(|(s, a)| s * minor(&a, values, [from, (from + 1) % 3])).sum()
            }
            Origin::Crossing(Side::Cut(first), second) => terms(first)
                .flat_map(|(s, a)| {
                    terms(second).map(move |(t, b)| s * t * determinant(&a, &b, values))
                })
                .sum(),
        }
    }

    fn value(&self, corner: &Corner, values: &Column) -> f64 {
        self.weighted_sum(corner.origin, values) / corner.weight
    }

    /// A corner on the screen, unless it is at the eye or has no depth.
    pub fn project(&self, corner: &Corner) -> Option<ScreenVertex> {
        let vertex = match corner.origin {
            Origin::Vertex(number) => project(self.viewport, self.vertices[number].position),
            Origin::Crossing(..) => project_precisely(self.viewport, corner.position),
        };
        let [x, y] = [vertex.x, vertex.y].map(limit_to_guard_band);
        (vertex.w > 0.0 && !vertex.z.is_nan()).then_some(ScreenVertex { x, y, ..vertex })
    }

    /// A corner's varyings, each by its own mode.
    pub fn varyings(&self, corner: &Corner, counts: VaryingCounts) -> Varyings {
        let interpolated = counts.perspective + counts.linear;
        let mut varyings = Varyings::from_slice(self.vertices[0].varyings);
        for (slot, varying) in varyings[..interpolated].iter_mut().enumerate() {
            let values = column(self.vertices, |vertex| vertex.varyings[slot].into());
            *varying = match corner.origin {
                Origin::Vertex(number) => self.vertices[number].varyings[slot],
                _ if slot < counts.perspective => self.value(corner, &values) as f32,
                _ => {
                    let scaled = from_fn(|number| values[number] * self.w[number]);
                    (self.value(corner, &scaled) / corner.position[3]) as f32
                }
            };
        }
        varyings
    }
}

/// A value of each vertex. A point or a line repeats its last.
fn column(vertices: &[Vertex], value: impl Fn(&Vertex) -> f64) -> Column {
    from_fn(|number| value(&vertices[number.min(vertices.len() - 1)]))
}
