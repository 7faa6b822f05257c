//! The instructions that write memory or wait: stores, atomics, counters and `sync`.

use super::Lowering;
use super::resources::View;
use crate::Scalar::{I32, U32};
use crate::front::dxbc::Result;
use crate::front::dxbc::tokens::{Instruction, Opcode, Operand};
use crate::*;

/// What an atomic instruction does.
#[derive(Clone, Copy)]
pub struct Atomic {
    /// There is none for a comparing exchange, whose operation has an operand.
    op: Option<AtomicOp>,
    scalar: Scalar,
}

pub fn atomic(opcode: Opcode) -> Option<Atomic> {
    use Opcode::*;
    let (op, scalar) = match opcode {
        AtomicAnd | ImmAtomicAnd => (Some(AtomicOp::And), U32),
        AtomicOr | ImmAtomicOr => (Some(AtomicOp::Or), U32),
        AtomicXor | ImmAtomicXor => (Some(AtomicOp::Xor), U32),
        AtomicIadd | ImmAtomicIadd => (Some(AtomicOp::Add), I32),
        AtomicImax | ImmAtomicImax => (Some(AtomicOp::Max), I32),
        AtomicImin | ImmAtomicImin => (Some(AtomicOp::Min), I32),
        AtomicUmax | ImmAtomicUmax => (Some(AtomicOp::Max), U32),
        AtomicUmin | ImmAtomicUmin => (Some(AtomicOp::Min), U32),
        ImmAtomicExch => (Some(AtomicOp::Exchange), U32),
        AtomicCmpStore | ImmAtomicCmpExch => (None, U32),
        _ => return None,
    };
    Some(Atomic { op, scalar })
}

impl Lowering<'_> {
    pub(super) fn store_texel(&mut self, instruction: &Instruction) -> Result<()> {
        let operands = &instruction.operands;
        let (texture, dimension) = self.texture(&operands[0])?;
        let coordinate = self.first(&operands[1], U32, dimension.coordinates())?;
        let value = self.first(&operands[2], self.builder.module()[texture].scalar, 4)?;
        self.builder.push(Action::WriteTexel { texture, coordinate, value });
        Ok(())
    }

    pub(super) fn store_words(&mut self, instruction: &Instruction) -> Result<()> {
        let [resource, position @ .., source] = &instruction.operands[..] else {
            return Err(instruction.misplaced());
        };
        let written = resource.written();
        if written.is_empty() || !written.iter().copied().eq(0..written.len() as u8) {
            return Err(resource.fault("must have the mask x, xy, xyz or xyzw"));
        }
        let address = self.address_in(resource, position)?;
        // A source's modifiers act on it as on integers.
        let value = self.read(source, I32, &written)?;
        self.builder.push(Action::Write(address, value));
        Ok(())
    }

    pub(super) fn atomic(&mut self, instruction: &Instruction, atomic: Atomic) -> Result<()> {
        // The operands are any destination, the memory, the address, and one or two sources.
        let sources = if atomic.op.is_some() { 1 } else { 2 };
        let operands = &instruction.operands;
        let (destination, rest) = operands.split_at(operands.len() - sources - 2);
        let target = self.atomic_target(&rest[0], &rest[1])?;
        let op = match atomic.op {
            Some(op) => op,
            None => AtomicOp::CompareExchange(self.first(&rest[2], atomic.scalar, 1)?),
        };
        let value = self.first(&rest[1 + sources], atomic.scalar, 1)?;
        let old = self.builder.atomic(op, target, value);
        if destination.is_empty() { Ok(()) } else { self.broadcast(instruction, old) }
    }

    fn atomic_target(&mut self, resource: &Operand, position: &Operand) -> Result<AtomicTarget> {
        Ok(match self.view(resource)? {
            View::Texture(texture) => {
                let width = self.builder.module()[texture].dimension.coordinates();
                AtomicTarget::Texel(texture, self.first(position, U32, width)?)
            }
            View::Buffer(buffer, 1) => {
                AtomicTarget::Word(self.address((buffer, 1), None, (position, 0))?)
            }
            View::Buffer(buffer, stride) => {
                let element = Some(self.first(position, U32, 1)?);
                AtomicTarget::Word(self.address((buffer, stride), element, (position, 1))?)
            }
        })
    }

    /// `imm_atomic_alloc` gives the counter as it was, and `imm_atomic_consume` as it becomes.
    pub(super) fn count(&mut self, instruction: &Instruction) -> Result<()> {
        let (buffer, _) = self.buffer(&instruction.operands[1])?;
        self.builder.module_mut().buffers[buffer.index()].has_counter = true;
        let is_upward = instruction.opcode == Opcode::ImmAtomicAlloc;
        let step = self.builder.u32(if is_upward { 1 } else { u32::MAX });
        let old = self.builder.atomic(AtomicOp::Add, AtomicTarget::Counter(buffer), step);
        let lesser = if is_upward { old } else { self.builder.apply(Op::Add, &[old, step]) };
        self.broadcast(instruction, lesser)
    }

    pub(super) fn synchronize(&mut self, instruction: &Instruction) {
        // A group runs on one thread, so its own memory is always in order.
        if instruction.orders_views() {
            self.builder.push(Action::Fence);
        }
        if instruction.waits_for_group() {
            self.builder.push(Action::Barrier);
        }
    }
}
