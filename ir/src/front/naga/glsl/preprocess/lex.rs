//! Splits a file into tokens.

use super::{Preprocessor, Result, fail};
use crate::Location;
use crate::front::naga::glsl::tokens::Token;

/// A token, with what only the preprocessor needs to know of it.
#[derive(Clone)]
pub struct Lexeme {
    pub token: Token,
    pub starts_line: bool,
    pub follows_space: bool,
    /// Whether it was met within the macro that it names, and so never expands.
    pub is_inert: bool,
}

impl std::ops::Deref for Lexeme {
    type Target = Token;

    fn deref(&self) -> &Token {
        &self.token
    }
}

impl Lexeme {
    pub fn new(text: &str, location: Location) -> Self {
        let token = Token { text: text.into(), location };
        Self { token, starts_line: false, follows_space: false, is_inert: false }
    }
}

/// The length of the word, number or operator that `text` starts with.
fn token_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let is_word = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
    let run = |goes_on: &dyn Fn(usize) -> bool| {
        (1..bytes.len()).find(|&at| !goes_on(at)).unwrap_or(bytes.len())
    };
    match *bytes {
        [b'0', b'x' | b'X', ..] => run(&|at| is_word(bytes[at])),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => run(&|at| {
            is_word(bytes[at])
                || matches!(bytes[at - 1..=at], [_, b'.'] | [b'e' | b'E', b'+' | b'-'])
        }),
        [first, ..] if is_word(first) => run(&|at| is_word(bytes[at])),
        [b'<', b'<', b'=', ..] | [b'>', b'>', b'=', ..] => 3,
        [first, b'=', ..] if b"+-*/%&|^<>=!".contains(&first) => 2,
        [first, second, ..] if first == second && b"+-&|^<>#".contains(&first) => 2,
        _ => text.ceil_char_boundary(1),
    }
}

fn line_comment_length(text: &str) -> usize {
    let mut ends = text.match_indices('\n').map(|(at, _)| at);
    ends.find(|&end| text.as_bytes()[end - 1] != b'\\').unwrap_or(text.len())
}

impl Preprocessor<'_> {
    pub fn lex(&mut self, text: &str, source: u32) -> Result<Vec<Lexeme>> {
        let mut lexemes = Vec::new();
        let mut at = Location { source, line: 1, column: 1, length: 1 };
        let (mut rest, mut starts_line, mut follows_space) = (text, true, false);
        while !rest.is_empty() {
            let blank = match rest.as_bytes() {
                [b'/', b'/', ..] => line_comment_length(rest),
                [b'/', b'*', ..] => match rest[2..].find("*/") {
                    Some(inner) => inner + 4,
                    None => return fail(at, "this comment never ends"),
                },
                [b'\\', b'\n', ..] => 2,
                [b'\t'..=b'\r' | b' ' | 0, ..] => 1,
                _ => 0,
            };
            let (piece, after) = rest.split_at(if blank > 0 { blank } else { token_length(rest) });
            if blank == 0 {
                self.spend(1, at)?;
                let lexeme = Lexeme::new(piece, Location { length: piece.len() as u32, ..at });
                lexemes.push(Lexeme { starts_line, follows_space, ..lexeme });
            }
            (starts_line, follows_space) = (blank > 0 && starts_line || piece == "\n", blank > 0);
            at.line += piece.matches('\n').count() as u32;
            at.column = piece
                .rfind('\n')
                .map_or(at.column + piece.len() as u32, |last| (piece.len() - last) as u32);
            rest = after;
        }
        Ok(lexemes)
    }
}
