//! The token decoder: turns the code chunk into declarations and instructions.

mod declarations;
mod opcode;
mod operand;

pub use declarations::{Declarations, Resource};
pub use opcode::Opcode;
pub use operand::{File, Index, Operand};

use self::opcode::Form;
use super::reader::Reader;
use super::{Fault, Result};
use crate::Model;
use crate::front::StageKind;

/// Bounds the decoder's memory. The longest real shaders have some tens of thousands.
const MAX_INSTRUCTIONS: usize = 1 << 18;

/// The opcode of a block of data, whose length has a word of its own.
const CUSTOM_DATA: u32 = 53;

/// A decoded code chunk.
pub struct Program {
    /// Where it is in the file.
    pub offset: usize,
    pub stage: StageKind,
    pub model: Model,
    pub declarations: Declarations,
    pub instructions: Vec<Instruction>,
}

pub struct Instruction {
    /// Where it is in the file.
    pub offset: usize,
    pub opcode: Opcode,
    /// The first word, whose middle bits mean something different for each opcode.
    token: u32,
    /// Texels added to each axis of a texture address.
    pub texel_offset: [i8; 3],
    /// As many as the opcode takes, destinations first.
    pub operands: Vec<Operand>,
    /// Where a read from a tiled resource reports whether the memory was mapped.
    pub status: Option<Box<Operand>>,
}

/// The type in which a query gives its numbers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Answer {
    Float,
    Reciprocal,
    Integer,
}

impl Instruction {
    /// Whether it has `_sat`.
    pub fn saturates(&self) -> bool {
        bits(self.token, 13, 1) == 1
    }

    /// Whether it has `_nz` rather than `_z`.
    pub fn tests_nonzero(&self) -> bool {
        bits(self.token, 18, 1) == 1
    }

    /// Whether a `sync` has `_t`, and so waits for the rest of the group.
    pub fn waits_for_group(&self) -> bool {
        bits(self.token, 11, 1) == 1
    }

    /// Whether a `sync` has `_ugroup` or `_uglobal`.
    pub fn orders_views(&self) -> bool {
        bits(self.token, 13, 2) != 0
    }

    /// The fault of an instruction that cannot stand where it does.
    pub fn misplaced(&self) -> Fault {
        Fault::new(self.offset, format!("`{}` is out of place", self.opcode.name()))
    }

    /// The return type of `resinfo` or `sampleinfo`.
    pub fn answer(&self) -> Answer {
        match (self.opcode, bits(self.token, 11, 2)) {
            (_, 0) => Answer::Float,
            (Opcode::Resinfo, 1) => Answer::Reciprocal,
            _ => Answer::Integer,
        }
    }
}

/// The field of `count` bits that starts at bit `first`.
fn bits(token: u32, first: u32, count: u32) -> u32 {
    token >> first & ((1 << count) - 1)
}

/// Whether an opcode or operand token is followed by one that extends it.
fn is_extended(token: u32) -> bool {
    bits(token, 31, 1) == 1
}

pub fn decode(mut chunk: Reader) -> Result<Program> {
    let offset = chunk.offset();
    let (stage, model) = version(chunk.word()?, offset)?;
    let length = chunk.word()?;
    let mut code = rest(&mut chunk, "program", offset, length)?;
    let (mut declarations, mut instructions) = (Declarations::default(), Vec::new());
    while !code.is_empty() {
        let offset = code.offset();
        let token = code.word()?;
        let number = bits(token, 0, 11);
        let length = if number == CUSTOM_DATA { code.word()? } else { bits(token, 24, 7) };
        let mut body = rest(&mut code, "instruction", offset, length)?;
        match opcode::decode(number) {
            Some(_) if instructions.len() == MAX_INSTRUCTIONS => {
                return Err(Fault::new(offset, "the program is too long"));
            }
            Some(opcode) => instructions.push(instruction(opcode, token, offset, &mut body)?),
            None => declarations.decode(token, offset, &mut body)?,
        }
    }
    Ok(Program { offset, stage, model, declarations, instructions })
}

/// Splits off what is left of something that began at `start` and is `words` long.
fn rest<'a>(
    code: &mut Reader<'a>,
    what: &'static str,
    start: usize,
    words: u32,
) -> Result<Reader<'a>> {
    let left = (words as usize).saturating_mul(4).checked_sub(code.offset() - start);
    let part = left.and_then(|left| code.part(what, left).ok());
    part.ok_or_else(|| Fault::new(start, format!("the {what} cannot be {words} words long")))
}

fn version(token: u32, offset: usize) -> Result<(StageKind, Model)> {
    let refuse = |features: &str| Err(Fault::unsupported(offset, features));
    let stage = match bits(token, 16, 16) {
        0 => StageKind::Pixel,
        1 => StageKind::Vertex,
        2 => StageKind::Geometry,
        3 => return refuse("hull shaders (tessellation)"),
        4 => return refuse("domain shaders (tessellation)"),
        5 => StageKind::Compute,
        other => return Err(Fault::new(offset, format!("the shader type {other} is unknown"))),
    };
    let model = match (bits(token, 4, 4), bits(token, 0, 4)) {
        (4, 0) => Model::Sm4_0,
        (4, 1) => Model::Sm4_1,
        (5, 0) => Model::Sm5_0,
        (major, minor) => return refuse(&format!("programs of shader model {major}.{minor}")),
    };
    Ok((stage, model))
}

fn instruction(
    (opcode, form): (Opcode, Form),
    token: u32,
    offset: usize,
    body: &mut Reader,
) -> Result<Instruction> {
    const TEXEL_OFFSET: u32 = 1;
    let mut texel_offset = [0; 3];
    let mut extension = token;
    while is_extended(extension) {
        extension = body.word()?;
        // The other extensions repeat what the resource's declaration says.
        if bits(extension, 0, 6) == TEXEL_OFFSET {
            texel_offset = [9, 13, 17].map(|first| (bits(extension, first, 4) << 4) as i8 >> 4);
        }
    }
    let count = opcode.operands() + usize::from(form != Form::Plain);
    let mut operands = (0..count).map(|_| Operand::decode(body)).collect::<Result<Vec<_>>>()?;
    let status = (form != Form::Plain).then(|| Box::new(operands.remove(1)));
    if form == Form::StatusAndClamp {
        // fxc passes 0, which clamps nothing, where the source asks only for the status.
        let clamp = Operand::decode(body)?;
        if clamp.file != File::Immediate || clamp.values != [0; 4] {
            return Err(Fault::unsupported(offset, "level-of-detail clamps (tiled resources)"));
        }
    }
    Ok(Instruction { offset, opcode, token, texel_offset, operands, status })
}
