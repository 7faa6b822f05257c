//! Textures and samplers for shaders to read, with their contents.

use quadrille::ir::{Dimension, Scalar};
use quadrille::{AddressMode, Compare, Filter, Format, Swizzle};

use super::Generator;

#[derive(Clone)]
pub struct Texture {
    pub name: String,
    pub dimension: Dimension,
    pub format: Format,
}

/// Each shape, with its keyword in a shader and its name in a scene.
pub const DIMENSIONS: [(Dimension, &str, &str); 10] = [
    (Dimension::D2, "texture_2d", "2d"),
    (Dimension::D2Array, "texture_2d_array", "2d-array"),
    (Dimension::Cube, "texture_cube", "cube"),
    (Dimension::CubeArray, "texture_cube_array", "cube-array"),
    (Dimension::D3, "texture_3d", "3d"),
    (Dimension::D1, "texture_1d", "1d"),
    (Dimension::D1Array, "texture_1d_array", "1d-array"),
    (Dimension::Buffer, "typed_buffer", "buffer"),
    (Dimension::D2Multisampled, "texture_2d_multisampled", "2d"),
    (Dimension::D2MultisampledArray, "texture_2d_multisampled_array", "2d-array"),
];

/// The formats that have fast paths, and so deserve more than their share of runs.
const COMMON: [Format; 4] =
    [Format::Rgba8Unorm, Format::Bgra8Unorm, Format::Rgba8UnormSrgb, Format::Rgba16Float];

/// What a shader sees of a texture format or a vertex format.
pub fn scalar(format: &str) -> Scalar {
    match format {
        _ if format.contains("uint") || format == "stencil8" => Scalar::U32,
        _ if format.contains("sint") => Scalar::I32,
        _ => Scalar::F32,
    }
}

fn can_hold(dimension: Dimension, format: Format) -> bool {
    let is_depth = format.has_depth() || format.has_stencil();
    match dimension {
        Dimension::Buffer => !is_depth && !format.is_compressed(),
        Dimension::D1 | Dimension::D1Array => !format.is_compressed(),
        Dimension::D3 => !is_depth,
        _ => !dimension.is_multisampled() || is_depth || format.is_color_target(),
    }
}

impl Generator<'_> {
    pub(super) fn format(&mut self, suits: impl Fn(Format) -> bool) -> Format {
        let common = self.dice.find(&COMMON, |&it| suits(it)).filter(|_| !self.dice.one_in(2));
        common.or_else(|| self.dice.find(Format::ALL, |&it| suits(it))).expect("a format suits")
    }

    /// A texture for a shader to read, if it passes the test: one that was drawn, or a new one.
    pub(super) fn texture(&mut self, suits: impl Fn(Dimension, Format) -> bool) -> Texture {
        if let Some(drawn) = self.dice.find(&self.drawn, |it| suits(it.dimension, it.format)) {
            return drawn;
        }
        let fits = |dimension, format| suits(dimension, format) && can_hold(dimension, format);
        let shapes = &DIMENSIONS[..if self.dice.one_in(2) { DIMENSIONS.len() } else { 1 }];
        let shape = self.dice.find(shapes, |it| fits(it.0, Format::R32Float));
        let (dimension, ..) = shape.expect("a plain picture suits every use");
        let format = self.format(|format| fits(dimension, format));
        let size = self.texture_size(dimension);
        if dimension == Dimension::Buffer && self.dice.one_in(2) {
            return Texture { name: self.typed_buffer(format, size[0], false), dimension, format };
        }
        let own = self.underlying_format(format);
        let mut surface = self.surface("texture", dimension, own, size);
        if dimension.is_multisampled() {
            surface.samples = 2 << self.dice.below(4);
        } else if dimension != Dimension::Buffer {
            let depth = if dimension == Dimension::D3 { size[2] } else { 1 };
            let all_levels = (size[0] | size[1] | depth).ilog2() + 1;
            surface.levels = all_levels - self.dice.below(all_levels);
        }
        self.declare_filled(&surface);
        if own == format && !self.dice.one_in(4) {
            return Texture { name: surface.name, dimension, format };
        }
        let level = self.dice.below(surface.levels);
        let is_flat_array = dimension.is_array() && !dimension.is_cube();
        let layer = if is_flat_array { self.dice.below(size[2]) } else { 0 };
        let swizzle: String = if self.dice.one_in(2) {
            (0..4).map(|_| self.dice.pick(Swizzle::ALL).name()).collect()
        } else {
            "rgba".into()
        };
        let keys =
            format!("base_mip_level = {level}, base_array_layer = {layer}, swizzle = '{swizzle}'");
        Texture { name: self.view(&surface, format, &keys), dimension, format }
    }

    fn texture_size(&mut self, dimension: Dimension) -> [u32; 3] {
        let is_large = dimension.coordinates() < 3 && !dimension.is_multisampled();
        let sides: &[u32] = if is_large { &[1, 2, 3, 4, 5, 8, 13, 16] } else { &[1, 2, 3, 4] };
        let (width, height) = (self.dice.pick(sides), self.dice.pick(sides));
        let has_layers = dimension.is_array() || dimension == Dimension::D3;
        let layers = if has_layers { 1 + self.dice.below(4) } else { 1 };
        match dimension.axes() {
            _ if dimension.is_cube() => [width, width, 6 * layers.min(2)],
            1 => [width, 1, layers],
            _ => [width, height, layers],
        }
    }

    /// The key and the list that give this many bytes of a format.
    pub(super) fn contents(&mut self, format: &str, bytes: usize) -> String {
        if !bytes.is_multiple_of(4) {
            return format!("u8 = {:?}", self.dice.data(bytes, |dice| dice.word() & 255));
        }
        format!("u32 = {:?}", self.texel_words(format, bytes / 4))
    }

    pub(super) fn texel_words(&mut self, format: &str, count: usize) -> Vec<u32> {
        let has_floats = format.contains("32float") || format.contains("float32");
        let is_wild = self.dice.one_in(3);
        self.dice.data(count, |dice| match (has_floats, is_wild) {
            (true, true) => dice.bits(Scalar::F32),
            (true, false) => dice.fraction().to_bits(),
            (false, true) => dice.bits(Scalar::U32),
            (false, false) => dice.word(),
        })
    }

    pub(super) fn sampler(&mut self, compares: bool) -> String {
        let name = self.name("sampler");
        let mut keys = Vec::new();
        match self.dice.below(5) {
            0 | 1 => {}
            2 => keys.push("filter = 'nearest'".into()),
            3 => keys.push(format!("anisotropy = {}", self.dice.between(2, 16))),
            _ => keys.extend(
                ["min", "mag", "mip"]
                    .map(|it| format!("{it}_filter = '{}'", self.dice.pick(Filter::ALL))),
            ),
        }
        let usual = [AddressMode::Repeat, AddressMode::ClampToEdge];
        let choices = if self.dice.one_in(2) { AddressMode::ALL } else { &usual[..] };
        let modes = [(); 3].map(|()| self.dice.pick(choices).name());
        let modes = if self.dice.one_in(2) { modes } else { [modes[0]; 3] };
        keys.extend([format!("address = {modes:?}"), format!("border = {}", self.color())]);
        for (key, least, most) in
            [("lod_bias", -8, 8), ("lod_min_clamp", 0, 6), ("lod_max_clamp", 6, 12)]
        {
            if self.dice.one_in(5) {
                keys.push(format!("{key} = {:?}", self.dice.between(least, most) as f32 / 4.0));
            }
        }
        if self.dice.one_in(12) {
            keys = vec![
                format!(
                    "unnormalized = true, lod_min_clamp = 0, lod_max_clamp = 0, address = {modes:?}"
                ),
                format!("filter = '{}'", self.dice.pick(Filter::ALL)),
            ];
        }
        keys.extend(compares.then(|| format!("compare = '{}'", self.dice.pick(Compare::ALL))));
        emit!(self.declarations, "sampler.{name} = {{ {} }}", keys.join(", "));
        name
    }
}
