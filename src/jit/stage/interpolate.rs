//! What a pixel shader reads: its quad's place and coverage, and the planes of its triangle.

use std::array::from_fn;
use std::cell::RefCell;
use std::collections::BTreeMap;

use super::record::{self, Component};
use crate::constants::sample_offsets;
use crate::ir::{Binding, InputId, Mode, Site, SystemValue};
use crate::jit::abi::{Triangle, field};
use crate::jit::lanes::{Address, Code, Float, Int, Mask, Scalar, Vector};
use crate::jit::shader::{Point, Stage, Value};
use crate::jit::texture::sample_position;
use crate::pipeline::Linked;

/// A distance from each pixel's centre, or `None` for the centre itself.
pub type Offset<'c> = Option<[Float<'c>; 2]>;

/// One quad of one triangle.
pub struct Fragment<'c, 'a> {
    pub code: &'c Code,
    pub pipeline: &'a Linked,
    pub samples: u32,
    pub is_affine: bool,
    /// Whether no varying has any slope.
    pub is_flat: bool,
    pub triangle: Address<'c>,
    pub centre: [Float<'c>; 2],
    /// For each sample, the pixels that the triangle covers.
    pub covered: Vec<Mask<'c>>,
    /// The sample being shaded, if the shader runs for each.
    pub sample: Option<Scalar<'c>>,
    /// The three loads of each varying's plane. Where they load from is only settled once it is
    /// known which varyings are used.
    pub planes: RefCell<BTreeMap<Component, [Float<'c>; 3]>>,
}

fn on_plane<'c>([at_origin, per_x, per_y]: [Float<'c>; 3], [dx, dy]: [Float<'c>; 2]) -> Float<'c> {
    (at_origin + per_y * dy) + per_x * dx
}

fn floats<'c, const N: usize>(address: Address<'c>, stride: usize) -> [Float<'c>; N] {
    from_fn(|at| address.at(at * stride).splat())
}

impl<'c> Fragment<'c, '_> {
    pub fn sample_index(&self) -> Int<'c> {
        self.sample.map_or(self.code.int(0), |sample| {
            self.code.table((0..16).collect()).indexed(sample, 4).splat()
        })
    }

    pub fn of_sample(&self, sample: Int<'c>) -> Offset<'c> {
        let known = |sample: u32| {
            sample_offsets(self.samples)
                .get(sample as usize)
                .map(|at| at.map(|n| self.code.float(f32::from(n) / 16.0)))
        };
        match sample.constant() {
            _ if self.samples == 1 => None,
            Some(sample) => known(sample),
            None => Some(sample_position(self.code.int(self.samples), sample)),
        }
    }

    fn enabled_samples(&self) -> impl DoubleEndedIterator<Item = u32> + use<> {
        let mask = self.pipeline.state.sample_mask;
        (0..self.samples).filter(move |sample| mask >> sample & 1 == 1)
    }

    pub fn centroid(&self) -> Offset<'c> {
        let centre = [self.code.float(0.0); 2];
        let at = |sample: u32| self.of_sample(self.code.int(sample)).unwrap_or(centre);
        let is_masked = self.enabled_samples().count() < self.samples as usize;
        let mut offset = self.enabled_samples().next().filter(|_| is_masked).map_or(centre, at);
        for sample in self.enabled_samples().rev() {
            offset = from_fn(|axis| {
                self.covered[sample as usize].select(at(sample)[axis], offset[axis])
            });
        }
        let is_whole = self.covered.iter().fold(self.code.mask(true), |all, &sample| all & sample);
        Some(offset.map(|offset| (!is_whole).keep(offset)))
            .filter(|offset| offset.iter().any(|axis| axis.constant() != Some(0)))
    }

    fn point(&self, offset: Offset<'c>) -> [Float<'c>; 2] {
        from_fn(|axis| offset.map_or(self.centre[axis], |offset| self.centre[axis] + offset[axis]))
    }

    /// The pixels from the triangle's first vertex.
    fn distance(&self, offset: Offset<'c>) -> [Float<'c>; 2] {
        let origin: [Float; 2] = floats(field!(self.triangle, Triangle.origin), 4);
        from_fn(|axis| self.point(offset)[axis] - origin[axis])
    }

    fn correction(&self, offset: Offset<'c>) -> Float<'c> {
        let (one, [per_x, per_y]) =
            (self.code.float(1.0), floats(field!(self.triangle, Triangle.perspective), 4));
        if self.is_affine {
            one
        } else {
            one / on_plane([one, per_x, per_y], self.distance(offset))
        }
    }

    pub fn depth(&self, offset: Offset<'c>) -> Float<'c> {
        on_plane(floats(field!(self.triangle, Triangle.depth), 4), self.distance(offset))
    }

    pub fn is_front(&self) -> Mask<'c> {
        field!(self.triangle, Triangle.front).splat()
    }

    fn varying(&self, input: InputId, mode: Mode, offset: Offset<'c>) -> Value<'c> {
        from_fn(|component| {
            if self.pipeline.pixel_inputs[input.index()][component].is_none() {
                return self.code.int(0);
            }
            let provisional =
                self.triangle.at(size_of::<Triangle>() + 48 * input.index() + 4 * component);
            let plane = *self
                .planes
                .borrow_mut()
                .entry((input, component as u8))
                .or_insert(floats(provisional, 16));
            match mode {
                _ if self.is_flat => plane[0],
                Mode::Perspective => {
                    on_plane(plane, self.distance(offset).map(|d| d * self.correction(offset)))
                }
                Mode::NoPerspective => on_plane(plane, self.distance(offset)),
                Mode::Constant => plane[0],
            }
            .bits()
        })
    }

    fn port(&self, input: InputId) -> &crate::ir::Port {
        &self.pipeline.pixel.as_ref().expect("only a pixel shader has inputs").module()[input]
    }
}

impl<'c> Stage<'c> for Fragment<'c, '_> {
    fn input(&self, input: InputId, _: Option<Int<'c>>) -> Value<'c> {
        let port = self.port(input);
        let offset = match port.interpolation.site {
            Site::Center => None,
            Site::Centroid => self.centroid(),
            Site::Sample => self.of_sample(self.sample_index()),
        };
        let scalar = match port.binding {
            Binding::System(SystemValue::Position) => {
                let [x, y] = self.point(offset).map(|axis| axis.known_between(0.0, 32768.0));
                let w =
                    self.correction(offset) * field!(self.triangle, Triangle.w).splat::<Float>();
                return [x, y, self.depth(offset), w].map(Float::bits);
            }
            Binding::System(SystemValue::FrontFace) => self.is_front().bits(),
            Binding::System(SystemValue::SampleIndex) => self.sample_index(),
            Binding::System(SystemValue::Coverage) => {
                let bit = |sample: u32| self.covered[sample as usize].bits() & 1 << sample;
                self.enabled_samples().map(bit).fold(self.code.int(0), |all, bit| all | bit)
            }
            Binding::System(SystemValue::PrimitiveId) if self.pipeline.geometry.is_none() => {
                field!(self.triangle, Triangle.primitive).splat()
            }
            Binding::System(SystemValue::ViewIndex) => {
                field!(self.code.call(), Common.view).splat()
            }
            Binding::System(SystemValue::TargetSize) => {
                return from_fn(|axis| {
                    field!(self.code.call(), PixelCall.target_size).at(axis % 2 * 4).splat()
                });
            }
            Binding::System(SystemValue::PointCoordinate) if self.pipeline.draws_points() => {
                let size: Float = field!(self.triangle, Triangle.point_size).splat();
                return from_fn(|axis| (self.distance(offset)[axis % 2] / size).bits());
            }
            _ => return self.varying(input, record::mode(port), offset),
        };
        [scalar; 4]
    }

    fn evaluate(&self, input: InputId, point: Point<'c>) -> Value<'c> {
        let offset = match point {
            Point::Centroid => self.centroid(),
            Point::Sample(sample) => self.of_sample(sample),
            Point::Offset(offset) => {
                Some(offset.map(|axis| axis.signed_field(0, 4).to_float() / 16.0))
            }
        };
        self.varying(input, record::mode(self.port(input)), offset)
    }

    fn samples(&self) -> u32 {
        self.samples
    }
}
