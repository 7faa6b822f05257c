//! Decodes and encodes texels, from the same table as the scalar code.
//!
//! A texel is a list of 32-bit words. One that is shorter has garbage above it when it is read.

use std::array::from_fn;

use super::lanes::{Float, Int, Mask, Shorts, Vector};
use super::math;
use crate::Format;
use crate::constants::{FIXED_ONE, SRGB_KNEE, SRGB_SLOPE, SRGB_TO_LINEAR, TO_SRGB};
use crate::resource::{Channel, Encoding, Numeric};

pub type Words<'c> = smallvec::SmallVec<[Int<'c>; 4]>;

/// The words that hold a texel.
pub fn word_count(encoding: &Encoding) -> usize {
    usize::from(encoding.bytes).div_ceil(4)
}

fn word_and_shift(channel: Channel) -> (usize, u8) {
    (usize::from(channel.offset / 32), channel.offset % 32)
}

/// `value`, with Direct3D's defaults for the channels that an encoding lacks.
pub fn with_defaults<'c>(encoding: &Encoding, value: [Int<'c>; 4]) -> [Int<'c>; 4] {
    let defaults = encoding.with_defaults([0; 4]);
    from_fn(|i| {
        if encoding.channels[i].bits == 0 { value[0].code().int(defaults[i]) } else { value[i] }
    })
}

/// The value of a texel in the stored format of `format`.
pub fn load<'c>(format: Format, words: &[Int<'c>]) -> [Int<'c>; 4] {
    with_defaults(format.encoding(), decode(format.stored().encoding(), words))
}

pub fn decode<'c>(encoding: &Encoding, words: &[Int<'c>]) -> [Int<'c>; 4] {
    let channel = |i: usize| {
        let channel = encoding.channels[i];
        let (word, shift) = word_and_shift(channel);
        let (word, bits) = (words[word], channel.bits);
        if bits == 0 || bits == 32 {
            return word;
        }
        let (code, signed) = (word.field(shift, bits), word.signed_field(shift, bits));
        match encoding.numeric {
            Numeric::Uint => code,
            Numeric::Sint => signed,
            Numeric::Float => {
                math::from_half(if bits == 16 { code } else { code << (15 - bits) }).bits()
            }
            Numeric::Srgb if i < 3 => from_srgb(word, shift).bits(),
            Numeric::Snorm => {
                (signed.to_float() / (channel.max() >> 1) as f32).greater(-1.0).bits()
            }
            Numeric::SharedExponent => {
                (code.to_float() * (((word >> 27) + (127 - 24)) << 23).as_float()).bits()
            }
            _ if bits == 8 => from_unorm8(word, shift).bits(),
            _ => (code.to_float() / channel.max() as f32).known_between(0.0, 1.0).bits(),
        }
    };
    with_defaults(encoding, from_fn(channel))
}

/// `code / 255`. For every code these two products give the quotient's bits, and sooner.
fn from_unorm8(word: Int<'_>, shift: u8) -> Float<'_> {
    let (code, scale) =
        if shift == 24 { (word >> 24, 1.0) } else { (word & 255 << shift, (1 << shift) as f32) };
    (code.to_float() * 3.0 * (1.0 / 765.0 / scale)).known_between(0.0, 1.0)
}

fn from_srgb(word: Int<'_>, shift: u8) -> Float<'_> {
    let linear =
        SRGB_TO_LINEAR.iter().map(|&fixed| (f32::from(fixed) / f32::from(FIXED_ONE)).to_bits());
    let codes = word.lanes().map(|word| word >> i64::from(shift) & 255);
    word.code().table(linear.collect()).gather::<Float>(codes, 4).known_between(0.0, 1.0)
}

fn to_srgb(x: Float<'_>) -> Int<'_> {
    let x = x.unit();
    x.le(SRGB_KNEE)
        .select(x * SRGB_SLOPE + 0.5, math::polynomial(x.sqrt().sqrt(), &TO_SRGB))
        .truncate()
}

pub fn to_unorm(x: Float<'_>, max: u32) -> Int<'_> {
    (x.unit() * max as f32 + 0.5).truncate()
}

/// What a depth format makes of a number within [0, 1].
pub fn quantize_depth(format: Format, z: Float<'_>) -> Float<'_> {
    let Encoding { channels: [channel, ..], numeric: Numeric::DepthUnorm, .. } = *format.encoding()
    else {
        return z;
    };
    // z * max is z * (max + 1) - z, and these steps round nothing that matters.
    let max = channel.max() as f32;
    let scaled = z * (max + 1.0);
    let nearest = scaled.round(super::graph::Rounding::Nearest);
    let is_over = (scaled - nearest + 0.5).lt(z);
    (nearest - is_over.keep(z.code().float(1.0))) / max
}

/// The nearest value that a normalised encoding's red can hold.
pub fn round_red<'c>(encoding: &Encoding, x: Float<'c>) -> Float<'c> {
    let red = encoding.channels[0];
    let word = encode_channel(encoding.numeric, red, x.bits()) << red.offset;
    decode(encoding, &[word; 4])[0].as_float()
}

/// The stored texel for a value, which is first rounded to a colour format.
///
/// It `may_branch` around rare work, unless the quads of a batch must take turns at it.
pub fn store<'c>(format: Format, value: [Int<'c>; 4], may_branch: bool) -> Words<'c> {
    let (encoding, stored) = (format.encoding(), format.stored().encoding());
    let mut value = with_defaults(encoding, value);
    if encoding.numeric == Numeric::Float && encoding.channels[0].bits < 32 {
        value = round_small_floats(encoding, value, may_branch);
    }
    if matches!(format, Format::Rgba8Unorm | Format::Bgra8Unorm) {
        // Narrowing makes 0 of whatever is negative, and of what NaN truncates to.
        let [r, g, b, a] = value.map(|x| (x.as_float().at_most(1.0) * 255.0 + 0.5).truncate());
        return [pack_bytes(encoding, [Shorts::narrow(r, g), Shorts::narrow(b, a)])][..].into();
    }
    let mut words: Words = (0..word_count(stored)).map(|_| value[0].code().int(0)).collect();
    for (i, place) in stored.channels.into_iter().enumerate().filter(|(_, place)| place.bits > 0) {
        let (word, shift) = word_and_shift(place);
        let numeric = if i == 3 && encoding.numeric == Numeric::Srgb {
            Numeric::Unorm
        } else {
            encoding.numeric
        };
        words[word] =
            words[word] | encode_channel(numeric, encoding.channels[i], value[i]) << shift;
    }
    words
}

/// The texel for a value, in a colour format itself rather than in its stored format.
pub fn pack<'c>(format: Format, value: [Int<'c>; 4]) -> Words<'c> {
    let encoding = format.encoding();
    let stored = store(format, value, true);
    if format.stored() == format {
        return stored;
    }
    // Each stored channel is then a whole word, and already rounded.
    let mut words: Words = (0..word_count(encoding)).map(|_| value[0].code().int(0)).collect();
    for (&channel, &wide) in encoding.channels.iter().zip(&stored).filter(|(it, _)| it.bits > 0) {
        let code = match channel.bits {
            32 => wide,
            16 => math::to_half(wide.as_float()),
            bits => math::to_half(wide.as_float()).field(15 - bits, bits),
        };
        let (word, shift) = word_and_shift(channel);
        words[word] = words[word] | code << shift;
    }
    words
}

/// Where a channel of one of four 8-bit texels lies.
pub fn byte_of(encoding: &Encoding, channel: usize, pixel: usize) -> u8 {
    pixel as u8 * 4 + encoding.channels[channel].offset / 8
}

/// From the reds and greens and the blues and alphas, each clamped to a byte, to four texels.
pub fn pack_bytes<'c>(encoding: &Encoding, [red_green, blue_alpha]: [Shorts<'c>; 2]) -> Int<'c> {
    let mut order = [None; 16];
    for byte in 0..16 {
        order[usize::from(byte_of(encoding, byte / 4, byte % 4))] = Some(byte as u8);
    }
    red_green.to_bytes(blue_alpha).permute(order)
}

/// Rounds to half, 11-bit or 10-bit floats, which are stored as `f32`.
fn round_small_floats<'c>(
    encoding: &Encoding,
    value: [Int<'c>; 4],
    may_branch: bool,
) -> [Int<'c>; 4] {
    let (code, is_signed) = (value[0].code(), encoding.channels[0].bits == 16);
    let fraction_bits = |i: usize| encoding.channels[i].bits.checked_sub(5 + u8::from(is_signed));
    // Nearly every value is zero or in the normal range, where rounding only drops bits.
    let is_unusual =
        (0..4).filter(|&i| fraction_bits(i).is_some()).fold(code.mask(false), |any, i| {
            let magnitude = if is_signed { value[i].as_float().abs().bits() } else { value[i] };
            let from_least =
                magnitude + (i32::MIN as u32).wrapping_sub(math::SMALL_NORMAL.to_bits());
            let range = 65536f32.to_bits() - math::SMALL_NORMAL.to_bits();
            any | from_least.gt((i32::MIN as u32) + range - 1) & !magnitude.eq(0)
        });
    let usual =
        from_fn(|i| fraction_bits(i).map_or(value[i], |bits| value[i] & u32::MAX << (23 - bits)));
    (is_unusual | code.mask(!may_branch)).guard(usual, || {
        from_fn(|i| {
            let Some(bits) = fraction_bits(i) else { return value[i] };
            let (x, rounded) =
                (value[i].as_float(), math::quantize_small_float(value[i].as_float(), bits));
            if is_signed { rounded.bits() } else { x.not_le(0.0).keep(rounded.abs()).bits() }
        })
    })
}

fn encode_channel(numeric: Numeric, channel: Channel, value: Int<'_>) -> Int<'_> {
    let (x, max) = (value.as_float(), channel.max());
    match (numeric, channel.bits) {
        (_, 0 | 32) => value,
        (Numeric::Uint, _) => value.min_unsigned(max),
        (Numeric::Sint, _) => value.clamp(!(max >> 1), max >> 1) & max,
        (Numeric::Srgb, _) => to_srgb(x),
        (Numeric::Snorm, _) => {
            let half = (value & 1 << 31 | 0.5f32.to_bits()).as_float();
            (x.nan_as_zero().clamp(-1.0, 1.0) * (max >> 1) as f32 + half).truncate() & max
        }
        (Numeric::Float, _) => value,
        _ => to_unorm(x, max),
    }
}

/// For each word of a stored texel, the bits of the channels that a write mask leaves alone.
pub fn masked_bits(format: Format, written: u8) -> [u32; 4] {
    let mut bits = [0; 4];
    for (i, place) in format.stored().encoding().channels.into_iter().enumerate() {
        if written >> i & 1 == 0 && format.encoding().channels[i].bits > 0 {
            let (word, shift) = word_and_shift(place);
            bits[word] |= place.max() << shift;
        }
    }
    bits
}

/// The outcome of a comparison, from whether the new value is less than, or equal to, the old.
pub fn compare<'c, T: Copy>(
    test: crate::Compare,
    [new, old]: [T; 2],
    [less, less_or_equal, equal]: [&dyn Fn(T, T) -> Mask<'c>; 3],
) -> Mask<'c> {
    use crate::Compare::*;
    match test {
        Less => less(new, old),
        LessEqual => less_or_equal(new, old),
        Greater => less(old, new),
        GreaterEqual => less_or_equal(old, new),
        Equal => equal(new, old),
        NotEqual => !equal(new, old),
        Never | Always => equal(new, old).code().mask(test == Always),
    }
}

pub fn compare_floats<'c>(test: crate::Compare, new: Float<'c>, old: Float<'c>) -> Mask<'c> {
    compare(test, [new, old], [&Float::lt, &Float::le, &Float::eq])
}
