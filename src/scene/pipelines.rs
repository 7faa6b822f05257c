//! Builds a scene's pipelines.

use std::collections::BTreeMap;

use super::Origin;
use super::keys::{self, BlendPreset, Step};
use super::values::{NameOrTable, OneOrList};
use crate::{Blend, BlendComponent, Compare, DepthBias, Pipeline, PipelineBuilder, Result, Shader};
use crate::{ComputePipeline, StageKind, Stencil, StencilFace, VertexLayout};

#[derive(Default)]
pub(super) struct Pipelines {
    pub drawing: BTreeMap<String, Pipeline>,
    pub compute: BTreeMap<String, ComputePipeline>,
}

pub(super) fn build(
    origin: &Origin,
    scene: &keys::Scene,
    shaders: &[Vec<(StageKind, Shader)>],
) -> Result<Pipelines> {
    let mut pipelines = Pipelines::default();
    for ((name, keys), shaders) in scene.pipeline.iter().zip(shaders) {
        let shader =
            |stage| shaders.iter().find(|(key, _)| *key == stage).map(|(_, shader)| shader);
        match (shader(StageKind::Vertex), shader(StageKind::Compute)) {
            (Some(vertex), None) => {
                let mut builder = Pipeline::builder(vertex);
                builder = shader(StageKind::Geometry)
                    .into_iter()
                    .fold(builder, PipelineBuilder::geometry);
                builder =
                    shader(StageKind::Pixel).into_iter().fold(builder, PipelineBuilder::pixel);
                for buffer in &keys.vertex_buffers {
                    builder = builder.vertex_buffer(layout(origin, buffer)?);
                }
                let pipeline = merger(rasterizer(builder, keys), keys).build();
                pipelines.drawing.insert(name.get_ref().clone(), origin.at(name, pipeline)?);
            }
            (None, Some(compute)) if shaders.len() == 1 => {
                let pipeline = origin.at(name, ComputePipeline::new(compute))?;
                pipelines.compute.insert(name.get_ref().clone(), pipeline);
            }
            (_, Some(_)) => {
                return Err(origin.error(name, "a pipeline with `compute` has no other stage"));
            }
            (None, None) => return Err(origin.error(name, "missing key `vertex`, or `compute`")),
        }
    }
    Ok(pipelines)
}

fn layout(origin: &Origin, keys: &keys::VertexBuffer) -> Result<VertexLayout> {
    let layout = keys.attributes.iter().fold(VertexLayout::new([]), |layout, given| match given {
        NameOrTable::Name(format) => layout.attribute(format.0),
        &NameOrTable::Table(keys::Attribute { format, offset, shader_location }) => {
            match shader_location {
                Some(location) => layout.location(location, format.0, offset),
                None => layout.attribute_at(format.0, offset),
            }
        }
    });
    let layout = keys.stride.into_iter().fold(layout, VertexLayout::stride);
    match (keys.step, &keys.step_rate) {
        (Some(Step::Instance), rate) => {
            Ok(layout.per_instance(rate.as_ref().map_or(1, |r| *r.get_ref())))
        }
        (_, Some(rate)) => Err(origin.error(rate, "a step rate needs step = \"instance\"")),
        _ => Ok(layout),
    }
}

fn rasterizer(builder: PipelineBuilder, keys: &keys::Pipeline) -> PipelineBuilder {
    (builder.topology(keys.topology.0).cull(keys.cull.0).front_face(keys.front_face.0))
        .primitive_restart(keys.primitive_restart.unwrap_or(true))
        .allow_unmatched_inputs(keys.allow_unmatched_inputs)
        .fill(keys.fill.0)
        .line_mode(keys.line_mode.0)
        .depth_clip(!keys.unclipped_depth)
        .sample_mask(keys.sample_mask.unwrap_or(u32::MAX))
        .alpha_to_coverage(keys.alpha_to_coverage)
}

fn merger(mut builder: PipelineBuilder, keys: &keys::Pipeline) -> PipelineBuilder {
    if let Some(depth) = &keys.depth {
        let (constant, slope_scale, clamp) = (depth.bias, depth.bias_slope_scale, depth.bias_clamp);
        builder = (builder.depth(depth.compare.map_or(Compare::Always, |c| c.0), depth.write))
            .depth_bias(DepthBias { constant, slope_scale, clamp });
    }
    if let Some(stencil) = &keys.stencil {
        let [front, back] =
            [&stencil.front, &stencil.back].map(|face| face.as_ref().map(stencil_face));
        let read_mask = stencil.read_mask.unwrap_or(u8::MAX);
        let write_mask = stencil.write_mask.unwrap_or(u8::MAX);
        builder = builder.stencil(Stencil {
            front: front.unwrap_or_default(),
            back: back.unwrap_or_default(),
            read_mask,
            write_mask,
        });
        builder = builder.back_stencil_masks(
            stencil.back_read_mask.unwrap_or(read_mask),
            stencil.back_write_mask.unwrap_or(write_mask),
        );
    }
    builder = keys.logic_op.iter().fold(builder, |builder, op| builder.logic_op(op.0));
    builder = match &keys.blend {
        Some(OneOrList::One(all)) => builder.blend(blend(all)),
        Some(OneOrList::List(each)) => (each.iter().enumerate())
            .fold(builder, |builder, (target, one)| builder.target_blend(target, blend(one))),
        None => builder,
    };
    match &keys.write_mask {
        Some(OneOrList::One(all)) => builder.write_mask(all.0),
        Some(OneOrList::List(each)) => (each.iter().enumerate())
            .fold(builder, |builder, (target, mask)| builder.target_write_mask(target, mask.0)),
        None => builder,
    }
}

fn stencil_face(keys: &keys::StencilFace) -> StencilFace {
    StencilFace {
        compare: keys.compare.map_or(Compare::Always, |compare| compare.0),
        fail: keys.fail_op.0,
        depth_fail: keys.depth_fail_op.0,
        pass: keys.pass_op.0,
    }
}

fn blend(keys: &NameOrTable<BlendPreset, keys::Blend>) -> Option<Blend> {
    let plain = BlendComponent::default();
    let component = |keys: &Option<keys::BlendComponent>| {
        keys.as_ref().map_or(plain, |keys| BlendComponent {
            src_factor: keys.src_factor.map_or(plain.src_factor, |factor| factor.0),
            dst_factor: keys.dst_factor.map_or(plain.dst_factor, |factor| factor.0),
            operation: keys.operation.0,
        })
    };
    match keys {
        NameOrTable::Name(BlendPreset::None) => None,
        NameOrTable::Name(BlendPreset::Alpha) => Some(Blend::ALPHA),
        NameOrTable::Name(BlendPreset::Premultiplied) => Some(Blend::PREMULTIPLIED),
        NameOrTable::Name(BlendPreset::Additive) => Some(Blend::ADDITIVE),
        NameOrTable::Table(keys) => {
            Some(Blend { color: component(&keys.color), alpha: component(&keys.alpha) })
        }
    }
}
