//! Operators and assignments.

use super::Checker;
use crate::front::glsl::fault::{Result, ensure, fail};
use crate::front::glsl::fold::{self, Folding, Operator};
use crate::front::glsl::program::{Kind, NodeId};
use crate::front::glsl::types::Type;
use crate::{Location, Op, Scalar};

/// An operator, and the types of its operands, once converted, and of its result.
struct Resolved {
    operator: Operator,
    operands: [Type; 2],
    result: Type,
}

/// The scalar type that both convert to.
fn common_scalar(left: Scalar, right: Scalar) -> Option<Scalar> {
    let both = [left, right];
    if left == right {
        return Some(left);
    }
    let widest = if both.contains(&Scalar::F32) { Scalar::F32 } else { Scalar::U32 };
    (!both.contains(&Scalar::Bool)).then_some(widest)
}

fn with_scalar(ty: &Type, scalar: Scalar) -> Type {
    match ty {
        Type::Vector(ty) => Type::vector(scalar, ty.width),
        other => other.clone(),
    }
}

fn common_type(left: &Type, right: &Type) -> Option<Type> {
    let wider = if left.converts_to(right) { right } else { left };
    right.converts_to(wider).then(|| wider.clone())
}

/// The type of a product of linear algebra, if the sizes fit.
fn product(left: &Type, right: &Type) -> Option<Type> {
    let (left_columns, right_rows, result) = match (left, right) {
        (&Type::Matrix { columns: inner, rows }, &Type::Matrix { columns, rows: height }) => {
            (inner, height, Type::Matrix { columns, rows })
        }
        (&Type::Matrix { columns, rows }, Type::Vector(vector)) => {
            (columns, vector.width, Type::vector(Scalar::F32, rows))
        }
        (Type::Vector(vector), &Type::Matrix { columns, rows }) => {
            (vector.width, rows, Type::vector(Scalar::F32, columns))
        }
        _ => return None,
    };
    (left_columns == right_rows).then_some(result)
}

fn resolve(operator: Operator, left: &Type, right: &Type) -> Option<Resolved> {
    let as_written =
        |result| Resolved { operator, operands: [left.clone(), right.clone()], result };
    match operator {
        Operator::Comma => {
            (right.is_data() || *right == Type::Void).then(|| as_written(right.clone()))
        }
        Operator::ShortCircuit(_) | Operator::Each(Op::Ne) => {
            (*left == Type::BOOL && *right == Type::BOOL).then(|| as_written(Type::BOOL))
        }
        Operator::Compare(_) => {
            let common = common_type(left, right).filter(Type::is_data)?;
            Some(Resolved { operator, operands: [common.clone(), common], result: Type::BOOL })
        }
        Operator::Each(Op::Shl | Op::Shr) => {
            let are_integers = left.scalar()?.is_integer() && right.scalar()?.is_integer();
            let fits = right.is_scalar() || with_scalar(right, left.scalar()?) == *left;
            (are_integers && fits).then(|| as_written(left.clone()))
        }
        Operator::Each(op) => arithmetic(op, left, right),
        Operator::Product => arithmetic(Op::Mul, left, right),
    }
}

fn arithmetic(op: Op, left: &Type, right: &Type) -> Option<Resolved> {
    let scalar = common_scalar(left.scalar()?, right.scalar()?)?;
    let needs_integers = matches!(op, Op::Rem | Op::And | Op::Or | Op::Xor);
    if scalar == Scalar::Bool || needs_integers && !scalar.is_integer() {
        return None;
    }
    let operands = [left, right].map(|ty| with_scalar(ty, scalar));
    let has_matrix = operands.iter().any(|ty| matches!(ty, Type::Matrix { .. }));
    let result = match (op, left.is_scalar(), right.is_scalar()) {
        (Op::Lt | Op::Le | Op::Gt | Op::Ge, true, true) => Type::BOOL,
        (Op::Lt | Op::Le | Op::Gt | Op::Ge, ..) => return None,
        (_, true, _) => operands[1].clone(),
        (_, _, true) => operands[0].clone(),
        (Op::Mul, ..) if has_matrix => {
            let result = product(left, right)?;
            return Some(Resolved { operator: Operator::Product, operands, result });
        }
        _ => (operands[0] == operands[1]).then(|| operands[0].clone())?,
    };
    Some(Resolved { operator: Operator::Each(op), operands, result })
}

impl Checker<'_> {
    /// `symbol` is `+`, `-`, `!` or `~`.
    pub fn unary(&mut self, symbol: &str, operand: NodeId, location: Location) -> Result<NodeId> {
        let ty = self.type_of(operand).clone();
        let fits = |scalar: &Scalar| match symbol {
            "!" => ty == Type::BOOL,
            "~" => scalar.is_integer(),
            _ => *scalar != Scalar::Bool,
        };
        let Some(scalar) = ty.scalar().filter(fits) else {
            fail!(location, "`{symbol}` does not take {ty}");
        };
        let op = match symbol {
            "+" => return self.construct(ty, vec![operand], location),
            "-" => Op::Neg,
            _ => Op::Not,
        };
        self.add_folding(Kind::Unary(op, operand), ty, location, |operands| {
            let results = operands[0].1.iter().map(|&bits| fold::unary(op, scalar, bits));
            Some((results.collect(), Folding::Plain))
        })
    }

    fn resolve(
        &self,
        symbol: &str,
        operator: Operator,
        operands: [NodeId; 2],
        location: Location,
    ) -> Result<Resolved> {
        let [left, right] = operands.map(|operand| self.type_of(operand));
        match resolve(operator, left, right) {
            Some(resolved) => Ok(resolved),
            None => fail!(location, "`{symbol}` does not take {left} and {right}"),
        }
    }

    pub fn binary(
        &mut self,
        symbol: &str,
        operator: Operator,
        operands: [NodeId; 2],
        location: Location,
    ) -> Result<NodeId> {
        let Resolved { operator, operands: types, result } =
            self.resolve(symbol, operator, operands, location)?;
        let left = self.convert(operands[0], &types[0])?;
        let right = self.convert(operands[1], &types[1])?;
        self.add_folding(Kind::Binary(operator, left, right), result, location, |operands| {
            let folding =
                if operator == Operator::Product { Folding::Elaborate } else { Folding::Plain };
            Some((fold::binary(operator, operands[0], operands[1]), folding))
        })
    }

    /// `=`, or with an operator a compound assignment.
    pub fn assign(
        &mut self,
        symbol: &str,
        operator: Option<Operator>,
        [target, value]: [NodeId; 2],
        location: Location,
    ) -> Result<NodeId> {
        self.mark_written(target)?;
        let ty = self.type_of(target).clone();
        ensure!(ty.is_data(), location, "{ty} cannot be assigned");
        let (operator, wanted) = match operator {
            None => (None, ty.clone()),
            Some(operator) => {
                let Resolved { operator, operands: [left, right], result } =
                    self.resolve(symbol, operator, [target, value], location)?;
                ensure!(
                    left == ty && result == ty,
                    location,
                    "`{symbol}` cannot store {result} in {ty}"
                );
                (Some(operator), right)
            }
        };
        let value = self.convert(value, &wanted)?;
        self.add(Kind::Assign { target, operator, value, gives_old: false }, ty, location, None)
    }

    /// `symbol` is `++` or `--`.
    pub fn increment(
        &mut self,
        symbol: &str,
        target: NodeId,
        gives_old: bool,
        location: Location,
    ) -> Result<NodeId> {
        self.mark_written(target)?;
        let ty = self.type_of(target).clone();
        let Some(scalar) = ty.scalar().filter(|&scalar| scalar != Scalar::Bool) else {
            fail!(location, "`{symbol}` does not take {ty}");
        };
        let one = fold::convert(Scalar::I32, scalar, 1);
        let value = self.literal(Type::vector(scalar, 1), &[one], location)?;
        let operator = Some(Operator::Each(if symbol == "++" { Op::Add } else { Op::Sub }));
        self.add(Kind::Assign { target, operator, value, gives_old }, ty, location, None)
    }

    pub fn condition(&self, node: NodeId) -> Result<NodeId> {
        let ty = self.type_of(node);
        ensure!(
            *ty == Type::BOOL,
            self.program[node].location,
            "a condition must be a bool, not {ty}"
        );
        Ok(node)
    }

    /// A chain of `?:`, with one more choice than conditions.
    pub fn conditional(
        &mut self,
        conditions: Vec<NodeId>,
        mut choices: Vec<NodeId>,
        location: Location,
    ) -> Result<NodeId> {
        let mut ty = self.type_of(choices[0]).clone();
        for &choice in &choices[1..] {
            let own = self.type_of(choice);
            let Some(common) = common_type(&ty, own) else {
                fail!(self.program[choice].location, "`?:` cannot choose between {ty} and {own}");
            };
            ty = common;
        }
        ensure!(ty == Type::Void || ty.is_data(), location, "`?:` cannot choose a {ty}");
        for choice in &mut choices {
            *choice = self.convert(*choice, &ty)?;
        }
        let count = conditions.len();
        self.add_folding(Kind::Conditional { conditions, choices }, ty, location, |operands| {
            let (conditions, choices) = operands.split_at(count);
            let chosen = conditions.iter().position(|it| it.1[0] != 0).unwrap_or(count);
            Some((choices[chosen].1.to_vec(), Folding::Deferred))
        })
    }
}
