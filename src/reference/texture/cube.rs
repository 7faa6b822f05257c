//! The faces of a cube, and how they meet.

use std::ops::Neg;

use super::Coordinate;
use crate::reference::float::Float;

/// For each face, the axis of s, of t and of the way out, each with whether it is negated.
const FACES: [[(usize, bool); 3]; 6] = [
    [(2, true), (1, true), (0, false)],
    [(2, false), (1, true), (0, true)],
    [(0, false), (2, false), (1, false)],
    [(0, false), (2, true), (1, true)],
    [(0, false), (1, true), (2, false)],
    [(0, true), (1, true), (2, true)],
];

/// The face that a direction points at.
pub fn face(direction: Coordinate) -> usize {
    let [x, y, z, _] = direction.map(Float::abs);
    let axis = if z >= x && z >= y { 2 } else { usize::from(y >= x) };
    2 * axis + usize::from(direction[axis] < Float::ZERO)
}

/// A vector as s, t and the distance outwards.
pub fn on_face<T: Copy + Neg<Output = T>>(face: usize, vector: &[T]) -> [T; 3] {
    FACES[face].map(|(axis, is_negated)| if is_negated { -vector[axis] } else { vector[axis] })
}

/// The face and the texel that stand for a texel at most one step over one edge of a face.
pub fn across_edge(face: usize, texel: [i32; 2], size: i32) -> (usize, [i32; 2]) {
    // In half texels from the cube's centre, the step folds over onto the next face.
    let [s, t] = texel.map(|index| 2 * index + 1 - size);
    let Some(crossed) = [s, t].iter().position(|distance| distance.abs() > size) else {
        return (face, texel);
    };
    let mut point = [0; 3];
    for ((axis, is_negated), distance) in FACES[face].into_iter().zip([s, t, size - 1]) {
        point[axis] = if is_negated { -distance } else { distance };
    }
    let axis = FACES[face][crossed].0;
    let next = 2 * axis + usize::from(point[axis] < 0);
    let [s, t, _] = on_face(next, &point);
    (next, [s, t].map(|distance| (distance + size - 1) / 2))
}
