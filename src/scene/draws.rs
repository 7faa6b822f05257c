//! Looks up the names in a scene's draws once, and describes the draws for each frame.

use std::collections::BTreeMap;
use std::ops::Range;

use toml::Spanned;

use super::bind_groups::PlannedGroup;
use super::bindings::{Binder, Binding};
use super::context::Context;
use super::keys;
use crate::{Buffer, Draw, IndexFormat, Pipeline, Query, Result, StageKind, Viewport};

pub(super) struct PlannedDraw {
    pub pipeline: Pipeline,
    ranges: Ranges,
    vertices: Vec<Buffer>,
    indices: Option<(Buffer, IndexFormat)>,
    pub bindings: Vec<Binding>,
    bind_groups: Vec<PlannedGroup>,
    viewports: Vec<Viewport>,
    scissors: Vec<[u32; 4]>,
    blend_constant: [f32; 4],
    stencil_reference: u8,
    back_stencil_reference: Option<u8>,
    query: Option<Query>,
}

/// Which vertices and instances are drawn.
enum Ranges {
    Direct { vertices: Range<u32>, instances: Range<u32>, base_vertex: i32 },
    Indirect { arguments: Buffer, count: u32, stride: u32, limit: Option<Buffer> },
}

impl PlannedDraw {
    /// Three vertices, with no vertex buffer.
    pub fn one_triangle(pipeline: Pipeline, bindings: Vec<Binding>) -> Self {
        Self {
            pipeline,
            ranges: Ranges::Direct { vertices: 0..3, instances: 0..1, base_vertex: 0 },
            vertices: Vec::new(),
            indices: None,
            bindings,
            bind_groups: Vec::new(),
            viewports: Vec::new(),
            scissors: Vec::new(),
            blend_constant: [0.0; 4],
            stencil_reference: 0,
            back_stencil_reference: None,
            query: None,
        }
    }

    /// Adds its query to `queries`, if that is new.
    pub fn new(
        context: Context<'_>,
        queries: &mut BTreeMap<String, Query>,
        place: &Spanned<keys::Draw>,
    ) -> Result<Spanned<Self>> {
        let Context { origin, resources, .. } = context;
        let keys = place.get_ref();
        let pipeline = origin.find("pipeline", &context.pipelines.drawing, &keys.pipeline)?;
        let buffer = |reference| resources.buffers.find(origin, reference);
        let viewport = |&[x, y, width, height, near, far]: &[f32; 6]| {
            Viewport::new(x, y, width, height).depth(near, far)
        };
        let bind_groups = context.bind_groups.find_all(origin, &keys.bind_groups)?;
        let binder = Binder {
            origin,
            resources,
            shaders: pipeline.shaders().collect(),
            tables: vec![
                (Some(StageKind::Vertex), &keys.vertex_bind),
                (Some(StageKind::Geometry), &keys.geometry_bind),
                (Some(StageKind::Pixel), &keys.pixel_bind),
                (None, &keys.bind),
            ],
            grouped: bind_groups.iter().map(|group| group.space).collect(),
            constants: &keys.constants,
        };
        let draw = Self {
            pipeline: pipeline.clone(),
            ranges: ranges(context, place)?,
            vertices: keys.vertices.iter().map(buffer).collect::<Result<_>>()?,
            indices: keys.indices.as_ref().map(buffer).transpose()?.zip(Some(keys.index_format.0)),
            bindings: binder.bind()?,
            bind_groups,
            viewports: keys.viewport.iter().flat_map(|rows| &rows.0).map(viewport).collect(),
            scissors: keys.scissor.as_ref().map(|rows| rows.0.clone()).unwrap_or_default(),
            blend_constant: keys.blend_constant.map_or([0.0; 4], |color| color.0),
            stencil_reference: keys.stencil_reference,
            back_stencil_reference: keys.back_stencil_reference,
            query: keys.query.as_ref().map(|name| queries.entry(name.clone()).or_default().clone()),
        };
        Ok(Spanned::new(place.span(), draw))
    }

    pub fn draw(&self) -> Draw<'_> {
        let mut draw = match &self.ranges {
            Ranges::Direct { vertices, instances, base_vertex } => {
                let draw = Draw::new(&self.pipeline, vertices.clone());
                draw.instances(instances.clone()).base_vertex(*base_vertex)
            }
            Ranges::Indirect { arguments, count, stride, limit } => {
                let draw = Draw::indirect(&self.pipeline, arguments).repeat(*count, *stride);
                limit.iter().fold(draw, Draw::repeat_limit)
            }
        };
        draw = self.vertices.iter().fold(draw, Draw::vertices);
        draw = self.viewports.iter().copied().fold(draw, Draw::viewport);
        draw = self.scissors.iter().copied().fold(draw, Draw::scissor);
        draw = self.back_stencil_reference.into_iter().fold(draw, Draw::back_stencil_reference);
        draw = self.query.iter().fold(draw, Draw::query);
        if let Some((buffer, format)) = &self.indices {
            draw = draw.indices(buffer, *format);
        }
        for planned in &self.bind_groups {
            draw = draw.group(&planned.group, &planned.dynamic_offsets);
        }
        for binding in &self.bindings {
            draw = draw.bind_in(binding.stage, &binding.name, binding.resource());
        }
        draw.blend_constant(self.blend_constant).stencil_reference(self.stencil_reference)
    }
}

fn ranges(context: Context<'_>, place: &Spanned<keys::Draw>) -> Result<Ranges> {
    let Context { origin, resources, .. } = context;
    let keys = place.get_ref();
    let refuse = |message: &str| Err(origin.error(place, message));
    let range = |first: u32, count: u32| match first.checked_add(count) {
        Some(end) => Ok(first..end),
        None => Err(origin.error(place, format!("{count} from {first} on goes past 2^32 - 1"))),
    };
    let has_ranges = keys.count.is_some()
        || keys.instances.is_some()
        || (keys.first, keys.first_instance, keys.base_vertex) != (0, 0, 0);
    let repeats =
        keys.draw_count.or(keys.indirect_stride).is_some() || keys.draw_count_buffer.is_some();
    let arguments = resources.buffers.arguments(
        origin,
        keys.indirect.as_ref(),
        keys.indirect_offset.as_ref(),
    )?;
    match (arguments, keys.count) {
        (Some(_), _) if has_ranges => refuse("an indirect draw takes its ranges from its buffer"),
        (Some(arguments), _) => {
            let packed_stride = if keys.indices.is_some() { 20 } else { 16 };
            let limit =
                keys.draw_count_buffer.as_ref().map(|it| resources.buffers.find(origin, it));
            Ok(Ranges::Indirect {
                arguments,
                count: keys.draw_count.unwrap_or(1),
                stride: keys.indirect_stride.unwrap_or(packed_stride),
                limit: limit.transpose()?,
            })
        }
        (None, _) if repeats => refuse("only an indirect draw can repeat"),
        (None, Some(count)) => Ok(Ranges::Direct {
            vertices: range(keys.first, count)?,
            instances: range(keys.first_instance, keys.instances.unwrap_or(1))?,
            base_vertex: keys.base_vertex,
        }),
        (None, None) => refuse("missing key `count`, or `indirect`"),
    }
}
