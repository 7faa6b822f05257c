//! Evaluates the expression of an `#if`. GLSL computes in signed 32-bit numbers. fxc computes in
//! unsigned ones, and has no `%`, `~` or shifts.

use crate::Location;
use crate::front::c_like::Rules;
use crate::front::c_like::fault::{Result, ensure, fail};
use crate::front::c_like::lex::{Token, TokenKind, character_code, integer_parts};

const DEPTH: u32 = 256;

type Operation = fn(i64, i64) -> Option<i64>;

/// Each binary operator, with its precedence.
const OPERATORS: [(&str, u8, Operation); 18] = [
    ("||", 1, |a, b| Some(i64::from(a != 0 || b != 0))),
    ("&&", 2, |a, b| Some(i64::from(a != 0 && b != 0))),
    ("|", 3, |a, b| Some(a | b)),
    ("^", 4, |a, b| Some(a ^ b)),
    ("&", 5, |a, b| Some(a & b)),
    ("==", 6, |a, b| Some(i64::from(a == b))),
    ("!=", 6, |a, b| Some(i64::from(a != b))),
    ("<", 7, |a, b| Some(i64::from(a < b))),
    (">", 7, |a, b| Some(i64::from(a > b))),
    ("<=", 7, |a, b| Some(i64::from(a <= b))),
    (">=", 7, |a, b| Some(i64::from(a >= b))),
    ("<<", 8, |a, b| Some(a << (b & 31))),
    (">>", 8, |a, b| Some(a >> (b & 31))),
    ("+", 9, |a, b| Some(a + b)),
    ("-", 9, |a, b| Some(a - b)),
    ("*", 10, |a, b| Some(a.wrapping_mul(b))),
    ("/", 10, i64::checked_div),
    ("%", 10, i64::checked_rem),
];

/// Whether the expanded `tokens` of the directive at `location` are true.
pub fn evaluate(tokens: &[Token], rules: Rules, location: Location) -> Result<bool> {
    let mut reader = Reader { tokens, rules, location };
    let value = reader.conditional(0)?;
    if let [extra, ..] = reader.tokens {
        fail!(extra.location, "expected the end of the condition, found {}", extra.describe());
    }
    Ok(value != 0)
}

struct Reader<'a> {
    tokens: &'a [Token],
    rules: Rules,
    location: Location,
}

impl Reader<'_> {
    fn accept(&mut self, symbol: &str) -> bool {
        let exists = self.rules == Rules::Glsl || !matches!(symbol, "%" | "<<" | ">>");
        let is_next = exists && self.tokens.first().is_some_and(|token| token.is(symbol));
        self.tokens = &self.tokens[usize::from(is_next)..];
        is_next
    }

    /// The 32-bit number that a result wraps to.
    fn wrapped(&self, value: i64) -> i64 {
        if self.rules == Rules::Glsl { (value as i32).into() } else { (value as u32).into() }
    }

    fn conditional(&mut self, depth: u32) -> Result<i64> {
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
    fn binary(&mut self, floor: u8, depth: u32) -> Result<i64> {
        let mut left = self.operand(depth)?;
        while let Some((_, precedence, operation)) = OPERATORS
            .iter()
            .find(|(symbol, precedence, _)| *precedence > floor && self.accept(symbol))
        {
            let right = self.binary(*precedence, depth + 1)?;
            // GLSL lets `&&` guard a division, so there it must not fail.
            let fallback = (self.rules == Rules::Glsl).then_some(0);
            let Some(result) = operation(left, right).or(fallback) else {
                fail!(self.location, "this condition divides by zero");
            };
            left = self.wrapped(result);
        }
        Ok(left)
    }

    fn operand(&mut self, depth: u32) -> Result<i64> {
        ensure!(
            depth < DEPTH,
            self.location,
            "this condition nests deeper than the limit of {DEPTH}"
        );
        let Some(token) = self.tokens.split_off_first() else {
            fail!(self.location, "expected an operand at the end of this condition");
        };
        let value = match (token.kind, &*token.text) {
            (TokenKind::Word, _) => 0,
            _ if let Some(number) = integer(token) => number.into(),
            (_, "~") if self.rules == Rules::Glsl => !self.operand(depth + 1)?,
            (_, "+") => self.operand(depth + 1)?,
            (_, "-") => self.operand(depth + 1)?.wrapping_neg(),
            (_, "!") => i64::from(self.operand(depth + 1)? == 0),
            (_, "(") => {
                let value = self.conditional(depth + 1)?;
                ensure!(self.accept(")"), token.location, "expected a `)` to match this `(`");
                value
            }
            _ => fail!(token.location, "expected an integer, found {}", token.describe()),
        };
        Ok(self.wrapped(value))
    }
}

fn integer(token: &Token) -> Option<u32> {
    match token.kind {
        TokenKind::Number => Some(integer_parts(&token.text.to_ascii_lowercase())?.0),
        TokenKind::Character => character_code(token.unquoted()).map(u32::from),
        _ => None,
    }
}
