//! Reading textures. This file has what needs no sampler.

mod address;
mod apron;
mod cube;
mod filter;
mod level;
mod sample;
mod texels;

use std::array::from_fn;

pub use sample::{Detail, Lookup, Sampler};
pub use texels::{FilterLayout, FilterNeed};

use super::abi::{LevelInfo, field};
use super::format::{self, Words};
use super::graph::{Memory, Sharing};
use super::lanes::{Address, Code, Float, Int, Mask, Scalar, Shorts, Vector, transpose};
use super::resources::TextureKey;
use super::scatter::{Change, Places, Sink};
use crate::Swizzle;
use crate::constants::sample_offsets;
use crate::ir::Dimension;

#[derive(Clone, Copy)]
pub struct Texture<'c> {
    pub code: &'c Code,
    /// Its [`TextureInfo`](super::abi::TextureInfo).
    pub info: Address<'c>,
    pub key: TextureKey,
    pub dimension: Dimension,
    /// Whether its texels can change while the kernel runs.
    pub memory: Memory,
}

/// The mip level that each lane reads.
#[derive(Clone, Copy)]
struct Mip<'c> {
    /// The [`LevelInfo`] of all lanes, or the one that their offsets start from.
    info: Address<'c>,
    offsets: Option<[Scalar<'c>; 4]>,
}

impl<'c> Mip<'c> {
    fn word<V: Vector<'c>>(self, field: Address<'c>) -> V {
        self.offsets.map_or_else(|| field.splat(), |offsets| field.gather(offsets, 1))
    }

    fn size(self, axis: usize) -> Int<'c> {
        self.word(field!(self.info, LevelInfo.size).at(4 * axis))
    }

    fn scale(self, axis: usize) -> Float<'c> {
        self.word(field!(self.info, LevelInfo.scale).at(4 * axis))
    }

    fn origin(self) -> Int<'c> {
        self.word(field!(self.info, LevelInfo.origin))
    }

    fn pitch(self) -> Int<'c> {
        self.word(field!(self.info, LevelInfo.pitch))
    }

    /// The index of a texel within its plane.
    fn index(self, x: Int<'c>, y: Int<'c>) -> Int<'c> {
        // The row and the pitch both fit 15 bits.
        if y.constant() == Some(0) {
            x
        } else {
            x + y.cast::<Shorts>().dot(self.pitch().cast::<Shorts>())
        }
    }

    fn plane_start(self, plane: Int<'c>) -> Int<'c> {
        plane * self.word::<Int>(field!(self.info, LevelInfo.plane_stride))
    }
}

/// The words of each lane's texel.
fn fetch<'c>(texels: Address<'c>, index: Int<'c>, bytes: usize) -> Words<'c> {
    match bytes {
        16 => transpose((index << 1).lanes().map(|lane| texels.indexed(lane, 8).vector::<Int>()))
            .into(),
        12 => (0..3).map(|word| texels.at(4 * word).gather((index * 3).lanes(), 4)).collect(),
        8 => fetch_pairs(texels, index.lanes(), 8).into_iter().collect(),
        _ => [texels.gather(index.lanes(), bytes)].into_iter().collect(),
    }
}

/// Two adjacent words for each lane.
fn fetch_pairs<'c>(
    texels: Address<'c>,
    [a, b, c, d]: [Scalar<'c>; 4],
    stride: usize,
) -> [Int<'c>; 2] {
    let [low, high]: [Int; 2] = [[a, b], [c, d]].map(|lanes| texels.gather_halves(lanes, stride));
    [low.shuffle(high, [0, 2, 4, 6]), low.shuffle(high, [1, 3, 5, 7])]
}

/// Whether each lane is from 0 up to, but not including, a positive limit.
fn is_below<'c>(value: Int<'c>, limit: Int<'c>) -> Mask<'c> {
    value.min_unsigned(limit - 1).eq(value)
}

impl<'c> Texture<'c> {
    fn first_mip(self) -> Mip<'c> {
        Mip { info: field!(self.info, TextureInfo.levels), offsets: None }
    }

    /// `level` must exist, or be the one after the last.
    fn mip(self, level: Int<'c>, is_same_in_quad: bool) -> Mip<'c> {
        let (first, offsets) = (self.first_mip(), level * size_of::<LevelInfo>() as u32);
        match level.constant() {
            Some(0) => first,
            _ if is_same_in_quad => {
                Mip { info: first.info.indexed(offsets.lane(0), 1).without_index(), ..first }
            }
            _ => Mip { offsets: Some(offsets.lanes()), ..first },
        }
    }

    fn level_count(self) -> Int<'c> {
        if self.key.has_mips {
            field!(self.info, TextureInfo.level_count).splat()
        } else {
            self.code.int(1)
        }
    }

    /// Layers, or whole cubes.
    fn layers(self) -> Int<'c> {
        let planes: Int = field!(self.info, TextureInfo.layers).splat();
        if self.dimension.is_cube() { planes.div_unsigned(6) } else { planes }
    }

    pub fn samples(self) -> Int<'c> {
        field!(self.info, TextureInfo.samples).splat()
    }

    /// The axes of one of its pictures or volumes.
    fn axes(self) -> usize {
        if self.dimension.is_cube() { 2 } else { self.dimension.axes().into() }
    }

    /// The level to read for any number, and whether that is the level asked for.
    fn checked_mip(self, level: Int<'c>) -> (Mip<'c>, Mask<'c>) {
        let nearest = level.min_unsigned(self.level_count() - 1);
        let nearest = if level.constant() == Some(0) { level } else { nearest };
        (self.mip(nearest, false), nearest.eq(level))
    }

    /// The extent of each axis, and then the layers.
    fn extents(self, mip: Mip<'c>) -> [Int<'c>; 3] {
        from_fn(|axis| match axis.cmp(&self.axes()) {
            std::cmp::Ordering::Less => mip.size(axis),
            std::cmp::Ordering::Equal if self.dimension.is_array() => self.layers(),
            _ => self.code.int(0),
        })
    }

    pub fn size(self, level: Int<'c>) -> [Int<'c>; 4] {
        let (mip, exists) = self.checked_mip(level);
        let [x, y, z] = self.extents(mip).map(|extent| exists.keep(extent));
        [x, y, z, self.level_count()]
    }

    fn texels(self) -> Address<'c> {
        field!(self.info, TextureInfo.texels).follow().memory(self.memory)
    }

    fn texel_bytes(self) -> usize {
        if self.key.is_packed { self.key.format.bytes() } else { self.key.format.stored().bytes() }
    }

    /// The stored words of the texel at an index within the image.
    fn stored(self, index: Int<'c>) -> Words<'c> {
        fetch(self.texels(), index, self.texel_bytes())
    }

    /// What a shader sees of a value.
    fn swizzled(self, value: [Int<'c>; 4]) -> [Int<'c>; 4] {
        let pick = |swizzle: Swizzle| match swizzle.source(self.key.format) {
            Ok(channel) => value[channel],
            Err(bits) => self.code.int(bits),
        };
        self.key.swizzle.map(pick)
    }

    pub fn load(self, coordinate: [Int<'c>; 4], level_or_sample: Int<'c>) -> [Int<'c>; 4] {
        let (mip, within, exists) = self.locate(coordinate, level_or_sample);
        let stored = self.stored(exists.keep(within) + mip.origin());
        let words: Words = stored.into_iter().map(|word| exists.keep(word)).collect();
        let format = self.key.format;
        self.swizzled(if self.key.is_packed {
            format::decode(format.encoding(), &words)
        } else {
            format::load(format, &words)
        })
    }

    pub fn write(
        self,
        coordinate: [Int<'c>; 4],
        value: [Int<'c>; 4],
        lanes: Mask<'c>,
        sink: Sink<'c>,
    ) {
        let format = self.key.format;
        let words = if self.key.is_packed {
            format::pack(format, value)
        } else {
            format::store(format, value, true)
        };
        self.places(coordinate, lanes, sink).store(&words, self.texel_bytes());
    }

    pub fn atomic(
        self,
        coordinate: [Int<'c>; 4],
        change: &Change<'c>,
        lanes: Mask<'c>,
        sink: Sink<'c>,
    ) -> Int<'c> {
        self.places(coordinate, lanes, sink).atomic(change, Sharing::Machine)
    }

    fn places(self, coordinate: [Int<'c>; 4], lanes: Mask<'c>, sink: Sink<'c>) -> Places<'c> {
        let (mip, within, exists) = self.locate(coordinate, self.code.int(0));
        Places {
            base: self.texels(),
            index: within + mip.origin(),
            unit: self.texel_bytes(),
            wanted: lanes & exists,
            sink,
        }
    }

    /// The level of a texel, its index from that level's origin, and whether there is such a texel.
    fn locate(
        self,
        coordinate: [Int<'c>; 4],
        level_or_sample: Int<'c>,
    ) -> (Mip<'c>, Int<'c>, Mask<'c>) {
        let zero = self.code.int(0);
        let (mip, mut exists) = match self.dimension {
            _ if self.dimension.is_multisampled() => {
                (self.first_mip(), is_below(level_or_sample, self.samples()))
            }
            _ => self.checked_mip(level_or_sample),
        };
        let used = usize::from(self.dimension.coordinates());
        for (coordinate, extent) in coordinate.into_iter().zip(self.extents(mip)).take(used) {
            exists = exists & is_below(coordinate, extent);
        }
        let y = if self.axes() > 1 { coordinate[1] } else { zero };
        let mut plane = if used > self.axes().min(2) { coordinate[used - 1] } else { zero };
        if self.dimension.is_multisampled() {
            plane = plane * self.samples() + level_or_sample;
        }
        (mip, mip.index(coordinate[0], y) + mip.plane_start(plane), exists)
    }
}

/// The offset of a sample from its pixel's centre, or zero if there is no such sample.
pub fn sample_position<'c>(samples: Int<'c>, index: Int<'c>) -> [Float<'c>; 2] {
    // The pattern of n samples starts at entry n, and entry 0 is the centre.
    let patterns = [&[[0, 0]]]
        .map(|centre| &centre[..])
        .into_iter()
        .chain([1, 2, 4, 8, 16].map(sample_offsets));
    let offsets = patterns.flatten().flatten().map(|&offset| (f32::from(offset) / 16.0).to_bits());
    let table = samples.code().table(offsets.collect());
    let entry = index.lt_unsigned(samples).keep(samples + index);
    [0, 4].map(|axis| table.at(axis).gather(entry.lanes(), 8))
}
