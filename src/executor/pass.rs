//! Runs a pass, section by section.

use std::sync::Arc;
use std::time::Instant;

use super::{Executor, draws};
use crate::command::{Counts, Job, Recorded, Section};
use crate::jit::{Program, SlotTable};
use crate::pipeline::{DrawStage, PerStage};
use crate::raster::{self, Plan, Timings};
use crate::{Backend, Pass, Result, reference};

impl Executor<'_> {
    pub fn run_pass(self, pass: &Pass) -> Result<Timings> {
        self.run_sections(pass, 0..pass.sections.len())
    }

    /// Runs some of a pass's sections, which must follow those that have run.
    pub fn run_sections(self, pass: &Pass, sections: std::ops::Range<usize>) -> Result<Timings> {
        self.poll()?;
        let mut timings = Timings::default();
        if self.backend == Backend::Interpreter {
            for section in sections {
                self.with_job(pass, section, |job| reference::draw(job, self.threads))?;
            }
            return Ok(timings);
        }
        let start = Instant::now();
        let programs = self.programs(pass)?;
        for section in sections {
            self.with_job(pass, section, |job| {
                let plan = self.plan(job, &programs)?;
                self.workspace.rasterizer.run(&plan, self.threads, self.is_profiled, &mut timings)
            })?;
        }
        let layout = &pass.layout;
        timings.target_pixels =
            [layout.width, layout.height, layout.layers].map(u64::from).iter().product();
        timings.serial = start.elapsed().saturating_sub(timings.geometry + timings.tiles);
        Ok(timings)
    }

    /// Runs only the vertex kernels of a section, for [`raster::survey`].
    pub fn survey(
        self,
        pass: &Pass,
        section: usize,
        visit: impl FnMut(&Recorded, usize, [u32; 2], &[[f32; 4]]),
    ) -> Result<()> {
        let programs = self.programs(pass)?;
        self.with_job(pass, section, |job| {
            raster::survey(&self.plan(job, &programs)?, visit).map(|()| Counts::new())
        })
    }

    /// Claims all that a section uses, and has `back_end` run it.
    pub fn with_job(
        self,
        pass: &Pass,
        section: usize,
        back_end: impl FnOnce(&Job<'_>) -> Result<Counts>,
    ) -> Result<()> {
        let layout = &pass.layout_of(section);
        let Section { draws, uses } = &pass.sections[section];
        let run = || {
            let draws = &draws::resolve(&pass.draws[draws.clone()], layout, uses)?;
            let images = pass.attached.iter().map(|it| it.texture.image(it.view.image)).collect();
            let counts = self
                .with_context(uses, |context| back_end(&Job { layout, images, draws, context }));

            for (number, attached) in
                pass.attached.iter().enumerate().filter(|(_, it)| it.is_written)
            {
                let (image, view) = (attached.texture.image(attached.view.image), &attached.view);
                let is_discarded =
                    layout.targets().any(|it| it.surface.attached == number && !it.store);
                if !is_discarded {
                    image.note_write(view.first_level, &view.layer_range());
                } else if layout.views == 0 {
                    image.discard(view.first_level, &view.layer_range());
                } else {
                    for (_, layer) in
                        (0..).zip(view.layer_range()).filter(|it| layout.has_layer(it.0))
                    {
                        image.discard(view.first_level, &(layer..layer + 1));
                    }
                }
            }
            for (draw, statistics) in counts? {
                if let Some(query) = &draws[draw].query {
                    query.add(statistics);
                }
            }
            Ok(())
        };
        let attachments =
            pass.attached.iter().map(|it| it.texture.claim(it.view.subresources(), it.is_written));
        self.claimed(
            uses.claims().chain(attachments),
            pass.stagings.iter().chain(&uses.stagings),
            run,
        )
    }

    /// Binds a job's resources for its kernels. `programs` are those of the whole pass.
    fn plan<'j>(self, job: &'j Job<'j>, programs: &'j [Arc<Program>]) -> Result<Plan<'j>> {
        let mut slots = SlotTable::new(job.context);
        let mut first_slots = Vec::with_capacity(job.draws.len());
        for draw in job.draws {
            first_slots.push(PerStage::try_from_fn(|stage| {
                let Some(shader) = draw.pipeline.stages()[stage] else {
                    return Ok(Default::default());
                };
                let vertex_buffers =
                    if stage == DrawStage::Vertex { &draw.vertex_buffers[..] } else { &[] };
                slots.add(shader, &draw.bindings[stage], vertex_buffers, self.threads)
            })?);
        }
        let programs = job.draws.iter().map(|draw| &*programs[draw.number]).collect();
        Ok(Plan { job, programs, slots, first_slots })
    }
}
