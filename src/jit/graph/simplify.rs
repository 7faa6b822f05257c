//! Identities that keep every bit of a result.

use super::{Comparison, Graph, Node, Op, Operands};

const ONE: u32 = 1f32.to_bits();
const SIGN: u32 = 1 << 31;
const ALL: u32 = !0;

impl Graph {
    /// Orders operands so that equal operations look alike, with any constant last.
    pub(super) fn canonical_operands(&self, op: Op, operands: &[Node]) -> Operands {
        let mut operands = Operands::from(operands);
        if op.flushes_operands() {
            // Multiplying by one only flushes, which this operation does anyway.
            for operand in &mut operands {
                *operand = self.applied(*operand, Op::FloatMul, ONE).unwrap_or(*operand);
            }
        }
        if op.is_commutative() {
            operands.sort_unstable_by_key(|&operand| {
                (matches!(self.op(operand), Op::Constant(_) | Op::Integer(_)), operand)
            });
        }
        operands
    }

    /// `x`, if the node is `op(x, constant)`.
    fn applied(&self, node: Node, op: Op, constant: u32) -> Option<Node> {
        self.with_constant(node, op).filter(|&(_, bits)| bits == constant).map(|(x, _)| x)
    }

    /// `x` and the constant, if the node is `op(x, constant)`.
    pub fn with_constant(&self, node: Node, op: Op) -> Option<(Node, u32)> {
        match *self.operands(node) {
            [x, last] if self.op(node) == op => Some((x, self.splat_bits(last)?)),
            _ => None,
        }
    }

    /// The constant and `x`, if the node is `constant - x`.
    fn taken_from_constant(&self, node: Node) -> Option<(u32, Node)> {
        match *self.operands(node) {
            [first, x] if self.op(node) == Op::Sub => Some((self.splat_bits(first)?, x)),
            _ => None,
        }
    }

    pub(super) fn simplify(&mut self, op: Op, operands: &[Node]) -> Option<Node> {
        let span = self.derive_span(op, operands);
        match (op, operands) {
            (_, [_, ..]) if span.low == span.high => Some(self.splat(span.low as u32)),
            (Op::Abs, &[a]) if self.span(a).low >= 0 => Some(a),
            (Op::Select, &[mask, a, b]) => self.simplify_select(mask, a, b),
            (Op::ShiftLeft(0) | Op::ShiftRight(0) | Op::ShiftRightSigned(0), &[a]) => Some(a),
            (Op::ShiftLeft(count), &[a])
                if let Some((x, term)) = self.with_constant(a, Op::Add) =>
            {
                let shifted = self.add(op, &[x]);
                Some(self.plus(shifted, term << count))
            }
            (Op::ShiftLeft(count), &[a]) if let Some((first, x)) = self.taken_from_constant(a) => {
                let operands = [self.splat(first << count), self.add(op, &[x])];
                Some(self.add(Op::Sub, &operands))
            }
            (Op::Round(_), &[a]) if matches!(self.op(a), Op::Round(_) | Op::ToFloat) => Some(a),
            (Op::ScalarAdd | Op::ScalarShiftRight, &[a, b]) if self.op(b) == Op::Integer(0) => {
                Some(a)
            }
            (Op::ScalarMul, &[a, b]) if self.op(b) == Op::Integer(1) => Some(a),
            (Op::Compare(comparison), &[a, b]) => {
                let outcome = self.known_outcome(comparison, a, b)?;
                Some(self.splat(if outcome { ALL } else { 0 }))
            }
            (_, &[a, b]) if op.flushes_operands() => self.simplify_floats(op, a, b),
            (_, &[a, b]) => self
                .simplify_by_spans(op, a, b)
                .or_else(|| self.simplify_integers(op, a, b))
                .or_else(|| self.gather_terms(op, a, b)),
            _ => None,
        }
    }

    fn flushed(&mut self, node: Node) -> Node {
        let one = self.splat(ONE);
        self.add(Op::FloatMul, &[node, one])
    }

    fn simplify_floats(&mut self, op: Op, a: Node, b: Node) -> Option<Node> {
        let (left, right) = (self.facts(a), self.facts(b));
        let ordered = !left.may_be_nan && !right.may_be_nan;
        let (negated_a, negated_b) =
            (self.applied(a, Op::Xor, SIGN), self.applied(b, Op::Xor, SIGN));
        Some(match (op, self.splat_bits(b)) {
            (Op::FloatMul, Some(ONE)) if !left.may_be_denormal => a,
            (Op::FloatAdd, Some(SIGN)) | (Op::FloatSub, Some(0)) => self.flushed(a),
            (Op::FloatDiv, Some(bits)) if has_exact_reciprocal(bits) => {
                let reciprocal = self.splat(f32::from_bits(bits).recip().to_bits());
                self.add(Op::FloatMul, &[a, reciprocal])
            }
            (Op::FloatAdd, _) if negated_a.is_some() => self.add(Op::FloatSub, &[b, negated_a?]),
            (Op::FloatAdd, _) => self.add(Op::FloatSub, &[a, negated_b?]),
            (Op::FloatSub, _) => self.add(Op::FloatAdd, &[a, negated_b?]),
            (Op::Lesser, _) if ordered && left.most < right.least => self.flushed(a),
            (Op::Greater, _) if ordered && left.least > right.most => self.flushed(a),
            (Op::Lesser, _) if left.least >= right.most => self.flushed_number(b)?,
            (Op::Greater, _) if left.most <= right.least => self.flushed_number(b)?,
            _ => return None,
        })
    }

    /// As [`Self::flushed`], unless that could change the bits of a NaN.
    fn flushed_number(&mut self, node: Node) -> Option<Node> {
        let facts = self.facts(node);
        (!facts.may_be_nan || !facts.may_be_denormal).then(|| self.flushed(node))
    }

    fn known_outcome(&self, comparison: Comparison, a: Node, b: Node) -> Option<bool> {
        let (left, right) = (self.facts(a), self.facts(b));
        let ordered = !left.may_be_nan && !right.may_be_nan;
        let apart = left.most < right.least || left.least > right.most;
        match comparison {
            Comparison::Equal if apart => Some(false),
            Comparison::NotEqual if apart => Some(true),
            Comparison::Less if left.least >= right.most => Some(false),
            Comparison::Less if ordered && left.most < right.least => Some(true),
            Comparison::LessEqual if left.least > right.most => Some(false),
            Comparison::LessEqual if ordered && left.most <= right.least => Some(true),
            Comparison::NotLessEqual => {
                self.known_outcome(Comparison::LessEqual, a, b).map(|is| !is)
            }
            Comparison::Unordered if ordered => Some(false),
            _ => None,
        }
    }

    fn simplify_integers(&mut self, op: Op, a: Node, b: Node) -> Option<Node> {
        let (not_a, not_b) = (self.applied(a, Op::Xor, ALL), self.applied(b, Op::Xor, ALL));
        let log = |bits: u32| bits.trailing_zeros() as u8;
        Some(match (op, self.splat_bits(b)) {
            (Op::Add | Op::Sub | Op::Or | Op::Xor | Op::AndNot, Some(0)) => a,
            (Op::ShortAddSaturating | Op::ShortSubSaturating, Some(0)) => a,
            (Op::And | Op::MinUnsigned, Some(ALL)) => a,
            (Op::And | Op::Mul | Op::MinUnsigned | Op::ShortScale, Some(0))
            | (Op::Or, Some(ALL)) => b,
            (Op::And | Op::Or, _) if a == b => a,
            (Op::Sub | Op::Xor | Op::AndNot, _) if a == b => self.splat(0),
            (Op::Mul, Some(bits)) if bits.is_power_of_two() => {
                self.add(Op::ShiftLeft(log(bits)), &[a])
            }
            (Op::Xor, Some(bits)) => self.applied(a, Op::Xor, bits)?,
            (Op::Equal, Some(0)) if self.facts(a).is_mask => self.not(a),
            (Op::Equal, Some(ALL)) if self.facts(a).is_mask => a,
            (Op::And, _) if not_a.is_some() => self.add(Op::AndNot, &[b, not_a?]),
            (Op::And, _) => self.add(Op::AndNot, &[a, not_b?]),
            (Op::AndNot, Some(ALL)) => self.splat(0),
            (Op::AndNot, _) if self.splat_bits(a) == Some(0) => a,
            (Op::AndNot, _) if self.splat_bits(a) == Some(ALL) => self.not(b),
            (Op::AndNot, _) => self.add(Op::And, &[a, not_b?]),
            _ => return None,
        })
    }

    fn simplify_by_spans(&mut self, op: Op, a: Node, b: Node) -> Option<Node> {
        let (left, right) = (self.span(a), self.span(b));
        let is_unsigned = matches!(op, Op::MinUnsigned | Op::MaxUnsigned);
        let [lesser, greater] = match (left.high <= right.low, right.high <= left.low) {
            _ if is_unsigned && left.low.min(right.low) < 0 => [None; 2],
            (true, _) => [Some(a), Some(b)],
            (_, true) => [Some(b), Some(a)],
            _ => [None; 2],
        };
        match op {
            Op::Min | Op::MinUnsigned => lesser,
            Op::Max | Op::MaxUnsigned => greater,
            Op::And => (left.bits() & !self.splat_bits(b)? == 0).then_some(a),
            Op::GreaterThan if left.high <= right.low => Some(self.splat(0)),
            Op::GreaterThan if left.low > right.high => Some(self.splat(ALL)),
            Op::Equal if left.high < right.low || left.low > right.high => Some(self.splat(0)),
            _ => None,
        }
    }

    /// Moves constant terms outwards, where they join. Hashes of neighbouring cells then share
    /// their first product.
    fn gather_terms(&mut self, op: Op, a: Node, b: Node) -> Option<Node> {
        let (first, second) = (self.with_constant(a, Op::Add), self.with_constant(b, Op::Add));
        let (rest, term) = match (op, first, self.splat_bits(b)) {
            (Op::Add, Some((x, term)), Some(other)) => (x, term.wrapping_add(other)),
            (Op::Mul, Some((x, term)), Some(factor)) => {
                (self.add(op, &[x, b]), term.wrapping_mul(factor))
            }
            (Op::Add, None, Some(term)) => {
                let (first, x) = self.taken_from_constant(a)?;
                let first = self.splat(first.wrapping_add(term));
                return Some(self.add(Op::Sub, &[first, x]));
            }
            (Op::Sub, _, Some(term)) => (a, term.wrapping_neg()),
            (Op::Sub, ..) => {
                let ((x, term), first) = (second?, self.splat_bits(a)?);
                let first = self.splat(first.wrapping_sub(term));
                return Some(self.add(op, &[first, x]));
            }
            _ => return None,
        };
        Some(self.plus(rest, term))
    }

    fn plus(&mut self, node: Node, term: u32) -> Node {
        let term = self.splat(term);
        self.add(Op::Add, &[node, term])
    }

    fn not(&mut self, node: Node) -> Node {
        let all = self.splat(ALL);
        self.add(Op::Xor, &[node, all])
    }

    fn simplify_select(&mut self, mask: Node, a: Node, b: Node) -> Option<Node> {
        let chooses_alike =
            |node: Node| self.op(node) == Op::Select && self.operands(node)[0] == mask;
        if chooses_alike(a) {
            return Some(self.add(Op::Select, &[mask, self.operands(a)[1], b]));
        }
        if chooses_alike(b) {
            return Some(self.add(Op::Select, &[mask, a, self.operands(b)[2]]));
        }
        Some(match [mask, a, b].map(|node| self.splat_bits(node)) {
            _ if a == b => a,
            [Some(ALL), ..] => a,
            [Some(0), ..] => b,
            [_, _, Some(0)] => self.add(Op::And, &[mask, a]),
            [_, Some(0), _] => self.add(Op::AndNot, &[b, mask]),
            [_, Some(ALL), _] => self.add(Op::Or, &[mask, b]),
            _ => self.add(Op::Select, &[self.applied(mask, Op::Xor, ALL)?, b, a]),
        })
    }
}

/// Whether a float is a power of two whose reciprocal is a normal number too.
fn has_exact_reciprocal(bits: u32) -> bool {
    let value = f32::from_bits(bits);
    bits << 9 == 0 && value.is_normal() && value.recip().is_normal()
}
