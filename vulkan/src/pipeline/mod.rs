//! Pipelines. Their shaders are read and linked when they are made, and code is generated for them
//! on first use.

pub mod cache;
pub mod dynamic;
pub mod graphics;
pub mod shader;
mod state;

use std::sync::Arc;

use ash::vk;
use quadrille::ComputePipeline;

use self::graphics::GraphicsPipeline;
use crate::abi::{Allocator, array, array_mut};
use crate::fault::Result;
use crate::handle::{Handle, handle};

#[derive(Clone)]
pub enum Pipeline {
    Graphics(Arc<GraphicsPipeline>),
    Compute(ComputePipeline),
}

handle!(vk::Pipeline => Pipeline);

/// Makes all that can be made. The others get null handles, and the first failure is the result.
unsafe fn create_each<Info>(
    infos: &[Info],
    out: *mut vk::Pipeline,
    make: impl Fn(&Info) -> Result<Pipeline>,
) -> Result {
    let handles = array_mut(out, infos.len() as u32);
    handles.fill(vk::Pipeline::null());
    let mut failure = None;
    for (handle, info) in handles.iter_mut().zip(infos) {
        match make(info) {
            Ok(pipeline) => *handle = Handle::create(pipeline),
            Err(fault) => failure = failure.or(Some(fault.report())),
        }
    }
    failure.map_or(Ok(()), |code| Err(code.into()))
}

pub unsafe fn create_graphics(
    _: vk::Device,
    _: vk::PipelineCache,
    count: u32,
    infos: *const vk::GraphicsPipelineCreateInfo,
    _: Allocator,
    out: *mut vk::Pipeline,
) -> Result {
    create_each(array(infos, count), out, |info| {
        Ok(Pipeline::Graphics(Arc::new(GraphicsPipeline::read(info)?)))
    })
}

pub unsafe fn create_compute(
    _: vk::Device,
    _: vk::PipelineCache,
    count: u32,
    infos: *const vk::ComputePipelineCreateInfo,
    _: Allocator,
    out: *mut vk::Pipeline,
) -> Result {
    create_each(array(infos, count), out, |info| {
        Ok(Pipeline::Compute(ComputePipeline::new(&shader::compile(&info.stage)?)?))
    })
}
