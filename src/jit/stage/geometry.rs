//! The geometry kernel: each lane is an invocation, with its own room for the vertices it emits.

use std::array::from_fn;
use std::mem::offset_of;

use super::record::{RecordLayout, output, store_records, system_output};
use crate::Shader;
use crate::error::unknown_variant;
use crate::ir::{Binding, Geometry, InputId, Module, SystemValue};
use crate::jit::abi::{Invocation, field};
use crate::jit::graph::{Graph, Memory};
use crate::jit::lanes::{Address, Code, Int, Mask, Vector};
use crate::jit::resources::{Resources, StageKey};
use crate::jit::shader::{self, Plan, Stage, Value};

/// The groups before each emitted record: the position, and whether the vertex starts a strip.
pub const GEOMETRY_HEADER: usize = 2;

struct Invocations<'c, 'a> {
    code: &'c Code,
    module: &'a Module,
    declared: Geometry,
    layout: &'a RecordLayout,
    /// The quad's four [`Invocation`]s.
    invocations: Address<'c>,
    /// The room of its first lane.
    records: Address<'c>,
}

impl<'c> Invocations<'c, '_> {
    /// The word at some offset in each lane's [`Invocation`].
    fn word(&self, offset: Int<'c>) -> Int<'c> {
        let starts = self.code.ints(from_fn(|lane| (lane * size_of::<Invocation>()) as u32));
        self.invocations.gather((starts + offset).lanes(), 1)
    }
}

fn record_bytes(layout: &RecordLayout) -> u32 {
    (GEOMETRY_HEADER + layout.stride()) as u32 * 16
}

impl<'c> Stage<'c> for Invocations<'c, '_> {
    fn input(&self, input: InputId, vertex: Option<Int<'c>>) -> Value<'c> {
        let Some(vertex) = vertex else {
            let offset = match self.module[input].binding {
                Binding::System(SystemValue::PrimitiveId) => offset_of!(Invocation, primitive),
                Binding::System(SystemValue::GeometryInstance) => offset_of!(Invocation, instance),
                Binding::System(SystemValue::ViewIndex) => {
                    return [field!(self.code.call(), Common.view).splat(); 4];
                }
                _ => unknown_variant(),
            };
            return [self.word(self.code.int(offset as u32)); 4];
        };
        let exists = vertex.lt_unsigned(self.declared.input as u32);
        let records =
            self.word(exists.keep(vertex) * 4 + offset_of!(Invocation, vertices) as u32).lanes();
        let inputs = field!(self.code.call(), GeometryCall.inputs).follow().at(16 * input.index());
        from_fn(|component| exists.keep(inputs.at(4 * component).gather(records, 1)))
    }

    fn emit(
        &self,
        lanes: Mask<'c>,
        number: Int<'c>,
        starts_strip: Mask<'c>,
        outputs: &[Value<'c>],
    ) {
        let system = |value: SystemValue, component: usize| {
            output(self.code, outputs, system_output(self.module, value).nth(component))
        };
        let mut words: Vec<Int> = (0..4).map(|axis| system(SystemValue::Position, axis)).collect();
        words.extend([starts_strip.bits(); 4]);
        words.extend(self.layout.sources.iter().map(|&source| output(self.code, outputs, source)));
        // The lanes that do not emit write to the spare record at the end of their room.
        let room = self.declared.max_vertices;
        let record =
            (number | !lanes.bits()).min_unsigned(room) + self.code.ints([0, 1, 2, 3]) * (room + 1);
        let offsets = (record * record_bytes(self.layout)).lanes();
        store_records(self.code, &words, offsets.map(|offset| self.records.indexed(offset, 1)));
    }
}

pub fn geometry_graph(
    shader: &Shader,
    declared: Geometry,
    key: &StageKey,
    layout: &RecordLayout,
) -> Graph {
    Plan::settle(|plan| {
        let (code, mut next_plan) = (Code::new(key.has_lane_shifts), plan.clone());
        super::for_each_quad(&code, |quad| {
            let (call, room) = (code.call(), (declared.max_vertices + 1) * record_bytes(layout));
            let invocations = field!(call, GeometryCall.invocations)
                .follow()
                .indexed(quad, 4 * size_of::<Invocation>());
            let records = field!(call, GeometryCall.records)
                .follow()
                .memory(Memory::Private)
                .indexed(quad, 4 * room as usize);
            let stage = Invocations {
                code: &code,
                module: shader.module(),
                declared,
                layout,
                invocations,
                records,
            };
            let finished = shader::lower(
                &Resources::new(&code, shader, key),
                &stage,
                stage.word(code.int(offset_of!(Invocation, is_live) as u32)).as_mask(),
                plan,
            );
            field!(call, GeometryCall.counts)
                .follow()
                .memory(Memory::Private)
                .indexed(quad, 16)
                .store(finished.emitted);
            next_plan = finished.plan;
        });
        (code.finish(), next_plan)
    })
}
