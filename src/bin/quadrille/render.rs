//! `quadrille render`.

use std::io::{self, Write};
use std::path::Path;

use image::codecs::png::PngEncoder;
use image::{ColorType, DynamicImage};
use quadrille::{Error, SceneSource, TextureView};

use crate::Result;
use crate::arguments::Render;

pub fn run(arguments: &Render, out: &mut impl Write) -> Result {
    let Render { scene, output, texture, engine } = arguments;
    let encode = match output.extension().map(|text| text.to_ascii_lowercase()) {
        Some(extension) if extension == "png" => png,
        Some(extension) if extension == "raw" => |view: &TextureView| Ok(view.read()?),
        _ => {
            return Err(format!(
                "{}: the output's name must end in .png or .raw",
                output.display()
            )
            .into());
        }
    };
    let renderer = engine.renderer()?;
    let source = SceneSource::load(scene)?;
    let scene = renderer.install(|| source.compile())?;
    let view = texture.as_ref().map_or_else(|| scene.output(), |name| scene.texture(name))?;
    scene.render(&renderer)?;
    replace(output, &encode(view)?).map_err(|cause| Error::File { path: output.clone(), cause })?;
    for (name, query) in scene.queries() {
        let counters = query.get().counters().map(|(counter, count)| format!(" {counter}={count}"));
        writeln!(out, "{name}:{}", counters.collect::<String>())?;
    }
    Ok(())
}

fn png(view: &TextureView) -> Result<Vec<u8>> {
    let mut image = view.to_image()?;
    if image.color() == ColorType::Rgba32F {
        image = DynamicImage::from(image.into_rgba8());
    }
    let mut bytes = Vec::new();
    image.write_with_encoder(PngEncoder::new(&mut bytes))?;
    Ok(bytes)
}

/// Writes a file whole or not at all, so that a failure leaves an earlier one as it was.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // Through any symbolic link, rather than over it.
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(&path);
    // The default would be a file that only its owner can read.
    let mut file =
        tempfile::Builder::new().make_in(folder, |name| std::fs::File::create_new(name))?;
    file.write_all(bytes)?;
    file.persist(&path)?;
    Ok(())
}
