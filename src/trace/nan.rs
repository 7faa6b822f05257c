//! Where a NaN counts as made. A trace and the heat map agree on it.

use super::Value;
use crate::ir::{self, Action, Expression, Function, Module, Op, Place, Scalar};
use crate::reference::Scope;

/// The float that a statement computes, reads from outside or outputs, if it does.
///
/// Moves do not count, nor do constants: bytecode keeps integers in float registers, and -1 has
/// the bits of a NaN.
pub fn suspect(function: &Function, action: &Action) -> Option<ir::Value> {
    use Expression::{Apply, Evaluate, Gather, Input, Load, Sample};
    let value = match *action {
        Action::Let(_, Apply(Op::Select, _)) => None,
        Action::Let(value, Apply(..) | Input(..) | Evaluate(..)) => Some(value),
        Action::Let(value, Sample { .. } | Gather { .. } | Load { .. }) => Some(value),
        Action::Store(Place::Output(_), _, value) => Some(value),
        _ => None,
    };
    value.filter(|&value| function[value].ty.scalar == Scalar::F32)
}

/// What made a NaN in a statement that has just run, if anything did.
pub fn cause(module: &Module, action: &Action, scope: Scope) -> Option<String> {
    let value = |id: ir::Value| Value::new(scope.function()[id].ty, scope.value(id));
    let result = suspect(scope.function(), action).map(value).filter(Value::has_nan)?;
    let what = match *action {
        Action::Let(_, Expression::Apply(op, ref operands)) => {
            let operands: Vec<_> = operands.iter().map(|&id| value(id).to_string()).collect();
            format!("{}({})", op.name(), operands.join(", "))
        }
        Action::Let(_, Expression::Input(input, _) | Expression::Evaluate(input, _)) => {
            format!("the input `{}`", module[input].name)
        }
        Action::Let(_, Expression::Sample { lookup, .. } | Expression::Gather { lookup, .. }) => {
            format!("a read of `{}`", module[lookup.texture].name)
        }
        Action::Let(_, Expression::Load { texture, .. }) => {
            format!("a read of `{}`", module[texture].name)
        }
        _ => "an output".into(),
    };
    Some(format!("{what} is {result}"))
}
