//! Evaluates operations on constants.

use std::array::from_fn;

use super::{Comparison, Graph, Node, Op, Rounding};

impl Graph {
    pub(super) fn fold(&mut self, op: Op, operands: &[Node]) -> Option<Node> {
        let (first, last) = (self.op(*operands.first()?), self.op(*operands.last()?));
        let folded = match (op, first, last) {
            (Op::Any, Op::Constant(a), _) => Op::Integer((a != [0; 4]).into()),
            // Unequal lanes stay a vector, by which the analysis knows a true gather.
            (Op::Lane(_), ..) => Op::Integer(self.splat_bits(operands[0])?.into()),
            (Op::SignedLane(_), ..) => Op::Integer((self.splat_bits(operands[0])? as i32).into()),
            (Op::Shuffle(order), Op::Constant(a), Op::Constant(b)) => {
                let bytes: [u8; 32] = bytemuck::cast([a, b]);
                Op::Constant(bytemuck::cast(order.map(|byte| bytes[usize::from(byte)])))
            }
            (_, Op::Constant(a), Op::Constant(b)) => {
                let [x, y, z, w] = from_fn(|lane| fold_lane(op, a[lane], b[lane]));
                Op::Constant([x?, y?, z?, w?])
            }
            (Op::ScalarAdd, Op::Integer(a), Op::Integer(b)) => Op::Integer(a.wrapping_add(b)),
            (Op::ScalarMul, Op::Integer(a), Op::Integer(b)) => Op::Integer(a.wrapping_mul(b)),
            _ => return None,
        };
        Some(self.add(folded, &[]))
    }
}

fn fold_lane(op: Op, a: u32, b: u32) -> Option<u32> {
    if op.flushes_operands() {
        return fold_floats(op, f32::from_bits(a), f32::from_bits(b));
    }
    let (signed_a, signed_b) = (a as i32, b as i32);
    Some(match op {
        Op::ToFloat => (signed_a as f32).to_bits(),
        Op::Add => a.wrapping_add(b),
        Op::Sub => a.wrapping_sub(b),
        Op::Mul => a.wrapping_mul(b),
        Op::MulHighUnsigned => ((u64::from(a) * u64::from(b)) >> 32) as u32,
        Op::DivUnsigned => a.checked_div(b).unwrap_or(0),
        Op::Abs => signed_a.unsigned_abs(),
        Op::Min => signed_a.min(signed_b) as u32,
        Op::Max => signed_a.max(signed_b) as u32,
        Op::MinUnsigned => a.min(b),
        Op::MaxUnsigned => a.max(b),
        Op::Equal => mask(a == b),
        Op::GreaterThan => mask(signed_a > signed_b),
        Op::ShiftLeft(count) => a << count,
        Op::ShiftRight(count) => a >> count,
        Op::ShiftRightSigned(count) => (signed_a >> count) as u32,
        Op::And => a & b,
        Op::AndNot => a & !b,
        Op::Or => a | b,
        Op::Xor => a ^ b,
        _ => return None,
    })
}

/// Leaves whatever touches the denormals to the processor.
fn fold_floats(op: Op, a: f32, b: f32) -> Option<u32> {
    if a.is_subnormal() || b.is_subnormal() {
        return None;
    }
    let result = match op {
        Op::FloatAdd => a + b,
        Op::FloatSub => a - b,
        Op::FloatMul => a * b,
        Op::FloatDiv => a / b,
        Op::Sqrt => a.sqrt(),
        Op::Lesser if a < b => a,
        Op::Greater if a > b => a,
        Op::Lesser | Op::Greater => b,
        Op::Round(Rounding::Down) => a.floor(),
        Op::Round(Rounding::Up) => a.ceil(),
        Op::Round(Rounding::TowardZero) => a.trunc(),
        Op::Round(Rounding::Nearest) => a.round_ties_even(),
        Op::Compare(comparison) => return Some(mask(compare(comparison, a, b))),
        Op::Truncate => return Some(a as i32 as u32),
        _ => return None,
    };
    let is_tiny = result != 0.0 && result.abs() <= f32::MIN_POSITIVE;
    (!is_tiny).then_some(result.to_bits())
}

fn compare(comparison: Comparison, a: f32, b: f32) -> bool {
    match comparison {
        Comparison::Equal => a == b,
        Comparison::NotEqual => a != b,
        Comparison::Less => a < b,
        Comparison::LessEqual => a <= b,
        Comparison::NotLessEqual => !compare(Comparison::LessEqual, a, b),
        Comparison::Unordered => a.is_nan() || b.is_nan(),
    }
}

fn mask(condition: bool) -> u32 {
    if condition { !0 } else { 0 }
}
