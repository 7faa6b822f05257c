//! Checks a pass's attachments against each other.

use super::{Attached, ColorAttachment, DepthAttachment, Layout, Pass, Section, Surface, Target};
use crate::command::Staging;
use crate::error::{ensure, refuse};
use crate::ir::{Dimension, Scalar};
use crate::pipeline::MAX_COLORS;
use crate::resource::{MAX_LAYERS, View, check_samples};
use crate::{Format, Result, Swizzle, TextureView};

const MAX_SIZE: u32 = 16384;

/// The attachments of a [`Pass`] to be made. They must agree in samples and, unless the pass is
/// [cropped](Self::crop), in size and layers.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct PassBuilder {
    colors: Vec<Option<ColorAttachment>>,
    depth: Option<DepthAttachment>,
    extent: Option<Extent>,
    crop: Option<[u32; 3]>,
    views: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Extent {
    width: u32,
    height: u32,
    layers: u32,
    samples: u32,
}

impl std::fmt::Display for Extent {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { width, height, layers, samples } = self;
        write!(f, "{width}x{height} (layers: {layers}, samples: {samples})")
    }
}

impl PassBuilder {
    /// Adds the next colour target. `None` leaves its slot empty.
    pub fn color(mut self, attachment: impl Into<Option<ColorAttachment>>) -> Self {
        self.colors.push(attachment.into());
        self
    }

    /// Sets the depth and stencil target.
    pub fn depth(self, attachment: DepthAttachment) -> Self {
        Self { depth: Some(attachment), ..self }
    }

    /// Gives the size and the sample count of a pass that has no attachments.
    pub fn size(self, width: u32, height: u32, samples: u32) -> Self {
        Self { extent: Some(Extent { width, height, layers: 1, samples }), ..self }
    }

    /// Makes the pass use only the top left part and the first layers of its attachments, which may
    /// then differ in size. Clears and resolves keep to that part, and all is stored.
    pub fn crop(self, width: u32, height: u32, layers: u32) -> Self {
        Self { crop: Some([width, height, layers]), ..self }
    }

    /// Makes the pass multiview: each draw runs once for each set bit, with that bit's number as its
    /// view index, into the layer of that number. The default is 0, for an ordinary pass.
    pub fn views(self, mask: u32) -> Self {
        Self { views: mask, ..self }
    }

    /// Checks the attachments, and starts a pass with no draws.
    pub fn build(self) -> Result<Pass> {
        let count = self.colors.len();
        ensure!(count <= MAX_COLORS, Pass, "a pass has at most {MAX_COLORS} colour attachments");
        let mut found = Found { crop: self.crop, ..Found::default() };
        found.extent = self.extent.map(|extent| match self.crop {
            Some([width, height, layers]) => Extent { width, height, layers, ..extent },
            None => extent,
        });
        let mut layout = Layout::default();
        for (slot, attachment) in layout.colors.iter_mut().zip(&self.colors) {
            *slot = attachment.as_ref().map(|color| found.color(color)).transpose()?;
        }
        if let Some(attachment) = &self.depth {
            [layout.depth, layout.stencil] = found.depth_and_stencil(attachment)?;
        }
        let Some(Extent { width, height, layers, samples }) = found.extent else {
            refuse!(Pass, "a pass with no attachments needs a size");
        };
        ensure!(
            [width, height].iter().all(|size| (1..=MAX_SIZE).contains(size)),
            Pass,
            "a pass's width and height must be 1 to {MAX_SIZE}, not {width}x{height}"
        );
        ensure!(
            (1..=MAX_LAYERS).contains(&layers),
            Pass,
            "a pass's layers must be 1 to {MAX_LAYERS}, not {layers}"
        );
        if self.crop.is_some() {
            layout.targets_mut().for_each(|target| target.store = true);
        }
        check_samples(samples)?;
        let views = self.views;
        let needed = u32::BITS - views.leading_zeros();
        // With no attachment, the layers are only places for pixel shaders to run.
        let layers = if found.attached.is_empty() { layers.max(needed) } else { layers };
        ensure!(
            needed <= layers,
            Pass,
            "the view mask {views:#b} needs {needed} layers, but there are {layers}"
        );
        Ok(Pass {
            layout: Layout { width, height, layers, samples, views, ..layout },
            attached: found.attached,
            stagings: found.stagings,
            draws: Vec::new(),
            sections: vec![Section::default()],
        })
    }
}

/// What the attachments so far amount to.
#[derive(Default)]
struct Found {
    crop: Option<[u32; 3]>,
    extent: Option<Extent>,
    attached: Vec<Attached>,
    stagings: Vec<Staging>,
}

impl Found {
    fn color(&mut self, attachment: &ColorAttachment) -> Result<Target> {
        let (surface, extent) = self.attach(&attachment.view)?;
        let format = surface.format;
        ensure!(format.is_color_target(), Pass, "{format} cannot be a colour attachment's format");
        let scalar = format.encoding().scalar();
        let clear = attachment.clear.map(|color| format.store(format.value_of(color)));
        let mut target =
            Target { surface, clear, store: attachment.store, is_read_only: false, resolve: None };
        if let Some(view) = &attachment.resolve {
            let (resolve, found) = self.surface(view)?;
            let needed = Extent { samples: 1, ..extent };
            ensure!(extent.samples > 1, Pass, "only a multisampled attachment can be resolved");
            ensure!(scalar == Scalar::F32, Pass, "the integer format {format} cannot be resolved");
            ensure!(
                (resolve.format, found) == (format, needed),
                Pass,
                "the resolve target must be {format} and {needed}, not {} and {found}",
                resolve.format
            );
            target.resolve = Some(resolve);
        }
        Ok(target)
    }

    fn depth_and_stencil(&mut self, attachment: &DepthAttachment) -> Result<[Option<Target>; 2]> {
        let DepthAttachment { view, clear, store, stencil_clear, stencil_store } = attachment;
        let format = view.resolve()?.format;
        let (has_depth, has_stencil) = (format.has_depth(), format.has_stencil());
        ensure!(has_depth || has_stencil, Pass, "{format} cannot be a depth attachment's format");
        ensure!(has_depth || clear.is_none(), Pass, "{format} has no depth to clear");
        ensure!(has_stencil || stencil_clear.is_none(), Pass, "{format} has no stencil to clear");
        let mut target = |part: Format, clear: Option<u32>, store: bool| -> Result<Target> {
            let (surface, _) = self.attach(&view.clone().format(part))?;
            let clear = clear.map(|bits| part.store([bits, 0, 0, 0]));
            // Until a draw writes it.
            self.attached[surface.attached].is_written = clear.is_some() || !store;
            Ok(Target { surface, clear, store, is_read_only: false, resolve: None })
        };
        let depth = has_depth.then(|| target(format.depth_only(), clear.map(f32::to_bits), *store));
        let stencil = has_stencil.then(|| {
            target(Format::Stencil8, stencil_clear.map(u32::from), stencil_store.unwrap_or(*store))
        });
        Ok([depth.transpose()?, stencil.transpose()?])
    }

    fn attach(&mut self, view: &TextureView) -> Result<(Surface, Extent)> {
        let (surface, extent) = self.surface(view)?;
        let first = *self.extent.get_or_insert(extent);
        ensure!(
            extent == first,
            Pass,
            "the attachments do not match: one is {first}, another {extent}"
        );
        Ok((surface, extent))
    }

    fn surface(&mut self, view: &TextureView) -> Result<(Surface, Extent)> {
        let texture = view.texture();
        let view = View { levels: 1, ..view.resolve()? };
        ensure!(
            view.dimension != Dimension::Buffer,
            Pass,
            "a typed buffer cannot be an attachment"
        );
        ensure!(view.swizzle == Swizzle::IDENTITY, Pass, "a swizzled view cannot be an attachment");
        let is_taken = self.attached.iter().any(|Attached { original: (other, part), .. }| {
            other.address() == texture.address() && part.overlaps(&view)
        });
        ensure!(!is_taken, Pass, "the same part of a texture is attached twice");
        let original = (texture.clone(), view);
        let (texture, view) = if view.is_in_place {
            original.clone()
        } else {
            let (staging, stand_in, view) = Staging::new(texture, view, true)?;
            self.stagings.push(staging);
            (stand_in, view)
        };
        let View { format, first_level: level, first_layer, layers, .. } = view;
        let [width, height, _] = texture.level_size(level);
        let mut extent = Extent { width, height, layers, samples: texture.samples() };
        if let Some([width, height, layers]) = self.crop {
            let part = Extent { width, height, layers, ..extent };
            ensure!(
                width <= extent.width && height <= extent.height && layers <= extent.layers,
                Pass,
                "the pass is cropped to {part}, but an attachment is only {extent}"
            );
            extent = part;
        }
        let surface = Surface { attached: self.attached.len(), format, level, first_layer };
        self.attached.push(Attached {
            texture,
            view,
            original,
            is_written: true,
            is_sampled: false,
        });
        Ok((surface, extent))
    }
}
