//! The stages before the rasterizer: vertex fetch, the vertex shader and the geometry shader.

use std::ops::Range;

use quadrille_ir::{Binding, Geometry, InputId, Module, OutputTopology, Stage, SystemValue};

use smallvec::SmallVec;

use super::Vector;
use super::assembly::{primitives, without_adjacency};
use super::interpreter::{Host, Interpreter, mask_of};
use crate::command::{Job, Recorded};
use crate::error::unknown_variant;
use crate::pipeline::{Sources, Step};
use crate::{Result, Statistics, Topology};

/// A shaded vertex: the value of each of its shader's outputs.
pub type Outputs = Vec<Vector>;

/// Which of a draw's primitives something came from. Both numbers count from 0.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Origin {
    pub instance: u32,
    /// Its number in its instance.
    pub id: u32,
}

/// The vertices of a primitive to be rasterized, the leading one first.
pub type Primitive<'a> = SmallVec<[&'a Outputs; 3]>;

/// Takes all that one of a draw's own primitives becomes.
pub type Sink<'a> = dyn FnMut(&[Primitive], Origin) -> Result<()> + 'a;

/// The components of an input, from the outputs that feed it.
pub fn gather(sources: &Sources, outputs: &[Vector]) -> Vector {
    sources.map(|source| source.map_or(0, |(id, c)| outputs[id.index()][usize::from(c)]))
}

/// Runs the `wanted` primitives of a draw up to the rasterizer.
pub fn run(
    job: &Job,
    draw: &Recorded,
    wanted: &dyn Fn(Origin) -> bool,
    sink: &mut Sink,
) -> Result<Statistics> {
    let pipeline = &draw.pipeline;
    let mut shader = Interpreter::new(job, &pipeline.vertex, &draw.bindings.vertex)?;
    let mut geometry = GeometryStage::new(job, draw)?;
    let mut counts = Statistics::default();
    for instance in 0..draw.instances {
        let mut id = 0;
        for run in uncut_runs(draw) {
            job.poll()?;
            counts.input_vertices += run.len() as u64;
            for positions in primitives(pipeline.state.topology, run.len() as u32) {
                job.poll()?;
                let origin = Origin { instance, id };
                id += 1;
                if !wanted(origin) {
                    continue;
                }
                let mut vertices = Vec::with_capacity(positions.len());
                for positions in positions.chunks(4) {
                    let mut host = Fetcher { draw, instance, start: run.start, positions };
                    shader.run(&mut host, mask_of(|lane| lane < positions.len()))?;
                    vertices.extend((0..positions.len()).map(|lane| shader.outputs(lane)));
                }
                match &mut geometry {
                    Some(geometry) => geometry.run(&vertices, origin, &mut counts, sink)?,
                    None => sink(&[without_adjacency(&vertices)], origin)?,
                }
            }
        }
        counts.input_primitives += u64::from(id);
    }
    Ok(Statistics { vertex_invocations: counts.input_vertices, ..counts })
}

/// The stretches of a draw's positions that lie between cuts.
fn uncut_runs(draw: &Recorded) -> impl Iterator<Item = Range<u32>> {
    let end = draw.first + draw.count;
    let next_cut = move |start: u32| {
        let indices = draw.indices.as_ref().filter(|_| draw.pipeline.state.primitive_restart)?;
        let stored = indices.bytes.contents().len() / indices.format.bytes();
        (start..end.min(stored as u32)).find(|&position| indices.get(position) == indices.restart())
    };
    let from = move |start: u32| start..next_cut(start).unwrap_or(end);
    std::iter::successors(Some(from(draw.first)), move |run| {
        (run.end < end).then(|| from(run.end + 1))
    })
}

/// The inputs of up to four vertices.
struct Fetcher<'a> {
    draw: &'a Recorded,
    instance: u32,
    /// What `positions` count from.
    start: u32,
    positions: &'a [u32],
}

impl Host for Fetcher<'_> {
    fn input(&self, lane: usize, input: InputId, _: u32) -> Vector {
        let Self { draw, instance, .. } = *self;
        let position = self.start + self.positions[lane];
        let (id, index) = match draw.indices.as_ref().map(|indices| indices.get(position)) {
            Some(stored) => (stored, stored.wrapping_add_signed(draw.base_vertex)),
            None => (position - draw.first, position),
        };
        if let Some(fetch) = draw.pipeline.fetches.iter().find(|fetch| fetch.input == input) {
            let element = match fetch.step {
                Step::Vertex => index,
                Step::Instance(rate) => {
                    draw.first_instance + instance.checked_div(rate).unwrap_or(0)
                }
            };
            return fetch.read(draw.vertex_buffers[fetch.buffer].contents(), element);
        }
        let value = match draw.pipeline.vertex.module()[input].binding {
            Binding::System(SystemValue::VertexId) => id,
            Binding::System(SystemValue::VertexIndex) => index,
            Binding::System(SystemValue::InstanceId) => instance,
            Binding::System(SystemValue::InstanceIndex) => draw.first_instance + instance,
            Binding::System(SystemValue::BaseVertex) => draw.vertex_offset(),
            Binding::System(SystemValue::BaseInstance) => draw.first_instance,
            Binding::System(SystemValue::DrawIndex) => draw.draw_index,
            Binding::System(SystemValue::ViewIndex) => draw.view.unwrap_or(0),
            _ => unknown_variant(),
        };
        [value, 0, 0, 0]
    }
}

struct GeometryStage<'a> {
    shader: Interpreter<'a>,
    module: &'a Module,
    declared: Geometry,
    draw: &'a Recorded,
}

impl<'a> GeometryStage<'a> {
    fn new(job: &'a Job, draw: &'a Recorded) -> Result<Option<Self>> {
        let shader = draw.pipeline.last_vertex_stage();
        let module = shader.module();
        let Stage::Geometry(declared) = module.stage else { return Ok(None) };
        let shader = Interpreter::new(job, shader, &draw.bindings.geometry)?;
        Ok(Some(Self { shader, module, declared, draw }))
    }

    fn run(
        &mut self,
        vertices: &[Outputs],
        origin: Origin,
        counts: &mut Statistics,
        sink: &mut Sink,
    ) -> Result<()> {
        let Self { module, declared, draw, .. } = *self;
        let topology = match declared.output {
            OutputTopology::PointList => Topology::PointList,
            OutputTopology::LineStrip => Topology::LineStrip,
            OutputTopology::TriangleStrip => Topology::TriangleStrip,
        };
        let mut all_strips = Vec::new();
        for instance in 0..declared.instances {
            let (strips, room, id) = (vec![Vec::new()], declared.max_vertices, origin.id);
            let mut host = Emitter { module, draw, vertices, id, instance, strips, room };
            self.shader.run(&mut host, 1)?;
            all_strips.append(&mut host.strips);
        }
        let mut emitted: Vec<Primitive> = Vec::new();
        for strip in &all_strips {
            for positions in primitives(topology, strip.len() as u32) {
                emitted.push(positions.iter().map(|&at| &strip[at as usize]).collect());
            }
        }
        counts.geometry_invocations += u64::from(declared.instances);
        counts.geometry_primitives += emitted.len() as u64;
        sink(&emitted, origin)
    }
}

/// One invocation of a geometry shader: its primitive, and the strips that it makes.
struct Emitter<'a> {
    module: &'a Module,
    draw: &'a Recorded,
    vertices: &'a [Outputs],
    id: u32,
    instance: u32,
    strips: Vec<Vec<Outputs>>,
    room: u32,
}

impl Host for Emitter<'_> {
    fn input(&self, _: usize, input: InputId, vertex: u32) -> Vector {
        match (self.module[input].binding, self.vertices.get(vertex as usize)) {
            (Binding::System(SystemValue::PrimitiveId), _) => [self.id, 0, 0, 0],
            (Binding::System(SystemValue::GeometryInstance), _) => [self.instance, 0, 0, 0],
            (Binding::System(SystemValue::ViewIndex), _) => [self.draw.view.unwrap_or(0), 0, 0, 0],
            (_, Some(outputs)) => {
                gather(&self.draw.pipeline.geometry_inputs[input.index()], outputs)
            }
            (_, None) => [0; 4],
        }
    }

    fn emit(&mut self, outputs: Outputs) -> bool {
        if let Some((room, strip)) = self.room.checked_sub(1).zip(self.strips.last_mut()) {
            self.room = room;
            strip.push(outputs);
        }
        self.room > 0
    }

    fn cut(&mut self) {
        if self.strips.last().is_some_and(|strip| !strip.is_empty()) {
            self.strips.push(Vec::new());
        }
    }
}
