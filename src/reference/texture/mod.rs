//! Reading textures, as "Sampling" in `docs/arithmetic.md` defines it.

mod cube;
mod detail;
mod filter;

use std::array::from_fn;

use quadrille_ir::Dimension;

pub use detail::{Detail, Footprint};
pub use filter::Sampling;

use super::Vector;
use super::float::Float;
use crate::pipeline::BoundTexture;
use crate::resource::{Texels, View};

/// Normalised axes or a direction, and then the layer.
type Coordinate = [Float; 4];

/// A view of an image. Levels and layers count from the view's first.
#[derive(Clone, Copy)]
pub struct Texture<'a> {
    image: &'a Texels,
    view: &'a View,
}

impl<'a> Texture<'a> {
    pub fn new(bound: &'a BoundTexture) -> Self {
        Self { image: &bound.texels, view: &bound.view }
    }

    pub fn samples(&self) -> u32 {
        self.image.samples
    }

    /// The width, the height, and the layers or depth slices of a level.
    fn size(&self, level: u32) -> [u32; 3] {
        let level = self.image.levels[(self.view.first_level + level) as usize];
        let is_volume = self.view.dimension == Dimension::D3;
        [level.width, level.height, if is_volume { level.planes } else { self.view.layers }]
    }

    /// The layers that a shader counts, which are whole cubes in a cube array.
    fn layers(&self) -> u32 {
        if self.view.dimension.is_cube() { self.view.layers / 6 } else { self.view.layers }
    }

    /// The level and the position in the image of a texel.
    fn place(&self, level: u32, [x, y, layer]: [u32; 3], sample: u32) -> (u32, [u32; 3]) {
        let plane = (self.view.first_layer + layer) * self.samples() + sample;
        (self.view.first_level + level, [x, y, plane])
    }

    fn texel(&self, level: u32, position: [u32; 3], sample: u32) -> Vector {
        let (level, position) = self.place(level, position, sample);
        self.view.load(self.image.get(level, position))
    }

    /// What a shader sees of a value.
    fn swizzled(&self, value: Vector) -> Vector {
        self.view.swizzle.map(|swizzle| {
            swizzle.source(self.view.format).map_or_else(|bits| bits, |at| value[at])
        })
    }

    /// One texel of a level, or one sample of a multisampled texel.
    pub fn load(&self, coordinate: Vector, level_or_sample: u32) -> Vector {
        let texel = self
            .find(coordinate, level_or_sample)
            .map_or(0, |(level, at)| self.image.get(level, at));
        self.swizzled(self.view.load(texel))
    }

    pub fn write(&self, coordinate: Vector, value: Vector) {
        if let Some((level, position)) = self.find(coordinate, 0) {
            self.image.set(level, position, self.view.store(value));
        }
    }

    /// Replaces the one word of a texel, and gives what it was.
    pub fn update(&self, coordinate: Vector, change: impl FnOnce(u32) -> u32) -> u32 {
        let Some((level, position)) = self.find(coordinate, 0) else { return 0 };
        let old = self.image.get(level, position) as u32;
        self.image.set(level, position, change(old).into());
        old
    }

    /// The [place](Self::place) of a texel, if there is such a texel.
    fn find(&self, [x, y, z, _]: Vector, level_or_sample: u32) -> Option<(u32, [u32; 3])> {
        let dimension = self.view.dimension;
        let position = match (dimension.axes(), dimension.coordinates()) {
            (1, 1) => [x, 0, 0],
            (1, _) => [x, 0, y],
            (_, 2) => [x, y, 0],
            _ => [x, y, z],
        };
        let (level, sample) =
            if dimension.is_multisampled() { (0, level_or_sample) } else { (level_or_sample, 0) };
        let exists = level < self.view.levels
            && sample < self.samples()
            && position.iter().zip(self.size(level)).all(|(&at, size)| at < size);
        exists.then(|| self.place(level, position, sample))
    }

    /// The extents of a level, the layers, and the number of levels.
    pub fn describe(&self, level: u32) -> Vector {
        let dimension = self.view.dimension;
        let axes = if dimension.is_cube() { 2 } else { dimension.axes().into() };
        from_fn(|field| match field {
            3 => self.view.levels,
            _ if level >= self.view.levels => 0,
            _ if field < axes => self.size(level)[field],
            _ if field == axes && dimension.is_array() => self.layers(),
            _ => 0,
        })
    }
}
