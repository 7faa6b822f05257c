//! Integer operations that 128-bit vector units may lack, built from those that they have.

use super::graph::Shift;
use super::lanes::{Int, Vector};

/// `2^exponent` for exponents of 0 to 31, made in a float's exponent field. Where 2^31 may be
/// wanted it is negated on the way, because -2^31 fits a signed integer.
fn power_of_two(exponent: Int<'_>) -> Int<'_> {
    let with_sign_of = |one: f32| ((exponent << 23) + one.to_bits()).as_float().truncate();
    if exponent.span().most() < 31 { with_sign_of(1.0) } else { -with_sign_of(-1.0) }
}

pub fn shift_left<'c>(x: Int<'c>, count: Int<'c>) -> Int<'c> {
    let count = count & 31;
    x.shifted(Shift::Left, count).unwrap_or_else(|| x * power_of_two(count))
}

pub fn shift_right<'c>(x: Int<'c>, count: Int<'c>, signed: bool) -> Int<'c> {
    let (code, count) = (x.code(), count & 31);
    x.shifted(if signed { Shift::RightSigned } else { Shift::Right }, count).unwrap_or_else(|| {
        let sign = if signed { x.shr_signed(31) } else { code.int(0) };
        let shifted = (x ^ sign).mul_high_unsigned(power_of_two((code.int(32) - count) & 31));
        count.eq(0).select(x, shifted ^ sign)
    })
}

pub fn multiply_high<'c>(a: Int<'c>, b: Int<'c>, signed: bool) -> Int<'c> {
    let high = a.mul_high_unsigned(b);
    if signed { high - a.is_negative().keep(b) - b.is_negative().keep(a) } else { high }
}

/// Divides unsigned integers. Dividing by 0 gives anything.
fn quotient<'c>(a: Int<'c>, b: Int<'c>) -> Int<'c> {
    const SMALL: u32 = 1 << 22;
    let most = a.span().most();
    match b.constant() {
        Some(divisor) if divisor.is_power_of_two() => a >> divisor.ilog2() as u8,
        // With the half, the quotient is further from a whole number than rounding can move it.
        _ if most < SMALL => ((a.to_float() + 0.5) / b.min_unsigned(SMALL).to_float()).truncate(),
        Some(divisor @ 1..) => {
            // A product with the reciprocal, which has 33 bits (Granlund and Montgomery).
            let shift = divisor.ilog2() as u8;
            let reciprocal = (1u128 << (33 + shift)).div_ceil(divisor.into());
            if most <= i32::MAX as u32 {
                return a.mul_high_unsigned(reciprocal.div_ceil(2) as u32) >> shift;
            }
            let high = a.mul_high_unsigned(reciprocal as u32);
            (high + ((a - high) >> 1)) >> shift
        }
        _ => a.div_unsigned(b),
    }
}

pub fn divide<'c>(a: Int<'c>, b: Int<'c>, signed: bool) -> Int<'c> {
    let sign = (a ^ b).shr_signed(31);
    let quotient = if signed { (quotient(a.abs(), b.abs()) ^ sign) - sign } else { quotient(a, b) };
    quotient | b.eq(0).bits()
}

pub fn remainder<'c>(a: Int<'c>, b: Int<'c>, signed: bool) -> Int<'c> {
    match b.constant() {
        Some(divisor) if divisor.is_power_of_two() && (!signed || a.span().low >= 0) => {
            a & (divisor - 1)
        }
        _ => {
            let rest = (a - divide(a, b, signed) * b) | b.eq(0).bits();
            let is_positive = b.span().low > 0 && (!signed || a.span().low >= 0);
            if is_positive { rest.known_up_to(b.span().high - 1) } else { rest }
        }
    }
}

pub fn count_bits(x: Int<'_>) -> Int<'_> {
    let pairs = x - (x >> 1 & 0x5555_5555);
    let nibbles = (pairs & 0x3333_3333) + (pairs >> 2 & 0x3333_3333);
    (((nibbles + (nibbles >> 4)) & 0x0f0f_0f0f) * 0x0101_0101) >> 24
}

pub fn reverse_bits<'c>(x: Int<'c>) -> Int<'c> {
    let swap = |x: Int<'c>, (width, low): (u8, u32)| x >> width & low | (x & low) << width;
    let groups =
        [(1, 0x5555_5555), (2, 0x3333_3333), (4, 0x0f0f_0f0f), (8, 0x00ff_00ff), (16, 0xffff)];
    groups.into_iter().fold(x, swap)
}

/// The index of the highest set bit, or all ones.
pub fn highest_bit(x: Int<'_>) -> Int<'_> {
    // With the bit below it cleared, converting cannot round up to the next power of two.
    let exponent = (x & !(x >> 1)).to_float().bits() >> 23;
    (exponent - 127).clamp(u32::MAX, 31)
}

pub fn lowest_bit(x: Int<'_>) -> Int<'_> {
    highest_bit(x & -x)
}

pub fn extract_bits<'c>(x: Int<'c>, offset: Int<'c>, width: Int<'c>, signed: bool) -> Int<'c> {
    let (offset, width) = (offset & 31, width & 31);
    let above = (x.code().int(32) - offset - width).max(0);
    (!width.eq(0)).keep(shift_right(shift_left(x, above), above + offset, signed))
}

pub fn insert_bits<'c>(base: Int<'c>, insert: Int<'c>, offset: Int<'c>, width: Int<'c>) -> Int<'c> {
    let field = shift_left(power_of_two(width & 31) - 1, offset);
    shift_left(insert, offset) & field | base & !field
}
