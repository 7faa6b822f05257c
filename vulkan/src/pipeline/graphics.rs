//! Graphics pipelines. The library fixes the depth bias and the stencil masks in a pipeline, so one
//! that leaves those to commands has a variant for each setting that it meets.

use std::sync::Mutex;

use ash::vk::{self, CullModeFlags, DynamicState};
use quadrille::ir::{Binding, OutputTopology, Scalar, Stage};
use quadrille::{ColorWrites, Cull, DepthBias, FrontFace, Pipeline, PipelineBuilder, Shader};
use quadrille::{StageKind, Stencil, Topology, VertexLayout};

use super::dynamic::{Dynamic, depth_bias};
use super::{shader, state};
use crate::abi::array;
use crate::fault::{Fault, Result};
use crate::format::Row;
use crate::handle::Handle;
use crate::render_pass::{RenderPass, Subpass};
use crate::sampler::compare;
use crate::signal::lock;

/// The variants that are kept, for a program that never stops changing its depth bias.
const MAX_VARIANTS: usize = 32;

pub struct GraphicsPipeline {
    builder: PipelineBuilder,
    has_depth_bias: bool,
    stencil: Option<Stencil>,
    variants: Mutex<Vec<(Setting, Pipeline)>>,
    pub fixed: Dynamic,
    pub dynamic: Vec<DynamicState>,
    /// The binding of each vertex buffer that the library is given.
    pub vertex_bindings: Vec<usize>,
    pub viewport_count: usize,
    pub samples: u32,
    /// Whether every primitive is dropped before it is rasterized.
    pub draws_nothing: bool,
}

/// What tells variants apart.
#[derive(Clone, Copy, Default, PartialEq)]
struct Setting {
    depth_bias: DepthBias,
    compare_masks: [u8; 2],
    write_masks: [u8; 2],
}

impl GraphicsPipeline {
    pub unsafe fn read(info: &vk::GraphicsPipelineCreateInfo) -> Result<Self> {
        let raster = required(info.p_rasterization_state)?;
        let is_rasterized = raster.rasterizer_discard_enable == vk::FALSE;
        let mut shaders = Vec::new();
        for stage in array(info.p_stages, info.stage_count) {
            if is_rasterized || stage.stage != vk::ShaderStageFlags::FRAGMENT {
                shaders.push(shader::compile(stage)?);
            }
        }
        let find = |stage| shaders.iter().find(|shader| shader.stage() == stage);
        let vertex = find(StageKind::Vertex)
            .ok_or_else(|| Fault::invalid("a pipeline has no vertex shader"))?;
        let geometry = find(StageKind::Geometry);
        let pixel = find(StageKind::Pixel);

        let assembly = required(info.p_input_assembly_state)?;
        let topology = state::topology(assembly.topology)?;
        let mut builder = Pipeline::builder(&shader::with_position(vertex)?)
            .topology(topology)
            .allow_unmatched_inputs(true)
            .primitive_restart(assembly.primitive_restart_enable != vk::FALSE);
        if let Some(geometry) = geometry {
            builder = builder.geometry(&shader::with_position(geometry)?);
        }
        let culls_all = raster.cull_mode == CullModeFlags::FRONT_AND_BACK;
        let dynamic = info.p_dynamic_state.as_ref();
        let dynamic = dynamic.map(|it| array(it.p_dynamic_states, it.dynamic_state_count));
        let mut pipeline = Self {
            builder,
            has_depth_bias: false,
            stencil: None,
            variants: Mutex::default(),
            fixed: Dynamic::default(),
            dynamic: dynamic.unwrap_or_default().to_vec(),
            vertex_bindings: Vec::new(),
            viewport_count: 0,
            samples: 1,
            draws_nothing: !is_rasterized || culls_all && makes_triangles(topology, geometry),
        }
        .with_vertex_input(required(info.p_vertex_input_state)?)?;

        // State that is not used may be behind any pointer.
        if is_rasterized {
            let render_pass = info.render_pass.get();
            let subpass = &render_pass.subpasses[info.subpass as usize];
            pipeline = pipeline
                .with_rasterizer(raster)?
                .with_viewports(required(info.p_viewport_state)?)
                .with_samples(required(info.p_multisample_state)?, pixel)?;
            if subpass.depth.is_some() {
                pipeline = pipeline.with_tests(required(info.p_depth_stencil_state)?)?;
            }
            if subpass.colors.iter().any(Option::is_some) {
                let blending = required(info.p_color_blend_state)?;
                pipeline = pipeline.with_colors(blending, render_pass, subpass, pixel)?;
            }
        }
        // Stages that do not fit must fail here, and not lose the device later.
        pipeline.variant(&pipeline.fixed)?;
        Ok(pipeline)
    }

    unsafe fn with_vertex_input(
        mut self,
        input: &vk::PipelineVertexInputStateCreateInfo,
    ) -> Result<Self> {
        let bindings =
            array(input.p_vertex_binding_descriptions, input.vertex_binding_description_count);
        let attributes =
            array(input.p_vertex_attribute_descriptions, input.vertex_attribute_description_count);
        for binding in bindings {
            let mut layout = VertexLayout::new([]).stride(binding.stride);
            if binding.input_rate == vk::VertexInputRate::INSTANCE {
                layout = layout.per_instance(1);
            }
            for attribute in attributes.iter().filter(|it| it.binding == binding.binding) {
                let name = attribute.format;
                let refusal = || Fault::invalid(format!("{name:?} cannot be a vertex format"));
                let format = Row::find(name).ok().and_then(|row| row.vertex).ok_or_else(refusal)?;
                layout = layout.location(attribute.location, format, attribute.offset);
            }
            self.builder = self.builder.vertex_buffer(layout);
            self.vertex_bindings.push(binding.binding as usize);
        }
        Ok(self)
    }

    fn with_rasterizer(
        mut self,
        raster: &vk::PipelineRasterizationStateCreateInfo,
    ) -> Result<Self> {
        if raster.polygon_mode != vk::PolygonMode::FILL {
            return Err(Fault::invalid("the feature fillModeNonSolid is not supported"));
        }
        let cull = match raster.cull_mode {
            CullModeFlags::FRONT => Cull::Front,
            CullModeFlags::BACK => Cull::Back,
            _ => Cull::None,
        };
        let is_clockwise = raster.front_face == vk::FrontFace::CLOCKWISE;
        self.builder = self
            .builder
            .cull(cull)
            .front_face(if is_clockwise { FrontFace::Cw } else { FrontFace::Ccw })
            .depth_clip(raster.depth_clamp_enable == vk::FALSE);
        self.has_depth_bias = raster.depth_bias_enable != vk::FALSE;
        if !self.dynamic.contains(&DynamicState::DEPTH_BIAS) {
            self.fixed.depth_bias = depth_bias(
                raster.depth_bias_constant_factor,
                raster.depth_bias_clamp,
                raster.depth_bias_slope_factor,
            );
        }
        Ok(self)
    }

    unsafe fn with_viewports(mut self, info: &vk::PipelineViewportStateCreateInfo) -> Self {
        self.viewport_count = info.viewport_count as usize;
        if !self.dynamic.contains(&DynamicState::VIEWPORT) {
            let viewports = array(info.p_viewports, info.viewport_count);
            self.fixed.viewports[..viewports.len()].copy_from_slice(viewports);
        }
        if !self.dynamic.contains(&DynamicState::SCISSOR) {
            let scissors = array(info.p_scissors, info.scissor_count);
            self.fixed.scissors[..scissors.len()].copy_from_slice(scissors);
        }
        self
    }

    unsafe fn with_samples(
        mut self,
        info: &vk::PipelineMultisampleStateCreateInfo,
        pixel: Option<&Shader>,
    ) -> Result<Self> {
        self.samples = info.rasterization_samples.as_raw();
        let has_alpha = pixel.and_then(|pixel| output_scalar(pixel, 0)) == Some(Scalar::F32);
        self.builder = self
            .builder
            .sample_mask(info.p_sample_mask.as_ref().copied().unwrap_or(u32::MAX))
            .alpha_to_coverage(has_alpha && info.alpha_to_coverage_enable != vk::FALSE);
        let is_per_sample = info.sample_shading_enable != vk::FALSE
            && info.min_sample_shading * self.samples as f32 > 1.0;
        self.builder = match pixel {
            Some(pixel) if is_per_sample => self.builder.pixel(&shader::at_sample_rate(pixel)?),
            Some(pixel) => self.builder.pixel(pixel),
            None => self.builder,
        };
        Ok(self)
    }

    fn with_tests(mut self, info: &vk::PipelineDepthStencilStateCreateInfo) -> Result<Self> {
        if info.depth_test_enable != vk::FALSE {
            let is_written = info.depth_write_enable != vk::FALSE;
            self.builder = self.builder.depth(compare(info.depth_compare_op), is_written);
        }
        if info.stencil_test_enable != vk::FALSE {
            let front = state::stencil_face(&info.front)?;
            let back = state::stencil_face(&info.back)?;
            self.stencil = Some(Stencil { front, back, ..Stencil::default() });
        }
        let faces = [info.front, info.back];
        self.fixed.stencil_compare_masks = faces.map(|face| face.compare_mask as u8);
        self.fixed.stencil_write_masks = faces.map(|face| face.write_mask as u8);
        self.fixed.stencil_references = faces.map(|face| face.reference as u8);
        Ok(self)
    }

    unsafe fn with_colors(
        mut self,
        info: &vk::PipelineColorBlendStateCreateInfo,
        render_pass: &RenderPass,
        subpass: &Subpass,
        pixel: Option<&Shader>,
    ) -> Result<Self> {
        if info.logic_op_enable != vk::FALSE {
            return Err(Fault::invalid("the feature logicOp is not supported"));
        }
        self.fixed.blend_constants = info.blend_constants;
        let targets = array(info.p_attachments, info.attachment_count);
        for (slot, (target, color)) in targets.iter().zip(&subpass.colors).enumerate() {
            let Some(color) = color else { continue };
            let scalar = Row::find(render_pass.attachments[color.attachment].format)?.scalar;
            // An output of another type leaves undefined values, so it may as well leave the old.
            let fits = pixel.and_then(|pixel| output_scalar(pixel, slot)) == Some(scalar);
            let mask =
                if fits { state::write_mask(target.color_write_mask) } else { ColorWrites::NONE };
            let blend = state::blend(target)?.filter(|_| fits && scalar == Scalar::F32);
            self.builder = self.builder.target_write_mask(slot, mask).target_blend(slot, blend);
        }
        Ok(self)
    }

    /// The library's pipeline, for the state of a draw.
    pub fn variant(&self, state: &Dynamic) -> Result<Pipeline> {
        let mut setting = Setting::default();
        if self.has_depth_bias {
            setting.depth_bias = state.depth_bias;
        }
        if self.stencil.is_some() {
            setting.compare_masks = state.stencil_compare_masks;
            setting.write_masks = state.stencil_write_masks;
        }
        let mut variants = lock(&self.variants);
        if let Some((_, pipeline)) = variants.iter().find(|(known, _)| *known == setting) {
            return Ok(pipeline.clone());
        }
        let Setting { depth_bias, compare_masks, write_masks } = setting;
        let mut builder = self.builder.clone().depth_bias(depth_bias);
        if let Some(stencil) = self.stencil {
            builder = builder
                .stencil(Stencil {
                    read_mask: compare_masks[0],
                    write_mask: write_masks[0],
                    ..stencil
                })
                .back_stencil_masks(compare_masks[1], write_masks[1]);
        }
        let pipeline = builder.build()?;
        if variants.len() == MAX_VARIANTS {
            variants.remove(0);
        }
        variants.push((setting, pipeline.clone()));
        Ok(pipeline)
    }
}

unsafe fn required<'a, T>(state: *const T) -> Result<&'a T> {
    let name = || std::any::type_name::<T>().rsplit("::").next().unwrap_or_default();
    state.as_ref().ok_or_else(|| Fault::invalid(format!("a pipeline has no {}", name())))
}

fn makes_triangles(topology: Topology, geometry: Option<&Shader>) -> bool {
    use Topology::{LineList, LineListAdjacency, LineStrip, LineStripAdjacency, PointList};
    match geometry.map(|shader| shader.module().stage) {
        Some(Stage::Geometry(geometry)) => geometry.output == OutputTopology::TriangleStrip,
        _ => !matches!(
            topology,
            PointList | LineList | LineStrip | LineListAdjacency | LineStripAdjacency
        ),
    }
}

/// What a pixel shader outputs to a colour attachment.
fn output_scalar(pixel: &Shader, slot: usize) -> Option<Scalar> {
    let is_its = |binding| matches!(binding, Binding::Register { register, .. } if register as usize == slot);
    let port = pixel.module().outputs.iter().find(|port| is_its(port.binding))?;
    Some(port.ty.scalar)
}
