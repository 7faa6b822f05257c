//! Textures and their limits.

use std::fmt;
use std::sync::Arc;

use bytemuck::{NoUninit, Pod};

use super::{Claim, Format, Held, Image, Lock, Subresources, TextureView};
use crate::Result;
use crate::error::ensure;
use crate::names::named_enum;

pub(crate) const MAX_LAYERS: u32 = 2048;

named_enum! {
    /// The shape of a texture or of a view.
    #[derive(Default)]
    TextureDimension "dimension" {
        /// A typed buffer: one long row that shaders load from.
        Buffer = "buffer",
        D1 = "1d",
        D1Array = "1d-array",
        #[default]
        D2 = "2d",
        D2Array = "2d-array",
        /// Six layers: +x, -x, +y, -y, +z and -z.
        Cube = "cube",
        CubeArray = "cube-array",
        D3 = "3d",
    }
}

impl TextureDimension {
    /// The shape of one layer.
    pub(crate) fn single(self) -> Self {
        match self {
            Self::D1Array => Self::D1,
            Self::D2Array | Self::Cube | Self::CubeArray => Self::D2,
            other => other,
        }
    }

    fn max_size(self) -> [u32; 3] {
        match self.single() {
            Self::Buffer => [1 << 27, 1, 1],
            Self::D1 => [16384, 1, MAX_LAYERS],
            Self::D3 => [2048; 3],
            _ => [16384, 16384, MAX_LAYERS],
        }
    }

    /// Checks that a width, height and number of layers can have this shape.
    pub(crate) fn check(self, [width, height, layers]: [u32; 3]) -> Result<()> {
        let (fits, needs) = match self {
            Self::D1 | Self::D2 => (layers == 1, "one layer"),
            Self::Cube => (layers == 6 && width == height, "six square layers"),
            Self::CubeArray => (layers % 6 == 0 && width == height, "square layers in sixes"),
            _ => (true, ""),
        };
        ensure!(fits, Resource, "dimension {self} needs {needs}, not {layers} of {width}x{height}");
        Ok(())
    }
}

/// The description of a [`Texture`] to be made.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct TextureBuilder {
    format: Format,
    dimension: TextureDimension,
    size: [u32; 3],
    levels: u32,
    samples: u32,
}

impl TextureBuilder {
    /// Sets the shape. The default is 2D.
    pub fn dimension(self, dimension: TextureDimension) -> Self {
        Self { dimension, ..self }
    }

    /// Sets the number of mip levels. The default is 1.
    pub fn levels(self, levels: u32) -> Self {
        Self { levels, ..self }
    }

    /// Asks for every mip level down to one texel. Set the dimension first.
    pub fn all_levels(self) -> Self {
        self.levels(self.max_levels())
    }

    /// Sets the samples in each texel: 1, the default, 2, 4, 8 or 16.
    pub fn samples(self, samples: u32) -> Self {
        Self { samples, ..self }
    }

    /// Makes the texture, which reads as zeros. Its memory is allocated on first use.
    pub fn build(self) -> Result<Texture> {
        self.validate()?;
        let image = |format: Format| {
            let extents = (0..self.levels).map(|level| self.extent(level));
            let has_apron = self.dimension != TextureDimension::Buffer;
            Image::new(format.stored(), self.samples, extents, has_apron).map(Arc::new)
        };
        let mut images = vec![image(self.format)?];
        if self.format.has_depth() && self.format.has_stencil() {
            images.push(image(Format::Stencil8)?);
        }
        if self.format.is_compressed() {
            let in_blocks =
                |[width, height, layers]: [u32; 3]| [width.div_ceil(4), height.div_ceil(4), layers];
            let extents = (0..self.levels).map(|level| in_blocks(self.extent(level)));
            let block =
                if self.format.bytes() == 8 { Format::Rg32Uint } else { Format::Rgba32Uint };
            images.push(Arc::new(Image::new(block, 1, extents, true)?));
        }
        Ok(Texture(Arc::new(Shared { shape: self, images, lock: Lock::default() })))
    }

    fn max_levels(&self) -> u32 {
        let [width, height, depth] = self.size;
        match self.dimension {
            TextureDimension::Buffer => 1,
            TextureDimension::D3 => (width | height | depth | 1).ilog2() + 1,
            _ => (width | height | 1).ilog2() + 1,
        }
    }

    fn extent(&self, level: u32) -> [u32; 3] {
        let [width, height, depth] = self.size.map(|n| n.unbounded_shr(level).max(1));
        [width, height, if self.dimension == TextureDimension::D3 { depth } else { self.size[2] }]
    }

    fn validate(&self) -> Result<()> {
        let Self { format, dimension, size, levels, samples } = *self;
        let limit = dimension.max_size();
        ensure!(
            (0..3).all(|axis| (1..=limit[axis]).contains(&size[axis])),
            Resource,
            "a {dimension} texture's size must be from [1, 1, 1] to {limit:?}, not {size:?}"
        );
        dimension.check(size)?;
        let most = self.max_levels();
        ensure!(
            (1..=most).contains(&levels),
            Resource,
            "a {dimension} texture of size {size:?} has 1 to {most} mip levels, not {levels}"
        );
        check_samples(samples)?;
        let is_depth = format.has_depth() || format.has_stencil();
        let is_flat = matches!(dimension, TextureDimension::D2 | TextureDimension::D2Array);
        ensure!(
            samples == 1 || is_flat && levels == 1 && (is_depth || format.is_color_target()),
            Resource,
            "a multisampled texture must be 2d or 2d-array, with one level and a target's format"
        );
        let fits = match dimension.single() {
            TextureDimension::Buffer => !is_depth && !format.is_compressed(),
            TextureDimension::D1 => !format.is_compressed(),
            TextureDimension::D3 => !is_depth,
            _ => true,
        };
        ensure!(fits, Resource, "a {dimension} texture cannot have the format {format}");
        Ok(())
    }
}

pub(crate) fn check_samples(samples: u32) -> Result<()> {
    let is_standard = matches!(samples, 1 | 2 | 4 | 8 | 16);
    ensure!(is_standard, Resource, "the sample count must be 1, 2, 4, 8 or 16, not {samples}");
    Ok(())
}

/// Formatted memory that passes draw into, and shaders read and write. Clones refer to the same
/// texture.
///
/// A command sees the contents as they are when it is run. While it runs, others wait for the
/// levels and layers that it writes, and to write those that it reads.
#[derive(Clone)]
pub struct Texture(Arc<Shared>);

struct Shared {
    shape: TextureBuilder,
    /// The texels; and then the stencil that goes with depths, or a compressed texture's blocks as
    /// they were written.
    images: Vec<Arc<Image>>,
    lock: Lock,
}

impl Texture {
    /// A 2D texture with one level and one sample.
    pub fn new(format: Format, width: u32, height: u32) -> Result<Self> {
        Self::builder(format, [width, height, 1]).build()
    }

    /// Describes any other texture. The size ends with the layers, the faces or the depth.
    pub fn builder(format: Format, size: [u32; 3]) -> TextureBuilder {
        TextureBuilder { format, dimension: TextureDimension::D2, size, levels: 1, samples: 1 }
    }

    /// Its format.
    pub fn format(&self) -> Format {
        self.0.shape.format
    }

    /// Its shape.
    pub fn dimension(&self) -> TextureDimension {
        self.0.shape.dimension
    }

    /// Its width, its height, and its layers, faces or depth.
    pub fn size(&self) -> [u32; 3] {
        self.0.shape.size
    }

    /// The size of a mip level.
    pub fn level_size(&self, level: u32) -> [u32; 3] {
        self.0.shape.extent(level)
    }

    /// Its number of mip levels.
    pub fn levels(&self) -> u32 {
        self.0.shape.levels
    }

    /// The samples in each texel.
    pub fn samples(&self) -> u32 {
        self.0.shape.samples
    }

    /// A view of all of it, which can then be narrowed.
    pub fn view(&self) -> TextureView {
        self.into()
    }

    /// Replaces the first mip level. See [`TextureView::write`].
    pub fn write<T: NoUninit>(&self, texels: &[T]) -> Result<()> {
        self.view().write(texels)
    }

    /// The first mip level. See [`TextureView::read`].
    pub fn read(&self) -> Result<Vec<u8>> {
        self.view().read()
    }

    /// Replaces the first mip level, with a row stride. See [`TextureView::write_from`].
    pub fn write_from<T: NoUninit>(&self, texels: &[T], stride: usize) -> Result<()> {
        self.view().write_from(texels, stride)
    }

    /// Copies out the first mip level, with a row stride. See [`TextureView::read_into`].
    pub fn read_into<T: Pod>(&self, texels: &mut [T], stride: usize) -> Result<()> {
        self.view().read_into(texels, stride)
    }

    /// What tells textures apart.
    pub(crate) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    pub(crate) fn image(&self, number: usize) -> &Arc<Image> {
        &self.0.images[number]
    }

    pub(crate) fn claim(&self, part: Subresources, writes: bool) -> Claim<'_> {
        Claim { lock: &self.0.lock, part, writes }
    }

    /// A texture of the same shape and format, which reads as zeros.
    pub(crate) fn blank_twin(&self) -> Result<Self> {
        self.0.shape.build()
    }

    /// A texture that starts as this one is now.
    pub(crate) fn duplicate(&self) -> Result<Self> {
        let copy = self.blank_twin()?;
        let _held = Held::new([self.claim(Subresources::ALL, false)]);
        for (to, from) in copy.0.images.iter().zip(&self.0.images) {
            to.copy_all(from)?;
        }
        Ok(copy)
    }
}

impl fmt::Debug for Texture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Texture")
            .field("format", &self.format())
            .field("dimension", &self.dimension())
            .field("size", &self.size())
            .finish_non_exhaustive()
    }
}
