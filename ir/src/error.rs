//! The error of every front end and of the validator.

use std::fmt;
use std::ops::Range;

use codespan_reporting::diagnostic::{Diagnostic, Label};
use codespan_reporting::files::{Files, SimpleFile};
use codespan_reporting::term;

use crate::{Location, Source};

/// Generated files can be one huge line, which would bury the message.
const LONGEST_SHOWN_LINE: usize = 1000;

/// What is wrong with a file, and where. It displays with the source line underlined.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    message: String,
    place: Option<(Source, Location)>,
    notes: Vec<String>,
}

impl Error {
    /// An error with no place yet.
    pub fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Details { message: message.into(), place: None, notes: Vec::new() }))
    }

    /// Places the error at `location`, which refers to one of `sources`.
    pub fn at(mut self, sources: &[Source], location: Location) -> Self {
        let source = sources.get(location.source as usize);
        self.0.place = source.map(|source| (source.clone(), location));
        self
    }

    /// As [`at`](Self::at), unless the error already has a line.
    pub(crate) fn or_at(self, sources: &[Source], location: Location) -> Self {
        if self.line().is_some() { self } else { self.at(sources, location) }
    }

    /// Places the error in the file `name`, at no line.
    pub fn in_file(self, name: &str) -> Self {
        let source = (!name.is_empty()).then(|| Source { name: name.into(), text: None });
        self.at(source.as_slice(), Location::default())
    }

    /// Places the error at a range of bytes in the file `name`, which holds `text`.
    pub fn at_bytes(self, name: &str, text: &str, bytes: Range<usize>) -> Self {
        let before = &text[..text.floor_char_boundary(bytes.start)];
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let location = Location {
            source: 0,
            line: before.matches('\n').count() as u32 + 1,
            column: (before.len() - line_start) as u32 + 1,
            length: bytes.len() as u32,
        };
        self.at(&[Source { name: name.into(), text: Some(text.into()) }], location)
    }

    /// Adds a line below the source.
    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.0.notes.push(note.into());
        self
    }

    /// The cause alone.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The line of the fault, from 1, where it is known.
    pub fn line(&self) -> Option<u32> {
        self.0.place.as_ref().map(|(_, location)| location.line).filter(|&line| line > 0)
    }

    fn underlined(&self) -> Option<String> {
        let (source, location) = self.0.place.as_ref()?;
        let text = source.text.as_deref()?;
        let file = SimpleFile::new(&source.name, text);
        let line = file.line_range((), (location.line as usize).checked_sub(1)?).ok()?;
        let line_end = line.start + text[line].trim_end_matches(['\r', '\n']).len();
        let line_start = text[..line_end].rfind('\n').map_or(0, |newline| newline + 1);
        if line_end - line_start > LONGEST_SHOWN_LINE {
            return None;
        }
        let clamp = |byte: usize| text.floor_char_boundary(byte.min(line_end));
        let start = clamp(line_start + (location.column as usize).saturating_sub(1));
        let diagnostic = Diagnostic::error()
            .with_message(&self.0.message)
            .with_label(Label::primary((), start..clamp(start + location.length as usize)))
            .with_notes(self.0.notes.clone());
        term::emit_into_string(&term::Config::default(), &file, &diagnostic).ok()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(text) = self.underlined() {
            // Whoever prints the error adds the severity.
            return f.write_str(text.trim_start_matches("error: ").trim_end());
        }
        match (&self.0.place, self.line()) {
            (Some((source, _)), Some(line)) => write!(f, "{}:{line}: ", source.name)?,
            (Some((source, _)), None) => write!(f, "{}: ", source.name)?,
            (None, _) => {}
        }
        f.write_str(&self.0.message)?;
        self.0.notes.iter().try_for_each(|note| write!(f, "\n  = {note}"))
    }
}

impl std::error::Error for Error {}
