//! Leads from the byte offsets in naga's spans back to the file that the user wrote.

use std::ops::Range;

use naga::Span;

use crate::{Error, Location, Source};

/// The file, and how what naga read lines up with it.
pub struct Places {
    pub sources: Vec<Source>,
    line_starts: Vec<u32>,
    /// Where each edit starts and ends: in what naga read, and in the file.
    seams: Vec<(usize, usize)>,
}

impl Places {
    pub fn new(name: &str, text: &str) -> Self {
        let later_starts = text.match_indices('\n').map(|(newline, _)| newline as u32 + 1);
        Self {
            sources: vec![Source { name: name.into(), text: Some(text.into()) }],
            line_starts: [0].into_iter().chain(later_starts).collect(),
            seams: Vec::new(),
        }
    }

    /// The text with some of its ranges replaced, which spans refer to from now on.
    pub fn edit(&mut self, text: &str, edits: &[(Range<usize>, String)]) -> String {
        let mut edited = String::with_capacity(text.len());
        let mut copied = 0;
        for (bytes, replacement) in edits {
            edited += &text[copied..bytes.start];
            self.seams.push((edited.len(), bytes.start));
            edited += replacement;
            self.seams.push((edited.len(), bytes.end));
            copied = bytes.end;
        }
        edited + &text[copied..]
    }

    fn unedited(&self, offset: usize) -> u32 {
        let after = self.seams.partition_point(|&(seam, _)| seam <= offset);
        let (seam, original) = after.checked_sub(1).map_or((0, 0), |last| self.seams[last]);
        let next = self.seams.get(after).map_or(usize::MAX, |&(_, original)| original);
        (original + offset - seam).min(next) as u32
    }

    /// The part of a span that lies on its first line, or no place if naga made the code up.
    pub fn location(&self, span: Span) -> Location {
        let Some(range) = span.to_range() else { return Location::default() };
        let start = self.unedited(range.start);
        let end = self.unedited(range.end);
        let line = self.line_starts.partition_point(|&line| line <= start);
        let end = self.line_starts.get(line).map_or(end, |next| end.min(next - 1));
        let column = start - self.line_starts[line - 1] + 1;
        Location { source: 0, line: line as u32, column, length: end.saturating_sub(start) }
    }

    /// Gives an error the place of a span.
    pub fn place(&self, error: Error, span: Span) -> Error {
        error.at(&self.sources, self.location(span))
    }
}
