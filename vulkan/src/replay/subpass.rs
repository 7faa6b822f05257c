//! The subpass that is being replayed.
//!
//! Most subpasses are *whole*: each becomes one of the library's passes, with its clears, its
//! resolves and its unstored attachments, which then cost next to nothing. Any other is drawn in
//! parts that load and store everything, and is cleared and resolved by transfers.

use std::ops::Range;
use std::sync::Arc;

use ash::vk::ImageAspectFlags as Aspects;
use ash::vk::{self, AttachmentLoadOp as Load, AttachmentStoreOp as Store};
use quadrille::ir::Scalar;
use quadrille::{
    ColorAttachment, CommandList, DepthAttachment, Pass, Texture, TextureRegion, TextureView,
};

use crate::fault::Result;
use crate::image::Image;
use crate::render_pass::{Color, Framebuffer, RenderPass, Subpass};
use crate::view::ImageView;

/// What `vkCmdBeginRenderPass` is given.
#[derive(Clone)]
pub struct Beginning {
    pub render_pass: Arc<RenderPass>,
    pub framebuffer: Arc<Framebuffer>,
    pub area: vk::Rect2D,
    /// The words of each `VkClearValue`.
    pub clear_values: Vec<[u32; 4]>,
}

pub(super) struct Rendering {
    beginning: Beginning,
    /// The number of the subpass.
    number: usize,
    is_whole: bool,
    /// For each attachment, the views that have had their load operation. Without multiview, the
    /// first bit stands for all the layers.
    loaded_views: Vec<u32>,
    /// The passes that take draws now. Until the first draw there are none.
    pub passes: Vec<OpenPass>,
    /// Copies of the images that the subpass both reads and draws into.
    copies: Vec<(Arc<Image>, Texture)>,
}

pub(super) struct OpenPass {
    pub pass: Pass,
    /// The layer of the input attachments that its shaders read.
    pub input_layer: u32,
}

impl Rendering {
    pub fn new(beginning: Beginning) -> Self {
        Self {
            loaded_views: vec![0; beginning.render_pass.attachments.len()],
            beginning,
            number: 0,
            is_whole: false,
            passes: Vec::new(),
            copies: Vec::new(),
        }
    }

    pub fn subpass(&self) -> &Subpass {
        &self.beginning.render_pass.subpasses[self.number]
    }

    pub fn area(&self) -> vk::Rect2D {
        self.beginning.area
    }

    /// The texture in which shaders read an image as an input attachment.
    pub fn readable<'a>(&'a self, image: &'a Arc<Image>) -> &'a Texture {
        let copy = self.copies.iter().find(|(original, _)| Arc::ptr_eq(original, image));
        copy.map_or(image.texture(), |(_, copy)| copy)
    }

    fn view(&self, attachment: usize) -> &ImageView {
        &self.beginning.framebuffer.attachments[attachment]
    }

    /// The size of its passes, which reach from the origin to the far corner of the area.
    pub fn size(&self) -> [u32; 2] {
        let vk::Rect2D { offset, extent } = self.area();
        [offset.x as u32 + extent.width, offset.y as u32 + extent.height].map(|side| side.max(1))
    }

    /// The layers of its passes.
    fn layers(&self) -> Range<u32> {
        match self.subpass().views {
            0 => 0..self.beginning.framebuffer.layers,
            views => 0..views.ilog2() + 1,
        }
    }

    /// The subpass's bits of [`Self::loaded_views`].
    fn view_bits(&self) -> u32 {
        self.subpass().views.max(1)
    }

    /// The layers of some views, or without multiview the given ones.
    fn layers_of(&self, views: u32, otherwise: Range<u32>) -> Vec<Range<u32>> {
        if self.subpass().views == 0 {
            return Vec::from([otherwise]);
        }
        set_bits(views).map(|view| view..view + 1).collect()
    }

    /// Shaders read one layer of an input attachment, so each view then needs a pass of its own.
    fn is_drawn_by_view(&self) -> bool {
        self.subpass().views != 0 && !self.subpass().inputs.is_empty()
    }

    /// The aspects that an attachment's load operations clear.
    fn cleared_aspects(&self, attachment: usize) -> Aspects {
        let description = &self.beginning.render_pass.attachments[attachment];
        let mut aspects = Aspects::empty();
        if description.load_op == Load::CLEAR {
            aspects |= Aspects::COLOR | Aspects::DEPTH;
        }
        if description.stencil_load_op == Load::CLEAR {
            aspects |= Aspects::STENCIL;
        }
        aspects & self.view(attachment).format.aspects()
    }

    fn clear_value(&self, attachment: usize) -> [u32; 4] {
        self.beginning.clear_values.get(attachment).copied().unwrap_or_default()
    }

    /// Decides how the subpass is drawn, and does the clears that its pass cannot.
    pub fn begin(&mut self, is_interrupted: bool, list: &mut CommandList) -> Result {
        let render_pass = self.beginning.render_pass.clone();
        let subpass = &render_pass.subpasses[self.number];
        let area = self.area();
        let has_all_layers = subpass.views & subpass.views.wrapping_add(1) == 0;
        self.is_whole = !is_interrupted
            && has_all_layers
            && !self.is_drawn_by_view()
            && area.offset == vk::Offset2D::default()
            && !is_empty(area);
        for attachment in subpass.targets().chain(subpass.inputs.iter().copied()) {
            let loaded = self.loaded_views[attachment];
            let is_left_to_pass =
                self.is_whole && loaded == 0 && !subpass.inputs.contains(&attachment);
            let pending = self.view_bits() & !loaded;
            if is_left_to_pass || pending == 0 {
                continue;
            }
            let aspects = self.cleared_aspects(attachment);
            for layers in self.layers_of(pending, self.layers()) {
                clear(
                    list,
                    self.view(attachment),
                    aspects,
                    area,
                    layers,
                    self.clear_value(attachment),
                )?;
            }
            self.loaded_views[attachment] |= pending;
        }
        Ok(())
    }

    /// Begins the next subpass.
    pub fn advance(&mut self, is_interrupted: bool, list: &mut CommandList) -> Result {
        self.number += 1;
        self.begin(is_interrupted, list)
    }

    /// No pass may be open. `slot` counts only for a colour.
    pub fn clear_attachment(
        &self,
        aspects: Aspects,
        slot: usize,
        value: [u32; 4],
        rect: &vk::ClearRect,
        list: &mut CommandList,
    ) -> Result {
        let subpass = self.subpass();
        let attachment = match aspects {
            Aspects::COLOR => subpass.colors.get(slot).copied().flatten().map(|it| it.attachment),
            _ => subpass.depth,
        };
        let Some(attachment) = attachment else { return Ok(()) };
        let first = rect.base_array_layer;
        for layers in self.layers_of(subpass.views, first..first + rect.layer_count) {
            clear(list, self.view(attachment), aspects, rect.rect, layers, value)?;
        }
        Ok(())
    }

    /// Does the resolves that its pass could not.
    pub fn end(&mut self, list: &mut CommandList) -> Result {
        for color in self.subpass().colors.iter().flatten() {
            let Some(resolve) = color.resolve else { continue };
            if self.is_resolved_in_pass(color) || is_empty(self.area()) {
                continue;
            }
            for layers in self.layers_of(self.subpass().views, self.layers()) {
                let [from, to] = [color.attachment, resolve].map(|attachment| {
                    region(self.attached(attachment, layers.clone()), self.area())
                });
                list.resolve(from, to)?;
            }
        }
        for attachment in 0..self.loaded_views.len() {
            if self.subpass().uses(attachment) {
                self.loaded_views[attachment] |= self.view_bits();
            }
        }
        self.copies.clear();
        Ok(())
    }

    fn is_resolved_in_pass(&self, color: &Color) -> bool {
        self.is_whole && self.view(color.attachment).format.scalar == Scalar::F32
    }

    fn attached(&self, attachment: usize, layers: Range<u32>) -> TextureView {
        let view = self.view(attachment);
        view.for_attachment(view.image.texture(), layers)
    }

    /// Starts the passes, unless they are open. `samples` counts only if there are no attachments.
    pub fn open(&mut self, samples: u32, list: &mut CommandList) -> Result {
        if !self.passes.is_empty() {
            return Ok(());
        }
        self.copy_inputs(list)?;
        let views = self.subpass().views;
        if self.is_drawn_by_view() {
            for view in set_bits(views) {
                self.passes
                    .push(OpenPass { pass: self.pass(1 << view, samples)?, input_layer: view });
            }
        } else {
            self.passes.push(OpenPass { pass: self.pass(views, samples)?, input_layer: 0 });
        }
        Ok(())
    }

    /// The pass of a whole subpass clears and resolves even with no draws.
    pub fn open_if_whole(&mut self, list: &mut CommandList) -> Result {
        let is_needed = self.is_whole && self.subpass().targets().next().is_some();
        if is_needed { self.open(1, list) } else { Ok(()) }
    }

    /// The library lets no pass read what it draws into. Vulkan needs a barrier between a write and
    /// a read of it, and that starts new passes, so a copy from their start will do.
    fn copy_inputs(&mut self, list: &mut CommandList) -> Result {
        let Beginning { render_pass, framebuffer, area, .. } = &self.beginning;
        let subpass = &render_pass.subpasses[self.number];
        let is_target = |image| {
            subpass.targets().any(|it| Arc::ptr_eq(&framebuffer.attachments[it].image, image))
        };
        for view in subpass.inputs.iter().map(|&input| &framebuffer.attachments[input]) {
            let image = &view.image;
            if !is_target(image) || is_empty(*area) {
                continue;
            }
            if !self.copies.iter().any(|(original, _)| Arc::ptr_eq(original, image)) {
                self.copies.push((image.clone(), image.blank_twin()?));
            }
            let [from, to] = [image.texture(), self.readable(image)]
                .map(|texture| region(view.for_attachment(texture, self.layers()), *area));
            list.copy_texture(from, to)?;
        }
        Ok(())
    }

    fn pass(&self, views: u32, samples: u32) -> Result<Pass> {
        let subpass = self.subpass();
        let [width, height] = self.size();
        let mut builder = Pass::builder().views(views);
        for color in &subpass.colors {
            builder = builder.color(color.as_ref().map(|color| self.color(color)));
        }
        if let Some(attachment) = subpass.depth {
            builder = builder.depth(self.depth(attachment));
        }
        let has_targets = subpass.targets().next().is_some();
        if !has_targets {
            builder = builder.size(width, height, samples);
        }
        // A cropped pass stores everything, so it is asked for only where it is needed.
        let extent = [width, height, self.layers().end];
        let mut attached = subpass.targets().chain(subpass.resolve_targets());
        if !has_targets || attached.any(|it| self.attached(it, self.layers()).size() != extent) {
            builder = builder.crop(width, height, self.layers().end);
        }
        Ok(builder.build()?)
    }

    /// What a pass clears of an attachment, and with what.
    fn pass_clear(&self, attachment: usize) -> (Aspects, [f64; 4]) {
        let is_pending = self.is_whole && self.loaded_views[attachment] == 0;
        let aspects = if is_pending { self.cleared_aspects(attachment) } else { Aspects::empty() };
        (aspects, self.view(attachment).format.clear_value(self.clear_value(attachment)))
    }

    fn is_stored(&self, attachment: usize, operation: Store) -> bool {
        let later = &self.beginning.render_pass.subpasses[self.number + 1..];
        operation != Store::DONT_CARE
            || !self.is_whole
            || later.iter().any(|it| it.uses(attachment))
    }

    fn color(&self, color: &Color) -> ColorAttachment {
        let attachment = color.attachment;
        let operation = self.beginning.render_pass.attachments[attachment].store_op;
        let is_resolved_later = color.resolve.is_some() && !self.is_resolved_in_pass(color);
        let mut target = ColorAttachment::new(self.attached(attachment, self.layers()))
            .store(is_resolved_later || self.is_stored(attachment, operation));
        if let (Aspects::COLOR, value) = self.pass_clear(attachment) {
            target = target.clear(value);
        }
        match color.resolve {
            Some(resolve) if !is_resolved_later => {
                target.resolve(self.attached(resolve, self.layers()))
            }
            _ => target,
        }
    }

    fn depth(&self, attachment: usize) -> DepthAttachment {
        let description = &self.beginning.render_pass.attachments[attachment];
        // The library counts an unstored attachment as written, and so lets no shader read it.
        let is_stored =
            |operation| self.subpass().is_depth_readable || self.is_stored(attachment, operation);
        let mut target = DepthAttachment::new(self.attached(attachment, self.layers()))
            .store(is_stored(description.store_op))
            .stencil_store(is_stored(description.stencil_store_op));
        let (aspects, [depth, stencil, ..]) = self.pass_clear(attachment);
        if aspects.contains(Aspects::DEPTH) {
            target = target.clear(depth as f32);
        }
        if aspects.contains(Aspects::STENCIL) {
            target = target.stencil_clear(stencil as u8);
        }
        target
    }
}

fn set_bits(mask: u32) -> impl Iterator<Item = u32> {
    (0..u32::BITS).filter(move |bit| mask >> bit & 1 == 1)
}

fn is_empty(rect: vk::Rect2D) -> bool {
    rect.extent.width == 0 || rect.extent.height == 0
}

/// A rectangle in all of a view's layers.
fn region(view: TextureView, vk::Rect2D { offset, extent }: vk::Rect2D) -> TextureRegion {
    let [_, _, layers] = view.size();
    view.region([offset.x as u32, offset.y as u32, 0], [extent.width, extent.height, layers])
}

/// Clears those of some aspects that a view has.
fn clear(
    list: &mut CommandList,
    view: &ImageView,
    aspects: Aspects,
    rect: vk::Rect2D,
    layers: Range<u32>,
    value: [u32; 4],
) -> Result {
    let aspects = aspects & view.format.aspects();
    if aspects.is_empty() || is_empty(rect) {
        return Ok(());
    }
    let part = view.for_attachment(view.image.texture(), layers).format(view.format.part(aspects));
    Ok(list.clear(region(part, rect), view.format.clear_value(value))?)
}
