//! The blend equation, in floats or in 16-bit integers.

use std::array::from_fn;
use std::ops::{Add, Sub};

use crate::constants::FIXED_ONE;
use crate::jit::format::{self, Words};
use crate::jit::lanes::{Float, Int, Shorts, Vector};
use crate::jit::math::ignoring_nan;
use crate::resource::{Encoding, Numeric};
use crate::{Blend, BlendFactor, BlendOperation, Format};

/// The first source, the second, and the constant.
pub type Inputs<'c> = [[Float<'c>; 4]; 3];

/// Makes a target's new texel from its old one.
pub type Merger<'c> = Box<dyn Fn(&[Int<'c>]) -> Words<'c> + 'c>;

/// What blending computes in: a vector with one channel of a quad, or with two.
trait Number<'c>: Vector<'c> + Add<Output = Self> + Sub<Output = Self> {
    fn to_factor(self) -> Self;
    fn complement(self) -> Self;
    fn scaled(self, factor: Self) -> Self;
    fn minimum(self, other: Self) -> Self;
    fn maximum(self, other: Self) -> Self;
    /// The alpha of a colour's last vector, in every place.
    fn alpha(self) -> Self;
    /// A colour's last vector, with its alpha from another.
    fn with_alpha(self, other: Self) -> Self;
}

impl<'c> Number<'c> for Float<'c> {
    fn to_factor(self) -> Self {
        self
    }

    fn complement(self) -> Self {
        1.0 - self
    }

    fn scaled(self, factor: Self) -> Self {
        self * factor
    }

    fn minimum(self, other: Self) -> Self {
        ignoring_nan(self, other, Float::lesser)
    }

    fn maximum(self, other: Self) -> Self {
        ignoring_nan(self, other, Float::greater)
    }

    fn alpha(self) -> Self {
        self
    }

    fn with_alpha(self, other: Self) -> Self {
        other
    }
}

impl<'c> Number<'c> for Shorts<'c> {
    fn to_factor(self) -> Self {
        self + (self >> 8)
    }

    fn complement(self) -> Self {
        self ^ i16::MAX as u16
    }

    fn scaled(self, factor: Self) -> Self {
        self.scale(factor)
    }

    fn minimum(self, other: Self) -> Self {
        self.min(other)
    }

    fn maximum(self, other: Self) -> Self {
        self.max(other)
    }

    fn alpha(self) -> Self {
        self.swizzle([2, 3, 2, 3])
    }

    fn with_alpha(self, other: Self) -> Self {
        if self.is(other) { self } else { self.shuffle(other, [0, 1, 6, 7]) }
    }
}

fn solve<'c, N: Number<'c>, const VECTORS: usize>(
    blend: Blend,
    inputs: [[N; VECTORS]; 3],
    target: [N; VECTORS],
) -> [N; VECTORS] {
    let ([source, second, constant], last) = (inputs, VECTORS - 1);
    let alpha = |color: [N; VECTORS]| color[last].alpha().to_factor();
    let term = |value: N, factor: BlendFactor, at: usize, is_alpha: bool| {
        value.scaled(match factor {
            BlendFactor::Zero => value.code().int(0).cast(),
            BlendFactor::One => return value,
            BlendFactor::Src => source[at].to_factor(),
            BlendFactor::OneMinusSrc => source[at].to_factor().complement(),
            BlendFactor::SrcAlpha => alpha(source),
            BlendFactor::OneMinusSrcAlpha => alpha(source).complement(),
            BlendFactor::Dst => target[at].to_factor(),
            BlendFactor::OneMinusDst => target[at].to_factor().complement(),
            BlendFactor::DstAlpha => alpha(target),
            BlendFactor::OneMinusDstAlpha => alpha(target).complement(),
            BlendFactor::SrcAlphaSaturated if is_alpha => return value,
            BlendFactor::SrcAlphaSaturated => alpha(source).minimum(alpha(target).complement()),
            BlendFactor::Constant => constant[at].to_factor(),
            BlendFactor::OneMinusConstant => constant[at].to_factor().complement(),
            BlendFactor::ConstantAlpha => alpha(constant),
            BlendFactor::OneMinusConstantAlpha => alpha(constant).complement(),
            BlendFactor::Src1 => second[at].to_factor(),
            BlendFactor::OneMinusSrc1 => second[at].to_factor().complement(),
            BlendFactor::Src1Alpha => alpha(second),
            BlendFactor::OneMinusSrc1Alpha => alpha(second).complement(),
        })
    };
    from_fn(|at| {
        let both = |color: N, alpha: N| if at == last { color.with_alpha(alpha) } else { color };
        let weighted = |value: N, [color, alpha]: [BlendFactor; 2]| {
            both(term(value, color, at, false), term(value, alpha, at, true))
        };
        let source = weighted(source[at], [blend.color.src_factor, blend.alpha.src_factor]);
        let target = weighted(target[at], [blend.color.dst_factor, blend.alpha.dst_factor]);
        let join = |operation: BlendOperation| match operation {
            BlendOperation::Add => source + target,
            BlendOperation::Subtract => source - target,
            BlendOperation::ReverseSubtract => target - source,
            BlendOperation::Min => source.minimum(target),
            BlendOperation::Max => source.maximum(target),
        };
        both(join(blend.color.operation), join(blend.alpha.operation))
    })
}

/// Readies the inputs, and returns what blends them with a stored texel.
pub fn blender<'c>(blend: Blend, format: Format, inputs: Inputs<'c>) -> Merger<'c> {
    let encoding = format.encoding();
    if matches!(format, Format::Rgba8Unorm | Format::Bgra8Unorm) {
        let inputs = inputs.map(to_fixed);
        return Box::new(move |target| {
            let blended = solve(blend, inputs, unpack(encoding, target[0]));
            [format::pack_bytes(encoding, blended.map(|pair| pair.scale(256)))][..].into()
        });
    }
    let inputs = inputs.map(|color| {
        color.map(|x| match encoding.numeric {
            Numeric::Unorm | Numeric::Srgb => x.unit(),
            Numeric::Snorm => x.nan_as_zero().clamp(-1.0, 1.0),
            _ => x,
        })
    });
    Box::new(move |target| {
        format::store(
            format,
            solve(blend, inputs, format::load(format, target).map(Int::as_float)).map(Float::bits),
            false,
        )
    })
}

/// The reds and greens, then the blues and alphas.
fn to_fixed(color: [Float<'_>; 4]) -> [Shorts<'_>; 2] {
    let one = f32::from(FIXED_ONE);
    // What is negative or NaN truncates to at most 0, so the lower limit can wait for the shorts.
    let [r, g, b, a] = color.map(|x| (x.at_most(1.0) * one).truncate());
    let is_positive = color.iter().all(|x| x.facts().is_within(0.0, f32::INFINITY));
    [Shorts::narrow(r, g), Shorts::narrow(b, a)]
        .map(|pair| if is_positive { pair } else { pair.max(0) })
}

fn unpack<'c>(encoding: &Encoding, texels: Int<'c>) -> [Shorts<'c>; 2] {
    [0, 2].map(|first| {
        let order = from_fn(|byte| {
            (byte % 2 == 0).then(|| format::byte_of(encoding, first + byte / 8, byte % 8 / 2))
        });
        texels.cast::<Shorts>().permute(order) << 7
    })
}
