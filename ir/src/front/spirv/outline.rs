//! Sorts a module's instructions by what they are for, and gives each its source line.

use rustc_hash::{FxHashMap, FxHashSet};
use spirv::Op;

use super::annotations::Annotations;
use super::binary::{self, Id, Instruction, text};
use super::fault::Result;
use super::lines::Lines;
use crate::Source;

pub struct Entry<'a> {
    pub instruction: Instruction<'a>,
    pub model: u32,
    pub function: Id,
    pub name: String,
    /// Its inputs and outputs, and from SPIR-V 1.4 its other globals too.
    pub interface: &'a [Id],
}

#[derive(Default)]
pub struct Outline<'a> {
    pub entries: Vec<Entry<'a>>,
    /// The execution modes of all entry points.
    pub modes: Vec<Instruction<'a>>,
    pub capabilities: FxHashSet<u32>,
    /// The name of each set of extended instructions.
    pub sets: FxHashMap<Id, String>,
    pub annotations: Annotations,
    /// The types, constants and global variables, in order.
    pub declarations: Vec<Instruction<'a>>,
    /// The instructions of each function, from its `OpFunction`, but for those that mean nothing.
    pub functions: FxHashMap<Id, Vec<Instruction<'a>>>,
    pub sources: Vec<Source>,
}

#[derive(Default)]
struct Reader<'a> {
    outline: Outline<'a>,
    lines: Lines,
    /// The function that has begun and not ended.
    open: Option<(Id, Vec<Instruction<'a>>)>,
}

impl<'a> Outline<'a> {
    pub fn read(words: &'a [u32], file: &str) -> Result<Self> {
        let mut reader = Reader::default();
        binary::for_each_instruction(words, |instruction| reader.read(instruction))?;
        if reader.open.is_some() || reader.outline.functions.is_empty() {
            fail!("the file is cut short at byte {}", 4 * words.len());
        }
        Ok(Self { sources: reader.lines.into_sources(file), ..reader.outline })
    }
}

impl<'a> Reader<'a> {
    fn read(&mut self, mut instruction: Instruction<'a>) -> Result<()> {
        self.lines.read(&instruction);
        instruction.location = self.lines.current;
        if self.is_remark(&instruction)? {
            return Ok(());
        }
        match (instruction.op, &mut self.open) {
            (Op::Function, None) => {
                let ([_, id], _) = instruction.split()?;
                self.open = Some((id, vec![instruction]));
            }
            (Op::FunctionEnd, Some((id, code))) => {
                if self.outline.functions.insert(*id, std::mem::take(code)).is_some() {
                    fail!("%{id} is defined twice");
                }
                self.open = None;
            }
            (_, Some((_, code))) => code.push(instruction),
            (_, None) => self.outside_functions(instruction)?,
        }
        Ok(())
    }

    /// Whether an instruction changes no result.
    fn is_remark(&mut self, instruction: &Instruction) -> Result<bool> {
        Ok(match instruction.op {
            Op::Nop | Op::Line | Op::NoLine | Op::String | Op::ModuleProcessed => true,
            Op::Source | Op::SourceContinued | Op::SourceExtension => true,
            Op::ExtInst | Op::ExtInstWithForwardRefsKHR => {
                let ([_, id, set, number], operands) = instruction.split()?;
                let set = self.outline.sets.get(&set).map_or("", String::as_str);
                if set == "NonSemantic.Shader.DebugInfo.100" {
                    self.lines.read_extended(id, number, operands);
                }
                set.starts_with("NonSemantic.")
                    || matches!(set, "DebugInfo" | "OpenCL.DebugInfo.100")
            }
            _ => false,
        })
    }

    fn outside_functions(&mut self, instruction: Instruction<'a>) -> Result<()> {
        let outline = &mut self.outline;
        match instruction.op {
            // What a shader needs of these shows in its other instructions.
            Op::Extension | Op::MemoryModel => {}
            Op::Capability => outline.capabilities.extend(instruction.operands),
            Op::ExtInstImport => {
                let ([id], name) = instruction.split()?;
                outline.sets.insert(id, text(name).0);
            }
            Op::EntryPoint => {
                let ([model, function], rest) = instruction.split()?;
                let (name, interface) = text(rest);
                outline.entries.push(Entry { instruction, model, function, name, interface });
            }
            Op::ExecutionMode | Op::ExecutionModeId => outline.modes.push(instruction),
            Op::Name | Op::MemberName => outline.annotations.read(&instruction)?,
            op if op.is_annotation() => outline.annotations.read(&instruction)?,
            _ => outline.declarations.push(instruction),
        }
        Ok(())
    }
}
