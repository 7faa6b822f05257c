//! Splits text into tokens.

use std::rc::Rc;

use super::fault::{Budget, Result, fail};
use super::{Rules, characters};
use crate::Location;

/// Which of a matrix's lines are adjacent in memory and in registers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    RowMajor,
    ColumnMajor,
}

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
    /// HLSL's `#pragma pack_matrix` in force.
    pub order: Option<Order>,
}

impl Token {
    pub fn new(kind: TokenKind, text: &str, location: Location) -> Self {
        Self {
            kind,
            text: text.into(),
            location,
            starts_line: false,
            follows_space: false,
            is_spent: false,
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
            _ => self.odd_character().unwrap_or_else(|| format!("`{}`", self.text)),
        }
    }

    /// The text between the quotes of a string or a character.
    pub fn unquoted(&self) -> &str {
        &self.text[1..self.text.len() - 1]
    }

    /// Refuses a character that belongs only in comments.
    pub fn check_character(&self) -> Result<()> {
        match self.odd_character() {
            Some(character) => fail!(self.location, "the character {character} cannot be in code"),
            None => Ok(()),
        }
    }

    fn odd_character(&self) -> Option<String> {
        let first = self.text.chars().next().filter(|_| self.kind == TokenKind::Symbol)?;
        characters::describe(first)
    }
}

/// The value of what stands between single quotes.
pub fn character_code(text: &str) -> Option<u8> {
    let code = match text.as_bytes() {
        [byte] => *byte,
        [b'\\', b'x', ..] => u8::from_str_radix(&text[2..], 16).ok()?,
        [b'\\', b'0'..=b'7', ..] => u8::from_str_radix(&text[1..], 8).ok()?,
        [b'\\', letter] => {
            b"abtnvfr".iter().position(|escape| escape == letter).map_or(*letter, |n| 7 + n as u8)
        }
        _ => return None,
    };
    Some(code)
}

/// The value, radix and suffix of an integer that is written in lower case.
pub fn integer_parts(text: &str) -> Option<(u32, u32, &str)> {
    let digits = text.trim_end_matches(['u', 'l']);
    let suffix = &text[digits.len()..];
    let (radix, digits) = match digits.strip_prefix("0x") {
        Some(digits) => (16, digits),
        None => (if digits.len() > 1 && digits.starts_with('0') { 8 } else { 10 }, digits),
    };
    Some((u32::from_str_radix(digits, radix).ok()?, radix, suffix))
}

/// How Microsoft's C library ends the numbers that are not finite, and their bits.
pub const SPECIAL_FLOATS: [(&str, u32); 3] =
    [(".#INF", 0x7f80_0000), (".#IND", 0xffc0_0000), (".#QNAN", 0x7fe0_0000)];

const LONG_SYMBOLS: [&str; 22] = [
    "<<=", ">>=", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "++", "--", "+=", "-=", "*=",
    "/=", "%=", "&=", "|=", "^=", "::", "##",
];

/// The tokens of `text`, which is the file numbered `source`.
pub fn tokenize(text: &str, source: u32, rules: Rules, budget: &mut Budget) -> Result<Vec<Token>> {
    let mut tokens = Vec::new();
    let mut position = 0;
    let mut line = 1;
    let mut line_start = 0;
    let mut starts_line = true;
    let mut follows_space = false;
    while position < text.len() {
        let rest = &text[position..];
        let column = (position - line_start) as u32 + 1;
        let at = |length: usize| Location { source, line, column, length: length as u32 };
        let Some(blank) = blank_length(rest) else { fail!(at(2), "this comment never ends") };
        let mut length = blank;
        if blank == 0 {
            let token;
            (token, length) = first_token(rest, rules, at);
            budget.spend(1, token.location)?;
            tokens.push(Token { starts_line, follows_space, ..token });
        }
        for (offset, _) in rest[..length].match_indices('\n') {
            (line, line_start) = (line + 1, position + offset + 1);
        }
        follows_space = blank > 0;
        starts_line = follows_space && (starts_line || rest.starts_with('\n'));
        position += length;
    }
    Ok(tokens)
}

/// The token that `text` starts with, and the bytes that it takes. In GLSL a line continuation can
/// lie inside one.
fn first_token(text: &str, rules: Rules, at: impl Fn(usize) -> Location) -> (Token, usize) {
    let (kind, length) = measure(text, rules);
    if rules == Rules::Glsl
        && let Some(next_line) = text[length..].strip_prefix("\\\n")
    {
        // Without a bound, many continuations would take quadratic time.
        let joined = [&text[..length], &next_line[..next_line.floor_char_boundary(256)]].concat();
        let (kind, whole) = measure(&joined, rules);
        if whole > length {
            return (Token::new(kind, &joined[..whole], at(length)), whole + 2);
        }
    }
    (Token::new(kind, &text[..length], at(length)), length)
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
        // Web pages indent code with U+00A0, the no-break space.
        [0xc2, 0xa0, ..] => 2,
        [b' ' | b'\t' | b'\n' | 0 | 0x0b | 0x0c | 0x1a, ..] => 1,
        _ => 0,
    })
}

/// The kind and length of the token that `text` starts with.
fn measure(text: &str, rules: Rules) -> (TokenKind, usize) {
    let bytes = text.as_bytes();
    let found = match bytes {
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
            Some((TokenKind::Number, number_length(bytes, rules)))
        }
        [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => {
            Some((TokenKind::Word, skip(bytes, 0, |&c| c.is_ascii_alphanumeric() || c == b'_')))
        }
        [b'"', ..] => quoted_length(bytes).map(|length| (TokenKind::Text, length)),
        [b'^', b'^', ..] if rules == Rules::Glsl => Some((TokenKind::Symbol, 2)),
        [b'\'', ..] if rules == Rules::Hlsl => {
            quoted_length(bytes).map(|length| (TokenKind::Character, length))
        }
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
fn number_length(bytes: &[u8], rules: Rules) -> usize {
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
        && rules == Rules::Hlsl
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
    if rules == Rules::Glsl {
        // Any suffix stays with its number, so that `1u` and `1.0lf` can be judged whole.
        return skip(bytes, end, |&c| c.is_ascii_alphanumeric() || c == b'_');
    }
    if end == whole { integer_suffix(end) } else { suffix(end, b"fhl") }
}
