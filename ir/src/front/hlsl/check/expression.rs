//! Checks expressions: names, members, swizzles and indices here, and the rest by dispatch.

use std::rc::Rc;

use super::effect::{NULL, inert};
use super::memory::opened;
use super::type_name::Usage;
use super::{Checker, Symbol};
use crate::Location;
use crate::front::hlsl::fault::{Result, ensure, fail, unsupported};
use crate::front::hlsl::program::*;
use crate::front::hlsl::syntax::{self, ExpressionKind as Source, Name, Path};
use crate::front::hlsl::types::{Base, Field, ObjectKind, Shape, Type};

pub fn node(kind: Kind, ty: Type, location: Location) -> Expression {
    Rc::new(Node { kind, ty, location })
}

pub fn number(value: f64, base: Base, location: Location) -> Expression {
    node(Kind::Constant([value].into()), base.single(), location)
}

/// Evaluates `steps`, and then gives `last`.
pub fn sequence(mut steps: Vec<Expression>, last: Expression) -> Expression {
    if steps.is_empty() {
        return last;
    }
    let (ty, location) = (last.ty.clone(), last.location);
    steps.push(last);
    node(Kind::Sequence(steps), ty, location)
}

/// An expression with no value and no effect.
pub fn nothing(location: Location) -> Expression {
    node(Kind::Sequence(Vec::new()), Type::Void, location)
}

impl Checker {
    pub(super) fn expression(&mut self, source: &syntax::Expression) -> Result<Expression> {
        let at = source.location;

        match &source.kind {
            Source::Number(value, base) => Ok(number(*value, *base, at)),
            Source::Text(_) => Ok(inert("string", at)),
            Source::Null => Ok(inert(NULL, at)),
            Source::StateBlock(values) => self.state_block(values, at),
            Source::Compile { profile, function, arguments } => {
                self.compilation(profile, function, arguments)
            }
            Source::Name(path) => self.name(path, at).map(opened),
            Source::Plus(operand) => self.expression(operand).and_then(|it| self.plus(it)),
            Source::Unary(operator, operand) => {
                self.expression(operand).and_then(|operand| self.unary(*operator, operand, at))
            }
            Source::Binary(operator, operands) => self
                .pair(operands)
                .and_then(|(left, right)| self.binary(*operator, left, right, at)),
            Source::Assign(operator, operands) => {
                self.pair(operands).and_then(|(target, value)| match operator {
                    Some(operator) => self.update(*operator, target, value, at),
                    None => self.assign(target, value, at),
                })
            }
            Source::Step { op, is_postfix, target } => {
                self.expression(target).and_then(|target| self.step(*op, *is_postfix, target, at))
            }
            Source::Conditional(operands) => {
                self.expressions(&operands[..]).and_then(|operands| self.conditional(&operands, at))
            }
            Source::Comma(operands) => self.pair(operands).map(|(first, last)| {
                sequence(Vec::from_iter(first.constant().is_none().then_some(first)), last)
            }),
            Source::Cast { ty, sizes, operand } => {
                let ty = self
                    .type_name(ty, Usage::Type)
                    .and_then(|alias| self.array(alias.ty, sizes, at))?;
                self.expression(operand).and_then(|operand| self.cast(operand, &ty, at))
            }
            Source::Construct(ty, parts) => {
                let ty = self.type_name(ty, Usage::Type)?.ty;
                ensure!(ty.numeric().is_some(), at, "`{ty}` has no constructor");
                self.expressions(parts).and_then(|parts| self.construct(parts, ty, at))
            }
            Source::Call(path, arguments) => self.call(path, arguments, at),
            Source::Method(object, name, arguments) => self.method(object, name, arguments, at),
            Source::TypedMethod(object, name, ty, arguments) => {
                self.typed_method(object, name, ty, arguments, at)
            }
            Source::Member(object, name) => {
                self.expression(object).and_then(|it| self.member(it, name, at))
            }
            Source::Index(operands) => self.index(operands, at).map(opened),
            Source::List(_) => fail!(at, "a list in braces can only be an initialiser"),
        }
    }

    pub(super) fn expressions(
        &mut self,
        sources: &[syntax::Expression],
    ) -> Result<Vec<Expression>> {
        sources.iter().map(|source| self.expression(source)).collect()
    }

    fn pair(
        &mut self,
        [left, right]: &[syntax::Expression; 2],
    ) -> Result<(Expression, Expression)> {
        Ok((self.expression(left)?, self.expression(right)?))
    }

    pub(super) fn read(&self, id: VariableId, at: Location) -> Expression {
        let Variable { ty, storage, is_const, value, .. } = &self.program[id];
        let constant = value.clone().filter(|_| *is_const && *storage != Storage::Uniform);
        node(constant.map_or(Kind::Variable(id), Kind::Constant), ty.clone(), at)
    }

    /// Something that has the value of `value` as often as it is used, once `steps` have run.
    pub(super) fn hold(&mut self, value: Expression, steps: &mut Vec<Expression>) -> Expression {
        if value.constant().is_some() {
            return value;
        }
        let (ty, at) = (value.ty.clone(), value.location);
        let held = self.add_variable(Variable::new("held".into(), ty.clone(), Storage::Local, at));
        steps.push(node(Kind::Assign(self.read(held, at), value), ty, at));
        self.read(held, at)
    }

    /// The object of the method being checked.
    pub(super) fn this(&self, at: Location) -> Result<Expression> {
        match self.function.and_then(|function| self.program[function].this) {
            Some(this) => Ok(self.read(this, at)),
            None => fail!(at, "this needs an object, which only a method that is not static has"),
        }
    }

    fn name(&mut self, path: &Path, at: Location) -> Result<Expression> {
        let name = &path.name.text;
        match self.resolve(path)? {
            Some(Symbol::Variable(id)) => {
                let (value, storage) = (self.read(id, at), self.program[id].storage);
                if let Some(ObjectKind::Unsupported(features)) =
                    value.ty.innermost().object().map(|it| it.kind)
                {
                    return unsupported(at, features);
                }
                let exists = self.function.is_some()
                    || storage != Storage::Local
                    || value.constant().is_some();
                ensure!(exists, at, "`{name}` is local, so it has no value here");
                Ok(value)
            }
            Some(Symbol::Field(field)) => {
                self.this(at).and_then(|this| self.field_of(this, &field, at))
            }
            Some(_) => fail!(at, "`{name}` is not a variable"),
            None if **name == *"this" => self.this(at),
            None if self.is_in_state => Ok(number(1.0, Base::Int, at)),
            None => fail!(at, "`{name}` is not declared"),
        }
    }

    fn field_of(&mut self, object: Expression, field: &Field, at: Location) -> Result<Expression> {
        self.part(object, field.start, field.ty.clone(), at)
    }

    pub(super) fn part(
        &mut self,
        whole: Expression,
        start: usize,
        ty: Type,
        at: Location,
    ) -> Result<Expression> {
        let range = start..start + ty.size();
        ensure!(range.end <= whole.ty.size(), at, "`{}` does not have this member", whole.ty);
        let Some(values) = whole.constant() else {
            return Ok(node(Kind::Part(whole, start), ty, at));
        };
        self.budget.spend(range.len(), at)?;
        Ok(node(Kind::Constant(values[range].into()), ty, at))
    }

    pub(super) fn pick(
        &self,
        whole: Expression,
        picks: Vec<usize>,
        ty: Type,
        at: Location,
    ) -> Expression {
        match whole.constant() {
            Some(values) => {
                node(Kind::Constant(picks.iter().map(|&it| values[it]).collect()), ty, at)
            }
            None => node(Kind::Pick(whole, picks), ty, at),
        }
    }

    fn member(&mut self, object: Expression, name: &Name, at: Location) -> Result<Expression> {
        match &object.ty {
            Type::Struct(structure) => match self.symbol(Some(structure.scope), name).cloned() {
                Some(Symbol::Field(field)) => return self.field_of(object, &field, at),
                Some(Symbol::Variable(id)) => return Ok(self.read(id, at)),
                _ => {}
            },
            _ if *name.text == *"Length" => {
                if let Some(length) = self.length(object.clone(), at)? {
                    return Ok(length);
                }
            }
            Type::Numeric(numeric) => {
                if let Some(picks) = swizzle(&name.text, numeric.shape) {
                    let ty = numeric.base.vector(picks.len() as u8);
                    return Ok(self.pick(object, picks, ty, at));
                }
            }
            _ => {}
        }
        fail!(name.location, "`{}` has no member `{}`", object.ty, name.text)
    }

    fn length(&mut self, whole: Expression, at: Location) -> Result<Option<Expression>> {
        let count = match (&whole.ty, whole.ty.numeric().map(|it| it.shape)) {
            (Type::Object(_), _) => return self.extent(whole, at),
            (Type::Array(_, length), _) => *length,
            (_, Some(Shape::Vector(count) | Shape::Matrix(count, _))) => count.into(),
            _ => return Ok(None),
        };
        Ok(Some(number(count.into(), Base::Uint, at)))
    }

    fn index(
        &mut self,
        [whole, index]: &[syntax::Expression; 2],
        at: Location,
    ) -> Result<Expression> {
        // `texture.mips[level][position]` is one operation.
        if let Source::Index(inner) = &whole.kind
            && let [syntax::Expression { kind: Source::Member(object, name), .. }, level] = &**inner
            && matches!(&*name.text, "mips" | "sample")
        {
            let (object, level) = (self.expression(object)?, self.expression(level)?);
            let index = self.expression(index)?;
            if object.ty.object().is_some() {
                return self.texel(object, Some((name, level)), index, at);
            }
            let member = self.member(object, name, at)?;
            return self
                .subscript(member, level, at)
                .and_then(|whole| self.subscript(whole, index, at));
        }
        let (whole, index) = (self.expression(whole)?, self.expression(index)?);
        self.subscript(whole, index, at)
    }

    fn subscript(
        &mut self,
        whole: Expression,
        index: Expression,
        at: Location,
    ) -> Result<Expression> {
        let (element, length) = match (&whole.ty, whole.ty.numeric().map(|it| (it.base, it.shape)))
        {
            (Type::Object(_), _) => return self.texel(whole, None, index, at),
            (Type::Array(element, length), _) => (Type::clone(element), *length),
            (_, Some((base, Shape::Vector(width)))) => (base.single(), width.into()),
            (_, Some((base, Shape::Matrix(rows, columns)))) => {
                (base.of(Shape::Vector(columns)), rows.into())
            }
            (ty, _) => fail!(at, "`{ty}` cannot be indexed"),
        };
        ensure!(
            index.ty.numeric().is_some_and(|it| it.shape == Shape::Scalar),
            index.location,
            "expected an index such as a `uint`, found `{}`",
            index.ty
        );
        let index = self.coerce(index, &Base::Uint.single())?;
        match index.constant() {
            Some(value) if value[0] < length.into() => {
                self.part(whole, value[0] as usize * element.size(), element, at)
            }
            _ => Ok(node(Kind::Index(whole, index), element, at)),
        }
    }

    /// What stands in square brackets, which must have exactly `width` components.
    pub(super) fn position(&mut self, index: Expression, width: u8) -> Result<Expression> {
        let ty = Base::Uint.vector(width);
        let fits = index
            .ty
            .numeric()
            .is_some_and(|it| it.shape.size() == width && !matches!(it.shape, Shape::Matrix(..)));
        ensure!(fits, index.location, "expected an index such as a `{ty}`, found `{}`", index.ty);
        self.coerce(index, &ty)
    }
}

/// The components that `.zyx`, `._m00_m11` or `._11_22` picks.
fn swizzle(text: &str, shape: Shape) -> Option<Vec<usize>> {
    let (rows, columns) = shape.extent();
    let picks: Vec<usize> = if let Shape::Matrix(..) = shape {
        let (prefix, first) = if text.starts_with("_m") { ("_m", b'0') } else { ("_", b'1') };
        let element = |name: &str| {
            let &[row, column] = name.as_bytes() else { return None };
            let (row, column) = (row.checked_sub(first)?, column.checked_sub(first)?);
            (row < rows && column < columns).then(|| (row * columns + column).into())
        };
        text.strip_prefix(prefix)?.split(prefix).map(element).collect::<Option<_>>()?
    } else {
        let letters = |set: &str| text.chars().map(|it| set[..columns.into()].find(it)).collect();
        ["xyzw", "rgba"].into_iter().find_map(letters)?
    };
    (picks.len() <= 4).then_some(picks)
}
