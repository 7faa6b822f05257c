//! Checks a draw against its pipeline and its pass, and records it.

use std::sync::Arc;

use super::viewport::regions;
use super::{Attached, Draw, Indices, Indirect, Layout, Pass, Recorded, Section};
use crate::command::Uses;
use crate::command::bind::bind;
use crate::error::ensure;
use crate::ir::Scalar;
use crate::pipeline::{Bindings, Linked, PerStage};
use crate::{Error, Result};

impl Pass {
    /// Checks a draw and adds it to the pass, with the contents that its buffers have now unless
    /// they are [shared](crate::Buffer::shared).
    pub fn draw(&mut self, draw: Draw<'_>) -> Result<()> {
        let pipeline = &draw.pipeline.0;
        if !self.draws.last().is_some_and(|last| Arc::ptr_eq(&last.pipeline, pipeline)) {
            check_targets(pipeline, &self.layout)?;
        }
        check_sources(&draw)?;
        let bytes = size_of_val(&*self.draws);
        self.draws.try_reserve(1).map_err(|_| Error::OutOfMemory { bytes })?;

        let number = self.draws.len();
        let has_effects = pipeline.has_effects();
        let joins = !has_effects && !self.last_section().uses.has_effects();
        if !joins {
            self.sections.push(Section { draws: number..number, uses: Uses::new(has_effects) });
        }
        let first_view = self.last_section().uses.views.len();
        let recorded = self.record(&draw, first_view);
        match recorded {
            Ok(recorded)
                if recorded.indirect.is_some() || recorded.count > 0 && recorded.instances > 0 =>
            {
                self.draws.push(recorded);
                self.last_section().draws.end += 1;
                if self.sections[0].draws.is_empty() {
                    // It would only cost the attachments a trip through memory.
                    self.sections.remove(0);
                }
                Ok(())
            }
            _ if joins => {
                self.last_section().uses.forget_views(first_view);
                recorded.map(drop)
            }
            _ => {
                self.sections.pop();
                recorded.map(drop)
            }
        }
    }

    fn last_section(&mut self) -> &mut Section {
        self.sections.last_mut().expect("a pass has at least one section")
    }

    /// Binds a draw in the last section, whose views from `first_view` on are then the draw's own.
    fn record(&mut self, draw: &Draw<'_>, first_view: usize) -> Result<Recorded> {
        let pipeline = &draw.pipeline.0;
        let regions =
            regions(&draw.viewports, &draw.scissors, [self.layout.width, self.layout.height])?;
        let number = self.draws.len();
        let uses = &mut self.last_section().uses;
        let bindings = PerStage::try_from_fn(|stage| match pipeline.stages()[stage] {
            Some(shader) => bind(shader, &draw.offer, uses).map_err(Error::Draw),
            None => Ok(Bindings::default()),
        })?;
        let mut recorded = Recorded {
            pipeline: pipeline.clone(),
            number,
            has_aliases: false,
            indirect: indirect(draw, uses)?,
            draw_index: 0,
            view: None,
            first: draw.range.start,
            count: draw.range.end - draw.range.start,
            first_instance: draw.instances.start,
            instances: draw.instances.end - draw.instances.start,
            base_vertex: draw.base_vertex,
            indices: draw
                .indices
                .map(|(buffer, format)| Indices { bytes: uses.read(buffer), format }),
            vertex_buffers: draw.vertex_buffers.iter().map(|buffer| uses.read(buffer)).collect(),
            bindings,
            regions,
            blend_constant: draw.blend_constant,
            stencil_references: [
                draw.stencil_reference,
                draw.back_stencil_reference.unwrap_or(draw.stencil_reference),
            ],
            query: draw.query.cloned(),
        };
        recorded.check_size()?;
        if let Some(Indices { bytes, format }) = &recorded.indices {
            ensure!(
                (bytes.offset as usize).is_multiple_of(format.bytes()),
                Draw,
                "{format} indices cannot start at byte {}",
                bytes.offset
            );
        }
        self.share_attachments(pipeline, first_view)?;
        let uses = &mut self.last_section().uses;
        uses.stage_views(first_view)?;
        recorded.has_aliases = uses.has_effects() && uses.has_aliases();
        Ok(recorded)
    }

    /// Notes which attachments a draw writes and which it samples. In one pass, none may be both.
    fn share_attachments(&mut self, pipeline: &Linked, first_view: usize) -> Result<()> {
        let Self { layout, attached, sections, .. } = self;
        let views = &sections[sections.len() - 1].uses.views[first_view..];
        let tested = [
            (layout.depth, pipeline.state.writes_depth()),
            (layout.stencil, pipeline.state.writes_stencil()),
        ];
        let roles = |number: usize, attached: &Attached| {
            let (texture, part) = &attached.original;
            let is_sampled =
                attached.is_sampled || views.iter().any(|used| used.overlaps(texture, part));
            let is_tested_and_written = tested.iter().any(|(target, writes)| {
                *writes && target.is_some_and(|target| target.surface.attached == number)
            });
            (is_sampled, attached.is_written || is_tested_and_written)
        };
        for (number, attached) in attached.iter().enumerate() {
            let (is_sampled, is_written) = roles(number, attached);
            ensure!(
                !(is_sampled && is_written),
                Draw,
                "the same part of a texture is both an input and a target"
            );
        }
        for (number, attached) in attached.iter_mut().enumerate() {
            (attached.is_sampled, attached.is_written) = roles(number, attached);
        }
        Ok(())
    }
}

/// Checks where a draw's vertices come from.
fn check_sources(draw: &Draw<'_>) -> Result<()> {
    for range in [&draw.range, &draw.instances] {
        ensure!(range.start <= range.end, Draw, "the range {range:?} ends before it starts");
    }
    let needed = draw.pipeline.0.fetches.last().map_or(0, |fetch| fetch.buffer + 1);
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
    draw.offer.check()
}

fn indirect(draw: &Draw<'_>, uses: &mut Uses) -> Result<Option<Box<Indirect>>> {
    let Some(arguments) = draw.arguments else {
        ensure!(
            draw.repeats.is_none() && draw.repeat_limit.is_none(),
            Draw,
            "only an indirect draw can repeat"
        );
        return Ok(None);
    };
    ensure!(
        draw.instances == (0..1) && draw.base_vertex == 0,
        Draw,
        "an indirect draw takes its instances and base vertex from its arguments"
    );
    let each = if draw.indices.is_some() { 20 } else { 16 };
    let [count, stride] = draw.repeats.unwrap_or([1, each]);
    ensure!(
        count <= 1 || stride >= each && stride.is_multiple_of(4),
        Draw,
        "the stride of indirect draws must be a multiple of 4 and at least {each}, not {stride}"
    );
    let needed = count
        .checked_sub(1)
        .map_or(0, |last| u64::from(last) * u64::from(stride) + u64::from(each));
    let size = arguments.size();
    ensure!(
        needed <= size as u64,
        Draw,
        "{count} indirect draws take {needed} bytes of arguments, but their buffer has {size}"
    );
    let limit = draw.repeat_limit.map(|buffer| buffer.slice(..4)).transpose()?;
    let limit = limit.map(|buffer| uses.read(&buffer));
    Ok(Some(Box::new(Indirect { arguments: uses.read(arguments), stride, count, limit })))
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
