//! Lowers atomic operations, counters and barriers.

use super::Lowering;
use super::cell::Cell;
use crate::front::StageKind;
use crate::front::hlsl::fault::{Result, ensure};
use crate::front::hlsl::program::{Barrier, Expression, Interlocked, Node};
use crate::{Action, AtomicOp, AtomicTarget, BufferId, Model, Op, Scalar};

impl Lowering<'_> {
    pub(super) fn atomic(
        &mut self,
        operation: Interlocked,
        target: &Node,
        operands: &[Expression],
    ) -> Result<Vec<Cell>> {
        self.require_model(Model::Sm5_0, "an atomic operation")?;
        let place = self.place(target, true)?;
        let mut values = Vec::new();
        for operand in operands {
            let cell = self.decisive(operand)?;
            values.push(self.gather(&[cell]));
        }
        let given = values[values.len() - 1];
        // Only an exchange takes floats, and it moves their bits.
        let scalar = self.builder.type_of(given).scalar;
        let value =
            if scalar == Scalar::F32 { self.builder.bitcast(Scalar::U32, given) } else { given };
        let op = match operation {
            Interlocked::Add => AtomicOp::Add,
            Interlocked::And => AtomicOp::And,
            Interlocked::Or => AtomicOp::Or,
            Interlocked::Xor => AtomicOp::Xor,
            Interlocked::Min => AtomicOp::Min,
            Interlocked::Max => AtomicOp::Max,
            Interlocked::Exchange => AtomicOp::Exchange,
            Interlocked::CompareExchange => AtomicOp::CompareExchange(values[0]),
        };
        let old =
            self.change(&place, &target.ty, |builder, word| builder.atomic(op, word, value))?;
        let old = self.builder.bitcast(scalar, old);
        let cells = self.lanes(old);
        Ok(self.reshape(cells, &target.ty))
    }

    /// Moves a buffer's counter by one, and gives the lesser of its two values.
    pub(super) fn count(&mut self, buffer: BufferId, is_upward: bool) -> Result<Vec<Cell>> {
        self.require_model(Model::Sm5_0, "a counter")?;
        let step = self.builder.u32(if is_upward { 1 } else { u32::MAX });
        let old = self.builder.atomic(AtomicOp::Add, AtomicTarget::Counter(buffer), step);
        let lesser = if is_upward { old } else { self.builder.apply(Op::Add, &[old, step]) };
        Ok(self.lanes(lesser))
    }

    pub(super) fn barrier(&mut self, barrier: Barrier) -> Result<()> {
        let Barrier { orders_group, orders_device, waits } = barrier;
        let is_allowed = self.profile.stage == StageKind::Compute || !(orders_group || waits);
        ensure!(is_allowed, self.at, "only a compute shader has a group to synchronise");
        // A group runs on one thread, so its own memory is always in order.
        if orders_device {
            self.builder.push(Action::Fence);
        }
        if waits {
            self.builder.push(Action::Barrier);
        }
        Ok(())
    }
}
