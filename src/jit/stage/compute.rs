//! The compute kernel: runs a row of workgroups, with an invocation in each lane.
//!
//! If the invocations of a workgroup cooperate, each of its batches has a frame of its own, and they
//! take turns from barrier to barrier. Otherwise one batch after another runs to its end, and a
//! batch can span several small workgroups.

use std::mem::offset_of;

use crate::Shader;
use crate::error::unknown_variant;
use crate::ir::limits::WORKGROUPS;
use crate::ir::{Binding, Compute, InputId, Module, SystemValue};
use crate::jit::abi::{DIVERGED, FrameHeader, MAX_BATCH, MAX_INVOCATIONS, ZEROED_AT_ONCE, field};
use crate::jit::graph::{Graph, Memory};
use crate::jit::integer;
use crate::jit::lanes::{Address, Code, Int, Mask, Vector};
use crate::jit::resources::{Resources, StageKey, workgroup_bytes};
use crate::jit::shader::{self, Plan, Stage, Value};

/// The quads that a cooperating workgroup is run as. They make whole batches of up to four.
pub fn padded_quads(workgroup: Compute) -> u32 {
    let quads = workgroup.invocations().div_ceil(4);
    quads.next_multiple_of(quads.next_power_of_two().min(4))
}

/// Each lane's place in its workgroup, and that workgroup's place in the call.
#[derive(Clone, Copy)]
struct Identity<'c> {
    group: Int<'c>,
    index: Int<'c>,
    id: [Int<'c>; 3],
}

/// The quotient and the remainder, with the span that the remainder has.
fn divide(dividend: Int<'_>, divisor: u32) -> [Int<'_>; 2] {
    let by = dividend.code().int(divisor);
    [
        integer::divide(dividend, by, false),
        integer::remainder(dividend, by, false).min_unsigned(divisor - 1),
    ]
}

impl<'c> Identity<'c> {
    fn of_lanes(workgroup: Compute, group: Int<'c>, index: Int<'c>) -> Self {
        let [width, height, depth] = workgroup.size;
        let [row, x] = divide(index, width);
        let [z, y] = divide(row, height);
        Self { group, index, id: [x, y, z.min_unsigned(depth - 1)] }
    }

    /// The four invocations of one quad. If rows are whole quads, x counts up along the lanes and
    /// the rest is the same in all, which is what makes most accesses to memory one instruction.
    fn of_quad(workgroup: Compute, group: Int<'c>, quad: Int<'c>) -> Self {
        let along = |quad: Int<'c>| (quad << 2) + quad.code().ints([0, 1, 2, 3]);
        let [width, height, depth] = workgroup.size;
        if !width.is_multiple_of(4) {
            return Self::of_lanes(workgroup, group, along(quad));
        }
        let [x, y, z] = Self::of_lanes(Compute::new([width / 4, height, depth]), group, quad).id;
        Self { group, index: along(quad), id: [along(x), y, z] }
    }
}

struct Invocations<'c, 'a> {
    module: &'a Module,
    workgroup: Compute,
    identity: Identity<'c>,
    /// Where a cooperating batch counts the barriers that it has passed in this workgroup.
    round: Option<Address<'c>>,
}

fn progress(code: &Code) -> Address<'_> {
    field!(code.call(), ComputeCall.progress).follow().memory(Memory::Private)
}

impl<'c> Stage<'c> for Invocations<'c, '_> {
    fn input(&self, input: InputId, _: Option<Int<'c>>) -> Value<'c> {
        let Identity { group, index, id } = self.identity;
        let code = group.code();
        let group_id = |axis: usize| {
            let first: Int = field!(code.call(), ComputeCall.first_group).at(4 * axis).splat();
            first.known_up_to(WORKGROUPS as i32) + if axis == 0 { group } else { code.int(0) }
        };
        let component = |axis: usize| match self.module[input].binding {
            Binding::System(SystemValue::GlobalId) => {
                group_id(axis) * self.workgroup.size[axis] + id[axis]
            }
            Binding::System(SystemValue::GroupId) => group_id(axis),
            Binding::System(SystemValue::GroupCount) => {
                field!(code.call(), ComputeCall.group_count).at(4 * axis).splat()
            }
            Binding::System(SystemValue::LocalId) => id[axis],
            Binding::System(SystemValue::LocalIndex) => index,
            _ => unknown_variant(),
        };
        [component(0), component(1), component(2), code.int(0)]
    }

    fn wait(&self, barrier: u32, lanes: Mask<'c>, passed: Int<'c>) {
        let code = lanes.code();
        let own_round = self.round.expect("a shader with barriers cooperates");
        let last_round = field!(progress(code), Progress.round);
        let last_barrier = field!(progress(code), Progress.barrier);
        let round = own_round.splat::<Int>() + 1;
        let has_missed_one = lanes & !(passed + 1).eq(round);
        let others_are_elsewhere =
            last_round.splat::<Int>().eq(round) & !last_barrier.splat::<Int>().eq(barrier);
        code.return_if((has_missed_one | others_are_elsewhere).any(), DIVERGED + barrier);
        own_round.store(round);
        last_round.store(round);
        last_barrier.store(code.int(barrier));
        code.wait();
    }
}

/// What the two kinds of kernel share.
struct Kernel<'c, 'a> {
    code: &'c Code,
    shader: &'a Shader,
    workgroup: Compute,
    key: &'a StageKey,
    /// The one that it is built with, and afterwards the one for the next try.
    plan: Plan,
}

/// If it `keeps_apart`, no quad has invocations of two workgroups.
pub fn compute_graph(
    shader: &Shader,
    workgroup: Compute,
    key: &StageKey,
    keeps_apart: bool,
) -> Graph {
    Plan::settle(|plan| {
        let code = Code::new(key.has_lane_shifts);
        let mut kernel = Kernel { code: &code, shader, workgroup, key, plan: plan.clone() };
        if shader.facts().cooperates {
            kernel.cooperating();
        } else {
            kernel.independent(keeps_apart);
        }
        (code.finish(), kernel.plan)
    })
}

impl<'c> Kernel<'c, '_> {
    fn shade(&mut self, identity: Identity<'c>, alive: Mask<'c>, round: Option<Address<'c>>) {
        let stage = Invocations {
            module: self.shader.module(),
            workgroup: self.workgroup,
            identity,
            round,
        };
        self.plan = shader::lower(
            &Resources::new(self.code, self.shader, self.key),
            &stage,
            alive,
            &self.plan,
        )
        .plan;
    }

    fn group_count(&self) -> Int<'c> {
        field!(self.code.call(), Common.count).splat()
    }

    fn quad_in_batch(&self) -> Int<'c> {
        self.code.spread(self.code.quad_number()).known_up_to(MAX_BATCH as i32 - 1)
    }

    fn independent(&mut self, keeps_apart: bool) {
        let Self { code, workgroup, .. } = *self;
        let groups = self.group_count();
        let invocations = workgroup.invocations();
        let quads = invocations.div_ceil(4);
        let is_by_lane = !keeps_apart && !invocations.is_multiple_of(4);
        let total = if is_by_lane { (groups * invocations + 3) >> 2 } else { groups * quads };
        code.count_up(total, code.spread(code.batch_width()), MAX_INVOCATIONS as i32, |first| {
            let quad = first + self.quad_in_batch();
            if is_by_lane {
                let [group, index] = divide((quad << 2) + code.ints([0, 1, 2, 3]), invocations);
                self.shade(Identity::of_lanes(workgroup, group, index), group.lt(groups), None);
            } else if invocations.is_multiple_of(4 * MAX_BATCH as u32) {
                // No batch spans two workgroups, so its quads share all that depends on the group.
                let [group, first] = divide(first, quads);
                let quad = (first + self.quad_in_batch()).min_unsigned(quads - 1);
                self.shade(Identity::of_quad(workgroup, group, quad), code.mask(true), None);
            } else {
                let [group, quad] = divide(quad, quads);
                let identity = Identity::of_quad(workgroup, group, quad);
                self.shade(identity, group.lt(groups) & identity.index.lt(invocations), None);
            }
        });
    }

    fn cooperating(&mut self) {
        let Self { code, workgroup, .. } = *self;
        // The first reservation, so it starts the frame.
        let header = code.scratch(size_of::<FrameHeader>()).memory(Memory::ReadOnly);
        let round = code.scratch(16);
        let quads = padded_quads(workgroup);
        let width = code.spread(code.batch_width());
        let first_quad = header.at(offset_of!(FrameHeader, batch)).splat::<Int>() * width;
        let quad = (first_quad + self.quad_in_batch()).min_unsigned(quads - 1);
        code.count_up(self.group_count(), code.int(1), MAX_INVOCATIONS as i32, |group| {
            first_quad.eq(0).if_any(|| self.start_workgroup());
            round.store(code.int(0));
            let identity = Identity::of_quad(workgroup, group, quad);
            self.shade(identity, identity.index.lt(workgroup.invocations()), Some(round));

            // Wait until all have ended, and then go on in order, so that the first batch clears
            // the memory before any other uses it.
            let ended = field!(progress(code), Progress.ended);
            let released = field!(progress(code), Progress.released);
            ended.store(ended.splat::<Int>() + width);
            let earlier = group * quads;
            let (mut waiting, _) = code.begin_loop(&[]);
            code.wait();
            let must_wait = ended.splat::<Int>().lt(earlier + quads)
                | released.splat::<Int>().lt(earlier + first_quad);
            waiting.exit_unless(must_wait.any(), &[]);
            waiting.end(&[]);
            released.store(released.splat::<Int>() + width);
        });
    }

    fn start_workgroup(&self) {
        let code = self.code;
        field!(progress(code), Progress.round).store(code.int(0));
        let bytes = workgroup_bytes(&self.shader.module().buffers);
        if bytes == 0 {
            return;
        }
        let memory = field!(code.call(), ComputeCall.memory).follow().memory(Memory::Writable);
        code.repeat(code.scalar(bytes.into()), code.scalar(ZEROED_AT_ONCE.into()), |start| {
            for offset in (0..ZEROED_AT_ONCE as usize).step_by(16) {
                memory.indexed(start, 1).at(offset).store(code.int(0));
            }
        });
    }
}
