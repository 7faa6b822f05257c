//! Sampling: chooses mip levels, slices and probes, and joins what the filter reads from each.

use std::array::from_fn;

use super::address::{Axis, Tap, Taps, snap};
use super::cube::Face;
use super::filter::Picture;
use super::level::Probes;
use super::{FilterLayout, Mip, Texture};
use crate::constants::UNNORMALIZED_MARGIN;
use crate::ir::Dimension;
use crate::jit::format;
use crate::jit::graph::Rounding;
use crate::jit::lanes::{Address, Float, Int, Mask, Vector};
use crate::jit::math::round_to_int;
use crate::jit::resources::SamplerKey;
use crate::{AddressMode, Filter};

pub type Color<'c> = [Float<'c>; 4];

#[derive(Clone, Copy)]
pub struct Sampler<'c> {
    pub slot: Address<'c>,
    pub key: SamplerKey,
}

/// A texture, a sampler and a place.
#[derive(Clone, Copy)]
pub struct Lookup<'c> {
    pub texture: Texture<'c>,
    pub sampler: Sampler<'c>,
    /// The image in its [`FilterLayout`], with the apron that this sampler needs.
    pub filter_texels: Address<'c>,
    pub coordinate: [Float<'c>; 4],
    pub reference: Option<Float<'c>>,
}

/// How the mip level is chosen.
#[derive(Clone, Copy)]
pub enum Detail<'c> {
    /// From the quad's derivatives, perhaps with a bias.
    Implicit(Option<Float<'c>>),
    Explicit(Float<'c>),
    Gradient([[Float<'c>; 4]; 2]),
}

/// What all the probes of a lookup share.
#[derive(Clone, Copy)]
struct Choice<'c> {
    /// The level in 256ths.
    level: Int<'c>,
    is_same_in_quad: bool,
    /// The lanes whose filter is nearest, in a sampler that has both kinds.
    is_nearest: Mask<'c>,
    offset: [Int<'c>; 3],
}

impl<'c> Lookup<'c> {
    pub(super) fn layout(&self) -> FilterLayout {
        FilterLayout::of(self.texture.key.format)
    }

    /// The same lookup from 0 to 1, if this one counts texels.
    fn normalized(&self) -> Option<Self> {
        if !self.sampler.key.state.is_unnormalized || self.texture.dimension.is_cube() {
            return None;
        }
        let mut normalized = *self;
        normalized.sampler.key.state.is_unnormalized = false;
        for (axis, u) in normalized.coordinate[..self.texture.axes()].iter_mut().enumerate() {
            let position = (*u * 256.0).round(Rounding::Nearest) + UNNORMALIZED_MARGIN;
            *u = position / self.texture.first_mip().scale(axis);
        }
        Some(normalized)
    }

    pub fn sample(&self, detail: Detail<'c>, offset: [i8; 3]) -> Color<'c> {
        if let Some(normalized) = self.normalized() {
            return normalized.sample(detail, offset);
        }
        let (code, state) = (self.texture.code, self.sampler.key.state);
        if self.texture.key.format.encoding().scalar().is_integer() && state != state.unfiltered() {
            let mut unfiltered = *self;
            unfiltered.sampler.key.state = state.unfiltered();
            return unfiltered.sample(detail, offset);
        }
        let footprint = self.footprint(detail);
        let lod = self.adjusted(footprint.lod);
        let choice = Choice {
            level: if self.texture.key.has_mips {
                round_to_int(self.existing(lod) * 256.0)
            } else {
                code.int(0)
            },
            is_same_in_quad: footprint.is_same_in_quad,
            is_nearest: match (state.min_filter, state.mag_filter) {
                (Filter::Linear, Filter::Nearest) => lod.le(0.0),
                (Filter::Nearest, Filter::Linear) => !lod.le(0.0),
                _ => code.mask(false),
            },
            offset: offset.map(|texels| code.int(texels as u32)),
        };
        let color = match footprint.probes {
            Some(probes) => self.probe_along(probes, choice),
            None => self.probe(choice),
        };
        let color = match self.layout().fixed_one().filter(|_| self.sampler.key.filters()) {
            Some(one) => color.map(|sum| (sum / (16384.0 * one as f32)).known_between(0.0, 1.0)),
            None => color,
        };
        match self.reference {
            Some(_) => color,
            None => {
                let encoding = self.texture.key.format.encoding();
                self.texture
                    .swizzled(format::with_defaults(encoding, color.map(Float::bits)))
                    .map(Int::as_float)
            }
        }
    }

    /// The running mean of the probes.
    fn probe_along(&self, probes: Probes<'c>, choice: Choice<'c>) -> Color<'c> {
        let code = self.texture.code;
        let (mut turns, carried) = code.begin_loop(&[code.int(0); 5]);
        let number = carried[4].as_float();
        let along = (number + 0.5) / probes.count - 0.5;
        let mut moved = *self;
        for (axis, direction) in moved.coordinate.iter_mut().zip(probes.direction) {
            *axis = *axis + direction * along;
        }
        let (probe, done) = (moved.probe(choice), number + 1.0);
        let mean = |channel: usize| {
            let mean = carried[channel].as_float();
            let updated =
                number.eq(0.0).select(probe[channel], mean + (probe[channel] - mean) / done);
            number.lt(probes.count).select(updated, mean).bits()
        };
        let next: [Int; 5] = from_fn(|at| if at < 4 { mean(at) } else { done.bits() });
        turns.exit_unless(done.lt(probes.count).any(), &next[..4]);
        let results = turns.end(&next);
        from_fn(|channel| results[channel].as_float())
    }

    fn probe(&self, choice: Choice<'c>) -> Color<'c> {
        let read = |level: Int<'c>| {
            self.read_level(self.texture.mip(level, choice.is_same_in_quad), choice)
        };
        if self.sampler.key.state.mip_filter == Filter::Nearest {
            return read((choice.level + 128) >> 8);
        }
        let (level, fraction) = (choice.level >> 8, choice.level & 255);
        let finer = read(level);
        fraction.gt(0).guard(finer, || self.mix(finer, read(level + 1), fraction))
    }

    fn mix(&self, a: Color<'c>, b: Color<'c>, fraction: Int<'c>) -> Color<'c> {
        let weight = fraction.to_float() / 256.0;
        // Integer sums and comparisons are finite, so a weight of 0 is exact by itself.
        let is_finite = self.layout().fixed_one().is_some() || self.reference.is_some();
        let is_first = if is_finite { fraction.code().mask(false) } else { fraction.eq(0) };
        from_fn(|channel| {
            is_first.select(a[channel], a[channel] + (b[channel] - a[channel]) * weight)
        })
    }

    /// The axes of a picture or volume, and the plane that it starts at.
    fn axes(&self, offset: [Int<'c>; 3]) -> ([Axis<'c>; 3], Int<'c>) {
        let (code, dimension) = (self.texture.code, self.texture.dimension);
        let layer = match dimension.is_array() {
            true => {
                let last = (self.texture.layers() - 1).to_float();
                self.coordinate[usize::from(dimension.axes())]
                    .round(Rounding::Nearest)
                    .clamp(0.0, last)
                    .truncate()
            }
            false => code.int(0),
        };
        if dimension.is_cube() {
            let face = Face::new(self.coordinate);
            let axes = from_fn(|axis| {
                Axis::new(face.coordinate()[axis % 2], AddressMode::ClampToEdge, code.int(0))
            });
            return (axes, layer * 6 + face.number());
        }
        (
            from_fn(|axis| {
                Axis::new(self.coordinate[axis], self.sampler.key.state.address[axis], offset[axis])
            }),
            layer,
        )
    }

    /// The only row of a 1D texture, or the only slice of a picture.
    fn only_tap(&self, texel: Int<'c>) -> Taps<'c> {
        let tap = Tap { texel, is_border: self.texture.code.mask(false) };
        Taps { taps: [tap; 2], fraction: self.texture.code.int(0) }
    }

    fn read_level(&self, mip: Mip<'c>, choice: Choice<'c>) -> Color<'c> {
        let (axes, plane) = self.axes(choice.offset);
        let count = self.texture.axes();
        let positions: [Float; 3] = from_fn(|axis| axes[axis].position(mip.scale(axis)));
        let absent = [self.only_tap(self.texture.code.int(0)), self.only_tap(plane)];
        if !self.sampler.key.filters() {
            let tap = |axis: usize| axes[axis].nearest(positions[axis], mip.size(axis));
            return self.nearest(
                mip,
                from_fn(|axis| if axis < count { tap(axis) } else { absent[axis - 1].taps[0] }),
            );
        }
        let positions: [Float; 3] = from_fn(|axis| {
            let snapped = snap(positions[axis]);
            let on_face = if self.texture.dimension.is_cube() {
                snapped.lesser(mip.scale(axis) - 128.0)
            } else {
                snapped
            };
            choice.is_nearest.select(on_face, positions[axis])
        });
        let [x, y, z] = from_fn(|axis| {
            if axis < count {
                axes[axis].linear(positions[axis], mip.size(axis))
            } else {
                absent[axis - 1]
            }
        });
        let is_adjacent = self.texture.dimension.is_cube()
            || count > 1
                && axes[0].fits_apron()
                && axes[1].fits_apron()
                && choice.is_nearest.known() == Some(false)
                && z.taps[0].is_border.known() == Some(false);
        let filter = |slice: Tap<'c>| {
            let picture = Picture { lookup: *self, mip, slice };
            if is_adjacent {
                picture.filter_adjacent([positions[0], positions[1]])
            } else {
                picture.filter([x, y])
            }
        };
        match self.texture.dimension {
            Dimension::D3 => self.mix(filter(z.taps[0]), filter(z.taps[1]), z.fraction),
            _ => filter(z.taps[0]),
        }
    }

    fn nearest(&self, mip: Mip<'c>, [x, y, z]: [Tap<'c>; 3]) -> Color<'c> {
        let index = mip.index(x.texel, y.texel) + mip.plane_start(z.texel) + mip.origin();
        let texel = format::load(self.texture.key.format, &self.texture.stored(index));
        let is_border = x.is_border | y.is_border | z.is_border;
        let border = self.border();
        let color: Color = from_fn(|channel| {
            is_border.select(self.decoded(border[channel]), texel[channel]).as_float()
        });
        self.compared(color[0])
            .map_or(color, |passes| [passes.keep(self.texture.code.float(1.0)); 4])
    }

    pub fn gather(&self, channel: u8, [x, y]: [Int<'c>; 2]) -> [Int<'c>; 4] {
        if let Some(normalized) = self.normalized() {
            return normalized.gather(channel, [x, y]);
        }
        let (mip, encoding) = (self.texture.first_mip(), self.texture.key.format.encoding());
        let (axes, plane) = self.axes([x, y, self.texture.code.int(0)]);
        let picture = Picture { lookup: *self, mip, slice: self.only_tap(plane).taps[0] };
        let positions = [0, 1].map(|axis| axes[axis].position(mip.scale(axis)));
        let [t00, t10, t01, t11] = match self.texture.dimension.is_cube() {
            true => picture.adjacent_texels(positions),
            false => picture
                .texels([0, 1].map(|axis| axes[axis].linear(positions[axis], mip.size(axis)))),
        };
        [t01, t11, t10, t00].map(|texel| match self.reference {
            Some(_) => texel[0],
            None => {
                let value = format::with_defaults(encoding, texel.map(|value| self.decoded(value)));
                self.texture.swizzled(value)[usize::from(channel)]
            }
        })
    }
}
