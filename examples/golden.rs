//! A golden-image test with no tolerance, since every machine draws the same bytes.
//!
//! `cargo test --example golden` compares, and `cargo run --example golden` saves a new picture.

use quadrille::image::RgbaImage;
use quadrille::{Renderer, Result, Scene, SceneOptions};

const SHADER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/files/effect.hlsl");
const GOLDEN: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/files/effect.png");

fn draw() -> Result<RgbaImage> {
    let mut scene = Scene::load_with(SHADER, &SceneOptions::new().size(256, 144))?;
    scene.set_numbers("time", &[0.5])?;
    scene.render(&Renderer::new())?;
    Ok(scene.output()?.to_image()?.into_rgba8())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    Ok(draw()?.save(GOLDEN)?)
}

#[test]
fn the_effect_draws_its_golden_picture() -> Result<(), Box<dyn std::error::Error>> {
    let (drawn, golden) = (draw()?, quadrille::image::open(GOLDEN)?.into_rgba8());
    assert_eq!(drawn.dimensions(), golden.dimensions());
    for (x, y, pixel) in drawn.enumerate_pixels() {
        assert_eq!(pixel, golden.get_pixel(x, y), "pixel {x},{y} differs");
    }
    Ok(())
}
