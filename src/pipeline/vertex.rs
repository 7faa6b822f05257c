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
/// The attributes of all of a pipeline's buffers feed the vertex shader's inputs in order: by
/// location in WGSL, GLSL and SPIR-V, and by signature order in HLSL and DXBC.
#[derive(Clone, Debug)]
#[must_use]
pub struct VertexLayout {
    attributes: Vec<(VertexFormat, u32)>,
    stride: Option<u32>,
    step: Step,
}

impl VertexLayout {
    /// Tightly packed attributes, with one element for each vertex.
    pub fn new(formats: impl IntoIterator<Item = VertexFormat>) -> Self {
        let empty = Self { attributes: Vec::new(), stride: None, step: Step::Vertex };
        formats.into_iter().fold(empty, Self::attribute)
    }

    /// Adds an attribute straight after the last one.
    pub fn attribute(self, format: VertexFormat) -> Self {
        let offset = self.attributes.last().map_or(0, end);
        self.attribute_at(format, offset)
    }

    /// Adds an attribute that starts `offset` bytes into each element.
    pub fn attribute_at(mut self, format: VertexFormat, offset: u32) -> Self {
        self.attributes.push((format, offset));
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

fn end(&(format, offset): &(VertexFormat, u32)) -> u32 {
    offset.saturating_add(format.bytes())
}

/// Where one input of the vertex shader comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Fetch {
    /// It takes as many of the attribute's components as it has, from the first.
    pub input: InputId,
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
        self.format.encoding().decode(bytes.map_or(0, texel_from_bytes))
    }
}

/// Pairs a vertex shader's register inputs with attributes.
pub(super) fn fetches(module: &Module, layouts: &[VertexLayout]) -> Result<Vec<Fetch>> {
    ensure!(
        layouts.len() <= MAX_BUFFERS,
        Pipeline,
        "there are at most {MAX_BUFFERS} vertex buffers"
    );
    let mut inputs = registers(&module.inputs).into_iter().map(|port| InputId(port.index));
    let mut fetches = Vec::new();
    for (buffer, layout) in layouts.iter().enumerate() {
        let extent = layout.attributes.iter().map(end).max().unwrap_or(0);
        let stride = layout.stride.unwrap_or(extent);
        ensure!(
            stride.max(extent) <= MAX_STRIDE,
            Pipeline,
            "an element of vertex buffer {buffer} takes more than {MAX_STRIDE} bytes"
        );
        for (&(format, offset), input) in layout.attributes.iter().zip(&mut inputs) {
            let port = &module[input];
            ensure!(
                format.encoding().scalar().is_integer() == port.ty.scalar.is_integer(),
                Pipeline,
                "the vertex input `{}` is {}, which an attribute of format {format} cannot feed",
                port.name,
                port.ty
            );
            fetches.push(Fetch { input, buffer, offset, stride, step: layout.step, format });
        }
    }
    if let Some(input) = inputs.next() {
        let (name, count) = (&module[input].name, fetches.len());
        refuse!(
            Pipeline,
            "the vertex input `{name}` has no attribute: the vertex buffers hold only {count}"
        );
    }
    Ok(fetches)
}
