//! Declares each buffer, texture and sampler when it is first used, so unused ones need no binding.

use super::{Lowering, location};
use crate::front::dxbc::tokens::{File, Operand, Resource};
use crate::front::dxbc::{REGISTER, Result};
use crate::*;

/// What a `t`, `u` or `g` register has become.
#[derive(Clone, Copy)]
pub enum View {
    Texture(TextureId),
    /// A buffer, and the bytes in each of the elements that it is measured in.
    Buffer(BufferId, u32),
}

fn slot(index: u32) -> Slot {
    Slot { index, space: 0 }
}

impl Lowering<'_> {
    /// Declares a buffer, which has `size` bytes unless reflection knows better.
    fn add_buffer(&mut self, file: File, index: u32, kind: BufferKind, size: u32) -> BufferId {
        let contents = self.reflection.contents(file, index).cloned().unwrap_or_default();
        self.builder.add_buffer(Buffer {
            members: contents.members,
            defaults: contents.defaults,
            writable: file == File::Unordered,
            ..Buffer::new(
                self.reflection.name(file, index),
                slot(index),
                kind,
                size.max(contents.size),
            )
        })
    }

    pub(super) fn constant_buffer(&mut self, operand: &Operand) -> Result<BufferId> {
        let index = operand.number(File::ConstantBuffer)?;
        if let Some(&buffer) = self.constant_buffers.get(&index) {
            return Ok(buffer);
        }
        let registers = self.declarations.constant_buffers.get(&index);
        let size = registers.ok_or_else(|| operand.fault("is not declared"))? * REGISTER;
        let buffer = self.add_buffer(File::ConstantBuffer, index, BufferKind::Constant, size);
        self.constant_buffers.insert(index, buffer);
        Ok(buffer)
    }

    pub(super) fn view(&mut self, operand: &Operand) -> Result<View> {
        let file = match operand.file {
            File::Unordered | File::Shared => operand.file,
            _ => File::Resource,
        };
        let index = operand.number(file)?;
        if let Some(&view) = self.views.get(&(file, index)) {
            return Ok(view);
        }
        let Some(&(declared, offset)) = self.declarations.resources.get(&(file, index)) else {
            return Err(operand.fault("is not declared"));
        };
        let mut buffer =
            |kind, size, stride| View::Buffer(self.add_buffer(file, index, kind, size), stride);
        let view = match declared {
            Resource::Raw => buffer(BufferKind::Raw, 0, 1),
            Resource::Registers => buffer(BufferKind::Raw, 0, REGISTER),
            Resource::Structured { stride } => buffer(BufferKind::Structured, stride, stride),
            Resource::Shared { stride, bytes } => {
                let name = self.reflection.name(file, index);
                let shared = Buffer::new(name, Slot::default(), BufferKind::Workgroup, bytes);
                let shared =
                    self.builder.add_buffer(Buffer { location: location(offset), ..shared });
                View::Buffer(shared, stride)
            }
            Resource::Texture(dimension, scalar) => {
                let name = self.reflection.name(file, index);
                View::Texture(self.builder.add_texture(Texture {
                    writable: file == File::Unordered,
                    ..Texture::new(name, slot(index), dimension, scalar)
                }))
            }
        };
        self.views.insert((file, index), view);
        Ok(view)
    }

    pub(super) fn texture(&mut self, operand: &Operand) -> Result<(TextureId, Dimension)> {
        match self.view(operand)? {
            View::Texture(texture) => Ok((texture, self.builder.module()[texture].dimension)),
            View::Buffer(..) => Err(operand.fault("is not a texture")),
        }
    }

    /// A raw or structured buffer, and the bytes in each of its elements.
    pub(super) fn buffer(&mut self, operand: &Operand) -> Result<(BufferId, u32)> {
        match self.view(operand)? {
            View::Buffer(buffer, stride) => Ok((buffer, stride)),
            View::Texture(_) => Err(operand.fault("is not a raw or structured buffer")),
        }
    }

    /// A sampler, which compares if any instruction gives it a reference value.
    pub(super) fn sampler(&mut self, operand: &Operand, compares: bool) -> Result<SamplerId> {
        let index = operand.number(File::Sampler)?;
        if !self.declarations.samplers.contains(&index) {
            return Err(operand.fault("is not declared"));
        }
        let sampler = *self.samplers.entry(index).or_insert_with(|| {
            let name = self.reflection.name(File::Sampler, index);
            let sampler = Sampler::new(name, slot(index));
            self.builder.add_sampler(sampler)
        });
        self.builder.module_mut().samplers[sampler.index()].comparison |= compares;
        Ok(sampler)
    }
}
