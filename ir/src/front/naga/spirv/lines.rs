//! Reads the debug instructions that lead from code back to its source: `OpLine` and `OpSource`.

use rustc_hash::FxHashMap;
use spirv::Op;

use super::words::{Instruction, text};
use crate::front::naga::Result;
use crate::{Location, Source};

/// What glslang puts before a file's text, in a module too old to say it with instructions.
const PREAMBLE: [&str; 2] = ["// OpModuleProcessed", "\n#line 1\n"];

#[derive(Default)]
pub struct Lines {
    /// Each `OpString` as if it named a file, with any text that the module gives that.
    files: Vec<(String, Option<String>)>,
    numbers: FxHashMap<u32, usize>,
    /// The file that an `OpSourceContinued` adds to.
    latest: Option<usize>,
    /// The offsets at which the location changes.
    marks: Vec<(u32, Location)>,
}

impl Lines {
    pub fn read(&mut self, instruction: &Instruction) -> Result<()> {
        match (instruction.op, instruction.operands) {
            (Op::String, _) => {
                let ([id], name) = instruction.split()?;
                self.numbers.insert(id, self.files.len());
                self.files.push((text(name).0, None));
            }
            (Op::Source, [_, _, file, source @ ..]) => {
                self.latest = self.numbers.get(file).copied();
                self.append(source);
            }
            (Op::SourceContinued, source) => self.append(source),
            (Op::Line, _) => {
                let ([file, line, column], _) = instruction.split()?;
                // The first source is the module itself.
                let location = self.numbers.get(&file).map(|&number| Location {
                    source: number as u32 + 1,
                    line,
                    column: column.max(1),
                    length: 0,
                });
                self.marks.push((instruction.offset, location.unwrap_or_default()));
            }
            (Op::NoLine | Op::FunctionEnd, _) => {
                self.marks.push((instruction.offset, Location::default()));
            }
            _ => {}
        }
        Ok(())
    }

    fn append(&mut self, source: &[u32]) {
        if let Some(file) = self.latest.filter(|_| !source.is_empty()) {
            self.files[file].1.get_or_insert_default().push_str(&text(source).0);
        }
    }

    /// The files, and where each stretch of the module comes from.
    pub fn finish(self) -> (Vec<Source>, Vec<(u32, Location)>) {
        let source = |(name, text): (String, Option<String>)| {
            let text = text.as_deref().map(|text| match text.split_once(PREAMBLE[1]) {
                Some((_, own)) if text.starts_with(PREAMBLE[0]) => own.into(),
                _ => text.into(),
            });
            Source { name, text }
        };
        (self.files.into_iter().map(source).collect(), self.marks)
    }
}
