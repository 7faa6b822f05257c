//! The optional features.

use std::ffi::c_void;

use ash::vk;

use crate::abi::{chained, chained_mut};
use crate::fault::{Result, done_or};

const COUNT: usize = size_of::<vk::PhysicalDeviceFeatures>() / size_of::<vk::Bool32>();

fn offered() -> vk::PhysicalDeviceFeatures {
    vk::PhysicalDeviceFeatures::default()
        .robust_buffer_access(true)
        .full_draw_index_uint32(true)
        .image_cube_array(true)
        .independent_blend(true)
        .geometry_shader(true)
        .sample_rate_shading(true)
        .dual_src_blend(true)
        .multi_draw_indirect(true)
        .draw_indirect_first_instance(true)
        .depth_clamp(true)
        .depth_bias_clamp(true)
        .multi_viewport(true)
        .sampler_anisotropy(true)
        .texture_compression_bc(true)
        .occlusion_query_precise(true)
        .vertex_pipeline_stores_and_atomics(true)
        .fragment_stores_and_atomics(true)
        .shader_image_gather_extended(true)
        .shader_storage_image_extended_formats(true)
        .shader_storage_image_read_without_format(true)
        .shader_storage_image_write_without_format(true)
        .shader_uniform_buffer_array_dynamic_indexing(true)
        .shader_sampled_image_array_dynamic_indexing(true)
        .shader_storage_buffer_array_dynamic_indexing(true)
        .shader_storage_image_array_dynamic_indexing(true)
        .shader_clip_distance(true)
        .shader_cull_distance(true)
}

pub fn get(_: vk::PhysicalDevice, out: &mut vk::PhysicalDeviceFeatures) {
    *out = offered();
}

/// Lists the features of Vulkan 1.1's structures, for reporting and for checking alike.
macro_rules! chained_features {
    ($($structure:ident { $($feature:ident: $value:ident),* })*) => {
        pub unsafe fn get2(_: vk::PhysicalDevice, out: &mut vk::PhysicalDeviceFeatures2) {
            out.features = offered();
            $(if let Some(features) = chained_mut::<vk::$structure>(out.p_next) {
                $(features.$feature = vk::$value;)*
            })*
        }

        /// Each feature in a chain: whether it is asked for, and whether it is offered.
        unsafe fn asked_in_chain(next: *const c_void) -> Vec<(vk::Bool32, vk::Bool32)> {
            let mut pairs = Vec::new();
            $(if let Some(features) = chained::<vk::$structure>(next) {
                pairs.extend([$((features.$feature, vk::$value)),*]);
            })*
            pairs
        }
    };
}

chained_features! {
    PhysicalDeviceMultiviewFeatures {
        multiview: TRUE,
        multiview_geometry_shader: FALSE,
        multiview_tessellation_shader: FALSE
    }
    PhysicalDeviceShaderDrawParametersFeatures { shader_draw_parameters: TRUE }
    PhysicalDevice16BitStorageFeatures {
        storage_buffer16_bit_access: FALSE,
        uniform_and_storage_buffer16_bit_access: FALSE,
        storage_push_constant16: FALSE,
        storage_input_output16: FALSE
    }
    PhysicalDeviceVariablePointersFeatures {
        variable_pointers_storage_buffer: FALSE,
        variable_pointers: FALSE
    }
    PhysicalDeviceProtectedMemoryFeatures { protected_memory: FALSE }
    PhysicalDeviceSamplerYcbcrConversionFeatures { sampler_ycbcr_conversion: FALSE }
}

/// Fails if a new device asks for more than is offered.
pub unsafe fn check(core: Option<&vk::PhysicalDeviceFeatures>, next: *const c_void) -> Result {
    // The structure holds nothing but its flags.
    let flags = |all| std::mem::transmute::<vk::PhysicalDeviceFeatures, [vk::Bool32; COUNT]>(all);
    let mut pairs = asked_in_chain(next);
    pairs.extend(flags(core.copied().unwrap_or_default()).into_iter().zip(flags(offered())));
    let are_offered = pairs.iter().all(|&(asked, has)| asked == vk::FALSE || has == vk::TRUE);
    done_or(are_offered, vk::Result::ERROR_FEATURE_NOT_PRESENT)
}
