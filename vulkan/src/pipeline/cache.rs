//! Pipeline caches, which hold nothing but the header that Vulkan asks for.

use std::ffi::c_void;

use ash::vk;

use crate::abi::Allocator;
use crate::fault::Result;
use crate::handle::{Handle, handle};
use crate::physical;

const HEADER_BYTES: usize = size_of::<vk::PipelineCacheHeaderVersionOne>();

pub struct PipelineCache;

handle!(vk::PipelineCache => PipelineCache);

pub fn create(
    _: vk::Device,
    _: &vk::PipelineCacheCreateInfo,
    _: Allocator,
    out: &mut vk::PipelineCache,
) -> Result {
    *out = Handle::create(PipelineCache);
    Ok(())
}

pub unsafe fn data(
    _: vk::Device,
    _: vk::PipelineCache,
    size: &mut usize,
    out: *mut c_void,
) -> Result {
    if !out.is_null() {
        if *size < HEADER_BYTES {
            *size = 0;
            return Err(vk::Result::INCOMPLETE.into());
        }
        let header = vk::PipelineCacheHeaderVersionOne::default()
            .header_size(HEADER_BYTES as u32)
            .header_version(vk::PipelineCacheHeaderVersion::ONE)
            .pipeline_cache_uuid(physical::UUID);
        out.cast::<vk::PipelineCacheHeaderVersionOne>().write_unaligned(header);
    }
    *size = HEADER_BYTES;
    Ok(())
}

pub fn merge(
    _: vk::Device,
    _: vk::PipelineCache,
    _count: u32,
    _: *const vk::PipelineCache,
) -> Result {
    Ok(())
}
