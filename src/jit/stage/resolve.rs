//! The kernel that averages the samples of a tile.

use crate::Format;
use crate::jit::abi::field;
use crate::jit::format::{self, Words, word_count};
use crate::jit::graph::{Graph, Memory};
use crate::jit::lanes::{Code, Int, Vector};

pub fn resolve_graph(format: Format, samples: u32) -> Graph {
    let (code, words) = (Code::default(), word_count(format.stored().encoding()));
    let call = code.call();
    code.repeat(field!(call, ResolveCall.quads).u64(), code.scalar(1), |quad| {
        let from =
            field!(call, ResolveCall.samples).follow().indexed(quad, 16 * words * samples as usize);
        let texel = |sample: usize| {
            (0..words).map(|word| from.at(16 * (sample * words + word)).vector()).collect()
        };
        let texels: Vec<Words> = (0..samples as usize).map(texel).collect();
        let pairs = texels[1..].iter().flat_map(|texel| texel.iter().zip(&texels[0]));
        let differs = !pairs.fold(code.mask(true), |same, (word, first)| same & word.eq(*first));
        let first: [Int; 4] = std::array::from_fn(|word| texels[0][word % words]);
        let means = differs.guard(first, || {
            let values = texels.iter().map(|texel| format::load(format, texel).map(Int::as_float));
            let sum = values
                .reduce(|sum, value| std::array::from_fn(|channel| sum[channel] + value[channel]));
            let mean = sum
                .map_or(first, |sum| sum.map(|channel| (channel * (1.0 / samples as f32)).bits()));
            let mean = format::store(format, mean, false);
            std::array::from_fn(|word| differs.select(mean[word % words], first[word]))
        });
        let to = field!(call, ResolveCall.means)
            .follow()
            .memory(Memory::Private)
            .indexed(quad, 16 * words);
        (0..words).for_each(|word| to.at(16 * word).store(means[word]));
    });
    code.finish()
}
