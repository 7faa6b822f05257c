//! The record that holds a shaded vertex's outputs, apart from its position.

use crate::geometry::VaryingCounts;
use crate::ir::{Binding, InputId, Mode, Module, OutputId, Port, Scalar, SystemValue};
use crate::jit::abi::Triangle;
use crate::jit::lanes::{Address, Code, Int, transpose};
use crate::jit::shader::Value;
use crate::pipeline::Linked;

/// An output, and one of its components.
pub type Source = (OutputId, u8);

/// An input, and one of its components.
pub type Component = (InputId, u8);

/// The perspective, linear and constant varyings that the pixel kernel reads, then the clip
/// and cull distances, and then the [`Routing`]. Each kind of varying fills whole groups of four words.
#[derive(Clone, Debug, Default)]
pub struct RecordLayout {
    /// What each word holds, or `None` for padding.
    pub(super) sources: Vec<Option<Source>>,
    /// The input that each varying feeds.
    inputs: Vec<Option<Component>>,
    /// The groups of each kind of varying.
    pub groups: [usize; 3],
    pub clip_distances: usize,
    pub cull_distances: usize,
    pub routing: Routing,
}

/// The words of a record that say where its primitive goes and how large a point is, for those of
/// them that the shader outputs.
#[derive(Clone, Copy, Debug, Default)]
pub struct Routing {
    pub slice: Option<usize>,
    pub viewport: Option<usize>,
    pub point_size: Option<usize>,
}

pub(super) fn mode(input: &Port) -> Mode {
    if input.ty.scalar == Scalar::F32 { input.interpolation.mode } else { Mode::Constant }
}

/// The components of the output that is bound to a system value.
pub(super) fn system_output(module: &Module, value: SystemValue) -> impl Iterator<Item = Source> {
    let ports =
        (0..).zip(&module.outputs).filter(move |(_, port)| port.binding == Binding::System(value));
    ports.flat_map(|(id, port)| (0..port.ty.width).map(move |component| (OutputId(id), component)))
}

impl RecordLayout {
    /// The layout for a pixel kernel that reads these components, in order.
    pub fn new(pipeline: &Linked, used: &[Component]) -> Self {
        let mut layout = Self::default();
        let ports = pipeline.pixel.as_ref().map_or(&[][..], |pixel| &pixel.module().inputs);
        for (kind, wanted) in
            [Mode::Perspective, Mode::NoPerspective, Mode::Constant].into_iter().enumerate()
        {
            let start = layout.inputs.len();
            layout.inputs.extend(
                used.iter()
                    .filter(|(input, _)| mode(&ports[input.index()]) == wanted)
                    .map(|&c| Some(c)),
            );
            layout.inputs.resize(layout.inputs.len().next_multiple_of(4), None);
            layout.groups[kind] = (layout.inputs.len() - start) / 4;
        }
        let source = |(input, component): Component| {
            pipeline.pixel_inputs[input.index()][usize::from(component)]
        };
        layout.sources = layout.inputs.iter().map(|input| input.and_then(source)).collect();

        let module = pipeline.last_vertex_stage().module();
        [layout.clip_distances, layout.cull_distances] =
            [SystemValue::ClipDistance, SystemValue::CullDistance].map(|kind| {
                let start = layout.sources.len();
                layout
                    .sources
                    .extend((0..8).flat_map(|first| system_output(module, kind(first))).map(Some));
                layout.sources.len() - start
            });
        let mut add = |value: SystemValue| {
            layout.sources.push(Some(system_output(module, value).next()?));
            Some(layout.sources.len() - 1)
        };
        layout.routing = Routing {
            slice: add(SystemValue::TargetSlice),
            viewport: add(SystemValue::ViewportIndex),
            point_size: pipeline.draws_points().then(|| add(SystemValue::PointSize)).flatten(),
        };
        layout.sources.resize(layout.sources.len().next_multiple_of(4), None);
        layout
    }

    /// The layout in which a geometry shader is given each vertex: a group for each input.
    pub fn for_geometry(pipeline: &Linked) -> Self {
        Self { sources: pipeline.geometry_inputs.concat(), ..Self::default() }
    }

    /// The size of a record, in groups.
    pub fn stride(&self) -> usize {
        self.sources.len() / 4
    }

    /// The groups that are varyings.
    pub fn varyings(&self) -> usize {
        self.inputs.len() / 4
    }

    pub fn counts(&self) -> VaryingCounts {
        VaryingCounts { perspective: self.groups[0] * 4, linear: self.groups[1] * 4 }
    }

    /// Where the value of a varying at the first vertex is, in bytes from its [`Triangle`].
    pub(super) fn plane_offset(&self, component: Component) -> Option<usize> {
        let word = self.inputs.iter().position(|&input| input == Some(component))?;
        let (group, interpolated) = (word / 4, self.groups[0] + self.groups[1]);
        Some(size_of::<Triangle>() + 16 * (group + 2 * group.min(interpolated)) + 4 * (word % 4))
    }
}

/// Stores some of a shader's outputs as a record for each lane.
pub(super) fn store_records<'c>(code: &'c Code, words: &[Int<'c>], records: [Address<'c>; 4]) {
    for (group, words) in words.chunks(4).enumerate() {
        let vectors =
            transpose(std::array::from_fn(|at| words.get(at).copied().unwrap_or(code.int(0))));
        records
            .into_iter()
            .zip(vectors)
            .for_each(|(record, vector)| record.at(16 * group).store(vector));
    }
}

pub(super) fn output<'c>(code: &'c Code, outputs: &[Value<'c>], source: Option<Source>) -> Int<'c> {
    source
        .map_or(code.int(0), |(output, component)| outputs[output.index()][usize::from(component)])
}
