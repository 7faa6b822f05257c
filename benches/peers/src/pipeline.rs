//! A scene's pipelines, and the resources that their shaders use.

use std::path::Path;

use anyhow::{Context, Result};
use wgpu::{BlendComponent, BlendFactor, BlendState, naga};

use crate::file::{self, Blend, Named};
use crate::resources::Resources;

/// The slot and name of each resource, by its group.
type Groups = std::collections::BTreeMap<u32, Named<u32>>;

pub struct Pipeline {
    pub pipeline: wgpu::RenderPipeline,
    groups: Groups,
}

/// Compiles a stage, and adds what its entry point uses to `groups`.
fn module(
    device: &wgpu::Device,
    stage: &file::Stage,
    folder: &Path,
    groups: &mut Groups,
) -> Result<wgpu::ShaderModule> {
    let source = std::fs::read_to_string(folder.join(&stage.file))?;
    let module = naga::front::wgsl::parse_str(&source)?;
    let info =
        naga::valid::Validator::new(Default::default(), Default::default()).validate(&module)?;
    let entry = module.entry_points.iter().position(|entry| entry.name == stage.entry);
    let uses = info.get_entry_point(entry.with_context(|| format!("no `{}`", stage.entry))?);
    for (_, global) in module.global_variables.iter().filter(|(it, _)| !uses[*it].is_empty()) {
        if let Some((binding, name)) = global.binding.zip(global.name.clone()) {
            groups.entry(binding.group).or_default().insert(name, binding.binding);
        }
    }
    let source = wgpu::ShaderSource::Naga(std::borrow::Cow::Owned(module));
    Ok(device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source }))
}

fn blend_state(blend: Blend) -> BlendState {
    let sum = BlendComponent { dst_factor: BlendFactor::One, ..BlendComponent::REPLACE };
    match blend {
        Blend::Alpha => BlendState::ALPHA_BLENDING,
        Blend::Premultiplied => BlendState::PREMULTIPLIED_ALPHA_BLENDING,
        Blend::Additive => BlendState { color: sum, alpha: sum },
    }
}

/// The attributes of each vertex buffer. They take the shader's locations in order.
fn attributes(buffers: &[file::VertexBuffer]) -> Vec<Vec<wgpu::VertexAttribute>> {
    let mut locations = 0..;
    let lay_out = |buffer: &file::VertexBuffer| {
        let mut end = 0;
        let attribute = |(&format, shader_location): (&wgpu::VertexFormat, u32)| {
            end += format.size();
            wgpu::VertexAttribute { format, offset: end - format.size(), shader_location }
        };
        buffer.attributes.iter().zip(&mut locations).map(attribute).collect()
    };
    buffers.iter().map(lay_out).collect()
}

impl Pipeline {
    pub fn new(
        device: &wgpu::Device,
        described: &file::Pipeline,
        pass: &file::Pass,
        resources: &Resources,
        folder: &Path,
    ) -> Result<Self> {
        let mut groups = Groups::new();
        let mut compile = |stage| module(device, stage, folder, &mut groups);
        let vertex = compile(&described.vertex)?;
        let pixel = described.pixel.as_ref().map(compile).transpose()?;

        let attributes = attributes(&described.vertex_buffers);
        let layout = |(buffer, attributes)| {
            let file::VertexBuffer { attributes: formats, step } = buffer;
            let array_stride = formats.iter().map(|format| format.size()).sum();
            Some(wgpu::VertexBufferLayout { array_stride, step_mode: step, attributes })
        };
        let buffers = described.vertex_buffers.iter().cloned();
        let buffers: Vec<_> =
            buffers.zip(attributes.iter().map(Vec::as_slice)).map(layout).collect();

        let texture = |name: &str| resources.view(name).map(wgpu::TextureView::texture);
        let colors: Vec<_> =
            pass.color.iter().map(|it| texture(&it.texture)).collect::<Result<_>>()?;
        let depth = pass.depth.as_ref().map(|it| texture(&it.texture)).transpose()?;
        let target = |color: &&wgpu::Texture| {
            let blend = described.blend.map(blend_state);
            Some(wgpu::ColorTargetState { blend, ..color.format().into() })
        };
        let targets: Vec<_> = colors.iter().map(target).collect();
        let count = depth.or(colors.first().copied()).context("no attachment")?.sample_count();

        let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: None,
            layout: None,
            vertex: wgpu::VertexState {
                module: &vertex,
                entry_point: Some(&described.vertex.entry),
                compilation_options: Default::default(),
                buffers: &buffers,
            },
            primitive: wgpu::PrimitiveState {
                topology: described.topology,
                cull_mode: described.cull,
                ..Default::default()
            },
            depth_stencil: depth.map(|depth| wgpu::DepthStencilState {
                format: depth.format(),
                depth_write_enabled: Some(described.depth.is_some_and(|it| it.write)),
                depth_compare: Some(
                    described.depth.map_or(wgpu::CompareFunction::Always, |it| it.compare),
                ),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: wgpu::MultisampleState { count, ..Default::default() },
            fragment: pixel.as_ref().map(|module| wgpu::FragmentState {
                module,
                entry_point: described.pixel.as_ref().map(|stage| stage.entry.as_str()),
                compilation_options: Default::default(),
                targets: &targets,
            }),
            multiview_mask: None,
            cache: None,
        });
        Ok(Self { pipeline, groups })
    }

    /// The number and the bindings of each of its groups, for one draw.
    pub fn bind(
        &self,
        device: &wgpu::Device,
        draw: &file::Draw,
        resources: &Resources,
    ) -> Result<Vec<(u32, wgpu::BindGroup)>> {
        let entry = |(name, &binding): (&String, &u32)| {
            let resource = resources.binding(draw.bind.get(name).unwrap_or(name))?;
            Ok(wgpu::BindGroupEntry { binding, resource })
        };
        let group = |(&number, used): (&u32, &Named<u32>)| {
            let entries = &used.iter().map(entry).collect::<Result<Vec<_>>>()?;
            let layout = &self.pipeline.get_bind_group_layout(number);
            let descriptor = wgpu::BindGroupDescriptor { label: None, layout, entries };
            Ok((number, device.create_bind_group(&descriptor)))
        };
        self.groups.iter().map(group).collect()
    }
}
