//! The level of detail, and the line that anisotropic probes lie on.

use std::array::from_fn;

use quadrille_ir::Dimension;

use super::{Coordinate, Texture, cube};
use crate::Sampler;
use crate::constants::LOD_CURVE;
use crate::reference::float::{Float, dot};

/// What the level of detail comes from.
pub enum Detail {
    Explicit(Float),
    /// The derivatives in x and y of the coordinate `at`, and the shader's bias.
    Derived {
        at: Coordinate,
        derivatives: [Coordinate; 2],
        bias: Float,
    },
}

/// Where in the mip chain, and how often, a texture is read.
pub struct Footprint {
    pub unclamped: Float,
    /// Within the sampler's limits and the texture's levels.
    pub clamped: Float,
    pub is_magnified: bool,
    /// With anisotropy, the number of probes and the derivative that they spread along.
    pub probes: Option<(u32, Coordinate)>,
}

impl Footprint {
    pub fn new(texture: Texture, sampler: &Sampler, detail: &Detail) -> Self {
        let (level, probes) = match *detail {
            Detail::Explicit(level) => (level, None),
            Detail::Derived { at, derivatives, bias } => {
                let (squared, probes) = measure(texture, sampler, at, derivatives);
                (half_log2(squared) + bias, probes)
            }
        };
        let unclamped = level + sampler.lod_bias;
        let limited = unclamped.lesser(sampler.max_lod).greater(sampler.min_lod);
        let clamped = limited.greater(0.0).lesser((texture.view.levels - 1) as f32);
        Self { unclamped, clamped, is_magnified: limited <= Float::ZERO, probes }
    }
}

/// The square of the length in texels that one probe stands for, and the probes.
fn measure(
    texture: Texture,
    sampler: &Sampler,
    at: Coordinate,
    derivatives: [Coordinate; 2],
) -> (Float, Option<(u32, Coordinate)>) {
    let [x, y] = derivatives.map(|derivative| in_texels(texture, at, derivative));
    let [x2, y2] = [x, y].map(|side| dot(&side, &side).lesser((1u128 << 64) as f32));
    let major = x2.greater(y2);
    let anisotropy = sampler.state.anisotropy;
    if anisotropy == 1 || !matches!(texture.view.dimension, Dimension::D2 | Dimension::D2Array) {
        return (major, None);
    }
    let area = (x[0] * y[1] - x[1] * y[0]).abs();
    let ratio = (major / area).lesser(anisotropy as f32).greater(1.0);
    let minor = major / (ratio * ratio);
    let count = (ratio * minor.lesser(1.0).sqrt()).greater(1.0).ceil();
    (minor, Some((count.get() as u32, derivatives[if x2 > y2 { 0 } else { 1 }])))
}

/// A derivative in texels of the first level, with zeros for the axes that it lacks.
fn in_texels(texture: Texture, at: Coordinate, derivative: Coordinate) -> [Float; 3] {
    let (dimension, size) = (texture.view.dimension, texture.size(0).map(|n| n as f32));
    if !dimension.is_cube() {
        let scaled = |axis: usize| derivative[axis] * size[axis];
        return from_fn(
            |axis| if axis < dimension.axes().into() { scaled(axis) } else { Float::ZERO },
        );
    }
    let face = cube::face(at);
    let [[s, t, major], [ds, dt, d_major]] = [at, derivative].map(|v| cube::on_face(face, &v));
    let major = major.abs();
    let slope =
        |value: Float, change: Float| (change - value / major * d_major) / major * (size[0] * 0.5);
    [slope(s, ds), slope(t, dt), Float::ZERO]
}

/// Half the logarithm to base 2, from a float's bits.
fn half_log2(value: Float) -> Float {
    let steps = value.to_bits() as i32 - Float::ONE.to_bits() as i32;
    let straight = Float::new(steps as f32) * f32::EPSILON;
    let t = straight - straight.floor();
    (straight + t * LOD_CURVE * (Float::ONE - t)) * 0.5
}
