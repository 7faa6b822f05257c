//! Runs a dispatch: workgroup by workgroup, and within each, quad by quad from barrier to barrier.

use std::array::from_fn;
use std::sync::Arc;

use quadrille_ir::{Binding, BufferKind, InputId, Statement, SystemValue};

use super::Vector;
use super::interpreter::{Host, Interpreter, mask_of};
use crate::Result;
use crate::command::DispatchJob;
use crate::error::unknown_variant;
use crate::pipeline::Bindings;
use crate::resource::{Bytes, Memory, positions};

pub fn dispatch(job: &DispatchJob) -> Result<()> {
    let shader = &job.pipeline.shader;
    let (bindings, shared) = with_workgroup_memory(job)?;
    let invocations = job.pipeline.workgroup.invocations();
    let quads = invocations.div_ceil(4);
    // Without barriers each quad ends before the next starts, so they can share their state.
    let distinct = if shader.barriers().is_empty() { 1 } else { quads };
    let mut states = (0..distinct)
        .map(|_| Interpreter::new(job.context, shader, &bindings))
        .collect::<Result<Vec<_>>>()?;
    for place in positions(job.groups.count) {
        job.context.poll()?;
        for memory in &shared {
            memory.fill(0..memory.len(), 0);
        }
        let group = from_fn(|axis| job.groups.first[axis] + place[axis]);
        let mut is_first_round = true;
        loop {
            let mut awaited: Option<&Statement> = None;
            for quad in 0..quads {
                let state = &mut states[(quad % distinct) as usize];
                if is_first_round {
                    state.start(mask_of(|lane| 4 * quad + (lane as u32) < invocations));
                }
                let Some(barrier) = state.resume(&mut Quad { job, group, quad })? else { continue };
                if !std::ptr::eq(*awaited.get_or_insert(barrier), barrier) {
                    return Err(shader.divergence_at(barrier));
                }
            }
            if awaited.is_none() {
                break;
            }
            is_first_round = false;
        }
    }
    Ok(())
}

/// The job's bindings with its workgroup memory among the buffers, and that memory.
fn with_workgroup_memory(job: &DispatchJob) -> Result<(Bindings, Vec<Arc<Memory>>)> {
    let declared = &job.pipeline.shader.module().buffers;
    let mut bindings = job.bindings.clone();
    bindings.buffers.resize_with(declared.len(), Bytes::empty);
    let mut shared = Vec::new();
    for (bytes, buffer) in bindings.buffers.iter_mut().zip(declared) {
        if buffer.kind == BufferKind::Workgroup {
            *bytes = Bytes::whole(Arc::new(Memory::zeroed(buffer.size as usize)?));
            shared.push(bytes.memory.clone());
        }
    }
    Ok((bindings, shared))
}

/// Four invocations of one workgroup.
struct Quad<'a> {
    job: &'a DispatchJob<'a>,
    group: [u32; 3],
    quad: u32,
}

impl Host for Quad<'_> {
    fn input(&self, lane: usize, input: InputId, _: u32) -> Vector {
        let size = self.job.pipeline.workgroup.size;
        let index = 4 * self.quad + lane as u32;
        let local = [index % size[0], index / size[0] % size[1], index / (size[0] * size[1])];
        let [x, y, z] = match self.job.pipeline.shader.module()[input].binding {
            Binding::System(SystemValue::GlobalId) => {
                from_fn(|axis| self.group[axis] * size[axis] + local[axis])
            }
            Binding::System(SystemValue::GroupId) => self.group,
            Binding::System(SystemValue::GroupCount) => self.job.groups.count,
            Binding::System(SystemValue::LocalId) => local,
            Binding::System(SystemValue::LocalIndex) => [index, 0, 0],
            _ => unknown_variant(),
        };
        [x, y, z, 0]
    }
}
