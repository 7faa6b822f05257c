//! Views: a range of a texture's levels and layers, perhaps under another format or shape.

use std::ops::Range;

use super::{Format, Subresources, Texture, TextureDimension};
use crate::Result;
use crate::error::ensure;
use crate::ir::{Dimension, Scalar};
use crate::names::named_enum;

named_enum! {
    /// What a shader reads in one channel of a [swizzled](TextureView::swizzle) view.
    Swizzle "swizzle" {
        R = "r",
        G = "g",
        B = "b",
        A = "a",
        Zero = "0",
        One = "1",
    }
}

impl Swizzle {
    pub(crate) const IDENTITY: [Self; 4] = [Self::R, Self::G, Self::B, Self::A];

    /// The channel that it reads, or else the bits that it stands for.
    pub(crate) fn source(self, format: Format) -> Result<usize, u32> {
        match self {
            Self::Zero => Err(0),
            Self::One if format.encoding().scalar() == Scalar::F32 => Err(1f32.to_bits()),
            Self::One => Err(1),
            channel => Ok(channel as usize),
        }
    }
}

/// Part of a texture, to bind, attach, write or read. It is checked when it is used.
#[derive(Clone, Debug)]
#[must_use]
pub struct TextureView {
    pub(crate) texture: Texture,
    format: Format,
    dimension: TextureDimension,
    levels: Range<u32>,
    /// All of them by default, which in a volume depends on the level.
    layers: Option<Range<u32>>,
    swizzle: [Swizzle; 4],
}

impl From<&Texture> for TextureView {
    fn from(texture: &Texture) -> Self {
        Self {
            texture: texture.clone(),
            format: texture.format(),
            dimension: texture.dimension(),
            levels: 0..texture.levels(),
            layers: None,
            swizzle: Swizzle::IDENTITY,
        }
    }
}

impl From<&TextureView> for TextureView {
    fn from(view: &TextureView) -> Self {
        view.clone()
    }
}

impl TextureView {
    /// The texture that it is a view of.
    pub fn texture(&self) -> &Texture {
        &self.texture
    }

    /// The format that its texels are read and written in.
    pub fn texel_format(&self) -> Format {
        self.format
    }

    /// The width and height of its first mip level, and its layers, faces or depth.
    pub fn size(&self) -> [u32; 3] {
        let [width, height, all] = self.texture.level_size(self.levels.start);
        [width, height, self.layers.as_ref().map_or(all, |layers| layers.len() as u32)]
    }

    /// Selects one of the texture's mip levels.
    pub fn level(self, level: u32) -> Self {
        self.levels(level..level.saturating_add(1))
    }

    /// Selects some of the texture's mip levels. Attachments and transfers use the first.
    pub fn levels(self, levels: Range<u32>) -> Self {
        Self { levels, ..self }
    }

    /// Selects one layer, face or depth slice. A view of an array or a cube becomes a plain one.
    pub fn layer(self, layer: u32) -> Self {
        let dimension = self.dimension.single();
        self.layers(layer..layer.saturating_add(1)).dimension(dimension)
    }

    /// Selects some layers, faces or depth slices.
    pub fn layers(self, layers: Range<u32>) -> Self {
        Self { layers: Some(layers), ..self }
    }

    /// Gives the layers another shape, as when a cube is read as an array.
    pub fn dimension(self, dimension: TextureDimension) -> Self {
        Self { dimension, ..self }
    }

    /// Reads the bits as another format of the same size, or selects the depth or the stencil alone
    /// by naming its format. A shader reads depth unless this is [`Format::Stencil8`], and then has
    /// the stencil in both red and green. A compressed format has only its sRGB twin.
    ///
    /// Half floats, `rg11b10ufloat`, three-channel formats and depth are not held as they are
    /// packed, so a command that reinterprets those, or as those, works on a copy.
    pub fn format(self, format: Format) -> Self {
        Self { format, ..self }
    }

    /// Sets what a shader reads as red, green, blue and alpha. Such a view cannot be written.
    pub fn swizzle(self, swizzle: [Swizzle; 4]) -> Self {
        Self { swizzle, ..self }
    }

    /// Checks the view against its texture.
    pub(crate) fn resolve(&self) -> Result<View> {
        let Self { texture, format, dimension, levels, .. } = self;
        let (own, own_dimension) = (texture.format(), texture.dimension());
        let is_part =
            *format == own.depth_only() || *format == Format::Stencil8 && own.has_stencil();
        let is_alike =
            *format == own || is_part || own.srgb_twins().is_some_and(|t| t.contains(format));
        let is_plain = |format: Format| !format.is_compressed() && !format.has_stencil();
        ensure!(
            is_alike
                || format.bytes() == own.bytes()
                    && is_plain(own)
                    && is_plain(*format)
                    && !format.has_depth(),
            Resource,
            "a texture of format {own} cannot be viewed as {format}"
        );
        let is_stored_packed = |format: Format| format.stored() == format;
        ensure!(
            dimension.single() == own_dimension.single(),
            Resource,
            "a {own_dimension} texture cannot be viewed as {dimension}"
        );
        check_range("mip levels", levels, texture.levels())?;
        let [width, height, all] = texture.level_size(levels.start);
        let layers = self.layers.clone().unwrap_or(0..all);
        check_range("layers", &layers, all)?;
        let view = View {
            format: *format,
            dimension: as_shaders_see_it(*dimension, texture.samples() > 1),
            first_level: levels.start,
            levels: levels.end - levels.start,
            first_layer: layers.start,
            layers: layers.end - layers.start,
            image: usize::from(*format == Format::Stencil8 && own.has_depth()),
            swizzle: self.swizzle,
            is_in_place: is_alike || is_stored_packed(own) && is_stored_packed(*format),
            is_packed: false,
        };
        ensure!(
            texture.samples() == 1 || view.dimension.is_multisampled(),
            Resource,
            "a multisampled texture cannot be viewed as {dimension}"
        );
        // Attachments and transfers care only for the layers, so a cube's may be any of its faces.
        if !view.dimension.is_cube() {
            dimension.check([width, height, view.layers])?;
        }
        Ok(view)
    }

    /// Checks the view for a shader to read.
    pub(crate) fn resolve_input(&self) -> Result<View> {
        let view = self.resolve()?;
        let all = self.texture.level_size(view.first_level)[2];
        // The texture itself must be square, though a small level of any other is too.
        let [width, height, _] = self.texture.size();
        self.dimension.check([width, height, view.layers])?;
        let is_whole = view.dimension != Dimension::D3 || view.layers == all;
        ensure!(is_whole, Resource, "a shader reads all the slices of a 3d texture, or none");
        // Direct3D reads stencil from green, and the others from red.
        let with_stencil = |channel| if channel == Swizzle::G { Swizzle::R } else { channel };
        if view.format == Format::Stencil8 {
            return Ok(View { swizzle: view.swizzle.map(with_stencil), ..view });
        }
        Ok(view)
    }
}

fn check_range(what: &str, range: &Range<u32>, count: u32) -> Result<()> {
    let fits = !range.is_empty() && range.end <= count;
    ensure!(fits, Resource, "the view selects {what} {range:?} of a texture that has {count}");
    Ok(())
}

fn as_shaders_see_it(dimension: TextureDimension, multisampled: bool) -> Dimension {
    match dimension {
        TextureDimension::Buffer => Dimension::Buffer,
        TextureDimension::D1 => Dimension::D1,
        TextureDimension::D1Array => Dimension::D1Array,
        TextureDimension::D2 if multisampled => Dimension::D2Multisampled,
        TextureDimension::D2 => Dimension::D2,
        TextureDimension::D2Array if multisampled => Dimension::D2MultisampledArray,
        TextureDimension::D2Array => Dimension::D2Array,
        TextureDimension::Cube => Dimension::Cube,
        TextureDimension::CubeArray => Dimension::CubeArray,
        TextureDimension::D3 => Dimension::D3,
    }
}

/// A view that has been checked against its texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct View {
    /// The real format. The texels are held in its stored format.
    pub format: Format,
    pub dimension: Dimension,
    pub first_level: u32,
    pub levels: u32,
    pub first_layer: u32,
    /// Layers, faces, or the depth slices of the first level.
    pub layers: u32,
    /// Which of the texture's images it shows.
    pub image: usize,
    pub swizzle: [Swizzle; 4],
    /// Whether the image holds the texels as `format` would. If not, commands work on a copy.
    pub is_in_place: bool,
    /// Whether the texels are a buffer's, and so in `format` itself and not in its stored format.
    pub is_packed: bool,
}

impl View {
    /// The elements of a buffer.
    pub fn of_buffer(format: Format) -> Self {
        Self {
            format,
            dimension: Dimension::Buffer,
            first_level: 0,
            levels: 1,
            first_layer: 0,
            layers: 1,
            image: 0,
            swizzle: Swizzle::IDENTITY,
            is_in_place: true,
            is_packed: true,
        }
    }

    pub fn level_range(&self) -> Range<u32> {
        self.first_level..self.first_level + self.levels
    }

    pub fn layer_range(&self) -> Range<u32> {
        self.first_layer..self.first_layer + self.layers
    }

    /// What a shader or an attachment uses of it. A volume's later levels have fewer slices.
    pub fn subresources(&self) -> Subresources {
        Subresources {
            images: 1 << self.image,
            levels: self.level_range(),
            layers: self.layer_range(),
        }
    }

    /// Whether it shares a subresource with another view of the same texture.
    pub fn overlaps(&self, other: &Self) -> bool {
        self.subresources().overlaps(&other.subresources())
    }

    /// The value of one of its texels, before any swizzle.
    pub fn load(&self, texel: u128) -> [u32; 4] {
        if self.is_packed { self.format.encoding().decode(texel) } else { self.format.load(texel) }
    }

    /// The texel for a value.
    pub fn store(&self, value: [u32; 4]) -> u128 {
        if self.is_packed { self.format.encoding().encode(value) } else { self.format.store(value) }
    }
}
