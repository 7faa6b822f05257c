//! The Cranelift instructions for an atomic update of one word.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{AtomicRmwOp, InstBuilder, Value};

use super::select::{ALIGNED, Selector};
use crate::jit::graph::{Sharing, Update};

impl Selector<'_> {
    /// `values` are the new value and, for a compare-exchange, the word to compare with.
    pub fn atomic(
        &mut self,
        update: Update,
        sharing: Sharing,
        address: Value,
        values: &[Value],
    ) -> Value {
        let value = self.ins().ireduce(I32, values[0]);
        let expected = values.get(1).map_or(value, |&expected| self.ins().ireduce(I32, expected));
        let old = match sharing {
            Sharing::Machine => self.locked(update, address, value, expected),
            Sharing::Thread => {
                let old = self.ins().load(I32, ALIGNED, address, 0);
                let new = self.updated(update, old, value, expected);
                self.ins().store(ALIGNED, new, address, 0);
                old
            }
        };
        self.ins().uextend(I64, old)
    }

    fn locked(&mut self, update: Update, address: Value, value: Value, expected: Value) -> Value {
        let op = match update {
            Update::Add => AtomicRmwOp::Add,
            Update::And => AtomicRmwOp::And,
            Update::Or => AtomicRmwOp::Or,
            Update::Xor => AtomicRmwOp::Xor,
            Update::Min => AtomicRmwOp::Smin,
            Update::Max => AtomicRmwOp::Smax,
            Update::MinUnsigned => AtomicRmwOp::Umin,
            Update::MaxUnsigned => AtomicRmwOp::Umax,
            Update::Exchange => AtomicRmwOp::Xchg,
            Update::CompareExchange => {
                return self.ins().atomic_cas(ALIGNED, address, expected, value);
            }
        };
        self.ins().atomic_rmw(I32, ALIGNED, op, address, value)
    }

    fn updated(&mut self, update: Update, old: Value, value: Value, expected: Value) -> Value {
        match update {
            Update::Add => self.ins().iadd(old, value),
            Update::And => self.ins().band(old, value),
            Update::Or => self.ins().bor(old, value),
            Update::Xor => self.ins().bxor(old, value),
            Update::Min => self.ins().smin(old, value),
            Update::Max => self.ins().smax(old, value),
            Update::MinUnsigned => self.ins().umin(old, value),
            Update::MaxUnsigned => self.ins().umax(old, value),
            Update::Exchange => value,
            Update::CompareExchange => {
                let matches = self.ins().icmp(IntCC::Equal, old, expected);
                self.ins().select(matches, value, old)
            }
        }
    }
}
