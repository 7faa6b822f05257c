//! Parses expressions, by precedence climbing.

use super::Parser;
use crate::front::hlsl::fault::Result;
use crate::front::hlsl::lex::TokenKind;
use crate::front::hlsl::syntax::{ExpressionKind as Kind, *};
use crate::front::hlsl::types::Base;
use crate::{Location, Op};

const COMPARISON_PRECEDENCE: u8 = 7;

/// A binary operator, and its precedence.
fn binary_operator(symbol: &str) -> Option<(Operator, u8)> {
    use Operator::*;
    Some(match symbol {
        "||" => (Logical(Op::Or), 1),
        "&&" => (Logical(Op::And), 2),
        "|" => (Bitwise(Op::Or), 3),
        "^" => (Bitwise(Op::Xor), 4),
        "&" => (Bitwise(Op::And), 5),
        "==" => (Comparison(Op::Eq), 6),
        "!=" => (Comparison(Op::Ne), 6),
        "<" => (Comparison(Op::Lt), COMPARISON_PRECEDENCE),
        ">" => (Comparison(Op::Gt), COMPARISON_PRECEDENCE),
        "<=" => (Comparison(Op::Le), COMPARISON_PRECEDENCE),
        ">=" => (Comparison(Op::Ge), COMPARISON_PRECEDENCE),
        "<<" => (Shift(Op::Shl), 8),
        ">>" => (Shift(Op::Shr), 8),
        "+" => (Arithmetic(Op::Add), 9),
        "-" => (Arithmetic(Op::Sub), 9),
        "*" => (Arithmetic(Op::Mul), 10),
        "/" => (Arithmetic(Op::Div), 10),
        "%" => (Arithmetic(Op::Rem), 10),
        _ => return None,
    })
}

fn step_operation(symbol: &str) -> Option<Op> {
    [("++", Op::Add), ("--", Op::Sub)].iter().find(|row| row.0 == symbol).map(|row| row.1)
}

impl Parser<'_> {
    fn node(&self, kind: Kind, start: Location) -> Expression {
        Expression { kind, location: self.since(start) }
    }

    /// An expression or nothing, and then `end`.
    pub(super) fn expression_before(&mut self, end: &str) -> Result<Option<Expression>> {
        let expression = (!self.peek().is(end)).then(|| self.expression()).transpose()?;
        self.expect(end).map(|()| expression)
    }

    pub(super) fn expression(&mut self) -> Result<Expression> {
        self.nested(|parser| {
            let (start, mut left) = (parser.here(), parser.assignment()?);
            while parser.accept(",") {
                parser.deepen()?;
                let operands = Box::new([left, parser.assignment()?]);
                left = parser.node(Kind::Comma(operands), start);
            }
            Ok(left)
        })
    }

    pub(super) fn initializer(&mut self) -> Result<Expression> {
        let start = self.here();
        if !self.accept("{") {
            return self.assignment();
        }
        let mut items = vec![self.nested(Self::initializer)?];
        while self.accept(",") && !self.peek().is("}") {
            items.push(self.nested(Self::initializer)?);
        }
        self.expect("}").map(|()| self.node(Kind::List(items), start))
    }

    /// An expression that a `>` ends.
    pub(super) fn template_argument(&mut self) -> Result<Expression> {
        self.binary(COMPARISON_PRECEDENCE)
    }

    /// An expression without a comma operator.
    pub(super) fn assignment(&mut self) -> Result<Expression> {
        let (start, left) = (self.here(), self.binary(0)?);
        let Some(symbol) =
            self.peek().text.strip_suffix('=').filter(|_| self.peek().kind == TokenKind::Symbol)
        else {
            return self.conditional(left, start);
        };
        self.advance();
        let operator = binary_operator(symbol).map(|(operator, _)| operator);
        let operands = Box::new([left, self.nested(Self::assignment)?]);
        Ok(self.node(Kind::Assign(operator, operands), start))
    }

    /// `condition`, with any `? a : b` after it. In fxc, `b` cannot be an assignment.
    fn conditional(&mut self, condition: Expression, start: Location) -> Result<Expression> {
        if !self.accept("?") {
            return Ok(condition);
        }
        let accept = self.expression()?;
        self.expect(":")?;
        let reject = self.nested(|parser| {
            let (start, first) = (parser.here(), parser.binary(0)?);
            parser.conditional(first, start)
        })?;
        Ok(self.node(Kind::Conditional(Box::new([condition, accept, reject])), start))
    }

    /// Reads the operators of a precedence above `floor`.
    fn binary(&mut self, floor: u8) -> Result<Expression> {
        self.nested(|parser| {
            let (start, mut left) = (parser.here(), parser.unary()?);
            while let Some((operator, precedence)) = binary_operator(&parser.peek().text)
                && precedence > floor
            {
                parser.advance();
                parser.deepen()?;
                let operands = Box::new([left, parser.binary(precedence)?]);
                left = parser.node(Kind::Binary(operator, operands), start);
            }
            Ok(left)
        })
    }

    fn unary(&mut self) -> Result<Expression> {
        let (start, symbol) = (self.here(), &*self.peek().text);
        let operand = |parser: &mut Self| {
            parser.advance();
            parser.nested(Self::unary).map(Box::new)
        };
        let kind = match (symbol, step_operation(symbol)) {
            (_, Some(op)) => Kind::Step { op, is_postfix: false, target: operand(self)? },
            ("+", _) => Kind::Plus(operand(self)?),
            ("-", _) => Kind::Unary(Operator::Arithmetic(Op::Neg), operand(self)?),
            ("~", _) => Kind::Unary(Operator::Bitwise(Op::Not), operand(self)?),
            ("!", _) => Kind::Unary(Operator::Logical(Op::Not), operand(self)?),
            ("(", _) if self.is_cast_next() => {
                self.advance();
                let (ty, sizes) = (Box::new(self.type_name()?), self.sizes()?);
                if !self.peek().is(")") {
                    return self.expected("`)`");
                }
                Kind::Cast { ty, sizes, operand: operand(self)? }
            }
            _ => return self.nested(Self::postfix),
        };
        Ok(self.node(kind, start))
    }

    /// Whether the `(` that is next opens a cast, rather than an expression such as a constructor.
    fn is_cast_next(&self) -> bool {
        let Some(mut after) = self.type_ahead(1) else { return false };
        if self.ahead(after).is("<") {
            let close = (after..after + 64).find(|&distance| self.ahead(distance).is(">"));
            after = close.unwrap_or(after) + 1;
        }
        !self.ahead(after).is("(")
    }

    fn postfix(&mut self) -> Result<Expression> {
        let (start, mut operand) = (self.here(), self.primary()?);
        loop {
            let kind = if self.accept("[") {
                let index = self.expression()?;
                self.expect("]")?;
                Kind::Index(Box::new([operand, index]))
            } else if self.accept(".") {
                self.member(Box::new(operand))?
            } else if let Some(op) = step_operation(&self.peek().text) {
                self.advance();
                Kind::Step { op, is_postfix: true, target: Box::new(operand) }
            } else {
                return Ok(operand);
            };
            self.deepen()?;
            operand = self.node(kind, start);
        }
    }

    /// What follows the dot after `object`.
    fn member(&mut self, object: Box<Expression>) -> Result<Kind> {
        let name = self.word()?;
        let takes_type = matches!(&*name.text, "Load" | "Store")
            && self.type_ahead(1).is_some_and(|after| !self.ahead(after).is("("));
        if takes_type && self.accept("<") {
            let ty = Box::new(self.type_name()?);
            self.expect(">")?;
            Ok(Kind::TypedMethod(object, name, ty, self.arguments()?))
        } else if self.peek().is("(") {
            Ok(Kind::Method(object, name, self.arguments()?))
        } else {
            Ok(Kind::Member(object, name))
        }
    }

    pub(super) fn arguments(&mut self) -> Result<Vec<Expression>> {
        self.expect("(")?;
        let arguments = if self.peek().is(")") { Vec::new() } else { self.list(Self::assignment)? };
        self.expect(")").map(|()| arguments)
    }

    /// DXC's `0.xxx`, whose dot has become a part of the number.
    fn swizzled_integer(&mut self) -> Result<Option<Kind>> {
        let (number, letters) = (self.peek(), self.ahead(1));
        let is_swizzle = number.kind == TokenKind::Number
            && number.text.ends_with('.')
            && letters.kind == TokenKind::Word;
        if !is_swizzle {
            return Ok(None);
        }
        let (value, _) = self.advance().number()?;
        let integer = self.node(Kind::Number(value, Base::LiteralInt), number.location);
        Ok(Some(Kind::Member(Box::new(integer), self.word()?)))
    }

    fn primary(&mut self) -> Result<Expression> {
        let token = self.peek();
        let kind = if let Some(swizzle) = self.swizzled_integer()? {
            swizzle
        } else if matches!(token.kind, TokenKind::Number | TokenKind::Character) {
            let (value, base) = self.advance().number()?;
            Kind::Number(value, base)
        } else if token.kind == TokenKind::Text {
            while self.peek().kind == TokenKind::Text {
                self.advance();
            }
            Kind::Text(token.text.clone())
        } else if self.accept("true") || self.accept("false") {
            Kind::Number(token.is("true").into(), Base::Bool)
        } else if self.accept("(") {
            let inner = self.expression()?;
            return self.expect(")").map(|()| inner);
        } else if let Some(kind) = self.effect_value()? {
            kind
        } else if self.type_ahead(0).is_some() && self.modifier(0).is_none() {
            Kind::Construct(Box::new(self.type_name()?), self.arguments()?)
        } else if self.is_name(token) || token.is("::") {
            let path = self.path()?;
            if self.peek().is("(") { Kind::Call(path, self.arguments()?) } else { Kind::Name(path) }
        } else {
            return self.expected("an expression");
        };
        Ok(self.node(kind, token.location))
    }
}
