//! The lines that a shader's statements came from.

use std::sync::Arc;

use super::Line;
use crate::Shader;
use crate::ir::{self, Location, Module};

/// The most bytes that are shown of a line or a name.
const LONGEST: usize = 240;

/// The start of a text, fit for a terminal. A trace repeats it too often to take any length.
pub fn excerpt(text: &str) -> String {
    let printable = |c: char| if c.is_control() { ' ' } else { c };
    text[..text.floor_char_boundary(LONGEST)].chars().map(printable).collect()
}

/// The same shader. If it has no lines, they become those of its IR, as `dump` prints it.
pub fn with_lines(shader: &Shader) -> Shader {
    let (module, mut has_lines) = (shader.module(), false);
    for function in &module.functions {
        // Bytecode has offsets in the place of lines, and no columns.
        ir::walk(&function.body, &mut |statement| has_lines |= statement.location.column > 0);
    }
    let relist = || {
        let name = module.sources.first().map_or(module.name(), |source| &source.name);
        let listed = ir::text::parse(&format!("{name}{LISTING}"), &module.to_string()).ok()?;
        Shader::from_module(listed).ok()
    };
    (!has_lines).then(relist).flatten().unwrap_or_else(|| shader.clone())
}

/// Ends the name of a file that stands for a shader's IR.
const LISTING: &str = " (IR)";

/// Whether a module's lines are those that [`with_lines`] gave it.
pub fn is_listing(module: &Module) -> bool {
    module.sources.first().is_some_and(|source| source.name.ends_with(LISTING))
}

/// The lines of each of a module's sources.
pub struct Sources {
    module: Arc<Module>,
    /// Where each line starts.
    starts: Vec<Vec<usize>>,
}

impl Sources {
    pub fn new(module: &Arc<Module>) -> Self {
        let starts = |source: &ir::Source| {
            let breaks = source.text.as_deref().unwrap_or_default().match_indices('\n');
            [0].into_iter().chain(breaks.map(|(at, _)| at + 1)).collect()
        };
        Self { module: module.clone(), starts: module.sources.iter().map(starts).collect() }
    }

    pub fn line(&self, Location { source, line, .. }: Location) -> Line {
        let file = self.module.sources.get(source as usize);
        let text = || {
            let start = *self.starts.get(source as usize)?.get(line.checked_sub(1)? as usize)?;
            let rest = file?.text.as_deref()?[start..].trim_start_matches([' ', '\t']);
            rest[..rest.floor_char_boundary(LONGEST)].lines().next()
        };
        Line {
            file: excerpt(file.map_or(self.module.name(), |file| &file.name)),
            number: line,
            text: excerpt(text().unwrap_or_default().trim_end()),
        }
    }
}
