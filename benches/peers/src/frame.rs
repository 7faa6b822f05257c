//! Draws and times a scene on one peer.
//!
//! A frame runs from submission until a pixel has been read back. Encoding is left out, which
//! favours the peers.

use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result};

use crate::Figures;
use crate::file::{self, Attachment, File, Named};
use crate::pipeline::Pipeline;
use crate::resources::{Peer, Resources};

struct Draw<'a> {
    described: &'a file::Draw,
    pipeline: wgpu::RenderPipeline,
    groups: Vec<(u32, wgpu::BindGroup)>,
}

fn milliseconds(start: Instant) -> f64 {
    start.elapsed().as_secs_f64() * 1e3
}

/// The times of a scene, and its picture.
pub fn measure(backend: wgpu::Backends, scene: &Path, frames: usize) -> Result<(Figures, Vec<u8>)> {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor {
        backends: backend,
        flags: wgpu::InstanceFlags::empty(),
        ..wgpu::InstanceDescriptor::new_without_display_handle()
    });
    let adapters = pollster::block_on(instance.enumerate_adapters(backend));
    let adapter = adapters.iter().find(|it| it.get_info().device_type == wgpu::DeviceType::Cpu);
    let adapter = adapter.context("the driver is not installed")?;
    let descriptor =
        wgpu::DeviceDescriptor { required_limits: adapter.limits(), ..Default::default() };
    let (device, queue) = pollster::block_on(adapter.request_device(&descriptor))?;
    let (peer, folder) = (Peer(device, queue), scene.parent().context("no scene file")?);
    let file: File = toml::from_str(&std::fs::read_to_string(scene)?)?;
    let resources = Resources::new(&peer, &file, folder)?;
    let output = resources.view("output")?.texture();
    read(&peer, output, [1, 1])?;

    let start = Instant::now();
    let compile = |pass| compile(&peer.0, &file, pass, &resources, folder);
    let passes: Vec<Vec<Draw>> = file.pass.iter().map(compile).collect::<Result<_>>()?;
    let frame = || -> Result<f64> {
        let mut encoder = peer.0.create_command_encoder(&Default::default());
        for (pass, draws) in file.pass.iter().zip(&passes) {
            encode(&mut encoder, pass, draws, &resources)?;
        }
        let (commands, start) = (encoder.finish(), Instant::now());
        peer.1.submit([commands]);
        read(&peer, output, [1, 1]).map(|_| milliseconds(start))
    };
    frame()?;
    let first_frame_ms = milliseconds(start);
    let mut times: Vec<f64> = (0..frames).map(|_| frame()).collect::<Result<_>>()?;
    times.sort_by(f64::total_cmp);
    let figures =
        Figures { first_frame_ms, median_ms: times[frames / 2], peak_memory_mib: peak()? };
    Ok((figures, read(&peer, output, [output.width(), output.height()])?))
}

/// The most memory that this process has held, in MiB.
fn peak() -> Result<f64> {
    let status = std::fs::read_to_string("/proc/self/status")?;
    let mut words = status.split_whitespace().skip_while(|&word| word != "VmHWM:");
    Ok(words.nth(1).context("no peak memory")?.parse::<f64>()? / 1024.0)
}

fn compile<'a>(
    device: &wgpu::Device,
    file: &File,
    pass: &'a file::Pass,
    resources: &Resources,
    folder: &Path,
) -> Result<Vec<Draw<'a>>> {
    let mut pipelines = Named::new();
    for (name, described) in &file.pipeline {
        if pass.draw.iter().any(|draw| draw.pipeline == *name) {
            pipelines
                .insert(name.clone(), Pipeline::new(device, described, pass, resources, folder)?);
        }
    }
    let draw = |described: &'a file::Draw| {
        let pipeline = pipelines.get(&described.pipeline).context("an unknown pipeline")?;
        let groups = pipeline.bind(device, described, resources)?;
        Ok(Draw { described, pipeline: pipeline.pipeline.clone(), groups })
    };
    pass.draw.iter().map(draw).collect()
}

fn operations<A: Copy, B>(it: &Attachment<A>, value: impl Fn(A) -> B) -> wgpu::Operations<B> {
    wgpu::Operations {
        load: it.clear.map(value).map_or(wgpu::LoadOp::Load, wgpu::LoadOp::Clear),
        store: if it.store == Some(false) { wgpu::StoreOp::Discard } else { wgpu::StoreOp::Store },
    }
}

fn encode(
    encoder: &mut wgpu::CommandEncoder,
    pass: &file::Pass,
    draws: &[Draw<'_>],
    resources: &Resources,
) -> Result<()> {
    let color = |it: &Attachment<[f64; 4]>| {
        Ok(Some(wgpu::RenderPassColorAttachment {
            view: resources.view(&it.texture)?,
            depth_slice: None,
            resolve_target: it.resolve.as_ref().map(|name| resources.view(name)).transpose()?,
            ops: operations(it, |[r, g, b, a]| wgpu::Color { r, g, b, a }),
        }))
    };
    let depth = |it: &Attachment<f32>| -> Result<_> {
        let (view, depth_ops) = (resources.view(&it.texture)?, Some(operations(it, f32::from)));
        Ok(wgpu::RenderPassDepthStencilAttachment { view, depth_ops, stencil_ops: None })
    };
    let mut render = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &pass.color.iter().map(color).collect::<Result<Vec<_>>>()?,
        depth_stencil_attachment: pass.depth.as_ref().map(depth).transpose()?,
        ..Default::default()
    });
    let names = pass.color.iter().map(|it| &it.texture);
    let first = names.chain(pass.depth.iter().map(|it| &it.texture)).next();
    let target = resources.view(first.context("no attachment")?)?.texture();
    for Draw { described: draw, pipeline, groups } in draws {
        render.set_pipeline(pipeline);
        groups.iter().for_each(|(number, group)| render.set_bind_group(*number, group, &[]));
        for (slot, name) in (0..).zip(&draw.vertices) {
            render.set_vertex_buffer(slot, resources.buffer(name)?.slice(..));
        }
        let [x, y, width, height] = draw.scissor.unwrap_or([0, 0, target.width(), target.height()]);
        render.set_scissor_rect(x, y, width, height);
        let (range, instances) =
            (draw.first..draw.first + draw.count, 0..draw.instances.unwrap_or(1));
        if let Some(name) = &draw.indices {
            render.set_index_buffer(resources.buffer(name)?.slice(..), wgpu::IndexFormat::Uint16);
            render.draw_indexed(range, 0, instances);
        } else {
            render.draw(range, instances);
        }
    }
    Ok(())
}

/// The top left texels of a texture that has four bytes in each.
fn read(peer: &Peer, texture: &wgpu::Texture, [width, height]: [u32; 2]) -> Result<Vec<u8>> {
    let (Peer(device, queue), row) = (peer, 4 * width);
    let pitch = row.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
    let buffer = &device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: (pitch * height).into(),
        usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
        mapped_at_creation: false,
    });
    let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(pitch), ..Default::default() };
    let mut encoder = device.create_command_encoder(&Default::default());
    encoder.copy_texture_to_buffer(
        texture.as_image_copy(),
        wgpu::TexelCopyBufferInfo { buffer, layout },
        wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
    );
    queue.submit([encoder.finish()]);
    buffer.map_async(wgpu::MapMode::Read, .., drop);
    device.poll(wgpu::PollType::wait_indefinitely())?;
    let rows = buffer.get_mapped_range(..)?;
    Ok(rows.chunks(pitch as usize).flat_map(|texels| &texels[..row as usize]).copied().collect())
}
