//! Runs one dispatch.

use std::time::Instant;

use super::Executor;
use crate::command::{DispatchJob, Groups, RecordedDispatch};
use crate::raster::Timings;
use crate::{Backend, Result, reference};

impl Executor<'_> {
    pub(super) fn dispatch(self, dispatch: &RecordedDispatch) -> Result<Timings> {
        self.poll()?;
        let program =
            (self.backend == Backend::Jit).then(|| self.compute_program(dispatch)).transpose()?;
        let start = Instant::now();
        let RecordedDispatch { pipeline, groups, arguments, bindings, uses, .. } = dispatch;
        self.claimed(uses.claims(), uses.stagings.iter(), || {
            let count =
                arguments.as_ref().map_or(groups.count, |bytes| [0, 4, 8].map(|at| bytes.word(at)));
            let groups = Groups { count, ..*groups };
            if count.contains(&0) || !groups.is_within_limit() {
                return Ok(());
            }
            self.with_context(uses, |context| {
                let job = DispatchJob { pipeline, groups, bindings, context };
                match &program {
                    Some(program) => self.workspace.workgroups.run(&job, program, self.threads),
                    None => reference::dispatch(&job),
                }
            })
        })?;
        let compute = program.map(|_| start.elapsed()).unwrap_or_default();
        Ok(Timings { compute, ..Timings::default() })
    }
}
