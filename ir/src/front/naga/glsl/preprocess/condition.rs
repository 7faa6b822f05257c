//! Evaluates the expression of an `#if`, in signed integers.

use super::lex::Lexeme;
use super::{Preprocessor, Result, fail};
use crate::Location;

const MOST_NESTING: u32 = 256;

/// Its text, how tightly it binds, and what it computes.
type Operator = (&'static str, u8, fn(i32, i32) -> i32);

/// From the loosest binding to the tightest. Division by zero gives zero.
const OPERATORS: [Operator; 18] = [
    ("||", 1, |a, b| (a != 0 || b != 0).into()),
    ("&&", 2, |a, b| (a != 0 && b != 0).into()),
    ("|", 3, |a, b| a | b),
    ("^", 4, |a, b| a ^ b),
    ("&", 5, |a, b| a & b),
    ("==", 6, |a, b| (a == b).into()),
    ("!=", 6, |a, b| (a != b).into()),
    ("<", 7, |a, b| (a < b).into()),
    (">", 7, |a, b| (a > b).into()),
    ("<=", 7, |a, b| (a <= b).into()),
    (">=", 7, |a, b| (a >= b).into()),
    ("<<", 8, |a, b| a.wrapping_shl(b as u32)),
    (">>", 8, |a, b| a.wrapping_shr(b as u32)),
    ("+", 9, i32::wrapping_add),
    ("-", 9, i32::wrapping_sub),
    ("*", 10, i32::wrapping_mul),
    ("/", 10, |a, b| a.checked_div(b).unwrap_or(0)),
    ("%", 10, |a, b| a.checked_rem(b).unwrap_or(0)),
];

const UNARY: u8 = 11;

impl Preprocessor<'_> {
    pub fn condition(&mut self, mut operands: &[Lexeme], at: Location) -> Result<bool> {
        let mut decided = Vec::new();
        while let [first, rest @ ..] = operands {
            let (name, rest) = match rest {
                _ if !first.is("defined") => (None, rest),
                [open, name, close, rest @ ..] if open.is("(") && close.is(")") => {
                    (Some(name), rest)
                }
                [name, rest @ ..] => (Some(name), rest),
                [] => return fail(first.at(), "expected the name of a macro"),
            };
            let answer =
                name.map(|name| if self.macros.contains_key(name.text()) { "1" } else { "0" });
            decided.push(
                answer.map_or_else(|| first.clone(), |answer| Lexeme::new(answer, first.at())),
            );
            operands = rest;
        }
        let expanded = self.expand(decided, 0)?;
        let mut rest = &expanded[..];
        match expression(&mut rest, 0, 0) {
            Some(value) if rest.is_empty() => Ok(value != 0),
            _ => fail(
                rest.first().map_or(at, |lexeme| lexeme.at()),
                "the condition is not an integer expression",
            ),
        }
    }
}

/// Reads an operand, and then the operators that bind at least as tightly as `binding`.
fn expression(rest: &mut &[Lexeme], binding: u8, nesting: u32) -> Option<i32> {
    let first = rest.split_off_first().filter(|_| nesting < MOST_NESTING)?;
    let mut value = match first.text() {
        "(" => expression(rest, 0, nesting + 1)
            .filter(|_| rest.split_off_first().is_some_and(|next| next.is(")")))?,
        "+" => expression(rest, UNARY, nesting + 1)?,
        "-" => expression(rest, UNARY, nesting + 1)?.wrapping_neg(),
        "~" => !expression(rest, UNARY, nesting + 1)?,
        "!" => (expression(rest, UNARY, nesting + 1)? == 0).into(),
        word if word.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_') => 0,
        number => integer(number)?,
    };
    while let Some(next) = rest.first()
        && let Some((_, own, apply)) =
            OPERATORS.iter().find(|(text, own, _)| next.is(text) && *own >= binding)
    {
        rest.split_off_first();
        value = apply(value, expression(rest, own + 1, nesting + 1)?);
    }
    Some(value)
}

fn integer(text: &str) -> Option<i32> {
    let text = text.trim_end_matches(['u', 'U']).to_ascii_lowercase();
    let decimal_or_octal = (text.as_str(), if text.starts_with('0') { 8 } else { 10 });
    let (digits, radix) = text.strip_prefix("0x").map_or(decimal_or_octal, |digits| (digits, 16));
    u32::from_str_radix(digits, radix).ok().map(|number| number as i32)
}
