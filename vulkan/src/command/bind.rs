//! Commands that bind and set state.

use std::ffi::c_void;
use std::sync::Arc;

use ash::vk::{self, StencilFaceFlags as Faces};
use quadrille::IndexFormat;

use super::CommandBuffer;
use crate::abi::{array, bytes};
use crate::buffer::Buffer;
use crate::handle::Handle;
use crate::pipeline::Pipeline;
use crate::pipeline::dynamic::{self, Dynamic};

pub fn pipeline(commands: &CommandBuffer, _: vk::PipelineBindPoint, pipeline: Arc<Pipeline>) {
    commands.record_setting(move |replay| replay.state.bind_pipeline(&pipeline));
}

pub unsafe fn descriptor_sets(
    commands: &CommandBuffer,
    point: vk::PipelineBindPoint,
    _: vk::PipelineLayout,
    first: u32,
    count: u32,
    sets: *const vk::DescriptorSet,
    offset_count: u32,
    offsets: *const u32,
) {
    let sets: Vec<_> = array(sets, count).iter().map(|set| set.share()).collect();
    let offsets = array(offsets, offset_count).to_vec();
    commands.record(move |replay| {
        let mut offsets = offsets.iter().copied();
        for (number, set) in (first..).zip(&sets) {
            let prepared = set.prepare(number)?;
            for image in &prepared.linear_images {
                replay.refresh(image)?;
            }
            replay.state.bind_set(point, prepared, &mut offsets);
        }
        Ok(())
    });
}

pub unsafe fn push_constants(
    commands: &CommandBuffer,
    _: vk::PipelineLayout,
    stages: vk::ShaderStageFlags,
    offset: u32,
    size: u32,
    values: *const c_void,
) {
    let values = bytes(values, size as usize).to_vec();
    commands.record(move |replay| replay.state.push_constants(stages, offset as usize, &values));
}

pub fn index_buffer(
    commands: &CommandBuffer,
    buffer: Arc<Buffer>,
    offset: u64,
    kind: vk::IndexType,
) {
    let is_short = kind == vk::IndexType::UINT16;
    let format = if is_short { IndexFormat::Uint16 } else { IndexFormat::Uint32 };
    commands.record(move |replay| {
        replay.state.indices = Some((buffer.rest(offset)?, format));
        Ok(())
    });
}

pub unsafe fn vertex_buffers(
    commands: &CommandBuffer,
    first: u32,
    count: u32,
    buffers: *const vk::Buffer,
    offsets: *const u64,
) {
    let given = array(buffers, count).iter().zip(array(offsets, count));
    for (binding, (buffer, &offset)) in (first as usize..).zip(given) {
        let buffer = buffer.share();
        commands.record(move |replay| {
            replay.state.vertex_buffers[binding] = Some(buffer.rest(offset)?);
            Ok(())
        });
    }
}

fn set(commands: &CommandBuffer, change: impl Fn(&mut Dynamic) + Send + Sync + 'static) {
    commands.record_setting(move |replay| change(&mut replay.state.dynamic));
}

pub unsafe fn viewports(
    commands: &CommandBuffer,
    first: u32,
    count: u32,
    all: *const vk::Viewport,
) {
    for (i, &viewport) in (first as usize..).zip(array(all, count)) {
        set(commands, move |state| state.viewports[i] = viewport);
    }
}

pub unsafe fn scissors(commands: &CommandBuffer, first: u32, count: u32, all: *const vk::Rect2D) {
    for (i, &scissor) in (first as usize..).zip(array(all, count)) {
        set(commands, move |state| state.scissors[i] = scissor);
    }
}

/// Without `wideLines`, it is always 1.
pub fn line_width(_: vk::CommandBuffer, _width: f32) {}

/// Without `depthBounds`, no pipeline tests them.
pub fn depth_bounds(_: vk::CommandBuffer, _min: f32, _max: f32) {}

pub fn depth_bias(commands: &CommandBuffer, constant: f32, clamp: f32, slope: f32) {
    set(commands, move |state| state.depth_bias = dynamic::depth_bias(constant, clamp, slope));
}

pub fn blend_constants(commands: &CommandBuffer, &constants: &[f32; 4]) {
    set(commands, move |state| state.blend_constants = constants);
}

pub fn stencil_compare_mask(commands: &CommandBuffer, faces: Faces, mask: u32) {
    set(commands, move |state| set_faces(&mut state.stencil_compare_masks, faces, mask));
}

pub fn stencil_write_mask(commands: &CommandBuffer, faces: Faces, mask: u32) {
    set(commands, move |state| set_faces(&mut state.stencil_write_masks, faces, mask));
}

pub fn stencil_reference(commands: &CommandBuffer, faces: Faces, reference: u32) {
    set(commands, move |state| set_faces(&mut state.stencil_references, faces, reference));
}

fn set_faces(pair: &mut [u8; 2], faces: Faces, value: u32) {
    for (side, face) in pair.iter_mut().zip([Faces::FRONT, Faces::BACK]) {
        if faces.contains(face) {
            *side = value as u8;
        }
    }
}
