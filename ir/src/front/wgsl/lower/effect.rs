//! Atomics, writes to storage textures, and barriers.

use naga::{AtomicFunction, Barrier, Expression as E, Statement};

use super::item::Item;
use super::{Expr, Lowerer};
use crate::front::wgsl::{Result, unsupported};
use crate::{Action, AtomicOp, AtomicTarget, Op, Type, Value};

impl<'p> Lowerer<'p> {
    pub fn effect(&mut self, statement: &Statement) -> Result<()> {
        match *statement {
            // Every barrier of WGSL waits for the workgroup, and orders memory only within it.
            Statement::ControlBarrier(scope) if scope != Barrier::SUB_GROUP => {
                self.builder.push(Action::Barrier);
            }
            Statement::WorkGroupUniformLoad { pointer, result } => {
                let pointer = self.item(pointer)?;
                self.builder.push(Action::Barrier);
                let item = self.data(&pointer)?;
                self.builder.push(Action::Barrier);
                self.keep(result, item);
            }
            Statement::Atomic { pointer, fun, value, result } => {
                self.atomic(pointer, fun, value, result)?;
            }
            Statement::ImageStore { image, coordinate, array_index, value } => {
                let texture = self.resource(image)?;
                let coordinate = self.with_layer(coordinate, array_index)?;
                let value = self.operand(value)?;
                self.written_textures(texture)?.run(&mut self.builder, |builder, texture| {
                    builder.push(Action::WriteTexel { texture, coordinate, value });
                });
            }
            Statement::ImageAtomic { image, coordinate, array_index, fun, value } => {
                let texture = self.resource(image)?;
                let coordinate = self.with_layer(coordinate, array_index)?;
                let (op, value) = self.atomic_operation(fun, value)?;
                self.written_textures(texture)?.run(&mut self.builder, |builder, texture| {
                    builder.atomic(op, AtomicTarget::Texel(texture, coordinate), value);
                });
            }
            Statement::RayQuery { .. }
            | Statement::RayPipelineFunction(_)
            | Statement::HitObject { .. } => return Err(unsupported("ray queries")),
            Statement::CooperativeStore { .. } => return Err(unsupported("cooperative matrices")),
            _ => return Err(unsupported("subgroup operations")),
        }
        Ok(())
    }

    fn atomic(
        &mut self,
        pointer: Expr,
        function: AtomicFunction,
        value: Expr,
        result: Option<Expr>,
    ) -> Result<()> {
        let position = Self::position(&self.item(pointer)?)?;
        let (op, value) = self.atomic_operation(function, value)?;
        let buffers = self.written_buffers(position.buffer)?;
        let old = buffers.value(&mut self.builder, |builder, buffer| {
            builder.atomic(op, AtomicTarget::Word(position.address(buffer)), value)
        });
        let Some(result) = result else { return Ok(()) };
        let item = match (op, &self.frame.expressions[result]) {
            (AtomicOp::CompareExchange(expected), &E::AtomicResult { ty, .. }) => {
                let exchanged = self.builder.apply(Op::Eq, &[old, expected]);
                Item::Parts(self.layout(ty)?, [old, exchanged].map(Item::Value).into())
            }
            _ => Item::Value(old),
        };
        self.keep(result, item);
        Ok(())
    }

    /// The IR's operation, and the value that it takes.
    fn atomic_operation(
        &mut self,
        function: AtomicFunction,
        value: Expr,
    ) -> Result<(AtomicOp, Value)> {
        let mut value = self.operand(value)?;
        if self.builder.type_of(value) == Type::F32 {
            return Err(unsupported("atomics on floats"));
        }
        let op = match function {
            AtomicFunction::Add => AtomicOp::Add,
            AtomicFunction::Subtract => {
                value = self.builder.apply(Op::Neg, &[value]);
                AtomicOp::Add
            }
            AtomicFunction::And => AtomicOp::And,
            AtomicFunction::InclusiveOr => AtomicOp::Or,
            AtomicFunction::ExclusiveOr => AtomicOp::Xor,
            AtomicFunction::Min => AtomicOp::Min,
            AtomicFunction::Max => AtomicOp::Max,
            AtomicFunction::Exchange { compare: None } => AtomicOp::Exchange,
            AtomicFunction::Exchange { compare: Some(expected) } => {
                AtomicOp::CompareExchange(self.operand(expected)?)
            }
        };
        Ok((op, value))
    }
}
