//! Textures from PNG, JPEG, HDR, EXR and DDS files, and to and from the `image` crate's buffers.

mod dds;
mod picture;

use std::path::Path;

use image::DynamicImage;

use super::{Encoding, Format, Numeric, Texture, TextureDimension};
use super::{texel_from_bytes, texel_to_bytes};
use crate::error::{ensure, read_file, refuse, zeroed};
use crate::{Error, Result};

/// What a file holds.
struct Decoded {
    format: Format,
    dimension: TextureDimension,
    size: [u32; 3],
    /// Packed texels, each level with all its layers.
    levels: Vec<Vec<u8>>,
}

impl Decoded {
    fn new(bytes: &[u8]) -> Result<Self> {
        if bytes.starts_with(b"DDS ") { dds::decode(bytes) } else { picture::decode(bytes) }
    }

    fn load(path: &Path) -> Result<Self> {
        let bytes = read_file(path)?;
        Self::new(&bytes).map_err(|cause| Error::Resource(format!("{}: {cause}", path.display())))
    }
}

/// Makes textures of PNG, JPEG, Radiance HDR, OpenEXR and DDS files.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct TextureLoader {
    format: Option<Format>,
    dimension: Option<TextureDimension>,
    mips: bool,
}

impl TextureLoader {
    /// A loader that keeps what the file has. Pictures become `rgba8unorm`, `rgba16unorm` or
    /// `rgba32float`.
    pub fn new() -> Self {
        Self::default()
    }

    /// Converts the texels to a format. No curve is applied to codes: an sRGB format says how
    /// they are to be read. Only a file's floats are taken as linear, and encoded.
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Gives the layers a shape.
    pub fn dimension(self, dimension: TextureDimension) -> Self {
        Self { dimension: Some(dimension), ..self }
    }

    /// Says whether to generate mip levels for a file that has only one.
    pub fn mips(self, mips: bool) -> Self {
        Self { mips, ..self }
    }

    /// Reads a file.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Texture> {
        self.load_layers([path])
    }

    /// Reads files of one size and format as the layers, faces or slices of one texture.
    pub fn load_layers(
        &self,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<Texture> {
        let mut files = paths.into_iter().map(|path| Decoded::load(path.as_ref()));
        let Some(mut all) = files.next().transpose()? else {
            refuse!(Resource, "a texture needs at least one file");
        };
        let shape = |file: &Decoded| (file.format, file.size[0], file.size[1], file.levels.len());
        for file in files {
            let file = file?;
            ensure!(shape(&file) == shape(&all), Resource, "the files differ in size or format");
            ensure!(all.size[2] < 2048, Resource, "a texture has at most 2048 layers");
            all.size[2] += file.size[2];
            all.dimension = TextureDimension::D2Array;
            for (level, more) in all.levels.iter_mut().zip(file.levels) {
                let bytes = level.len() + more.len();
                level.try_reserve(more.len()).map_err(|_| Error::OutOfMemory { bytes })?;
                level.extend(more);
            }
        }
        self.upload(all)
    }

    /// Decodes the contents of a file.
    pub fn decode(&self, bytes: &[u8]) -> Result<Texture> {
        self.upload(Decoded::new(bytes)?)
    }

    /// Copies a picture of the `image` crate's.
    pub fn copy_image(&self, image: &DynamicImage) -> Result<Texture> {
        self.upload(picture::unpack(image)?)
    }

    fn upload(&self, file: Decoded) -> Result<Texture> {
        let format = self.format.unwrap_or(file.format);
        let generates = self.mips && file.levels.len() == 1;
        let builder = Texture::builder(format, file.size)
            .dimension(self.dimension.unwrap_or(file.dimension))
            .levels(file.levels.len() as u32);
        let texture = if generates { builder.all_levels() } else { builder }.build()?;
        for (level, texels) in (0..).zip(file.levels) {
            texture.view().level(level).write(&convert(texels, file.format, format)?)?;
        }
        if generates {
            texture.generate_mips()?;
        }
        Ok(texture)
    }
}

fn convert(texels: Vec<u8>, from: Format, to: Format) -> Result<Vec<u8>> {
    if from == to || from.srgb_twins().is_some_and(|twins| twins.contains(&to)) {
        return Ok(texels);
    }
    let is_packed = from.is_compressed() || to.is_compressed() || to.has_stencil();
    let (mut source, mut target) = (*from.encoding(), *to.encoding());
    if source.numeric != Numeric::Float {
        (source, target) = (without_curve(source), without_curve(target));
    }
    if source.numeric == Numeric::Unorm && target.scalar().is_integer() {
        source.numeric = Numeric::Uint;
    }
    ensure!(
        !is_packed && source.scalar().is_integer() == target.scalar().is_integer(),
        Resource,
        "the file's texels are {from}, which cannot be converted to {to}"
    );
    recode(&texels, &source, &target)
}

fn without_curve(encoding: Encoding) -> Encoding {
    match encoding.numeric {
        Numeric::Srgb => Encoding { numeric: Numeric::Unorm, ..encoding },
        _ => encoding,
    }
}

fn recode(texels: &[u8], from: &Encoding, to: &Encoding) -> Result<Vec<u8>> {
    let texels = texels.chunks_exact(from.bytes.into());
    let mut recoded = zeroed(texels.len() * usize::from(to.bytes))?;
    for (texel, place) in texels.zip(recoded.chunks_exact_mut(to.bytes.into())) {
        texel_to_bytes(to.encode(from.decode(texel_from_bytes(texel))), place);
    }
    Ok(recoded)
}
