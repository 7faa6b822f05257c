//! Checks operators and assignments.

use super::Checker;
use super::convert::reshapes;
use super::expression::{node, number, sequence};
use crate::front::hlsl::fault::{FaultKind, Result, ensure, fail};
use crate::front::hlsl::intrinsics::Form;
use crate::front::hlsl::program::*;
use crate::front::hlsl::syntax::Operator;
use crate::front::hlsl::types::{Base, Numeric, Shape, Type};
use crate::{Location, Op};

pub fn numeric(operand: &Expression) -> Result<Numeric> {
    match operand.ty.numeric() {
        Some(numeric) => Ok(numeric),
        None => {
            fail!(operand.location, "expected a scalar, vector or matrix, found `{}`", operand.ty)
        }
    }
}

/// The type in which an operator combines two operands: the larger is truncated.
fn combine(left: &Expression, right: &Expression, at: Location) -> Result<(Base, Shape)> {
    let (a, b) = (numeric(left)?, numeric(right)?);
    let shape = match (a.shape, b.shape) {
        (shape, other) if other.size() == 1 => shape,
        (other, shape) if other.size() == 1 => shape,
        (shape, other) if reshapes(other, shape) => shape,
        (other, shape) if reshapes(other, shape) => shape,

        _ => fail!(at, "the shapes of `{}` and `{}` do not match", left.ty, right.ty),
    };
    Ok((a.base.common(b.base), shape))
}

/// The base in which an operator works, given that of its operands.
fn working_base(operator: Operator, base: Base, at: Location) -> Result<Base> {
    Ok(match operator {
        Operator::Logical(_) => Base::Bool,
        Operator::Bitwise(_) | Operator::Shift(_) if base.is_float() => {
            fail!(at, "this operator takes integers, not `{}`", base.single())
        }
        Operator::Comparison(Op::Eq | Op::Ne) => base,
        _ if base == Base::Bool => Base::Int,
        _ => base,
    })
}

fn operation(operator: Operator) -> Op {
    use Operator::*;
    let (Arithmetic(op) | Bitwise(op) | Shift(op) | Comparison(op) | Logical(op)) = operator;
    op
}

/// Applies a function to operands that have the types it needs, at once if they are constants.
pub fn apply(form: Form, operands: Vec<Expression>, ty: Type, at: Location) -> Expression {
    let kind = folded(form, &operands, &ty).map(|values| Kind::Constant(values.into()));
    node(kind.unwrap_or(Kind::Apply(form, operands)), ty, at)
}

fn folded(form: Form, operands: &[Expression], ty: &Type) -> Option<Vec<f64>> {
    let values = operands.iter().map(|operand| operand.constant()).collect::<Option<Vec<_>>>()?;
    let (from, to) = (operands.first()?.ty.numeric()?.base.scalar(), ty.numeric()?.base.scalar());
    match form {
        Form::Whole(function, _) => {
            let width =
                |operand: &Expression| operand.ty.numeric().map_or(1, |it| it.shape.extent().1);
            let rows = operands
                .iter()
                .zip(values)
                .flat_map(|(it, values)| values.chunks(width(it).into()));
            Some(
                function(&rows.collect::<Vec<_>>())
                    .into_iter()
                    .map(crate::front::hlsl::fold::canonical)
                    .collect(),
            )
        }
        // fxc rounds a constant's ties upward, and all others to even.
        Form::Op(Op::Round) => Some(values[0].iter().map(|x| (x + 0.5).floor()).collect()),
        _ => (0..ty.size())
            .map(|index| {
                form.fold(from, to, &values.iter().map(|it| it[index]).collect::<Vec<_>>())
            })
            .collect(),
    }
}

impl Checker {
    pub(super) fn plus(&mut self, operand: Expression) -> Result<Expression> {
        let Numeric { base, shape, .. } = numeric(&operand)?;
        let base = working_base(Operator::Arithmetic(Op::Add), base, operand.location)?;
        let (at, promoted) = (operand.location, self.coerce(operand, &base.of(shape))?);
        // The result is a value, even if the operand could be assigned to.
        Ok(if promoted.constant().is_some() {
            promoted
        } else {
            sequence(vec![number(0.0, base, at)], promoted)
        })
    }

    pub(super) fn unary(
        &mut self,
        operator: Operator,
        operand: Expression,
        at: Location,
    ) -> Result<Expression> {
        let Numeric { base, shape, .. } = numeric(&operand)?;
        let ty = working_base(operator, base, at)?.of(shape);
        Ok(apply(Form::Op(operation(operator)), vec![self.coerce(operand, &ty)?], ty, at))
    }

    pub(super) fn binary(
        &mut self,
        operator: Operator,
        left: Expression,
        right: Expression,
        at: Location,
    ) -> Result<Expression> {
        let (common, shape) = combine(&left, &right, at)?;
        let mut base = working_base(operator, common, at)?;
        if let Operator::Shift(_) = operator {
            base = working_base(operator, numeric(&left)?.base, at)?;
        }
        let ty = base.of(shape);
        let operands = vec![self.coerce(left, &ty)?, self.coerce(right, &ty)?];
        let ty = if let Operator::Comparison(_) = operator { Base::Bool.of(shape) } else { ty };
        Ok(apply(Form::Op(operation(operator)), operands, ty, at))
    }

    /// `a ? b : c`, which evaluates all three.
    pub(super) fn conditional(
        &mut self,
        operands: &[Expression],
        at: Location,
    ) -> Result<Expression> {
        let [condition, accept, reject] = [0, 1, 2].map(|position| operands[position].clone());
        let chooser = numeric(&condition)?.shape;
        let (ty, shape) = if accept.ty.object().is_some() && accept.ty == reject.ty {
            (accept.ty.clone(), Shape::Scalar)
        } else {
            let (base, shape) = combine(&accept, &reject, at)?;
            let shape = if shape.size() == 1 && chooser.size() > 1 { chooser } else { shape };
            (base.of(shape), shape)
        };
        let fits = chooser.size() == 1 || chooser.extent() == shape.extent();
        ensure!(fits, at, "a `{}` cannot choose between values of type `{ty}`", condition.ty);
        let condition = self.coerce(condition, &Base::Bool.of(shape))?;
        let operands = vec![condition, self.coerce(accept, &ty)?, self.coerce(reject, &ty)?];
        Ok(apply(Form::Op(Op::Select), operands, ty, at))
    }

    pub(super) fn assign(
        &mut self,
        target: Expression,
        value: Expression,
        at: Location,
    ) -> Result<Expression> {
        self.write(&target)?;
        let (value, ty) = (self.convert(value, &target.ty)?, target.ty.clone());
        Ok(node(Kind::Assign(target, value), ty, at))
    }

    /// `target += value` and its like. As in fxc, the target is evaluated both before and after.
    pub(super) fn update(
        &mut self,
        operator: Operator,
        target: Expression,
        value: Expression,
        at: Location,
    ) -> Result<Expression> {
        let mut steps = Vec::new();
        let value = self.hold(value, &mut steps);
        let result = self.changed(operator, [target.clone(), value], at)?;
        self.assign(target, sequence(steps, result), at)
    }

    fn changed(
        &mut self,
        operator: Operator,
        [target, value]: [Expression; 2],
        at: Location,
    ) -> Result<Expression> {
        ensure!(numeric(&target)?.base != Base::Bool, at, "this operator cannot change a `bool`");
        self.binary(operator, target, value, at)
    }

    /// `++` or `--`.
    pub(super) fn step(
        &mut self,
        op: Op,
        is_postfix: bool,
        target: Expression,
        at: Location,
    ) -> Result<Expression> {
        let (operator, one) = (Operator::Arithmetic(op), number(1.0, Base::LiteralInt, at));
        let mut steps = Vec::new();
        let before = is_postfix.then(|| self.hold(target.clone(), &mut steps));
        // Unlike in `+=`, fxc finds the new value before it evaluates the target to store it in.
        let changed = self.changed(operator, [target.clone(), one], at)?;
        let changed = self.hold(changed, &mut steps);
        let stored = self.assign(target.clone(), changed, at)?;
        Ok(match before {
            Some(before) => sequence([steps, vec![stored]].concat(), before),
            None => sequence(steps, stored),
        })
    }

    /// Checks that `target` can be assigned to, and notes that it is.
    pub(super) fn write(&mut self, target: &Expression) -> Result<()> {
        let at = target.location;
        if is_in_view(target) {
            return Ok(());
        }
        let Some(id) = root(target) else { fail!(at, "this cannot be assigned to") };
        let variable = &mut self.program.variables[id.0];
        let name = &variable.name;
        ensure!(!variable.is_const, at, "`{name}` is `const`, so it cannot be assigned to");
        if variable.storage == Storage::Uniform {
            let refusal = FaultKind::Invalid
                .at(at, format!("`{name}` is a uniform, which cannot be assigned to"));
            if variable.ty.innermost().object().is_some() {
                return Err(refusal);
            }
            self.program.only_in_legacy.get_or_insert(refusal);
        }
        variable.is_written = true;
        self.program.writes.push(id);
        Ok(())
    }
}

/// The variable that an expression is a part of, with no component twice.
pub fn root(expression: &Node) -> Option<VariableId> {
    match whole_of(expression)?.kind {
        Kind::Variable(id) => Some(id),
        _ => None,
    }
}

/// Whether an expression is a part of an unordered access view, with no component twice.
pub fn is_in_view(expression: &Node) -> bool {
    match whole_of(expression).map(|whole| &whole.kind) {
        Some(Kind::Element(view, _)) => view.ty.object().is_some_and(|it| it.kind.is_writable()),
        _ => false,
    }
}

fn whole_of(expression: &Node) -> Option<&Node> {
    match &expression.kind {
        Kind::Variable(_) | Kind::Element(..) => Some(expression),
        Kind::Pick(_, picks) if (1..picks.len()).any(|it| picks[..it].contains(&picks[it])) => None,
        Kind::Part(whole, _)
        | Kind::Pick(whole, _)
        | Kind::Index(whole, _)
        | Kind::Recast(whole)
        | Kind::Assign(whole, _) => whole_of(whole),
        Kind::Compose(parts) if parts.len() == 1 && expression.ty.size() <= parts[0].ty.size() => {
            whole_of(&parts[0])
        }
        Kind::Sequence(steps) => steps
            .last()
            .filter(|it| matches!(it.kind, Kind::Assign(..)))
            .and_then(|it| whole_of(it)),
        _ => None,
    }
}
