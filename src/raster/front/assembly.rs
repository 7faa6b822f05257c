//! Finds the vertices of a draw's primitives, each vertex once.

use std::ops::Range;

use crate::command::{IndexFormat, Recorded};
use crate::raster::arena::Arena;
use crate::{Result, Topology};

/// The size of the table that remembers where each index was last seen.
const RECENT: usize = 1 << 14;

/// The vertices of a primitive, and how far the next one starts after it.
fn size_and_step(topology: Topology) -> (u32, u32) {
    let size = topology.primitive() as u32;
    match topology {
        Topology::LineStrip
        | Topology::TriangleStrip
        | Topology::TriangleFan
        | Topology::LineStripAdjacency => (size, 1),
        Topology::TriangleStripAdjacency => (size, 2),
        _ => (size, size),
    }
}

/// The whole primitives in a run of vertices.
pub fn primitives_in(topology: Topology, length: u32) -> u32 {
    let (size, step) = size_and_step(topology);
    length.checked_sub(size).map_or(0, |rest| rest / step + 1)
}

/// The positions within its run of the vertices of one of `count` primitives.
#[inline(always)]
pub fn positions(topology: Topology, number: u32, count: u32) -> [u32; 6] {
    let offsets = match (topology, number % 2, number + 1 == count) {
        (Topology::TriangleFan, ..) => return [number + 1, number + 2, 0, 0, 0, 0],
        (Topology::TriangleStrip, 1, _) => [0, 2, 1, 0, 0, 0],
        (Topology::TriangleStripAdjacency, 0, is_last) => {
            [0, if number == 0 { 1 } else { -2 }, 2, 6 - i32::from(is_last), 4, 3]
        }
        (Topology::TriangleStripAdjacency, _, is_last) => [0, 3, 4, 6 - i32::from(is_last), 2, -2],
        _ => [0, 1, 2, 3, 4, 5],
    };
    offsets.map(|offset| (number * size_and_step(topology).1).wrapping_add_signed(offset))
}

/// A place among the primitives of one instance.
#[derive(Clone)]
pub struct Cursor {
    /// The positions between two cuts.
    run: Range<u32>,
    /// The primitives of the run that have been passed.
    passed: u32,
}

/// The first cut among some positions, or their end.
fn next_cut(draw: &Recorded, positions: Range<u32>) -> u32 {
    fn find<T: Copy + PartialEq>(indices: &[T], positions: Range<u32>, cut: T) -> u32 {
        let stored =
            indices.get(positions.start as usize..indices.len().min(positions.end as usize));
        // Looking at whole blocks lets the compiler use vectors.
        let blocks = (0..).step_by(64).zip(stored.unwrap_or_default().chunks(64));
        let mut with_cuts = blocks
            .filter(|(_, block)| block.iter().fold(false, |found, &index| found | (index == cut)));
        let found = with_cuts.find_map(|(start, block)| {
            Some(start + block.iter().position(|&index| index == cut)? as u32)
        });
        found.map_or(positions.end, |offset| positions.start + offset)
    }

    match &draw.indices {
        None => positions.end,
        Some(_) if !draw.pipeline.state.primitive_restart => positions.end,
        Some(indices) if indices.format == IndexFormat::Uint16 => {
            find(stored(draw), positions, u16::MAX)
        }
        Some(_) => find(stored(draw), positions, u32::MAX),
    }
}

fn stored<T: bytemuck::Pod>(draw: &Recorded) -> &[T] {
    let Some(indices) = &draw.indices else { return &[] };
    let bytes = indices.bytes.contents();
    bytemuck::cast_slice(&bytes[..bytes.len() / size_of::<T>() * size_of::<T>()])
}

impl Cursor {
    pub fn new(draw: &Recorded) -> Self {
        Self { run: draw.first..next_cut(draw, draw.first..draw.first + draw.count), passed: 0 }
    }

    /// Passes up to `limit` primitives, and shows `visit` each run with the primitives taken from
    /// it. Returns how many there were, and the cuts between them.
    pub fn advance(
        &mut self,
        draw: &Recorded,
        limit: u32,
        mut visit: impl FnMut(&Range<u32>, Range<u32>),
    ) -> (u32, u32) {
        let (end, mut taken, mut cuts) = (draw.first + draw.count, 0, 0);
        loop {
            let available =
                primitives_in(draw.pipeline.state.topology, self.run.end - self.run.start)
                    - self.passed;
            let count = available.min(limit - taken);
            visit(&self.run, self.passed..self.passed + count);
            (self.passed, taken) = (self.passed + count, taken + count);
            if count < available || self.run.end == end {
                return (taken, cuts);
            }
            *self =
                Self { run: self.run.end + 1..next_cut(draw, self.run.end + 1..end), passed: 0 };
            cuts += 1;
        }
    }

    pub fn is_at_end(&self, draw: &Recorded) -> bool {
        self.run.end == draw.first + draw.count
            && self.passed == primitives_in(draw.pipeline.state.topology, self.run.len() as u32)
    }
}

/// Some primitives of one instance.
#[derive(Default)]
pub struct Mesh {
    /// The vertices to shade, padded to whole quads.
    pub vertices: Arena<u32>,
    /// For each primitive, its places among those.
    pub corners: Arena<u16>,
    /// The vertices before the padding.
    pub vertex_count: usize,
}

/// Where each index was last put. Stale places do no harm, since each is checked.
pub struct Recent(Box<[u16; RECENT]>);

impl Default for Recent {
    fn default() -> Self {
        Self(bytemuck::zeroed_box())
    }
}

impl Mesh {
    pub fn assemble(
        &mut self,
        draw: &Recorded,
        start: &Cursor,
        count: u32,
        recent: &mut Recent,
    ) -> Result<()> {
        match draw.indices.as_ref().map(|indices| indices.format) {
            None => self.collect(draw, start, count, recent, |position| position - draw.first),
            Some(IndexFormat::Uint16) => {
                let indices = stored::<u16>(draw);
                self.collect(draw, start, count, recent, |at| {
                    indices.get(at as usize).map_or(0, |&index| index.into())
                })
            }
            Some(_) => {
                let indices = stored::<u32>(draw);
                self.collect(draw, start, count, recent, |at| {
                    indices.get(at as usize).copied().unwrap_or(0)
                })
            }
        }
    }

    fn collect(
        &mut self,
        draw: &Recorded,
        start: &Cursor,
        count: u32,
        recent: &mut Recent,
        index: impl Fn(u32) -> u32,
    ) -> Result<()> {
        let topology = draw.pipeline.state.topology;
        let (size, step) = size_and_step(topology);
        let corners = self.corners.reset((count * size) as usize)?;
        self.vertices.clear();
        let vertices = self.vertices.spare(corners.len() + 3)?;
        let (mut unique, mut corners) = (0, corners.iter_mut());
        let mut add = |position: u32| {
            // There is no branch here, because nothing could predict it.
            let index = index(position);
            let place = &mut recent.0[index as usize % RECENT];
            vertices[unique] = index;
            let known = usize::from(*place).min(unique);
            let found = std::hint::select_unpredictable(vertices[known] == index, known, unique);
            unique += usize::from(found == unique);
            *place = found as u16;
            corners.next().into_iter().for_each(|corner| *corner = found as u16);
        };
        start.clone().advance(draw, count, |run, numbers| {
            if size == step {
                return (run.start + numbers.start * size..run.start + numbers.end * size)
                    .for_each(&mut add);
            }
            let all = primitives_in(topology, run.end - run.start);
            for number in numbers {
                positions(topology, number, all)[..size as usize]
                    .iter()
                    .for_each(|position| add(run.start + position));
            }
        });
        if draw.pipeline.vertex.facts().has_effects {
            // It shows how often such a shader runs, so it runs for each corner of each primitive.
            let shared = vertices[..unique].to_vec();
            for (place, corner) in self.corners.iter_mut().enumerate() {
                vertices[place] = shared[usize::from(*corner)];
                *corner = place as u16;
            }
            unique = self.corners.len();
        }
        self.vertex_count = unique;
        let (padded, first) = (unique.next_multiple_of(4), vertices[0]);
        vertices[unique..padded].fill(first);
        self.vertices.commit(padded);
        Ok(())
    }
}
