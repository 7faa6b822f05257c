//! Textures from PNG, JPEG, HDR, EXR, DDS and KTX2 files, and the `image` crate's buffers.

mod dds;
mod ending;
mod ktx2;
mod layout;
mod openexr;
mod picture;

use std::path::Path;

use image::DynamicImage;

use super::{Encoding, Format, MAX_LAYERS, Numeric, Texture, TextureDimension};
use super::{texel_from_bytes, texel_to_bytes};
use crate::error::{ensure, read_file, refuse, zeroed};
use crate::{Error, Result};

/// The most that a compressed picture or level may unpack to. A small file can claim any size.
const MOST_DECODED_BYTES: u64 = 1 << 30;

/// The texels or blocks of one mip level, with all its layers.
type Packed = Vec<u8>;

/// What a file says of its texture. Nothing here is trusted before [`Self::check`].
#[derive(Clone, Copy)]
struct Shape {
    format: Format,
    dimension: TextureDimension,
    size: [u32; 3],
}

impl Shape {
    fn flat(format: Format, width: u32, height: u32) -> Self {
        Self { format, dimension: TextureDimension::D2, size: [width, height, 1] }
    }

    /// Refuses what no texture can be. An empty one costs no memory.
    fn check(self, levels: u32) -> Result<()> {
        let builder = Texture::builder(self.format, self.size).dimension(self.dimension);
        builder.levels(levels).build().map(drop)
    }

    fn level_size(self, level: u32) -> [u32; 3] {
        let mut size = self.size.map(|extent| extent.unbounded_shr(level).max(1));
        if self.dimension != TextureDimension::D3 {
            size[2] = self.size[2];
        }
        size
    }

    /// The levels down to one texel.
    fn most_levels(self) -> u32 {
        let shrinking = if self.dimension == TextureDimension::D3 { 3 } else { 2 };
        self.size[..shrinking].iter().fold(1, |longest, &extent| extent.max(longest)).ilog2() + 1
    }
}

/// What a file holds.
struct Decoded {
    shape: Shape,
    levels: Vec<Packed>,
    /// Whether the format is only a guess, among those with the same channels.
    is_typeless: bool,
}

fn cut_short(within: &str) -> Error {
    Error::Resource(format!("the file is cut short, within {within}"))
}

impl Decoded {
    fn new(bytes: &[u8]) -> Result<Self> {
        if bytes.starts_with(b"DDS ") {
            dds::decode(bytes)
        } else if bytes.starts_with(b"\xabKTX 20") {
            ktx2::decode(bytes)
        } else if bytes.starts_with(b"\xabKTX 11") {
            refuse!(Resource, "KTX 1 files are not supported: `ktx2ktx2` converts them to KTX2")
        } else {
            picture::decode(bytes)
        }
    }

    fn load(path: &Path) -> Result<Self> {
        let bytes = read_file(path)?;
        Self::new(&bytes).map_err(|cause| Error::Resource(format!("{}: {cause}", path.display())))
    }
}

/// Makes textures of PNG, JPEG, Radiance HDR, OpenEXR, DDS and KTX2 files.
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
    ///
    /// A typeless DDS file keeps its bits, if the format has the same channels.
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
        let layer = |Decoded { shape, levels, .. }: &Decoded| {
            (shape.format, shape.size[0], shape.size[1], levels.len())
        };
        for file in files {
            let file = file?;
            ensure!(layer(&file) == layer(&all), Resource, "the files differ in size or format");
            ensure!(
                all.shape.size[2] < MAX_LAYERS,
                Resource,
                "a texture has at most {MAX_LAYERS} layers"
            );
            all.shape.size[2] += file.shape.size[2];
            all.shape.dimension = TextureDimension::D2Array;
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
        let format = self.format.unwrap_or(file.shape.format);
        let is_retyped = file.is_typeless && are_one_family(file.shape.format, format);
        let source = if is_retyped { format } else { file.shape.format };
        let generates = self.mips && file.levels.len() == 1;
        let builder = Texture::builder(format, file.shape.size)
            .dimension(self.dimension.unwrap_or(file.shape.dimension))
            .levels(file.levels.len() as u32);
        let texture = if generates { builder.all_levels() } else { builder }.build()?;
        for (level, texels) in (0..).zip(file.levels) {
            texture.view().level(level).write(&convert(texels, source, format)?)?;
        }
        if generates {
            texture.generate_mips()?;
        }
        Ok(texture)
    }
}

/// Whether two formats differ only in what their bits mean.
fn are_one_family(first: Format, second: Format) -> bool {
    let family = |format: Format| {
        // The names of compressed formats start with their kind of block, as in `bc4-r-snorm`.
        let blocks = format.name().split('-').next().filter(|_| format.is_compressed());
        (blocks, format.bytes(), format.encoding().channels)
    };
    family(first) == family(second)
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
