//! Reads expressions, evaluates those that are constant, and chooses which of them to replace.

use naga::{BinaryOperator, Expression, Literal, UnaryOperator};

use super::builtins::{self, Evaluation};
use super::construction::predeclared;
use super::value::{Numbers, Shape, Type, Value};
use super::{Folder, Meaning, evaluator, lexer};

/// An infix operator, and how tightly it binds.
fn infix(symbol: &str) -> Option<(BinaryOperator, u8)> {
    use BinaryOperator::*;
    Some(match symbol {
        "*" => (Multiply, 7),
        "/" => (Divide, 7),
        "%" => (Modulo, 7),
        "+" => (Add, 6),
        "-" => (Subtract, 6),
        "<<" => (ShiftLeft, 5),
        ">>" => (ShiftRight, 5),
        "<" => (Less, 4),
        "<=" => (LessEqual, 4),
        ">" => (Greater, 4),
        ">=" => (GreaterEqual, 4),
        "==" => (Equal, 4),
        "!=" => (NotEqual, 4),
        "&" => (And, 3),
        "^" => (ExclusiveOr, 3),
        "|" => (InclusiveOr, 3),
        "&&" => (LogicalAnd, 2),
        "||" => (LogicalOr, 1),
        _ => return None,
    })
}

fn binary(op: BinaryOperator, left: Meaning, right: Meaning) -> Option<Numbers> {
    let left = left.value()?.numbers()?;
    match (op, &left.parts[..]) {
        // The right side is not evaluated, so it may hold what would be an error.
        (BinaryOperator::LogicalAnd, [Literal::Bool(false)])
        | (BinaryOperator::LogicalOr, [Literal::Bool(true)]) => Some(left),
        _ => evaluator::binary(op, left, right.value()?.numbers()?),
    }
}

impl<'t> Folder<'t> {
    /// Items between commas, and `close`. It is `None` if something else follows them.
    pub(super) fn list<T>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> T,
    ) -> Option<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self));
            if !self.eat(",") {
                return self.eat(close).then_some(items);
            }
        }
        Some(items)
    }

    pub(super) fn expression(&mut self) -> Meaning<'t> {
        self.operators(0, false)
    }

    pub(super) fn type_name(&mut self) -> Option<Type<'t>> {
        self.primary().ty()
    }

    /// The size of a workgroup along one axis.
    pub(super) fn size(&mut self) -> Meaning<'t> {
        self.settle_overrides(Self::expression)
    }

    /// Reads a size. naga would leave one that depends on overrides unevaluated.
    fn settle_overrides(&mut self, read: impl FnOnce(&mut Self) -> Meaning<'t>) -> Meaning<'t> {
        let start = self.next_byte();
        let overrides_before = self.overrides_read;
        let size = read(self);
        // One that is not positive is an error only for the entry points that use it.
        if let Meaning::Value(value @ Value::Numbers(numbers)) = &size
            && self.overrides_read > overrides_before
            && value.index().is_some_and(|it| it > 0)
        {
            self.replace_with(start, numbers);
        }
        size
    }

    /// The arguments between `<` and `>`, if those come next.
    pub(super) fn template(&mut self) -> Vec<Meaning<'t>> {
        let mut arguments = Vec::new();
        if !self.eat("<") {
            return arguments;
        }
        while !self.peek(0).starts_with('>') {
            let argument = |this: &mut Self| this.settle_overrides(|it| it.operators(0, true));
            arguments.push(self.as_constant(argument));
            if !self.eat(",") {
                break;
            }
        }
        // The bracket may have been taken for the start of `>>` or `>=`.
        match self.peek(0).strip_prefix('>') {
            Some("") => _ = self.advance(),
            Some(rest) => {
                self.last_byte = self.next_byte() + 1;
                self.tokens[self.at] = lexer::Token { text: rest, start: self.last_byte };
            }
            None => arguments.push(Meaning::Unknown),
        }
        arguments
    }

    /// Operators that bind more tightly than `floor`.
    fn operators(&mut self, floor: u8, is_in_template: bool) -> Meaning<'t> {
        let mut left = self.prefixed();
        while let Some((op, power)) = infix(self.peek(0))
            && power > floor
            && !(is_in_template && self.peek(0).starts_with('>'))
        {
            self.advance();
            let right = self.operators(power, is_in_template);
            left = binary(op, left, right).map(Value::Numbers).into();
        }
        left
    }

    fn prefixed(&mut self) -> Meaning<'t> {
        let op = match self.peek(0) {
            "-" => Some(UnaryOperator::Negate),
            "!" => Some(UnaryOperator::LogicalNot),
            "~" => Some(UnaryOperator::BitwiseNot),
            "*" | "&" => None,
            _ => return self.postfixed(),
        };
        self.advance();
        let operand = self.prefixed().value().and_then(Value::numbers);
        let result = op.zip(operand).and_then(|(op, operand)| {
            evaluator::evaluate(&[operand], |it| Expression::Unary { op, expr: it[0] })
        });
        result.map(Value::Numbers).into()
    }

    fn postfixed(&mut self) -> Meaning<'t> {
        let start = self.next_byte();
        let mut meaning = self.primary();
        if let Meaning::Value(Value::Pair(pair)) = &meaning {
            self.replace(start, pair.call.clone());
        }
        loop {
            let whole = match self.peek(0) {
                "." | "[" => meaning.value(),
                _ => return meaning,
            };
            let part = if self.advance() == "." {
                let name = self.advance();
                whole.as_ref().and_then(|whole| whole.member(name))
            } else {
                let index = self.expression().value();
                let is_closed = self.eat("]");
                let index = index.filter(|_| is_closed);
                whole.as_ref().zip(index).and_then(|(whole, index)| whole.element(index.index()?))
            };
            if let (Some(Value::Pair(_)), Some(Value::Numbers(member))) = (&whole, &part) {
                self.replace_with(start, member);
            }
            meaning = part.into();
        }
    }

    fn primary(&mut self) -> Meaning<'t> {
        let literal = match self.peek(0) {
            "(" => {
                self.advance();
                let inner = self.expression();
                return if self.eat(")") { inner } else { Meaning::Unknown };
            }
            "true" => Some(Literal::Bool(true)),
            "false" => Some(Literal::Bool(false)),
            text if lexer::is_number(text) => lexer::number(text),
            text if text.starts_with(lexer::is_in_name) => return self.named(),
            _ => return Meaning::Unknown,
        };
        self.advance();
        literal.map(|it| Value::Numbers(it.into())).into()
    }

    /// A name, with its template arguments and its arguments if it has any.
    fn named(&mut self) -> Meaning<'t> {
        let start = self.next_byte();
        let overrides_before = self.overrides_read;
        let name = self.advance();
        let declared = self.names.get(name).cloned();
        let is_predeclared = declared.is_none();
        let template = if is_predeclared { self.template() } else { Vec::new() };
        let meaning = match declared {
            Some(Meaning::Override(value)) => {
                self.overrides_read += 1;
                Meaning::Value(value)
            }
            Some(meaning) => meaning,
            None => predeclared(name, &template).map_or(Meaning::Unknown, Meaning::Type),
        };
        if !self.eat("(") {
            return meaning;
        }
        let arguments = self.list(")", |this| this.expression().value());
        let Some(arguments) = arguments.and_then(|it| it.into_iter().collect()) else {
            return Meaning::Unknown;
        };
        let result = match meaning {
            Meaning::Type(ty) => self.constructor_call(&ty, arguments),
            _ if is_predeclared => builtins::call(name, &template, arguments),
            _ => None,
        };
        let Some((value, evaluation)) = result else { return Meaning::Unknown };
        let is_constant = self.overrides_read == overrides_before;
        match (&value, evaluation) {
            // naga leaves this to run with the shader, which gives the right value.
            (_, Evaluation::Missing) if !self.must_be_constant => return Meaning::Unknown,
            (Value::Pair(_), _) if !is_constant => return Meaning::Unknown,
            (Value::Numbers(numbers), Evaluation::Missing | Evaluation::Faulty) if is_constant => {
                self.replace_with(start, numbers);
            }
            _ => {}
        }
        Meaning::Value(value)
    }

    fn constructor_call(
        &mut self,
        ty: &Type<'t>,
        arguments: Vec<Value<'t>>,
    ) -> Option<(Value<'t>, Evaluation)> {
        let is_scalar =
            |it: &Value| matches!(it, Value::Numbers(Numbers { shape: Shape::Scalar, .. }));
        // naga keeps a zero value as one thing, which some of its functions do not look into.
        let is_flat = !arguments.is_empty() && arguments.iter().all(is_scalar);
        let evaluation = if is_flat { Evaluation::Sound } else { Evaluation::Faulty };
        Some((self.construct(ty, arguments)?, evaluation))
    }
}
