//! Reads and validates WGSL.

use std::error::Error as _;

use naga::valid::{Capabilities, ValidationError, ValidationFlags, Validator};
use naga::{Span, WithSpan};

use super::effort::{self, Excess};
use super::layout::Layouts;
use super::places::Places;
use super::{Result, SYNTAX_DEPTH, constant, stand_ins};
use crate::Error;
use crate::front::{Options, decode};

/// A module that naga has validated.
pub struct Program {
    pub module: naga::Module,
    pub places: Places,
    pub layouts: Layouts,
}

pub fn read(bytes: &[u8], options: &Options) -> Result<Program> {
    let text = decode(&options.file, bytes)?;
    let mut places = Places::new(&options.file, &text);
    check_effort(text.as_bytes())
        .map_err(|(error, at)| places.place(error, (at..at + 1).into()))?;
    let text = places.edit(&text, &constant::edits(&text, options));
    // A literal can be longer than the call that it stands for.
    effort::check_lengths(tokens(text.as_bytes()))
        .map_err(|(error, at)| places.place(error, (at..at + 1).into()))?;
    let module = naga::front::wgsl::parse_str(&text).map_err(|error| {
        let labels = error.labels().map(|(_, label)| label);
        let notes = labels.chain(error.notes()).filter(|note| !error.message().contains(note));
        let span = error.labels().next().map_or(Span::UNDEFINED, |(span, _)| span);
        places.place(notes.fold(Error::new(error.message()), Error::note), span)
    })?;
    // What an entry point cannot use is refused when it is lowered, so the others still compile.
    let mut validator = Validator::new(ValidationFlags::all(), Capabilities::all());
    validator
        .validate(&stand_ins::for_validation(&module))
        .map_err(|error| invalid(&error, &places))?;
    Ok(Program { layouts: Layouts::new(&module.types), module, places })
}

/// naga leads from the outermost declaration to the cause, which makes the better message.
fn invalid(error: &WithSpan<ValidationError>, places: &Places) -> Error {
    let causes = std::iter::successors(error.source(), |&cause| cause.source());
    let message = causes.last().map_or_else(|| error.to_string(), ToString::to_string);
    let span = error.spans().last().map_or(Span::UNDEFINED, |&(span, _)| span);
    places.place(Error::new(message), span)
}

fn tokens(text: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    effort::tokens(text, |at| {
        matches!(text[at..], [b'/', b'/' | b'*', ..]).then(|| comment_end(text, at))
    })
}

fn check_effort(text: &[u8]) -> std::result::Result<(), Excess> {
    check_depth(text)?;
    effort::check_lengths(tokens(text))?;
    effort::check_weights(tokens(text))
}

/// Bounds the depth of naga's syntax tree. Its parser limits brackets, but not chains such as
/// `a + b + ...`, `a.b.c...` and `else if ...`, which it later recurses along.
fn check_depth(text: &[u8]) -> std::result::Result<(), Excess> {
    let mut open = Vec::new();
    // The depth so far, and that at which the innermost bracket opened.
    let (mut depth, mut floor) = (0, 0);
    let mut at = 0;
    while let Some(&byte) = text.get(at) {
        match (byte, text.get(at + 1)) {
            (b'/', Some(b'/' | b'*')) => at = comment_end(text, at) - 1,
            (b'(' | b'[' | b'{', _) => {
                open.push((depth + 1, floor));
                (depth, floor) = (depth + 1, depth + 1);
            }
            (b')' | b']' | b'}', _) => (depth, floor) = open.pop().unwrap_or_default(),
            (b',' | b';', _) => depth = floor,
            (
                b'!' | b'~' | b'+' | b'-' | b'*' | b'/' | b'%' | b'&' | b'|' | b'^' | b'.' | b'<'
                | b'>',
                _,
            ) => {
                depth += 1;
            }
            _ => {}
        }
        if byte == b'}' && !skip_space(text, at + 1).starts_with(b"else") {
            depth = floor;
        }

        if depth > SYNTAX_DEPTH {
            let message =
                format!("brackets and operators nest deeper than the limit of {SYNTAX_DEPTH}");
            return Err((Error::new(message), at));
        }
        at += 1;
    }
    Ok(())
}

/// What follows the blanks and comments at `at`.
fn skip_space(text: &[u8], mut at: usize) -> &[u8] {
    loop {
        match text[at..] {
            [b'/', b'/' | b'*', ..] => at = comment_end(text, at),
            [b'\t'..=b' ' | 0x80.., ..] => at += 1,
            _ => return &text[at..],
        }
    }
}

pub fn comment_end(text: &[u8], start: usize) -> usize {
    let is_line = text[start + 1] == b'/';
    let (mut at, mut open) = (start + 2, 1);
    while open > 0 && at < text.len() {
        match (is_line, &text[at..]) {
            // The line breaks of WGSL, in UTF-8.
            (true, [b'\n'..=b'\r', ..] | [0xC2, 0x85, ..] | [0xE2, 0x80, 0xA8 | 0xA9, ..]) => break,
            (false, [b'/', b'*', ..]) => (at, open) = (at + 2, open + 1),
            (false, [b'*', b'/', ..]) => (at, open) = (at + 2, open - 1),
            _ => at += 1,
        }
    }
    at
}
