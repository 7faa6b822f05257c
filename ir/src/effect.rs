//! What a shader changes outside its own invocation, and where.
//!
//! An effect acts only for the invocations that entered its block, and never for a pixel that is
//! a helper or has been discarded. Out of range, a write does nothing and an atomic gives zero.

use crate::{Action, BufferId, BufferKind, Expression, Module, TextureId, Type, Value, walk};

/// A word of a buffer, at `offset + index * stride` bytes. That sum does not wrap.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Address {
    /// The buffer.
    pub buffer: BufferId,
    /// A multiple of 4.
    pub offset: u32,
    /// An integer, taken as unsigned, and the stride: a multiple of 4, and not 0.
    pub index: Option<(Value, u32)>,
}

impl Address {
    /// The expression that reads a `ty` from here.
    pub fn read(self, ty: Type) -> Expression {
        let Self { buffer, offset, index } = self;
        Expression::Read { buffer, ty, offset, index }
    }
}

/// The word that an [`Atomic`](Action::Atomic) changes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum AtomicTarget {
    /// A word of a writable buffer.
    Word(Address),
    /// A texel of a writable texture, whose format must have one 32-bit channel. The coordinate
    /// is integers, the layer last.
    Texel(TextureId, Value),
    /// The counter of a buffer that [has one](crate::Buffer::has_counter).
    Counter(BufferId),
}

/// What an [`Atomic`](Action::Atomic) puts in the place of the old word.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum AtomicOp {
    /// `old + value`, which wraps. Subtraction adds the negative.
    Add,
    /// `old & value`.
    And,
    /// `old | value`.
    Or,
    /// `old ^ value`.
    Xor,
    /// The lesser, signed if the value is an `i32`.
    Min,
    /// The greater, signed if the value is an `i32`.
    Max,
    /// The value.
    Exchange,
    /// The value if the old word equals this integer, and else the old word.
    CompareExchange(Value),
}

impl Module {
    /// Whether running it can change a resource, so that it matters how often it runs.
    pub fn has_effects(&self) -> bool {
        let is_bound = |buffer: BufferId| {
            self.buffers.get(buffer.index()).is_some_and(|it| it.kind != BufferKind::Workgroup)
        };
        let mut found = false;
        for function in &self.functions {
            walk(&function.body, &mut |statement| {
                found |= match statement.action {
                    Action::Write(address, _)
                    | Action::Atomic { target: AtomicTarget::Word(address), .. } => {
                        is_bound(address.buffer)
                    }
                    Action::WriteTexel { .. } | Action::Atomic { .. } => true,
                    _ => false,
                };
            });
        }
        found
    }
}
