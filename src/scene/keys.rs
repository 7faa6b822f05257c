//! Every key of a scene file. An unknown one is an error.

use std::collections::BTreeMap;

use serde::Deserialize;
use toml::Spanned;

use super::values::{Exactly, NameOrTable, Named, OneOrList, Rows};
use crate::ir::front::Profile;
use crate::*;

pub(super) type Name = Spanned<String>;
pub(super) type Table<T> = BTreeMap<Name, T>;
/// A resource's name, or some bytes of a buffer.
pub(super) type Reference = Spanned<NameOrTable<String, Slice>>;
/// The source or the destination of a transfer.
pub(super) type End = Spanned<NameOrTable<String, TransferEnd>>;

macro_rules! tables {
    ($($table:ident { $($(#[$attribute:meta])* $key:ident: $ty:ty,)* })*) => {$(
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields, expecting = "a table")]
        pub(super) struct $table {
            $($(#[$attribute])* pub $key: $ty,)*
        }
    )*};
}

tables! {
    Scene {
        version: Option<Spanned<u32>>,
        size: Option<Exactly<u32, 2>>,
        output: Option<Name>,
        #[serde(default)] texture: Table<Texture>,
        #[serde(default)] view: Table<View>,
        #[serde(default)] buffer: Table<Buffer>,
        #[serde(default)] sampler: Table<Sampler>,
        #[serde(default)] bind_group: Table<BindGroup>,
        #[serde(default)] pipeline: Table<Pipeline>,
        #[serde(default)] pass: Vec<Spanned<Pass>>,
    }

    Texture {
        format: Option<Named<Format>>,
        size: Option<Spanned<Vec<u32>>>,
        dimension: Option<Named<TextureDimension>>,
        samples: Option<u32>,
        levels: Option<u32>,
        #[serde(default)] mips: bool,
        file: Option<Spanned<OneOrList<String>>>,
        raw: Option<Name>,
        f32: Option<Vec<f32>>,
        u32: Option<Vec<u32>>,
        i32: Option<Vec<i32>>,
        u16: Option<Vec<u16>>,
        u8: Option<Vec<u8>>,
    }

    View {
        texture: Name,
        format: Option<Named<Format>>,
        dimension: Option<Named<TextureDimension>>,
        aspect: Option<Aspect>,
        #[serde(default)] base_mip_level: u32,
        mip_level_count: Option<u32>,
        base_array_layer: Option<u32>,
        array_layer_count: Option<u32>,
        swizzle: Option<Name>,
    }

    Buffer {
        size: Option<usize>,
        buffer: Option<Name>,
        offset: Option<usize>,
        counter: Option<Reference>,
        file: Option<Name>,
        f32: Option<Vec<f32>>,
        u32: Option<Vec<u32>>,
        i32: Option<Vec<i32>>,
        u16: Option<Vec<u16>>,
        u8: Option<Vec<u8>>,
        constants: Option<Table<toml::Value>>,
        format: Option<Named<Format>>,
    }

    Slice {
        buffer: Name,
        #[serde(default)] offset: usize,
        size: Option<usize>,
    }

    BindGroup {
        #[serde(default)] group: u32,
        entries: Vec<BindGroupEntry>,
    }

    BindGroupEntry {
        binding: Spanned<Slot>,
        #[serde(default)] element: u32,
        resource: Reference,
        #[serde(default)] has_dynamic_offset: bool,
    }

    MovedBindGroup {
        bind_group: Name,
        #[serde(default)] dynamic_offsets: Vec<u32>,
    }

    Sampler {
        filter: Option<Named<Filter>>,
        min_filter: Option<Named<Filter>>,
        mag_filter: Option<Named<Filter>>,
        #[serde(alias = "mipmap_filter")] mip_filter: Option<Named<Filter>>,
        address: Option<Spanned<OneOrList<Named<AddressMode>>>>,
        border: Option<Exactly<f32, 4>>,
        compare: Option<Named<Compare>>,
        #[serde(alias = "max_anisotropy")] anisotropy: Option<u32>,
        #[serde(default)] lod_bias: f32,
        lod_min_clamp: Option<f32>,
        lod_max_clamp: Option<f32>,
        #[serde(default)] unnormalized: bool,
    }

    Pipeline {
        compute: Option<Spanned<Stage>>,
        vertex: Option<Spanned<Stage>>,
        geometry: Option<Spanned<Stage>>,
        pixel: Option<Spanned<Stage>>,
        #[serde(default)] vertex_buffers: Vec<VertexBuffer>,
        #[serde(default)] topology: Named<Topology>,
        primitive_restart: Option<bool>,
        #[serde(default)] cull: Named<Cull>,
        #[serde(default)] front_face: Named<FrontFace>,
        #[serde(default)] fill: Named<FillMode>,
        #[serde(default)] line_mode: Named<LineMode>,
        #[serde(default)] unclipped_depth: bool,
        depth: Option<Depth>,
        stencil: Option<Stencil>,
        blend: Option<OneOrList<NameOrTable<BlendPreset, Blend>>>,
        logic_op: Option<Named<LogicOp>>,
        write_mask: Option<OneOrList<Named<ColorWrites>>>,
        sample_mask: Option<u32>,
        #[serde(default)] alpha_to_coverage: bool,
        #[serde(default)] allow_unmatched_inputs: bool,
    }

    Stage {
        file: Option<Name>,
        source: Option<Name>,
        language: Option<Name>,
        entry: Option<String>,
        profile: Option<Named<Profile>>,
        defines: Option<Defines>,
        #[serde(default)] row_major: bool,
        #[serde(default)] include: Vec<String>,
    }

    VertexBuffer {
        attributes: Vec<NameOrTable<Named<VertexFormat>, Attribute>>,
        step: Option<Step>,
        step_rate: Option<Spanned<u32>>,
        #[serde(alias = "array_stride")] stride: Option<u32>,
    }

    Attribute {
        format: Named<VertexFormat>,
        offset: u32,
        shader_location: Option<u32>,
    }

    Depth {
        compare: Option<Named<Compare>>,
        #[serde(default)] write: bool,
        #[serde(default)] bias: i32,
        #[serde(default)] bias_slope_scale: f32,
        #[serde(default)] bias_clamp: f32,
    }

    Stencil {
        front: Option<StencilFace>,
        back: Option<StencilFace>,
        read_mask: Option<u8>,
        write_mask: Option<u8>,
        back_read_mask: Option<u8>,
        back_write_mask: Option<u8>,
    }

    StencilFace {
        compare: Option<Named<Compare>>,
        #[serde(default)] fail_op: Named<StencilOperation>,
        #[serde(default)] depth_fail_op: Named<StencilOperation>,
        #[serde(default)] pass_op: Named<StencilOperation>,
    }

    Blend {
        color: Option<BlendComponent>,
        alpha: Option<BlendComponent>,
    }

    BlendComponent {
        src_factor: Option<Named<BlendFactor>>,
        dst_factor: Option<Named<BlendFactor>>,
        #[serde(default)] operation: Named<BlendOperation>,
    }

    Pass {
        #[serde(default)] color: Vec<Color>,
        depth: Option<DepthTarget>,
        size: Option<Exactly<u32, 2>>,
        samples: Option<Spanned<u32>>,
        crop: Option<Exactly<u32, 3>>,
        #[serde(default)] multiview_mask: u32,
        #[serde(default)] draw: Vec<Spanned<Draw>>,
        #[serde(default)] dispatch: Vec<Spanned<Dispatch>>,
        #[serde(default)] transfer: Vec<Spanned<Transfer>>,
        #[serde(default)] generate_mips: Vec<Name>,
    }

    Color {
        texture: Name,
        level: Option<u32>,
        layer: Option<u32>,
        clear: Option<Exactly<f64, 4>>,
        resolve: Option<Name>,
        store: Option<bool>,
    }

    DepthTarget {
        texture: Name,
        level: Option<u32>,
        layer: Option<u32>,
        clear: Option<f32>,
        store: Option<bool>,
        stencil_clear: Option<u8>,
        stencil_store: Option<bool>,
        #[serde(default)] read_only: bool,
        #[serde(default)] stencil_read_only: bool,
    }

    Draw {
        pipeline: Name,
        count: Option<u32>,
        #[serde(default)] first: u32,
        instances: Option<u32>,
        #[serde(default)] first_instance: u32,
        #[serde(default)] base_vertex: i32,
        indirect: Option<Reference>,
        indirect_offset: Option<Spanned<usize>>,
        indirect_stride: Option<u32>,
        draw_count: Option<u32>,
        draw_count_buffer: Option<Reference>,
        #[serde(default)] vertices: Vec<Reference>,
        indices: Option<Reference>,
        #[serde(default)] index_format: Named<IndexFormat>,
        scissor: Option<Rows<u32, 4>>,
        viewport: Option<Rows<f32, 6>>,
        blend_constant: Option<Exactly<f32, 4>>,
        #[serde(default)] stencil_reference: u8,
        back_stencil_reference: Option<u8>,
        query: Option<String>,
        #[serde(default)] bind: BTreeMap<String, Reference>,
        #[serde(default)] vertex_bind: BTreeMap<String, Reference>,
        #[serde(default)] geometry_bind: BTreeMap<String, Reference>,
        #[serde(default)] pixel_bind: BTreeMap<String, Reference>,
        #[serde(default)] bind_groups: Vec<Spanned<NameOrTable<String, MovedBindGroup>>>,
        #[serde(default)] constants: Table<toml::Value>,
    }

    Dispatch {
        pipeline: Name,
        groups: Option<Spanned<Vec<u32>>>,
        first_group: Option<Spanned<Vec<u32>>>,
        indirect: Option<Reference>,
        indirect_offset: Option<Spanned<usize>>,
        #[serde(default)] bind: BTreeMap<String, Reference>,
        #[serde(default)] bind_groups: Vec<Spanned<NameOrTable<String, MovedBindGroup>>>,
        #[serde(default)] constants: Table<toml::Value>,
    }

    Transfer {
        #[serde(default)] operation: Operation,
        source: Option<End>,
        destination: End,
        size: Option<Spanned<Vec<u32>>>,
        destination_size: Option<Spanned<Vec<u32>>>,
        filter: Option<Named<Filter>>,
        mirror: Option<Name>,
        value: Option<Exactly<f64, 4>>,
        word: Option<u32>,
    }

    TransferEnd {
        buffer: Option<Name>,
        offset: Option<usize>,
        size: Option<usize>,
        bytes_per_row: Option<usize>,
        rows_per_image: Option<usize>,
        texture: Option<Name>,
        mip_level: Option<u32>,
        origin: Option<Spanned<Vec<u32>>>,
        aspect: Option<Aspect>,
    }
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Operation {
    #[default]
    Copy,
    Blit,
    Resolve,
    Clear,
    Fill,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a binding's number, or a register such as \"t0\"")]
pub(super) enum Slot {
    Binding(u32),
    Register(String),
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Aspect {
    All,
    DepthOnly,
    StencilOnly,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Step {
    Vertex,
    Instance,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum BlendPreset {
    None,
    Alpha,
    Premultiplied,
    Additive,
}

/// `{ NAME = value }`, or `["NAME", "NAME=value"]`.
#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a table of values, or a list of \"NAME=value\"")]
pub(super) enum Defines {
    List(Vec<String>),
    Table(BTreeMap<String, toml::Value>),
}
