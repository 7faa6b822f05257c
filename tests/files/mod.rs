//! How texture and shader files are recognised and read.

mod damage;
mod dds;
mod ktx2;
#[cfg(all(feature = "cli", feature = "glsl", feature = "hlsl"))]
mod language;
mod pictures;

use quadrille::{Resource, Texture, TextureLoader};

use crate::conformance::harness::evaluate;

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/files/samples/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[track_caller]
fn load(file: &[u8]) -> Texture {
    TextureLoader::new().decode(file).unwrap()
}

#[track_caller]
fn assert_refused(file: &[u8], words: &str) {
    let message = TextureLoader::new().decode(file).unwrap_err().to_string();
    assert!(message.contains(words), "expected `{words}`: {message}");
}

/// The bytes of each mip level.
fn levels(texture: &Texture) -> Vec<Vec<u8>> {
    (0..texture.levels()).map(|level| texture.view().level(level).read().unwrap()).collect()
}

/// The first row of a 2D texture, as a shader loads it on both back ends.
fn first_row(texture: &Texture) -> Vec<[f32; 4]> {
    let places: Vec<_> = (0..texture.size()[0]).map(|x| [x as f32, 0.0, 0.0, 0.0]).collect();
    let resources = [("t", Resource::from(texture))];
    evaluate("texture_2d t: f32 @t0;", "load(t, i32x2(a.xy))", &resources, &places)
}

#[track_caller]
fn assert_row(texture: &Texture, expected: &[[f32; 4]]) {
    let found = first_row(texture);
    let pairs = found.as_flattened().iter().zip(expected.as_flattened());
    let is_near = pairs.into_iter().all(|(found, expected)| (found - expected).abs() < 1e-6);
    assert!(is_near && found.len() == expected.len(), "{texture:?}: {found:?}, not {expected:?}");
}

/// The bytes 0, 1, 2 and so on.
fn counting(length: usize) -> Vec<u8> {
    (0..length).map(|byte| byte as u8).collect()
}
