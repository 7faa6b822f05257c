//! Turns a fuzzer's bytes into choices, and chooses the numbers that find faults.

use quadrille::ir::Scalar;

const FLOATS: [u32; 20] = [
    0x0000_0001, // denormals
    0x007f_ffff,
    0x0080_0000, // the least normal, and its square root
    0x2000_0000,
    0x3380_0000, // the edges of half floats
    0x3880_0000,
    0x477f_e000,
    0x3eff_ffff, // just below a half and one
    0x3f7f_ffff,
    0x4049_0fdb, // pi
    0x42fe_0000, // the edges of exp2
    0x4300_0000,
    0x4aff_ffff, // the last fraction, and the edges of integers
    0x4b80_0000,
    0x4f00_0000,
    0x4f80_0000,
    0x7f7f_ffff, // the greatest, infinity, and a signalling and a quiet NaN
    0x7f80_0000,
    0x7f80_0001,
    0x7fc0_0000,
];

/// A source of choices. When the bytes run out, each choice is its first and simplest.
pub struct Dice<'a>(std::slice::Iter<'a, u8>);

/// As many bytes as are wanted, which follow from a seed. This is SplitMix64.
pub fn noise(seed: u64, count: usize) -> Vec<u8> {
    let word = |step: u64| {
        let state = seed.wrapping_add(step.wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let state = (state ^ state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let state = (state ^ state >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (state ^ state >> 31).to_le_bytes()
    };
    (1..).flat_map(word).take(count).collect()
}

impl<'a> Dice<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self(bytes.iter())
    }

    fn bytes(&mut self, count: usize) -> u32 {
        self.0.by_ref().take(count).fold(0, |high, &low| high << 8 | u32::from(low))
    }

    pub fn word(&mut self) -> u32 {
        self.bytes(4)
    }

    pub fn below(&mut self, bound: u32) -> u32 {
        self.bytes(if bound <= 64 { 1 } else { 3 }) % bound
    }

    pub fn between(&mut self, least: i32, most: i32) -> i32 {
        least + self.below((most - least + 1) as u32) as i32
    }

    /// True once in `times`.
    pub fn one_in(&mut self, times: u32) -> bool {
        self.below(times) == times - 1
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u32) as usize].clone()
    }

    /// One of the choices that pass a test, if any does.
    pub fn find<T: Clone>(&mut self, choices: &[T], test: impl Fn(&T) -> bool) -> Option<T> {
        let passing: Vec<&T> = choices.iter().filter(|choice| test(choice)).collect();
        (!passing.is_empty()).then(|| self.pick(&passing).clone())
    }

    /// From 0 to 1, with both ends likely.
    pub fn fraction(&mut self) -> f32 {
        (self.between(-30, 1030) as f32 / 1000.0).clamp(0.0, 1.0)
    }

    /// The bits of a value: usually small, and often extreme.
    pub fn bits(&mut self, scalar: Scalar) -> u32 {
        match (scalar, self.below(8)) {
            (Scalar::Bool, choice) => (choice & 1).wrapping_neg(),
            (Scalar::F32, 0 | 1) => self.fraction().to_bits(),
            (Scalar::F32, 2 | 3) => (self.between(-12, 12) as f32 / 4.0).to_bits(),
            (Scalar::F32, 4) => (self.between(-9000, 9000) as f32 / 997.0).to_bits(),
            (Scalar::F32, 5) => self.pick(&[0, 1 << 31, 1.0_f32.to_bits(), (-1.0_f32).to_bits()]),
            (Scalar::F32, 6) => self.pick(&FLOATS) | self.below(2) << 31,
            (_, 0..=2) => self.below(5),
            (_, 3) => self.between(-4, 36) as u32,
            (_, 4) => (1_u32 << self.below(32)).wrapping_add_signed(self.between(-1, 1)),
            (_, 5) => self.pick(&[u32::MAX, 1 << 31, u32::MAX >> 1, 0xffff]),
            _ => self.word(),
        }
    }

    /// Bulk data, which costs few of the fuzzer's bytes.
    pub fn data(&mut self, count: usize, mut word: impl FnMut(&mut Dice<'_>) -> u32) -> Vec<u32> {
        let bytes = noise(self.word().into(), 8 * count);
        let mut dice = Dice::new(&bytes);
        (0..count).map(|_| word(&mut dice)).collect()
    }
}
