//! Connects the entry point's parameters and result to the module's ports.

use super::Lowering;
use super::cell::{Cell, Handle};
use crate::front::StageKind;
use crate::front::hlsl::entry;
use crate::front::hlsl::fault::{Result, ensure, fail, unsupported};
use crate::front::hlsl::intrinsics::Form;
use crate::front::hlsl::program::{Function, FunctionId, Parameter, Variable};
use crate::front::hlsl::signature::{Element, Signature};
use crate::front::hlsl::syntax::Dialect;
use crate::front::hlsl::types::{Base, Object, ObjectKind, Type, Varying};
use crate::{
    Action, Binding, Compute, Geometry, InputId, Mode, Model, Op, OutputId, OutputTopology, Place,
    Port, Scalar, Stage, SystemValue, Value, limits,
};

/// An output, and the components of a parameter, result or vertex that fill it.
#[derive(Clone)]
pub struct Output {
    id: OutputId,
    owner: usize,
    components: Vec<usize>,
}

fn stream(ty: &Type) -> Option<(OutputTopology, &Type)> {
    match ty.object()? {
        Object { kind: ObjectKind::Stream(topology), element, .. } => Some((*topology, element)),
        _ => None,
    }
}

impl Lowering<'_> {
    pub(super) fn entry_point(&mut self, id: FunctionId) -> Result<()> {
        let (program, function) = (self.program, &self.program[id]);
        self.builder.module_mut().stage = self.stage(function)?;
        if function.attribute("rootsignature").is_some() {
            self.require_model(Model::Sm5_0, "a root signature")?;
        }
        if self.profile.stage == StageKind::Vertex && function.attribute("clipplanes").is_some() {
            return unsupported(self.at, "the planes of `clipplanes`");
        }
        let is_pixel = self.profile.stage == StageKind::Pixel;
        self.builder.module_mut().early_tests = is_pixel
            && self.profile.model == Model::Sm5_0
            && function.attribute("earlydepthstencil").is_some_and(|it| it.number().is_none());
        let (inputs, outputs) = self.signatures(function)?;
        for (number, port) in outputs.ports(false)? {
            let Element { owner, components, .. } = &outputs.elements[number];
            let id = self.builder.add_output(port);
            self.outputs.push(Output { id, owner: *owner, components: components.clone() });
        }
        let mut arguments =
            function.parameters.iter().map(|it| self.argument(it)).collect::<Result<Vec<_>>>()?;
        for (number, port) in inputs.ports(is_pixel && outputs.is_legacy())? {
            let (element, id) = (&inputs.elements[number], self.input(port));
            let parameter = &function.parameters[element.owner];
            let vertices = parameter.primitive.map(|primitive| primitive as u8);
            let stride = program[parameter.variable].ty.size() / usize::from(vertices.unwrap_or(1));
            for vertex in 0..vertices.unwrap_or(1) {
                let cells = self.read_input(id, element, vertices.map(|_| vertex))?;
                for (component, cell) in element.components.iter().zip(cells) {
                    arguments[element.owner][usize::from(vertex) * stride + component] = cell;
                }
            }
        }
        self.copy_written_uniforms(outputs.is_legacy())?;
        self.statements(&program.statics)?;
        let (result, mut finals) = self.invoke(id, arguments)?;
        finals.push(result);
        if self.profile.stage == StageKind::Geometry {
            Ok(())
        } else {
            self.write_outputs(|owner| &finals[owner])
        }
    }

    /// In fxc's compatibility mode, a shader can assign to its own copy of a uniform.
    fn copy_written_uniforms(&mut self, is_legacy: bool) -> Result<()> {
        let program = self.program;
        if let Some(fault) = &program.only_in_legacy
            && !is_legacy
            && !program.samples_as_legacy
        {
            return Err(fault.clone());
        }
        let uniforms = program.buffers.iter().flat_map(|buffer| &buffer.members);
        for &id in uniforms.filter(|&&id| program[id].is_written) {
            let cells = self.uniform_contents(id)?;
            self.declare(id, cells)?;
        }
        Ok(())
    }

    fn stage(&self, function: &Function) -> Result<Stage> {
        let mut primitives = function.parameters.iter().filter_map(|parameter| parameter.primitive);
        let input = match (self.profile.stage, primitives.next()) {
            (StageKind::Vertex, None) => return Ok(Stage::Vertex),
            (StageKind::Pixel, None) => return Ok(Stage::Pixel),
            (StageKind::Compute, None) => return self.workgroup(function).map(Stage::Compute),
            (StageKind::Geometry, Some(input)) if primitives.all(|other| other == input) => input,
            _ => fail!(
                self.at,
                "a geometry shader, and no other, takes one kind of primitive such as `triangle`"
            ),
        };
        let mut streams =
            function.parameters.iter().filter_map(|it| stream(&self.program[it.variable].ty));
        let output = streams.next().map_or(OutputTopology::PointList, |stream| stream.0);
        if streams.next().is_some() {
            return unsupported(self.at, "multiple streams");
        }
        let count = |name| function.attribute(name)?.number().map(|count| count as u32);
        let Some(max_vertices) = count("maxvertexcount") else {
            fail!(self.at, "a geometry shader needs the attribute `maxvertexcount`");
        };
        if function.attribute("instance").is_some() {
            self.require_model(Model::Sm5_0, "`instance`")?;
        }
        Ok(Stage::Geometry(Geometry {
            input,
            output,
            max_vertices,
            instances: count("instance").unwrap_or(1),
        }))
    }

    fn workgroup(&self, function: &Function) -> Result<Compute> {
        let Some(attribute) = function.attribute("numthreads") else {
            fail!(self.at, "a compute shader needs the attribute `numthreads`");
        };
        let at = attribute.location;
        let [Some(x), Some(y), Some(z)] = attribute.arguments[..] else {
            fail!(at, "`numthreads` takes three constant numbers");
        };
        let (threads, depth) = match self.profile.model {
            Model::Sm5_0 => (limits::WORKGROUP_INVOCATIONS, limits::WORKGROUP_DEPTH),
            _ => (768, 1),
        };
        let compute = Compute::new([x, y, z].map(|count| count as u32));
        let fits = (1..=threads).contains(&compute.invocations());
        ensure!(fits, at, "a group has 1 to {threads} threads, not {x}x{y}x{z}");
        ensure!(compute.size[2] <= depth, at, "a group's depth of {z} passes the limit of {depth}");
        Ok(compute)
    }

    /// The x and y of the pixel, whether or not the entry point takes its position.
    pub(super) fn pixel_position(&mut self) -> Result<Value> {
        let is_pixel = self.profile.stage == StageKind::Pixel;
        ensure!(is_pixel, self.at, "only a pixel shader can read a subpass input");
        let binding = Binding::System(SystemValue::Position);
        let inputs = &self.builder.module().inputs;
        let mut port = Port::new("SV_Position", Scalar::F32.vector(4), binding);
        port.interpolation.mode = Mode::NoPerspective;
        let port = inputs.iter().find(|it| it.binding == binding).cloned().unwrap_or(port);
        let id = self.input(port);
        Ok(self.gather(&[0, 1].map(|lane| Cell::Input(id, lane, None))))
    }

    /// The inputs and the outputs. An owner is a parameter's position; the result comes last.
    fn signatures(&mut self, function: &Function) -> Result<(Signature, Signature)> {
        let in_legacy_file = entry::is_legacy_file(self.program);
        let [mut inputs, mut outputs] = [true, false].map(|is_input| {
            Signature::new(self.profile, is_input, in_legacy_file, self.program.dialect)
        });
        let is_geometry = self.profile.stage == StageKind::Geometry;
        let result = &self.program[function.result].ty;
        ensure!(
            !is_geometry || *result == Type::Void,
            self.at,
            "a geometry shader cannot return a value"
        );
        // The result takes its registers before any parameter does.
        outputs.add(function.parameters.len(), &function.name, result, &function.varying)?;
        for (owner, parameter) in
            function.parameters.iter().enumerate().filter(|it| !it.1.is_uniform)
        {
            let Variable { name, ty, location: at, .. } = &self.program[parameter.variable];
            self.spend(ty.measure().weight * (1 + name.len() / 16))?;
            match (stream(ty), parameter.primitive, ty) {
                (Some((_, vertex)), ..) => {
                    let is_valid = is_geometry && parameter.is_input && parameter.is_output;
                    ensure!(
                        is_valid,
                        *at,
                        "a stream must be an `inout` parameter of a geometry shader"
                    );
                    outputs.add(
                        owner,
                        name,
                        vertex,
                        &Varying { semantic: None, ..parameter.varying },
                    )?;
                }
                (_, Some(primitive), Type::Array(vertex, length))
                    if *length == primitive as u32 =>
                {
                    inputs.add(owner, name, vertex, &parameter.varying)?;
                }
                (_, Some(primitive), _) => {
                    fail!(*at, "`{name}` must be an array of {} vertices", primitive as u32)
                }
                _ => {
                    ensure!(
                        !is_geometry || !parameter.is_output,
                        *at,
                        "a geometry shader outputs only through a stream"
                    );
                    let sides =
                        [(parameter.is_input, &mut inputs), (parameter.is_output, &mut outputs)];
                    for (_, side) in sides.into_iter().filter(|side| side.0) {
                        side.add(owner, name, ty, &parameter.varying)?;
                    }
                }
            }
        }
        Ok((inputs, outputs))
    }

    /// What a parameter starts as, but for its inputs.
    fn argument(&mut self, parameter: &Parameter) -> Result<Vec<Cell>> {
        if parameter.is_uniform {
            return self.uniform_contents(parameter.variable);
        }
        let ty = &self.program[parameter.variable].ty;
        let cells = Cell::undefined(ty).into_iter().zip(ty.components()).enumerate();
        let object = |position| Cell::Object(Handle::Fixed((parameter.variable, position)));
        Ok(cells
            .map(|(position, (cell, it))| it.base().map_or(object(position), |_| cell))
            .collect())
    }

    /// Declares an input, unless a parameter of the same semantic did.
    fn input(&mut self, port: Port) -> InputId {
        let is_compute = self.profile.stage == StageKind::Compute;
        let is_same = |other: &Port| *other == port || is_compute && other.binding == port.binding;
        let earlier = self.builder.module().inputs.iter().position(is_same);
        earlier.map_or_else(|| self.builder.add_input(port), |index| InputId(index as u32))
    }

    fn read_input(
        &mut self,
        id: InputId,
        element: &Element,
        vertex: Option<u8>,
    ) -> Result<Vec<Cell>> {
        let (port, to) = (&self.builder.module()[id], element.base.scalar());
        let is_per_primitive = matches!(
            port.binding,
            Binding::System(
                SystemValue::PrimitiveId | SystemValue::GeometryInstance | SystemValue::ViewIndex
            )
        );
        let is_valid =
            self.profile.stage != StageKind::Geometry || vertex.is_some() != is_per_primitive;
        ensure!(
            is_valid,
            port.location,
            "only the inputs of each vertex go in an array such as `triangle V v[3]`"
        );
        let mut cells: Vec<Cell> =
            (0..port.ty.width).map(|lane| Cell::Input(id, lane, vertex)).collect();
        if port.ty.scalar == Scalar::Bool && element.base != Base::Bool {
            // `VFACE` is 1 or -1, and an unsigned `SV_IsFrontFace` is all ones or zero.
            let sides = if to == Scalar::F32 { [1.0, -1.0] } else { [-1.0, 0.0] };
            let [front, back] = sides.map(|value| vec![Cell::number(to, value)]);
            return self.each(Form::Op(Op::Select), &[cells, front, back], to);
        }
        // Vulkan gives a pixel the reciprocal of w, and DXC passes that on.
        if port.binding == Binding::System(SystemValue::Position)
            && (self.profile.stage, self.program.dialect) == (StageKind::Pixel, Dialect::Vulkan)
            && let [_, _, _, w] = &mut cells[..]
        {
            *w = self.each(Form::Op(Op::Rcp), &[vec![*w]], Scalar::F32)?[0];
        }
        self.convert(&mut cells, |_| to);
        Ok(cells)
    }

    /// Stores every output. `values` gives the cells of each owner.
    pub(super) fn write_outputs<'c>(&mut self, values: impl Fn(usize) -> &'c [Cell]) -> Result<()> {
        use SystemValue::*;
        for Output { id, owner, components } in self.outputs.clone() {
            self.spend(4)?;
            let Port { name, ty, binding, location, .. } = &self.builder.module()[id];
            let all = (0..).zip(components.iter().map(|&component| values(owner)[component]));
            let is_garbage =
                all.clone().any(|(_, cell)| matches!(cell, Cell::Undefined { is_used: true, .. }));
            ensure!(
                !is_garbage,
                *location,
                "`{name}` is computed from a variable that has no value yet"
            );
            let (lanes, cells): (crate::Components, Vec<Cell>) =
                all.filter(|it| !it.1.is_undefined()).unzip();
            let is_needed = matches!(
                binding,
                Binding::System(Position | ClipDistance(_) | CullDistance(_) | Depth | Coverage)
            ) || self.profile.stage == StageKind::Geometry;
            ensure!(
                !is_needed
                    || cells.len() == components.len()
                    || self.program.dialect > Dialect::Fxc,
                *location,
                "`{name}` is not completely written"
            );
            if cells.is_empty() {
                continue;
            }
            let scalar = ty.scalar;
            let mut cells = self.as_words(cells)?;
            self.convert(&mut cells, |_| scalar);
            let value = self.gather(&cells);
            self.builder.push(Action::Store(Place::Output(id), lanes, value));
        }
        Ok(())
    }
}
