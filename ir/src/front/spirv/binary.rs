//! Splits a file into words and instructions.

use spirv::Op;

use super::fault::{Fault, Result};
use crate::Location;

const HEADER_WORDS: usize = 5;

/// The number that names a type, a value, a block or a function.
pub type Id = u32;

#[derive(Clone, Copy)]
pub struct Instruction<'a> {
    pub op: Op,
    pub operands: &'a [u32],
    /// In bytes from the start of the file.
    pub offset: u32,
    /// The source line, where debug instructions give one.
    pub location: Location,
}

impl<'a> Instruction<'a> {
    /// The first `N` operands, and the rest.
    pub fn split<const N: usize>(&self) -> Result<([u32; N], &'a [u32])> {
        split(self.operands).map_err(|fault| self.place(fault))
    }

    /// Says that a fault lies here.
    pub fn place(&self, fault: Fault) -> Fault {
        fault.at(self.offset, self.location)
    }
}

/// The first `N` operands, and the rest.
pub fn split<const N: usize>(operands: &[u32]) -> Result<([u32; N], &[u32])> {
    match operands.split_first_chunk() {
        Some((first, rest)) => Ok((*first, rest)),
        None => fail!("the instruction has too few operands"),
    }
}

/// The text at the start of `words`, and the words after it.
pub fn text(words: &[u32]) -> (String, &[u32]) {
    let bytes = words.iter().flat_map(|word| word.to_le_bytes());
    let bytes: Vec<u8> = bytes.take_while(|&byte| byte != 0).collect();
    (String::from_utf8_lossy(&bytes).into(), words.get(bytes.len() / 4 + 1..).unwrap_or_default())
}

/// The words of a file in either byte order.
pub fn words(bytes: &[u8]) -> Result<Vec<u32>> {
    let (chunks, rest) = bytes.as_chunks();
    let word = match chunks.first() {
        Some(&first) if first == spirv::MAGIC_NUMBER.to_le_bytes() => u32::from_le_bytes,
        Some(&first) if first == spirv::MAGIC_NUMBER.to_be_bytes() => u32::from_be_bytes,
        _ => fail!("the file does not start with SPIR-V's magic number"),
    };
    if chunks.len() < HEADER_WORDS || !rest.is_empty() {
        fail!("the file is cut short at byte {}", bytes.len());
    }
    Ok(chunks.iter().map(|&chunk| word(chunk)).collect())
}

/// Calls `visit` with each instruction, and places its faults there.
pub fn for_each_instruction<'a>(
    words: &'a [u32],
    mut visit: impl FnMut(Instruction<'a>) -> Result<()>,
) -> Result<()> {
    let mut at = HEADER_WORDS;
    while let Some(&first) = words.get(at) {
        let offset = 4 * at as u32;
        let location = Location::default();
        let (op, operands) = decode(first, &words[at..]).map_err(|it| it.at(offset, location))?;
        let instruction = Instruction { op, operands, offset, location };
        visit(instruction).map_err(|fault| instruction.place(fault))?;
        at += 1 + operands.len();
    }
    Ok(())
}

fn decode(first: u32, words: &[u32]) -> Result<(Op, &[u32])> {
    let code = first & 0xffff;
    let Some(op) = Op::from_u32(code) else { fail!("the opcode {code} is unknown") };
    let Some(operands) = words.get(1..(first >> 16) as usize) else {
        fail!("Op{op:?} has an impossible length")
    };
    Ok((op, operands))
}
