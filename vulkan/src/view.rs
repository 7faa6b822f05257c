//! Image views.

use std::ops::Range;
use std::sync::Arc;

use ash::vk::{self, ComponentSwizzle as Component, ImageViewType as Shape};
use quadrille::{Format, Swizzle, Texture, TextureDimension, TextureView};

use crate::abi::Allocator;
use crate::fault::Result;
use crate::format::Row;
use crate::handle::{Handle, handle};
use crate::image::Image;

pub struct ImageView {
    pub image: Arc<Image>,
    pub format: Row,
    shape: Shape,
    aspects: vk::ImageAspectFlags,
    components: vk::ComponentMapping,
    levels: Range<u32>,
    layers: Range<u32>,
}

handle!(vk::ImageView => ImageView);

impl ImageView {
    /// What a shader sees.
    pub fn for_shader(&self) -> TextureView {
        let view = self.image.texture().view().levels(self.levels.clone());
        let dimension = match self.shape {
            Shape::TYPE_1D => TextureDimension::D1,
            Shape::TYPE_1D_ARRAY => TextureDimension::D1Array,
            Shape::TYPE_2D => TextureDimension::D2,
            Shape::CUBE => TextureDimension::Cube,
            Shape::CUBE_ARRAY => TextureDimension::CubeArray,
            Shape::TYPE_3D => return self.as_read(view),
            _ => TextureDimension::D2Array,
        };
        self.as_read(view.layers(self.layers.clone()).dimension(dimension))
    }

    /// One layer as an input attachment, in the image's texture or in a copy of that.
    pub fn for_input(&self, texture: &Texture, layer: u32) -> TextureView {
        self.as_read(texture.view().level(self.levels.start).layer(self.layers.start + layer))
    }

    /// Some of its layers, with all aspects, in the image's texture or in a copy of that.
    pub fn for_attachment(&self, texture: &Texture, layers: Range<u32>) -> TextureView {
        let first = self.layers.start;
        let view = texture.view().level(self.levels.start).format(self.format.texel);
        view.layers(first + layers.start..first + layers.end)
    }

    fn as_read(&self, view: TextureView) -> TextureView {
        let format = self.format.part(self.aspects);
        // The library has the stencil in green too, for Direct3D.
        let own = match format {
            Format::Stencil8 => [Swizzle::R, Swizzle::Zero, Swizzle::Zero, Swizzle::One],
            _ => self.format.swizzle(),
        };
        let vk::ComponentMapping { r, g, b, a } = self.components;
        let swizzle = std::array::from_fn(|channel| match [r, g, b, a][channel] {
            Component::ZERO => Swizzle::Zero,
            Component::ONE => Swizzle::One,
            Component::R => own[0],
            Component::G => own[1],
            Component::B => own[2],
            Component::A => own[3],
            _ => own[channel],
        });
        view.format(format).swizzle(swizzle)
    }
}

pub unsafe fn create(
    _: vk::Device,
    info: &vk::ImageViewCreateInfo,
    _: Allocator,
    out: &mut vk::ImageView,
) -> Result {
    let image = info.image.share();
    let range = &info.subresource_range;
    // Only a colour image can be viewed in another format.
    let is_fixed = image.format.is_depth_or_stencil();
    *out = Handle::create(ImageView {
        format: if is_fixed { image.format } else { Row::find(info.format)? },
        shape: info.view_type,
        aspects: range.aspect_mask,
        components: info.components,
        levels: image.levels(range),
        layers: image.layers(range),
        image,
    });
    Ok(())
}
