//! Transfers with images. A linear image's texture is filled from its memory before each, and its
//! memory from its texture after each that writes it.

use ash::vk;
use quadrille::{Blit, BufferRows, Filter, TextureRegion};

use super::Replay;
use crate::buffer::Buffer;
use crate::fault::Result;
use crate::image::Image;

impl Replay<'_> {
    /// Makes an image's texture show what the program has put in its memory.
    pub fn refresh(&mut self, image: &Image) -> Result {
        if let Some(rows) = image.rows() {
            self.list.copy_buffer_to_texture(rows, image.texture())?;
        }
        Ok(())
    }

    /// Adds transfers that write an image.
    fn write_image(&mut self, image: &Image, add: impl FnOnce(&mut Self) -> Result) -> Result {
        self.refresh(image)?;
        add(self)?;
        if let Some(rows) = image.rows() {
            self.list.copy_texture_to_buffer(image.texture(), rows)?;
        }
        Ok(())
    }

    pub fn upload(&mut self, from: &Buffer, to: &Image, copy: &vk::BufferImageCopy) -> Result {
        let Some(region) = to.region(&copy.image_subresource, copy.image_offset, copy.image_extent)
        else {
            return Ok(());
        };
        let bytes = from.rest(copy.buffer_offset)?;
        self.write_image(to, |it| {
            Ok(it.list.copy_buffer_to_texture(rows(&bytes, to, copy), region)?)
        })
    }

    pub fn download(&mut self, from: &Image, to: &Buffer, copy: &vk::BufferImageCopy) -> Result {
        let Some(region) =
            from.region(&copy.image_subresource, copy.image_offset, copy.image_extent)
        else {
            return Ok(());
        };
        let bytes = to.rest(copy.buffer_offset)?;
        self.refresh(from)?;
        Ok(self.list.copy_texture_to_buffer(region, rows(&bytes, from, copy))?)
    }

    /// Adds a transfer between two regions, unless one is empty.
    fn between(
        &mut self,
        [from, to]: [&Image; 2],
        regions: [Option<TextureRegion>; 2],
        add: impl FnOnce(
            &mut quadrille::CommandList,
            TextureRegion,
            TextureRegion,
        ) -> quadrille::Result<()>,
    ) -> Result {
        let [Some(source), Some(target)] = regions else { return Ok(()) };
        self.refresh(from)?;
        self.write_image(to, |it| Ok(add(&mut it.list, source, target)?))
    }

    pub fn copy_image(&mut self, from: &Image, to: &Image, copy: &vk::ImageCopy) -> Result {
        // The extent is in the source's texels, and a block of one may be a texel of the other.
        let scaled =
            |texels: u32| texels.div_ceil(from.format.block_side()) * to.format.block_side();
        let vk::Extent3D { width, height, depth } = copy.extent;
        let extent = vk::Extent3D { width: scaled(width), height: scaled(height), depth };
        let source = from.region(&copy.src_subresource, copy.src_offset, copy.extent);
        let target = to.region(&copy.dst_subresource, copy.dst_offset, extent);
        self.between([from, to], [source, target], |list, from, to| list.copy_texture(from, to))
    }

    pub fn resolve_image(
        &mut self,
        from: &Image,
        to: &Image,
        resolve: &vk::ImageResolve,
    ) -> Result {
        let source = from.region(&resolve.src_subresource, resolve.src_offset, resolve.extent);
        let target = to.region(&resolve.dst_subresource, resolve.dst_offset, resolve.extent);
        self.between([from, to], [source, target], |list, from, to| list.resolve(from, to))
    }

    pub fn blit_image(
        &mut self,
        from: &Image,
        to: &Image,
        blit: &vk::ImageBlit,
        filter: Filter,
    ) -> Result {
        let (source, is_source_reversed) =
            between_corners(from, &blit.src_subresource, blit.src_offsets);
        let (target, is_target_reversed) =
            between_corners(to, &blit.dst_subresource, blit.dst_offsets);
        let is_mirrored =
            std::array::from_fn(|axis| is_source_reversed[axis] != is_target_reversed[axis]);
        let how = Blit::from(filter).mirror(is_mirrored);
        self.between([from, to], [source, target], |list, from, to| list.blit(from, to, how))
    }

    pub fn clear_image(
        &mut self,
        image: &Image,
        range: &vk::ImageSubresourceRange,
        value: [u32; 4],
    ) -> Result {
        let mut view = image.texture().view().format(image.format.part(range.aspect_mask));
        if !image.is_volume() {
            view = view.layers(image.layers(range));
        }
        self.write_image(image, |it| {
            for level in image.levels(range) {
                it.list.clear(view.clone().level(level), image.format.clear_value(value))?;
            }
            Ok(())
        })
    }
}

fn rows<'a>(
    bytes: &'a quadrille::Buffer,
    image: &Image,
    copy: &vk::BufferImageCopy,
) -> BufferRows<'a> {
    // Zero stands for tightly packed.
    let blocks = |given: u32, copied: u32| {
        let texels = if given == 0 { copied } else { given };
        texels.div_ceil(image.format.block_side()) as usize
    };
    let block_bytes = image.format.part(copy.image_subresource.aspect_mask).bytes();
    let row_stride = blocks(copy.buffer_row_length, copy.image_extent.width) * block_bytes;
    let layer_stride = blocks(copy.buffer_image_height, copy.image_extent.height) * row_stride;
    BufferRows::from(bytes).row_stride(row_stride).layer_stride(layer_stride)
}

/// The box between two corners, and the axes along which the second comes first.
fn between_corners(
    image: &Image,
    part: &vk::ImageSubresourceLayers,
    [one, other]: [vk::Offset3D; 2],
) -> (Option<TextureRegion>, [bool; 3]) {
    let axes = [(one.x, other.x), (one.y, other.y), (one.z, other.z)];
    let [x, y, z] = axes.map(|(start, end)| start.min(end));
    let [width, height, depth] = axes.map(|(start, end)| start.abs_diff(end));
    let region =
        image.region(part, vk::Offset3D { x, y, z }, vk::Extent3D { width, height, depth });
    (region, axes.map(|(start, end)| end < start))
}
