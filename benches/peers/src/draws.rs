//! Writes a scene of many small draws, each with its own constants and another texture.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;

const SIDE: u32 = 100;
const PICTURES: u32 = 16;

pub fn write_scene(folder: &Path) -> Result<PathBuf> {
    std::fs::write(folder.join("sprite.wgsl"), include_str!("../../scenes/sprite.wgsl"))?;
    let mut text = String::from(
        "size = [1024, 1024]
         texture.output = {}
         sampler.bilinear = {}
         pipeline.sprite.vertex = { file = 'sprite.wgsl', entry = 'vs' }
         pipeline.sprite.pixel = { file = 'sprite.wgsl', entry = 'ps' }\n",
    );
    for number in 0..PICTURES {
        let texel = |x, y| image::Rgba([x, y, number, 15].map(|it| 17 * it as u8));
        image::RgbaImage::from_fn(16, 16, texel).save(folder.join(format!("{number}.png")))?;
        writeln!(text, "texture.picture{number}.file = '{number}.png'")?;
    }
    let mut draws = String::new();
    for number in 0..SIDE * SIDE {
        let [x, y] = [number % SIDE, number / SIDE].map(|it| 2.0 * it as f32 / SIDE as f32 - 1.0);
        writeln!(text, "buffer.place{number}.f32 = {:?}", [x, y, 0.03, 0.03])?;
        let bind = format!("place = 'place{number}', picture = 'picture{}'", number % PICTURES);
        writeln!(draws, "{{ pipeline = 'sprite', count = 3, bind = {{ {bind} }} }},")?;
    }
    let color = "{ texture = 'output', clear = [0.0, 0.0, 0.0, 1.0] }";
    let path = folder.join(format!("{} draws.toml", SIDE * SIDE));
    std::fs::write(&path, format!("{text}[[pass]]\ncolor = [{color}]\ndraw = [\n{draws}]\n"))?;
    Ok(path)
}
