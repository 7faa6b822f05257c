//! Splits text into tokens on demand, and quotes and unquotes names and strings.

use crate::Location;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// `word`, `` `any text` `` or `$1`, perhaps with a suffix such as `#2`.
    Name,
    Number,
    String,
    Symbol,
    /// A comment, string or name that is never closed.
    Unclosed,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub location: Location,
}

/// A position in the text. A copy of it looks ahead.
#[derive(Clone, Copy)]
pub struct Lexer<'a> {
    rest: &'a str,
    line: u32,
    column: u32,
}

const LONG_SYMBOLS: [&str; 19] = [
    "<<=", ">>=", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "->", "+=", "-=", "*=", "/=",
    "%=", "&=", "|=", "^=",
];

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text, line: 1, column: 1 }
    }

    pub fn token(&mut self) -> Token<'a> {
        while let length @ 1.. = blank_length(self.rest) {
            self.take(length);
        }
        let (kind, length) = measure(self.rest);
        let location =
            Location { source: 0, line: self.line, column: self.column, length: length as u32 };
        Token { kind, text: self.take(length), location }
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        for byte in taken.bytes() {
            (self.line, self.column) = match byte {
                b'\n' => (self.line.saturating_add(1), 1),
                _ => (self.line, self.column.saturating_add(1)),
            };
        }
        taken
    }
}

/// The length of the white space or comment that starts `text`.
fn blank_length(text: &str) -> usize {
    if text.starts_with("//") {
        text.find('\n').unwrap_or(text.len())
    } else if let Some(comment) = text.strip_prefix("/*") {
        comment.find("*/").map_or(0, |end| end + 4)
    } else {
        text.len() - text.trim_ascii_start().len()
    }
}

fn measure(text: &str) -> (Kind, usize) {
    let name = |length: usize| match text[length..].strip_prefix('#') {
        Some(suffix) => (Kind::Name, length + 1 + word_length(suffix)),
        None => (Kind::Name, length),
    };
    match text.chars().next() {
        None => (Kind::End, 0),
        Some('0'..='9') => (Kind::Number, number_length(text)),
        Some('a'..='z' | 'A'..='Z' | '_' | '$') => name(1 + word_length(&text[1..])),
        Some('`') => quoted_length(text).map_or((Kind::Unclosed, 1), name),
        Some('"') => quoted_length(text).map_or((Kind::Unclosed, 1), |it| (Kind::String, it)),
        Some('/') if text.starts_with("/*") => (Kind::Unclosed, 2),
        Some(other) => {
            let long = LONG_SYMBOLS.iter().find(|symbol| text.starts_with(**symbol));
            (Kind::Symbol, long.map_or(other.len_utf8(), |symbol| symbol.len()))
        }
    }
}

fn word_length(text: &str) -> usize {
    text.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'_').count()
}

fn number_length(text: &str) -> usize {
    let mut length = word_length(text);
    if text.starts_with("0x") || text.starts_with("0f") {
        return length;
    }
    if let [b'.', b'0'..=b'9', ..] = text.as_bytes()[length..] {
        length += 1 + word_length(&text[length + 1..]);
    }
    if let [b'e' | b'E', b'+' | b'-', ..] = text.as_bytes()[length - 1..] {
        length += 1 + word_length(&text[length + 1..]);
    }
    length
}

fn quoted_length(text: &str) -> Option<usize> {
    let mut bytes = text.bytes().enumerate();
    let (_, mark) = bytes.next()?;
    while let Some((position, byte)) = bytes.next() {
        match byte {
            b'\n' => return None,
            b'\\' => drop(bytes.next()),
            _ if byte == mark => return Some(position + 1),
            _ => {}
        }
    }
    None
}

/// `text` between two marks, with `\n`, `\u{..}`, and a backslash before a mark or a backslash.
pub fn quote(text: &str, mark: char) -> String {
    let mut quoted = String::from(mark);
    for character in text.chars() {
        match character {
            '\n' => quoted.push_str("\\n"),
            _ if character == mark || character == '\\' => quoted.extend(['\\', character]),
            _ if character.is_control() => quoted.extend(character.escape_unicode()),
            _ => quoted.push(character),
        }
    }
    quoted.push(mark);
    quoted
}

/// Undoes [`quote`], ignoring what follows the closing mark.
pub fn unquote(quoted: &str) -> Option<String> {
    let mut characters = quoted.chars();
    let mark = characters.next()?;
    let mut text = String::new();
    loop {
        text.push(match characters.next()? {
            '\\' => match characters.next()? {
                'n' => '\n',
                'u' => {
                    let (digits, rest) = characters.as_str().strip_prefix('{')?.split_once('}')?;
                    characters = rest.chars();
                    char::from_u32(u32::from_str_radix(digits, 16).ok()?)?
                }
                escaped if escaped == mark || escaped == '\\' => escaped,
                _ => return None,
            },
            character if character == mark => return Some(text),
            character => character,
        });
    }
}

/// A name as it is written: bare if it is a word, else in backticks.
pub fn spell(name: &str) -> String {
    let is_word =
        word_length(name) == name.len() && name.starts_with(|first: char| !first.is_ascii_digit());
    if is_word { name.into() } else { quote(name, '`') }
}
