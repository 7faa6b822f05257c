//! Runs the geometry shader, and sets up what it emits.

use smallvec::SmallVec;
use wide::f32x4;

use super::assembly::{positions, primitives_in};
use super::bins::Bins;
use super::{Vertices, Work};
use crate::ir::{Geometry, OutputTopology, Stage};
use crate::jit::GEOMETRY_HEADER;
use crate::jit::abi::{GeometryCall, Invocation, MAX_BATCH, address, address_mut};
use crate::pipeline::DrawStage;
use crate::raster::arena::Arena;
use crate::raster::chunk::{Chunk, Segment};
use crate::{Result, Statistics, Topology};

#[derive(Default)]
pub struct Amplifier {
    inputs: Arena<f32x4>,
    invocations: Arena<Invocation>,
    records: Arena<f32x4>,
    counts: Arena<u32>,
}

fn starts_strip(record: &[f32x4]) -> bool {
    record[1].to_array()[0].to_bits() != 0
}

impl Amplifier {
    pub(super) fn run(
        &mut self,
        work: Work<'_>,
        vertices: &mut Vertices,
        bins: &mut Bins,
        chunk: &mut Chunk,
    ) -> Result<Statistics> {
        let (plan, program) = (work.plan, &work.plan.programs[work.piece.draw]);
        let (Stage::Geometry(declared), Some(kernel)) =
            (work.draw.pipeline.last_vertex_stage().module().stage, &program.geometry)
        else {
            return Ok(Statistics::default());
        };
        self.inputs.clear();
        vertices.shade(work, program.interface.geometry_stride, &mut self.inputs)?;
        let count = self.list_invocations(work, declared, program.interface.geometry_stride)?;
        let stride = GEOMETRY_HEADER + work.layout.stride();
        let room = (declared.max_vertices as usize + 1) * stride;
        let call = GeometryCall {
            common: plan.common(work.piece.draw, DrawStage::Geometry, count.div_ceil(4)),
            invocations: address(&self.invocations),
            inputs: address(&self.inputs),
            records: address_mut(self.records.reset(self.invocations.len() * room)?),
            counts: address_mut(self.counts.reset(self.invocations.len())?),
        };
        // SAFETY: each list has room for whole batches, the invocations refer to shaded vertices,
        // and the plan made the slots for this program.
        let status = unsafe { kernel.run(&call, &mut vertices.frame) }?;
        plan.check(work.piece.draw, DrawStage::Geometry, status)?;

        let live = self.invocations.iter().filter(|invocation| invocation.is_live != 0).count();
        let mut counts = Statistics { geometry_invocations: live as u64, ..Statistics::default() };
        for (records, &emitted) in self.records.chunks_exact(room).zip(&self.counts[..count]) {
            let records: SmallVec<[&[f32x4]; 16]> =
                records.chunks_exact(stride).take(emitted as usize).collect();
            for strip in records.chunk_by(|_, next| !starts_strip(next)) {
                counts.geometry_primitives +=
                    u64::from(set_up_strip(work, declared.output, strip, bins, chunk)?);
            }
        }
        Ok(counts)
    }

    /// Returns how many there are. The list is padded to whole batches.
    fn list_invocations(
        &mut self,
        Work { plan, piece, mesh, .. }: Work<'_>,
        declared: Geometry,
        stride: usize,
    ) -> Result<usize> {
        self.invocations.clear();
        for first in (0..piece.instances.len()).map(|instance| instance * mesh.vertices.len()) {
            for (primitive, corners) in
                (piece.first_primitive..).zip(mesh.corners.chunks_exact(declared.input as usize))
            {
                let offset = |at: usize| {
                    corners
                        .get(at)
                        .map_or(0, |&corner| ((first + usize::from(corner)) * stride * 16) as u32)
                };
                let vertices = std::array::from_fn(offset);
                for instance in 0..declared.instances {
                    let invocation =
                        Invocation { vertices, primitive, instance, is_live: u32::MAX };
                    self.invocations.push(invocation)?;
                    if plan.job.is_ordered() {
                        // It has its quad to itself, so that it ends before the next one starts.
                        self.invocations.grow(3)?.fill(Invocation { is_live: 0, ..invocation });
                    }
                }
            }
        }
        let (count, first) = (self.invocations.len(), self.invocations[0]);
        self.invocations
            .grow(count.next_multiple_of(4 * MAX_BATCH) - count)?
            .fill(Invocation { is_live: 0, ..first });
        Ok(count)
    }
}

/// Returns the number of its primitives.
fn set_up_strip(
    work: Work<'_>,
    output: OutputTopology,
    strip: &[&[f32x4]],
    bins: &mut Bins,
    chunk: &mut Chunk,
) -> Result<u32> {
    let topology = match output {
        OutputTopology::PointList => Topology::PointList,
        OutputTopology::LineStrip => Topology::LineStrip,
        OutputTopology::TriangleStrip => Topology::TriangleStrip,
    };
    let count = primitives_in(topology, strip.len() as u32);
    for number in (0..count).filter(|_| work.is_rasterized) {
        let corners = positions(topology, number, count);
        let records = corners[..topology.primitive() as usize].iter().map(|&at| strip[at as usize]);
        let vertices: SmallVec<[_; 3]> = records
            .map(|record| (record[0].to_array(), bytemuck::cast_slice(&record[GEOMETRY_HEADER..])))
            .collect();
        let segment = Segment { draw: work.piece.draw as u32, ..Segment::default() };
        work.set_up_generally(&vertices, segment, bins, chunk)?;
    }
    Ok(count)
}
