//! Render passes and framebuffers.

use std::sync::Arc;

use ash::vk;

use crate::abi::{Allocator, array, chained};
use crate::fault::Result;
use crate::handle::{Handle, handle};
use crate::view::ImageView;

pub struct RenderPass {
    pub attachments: Vec<vk::AttachmentDescription>,
    pub subpasses: Vec<Subpass>,
}

/// Its attachments, by their numbers in the render pass.
pub struct Subpass {
    pub inputs: Vec<usize>,
    pub colors: Vec<Option<Color>>,
    pub depth: Option<usize>,
    /// Whether the layout of the depth attachment lets shaders read it meanwhile.
    pub is_depth_readable: bool,
    /// The view mask, which is 0 without multiview.
    pub views: u32,
}

#[derive(Clone, Copy)]
pub struct Color {
    pub attachment: usize,
    pub resolve: Option<usize>,
}

pub struct Framebuffer {
    pub attachments: Vec<Arc<ImageView>>,
    pub layers: u32,
}

handle!(vk::RenderPass => RenderPass);
handle!(vk::Framebuffer => Framebuffer);

impl Subpass {
    unsafe fn read(info: &vk::SubpassDescription, views: u32) -> Self {
        let used = |it: &vk::AttachmentReference| {
            (it.attachment != vk::ATTACHMENT_UNUSED).then_some(it.attachment as usize)
        };
        let resolves = array(info.p_resolve_attachments, info.color_attachment_count);
        let color = |(slot, reference)| {
            Some(Color { attachment: used(reference)?, resolve: resolves.get(slot).and_then(used) })
        };
        let colors = array(info.p_color_attachments, info.color_attachment_count);
        let inputs = array(info.p_input_attachments, info.input_attachment_count);
        let depth = info.p_depth_stencil_attachment.as_ref();
        let only_attached = vk::ImageLayout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL;
        Self {
            inputs: inputs.iter().filter_map(used).collect(),
            colors: colors.iter().enumerate().map(color).collect(),
            depth: depth.and_then(used),
            is_depth_readable: depth.is_some_and(|it| it.layout != only_attached),
            views,
        }
    }

    /// The attachments that it draws into.
    pub fn targets(&self) -> impl Iterator<Item = usize> {
        self.colors.iter().flatten().map(|color| color.attachment).chain(self.depth)
    }

    pub fn resolve_targets(&self) -> impl Iterator<Item = usize> {
        self.colors.iter().flatten().filter_map(|color| color.resolve)
    }

    pub fn uses(&self, attachment: usize) -> bool {
        self.inputs.contains(&attachment)
            || self.targets().chain(self.resolve_targets()).any(|used| used == attachment)
    }
}

pub unsafe fn create(
    _: vk::Device,
    info: &vk::RenderPassCreateInfo,
    _: Allocator,
    out: &mut vk::RenderPass,
) -> Result {
    let multiview = chained::<vk::RenderPassMultiviewCreateInfo>(info.p_next);
    let masks = multiview.map_or(&[][..], |it| array(it.p_view_masks, it.subpass_count));
    let subpass = |(number, info)| Subpass::read(info, masks.get(number).copied().unwrap_or(0));
    *out = Handle::create(RenderPass {
        attachments: array(info.p_attachments, info.attachment_count).to_vec(),
        subpasses: array(info.p_subpasses, info.subpass_count)
            .iter()
            .enumerate()
            .map(subpass)
            .collect(),
    });
    Ok(())
}

pub fn granularity(_: vk::Device, _: vk::RenderPass, out: &mut vk::Extent2D) {
    *out = vk::Extent2D { width: 1, height: 1 };
}

pub unsafe fn create_framebuffer(
    _: vk::Device,
    info: &vk::FramebufferCreateInfo,
    _: Allocator,
    out: &mut vk::Framebuffer,
) -> Result {
    let views = array(info.p_attachments, info.attachment_count);
    let attachments = views.iter().map(|view| view.share()).collect();
    *out = Handle::create(Framebuffer { attachments, layers: info.layers });
    Ok(())
}
