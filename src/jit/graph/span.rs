//! What is known of a vector's lanes as integers, so that conversions, shifts and divisions can
//! leave out the cases that never occur.

use super::{Graph, Node, Op, Shift};

/// The bounds of each lane, as a signed integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub low: i32,
    pub high: i32,
}

impl Span {
    pub const ALL: Self = Self { low: i32::MIN, high: i32::MAX };

    /// From the least of some results to the greatest. One that wraps could be anything.
    fn of<const N: usize>(results: [i64; N]) -> Self {
        let bound = |result: Option<i64>| i32::try_from(result?).ok();
        let bounds = bound(results.into_iter().min()).zip(bound(results.into_iter().max()));
        bounds.map_or(Self::ALL, |(low, high)| Self { low, high })
    }

    pub fn either(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// The greatest value as an unsigned integer.
    pub fn most(self) -> u32 {
        if self.low >= 0 { self.high as u32 } else { u32::MAX }
    }

    /// The bits that may be set.
    pub fn bits(self) -> u32 {
        u32::MAX.unbounded_shr(self.most().leading_zeros())
    }

    fn up_to(most: u32) -> Self {
        Self::of([0, most.into()])
    }

    fn ends(self) -> [i64; 2] {
        [self.low.into(), self.high.into()]
    }
}

impl Graph {
    pub fn span(&self, node: Node) -> Span {
        self.facts(node).span
    }

    pub(super) fn derive_span(&self, op: Op, operands: &[Node]) -> Span {
        let of = |position: usize| operands.get(position).map_or(Span::ALL, |&it| self.span(it));
        let (a, b) = (of(0), of(1));
        let ([least_a, most_a], [least_b, most_b]) = (a.ends(), b.ends());
        match op {
            Op::Constant(lanes) => Span::of(lanes.map(|bits| (bits as i32).into())),
            Op::Add => Span::of([least_a + least_b, most_a + most_b]),
            Op::Sub => Span::of([least_a - most_b, most_a - least_b]),
            Op::Mul => {
                Span::of([least_a * least_b, least_a * most_b, most_a * least_b, most_a * most_b])
            }
            Op::MulHighUnsigned => {
                Span::up_to(((u64::from(a.most()) * u64::from(b.most())) >> 32) as u32)
            }
            Op::DivUnsigned if b.low > 0 => Span::up_to(a.most() / b.low as u32),
            Op::Abs => Span::of([0, least_a.abs(), most_a.abs()]),
            Op::Min => Span::of([least_a.min(least_b), most_a.min(most_b)]),
            Op::Max => Span::of([least_a.max(least_b), most_a.max(most_b)]),
            Op::And | Op::MinUnsigned => Span::up_to(a.most().min(b.most())),
            Op::AndNot | Op::LaneShift(Shift::Right) => Span::up_to(a.most()),
            Op::Or | Op::Xor => Span::up_to(a.bits() | b.bits()),
            Op::ShiftLeft(count) => Span::of(a.ends().map(|end| end << count)),
            Op::ShiftRight(count) if a.low < 0 => Span::up_to(u32::MAX >> count),
            Op::ShiftRight(count) | Op::ShiftRightSigned(count) => {
                Span::of(a.ends().map(|end| end >> count))
            }
            Op::Select => b.either(of(2)),
            Op::Truncate => match self.facts(operands[0]) {
                facts if facts.may_be_nan => Span::ALL,
                facts => Span::of([facts.least as i64, facts.most as i64]),
            },
            _ => Span::ALL,
        }
    }
}
