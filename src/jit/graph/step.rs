//! What is known of how a vector's lanes relate, so that an access to memory can be one broadcast
//! or one vector access in the place of four scalar ones.
//!
//! A vector has a *lane step* if, as integers that wrap, each lane is the one before it plus that
//! step. It holds for all four lanes, whether or not they are running.

use super::{Graph, Node, Op, Width};

impl Graph {
    pub(super) fn derive_lane_step(&self, op: Op, operands: &[Node]) -> Option<i32> {
        let step = |position: usize| self.facts(operands[position]).lane_step;
        match op {
            Op::Constant(lanes) => {
                let difference = lanes[1].wrapping_sub(lanes[0]);
                let is_even =
                    lanes.windows(2).all(|pair| pair[1].wrapping_sub(pair[0]) == difference);
                is_even.then_some(difference as i32)
            }
            Op::Load(Width::Splat, _) => Some(0),
            Op::Add => Some(step(0)?.wrapping_add(step(1)?)),
            Op::Sub => Some(step(0)?.wrapping_sub(step(1)?)),
            Op::ShiftLeft(count) => Some(step(0)? << count),
            Op::Mul if let Some(factor) = self.splat_bits(operands[1]) => {
                Some(step(0)?.wrapping_mul(factor as i32))
            }
            // Lanes that are not negative cannot have wrapped, so each loses the same low bits.
            Op::ShiftRight(count) if self.span(operands[0]).low >= 0 => step(0)
                .filter(|step| step.trailing_zeros() >= count.into())
                .map(|step| step >> count),
            Op::Select if step(0) == Some(0) && step(1) == step(2) => step(1),
            Op::Shuffle(_) | Op::Permute | Op::ToShorts | Op::ToBytes | Op::Phi(_) => None,
            _ if op.access().is_some() || operands.is_empty() || !op.gives_vector() => None,
            // The rest work on each lane by itself.
            _ => (0..operands.len()).all(|position| step(position) == Some(0)).then_some(0),
        }
    }
}
