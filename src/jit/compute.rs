//! The kernel of one compute shader in one setting.

use super::abi::ComputeCall;
use super::codegen::Kernel;
use super::graph::Schedule;
use super::kernels::{Label, Notation, Tuning};
use super::resources::{StageKey, workgroup_bytes};
use super::stage::{compute_graph, padded_quads};
use crate::ir::Compute;
use crate::{Result, Shader};

/// Everything but the shader that its code is specialised on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ComputeKey {
    pub stage: StageKey,
    pub tuning: Tuning,
}

pub struct ComputeProgram {
    pub kernel: Kernel<ComputeCall>,
    /// How many batches take turns, if a workgroup's invocations cooperate.
    pub turns: Option<usize>,
    pub workgroup_bytes: u32,
}

impl ComputeProgram {
    pub fn compile(shader: &Shader, workgroup: Compute, key: &ComputeKey) -> Result<Self> {
        let schedule = schedule(shader, workgroup, key);
        let batches = padded_quads(workgroup) as usize / usize::from(schedule.batching.quads);
        Ok(Self {
            kernel: label(shader).compile(&schedule, key.tuning.cpu)?,
            turns: shader.facts().cooperates.then_some(batches),
            workgroup_bytes: workgroup_bytes(&shader.module().buffers),
        })
    }

    pub fn list(
        shader: &Shader,
        workgroup: Compute,
        key: &ComputeKey,
        notation: Notation,
    ) -> Result<String> {
        label(shader).list(&schedule(shader, workgroup, key), key.tuning.cpu, notation)
    }
}

fn label(shader: &Shader) -> Label<'_> {
    Label { kind: "compute", shader: shader.name() }
}

fn schedule(shader: &Shader, workgroup: Compute, key: &ComputeKey) -> Schedule {
    let facts = shader.facts();
    // A workgroup would wait for ever for another in its own batch.
    let keeps_apart = facts.may_wait() || key.tuning.is_ordered;
    let graph = compute_graph(shader, workgroup, &key.stage, keeps_apart);
    let mut batching = key.tuning.batching(&graph);
    if facts.cooperates || keeps_apart {
        // The workgroup must be a whole number of batches.
        let quads = if facts.cooperates {
            padded_quads(workgroup)
        } else {
            workgroup.invocations().div_ceil(4)
        };
        batching.quads = u32::min(batching.quads.into(), 1 << quads.trailing_zeros()) as u8;
    }
    Schedule::new(graph, batching)
}
