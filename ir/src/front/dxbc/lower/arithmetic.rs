//! The instructions that compute from registers alone.

use super::Lowering;
use crate::Scalar::{F32, I32, U32};
use crate::front::dxbc::Result;
use crate::front::dxbc::tokens::{Instruction, Opcode, Operand};
use crate::{Op, Operands, Scalar, Value};

/// How one destination follows from the sources, component by component unless it says otherwise.
#[derive(Clone, Copy)]
enum Formula {
    Move,
    Apply(Op),
    /// The IR lists the operands in the opposite order.
    Reversed(Op),
    Convert(Scalar),
    /// Of the first few components, whatever the mask.
    Dot(u8),
    /// These two sources, for where the first one has any bit set and where it has none.
    Choose(usize, usize),
    /// The highest bit, counted from the top.
    FirstBitFromTop,
    MaskedDifferences,
}

/// The type of the sources, and a formula for each destination.
fn formulas(opcode: Opcode) -> Option<(Scalar, &'static [Formula])> {
    use Formula::*;
    use Opcode::*;
    Some(match opcode {
        Mov | CheckAccessFullyMapped => (F32, &[Move]),
        Movc => (F32, &[Choose(1, 2)]),
        Swapc => (F32, &[Choose(2, 1), Choose(1, 2)]),

        Add => (F32, &[Apply(Op::Add)]),
        Mul => (F32, &[Apply(Op::Mul)]),
        Mad => (F32, &[Apply(Op::Mad)]),
        Div => (F32, &[Apply(Op::Div)]),
        Min => (F32, &[Apply(Op::Min)]),
        Max => (F32, &[Apply(Op::Max)]),
        Dp2 => (F32, &[Dot(2)]),
        Dp3 => (F32, &[Dot(3)]),
        Dp4 => (F32, &[Dot(4)]),
        Sqrt => (F32, &[Apply(Op::Sqrt)]),
        Rsq => (F32, &[Apply(Op::Rsqrt)]),
        Rcp => (F32, &[Apply(Op::Rcp)]),
        Exp => (F32, &[Apply(Op::Exp2)]),
        Log => (F32, &[Apply(Op::Log2)]),
        Sincos => (F32, &[Apply(Op::Sin), Apply(Op::Cos)]),
        Frc => (F32, &[Apply(Op::Fract)]),
        RoundNe => (F32, &[Apply(Op::Round)]),
        RoundNi => (F32, &[Apply(Op::Floor)]),
        RoundPi => (F32, &[Apply(Op::Ceil)]),
        RoundZ => (F32, &[Apply(Op::Trunc)]),
        DerivRtx | DerivRtxCoarse => (F32, &[Apply(Op::DdxCoarse)]),
        DerivRty | DerivRtyCoarse => (F32, &[Apply(Op::DdyCoarse)]),
        DerivRtxFine => (F32, &[Apply(Op::DdxFine)]),
        DerivRtyFine => (F32, &[Apply(Op::DdyFine)]),

        Eq => (F32, &[Apply(Op::Eq)]),
        Ne => (F32, &[Apply(Op::Ne)]),
        Lt => (F32, &[Apply(Op::Lt)]),
        Ge => (F32, &[Apply(Op::Ge)]),
        Ieq => (I32, &[Apply(Op::Eq)]),
        Ine => (I32, &[Apply(Op::Ne)]),
        Ilt => (I32, &[Apply(Op::Lt)]),
        Ige => (I32, &[Apply(Op::Ge)]),
        Ult => (U32, &[Apply(Op::Lt)]),
        Uge => (U32, &[Apply(Op::Ge)]),

        Ftoi => (F32, &[Convert(I32)]),
        Ftou => (F32, &[Convert(U32)]),
        Itof => (I32, &[Convert(F32)]),
        Utof => (U32, &[Convert(F32)]),
        F32tof16 => (F32, &[Apply(Op::F32ToF16)]),
        F16tof32 => (U32, &[Apply(Op::F16ToF32)]),

        Ineg => (I32, &[Apply(Op::Neg)]),
        Iadd => (I32, &[Apply(Op::Add)]),
        Imad => (I32, &[Apply(Op::Mad)]),
        Imin => (I32, &[Apply(Op::Min)]),
        Imax => (I32, &[Apply(Op::Max)]),
        Imul => (I32, &[Apply(Op::MulHigh), Apply(Op::Mul)]),
        Umad => (U32, &[Apply(Op::Mad)]),
        Umin => (U32, &[Apply(Op::Min)]),
        Umax => (U32, &[Apply(Op::Max)]),
        Umul => (U32, &[Apply(Op::MulHigh), Apply(Op::Mul)]),
        Udiv => (U32, &[Apply(Op::Div), Apply(Op::Rem)]),
        Uaddc => (U32, &[Apply(Op::Add), Apply(Op::Carry)]),
        Usubb => (U32, &[Apply(Op::Sub), Apply(Op::Borrow)]),
        Msad => (U32, &[MaskedDifferences]),

        Not => (U32, &[Apply(Op::Not)]),
        And => (U32, &[Apply(Op::And)]),
        Or => (U32, &[Apply(Op::Or)]),
        Xor => (U32, &[Apply(Op::Xor)]),
        Ishl => (I32, &[Apply(Op::Shl)]),
        Ishr => (I32, &[Apply(Op::Shr)]),
        Ushr => (U32, &[Apply(Op::Shr)]),
        Countbits => (U32, &[Apply(Op::CountBits)]),
        Bfrev => (U32, &[Apply(Op::ReverseBits)]),
        FirstbitLo => (U32, &[Apply(Op::FirstBitLow)]),
        FirstbitHi => (U32, &[FirstBitFromTop]),
        FirstbitShi => (I32, &[FirstBitFromTop]),
        Ubfe => (U32, &[Reversed(Op::ExtractBits)]),
        Ibfe => (I32, &[Reversed(Op::ExtractBits)]),
        Bfi => (U32, &[Reversed(Op::InsertBits)]),
        _ => return None,
    })
}

impl Lowering<'_> {
    pub(super) fn arithmetic(&mut self, instruction: &Instruction) -> Result<()> {
        let (scalar, formulas) =
            formulas(instruction.opcode).ok_or_else(|| instruction.misplaced())?;
        let (targets, sources) = instruction.operands.split_at(formulas.len());

        // The first destination may be a source of the second, so no result is written early.
        let mut results = Vec::new();
        for (target, &formula) in targets.iter().zip(formulas) {
            let written = target.written();
            if !written.is_empty() {
                results.push((target, self.compute(formula, scalar, sources, &written)?));
            }
        }
        results.into_iter().try_for_each(|(target, value)| self.write(instruction, target, value))
    }

    fn compute(
        &mut self,
        formula: Formula,
        scalar: Scalar,
        sources: &[Operand],
        written: &[u8],
    ) -> Result<Value> {
        let positions = match formula {
            Formula::Dot(count) => &[0, 1, 2, 3][..count.into()],
            _ => written,
        };
        let values = sources.iter().map(|source| self.read(source, scalar, positions));
        let mut values = values.collect::<Result<Operands>>()?;
        Ok(match formula {
            Formula::Move => values[0],
            Formula::Apply(op) => self.builder.apply(op, &values),
            Formula::Reversed(op) => {
                values.reverse();
                self.builder.apply(op, &values)
            }
            Formula::Convert(to) => self.builder.convert(to, values[0]),
            Formula::Dot(_) => {
                let sum = self.builder.apply(Op::Dot, &values);
                self.pick(sum, &[0; 4][..written.len()])
            }
            Formula::Choose(set, clear) => {
                let bits = self.builder.bitcast(U32, values[0]);
                let condition = self.with_constant(Op::Ne, bits, 0);
                self.builder.apply(Op::Select, &[condition, values[set], values[clear]])
            }
            Formula::FirstBitFromTop => {
                let from_bottom = self.builder.apply(Op::FirstBitHigh, &values);
                let is_missing = self.with_constant(Op::Eq, from_bottom, u32::MAX);
                let from_top = self.with_constant(Op::Xor, from_bottom, 31);
                self.builder.apply(Op::Select, &[is_missing, from_bottom, from_top])
            }
            Formula::MaskedDifferences => self.masked_differences(values[0], values[1], values[2]),
        })
    }

    /// `msad`: adds to `sum` the distance between each pair of bytes whose reference is not 0.
    fn masked_differences(&mut self, reference: Value, source: Value, mut sum: Value) -> Value {
        for shift in [0, 8, 16, 24] {
            let bytes = [reference, source].map(|word| {
                let shifted = self.with_constant(Op::Shr, word, shift);
                self.with_constant(Op::And, shifted, 0xFF)
            });
            let bounds = [Op::Max, Op::Min].map(|op| self.builder.apply(op, &bytes));
            let distance = self.builder.apply(Op::Sub, &bounds);
            let grown = self.builder.apply(Op::Add, &[sum, distance]);
            let counts = self.with_constant(Op::Ne, bytes[0], 0);
            sum = self.builder.apply(Op::Select, &[counts, grown, sum]);
        }
        sum
    }
}
