//! Reads inputs and writes outputs, in the conventions of the shader's dialect.
//!
//! An output can be read back, so it is a private variable until the shader ends or emits a vertex.
//! OpenGL's y points up in the window, and its clip-space depth runs from -w to w.

use super::Lowerer;
use super::ports::Input;
use crate::front::glsl::fault::{Result, fail};
use crate::front::glsl::program::{Storage, VariableId};
use crate::front::glsl::qualifiers::BuiltIn;
use crate::{
    Binding, Expression, InputId, Location, Op, Place, Port, Scalar, Site, StageKind, SystemValue,
    Type, Value,
};

impl Lowerer<'_> {
    /// Attributes feed a vertex shader's inputs in order, used or not, and the next stage may ask
    /// for an output that is never written. Each `EmitVertex` must know all the outputs.
    pub(super) fn declare_promised_ports(&mut self) -> Result<()> {
        let stage = self.program.stage;
        for id in self.program.variable_ids() {
            let variable = &self.program[id];
            let is_own = variable.qualifiers.built_in.is_none();
            match variable.storage {
                Storage::Input if is_own && stage == StageKind::Vertex => self.declare_inputs(id),
                Storage::Output if is_own && stage != StageKind::Pixel => _ = self.private(id)?,
                Storage::Output if variable.is_used && stage == StageKind::Geometry => {
                    _ = self.private(id)?
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Declares the registers of an input, or of a built-in array those that the shader reaches.
    fn declare_inputs(&mut self, id: VariableId) {
        let reach = self.program[id].reach.map_or(usize::MAX, |reach| reach as usize);
        for leaf in 0..self.ports.leaves[&id].len().min(reach) {
            self.declare_input(id, leaf);
        }
    }

    fn declare_input(&mut self, id: VariableId, leaf: usize) -> InputId {
        if let Some(&known) = self.ports.inputs.get(&(id, leaf)) {
            return known;
        }
        let input = self.add_input(self.ports.leaves[&id][leaf].declared());
        self.ports.inputs.insert((id, leaf), input);
        input
    }

    /// Several things may be made from one system value.
    fn add_input(&mut self, mut port: Port) -> InputId {
        let is_same = |other: &Port| {
            matches!(port.binding, Binding::System(_)) && other.binding == port.binding
        };
        if let Some(position) = self.builder.module().inputs.iter().position(is_same) {
            return InputId(position as u32);
        }
        if port.binding == Binding::System(SystemValue::Position) && self.ports.is_per_sample {
            port.interpolation.site = Site::Sample;
        }
        self.builder.add_input(port)
    }

    pub(super) fn system_input(&mut self, name: &str, ty: Type, value: SystemValue) -> Value {
        let input = self.add_input(Port {
            location: self.location,
            ..Port::new(name, ty, Binding::System(value))
        });
        self.builder.define(Expression::Input(input, None))
    }

    pub(super) fn read_input(&mut self, input: &Input) -> Result<Value> {
        let Some(leaf) = self.ports.leaves[&input.variable].get(input.leaf) else {
            fail!(self.location, "this input does not exist");
        };
        let scalar = leaf.port.ty.scalar;
        let value = match leaf.built_in {
            Some(BuiltIn::SampleCount) => self.builder.define(Expression::SampleCount(None)),
            Some(BuiltIn::SamplePosition) => {
                let sample = self.sample_index();
                let offset = self.builder.define(Expression::SamplePosition(None, sample));
                let offset = self.mirrored(offset);
                self.builder.formula([offset], |[offset]| offset + 0.5)
            }
            Some(BuiltIn::System(meaning)) => {
                let port = self.declare_input(input.variable, input.leaf);
                let value = self.builder.define(Expression::Input(port, input.vertex));
                self.as_glsl_has_it(meaning, value)
            }
            None => {
                if !self.ports.inputs.contains_key(&(input.variable, input.leaf)) {
                    self.declare_inputs(input.variable);
                }
                let port = self.declare_input(input.variable, input.leaf);
                self.builder.define(match input.point {
                    Some(point) => Expression::Evaluate(port, point),
                    None => Expression::Input(port, input.vertex),
                })
            }
        };
        Ok(self.builder.convert(scalar, value))
    }

    fn sample_index(&mut self) -> Value {
        self.system_input("gl_SampleID", Type::U32, SystemValue::SampleIndex)
    }

    fn as_glsl_has_it(&mut self, meaning: SystemValue, value: Value) -> Value {
        match meaning {
            SystemValue::Position if self.program.stage == StageKind::Pixel => {
                self.window_position(value)
            }
            SystemValue::Position if self.is_opengl() => self.convert_depth(value, false),
            SystemValue::Coverage if self.ports.is_per_sample => {
                let sample = self.sample_index();
                let one = self.builder.u32(1);
                self.builder
                    .formula([value, sample, one], |[mask, sample, one]| mask & (one << sample))
            }
            _ => value,
        }
    }

    fn window_position(&mut self, position: Value) -> Value {
        let settings = &self.program.input_settings;
        let mut position = self.builder.fragment_coordinate(position);
        if self.is_opengl() && !settings.has("origin_upper_left") {
            let size =
                self.system_input("target_size", Scalar::U32.vector(2), SystemValue::TargetSize);
            let parts = self.builder.formulas([position, size], |[position, size]| {
                let y = size.swizzle(&[1]).to(Scalar::F32) - position.swizzle(&[1]);
                [position.swizzle(&[0]), y, position.swizzle(&[2, 3])]
            });
            position = self.builder.compose(&parts);
        }
        if self.is_opengl() && settings.has("pixel_center_integer") {
            let parts = self
                .builder
                .formulas([position], |[it]| [it.swizzle(&[0, 1]) - 0.5, it.swizzle(&[2, 3])]);
            position = self.builder.compose(&parts);
        }
        position
    }

    /// An offset within a pixel, with y turned over for OpenGL.
    pub(super) fn mirrored(&mut self, offset: Value) -> Value {
        if !self.is_opengl() {
            return offset;
        }
        let parts = self
            .builder
            .formulas([offset], |[it]| [it.swizzle(&[0]), it.swizzle(&[1]).apply(Op::Neg)]);
        self.builder.compose(&parts)
    }

    /// Takes a position from OpenGL's clip space to Direct3D's if it is an output, and else back.
    fn convert_depth(&mut self, position: Value, is_output: bool) -> Value {
        let parts = self.builder.formulas([position], |[position]| {
            let [z, w] = [2, 3].map(|component| position.swizzle(&[component]));
            [position.swizzle(&[0, 1]), if is_output { (z + w) * 0.5 } else { z + z - w }, w]
        });
        self.builder.compose(&parts)
    }

    /// Copies each output that the shader has to its ports.
    pub(super) fn write_outputs(&mut self) -> Result<()> {
        let program = self.program;
        let is_output = |id: &VariableId| {
            matches!(program[*id].storage, Storage::Output) && self.storage.contains_key(id)
        };
        let mut outputs: Vec<VariableId> =
            self.ports.leaves.keys().copied().filter(is_output).collect();
        // The position comes first, then other system values, then the shader's own.
        outputs.sort_by_key(|&id| {
            (&*program[id].name != "gl_Position", program[id].qualifiers.built_in.is_none(), id.0)
        });
        self.spend(self.ports.leaves.len() as u32)?;
        self.builder.locate(Location::default());
        for id in outputs {
            let reach = program[id].reach.map_or(usize::MAX, |reach| reach as usize);
            let values = self.load(&self.variable_place(id))?;
            for (leaf, value) in values.into_iter().enumerate().take(reach) {
                self.write_output(id, leaf, value);
            }
        }
        Ok(())
    }

    fn write_output(&mut self, id: VariableId, leaf: usize, mut value: Value) {
        let mut port = self.ports.leaves[&id][leaf].declared();
        match &mut port.binding {
            Binding::System(SystemValue::Position) if self.is_opengl() => {
                value = self.convert_depth(value, true);
            }
            Binding::System(depth @ SystemValue::Depth) => {
                let bounds = [
                    ("depth_greater", SystemValue::DepthGreaterEqual),
                    ("depth_less", SystemValue::DepthLessEqual),
                ];
                let bound = self.program.output_settings.pick(&bounds);
                *depth = bound.filter(|_| !self.builder.module().early_tests).unwrap_or(*depth);
            }
            _ => {}
        }
        let value = self.builder.convert(port.ty.scalar, value);
        let output =
            *self.ports.outputs.entry((id, leaf)).or_insert_with(|| self.builder.add_output(port));
        self.builder.store(Place::Output(output), value);
    }
}
