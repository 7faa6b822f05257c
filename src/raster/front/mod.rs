//! The geometry stage: from a batch of primitives to a chunk of binned triangles.

mod amplify;
mod assembly;
mod batches;
mod bins;
mod project;
mod survey;

use wide::f32x4;

pub use batches::{Batches, Piece};
pub use survey::survey;

use super::arena::Arena;
use super::chunk::{Chunk, Grid, Segment};
use super::plan::Plan;
use super::simd::with_best_instructions;
use crate::command::{Counts, Recorded};
use crate::geometry::{SetUp, Vertex};
use crate::jit::abi::{MAX_BATCH, VertexCall, address, address_mut};
use crate::jit::{RecordLayout, Scratch};
use crate::pipeline::DrawStage;
use crate::{FillMode, Result, Statistics};
use assembly::{Mesh, Recent};
use bins::{Bins, Bounder, judge};

/// One thread's working memory.
#[derive(Default)]
pub struct Front {
    recent: Recent,
    mesh: Mesh,
    vertices: Vertices,
    amplifier: amplify::Amplifier,
    bins: Bins,
    pub counts: Counts,
}

/// Runs the vertex shader.
#[derive(Default)]
struct Vertices {
    frame: Scratch,
    ids: Arena<u32>,
    instances: Arena<u32>,
    /// For each quad, a bit for each real vertex.
    live: Arena<u8>,
    /// The x, y, z and w of each quad of vertices.
    positions: Arena<[f32x4; 4]>,
}

/// One piece, with all that is known of its draw.
#[derive(Clone, Copy)]
struct Work<'a> {
    plan: &'a Plan<'a>,
    piece: &'a Piece,
    draw: &'a Recorded,
    mesh: &'a Mesh,
    layout: &'a RecordLayout,
    set_up: SetUp<'a>,
    /// Whether its primitives go on to the rasterizer.
    is_rasterized: bool,
}

impl Front {
    pub fn run(&mut self, plan: &Plan<'_>, batch: &[Piece], chunk: &mut Chunk) -> Result<()> {
        chunk.clear();
        self.bins.unsorted.clear();
        batch.iter().try_for_each(|piece| self.piece(plan, piece, chunk))?;
        with_best_instructions(
            #[inline(always)]
            || self.bins.sort(chunk, Grid::new(plan.job.layout)),
        )
    }

    fn piece(&mut self, plan: &Plan<'_>, piece: &Piece, chunk: &mut Chunk) -> Result<()> {
        let draw = &plan.job.draws[piece.draw];
        let shared = piece.shared.as_deref();
        if shared.is_none_or(|shared| shared.get().is_none()) {
            self.mesh.assemble(draw, &piece.start, piece.primitives, &mut self.recent)?;
        }
        let mesh = match shared {
            Some(shared) => shared.get_or_init(|| std::mem::take(&mut self.mesh)),
            None => &self.mesh,
        };
        let (pipeline, layout) = (&*draw.pipeline, &plan.programs[piece.draw].interface.layout);
        let set_up = SetUp::new(
            pipeline,
            plan.job.layout.depth.map(|target| target.surface.format),
            layout.counts(),
        );
        let is_rasterized = pipeline.rasterizes();
        let work = Work { plan, piece, draw, mesh, layout, set_up, is_rasterized };

        let mut counts = Statistics::default();
        let primitives = if pipeline.geometry.is_some() {
            counts = self.amplifier.run(work, &mut self.vertices, &mut self.bins, chunk)?;
            counts.geometry_primitives
        } else {
            let first_record = chunk.records.len() as u32;
            self.vertices.shade(work, layout.stride(), &mut chunk.records)?;
            let segment = Segment {
                draw: piece.draw as u32,
                first_record,
                first_primitive: piece.first_primitive,
                layer: draw.view.unwrap_or(0) as u16,
                ..Segment::default()
            };
            if is_rasterized {
                Primitives {
                    work,
                    positions: &self.vertices.positions,
                    segment,
                    bins: &mut self.bins,
                }
                .bin(chunk)?;
            }
            u64::from(piece.primitives) * piece.instances.len() as u64
        };
        if draw.query.is_some() {
            let clipped = primitives * u64::from(is_rasterized);
            self.counts.push((
                piece.draw,
                Statistics { clipper_invocations: clipped, clipper_primitives: clipped, ..counts },
            ));
        }
        Ok(())
    }
}

impl Vertices {
    /// Shades the mesh once for each instance, and appends records of `stride` groups.
    fn shade(
        &mut self,
        Work { plan, piece, draw, mesh, .. }: Work<'_>,
        stride: usize,
        records: &mut Arena<f32x4>,
    ) -> Result<()> {
        let per_instance = mesh.vertices.len() / 4;
        let quads = per_instance * piece.instances.len();
        let padded = quads.next_multiple_of(MAX_BATCH);
        let (ids, instances) = (self.ids.reset(padded * 4)?, self.instances.reset(padded)?);
        let rooms =
            ids.chunks_exact_mut(per_instance * 4).zip(instances.chunks_exact_mut(per_instance));
        for ((ids, instances), instance) in rooms.zip(piece.instances.clone()) {
            ids.copy_from_slice(&mesh.vertices);
            instances.fill(instance);
        }
        ids[quads * 4..].fill(mesh.vertices[0]);
        instances[quads..].fill(piece.instances.start);
        self.live.clear();
        if draw.pipeline.vertex.facts().has_effects {
            for (quad, live) in self.live.grow(padded)?.iter_mut().enumerate() {
                let real =
                    if quad < quads { mesh.vertex_count - quad % per_instance * 4 } else { 0 };
                *live = (1 << real.min(4)) - 1;
            }
        }
        self.positions.clear();
        let call = VertexCall {
            common: plan.common(piece.draw, DrawStage::Vertex, quads),
            vertices: address(ids),
            instances: address(instances),
            live: address(&self.live),
            draw_index: draw.draw_index,
            base_vertex: draw.vertex_offset(),
            first_instance: draw.first_instance,
            positions: address_mut(self.positions.spare(padded)?),
            records: address_mut(records.spare(padded * 4 * stride)?),
        };
        let kernel = &plan.programs[piece.draw].vertex;
        // SAFETY: each list has room for whole batches, and the plan made the slots for this program.
        let status = unsafe { kernel.run(&call, &mut self.frame) }?;
        self.positions.commit(quads);
        records.commit(quads * 4 * stride);
        plan.check(piece.draw, DrawStage::Vertex, status)
    }
}

impl Work<'_> {
    /// Passes a primitive through the general set-up. Each vertex is a position and a record.
    fn set_up_generally(
        &self,
        vertices: &[([f32; 4], &[f32])],
        segment: Segment,
        bins: &mut Bins,
        chunk: &mut Chunk,
    ) -> Result<()> {
        let layout = self.layout;
        let leading = |word: Option<usize>| word.map_or(0, |word| vertices[0].1[word].to_bits());
        let Some(number) = self.draw.region_number(leading(layout.routing.viewport)) else {
            return Ok(());
        };
        let region = &self.draw.regions[number];
        let layer = self.draw.layer(leading(layout.routing.slice), self.plan.job.layout);
        let segment = Segment { region: number as u8, layer: layer as u16, ..segment };
        let vertex = |&(position, record): &([f32; 4], _)| {
            let (varyings, distances) = <[f32]>::split_at(record, layout.varyings() * 4);
            let (clip_distances, rest) = distances.split_at(layout.clip_distances);
            Vertex {
                position,
                clip_distances,
                cull_distances: &rest[..layout.cull_distances],
                varyings,
                point_size: layout.routing.point_size.map_or(1.0, |word| record[word]),
            }
        };
        let vertices: smallvec::SmallVec<[Vertex; 3]> = vertices.iter().map(vertex).collect();
        let (bounder, mut result) =
            (Bounder::new(self.plan.job.layout.samples, region.scissor), Ok(()));
        self.set_up.run(&region.viewport, &vertices, |shape| {
            if result.is_ok() {
                result = bins.add_shape(chunk, &shape, layout.stride(), segment, &bounder);
            }
        });
        result
    }
}

/// The shaded primitives of a piece that has no geometry shader.
struct Primitives<'a> {
    work: Work<'a>,
    positions: &'a [[f32x4; 4]],
    segment: Segment,
    bins: &'a mut Bins,
}

impl Primitives<'_> {
    fn bin(&mut self, chunk: &mut Chunk) -> Result<()> {
        let Work { draw, mesh, piece, .. } = self.work;
        let (state, size) = (&draw.pipeline.state, mesh.corners.len() / piece.primitives as usize);
        let routing = self.work.layout.routing;
        let is_routed = routing.slice.is_some() || routing.viewport.is_some();
        if size == 3 && state.fill == FillMode::Solid && !is_routed {
            return with_best_instructions(
                #[inline(always)]
                || self.bin_triangles(chunk),
            );
        }
        let drawn: &[usize] = match size {
            4 => &[1, 2],
            6 => &[0, 2, 4],
            _ => &[0, 1, 2][..size],
        };
        for first in (0..self.positions.len() * 4).step_by(mesh.vertices.len()) {
            for (number, corners) in (0..).zip(mesh.corners.chunks_exact(size)) {
                self.bin_generally(
                    drawn.iter().map(|&at| first + usize::from(corners[at])),
                    number,
                    chunk,
                )?;
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn bin_generally(
        &mut self,
        vertices: impl Iterator<Item = usize>,
        number: u32,
        chunk: &mut Chunk,
    ) -> Result<()> {
        let stride = self.work.layout.stride();
        let copy = |vertex: usize| {
            let record =
                &chunk.records[self.segment.first_record as usize + vertex * stride..][..stride];
            let position = self.positions[vertex / 4].map(|axis| axis.to_array()[vertex % 4]);
            (position, smallvec::SmallVec::<[f32x4; 8]>::from_slice(record))
        };
        let copies: smallvec::SmallVec<[_; 3]> = vertices.map(copy).collect();
        let vertices: smallvec::SmallVec<[_; 3]> = copies
            .iter()
            .map(|(position, record)| (*position, bytemuck::cast_slice(record)))
            .collect();
        let segment =
            Segment { first_primitive: self.segment.first_primitive + number, ..self.segment };
        self.work.set_up_generally(&vertices, segment, self.bins, chunk)
    }

    /// Projects the vertices, and marks those that a clip or cull distance may affect.
    #[inline(always)]
    fn project(&mut self, chunk: &mut Chunk) -> Result<()> {
        let Work { draw, layout, .. } = self.work;
        self.segment.first_vertex = chunk.vertices.len() as u32;
        let screen = chunk.vertices.grow(self.positions.len() * 4)?;
        project::project(
            &draw.regions[0].viewport,
            draw.pipeline.state.depth_clip,
            self.positions,
            screen,
        );
        if layout.stride() > layout.varyings() {
            let records =
                chunk.records[self.segment.first_record as usize..].chunks_exact(layout.stride());
            let is_harmless =
                |distances: &f32x4| (distances.simd_ge(f32x4::ZERO) & distances.is_finite()).all();
            let affected = screen
                .iter_mut()
                .zip(records)
                .filter(|(_, record)| !record[layout.varyings()..].iter().all(is_harmless));
            affected.for_each(|(vertex, _)| vertex.x = project::UNCLIPPED);
        }
        Ok(())
    }

    #[inline(always)]
    fn bin_triangles(&mut self, chunk: &mut Chunk) -> Result<()> {
        let Work { plan, draw, mesh, set_up, .. } = self.work;
        self.project(chunk)?;
        let segment = chunk.segments.len() as u32;
        chunk.segments.push(self.segment)?;
        let bounder = Bounder::new(plan.job.layout.samples, draw.regions[0].scissor);
        let keeps = [1, -1].map(|area| set_up.face(area).is_some());
        let triangles = mesh.corners.as_chunks::<3>().0;
        for first in (0..self.positions.len() * 4).step_by(mesh.vertices.len()) {
            for (start, group) in (0..).step_by(4).zip(triangles.chunks(4)) {
                let screen = &chunk.vertices[self.segment.first_vertex as usize..];
                let (mut numbers, mut corners) = ([[0; 4]; 4], [[Default::default(); 3]; 4]);
                for lane in 0..4 {
                    let [a, b, c] = group[lane.min(group.len() - 1)];
                    numbers[lane] =
                        [a + first as u16, b + first as u16, c + first as u16, start + lane as u16];
                    for at in 0..3 {
                        corners[lane][at] = screen[usize::from(numbers[lane][at])];
                    }
                }
                let verdict = judge(corners, keeps, &bounder);
                let entry = |lane: usize| super::chunk::Entry {
                    numbers: numbers[lane],
                    bounds: verdict.bounds[lane],
                    segment,
                };
                if verdict.hard == 0 {
                    let (room, visible) =
                        (self.bins.unsorted.spare(4)?, verdict.visible & !(!0 << group.len()));
                    let mut count = 0;
                    for lane in 0..4 {
                        room[count % 4] = entry(lane);
                        count += (visible >> lane & 1) as usize;
                    }
                    self.bins.unsorted.commit(count);
                    continue;
                }
                for (lane, &[a, b, c, number]) in numbers.iter().enumerate().take(group.len()) {
                    if verdict.hard >> lane & 1 == 1 {
                        self.bin_generally(
                            [a, b, c].into_iter().map(usize::from),
                            number.into(),
                            chunk,
                        )?;
                    } else if verdict.visible >> lane & 1 == 1 {
                        self.bins.unsorted.push(entry(lane))?;
                    }
                }
            }
        }
        Ok(())
    }
}
