//! A scene's textures, buffers and samplers, on a wgpu device.

use std::path::Path;

use anyhow::{Context, Result};
use wgpu::util::{BufferInitDescriptor, DeviceExt, TextureDataOrder};
use wgpu::{BindingResource, BufferUsages, TextureUsages};

use crate::file::{self, File, Named};

pub struct Resources {
    views: Named<wgpu::TextureView>,
    buffers: Named<wgpu::Buffer>,
    samplers: Named<wgpu::Sampler>,
}

/// A device, and its queue.
pub struct Peer(pub wgpu::Device, pub wgpu::Queue);

fn make_each<A, B>(named: &Named<A>, make: impl Fn(&str, &A) -> Result<B>) -> Result<Named<B>> {
    named.iter().map(|(name, it)| Ok((name.clone(), make(name, it)?))).collect()
}

impl Resources {
    pub fn new(peer: &Peer, file: &File, folder: &Path) -> Result<Self> {
        let draws = || file.pass.iter().flat_map(|pass| &pass.draw);
        let buffer = |name: &str, buffer: &file::Buffer| {
            let mut contents = match buffer {
                file::Buffer::File(path) => std::fs::read(folder.join(path))?,
                file::Buffer::F32(floats) => {
                    floats.iter().flat_map(|it| it.to_le_bytes()).collect()
                }
            };
            contents.resize(contents.len().next_multiple_of(16), 0);
            let usage = match draws().any(|draw| draw.indices.as_deref() == Some(name)) {
                true => BufferUsages::INDEX,
                false => BufferUsages::VERTEX | BufferUsages::UNIFORM,
            };
            let descriptor = BufferInitDescriptor { label: None, contents: &contents, usage };
            Ok(peer.0.create_buffer_init(&descriptor))
        };
        let view = |_: &str, it: &file::Texture| {
            Ok(texture(peer, it, file.size, folder)?.create_view(&Default::default()))
        };
        Ok(Self {
            views: make_each(&file.texture, view)?,
            buffers: make_each(&file.buffer, buffer)?,
            samplers: make_each(&file.sampler, |_, it| Ok(sampler(&peer.0, it)))?,
        })
    }

    pub fn view(&self, name: &str) -> Result<&wgpu::TextureView> {
        self.views.get(name).with_context(|| format!("there is no texture `{name}`"))
    }

    pub fn buffer(&self, name: &str) -> Result<&wgpu::Buffer> {
        self.buffers.get(name).with_context(|| format!("there is no buffer `{name}`"))
    }

    pub fn binding(&self, name: &str) -> Result<BindingResource<'_>> {
        let view = self.views.get(name).map(BindingResource::TextureView);
        let other = view.or_else(|| self.samplers.get(name).map(BindingResource::Sampler));
        other.map_or_else(|| Ok(self.buffer(name)?.as_entire_binding()), Ok)
    }
}

fn sampler(device: &wgpu::Device, sampler: &file::Sampler) -> wgpu::Sampler {
    let filter = sampler.filter.unwrap_or(wgpu::FilterMode::Linear);
    device.create_sampler(&wgpu::SamplerDescriptor {
        address_mode_u: sampler.address,
        address_mode_v: sampler.address,
        mag_filter: filter,
        min_filter: filter,
        mipmap_filter: match filter {
            wgpu::FilterMode::Linear => wgpu::MipmapFilterMode::Linear,
            wgpu::FilterMode::Nearest => wgpu::MipmapFilterMode::Nearest,
        },
        compare: sampler.compare,
        ..Default::default()
    })
}

fn texture(
    Peer(device, queue): &Peer,
    texture: &file::Texture,
    scene_size: [u32; 2],
    folder: &Path,
) -> Result<wgpu::Texture> {
    let format = texture.format.unwrap_or(wgpu::TextureFormat::Rgba8Unorm);
    let sample_count = texture.samples.unwrap_or(1);
    let describe = |[width, height]: [u32; 2], mip_level_count, usage| wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count,
        sample_count,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
        texture_binding_view_dimension: None,
    };
    let Some(path) = &texture.file else {
        let mut usage = TextureUsages::RENDER_ATTACHMENT;
        usage.set(TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_SRC, sample_count == 1);
        return Ok(device.create_texture(&describe(texture.size.unwrap_or(scene_size), 1, usage)));
    };
    let picture = image::open(folder.join(path))?.into_rgba8();
    let size = [picture.width(), picture.height()];
    let levels = if texture.mips { size[0].min(size[1]).ilog2() + 1 } else { 1 };
    let texels = mip_chain(picture.into_raw(), size[0] as usize, levels, format.has_srgb_suffix());
    let descriptor = describe(size, levels, TextureUsages::TEXTURE_BINDING);
    Ok(device.create_texture_with_data(queue, &descriptor, TextureDataOrder::LayerMajor, &texels))
}

/// Appends the smaller levels of a picture whose sides are powers of two: the means of 2x2 texels,
/// in linear light.
fn mip_chain(mut texels: Vec<u8>, mut width: usize, levels: u32, is_srgb: bool) -> Vec<u8> {
    let is_curved = |at: usize| is_srgb && at % 4 != 3;
    let decode = |(at, &code): (usize, &u8)| match f32::from(code) / 255.0 {
        x if !is_curved(at) => x,
        x if x <= 0.04045 => x / 12.92,
        x => ((x + 0.055) / 1.055).powf(2.4),
    };
    let encode = |(at, &x): (usize, &f32)| match x {
        x if !is_curved(at) => x,
        x if x <= 0.003_130_8 => x * 12.92,
        x => 1.055 * x.powf(1.0 / 2.4) - 0.055,
    };
    let mut level: Vec<f32> = texels.iter().enumerate().map(decode).collect();
    for _ in 1..levels {
        let mean = |rows: &[f32], at: usize| {
            let first = at / 4 * 8 + at % 4;
            [0, 4, 4 * width, 4 * width + 4].map(|step| rows[first + step] / 4.0).iter().sum()
        };
        let halve = |rows| (0..2 * width).map(move |at| mean(rows, at));
        level = level.chunks(8 * width).flat_map(halve).collect();
        texels.extend(level.iter().enumerate().map(|it| (encode(it) * 255.0 + 0.5) as u8));
        width /= 2;
    }
    texels
}
