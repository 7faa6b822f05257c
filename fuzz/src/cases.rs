//! Makes source text for the compilers' targets. An input that starts with an odd byte chooses one
//! of the test cases, and says how to mix pieces of others into it.

use std::path::Path;

use crate::generate::Dice;
use crate::mutate::NUMBERS;

/// Each case of one language, as what its file shares and its own lines.
pub struct Cases(Vec<(String, String)>);

/// The words and symbols of a case's code.
fn pieces(code: &str) -> Vec<&str> {
    let lines = code.split_inclusive('\n').filter(|line| !line.starts_with("//"));
    let split = |line| str::split_inclusive(line, |it: char| !it.is_alphanumeric() && it != '_');
    let parts = lines.flat_map(split).map(|it| it.split_at(it.floor_char_boundary(it.len() - 1)));
    parts.flat_map(|(word, end)| [word, end]).filter(|piece| !piece.is_empty()).collect()
}

impl Cases {
    /// Reads a folder of `tests/cases`. It lies outside this package, so it is not built in.
    pub fn read(folder: &str, extensions: &[&str]) -> std::io::Result<Self> {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/cases").join(folder);
        let paths = folder.read_dir()?.map(|entry| Ok(entry?.path()));
        let mut paths = paths.collect::<std::io::Result<Vec<_>>>()?;
        paths.retain(|path| extensions.iter().any(|it| path.extension() == Some(it.as_ref())));
        paths.sort();
        let mut cases = Vec::new();
        for path in paths {
            let file = std::fs::read_to_string(path)?;
            let Some((shared, rest)) = file.split_once("//: case") else {
                cases.push((String::new(), file));
                continue;
            };
            let bodies = rest.split("//: case").filter_map(|case| case.split_once('\n'));
            cases.extend(bodies.map(|(_title, code)| (shared.into(), code.into())));
        }
        cases.retain(|(_, code)| !pieces(code).is_empty());
        Ok(Self(cases))
    }

    /// The source that an input stands for.
    pub fn source(&self, bytes: &[u8]) -> Vec<u8> {
        match bytes {
            [first, rest @ ..] if first % 2 == 1 => self.mutant(&mut Dice::new(rest)).into_bytes(),
            _ => bytes.to_vec(),
        }
    }

    fn pick(&self, dice: &mut Dice) -> (&str, &str) {
        let (shared, code) = &self.0[dice.below(self.0.len() as u32) as usize];
        (shared, code)
    }

    fn mutant(&self, dice: &mut Dice) -> String {
        let (shared, code) = self.pick(dice);
        let mut mutant = pieces(code);
        for _ in 0..dice.below(4) {
            let donor = pieces(if dice.below(2) == 0 { code } else { self.pick(dice).1 });
            let place = dice.below(mutant.len() as u32) as usize;
            let start = dice.below(donor.len() as u32) as usize;
            let is_word = |piece: &&str| piece.starts_with(char::is_alphanumeric);
            let Some(word) = (place..mutant.len()).find(|&at| is_word(&mutant[at])) else {
                continue;
            };
            match dice.below(5) {
                0 => mutant[place] = donor[start],
                1 => mutant[word] = dice.pick(&NUMBERS),
                2 => drop(mutant.splice(place..place, donor[start..].iter().copied().take(8))),
                _ => mutant[word] = donor[start..].iter().copied().find(is_word).unwrap_or("0"),
            }
        }
        format!("{shared}{}", mutant.concat())
    }
}
