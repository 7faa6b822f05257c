//! The blend equation, in floats or in 15-bit fixed point.

use std::array::from_fn;
use std::ops::{Add, Sub};

use super::float::Float;
use super::{Vector, clamp_to_range};
use crate::constants::FIXED_ONE;
use crate::{Blend, BlendFactor, BlendOperation, Format};

/// The stored texel that blending makes of the first source, the second, the constant and the
/// texel that the target holds.
pub fn blend(equation: Blend, format: Format, inputs: [Vector; 3], target: u128) -> u128 {
    let encoding = format.encoding();
    let inputs = inputs.map(|input| input.map(|c| Float::from_bits(clamp_to_range(encoding, c))));
    if !matches!(format, Format::Rgba8Unorm | Format::Bgra8Unorm) {
        let target = format.load(target).map(Float::from_bits);
        return format.store(solve(equation, inputs, target).map(Float::to_bits));
    }
    let inputs = inputs.map(|input| input.map(|c| (c * f32::from(FIXED_ONE)).get() as i32));
    let target = encoding.codes(target).map(|code| code as i32 * 128);
    let codes = solve(equation, inputs, target).map(|result| ((result + 64) >> 7).clamp(0, 255));
    encoding
        .channels
        .iter()
        .zip(codes)
        .map(|(channel, code)| (code as u128) << channel.offset)
        .sum()
}

/// What blending computes in.
trait Number: Copy + Add<Output = Self> + Sub<Output = Self> {
    /// The factor that stands for 1.
    const ONE: Self;

    fn as_factor(self) -> Self;
    /// Times a factor, or as it is for the factor one.
    fn scaled(self, factor: Option<Self>) -> Self;
    fn minimum(self, other: Self) -> Self;
    fn maximum(self, other: Self) -> Self;
}

impl Number for Float {
    const ONE: Self = Self::ONE;

    fn as_factor(self) -> Self {
        self
    }

    fn scaled(self, factor: Option<Self>) -> Self {
        factor.map_or(self, |factor| self * factor)
    }

    fn minimum(self, other: Self) -> Self {
        self.min(other)
    }

    fn maximum(self, other: Self) -> Self {
        self.max(other)
    }
}

impl Number for i32 {
    const ONE: Self = 32767;

    fn as_factor(self) -> Self {
        self + (self >> 8)
    }

    fn scaled(self, factor: Option<Self>) -> Self {
        factor.map_or(self, |factor| (self * factor + 16384) >> 15)
    }

    fn minimum(self, other: Self) -> Self {
        self.min(other)
    }

    fn maximum(self, other: Self) -> Self {
        self.max(other)
    }
}

fn solve<N: Number + Default>(equation: Blend, inputs: [[N; 4]; 3], target: [N; 4]) -> [N; 4] {
    let [src, src1, constant, dst] =
        [inputs[0], inputs[1], inputs[2], target].map(|color| color.map(N::as_factor));
    let weight = |factor: BlendFactor, c: usize| {
        Some(match factor {
            BlendFactor::Zero => N::default(),
            BlendFactor::One => return None,
            BlendFactor::Src => src[c],
            BlendFactor::OneMinusSrc => N::ONE - src[c],
            BlendFactor::SrcAlpha => src[3],
            BlendFactor::OneMinusSrcAlpha => N::ONE - src[3],
            BlendFactor::Dst => dst[c],
            BlendFactor::OneMinusDst => N::ONE - dst[c],
            BlendFactor::DstAlpha => dst[3],
            BlendFactor::OneMinusDstAlpha => N::ONE - dst[3],
            BlendFactor::SrcAlphaSaturated if c == 3 => return None,
            BlendFactor::SrcAlphaSaturated => src[3].minimum(N::ONE - dst[3]),
            BlendFactor::Constant => constant[c],
            BlendFactor::OneMinusConstant => N::ONE - constant[c],
            BlendFactor::ConstantAlpha => constant[3],
            BlendFactor::OneMinusConstantAlpha => N::ONE - constant[3],
            BlendFactor::Src1 => src1[c],
            BlendFactor::OneMinusSrc1 => N::ONE - src1[c],
            BlendFactor::Src1Alpha => src1[3],
            BlendFactor::OneMinusSrc1Alpha => N::ONE - src1[3],
        })
    };
    from_fn(|c| {
        let part = if c == 3 { equation.alpha } else { equation.color };
        let source = inputs[0][c].scaled(weight(part.src_factor, c));
        let target = target[c].scaled(weight(part.dst_factor, c));
        match part.operation {
            BlendOperation::Add => source + target,
            BlendOperation::Subtract => source - target,
            BlendOperation::ReverseSubtract => target - source,
            BlendOperation::Min => source.minimum(target),
            BlendOperation::Max => source.maximum(target),
        }
    })
}
