//! Splits text into tokens.

use std::rc::Rc;

use super::fault::{Budget, Result, fail};
use super::fold;
use super::types::{Base, Order};
use crate::{Location, Scalar};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TokenKind {
    Word,
    Number,
    Character,
    Text,
    /// An operator, or any character that starts no other token.
    Symbol,
    End,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: TokenKind,
    pub text: Rc<str>,
    pub location: Location,
    pub starts_line: bool,
    pub follows_space: bool,
    /// Whether it names the macro that it came out of, and so is never expanded.
    pub is_spent: bool,
    /// The `#pragma pack_matrix` in force.
    pub order: Option<Order>,
}

impl Token {
    pub fn new(kind: TokenKind, text: &str, location: Location) -> Self {
        let (starts_line, follows_space, is_spent) = (false, false, false);
        Self {
            kind,
            text: text.into(),
            location,
            starts_line,
            follows_space,
            is_spent,
            order: None,
        }
    }

    pub fn is(&self, text: &str) -> bool {
        *self.text == *text
    }

    /// How a message refers to it.
    pub fn describe(&self) -> String {
        match self.kind {
            TokenKind::End => "the end".into(),
            _ => format!("`{}`", self.text),
        }
    }

    /// The text between the quotes of a string or a character.
    pub fn unquoted(&self) -> &str {
        &self.text[1..self.text.len() - 1]
    }

    /// The value and type of a number or a character.
    pub fn number(&self) -> Result<(f64, Base)> {
        let value = match self.kind {
            TokenKind::Character => character(self.unquoted()),
            _ => number(&self.text.to_ascii_lowercase()),
        };
        match value {
            Some(value) => Ok(value),
            None => fail!(self.location, "{} is not a valid 32-bit constant", self.describe()),
        }
    }
}

fn character(text: &str) -> Option<(f64, Base)> {
    let code = match text.as_bytes() {
        [byte] => *byte,
        [b'\\', b'x', ..] => u8::from_str_radix(&text[2..], 16).ok()?,
        [b'\\', b'0'..=b'7', ..] => u8::from_str_radix(&text[1..], 8).ok()?,
        [b'\\', letter] => {
            b"abtnvfr".iter().position(|escape| escape == letter).map_or(*letter, |n| 7 + n as u8)
        }
        _ => return None,
    };
    Some((code.into(), Base::Uint))
}

/// How Microsoft's C library ends the numbers that are not finite, and their bits.
const SPECIAL_FLOATS: [(&str, u32); 3] =
    [(".#INF", 0x7f80_0000), (".#IND", 0xffc0_0000), (".#QNAN", 0x7fe0_0000)];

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
    let digits = text.trim_end_matches(['u', 'l']);
    let suffix = &text[digits.len()..];
    let (radix, digits) = match digits.strip_prefix("0x") {
        Some(digits) => (16, digits),
        None => (if digits.len() > 1 && digits.starts_with('0') { 8 } else { 10 }, digits),
    };
    let value = u32::from_str_radix(digits, radix).ok()?;
    Some(if suffix.contains('u') || radix != 10 && suffix.is_empty() {
        (value.into(), Base::Uint)
    } else {
        ((value as i32).into(), Base::LiteralInt)
    })
}

const LONG_SYMBOLS: [&str; 22] = [
    "<<=", ">>=", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "++", "--", "+=", "-=", "*=",
    "/=", "%=", "&=", "|=", "^=", "::", "##",
];

/// The tokens of `text`, which is the file numbered `source`.
pub fn tokenize(text: &str, source: u32, budget: &mut Budget) -> Result<Vec<Token>> {
    let mut tokens = Vec::new();
    let (mut position, mut line, mut line_start) = (0, 1, 0);
    let (mut starts_line, mut follows_space) = (true, false);
    while position < text.len() {
        let rest = &text[position..];
        let column = (position - line_start) as u32 + 1;
        let at = |length: usize| Location { source, line, column, length: length as u32 };
        let Some(blank) = blank_length(rest) else { fail!(at(2), "this comment never ends") };
        if blank == 0 {
            let (kind, length) = measure(rest);
            budget.spend(1, at(length))?;
            let token = Token::new(kind, &rest[..length], at(length));
            tokens.push(Token { starts_line, follows_space, ..token });
            (starts_line, follows_space) = (false, false);
            position += length;
            continue;
        }
        for (offset, _) in rest[..blank].match_indices('\n') {
            (line, line_start) = (line + 1, position + offset + 1);
        }
        (starts_line, follows_space) = (starts_line || rest.starts_with('\n'), true);
        position += blank;
    }
    Ok(tokens)
}

/// The length of one space, comment or line continuation, unless it is an endless comment.
fn blank_length(text: &str) -> Option<usize> {
    Some(match text.as_bytes() {
        [b'/', b'*', ..] => text[2..].find("*/")? + 4,
        [b'/', b'/', ..] => {
            let mut newlines = text.match_indices('\n').map(|(at, _)| at);
            newlines.find(|&at| !text[..at].ends_with('\\')).unwrap_or(text.len())
        }
        [b'\\', b'\n', ..] => 2,
        [b' ' | b'\t' | b'\n' | 0 | 0x0b | 0x0c | 0x1a, ..] => 1,
        _ => 0,
    })
}

/// The kind and length of the token that `text` starts with.
fn measure(text: &str) -> (TokenKind, usize) {
    let bytes = text.as_bytes();
    let found = match bytes {
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
            Some((TokenKind::Number, number_length(bytes)))
        }
        [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => {
            Some((TokenKind::Word, skip(bytes, 0, |&c| c.is_ascii_alphanumeric() || c == b'_')))
        }
        [b'"', ..] => quoted_length(bytes).map(|length| (TokenKind::Text, length)),
        [b'\'', ..] => quoted_length(bytes).map(|length| (TokenKind::Character, length)),
        _ => None,
    };
    found.unwrap_or_else(|| {
        let long = LONG_SYMBOLS.iter().find(|symbol| text.starts_with(**symbol));
        (TokenKind::Symbol, long.map_or(text.ceil_char_boundary(1), |symbol| symbol.len()))
    })
}

fn skip(bytes: &[u8], start: usize, accept: impl Fn(&u8) -> bool) -> usize {
    start + bytes[start..].iter().take_while(|byte| accept(byte)).count()
}

fn quoted_length(bytes: &[u8]) -> Option<usize> {
    // Without a bound, a long line of unmatched quotes would take quadratic time.
    let bytes = &bytes[..bytes.len().min(4096)];
    let mut end = 1;
    loop {
        match *bytes.get(end)? {
            b'\n' => return None,
            b'\\' if bytes.get(end + 1) != Some(&b'\n') => end += 2,
            byte if byte == bytes[0] => return Some(end + 1),
            _ => end += 1,
        }
    }
}

/// Unlike in C, a number ends where it stops being valid: `1.0.xx` is a swizzle.
fn number_length(bytes: &[u8]) -> usize {
    let suffix = |end: usize, letters: &[u8]| {
        end + usize::from(bytes.get(end).is_some_and(|c| letters.contains(&c.to_ascii_lowercase())))
    };
    let integer_suffix = |end| suffix(suffix(end, b"u"), b"l").max(suffix(suffix(end, b"l"), b"u"));
    if let [b'0', b'x' | b'X', digit, ..] = bytes
        && digit.is_ascii_hexdigit()
    {
        return integer_suffix(skip(bytes, 2, u8::is_ascii_hexdigit));
    }
    let whole = skip(bytes, 0, u8::is_ascii_digit);
    if let Some((end, _)) =
        SPECIAL_FLOATS.iter().find(|row| bytes[whole..].starts_with(row.0.as_bytes()))
    {
        return suffix(whole + end.len(), b"f");
    }
    let mut end = whole;
    if bytes.get(end) == Some(&b'.') {
        end = skip(bytes, end + 1, u8::is_ascii_digit);
    }
    if let [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] =
        bytes[end..]
    {
        end = skip(bytes, end + 2, u8::is_ascii_digit);
    }
    if end == whole { integer_suffix(end) } else { suffix(end, b"fhl") }
}
