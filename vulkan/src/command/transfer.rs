//! Commands that copy, fill and clear.

use std::ffi::c_void;
use std::sync::Arc;

use ash::vk::{self, ImageLayout as Layout};

use super::CommandBuffer;
use crate::abi::{array, bytes};
use crate::buffer::Buffer;
use crate::image::Image;
use crate::sampler;

pub unsafe fn copy_buffer(
    commands: &CommandBuffer,
    from: Arc<Buffer>,
    to: Arc<Buffer>,
    count: u32,
    regions: *const vk::BufferCopy,
) {
    commands.record_each(array(regions, count), move |replay, copy| {
        let source = from.range(copy.src_offset, copy.size)?;
        Ok(replay.list.copy_buffer(&source, &to.range(copy.dst_offset, copy.size)?)?)
    });
}

pub unsafe fn update_buffer(
    commands: &CommandBuffer,
    to: Arc<Buffer>,
    offset: u64,
    size: u64,
    data: *const c_void,
) {
    let data = bytes(data, size as usize).to_vec();
    commands.record(move |replay| {
        Ok(replay.list.copy_buffer(&quadrille::Buffer::new(&data)?, &to.range(offset, size)?)?)
    });
}

pub fn fill_buffer(commands: &CommandBuffer, to: Arc<Buffer>, offset: u64, size: u64, word: u32) {
    commands.record(move |replay| {
        let bytes = to.range(offset, size)?;
        let words = bytes.slice(..bytes.size() / 4 * 4)?;
        Ok(replay.list.fill_buffer(&words, word)?)
    });
}

pub unsafe fn upload(
    commands: &CommandBuffer,
    from: Arc<Buffer>,
    to: Arc<Image>,
    _: Layout,
    count: u32,
    regions: *const vk::BufferImageCopy,
) {
    commands.record_each(array(regions, count), move |replay, it| replay.upload(&from, &to, it));
}

pub unsafe fn download(
    commands: &CommandBuffer,
    from: Arc<Image>,
    _: Layout,
    to: Arc<Buffer>,
    count: u32,
    regions: *const vk::BufferImageCopy,
) {
    commands.record_each(array(regions, count), move |replay, it| replay.download(&from, &to, it));
}

pub unsafe fn copy_image(
    commands: &CommandBuffer,
    from: Arc<Image>,
    _: Layout,
    to: Arc<Image>,
    _: Layout,
    count: u32,
    regions: *const vk::ImageCopy,
) {
    commands
        .record_each(array(regions, count), move |replay, it| replay.copy_image(&from, &to, it));
}

pub unsafe fn resolve_image(
    commands: &CommandBuffer,
    from: Arc<Image>,
    _: Layout,
    to: Arc<Image>,
    _: Layout,
    count: u32,
    regions: *const vk::ImageResolve,
) {
    commands
        .record_each(array(regions, count), move |replay, it| replay.resolve_image(&from, &to, it));
}

pub unsafe fn blit_image(
    commands: &CommandBuffer,
    from: Arc<Image>,
    _: Layout,
    to: Arc<Image>,
    _: Layout,
    count: u32,
    regions: *const vk::ImageBlit,
    filter: vk::Filter,
) {
    let filter = sampler::filter(filter == vk::Filter::LINEAR);
    commands.record_each(array(regions, count), move |replay, it| {
        replay.blit_image(&from, &to, it, filter)
    });
}

pub unsafe fn clear_color(
    commands: &CommandBuffer,
    image: Arc<Image>,
    _: Layout,
    color: &vk::ClearColorValue,
    count: u32,
    ranges: *const vk::ImageSubresourceRange,
) {
    let value = color.uint32;
    commands
        .record_each(array(ranges, count), move |replay, it| replay.clear_image(&image, it, value));
}

pub unsafe fn clear_depth_stencil(
    commands: &CommandBuffer,
    image: Arc<Image>,
    _: Layout,
    value: &vk::ClearDepthStencilValue,
    count: u32,
    ranges: *const vk::ImageSubresourceRange,
) {
    let value = [value.depth.to_bits(), value.stencil, 0, 0];
    commands
        .record_each(array(ranges, count), move |replay, it| replay.clear_image(&image, it, value));
}
