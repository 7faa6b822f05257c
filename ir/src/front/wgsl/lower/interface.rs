//! The entry point: it reads the inputs, calls the shader's function, and writes the outputs.

use naga::{BuiltIn, ConservativeDepth, EarlyDepthTest, Handle, TypeInner};

use super::Lowerer;
use super::function::Parameter;
use super::item::Item;
use crate::front::wgsl::{Result, layout, unsupported};
use crate::{
    Binding, Compute, Error, Expression, InputId, Interpolation, Layout, Mode, Place, Port, Site,
    Stage, SystemValue, Type, Value,
};

const SAMPLE_INDEX: Binding = Binding::System(SystemValue::SampleIndex);

fn system_value(built_in: BuiltIn) -> Result<SystemValue> {
    Ok(match built_in {
        BuiltIn::Position { .. } => SystemValue::Position,
        BuiltIn::VertexIndex => SystemValue::VertexIndex,
        BuiltIn::InstanceIndex => SystemValue::InstanceIndex,
        BuiltIn::DrawIndex => SystemValue::DrawIndex,
        BuiltIn::ViewIndex => SystemValue::ViewIndex,
        BuiltIn::PrimitiveIndex => SystemValue::PrimitiveId,
        BuiltIn::FrontFacing => SystemValue::FrontFace,
        BuiltIn::SampleIndex => SystemValue::SampleIndex,
        BuiltIn::SampleMask => SystemValue::Coverage,
        BuiltIn::FragDepth => SystemValue::Depth,
        BuiltIn::GlobalInvocationId => SystemValue::GlobalId,
        BuiltIn::LocalInvocationId => SystemValue::LocalId,
        BuiltIn::LocalInvocationIndex => SystemValue::LocalIndex,
        BuiltIn::WorkGroupId => SystemValue::GroupId,
        BuiltIn::NumWorkGroups => SystemValue::GroupCount,
        BuiltIn::Barycentric { .. } => return Err(unsupported("barycentrics")),
        other => return Err(Error::new(format!("the built-in `{other:?}` is not supported"))),
    })
}

fn interpolation(
    mode: Option<naga::Interpolation>,
    sampling: Option<naga::Sampling>,
) -> Result<Interpolation> {
    let mode = match mode {
        None | Some(naga::Interpolation::Perspective) => Mode::Perspective,
        Some(naga::Interpolation::Linear) => Mode::NoPerspective,
        Some(naga::Interpolation::Flat) => Mode::Constant,
        Some(naga::Interpolation::PerVertex) => return Err(unsupported("per-vertex inputs")),
    };
    let site = match sampling {
        Some(naga::Sampling::Centroid) => Site::Centroid,
        Some(naga::Sampling::Sample) => Site::Sample,
        _ => Site::Center,
    };
    Ok(Interpolation { mode, site })
}

impl<'p> Lowerer<'p> {
    pub fn entry_point(&mut self, entry: &'p naga::EntryPoint) -> Result<()> {
        let function = &entry.function;
        self.builder.module_mut().early_tests =
            entry.early_depth_test == Some(EarlyDepthTest::Force);
        self.override_workgroup_size(entry)?;
        let mut parameters = Vec::new();
        for (position, argument) in (0..).zip(&function.arguments) {
            self.declare_inputs(function, position, argument)?;
            parameters.push(Parameter::Data(self.layout(argument.ty)?));
        }
        let inputs = (0..self.builder.module().inputs.len() as u32).map(InputId);
        let main = self.function(function, &parameters)?;

        self.start_globals()?;
        let arguments: Vec<_> = inputs.map(|input| self.read_input(input)).collect();
        let result = self.invoke(function, main, &arguments)?;
        match result.zip(function.result.as_ref()) {
            Some((item, declared)) => self.write_outputs(entry, &item, declared),
            None => Ok(()),
        }
    }

    fn override_workgroup_size(&mut self, entry: &naga::EntryPoint) -> Result<()> {
        let Some(overrides) = entry.workgroup_size_overrides else { return Ok(()) };
        let expressions = &self.program.module.global_expressions;
        let mut size = entry.workgroup_size;
        for (axis, expression) in size.iter_mut().zip(overrides) {
            let Some(expression) = expression else { continue };
            self.locate(expressions.get_span(expression));
            match self.constant((expressions, expression))? {
                Item::Literal(_, [length @ 1..0x8000_0000, ..]) => *axis = length,
                _ => return Err(Error::new("a workgroup's size must be positive")),
            }
        }
        self.builder.module_mut().stage = Stage::Compute(Compute::new(size));
        Ok(())
    }

    fn start_globals(&mut self) -> Result<()> {
        let module = &self.program.module;
        for (handle, pointer) in self.globals.clone() {
            if let Some(init) = module.global_variables[handle].init {
                self.locate(module.global_variables.get_span(handle));
                self.start(&pointer, Some((&module.global_expressions, init)))?;
            }
        }
        Ok(())
    }

    /// A port for each scalar and vector of a parameter or result.
    fn ports(
        &mut self,
        name: &str,
        ty: Handle<naga::Type>,
        binding: Option<&naga::Binding>,
    ) -> Result<Vec<Port>> {
        self.spend(16)?;
        let location = self.program.places.location(self.span);
        let port = |name: &str, ty, binding| Port { location, ..Port::new(name, ty, binding) };
        let inner = &self.program.module.types[ty].inner;
        Ok(match (binding, self.layout(ty)?, inner) {
            (None, _, TypeInner::Struct { members, .. }) => {
                let mut ports = Vec::new();
                for member in members {
                    let name = member.name.as_deref().unwrap_or(name);
                    ports.extend(self.ports(name, member.ty, member.binding.as_ref())?);
                }
                ports
            }
            (Some(naga::Binding::BuiltIn(BuiltIn::ClipDistances)), array, _) => {
                let distance = |at: u32| {
                    let value = SystemValue::ClipDistance(at as u8);
                    port(&format!("{name}[{at}]"), Type::F32, Binding::System(value))
                };
                (0..layout::part_count(array)).map(distance).collect()
            }
            (Some(&naga::Binding::BuiltIn(built_in)), &Layout::Vector(ty), _) => {
                vec![port(name, ty, Binding::System(system_value(built_in)?))]
            }
            (
                Some(&naga::Binding::Location {
                    location,
                    interpolation: mode,
                    sampling,
                    blend_src,
                    ..
                }),
                layout,
                _,
            ) => {
                let interpolation = interpolation(mode, sampling)?;
                let &Layout::Vector(ty) = layout else {
                    return Err(unsupported("inputs and outputs that are not scalars or vectors"));
                };
                let binding =
                    Binding::Register { register: blend_src.unwrap_or(location), component: 0 };
                vec![Port { interpolation, ..port(name, ty, binding) }]
            }
            _ => return Err(Error::new(format!("`{name}` cannot be an input or output"))),
        })
    }

    fn declare_inputs(
        &mut self,
        function: &naga::Function,
        position: u32,
        argument: &naga::FunctionArgument,
    ) -> Result<()> {
        let mut expressions = function.expressions.iter();
        let declaration =
            expressions.find(|(_, it)| **it == naga::Expression::FunctionArgument(position));
        if let Some((handle, _)) = declaration {
            self.locate(function.expressions.get_span(handle));
        }
        let name = argument.name.as_deref().unwrap_or("input");
        for mut port in self.ports(name, argument.ty, argument.binding.as_ref())? {
            if self.builder.module().stage != Stage::Pixel {
                port.interpolation = Interpolation::default();
            }
            self.builder.add_input(port);
        }
        Ok(())
    }

    fn read_input(&mut self, input: InputId) -> Value {
        let Port { name, binding, .. } = self.builder.module()[input].clone();
        let value = self.builder.define(Expression::Input(input, None));
        let value = match binding {
            Binding::System(SystemValue::Position) => self.builder.fragment_coordinate(value),
            Binding::System(SystemValue::Coverage) => self.own_coverage(value),
            _ => value,
        };
        self.builder.name(value, &name);
        value
    }

    /// A shader that runs for each sample sees only that sample's bit.
    fn own_coverage(&mut self, mask: Value) -> Value {
        let inputs = &self.builder.module().inputs;
        let input = match inputs.iter().position(|port| port.binding == SAMPLE_INDEX) {
            Some(position) => InputId(position as u32),
            None if inputs.iter().any(|port| port.interpolation.site == Site::Sample) => {
                self.builder.add_input(Port::new("sample_index", Type::U32, SAMPLE_INDEX))
            }
            None => return mask,
        };
        let sample = self.builder.define(Expression::Input(input, None));
        let one = self.builder.u32(1);
        self.builder.formula([mask, sample, one], |[mask, sample, one]| mask & (one << sample))
    }

    fn write_outputs(
        &mut self,
        entry: &naga::EntryPoint,
        item: &Item<'p>,
        declared: &naga::FunctionResult,
    ) -> Result<()> {
        self.locate(self.program.module.types.get_span(declared.ty));
        let mut values = Vec::new();
        self.flatten(item, &mut values)?;
        let ports = self.ports("output", declared.ty, declared.binding.as_ref())?;
        for (mut port, value) in ports.into_iter().zip(values) {
            port.interpolation = Interpolation::default();
            if let Binding::System(depth @ SystemValue::Depth) = &mut port.binding
                && let Some(EarlyDepthTest::Allow { conservative }) = entry.early_depth_test
            {
                *depth = match conservative {
                    ConservativeDepth::GreaterEqual => SystemValue::DepthGreaterEqual,
                    ConservativeDepth::LessEqual => SystemValue::DepthLessEqual,
                    ConservativeDepth::Unchanged => SystemValue::Depth,
                };
            }
            let output = self.builder.add_output(port);
            self.builder.store(Place::Output(output), value);
        }
        Ok(())
    }
}
