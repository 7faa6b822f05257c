//! Runs a dispatch's workgroups on threads. A workgroup never leaves the thread that starts it.

use std::fmt;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::Result;
use crate::command::{DispatchJob, Groups};
use crate::jit::abi::{ComputeCall, MAX_INVOCATIONS, Progress, ZEROED_AT_ONCE, address_mut};
use crate::jit::{ComputeProgram, Scratch, SlotTable};
use crate::resource::{Memory, lock};
use crate::threads::Threads;

/// How many runs each thread should get, so that they all end at about the same time.
const RUNS_PER_THREAD: u64 = 32;
/// Fewer invocations would leave lanes of a batch idle.
const FEWEST_INVOCATIONS: u32 = 32;

/// Working memory that is kept from dispatch to dispatch: a set for each that runs at a time.
#[derive(Default)]
pub struct Workgroups(Mutex<Vec<Vec<Worker>>>);

impl fmt::Debug for Workgroups {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Workgroups").finish_non_exhaustive()
    }
}

#[derive(Default)]
struct Worker {
    frames: Scratch,
    /// What the invocations of its workgroup share.
    shared: Scratch,
}

/// Divides workgroups into runs along x, each of which is one call of the kernel. Threads take them
/// in order, so a workgroup that waits for an earlier one is not kept waiting for ever.
struct Runs {
    groups: Groups,
    length: u32,
    per_row: u64,
    count: u64,
}

impl Runs {
    fn new(groups: Groups, invocations: u32, threads: usize) -> Self {
        let [columns, rows, slices] = groups.count.map(u64::from);
        let even = columns * rows * slices / (threads as u64 * RUNS_PER_THREAD);
        let shortest = FEWEST_INVOCATIONS.div_ceil(invocations);
        let length = even.clamp(shortest.into(), (MAX_INVOCATIONS / invocations).into());
        let per_row = columns.div_ceil(length);
        Self { groups, length: length as u32, per_row, count: per_row * rows * slices }
    }

    /// The first workgroup of a run, and its length.
    fn get(&self, run: u64) -> ([u32; 3], u32) {
        let Groups { first, count } = self.groups;
        let x = (run % self.per_row) as u32 * self.length;
        let row = run / self.per_row;
        let y = (row % u64::from(count[1])) as u32;
        let z = (row / u64::from(count[1])) as u32;
        ([first[0] + x, first[1] + y, first[2] + z], self.length.min(count[0] - x))
    }
}

impl Workgroups {
    pub fn run(
        &self,
        job: &DispatchJob<'_>,
        program: &ComputeProgram,
        threads: Threads<'_>,
    ) -> Result<()> {
        let shader = &job.pipeline.shader;
        let mut slots = SlotTable::new(job.context);
        let first_slot = slots.add(shader, job.bindings, &[], threads)?;
        let thread_count = if job.context.settings.is_ordered { 1 } else { threads.count() };
        let runs = Runs::new(job.groups, job.pipeline.workgroup.invocations(), thread_count);
        let next_run = AtomicU64::new(0);

        let mut workers = lock(&self.0).pop().unwrap_or_default();
        workers.resize_with(threads.count(), Worker::default);
        let busy = runs.count.min(thread_count as u64) as usize;
        let result = threads.run(&mut workers[..busy], |worker| {
            let run = next_run.fetch_add(1, Ordering::Relaxed);
            if run >= runs.count {
                return Ok(false);
            }
            let (first_group, length) = runs.get(run);
            let memory: &Memory = worker
                .shared
                .at_least(program.workgroup_bytes.next_multiple_of(ZEROED_AT_ONCE) as usize)?;
            let mut progress = [Progress::default()];
            let call = ComputeCall {
                common: slots.common(first_slot, length as usize),
                first_group,
                group_count: job.groups.count,
                progress: address_mut(&mut progress),
                memory: memory.address(0),
            };
            // SAFETY: the slots are those of this program's shader, the workgroup memory is as large
            // as that declares, and the program knows how many batches take turns.
            let status = unsafe {
                match program.turns {
                    Some(batches) => {
                        program.kernel.run_in_turns(&call, &mut worker.frames, batches)
                    }
                    None => program.kernel.run(&call, &mut worker.frames),
                }
            }?;
            slots.check(shader, status)?;
            job.context.poll().map(|()| true)
        });
        lock(&self.0).push(workers);
        result
    }
}
