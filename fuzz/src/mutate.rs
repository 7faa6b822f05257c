//! The targets that give the parsers arbitrary bytes.
//!
//! Random bytes stop at the first line. So an input that starts with an odd byte instead steers
//! a generator, and then says how to damage what that wrote.

use quadrille::ir::front::{self, Language, Options};
use quadrille::{Scene, ir};

use crate::Focus;
use crate::generate::Dice;

pub(crate) const NUMBERS: [&str; 8] =
    ["0", "1", "-1", "5", "65", "65536", "4294967295", "99999999999999999999"];

fn input(bytes: &[u8], focus: Focus, part: fn(&str) -> &str) -> Vec<u8> {
    let Some((damage, rest)) = bytes.split_at_checked(32).filter(|_| bytes[0] % 2 == 1) else {
        return bytes.to_vec();
    };
    let whole = crate::generated_scene(focus, rest);
    let is_boundary = |character: char| !character.is_alphanumeric() && character != '_';
    let mut pieces: Vec<String> =
        part(&whole).split_inclusive(is_boundary).map(Into::into).collect();
    let mut dice = Dice::new(&damage[1..]);
    for _ in 0..dice.below(3) {
        let [place, other] = [(); 2].map(|()| dice.below(pieces.len() as u32) as usize);
        let ending = pieces[place].trim_start_matches(|it| !is_boundary(it));
        pieces[place] = match dice.below(4) {
            0 => String::new(),
            1 => pieces[other].clone(),
            2 => format!("{}{ending}", dice.pick(&NUMBERS)),
            _ => char::from(dice.word() as u8).into(),
        };
    }
    pieces.concat().into_bytes()
}

/// `.qir` never panics, and what parses prints and parses back the same.
pub fn text(bytes: &[u8]) -> bool {
    let source = input(bytes, Focus::Shader, |scene| scene.rsplit("'''").nth(1).unwrap_or(scene));
    let Some(module) = shown(front::compile(Language::Qir, &source, &Options::default())) else {
        return false;
    };
    let shown = String::from_utf8_lossy(&source);
    let again = |text: &str| {
        ir::text::parse("printed.qir", text).unwrap_or_else(|error| panic!("{shown}\n{error}"))
    };
    assert!(again(&format!("{module:#}")) == module, "this does not parse back:\n{shown}");
    let printed = module.to_string();
    assert!(again(&printed).to_string() == printed, "this prints differently again:\n{shown}");
    true
}

/// Scene files never panic, and what loads does so alike each time and can be recorded or refused.
pub fn scene(bytes: &[u8]) -> bool {
    let source = input(bytes, Focus::Pipeline, |scene| scene);
    let Some(text) = shown(front::decode("fuzz.toml", &source)) else { return false };
    // A scene can name any file. The ones that a fuzzer thinks of are none of its business.
    let mut words = text.split(|it: char| !it.is_alphanumeric() && it != '_');
    if words.any(|word| matches!(word, "file" | "raw" | "include")) {
        return false;
    }
    let load = || shown(Scene::parse("fuzz.toml", &text, "."));
    let outline = |scene: &Scene| {
        format!("{:?} {:?}", scene.textures().collect::<Vec<_>>(), shown(scene.record()))
    };
    let Some(first) = load() else { return false };
    assert_eq!(Some(outline(&first)), load().as_ref().map(outline), "{text}");
    true
}

/// DXBC never panics. What compiles has passed the validator.
pub fn dxbc(bytes: &[u8]) -> bool {
    shown(front::compile(Language::Dxbc, bytes, &Options::default())).is_some()
}

/// The contents of the files with an extension in a folder of test cases, in order. They lie outside
/// this package, so they are not built in.
pub(crate) fn case_files(folder: &str, extension: &str) -> Vec<Vec<u8>> {
    let read = || -> std::io::Result<_> {
        let folder = format!("{}/../tests/cases/{folder}", env!("CARGO_MANIFEST_DIR"));
        let entries = std::fs::read_dir(folder)?;
        let mut paths = entries.map(|it| Ok(it?.path())).collect::<std::io::Result<Vec<_>>>()?;
        paths.retain(|path| path.extension().is_some_and(|it| it == extension));
        paths.sort();
        paths.iter().map(std::fs::read).collect()
    };
    read().expect("the test cases can be read")
}

/// Displaying an error slices its source, which must not panic either.
pub(crate) fn shown<T>(result: Result<T, impl ToString>) -> Option<T> {
    result.map_err(|error| assert!(!error.to_string().is_empty())).ok()
}
