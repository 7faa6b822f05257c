//! What is known of a vector's lanes, so that clamps and NaN fix-ups can be left out.

use super::{Graph, Node, Op, Rounding, Span};

#[derive(Clone, Copy, Debug)]
pub struct Facts {
    /// As floats, the lanes that are not NaN lie within these bounds.
    pub least: f32,
    pub most: f32,
    pub may_be_nan: bool,
    pub may_be_denormal: bool,
    /// Whether each lane is all ones or zero.
    pub is_mask: bool,
    pub span: Span,
    /// What each lane adds to the one before it.
    pub lane_step: Option<i32>,
}

impl Facts {
    pub const UNKNOWN: Self = Self {
        least: f32::NEG_INFINITY,
        most: f32::INFINITY,
        may_be_nan: true,
        may_be_denormal: true,
        is_mask: false,
        span: Span::ALL,
        lane_step: None,
    };
    pub const MASK: Self = Self { is_mask: true, ..Self::UNKNOWN };
    const ARITHMETIC: Self = Self { may_be_denormal: false, ..Self::UNKNOWN };

    /// Numbers within bounds, none of them denormal.
    pub fn between(least: f32, most: f32) -> Self {
        let flushed = |bound: f32| if bound.is_subnormal() { 0.0 } else { bound };
        Self { least: flushed(least), most: flushed(most), may_be_nan: false, ..Self::ARITHMETIC }
    }

    pub fn is_within(self, least: f32, most: f32) -> bool {
        !self.may_be_nan && self.least >= least && self.most <= most
    }

    fn is_bounded(self) -> bool {
        self.least.is_finite() && self.most.is_finite()
    }

    fn or_nan(self, may_be_nan: bool) -> Self {
        Self { may_be_nan, ..self }
    }

    pub fn either(self, other: Self) -> Self {
        Self {
            least: self.least.min(other.least),
            most: self.most.max(other.most),
            may_be_nan: self.may_be_nan || other.may_be_nan,
            may_be_denormal: self.may_be_denormal || other.may_be_denormal,
            is_mask: self.is_mask && other.is_mask,
            span: self.span.either(other.span),
            lane_step: self.lane_step.filter(|_| self.lane_step == other.lane_step),
        }
    }

    fn of_lane(bits: u32) -> Self {
        let value = f32::from_bits(bits);
        let facts = if value.is_nan() { Self::UNKNOWN } else { Self::between(value, value) };
        Self { may_be_denormal: value.is_subnormal(), is_mask: bits == 0 || bits == !0, ..facts }
    }

    /// Rounding is monotonic, so the extremes of a sum or product are at the operands' extremes.
    fn corners(a: Self, b: Self, op: fn(f32, f32) -> f32) -> Self {
        if !a.is_bounded() || !b.is_bounded() {
            return Self::ARITHMETIC;
        }
        let corners = [a.least, a.most].map(|a| [op(a, b.least), op(a, b.most)]);
        // A result just at the least normal number may be flushed instead.
        let widen = |x: &f32| [*x, if x.abs() <= f32::MIN_POSITIVE { 0.0 } else { *x }];
        let corners = corners.as_flattened().iter().flat_map(widen);
        let least = corners.clone().fold(f32::INFINITY, f32::min);
        let most = corners.fold(f32::NEG_INFINITY, f32::max);
        Self::between(least, most).or_nan(a.may_be_nan || b.may_be_nan)
    }

    /// `a < b ? a : b` or its opposite, given the matching `pick`. A NaN `a` gives any `b`.
    fn choice(a: Self, b: Self, pick: fn(f32, f32) -> f32) -> Self {
        let ordered = Self::between(pick(a.least, b.least), pick(a.most, b.most));
        let facts = if a.may_be_nan { ordered.either(b) } else { ordered };
        Self { may_be_denormal: false, is_mask: false, ..facts.or_nan(b.may_be_nan) }
    }
}

impl Graph {
    pub(super) fn derive_facts(&self, op: Op, operands: &[Node]) -> Facts {
        Facts {
            span: self.derive_span(op, operands),
            lane_step: self.derive_lane_step(op, operands),
            ..self.derive_float_facts(op, operands)
        }
    }

    fn derive_float_facts(&self, op: Op, operands: &[Node]) -> Facts {
        let of = |position: usize| self.facts(operands[position]);
        let non_negative = Facts::between(0.0, f32::INFINITY);
        match op {
            Op::Constant(lanes) => {
                lanes.map(Facts::of_lane).into_iter().fold(Facts::of_lane(lanes[0]), Facts::either)
            }
            Op::FloatAdd if of(0).least >= 0.0 && of(1).least >= 0.0 => {
                Facts::between(of(0).least + of(1).least, of(0).most + of(1).most)
                    .or_nan(of(0).may_be_nan || of(1).may_be_nan)
            }
            Op::FloatAdd => Facts::corners(of(0), of(1), |a, b| a + b),
            Op::FloatSub => Facts::corners(of(0), of(1), |a, b| a - b),
            Op::FloatMul if operands[0] == operands[1] && !of(0).is_bounded() => {
                non_negative.or_nan(of(0).may_be_nan)
            }
            Op::FloatMul => Facts::corners(of(0), of(1), |a, b| a * b),
            Op::FloatDiv if of(1).least > 0.0 => Facts::corners(of(0), of(1), |a, b| a / b),
            Op::FloatDiv => Facts::ARITHMETIC,
            Op::Sqrt => Facts::between(of(0).least.max(0.0).sqrt(), of(0).most.max(0.0).sqrt())
                .or_nan(of(0).may_be_nan || of(0).least < 0.0),
            Op::Lesser => Facts::choice(of(0), of(1), f32::min),
            Op::Greater => Facts::choice(of(0), of(1), f32::max),
            Op::Round(Rounding::Down) => {
                Facts::between(of(0).least.floor(), of(0).most.floor()).or_nan(of(0).may_be_nan)
            }
            Op::Round(_) => {
                Facts::between(of(0).least.floor(), of(0).most.ceil()).or_nan(of(0).may_be_nan)
            }
            Op::ToFloat => Facts::between(of(0).span.low as f32, of(0).span.high as f32),
            Op::Compare(_) | Op::Equal | Op::GreaterThan | Op::ShiftRightSigned(31) => Facts::MASK,
            Op::Select => of(1).either(of(2)),
            Op::And | Op::AndNot | Op::Or | Op::Xor if of(0).is_mask && of(1).is_mask => {
                Facts::MASK
            }
            Op::And if of(0).is_mask => of(1).either(Facts::of_lane(0)),
            Op::And | Op::AndNot if of(1).is_mask => of(0).either(Facts::of_lane(0)),
            Op::And if self.splat_bits(operands[1]) == Some(i32::MAX as u32) => {
                let Facts { least, most, .. } = of(0);
                Facts { least: least.max(0.0), most: most.max(-least), is_mask: false, ..of(0) }
            }
            _ => Facts::UNKNOWN,
        }
    }
}
