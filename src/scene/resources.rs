//! Makes a scene's textures, views and samplers, and keeps its buffers with them.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::Origin;
use super::buffers::Buffers;
use super::keys::{self, Aspect, Name};
use super::values::inline_contents;
use crate::error::{ensure, refuse};
use crate::{Filter, Format, Result, Sampler, Swizzle, Texture, TextureDimension};
use crate::{TextureLoader, TextureView};

#[derive(Default)]
pub(super) struct Resources {
    /// Textures, views, and what typed buffers start as.
    pub textures: BTreeMap<String, TextureView>,
    pub buffers: Buffers,
    pub samplers: BTreeMap<String, Sampler>,
}

impl Resources {
    /// `replaced` has the files of the textures whose contents the caller gives.
    pub fn new(
        origin: &Origin,
        scene: &keys::Scene,
        replaced: &BTreeMap<String, Vec<PathBuf>>,
    ) -> Result<Self> {
        let mut all = Self::default();
        let size = scene.size.map(|size| size.0);
        for (name, keys) in &scene.texture {
            let texture = match replaced.get(name.get_ref()) {
                Some(files) => {
                    loader(keys).load_layers(files.iter().map(|file| origin.noted(file.clone())))?
                }
                None => origin.at(name, texture(origin, keys, size))?,
            };
            all.add_texture(origin, name, texture.view())?;
        }
        for name in replaced.keys() {
            origin.in_file(super::origin::find("texture", &all.textures, name))?;
        }
        for (name, keys) in &scene.view {
            let whole = origin.find("texture", &all.textures, &keys.texture)?;
            let mut view = origin.at(name, view(whole, keys))?;
            if let Some(letters) = &keys.swizzle {
                view = view.swizzle(origin.at(letters, swizzle(letters.get_ref()))?);
            }
            all.add_texture(origin, name, view)?;
        }
        all.buffers = Buffers::new(origin, &scene.buffer)?;
        for (name, keys) in &scene.buffer {
            // A texture cannot share a buffer's memory, so this is a copy.
            if let (Some(format), None) = (keys.format, &keys.buffer) {
                let bytes = all.buffers.plain[name.get_ref()].read()?;
                let copy = origin.at(name, typed_texture(&bytes, format.0))?;
                all.add_texture(origin, name, copy.view())?;
            }
        }
        for (name, keys) in &scene.sampler {
            all.samplers.insert(name.get_ref().clone(), origin.at(name, sampler(origin, keys))?);
        }
        if let Some(output) = &scene.output {
            origin.find("texture", &all.textures, output)?;
        }
        Ok(all)
    }

    fn add_texture(&mut self, origin: &Origin, name: &Name, view: TextureView) -> Result<()> {
        match self.textures.insert(name.get_ref().clone(), view) {
            Some(_) => Err(origin.error(name, "a texture or a view already has this name")),
            None => Ok(()),
        }
    }
}

fn typed_texture(bytes: &[u8], format: Format) -> Result<Texture> {
    let builder = Texture::builder(format, [elements(bytes, format), 1, 1]);
    let texture = builder.dimension(TextureDimension::Buffer).build()?;
    texture.write(bytes).map(|()| texture)
}

fn elements(bytes: &[u8], format: Format) -> u32 {
    (bytes.len() / format.bytes()).try_into().unwrap_or(u32::MAX)
}

fn texture(origin: &Origin, keys: &keys::Texture, default: Option<[u32; 2]>) -> Result<Texture> {
    let raw = keys.raw.as_ref().map(|file| origin.read(file)).transpose()?;
    let mut contents = inline_contents!(keys).chain(raw.as_deref());
    let packed = contents.next();
    ensure!(
        contents.next().is_none() && (packed.is_none() || keys.file.is_none()),
        Resource,
        "a texture takes only one of file, raw, f32, u32, i32, u16 and u8"
    );
    if let Some(files) = &keys.file {
        return load(origin, keys, files);
    }
    let format = keys.format.map_or(Format::Rgba8Unorm, |format| format.0);
    let dimension = keys.dimension.unwrap_or_default().0;
    let size = match (&keys.size, packed, default) {
        (Some(size), ..) => origin.at(size, extent(size.get_ref(), dimension))?,
        (None, Some(bytes), _) if dimension == TextureDimension::Buffer => {
            [elements(bytes, format), 1, 1]
        }
        (None, _, Some([width, _])) if dimension.single() == TextureDimension::D1 => [width, 1, 1],
        (None, _, Some(size)) => extent(&size, dimension)?,
        (None, _, None) => refuse!(Resource, "the texture needs a size, and the scene gives none"),
    };
    let builder =
        Texture::builder(format, size).dimension(dimension).samples(keys.samples.unwrap_or(1));
    let texture = match keys.levels {
        None if keys.mips => builder.all_levels(),
        levels => builder.levels(levels.unwrap_or(1)),
    }
    .build()?;
    if let Some(bytes) = packed {
        fill(&texture, bytes, if keys.mips { 1 } else { texture.levels() })?;
        if keys.mips {
            texture.generate_mips()?;
        }
    }
    Ok(texture)
}

fn extent(numbers: &[u32], dimension: TextureDimension) -> Result<[u32; 3]> {
    let is_cube = matches!(dimension, TextureDimension::Cube | TextureDimension::CubeArray);
    Ok(match *numbers {
        [side] if is_cube => [side, side, 6],
        [width, height] if is_cube => [width, height, 6],
        [width, layers] if dimension == TextureDimension::D1Array => [width, 1, layers],
        [width] => [width, 1, 1],
        [width, height] => [width, height, 1],
        [width, height, depth] => [width, height, depth],
        _ => refuse!(Resource, "a size has 1 to 3 numbers"),
    })
}

/// Writes packed levels that lie one after another.
fn fill(texture: &Texture, mut bytes: &[u8], levels: u32) -> Result<()> {
    let views = (0..levels).map(|level| texture.view().level(level));
    let (given, needed) =
        (bytes.len(), views.clone().map(|view| view.packed_size()).sum::<Result<usize>>()?);
    ensure!(given == needed, Resource, "the texels take {needed} bytes, but {given} were given");
    for view in views {
        let level;
        (level, bytes) = bytes.split_at(view.packed_size()?);
        view.write(level)?;
    }
    Ok(())
}

fn loader(keys: &keys::Texture) -> TextureLoader {
    let loader = TextureLoader::new().mips(keys.mips);
    let loader = keys.format.map_or(loader, |format| loader.format(format.0));
    keys.dimension.map_or(loader, |dimension| loader.dimension(dimension.0))
}

fn load(
    origin: &Origin,
    keys: &keys::Texture,
    files: &toml::Spanned<super::values::OneOrList<String>>,
) -> Result<Texture> {
    let paths = files.get_ref().as_slice().iter().map(|file| origin.path(file));
    let texture = origin.at(files, loader(keys).load_layers(paths))?;
    let (size, levels) = (texture.size(), texture.levels());
    if let Some(given) = &keys.size
        && origin.at(given, extent(given.get_ref(), texture.dimension()))? != size
    {
        return Err(origin.error(given, format!("the file's size is {size:?}")));
    }
    ensure!(keys.levels.is_none_or(|n| n == levels), Resource, "the file has {levels} mip levels");
    ensure!(keys.samples.is_none_or(|n| n == 1), Resource, "a file holds only one sample a texel");
    Ok(texture)
}

fn view(of: &TextureView, keys: &keys::View) -> Result<TextureView> {
    let texture = of.texture();
    let format = keys.format.map_or(texture.format(), |format| format.0);
    let format = format_of_aspect(format, keys.aspect)?;
    let range =
        |first: u32, count: Option<u32>, all| first..count.map_or(all, |n| first.saturating_add(n));
    let levels = range(keys.base_mip_level, keys.mip_level_count, texture.levels());
    let dimension = keys.dimension.map_or(texture.dimension(), |dimension| dimension.0);
    let count = keys.array_layer_count.or(match dimension {
        TextureDimension::D1 | TextureDimension::D2 => Some(1),
        TextureDimension::Cube => Some(6),
        _ => None,
    });
    let layers =
        range(keys.base_array_layer.unwrap_or(0), count, texture.level_size(levels.start)[2]);
    let view = texture.view().format(format).dimension(dimension).levels(levels).layers(layers);
    view.resolve()?;
    Ok(view)
}

pub(super) fn format_of_aspect(format: Format, aspect: Option<Aspect>) -> Result<Format> {
    Ok(match aspect.unwrap_or(Aspect::All) {
        Aspect::All => format,
        Aspect::DepthOnly if format.has_depth() => format.depth_only(),
        Aspect::StencilOnly if format.has_stencil() => Format::Stencil8,
        _ => refuse!(Resource, "the format {format} does not have that aspect"),
    })
}

fn swizzle(letters: &str) -> Result<[Swizzle; 4]> {
    let channels = letters.chars().map(|letter| letter.to_string().parse());
    match channels.collect::<Result<Vec<Swizzle>>>()?.try_into() {
        Ok(channels) => Ok(channels),
        Err(_) => refuse!(Resource, "a swizzle has four letters, as in \"bgr1\""),
    }
}

fn sampler(origin: &Origin, keys: &keys::Sampler) -> Result<Sampler> {
    let filter = keys.filter.map_or(Filter::Linear, |filter| filter.0);
    let [min, mag, mip] = [keys.min_filter, keys.mag_filter, keys.mip_filter]
        .map(|own| own.map_or(filter, |own| own.0));
    let plain = Sampler::new(filter);
    let mut sampler = (plain.min_filter(min).mag_filter(mag).mip_filter(mip))
        .border(keys.border.map_or(plain.border, |border| border.0))
        .anisotropy(keys.anisotropy.unwrap_or(1))
        .lod_bias(keys.lod_bias)
        .unnormalized(keys.unnormalized)
        .lod_clamp(
            keys.lod_min_clamp.unwrap_or(plain.min_lod),
            keys.lod_max_clamp.unwrap_or(plain.max_lod),
        );
    sampler = keys.compare.map_or(sampler, |compare| sampler.compare(compare.0));
    if let Some(address) = &keys.address {
        sampler = match *address.get_ref().as_slice() {
            [mode] => sampler.address(mode.0),
            [u, v, w] => sampler.address_axes([u.0, v.0, w.0]),
            _ => return Err(origin.error(address, "expected one address mode, or three")),
        };
    }
    sampler.validate()?;
    Ok(sampler)
}
