//! The Cranelift instructions for each operation of the graph.
//!
//! Many arms are patterns that Cranelift turns into one instruction. Its x86-only instructions
//! each have a portable twin here.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F32, F32X4, F64X2, I8X16, I16X8, I32, I32X4, I64};
use cranelift_codegen::ir::{
    ConstantData, Endianness, InstBuilder, InstructionData, MemFlagsData, Type, Value,
};
use cranelift_frontend::{FuncInstBuilder, FunctionBuilder};

use super::stand_ins::Wanted;
use crate::jit::graph::{Access, Comparison, Op, Rounding, Shift, Width};

pub struct Selector<'f> {
    pub builder: FunctionBuilder<'f>,
    pub is_x86: bool,
    pub is_paired: bool,
}

/// Frames and literals are aligned. Other memory need not be.
pub const ALIGNED: MemFlagsData = MemFlagsData::trusted();
const UNALIGNED: MemFlagsData = MemFlagsData::new().with_notrap();

/// The type that an operation wants its vector operands in.
pub fn operand_type(op: Op) -> Type {
    use Op::*;
    match op {
        _ if op.flushes_operands() => F32X4,
        Shuffle(_) | Permute | LaneShift(_) | Join | JoinRepeated | HighHalf => I8X16,
        ShortAddSaturating | ShortSubSaturating | ShortMin | ShortMax | ShortScale => I16X8,
        ShortShiftLeft(_) | ShortShiftRight(_) | ShortDot | ToBytes => I16X8,
        _ => I32X4,
    }
}

/// The operands of which x86 can read one straight from memory.
pub fn memory_operands(op: Op) -> &'static [usize] {
    use Op::*;
    match op {
        FloatAdd | FloatMul | Add | Mul | Min | Max | MinUnsigned | MaxUnsigned => &[1, 0],
        Equal | And | Or | Xor => &[1, 0],
        FloatSub | FloatDiv | Compare(_) | Sub | GreaterThan => &[1],
        Select | Permute | ToShorts | ToBytes | Join | JoinRepeated => &[1],
        ShortAddSaturating | ShortSubSaturating | ShortMin | ShortMax | ShortScale => &[1],
        Sqrt | Round(_) | ToFloat | Truncate | AndNot => &[0],
        _ => &[],
    }
}

/// The registers that the inner steps of an operation take.
pub fn temporaries(op: Op) -> usize {
    match op {
        Op::DivUnsigned => 4,
        Op::MulHighUnsigned => 2,
        Op::GatherHalves(_) => 1,
        _ => 0,
    }
}

impl<'f> Selector<'f> {
    pub fn ins(&mut self) -> FuncInstBuilder<'_, 'f> {
        self.builder.ins()
    }

    pub fn cast(&mut self, value: Value, ty: Type) -> Value {
        if self.builder.func.dfg.value_type(value) == ty {
            return value;
        }
        self.ins().bitcast(ty, MemFlagsData::new().with_endianness(Endianness::Little), value)
    }

    fn bytes(&mut self, bytes: [u8; 16]) -> Value {
        let constant = self.builder.func.dfg.constants.insert(ConstantData::from(&bytes[..]));
        self.ins().vconst(I8X16, constant)
    }

    fn shuffle(&mut self, a: Value, b: Value, order: [u8; 16]) -> Value {
        let [a, b] = [a, b].map(|value| self.cast(value, I8X16));
        let order = self.builder.func.dfg.immediates.push(ConstantData::from(&order[..]));
        self.ins().shuffle(a, b, order)
    }

    fn shuffle_lanes(&mut self, a: Value, b: Value, lanes: [u8; 4]) -> Value {
        self.shuffle(a, b, std::array::from_fn(|byte| lanes[byte / 4] * 4 + byte as u8 % 4))
    }

    /// Emits an operation whose vector operands have its [`operand_type`].
    pub fn select(&mut self, op: Op, operands: &[Value]) -> Option<Value> {
        Some(match (op, operands) {
            (Op::Load(width, access), &[base, index]) => self.load(width, access, base, index),
            (Op::Gather(access), [base, indices @ ..]) => {
                self.gather(F32X4, access, *base, indices)
            }
            (Op::GatherHalves(access), [base, indices @ ..]) => {
                self.gather(F64X2, access, *base, indices)
            }
            (Op::Store(width, access), &[base, index, value]) => {
                self.store(width, access, base, index, value);
                return None;
            }
            (Op::Atomic(update, sharing, access), [base, index, values @ ..]) => {
                let (address, offset) = self.address(access, *base, *index);
                let address = self.ins().iadd_imm_s(address, i64::from(offset));
                self.atomic(update, sharing, address, values)
            }
            (Op::Fence, []) => {
                self.ins().fence();
                return None;
            }
            (Op::Any, [first, others @ ..]) => {
                let all = others.iter().fold(*first, |all, &other| self.ins().bor(all, other));
                self.ins().vany_true(all)
            }
            (Op::Select, &[mask, a, b]) if self.is_x86 => self.ins().blendv(mask, a, b),
            (Op::Select, &[mask, a, b]) => self.ins().bitselect(mask, a, b),
            (_, &[a]) => self.unary(op, a),
            (_, &[a, b]) => self.binary(op, a, b),
            _ => unreachable!("{op:?} with {} operands", operands.len()),
        })
    }

    fn unary(&mut self, op: Op, a: Value) -> Value {
        match op {
            Op::Copy => a,
            Op::HighHalf => self.halves(Wanted::HighHalf, a, a),
            Op::Sqrt => self.ins().sqrt(a),
            Op::Round(Rounding::Down) => self.ins().floor(a),
            Op::Round(Rounding::Up) => self.ins().ceil(a),
            Op::Round(Rounding::TowardZero) => self.ins().trunc(a),
            Op::Round(Rounding::Nearest) => self.ins().nearest(a),
            Op::ToFloat => self.ins().fcvt_from_sint(F32X4, a),
            Op::Truncate if self.is_x86 => self.ins().x86_cvtt2dq(I32X4, a),
            Op::Truncate => self.ins().fcvt_to_sint_sat(I32X4, a),
            Op::Abs => self.ins().iabs(a),
            Op::ShiftLeft(count) | Op::ShortShiftLeft(count) => {
                self.ins().ishl_imm_u(a, i64::from(count))
            }
            Op::ShiftRight(count) | Op::ShortShiftRight(count) => {
                self.ins().ushr_imm_u(a, i64::from(count))
            }
            Op::ShiftRightSigned(count) => {
                let count = self.ins().iconst(I32, i64::from(count));
                self.ins().sshr(a, count)
            }
            _ => unreachable!("{op:?} with one operand"),
        }
    }

    fn binary(&mut self, op: Op, a: Value, b: Value) -> Value {
        match op {
            Op::FloatAdd => self.ins().fadd(a, b),
            Op::FloatSub => self.ins().fsub(a, b),
            Op::FloatMul => self.ins().fmul(a, b),
            Op::FloatDiv => self.ins().fdiv(a, b),
            Op::Lesser => self.choose([a, b], a, b),
            Op::Greater => self.choose([b, a], a, b),
            Op::Compare(comparison) => self.compare(comparison, a, b),
            Op::Add | Op::ScalarAdd => self.ins().iadd(a, b),
            Op::Sub => self.ins().isub(a, b),
            Op::ScalarMul
                if let Some(factor) =
                    self.constant(b).filter(|factor| factor.count_ones() == 1) =>
            {
                self.ins().ishl_imm_u(a, i64::from(factor.trailing_zeros()))
            }
            Op::Mul | Op::ScalarMul => self.ins().imul(a, b),
            Op::MulHighUnsigned => self.multiply_high(a, b),
            Op::LaneShift(shift) => {
                let wanted = match shift {
                    Shift::Left => Wanted::ShiftLeft,
                    Shift::Right => Wanted::ShiftRight,
                    Shift::RightSigned => Wanted::ShiftRightSigned,
                };
                wanted.mark(&mut self.builder, |it| it.ins().x86_pmaddubsw(b, a))
            }
            Op::Join => self.halves(Wanted::Join, a, b),
            Op::JoinRepeated => self.halves(Wanted::Blend, a, b),
            Op::DivUnsigned => self.divide(a, b),
            Op::Min | Op::ShortMin => self.ins().smin(a, b),
            Op::Max | Op::ShortMax => self.ins().smax(a, b),
            Op::MinUnsigned | Op::ScalarMinUnsigned => self.ins().umin(a, b),
            Op::MaxUnsigned => self.ins().umax(a, b),
            Op::Equal => self.ins().icmp(IntCC::Equal, a, b),
            Op::GreaterThan => self.ins().icmp(IntCC::SignedGreaterThan, a, b),
            Op::ScalarLess => self.ins().icmp(IntCC::SignedLessThan, a, b),
            Op::ScalarShiftRight => self.ins().ushr(a, b),
            Op::And | Op::ScalarAnd => self.ins().band(a, b),
            Op::AndNot => {
                let not_b = self.ins().bnot(b);
                self.ins().band(a, not_b)
            }
            Op::Or => self.ins().bor(a, b),
            Op::Xor => self.ins().bxor(a, b),
            Op::Shuffle(order) => self.shuffle(a, b, order),
            Op::Permute if self.is_x86 => self.ins().x86_pshufb(a, b),
            Op::Permute => self.ins().swizzle(a, b),
            Op::ShortAddSaturating => self.ins().sadd_sat(a, b),
            Op::ShortSubSaturating => self.ins().ssub_sat(a, b),
            Op::ShortScale if self.is_x86 => self.ins().x86_pmulhrsw(a, b),
            Op::ShortScale => self.ins().sqmul_round_sat(a, b),
            Op::ShortDot => {
                let [low_a, low_b] = [a, b].map(|value| self.ins().swiden_low(value));
                let [high_a, high_b] = [a, b].map(|value| self.ins().swiden_high(value));
                let (low, high) = (self.ins().imul(low_a, low_b), self.ins().imul(high_a, high_b));
                self.ins().iadd_pairwise(low, high)
            }
            Op::ToShorts => self.ins().snarrow(a, b),
            Op::ToBytes => self.ins().unarrow(a, b),
            _ => unreachable!("{op:?} with two operands"),
        }
    }

    /// An instruction that moves the halves of 256-bit vectors.
    fn halves(&mut self, wanted: Wanted, low: Value, high: Value) -> Value {
        let [low, high] = [low, high].map(|value| self.cast(value, I8X16));
        let order = self.builder.func.dfg.immediates.push((1..=16).collect());
        wanted.mark(&mut self.builder, |it| it.ins().shuffle(high, low, order))
    }

    fn compare(&mut self, comparison: Comparison, a: Value, b: Value) -> Value {
        let (condition, negated) = match comparison {
            Comparison::Equal => (FloatCC::Equal, false),
            Comparison::NotEqual => (FloatCC::NotEqual, false),
            Comparison::Less => (FloatCC::LessThan, false),
            Comparison::LessEqual => (FloatCC::LessThanOrEqual, false),
            Comparison::NotLessEqual if self.is_x86 => (FloatCC::UnorderedOrGreaterThan, false),
            Comparison::NotLessEqual => (FloatCC::LessThanOrEqual, true),
            Comparison::Unordered => (FloatCC::Unordered, false),
        };
        let mask = self.ins().fcmp(condition, a, b);
        if negated { self.ins().bnot(mask) } else { mask }
    }

    /// `less[0] < less[1] ? a : b`, flushed.
    fn choose(&mut self, less: [Value; 2], a: Value, b: Value) -> Value {
        let mask = self.ins().fcmp(FloatCC::LessThan, less[0], less[1]);
        let mask = self.cast(mask, F32X4);
        let chosen = self.ins().bitselect(mask, a, b);
        if self.is_x86 {
            return chosen;
        }
        let one = self.bytes(bytemuck::cast([1f32; 4]));
        let one = self.cast(one, F32X4);
        self.ins().fmul(chosen, one)
    }

    fn multiply_high(&mut self, a: Value, b: Value) -> Value {
        let [low_a, low_b] = [a, b].map(|value| self.ins().uwiden_low(value));
        let [high_a, high_b] = [a, b].map(|value| self.ins().uwiden_high(value));
        let (low, high) = (self.ins().imul(low_a, low_b), self.ins().imul(high_a, high_b));
        self.shuffle_lanes(low, high, [1, 3, 5, 7])
    }

    /// Divides in doubles, where the truncated quotient of two 32-bit integers is exact.
    fn divide(&mut self, a: Value, b: Value) -> Value {
        // An integer in the low half of 2^52 adds itself to that.
        const BIAS: f64 = (1u64 << 52) as f64;
        let high_halves = self.bytes(bytemuck::cast([(BIAS.to_bits() >> 32) as u32; 4]));
        let [low, high] = [[0, 4, 1, 5], [2, 6, 3, 7]].map(|lanes| {
            let bias = self.bytes(bytemuck::cast([BIAS; 2]));
            let bias = self.cast(bias, F64X2);
            let [a, b] = [a, b].map(|value| {
                let biased = self.shuffle_lanes(value, high_halves, lanes);
                let biased = self.cast(biased, F64X2);
                self.ins().fsub(biased, bias)
            });
            let quotient = self.ins().fdiv(a, b);
            let quotient = self.ins().trunc(quotient);
            self.ins().fadd(quotient, bias)
        });
        self.shuffle_lanes(low, high, [0, 2, 4, 6])
    }

    fn constant(&self, value: Value) -> Option<i64> {
        let values = &self.builder.func.dfg;
        match values.insts[values.value_def(value).inst()?] {
            InstructionData::UnaryImm { imm, .. } => Some(imm.bits()),
            _ => None,
        }
    }

    /// An address and an offset. It is made anew for each access, so that Cranelift folds it into the
    /// addressing mode.
    fn address(&mut self, access: Access, base: Value, index: Value) -> (Value, i32) {
        let shift = i64::from(access.shift);
        if let Some(index) = self.constant(index) {
            let offset = (index << shift) + i64::from(access.offset);
            return match i32::try_from(offset) {
                Ok(offset) => (base, offset),
                Err(_) => (self.ins().iadd_imm_s(base, offset), 0),
            };
        }
        let scaled = if shift == 0 { index } else { self.ins().ishl_imm_u(index, shift) };
        (self.ins().iadd(base, scaled), access.offset)
    }

    fn load(&mut self, width: Width, access: Access, base: Value, index: Value) -> Value {
        let (address, offset) = self.address(access, base, index);
        match width {
            Width::U8 => self.ins().uload8(I64, UNALIGNED, address, offset),
            Width::U16 => self.ins().uload16(I64, UNALIGNED, address, offset),
            Width::U32 => self.ins().uload32(UNALIGNED, address, offset),
            Width::U64 => self.ins().load(I64, UNALIGNED, address, offset),
            Width::Vector if self.is_paired => {
                let word = self.ins().load(F32, UNALIGNED, address, offset);
                Wanted::LoadRepeated.mark(&mut self.builder, |it| it.ins().splat(F32X4, word))
            }
            Width::Vector => self.ins().load(I32X4, UNALIGNED, address, offset),
            Width::Splat => {
                let word = self.ins().load(F32, UNALIGNED, address, offset);
                self.ins().splat(F32X4, word)
            }
        }
    }

    fn gather(&mut self, ty: Type, access: Access, base: Value, indices: &[Value]) -> Value {
        let mut vector = None;
        for (lane, &index) in indices.iter().enumerate() {
            let (address, offset) = self.address(access, base, index);
            let word = self.ins().load(ty.lane_type(), UNALIGNED, address, offset);
            vector = Some(match vector {
                None => self.ins().scalar_to_vector(ty, word),
                Some(vector) => self.ins().insertlane(vector, word, lane as u8),
            });
        }
        vector.unwrap_or(base)
    }

    /// Stores one half of a 256-bit vector.
    pub fn store_half(&mut self, access: Access, operands: &[Value], is_high: bool) {
        let (address, offset) = self.address(access, operands[0], operands[1]);
        let (wanted, value) = match is_high {
            true => (Wanted::StoreHigh, self.ins().extractlane(operands[2], 1)),
            false => (Wanted::StoreLow, operands[2]),
        };
        wanted.mark(&mut self.builder, |it| it.ins().store(UNALIGNED, value, address, offset));
    }

    fn store(&mut self, width: Width, access: Access, base: Value, index: Value, value: Value) {
        let (address, offset) = self.address(access, base, index);
        match width {
            Width::U8 => self.ins().istore8(UNALIGNED, value, address, offset),
            Width::U16 => self.ins().istore16(UNALIGNED, value, address, offset),
            Width::U32 => self.ins().istore32(UNALIGNED, value, address, offset),
            _ => self.ins().store(UNALIGNED, value, address, offset),
        };
    }
}
