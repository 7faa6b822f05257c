//! Sampling: addresses, filters, the level of detail, cubes, comparisons and gathers.

use std::array::from_fn;

use quadrille::TextureDimension::{Cube, CubeArray, D1, D1Array, D2, D2Array, D3};
use quadrille::glam::Vec3;
use quadrille::*;

use super::harness::*;

const NEAREST: Sampler = Sampler::new(Filter::Nearest);
const LINEAR: Sampler = Sampler::new(Filter::Linear);

/// Evaluates an expression that samples `t` with `s`.
#[track_caller]
fn sample(t: &Texture, s: Sampler, expression: &str, arguments: &[[f32; 4]]) -> Vec<[f32; 4]> {
    let shape = t.dimension().to_string().replace('-', "_");
    let kind = if expression.contains("reference") { "comparison" } else { "" };
    let declarations = format!("texture_{shape} t: f32 @t0; sampler s @s0 {kind};");
    evaluate(&declarations, expression, &[("t", t.into()), ("s", (&s).into())], arguments)
}

#[track_caller]
fn reds(t: &Texture, s: Sampler, expression: &str, arguments: &[[f32; 4]]) -> Vec<f32> {
    sample(t, s, expression, arguments).iter().map(|color| color[0]).collect()
}

/// A texture of one level whose texels count from 1.
fn numbered(dimension: TextureDimension, size: [u32; 3]) -> Texture {
    let texels: Vec<f32> = (1..=size.iter().product::<u32>()).map(|n| n as f32).collect();
    texture(Format::R32Float, dimension, size, &[&texels])
}

/// A texture with sides of 16, in which each of the five levels holds its own number.
fn levels(dimension: TextureDimension) -> Texture {
    let size = [16, if dimension == D1 { 1 } else { 16 }, 1];
    let size = match dimension {
        Cube => [16, 16, 6],
        D3 => [16; 3],
        _ => size,
    };
    let texture = Texture::builder(Format::R32Float, size).dimension(dimension).levels(5);
    let texture = texture.build().unwrap();
    for level in 0..5 {
        let count = texture.level_size(level).iter().product::<u32>() as usize;
        texture.view().level(level).write(&vec![level as f32; count]).unwrap();
    }
    texture
}

#[test]
fn each_address_mode_maps_texels_by_its_rule() {
    let places: Vec<_> = (-7..8).map(|texel| [(texel as f32 + 0.5) / 3.0; 4]).collect();
    for (mode, expected) in [
        (AddressMode::Repeat, "312312312312312"),
        (AddressMode::MirrorRepeat, "112332112332112"),
        (AddressMode::ClampToEdge, "111111112333333"),
        (AddressMode::MirrorOnce, "333332112333333"),
        (AddressMode::Border, "999999912399999"),
    ] {
        for sampler in [NEAREST, LINEAR].map(|s| s.address(mode).border([9.0; 4])) {
            let found = reds(&numbered(D1, [3, 1, 1]), sampler, "sample(t, s, a.x)", &places);
            assert_eq!(found.iter().map(f32::to_string).collect::<String>(), expected, "{mode}");
        }
    }
}

#[test]
fn unnormalized_coordinates_count_texels() {
    let [nearest, linear] = [NEAREST, LINEAR].map(|s| s.unnormalized(true).lod_clamp(0.0, 0.0));
    // In floats, 1 / 41 * 41 is less than 1.
    let row = numbered(D1, [41, 1, 1]);
    let edges: Vec<_> = (0..41).map(|texel| [texel as f32; 4]).collect();
    let expected: Vec<_> = (1..=41).map(|texel| texel as f32).collect();
    assert_eq!(reds(&row, nearest, "sample(t, s, a.x)", &edges), expected);
    let places = [[-3.0, 0.0, 0.0, 0.0], [0.75, 0.5, 0.0, 0.0], [2.5, 1.0, 0.0, 0.0]];
    let found = reds(&numbered(D2, [3, 2, 1]), linear, "sample(t, s, a.xy)", &places);
    assert_eq!(found, [1.0, 1.25, 4.5]);
}

/// The rule book's addressing and filtering in `f64`, at a place in texels.
fn filtered(
    modes: [AddressMode; 3],
    size: &[u32],
    place: &[f64],
    texel: &dyn Fn(Option<u32>) -> f64,
) -> f64 {
    let corner = |corner: usize| {
        let (mut weight, mut index) = (1.0, Some(0));
        for axis in (0..place.len()).rev() {
            let (n, at) = (size[axis] as i32, place[axis] - 0.5);
            let t = at.floor() as i32 + (corner >> axis & 1) as i32;
            weight *= 1.0 - (at - f64::from(t)).abs();
            let mapped = match modes[axis] {
                AddressMode::Repeat => t.rem_euclid(n),
                AddressMode::MirrorRepeat if t.rem_euclid(2 * n) < n => t.rem_euclid(n),
                AddressMode::MirrorRepeat => n - 1 - t.rem_euclid(n),
                AddressMode::ClampToEdge => t.clamp(0, n - 1),
                AddressMode::MirrorOnce => (if t < 0 { -t - 1 } else { t }).min(n - 1),
                _ => t,
            };
            index =
                index.filter(|_| (0..n).contains(&mapped)).map(|i| i * n as u32 + mapped as u32);
        }
        weight * texel(index)
    };
    (0..1 << place.len()).map(corner).sum()
}

#[test]
fn linear_filters_agree_with_f64() {
    let mut random = Random(12);
    let formats = [Format::Rgba8Unorm, Format::Rgba8UnormSrgb, Format::Rgba8Snorm];
    let shapes = [
        (D1, [5, 1, 1], 1, "a.x", [3, 0, 0]),
        (D2, [8, 4, 1], 2, "a.xy", [0; 3]),
        (D2, [5, 3, 1], 2, "a.xy", [-8, 7, 0]),
        (D3, [3, 4, 2], 3, "a.xyz", [1, 0, -1]),
    ];
    for round in 0..5 * 3 * 4 {
        let (format, (dimension, size, axes, coordinate, offset)) =
            (formats[round % 3], shapes[round % 4]);
        let modes = from_fn(|axis| AddressMode::ALL[(round + axis * (round % 2)) % 5]);
        let codes: Vec<u8> =
            (0..size.iter().product::<u32>() * 4).map(|_| random.below(256) as u8).collect();
        let mut in_texels =
            || size.map(|n| f64::from(random.below(n * 256 * 5)) / 256.0 - f64::from(2 * n));
        let places: Vec<[f64; 3]> = (0..128).map(|_| in_texels()).collect();
        let normalised =
            |place: &[f64; 3]| from_fn(|c| (place[c % 3] / f64::from(size[c % 3])) as f32);
        let offsets: Vec<_> = offset[..axes].iter().map(i32::to_string).collect();
        let found = sample(
            &texture(format, dimension, size, &[&codes]),
            LINEAR.address_axes(modes).border([0.2, 1.0, 0.0, 0.6]),
            &format!("sample(t, s, {coordinate}, level = 0, offset = ({}))", offsets.join(", ")),
            &places.iter().map(normalised).collect::<Vec<_>>(),
        );
        for ((place, found), c) in places.iter().zip(found).zip((0..4).cycle()) {
            let texel =
                |index: Option<u32>| match (index.map(|i| codes[i as usize * 4 + c]), format) {
                    (None, _) => [0.2, 1.0, 0.0, 0.6][c],
                    (Some(code), Format::Rgba8Snorm) => (f64::from(code as i8) / 127.0).max(-1.0),
                    (Some(code), Format::Rgba8UnormSrgb) if c < 3 => {
                        srgb_to_linear(f64::from(code) / 255.0)
                    }
                    (Some(code), _) => f64::from(code) / 255.0,
                };
            let moved: [f64; 3] = from_fn(|axis| place[axis] + f64::from(offset[axis]));
            assert_near(
                found[c],
                filtered(modes, &size, &moved[..axes], &texel),
                1e-4,
                (round, place),
            );
        }
    }
}

#[test]
fn a_flat_texture_filters_to_its_exact_colour() {
    let mut random = Random(13);
    let places: Vec<[f32; 4]> = (0..64).map(|_| random.array(-1.0, 2.0)).collect();
    let bytes = texture(Format::Rg8Unorm, D2, [2, 2, 1], &[&[[1u8, 254]; 4], &[[1, 254]]]);
    let floats =
        texture(Format::Rg32Float, D2, [2, 2, 1], &[&[[0.1f32, -3e30]; 4], &[[0.1, -3e30]]]);
    for (flat, [r, g]) in [(bytes, [1.0 / 255.0, 254.0 / 255.0]), (floats, [0.1, -3e30])] {
        let found = sample(&flat, LINEAR, "sample(t, s, a.xy, level = a.z)", &places);
        assert_eq!(found, [[r, g, 0.0, 1.0]; 64]);
    }
}

#[test]
fn the_border_is_clamped_to_the_format_and_fills_only_its_channels() {
    let sampler = LINEAR.address(AddressMode::Border).border([2.0, -0.5, 0.7, 0.7]);
    for (format, expected) in [
        (Format::Rg8Unorm, [1.0, 0.0, 0.0, 1.0]),
        (Format::Rg16Snorm, [1.0, -0.5, 0.0, 1.0]),
        (Format::R16Float, [2.0, 0.0, 0.0, 1.0]),
    ] {
        let texture = Texture::new(format, 2, 2).unwrap();
        assert_eq!(
            sample(&texture, sampler, "sample(t, s, a.xy)", &[[0.5, 3.0, 0.0, 0.0]]),
            [expected]
        );
    }
}

#[test]
fn the_layer_is_rounded_to_even_and_clamped() {
    let layers = [-3.0, 0.5, 0.6, 1.5, 2.5, 9.0, f32::NAN].map(|layer| [1.0, 0.0, 0.0, layer]);
    let expected = [1.0, 1.0, 2.0, 3.0, 3.0, 4.0, 1.0];
    assert_eq!(
        reds(&numbered(D1Array, [1, 1, 4]), LINEAR, "sample(t, s, a.xw)", &layers),
        expected
    );
    assert_eq!(
        reds(&numbered(D2Array, [1, 1, 4]), LINEAR, "sample(t, s, a.xyw)", &layers),
        expected
    );
    let cubes = reds(&numbered(CubeArray, [1, 1, 24]), NEAREST, "sample(t, s, a)", &layers);
    assert_eq!(cubes, expected.map(|layer| layer * 6.0 - 5.0));
}

#[test]
fn the_level_of_detail_is_the_logarithm_of_the_longer_derivative() {
    let mut random = Random(14);
    let slopes: Vec<[f32; 4]> =
        (0..256).map(|n| random.array(-1.0, 1.0).map(|d| d * n as f32 / 256.0)).collect();
    for (dimension, operands, weight_of_v) in [
        (D1, "a.x, gradients = (a.x, a.z)", 0.0),
        (D2, "a.xy, gradients = (a.xy, a.zw)", 1.0),
        (D3, "a.xyz, gradients = (a.xyy, a.zww)", 2.0),
        // A face is two units across, and here two away.
        (
            Cube,
            "f32x3(0, -2, 0), gradients = (f32x3(a.x, 0, a.y) * 4, f32x3(a.z, 0, a.w) * 4)",
            1.0,
        ),
    ] {
        let found = reds(&levels(dimension), LINEAR, &format!("sample(t, s, {operands})"), &slopes);
        for (found, slope) in found.into_iter().zip(&slopes) {
            let [a, b, c, d] = slope.map(|d| f64::from(d * 16.0).powi(2));
            let exact = (a + b * weight_of_v).max(c + d * weight_of_v).sqrt().log2();
            assert_near(found, exact.clamp(0.0, 4.0), 0.006, (dimension, slope));
        }
    }
}

#[test]
fn derivatives_biases_and_clamps_choose_the_level() {
    // The coordinate moves four texels for each pixel, which is level 2.
    let level =
        |sampler, expression: &str| sample(&levels(D2), sampler, expression, &[[0.0; 4]])[0];
    for (sampler, options, expected) in [
        (LINEAR, "", 2.0),
        (LINEAR, ", bias = -0.75", 1.25),
        (LINEAR.lod_bias(0.5), ", bias = 1", 3.5),
        (LINEAR.lod_bias(0.5), ", level = 1", 1.5),
        (LINEAR.lod_clamp(0.0, 0.25), "", 0.25),
        (LINEAR.lod_clamp(3.0, 9.0), ", level = 0", 3.0),
        (LINEAR, ", level = 99", 4.0),
        (LINEAR.lod_clamp(0.0, 3.0), ", level = nan", 3.0),
        (NEAREST, ", level = 1.49", 1.0),
        (NEAREST, ", level = 1.5", 2.0),
    ] {
        assert_eq!(
            level(sampler, &format!("sample(t, s, p.xy / 4{options})"))[0],
            expected,
            "{options}"
        );
    }
    assert_eq!(level(LINEAR, "level_of_detail(t, s, p.xy * 4).xyxy"), [4.0, 6.0, 4.0, 6.0]);
    assert_eq!(level(LINEAR, "level_of_detail(t, s, p.xy / 64).xyxy"), [0.0, -2.0, 0.0, -2.0]);
}

#[test]
fn the_magnifying_filter_applies_up_to_a_clamped_level_of_zero() {
    let places = [-1.0, 0.0, 0.01].map(|level| [0.375, 0.5, level, 0.0]);
    let found = |sampler| {
        reds(&numbered(D2, [2, 1, 1]), sampler, "sample(t, s, a.xy, level = a.z)", &places)
    };
    assert_eq!(found(NEAREST.mag_filter(Filter::Linear)), [1.25, 1.25, 1.0]);
    assert_eq!(found(NEAREST.min_filter(Filter::Linear)), [1.0, 1.0, 1.25]);
    assert_eq!(found(NEAREST.min_filter(Filter::Linear).lod_clamp(0.0, 0.0)), [1.0; 3]);
}

#[test]
fn anisotropy_takes_the_level_from_the_shorter_axis() {
    for (anisotropy, expected) in [(1, 4.0), (2, 3.0), (4, 2.0), (16, 1.0)] {
        let expression = "sample(t, s, p.xy * f32x2(1, 0.125))";
        assert_eq!(
            reds(&levels(D2), LINEAR.anisotropy(anisotropy), expression, &[[0.0; 4]]),
            [expected]
        );
    }
}

#[test]
fn anisotropy_averages_along_the_longer_derivative() {
    // Only one column is lit. A footprint of 16 texels by 1 lies along it, or crosses it.
    let column: Vec<f32> = (0..32 * 32).map(|index| f32::from(index % 32 == 16)).collect();
    let texture = texture(Format::R32Float, D2, [32, 32, 1], &[&column]);
    for (x, y, expected) in
        [("1, 0", "0, 16", 1.0), ("0, 16", "1, 0", 1.0), ("16, 0", "0, 1", 1.0 / 16.0)]
    {
        let steps = format!("(p.x - 0.5) * f32x2({x}) + (p.y - 0.5) * f32x2({y})");
        let expression = format!("sample(t, s, (16.5 + {steps}) / 32)");
        let found = reds(&texture, LINEAR.anisotropy(16), &expression, &[[0.0; 4]]);
        assert_near(found[0], expected, 1e-6, (x, y));
    }
}

/// The direction of a point on a face, from the rule book's table.
fn direction(face: usize, s: f32, t: f32) -> Vec3 {
    [[1.0, -t, -s], [-1.0, -t, s], [s, 1.0, t], [s, -1.0, -t], [s, -t, 1.0], [-s, -t, -1.0]][face]
        .into()
}

fn texel_directions(size: usize) -> impl Iterator<Item = Vec3> {
    let along = move |index: usize| (2 * (index % size) + 1) as f32 / size as f32 - 1.0;
    (0..6 * size * size).map(move |n| direction(n / (size * size), along(n), along(n / size)))
}

#[test]
fn a_direction_picks_its_face_and_texel() {
    let centres: Vec<_> = texel_directions(2).map(|d| (d * 3.0).extend(0.0).into()).collect();
    let found = reds(&numbered(Cube, [2, 2, 6]), NEAREST, "sample(t, s, a.xyz)", &centres);
    assert_eq!(found, (1..=24).map(|n| n as f32).collect::<Vec<_>>());
    let ties = [[1.0, 1.0, -1.0, 0.0], [1.0, -1.0, 0.0, 0.0], [-1.0, 0.0, 1.0, 0.0]];
    assert_eq!(
        reds(&numbered(Cube, [1, 1, 6]), NEAREST, "sample(t, s, a.xyz)", &ties),
        [6.0, 4.0, 5.0]
    );
}

#[test]
fn cubes_are_seamless() {
    // On each edge and at each corner, the result is the mean of the texels that touch the point.
    let mut random = Random(15);
    let codes: Vec<u8> = (0..6 * 16).map(|_| random.below(256) as u8).collect();
    let floats: Vec<f32> = codes.iter().map(|&code| f32::from(code) / 255.0).collect();
    let along = [-1.0, -0.75, -0.25, 0.25, 0.75, 1.0];
    let rim = along.into_iter().flat_map(|n| [[n, 1.0], [n, -1.0], [1.0, n], [-1.0, n]]);
    let points: Vec<Vec3> =
        rim.flat_map(|[s, t]| (0..6).map(move |face| direction(face, s, t))).collect();
    let arguments: Vec<_> = points.iter().map(|point| point.extend(0.0).into()).collect();
    for (cube, tolerance) in [
        (texture(Format::R32Float, Cube, [4, 4, 6], &[&floats]), 1e-6),
        (texture(Format::R8Unorm, Cube, [4, 4, 6], &[&codes]), 0.1 / 255.0),
    ] {
        let found = reds(&cube, LINEAR, "sample(t, s, a.xyz, level = 0)", &arguments);
        for (point, found) in points.iter().zip(found) {
            let near = texel_directions(4).zip(&floats).filter(|(d, _)| d.distance(*point) < 0.4);
            let near: Vec<f64> = near.map(|(_, &value)| value.into()).collect();
            assert_near(found, near.iter().sum::<f64>() / near.len() as f64, tolerance, point);
        }
    }
}

#[test]
fn comparisons_are_made_before_filtering() {
    let depths = texture(Format::Depth32Float, D2, [2, 2, 1], &[&[0.75f32, 0.5, 0.25, 0.25]]);
    for (compare, [less, equal, greater]) in COMPARISONS {
        let [less, equal, greater] = [less, equal, greater].map(f32::from);
        let expression = "sample(t, s, a.xy, reference = 0.5)";
        let found = reds(&depths, LINEAR.compare(compare), expression, &[[0.375, 0.5, 0.0, 0.0]]);
        assert_eq!(found, [less * 0.375 + equal * 0.125 + greater * 0.5], "{compare}");
        let expression = "gather(t, s, f32x2(0.5), reference = 0.5)";
        let found = sample(&depths, LINEAR.compare(compare), expression, &[[0.0; 4]]);
        assert_eq!(found, [[greater, greater, equal, less]], "{compare}");
    }
}

#[test]
fn the_reference_is_clamped_and_quantised_to_a_normalised_format() {
    let depths = texture(Format::Depth16Unorm, D2, [2, 1, 1], &[&[1000u16, 65535]]);
    let sampler = NEAREST.compare(Compare::Equal).address(AddressMode::Border);
    let arguments = [[0.2, 1000.4 / 65535.0], [0.2, 1000.6 / 65535.0], [0.7, 5.0], [2.0, -1.0]];
    let arguments = arguments.map(|[u, reference]| [u, 0.5, reference, 0.0]);
    let found = reds(&depths, sampler, "sample(t, s, a.xy, reference = a.z)", &arguments);
    assert_eq!(found, [1.0, 0.0, 1.0, 1.0]);
}

#[test]
fn gather_gives_the_bilinear_footprint_from_the_bottom_left() {
    let texels: Vec<[f32; 2]> = (0..9).map(|n| [n as f32, n as f32 + 10.0]).collect();
    let picture = texture(Format::Rg32Float, D2, [3, 3, 1], &[&texels, &[[99.0; 2]]]);
    let sampler = NEAREST.address(AddressMode::Repeat).lod_clamp(1.0, 1.0);
    for (options, expected) in [
        ("", [7.0, 8.0, 5.0, 4.0]),
        (", channel = 1", [17.0, 18.0, 15.0, 14.0]),
        (", channel = 3", [1.0; 4]),
        (", offset = i32x2(1, -31)", [5.0, 3.0, 0.0, 2.0]),
        (", offset = i32x2(a.zw)", [5.0, 3.0, 0.0, 2.0]),
    ] {
        // The point is a texel's centre, so three of the four have no weight.
        let found = sample(
            &picture,
            sampler,
            &format!("gather(t, s, a.xy{options})"),
            &[[0.5, 0.5, 65.0, 33.0]],
        );
        assert_eq!(found, [expected], "{options}");
    }
    // At the corner of +x, +y and +z, the missing texel is the mean of the three faces.
    let corner = sample(&numbered(Cube, [1, 1, 6]), LINEAR, "gather(t, s, a.xyz)", &[[1.0; 4]]);
    assert_eq!(corner, [[5.0, 1.0, 3.0, 3.0]]);
}
