//! Determinants that keep their precision however much their terms cancel.

/// The 2x2 determinant of two columns, over two of their rows. Products of `f32`s are exact in
/// `f64`, so for those it is rounded once.
pub fn minor(a: &[f64; 3], b: &[f64; 3], [i, j]: [usize; 2]) -> f64 {
    a[i] * b[j] - a[j] * b[i]
}

/// The 3x3 determinant of three columns, of which the first two hold `f32`s.
pub fn determinant(a: &[f64; 3], b: &[f64; 3], c: &[f64; 3]) -> f64 {
    let mut terms = [0.0; 12];
    for (k, terms) in terms.chunks_mut(4).enumerate() {
        let (i, j) = ((k + 1) % 3, (k + 2) % 3);
        terms[..2].copy_from_slice(&product(a[i] * b[j], c[k]));
        terms[2..].copy_from_slice(&product(-a[j] * b[i], c[k]));
    }
    // Shewchuk's expansion: the terms before `next` keep their sum, but overlap no more.
    for next in 1..terms.len() {
        for lower in 0..next {
            [terms[next], terms[lower]] = sum(terms[next], terms[lower]);
        }
    }
    terms.iter().sum()
}

/// The rounded sum, and what rounding lost.
fn sum(a: f64, b: f64) -> [f64; 2] {
    let rounded = a + b;
    let b_part = rounded - a;
    [rounded, (a - (rounded - b_part)) + (b - b_part)]
}

/// The rounded product, and what rounding lost.
fn product(a: f64, b: f64) -> [f64; 2] {
    let halves = |value: f64| {
        let scaled = value * f64::from((1 << 27) + 1);
        let high = scaled - (scaled - value);
        (high, value - high)
    };
    let ((a_high, a_low), (b_high, b_low)) = (halves(a), halves(b));
    let rounded = a * b;
    [rounded, a_high * b_high - rounded + a_high * b_low + a_low * b_high + a_low * b_low]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn huge_terms_cancel_exactly() {
        // Adding a multiple of one column to another leaves a determinant as it is.
        let far = f64::from(1e34f32);
        let determinant = determinant(&[far, -far, 0.0], &[far, -far, 3.0], &[far, -far, 7.0]);
        assert_eq!(determinant, 0.0);
        let (x, y) = ([far, -far, 1.0], [far, -far, 3.0]);
        assert_eq!(super::determinant(&x, &y, &[1.0, 1.0, far]), -4.0 * far);
    }
}
