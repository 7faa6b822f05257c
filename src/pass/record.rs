//! Checks a draw against its pipeline and its pass, and records it.

use super::viewport::regions;
use super::{Draw, Indices, Layout, Pass, Recorded};
use crate::Result;
use crate::error::ensure;
use crate::ir::Scalar;
use crate::pipeline::Linked;

impl Pass {
    /// Checks a draw and adds it to the pass, with the contents that its buffers have now.
    pub fn draw(&mut self, draw: Draw<'_>) -> Result<()> {
        let pipeline = &draw.pipeline.0;
        if !self.draws.last().is_some_and(|last| std::sync::Arc::ptr_eq(&last.pipeline, pipeline)) {
            check_targets(pipeline, &self.layout)?;
        }
        let [count, instances] = counts(&draw)?;
        let needed = pipeline.fetches.last().map_or(0, |fetch| fetch.buffer + 1);
        let given = draw.vertex_buffers.len();
        ensure!(
            given >= needed,
            Draw,
            "the pipeline reads {needed} vertex buffers, but the draw has {given}"
        );
        ensure!(
            draw.base_vertex == 0 || draw.indices.is_some(),
            Draw,
            "a base vertex is added to indices, and the draw has none"
        );
        let [vertex, geometry, pixel] = pipeline.stages();
        let recorded = Recorded {
            pipeline: pipeline.clone(),
            first: draw.range.start,
            count,
            first_instance: draw.instances.start,
            instances,
            base_vertex: draw.base_vertex,
            indices: draw
                .indices
                .map(|(buffer, format)| Indices { bytes: buffer.snapshot(), format }),
            vertex_buffers: draw.vertex_buffers.iter().map(|buffer| buffer.snapshot()).collect(),
            regions: regions(
                &draw.viewports,
                &draw.scissors,
                [self.layout.width, self.layout.height],
            )?,
            vertex: self.inputs.bind(vertex, &draw.entries)?,
            geometry: self.inputs.bind(geometry, &draw.entries)?,
            pixel: self.inputs.bind(pixel, &draw.entries)?,
            blend_constant: draw.blend_constant,
            stencil_reference: draw.stencil_reference,
            query: draw.query.cloned(),
        };
        if count > 0 && instances > 0 {
            let bytes = self.draws.len() * size_of::<Recorded>();
            self.draws.try_reserve(1).map_err(|_| crate::Error::OutOfMemory { bytes })?;
            self.draws.push(recorded);
        }
        Ok(())
    }
}

/// The vertices in each instance, and the instances.
fn counts(draw: &Draw<'_>) -> Result<[u32; 2]> {
    for range in [&draw.range, &draw.instances] {
        ensure!(range.start <= range.end, Draw, "the range {range:?} ends before it starts");
    }
    let [count, instances] = [&draw.range, &draw.instances].map(|range| range.end - range.start);
    ensure!(
        u64::from(count) * u64::from(instances) <= 1 << 32,
        Draw,
        "a draw has at most 2^32 vertices in all, not {instances} instances of {count}"
    );
    Ok([count, instances])
}

fn check_targets(pipeline: &Linked, layout: &Layout) -> Result<()> {
    let state = &pipeline.state;
    for (slot, target) in layout.colors.iter().enumerate() {
        let Some(format) = target.map(|target| target.surface.format) else { continue };
        let scalar = format.encoding().scalar();
        let blend = state.blends[slot];
        ensure!(
            slot == 0 || !(state.is_dual_source() || blend.is_some_and(|b| b.is_dual_source())),
            Draw,
            "dual-source blending allows only colour target 0, but the pass has target {slot}"
        );
        ensure!(
            state.logic_op.is_none() || scalar == Scalar::U32,
            Draw,
            "a logic operation needs unsigned integer targets, but target {slot} is {format}"
        );
        let Some(output) = pipeline.colors[slot] else { continue };
        if state.write_masks[slot] == crate::ColorWrites::NONE {
            continue;
        }
        ensure!(
            output.scalar == scalar,
            Draw,
            "the pixel shader outputs {} to colour target {slot}, but its format {format} holds {scalar}",
            output.scalar
        );
        ensure!(
            blend.is_none() || scalar == Scalar::F32,
            Draw,
            "colour target {slot} has the integer format {format}, which cannot be blended"
        );
    }
    Ok(())
}
