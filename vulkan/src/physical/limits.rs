//! The limits, which follow the library's.

use ash::vk;
use quadrille::ir::limits as shader;

/// The largest buffer of the library.
pub const ALLOCATION_BYTES: u64 = (1 << 31) - 64;
/// What the library aligns a whole buffer to.
pub const ALIGNMENT: u64 = 64;
pub const IMAGE_SIDE: u32 = 16384;
pub const VOLUME_SIDE: u32 = 2048;
pub const LAYERS: u32 = 2048;
/// 1, 2, 4, 8 and 16.
pub const SAMPLE_COUNTS: vk::SampleCountFlags = vk::SampleCountFlags::from_raw(0b11111);
pub const SETS: usize = 8;
pub const DESCRIPTORS_IN_SET: u32 = 4096;
pub const PUSH_CONSTANT_BYTES: usize = 256;
pub const VERTEX_BUFFERS: usize = 32;
pub const VIEWPORTS: usize = 16;
pub const LOD_BIAS: f32 = 16.0;
pub const ANISOTROPY: u32 = 16;

/// A register is left for the position, and two for the clip and cull distances.
const COMPONENTS: u32 = (shader::REGISTERS - 3) * 4;

pub fn all() -> vk::PhysicalDeviceLimits {
    // A shader's buffers, and its textures, share the library's limit between their kinds.
    let share = shader::RESOURCES as u32 / 4;
    let in_all_stages = 4 * share;
    vk::PhysicalDeviceLimits {
        max_image_dimension1_d: IMAGE_SIDE,
        max_image_dimension2_d: IMAGE_SIDE,
        max_image_dimension3_d: VOLUME_SIDE,
        max_image_dimension_cube: IMAGE_SIDE,
        max_image_array_layers: LAYERS,
        max_texel_buffer_elements: 1 << 27,
        max_uniform_buffer_range: shader::CONSTANT_BYTES,
        max_storage_buffer_range: 1 << 30,
        max_push_constants_size: PUSH_CONSTANT_BYTES as u32,
        max_memory_allocation_count: u32::MAX,
        max_sampler_allocation_count: 1 << 20,
        buffer_image_granularity: 1,
        sparse_address_space_size: 0,
        max_bound_descriptor_sets: SETS as u32,
        max_per_stage_descriptor_samplers: share,
        max_per_stage_descriptor_uniform_buffers: share,
        max_per_stage_descriptor_storage_buffers: share,
        max_per_stage_descriptor_sampled_images: 2 * share,
        max_per_stage_descriptor_storage_images: share,
        max_per_stage_descriptor_input_attachments: shader::COLORS + 1,
        max_per_stage_resources: 6 * share,
        max_descriptor_set_samplers: in_all_stages,
        max_descriptor_set_uniform_buffers: in_all_stages,
        max_descriptor_set_uniform_buffers_dynamic: share,
        max_descriptor_set_storage_buffers: in_all_stages,
        max_descriptor_set_storage_buffers_dynamic: share,
        max_descriptor_set_sampled_images: 2 * in_all_stages,
        max_descriptor_set_storage_images: in_all_stages,
        max_descriptor_set_input_attachments: shader::COLORS + 1,
        max_vertex_input_attributes: shader::REGISTERS,
        max_vertex_input_bindings: VERTEX_BUFFERS as u32,
        max_vertex_input_attribute_offset: 2047,
        max_vertex_input_binding_stride: 2048,
        max_vertex_output_components: COMPONENTS,
        max_geometry_shader_invocations: shader::GEOMETRY_INSTANCES,
        max_geometry_input_components: COMPONENTS,
        max_geometry_output_components: COMPONENTS,
        max_geometry_output_vertices: 256,
        max_geometry_total_output_components: shader::GEOMETRY_COMPONENTS,
        max_fragment_input_components: COMPONENTS,
        max_fragment_output_attachments: shader::COLORS,
        max_fragment_dual_src_attachments: 1,
        max_fragment_combined_output_resources: shader::COLORS + 2 * share,
        max_compute_shared_memory_size: shader::WORKGROUP_BYTES as u32,
        max_compute_work_group_count: [shader::WORKGROUPS; 3],
        max_compute_work_group_invocations: shader::WORKGROUP_INVOCATIONS,
        max_compute_work_group_size: [
            shader::WORKGROUP_INVOCATIONS,
            shader::WORKGROUP_INVOCATIONS,
            shader::WORKGROUP_DEPTH,
        ],
        sub_pixel_precision_bits: 8,
        sub_texel_precision_bits: 8,
        mipmap_precision_bits: 8,
        max_draw_indexed_index_value: u32::MAX,
        max_draw_indirect_count: u32::MAX,
        max_sampler_lod_bias: LOD_BIAS,
        max_sampler_anisotropy: ANISOTROPY as f32,
        max_viewports: VIEWPORTS as u32,
        max_viewport_dimensions: [IMAGE_SIDE; 2],
        viewport_bounds_range: [-32768.0, 32767.0],
        viewport_sub_pixel_bits: 0,
        min_memory_map_alignment: ALIGNMENT as usize,
        min_texel_buffer_offset_alignment: 16,
        min_uniform_buffer_offset_alignment: 16,
        min_storage_buffer_offset_alignment: 16,
        min_texel_offset: -8,
        max_texel_offset: 7,
        min_texel_gather_offset: -8,
        max_texel_gather_offset: 7,
        min_interpolation_offset: -0.5,
        max_interpolation_offset: 0.4375,
        sub_pixel_interpolation_offset_bits: 4,
        max_framebuffer_width: IMAGE_SIDE,
        max_framebuffer_height: IMAGE_SIDE,
        max_framebuffer_layers: LAYERS,
        framebuffer_color_sample_counts: SAMPLE_COUNTS,
        framebuffer_depth_sample_counts: SAMPLE_COUNTS,
        framebuffer_stencil_sample_counts: SAMPLE_COUNTS,
        framebuffer_no_attachments_sample_counts: SAMPLE_COUNTS,
        max_color_attachments: shader::COLORS,
        sampled_image_color_sample_counts: SAMPLE_COUNTS,
        sampled_image_integer_sample_counts: SAMPLE_COUNTS,
        sampled_image_depth_sample_counts: SAMPLE_COUNTS,
        sampled_image_stencil_sample_counts: SAMPLE_COUNTS,
        storage_image_sample_counts: vk::SampleCountFlags::TYPE_1,
        max_sample_mask_words: 1,
        timestamp_compute_and_graphics: vk::TRUE,
        timestamp_period: 1.0,
        max_clip_distances: shader::DISTANCES,
        max_cull_distances: shader::DISTANCES,
        max_combined_clip_and_cull_distances: shader::DISTANCES,
        discrete_queue_priorities: 2,
        point_size_range: [1.0; 2],
        line_width_range: [1.0; 2],
        strict_lines: vk::FALSE,
        standard_sample_locations: vk::TRUE,
        optimal_buffer_copy_offset_alignment: 1,
        optimal_buffer_copy_row_pitch_alignment: 1,
        non_coherent_atom_size: ALIGNMENT,
        // The rest are tessellation's, and the steps of sizes that cannot vary.
        ..Default::default()
    }
}
