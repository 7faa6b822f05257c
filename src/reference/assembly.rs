//! Which vertices of an uncut run make each primitive.

use smallvec::{SmallVec, smallvec};

use crate::Topology;

/// The positions in a run of a primitive's vertices, in the order that a geometry shader sees.
pub type Positions = SmallVec<[u32; 6]>;

/// The whole primitives in a run of `length` vertices.
pub fn primitives(topology: Topology, length: u32) -> impl Iterator<Item = Positions> {
    let size = topology.primitive() as u32;
    let step = match topology {
        Topology::LineStrip
        | Topology::TriangleStrip
        | Topology::TriangleFan
        | Topology::LineStripAdjacency => 1,
        Topology::TriangleStripAdjacency => 2,
        _ => size,
    };
    let count = length.checked_sub(size).map_or(0, |rest| rest / step + 1);
    (0..count).map(move |number| {
        let (first, is_odd) = (number * step, number % 2 == 1);
        match topology {
            Topology::TriangleFan => smallvec![first + 1, first + 2, 0],
            Topology::TriangleStrip if is_odd => smallvec![first, first + 2, first + 1],
            Topology::TriangleStripAdjacency => {
                let before = if number == 0 { 1 } else { first - 2 };
                let after = if number == count - 1 { first + 5 } else { first + 6 };
                match is_odd {
                    false => smallvec![first, before, first + 2, after, first + 4, first + 3],
                    true => smallvec![first, first + 3, first + 4, after, first + 2, before],
                }
            }
            _ => (first..first + size).collect(),
        }
    })
}

/// The vertices of a primitive that are drawn, rather than being its neighbours'.
pub fn without_adjacency<T>(vertices: &[T]) -> SmallVec<[&T; 3]> {
    match vertices {
        [_, a, b, _] => smallvec![a, b],
        [a, _, b, _, c, _] => smallvec![a, b, c],
        _ => vertices.iter().collect(),
    }
}
