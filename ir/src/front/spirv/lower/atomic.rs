//! Atomics and barriers.

use std::rc::Rc;

use spirv::{MemorySemantics as Semantics, Op, Scope};

use super::Lowerer;
use super::cursor::Spot;
use crate::front::spirv::binary::{Id, split};
use crate::front::spirv::fault::Result;
use crate::front::spirv::item::{Item, Reference};
use crate::front::spirv::shape::Shape;
use crate::{Action, AtomicOp, AtomicTarget, Expression, Op as Ir, Scalar, Value};

const ACQUIRING: Semantics =
    Semantics::ACQUIRE.union(Semantics::ACQUIRE_RELEASE).union(Semantics::SEQUENTIALLY_CONSISTENT);
const RELEASING: Semantics =
    Semantics::RELEASE.union(Semantics::ACQUIRE_RELEASE).union(Semantics::SEQUENTIALLY_CONSISTENT);

/// What an instruction that takes one value does with it, and the type that it takes that for.
fn operation(op: Op) -> Option<(AtomicOp, Scalar)> {
    Some(match op {
        Op::AtomicExchange => (AtomicOp::Exchange, Scalar::U32),
        Op::AtomicIAdd => (AtomicOp::Add, Scalar::U32),
        Op::AtomicAnd => (AtomicOp::And, Scalar::U32),
        Op::AtomicOr => (AtomicOp::Or, Scalar::U32),
        Op::AtomicXor => (AtomicOp::Xor, Scalar::U32),
        Op::AtomicUMin => (AtomicOp::Min, Scalar::U32),
        Op::AtomicUMax => (AtomicOp::Max, Scalar::U32),
        Op::AtomicSMin => (AtomicOp::Min, Scalar::I32),
        Op::AtomicSMax => (AtomicOp::Max, Scalar::I32),
        _ => return None,
    })
}

impl Lowerer<'_> {
    /// Each atomic's operands start with a pointer, a scope and semantics.
    pub fn atomic(&mut self, op: Op, shape: &Rc<Shape>, operands: &[Id]) -> Result<Option<Item>> {
        let change = match (op, operation(op), operands) {
            (_, Some((operation, scalar)), &[_, _, _, value]) => {
                Some((operation, self.word(value, scalar)?))
            }
            (Op::AtomicIIncrement, ..) => Some((AtomicOp::Add, self.builder.i32(1))),
            (Op::AtomicIDecrement, ..) => Some((AtomicOp::Add, self.builder.i32(-1))),
            (Op::AtomicISub, _, &[_, _, _, value]) => {
                Some((AtomicOp::Add, self.apply(Ir::Neg, Scalar::I32, &[value])?))
            }
            (Op::AtomicCompareExchange, _, &[_, _, _, _, value, expected]) => {
                let [value, expected] = self.operands(&[value, expected], Scalar::U32)?;
                Some((AtomicOp::CompareExchange(expected), value))
            }
            (Op::AtomicLoad, ..) => None,
            _ => return Ok(None),
        };
        let old = self.access_word(split(operands)?.0, change)?;
        Ok(Some(Item::Value(self.builder.bitcast(shape.ty()?.scalar, old))))
    }

    pub fn atomic_store(&mut self, operands: &[Id]) -> Result<()> {
        let (common, rest) = split(operands)?;
        let value = self.word(split::<1>(rest)?.0[0], Scalar::U32)?;
        self.access_word(common, Some((AtomicOp::Exchange, value))).map(drop)
    }

    /// The bits of an operand: a float can be exchanged too.
    fn word(&mut self, id: Id, scalar: Scalar) -> Result<Value> {
        let value = self.operand(id)?;
        Ok(self.builder.bitcast(scalar, value))
    }

    /// Reads a word, and with `change` replaces it.
    fn access_word(
        &mut self,
        [pointer, scope, semantics]: [Id; 3],
        change: Option<(AtomicOp, Value)>,
    ) -> Result<Value> {
        self.fence(scope, semantics, RELEASING)?;
        let old = match self.item(pointer)?.reference() {
            Some(&Reference::Texel(ref image, coordinate)) => {
                let (textures, _) = self.textures(image)?;
                self.with_each(&textures, |builder, texture| {
                    let Some((op, value)) = change else {
                        let level = builder.u32(0);
                        let texel = builder.define(Expression::Load { texture, coordinate, level });
                        return builder.swizzle(texel, &[0]);
                    };
                    builder.module_mut().textures[texture.index()].writable = true;
                    builder.atomic(op, AtomicTarget::Texel(texture, coordinate), value)
                })?
            }
            _ => {
                let cursor = self.cursor(&self.pointer(pointer)?)?;
                let Spot::Buffer(words) = &cursor.spot else {
                    fail!("an atomic needs a buffer, an image or workgroup memory")
                };
                match change {
                    None => self.read_words(words, cursor.shape.ty()?)?,
                    Some((op, value)) => self.with_each(&words.buffer, |builder, buffer| {
                        builder.module_mut().buffers[buffer.index()].writable = true;
                        builder.atomic(op, AtomicTarget::Word(words.address(buffer, 0)), value)
                    })?,
                }
            }
        };
        self.fence(scope, semantics, ACQUIRING)?;
        Ok(old)
    }

    pub fn barrier(&mut self, op: Op, operands: &[Id]) -> Result<()> {
        let any_order = ACQUIRING.union(RELEASING);
        if op == Op::MemoryBarrier {
            let ([scope, semantics], _) = split(operands)?;
            return self.fence(scope, semantics, any_order);
        }
        let ([execution, scope, semantics], _) = split(operands)?;
        self.fence(scope, semantics, any_order)?;
        // A subgroup has nobody to wait for.
        if self.globals.scalar(execution)? == Scope::Workgroup as u32 {
            self.builder.push(Action::Barrier);
        }
        Ok(())
    }

    /// Adds a fence if the semantics ask for one of these orders. A workgroup runs on one thread, so
    /// only a wider scope needs it.
    fn fence(&mut self, scope: Id, semantics: Id, orders: Semantics) -> Result<()> {
        let scope = Scope::from_u32(self.globals.scalar(scope)?);
        let semantics = Semantics::from_bits_truncate(self.globals.scalar(semantics)?);
        let is_wide =
            !matches!(scope, Some(Scope::Workgroup | Scope::Subgroup | Scope::Invocation));
        if is_wide
            && semantics.intersects(orders)
            && semantics.intersects(Semantics::UNIFORM_MEMORY | Semantics::IMAGE_MEMORY)
        {
            self.builder.push(Action::Fence);
        }
        Ok(())
    }
}
