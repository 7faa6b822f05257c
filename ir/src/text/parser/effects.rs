//! Writes and atomics. Their words are not reserved: a module's own function of that name wins.

use super::expressions::Term;
use super::scopes::Item;
use super::*;
use crate::text::words::Effect;

/// What an effect changes, and the operands that follow it.
struct Arguments<'a> {
    target: AtomicTarget,
    /// The type of an operand that has none of its own.
    ty: Type,
    terms: Vec<Term<'a>>,
}

impl<'a> Parser<'a> {
    /// After the effect's name: its arguments. Gives an atomic's result.
    pub(super) fn effect(&mut self, name: Token<'a>, effect: Effect) -> Result<Option<Value>> {
        self.expect("(")?;
        let count = if effect == Effect::CompareExchange { 2 } else { 1 };
        let Arguments { target, ty, terms } = self.effect_arguments(count)?;
        if terms.len() != count {
            let message = format!("`{}` has the wrong number of arguments", name.text);
            return Err(self.error(name, message));
        }
        let is_atomic = !matches!(effect, Effect::Write | Effect::Store);
        let ty = match ty.scalar {
            Scalar::I32 if is_atomic => Type::I32,
            _ if is_atomic => Type::U32,
            _ => ty,
        };
        let values: Vec<Value> =
            terms.into_iter().map(|term| self.settle(term, ty)).collect::<Result<_>>()?;
        let value = values[count - 1];
        let op = match (effect, target) {
            (Effect::Atomic(op), _) => op,
            (Effect::CompareExchange, _) => AtomicOp::CompareExchange(values[0]),
            (Effect::Write, AtomicTarget::Word(address)) => {
                return self.push(name, Action::Write(address, value)).map(|()| None);
            }
            (Effect::Store, AtomicTarget::Texel(texture, coordinate)) => {
                let action = Action::WriteTexel { texture, coordinate, value };
                return self.push(name, action).map(|()| None);
            }
            (Effect::Write, _) => return Err(self.error(name, "`write` takes a buffer")),
            (Effect::Store, _) => return Err(self.error(name, "`store` takes a texture")),
        };
        self.locate(name)?;
        Ok(Some(self.builder.atomic(op, target, value)))
    }

    /// A place, then `count` operands, then the closing bracket.
    fn effect_arguments(&mut self, count: usize) -> Result<Arguments<'a>> {
        let name = self.token;
        let (target, ty) = match self.scopes.get(name.text) {
            _ if name.text == "counter" && self.peek() == "(" => {
                self.advance();
                self.advance();
                let buffer = self.buffer()?;
                self.expect(")")?;
                (AtomicTarget::Counter(buffer), Type::U32)
            }
            Some(Item::Texture(texture)) => {
                self.advance();
                let coordinate = self.argument(Type::I32)?;
                let scalar = self.builder.module()[texture].scalar;
                (AtomicTarget::Texel(texture, coordinate), scalar.vector(4))
            }
            Some(Item::Buffer(_)) if self.peek() == "," => return self.word_arguments(count),
            Some(Item::Buffer(buffer)) => {
                self.advance();
                let (address, ty) = self.buffer_place(name, buffer)?;
                (AtomicTarget::Word(address), ty)
            }
            _ => return Err(self.expected("a buffer, a texture or a counter")),
        };
        Ok(Arguments { target, ty, terms: self.further_terms()? })
    }

    /// `buffer, offset`, perhaps `, index, stride`, and then `count` operands.
    fn word_arguments(&mut self, count: usize) -> Result<Arguments<'a>> {
        let name = self.token;
        let buffer = self.buffer()?;
        self.expect(",")?;
        let offset = self.whole()?;
        let mut terms = self.further_terms()?;
        let mut index = None;
        if terms.len() == count + 2 {
            let value = self.settle(terms.remove(0), Type::U32)?;
            let stride = match terms.remove(0) {
                Term::Whole(stride, _) => u32::try_from(stride).ok(),
                Term::Value(_) => None,
            };
            let stride = stride.ok_or_else(|| self.error(name, "a stride is a whole number"))?;
            index = Some((value, stride));
        }
        let target = AtomicTarget::Word(Address { buffer, offset, index });
        Ok(Arguments { target, ty: Type::U32, terms })
    }

    fn further_terms(&mut self) -> Result<Vec<Term<'a>>> {
        self.expect(",")?;
        self.list(")", Self::expression)
    }

    /// An assignment to a member of the buffer whose name comes next.
    pub(super) fn member_assignment(&mut self, buffer: BufferId) -> Result<Action> {
        let name = self.advance();
        let (address, ty) = self.buffer_place(name, buffer)?;
        let mut value = self.assigned(name, ty, |this| this.read_member(name, address, ty))?;
        self.check_type(name, value, ty)?;
        if ty.scalar == Scalar::Bool {
            value = self.define(name, Expression::Convert(Scalar::U32, value))?;
        }
        Ok(Action::Write(address, value))
    }
}
