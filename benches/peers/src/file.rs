//! The keys of a scene file that the benchmark scenes use. Any other is refused.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::Deserialize;

pub type Named<T> = BTreeMap<String, T>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct File {
    pub size: [u32; 2],
    pub texture: Named<Texture>,
    #[serde(default)]
    pub buffer: Named<Buffer>,
    #[serde(default)]
    pub sampler: Named<Sampler>,
    pub pipeline: Named<Pipeline>,
    pub pass: Vec<Pass>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Texture {
    pub format: Option<wgpu::TextureFormat>,
    pub size: Option<[u32; 2]>,
    pub samples: Option<u32>,
    pub file: Option<PathBuf>,
    pub mips: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Buffer {
    File(PathBuf),
    F32(Vec<f32>),
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Sampler {
    pub filter: Option<wgpu::FilterMode>,
    pub address: wgpu::AddressMode,
    pub compare: Option<wgpu::CompareFunction>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Pipeline {
    pub vertex: Stage,
    pub pixel: Option<Stage>,
    pub vertex_buffers: Vec<VertexBuffer>,
    pub topology: wgpu::PrimitiveTopology,
    pub cull: Option<wgpu::Face>,
    pub depth: Option<Depth>,
    pub blend: Option<Blend>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stage {
    pub file: PathBuf,
    pub entry: String,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct VertexBuffer {
    pub attributes: Vec<wgpu::VertexFormat>,
    #[serde(default)]
    pub step: wgpu::VertexStepMode,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Depth {
    pub compare: wgpu::CompareFunction,
    pub write: bool,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Blend {
    Alpha,
    Premultiplied,
    Additive,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Pass {
    pub color: Vec<Attachment<[f64; 4]>>,
    pub depth: Option<Attachment<f32>>,
    pub draw: Vec<Draw>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Attachment<Clear> {
    pub texture: String,
    pub clear: Option<Clear>,
    pub resolve: Option<String>,
    pub store: Option<bool>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Draw {
    pub pipeline: String,
    pub count: u32,
    pub first: u32,
    pub instances: Option<u32>,
    pub vertices: Vec<String>,
    pub indices: Option<String>,
    pub scissor: Option<[u32; 4]>,
    pub bind: Named<String>,
}
