//! Expressions and numbers.

use super::{Parser, is_keyword};
use crate::front::c_like::lex::{Token, TokenKind, integer_parts};
use crate::front::glsl::fault::{Result, ensure, fail, unsupported};
use crate::front::glsl::fold::Operator::{self, Compare, Each, ShortCircuit};
use crate::front::glsl::fold::truth;
use crate::front::glsl::program::NodeId;
use crate::front::glsl::types::Type;
use crate::{Op, Scalar};

/// A binary operator's precedence, from the loosest, and its meaning.
fn binary_operator(symbol: &str) -> Option<(u8, Operator)> {
    Some(match symbol {
        "||" => (1, ShortCircuit(Op::Or)),
        "^^" => (2, Each(Op::Ne)),
        "&&" => (3, ShortCircuit(Op::And)),
        "|" => (4, Each(Op::Or)),
        "^" => (5, Each(Op::Xor)),
        "&" => (6, Each(Op::And)),
        "==" => (7, Compare(Op::Eq)),
        "!=" => (7, Compare(Op::Ne)),
        "<" => (8, Each(Op::Lt)),
        ">" => (8, Each(Op::Gt)),
        "<=" => (8, Each(Op::Le)),
        ">=" => (8, Each(Op::Ge)),
        "<<" => (9, Each(Op::Shl)),
        ">>" => (9, Each(Op::Shr)),
        "+" => (10, Each(Op::Add)),
        "-" => (10, Each(Op::Sub)),
        "*" => (11, Each(Op::Mul)),
        "/" => (11, Each(Op::Div)),
        "%" => (11, Each(Op::Rem)),
        _ => return None,
    })
}

fn number(token: &Token) -> Result<(Scalar, u32)> {
    let text = token.text.to_ascii_lowercase();
    let is_float = !text.starts_with("0x") && (text.contains(['.', 'e']) || text.ends_with('f'));
    let value = if is_float {
        match text.strip_suffix('f').unwrap_or(&text) {
            digits if digits.ends_with('l') => return unsupported(token.location, "64-bit floats"),
            digits if digits.ends_with('h') => return unsupported(token.location, "16-bit floats"),
            digits => digits.parse().ok().map(|number: f32| (Scalar::F32, number.to_bits())),
        }
    } else if text.ends_with('l') {
        return unsupported(token.location, "64-bit integers");
    } else {
        let integer = integer_parts(&text).filter(|(_, _, suffix)| suffix.len() <= 1);
        integer.map(|(bits, _, suffix)| {
            (if suffix.is_empty() { Scalar::I32 } else { Scalar::U32 }, bits)
        })
    };
    match value {
        Some(value) => Ok(value),
        None => fail!(token.location, "{} is not a valid 32-bit number", token.describe()),
    }
}

impl Parser<'_, '_> {
    pub(super) fn expression(&mut self) -> Result<NodeId> {
        let mut left = self.assignment()?;
        while self.peek().is(",") {
            let location = self.advance().location;
            let right = self.assignment()?;
            left = self.checker.binary(",", Operator::Comma, [left, right], location)?;
        }
        Ok(left)
    }

    /// An expression with no comma outside brackets.
    pub(super) fn assignment(&mut self) -> Result<NodeId> {
        self.nested(Self::conditional)
    }

    /// What follows `:` is an assignment, so `a ? b : c = d` assigns to `c`.
    fn conditional(&mut self) -> Result<NodeId> {
        let mut operand = self.binary(0)?;
        let location = self.peek().location;
        let mut conditions = Vec::new();
        let mut choices = Vec::new();
        while self.accept("?") {
            conditions.push(self.checker.condition(operand)?);
            choices.push(self.expression()?);
            self.expect(":")?;
            operand = self.binary(0)?;
        }
        let last = self.assigned(operand)?;
        if conditions.is_empty() {
            return Ok(last);
        }
        choices.push(last);
        self.checker.conditional(conditions, choices, location)
    }

    /// `target`, or the assignment to it if one follows. Comparisons have been read by now.
    fn assigned(&mut self, target: NodeId) -> Result<NodeId> {
        let token = self.peek();
        let Some(symbol) = token.text.strip_suffix('=') else { return Ok(target) };
        self.advance();
        let value = self.assignment()?;
        let operator = binary_operator(symbol).map(|(_, operator)| operator);
        self.checker.assign(&token.text, operator, [target, value], token.location)
    }

    /// Reads the operators of a precedence above `floor`.
    fn binary(&mut self, floor: u8) -> Result<NodeId> {
        let mut left = self.unary()?;
        while let Some((precedence, operator)) = binary_operator(&self.peek().text)
            && precedence > floor
        {
            let token = self.advance();
            let right = self.nested(|this| this.binary(precedence))?;
            left = self.checker.binary(&token.text, operator, [left, right], token.location)?;
        }
        Ok(left)
    }

    fn unary(&mut self) -> Result<NodeId> {
        let start = self.position;
        while matches!(&*self.peek().text, "+" | "-" | "!" | "~" | "++" | "--") {
            self.advance();
        }
        let prefixes = &self.tokens[start..self.position];
        let primary = self.primary()?;
        let mut operand = self.postfixes(primary)?;
        for Token { text, location, .. } in prefixes.iter().rev() {
            operand = match &**text {
                "++" | "--" => self.checker.increment(text, operand, false, *location)?,
                _ => self.checker.unary(text, operand, *location)?,
            };
        }
        Ok(operand)
    }

    fn postfixes(&mut self, mut operand: NodeId) -> Result<NodeId> {
        loop {
            let token = self.peek();
            operand = if self.accept("[") {
                let index = self.expression()?;
                self.expect("]")?;
                self.checker.index(operand, index, self.since(token.location))?
            } else if self.accept(".") {
                self.selection(operand)?
            } else if self.accept("++") || self.accept("--") {
                self.checker.increment(&token.text, operand, true, token.location)?
            } else {
                return Ok(operand);
            };
        }
    }

    fn selection(&mut self, base: NodeId) -> Result<NodeId> {
        let name = self.name()?;
        if !self.accept("(") {
            return self.checker.select(base, &name);
        }
        ensure!(&*name.text == "length", name.location, "the only method is `length`");
        self.expect(")")?;
        self.checker.length(base, name.location)
    }

    fn primary(&mut self) -> Result<NodeId> {
        if self.accept("(") {
            let inner = self.expression()?;
            return self.expect(")").map(|()| inner);
        }
        let token = self.peek();
        let (scalar, bits) = match token.kind {
            TokenKind::Number => number(token)?,
            TokenKind::Word if token.is("true") || token.is("false") => {
                (Scalar::Bool, truth(token.is("true")))
            }
            TokenKind::Word => return self.word(),
            _ => return self.expected("an expression"),
        };
        self.advance();
        self.checker.literal(Type::vector(scalar, 1), &[bits], token.location)
    }

    /// A variable, a call or a constructor.
    fn word(&mut self) -> Result<NodeId> {
        let token = self.peek();
        // `texture2D` is a type to Vulkan, where it has no constructor, and a function to OpenGL.
        let is_function =
            token.text.starts_with("texture") && !self.checker.is_declared(&token.text);
        if !is_function && self.checker.type_named(&token.text, token.location)?.is_some() {
            let ty = self.type_specifier()?;
            let arguments = self.arguments()?;
            return self.checker.construct(ty, arguments, self.since(token.location));
        }
        if is_keyword(&token.text) {
            return self.expected("an expression");
        }
        let name = self.name()?;
        if !self.peek().is("(") {
            return self.checker.name(&name);
        }
        self.checker.check_supported(&name)?;
        let arguments = self.arguments()?;
        self.checker.call(&name, arguments, self.since(name.location))
    }

    fn arguments(&mut self) -> Result<Vec<NodeId>> {
        self.open_list()?;
        let mut arguments = Vec::new();
        while !self.accept(")") {
            if !arguments.is_empty() && !self.accept(",") {
                return self.expected("`,` or `)`");
            }
            arguments.push(self.assignment()?);
        }
        Ok(arguments)
    }
}
