//! Shader modules, and the shaders that pipelines make of them.

use std::ffi::CStr;

use ash::vk::{self, ShaderStageFlags};
use quadrille::ir::{Binding, Mode, Port, Scalar, Site, SystemValue, Type};
use quadrille::{Language, Shader, ShaderOptions, StageKind};

use crate::abi::{Allocator, array, bytes};
use crate::fault::{Fault, Result};
use crate::handle::{Handle, handle};

/// SPIR-V, which cannot be read until a pipeline names an entry point and specialises it.
pub struct ShaderModule(Vec<u8>);

handle!(vk::ShaderModule => ShaderModule);

pub unsafe fn create_module(
    _: vk::Device,
    info: &vk::ShaderModuleCreateInfo,
    _: Allocator,
    out: &mut vk::ShaderModule,
) -> Result {
    let mut code = Vec::new();
    code.try_reserve_exact(info.code_size).map_err(|_| vk::Result::ERROR_OUT_OF_HOST_MEMORY)?;
    code.extend_from_slice(bytes(info.p_code.cast(), info.code_size));
    *out = Handle::create(ShaderModule(code));
    Ok(())
}

pub unsafe fn compile(info: &vk::PipelineShaderStageCreateInfo) -> Result<Shader> {
    let stage = match info.stage {
        ShaderStageFlags::VERTEX => StageKind::Vertex,
        ShaderStageFlags::GEOMETRY => StageKind::Geometry,
        ShaderStageFlags::FRAGMENT => StageKind::Pixel,
        ShaderStageFlags::COMPUTE => StageKind::Compute,
        other => return Err(Fault::invalid(format!("the stage {other:?} is not supported"))),
    };
    let entry = CStr::from_ptr(info.p_name).to_string_lossy();
    let mut options = ShaderOptions::new().language(Language::SpirV).stage(stage).entry(&*entry);
    if let Some(constants) = info.p_specialization_info.as_ref() {
        let data = bytes(constants.p_data, constants.data_size);
        for constant in array(constants.p_map_entries, constants.map_entry_count) {
            // One of another size is of a type that the shader cannot be using.
            let word = data.get(constant.offset as usize..).and_then(<[u8]>::first_chunk);
            if let Some(&word) = word.filter(|_| constant.size == 4) {
                let value = format!("bits:{:x}", u32::from_ne_bytes(word));
                options = options.define(constant.constant_id.to_string(), value);
            }
        }
    }
    Shader::from_bytes("shader.spv", &info.module.get().0, &options).map_err(|error| {
        Fault::invalid(format!("the {stage} shader `{entry}` cannot be compiled: {error}"))
    })
}

/// A vertex or geometry shader that has a position, as the library demands. In Vulkan, one that
/// runs only for its effects or for the next stage needs none.
pub fn with_position(shader: &Shader) -> Result<Shader> {
    let position = Binding::System(SystemValue::Position);
    if shader.module().outputs.iter().any(|port| port.binding == position) {
        return Ok(shader.clone());
    }
    let mut module = shader.module().clone();
    module.outputs.push(Port::new("position", Scalar::F32.vector(4), position));
    Ok(Shader::from_module(module)?)
}

/// A pixel shader that runs for each sample, as one does that reads the sample's index.
pub fn at_sample_rate(shader: &Shader) -> Result<Shader> {
    let mut module = shader.module().clone();
    for port in &mut module.inputs {
        let is_register = matches!(port.binding, Binding::Register { .. });
        if is_register && port.interpolation.mode != Mode::Constant {
            port.interpolation.site = Site::Sample;
        }
    }
    let index = Binding::System(SystemValue::SampleIndex);
    if !module.inputs.iter().any(|port| port.binding == index) {
        module.inputs.push(Port::new("sample_index", Type::U32, index));
    }
    Ok(Shader::from_module(module)?)
}
