//! Device memory: one of the library's shared buffers, which is always mapped and coherent.

use std::ffi::c_void;
use std::sync::Mutex;

use ash::vk;
use quadrille::Texture;

use crate::abi::{Allocator, chained_mut};
use crate::fault::{Fault, Result, done_or};
use crate::handle::{Handle, handle};
use crate::physical::limits::{ALIGNMENT, ALLOCATION_BYTES};

pub struct Memory {
    pub bytes: quadrille::Buffer,
    /// The textures of images that may have aliases, with the offsets that they are bound at.
    pub aliased: Mutex<Vec<(u64, Texture)>>,
}

handle!(vk::DeviceMemory => Memory);

/// `size` bytes from `offset` on, or with `VK_WHOLE_SIZE` all the rest.
pub fn range(whole: &quadrille::Buffer, offset: u64, size: u64) -> Result<quadrille::Buffer> {
    let narrow = |bytes: u64| usize::try_from(bytes).unwrap_or(usize::MAX);
    let is_rest = size == vk::WHOLE_SIZE;
    let end = if is_rest { whole.size() } else { narrow(offset.saturating_add(size)) };
    Ok(whole.slice(narrow(offset)..end)?)
}

pub fn requirements(size: u64) -> vk::MemoryRequirements {
    let size = size.next_multiple_of(ALIGNMENT);
    vk::MemoryRequirements { size, alignment: ALIGNMENT, memory_type_bits: 1 }
}

pub unsafe fn write_requirements2(size: u64, out: &mut vk::MemoryRequirements2) {
    out.memory_requirements = requirements(size);
    if let Some(dedicated) = chained_mut::<vk::MemoryDedicatedRequirements>(out.p_next) {
        dedicated.prefers_dedicated_allocation = vk::FALSE;
        dedicated.requires_dedicated_allocation = vk::FALSE;
    }
}

pub fn check_size(size: u64) -> Result {
    done_or(size <= ALLOCATION_BYTES, vk::Result::ERROR_OUT_OF_DEVICE_MEMORY)
}

pub fn allocate(
    _: vk::Device,
    info: &vk::MemoryAllocateInfo,
    _: Allocator,
    out: &mut vk::DeviceMemory,
) -> Result {
    check_size(info.allocation_size)?;
    let bytes = quadrille::Buffer::shared(info.allocation_size as usize)?;
    *out = Handle::create(Memory { bytes, aliased: Mutex::default() });
    Ok(())
}

pub fn map(
    _: vk::Device,
    memory: &Memory,
    offset: u64,
    size: u64,
    _: vk::MemoryMapFlags,
    out: &mut *mut c_void,
) -> Result {
    let address = range(&memory.bytes, offset, size)?.as_ptr();
    *out = address.ok_or(Fault::from(vk::Result::ERROR_MEMORY_MAP_FAILED))?.cast();
    Ok(())
}

pub fn unmap(_: vk::Device, _: vk::DeviceMemory) {}

/// Flushes or invalidates, which coherent memory does not need.
pub fn synchronize(_: vk::Device, _count: u32, _: *const vk::MappedMemoryRange) -> Result {
    Ok(())
}

pub fn commitment(_: vk::Device, memory: &Memory, out: &mut u64) {
    *out = memory.bytes.size() as u64;
}
