//! Follows the debug instructions that lead from code back to its source: `OpLine` and `OpSource`,
//! and their counterparts in `NonSemantic.Shader.DebugInfo.100`.

use rustc_hash::FxHashMap;
use spirv::{NonsemanticShaderDebuginfo100Op as Debug, Op};

use super::binary::{Id, Instruction, text};
use crate::{Location, Source};

/// What glslang puts before a file's text, in a module too old to say it with instructions.
const PREAMBLE: [&str; 2] = ["// OpModuleProcessed", "\n#line 1\n"];

#[derive(Default)]
pub struct Lines {
    /// The line of the instructions that follow.
    pub current: Location,
    /// The strings that no file has taken yet, as its name or its text.
    strings: FxHashMap<Id, String>,
    /// Scalar constants, which is how the extended instructions give their numbers.
    numbers: FxHashMap<Id, u32>,
    /// The name of each file, and whatever text the module holds of it.
    files: Vec<(String, String)>,
    /// The file that a string or a `DebugSource` stands for.
    positions: FxHashMap<Id, usize>,
    /// The file whose text may be continued.
    latest: Option<usize>,
}

impl Lines {
    /// Looks at any instruction. Debug information that makes no sense is passed over.
    pub fn read(&mut self, instruction: &Instruction) {
        match (instruction.op, instruction.operands) {
            (Op::String, [id, words @ ..]) => _ = self.strings.insert(*id, text(words).0),
            (Op::Constant, &[_, id, number]) => _ = self.numbers.insert(id, number),
            (Op::Source, [_, _, name, words @ ..]) => self.begin_text(*name, text(words).0),
            (Op::SourceContinued, words) => self.append(&text(words).0),
            (Op::Line, &[name, line, column]) => self.move_to(name, line, column),
            (Op::NoLine | Op::FunctionEnd, _) => self.current = Location::default(),
            _ => {}
        }
    }

    /// Looks at an instruction of the extended set.
    pub fn read_extended(&mut self, id: Id, number: u32, operands: &[Id]) {
        match (Debug::from_u32(number), operands) {
            (Some(Debug::DebugSource), [name, rest @ ..]) => {
                let text = rest.first().and_then(|text| self.strings.remove(text));
                self.begin_text(*name, text.unwrap_or_default());
                if let Some(&file) = self.positions.get(name) {
                    self.positions.insert(id, file);
                }
            }
            (Some(Debug::DebugSourceContinued), [text]) => {
                let text = self.strings.remove(text);
                self.append(&text.unwrap_or_default());
            }
            (Some(Debug::DebugLine), &[source, line, _, column, _]) => {
                let number = |id| self.numbers.get(&id).copied().unwrap_or(0);
                self.move_to(source, number(line), number(column));
            }
            (Some(Debug::DebugNoLine), _) => self.current = Location::default(),
            _ => {}
        }
    }

    fn file(&mut self, name: Id) -> Option<usize> {
        if let Some(text) = self.strings.remove(&name) {
            self.positions.insert(name, self.files.len());
            self.files.push((text, String::new()));
        }
        self.positions.get(&name).copied()
    }

    /// A module may hold a file's text twice, once in each kind of instruction.
    fn begin_text(&mut self, name: Id, text: String) {
        self.latest = self.file(name).filter(|&file| self.files[file].1.is_empty());
        self.append(&text);
    }

    fn append(&mut self, text: &str) {
        if let Some(file) = self.latest {
            self.files[file].1.push_str(text);
        }
    }

    fn move_to(&mut self, name: Id, line: u32, column: u32) {
        // The first source is the module itself.
        let location =
            |file| Location { source: file as u32 + 1, line, column: column.max(1), length: 0 };
        self.current = self.file(name).filter(|_| line > 0).map(location).unwrap_or_default();
    }

    /// What the locations refer to, for a module in the file `module`.
    pub fn into_sources(self, module: &str) -> Vec<Source> {
        let source = |(name, text): (String, String)| {
            let own = match text.split_once(PREAMBLE[1]) {
                Some((_, own)) if text.starts_with(PREAMBLE[0]) => own,
                _ => &text,
            };
            Source { name, text: (!own.is_empty()).then(|| own.into()) }
        };
        [(module.into(), String::new())].into_iter().chain(self.files).map(source).collect()
    }
}
