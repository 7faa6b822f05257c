//! The vertex kernel: fetches attributes and shades four vertices in each quad.

use super::record::{RecordLayout, output, store_records, system_output};
use crate::error::unknown_variant;
use crate::ir::{Binding, InputId, SystemValue};
use crate::jit::abi::field;
use crate::jit::format::{self, Words};
use crate::jit::graph::{Graph, Memory};
use crate::jit::lanes::{Code, Int, Scalar, Vector, transpose};
use crate::jit::resources::{Resources, StageKey};
use crate::jit::shader::{self, Finished, Plan, Stage, Value};
use crate::pipeline::{Fetch, Linked, Step};

struct Vertices<'c, 'a> {
    pipeline: &'a Linked,
    resources: &'a Resources<'c, 'a>,
    id: Int<'c>,
    instance: Int<'c>,
}

impl<'c> Vertices<'c, '_> {
    fn index(&self) -> Int<'c> {
        self.id + field!(self.id.code().call(), VertexCall.base_vertex).splat::<Int>()
    }

    fn first_instance(&self) -> Int<'c> {
        field!(self.id.code().call(), VertexCall.first_instance).splat()
    }

    fn fetch(&self, fetch: &Fetch) -> Value<'c> {
        let (bytes, [size, to_zeros]) = self.resources.vertex_buffer(fetch.buffer);
        let element = match fetch.step {
            Step::Vertex => self.index(),
            Step::Instance(0) => self.first_instance(),
            Step::Instance(rate) => self.first_instance() + self.instance.div_unsigned(rate),
        };
        let room = size - (fetch.offset + fetch.format.bytes());
        let last = if fetch.stride == 0 {
            size.code().int(u32::MAX)
        } else {
            room.div_unsigned(fetch.stride)
        };
        let exists = !room.is_negative() & element.min_unsigned(last).eq(element);
        // What does not exist is read from the zeros after the buffer's memory.
        let starts = exists.select(element * fetch.stride + fetch.offset, to_zeros).lanes();
        let words: Words = match (format::word_count(fetch.format.encoding()), fetch.step) {
            (3.., Step::Vertex) => {
                transpose(starts.map(|start| bytes.indexed(start, 1).vector::<Int>())).into()
            }
            (count, _) => (0..count).map(|word| bytes.at(4 * word).gather(starts, 1)).collect(),
        };
        let mut value = format::decode(fetch.format.encoding(), &words);
        value.rotate_left(fetch.first_component.into());
        value
    }
}

impl<'c> Stage<'c> for Vertices<'c, '_> {
    fn input(&self, input: InputId, _: Option<Int<'c>>) -> Value<'c> {
        if let Some(fetch) = self.pipeline.fetches.iter().find(|fetch| fetch.input == input) {
            return self.fetch(fetch);
        }
        let call = self.id.code().call();
        [match self.pipeline.vertex.module()[input].binding {
            Binding::System(SystemValue::VertexId) => self.id,
            Binding::System(SystemValue::VertexIndex) => self.index(),
            Binding::System(SystemValue::InstanceId) => self.instance,
            Binding::System(SystemValue::InstanceIndex) => self.first_instance() + self.instance,
            Binding::System(SystemValue::BaseVertex) => {
                field!(call, VertexCall.base_vertex).splat()
            }
            Binding::System(SystemValue::BaseInstance) => self.first_instance(),
            Binding::System(SystemValue::DrawIndex) => field!(call, VertexCall.draw_index).splat(),
            Binding::System(SystemValue::ViewIndex) => field!(call, Common.view).splat(),
            _ => unknown_variant(),
        }; 4]
    }
}

fn shade<'c>(
    code: &'c Code,
    pipeline: &Linked,
    key: &StageKey,
    plan: &Plan,
    quad: Scalar<'c>,
) -> Finished<'c> {
    let resources = Resources::new(code, &pipeline.vertex, key);
    let id = field!(code.call(), VertexCall.vertices).follow().indexed(quad, 16).vector();
    let instance = field!(code.call(), VertexCall.instances).follow().indexed(quad, 4).splat();
    // Without effects, it does no harm that the lanes which pad the list run too.
    let alive = if pipeline.vertex.facts().has_effects {
        code.expand_bits(field!(code.call(), VertexCall.live).follow().indexed(quad, 1).u8())
    } else {
        code.mask(true)
    };
    shader::lower(
        &resources,
        &Vertices { pipeline, resources: &resources, id, instance },
        alive,
        plan,
    )
}

/// Whether all vertices have one w, so that there is no perspective to correct.
pub fn has_constant_w(pipeline: &Linked, key: &StageKey) -> bool {
    let w = system_output(pipeline.vertex.module(), SystemValue::Position).nth(3);
    pipeline.geometry.is_none()
        && Plan::settle(|plan| {
            let code = Code::default();
            let finished = shade(&code, pipeline, key, plan, code.quad_number());
            (output(&code, &finished.outputs, w).constant() == Some(1f32.to_bits()), finished.plan)
        })
}

pub fn vertex_graph(pipeline: &Linked, key: &StageKey, layout: &RecordLayout) -> Graph {
    Plan::settle(|plan| {
        let (code, mut next_plan) = (Code::new(key.has_lane_shifts), plan.clone());
        super::for_each_quad(&code, |quad| {
            let finished = shade(&code, pipeline, key, plan, quad);
            next_plan = finished.plan;
            if pipeline.geometry.is_none() {
                let positions = field!(code.call(), VertexCall.positions)
                    .follow()
                    .memory(Memory::Private)
                    .indexed(quad, 64);
                for (axis, source) in
                    system_output(pipeline.vertex.module(), SystemValue::Position).enumerate()
                {
                    positions.at(16 * axis).store(output(&code, &finished.outputs, Some(source)));
                }
            }
            let stride = layout.stride() * 16;
            let records = field!(code.call(), VertexCall.records).follow().memory(Memory::Private);
            let words: Vec<Int> = layout
                .sources
                .iter()
                .map(|&source| output(&code, &finished.outputs, source))
                .collect();
            store_records(
                &code,
                &words,
                [0, 1, 2, 3].map(|lane| records.indexed(quad, 4 * stride).at(lane * stride)),
            );
        });
        (code.finish(), next_plan)
    })
}
