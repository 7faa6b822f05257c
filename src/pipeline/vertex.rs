//! Vertex buffer layouts, and how their attributes feed a vertex shader.

use super::link::registers;
use crate::error::{ensure, refuse};
use crate::ir::{InputId, Module};
use crate::resource::texel_from_bytes;
use crate::{Result, VertexFormat};

const MAX_BUFFERS: usize = 32;
const MAX_STRIDE: u32 = 2048;

/// What moves a vertex buffer on to its next element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Step {
    /// The element is the index plus the base vertex, wrapping, or the vertex's number.
    Vertex,
    /// The element is the first instance plus `instance / rate`, or plus nothing if this is 0.
    Instance(u32),
}

/// What one vertex buffer holds.
///
/// An attribute that names its [location](Self::location) feeds that one. The other attributes of
/// all of a pipeline's buffers feed the other inputs in order: by location in WGSL, GLSL and SPIR-V,
/// and by signature order in HLSL and DXBC.
#[derive(Clone, Debug)]
#[must_use]
pub struct VertexLayout {
    attributes: Vec<Attribute>,
    stride: Option<u32>,
    step: Step,
}

#[derive(Clone, Copy, Debug)]
struct Attribute {
    format: VertexFormat,
    offset: u32,
    location: Option<u32>,
}

impl Attribute {
    fn end(&self) -> u32 {
        self.offset.saturating_add(self.format.bytes())
    }
}

impl VertexLayout {
    /// Tightly packed attributes, with one element for each vertex.
    pub fn new(formats: impl IntoIterator<Item = VertexFormat>) -> Self {
        let empty = Self { attributes: Vec::new(), stride: None, step: Step::Vertex };
        formats.into_iter().fold(empty, Self::attribute)
    }

    /// Adds an attribute straight after the last one.
    pub fn attribute(self, format: VertexFormat) -> Self {
        let offset = self.attributes.last().map_or(0, Attribute::end);
        self.attribute_at(format, offset)
    }

    /// Adds an attribute that starts `offset` bytes into each element.
    pub fn attribute_at(mut self, format: VertexFormat, offset: u32) -> Self {
        self.attributes.push(Attribute { format, offset, location: None });
        self
    }

    /// Adds an attribute that feeds one location, or in HLSL one input register. If the shader
    /// does not use that, the attribute feeds nothing.
    pub fn location(mut self, location: u32, format: VertexFormat, offset: u32) -> Self {
        self.attributes.push(Attribute { format, offset, location: Some(location) });
        self
    }

    /// Sets the bytes from one element to the next. By default it is where the attributes end.
    pub fn stride(self, bytes: u32) -> Self {
        Self { stride: Some(bytes), ..self }
    }

    /// Uses one element for each `rate` instances. With 0, all instances share the first.
    pub fn per_instance(self, rate: u32) -> Self {
        Self { step: Step::Instance(rate), ..self }
    }
}

/// Where one input of the vertex shader comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Fetch {
    pub input: InputId,
    /// The input takes as many of the attribute's components as it has, from this one on.
    pub first_component: u8,
    /// Which of the draw's vertex buffers.
    pub buffer: usize,
    pub offset: u32,
    pub stride: u32,
    pub step: Step,
    pub format: VertexFormat,
}

impl Fetch {
    /// The attribute of an element. One that is not wholly in the buffer has all its bits zero.
    pub fn read(&self, buffer: &[u8], element: u32) -> [u32; 4] {
        let start = element as usize * self.stride as usize + self.offset as usize;
        let bytes = buffer.get(start..start + self.format.bytes() as usize);
        let mut value = self.format.encoding().decode(bytes.map_or(0, texel_from_bytes));
        value.rotate_left(self.first_component.into());
        value
    }
}

/// Pairs a vertex shader's register inputs with attributes.
pub(super) fn fetches(module: &Module, layouts: &[VertexLayout]) -> Result<Vec<Fetch>> {
    ensure!(
        layouts.len() <= MAX_BUFFERS,
        Pipeline,
        "there are at most {MAX_BUFFERS} vertex buffers"
    );
    let attributes = || layouts.iter().flat_map(|layout| &layout.attributes);
    let mut named: Vec<u32> = attributes().filter_map(|attribute| attribute.location).collect();
    named.sort_unstable();
    if let Some(twice) = named.windows(2).find(|pair| pair[0] == pair[1]) {
        refuse!(Pipeline, "two vertex attributes name location {}", twice[0]);
    }
    let ports = registers(&module.inputs);
    let mut unnamed = ports.iter().filter(|port| named.binary_search(&port.register).is_err());
    let mut fetches = Vec::new();
    for (buffer, layout) in layouts.iter().enumerate() {
        let extent = layout.attributes.iter().map(Attribute::end).max().unwrap_or(0);
        let stride = layout.stride.unwrap_or(extent);
        ensure!(
            stride.max(extent) <= MAX_STRIDE,
            Pipeline,
            "an element of vertex buffer {buffer} takes more than {MAX_STRIDE} bytes"
        );
        for &Attribute { format, offset, location } in &layout.attributes {
            let fed: Vec<(InputId, u8)> = match location {
                Some(location) => {
                    let sharing = ports.iter().filter(|port| port.register == location);
                    sharing.map(|port| (InputId(port.index), port.component)).collect()
                }
                None => unnamed.next().map(|port| (InputId(port.index), 0)).into_iter().collect(),
            };
            for (input, first_component) in fed {
                let port = &module[input];
                ensure!(
                    format.encoding().scalar().is_integer() == port.ty.scalar.is_integer(),
                    Pipeline,
                    "the vertex input `{}` is {}, which an attribute of format {format} cannot feed",
                    port.name,
                    port.ty
                );
                fetches.push(Fetch {
                    input,
                    first_component,
                    buffer,
                    offset,
                    stride,
                    step: layout.step,
                    format,
                });
            }
        }
    }
    if let Some(port) = unnamed.next() {
        let name = &module[InputId(port.index)].name;
        let count = attributes().count();
        refuse!(
            Pipeline,
            "the vertex input `{name}` has no attribute: the vertex buffers hold only {count}"
        );
    }
    Ok(fetches)
}
