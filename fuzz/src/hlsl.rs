//! The target for the HLSL compiler. An input that starts with an odd byte chooses one of the
//! test cases, and says how to mix pieces of others into it.

use std::sync::LazyLock;

use quadrille::ir::front::{self, Language, Options};

use crate::generate::Dice;
use crate::mutate::{NUMBERS, shown};

/// The text of each file of cases. They lie outside this package, so they are not built in.
static FILES: LazyLock<Vec<String>> = LazyLock::new(|| {
    let read = || -> std::io::Result<_> {
        let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/cases/hlsl"));
        let mut paths = folder?.map(|it| Ok(it?.path())).collect::<std::io::Result<Vec<_>>>()?;
        paths.retain(|path| path.extension().is_some_and(|it| it == "hlsl"));
        paths.sort();
        paths.iter().map(std::fs::read_to_string).collect()
    };
    read().expect("the HLSL cases can be read")
});

/// Each case, as what its file shares and its own lines.
static CASES: LazyLock<Vec<(&str, &str)>> = LazyLock::new(|| {
    let cases = |file: &'static String| {
        let mut parts = file.split("//: case");
        let shared = parts.next().unwrap_or_default();
        parts.filter_map(move |case| Some((shared, case.split_once('\n')?.1)))
    };
    FILES.iter().flat_map(cases).collect()
});

/// The words and symbols of a case's code.
fn pieces(code: &str) -> Vec<&str> {
    let lines = code.split_inclusive('\n').filter(|line| !line.starts_with("//"));
    let split = |line| str::split_inclusive(line, |it: char| !it.is_alphanumeric() && it != '_');
    let parts = lines.flat_map(split).map(|it| it.split_at(it.floor_char_boundary(it.len() - 1)));
    parts.flat_map(|(word, end)| [word, end]).filter(|piece| !piece.is_empty()).collect()
}

fn mutant(dice: &mut Dice) -> String {
    let (shared, code) = dice.pick(&CASES);
    let mut mutant = pieces(code);
    for _ in 0..dice.below(4) {
        let donor = pieces(if dice.below(2) == 0 { code } else { dice.pick(&CASES).1 });
        let place = dice.below(mutant.len() as u32) as usize;
        let start = dice.below(donor.len() as u32) as usize;
        let is_word = |piece: &&str| piece.starts_with(char::is_alphanumeric);
        let Some(word) = (place..mutant.len()).find(|&at| is_word(&mutant[at])) else { continue };
        match dice.below(5) {
            0 => mutant[place] = donor[start],
            1 => mutant[word] = dice.pick(&NUMBERS),
            2 => drop(mutant.splice(place..place, donor[start..].iter().copied().take(8))),
            _ => mutant[word] = donor[start..].iter().copied().find(is_word).unwrap_or("0"),
        }
    }
    format!("{shared}{}", mutant.concat())
}

/// HLSL never panics. What compiles has passed the validator.
pub fn hlsl(bytes: &[u8]) -> bool {
    let source = match bytes {
        [first, rest @ ..] if first % 2 == 1 => mutant(&mut Dice::new(rest)).into_bytes(),
        _ => bytes.to_vec(),
    };
    shown(front::compile(Language::Hlsl, &source, &Options::default())).is_some()
}
