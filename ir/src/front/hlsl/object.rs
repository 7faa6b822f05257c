//! The types that are not made of numbers: resources, streams and the parts of effects.

use std::rc::Rc;

use super::types::Type;
use crate::{Dimension, OutputTopology};

/// Something that is not made of numbers.
#[derive(Clone, Debug, PartialEq)]
pub struct Object {
    pub kind: ObjectKind,
    /// What it holds, or void.
    pub element: Type,
    /// The samples that a multisampled texture declares, or 0.
    pub samples: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ObjectKind {
    Texture(Dimension),
    StructuredBuffer,
    ByteAddressBuffer,
    RwTexture(Dimension),
    RwStructuredBuffer,
    RwByteAddressBuffer,
    AppendBuffer,
    ConsumeBuffer,
    /// `ConstantBuffer<T>`, or push constants. An expression that names one stands for its `T`.
    ConstantBuffer,
    /// An attachment of this shape, which is read at the pixel's own position.
    SubpassInput(Dimension),
    /// With a dimension, one of Direct3D 9's, which brings its own texture.
    Sampler(Option<Dimension>),
    ComparisonSampler,
    Stream(OutputTopology),
    /// A string, or a part of an effect. It can be declared and has no use.
    Inert(&'static str),
    /// It can be declared, but a use is refused as these features.
    Unsupported(&'static str),
}

const MULTISAMPLED_VIEW: ObjectKind =
    ObjectKind::Unsupported("multisampled unordered access views");
const PATCH: ObjectKind = ObjectKind::Unsupported("tessellation patches");

const OBJECT_NAMES: &[(&str, ObjectKind)] = {
    use {Dimension::*, ObjectKind::*};
    &[
        ("Buffer", Texture(Buffer)),
        ("Texture1D", Texture(D1)),
        ("Texture1DArray", Texture(D1Array)),
        ("Texture2D", Texture(D2)),
        ("Texture2DArray", Texture(D2Array)),
        ("Texture2DMS", Texture(D2Multisampled)),
        ("Texture2DMSArray", Texture(D2MultisampledArray)),
        ("Texture3D", Texture(D3)),
        ("TextureCube", Texture(Cube)),
        ("TextureCubeArray", Texture(CubeArray)),
        ("texture1D", Texture(D1)),
        ("texture2D", Texture(D2)),
        ("texture3D", Texture(D3)),
        ("textureCUBE", Texture(Cube)),
        ("StructuredBuffer", StructuredBuffer),
        ("ByteAddressBuffer", ByteAddressBuffer),
        ("SamplerState", Sampler(None)),
        ("sampler", Sampler(None)),
        ("sampler1D", Sampler(Some(D1))),
        ("sampler2D", Sampler(Some(D2))),
        ("sampler3D", Sampler(Some(D3))),
        ("samplerCUBE", Sampler(Some(Cube))),
        ("SamplerComparisonState", ComparisonSampler),
        ("PointStream", Stream(OutputTopology::PointList)),
        ("LineStream", Stream(OutputTopology::LineStrip)),
        ("TriangleStream", Stream(OutputTopology::TriangleStrip)),
        ("InputPatch", PATCH),
        ("OutputPatch", PATCH),
        ("RWBuffer", RwTexture(Buffer)),
        ("RWTexture1D", RwTexture(D1)),
        ("RWTexture1DArray", RwTexture(D1Array)),
        ("RWTexture2D", RwTexture(D2)),
        ("RWTexture2DArray", RwTexture(D2Array)),
        ("RWTexture2DMS", MULTISAMPLED_VIEW),
        ("RWTexture2DMSArray", MULTISAMPLED_VIEW),
        ("RWTexture3D", RwTexture(D3)),
        ("RWStructuredBuffer", RwStructuredBuffer),
        ("RWByteAddressBuffer", RwByteAddressBuffer),
        ("AppendStructuredBuffer", AppendBuffer),
        ("ConsumeStructuredBuffer", ConsumeBuffer),
    ]
};

/// The keywords that came after shader model 5.0.
const DXC_NAMES: [(&str, ObjectKind); 6] = [
    ("ConstantBuffer", ObjectKind::ConstantBuffer),
    ("SubpassInput", ObjectKind::SubpassInput(Dimension::D2)),
    ("SubpassInputMS", ObjectKind::SubpassInput(Dimension::D2Multisampled)),
    ("TextureBuffer", ObjectKind::Unsupported("`TextureBuffer` templates")),
    ("RaytracingAccelerationStructure", ObjectKind::Unsupported("acceleration structures")),
    ("RayQuery", ObjectKind::Unsupported("ray queries")),
];

const INERT_NAMES: [&str; 18] = [
    "string",
    "String",
    "texture",
    "pixelshader",
    "vertexshader",
    "pixelfragment",
    "vertexfragment",
    "BlendState",
    "DepthStencilState",
    "DepthStencilView",
    "RasterizerState",
    "RenderTargetView",
    "ComputeShader",
    "DomainShader",
    "GeometryShader",
    "HullShader",
    "PixelShader",
    "VertexShader",
];

impl ObjectKind {
    /// The kind that a keyword names.
    pub fn named(name: &str) -> Option<Self> {
        if let Some(shape) = name.strip_prefix("RasterizerOrdered") {
            let writable = listed(OBJECT_NAMES, &format!("RW{shape}"));
            return writable.map(|_| Self::Unsupported("rasterizer ordered views"));
        }
        listed(OBJECT_NAMES, name)
            .or_else(|| INERT_NAMES.into_iter().find(|it| *it == name).map(Self::Inert))
    }

    /// The kind that one of DXC's keywords names.
    pub fn named_in_dxc(name: &str) -> Option<Self> {
        listed(&DXC_NAMES, name)
    }

    /// Its keyword, for messages.
    pub fn name(self) -> &'static str {
        match self {
            Self::Inert(name) | Self::Unsupported(name) => name,
            _ => {
                OBJECT_NAMES.iter().chain(&DXC_NAMES).find(|it| it.1 == self).map_or("", |it| it.0)
            }
        }
    }

    pub fn holding(self, element: Type, samples: u32) -> Type {
        Type::Object(Rc::new(Object { kind: self, element, samples }))
    }

    pub fn is_sampler(self) -> bool {
        matches!(self, Self::Sampler(_) | Self::ComparisonSampler)
    }

    /// The letter of the registers that it is bound to, if it is a resource.
    pub fn class(self) -> Option<char> {
        use ObjectKind::*;
        match self {
            Texture(_) | StructuredBuffer | ByteAddressBuffer | SubpassInput(_) => Some('t'),
            RwTexture(_) | RwStructuredBuffer | RwByteAddressBuffer | AppendBuffer
            | ConsumeBuffer => Some('u'),
            ConstantBuffer => Some('b'),
            Sampler(_) | ComparisonSampler => Some('s'),
            Stream(_) | Inert(_) | Unsupported(_) => None,
        }
    }

    pub fn is_writable(self) -> bool {
        self.class() == Some('u')
    }

    pub fn is_structured(self) -> bool {
        use ObjectKind::*;
        matches!(self, StructuredBuffer | RwStructuredBuffer | AppendBuffer | ConsumeBuffer)
    }

    pub fn is_raw(self) -> bool {
        matches!(self, Self::ByteAddressBuffer | Self::RwByteAddressBuffer)
    }

    /// The shape, if it holds texels.
    pub fn dimension(self) -> Option<Dimension> {
        match self {
            Self::Texture(it) | Self::RwTexture(it) | Self::SubpassInput(it) => Some(it),
            _ => None,
        }
    }
}

fn listed(table: &[(&str, ObjectKind)], name: &str) -> Option<ObjectKind> {
    table.iter().find(|row| row.0 == name).map(|row| row.1)
}
