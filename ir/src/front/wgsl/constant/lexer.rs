//! WGSL's tokens and the values of its numbers.

use naga::Literal;

use crate::front::wgsl::read::comment_end;

#[derive(Clone, Copy)]
pub struct Token<'t> {
    pub text: &'t str,
    /// Its first byte.
    pub start: usize,
}

/// The operators of more than one character, each before any that it starts with.
const OPERATORS: [&str; 21] = [
    "<<=", ">>=", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "++", "--", "->", "+=", "-=",
    "*=", "/=", "%=", "&=", "|=", "^=",
];

fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200e}' | '\u{200f}')
}

pub fn is_in_name(character: char) -> bool {
    character.is_ascii_alphanumeric()
        || character == '_'
        || !(character.is_ascii() || is_blank(character))
}

pub fn is_number(text: &str) -> bool {
    matches!(text.as_bytes(), [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..])
}

pub fn tokens(text: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    let mut start = 0;
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        if rest.starts_with("//") || rest.starts_with("/*") {
            start = comment_end(text.as_bytes(), start);
            continue;
        }
        let length = if is_number(rest) {
            number_length(rest)
        } else if is_in_name(first) {
            rest.find(|it| !is_in_name(it)).unwrap_or(rest.len())
        } else {
            OPERATORS
                .iter()
                .find(|&it| rest.starts_with(it))
                .map_or(first.len_utf8(), |it| it.len())
        };
        if !is_blank(first) {
            tokens.push(Token { text: &rest[..length], start });
        }
        start += length;
    }
    tokens
}

fn hex_digits(text: &str) -> Option<&str> {
    text.strip_prefix("0x").or(text.strip_prefix("0X"))
}

fn number_length(text: &str) -> usize {
    let exponent_mark = if hex_digits(text).is_some() { b'p' } else { b'e' };
    let bytes = text.as_bytes();
    let is_in_number = |&at: &usize| match bytes[at] {
        b'+' | b'-' => bytes[at - 1].to_ascii_lowercase() == exponent_mark,
        byte => byte == b'.' || byte.is_ascii_alphanumeric(),
    };
    (0..bytes.len()).take_while(is_in_number).count()
}

/// The value of a number of 32 bits or of an abstract type.
pub fn number(text: &str) -> Option<Literal> {
    let hex = hex_digits(text);
    let is_float = match hex {
        Some(digits) => digits.contains(['.', 'p', 'P']),
        None => text.contains(['.', 'e', 'E', 'f']),
    };
    if !is_float {
        let digits = hex.unwrap_or(text);
        let bare = digits.strip_suffix(['i', 'u']).unwrap_or(digits);
        let whole = i64::from_str_radix(bare, if hex.is_some() { 16 } else { 10 }).ok()?;
        return match &digits[bare.len()..] {
            "i" => whole.try_into().ok().map(Literal::I32),
            "u" => whole.try_into().ok().map(Literal::U32),
            _ => Some(Literal::AbstractInt(whole)),
        };
    }
    let literal = match (hex, text.strip_suffix('f')) {
        (Some(digits), _) => hex_float(digits)?,
        (None, Some(digits)) => Literal::F32(digits.parse().ok()?),
        (None, None) => Literal::AbstractFloat(text.parse().ok()?),
    };
    super::value::float(literal)?.is_finite().then_some(literal)
}

fn hex_float(digits: &str) -> Option<Literal> {
    let (mantissa, exponent) = digits.split_once(['p', 'P']).unwrap_or((digits, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let fraction = fraction.trim_end_matches('0');
    let mantissa = u64::from_str_radix(&format!("0{whole}{fraction}"), 16).ok()?;
    let power: i32 = exponent.strip_suffix('f').unwrap_or(exponent).parse().ok()?;
    let number = libm::ldexp(mantissa as f64, power.checked_sub(4 * fraction.len() as i32)?);
    Some(if exponent.ends_with('f') {
        Literal::F32(number as f32)
    } else {
        Literal::AbstractFloat(number)
    })
}
