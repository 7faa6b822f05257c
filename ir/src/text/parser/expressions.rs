//! Operators, swizzles and names. Operands are defined from left to right.

use super::literals::{Constant, filled};
use super::scopes::Item;
use super::*;

/// What an expression gives.
#[derive(Clone, Copy)]
pub enum Term<'a> {
    Value(Value),
    /// An integer with no suffix, which becomes a literal once its type is known.
    Whole(i64, Token<'a>),
}

impl<'a> Parser<'a> {
    pub(super) fn expression(&mut self) -> Result<Term<'a>> {
        self.infix(0)
    }

    /// An expression whose type is `ty` if it has none of its own.
    pub(super) fn value(&mut self, ty: Type) -> Result<Value> {
        let term = self.expression()?;
        self.settle(term, ty)
    }

    pub(super) fn settle(&mut self, term: Term<'a>, ty: Type) -> Result<Value> {
        match term {
            Term::Value(value) => Ok(value),
            Term::Whole(whole, token) => {
                let bits = Constant::Whole(whole).bits(ty.scalar);
                let bits = bits.ok_or_else(|| self.error(token, "expected a bool"))?;
                self.define(token, Expression::Literal(ty, filled(ty, &[bits])))
            }
        }
    }

    /// Settles a term that nothing gives a type to.
    pub(super) fn settle_alone(&mut self, term: Term<'a>) -> Result<Value> {
        let is_large = matches!(term, Term::Whole(whole, _) if whole > i32::MAX.into());
        self.settle(term, if is_large { Type::U32 } else { Type::I32 })
    }

    /// The scalar type of the first term that has one.
    pub(super) fn scalar_among(&self, terms: &[Term<'a>]) -> Option<Scalar> {
        terms.iter().find_map(|term| match *term {
            Term::Value(value) => Some(self.builder.type_of(value).scalar),
            Term::Whole(..) => None,
        })
    }

    pub(super) fn settle_all(&mut self, terms: &[Term<'a>], scalar: Scalar) -> Result<Operands> {
        terms.iter().map(|&term| self.settle(term, scalar.vector(1))).collect()
    }

    pub(super) fn apply(&mut self, token: Token<'a>, op: Op, terms: &[Term<'a>]) -> Result<Value> {
        let alike = terms.get(usize::from(op == Op::Select)..).unwrap_or_default();
        let takes = |scalar: &Scalar| op.result_type(&vec![scalar.vector(1); op.arity()]).is_some();
        let scalar = self
            .scalar_among(alike)
            .or_else(|| [Scalar::I32, Scalar::U32, Scalar::F32].into_iter().find(takes));
        let operands = self.settle_all(terms, scalar.unwrap_or(Scalar::I32))?;
        self.define(token, Expression::Apply(op, operands))
    }

    /// Operators that bind more tightly than `floor`.
    fn infix(&mut self, floor: u8) -> Result<Term<'a>> {
        self.nested(|this| {
            let mut left = this.prefixed()?;
            while let Some((op, power)) = words::meaning(words::INFIX, this.token.text)
                && power > floor
            {
                let operator = this.advance();
                let right = this.infix(power)?;
                left = Term::Value(this.apply(operator, op, &[left, right])?);
            }
            Ok(left)
        })
    }

    fn prefixed(&mut self) -> Result<Term<'a>> {
        if let Some(op) = words::meaning(words::PREFIX, self.token.text)
            && !self.at_constant()
        {
            let operator = self.advance();
            let operand = self.infix(u8::MAX)?;
            return self.apply(operator, op, &[operand]).map(Term::Value);
        }
        let mut term = self.primary()?;
        while self.eat(".") {
            let token = self.token;
            let (components, value) = (self.components()?, self.settle_alone(term)?);
            term = Term::Value(self.define(token, Expression::Swizzle(value, components))?);
        }
        Ok(term)
    }

    fn primary(&mut self) -> Result<Term<'a>> {
        let token = self.token;
        let value = if self.at_constant() {
            match self.constant()? {
                Constant::Whole(whole) => return Ok(Term::Whole(whole, token)),
                Constant::Typed(scalar, bits) => {
                    self.define(token, Expression::Literal(scalar.vector(1), [bits, 0, 0, 0]))?
                }
            }
        } else if self.eat("(") {
            let term = self.expression()?;
            return self.expect(")").map(|()| term);
        } else if token.kind != Kind::Name || words::is_keyword(token.text) {
            return Err(self.expected("an expression"));
        } else if self.peek() == "(" {
            self.call_for_value()?
        } else {
            self.named()?
        };
        Ok(Term::Value(value))
    }

    fn named(&mut self) -> Result<Value> {
        let name = self.advance();
        let expression = match self.scopes.get(name.text) {
            Some(Item::Value(value)) => return Ok(value),
            Some(Item::Buffer(buffer)) => {
                let (address, ty) = self.buffer_place(name, buffer)?;
                return self.read_member(name, address, ty);
            }
            Some(Item::Variable(variable)) => Expression::Variable(variable, self.index()?),
            Some(Item::Input(input)) => Expression::Input(input, self.index()?),
            Some(Item::Texture(_) | Item::Sampler(_)) => {
                return Err(self.error(name, format!("`{}` is not a value", name.text)));
            }
            None => return self.bare_member(name)?.ok_or_else(|| self.undeclared(name)),
        };
        self.define(name, expression)
    }

    pub(super) fn undeclared(&self, name: Token<'a>) -> Error {
        if self.outputs.contains_key(name.text) {
            return self.error(name, format!("`{}` is an output, which cannot be read", name.text));
        }
        self.unknown(name, format!("`{}` is not declared", name.text))
    }

    /// The `[index]` that may come next.
    pub(super) fn index(&mut self) -> Result<Option<Value>> {
        self.after("[", |this| {
            let index = this.value(Type::I32)?;
            this.expect("]").map(|()| index)
        })
    }
}
