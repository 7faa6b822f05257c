//! Splits a module into instructions, and puts one together again.

use spirv::Op;

use crate::Error;
use crate::front::naga::Result;
use crate::front::naga::places::at_byte;

const HEADER_WORDS: usize = 5;

/// The specification's limit on identifiers.
const MOST_IDS: u32 = 0x3f_ffff;

pub struct Instruction<'a> {
    pub op: Op,
    pub operands: &'a [u32],
    /// In bytes from the start of the file.
    pub offset: u32,
}

impl Instruction<'_> {
    /// The first `N` operands, and the rest.
    pub fn split<const N: usize>(&self) -> Result<([u32; N], &[u32])> {
        let parts = self.operands.split_first_chunk().map(|(first, rest)| (*first, rest));
        parts.ok_or_else(|| self.too_short())
    }

    pub fn word(&self, position: usize) -> Result<u32> {
        self.operands.get(position).copied().ok_or_else(|| self.too_short())
    }

    pub fn too_short(&self) -> Error {
        Error::new(format!("Op{:?} has too few operands", self.op))
    }
}

/// The text at the start of `words`, and the words after it.
pub fn text(words: &[u32]) -> (String, &[u32]) {
    let bytes = words.iter().flat_map(|word| word.to_le_bytes());
    let bytes: Vec<u8> = bytes.take_while(|&byte| byte != 0).collect();
    (String::from_utf8_lossy(&bytes).into(), words.get(bytes.len() / 4 + 1..).unwrap_or_default())
}

/// The words of a file in either byte order.
pub fn decode(bytes: &[u8]) -> Result<Vec<u32>> {
    let (chunks, rest) = bytes.as_chunks();
    let word = match chunks.first() {
        Some(&first) if first == spirv::MAGIC_NUMBER.to_le_bytes() => u32::from_le_bytes,
        Some(&first) if first == spirv::MAGIC_NUMBER.to_be_bytes() => u32::from_be_bytes,
        _ => return Err(Error::new("the file does not start with SPIR-V's magic number")),
    };
    if chunks.len() < HEADER_WORDS || !rest.is_empty() {
        return Err(Error::new(format!("the file is cut short at byte {}", bytes.len())));
    }
    let words: Vec<u32> = chunks.iter().map(|&chunk| word(chunk)).collect();
    if bound(&words) > MOST_IDS {
        return Err(Error::new(format!("the identifiers pass SPIR-V's limit of {MOST_IDS}")));
    }
    Ok(words)
}

/// One more than the largest identifier.
pub fn bound(words: &[u32]) -> u32 {
    words[3]
}

pub fn instructions(words: &[u32]) -> Result<Vec<Instruction<'_>>> {
    let mut instructions = Vec::new();
    let mut at = HEADER_WORDS;
    while let Some(&first) = words.get(at) {
        let (length, code, offset) = ((first >> 16) as usize, first & 0xffff, 4 * at as u32);
        let fault = |message: String| at_byte(Error::new(message), offset);
        let op =
            Op::from_u32(code).ok_or_else(|| fault(format!("the opcode {code} is unknown")))?;
        let operands = words.get(at + 1..at + length);
        let operands =
            operands.ok_or_else(|| fault(format!("Op{op:?} has an impossible length")))?;
        instructions.push(Instruction { op, operands, offset });
        at += length;
    }
    match instructions.last() {
        Some(last) if last.op == Op::FunctionEnd => Ok(instructions),
        _ => Err(Error::new(format!("the file is cut short at byte {}", 4 * at))),
    }
}

/// The parts of a module, in order. Each of the first three can grow while the last is written.
#[derive(Clone, Copy, Default, PartialEq)]
enum Section {
    #[default]
    Preamble,
    Names,
    Declarations,
    Functions,
}

/// The rewritten module.
#[derive(Default)]
pub struct Output {
    /// Each instruction's words, and the offset of the one that it came from.
    sections: [Vec<(Vec<u32>, u32)>; 4],
    current: Section,
    /// The offset of the instruction being rewritten.
    pub origin: u32,
}

impl Output {
    pub fn begin_functions(&mut self) {
        self.current = Section::Functions;
    }

    fn add(&mut self, section: Section, op: Op, operands: &[u32]) {
        let first = (operands.len() as u32 + 1) << 16 | op as u32;
        self.sections[section as usize].push(([&[first], operands].concat(), self.origin));
    }

    pub fn push(&mut self, op: Op, operands: &[u32]) {
        let section = match op {
            Op::ExtInstImport | Op::MemoryModel | Op::EntryPoint | Op::ExecutionMode => {
                Section::Preamble
            }
            Op::Name | Op::MemberName => Section::Names,
            _ if self.current == Section::Functions => Section::Functions,
            _ => Section::Declarations,
        };
        self.add(section, op, operands);
    }

    pub fn copy(&mut self, instruction: &Instruction) {
        self.push(instruction.op, instruction.operands);
    }

    /// Adds to the types and constants, from anywhere.
    pub fn declare(&mut self, op: Op, operands: &[u32]) {
        self.add(Section::Declarations, op, operands);
    }

    pub fn name(&mut self, id: u32, name: &str) {
        let mut bytes = name.as_bytes().to_vec();
        bytes.resize(name.len() / 4 * 4 + 4, 0);
        let words = bytes.as_chunks().0.iter().map(|&chunk| u32::from_le_bytes(chunk));
        self.push(Op::Name, &[id].into_iter().chain(words).collect::<Vec<_>>());
    }

    /// The module, and for each instruction its offset there and in the file.
    pub fn join(self, bound: u32) -> (Vec<u32>, Vec<(u32, u32)>) {
        let mut words = vec![spirv::MAGIC_NUMBER, 0x0001_0000, 0, bound, 0];
        let mut marks = Vec::new();
        for (instruction, origin) in self.sections.into_iter().flatten() {
            marks.push((4 * words.len() as u32, origin));
            words.extend(instruction);
        }
        (words, marks)
    }
}
