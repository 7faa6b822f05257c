//! Checks calls of intrinsic functions.

use super::Checker;
use super::call::listed;
use super::expression::{node, nothing, number, sequence};
use super::memory::barrier;
use super::method::{access, fits_width};
use super::operator::apply;
use crate::front::hlsl::fault::{Result, ensure, fail, unsupported};
use crate::front::hlsl::fold;
use crate::front::hlsl::intrinsics::{self, Form, Gives, Intrinsic, Operand, Takes};
use crate::front::hlsl::program::*;
use crate::front::hlsl::syntax::Operator;
use crate::front::hlsl::types::{Base, Numeric, ObjectKind, Shape, Type};
use crate::{Location, Op};

/// What is out of scope, by the start of its name.
const UNSUPPORTED: [(&str, &str); 11] = [
    ("abort", "calls of `abort`"),
    ("Wave", "wave operations"),
    ("Quad", "quad operations"),
    ("GetAttributeAtVertex", "the inputs of single vertices"),
    ("DispatchRays", "ray tracing shaders"),
    ("TraceRay", "ray tracing shaders"),
    ("DispatchMesh", "mesh shaders"),
    ("asdouble", "doubles"),
    ("fma", "doubles"),
    ("noise", "calls of `noise`"),
    ("Process", "tessellation factors"),
];

/// The base that an intrinsic computes in, given that of its operands.
fn working_base(takes: Takes, base: Base) -> Option<Base> {
    use Base::*;
    Some(match (takes, base) {
        (Takes::Float, LiteralInt) => LiteralFloat,
        (Takes::Float, _) if !base.is_float() || base == Double => Float,
        (Takes::Number, Bool) => Float,
        (Takes::Integer, Uint | Min16Uint) | (Takes::Uint, _) => Uint,
        (Takes::Integer, _) => Int,
        (Takes::Bool, _) => Bool,
        (Takes::Word, LiteralInt | Int | Uint | LiteralFloat | Half | Float) => base,
        (Takes::Word, _) => return None,
        _ => base,
    })
}

/// The largest shape that both can give. Unlike an operator, only a true scalar is repeated.
fn shared_shape(a: Shape, b: Shape) -> Option<Shape> {
    match (a, b) {
        (Shape::Scalar, shape) | (shape, Shape::Scalar) => Some(shape),
        (Shape::Vector(a), Shape::Vector(b)) => Some(Shape::Vector(a.min(b))),
        (Shape::Matrix(a, b), Shape::Matrix(c, d)) => Some(Shape::Matrix(a.min(c), b.min(d))),
        _ => None,
    }
}

/// The type that each operand is converted to, if the intrinsic takes them.
fn operand_types(operands: &[Operand], takes: Takes, given: &[Expression]) -> Option<Vec<Type>> {
    let given: Vec<Numeric> = given.iter().map(|it| it.ty.numeric()).collect::<Option<_>>()?;
    let base = working_base(takes, given.iter().map(|it| it.base).reduce(Base::common)?)?;
    let pairs = operands.iter().zip(given.iter().map(|it| it.shape));
    let mut sharing = pairs
        .clone()
        .filter(|(operand, _)| !matches!(operand, Operand::Scalar | Operand::Width(_)));
    let shared =
        sharing.try_fold(Shape::Scalar, |shared, (_, shape)| shared_shape(shared, shape))?;
    let ty = |(operand, shape): (&Operand, Shape)| match (*operand, shared) {
        (Operand::Scalar, _) => (shape == Shape::Scalar).then(|| base.single()),
        (Operand::Width(width), _) => fits_width(shape, width).then(|| base.vector(width)),
        (Operand::Vector, Shape::Matrix(..)) | (Operand::Square, Shape::Vector(_)) => None,
        (Operand::Square, Shape::Matrix(rows, columns)) => {
            Some(base.of(Shape::Matrix(rows.min(columns), rows.min(columns))))
        }
        _ => Some(base.of(shared)),
    };
    pairs.map(ty).collect::<Option<_>>().filter(|_| operands.len() == given.len())
}

fn refuse<T>(name: &str, arguments: &[Expression], at: Location) -> Result<T> {
    fail!(at, "`{name}` does not take ({})", listed(arguments))
}

impl Checker {
    /// A call of the intrinsic `name`, if there is one.
    pub(super) fn intrinsic(
        &mut self,
        name: &str,
        arguments: &[Expression],
        at: Location,
    ) -> Result<Option<Expression>> {
        let call = match (name, arguments) {
            (_, [target, operands @ ..]) if name.starts_with("Interlocked") => {
                self.interlocked_function(name, target, operands, at)?
            }
            (_, []) if let Some(barrier) = barrier(name) => {
                Some(node(Kind::Barrier(barrier), Type::Void, at))
            }
            // Each invocation chooses its own resource in any case.
            ("NonUniformResourceIndex", [index]) => Some(index.clone()),
            ("select", [_, _, _]) => Some(self.conditional(arguments, at)?),
            ("and" | "or", [left, right]) => {
                let operator = Operator::Logical(if name == "and" { Op::And } else { Op::Or });
                Some(self.binary(operator, left.clone(), right.clone(), at)?)
            }
            _ if let Some(ObjectKind::Unsupported(features)) =
                Type::of_dxc(name).and_then(|ty| Some(ty.object()?.kind)) =>
            {
                unsupported(at, features)?
            }
            ("asuint", [_, _, _]) => unsupported(at, "doubles")?,
            ("printf" | "errorf", [_, ..]) => Some(nothing(at)),
            ("mul", [left, right]) => self.multiply(left, right, at)?,
            ("dot", _) => self.dot(arguments, at)?,
            ("transpose", [matrix]) => self.transpose(matrix.clone(), at),
            ("clip", _) => self.clip(arguments, at)?,
            ("CheckAccessFullyMapped", [status]) => self.argument(status, Base::Bool, 1)?,
            ("GetRenderTargetSampleCount", []) => {
                Some(access(Method::SampleCount, vec![], Base::Uint.single(), at))
            }
            ("GetRenderTargetSamplePosition", [sample]) => {
                self.argument(sample, Base::Int, 1)?.map(|sample| {
                    access(
                        Method::SamplePosition,
                        vec![(Role::Level, sample)],
                        Base::Float.vector(2),
                        at,
                    )
                })
            }
            ("EvaluateAttributeCentroid", [input]) => self.evaluate(input, None, at)?,
            ("EvaluateAttributeAtSample", [input, sample]) => {
                self.evaluate(input, Some((sample, 1)), at)?
            }
            ("EvaluateAttributeSnapped", [input, offset]) => {
                self.evaluate(input, Some((offset, 2)), at)?
            }
            ("mul" | "transpose" | "CheckAccessFullyMapped", _) => None,
            _ if name.starts_with("EvaluateAttribute")
                || name.starts_with("GetRenderTargetSample") =>
            {
                None
            }
            _ => match (
                intrinsics::find(name),
                UNSUPPORTED.iter().find(|row| name.starts_with(row.0)),
            ) {
                (Some(intrinsic), _) => self.tabulated(intrinsic, arguments, at)?,
                (_, Some((_, features))) => unsupported(at, features)?,
                _ => return self.legacy_sample(name, arguments, at),
            },
        };
        call.map_or_else(|| refuse(name, arguments, at), |call| Ok(Some(call)))
    }

    fn operands(
        &mut self,
        shapes: &[Operand],
        takes: Takes,
        given: &[Expression],
    ) -> Result<Option<Vec<Expression>>> {
        let convert = |types: Vec<Type>| {
            given.iter().zip(&types).map(|(operand, ty)| self.coerce(operand.clone(), ty)).collect()
        };
        operand_types(shapes, takes, given).map(convert).transpose()
    }

    fn tabulated(
        &mut self,
        intrinsic: &Intrinsic,
        arguments: &[Expression],
        at: Location,
    ) -> Result<Option<Expression>> {
        let Intrinsic { operands: shapes, takes, gives, result, outputs, .. } = *intrinsic;
        let Some((given, targets)) = arguments.split_at_checked(shapes.len()) else {
            return Ok(None);
        };
        let operands =
            self.operands(shapes, takes, given)?.filter(|_| targets.len() == outputs.len());
        let Some(mut operands) = operands else { return Ok(None) };
        let Numeric { base, mut shape, .. } = super::operator::numeric(&operands[0])?;
        // A narrower output truncates the operand, and so the result too.
        for target in targets.iter().filter_map(|target| target.ty.numeric()) {
            if shape != Shape::Scalar {
                shape = shared_shape(shape, target.shape).unwrap_or(shape);
                operands[0] = self.coerce(operands[0].clone(), &base.of(shape))?;
            }
        }
        let ty = match gives {
            Gives::Same => base.of(shape),
            Gives::Each(base) => base.of(shape),
            Gives::Width(width) => base.vector(width),
            Gives::Fixed(base, width) => base.vector(width),
        };
        let mut steps = Vec::new();
        if !outputs.is_empty() {
            operands[0] = self.hold(operands[0].clone(), &mut steps);
        }
        for (&form, target) in outputs.iter().zip(targets) {
            let keeps_all = target.ty.size() >= ty.size();
            ensure!(keeps_all, target.location, "cannot write a `{ty}` to a `{}`", target.ty);
            steps.push(self.assign(
                target.clone(),
                apply(form, operands.clone(), ty.clone(), at),
                at,
            )?);
        }
        Ok(Some(sequence(
            steps,
            result.map_or_else(|| nothing(at), |form| apply(form, operands, ty, at)),
        )))
    }

    fn dot(&mut self, arguments: &[Expression], at: Location) -> Result<Option<Expression>> {
        let operands = self.operands(&[Operand::Vector; 2], Takes::Number, arguments)?;
        Ok(operands.and_then(|operands| {
            let Numeric { base, shape, .. } = operands[0].ty.numeric()?;
            Some(product(operands[0].clone(), operands[1].clone(), shape.size(), base.single(), at))
        }))
    }

    /// `mul`. The longer of the two inner dimensions is truncated.
    fn multiply(
        &mut self,
        left: &Expression,
        right: &Expression,
        at: Location,
    ) -> Result<Option<Expression>> {
        let (Some(a), Some(b)) = (left.ty.numeric(), right.ty.numeric()) else { return Ok(None) };
        let Some(base) = working_base(Takes::Number, a.base.common(b.base)) else {
            return Ok(None);
        };
        let (left, right) = (
            self.coerce(left.clone(), &base.of(a.shape))?,
            self.coerce(right.clone(), &base.of(b.shape))?,
        );
        let (rows, left_length) = a.shape.extent();
        let (right_length, columns) = match b.shape {
            Shape::Vector(width) => (width, 1),
            shape => shape.extent(),
        };
        let shape = match (a.shape, b.shape) {
            (Shape::Scalar, shape) | (shape, Shape::Scalar) => {
                let operands =
                    vec![self.coerce(left, &base.of(shape))?, self.coerce(right, &base.of(shape))?];
                return Ok(Some(apply(Form::Op(Op::Mul), operands, base.of(shape), at)));
            }
            (Shape::Vector(_), Shape::Vector(_)) => Shape::Scalar,
            (Shape::Vector(_), _) => Shape::Vector(columns),
            (_, Shape::Vector(_)) => Shape::Vector(rows),
            _ => Shape::Matrix(rows, columns),
        };
        let length = left_length.min(right_length);
        let left = self.lines(left, base, (rows, left_length), (length, 1), at);
        let right = self.lines(right, base, (columns, 1), (length, columns), at);
        Ok(Some(product(left, right, length, base.of(shape), at)))
    }

    /// The matrix of some components of `whole`. Each dimension is a count and a stride.
    fn lines(
        &self,
        whole: Expression,
        base: Base,
        lines: (u8, u8),
        within: (u8, u8),
        at: Location,
    ) -> Expression {
        let line =
            |line| (0..within.0).map(move |step| usize::from(line * lines.1 + step * within.1));
        let picks = (0..lines.0).flat_map(line).collect();
        // As a value, so that `transpose(m)` cannot be assigned to.
        let picked = self.pick(whole, picks, base.of(Shape::Matrix(lines.0, within.0)), at);
        if picked.constant().is_some() { picked } else { sequence(vec![nothing(at)], picked) }
    }

    fn transpose(&mut self, matrix: Expression, at: Location) -> Option<Expression> {
        let Numeric { base, shape, .. } = matrix.ty.numeric()?;
        let (rows, columns) = shape.extent();
        (!matches!(shape, Shape::Vector(_)))
            .then(|| self.lines(matrix, base, (columns, 1), (rows, columns), at))
    }

    fn clip(&mut self, arguments: &[Expression], at: Location) -> Result<Option<Expression>> {
        let Some(mut operands) = self.operands(&[Operand::Shared], Takes::Float, arguments)? else {
            return Ok(None);
        };
        let zero = number(0.0, Base::LiteralFloat, at);
        let below = self.binary(Operator::Comparison(Op::Lt), operands.remove(0), zero, at)?;
        let any = apply(intrinsics::ANY, vec![below], Base::Bool.single(), at);
        Ok(Some(node(Kind::DiscardIf(any), Type::Void, at)))
    }

    /// `point` is an argument and its width.
    fn evaluate(
        &mut self,
        input: &Expression,
        point: Option<(&Expression, u8)>,
        at: Location,
    ) -> Result<Option<Expression>> {
        let point =
            point.map(|(point, width)| self.argument(point, Base::Int, width)).transpose()?;
        let is_valid = input.ty.numeric().is_some() && !matches!(point, Some(None));
        Ok(is_valid
            .then(|| node(Kind::Evaluate(input.clone(), point.flatten()), input.ty.clone(), at)))
    }
}

fn product(left: Expression, right: Expression, length: u8, ty: Type, at: Location) -> Expression {
    let length = usize::from(length);
    let (Some(a), Some(b), Some(numeric)) = (left.constant(), right.constant(), ty.numeric())
    else {
        return node(Kind::Product(left, right, length), ty, at);
    };
    let scalar = numeric.base.scalar();
    let dots =
        a.chunks(length).flat_map(|a| b.chunks(length).map(move |b| fold::dot(scalar, a, b)));
    node(Kind::Constant(dots.collect()), ty, at)
}
