//! Float functions, as `docs/arithmetic.md` defines them.

use super::graph::Rounding;
use super::lanes::{Float, Int, Shorts, Vector};
use crate::constants::{COS, EXP2, LOG2, PI, ROUNDER, SIN, SQRT_HALF};

const MANTISSA_BITS: u8 = 23;
const SIGN: u32 = 1 << 31;
const INFINITY: u32 = f32::INFINITY.to_bits();

pub fn polynomial<'c>(x: Float<'c>, coefficients: &[f32]) -> Float<'c> {
    let terms = coefficients.iter().rev().map(|&coefficient| x.code().float(coefficient));
    terms.reduce(|higher, coefficient| higher * x + coefficient).unwrap_or(x)
}

/// Direct3D's `min` or `max`, from the `pick` that gives its second operand for a NaN.
pub fn ignoring_nan<'c>(
    a: Float<'c>,
    b: Float<'c>,
    pick: fn(Float<'c>, Float<'c>) -> Float<'c>,
) -> Float<'c> {
    // The order matters only to NaN and between two zeros.
    let facts = a.facts();
    if !facts.may_be_nan && (facts.least > 0.0 || facts.most < 0.0) {
        return pick(b, a);
    }
    pick(a, b.is_nan().select(a, b))
}

pub fn fract(x: Float<'_>) -> Float<'_> {
    // Only a negative number can round up to 1.
    let rest = x - x.floor();
    let rest = match x.facts().least >= 0.0 {
        true => rest,
        false => x.code().float(1f32.next_down()).lesser(rest),
    };
    rest.known_between_or_nan(0.0, 1f32.next_down(), !x.facts().is_within(f32::MIN, f32::MAX))
}

pub fn exp2(x: Float<'_>) -> Float<'_> {
    let x = x.limit(-127.0, 128.0);
    let whole = x.floor();
    let power = ((whole + (ROUNDER + 127.0)).bits() << MANTISSA_BITS).as_float();
    let may_be_nan = x.facts().may_be_nan;
    (polynomial(x - whole, &EXP2) * power).known_between_or_nan(0.0, f32::INFINITY, may_be_nan)
}

pub fn log2(x: Float<'_>) -> Float<'_> {
    let code = x.code();
    let shifted = x.bits() - SQRT_HALF;
    let exponent = shifted.shr_signed(MANTISSA_BITS).to_float();
    let mantissa = (shifted.field(0, MANTISSA_BITS) + SQRT_HALF).as_float();
    let t = (mantissa - 1.0) / (mantissa + 1.0);
    let finite = (exponent + t * polynomial(t * t, &LOG2)).known_between(-512.0, 512.0);
    let small = x.eq(0.0).select(code.float(f32::NEG_INFINITY), finite);
    let ordered = (small.bits() | code.float(0.0).not_le(x).bits()).as_float();
    x.eq(f32::INFINITY).select(x, ordered)
}

/// The sine or the cosine, which `curve` gives within half a turn about zero.
fn periodic<'c>(x: Float<'c>, curve: impl Fn(Float<'c>) -> Float<'c>) -> Float<'c> {
    let rounded = x * std::f32::consts::FRAC_1_PI + ROUNDER;
    let half_turns = rounded - ROUNDER;
    let rest = PI.iter().fold(x, |rest, &part| rest - half_turns * part);
    (curve(rest).limit(-1.0, 1.0).bits() ^ rounded.bits() << 31).as_float()
}

pub fn sin(x: Float<'_>) -> Float<'_> {
    periodic(x, |r| r * polynomial(r * r, &SIN))
}

pub fn cos(x: Float<'_>) -> Float<'_> {
    periodic(x, |r| polynomial(r * r, &COS))
}

pub fn remainder<'c>(a: Float<'c>, b: Float<'c>) -> Float<'c> {
    a - b * (a / b).round(Rounding::TowardZero)
}

/// The nearest integer, for values below 2^22 in magnitude.
pub fn round_to_int(x: Float<'_>) -> Int<'_> {
    (x + ROUNDER).bits() - ROUNDER.to_bits()
}

pub fn to_signed(x: Float<'_>) -> Int<'_> {
    const LIMIT: f32 = 2_147_483_648.0;
    let largest = x.code().int(i32::MAX as u32);
    x.ge(LIMIT).select(largest, (!x.is_nan()).keep(x.truncate()))
}

pub fn to_unsigned(x: Float<'_>) -> Int<'_> {
    const RANGE: f32 = 4_294_967_296.0;
    let x = x.greater(0.0);
    let signed = x - x.ge(RANGE / 2.0).keep(x.code().float(RANGE));
    signed.truncate() | x.ge(RANGE).bits()
}

pub fn from_unsigned(x: Int<'_>) -> Float<'_> {
    const LOW: f32 = 8_388_608.0;
    const HIGH: f32 = LOW * 65536.0;
    if x.span().low >= 0 {
        return x.to_float();
    }
    // Each half goes in the low bits of a power of two. Only the last sum rounds.
    let low: Float = Shorts::join(x, x.code().int(LOW.to_bits())).cast();
    let high = (x >> 16 | HIGH.to_bits()).as_float();
    (high - (HIGH + LOW) + low).known_between(0.0, 4_294_967_296.0)
}

/// The least normal number of the floats with five exponent bits.
pub const SMALL_NORMAL: f32 = 1.0 / 16384.0;

/// Rounds toward zero to a float with five exponent bits and so many fraction bits.
pub fn quantize_small_float(x: Float<'_>, fraction_bits: u8) -> Float<'_> {
    let code = x.code();
    let kept = u32::MAX << (MANTISSA_BITS - fraction_bits);
    let largest = f32::from_bits(65535f32.to_bits() & kept);
    let magnitude = x.abs();
    // Adding the least normal number would round, so denormals go through integers instead.
    let steps = f32::from(1u16 << fraction_bits) / SMALL_NORMAL;
    let denormal = (magnitude * steps).round(Rounding::TowardZero) / steps;
    let normal = (magnitude.lesser(largest).bits() & kept).as_float();
    let finite = magnitude.lt(SMALL_NORMAL).select(denormal, normal).bits();
    // A NaN whose payload is all cut off must not become infinity.
    let cut = x.bits() & kept;
    let special =
        cut | (x.is_nan() & !cut.as_float().is_nan()).keep(code.int(1 << (MANTISSA_BITS - 1)));
    magnitude.lt(f32::INFINITY).select(finite | x.bits() & SIGN, special).as_float()
}

pub fn to_half(x: Float<'_>) -> Int<'_> {
    let exact = quantize_small_float(x, 10);
    let magnitude = exact.abs();
    let denormal = (magnitude * (1024.0 / SMALL_NORMAL)).truncate();
    let rebiased = (magnitude.bits() >> 13) - ((127 - 15) << 10);
    let normal = magnitude.lt(f32::INFINITY).select(rebiased, magnitude.bits().field(13, 15));
    magnitude.lt(SMALL_NORMAL).select(denormal, normal) | exact.bits() >> 16 & 0x8000
}

pub fn from_half(half: Int<'_>) -> Float<'_> {
    let magnitude = half & 0x7fff;
    let normal = (magnitude << 13) + ((127 - 15) << MANTISSA_BITS);
    let denormal = (magnitude.to_float() * (SMALL_NORMAL / 1024.0)).bits();
    let special = magnitude.gt(0x7bff).keep(half.code().int(INFINITY));
    (magnitude.lt(0x400).select(denormal, normal) | special | half << 16 & SIGN).as_float()
}
