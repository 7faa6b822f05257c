//! Checks transfers, and adds them to a list.

use super::CommandList;
use crate::command::{Blit, BufferRows, Staging, Transfer};
use crate::error::ensure;
use crate::ir::Scalar;
use crate::resource::{Area, View, texel_to_bytes};
use crate::{Buffer, Filter, Format, Result, Swizzle, Texture, TextureDimension, TextureRegion};

const DESTINATION: &str = "a transfer's destination";

impl CommandList {
    /// Copies a buffer to one of the same size. They may overlap.
    pub fn copy_buffer(&mut self, from: &Buffer, to: &Buffer) -> Result<()> {
        ensure!(
            from.size() == to.size(),
            Transfer,
            "{} bytes cannot be copied to {}",
            from.size(),
            to.size()
        );
        self.transfer(Transfer::CopyBytes { from: from.bytes(), to: to.writable(DESTINATION)? })
    }

    /// Fills a buffer with a little-endian word.
    pub fn fill_buffer(&mut self, to: &Buffer, word: u32) -> Result<()> {
        self.transfer(Transfer::FillBytes { to: to.writable(DESTINATION)?, word })
    }

    /// Replaces a region with packed texels, or blocks, from a buffer.
    pub fn copy_buffer_to_texture<'a>(
        &mut self,
        from: impl Into<BufferRows<'a>>,
        to: impl Into<TextureRegion>,
    ) -> Result<()> {
        let rows: BufferRows = from.into();
        let to = to.into().resolve()?;
        self.transfer(Transfer::Upload { from: rows.lay_out(rows.buffer.bytes(), &to)?, to })
    }

    /// Packs a region into a buffer. What lies between the rows is left alone.
    pub fn copy_texture_to_buffer<'a>(
        &mut self,
        from: impl Into<TextureRegion>,
        to: impl Into<BufferRows<'a>>,
    ) -> Result<()> {
        let rows: BufferRows = to.into();
        let from = from.into().resolve()?;
        let to = rows.lay_out(rows.buffer.writable(DESTINATION)?, &from)?;
        self.transfer(Transfer::Download { from, to })
    }

    /// Copies the bits of a region to another, which has as many texels or blocks of the same size.
    /// So a block of a compressed format can become one texel of another format.
    pub fn copy_texture(
        &mut self,
        from: impl Into<TextureRegion>,
        to: impl Into<TextureRegion>,
    ) -> Result<()> {
        let [from, to] = apart(from.into(), to.into())?;
        ensure!(
            from.view.format.bytes() == to.view.format.bytes(),
            Transfer,
            "{} cannot be copied to {}, which has another size",
            from.view.format,
            to.view.format
        );
        let [samples, other_samples] = [&from, &to].map(|area| area.texture.samples());
        ensure!(
            samples == other_samples,
            Transfer,
            "{samples} samples cannot be copied to {other_samples}"
        );
        ensure!(
            from.packed_extent() == to.packed_extent(),
            Transfer,
            "{:?} texels or blocks cannot be copied to {:?}",
            from.packed_extent(),
            to.packed_extent()
        );
        self.transfer(Transfer::CopyTexels { from, to })
    }

    /// Sets every sample of a region. The value is linear for an sRGB format and whole for an
    /// integer one. Depth is its first number, and stencil its second.
    pub fn clear(&mut self, to: impl Into<TextureRegion>, value: [f64; 4]) -> Result<()> {
        let to = to.into().resolve()?;
        let format = to.view.format;
        ensure!(
            !format.is_compressed(),
            Transfer,
            "the compressed format {format} cannot be cleared"
        );
        let mut texel = vec![0; format.bytes()];
        let value_bits = format.value_of(value);
        texel_to_bytes(format.encoding().encode(value_bits), &mut texel);
        if format.has_stencil() {
            let depth_bytes =
                if format.has_depth() { format.encoding().channels[0].bits / 8 } else { 0 };
            texel[usize::from(depth_bytes)] = value[1] as u8;
        }
        self.transfer(Transfer::Clear { to, texel })
    }

    /// Scales a region into another, and converts its format. Integers, depth and stencil take the
    /// nearest texel, and only volumes are scaled along their last axis.
    pub fn blit(
        &mut self,
        from: impl Into<TextureRegion>,
        to: impl Into<TextureRegion>,
        how: impl Into<Blit>,
    ) -> Result<()> {
        let how: Blit = how.into();
        let [from, to] = apart(from.into(), to.into())?;
        let [source, target] = [&from, &to].map(|area| area.view.format);
        ensure!(
            from.texture.samples() == 1 && to.texture.samples() == 1,
            Transfer,
            "a multisampled texture cannot be in a blit"
        );
        ensure!(
            !target.is_compressed(),
            Transfer,
            "the compressed format {target} cannot be blitted to"
        );
        let is_color = |format: Format| !format.has_depth() && !format.has_stencil();
        let scalar = source.encoding().scalar();
        ensure!(
            source == target
                || is_color(source) && is_color(target) && scalar == target.encoding().scalar(),
            Transfer,
            "{source} cannot be blitted to {target}"
        );
        ensure!(
            how.filter == Filter::Nearest || is_color(source) && scalar == Scalar::F32,
            Transfer,
            "the format {source} cannot be filtered in a blit"
        );
        let is_volume = |area: &Area| area.texture.dimension() == TextureDimension::D3;
        ensure!(
            from.view.layers == to.view.layers || is_volume(&from) || is_volume(&to),
            Transfer,
            "{} layers cannot be blitted to {}",
            from.view.layers,
            to.view.layers
        );
        if source.has_depth() && source.has_stencil() {
            let [depths, stencils] =
                [(source.depth_only(), 0), (Format::Stencil8, 1)].map(|(format, image)| {
                    [&from, &to].map(|area| Area {
                        view: View { format, image, ..area.view },
                        ..area.clone()
                    })
                });
            for [from, to] in [depths, stencils] {
                self.transfer(Transfer::Blit { from, to, how })?;
            }
            return Ok(());
        }
        self.in_place([from, to], |from, to| Transfer::Blit { from, to, how })
    }

    /// Puts the mean of each texel's samples in a region of the same size and format. Of integers,
    /// it takes the first sample.
    pub fn resolve(
        &mut self,
        from: impl Into<TextureRegion>,
        to: impl Into<TextureRegion>,
    ) -> Result<()> {
        let [from, to] = apart(from.into(), to.into())?;
        let format = from.view.format;
        ensure!(format.is_color_target(), Transfer, "the format {format} cannot be resolved");
        ensure!(
            from.texture.samples() > 1 && to.texture.samples() == 1,
            Transfer,
            "a resolve goes from a multisampled texture to one that is not"
        );
        let shape = |area: &Area| (area.view.format, area.size, area.view.layers);
        ensure!(
            shape(&from) == shape(&to),
            Transfer,
            "the two regions of a resolve must have one size and format"
        );
        self.in_place([from, to], |from, to| Transfer::Resolve { from, to })
    }

    /// Does what [`Texture::generate_mips`] does, in its turn.
    pub fn generate_mips(&mut self, texture: &Texture) -> Result<()> {
        texture.check_mips_can_be_generated()?;
        self.transfer(Transfer::GenerateMips(texture.clone()))
    }

    /// Records a transfer that needs the values of texels, through copies where views need them.
    fn in_place(
        &mut self,
        areas: [Area; 2],
        make: impl FnOnce(Area, Area) -> Transfer,
    ) -> Result<()> {
        let [from, to] = areas;
        let source = self.stage(&from)?;
        let target = self.stage(&to)?;
        self.transfer(make(source, target.clone()))?;
        if to.view.is_in_place {
            Ok(())
        } else {
            self.transfer(Transfer::CopyTexels { from: target, to })
        }
    }

    /// The same area, or else that of a copy in which it is in place.
    fn stage(&mut self, area: &Area) -> Result<Area> {
        if area.view.is_in_place {
            return Ok(area.clone());
        }
        let (staging, texture, view) = Staging::new(&area.texture, area.view, false)?;
        for [from, to] in staging.levels {
            self.transfer(Transfer::CopyTexels { from, to })?;
        }
        Ok(Area { texture, view, ..area.clone() })
    }
}

fn apart(from: TextureRegion, to: TextureRegion) -> Result<[Area; 2]> {
    let areas = [from.resolve()?, to.resolve()?];
    ensure!(!areas[0].overlaps(&areas[1]), Transfer, "a transfer's source and destination overlap");
    let is_swizzled = areas.iter().any(|area| area.view.swizzle != Swizzle::IDENTITY);
    ensure!(!is_swizzled, Transfer, "a swizzled view cannot be in a transfer between textures");
    Ok(areas)
}
