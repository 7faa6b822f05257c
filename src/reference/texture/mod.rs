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
use crate::pass::BoundTexture;
use crate::resource::{Image, View};

/// Normalised axes or a direction, and then the layer.
type Coordinate = [Float; 4];

/// A view of an image. Levels and layers count from the view's first.
#[derive(Clone, Copy)]
pub struct Texture<'a> {
    image: &'a Image,
    view: &'a View,
}

impl<'a> Texture<'a> {
    pub fn new(bound: &'a BoundTexture) -> Self {
        Self { image: &bound.image, view: &bound.view }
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

    fn texel(&self, level: u32, [x, y, layer]: [u32; 3], sample: u32) -> Vector {
        let plane = (self.view.first_layer + layer) * self.samples() + sample;
        self.view.format.load(self.image.texel(self.view.first_level + level, [x, y, plane]))
    }

    /// One texel of a level, or one sample of a multisampled texel.
    pub fn load(&self, [x, y, z, _]: Vector, level_or_sample: u32) -> Vector {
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
        if exists { self.texel(level, position, sample) } else { self.view.format.load(0) }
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
