//! Source files and places in them.

use std::sync::Arc;

/// A file that a module was made from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Source {
    /// The name that messages show.
    pub name: String,
    /// The text, where it is known.
    pub text: Option<Arc<str>>,
}

impl Source {
    /// A file whose text is known.
    pub fn new(name: impl Into<String>, text: impl Into<Arc<str>>) -> Self {
        Self { name: name.into(), text: Some(text.into()) }
    }
}

/// A stretch of one line of a source file. The default means that the place is unknown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Location {
    /// An index into [`Module::sources`](crate::Module::sources).
    pub source: u32,
    /// The line, from 1.
    pub line: u32,
    /// The first byte within the line, from 1.
    pub column: u32,
    /// The number of bytes.
    pub length: u32,
}
