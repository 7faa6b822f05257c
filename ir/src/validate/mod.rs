//! The one gate between every front end and both back ends.

use crate::*;

/// Checks every rule that the back ends rely on.
pub fn validate(module: &Module) -> Result<(), Error> {
    let mut first_error = None;
    for function in &module.functions {
        walk(&function.body, &mut |statement| {
            if let Action::Let(_, expression) = &statement.action
                && let Err(error) = expression_type(module, function, expression)
            {
                first_error.get_or_insert(error.at(&module.sources, statement.location));
            }
        });
    }
    first_error.map_or(Ok(()), Err)
}

/// The type that an expression gives.
pub(crate) fn expression_type(
    module: &Module,
    function: &Function,
    expression: &Expression,
) -> Result<Type, Error> {
    let ty = |value: &Value| function[*value].ty;
    Ok(match expression {
        Expression::Literal(ty, _) | Expression::Read { ty, .. } => *ty,
        Expression::Apply(op, operands) => {
            let types: Vec<Type> = operands.iter().map(ty).collect();
            let refusal = || Error::new(format!("`{}` does not take {types:?}", op.name()));
            op.result_type(&types).ok_or_else(refusal)?
        }
        Expression::Swizzle(value, components) => ty(value).scalar.vector(components.len() as u8),
        Expression::Compose(parts) => {
            ty(&parts[0]).scalar.vector(parts.iter().map(|part| ty(part).width).sum())
        }
        Expression::Convert(to, value) | Expression::Bitcast(to, value) => {
            to.vector(ty(value).width)
        }
        Expression::Variable(variable, _) => module[*variable].ty,
        Expression::Input(input, _) | Expression::Evaluate(input, _) => module[*input].ty,
        Expression::BufferSize(_) | Expression::SampleCount(_) => Type::U32,
        Expression::Sample { lookup, .. } if lookup.reference.is_some() => Type::F32,
        Expression::Sample { .. } => Scalar::F32.vector(4),
        Expression::Gather { lookup: Lookup { texture, .. }, .. }
        | Expression::Load { texture, .. } => module[*texture].scalar.vector(4),
        Expression::LevelOfDetail(_) | Expression::SamplePosition(..) => Scalar::F32.vector(2),
        Expression::TextureSize(..) => Scalar::U32.vector(4),
    })
}
