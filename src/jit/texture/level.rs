//! The level of detail, and the line that anisotropic probes lie on.

use super::cube::Face;
use super::{Detail, Lookup};
use crate::constants::LOD_CURVE;
use crate::ir::Dimension;
use crate::jit::abi::field;
use crate::jit::graph::Rounding;
use crate::jit::lanes::{Float, Vector};

/// The cap on a squared length, which NaN becomes too.
const LONGEST: f32 = 18_446_744_073_709_551_616.0;

/// How much of the texture a pixel covers.
pub struct Footprint<'c> {
    /// With the shader's bias, but nothing of the sampler's.
    pub lod: Float<'c>,
    pub is_same_in_quad: bool,
    pub probes: Option<Probes<'c>>,
}

#[derive(Clone, Copy)]
pub struct Probes<'c> {
    /// From 1 to 16.
    pub count: Float<'c>,
    pub direction: [Float<'c>; 2],
}

/// Half the logarithm of a squared length.
fn half_log2(squared: Float<'_>) -> Float<'_> {
    let linear = (squared.bits() - 1f32.to_bits()).to_float() / 8_388_608.0;
    let mantissa = linear - linear.floor();
    ((linear + mantissa * LOD_CURVE * (1.0 - mantissa)) * 0.5).known_between(-256.0, 256.0)
}

fn squared_length<'c>(vector: &[Float<'c>]) -> Float<'c> {
    let squares = vector.iter().map(|&component| component * component);
    squares.reduce(|sum, square| sum + square).unwrap_or(vector[0]).lesser(LONGEST)
}

impl<'c> Lookup<'c> {
    pub(super) fn footprint(&self, detail: Detail<'c>) -> Footprint<'c> {
        match detail {
            Detail::Explicit(lod) => Footprint { lod, is_same_in_quad: false, probes: None },
            Detail::Gradient(derivatives) => self.measure(self.coordinate, derivatives),
            Detail::Implicit(bias) => {
                let derivatives = [1, 2].map(|lane| {
                    self.coordinate.map(|axis| axis.broadcast(lane) - axis.broadcast(0))
                });
                let measured = match self.texture.dimension {
                    Dimension::D2 | Dimension::D2Array if !self.is_anisotropic() => {
                        self.measure_quad()
                    }
                    _ => self.measure(self.coordinate.map(|axis| axis.broadcast(0)), derivatives),
                };
                let lod = bias.map_or(measured.lod, |bias| measured.lod + bias);
                Footprint {
                    lod,
                    is_same_in_quad: bias.is_none_or(|bias| bias.constant().is_some()),
                    ..measured
                }
            }
        }
    }

    fn is_anisotropic(&self) -> bool {
        self.sampler.key.state.anisotropy > 1
            && matches!(self.texture.dimension, Dimension::D2 | Dimension::D2Array)
    }

    fn first_size(&self, axis: usize) -> Float<'c> {
        self.texture.first_mip().scale(axis) / 256.0
    }

    /// The usual case, with the quad's four derivatives in the lanes of one vector.
    fn measure_quad(&self) -> Footprint<'c> {
        let [u, v, ..] = self.coordinate;
        let derivatives = u.shuffle(v, [1, 2, 5, 6]) - u.shuffle(v, [0, 0, 4, 4]);
        let scaled = derivatives * self.first_size(0).shuffle(self.first_size(1), [0, 0, 4, 4]);
        let squares = scaled * scaled;
        let lengths = (squares + squares.swizzle([2, 3, 0, 1])).lesser(LONGEST);
        Footprint {
            lod: half_log2(lengths.greater(lengths.swizzle([1, 0, 3, 2]))),
            is_same_in_quad: true,
            probes: None,
        }
    }

    fn measure(
        &self,
        coordinate: [Float<'c>; 4],
        derivatives: [[Float<'c>; 4]; 2],
    ) -> Footprint<'c> {
        let [x, y]: [Vec<Float>; 2] =
            derivatives.map(|derivative| match self.texture.dimension.is_cube() {
                true => Face::new(coordinate)
                    .derivative(derivative)
                    .map(|d| d * (self.first_size(0) * 0.5))
                    .into(),
                false => (0..self.texture.axes())
                    .map(|axis| derivative[axis] * self.first_size(axis))
                    .collect(),
            });
        let (x2, y2) = (squared_length(&x), squared_length(&y));
        let major = x2.greater(y2);
        if !self.is_anisotropic() {
            return Footprint { lod: half_log2(major), is_same_in_quad: false, probes: None };
        }
        let most: Float = field!(self.sampler.slot, Slot.anisotropy).splat();
        let ratio = (major / (x[0] * y[1] - x[1] * y[0]).abs()).lesser(most).greater(1.0);
        let minor = major / (ratio * ratio);
        let count = (ratio * minor.lesser(1.0).sqrt()).greater(1.0).round(Rounding::Up);
        let direction =
            [0, 1].map(|axis| x2.gt(y2).select(derivatives[0][axis], derivatives[1][axis]));
        Footprint {
            lod: half_log2(minor),
            is_same_in_quad: false,
            probes: Some(Probes { count, direction }),
        }
    }

    fn biased(&self, lod: Float<'c>) -> Float<'c> {
        lod + field!(self.sampler.slot, Slot.lod_bias).splat::<Float>()
    }

    /// Applies the sampler's bias and limits.
    pub(super) fn adjusted(&self, lod: Float<'c>) -> Float<'c> {
        let slot = self.sampler.slot;
        match self.sampler.key.adjusts_level {
            true => self
                .biased(lod)
                .lesser(field!(slot, Slot.max_lod).splat::<Float>())
                .greater(field!(slot, Slot.min_lod).splat::<Float>()),
            false if lod.facts().may_be_nan => lod.lesser(32.0),
            false => lod,
        }
    }

    /// Limits an adjusted level to those that exist.
    pub(super) fn existing(&self, lod: Float<'c>) -> Float<'c> {
        lod.clamp(0.0, (self.texture.level_count() - 1).to_float())
    }

    /// The level that sampling would read, and the one that it would without any limit.
    pub fn query_level(&self) -> [Float<'c>; 2] {
        let lod = self.footprint(Detail::Implicit(None)).lod;
        [self.existing(self.adjusted(lod)), self.biased(lod)]
    }
}
