//! Writes, atomics and barriers, which act only for the lanes that are running and alive.

use super::Lowering;
use crate::error::unknown_variant;
use crate::ir::{self, AtomicOp, AtomicTarget, Scalar, Statement, TextureId};
use crate::jit::buffer::Position;
use crate::jit::graph::Update;
use crate::jit::lanes::{Int, Mask};
use crate::jit::scatter::{Change, Sink};

impl<'c> Lowering<'c, '_> {
    fn acting(&self) -> Mask<'c> {
        self.cells.active() & self.cells.get(Self::ALIVE).as_mask()
    }

    fn sink(&mut self) -> Sink<'c> {
        *self.sink.get_or_insert_with(|| Sink::new(self.code))
    }

    pub(super) fn position(&self, offset: u32, index: Option<(ir::Value, u32)>) -> Position<'c> {
        match index {
            Some((index, stride)) => Position { offset, index: self.scalar(index), stride },
            None => Position { offset, index: self.code.int(0), stride: 1 },
        }
    }

    pub(super) fn write_words(&mut self, address: ir::Address, value: ir::Value) {
        let words: Vec<Int> = self.components(value).collect();
        let position = self.position(address.offset, address.index);
        self.resources.buffer(address.buffer).write(position, &words, self.acting(), self.sink());
    }

    pub(super) fn write_texel(
        &mut self,
        texture: TextureId,
        coordinate: ir::Value,
        value: ir::Value,
    ) {
        if let Some(texture) = self.resources.texture(texture) {
            texture.write(self.value(coordinate), self.value(value), self.acting(), self.sink());
        }
    }

    pub(super) fn atomic(
        &mut self,
        result: ir::Value,
        op: AtomicOp,
        target: AtomicTarget,
        value: ir::Value,
    ) -> Int<'c> {
        let is_signed = self.type_of(value).scalar == Scalar::I32;
        let (update, expected) = match op {
            AtomicOp::Add => (Update::Add, None),
            AtomicOp::And => (Update::And, None),
            AtomicOp::Or => (Update::Or, None),
            AtomicOp::Xor => (Update::Xor, None),
            AtomicOp::Min if is_signed => (Update::Min, None),
            AtomicOp::Min => (Update::MinUnsigned, None),
            AtomicOp::Max if is_signed => (Update::Max, None),
            AtomicOp::Max => (Update::MaxUnsigned, None),
            AtomicOp::Exchange => (Update::Exchange, None),
            AtomicOp::CompareExchange(expected) => {
                (Update::CompareExchange, Some(self.scalar(expected)))
            }
            _ => unknown_variant(),
        };
        let change = Change {
            update,
            value: self.scalar(value),
            expected,
            is_result_used: self.is_used(result),
        };
        let lanes = self.acting();
        let sink = self.sink();
        match target {
            AtomicTarget::Word(ir::Address { buffer, offset, index }) => self
                .resources
                .buffer(buffer)
                .atomic(self.position(offset, index), &change, lanes, sink),
            AtomicTarget::Counter(buffer) => {
                self.resources.counter(buffer).atomic(self.position(0, None), &change, lanes, sink)
            }
            AtomicTarget::Texel(texture, coordinate) => match self.resources.texture(texture) {
                Some(texture) => texture.atomic(self.value(coordinate), &change, lanes, sink),
                None => self.code.int(0),
            },
            _ => unknown_variant(),
        }
    }

    /// Whether any statement of the current function takes a value.
    fn is_used(&mut self, value: ir::Value) -> bool {
        let function = self.frame.function;
        let used =
            self.used_values.entry(std::ptr::from_ref(function).addr()).or_insert_with(|| {
                let mut used = rustc_hash::FxHashSet::default();
                ir::walk(&function.body, &mut |statement| used.extend(statement.action.operands()));
                used
            });
        used.contains(&value)
    }

    #[inline(never)]
    pub(super) fn barrier(&mut self, statement: &Statement) {
        let number = self.barriers[&std::ptr::from_ref(statement).addr()];
        let passed = self.cells.get(Self::BARRIERS_PASSED);
        let lanes = self.acting();
        lanes.if_any(|| self.stage.wait(number, lanes, passed));
        self.cells.set(Self::BARRIERS_PASSED, passed + 1);
    }
}
