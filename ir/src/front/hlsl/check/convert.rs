//! Conversions: which are allowed, what they cost in overload resolution, and their nodes.

use super::Checker;
use super::effect::initializes;
use super::expression::node;

use crate::front::hlsl::fault::{Result, ensure, unsupported};
use crate::front::hlsl::fold;
use crate::front::hlsl::program::{Expression, Kind};
use crate::front::hlsl::types::{Base, Component, Numeric, ObjectKind, Shape, Type};
use crate::{Location, Scalar};

/// Whether a value of one shape can be repeated, truncated or regrouped into another.
pub fn reshapes(from: Shape, to: Shape) -> bool {
    let ((from_rows, from_columns), (rows, columns)) = (from.extent(), to.extent());
    let fits = to.size() <= from.size();
    match (from, to) {
        _ if from.size() == 1 || to.size() == 1 => true,
        (Shape::Matrix(..), Shape::Matrix(..)) => rows <= from_rows && columns <= from_columns,
        _ if from.size() == to.size() => true,
        (Shape::Matrix(..), _) => fits && (from_rows == 1 || from_columns == 1),
        _ => fits && rows == 1,
    }
}

fn is_aggregate(ty: &Type) -> bool {
    matches!(ty, Type::Array(..) | Type::Struct(_))
}

/// Whether one component can become another: any number can become any other.
fn becomes(from: Component, to: Component) -> bool {
    match (from, to) {
        (Component::Number(_), Component::Number(_)) => true,
        (Component::Object(from), Component::Object(to)) => match from.kind {
            ObjectKind::Inert(name) => initializes(name, to.kind),
            ObjectKind::Sampler(None) => matches!(to.kind, ObjectKind::Sampler(_)),
            _ => (from.kind, &from.element) == (to.kind, &to.element),
        },
        _ => false,
    }
}

pub fn converts(from: &Type, to: &Type) -> bool {
    match (from, to) {
        (Type::Void, _) => false,
        (Type::Numeric(from), Type::Numeric(to)) => reshapes(from.shape, to.shape),
        (Type::Object(from), Type::Object(to)) => {
            becomes(Component::Object(from), Component::Object(to))
        }
        _ => {
            from == to
                || is_aggregate(from) && is_aggregate(to) && from.components() == to.components()
        }
    }
}

fn casts(from: &Type, to: &Type) -> bool {
    let (given, wanted) = (from.size(), to.size());
    let has_enough = match (from, to) {
        (Type::Void, _) | (_, Type::Void) => from == to,
        (Type::Numeric(_), Type::Numeric(_)) => return converts(from, to),
        (Type::Numeric(_), _) if given == 1 => return !to.has_objects(),
        (Type::Numeric(Numeric { shape: Shape::Matrix(2.., 2..), .. }), _)
        | (_, Type::Numeric(Numeric { shape: Shape::Matrix(2.., _), .. })) => given == wanted,
        _ => given >= wanted,
    };
    has_enough
        && from.components().into_iter().zip(to.components()).all(|(from, to)| becomes(from, to))
}

/// What makes one overload worse than another, from the mildest to the gravest.
#[derive(Clone, Copy)]
enum Penalty {
    Splat,
    Promotion,
    ToSigned,
    ToUnsigned,
    Narrowing,
    Widening,
    Truncation,
}

/// The cost of an implicit conversion. Sums of costs count each kind of penalty on its own.
pub fn cost(from: &Type, to: &Type) -> Option<u128> {
    let (Type::Numeric(from), Type::Numeric(to)) = (from, to) else {
        return converts(from, to).then_some(0);
    };
    let common = from.base.common(to.base);
    let same_family = |base: Base| base != Base::Bool && base.is_float() == common.is_float();
    let is_literal = matches!(from.base, Base::LiteralInt | Base::LiteralFloat);
    // fxc would rather not take a literal, or a sign, to a type of minimum precision.
    let is_remote = to.base.is_minimum()
        && is_literal
        && from.base.is_float() == to.base.is_float()
        || matches!(from.base, Base::Min12Int | Base::Min16Int) && to.base.scalar() == Scalar::U32;
    let penalties = [
        is_remote.then_some(Penalty::Widening),
        (from.shape.size() < to.shape.size()).then_some(Penalty::Splat),
        (from.shape.size() > to.shape.size()).then_some(Penalty::Truncation),
        (from.base != common && !is_remote && !(is_literal && same_family(from.base))).then(|| {
            match () {
                () if !same_family(from.base) => Penalty::Widening,
                () if from.base.scalar() == common.scalar() => Penalty::Promotion,
                () => Penalty::ToUnsigned,
            }
        }),
        (to.base != common).then_some(match (to.base, common) {
            (Base::Int, Base::Uint) => Penalty::ToSigned,
            _ => Penalty::Narrowing,
        }),
    ];
    let total = penalties.into_iter().flatten().map(|penalty| 1 << (16 * penalty as u32)).sum();
    reshapes(from.shape, to.shape).then_some(total)
}

impl Checker {
    pub(super) fn convert(&mut self, value: Expression, to: &Type) -> Result<Expression> {
        if let Some(ObjectKind::Unsupported(features)) = to.object().map(|it| it.kind)
            && value.ty.numeric().is_some()
        {
            return unsupported(value.location, features);
        }
        if value.ty != *to {
            self.budget.spend(value.ty.measure().weight + to.measure().weight, value.location)?;
        }
        ensure!(converts(&value.ty, to), value.location, "cannot convert `{}` to `{to}`", value.ty);
        self.coerce(value, to)
    }

    pub(super) fn cast(
        &mut self,
        value: Expression,
        to: &Type,
        at: Location,
    ) -> Result<Expression> {
        self.budget.spend(value.ty.measure().weight + to.measure().weight, at)?;
        ensure!(casts(&value.ty, to), at, "cannot cast `{}` to `{to}`", value.ty);
        self.coerce(value, to)
    }

    /// Makes a conversion that is known to be allowed.
    pub(super) fn coerce(&mut self, mut value: Expression, to: &Type) -> Result<Expression> {
        let at = value.location;
        if value.ty == *to {
            return Ok(value);
        }
        if let (Some(from), Some(to)) = (value.ty.numeric(), to.numeric())
            && let (Shape::Matrix(_, stride), Shape::Matrix(rows @ 2.., columns)) =
                (from.shape, to.shape)
            && columns < stride
        {
            let picks =
                (0..rows).flat_map(|row| (0..columns).map(move |it| (row * stride + it).into()));
            value = self.pick(value, picks.collect(), from.base.of(to.shape), at);
        }
        self.compose(vec![value], to.clone(), at)
    }

    /// A constructor or a list in braces, whose parts must fill the type exactly.
    pub(super) fn construct(
        &mut self,
        parts: Vec<Expression>,
        ty: Type,
        at: Location,
    ) -> Result<Expression> {
        let (given, wanted) = (parts.iter().map(|part| part.ty.size()).sum::<usize>(), ty.size());
        ensure!(given == wanted, at, "`{ty}` has {wanted} components, but {given} are given");
        let mut components = ty.components().into_iter();
        for part in &parts {
            self.budget.spend(part.ty.measure().weight, at)?;
            let mut pairs = part.ty.components().into_iter().zip(components.by_ref());
            let fits = part.ty != Type::Void && pairs.all(|(from, to)| becomes(from, to));
            ensure!(fits, part.location, "`{}` cannot be this part of `{ty}`", part.ty);
        }
        self.compose(parts, ty, at)
    }

    fn compose(&mut self, parts: Vec<Expression>, ty: Type, at: Location) -> Result<Expression> {
        self.budget.spend(ty.measure().weight + parts.first().map_or(0, |it| it.ty.size()), at)?;
        if parts.iter().any(|part| part.constant().is_none()) {
            let kind = match &parts[..] {
                [whole] if whole.ty.components().starts_with(&ty.components()) => {
                    Kind::Recast(whole.clone())
                }
                _ => Kind::Compose(parts),
            };
            return Ok(node(kind, ty, at));
        }
        let scalars = |ty: &Type| -> Vec<_> {
            ty.components()
                .iter()
                .filter_map(|component| component.base())
                .map(Base::scalar)
                .collect()
        };
        let given = parts.iter().flat_map(|part| {
            scalars(&part.ty).into_iter().zip(part.constant().map_or(&[][..], |values| values))
        });
        let converted =
            given.cycle().zip(scalars(&ty)).map(|((from, &x), to)| fold::convert(from, to, x));
        Ok(node(Kind::Constant(converted.collect()), ty, at))
    }
}
