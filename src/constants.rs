//! The numbers that `docs/arithmetic.md` names. Polynomials are minimax fits, lowest power first.

/// 2^x on [0, 1], within a relative 8.3e-8.
pub const EXP2: [f32; 6] =
    [1.0, 0.693_151_3, 0.240_164_44, 0.055_799_94, 0.009_016_996, 0.001_867_146];

/// log2((1 + t) / (1 - t)) / t in t^2, for |t| up to 0.1716. The logarithm is within 3e-8.
pub const LOG2: [f32; 3] = [2.885_391_2, 0.961_470_7, 0.598_977_27];

/// The bits of the square root of one half, where the logarithm's mantissa starts.
pub const SQRT_HALF: u32 = 0x3f35_04f3;

/// sin(r) / r in r^2, for |r| up to pi / 2. The sine is within 5e-9.
pub const SIN: [f32; 5] = [1.0, -0.166_666_57, 0.008_333_006, -0.000_198_058_09, 2.598_270_8e-6];

/// cos(r) in r^2, for |r| up to pi / 2, within 5.6e-8.
pub const COS: [f32; 5] = [1.0, -0.499_999_28, 0.041_663_896, -0.001_385_516_3, 2.317_603e-5];

/// Pi in three parts. The first two are short, so that their multiples are exact.
pub const PI: [f32; 3] = [3.140_625, 0.000_967_502_6, 1.509_958e-7];

/// Adding this rounds a small float to a whole number, which is then in the low bits.
pub const ROUNDER: f32 = 12_582_912.0;

/// The parabola that best bends a float's mantissa into its logarithm.
pub const LOD_CURVE: f32 = 0.346_607;

/// The sRGB code plus one half, in the fourth root of the linear value, within 0.055 of a code.
pub const TO_SRGB: [f32; 4] = [-17.798_973, 65.227_73, 242.906_81, -34.890_274];

/// The linear value up to which the sRGB curve is a line.
pub const SRGB_KNEE: f32 = 0.003_130_8;

/// The slope of that line, in codes.
pub const SRGB_SLOPE: f32 = 3294.6;

/// What stands for 1 in 15-bit fixed point: 255 * 128, so that 8-bit codes are exact.
pub const FIXED_ONE: u16 = 32640;

/// The linear value of each sRGB code, times [`FIXED_ONE`].
pub static SRGB_TO_LINEAR: [u16; 256] = [
    0, 10, 20, 30, 40, 50, 59, 69, 79, 89, 99, 109, 120, 131, 143, 156, 169, 183, 197, 213, 228,
    245, 262, 280, 298, 317, 337, 358, 379, 401, 424, 447, 471, 496, 522, 549, 576, 604, 633, 662,
    693, 724, 756, 789, 822, 857, 892, 928, 965, 1002, 1041, 1081, 1121, 1162, 1204, 1247, 1291,
    1335, 1381, 1428, 1475, 1523, 1572, 1622, 1673, 1725, 1778, 1832, 1887, 1942, 1999, 2057, 2115,
    2175, 2235, 2297, 2359, 2422, 2487, 2552, 2618, 2686, 2754, 2823, 2894, 2965, 3037, 3111, 3185,
    3261, 3337, 3415, 3493, 3573, 3653, 3735, 3818, 3902, 3987, 4073, 4160, 4248, 4337, 4427, 4518,
    4611, 4704, 4799, 4895, 4992, 5089, 5188, 5289, 5390, 5492, 5596, 5700, 5806, 5913, 6021, 6130,
    6241, 6352, 6465, 6579, 6694, 6810, 6927, 7046, 7165, 7286, 7408, 7531, 7656, 7781, 7908, 8036,
    8165, 8296, 8427, 8560, 8694, 8829, 8965, 9103, 9242, 9382, 9523, 9666, 9810, 9955, 10101,
    10249, 10397, 10547, 10699, 10851, 11005, 11160, 11316, 11474, 11633, 11793, 11954, 12117,
    12281, 12446, 12613, 12781, 12950, 13121, 13292, 13465, 13640, 13815, 13992, 14171, 14350,
    14531, 14714, 14897, 15082, 15268, 15456, 15645, 15835, 16027, 16220, 16414, 16610, 16807,
    17005, 17205, 17406, 17609, 17812, 18018, 18224, 18432, 18642, 18852, 19064, 19278, 19493,
    19709, 19927, 20146, 20366, 20588, 20811, 21036, 21262, 21489, 21718, 21949, 22180, 22413,
    22648, 22884, 23121, 23360, 23601, 23842, 24085, 24330, 24576, 24824, 25072, 25323, 25575,
    25828, 26083, 26339, 26597, 26856, 27116, 27378, 27642, 27907, 28173, 28441, 28711, 28982,
    29254, 29528, 29804, 30080, 30359, 30639, 30920, 31203, 31487, 31773, 32061, 32350, 32640,
];

/// The standard sample positions, in sixteenths of a pixel from its centre with y down.
pub fn sample_offsets(samples: u32) -> &'static [[i8; 2]] {
    #[rustfmt::skip]
    let offsets: &[[i8; 2]] = match samples {
        2 => &[[4, 4], [-4, -4]],
        4 => &[[-2, -6], [6, -2], [-6, 2], [2, 6]],
        8 => &[[1, -3], [-1, 3], [5, 1], [-3, -5], [-5, 5], [-7, -1], [3, 7], [7, -7]],
        16 => &[
            [1, 1], [-1, -3], [-3, 2], [4, -1], [-5, -2], [2, 5], [5, 3], [3, -5],
            [-2, 6], [0, -7], [-4, -6], [-6, 4], [-8, 0], [7, -4], [6, 7], [-7, -8],
        ],
        _ => &[[0, 0]],
    };
    offsets
}

/// What an unnormalized coordinate gains, in 256ths of a texel, so that it names the same 256th
/// after it has been divided by the texture's size and multiplied again.
pub const UNNORMALIZED_MARGIN: f32 = 0.25;
