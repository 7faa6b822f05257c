//! Images. Each is a texture in the library's own layout, outside the memory that it is bound to,
//! whose pages are then never touched. A linear image's rows are in that memory as well, and
//! commands copy between the two.

use std::ops::Range;
use std::sync::OnceLock;

use ash::vk;
use quadrille::{Texture, TextureBuilder, TextureDimension, TextureRegion};

use crate::abi::Allocator;
use crate::fault::{Fault, Result};
use crate::format::Row;
use crate::handle::{Handle, handle};
use crate::memory::{self, Memory};
use crate::physical::limits::ALLOCATION_BYTES;
use crate::signal::lock;

pub struct Image {
    pub format: Row,
    description: TextureBuilder,
    /// Its texture, unless it turns out to be another's alias. Unused, it has no memory.
    own: Texture,
    is_linear: bool,
    may_alias: bool,
    bound: OnceLock<Bound>,
}

struct Bound {
    texture: Texture,
    rows: Option<quadrille::Buffer>,
}

handle!(vk::Image => Image);

impl Image {
    pub fn new(info: &vk::ImageCreateInfo) -> Result<Self> {
        let format = Row::find(info.format)?;
        let vk::Extent3D { width, height, depth } = info.extent;
        let (dimension, planes) = match info.image_type {
            vk::ImageType::TYPE_1D => (TextureDimension::D1Array, info.array_layers),
            vk::ImageType::TYPE_3D => (TextureDimension::D3, depth),
            _ => (TextureDimension::D2Array, info.array_layers),
        };
        let description = Texture::builder(format.texel, [width, height, planes])
            .dimension(dimension)
            .levels(info.mip_levels)
            .samples(info.samples.as_raw());
        Ok(Self {
            format,
            description,
            own: description.build()?,
            is_linear: info.tiling == vk::ImageTiling::LINEAR,
            may_alias: info.flags.contains(vk::ImageCreateFlags::ALIAS),
            bound: OnceLock::new(),
        })
    }

    pub fn texture(&self) -> &Texture {
        self.bound.get().map_or(&self.own, |bound| &bound.texture)
    }

    /// A linear image's packed rows.
    pub fn rows(&self) -> Option<&quadrille::Buffer> {
        self.bound.get()?.rows.as_ref()
    }

    /// Another texture of the same description.
    pub fn blank_twin(&self) -> Result<Texture> {
        Ok(self.description.build()?)
    }

    pub fn is_volume(&self) -> bool {
        self.own.dimension() == TextureDimension::D3
    }

    pub fn levels(&self, range: &vk::ImageSubresourceRange) -> Range<u32> {
        within(range.base_mip_level, range.level_count, self.own.levels())
    }

    /// A range's layers, or the slices of a volume that it takes for layers.
    pub fn layers(&self, range: &vk::ImageSubresourceRange) -> Range<u32> {
        let [_, _, planes] = self.own.level_size(range.base_mip_level);
        within(range.base_array_layer, range.layer_count, planes)
    }

    /// A box for a transfer, unless it is empty. The last axis is a volume's depth, or else the layers.
    pub fn region(
        &self,
        part: &vk::ImageSubresourceLayers,
        offset: vk::Offset3D,
        extent: vk::Extent3D,
    ) -> Option<TextureRegion> {
        let (first_plane, planes) = if self.is_volume() {
            (offset.z as u32, extent.depth)
        } else {
            (part.base_array_layer, part.layer_count)
        };
        let origin = [offset.x as u32, offset.y as u32, first_plane];
        // A box of whole blocks may overhang a compressed level.
        let [width, height, _] = self.own.level_size(part.mip_level);
        let size = [
            extent.width.min(width.saturating_sub(origin[0])),
            extent.height.min(height.saturating_sub(origin[1])),
            planes,
        ];
        let view = self.texture().view().level(part.mip_level);
        let view = view.format(self.format.part(part.aspect_mask));
        (!size.contains(&0)).then(|| view.region(origin, size))
    }

    /// The bytes in a packed row, in a plane and in the whole of a level.
    fn pitches(&self, level: u32) -> [u64; 3] {
        let [width, height, planes] = self.own.level_size(level);
        let blocks = |texels: u32| u64::from(texels.div_ceil(self.format.block_side()));
        let row = blocks(width) * self.format.texel.bytes() as u64;
        let plane = row * blocks(height) * u64::from(self.own.samples());
        [row, plane, plane * u64::from(planes)]
    }

    /// What the program is asked to allocate, so that it can keep account.
    fn size(&self) -> u64 {
        let packed: u64 = (0..self.own.levels()).map(|level| self.pitches(level)[2]).sum();
        if self.is_linear { packed } else { packed.min(ALLOCATION_BYTES) }
    }

    /// Makes it another name for a texture.
    pub fn bind_to(&self, texture: Texture, rows: Option<quadrille::Buffer>) -> Result {
        let refusal = |_| Fault::invalid("an image is given memory twice");
        self.bound.set(Bound { texture, rows }).map_err(refusal)
    }

    /// The texture of all the images like this one that are bound at one place.
    fn shared_texture(&self, memory: &Memory, offset: u64) -> Texture {
        let shape =
            |it: &Texture| (it.format(), it.dimension(), it.size(), it.levels(), it.samples());
        let mut aliased = lock(&memory.aliased);
        let is_twin =
            |(at, other): &&(u64, Texture)| *at == offset && shape(other) == shape(&self.own);
        if let Some((_, texture)) = aliased.iter().find(is_twin) {
            return texture.clone();
        }
        // Whatever else was there has been overwritten.
        aliased.retain(|(at, _)| *at != offset);
        aliased.push((offset, self.own.clone()));
        self.own.clone()
    }
}

/// `count` numbers from `first` on, where the count for "all the rest" is the greatest.
fn within(first: u32, count: u32, all: u32) -> Range<u32> {
    first..first.saturating_add(count).min(all)
}

pub fn create(
    _: vk::Device,
    info: &vk::ImageCreateInfo,
    _: Allocator,
    out: &mut vk::Image,
) -> Result {
    *out = Handle::create(Image::new(info)?);
    Ok(())
}

pub fn requirements(_: vk::Device, image: &Image, out: &mut vk::MemoryRequirements) {
    *out = memory::requirements(image.size());
}

pub unsafe fn requirements2(
    _: vk::Device,
    info: &vk::ImageMemoryRequirementsInfo2,
    out: &mut vk::MemoryRequirements2,
) {
    memory::write_requirements2(info.image.get().size(), out);
}

/// No image is sparse.
pub fn sparse_requirements(
    _: vk::Device,
    _: vk::Image,
    count: &mut u32,
    _: *mut vk::SparseImageMemoryRequirements,
) {
    *count = 0;
}

pub fn sparse_requirements2(
    _: vk::Device,
    _: &vk::ImageSparseMemoryRequirementsInfo2,
    count: &mut u32,
    _: *mut vk::SparseImageMemoryRequirements2,
) {
    *count = 0;
}

pub fn bind(_: vk::Device, image: &Image, memory: &Memory, offset: u64) -> Result {
    let bytes = memory::range(&memory.bytes, offset, image.size())?;
    let texture =
        if image.may_alias { image.shared_texture(memory, offset) } else { image.own.clone() };
    image.bind_to(texture, image.is_linear.then_some(bytes))
}

/// Linear images have one level and one layer.
pub fn layout(
    _: vk::Device,
    image: &Image,
    _: &vk::ImageSubresource,
    out: &mut vk::SubresourceLayout,
) {
    let [row_pitch, plane, size] = image.pitches(0);
    *out = vk::SubresourceLayout {
        offset: 0,
        size,
        row_pitch,
        array_pitch: plane,
        depth_pitch: plane,
    };
}
