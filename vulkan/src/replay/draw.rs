//! Draws and dispatches.

use ash::vk;
use quadrille::{BindGroup, Buffer, ComputePipeline, Dispatch, Draw, Pipeline, Viewport};

use super::state::State;
use super::subpass::Rendering;
use super::{Replay, outside_render_pass};
use crate::fault::{Fault, Result};
use crate::pipeline::graphics::GraphicsPipeline;

/// Which vertices and instances are drawn.
pub enum Ranges {
    Direct { first: u32, count: u32, first_instance: u32, instances: u32, base_vertex: i32 },
    Indirect { arguments: Buffer, count: u32, stride: u32 },
}

/// Which workgroups run.
pub enum Workgroups {
    Direct { first: [u32; 3], count: [u32; 3] },
    Indirect(Buffer),
}

impl Replay<'_> {
    pub fn draw(&mut self, ranges: &Ranges, is_indexed: bool) -> Result {
        let state = &self.state;
        let rendering = self.rendering.as_mut().ok_or_else(outside_render_pass)?;
        let pipeline = state.graphics.pipeline.as_ref();
        let pipeline = pipeline.ok_or_else(|| Fault::invalid("a draw has no pipeline"))?;
        let variant = pipeline.variant(&state.dynamic)?;
        rendering.open(pipeline.samples, &mut self.list)?;

        for number in 0..rendering.passes.len() {
            let inputs = input_groups(state, rendering, rendering.passes[number].input_layer)?;
            let mut draw = with_state(ranges.start(&variant), state, pipeline, rendering.area());
            if is_indexed {
                let indices = state.indices.as_ref();
                let (buffer, format) =
                    indices.ok_or_else(|| Fault::invalid("a draw has no index buffer"))?;
                draw = draw.indices(buffer, *format);
            }
            if let Some(query) = &self.query {
                draw = draw.query(query);
            }
            for group in &inputs {
                draw = draw.group(group, &[]);
            }
            rendering.passes[number].pass.draw(draw)?;
        }
        Ok(())
    }

    pub fn dispatch(&mut self, workgroups: &Workgroups) -> Result {
        let compute = &self.state.compute;
        let pipeline = compute.pipeline.as_ref();
        let pipeline = pipeline.ok_or_else(|| Fault::invalid("a dispatch has no pipeline"))?;
        let mut dispatch = workgroups.start(pipeline);
        for (group, offsets) in compute.groups() {
            dispatch = dispatch.group(group, offsets);
        }
        Ok(self.list.dispatch(dispatch)?)
    }
}

impl Ranges {
    fn start<'a>(&'a self, pipeline: &'a Pipeline) -> Draw<'a> {
        match *self {
            Self::Direct { first, count, first_instance, instances, base_vertex } => {
                Draw::new(pipeline, first..first.saturating_add(count))
                    .instances(first_instance..first_instance.saturating_add(instances))
                    .base_vertex(base_vertex)
            }
            Self::Indirect { ref arguments, count, stride } => {
                Draw::indirect(pipeline, arguments).repeat(count, stride)
            }
        }
    }
}

impl Workgroups {
    fn start<'a>(&'a self, pipeline: &'a ComputePipeline) -> Dispatch<'a> {
        match self {
            Self::Direct { first, count } => Dispatch::new(pipeline, *count).first_group(*first),
            Self::Indirect(arguments) => Dispatch::indirect(pipeline, arguments),
        }
    }
}

fn with_state<'a>(
    mut draw: Draw<'a>,
    state: &'a State,
    pipeline: &GraphicsPipeline,
    area: vk::Rect2D,
) -> Draw<'a> {
    for &binding in &pipeline.vertex_bindings {
        draw = draw.vertices(state.vertex_buffers[binding].as_ref().unwrap_or(&state.empty));
    }
    for (group, offsets) in state.graphics.groups() {
        draw = draw.group(group, offsets);
    }
    if pipeline.draws_nothing {
        // The earlier stages still run, for their effects.
        return draw.scissor([0; 4]);
    }
    let dynamic = &state.dynamic;
    for i in 0..pipeline.viewport_count {
        draw = draw
            .viewport(viewport(dynamic.viewports[i]))
            .scissor(overlap(dynamic.scissors[i], area));
    }
    let [front, back] = dynamic.stencil_references;
    draw.blend_constant(dynamic.blend_constants)
        .stencil_reference(front)
        .back_stencil_reference(back)
}

/// Vulkan's y points down in clip space, and the library's up.
fn viewport(it: vk::Viewport) -> Viewport {
    Viewport::new(it.x, it.y + it.height, it.width, -it.height).depth(it.min_depth, it.max_depth)
}

/// What two rectangles share, as x, y, width and height.
fn overlap(one: vk::Rect2D, other: vk::Rect2D) -> [u32; 4] {
    let along = |spans: [(i32, u32); 2]| {
        let [one, other] =
            spans.map(|(start, size)| i64::from(start)..i64::from(start) + i64::from(size));
        let start = one.start.max(other.start).max(0);
        [start as u32, (one.end.min(other.end) - start).max(0) as u32]
    };
    let [x, width] = along([one, other].map(|rect| (rect.offset.x, rect.extent.width)));
    let [y, height] = along([one, other].map(|rect| (rect.offset.y, rect.extent.height)));
    [x, y, width, height]
}

/// The input attachments of the bound sets, as one layer of the subpass has them.
fn input_groups(state: &State, rendering: &Rendering, layer: u32) -> Result<Vec<BindGroup>> {
    let mut groups = Vec::new();
    // Without inputs, such a set is only left over from an earlier subpass.
    if rendering.subpass().inputs.is_empty() {
        return Ok(groups);
    }
    for set in state.graphics.sets().filter(|set| !set.inputs.is_empty()) {
        let mut group = BindGroup::builder(set.number);
        for (binding, element, view) in &set.inputs {
            let input = view.for_input(rendering.readable(&view.image), layer);
            group = group.bind_element(*binding, *element, &input);
        }
        groups.push(group.build()?);
    }
    Ok(groups)
}
