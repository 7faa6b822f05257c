//! The values of HLSL's numbers and characters. The tokens themselves are C's.

use super::fault::{Result, fail};
use super::fold;
use super::types::Base;
use crate::Scalar;
use crate::front::c_like::lex::{SPECIAL_FLOATS, character_code, integer_parts};
pub use crate::front::c_like::lex::{Token, TokenKind};

impl Token {
    /// The value and type of a number or a character.
    pub fn number(&self) -> Result<(f64, Base)> {
        let value = match self.kind {
            TokenKind::Character => {
                character_code(self.unquoted()).map(|code| (code.into(), Base::Uint))
            }
            _ => number(&self.text.to_ascii_lowercase()),
        };
        match value {
            Some(value) => Ok(value),
            None => fail!(self.location, "{} is not a valid 32-bit constant", self.describe()),
        }
    }
}

fn number(text: &str) -> Option<(f64, Base)> {
    if text.starts_with("0x") || !text.contains(['.', 'e']) {
        return integer(text);
    }
    if let Some((_, bits)) =
        SPECIAL_FLOATS.iter().find(|row| text.to_ascii_uppercase().contains(row.0))
    {
        return Some((fold::from_bits(Scalar::F32, *bits), Base::LiteralFloat));
    }
    let digits = text.trim_end_matches(['f', 'h', 'l']);
    let base = match &text[digits.len()..] {
        "f" => Base::Float,
        "h" => Base::Half,
        "l" => Base::Double,
        _ => Base::LiteralFloat,
    };
    Some((digits.parse().ok()?, base))
}

/// As in fxc, hexadecimal and octal numbers are unsigned, and large decimal ones wrap.
fn integer(text: &str) -> Option<(f64, Base)> {
    let (value, radix, suffix) = integer_parts(text)?;
    Some(if suffix.contains('u') || radix != 10 && suffix.is_empty() {
        (value.into(), Base::Uint)
    } else {
        ((value as i32).into(), Base::LiteralInt)
    })
}
