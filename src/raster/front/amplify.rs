//! Runs the geometry shader, and sets up what it emits.

use smallvec::SmallVec;
use wide::f32x4;

use super::assembly::{positions, primitives_in};
use super::bins::Bins;
use super::{Vertices, Work};
use crate::ir::{Geometry, OutputTopology, Stage};
use crate::jit::GEOMETRY_HEADER;
use crate::jit::abi::{GeometryCall, Invocation, MAX_BATCH, address, address_mut};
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

/// The slice, the viewport, and whether the vertex starts a strip.
fn header(record: &[f32x4]) -> [u32; 4] {
    bytemuck::cast(record[1])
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
            (work.draw.pipeline.last_vertex_stage().module().stage, &program.kernels[1])
        else {
            return Ok(Statistics::default());
        };
        self.inputs.clear();
        vertices.shade(work, program.interface.geometry_stride, &mut self.inputs)?;
        let count = self.list_invocations(work, declared, program.interface.geometry_stride)?;
        let stride = GEOMETRY_HEADER + work.layout.stride();
        let room = (declared.max_vertices as usize + 1) * stride;
        let call = GeometryCall {
            common: plan.common(work.piece.draw, 1, count.div_ceil(4)),
            invocations: address(&self.invocations),
            inputs: address(&self.inputs),
            records: address_mut(self.records.reset(self.invocations.len() * room)?),
            counts: address_mut(self.counts.reset(self.invocations.len())?),
        };
        // SAFETY: each list has room for whole batches, the invocations refer to shaded vertices,
        // and the plan made the slots for this program.
        plan.check(work.piece.draw, 1, unsafe { kernel.run(&call, &mut vertices.frame) })?;

        let mut counts = Statistics { geometry_invocations: count as u64, ..Statistics::default() };
        for (records, &emitted) in self.records.chunks_exact(room).zip(&self.counts[..count]) {
            let records: SmallVec<[&[f32x4]; 16]> =
                records.chunks_exact(stride).take(emitted as usize).collect();
            for strip in records.chunk_by(|_, next| header(next)[2] == 0) {
                counts.geometry_primitives +=
                    u64::from(set_up_strip(work, declared.output, strip, bins, chunk)?);
            }
        }
        Ok(counts)
    }

    /// Returns how many there are. The list is padded to whole batches.
    fn list_invocations(
        &mut self,
        Work { piece, mesh, .. }: Work<'_>,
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
                (0..declared.instances).try_for_each(|instance| {
                    self.invocations.push(Invocation { vertices, primitive, instance })
                })?;
            }
        }
        let (count, first) = (self.invocations.len(), self.invocations[0]);
        self.invocations.grow(count.next_multiple_of(4 * MAX_BATCH) - count)?.fill(first);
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
        let [layer, region, ..] = header(strip[corners[0] as usize]);
        let or_first = |number: u32, count: u32| if number < count { number } else { 0 };
        let segment = Segment {
            draw: work.piece.draw as u32,
            region: or_first(region, work.draw.regions.len() as u32) as u8,
            layer: or_first(layer, work.plan.job.layout.layers) as u16,
            ..Segment::default()
        };
        work.set_up_generally(&vertices, segment, bins, chunk)?;
    }
    Ok(count)
}
