//! Evaluates the expression of an `#if`. fxc computes in unsigned 32-bit numbers, and has no `%`,
//! `~` or shifts.

use crate::Location;
use crate::front::hlsl::fault::{Result, ensure, fail};
use crate::front::hlsl::lex::{Token, TokenKind};

const DEPTH: u32 = 256;

type Operation = fn(u32, u32) -> Option<u32>;

/// Each binary operator, with its precedence.
const OPERATORS: [(&str, u8, Operation); 15] = [
    ("||", 1, |a, b| Some(u32::from(a != 0 || b != 0))),
    ("&&", 2, |a, b| Some(u32::from(a != 0 && b != 0))),
    ("|", 3, |a, b| Some(a | b)),
    ("^", 4, |a, b| Some(a ^ b)),
    ("&", 5, |a, b| Some(a & b)),
    ("==", 6, |a, b| Some(u32::from(a == b))),
    ("!=", 6, |a, b| Some(u32::from(a != b))),
    ("<", 7, |a, b| Some(u32::from(a < b))),
    (">", 7, |a, b| Some(u32::from(a > b))),
    ("<=", 7, |a, b| Some(u32::from(a <= b))),
    (">=", 7, |a, b| Some(u32::from(a >= b))),
    ("+", 8, |a, b| Some(a.wrapping_add(b))),
    ("-", 8, |a, b| Some(a.wrapping_sub(b))),
    ("*", 9, |a, b| Some(a.wrapping_mul(b))),
    ("/", 9, u32::checked_div),
];

/// Whether the expanded `tokens` of the directive at `location` are true.
pub fn evaluate(tokens: &[Token], location: Location) -> Result<bool> {
    let mut reader = Reader { tokens, location };
    let value = reader.conditional(0)?;
    if let [extra, ..] = reader.tokens {
        fail!(extra.location, "expected the end of the condition, found {}", extra.describe());
    }
    Ok(value != 0)
}

struct Reader<'a> {
    tokens: &'a [Token],
    location: Location,
}

impl Reader<'_> {
    fn accept(&mut self, symbol: &str) -> bool {
        let is_next = self.tokens.first().is_some_and(|token| token.is(symbol));
        self.tokens = &self.tokens[usize::from(is_next)..];
        is_next
    }

    fn conditional(&mut self, depth: u32) -> Result<u32> {
        let condition = self.binary(0, depth)?;
        if !self.accept("?") {
            return Ok(condition);
        }
        let accept = self.conditional(depth + 1)?;
        ensure!(self.accept(":"), self.location, "expected `:` in this condition");
        let reject = self.conditional(depth + 1)?;
        Ok(if condition != 0 { accept } else { reject })
    }

    /// Reads the operators of a precedence above `floor`.
    fn binary(&mut self, floor: u8, depth: u32) -> Result<u32> {
        let mut left = self.operand(depth)?;
        while let Some((_, precedence, operation)) = OPERATORS
            .iter()
            .find(|(symbol, precedence, _)| *precedence > floor && self.accept(symbol))
        {
            let right = self.binary(*precedence, depth + 1)?;
            let Some(result) = operation(left, right) else {
                fail!(self.location, "this condition divides by zero");
            };
            left = result;
        }
        Ok(left)
    }

    fn operand(&mut self, depth: u32) -> Result<u32> {
        ensure!(
            depth < DEPTH,
            self.location,
            "this condition nests deeper than the limit of {DEPTH}"
        );
        let Some(token) = self.tokens.split_off_first() else {
            fail!(self.location, "expected an operand at the end of this condition");
        };
        Ok(match (token.kind, &*token.text) {
            (TokenKind::Word, _) => 0,
            (TokenKind::Number | TokenKind::Character, _) if !token.number()?.1.is_float() => {
                token.number()?.0 as i64 as u32
            }
            (_, "+") => self.operand(depth + 1)?,
            (_, "-") => self.operand(depth + 1)?.wrapping_neg(),
            (_, "!") => u32::from(self.operand(depth + 1)? == 0),
            (_, "(") => {
                let value = self.conditional(depth + 1)?;
                ensure!(self.accept(")"), token.location, "expected a `)` to match this `(`");
                value
            }
            _ => fail!(token.location, "expected an integer, found {}", token.describe()),
        })
    }
}
