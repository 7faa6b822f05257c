//! Buffers and their views, which are slices of memory.

use std::sync::OnceLock;

use ash::vk;

use crate::abi::{Allocator, array};
use crate::fault::{Fault, Result};
use crate::format::Row;
use crate::handle::{Handle, handle};
use crate::memory::{self, Memory};

pub struct Buffer {
    size: u64,
    bytes: OnceLock<quadrille::Buffer>,
}

pub struct BufferView(pub quadrille::Buffer);

handle!(vk::Buffer => Buffer);
handle!(vk::BufferView => BufferView);

impl Buffer {
    pub fn range(&self, offset: u64, size: u64) -> Result<quadrille::Buffer> {
        let bytes = self.bytes.get().ok_or_else(|| Fault::invalid("a buffer has no memory"))?;
        memory::range(bytes, offset, size)
    }

    /// Its bytes from `offset` on.
    pub fn rest(&self, offset: u64) -> Result<quadrille::Buffer> {
        self.range(offset, vk::WHOLE_SIZE)
    }
}

pub fn create(
    _: vk::Device,
    info: &vk::BufferCreateInfo,
    _: Allocator,
    out: &mut vk::Buffer,
) -> Result {
    memory::check_size(info.size)?;
    *out = Handle::create(Buffer { size: info.size, bytes: OnceLock::new() });
    Ok(())
}

pub fn requirements(_: vk::Device, buffer: &Buffer, out: &mut vk::MemoryRequirements) {
    *out = memory::requirements(buffer.size);
}

pub unsafe fn requirements2(
    _: vk::Device,
    info: &vk::BufferMemoryRequirementsInfo2,
    out: &mut vk::MemoryRequirements2,
) {
    memory::write_requirements2(info.buffer.get().size, out);
}

pub fn bind(_: vk::Device, buffer: &Buffer, memory: &Memory, offset: u64) -> Result {
    let bytes = memory::range(&memory.bytes, offset, buffer.size)?;
    buffer.bytes.set(bytes).map_err(|_| Fault::invalid("a buffer is given memory twice"))
}

pub unsafe fn bind2(
    device: vk::Device,
    count: u32,
    infos: *const vk::BindBufferMemoryInfo,
) -> Result {
    for info in array(infos, count) {
        bind(device, info.buffer.get(), info.memory.get(), info.memory_offset)?;
    }
    Ok(())
}

pub unsafe fn create_view(
    _: vk::Device,
    info: &vk::BufferViewCreateInfo,
    _: Allocator,
    out: &mut vk::BufferView,
) -> Result {
    let bytes = info.buffer.get().range(info.offset, info.range)?;
    *out = Handle::create(BufferView(bytes.typed(Row::find(info.format)?.texel)?));
    Ok(())
}
