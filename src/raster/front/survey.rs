//! Runs a pass's vertex kernels alone, for a debugger that looks for the primitives near a pixel.

use super::{Batches, Front, Piece, Work};
use crate::Result;
use crate::command::Recorded;
use crate::geometry::SetUp;
use crate::raster::arena::Arena;
use crate::raster::plan::Plan;

/// Shows `visit` each primitive of the draws without a geometry shader: its draw and that draw's
/// place in the job, the numbers of its instance and of itself, and the clip-space positions of its
/// vertices and their neighbours.
pub fn survey(
    plan: &Plan<'_>,
    mut visit: impl FnMut(&Recorded, usize, [u32; 2], &[[f32; 4]]),
) -> Result<()> {
    let job = plan.job;
    let mut batches = Batches::new(job, 1);
    let mut batch = Vec::new();
    let mut front = Front::default();
    while !batches.is_done() {
        job.poll()?;
        batches.take(&mut batch);
        for piece in batch.iter().filter(|it| job.draws[it.draw].pipeline.geometry.is_none()) {
            front.survey(plan, piece, &mut visit)?;
        }
    }
    Ok(())
}

impl Front {
    fn survey(
        &mut self,
        plan: &Plan<'_>,
        piece: &Piece,
        visit: &mut impl FnMut(&Recorded, usize, [u32; 2], &[[f32; 4]]),
    ) -> Result<()> {
        let (draw, layout) =
            (&plan.job.draws[piece.draw], &plan.programs[piece.draw].interface.layout);
        self.mesh.assemble(draw, &piece.start, piece.primitives, &mut self.recent)?;
        let (mesh, set_up) = (&self.mesh, SetUp::new(&draw.pipeline, None, layout.counts()));
        let work = Work { plan, piece, draw, mesh, layout, set_up, is_rasterized: false };
        self.vertices.shade(work, layout.stride(), &mut Arena::default())?;

        let quads = self.vertices.positions.iter().map(|quad| quad.map(|axis| axis.to_array()));
        let positions: Vec<_> =
            quads.flat_map(|quad| [0, 1, 2, 3].map(|lane| quad.map(|axis| axis[lane]))).collect();
        let size = mesh.corners.len() / piece.primitives as usize;
        let mut vertices = [[0.0; 4]; 6];
        for (instance, positions) in
            piece.instances.clone().zip(positions.chunks(mesh.vertices.len()))
        {
            for (id, corners) in
                (piece.first_primitive..=u32::MAX).zip(mesh.corners.chunks_exact(size))
            {
                for (vertex, &corner) in vertices.iter_mut().zip(corners) {
                    *vertex = positions[usize::from(corner)];
                }
                visit(draw, piece.draw, [instance, id], &vertices[..size]);
            }
        }
        Ok(())
    }
}
