//! How bits stand for four components, as `docs/arithmetic.md` defines it.
//!
//! A value here is `[u32; 4]`: the bits of red, green, blue and alpha as floats or as integers.

use crate::constants::{FIXED_ONE, SRGB_KNEE, SRGB_SLOPE, SRGB_TO_LINEAR, TO_SRGB};
use crate::ir::Scalar;

/// What the bits of a channel mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Numeric {
    Unorm,
    Snorm,
    /// The sRGB curve, with alpha as a unorm.
    Srgb,
    Uint,
    Sint,
    /// 32 or 16 bits with a sign, or 11 or 10 without.
    Float,
    /// Mantissas that share an exponent in the top five bits.
    SharedExponent,
    /// A unorm that is encoded without intermediate rounding.
    DepthUnorm,
}

/// Where a channel lies in a little-endian texel. One that is absent has no bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Channel {
    pub offset: u8,
    pub bits: u8,
}

impl Channel {
    /// The largest unsigned code.
    pub const fn max(self) -> u32 {
        ((1u64 << self.bits) - 1) as u32
    }
}

/// The layout and meaning of one texel or vertex attribute.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Encoding {
    pub bytes: u8,
    /// Red, green, blue and alpha.
    pub channels: [Channel; 4],
    pub numeric: Numeric,
}

impl Encoding {
    /// The type that a shader sees.
    pub fn scalar(&self) -> Scalar {
        match self.numeric {
            Numeric::Uint => Scalar::U32,
            Numeric::Sint => Scalar::I32,
            _ => Scalar::F32,
        }
    }

    /// `value`, with 0 for each absent colour and 1 for an absent alpha.
    pub fn with_defaults(&self, value: [u32; 4]) -> [u32; 4] {
        let one = if self.scalar() == Scalar::F32 { 1f32.to_bits() } else { 1 };
        let defaults = [0, 0, 0, one];
        std::array::from_fn(|i| if self.channels[i].bits == 0 { defaults[i] } else { value[i] })
    }

    /// Whether every channel that is present has eight bits.
    pub fn is_8_bit(&self) -> bool {
        self.channels.iter().all(|channel| matches!(channel.bits, 0 | 8))
    }

    /// The undecoded channels of a texel.
    pub fn codes(&self, texel: u128) -> [u32; 4] {
        self.channels.map(|channel| (texel >> channel.offset) as u32 & channel.max())
    }

    /// The value of a texel.
    pub fn decode(&self, texel: u128) -> [u32; 4] {
        let codes = self.codes(texel);
        self.with_defaults(std::array::from_fn(|i| {
            let (channel, code) = (self.channels[i], codes[i]);
            if channel.bits == 0 {
                return 0;
            }
            let signed = (code << (32 - channel.bits)) as i32 >> (32 - channel.bits);
            let float = match self.numeric {
                Numeric::Uint => return code,
                Numeric::Sint => return signed as u32,
                Numeric::Float => return widen_float(code, channel.bits),
                Numeric::Srgb if i < 3 => {
                    f32::from(SRGB_TO_LINEAR[code as usize]) / f32::from(FIXED_ONE)
                }
                Numeric::Unorm | Numeric::Srgb | Numeric::DepthUnorm => {
                    code as f32 / channel.max() as f32
                }
                Numeric::Snorm => (signed as f32 / (channel.max() >> 1) as f32).max(-1.0),
                Numeric::SharedExponent => code as f32 * power_of_two((texel >> 27) as i32 - 24),
            };
            float.to_bits()
        }))
    }

    /// The texel nearest to a value.
    pub fn encode(&self, value: [u32; 4]) -> u128 {
        let mut texel = 0;
        for (i, channel) in self.channels.into_iter().enumerate().filter(|(_, c)| c.bits > 0) {
            let (bits, max) = (value[i], channel.max());
            let x = f32::from_bits(bits);
            let signed_max = (max >> 1) as i32;
            let code = match self.numeric {
                Numeric::Uint => bits.min(max),
                Numeric::Sint => (bits as i32).clamp(-signed_max - 1, signed_max) as u32,
                Numeric::Float => narrow_float(bits, channel.bits),
                Numeric::Srgb if i < 3 => to_srgb(x),
                Numeric::Unorm | Numeric::Srgb => (saturate(x) * max as f32 + 0.5) as u32,
                Numeric::DepthUnorm => (f64::from(saturate(x)) * f64::from(max) + 0.5) as u32,
                // NaN survives the clamp, and converts to 0.
                Numeric::Snorm => {
                    (x.clamp(-1.0, 1.0) * signed_max as f32 + 0.5f32.copysign(x)) as i32 as u32
                }
                Numeric::SharedExponent => return to_shared_exponent(value).into(),
            };
            texel |= u128::from(code & max) << channel.offset;
        }
        texel
    }
}

/// The texel held in at most 16 little-endian bytes.
pub(crate) fn texel_from_bytes(bytes: &[u8]) -> u128 {
    let mut padded = [0; 16];
    padded[..bytes.len()].copy_from_slice(bytes);
    u128::from_le_bytes(padded)
}

/// Fills at most 16 bytes with a texel.
pub(crate) fn texel_to_bytes(texel: u128, bytes: &mut [u8]) {
    bytes.copy_from_slice(&texel.to_le_bytes()[..bytes.len()]);
}

/// Clamps to [0, 1], with NaN and denormals as 0.
pub(crate) fn saturate(x: f32) -> f32 {
    if x >= f32::MIN_POSITIVE { x.min(1.0) } else { 0.0 }
}

fn power_of_two(exponent: i32) -> f32 {
    f32::from_bits(((exponent + 127) as u32) << 23)
}

fn to_srgb(x: f32) -> u32 {
    let x = saturate(x);
    if x <= SRGB_KNEE {
        return (x * SRGB_SLOPE + 0.5) as u32;
    }
    let root = x.sqrt().sqrt();
    let [c0, c1, c2, c3] = TO_SRGB;
    (c0 + root * (c1 + root * (c2 + root * c3))) as u32
}

fn to_shared_exponent(value: [u32; 4]) -> u32 {
    let limited = |bits: u32| Some(f32::from_bits(bits)).filter(|&x| x > 0.0).unwrap_or(0.0);
    let [r, g, b, _] = value.map(|bits| limited(bits).min(65408.0));
    let largest = r.max(g).max(b);
    let mantissa = |x: f32, exponent: i32| (x * power_of_two(24 - exponent)).round() as u32;
    let mut exponent = ((largest.to_bits() >> 23) as i32 - 111).max(0);
    if mantissa(largest, exponent) == 512 {
        exponent += 1;
    }
    let [r, g, b] = [r, g, b].map(|x| mantissa(x, exponent));
    r | g << 9 | b << 18 | (exponent as u32) << 27
}

const INFINITY: u32 = 0x7f80_0000;
/// The difference between the exponent biases of an `f32` and of the narrow floats, in place.
const REBIAS: u32 = (127 - 15) << 23;

fn fraction_bits(width: u8) -> u32 {
    if width == 16 { 10 } else { u32::from(width) - 5 }
}

/// The `f32` bits of a float of `width` bits. NaNs keep their payloads.
#[inline]
pub(crate) fn widen_float(code: u32, width: u8) -> u32 {
    if width == 32 {
        return code;
    }
    let fraction = fraction_bits(width);
    let magnitude = code & ((32 << fraction) - 1);
    let shifted = magnitude << (23 - fraction);
    let wide = match magnitude >> fraction {
        0 => (magnitude as f32 * power_of_two(-14 - fraction as i32)).to_bits(),
        31 => shifted | INFINITY,
        _ => shifted + REBIAS,
    };
    wide | (code >> 15) << 31
}

/// An `f32`'s bits as a float of `width` bits, rounded toward zero. A NaN keeps the top of its
/// payload, or becomes the quiet NaN if that is empty.
#[inline]
pub(crate) fn narrow_float(bits: u32, width: u8) -> u32 {
    if width == 32 {
        return bits;
    }
    let fraction = fraction_bits(width);
    let (magnitude, infinity) = (bits & 0x7fff_ffff, 31 << fraction);
    let narrow = if magnitude > INFINITY {
        let payload = (magnitude - INFINITY) >> (23 - fraction);
        infinity | if payload == 0 { 1 << (fraction - 1) } else { payload }
    } else if width != 16 && bits != magnitude {
        0
    } else if magnitude == INFINITY {
        infinity
    } else if magnitude < REBIAS + (1 << 23) {
        (f32::from_bits(magnitude) * power_of_two(14 + fraction as i32)) as u32
    } else {
        ((magnitude - REBIAS) >> (23 - fraction)).min(infinity - 1)
    };
    if width == 16 { narrow | (bits >> 31) << 15 } else { narrow }
}
