//! From a direction to a face of a cube.

use crate::jit::lanes::{Float, Int, Mask, Vector};

/// The face that each lane's direction points at.
#[derive(Clone, Copy)]
pub struct Face<'c> {
    is_x: Mask<'c>,
    is_y: Mask<'c>,
    is_z: Mask<'c>,
    /// The sign bit, on a negative face.
    sign: Int<'c>,
    magnitude: Float<'c>,
    /// The place on the face, from -1 to 1.
    ratios: [Float<'c>; 2],
}

impl<'c> Face<'c> {
    pub fn new([x, y, z, _]: [Float<'c>; 4]) -> Self {
        let is_z = z.abs().ge(x.abs()) & z.abs().ge(y.abs());
        let is_y = !is_z & y.abs().ge(x.abs());
        let major = is_z.select(z, is_y.select(y, x));
        let sign = major.lt(0.0).bits() << 31;
        let mut face =
            Self { is_x: !(is_y | is_z), is_y, is_z, sign, magnitude: major.abs(), ratios: [x; 2] };
        let [s, t, _] = face.project([x, y, z]);
        face.ratios = [s / face.magnitude, t / face.magnitude];
        face
    }

    /// A vector's components across the face, down it, and out of it.
    fn project(self, [x, y, z]: [Float<'c>; 3]) -> [Float<'c>; 3] {
        let signed = |value: Float<'c>| (value.bits() ^ self.sign).as_float();
        let s = self.is_y.select(x, signed(self.is_x.select(-z, x)));
        let t = self.is_y.select(signed(z), -y);
        [s, t, signed(self.is_z.select(z, self.is_y.select(y, x)))]
    }

    /// Its place among the six.
    pub fn number(self) -> Int<'c> {
        self.is_y.bits() & 2 | self.is_z.bits() & 4 | self.sign >> 31
    }

    pub fn coordinate(self) -> [Float<'c>; 2] {
        self.ratios.map(|ratio| ratio * 0.5 + 0.5)
    }

    /// A derivative of the direction, as one of the place on the face from -1 to 1.
    pub fn derivative(self, [x, y, z, _]: [Float<'c>; 4]) -> [Float<'c>; 2] {
        let [s, t, outward] = self.project([x, y, z]);
        [(s, self.ratios[0]), (t, self.ratios[1])]
            .map(|(along, ratio)| (along - ratio * outward) / self.magnitude)
    }
}
