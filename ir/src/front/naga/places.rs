//! Leads from the byte offsets in naga's spans back to the files that the user wrote.

use std::ops::Range;

use naga::Span;

use crate::{Error, Location, Source};

/// The sources, and how what naga read lines up with them.
pub struct Places {
    pub sources: Vec<Source>,
    map: Map,
    /// Where each edit starts and ends: in what naga read, and in the file.
    seams: Vec<(usize, usize)>,
}

enum Map {
    /// naga read the file itself, whose lines start at these offsets.
    Lines(Vec<u32>),
    /// naga read rewritten text, whose tokens start at these offsets.
    Tokens(Vec<(u32, Location)>),
    /// naga read rewritten bytecode.
    Instructions {
        /// Each instruction's offset there and in the file.
        offsets: Vec<(u32, u32)>,
        /// The offsets in the file from which its debug instructions give a line.
        lines: Vec<(u32, Location)>,
    },
}

/// The last mark at or before `offset`.
fn mark_at<T: Copy>(marks: &[(u32, T)], offset: u32) -> Option<T> {
    let after = marks.partition_point(|&(start, _)| start <= offset);
    Some(marks[after.checked_sub(1)?].1)
}

/// Places an error in bytecode.
pub fn at_byte(error: Error, offset: u32) -> Error {
    error.note(format!("in the instruction at byte {offset}"))
}

impl Places {
    pub fn of_text(name: &str, text: &str) -> Self {
        let later_starts = text.match_indices('\n').map(|(newline, _)| newline as u32 + 1);
        Self {
            sources: vec![Source { name: name.into(), text: Some(text.into()) }],
            map: Map::Lines([0].into_iter().chain(later_starts).collect()),
            seams: Vec::new(),
        }
    }

    pub fn of_tokens(sources: Vec<Source>, tokens: Vec<(u32, Location)>) -> Self {
        Self { sources, map: Map::Tokens(tokens), seams: Vec::new() }
    }

    pub fn of_bytecode(
        name: &str,
        offsets: Vec<(u32, u32)>,
        mut sources: Vec<Source>,
        lines: Vec<(u32, Location)>,
    ) -> Self {
        sources.insert(0, Source { name: name.into(), text: None });
        Self { sources, map: Map::Instructions { offsets, lines }, seams: Vec::new() }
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

    /// The part of a span that lies on its first line.
    pub fn location(&self, span: Span) -> Option<Location> {
        let range = span.to_range()?;
        let (start, end) = (self.unedited(range.start), self.unedited(range.end));
        match &self.map {
            Map::Lines(starts) => {
                let line = starts.partition_point(|&line| line <= start);
                let end = starts.get(line).map_or(end, |next| end.min(next - 1));
                let column = start - starts[line - 1] + 1;
                let length = end.saturating_sub(start);
                Some(Location { source: 0, line: line as u32, column, length })
            }
            Map::Tokens(tokens) => {
                let mut first = mark_at(tokens, start)?;
                let last = mark_at(tokens, end.saturating_sub(1))?;
                if (last.source, last.line) == (first.source, first.line) {
                    let reach = (last.column + last.length).saturating_sub(first.column);
                    first.length = first.length.max(reach);
                }
                Some(first)
            }
            Map::Instructions { offsets, lines } => mark_at(lines, mark_at(offsets, start)?),
        }
    }

    /// Gives an error the place of a span.
    pub fn place(&self, error: Error, span: Span) -> Error {
        let error = error.at(&self.sources, self.location(span).unwrap_or_default());
        if let Map::Instructions { offsets, .. } = &self.map
            && let Some(offset) = span.to_range().and_then(|at| mark_at(offsets, at.start as u32))
        {
            return at_byte(error, offset);
        }
        error
    }
}
