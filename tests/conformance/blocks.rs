//! BC2 to BC7 blocks, built field by field, decode as their definitions say.

use std::array::from_fn;

use quadrille::*;

use super::harness::*;

/// A block from fields of (value, bits), the lowest first.
fn pack(fields: impl IntoIterator<Item = (i64, u32)>) -> Vec<u8> {
    let (mut block, mut used) = (0u128, 0);
    for (value, bits) in fields {
        block |= (value as u128 & ((1 << bits) - 1)) << used;
        used += bits;
    }
    assert!(used == 64 || used == 128, "{used} bits");
    block.to_le_bytes()[..used as usize / 8].into()
}

/// The indices `texel % 2^bits`. An anchor has one bit fewer, and so loses its highest.
fn indices(bits: u32, anchors: &[i64]) -> impl Iterator<Item = (i64, u32)> {
    (0..16).map(move |texel| (texel, bits - u32::from(anchors.contains(&texel))))
}

/// Checks each texel of a block, as a shader loads it.
#[track_caller]
fn check(format: Format, block: &[u8], expected: impl Fn(usize) -> [f64; 4]) {
    let source = texture(format, TextureDimension::D2, [4, 4, 1], &[block]);
    let places: [_; 16] = from_fn(|texel| [(texel % 4) as f32, (texel / 4) as f32, 0.0, 0.0]);
    let resources = [("t", Resource::from(&source))];
    let texels = evaluate("texture_2d t: f32 @t0;", "load(t, i32x2(a.xy))", &resources, &places);
    // Linear light from sRGB has 15 bits.
    let tolerance = if format == Format::Bc7RgbaUnormSrgb { 1.0 / 32768.0 } else { 1e-6 };
    for (texel, found) in texels.into_iter().enumerate() {
        for (found, expected) in found.into_iter().zip(expected(texel)) {
            assert_near(found, expected, tolerance, (format, texel));
        }
    }
}

/// Blue and then red, in the order that would give BC1 only three colours.
fn colors() -> Vec<u8> {
    pack([(0x001f, 16), (0xf800, 16)].into_iter().chain(indices(2, &[])))
}

fn color_with(texel: usize, alpha: f64) -> [f64; 4] {
    let red = [0.0, 1.0, 1.0 / 3.0, 2.0 / 3.0][texel % 4];
    [red, 0.0, 1.0 - red, alpha]
}

/// One channel between two ends.
fn ramp([first, second]: [i64; 2]) -> Vec<u8> {
    pack([(first, 8), (second, 8)].into_iter().chain(indices(3, &[])))
}

/// Ends that fall have six steps between them. Others have four, and then the range's own ends.
const UNSIGNED: [([i64; 2], [i32; 8]); 2] = [
    ([210, 70], [210, 70, 190, 170, 150, 130, 110, 90]),
    ([50, 250], [50, 250, 90, 130, 170, 210, 0, 255]),
];
const SIGNED: [([i64; 2], [i32; 8]); 2] = [
    ([70, -70], [70, -70, 50, 30, 10, -10, -30, -50]),
    ([-128, 123], [-127, 123, -77, -27, 23, 73, -127, 127]),
];

#[test]
fn bc2_and_bc3_have_four_colours_and_an_alpha_of_their_own() {
    let block = [pack(indices(4, &[])), colors()].concat();
    check(Format::Bc2RgbaUnorm, &block, |texel| color_with(texel, texel as f64 / 15.0));
    for (ends, codes) in UNSIGNED {
        let alpha = |texel: usize| f64::from(codes[texel % 8]) / 255.0;
        check(Format::Bc3RgbaUnorm, &[ramp(ends), colors()].concat(), |at| {
            color_with(at, alpha(at))
        });
    }
}

#[test]
fn bc4_and_bc5_step_between_their_ends() {
    for (one, two, ramps, scale) in [
        (Format::Bc4RUnorm, Format::Bc5RgUnorm, UNSIGNED, 255.0),
        (Format::Bc4RSnorm, Format::Bc5RgSnorm, SIGNED, 127.0),
    ] {
        let value = |which: usize, texel: usize| f64::from(ramps[which].1[texel % 8]) / scale;
        let blocks = ramps.map(|(ends, _)| ramp(ends));
        (0..2).for_each(|which| check(one, &blocks[which], |at| [value(which, at), 0.0, 0.0, 1.0]));
        check(two, &blocks.concat(), |at| [value(0, at), value(1, at), 0.0, 1.0]);
    }
}

/// BC6H's and BC7's mix of two ends by an index of some bits. The weights are the nearest 64ths.
fn mix([from, to]: [i64; 2], index: usize, bits: u32) -> i64 {
    let weight = (index as f64 * 64.0 / f64::from((1 << bits) - 1)).round() as i64;
    (from * (64 - weight) + to * weight + 32) >> 6
}

#[test]
fn bc6h_mixes_the_bits_of_half_floats() {
    let half = |bits: i64| {
        let (exponent, fraction) = (bits.abs() >> 10, (bits.abs() & 1023) as f64 / 1024.0);
        let size = (f64::from(exponent > 0) + fraction) * 2f64.powi(exponent.max(1) as i32 - 15);
        size * bits.signum() as f64
    };
    // In the mode with one region and plain 10-bit ends. The shift is that of an end to 16 bits.
    for (format, ends, shift) in [
        (Format::Bc6hRgbUfloat, [[495i64, 528], [0, 700], [900, 1]], 6),
        (Format::Bc6hRgbFloat, [[247, -264], [0, 350], [-450, -1]], 5),
    ] {
        let fields = [0, 1].into_iter().flat_map(|end| ends.map(|channel| (channel[end], 10)));
        let block = pack([(0b00011, 5)].into_iter().chain(fields).chain(indices(4, &[0])));
        check(format, &block, |texel| {
            let widen = |end: i64| end.signum() * (end.abs() * 64 + 32);
            let mixed = ends.map(|ends| mix(ends.map(widen), texel, 4));
            let [r, g, b] = mixed.map(|it| half(it.signum() * ((it.abs() * 31) >> shift)));
            [r, g, b, 1.0]
        });
    }
}

#[test]
fn bc7_has_parity_bits_rotations_and_partitions() {
    let unorm = |codes: [i64; 4]| codes.map(|code| code as f64 / 255.0);
    let sized = |ends: &[i64], bits| ends.iter().map(|&end| (end, bits)).collect::<Vec<_>>();
    let block = |parts: &[Vec<(i64, u32)>]| pack(parts.concat());
    let ends = [[0, 127], [100, 3], [64, 65], [127, 10]];

    // Mode 6: each end has an eighth bit for all its channels, here 0 and 1.
    let fields = sized(ends.as_flattened(), 7);
    let mode_6 = block(&[vec![(1 << 6, 7)], fields, vec![(0b10, 2)], indices(4, &[0]).collect()]);
    let texel = |at| ends.map(|[from, to]| mix([from * 2, to * 2 + 1], at, 4));
    check(Format::Bc7RgbaUnorm, &mode_6, |at| unorm(texel(at)));
    check(Format::Bc7RgbaUnormSrgb, &mode_6, |at| {
        let [r, g, b, a] = unorm(texel(at));
        [srgb_to_linear(r), srgb_to_linear(g), srgb_to_linear(b), a]
    });

    // Mode 5: colour and alpha have their own indices, and rotation 1 swaps alpha with red.
    let (color, alpha) = (sized(ends[..3].as_flattened(), 7), sized(&ends[3], 8));
    let twice = indices(2, &[0]).chain(indices(2, &[0])).collect();
    let widen = |end: i64| end << 1 | end >> 6;
    check(Format::Bc7RgbaUnorm, &block(&[vec![(1 << 5, 6), (1, 2)], color, alpha, twice]), |at| {
        let [r, g, b] = [0, 1, 2].map(|channel| mix(ends[channel].map(widen), at % 4, 2));
        unorm([mix(ends[3], at % 4, 2), g, b, r])
    });

    // Mode 1: partition 13 is the top and bottom halves, whose seventh bits are here 0 and 1.
    let ends = [[[0, 63], [9, 20]], [[50, 3], [63, 0]], [[31, 32], [1, 44]]];
    let fields = sized(ends.as_flattened().as_flattened(), 6);
    let head = vec![(0b10, 2), (13, 6)];
    let mode_1 = block(&[head, fields, vec![(0b10, 2)], indices(3, &[0, 15]).collect()]);
    check(Format::Bc7RgbaUnorm, &mode_1, |at| {
        let (half, index) = (at / 8, if at == 15 { 3 } else { at % 8 });
        let ends = ends.map(|channel| channel[half].map(|end| widen(end * 2 + half as i64)));
        let [r, g, b] = ends.map(|ends| mix(ends, index, 3));
        unorm([r, g, b, 255])
    });

    check(Format::Bc7RgbaUnorm, &[0; 16], |_| [0.0; 4]);
}
