//! Types by their names, and the values that their constructors make.

use std::rc::Rc;

use naga::{Literal, Scalar};

use super::evaluator::common_scalar;
use super::value::{Numbers, Shape, Type, Value, vector_size};
use super::{Folder, Meaning};

const SCALARS: [(&str, &str, Scalar); 3] =
    [("f32", "f", Scalar::F32), ("i32", "i", Scalar::I32), ("u32", "u", Scalar::U32)];

/// The type that WGSL itself gives this name, with these template arguments.
pub fn predeclared<'t>(name: &str, template: &[Meaning<'t>]) -> Option<Type<'t>> {
    let size = |digit: u8| vector_size(usize::from(digit.wrapping_sub(b'0')));
    let (shape, suffix) = match (name.as_bytes(), template) {
        (b"array", []) => return Some(Type::Array(None)),
        (b"array", [Meaning::Type(element), Meaning::Value(length)]) => {
            let length = length.index().filter(|&it| it > 0)?;
            return Some(Type::Array(Some((Rc::new(element.clone()), length))));
        }
        (b"bool", []) => return Some(Type::Numbers(Shape::Scalar, Some(Scalar::BOOL))),
        (&[b'v', b'e', b'c', count, ..], _) => (Shape::Vector(size(count)?), &name[4..]),
        (&[b'm', b'a', b't', columns, b'x', rows, ..], _) => {
            (Shape::Matrix { columns: size(columns)?, rows: size(rows)? }, &name[6..])
        }
        _ => (Shape::Scalar, SCALARS.iter().find(|it| it.0 == name)?.1),
    };
    let scalar = match (suffix, template) {
        ("", []) => None,
        ("", &[Meaning::Type(Type::Numbers(Shape::Scalar, scalar))]) => scalar,
        (_, []) => Some(SCALARS.iter().find(|it| it.1 == suffix)?.2),
        _ => return None,
    };
    let is_matrix = matches!(shape, Shape::Matrix { .. });
    (!is_matrix || scalar.is_none_or(|it| it == Scalar::F32))
        .then_some(Type::Numbers(shape, scalar))
}

fn construct_numbers(
    shape: Shape,
    scalar: Option<Scalar>,
    arguments: Vec<Numbers>,
) -> Option<Numbers> {
    let Some(first) = arguments.first() else {
        let is_matrix = matches!(shape, Shape::Matrix { .. });
        let scalar = scalar.or((!is_matrix).then_some(Scalar::ABSTRACT_INT))?;
        return Some(Numbers { shape, parts: vec![Literal::zero(scalar)?; shape.count()].into() });
    };
    if arguments.len() == 1 && first.shape == shape {
        return first.clone().cast(scalar.unwrap_or(first.scalar()));
    }
    let fits = |argument: &Numbers| match (shape, argument.shape) {
        (Shape::Scalar, _) | (_, Shape::Matrix { .. }) => false,
        (Shape::Vector(_), _) => true,
        (Shape::Matrix { rows, .. }, own) => {
            own == first.shape && [Shape::Scalar, Shape::Vector(rows)].contains(&own)
        }
    };
    if !arguments.iter().all(fits) {
        return None;
    }
    let floats = matches!(shape, Shape::Matrix { .. }).then_some(Scalar::ABSTRACT_FLOAT);
    let scalar = scalar.or(common_scalar(arguments.iter().map(Numbers::scalar).chain(floats)))?;
    let mut parts = Vec::new();
    for argument in arguments {
        parts.extend(argument.convert(scalar)?.parts);
    }
    if let (Shape::Vector(size), &[only]) = (shape, &parts[..]) {
        parts.resize(size as usize, only);
    }
    (parts.len() == shape.count()).then(|| Numbers { shape, parts: parts.into() })
}

/// The type of the numbers in a value that is not a structure.
fn leaf_scalar(value: &Value) -> Option<Scalar> {
    match value {
        Value::Numbers(numbers) => Some(numbers.scalar()),
        Value::Array(elements) => leaf_scalar(&elements[0]),
        Value::Struct(_) | Value::Pair(_) => None,
    }
}

impl<'t> Folder<'t> {
    fn spend(&mut self, parts: usize) -> Option<()> {
        self.room = self.room.checked_sub(parts.try_into().ok()?)?;
        Some(())
    }

    pub(super) fn construct(
        &mut self,
        ty: &Type<'t>,
        arguments: Vec<Value<'t>>,
    ) -> Option<Value<'t>> {
        match ty {
            &Type::Numbers(shape, scalar) => {
                let arguments = arguments.into_iter().map(Value::numbers).collect::<Option<_>>()?;
                construct_numbers(shape, scalar, arguments).map(Value::Numbers)
            }
            Type::Array(Some((element, length))) if arguments.is_empty() => {
                self.spend(*length as usize)?;
                let zero = self.construct(element, Vec::new())?;
                Some(Value::Array(vec![zero; *length as usize].into()))
            }
            Type::Array(Some(_)) => self.conform(&Value::Array(arguments.into()), ty),
            Type::Array(None) if matches!(arguments.first()?, Value::Pair(_)) => None,
            Type::Array(None) if leaf_scalar(&arguments[0]).is_none() => {
                Some(Value::Array(arguments.into()))
            }
            Type::Array(None) => {
                let scalars: Vec<_> = arguments.iter().map(leaf_scalar).collect::<Option<_>>()?;
                self.convert(&Value::Array(arguments.into()), common_scalar(scalars)?)
            }
            Type::Struct(members) if arguments.is_empty() || arguments.len() == members.len() => {
                self.spend(members.len())?;
                let member = |(position, (name, ty)): (usize, &(&'t str, Type<'t>))| {
                    let value = match arguments.get(position) {
                        Some(given) => self.conform(given, ty)?,
                        None => self.construct(ty, Vec::new())?,
                    };
                    Some((*name, value))
                };
                members.iter().enumerate().map(member).collect::<Option<_>>().map(Value::Struct)
            }
            Type::Struct(_) => None,
        }
    }

    /// A value as a declaration of this type holds it.
    pub(super) fn conform(&mut self, value: &Value<'t>, ty: &Type<'t>) -> Option<Value<'t>> {
        match (value, ty) {
            (Value::Numbers(numbers), &Type::Numbers(shape, scalar)) if numbers.shape == shape => {
                self.convert(value, scalar?)
            }
            (Value::Array(elements), Type::Array(Some((element, length))))
                if elements.len() == *length as usize =>
            {
                self.spend(elements.len())?;
                let elements = elements.iter().map(|it| self.conform(it, element));
                elements.collect::<Option<_>>().map(Value::Array)
            }
            (Value::Struct(_), Type::Struct(_)) => Some(value.clone()),
            _ => None,
        }
    }

    fn convert(&mut self, value: &Value<'t>, scalar: Scalar) -> Option<Value<'t>> {
        match value {
            Value::Numbers(numbers) => numbers.clone().convert(scalar).map(Value::Numbers),
            Value::Array(elements) => {
                self.spend(elements.len())?;
                let elements = elements.iter().map(|it| self.convert(it, scalar));
                elements.collect::<Option<_>>().map(Value::Array)
            }
            Value::Struct(_) | Value::Pair(_) => None,
        }
    }
}
