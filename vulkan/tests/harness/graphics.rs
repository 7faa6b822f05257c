//! Render passes, and pipelines that draw rectangles.

use ash::vk;

use super::{GENERAL, Gpu, Picture, spirv};

pub const BLANK: [u8; 4] = [0; 4];
pub const RED: [u8; 4] = [255, 0, 0, 255];
pub const GREEN: [u8; 4] = [0, 255, 0, 255];
pub const BLUE: [u8; 4] = [0, 0, 255, 255];

/// Corners in clip space.
pub const ALL: [f32; 4] = [-1.0, -1.0, 1.0, 1.0];
pub const LEFT: [f32; 4] = [-1.0, -1.0, 0.0, 1.0];

pub fn rect(x: i32, y: i32, width: u32, height: u32) -> vk::Rect2D {
    vk::Rect2D { offset: vk::Offset2D { x, y }, extent: vk::Extent2D { width, height } }
}

fn floats(color: [u8; 4]) -> [f32; 4] {
    color.map(|code| f32::from(code) / 255.0)
}

pub fn clear_to(color: [u8; 4]) -> vk::ClearValue {
    vk::ClearValue { color: vk::ClearColorValue { float32: floats(color) } }
}

pub fn clear_depth(depth: f32, stencil: u32) -> vk::ClearValue {
    vk::ClearValue { depth_stencil: vk::ClearDepthStencilValue { depth, stencil } }
}

/// The attachments of a subpass, by number.
#[derive(Clone, Copy, Default)]
pub struct Subpass {
    pub color: Option<u32>,
    pub resolve: Option<u32>,
    pub depth: Option<u32>,
    pub input: Option<u32>,
    pub views: u32,
}

impl Subpass {
    pub fn color(attachment: u32) -> Self {
        Self { color: Some(attachment), ..Self::default() }
    }
}

pub struct Target {
    render_pass: vk::RenderPass,
    framebuffer: vk::Framebuffer,
    clear_values: Vec<vk::ClearValue>,
    samples: vk::SampleCountFlags,
    size: vk::Extent2D,
    pub area: vk::Rect2D,
}

/// What a test may change in a pipeline.
pub struct Setup<'a> {
    pub vertex: &'a [u8],
    pub geometry: Option<&'a [u8]>,
    pub subpass: u32,
    pub viewports: usize,
    pub input: vk::PipelineVertexInputStateCreateInfo<'a>,
    pub raster: vk::PipelineRasterizationStateCreateInfo<'a>,
    pub multisample: vk::PipelineMultisampleStateCreateInfo<'a>,
    pub tests: vk::PipelineDepthStencilStateCreateInfo<'a>,
    pub blend: vk::PipelineColorBlendAttachmentState,
    pub dynamic: &'a [vk::DynamicState],
}

impl Default for Setup<'_> {
    fn default() -> Self {
        let color_write_mask = vk::ColorComponentFlags::RGBA;
        Self {
            vertex: spirv!("rect.vert"),
            geometry: None,
            subpass: 0,
            viewports: 1,
            input: Default::default(),
            raster: Default::default(),
            multisample: Default::default(),
            tests: Default::default(),
            blend: vk::PipelineColorBlendAttachmentState { color_write_mask, ..Default::default() },
            dynamic: &[],
        }
    }
}

impl Gpu {
    /// An attachment with no clear value is loaded. The first has the framebuffer's size.
    pub unsafe fn target(
        &self,
        attachments: &[(&Picture, Option<vk::ClearValue>)],
        subpasses: &[Subpass],
    ) -> Target {
        let describe = |(picture, clear): &(&Picture, Option<vk::ClearValue>)| {
            let load = clear.map_or(vk::AttachmentLoadOp::LOAD, |_| vk::AttachmentLoadOp::CLEAR);
            let is_kept = picture.info.samples == vk::SampleCountFlags::TYPE_1;
            let store = if is_kept {
                vk::AttachmentStoreOp::STORE
            } else {
                vk::AttachmentStoreOp::DONT_CARE
            };
            vk::AttachmentDescription::default()
                .format(picture.info.format)
                .samples(picture.info.samples)
                .load_op(load)
                .stencil_load_op(load)
                .store_op(store)
        };
        let descriptions: Vec<_> = attachments.iter().map(describe).collect();
        let refer = |number: Option<u32>| vk::AttachmentReference {
            attachment: number.unwrap_or(vk::ATTACHMENT_UNUSED),
            layout: GENERAL,
        };
        let references: Vec<_> = subpasses
            .iter()
            .map(|it| [it.color, it.resolve, it.depth, it.input].map(refer))
            .collect();
        let parts: Vec<_> = references
            .iter()
            .map(|it| {
                vk::SubpassDescription::default()
                    .color_attachments(&it[..1])
                    .resolve_attachments(&it[1..2])
                    .depth_stencil_attachment(&it[2])
                    .input_attachments(&it[3..])
            })
            .collect();
        let masks: Vec<_> = subpasses.iter().map(|it| it.views).collect();
        let mut multiview = vk::RenderPassMultiviewCreateInfo::default().view_masks(&masks);
        let info = vk::RenderPassCreateInfo::default().attachments(&descriptions).subpasses(&parts);
        let render_pass = self.create_render_pass(&info.push_next(&mut multiview), None).unwrap();

        let views: Vec<_> = attachments.iter().map(|(picture, _)| picture.view).collect();
        let first = attachments[0].0.info;
        let vk::Extent3D { width, height, .. } = first.extent;
        let info =
            vk::FramebufferCreateInfo::default().render_pass(render_pass).attachments(&views);
        Target {
            render_pass,
            framebuffer: self
                .create_framebuffer(&info.width(width).height(height).layers(1), None)
                .unwrap(),
            clear_values: attachments.iter().map(|(_, clear)| clear.unwrap_or_default()).collect(),
            samples: first.samples,
            size: vk::Extent2D { width, height },
            area: rect(0, 0, width, height),
        }
    }

    pub unsafe fn pipeline(&self, target: &Target, pixel: &[u8], setup: Setup) -> vk::Pipeline {
        let mut stages = vec![
            self.stage(vk::ShaderStageFlags::VERTEX, setup.vertex),
            self.stage(vk::ShaderStageFlags::FRAGMENT, pixel),
        ];
        stages.extend(setup.geometry.map(|it| self.stage(vk::ShaderStageFlags::GEOMETRY, it)));
        let assembly = vk::PipelineInputAssemblyStateCreateInfo::default()
            .topology(vk::PrimitiveTopology::TRIANGLE_STRIP);
        let viewport = vk::Viewport::default().width(target.size.width as f32).max_depth(1.0);
        let viewports = vec![viewport.height(target.size.height as f32); setup.viewports];
        let scissors = vec![target.size.into(); setup.viewports];
        let regions = vk::PipelineViewportStateCreateInfo::default()
            .viewports(&viewports)
            .scissors(&scissors);
        let multisample = setup.multisample.rasterization_samples(target.samples);
        let blends = [setup.blend];
        let blending = vk::PipelineColorBlendStateCreateInfo::default().attachments(&blends);
        let dynamic = vk::PipelineDynamicStateCreateInfo::default().dynamic_states(setup.dynamic);
        let info = vk::GraphicsPipelineCreateInfo::default()
            .stages(&stages)
            .vertex_input_state(&setup.input)
            .input_assembly_state(&assembly)
            .viewport_state(&regions)
            .rasterization_state(&setup.raster)
            .multisample_state(&multisample)
            .depth_stencil_state(&setup.tests)
            .color_blend_state(&blending)
            .dynamic_state(&dynamic)
            .layout(self.layout())
            .render_pass(target.render_pass)
            .subpass(setup.subpass);
        self.create_graphics_pipelines(vk::PipelineCache::null(), &[info], None).unwrap()[0]
    }

    /// A pipeline that draws in the colour of the push constants.
    pub unsafe fn flat(&self, target: &Target, setup: Setup) -> vk::Pipeline {
        self.pipeline(target, spirv!("flat.frag"), setup)
    }

    pub unsafe fn in_pass(
        &self,
        commands: vk::CommandBuffer,
        target: &Target,
        record: impl FnOnce(vk::CommandBuffer),
    ) {
        let info = vk::RenderPassBeginInfo::default()
            .render_pass(target.render_pass)
            .framebuffer(target.framebuffer)
            .render_area(target.area)
            .clear_values(&target.clear_values);
        self.cmd_begin_render_pass(commands, &info, vk::SubpassContents::INLINE);
        record(commands);
        self.cmd_end_render_pass(commands);
    }

    pub unsafe fn render(&self, target: &Target, record: impl FnOnce(vk::CommandBuffer)) {
        self.run(|commands| self.in_pass(commands, target, record));
    }

    pub unsafe fn bind_set(&self, commands: vk::CommandBuffer, set: vk::DescriptorSet) {
        let point = vk::PipelineBindPoint::GRAPHICS;
        self.cmd_bind_descriptor_sets(commands, point, self.layout(), 0, &[set], &[]);
    }

    /// Binds a pipeline, and sets its push constants.
    pub unsafe fn prepare(
        &self,
        commands: vk::CommandBuffer,
        pipeline: vk::Pipeline,
        corners: [f32; 4],
        color: [u8; 4],
        depth: f32,
    ) {
        let numbers = [corners, floats(color), [depth; 4]].concat();
        let bytes: Vec<u8> = numbers.into_iter().flat_map(f32::to_ne_bytes).collect();
        self.cmd_bind_pipeline(commands, vk::PipelineBindPoint::GRAPHICS, pipeline);
        self.cmd_push_constants(
            commands,
            self.layout(),
            vk::ShaderStageFlags::ALL_GRAPHICS,
            0,
            &bytes,
        );
    }

    pub unsafe fn fill(
        &self,
        commands: vk::CommandBuffer,
        pipeline: vk::Pipeline,
        corners: [f32; 4],
        color: [u8; 4],
    ) {
        self.prepare(commands, pipeline, corners, color, 0.5);
        self.cmd_draw(commands, 4, 1, 0, 0);
    }
}
