//! Declarations of buffers, textures and samplers, with what reflection tells of them.
//!
//! Every resource that a module declares must be bound, so front ends leave out unused ones.
//! Each element of an array of resources is a resource of its own, called `name[element]`.

use crate::{Location, Scalar, TextureId, Type};

/// A register of one class: `b` for constant buffers, `s` for samplers, `u` for what is
/// writable, `t` for the rest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Slot {
    /// The register's number, or WGSL's and SPIR-V's binding.
    pub index: u32,
    /// The group or descriptor set; 0 in Direct3D.
    pub space: u32,
}

/// Untyped memory that the shader reads, and perhaps writes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Buffer {
    /// The name that it is bound by.
    pub name: String,
    /// The register that it is bound by.
    pub slot: Slot,
    /// Its place in an array that has one slot for all its elements, as in Vulkan; else 0.
    pub element: u32,
    /// How it is declared.
    pub kind: BufferKind,
    /// The declared size in bytes: of the whole, or of one element of a structured buffer.
    pub size: u32,
    /// The named parts of those bytes, where they are known.
    pub members: Vec<Member>,
    /// The contents that the source gives as defaults, or nothing.
    pub defaults: Vec<u8>,
    /// Whether the shader may write it. Workgroup memory is always writable, and constants never.
    pub writable: bool,
    /// Whether a counter is bound with it, as with an append or consume buffer. It is writable.
    pub has_counter: bool,
    /// Where it is declared, if that is known.
    pub location: Location,
}

impl Buffer {
    /// A buffer with no named members and no defaults.
    pub fn new(name: impl Into<String>, slot: Slot, kind: BufferKind, size: u32) -> Self {
        Self {
            name: name.into(),
            slot,
            element: 0,
            kind,
            size,
            members: Vec::new(),
            defaults: Vec::new(),
            writable: kind == BufferKind::Workgroup,
            has_counter: false,
            location: Location::default(),
        }
    }
}

/// How a [`Buffer`] is declared. All kinds are read alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BufferKind {
    /// A `cbuffer`, a uniform block or push constants, in a `b` register.
    Constant,
    /// A `ByteAddressBuffer`, a `tbuffer` or a storage buffer.
    Raw,
    /// A `StructuredBuffer`, or an append or consume buffer.
    Structured,
    /// `size` bytes that a compute shader's workgroup shares, and that start as zero. It is not
    /// bound, and its slot means nothing.
    Workgroup,
}

/// A named part of a buffer or structure.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Member {
    /// Its name.
    pub name: String,
    /// Bytes from the start of what holds it.
    pub offset: u32,
    /// Its shape.
    pub layout: Layout,
}

impl Member {
    /// A member that starts `offset` bytes into what holds it.
    pub fn new(name: impl Into<String>, offset: u32, layout: Layout) -> Self {
        Self { name: name.into(), offset, layout }
    }
}

/// The shape of a [`Member`] in memory. Strides are in bytes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Layout {
    /// Adjacent 32-bit components.
    Vector(Type),
    /// A matrix. Rows and columns are those of mathematics: it multiplies a vector of `columns`
    /// components on its right.
    Matrix {
        /// The type of each element.
        scalar: Scalar,
        /// The number of rows.
        rows: u8,
        /// The number of columns.
        columns: u8,
        /// Whether a row's elements are adjacent, rather than a column's.
        row_major: bool,
        /// From one row to the next if `row_major`, else from one column to the next.
        stride: u32,
    },
    /// An array.
    Array {
        /// The shape of each element.
        element: Box<Layout>,
        /// The number of elements, or 0 if the bound buffer decides.
        length: u32,
        /// From one element to the next.
        stride: u32,
    },
    /// A structure.
    Struct(Vec<Member>),
}

/// Formatted memory that the shader reads, and perhaps writes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Texture {
    /// The name that it is bound by.
    pub name: String,
    /// The register that it is bound by.
    pub slot: Slot,
    /// Its place in an array that has one slot for all its elements, as in Vulkan; else 0.
    pub element: u32,
    /// Its shape.
    pub dimension: Dimension,
    /// The type of the four components that reading it gives.
    pub scalar: Scalar,
    /// Whether the shader may write it. It then has one level, is not sampled, and is neither
    /// multisampled nor a cube: the faces of a cube are written as layers.
    pub writable: bool,
}

impl Texture {
    /// A texture whose reads give four components of type `scalar`.
    pub fn new(name: impl Into<String>, slot: Slot, dimension: Dimension, scalar: Scalar) -> Self {
        Self { name: name.into(), slot, element: 0, dimension, scalar, writable: false }
    }
}

/// The shape of a texture, as a shader sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dimension {
    /// A typed buffer, which can only be loaded from.
    Buffer,
    /// A row.
    D1,
    /// Layers of rows.
    D1Array,
    /// A picture.
    D2,
    /// Layers of pictures.
    D2Array,
    /// A multisampled picture, which can only be loaded from.
    D2Multisampled,
    /// Layers of multisampled pictures.
    D2MultisampledArray,
    /// A volume.
    D3,
    /// Six faces, which cannot be loaded from.
    Cube,
    /// Layers of six faces.
    CubeArray,
}

impl Dimension {
    /// The components of a coordinate, without the layer.
    pub fn axes(self) -> u8 {
        match self {
            Self::Buffer | Self::D1 | Self::D1Array => 1,
            Self::D2 | Self::D2Array | Self::D2Multisampled | Self::D2MultisampledArray => 2,
            Self::D3 | Self::Cube | Self::CubeArray => 3,
        }
    }

    /// Whether a coordinate ends with a layer.
    pub fn is_array(self) -> bool {
        matches!(self, Self::D1Array | Self::D2Array | Self::D2MultisampledArray | Self::CubeArray)
    }

    /// Whether a coordinate is a direction.
    pub fn is_cube(self) -> bool {
        matches!(self, Self::Cube | Self::CubeArray)
    }

    /// Whether a texel has several samples.
    pub fn is_multisampled(self) -> bool {
        matches!(self, Self::D2Multisampled | Self::D2MultisampledArray)
    }

    /// The components of a coordinate, with the layer.
    pub fn coordinates(self) -> u8 {
        self.axes() + u8::from(self.is_array())
    }
}

/// Filtering and addressing state that the shader samples with.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sampler {
    /// The name that it is bound by.
    pub name: String,
    /// The register that it is bound by.
    pub slot: Slot,
    /// Its place in an array that has one slot for all its elements, as in Vulkan; else 0.
    pub element: u32,
    /// Whether it is used with a reference value.
    pub comparison: bool,
    /// The texture that the source declares together with it, as in `sampler2D`.
    pub combined: Option<TextureId>,
}

impl Sampler {
    /// A sampler that compares nothing, and belongs to no one texture.
    pub fn new(name: impl Into<String>, slot: Slot) -> Self {
        Self { name: name.into(), slot, element: 0, comparison: false, combined: None }
    }
}
