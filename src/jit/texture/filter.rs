//! The bilinear filter within one picture.
//!
//! The general path addresses each of the four texels. With an apron they are two adjacent pairs,
//! and the quick path loads each pair at once.

use std::array::from_fn;

use super::address::{Tap, Taps};
use super::sample::Color;
use super::{FilterLayout, Lookup, Mip, fetch, fetch_pairs};
use crate::jit::abi::field;
use crate::jit::format;
use crate::jit::lanes::{Address, Float, Int, Mask, Scalar, Shorts, Vector, transpose};
use crate::resource::Numeric;

/// The channels of a texel as the filter takes them: integers or floats.
type Texel<'c> = [Int<'c>; 4];

/// One plane of one mip level.
#[derive(Clone, Copy)]
pub struct Picture<'c> {
    pub lookup: Lookup<'c>,
    pub mip: Mip<'c>,
    pub slice: Tap<'c>,
}

/// Four texels that lie side by side.
#[derive(Clone, Copy)]
struct Square<'c> {
    /// For each axis: the first texel plus one from bit 8 up, and the fraction below.
    fixed: [Int<'c>; 2],
    /// The index of the top left texel.
    index: Int<'c>,
}

impl<'c> Lookup<'c> {
    /// The border colour as the filter takes it.
    pub(super) fn border(&self) -> Texel<'c> {
        let encoding = self.texture.key.format.encoding();
        from_fn(|channel| {
            let color: Float = field!(self.sampler.slot, Slot.border).at(4 * channel).splat();
            match (self.layout().fixed_one(), encoding.numeric) {
                (Some(one), _) => format::to_unorm(color, one),
                (None, Numeric::Uint) => crate::jit::math::to_unsigned(color),
                (None, Numeric::Sint) => crate::jit::math::to_signed(color),
                (None, Numeric::Snorm) => color.nan_as_zero().clamp(-1.0, 1.0).bits(),
                (None, Numeric::Unorm | Numeric::DepthUnorm) => color.clamp(0.0, 1.0).bits(),
                (None, _) => color.bits(),
            }
        })
    }

    /// The value of a channel as the filter takes it.
    pub(super) fn decoded(&self, channel: Int<'c>) -> Int<'c> {
        self.layout().fixed_one().map_or(channel, |one| (channel.to_float() / one as f32).bits())
    }

    /// Whether a texel passes the sampler's comparison, if it has one.
    pub(super) fn compared(&self, red: Float<'c>) -> Option<Mask<'c>> {
        let (format, reference) = (self.texture.key.format, self.reference?);
        let reference = match format.encoding().numeric {
            Numeric::DepthUnorm => format::quantize_depth(format, reference.clamp(0.0, 1.0)),
            Numeric::Unorm | Numeric::Snorm => format::round_red(format.encoding(), reference),
            _ => reference,
        };
        Some(format::compare_floats(self.sampler.key.state.compare?, reference, red))
    }
}

/// The sums of two pairs of texels. Each pair lies along one axis, whose fraction comes first.
fn weigh<'c>(pairs: [[Shorts<'c>; 4]; 2], [along, across]: [Int<'c>; 2]) -> Color<'c> {
    let (along, across) = (along << 6, across << 6);
    let both = along.cast::<Shorts>().scale((across + across).cast::<Shorts>()).bits();
    // `x * 65535` takes x from the low half and adds it to the high one.
    let second = (both << 16) - both + across;
    let first = (along << 16) - along + 16384 - second;
    let weights: [Shorts; 2] = [first.cast(), second.cast()];
    from_fn(|channel| {
        (pairs[0][channel].dot(weights[0]) + pairs[1][channel].dot(weights[1])).to_float()
    })
}

/// Mixes four floats, or the channels of four texels.
fn lerp<'c>(
    [t00, t10, t01, t11]: [Float<'c>; 4],
    [x, y]: [Float<'c>; 2],
    is_first: Mask<'c>,
) -> Float<'c> {
    let (top, bottom) = (t00 + (t10 - t00) * x, t01 + (t11 - t01) * x);
    is_first.select(t00, top + (bottom - top) * y)
}

fn weights<'c>(fractions: [Int<'c>; 2]) -> ([Float<'c>; 2], Mask<'c>) {
    (fractions.map(|fraction| fraction.to_float() / 256.0), (fractions[0] | fractions[1]).eq(0))
}

impl<'c> Picture<'c> {
    fn texel(self, index: Int<'c>, is_border: Mask<'c>) -> Texel<'c> {
        let (lookup, layout) = (self.lookup, self.lookup.layout());
        let words = fetch(lookup.filter_texels, index, layout.bytes());
        let border = lookup.border();
        let texel: Texel = from_fn(|channel| {
            let value = match layout {
                FilterLayout::Bytes(order) => words[0].field(order[channel] * 8, 8),
                FilterLayout::Shorts => words[channel / 2].field(channel as u8 % 2 * 16, 16),
                FilterLayout::Words(_) => words[channel.min(words.len() - 1)],
            };
            is_border.select(border[channel], value)
        });
        lookup
            .compared(texel[0].as_float())
            .map_or(texel, |passes| [passes.bits() & 1f32.to_bits(); 4])
    }

    /// The top left, top right, bottom left and bottom right texels.
    pub fn texels(self, [x, y]: [Taps<'c>; 2]) -> [Texel<'c>; 4] {
        let start = self.mip.origin() + self.mip.plane_start(self.slice.texel);
        from_fn(|corner| {
            let (x, y) = (x.taps[corner % 2], y.taps[corner / 2]);
            self.texel(
                self.mip.index(x.texel, y.texel) + start,
                x.is_border | y.is_border | self.slice.is_border,
            )
        })
    }

    fn mix(self, texels: [Texel<'c>; 4], fractions: [Int<'c>; 2]) -> Color<'c> {
        if self.lookup.layout().fixed_one().is_some() {
            let pair = |left: usize| {
                from_fn(|channel| (texels[left][channel] | texels[left + 1][channel] << 16).cast())
            };
            return weigh([pair(0), pair(2)], fractions);
        }
        let (weights, is_first) = weights(fractions);
        from_fn(|channel| lerp(texels.map(|texel| texel[channel].as_float()), weights, is_first))
    }

    pub fn filter(self, axes: [Taps<'c>; 2]) -> Color<'c> {
        self.mix(self.texels(axes), axes.map(|axis| axis.fraction))
    }

    fn square(self, positions: [Float<'c>; 2]) -> Square<'c> {
        // Adding 2^23 rounds, and leaves the integer in the low bits.
        let fixed = positions.map(|position| (position + (8_388_608.0 + 128.0)).bits());
        let texel = Shorts::join(fixed[0] >> 8, fixed[1] << 8);
        let steps: Shorts = self.mip.word(field!(self.mip.info, LevelInfo.steps));
        let corner: Int = self.mip.word(field!(self.mip.info, LevelInfo.corner));
        Square {
            fixed,
            index: texel.dot(steps) + (corner + self.mip.plane_start(self.slice.texel)),
        }
    }

    /// As [`Self::texels`], where an apron holds those beyond the edges.
    pub fn adjacent_texels(self, positions: [Float<'c>; 2]) -> [Texel<'c>; 4] {
        let (square, code) = (self.square(positions), self.lookup.texture.code);
        let index = |corner: usize| {
            square.index + (corner as u32 % 2) + self.mip.pitch() * (corner as u32 / 2)
        };
        let texels: [Texel; 4] = from_fn(|corner| self.texel(index(corner), code.mask(false)));
        if self.lookup.reference.is_none() || !self.lookup.texture.dimension.is_cube() {
            return texels;
        }
        // The apron's corner is the mean of three depths, but the mean of their results is wanted.
        let results = texels.map(|texel| texel[0].as_float());
        let total = results[0] + results[1] + results[2] + results[3];
        let is_outside = |axis: usize, side: usize| {
            square.fixed[axis].field(8, 15).eq(self.mip.size(axis) * side as u32)
        };
        from_fn(|corner| {
            let is_corner = is_outside(0, corner % 2) & is_outside(1, corner / 2);
            [is_corner.select((total - results[corner]) / 3.0, results[corner]).bits(); 4]
        })
    }

    /// Where each lane's top and bottom pair is: an address, and indices in steps of `1 / steps`
    /// of a texel.
    fn rows(self, square: Square<'c>, steps: u32) -> [(Address<'c>, [Scalar<'c>; 4]); 2] {
        let (texels, bytes) = (self.lookup.filter_texels, self.lookup.layout().bytes());
        let top = (square.index * steps).lanes();
        let bottom = match self.mip.offsets {
            None => (
                texels.indexed(field!(self.mip.info, LevelInfo.pitch).u32(), bytes).without_index(),
                top,
            ),
            Some(_) => (texels, ((square.index + self.mip.pitch()) * steps).lanes()),
        };
        [(texels, top), bottom]
    }

    pub fn filter_adjacent(self, positions: [Float<'c>; 2]) -> Color<'c> {
        let (square, lookup) = (self.square(positions), self.lookup);
        let fractions = square.fixed.map(|fixed| fixed & 255);
        let vectors =
            |(texels, lanes): (Address<'c>, [Scalar<'c>; 4]), offset: usize| -> [Int<'c>; 4] {
                lanes.map(|lane| texels.at(offset).indexed(lane, 8).vector())
            };
        match lookup.layout() {
            FilterLayout::Bytes(order) => weigh(
                self.rows(square, 1).map(|(texels, lanes)| byte_pairs(texels, lanes, order)),
                fractions,
            ),
            FilterLayout::Shorts => {
                let [top, bottom] =
                    self.rows(square, 1).map(|row| vectors(row, 0).map(Int::cast::<Shorts>));
                let column = |order: [u8; 8]| {
                    transpose(from_fn(|lane| top[lane].shuffle_shorts(bottom[lane], order)))
                };
                weigh(
                    [column([0, 8, 1, 9, 2, 10, 3, 11]), column([4, 12, 5, 13, 6, 14, 7, 15])],
                    [fractions[1], fractions[0]],
                )
            }
            FilterLayout::Words(4) if lookup.reference.is_none() => {
                // A vector holds one texel here, so that only the results need transposing.
                let [top, bottom] = self.rows(square, 2);
                let texels =
                    [vectors(top, 0), vectors(top, 16), vectors(bottom, 0), vectors(bottom, 16)];
                let (weights, is_first) = weights(fractions);
                // A picture that is copied one to one needs only the first texels.
                transpose((!is_first).guard(texels[0].map(Int::as_float), || {
                    [0, 1, 2, 3].map(|lane: u8| {
                        let texels = texels.map(|corner| corner[usize::from(lane)].as_float());
                        lerp(
                            texels,
                            weights.map(|weight| weight.broadcast(lane)),
                            is_first.broadcast(lane),
                        )
                    })
                }))
            }
            FilterLayout::Words(1) if !lookup.texture.dimension.is_cube() => {
                let [[t00, t10], [t01, t11]] =
                    self.rows(square, 1).map(|(texels, lanes)| fetch_pairs(texels, lanes, 4));
                [self.mix_red([t00, t10, t01, t11].map(Int::as_float), fractions); 4]
            }
            FilterLayout::Words(_) => self.mix(self.adjacent_texels(positions), fractions),
        }
    }

    fn mix_red(self, texels: [Float<'c>; 4], fractions: [Int<'c>; 2]) -> Float<'c> {
        let ([x, y], is_first) = weights(fractions);
        let [Some(t00), Some(t10), Some(t01), Some(t11)] =
            texels.map(|texel| self.lookup.compared(texel))
        else {
            return lerp(texels, [x, y], is_first);
        };
        // With only zeros and ones every step is exact, so this has the bits of the definition.
        let row = |left: Mask<'c>, right: Mask<'c>| left.keep(1.0 - x) + right.keep(x);
        (row(t00, t10) * (1.0 - y) + row(t01, t11) * y).known_between(0.0, 1.0)
    }
}

/// For each channel, each lane's two adjacent 8-bit values.
fn byte_pairs<'c>(
    texels: Address<'c>,
    [a, b, c, d]: [Scalar<'c>; 4],
    order: [u8; 4],
) -> [Shorts<'c>; 4] {
    let halves = [0, 1, 4, 5, 8, 9, 12, 13, 2, 3, 6, 7, 10, 11, 14, 15].map(Some);
    let [low, high] =
        [[a, b], [c, d]].map(|lanes| texels.gather_halves::<Shorts>(lanes, 4).permute(halves));
    let (first, second) = (low.shuffle(high, [0, 1, 4, 5]), low.shuffle(high, [2, 3, 6, 7]));
    let bytes = [first & 255, first >> 8, second & 255, second >> 8];
    order.map(|byte| bytes[usize::from(byte)])
}
