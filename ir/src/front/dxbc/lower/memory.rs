//! The instructions that read or query textures and buffers.
//!
//! Each makes four components, of which the swizzle on its resource operand chooses.

use super::Lowering;
use super::resources::View;
use crate::Scalar::{F32, I32, U32};
use crate::front::dxbc::tokens::{Answer, File, Instruction, Opcode, Operand};
use crate::front::dxbc::{REGISTER, Result};
use crate::*;

impl Lowering<'_> {
    /// Writes a result through the resource's swizzle. Components that it lacks are zero.
    fn deliver(
        &mut self,
        instruction: &Instruction,
        resource: &Operand,
        mut value: Value,
    ) -> Result<()> {
        let ty = self.builder.type_of(value);
        if ty.width < 4 {
            let zeros = self.builder.literal(ty.scalar.vector(4 - ty.width), 0);
            value = self.builder.compose(&[value, zeros]);
        }
        self.write_chosen(instruction, &instruction.operands[0], value, resource.swizzle)
    }

    /// Writes a scalar to every component of the destination.
    pub(super) fn broadcast(&mut self, instruction: &Instruction, value: Value) -> Result<()> {
        self.write_chosen(instruction, &instruction.operands[0], value, [0; 4])
    }

    /// `operands` are the texture, the sampler and, if the instruction compares, the reference.
    fn lookup(&mut self, address: &Operand, operands: &[Operand]) -> Result<(Lookup, Dimension)> {
        let (texture, dimension) = self.texture(&operands[0])?;
        let reference =
            operands.get(2).map(|reference| self.first(reference, F32, 1)).transpose()?;
        let sampler = self.sampler(&operands[1], reference.is_some())?;
        let coordinate = self.first(address, F32, dimension.coordinates())?;
        Ok((Lookup { texture, sampler, coordinate, reference }, dimension))
    }

    pub(super) fn sample(&mut self, instruction: &Instruction) -> Result<()> {
        let operands = &instruction.operands;
        let compares = matches!(instruction.opcode, Opcode::SampleC | Opcode::SampleCLz);
        let (lookup, dimension) =
            self.lookup(&operands[1], &operands[2..4 + usize::from(compares)])?;
        let level = match instruction.opcode {
            Opcode::SampleB => Level::Bias(self.first(&operands[4], F32, 1)?),
            Opcode::SampleL => Level::Explicit(self.first(&operands[4], F32, 1)?),
            Opcode::SampleCLz => Level::Explicit(self.builder.f32(0.0)),
            Opcode::SampleD => Level::Gradient(
                self.first(&operands[4], F32, dimension.axes())?,
                self.first(&operands[5], F32, dimension.axes())?,
            ),
            _ => Level::Implicit,
        };
        let offset = texel_offset(instruction, dimension);
        let value = self.builder.define(Expression::Sample { lookup, level, offset });
        match compares {
            true => self.broadcast(instruction, value),
            false => self.deliver(instruction, &operands[2], value),
        }
    }

    pub(super) fn gather(&mut self, instruction: &Instruction) -> Result<()> {
        let operands = &instruction.operands;
        let has_offset = matches!(instruction.opcode, Opcode::Gather4Po | Opcode::Gather4PoC);
        let resources = &operands[2 + usize::from(has_offset)..];
        let (lookup, dimension) = self.lookup(&operands[1], resources)?;
        let offset = match has_offset {
            true => Some(self.first(&operands[2], I32, 2)?),
            false => self.offset_vector(instruction, dimension, 2),
        };
        let channel = resources[1].swizzle[0];
        let value = self.builder.define(Expression::Gather { lookup, channel, offset });
        self.deliver(instruction, &resources[0], value)
    }

    pub(super) fn level_of_detail(&mut self, instruction: &Instruction) -> Result<()> {
        let operands = &instruction.operands;
        let (mut lookup, dimension) = self.lookup(&operands[1], &operands[2..])?;
        lookup.coordinate = self.pick(lookup.coordinate, &[0, 1, 2][..dimension.axes().into()]);
        let levels = self.builder.define(Expression::LevelOfDetail(lookup));
        self.deliver(instruction, &operands[2], levels)
    }

    /// The instruction's texel offset as `width` integers, unless it is zero.
    fn offset_vector(
        &mut self,
        instruction: &Instruction,
        dimension: Dimension,
        width: u8,
    ) -> Option<Value> {
        let [u, v, w] = texel_offset(instruction, dimension).map(|texels| texels as u32);
        let literal = Expression::Literal(I32.vector(width), [u, v, w, 0]);
        (u | v | w != 0).then(|| self.builder.define(literal))
    }

    pub(super) fn load(&mut self, instruction: &Instruction) -> Result<()> {
        let (address, resource) = (&instruction.operands[1], &instruction.operands[2]);
        if let View::Buffer(buffer, REGISTER) = self.view(resource)? {
            let index = self.first(address, U32, 1)?;
            return self.deliver_words(
                instruction,
                Address { buffer, offset: 0, index: Some((index, REGISTER)) },
            );
        }
        let (texture, dimension) = self.texture(resource)?;
        let mut coordinate = self.first(address, I32, dimension.coordinates())?;
        if let Some(offset) = self.offset_vector(instruction, dimension, dimension.coordinates()) {
            coordinate = self.builder.apply(Op::Add, &[coordinate, offset]);
        }
        let level = match instruction.operands.get(3) {
            Some(sample) => self.first(sample, I32, 1)?,
            None if dimension == Dimension::Buffer || resource.file == File::Unordered => {
                self.builder.i32(0)
            }
            None => self.read(address, I32, &[3])?,
        };
        let texel = self.builder.define(Expression::Load { texture, coordinate, level });
        self.deliver(instruction, resource, texel)
    }

    pub(super) fn load_words(&mut self, instruction: &Instruction) -> Result<()> {
        let [_, position @ .., resource] = &instruction.operands[..] else {
            return Err(instruction.misplaced());
        };
        let address = self.address_in(resource, position)?;
        self.deliver_words(instruction, address)
    }

    /// The word that `position` names: an offset in bytes, perhaps after an element's number.
    pub(super) fn address_in(
        &mut self,
        resource: &Operand,
        position: &[Operand],
    ) -> Result<Address> {
        let buffer = self.buffer(resource)?;
        let element = match position {
            [element, _] => Some(self.first(element, U32, 1)?),
            _ => None,
        };
        self.address(buffer, element, (&position[position.len() - 1], 0))
    }

    /// The word at an offset in bytes, which is one component of an operand.
    pub(super) fn address(
        &mut self,
        (buffer, stride): (BufferId, u32),
        element: Option<Value>,
        (bytes, component): (&Operand, u8),
    ) -> Result<Address> {
        if bytes.file == File::Immediate {
            let offset = bytes.values[usize::from(component)] & !3;
            return Ok(Address { buffer, offset, index: element.map(|element| (element, stride)) });
        }
        let bytes = self.read(bytes, U32, &[component])?;
        let mut word = self.with_constant(Op::Shr, bytes, 2);
        if let Some(element) = element {
            // No buffer reaches 4 GiB, and beyond that the product would wrap back into it.
            let element = self.with_constant(Op::Min, element, u32::MAX / stride);
            let start = self.with_constant(Op::Mul, element, stride / 4);
            word = self.builder.apply(Op::Add, &[start, word]);
        }
        Ok(Address { buffer, offset: 0, index: Some((word, 4)) })
    }

    /// Delivers words of the buffer that is the instruction's last operand, up to the last that
    /// the destination takes.
    fn deliver_words(&mut self, instruction: &Instruction, address: Address) -> Result<()> {
        let (target, resource) =
            (&instruction.operands[0], &instruction.operands[instruction.operands.len() - 1]);
        let last = target.written().iter().map(|&at| resource.swizzle[usize::from(at)]).max();
        let words = self.builder.define(address.read(U32.vector(last.unwrap_or(0) + 1)));
        self.write_chosen(instruction, target, words, resource.swizzle)
    }

    pub(super) fn texture_size(&mut self, instruction: &Instruction) -> Result<()> {
        let resource = &instruction.operands[2];
        let (texture, dimension) = self.texture(resource)?;
        let level = self.first(&instruction.operands[1], U32, 1)?;
        let size = self.builder.define(Expression::TextureSize(texture, level));
        let mut size = self.answer(instruction, size);
        if instruction.answer() == Answer::Reciprocal {
            let extents = if dimension.is_cube() { 2 } else { dimension.axes() };
            let (extents, counts) = [0, 1, 2, 3].split_at(extents.into());
            let [extents, counts] = [extents, counts].map(|part| self.pick(size, part));
            let inverted = self.builder.apply(Op::Rcp, &[extents]);
            size = self.builder.compose(&[inverted, counts]);
        }
        self.deliver(instruction, resource, size)
    }

    pub(super) fn buffer_size(&mut self, instruction: &Instruction) -> Result<()> {
        let elements = match self.view(&instruction.operands[1])? {
            View::Buffer(buffer, stride) => {
                let bytes = self.builder.define(Expression::BufferSize(buffer));
                self.with_constant(Op::Div, bytes, stride)
            }
            View::Texture(texture) => {
                let level = self.builder.u32(0);
                self.builder.define(Expression::TextureSize(texture, level))
            }
        };
        self.broadcast(instruction, elements)
    }

    /// The number of samples, or the position of one, in a texture or in the rasterizer.
    pub(super) fn sample_pattern(&mut self, instruction: &Instruction) -> Result<()> {
        let resource = &instruction.operands[1];
        let texture = match resource.file {
            File::Rasterizer => None,
            _ => Some(self.texture(resource)?.0),
        };
        let value = match instruction.operands.get(2) {
            Some(sample) => {
                let sample = self.first(sample, U32, 1)?;
                self.builder.define(Expression::SamplePosition(texture, sample))
            }
            None => {
                let count = self.builder.define(Expression::SampleCount(texture));
                self.answer(instruction, count)
            }
        };
        self.deliver(instruction, resource, value)
    }

    fn answer(&mut self, instruction: &Instruction, numbers: Value) -> Value {
        let scalar = if instruction.answer() == Answer::Integer { U32 } else { F32 };
        self.builder.convert(scalar, numbers)
    }
}

/// The offset on the axes that the texture has.
fn texel_offset(instruction: &Instruction, dimension: Dimension) -> [i8; 3] {
    let mut offset = instruction.texel_offset;
    offset[dimension.axes().into()..].fill(0);
    offset
}
