//! Integer operations that 128-bit vector units lack, built from those that they have.

use super::lanes::{Int, Vector};

/// `2^exponent` for exponents of 0 to 31, made in a float's exponent field. It is negated on the
/// way, because -2^31 fits a signed integer.
fn power_of_two(exponent: Int<'_>) -> Int<'_> {
    -((exponent << 23) + (-1f32).to_bits()).as_float().truncate()
}

pub fn shift_left<'c>(x: Int<'c>, count: Int<'c>) -> Int<'c> {
    x * power_of_two(count & 31)
}

pub fn shift_right<'c>(x: Int<'c>, count: Int<'c>, signed: bool) -> Int<'c> {
    let count = count & 31;
    match count.constant() {
        Some(count) if signed => x.shr_signed(count as u8),
        Some(count) => x >> count as u8,
        None => {
            let sign = if signed { x.shr_signed(31) } else { x.code().int(0) };
            let shifted = (x ^ sign).mul_high_unsigned(power_of_two(-count & 31)) ^ sign;
            count.eq(0).select(x, shifted)
        }
    }
}

pub fn multiply_high<'c>(a: Int<'c>, b: Int<'c>, signed: bool) -> Int<'c> {
    let high = a.mul_high_unsigned(b);
    if signed { high - a.is_negative().keep(b) - b.is_negative().keep(a) } else { high }
}

pub fn divide<'c>(a: Int<'c>, b: Int<'c>, signed: bool) -> Int<'c> {
    let sign = (a ^ b).shr_signed(31);
    let quotient =
        if signed { (a.abs().div_unsigned(b.abs()) ^ sign) - sign } else { a.div_unsigned(b) };
    quotient | b.eq(0).bits()
}

pub fn remainder<'c>(a: Int<'c>, b: Int<'c>, signed: bool) -> Int<'c> {
    match b.constant() {
        Some(divisor) if !signed && divisor.is_power_of_two() => a & (divisor - 1),
        _ => (a - divide(a, b, signed) * b) | b.eq(0).bits(),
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
