//! A job that is ready for its kernels.

use crate::Result;
use crate::command::Job;
use crate::jit::abi::Common;
use crate::jit::{FirstSlot, Program, SlotTable};
use crate::pipeline::{DrawStage, PerStage};

pub struct Plan<'a> {
    pub job: &'a Job<'a>,
    pub slots: SlotTable<'a>,
    /// For each of the job's draws.
    pub programs: Vec<&'a Program>,
    pub first_slots: Vec<PerStage<FirstSlot>>,
}

impl Plan<'_> {
    /// The start of a call of one of a draw's kernels.
    pub fn common(&self, draw: usize, stage: DrawStage, count: usize) -> Common {
        let view = self.job.draws[draw].view.unwrap_or(0);
        Common { view, ..self.slots.common(self.first_slots[draw][stage], count) }
    }

    /// Turns the status of one of a draw's kernels into a result.
    pub fn check(&self, draw: usize, stage: DrawStage, status: u32) -> Result<()> {
        // Without a shader there is no loop to be stopped.
        let shader = self.job.draws[draw].pipeline.stages()[stage];
        shader.map_or(Ok(()), |shader| self.slots.check(shader, status))
    }
}
