//! The entry point: it reads the inputs, calls the shader's function, and writes the outputs.
//!
//! WGSL's inputs and outputs are that function's parameters and result. Those of GLSL and SPIR-V
//! are globals.

use naga::{ConservativeDepth, EarlyDepthTest};

use super::function::Parameter;
use super::item::{Index, Item};
use super::memory::{Pointer, Root};
use super::{Global, Lowerer};
use crate::front::naga::program::{BuiltIn, Role, Varying};
use crate::front::naga::{Result, layout};
use crate::{
    Binding, Compute, Error, Expression, InputId, Interpolation, Layout, Mode, Place, Point, Port,
    Scalar, Site, Stage, SystemValue, Type, Value, VariableId,
};

/// A global that is an input, with the port of each of its scalars and vectors.
pub struct InputGlobal<'p> {
    pointer: Pointer<'p>,
    ports: Vec<(InputId, Leaf)>,
}

/// A scalar or vector of an input or output.
#[derive(Clone)]
struct Leaf {
    name: String,
    ty: Type,
    register: u32,
    varying: Varying,
}

/// The leaves so far, and the location of the next.
#[derive(Default)]
struct Leaves {
    all: Vec<Leaf>,
    next: Option<u32>,
}

impl Leaves {
    /// Far more than a stage can have, so that the validator names the limit that is passed.
    const MOST: usize = 1024;

    fn of(name: &str, layout: &Layout, varying: &Varying) -> Result<Vec<Leaf>> {
        let mut leaves = Self::default();
        leaves.add(name, layout, varying.clone())?;
        Ok(leaves.all)
    }

    fn add(&mut self, name: &str, layout: &Layout, mut varying: Varying) -> Result<()> {
        if self.all.len() == Self::MOST
            || matches!(layout, Layout::Struct(members) if members.is_empty())
        {
            return Err(Error::new(format!(
                "`{name}` is empty or too large to be an input or output"
            )));
        }
        self.next = varying.location.take().or(self.next);
        let members = std::mem::take(&mut varying.members);
        match layout {
            Layout::Vector(ty) => {
                let register = self.next.or(varying.built_in.as_ref().map(|_| 0));
                let register =
                    register.ok_or_else(|| Error::new(format!("`{name}` needs a location")))?;
                self.next = self.next.map(|next| next.saturating_add(1));
                self.all.push(Leaf { name: name.into(), ty: *ty, register, varying });
            }
            Layout::Struct(fields) => {
                for (at, field) in fields.iter().enumerate() {
                    let mut own = members.get(at).cloned().unwrap_or_default();
                    if own.interpolation.mode == Mode::default() {
                        own.interpolation.mode = varying.interpolation.mode;
                    }
                    if own.interpolation.site == Site::default() {
                        own.interpolation.site = varying.interpolation.site;
                    }
                    self.add(&field.name, &field.layout, own)?;
                }
            }
            _ => {
                for (at, part) in layout::parts(layout).enumerate() {
                    let mut own = Varying { members: members.clone(), ..varying.clone() };
                    if let Some(BuiltIn::System(
                        SystemValue::ClipDistance(first) | SystemValue::CullDistance(first),
                    )) = &mut own.built_in
                    {
                        *first = at.min(64) as u8;
                    }
                    self.add(&format!("{name}[{at}]"), part, own)?;
                }
            }
        }
        Ok(())
    }
}

impl Leaf {
    fn port(&self) -> Result<Port> {
        let (ty, binding) = match &self.varying.built_in {
            None => (
                self.ty,
                Binding::Register { register: self.register, component: self.varying.component },
            ),
            Some(BuiltIn::System(value)) if self.ty == Type::I32 => {
                (Type::U32, Binding::System(*value))
            }
            Some(BuiltIn::System(value)) => (self.ty, Binding::System(*value)),
            Some(BuiltIn::SamplePosition) => (Type::U32, Binding::System(SystemValue::SampleIndex)),
            Some(BuiltIn::PointSize) => return Err(Error::new("the point size is not an input")),
            Some(BuiltIn::Unsupported(name)) => {
                return Err(Error::new(format!("the built-in `{name}` is not supported")));
            }
        };
        Ok(Port::new(&self.name, ty, binding))
    }
}

impl<'p> Lowerer<'p> {
    pub fn entry_point(&mut self, entry: &'p naga::EntryPoint) -> Result<()> {
        let (function, module) = (&entry.function, &self.program.module);
        self.builder.module_mut().early_tests =
            entry.early_depth_test == Some(EarlyDepthTest::Force);
        self.override_workgroup_size(entry)?;
        let (mut parameters, mut ports) = (Vec::new(), Vec::new());
        for (at, argument) in function.arguments.iter().enumerate() {
            let mut expressions = function.expressions.iter();
            let declaration =
                expressions.find(|(_, e)| **e == naga::Expression::FunctionArgument(at as u32));
            self.locate(
                declaration.map(|(e, _)| function.expressions.get_span(e)).unwrap_or_default(),
            );
            let layout = self.layout(argument.ty)?;
            let varying =
                Varying::of_binding(&module.types, argument.ty, argument.binding.as_ref())?;
            ports.extend(self.declare_inputs(
                argument.name.as_deref().unwrap_or("input"),
                layout,
                &varying,
            )?);
            parameters.push(Parameter::Data(layout));
        }
        let interface = self.program.interfaces.get(&(entry.name.clone(), entry.stage));
        let interface = interface.map_or(&[][..], Vec::as_slice);
        self.declare_attributes(interface)?;
        let main = self.function(function, &parameters)?;

        self.start_globals()?;
        let arguments: Vec<_> = ports.iter().map(|port| self.read_input(port, None)).collect();
        let result = self.invoke(function, main, &arguments)?;
        if let (Some(item), Some(declared)) = (result, &function.result) {
            self.locate(module.types.get_span(declared.ty));
            let varying =
                Varying::of_binding(&module.types, declared.ty, declared.binding.as_ref())?;
            self.write_outputs(entry, "output", &item, &varying)?;
        }
        self.write_output_globals(entry, interface)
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

    /// A vertex shader's attributes feed its inputs in order, whether it uses them or not.
    fn declare_attributes(&mut self, interface: &[Global]) -> Result<()> {
        for &handle in interface {
            if let Some(Role::Input(Varying { built_in: None, .. })) =
                self.program.roles.get(&handle)
                && !self.is_pixel()
            {
                self.global(handle)?;
            }
        }
        Ok(())
    }

    fn start_globals(&mut self) -> Result<()> {
        let module = &self.program.module;
        for (handle, item) in self.globals.clone() {
            if let (Item::Pointer(pointer), Some(init)) =
                (item, module.global_variables[handle].init)
            {
                self.locate(module.global_variables.get_span(handle));
                self.start(&pointer, Some((&module.global_expressions, init)))?;
            }
        }
        for at in 0..self.inputs.len() {
            let item = self.input_global(at, None)?;
            self.write(&self.inputs[at].pointer.clone(), &item)?;
        }
        Ok(())
    }

    fn place_port(&self, port: Port) -> Port {
        Port { location: self.program.places.location(self.span).unwrap_or_default(), ..port }
    }

    fn declare_inputs(
        &mut self,
        name: &str,
        layout: &Layout,
        varying: &Varying,
    ) -> Result<Vec<(InputId, Leaf)>> {
        let declare = |leaf: Leaf| {
            let mut port = self.place_port(leaf.port()?);
            if self.is_pixel() && leaf.varying.built_in.is_none() {
                port.interpolation = leaf.varying.interpolation;
                if port.interpolation.mode == Mode::Constant {
                    port.interpolation = Interpolation { mode: Mode::Constant, site: Site::Center };
                }
            }
            self.spend(16)?;
            Ok((self.declare_input(port), leaf))
        };
        Leaves::of(name, layout, varying)?.into_iter().map(declare).collect()
    }

    /// Several things may be made from one system value.
    pub fn declare_input(&mut self, port: Port) -> InputId {
        let mut known = self.builder.module().inputs.iter();
        let same = known.position(|other| {
            matches!(port.binding, Binding::System(_)) && other.binding == port.binding
        });
        same.map_or_else(|| self.builder.add_input(port), |at| InputId(at as u32))
    }

    pub fn declare_input_global(
        &mut self,
        handle: Global,
        pointer: &Pointer<'p>,
        varying: &Varying,
    ) -> Result<()> {
        let globals = &self.program.module.global_variables;
        let span = self.span;
        self.locate(globals.get_span(handle));
        let ports = self.declare_inputs(
            globals[handle].name.as_deref().unwrap_or("input"),
            pointer.layout,
            varying,
        )?;
        self.locate(span);
        self.inputs.push(InputGlobal { pointer: pointer.clone(), ports });
        Ok(())
    }

    fn input_global(&mut self, at: usize, point: Option<Point>) -> Result<Item<'p>> {
        let ports = self.inputs[at].ports.clone();
        let values: Vec<_> = ports.iter().map(|port| self.read_input(port, point)).collect();
        self.unflatten(self.inputs[at].pointer.layout, &mut values.into_iter())
    }

    /// What a pointer into an input would read at another point of the pixel.
    pub fn interpolate(&mut self, part: &Pointer<'p>, point: Point) -> Result<Item<'p>> {
        let start = part.variables().start;
        let found = self.inputs.iter().position(|input| input.pointer.variables().contains(&start));
        let (Some(at), Root::Variables { element, .. }) = (found, part.root) else {
            return Err(Error::new("only an input can be interpolated"));
        };
        let whole = self.inputs[at].pointer.clone();
        let item = self.input_global(at, Some(point))?;
        let copy = self.scratch(&item, whole.layout)?;
        let mut part = part.clone();
        part.root = Root::Variables {
            first: start - whole.variables().start + copy.variables().start,
            element,
        };
        self.read(&part)
    }

    fn read_input(&mut self, (input, leaf): &(InputId, Leaf), point: Option<Point>) -> Value {
        let value = self.builder.define(match point {
            Some(point) => Expression::Evaluate(*input, point),
            None => Expression::Input(*input, None),
        });
        let inputs = &self.builder.module().inputs;
        let sample_index = Binding::System(SystemValue::SampleIndex);
        let per_sample = inputs
            .iter()
            .any(|port| port.binding == sample_index || port.interpolation.site == Site::Sample);
        let value = match leaf.varying.built_in {
            Some(BuiltIn::System(SystemValue::Position)) => {
                if per_sample && !self.is_wgsl() {
                    self.builder.module_mut().inputs[input.index()].interpolation.site =
                        Site::Sample;
                }
                self.builder.fragment_coordinate(value)
            }
            Some(BuiltIn::System(SystemValue::Coverage)) if per_sample => {
                let sample = self.declare_input(Port::new("sample_index", Type::U32, sample_index));
                let (sample, one) =
                    (self.builder.define(Expression::Input(sample, None)), self.builder.u32(1));
                self.builder
                    .formula([value, sample, one], |[mask, sample, one]| mask & (one << sample))
            }
            Some(BuiltIn::SamplePosition) => {
                let offset = self.builder.define(Expression::SamplePosition(None, value));
                self.builder.formula([offset], |[offset]| offset + 0.5)
            }
            _ => value,
        };
        let value =
            if leaf.ty == Type::I32 { self.builder.convert(Scalar::I32, value) } else { value };
        self.builder.name(value, &leaf.name);
        value
    }

    fn write_output_globals(
        &mut self,
        entry: &naga::EntryPoint,
        interface: &[Global],
    ) -> Result<()> {
        let globals = &self.program.module.global_variables;
        for &handle in interface {
            let global = &globals[handle];
            let Some(Role::Output(varying)) = self.program.roles.get(&handle) else { continue };
            // The next stage may ask for a vertex's output that was declared and never written.
            let is_promised = !self.is_pixel() && varying.location.is_some();
            if !is_promised && !self.globals.contains_key(&handle) {
                continue;
            }
            self.locate(globals.get_span(handle));
            let Item::Pointer(pointer) = self.global(handle)? else { continue };
            let is_built_in_block = varying.members.iter().any(|member| member.built_in.is_some());
            let (Layout::Struct(fields), true) = (pointer.layout, is_built_in_block) else {
                let item = self.read(&pointer)?;
                self.write_outputs(
                    entry,
                    global.name.as_deref().unwrap_or("output"),
                    &item,
                    varying,
                )?;
                continue;
            };
            // `gl_PerVertex` lists every built-in output, and those that are written count.
            for (at, (field, varying)) in (0..).zip(fields.iter().zip(&varying.members)) {
                let member = self.step(&pointer, Index::Fixed(at))?;
                if member.variables().any(|variable| self.written.contains(&VariableId(variable))) {
                    let item = self.read(&member)?;
                    self.write_outputs(entry, &field.name, &item, varying)?;
                }
            }
        }
        Ok(())
    }

    fn write_outputs(
        &mut self,
        entry: &naga::EntryPoint,
        name: &str,
        item: &Item<'p>,
        varying: &Varying,
    ) -> Result<()> {
        let mut values = Vec::new();
        self.flatten(item, &mut values)?;
        for (leaf, value) in
            Leaves::of(name, self.layout_of(item)?, varying)?.into_iter().zip(values)
        {
            if leaf.varying.built_in == Some(BuiltIn::PointSize) {
                continue;
            }
            let mut port = self.place_port(leaf.port()?);
            if let (
                Binding::System(depth @ SystemValue::Depth),
                Some(EarlyDepthTest::Allow { conservative }),
            ) = (&mut port.binding, entry.early_depth_test)
            {
                *depth = match conservative {
                    ConservativeDepth::GreaterEqual => SystemValue::DepthGreaterEqual,
                    ConservativeDepth::LessEqual => SystemValue::DepthLessEqual,
                    ConservativeDepth::Unchanged => SystemValue::Depth,
                };
            }
            let value = self.builder.convert(port.ty.scalar, value);
            let output = self.builder.add_output(port);
            self.builder.store(Place::Output(output), value);
        }
        Ok(())
    }
}
