//! Tolerances over whole ranges. The special values of each operation are in `tests/cases/ops`.

use super::harness::*;

const TOLERANCE: f64 = 1.0 / (1 << 21) as f64;

/// Checks an operation at floats whose bits are spread evenly, with jitter, over each range.
fn sweep(op: &str, ranges: &[[f32; 2]], exact: fn(f64) -> f64, tolerance: fn(f64, f64) -> f64) {
    const COUNT: u32 = 1 << 16;
    let mut random = Random(11);
    let mut inputs = Vec::new();
    for &[first, last] in ranges {
        let step = (last.to_bits() - first.to_bits()) / COUNT;
        let bits = (1..COUNT - 1).map(|n| first.to_bits() + n * step + random.below(step));
        inputs.extend(bits.map(f32::from_bits).chain([first, last]));
    }
    let results = evaluate("", &format!("{op}(a)"), &[], inputs.as_chunks().0);
    for (&x, &found) in inputs.iter().zip(results.as_flattened()) {
        let expected = exact(x.into());
        assert_near(found, expected, tolerance(x.into(), expected), (op, x));
    }
}

fn relative(_: f64, exact: f64) -> f64 {
    exact.abs() * TOLERANCE
}

const POSITIVE: [f32; 2] = [f32::MIN_POSITIVE, f32::MAX];

#[test]
fn exp2_holds_its_tolerance() {
    let ranges = [[0.0, 128f32.next_down()], [-0.0, -126.0], [0.25, 4.0], [-0.25, -4.0]];
    sweep("exp2", &ranges, f64::exp2, relative);
}

#[test]
fn log2_holds_its_tolerance() {
    let tolerance =
        |x, exact| if (0.5..=2.0).contains(&x) { TOLERANCE } else { relative(x, exact) };
    sweep("log2", &[POSITIVE, [0.25, 4.0]], f64::log2, tolerance);
}

#[test]
fn roots_and_reciprocals_hold_their_tolerances() {
    sweep("sqrt", &[POSITIVE], f64::sqrt, |_, exact| exact * f64::from(f32::EPSILON) / 2.0);
    sweep("rsqrt", &[POSITIVE], |x| x.sqrt().recip(), relative);
    sweep("rcp", &[[f32::MIN_POSITIVE, 8e37], [-f32::MIN_POSITIVE, -8e37]], f64::recip, relative);
}

#[test]
fn sine_and_cosine_hold_their_tolerance_and_their_range() {
    // Direct3D allows 0.0008 up to 100 pi.
    let ranges = [[0.0, 315.0], [1.0, 315.0], [-1.0, -315.0]];
    sweep("sin", &ranges, f64::sin, |_, _| 1e-6);
    sweep("cos", &ranges, f64::cos, |_, _| 1e-6);
    for op in ["sin", "cos"] {
        sweep(op, &[[315.0, f32::MAX], [-315.0, f32::MIN]], |_| 0.0, |_, _| 1.0);
    }
}

#[test]
fn a_result_is_flushed_after_rounding_to_24_bits() {
    let (least, below_one) = (f32::MIN_POSITIVE, 1f32.next_down());
    // IEEE arithmetic would round the first product and quotient up to the least normal float.
    let arguments = [
        [least, below_one, (2.0 * least).next_down(), 2.0],
        [-least, 1.0, 2.0 * least, 2.0],
        [least.next_down(), 4.0, least, -4.0],
    ];
    let results = evaluate("", "f32x4(a.x * a.y, a.z / a.w, 0, 0)", &[], &arguments);
    let expected = [[0.0, 0.0], [-least, least], [0.0, -0.0]];
    for (found, expected) in results.iter().zip(expected) {
        assert_eq!([found[0], found[1]].map(f32::to_bits), expected.map(f32::to_bits));
    }
}
