//! Builds mip levels with a box filter in linear light.
//!
//! Each level comes from the unrounded one before it. Along an odd axis a box covers parts of
//! three texels, so that every texel counts equally.

use glam::Vec4;

use super::{Held, Subresources, Texture, TextureDimension};
use crate::Result;
use crate::error::{ensure, zeroed};
use crate::ir::Scalar;

impl Texture {
    /// Fills every mip level after the first from the first, with a box filter in linear light.
    pub fn generate_mips(&self) -> Result<()> {
        self.check_mips_can_be_generated()?;
        let format = self.format();
        let _held = Held::new([self.claim(Subresources::ALL, true)]);
        let image = self.image(0).texels()?;
        let is_volume = self.dimension() == TextureDimension::D3;
        let mut previous: Vec<[f32; 4]> = Vec::new();
        for level in 1..self.levels() {
            let (from, to) = (self.level_size(level - 1), self.level_size(level));
            let source = |[x, y, z]: [u32; 3]| match level {
                1 => Vec4::from(format.load(image.get(0, [x, y, z])).map(f32::from_bits)),
                _ => Vec4::from(previous[((z * from[1] + y) * from[0] + x) as usize]),
            };
            let mut reduced: Vec<[f32; 4]> = zeroed(to.iter().product::<u32>() as usize)?;
            for (texel, [x, y, z]) in reduced.iter_mut().zip(positions(to)) {
                let row = |y, z| mean(x, from[0], |x| source([x, y, z]));
                let slice = |z| mean(y, from[1], |y| row(y, z));
                *texel = if is_volume { mean(z, from[2], slice) } else { slice(z) }.into();
            }
            for (texel, position) in reduced.iter().zip(positions(to)) {
                image.set(level, position, format.store(texel.map(f32::to_bits)));
            }
            image.note_write(level, &(0..to[2]));
            previous = reduced;
        }
        Ok(())
    }

    pub(crate) fn check_mips_can_be_generated(&self) -> Result<()> {
        let format = self.format();
        ensure!(
            format.encoding().scalar() == Scalar::F32 && !format.is_compressed(),
            Resource,
            "mip levels cannot be generated for the format {format}"
        );
        Ok(())
    }
}

/// Every position within a size, in the order in which texels are packed.
pub(crate) fn positions([width, height, depth]: [u32; 3]) -> impl Iterator<Item = [u32; 3]> {
    let rows = (0..depth).flat_map(move |z| (0..height).map(move |y| (y, z)));
    rows.flat_map(move |(y, z)| (0..width).map(move |x| [x, y, z]))
}

/// The mean of what texel `i` of the next level covers, on an axis of `size` texels.
fn mean(i: u32, size: u32, texel: impl Fn(u32) -> Vec4) -> Vec4 {
    let half = size / 2;
    match size {
        1 => texel(0),
        _ if size.is_multiple_of(2) => texel(2 * i) * 0.5 + texel(2 * i + 1) * 0.5,
        _ => {
            let part =
                |offset: u32, weight: u32| texel(2 * i + offset) * (weight as f32 / size as f32);
            part(0, half - i) + part(1, half) + part(2, i + 1)
        }
    }
}
