//! Has naga evaluate single operations. It does most of them well, given flat operands, and the
//! constants that it folds itself then agree with those that are folded here.

use naga::proc::{ConstantEvaluator, ExpressionKindTracker, Layouter};
use naga::{BinaryOperator, Expression, Handle, Module, Scalar, Span, TypeInner};
use smallvec::SmallVec;

use super::value::{Numbers, Shape};

struct Evaluator {
    module: Module,
    kinds: ExpressionKindTracker,
    layouter: Layouter,
}

/// The value of the expression that `operation` makes of some operands.
pub fn evaluate(
    operands: &[Numbers],
    operation: impl FnOnce(&[Handle<Expression>]) -> Expression,
) -> Option<Numbers> {
    let mut evaluator = Evaluator {
        module: Module::default(),
        kinds: ExpressionKindTracker::new(),
        layouter: Layouter::default(),
    };
    let operands = operands.iter().map(|operand| evaluator.add(operand.shape, &operand.parts));
    let operands: SmallVec<[_; 4]> = operands.collect::<Option<_>>()?;
    let result = evaluator.append(operation(&operands))?;
    evaluator.read(result)
}

impl Evaluator {
    fn append(&mut self, expression: Expression) -> Option<Handle<Expression>> {
        let Self { module, kinds, layouter } = self;
        let mut evaluator = ConstantEvaluator::for_wgsl_module(module, kinds, layouter, false);
        evaluator.try_eval_and_append(expression, Span::UNDEFINED).ok()
    }

    fn add(&mut self, shape: Shape, parts: &[naga::Literal]) -> Option<Handle<Expression>> {
        let inner = match shape {
            Shape::Scalar => return self.append(Expression::Literal(parts[0])),
            Shape::Vector(_) => Shape::Scalar,
            Shape::Matrix { rows, .. } => Shape::Vector(rows),
        };
        let components = parts.chunks(inner.count()).map(|part| self.add(inner, part));
        let components = components.collect::<Option<_>>()?;
        let ty = naga::Type { name: None, inner: shape.of(parts[0].scalar()) };
        let ty = self.module.types.insert(ty, Span::UNDEFINED);
        self.append(Expression::Compose { ty, components })
    }

    fn read(&self, handle: Handle<Expression>) -> Option<Numbers> {
        let (ty, components) = match self.module.global_expressions[handle] {
            Expression::Literal(literal) => return Some(literal.into()),
            Expression::Compose { ty, ref components } => (ty, components),
            _ => return None,
        };
        let shape = match self.module.types[ty].inner {
            TypeInner::Vector { size, .. } => Shape::Vector(size),
            TypeInner::Matrix { columns, rows, .. } => Shape::Matrix { columns, rows },
            _ => return None,
        };
        let mut parts = SmallVec::new();
        for &component in components {
            parts.extend(self.read(component)?.parts);
        }
        (parts.len() == shape.count()).then_some(Numbers { shape, parts })
    }
}

/// The type that all of these convert to without being asked.
pub fn common_scalar(scalars: impl IntoIterator<Item = Scalar>) -> Option<Scalar> {
    let mut scalars = scalars.into_iter();
    let first = scalars.next()?;
    scalars.try_fold(first, Scalar::automatic_conversion_combine)
}

pub fn binary(op: BinaryOperator, left: Numbers, right: Numbers) -> Option<Numbers> {
    let operands = if matches!(op, BinaryOperator::ShiftLeft | BinaryOperator::ShiftRight) {
        [left, right.convert(Scalar::U32)?]
    } else {
        let scalar = common_scalar([left.scalar(), right.scalar()])?;
        [left.convert(scalar)?, right.convert(scalar)?]
    };
    evaluate(&operands, |it| Expression::Binary { op, left: it[0], right: it[1] })
}

pub fn select(reject: Numbers, accept: Numbers, condition: Numbers) -> Option<Numbers> {
    if reject.shape != accept.shape
        || matches!(reject.shape, Shape::Matrix { .. })
        || ![Shape::Scalar, reject.shape].contains(&condition.shape)
    {
        return None;
    }
    let scalar = common_scalar([reject.scalar(), accept.scalar()])?;
    let operands = [reject.convert(scalar)?, accept.convert(scalar)?, condition];
    evaluate(&operands, |it| Expression::Select { reject: it[0], accept: it[1], condition: it[2] })
}

impl Numbers {
    /// The nearest value of another type, as a constructor gives it.
    pub fn cast(self, target: Scalar) -> Option<Self> {
        if self.scalar() == target {
            return Some(self);
        }
        evaluate(&[self], |it| Expression::As { expr: it[0], target })
    }

    /// The same, where WGSL converts without being asked.
    pub fn convert(self, target: Scalar) -> Option<Self> {
        self.scalar().automatically_converts_to(target).then(|| self.cast(target))?
    }
}
