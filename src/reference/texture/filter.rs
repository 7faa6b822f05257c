//! Addressing, filtering and gathering.

use std::array::from_fn;

use quadrille_ir::Scalar;

use super::detail::{Detail, Footprint};
use super::{Coordinate, Texture, cube};
use crate::constants::{FIXED_ONE, UNNORMALIZED_MARGIN};
use crate::reference::float::Float;
use crate::reference::{Vector, clamp_to_range, passes};
use crate::resource::Numeric;
use crate::{AddressMode, Filter, Sampler};

/// What the four integer weights of a bilinear filter add up to.
const WEIGHTS: i32 = 16384;

/// Along one axis: the first of two texels, and the weight of the second in 256ths.
#[derive(Clone, Copy, Default)]
struct Span {
    first: i32,
    fraction: i32,
}

/// The texels around a point of one level.
struct Neighborhood {
    level: u32,
    size: [u32; 3],
    layer: u32,
    face: Option<usize>,
    spans: [Span; 3],
}

/// One use of a sampler.
pub struct Sampling<'a> {
    texture: Texture<'a>,
    sampler: &'a Sampler,
    coordinate: Coordinate,
    reference: Option<Float>,
    offset: [i8; 3],
    /// What stands for 1, where the texels are filtered as integers.
    scale: Option<f32>,
}

impl<'a> Sampling<'a> {
    pub fn new(
        texture: Texture<'a>,
        sampler: &'a Sampler,
        mut coordinate: Coordinate,
        reference: Option<Float>,
    ) -> Self {
        let dimension = texture.view.dimension;
        if sampler.state.is_unnormalized && !dimension.is_cube() {
            for (u, size) in coordinate[..dimension.axes().into()].iter_mut().zip(texture.size(0)) {
                *u = ((*u * 256.0).round() + UNNORMALIZED_MARGIN) / (size as f32 * 256.0);
            }
        }
        let format = texture.view.format;
        let stored = format.stored().encoding();
        let scale = match stored.numeric {
            Numeric::Unorm if stored.is_8_bit() => Some(255.0),
            Numeric::Srgb => Some(FIXED_ONE.into()),
            _ => None,
        };
        let reference = reference.map(|reference| match format.encoding().numeric {
            Numeric::Unorm | Numeric::Snorm | Numeric::DepthUnorm => {
                let encoding = format.encoding();
                Float::from_bits(encoding.decode(encoding.encode([reference.to_bits(); 4]))[0])
            }
            _ => reference,
        });
        Self { texture, sampler, coordinate, reference, offset: [0; 3], scale }
    }

    /// Adds texels on each axis.
    pub fn offset(self, offset: [i8; 3]) -> Self {
        Self { offset, ..self }
    }

    /// The clamped and the unclamped level of detail.
    pub fn query(&self, detail: &Detail) -> Vector {
        let footprint = Footprint::new(self.texture, self.sampler, detail);
        [footprint.clamped.to_bits(), footprint.unclamped.to_bits(), 0, 0]
    }

    pub fn gather(&self, channel: usize) -> Vector {
        let around = self.neighborhood(0, self.coordinate, Filter::Linear);
        [[0, 1, 0], [1, 1, 0], [1, 0, 0], [0, 0, 0]]
            .map(|step| self.seen(self.tap(&around, step))[channel])
    }

    /// What a shader sees of a result. Comparisons are not swizzled.
    fn seen(&self, value: Vector) -> Vector {
        if self.reference.is_some() { value } else { self.texture.swizzled(value) }
    }

    pub fn sample(&self, detail: &Detail) -> Vector {
        if self.texture.view.format.encoding().scalar().is_integer() {
            let sampler = &Sampler { state: self.sampler.state.unfiltered(), ..*self.sampler };
            return self.seen(Sampling { sampler, ..*self }.filter(detail));
        }
        self.seen(self.filter(detail))
    }

    fn filter(&self, detail: &Detail) -> Vector {
        let footprint = Footprint::new(self.texture, self.sampler, detail);
        let result = match footprint.probes {
            None => self.probe(&footprint, self.coordinate),
            Some((count, line)) => {
                let probe = |number: u32| {
                    let along = (Float::new(number as f32) + 0.5) / count as f32 - 0.5;
                    let mut at = self.coordinate;
                    (0..2).for_each(|axis| at[axis] = at[axis] + line[axis] * along);
                    self.probe(&footprint, at)
                };
                (1..count).fold(probe(0), |mean, number| {
                    zip(mean, probe(number), |mean, next| {
                        mean + (next - mean) / (number + 1) as f32
                    })
                })
            }
        };
        match self.scale.filter(|_| self.is_linear()) {
            Some(scale) => map(result, |sum| sum / (WEIGHTS as f32 * scale)),
            None => result,
        }
    }

    fn is_linear(&self) -> bool {
        [self.sampler.state.min_filter, self.sampler.state.mag_filter].contains(&Filter::Linear)
    }

    /// The value at a point, from one mip level or two.
    fn probe(&self, footprint: &Footprint, at: Coordinate) -> Vector {
        let (state, at) = (&self.sampler.state, self.saturate_clamped_axes(at));
        let filter = if footprint.is_magnified { state.mag_filter } else { state.min_filter };
        let level = |level: i32| {
            let around = self.neighborhood(level as u32, at, filter);
            let slice = |step| self.picture(&around, step);
            mix(slice(0), || slice(1), around.spans[2].fraction)
        };
        let fixed = (footprint.clamped * 256.0).round().get() as i32;
        match state.mip_filter {
            Filter::Nearest => level((fixed + 128) >> 8),
            Filter::Linear => mix(level(fixed >> 8), || level((fixed >> 8) + 1), fixed & 255),
        }
    }

    /// Outside a clamped axis only the fraction would change, and it is kept that of the edge.
    fn saturate_clamped_axes(&self, mut at: Coordinate) -> Coordinate {
        let dimension = self.texture.view.dimension;
        for axis in (0..dimension.axes().into()).filter(|_| !dimension.is_cube()) {
            if self.sampler.state.address[axis] == AddressMode::ClampToEdge
                && self.offset[axis] == 0
            {
                at[axis] = at[axis].saturate();
            }
        }
        at
    }

    /// The value within one picture: the only one, or the first or second slice of a volume.
    fn picture(&self, around: &Neighborhood, slice: i32) -> Vector {
        let [fx, fy, _] = around.spans.map(|span| span.fraction);
        let tap = |x, y| self.tap(around, [x, y, slice]);
        match self.scale.filter(|_| self.is_linear()) {
            Some(scale) => {
                let both = (fx * fy + 2) >> 2;
                let (right, below) = (64 * fx - both, 64 * fy - both);
                let weights = [WEIGHTS - right - below - both, right, below, both];
                let mut sums = [0; 4];
                for (number, weight) in (0..4).zip(weights).filter(|&(_, weight)| weight != 0) {
                    for (sum, channel) in sums.iter_mut().zip(tap(number & 1, number >> 1)) {
                        *sum += weight * to_integer(channel, scale);
                    }
                }
                sums.map(|sum| (sum as f32).to_bits())
            }
            None if (fx, fy) == (0, 0) => tap(0, 0),
            None => lerp(lerp(tap(0, 0), tap(1, 0), fx), lerp(tap(0, 1), tap(1, 1), fx), fy),
        }
    }

    fn neighborhood(&self, level: u32, at: Coordinate, filter: Filter) -> Neighborhood {
        let (dimension, size) = (self.texture.view.dimension, self.texture.size(level));
        let axes = usize::from(dimension.axes());
        let last = (self.texture.layers() - 1) as f32;
        let layer =
            if dimension.is_array() { at[axes].round().clamp(0.0, last).get() } else { 0.0 };
        let face = dimension.is_cube().then(|| cube::face(at));
        let mut spans = [Span::default(); 3];
        if let Some(face) = face {
            let [s, t, major] = cube::on_face(face, &at);
            for (span, value) in spans.iter_mut().zip([s, t]) {
                *span = locate((value / major.abs() * 0.5 + 0.5).saturate(), size[0], filter);
                span.first = span.first.min(size[0] as i32 - 1);
            }
        } else {
            for (axis, span) in spans[..axes].iter_mut().enumerate() {
                let reduced = match (self.sampler.state.address[axis], at[axis]) {
                    (AddressMode::Repeat, u) => u - u.floor(),
                    (AddressMode::MirrorRepeat, u) => u - (u * 0.5).floor() * 2.0,
                    (_, u) => u,
                };
                *span = locate(reduced, size[axis], filter);
                span.first += i32::from(self.offset[axis]);
            }
        }
        Neighborhood { level, size, layer: layer as u32, face, spans }
    }

    /// The texel some steps on from the first of a neighbourhood, or its comparison.
    fn tap(&self, around: &Neighborhood, step: [i32; 3]) -> Vector {
        let index: [i32; 3] = from_fn(|axis| around.spans[axis].first + step[axis]);
        if let Some(face) = around.face {
            return self.cube_tap(around, face, [index[0], index[1]]);
        }
        let mut position = [0, 0, around.layer];
        for axis in 0..self.texture.view.dimension.axes().into() {
            match address(self.sampler.state.address[axis], index[axis], around.size[axis] as i32) {
                Some(texel) => position[axis] = texel as u32,
                None => return self.compare(self.border()),
            }
        }
        self.compare(self.texture.texel(around.level, position, 0))
    }

    fn cube_tap(&self, around: &Neighborhood, face: usize, [x, y]: [i32; 2]) -> Vector {
        let size = around.size[0] as i32;
        let read = |texel| {
            let (face, [x, y]) = cube::across_edge(face, texel, size);
            let position = [x as u32, y as u32, around.layer * 6 + face as u32];
            self.compare(self.texture.texel(around.level, position, 0))
        };
        let [own_x, own_y] = [x, y].map(|index| index.clamp(0, size - 1));
        if x == own_x || y == own_y {
            return read([x, y]);
        }
        let three = [[own_x, own_y], [x, own_y], [own_x, y]].map(read);
        from_fn(|channel| self.past_corner(three.map(|texel| texel[channel])))
    }

    /// The missing fourth value where three faces meet.
    fn past_corner(&self, three: [u32; 3]) -> u32 {
        let [a, b, c] = three.map(f32::from_bits);
        let mean = match self.scale {
            _ if self.texture.view.format.encoding().scalar() != Scalar::F32 => return three[0],
            _ if self.reference.is_some() => (a + b + c) / 3.0,
            Some(scale) => {
                let sum: i32 = three.iter().map(|&bits| to_integer(bits, scale)).sum();
                ((sum + 1) / 3) as f32 / scale
            }
            None => a + ((b - a) + (c - a)) / 3.0,
        };
        mean.to_bits()
    }

    fn border(&self) -> Vector {
        let encoding = self.texture.view.format.encoding();
        encoding.with_defaults(self.sampler.border.map(|channel| {
            let clamped = clamp_to_range(encoding, channel.to_bits());
            match (self.scale, encoding.scalar()) {
                (Some(scale), _) => (to_integer(clamped, scale) as f32 / scale).to_bits(),
                (_, Scalar::U32) => channel as u32,
                (_, Scalar::I32) => channel as i32 as u32,
                _ => clamped,
            }
        }))
    }

    fn compare(&self, texel: Vector) -> Vector {
        let Some((test, reference)) = self.sampler.state.compare.zip(self.reference) else {
            return texel;
        };
        [f32::from(passes(test, reference, Float::from_bits(texel[0]))).to_bits(); 4]
    }
}

/// Where a normalised coordinate lies on an axis of `size` texels.
fn locate(u: Float, size: u32, filter: Filter) -> Span {
    const LIMIT: f32 = (1 << 24) as f32;
    let fixed = (u * (256 * size) as f32).clamp(-LIMIT, LIMIT);
    match filter {
        Filter::Nearest => Span { first: fixed.floor().get() as i32 >> 8, fraction: 0 },
        Filter::Linear => {
            let from_center = fixed.round().get() as i32 - 128;
            Span { first: from_center >> 8, fraction: from_center & 255 }
        }
    }
}

/// The texel that an index stands for, or `None` for the border.
fn address(mode: AddressMode, index: i32, size: i32) -> Option<i32> {
    match mode {
        _ if (0..size).contains(&index) => Some(index),
        AddressMode::ClampToEdge => Some(index.clamp(0, size - 1)),
        AddressMode::Repeat => Some(index.rem_euclid(size)),
        AddressMode::MirrorRepeat => {
            let forwards = index.rem_euclid(2 * size);
            Some(forwards.min(2 * size - 1 - forwards))
        }
        AddressMode::MirrorOnce => Some(index.max(-1 - index).min(size - 1)),
        AddressMode::Border => None,
    }
}

/// A decoded channel on an integer scale. For a texel, this undoes the decoding exactly.
fn to_integer(bits: u32, scale: f32) -> i32 {
    (f32::from_bits(bits) * scale + 0.5) as i32
}

fn map(value: Vector, formula: impl Fn(Float) -> Float) -> Vector {
    value.map(|bits| formula(Float::from_bits(bits)).to_bits())
}

fn zip(a: Vector, b: Vector, formula: impl Fn(Float, Float) -> Float) -> Vector {
    from_fn(|c| formula(Float::from_bits(a[c]), Float::from_bits(b[c])).to_bits())
}

fn lerp(a: Vector, b: Vector, fraction: i32) -> Vector {
    zip(a, b, |a, b| a + (b - a) * (fraction as f32 / 256.0))
}

fn mix(a: Vector, b: impl FnOnce() -> Vector, fraction: i32) -> Vector {
    if fraction == 0 { a } else { lerp(a, b(), fraction) }
}
