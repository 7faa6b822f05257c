//! The description of one draw.

use std::ops::Range;

use smallvec::SmallVec;

use super::{Query, Viewport};
use crate::command::offer::Offer;
use crate::command::{BindGroup, Resource};
use crate::names::named_enum;
use crate::{Buffer, Pipeline, StageKind};

named_enum! {
    /// The type of an index.
    #[derive(Default)]
    IndexFormat "index format" {
        #[default]
        Uint16 = "uint16",
        Uint32 = "uint32",
    }
}

impl IndexFormat {
    /// The bytes in one index.
    pub fn bytes(self) -> usize {
        match self {
            Self::Uint16 => 2,
            Self::Uint32 => 4,
        }
    }
}

/// Everything about one draw. Nothing carries over from the draw before.
#[derive(Clone, Debug)]
#[must_use]
pub struct Draw<'a> {
    pub(super) pipeline: &'a Pipeline,
    pub(super) range: Range<u32>,
    pub(super) instances: Range<u32>,
    pub(super) base_vertex: i32,
    pub(super) indices: Option<(&'a Buffer, IndexFormat)>,
    pub(super) vertex_buffers: SmallVec<[&'a Buffer; 4]>,
    pub(super) offer: Offer<'a>,
    /// An indirect draw's arguments; how many draws they hold, with their stride; and the buffer
    /// that lowers that count.
    pub(super) arguments: Option<&'a Buffer>,
    pub(super) repeats: Option<[u32; 2]>,
    pub(super) repeat_limit: Option<&'a Buffer>,
    pub(super) viewports: SmallVec<[Viewport; 1]>,
    pub(super) scissors: SmallVec<[[u32; 4]; 1]>,
    pub(super) blend_constant: [f32; 4],
    pub(super) stencil_reference: u8,
    pub(super) back_stencil_reference: Option<u8>,
    pub(super) query: Option<&'a Query>,
}

impl<'a> Draw<'a> {
    /// One instance of a range of vertices, or of indices if the draw is given some.
    pub fn new(pipeline: &'a Pipeline, range: Range<u32>) -> Self {
        Self {
            pipeline,
            range,
            instances: 0..1,
            base_vertex: 0,
            indices: None,
            vertex_buffers: SmallVec::new(),
            offer: Offer::default(),
            arguments: None,
            repeats: None,
            repeat_limit: None,
            viewports: SmallVec::new(),
            scissors: SmallVec::new(),
            blend_constant: [0.0; 4],
            stencil_reference: 0,
            back_stencil_reference: None,
            query: None,
        }
    }

    /// A draw whose ranges are the first words of a buffer, as it is when the draw runs: the count
    /// of vertices or indices, the count of instances, the first vertex or index, with indices the
    /// base vertex, and the first instance.
    pub fn indirect(pipeline: &'a Pipeline, arguments: &'a Buffer) -> Self {
        Self { arguments: Some(arguments), ..Self::new(pipeline, 0..0) }
    }

    /// Makes an indirect draw `count` draws, whose arguments lie `stride` bytes apart.
    pub fn repeat(self, count: u32, stride: u32) -> Self {
        Self { repeats: Some([count, stride]), ..self }
    }

    /// Runs no more of an indirect draw's [repeats](Self::repeat) than the first word of a buffer says.
    pub fn repeat_limit(self, buffer: &'a Buffer) -> Self {
        Self { repeat_limit: Some(buffer), ..self }
    }

    /// Sets the range of instances.
    pub fn instances(self, instances: Range<u32>) -> Self {
        Self { instances, ..self }
    }

    /// Adds the next vertex buffer. Elements past its end read as zeros.
    pub fn vertices(mut self, buffer: &'a Buffer) -> Self {
        self.vertex_buffers.push(buffer);
        self
    }

    /// Makes the draw indexed. Indices past the end of the buffer read as 0.
    pub fn indices(self, buffer: &'a Buffer, format: IndexFormat) -> Self {
        Self { indices: Some((buffer, format)), ..self }
    }

    /// Sets what is added to each index.
    pub fn base_vertex(self, base_vertex: i32) -> Self {
        Self { base_vertex, ..self }
    }

    /// Binds a resource, in every stage, to a variable's name or to a register such as `t0`, `s1`,
    /// `b2` or `u3`. Outside group 0, a register is written `t0.1`, with the group last.
    ///
    /// A name that no stage uses is ignored. A name counts before a register, and a later binding
    /// before an earlier one.
    pub fn bind(mut self, name: &'a str, resource: impl Into<Resource<'a>>) -> Self {
        self.offer.add_named(None, name, resource.into());
        self
    }

    /// Binds a resource in one stage alone, where it counts before those bound in all.
    pub fn bind_in(
        mut self,
        stage: StageKind,
        name: &'a str,
        resource: impl Into<Resource<'a>>,
    ) -> Self {
        self.offer.add_named(Some(stage), name, resource.into());
        self
    }

    /// Binds a group's resources in every stage, with an offset for each of its
    /// [dynamic buffers](crate::BindGroupBuilder::bind_dynamic). What is bound by name counts first.
    pub fn group(mut self, group: &'a BindGroup, dynamic_offsets: &'a [u32]) -> Self {
        self.offer.add_group(group, dynamic_offsets);
        self
    }

    /// Adds the next of up to 16 viewports. The default is the whole of the targets.
    pub fn viewport(mut self, viewport: Viewport) -> Self {
        self.viewports.push(viewport);
        self
    }

    /// Adds the scissor of the next viewport, as x, y, width and height. It may overhang.
    pub fn scissor(mut self, rect: [u32; 4]) -> Self {
        self.scissors.push(rect);
        self
    }

    /// Sets the colour of [`BlendFactor::Constant`](crate::BlendFactor::Constant).
    pub fn blend_constant(self, color: impl Into<[f32; 4]>) -> Self {
        Self { blend_constant: color.into(), ..self }
    }

    /// Sets the reference value of the stencil test.
    pub fn stencil_reference(self, stencil_reference: u8) -> Self {
        Self { stencil_reference, ..self }
    }

    /// Gives back faces a stencil reference of their own.
    pub fn back_stencil_reference(self, reference: u8) -> Self {
        Self { back_stencil_reference: Some(reference), ..self }
    }

    /// Adds what the draw does to a query.
    pub fn query(self, query: &'a Query) -> Self {
        Self { query: Some(query), ..self }
    }
}
