//! Scales one region into another, as `docs/arithmetic.md` defines it.

use glam::Vec4;

use super::Executor;
use crate::command::Blit;
use crate::resource::{Area, Held};
use crate::{Filter, Result, TextureDimension};

/// How one axis of the destination falls on the source's level.
#[derive(Clone, Copy)]
struct Axis {
    /// The source's first texel and its number of texels.
    start: u32,
    length: u32,
    /// The first and the last texel that a filter may read.
    limits: [u32; 2],
    target_length: u32,
    is_mirrored: bool,
}

impl Axis {
    /// Where the centre of a destination texel falls, in texels of the source's level.
    fn position(self, texel: u32) -> f64 {
        let texel = if self.is_mirrored { self.target_length - 1 - texel } else { texel };
        let along =
            (f64::from(texel) + 0.5) * f64::from(self.length) / f64::from(self.target_length);
        f64::from(self.start) + along
    }

    fn nearest(self, texel: u32) -> u32 {
        self.position(texel) as u32
    }

    /// Mixes the values of the two texels around a destination texel's centre.
    fn mix(self, texel: u32, value: impl Fn(u32) -> Vec4) -> Vec4 {
        let [least, most] = self.limits.map(f64::from);
        let position = (self.position(texel) - 0.5).clamp(least, most);
        let first = value(position as u32);
        let weight = position.fract() as f32;
        if weight == 0.0 { first } else { first + (value(position as u32 + 1) - first) * weight }
    }
}

impl Executor<'_> {
    /// A blit between claimed areas of one size and format, which at most turns them upside down.
    fn move_rows(self, from: &Area, to: &Area, is_mirrored: bool) -> Result<()> {
        let source = from.rows()?;
        let target = to.rows_to_write()?;
        let height = to.size[1] as usize;
        self.for_rows(to, |rows| {
            for row in rows {
                let y = row % height;
                let source_y = if is_mirrored { height - 1 - y } else { y };
                target.copy(row, &source, row - y + source_y);
            }
            Ok(())
        })
    }

    pub(super) fn blit(self, from: &Area, to: &Area, how: Blit) -> Result<()> {
        let _held = Held::new([from.claim(false), to.claim(true)]);
        let is_unscaled = from.size == to.size && from.view.layers == to.view.layers;
        let keeps_rows = is_unscaled && !how.is_mirrored[0] && !how.is_mirrored[2];
        let keeps_texels = how.filter == Filter::Nearest && from.view.format == to.view.format;
        if keeps_rows && keeps_texels {
            return self.move_rows(from, to, how.is_mirrored[1]);
        }
        let source = from.texture.image(from.view.image).texels()?;
        let level = source.levels[from.view.first_level as usize];
        let starts = [from.origin[0], from.origin[1], 0];
        let lengths = [from.size[0], from.size[1], from.view.layers];
        // Only the region's own slices are claimed, so the filter stops at the last of those.
        let ends = [level.width, level.height, from.view.layers];
        // Beside the region there may be texels that are being written.
        let keeps_to_region =
            from.texture.address() == to.texture.address() && from.view.overlaps(&to.view);
        let [across, down, deep] = [0, 1, 2].map(|axis| Axis {
            start: starts[axis],
            length: lengths[axis],
            limits: if keeps_to_region {
                [starts[axis], starts[axis] + lengths[axis] - 1]
            } else {
                [0, ends[axis] - 1]
            },
            target_length: [to.size[0], to.size[1], to.view.layers][axis],
            is_mirrored: how.is_mirrored[axis],
        });
        let is_volume = from.texture.dimension() == TextureDimension::D3;
        let stored = |[x, y, z]: [u32; 3]| {
            source.get(from.view.first_level, [x, y, from.view.first_layer + z])
        };
        let value = |position: [u32; 3]| from.view.load(stored(position));
        self.for_texels(to, |[x, y, z]| {
            if how.filter == Filter::Nearest {
                let nearest = [across.nearest(x), down.nearest(y), deep.nearest(z)];
                return if from.view.format == to.view.format {
                    stored(nearest)
                } else {
                    to.view.store(value(nearest))
                };
            }
            let floats = |position: [u32; 3]| Vec4::from(value(position).map(f32::from_bits));
            let slice = |z: u32| down.mix(y, |y| across.mix(x, |x| floats([x, y, z])));
            let mixed = if is_volume { deep.mix(z, slice) } else { slice(deep.nearest(z)) };
            to.view.store(mixed.to_array().map(f32::to_bits))
        })
    }
}
