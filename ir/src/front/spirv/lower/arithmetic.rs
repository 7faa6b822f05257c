//! The core instructions that compute.

use std::rc::Rc;

use spirv::Op;

use super::Lowerer;
use crate::Scalar::{Bool, F32, I32, U32};
use crate::builder::library::bits::Packing;
use crate::front::spirv::binary::{Id, split};
use crate::front::spirv::fault::Result;
use crate::front::spirv::item::Item;
use crate::front::spirv::shape::Shape;
use crate::front::spirv::specialise::SMALLEST_NORMAL_HALF;
use crate::{Builder, Op as Ir, Scalar, Value};

/// The operation that is all of an instruction, and the type that it takes its operands for.
/// `integer` is for those to which the sign makes no difference.
fn single_operation(op: Op, integer: Scalar) -> Option<(Ir, Scalar)> {
    Some(match op {
        Op::FNegate => (Ir::Neg, F32),
        Op::FAdd => (Ir::Add, F32),
        Op::FSub => (Ir::Sub, F32),
        Op::FMul | Op::VectorTimesScalar => (Ir::Mul, F32),
        Op::FDiv => (Ir::Div, F32),
        Op::FRem => (Ir::Rem, F32),
        Op::Dot => (Ir::Dot, F32),
        Op::FOrdEqual => (Ir::Eq, F32),
        Op::FUnordNotEqual => (Ir::Ne, F32),
        Op::FOrdLessThan => (Ir::Lt, F32),
        Op::FOrdLessThanEqual => (Ir::Le, F32),
        Op::FOrdGreaterThan => (Ir::Gt, F32),
        Op::FOrdGreaterThanEqual => (Ir::Ge, F32),
        Op::DPdx | Op::DPdxCoarse => (Ir::DdxCoarse, F32),
        Op::DPdy | Op::DPdyCoarse => (Ir::DdyCoarse, F32),
        Op::DPdxFine => (Ir::DdxFine, F32),
        Op::DPdyFine => (Ir::DdyFine, F32),

        Op::SNegate => (Ir::Neg, integer),
        Op::IAdd => (Ir::Add, integer),
        Op::ISub => (Ir::Sub, integer),
        Op::IMul => (Ir::Mul, integer),
        Op::Not => (Ir::Not, integer),
        Op::BitwiseAnd => (Ir::And, integer),
        Op::BitwiseOr => (Ir::Or, integer),
        Op::BitwiseXor => (Ir::Xor, integer),
        Op::BitReverse => (Ir::ReverseBits, integer),
        Op::BitCount => (Ir::CountBits, integer),
        Op::ShiftLeftLogical => (Ir::Shl, integer),
        Op::IEqual => (Ir::Eq, integer),
        Op::INotEqual => (Ir::Ne, integer),

        Op::ShiftRightArithmetic => (Ir::Shr, I32),
        Op::SLessThan => (Ir::Lt, I32),
        Op::SLessThanEqual => (Ir::Le, I32),
        Op::SGreaterThan => (Ir::Gt, I32),
        Op::SGreaterThanEqual => (Ir::Ge, I32),
        Op::ShiftRightLogical => (Ir::Shr, U32),
        Op::ULessThan => (Ir::Lt, U32),
        Op::ULessThanEqual => (Ir::Le, U32),
        Op::UGreaterThan => (Ir::Gt, U32),
        Op::UGreaterThanEqual => (Ir::Ge, U32),

        Op::LogicalNot => (Ir::Not, Bool),
        Op::LogicalAnd => (Ir::And, Bool),
        Op::LogicalOr => (Ir::Or, Bool),
        Op::LogicalEqual => (Ir::Eq, Bool),
        Op::LogicalNotEqual => (Ir::Ne, Bool),
        Op::Any => (Ir::Any, Bool),
        Op::All => (Ir::All, Bool),
        _ => return None,
    })
}

pub type Unary = fn(&mut Builder, Value) -> Value;
pub type Binary = fn(&mut Builder, Value, Value) -> Value;

fn unary(op: Op) -> Option<(Scalar, Unary)> {
    Some(match op {
        Op::ConvertFToS => (F32, |builder, x| builder.convert(I32, x)),
        Op::ConvertFToU => (F32, |builder, x| builder.convert(U32, x)),
        Op::ConvertSToF => (I32, |builder, x| builder.convert(F32, x)),
        Op::ConvertUToF => (U32, |builder, x| builder.convert(F32, x)),
        Op::QuantizeToF16 => (F32, quantize),
        Op::IsNan => (F32, Builder::isnan),
        Op::IsInf => (F32, Builder::isinf),
        Op::Fwidth | Op::FwidthCoarse => (F32, Builder::fwidth),
        Op::FwidthFine => (F32, Builder::fwidth_fine),
        _ => return None,
    })
}

fn binary(op: Op) -> Option<(Scalar, Binary)> {
    Some(match op {
        Op::SDiv => (I32, |builder, a, b| builder.divide(Ir::Div, a, b)),
        Op::UDiv => (U32, |builder, a, b| builder.divide(Ir::Div, a, b)),
        Op::SRem => (I32, |builder, a, b| builder.divide(Ir::Rem, a, b)),
        Op::SMod => (I32, Builder::modulo),
        Op::UMod => (U32, Builder::modulo),
        Op::FMod => (F32, Builder::modulo),
        Op::FOrdNotEqual => (F32, differ),
        // An unordered comparison is true of a NaN, so it is the opposite of an ordered one.
        Op::FUnordEqual => (F32, |builder, a, b| {
            let differ = differ(builder, a, b);
            builder.apply(Ir::Not, &[differ])
        }),
        Op::FUnordLessThan => (F32, |builder, a, b| opposite(builder, Ir::Ge, a, b)),
        Op::FUnordLessThanEqual => (F32, |builder, a, b| opposite(builder, Ir::Gt, a, b)),
        Op::FUnordGreaterThan => (F32, |builder, a, b| opposite(builder, Ir::Le, a, b)),
        Op::FUnordGreaterThanEqual => (F32, |builder, a, b| opposite(builder, Ir::Lt, a, b)),
        _ => return None,
    })
}

/// The operations that give the two members of an instruction's result.
fn paired(op: Op) -> Option<(Scalar, [Ir; 2])> {
    Some(match op {
        Op::IAddCarry => (U32, [Ir::Add, Ir::Carry]),
        Op::ISubBorrow => (U32, [Ir::Sub, Ir::Borrow]),
        Op::UMulExtended => (U32, [Ir::Mul, Ir::MulHigh]),
        Op::SMulExtended => (I32, [Ir::Mul, Ir::MulHigh]),
        _ => return None,
    })
}

fn differ(builder: &mut Builder, a: Value, b: Value) -> Value {
    builder.formula([a, b], |[a, b]| a.lt(b) | a.gt(b))
}

fn opposite(builder: &mut Builder, comparison: Ir, a: Value, b: Value) -> Value {
    builder.formula([a, b], |[a, b]| a.binary(comparison, b).apply(Ir::Not))
}

/// Unlike the packing of halves, the instruction has no denormal results.
fn quantize(builder: &mut Builder, x: Value) -> Value {
    builder.formula([x], |[x]| {
        let half = x.with(Builder::quantize_to_half);
        half.abs().lt(SMALLEST_NORMAL_HALF).select(half * 0.0, half)
    })
}

impl Lowerer<'_> {
    pub fn arithmetic(
        &mut self,
        op: Op,
        shape: &Rc<Shape>,
        operands: &[Id],
    ) -> Result<Option<Item>> {
        let integer = self.integer_type(operands);
        if let Some((operation, scalar)) = single_operation(op, integer) {
            return Ok(Some(Item::Value(self.apply(operation, scalar, operands)?)));
        }
        let value = if let Some((scalar, function)) = unary(op) {
            let [x] = self.operands(operands, scalar)?;
            function(&mut self.builder, x)
        } else if let Some((scalar, function)) = binary(op) {
            let [a, b] = self.operands(operands, scalar)?;
            function(&mut self.builder, a, b)
        } else if let Some((scalar, operations)) = paired(op) {
            let operands = self.operands::<2>(operands, scalar)?;
            let results = operations.map(|operation| self.builder.apply(operation, &operands));
            return self.aggregate_of(shape, &results).map(Some);
        } else if let Some(value) = self.bits(op, shape, integer, operands)? {
            value
        } else {
            return self.linear_algebra(op, shape, operands);
        };
        Ok(Some(Item::Value(value)))
    }

    /// The kind of integer that spares the first operand a cast.
    fn integer_type(&self, operands: &[Id]) -> Scalar {
        match operands.first().and_then(|id| self.items.get(id)) {
            Some(&Item::Value(value)) if self.builder.type_of(value).scalar == U32 => U32,
            _ => I32,
        }
    }

    /// Applies an operation to operands that are all taken for one scalar type.
    pub fn apply(&mut self, operation: Ir, scalar: Scalar, operands: &[Id]) -> Result<Value> {
        if operands.len() != operation.arity() {
            fail!("the instruction takes {} operands, not {}", operation.arity(), operands.len());
        }
        let values = operands.iter().map(|&id| self.operand_as(id, scalar));
        let values = values.collect::<Result<crate::Operands>>()?;
        Ok(self.builder.apply(operation, &values))
    }

    /// A matrix or structure whose parts are vectors.
    pub fn aggregate_of(&mut self, shape: &Rc<Shape>, parts: &[Value]) -> Result<Item> {
        let whole = Item::aggregate(shape, parts.iter().copied().map(Item::Value).collect())?;
        self.build(shape, |this, at, part| this.conform(whole.part(at)?, part))
    }

    fn bits(
        &mut self,
        op: Op,
        shape: &Shape,
        integer: Scalar,
        operands: &[Id],
    ) -> Result<Option<Value>> {
        Ok(Some(match op {
            Op::Bitcast => {
                let value = self.operand(split::<1>(operands)?.0[0])?;
                self.builder.bitcast(shape.ty()?.scalar, value)
            }
            Op::BitFieldInsert => {
                let [base, new, offset, count] = self.operands(operands, integer)?;
                self.builder.insert_bits(base, new, offset, count)
            }
            Op::BitFieldSExtract | Op::BitFieldUExtract => {
                let scalar = if op == Op::BitFieldSExtract { I32 } else { U32 };
                let [base, offset, count] = self.operands(operands, scalar)?;
                self.builder.extract_bits(base, offset, count)
            }
            Op::SDot => self.integer_dot([Packing::Signed; 2], operands)?,
            Op::UDot => self.integer_dot([Packing::Unsigned; 2], operands)?,
            Op::SUDot => self.integer_dot([Packing::Signed, Packing::Unsigned], operands)?,
            _ => return Ok(None),
        }))
    }

    /// The operands are vectors, or words that hold four bytes each.
    fn integer_dot(&mut self, packings: [Packing; 2], operands: &[Id]) -> Result<Value> {
        let mut vectors = self.operands::<2>(operands, U32)?;
        for (vector, packing) in vectors.iter_mut().zip(packings) {
            if self.builder.type_of(*vector).width == 1 {
                let bytes = self.builder.unpack(*vector, 4, packing);
                *vector = self.builder.bitcast(U32, bytes);
            }
        }
        Ok(self.builder.apply(Ir::Dot, &vectors))
    }

    /// The columns of an operand that is a matrix.
    pub fn columns(&mut self, id: Id) -> Result<Vec<Value>> {
        match self.item(id)? {
            Item::Parts(_, columns) if (2..=4).contains(&columns.len()) => {
                columns.iter().map(|column| self.value_as(column, F32)).collect()
            }
            _ => fail!("%{id} is not a matrix"),
        }
    }

    fn linear_algebra(
        &mut self,
        op: Op,
        shape: &Rc<Shape>,
        operands: &[Id],
    ) -> Result<Option<Item>> {
        let columns = match (op, operands) {
            (Op::MatrixTimesVector, &[matrix, vector]) => {
                let matrix = self.columns(matrix)?;
                let vector = self.operand_as(vector, F32)?;
                return Ok(Some(Item::Value(self.builder.matrix_times_vector(&matrix, vector))));
            }
            (Op::VectorTimesMatrix, &[vector, matrix]) => {
                let vector = self.operand_as(vector, F32)?;
                let matrix = self.columns(matrix)?;
                return Ok(Some(Item::Value(self.builder.vector_times_matrix(vector, &matrix))));
            }
            (Op::MatrixTimesMatrix, &[left, right]) => {
                let left = self.columns(left)?;
                let right = self.columns(right)?;
                self.builder.matrix_times_matrix(&left, &right)
            }
            (Op::MatrixTimesScalar, &[matrix, scalar]) => {
                let matrix = self.columns(matrix)?;
                let scalar = self.operand_as(scalar, F32)?;
                matrix
                    .iter()
                    .map(|&column| self.builder.apply(Ir::Mul, &[column, scalar]))
                    .collect()
            }
            (Op::OuterProduct, _) => {
                let [column, row] = self.operands(operands, F32)?;
                self.builder.outer_product(column, row)
            }
            (Op::Transpose, &[matrix]) => {
                let matrix = self.columns(matrix)?;
                self.builder.transpose(&matrix)
            }
            _ => return Ok(None),
        };
        self.aggregate_of(shape, &columns).map(Some)
    }
}
