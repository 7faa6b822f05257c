//! Whole textures, and the views through which shaders read and write them.

use quadrille::Format;
use quadrille::ir::Dimension;

use super::Generator;
use super::resources::DIMENSIONS;

/// A whole texture, which any later transfer may overwrite.
#[derive(Clone)]
pub struct Surface {
    pub name: String,
    pub dimension: Dimension,
    pub format: Format,
    pub size: [u32; 3],
    pub levels: u32,
    pub samples: u32,
    /// Whether it is an attachment, or has had texels from one.
    pub is_drawn: bool,
}

impl Surface {
    pub fn level_size(&self, level: u32) -> [u32; 3] {
        let [width, height, slices] = self.size.map(|length| (length >> level).max(1));
        [width, height, if self.dimension == Dimension::D3 { slices } else { self.size[2] }]
    }

    /// The side of a block, or 1.
    pub fn block(&self) -> u32 {
        if self.format.is_compressed() { 4 } else { 1 }
    }

    /// A level's blocks or texels along each axis.
    pub fn blocks(&self, level: u32) -> [u32; 3] {
        let [width, height, layers] = self.level_size(level);
        [width.div_ceil(self.block()), height.div_ceil(self.block()), layers]
    }

    /// Whether the back ends must agree on every bit. Arithmetic may give a NaN any payload.
    pub fn is_exact(&self) -> bool {
        !self.is_drawn || !self.format.name().contains("float")
    }

    pub fn bytes(&self) -> usize {
        let blocks: u32 =
            (0..self.levels).map(|level| self.blocks(level).iter().product::<u32>()).sum();
        (blocks * self.samples) as usize * self.format.bytes()
    }
}

/// A dimension's name in a scene.
pub fn shape(dimension: Dimension) -> &'static str {
    DIMENSIONS.iter().find(|row| row.0 == dimension).expect("every dimension is listed").2
}

impl Generator<'_> {
    /// One with a level and a sample, which has yet to be declared.
    pub(super) fn surface(
        &mut self,
        prefix: &str,
        dimension: Dimension,
        format: Format,
        size: [u32; 3],
    ) -> Surface {
        Surface {
            name: self.name(prefix),
            dimension,
            format,
            size,
            levels: 1,
            samples: 1,
            is_drawn: false,
        }
    }

    /// `more` is any other keys, each after a comma.
    pub(super) fn declare(&mut self, surface: &Surface, more: &str) {
        let Surface { name, dimension, format, size, levels, samples, .. } = surface;
        emit!(
            self.declarations,
            "texture.{name} = {{ format = '{format}', dimension = '{}', size = {size:?}, \
             levels = {levels}, samples = {samples}{more} }}",
            shape(*dimension)
        );
        self.surfaces.push(surface.clone());
    }

    pub(super) fn declare_filled(&mut self, surface: &Surface) {
        let contents = self.contents(surface.format.name(), surface.bytes());
        self.declare(surface, &format!(", {contents}"));
    }

    /// A view of a texture in its own dimension, with more keys.
    pub(super) fn view(&mut self, surface: &Surface, format: Format, keys: &str) -> String {
        let name = self.name("view");
        emit!(
            self.declarations,
            "view.{name} = {{ texture = '{}', format = '{format}', {keys} }}",
            surface.name
        );
        name
    }

    /// A format for a texture that is seen as `viewed`: usually that, and else one of its size.
    pub(super) fn underlying_format(&mut self, viewed: Format) -> Format {
        if !viewed.is_color_target() || !self.dice.one_in(5) {
            return viewed;
        }
        self.format(|own| own.is_color_target() && own.bytes() == viewed.bytes())
    }

    /// The name of something for a shader to write.
    pub(super) fn storage_texture(
        &mut self,
        dimension: Dimension,
        format: Format,
        size: [u32; 3],
    ) -> String {
        if dimension == Dimension::Buffer && !self.dice.one_in(4) {
            return self.typed_buffer(format, size[0], true);
        }
        // A shader may write texels through two views only if neither needs a copy.
        let is_whole_words =
            |it: Format| it.is_color_target() && it.name().contains("32") && it.bytes() != 12;
        let needs_no_copy = |own: Format| {
            own == format
                || own.bytes() == format.bytes() && is_whole_words(own) && is_whole_words(format)
        };
        let can_alias = |other: &Surface| {
            other.dimension == dimension && needs_no_copy(other.format) && !other.is_drawn
        };
        let alias = self.dice.find(&self.surfaces, can_alias).filter(|_| self.is_ordered);
        let surface = alias.unwrap_or_else(|| {
            let own = self.underlying_format(format);
            let own = if self.is_ordered && !needs_no_copy(own) { format } else { own };
            let mut surface = self.surface("storage", dimension, own, size);
            if dimension != Dimension::Buffer && self.dice.one_in(4) {
                surface.size[0] *= 2;
                surface.levels = 2;
            }
            self.declare_filled(&surface);
            surface
        });
        let level = self.dice.below(surface.levels);
        self.view(&surface, format, &format!("base_mip_level = {level}"))
    }
}
