//! Built-in inputs and outputs.

use spirv::BuiltIn;

use super::Lowerer;
use super::ports::Leaf;
use crate::Scalar::{F32, I32, U32};
use crate::front::spirv::fault::Result;
use crate::{Binding, Expression, InputId, Place, Port, Site, Stage, SystemValue, Type, Value};

/// The system value that a built-in is, and its type. `element` is the position in an array.
fn system_value(built_in: BuiltIn, element: u32) -> Result<(SystemValue, Type)> {
    let distance = element.min(u8::MAX.into()) as u8;
    Ok(match built_in {
        BuiltIn::Position | BuiltIn::FragCoord => (SystemValue::Position, F32.vector(4)),
        BuiltIn::PointSize => (SystemValue::PointSize, Type::F32),
        BuiltIn::ClipDistance => (SystemValue::ClipDistance(distance), Type::F32),
        BuiltIn::CullDistance => (SystemValue::CullDistance(distance), Type::F32),
        BuiltIn::VertexIndex | BuiltIn::VertexId => (SystemValue::VertexIndex, Type::U32),
        BuiltIn::InstanceIndex => (SystemValue::InstanceIndex, Type::U32),
        BuiltIn::InstanceId => (SystemValue::InstanceId, Type::U32),
        BuiltIn::BaseVertex => (SystemValue::BaseVertex, Type::U32),
        BuiltIn::BaseInstance => (SystemValue::BaseInstance, Type::U32),
        BuiltIn::DrawIndex => (SystemValue::DrawIndex, Type::U32),
        BuiltIn::ViewIndex => (SystemValue::ViewIndex, Type::U32),
        BuiltIn::PrimitiveId => (SystemValue::PrimitiveId, Type::U32),
        BuiltIn::InvocationId => (SystemValue::GeometryInstance, Type::U32),
        BuiltIn::Layer => (SystemValue::TargetSlice, Type::U32),
        BuiltIn::ViewportIndex => (SystemValue::ViewportIndex, Type::U32),
        BuiltIn::PointCoord => (SystemValue::PointCoordinate, F32.vector(2)),
        BuiltIn::FrontFacing => (SystemValue::FrontFace, Type::BOOL),
        BuiltIn::HelperInvocation => (SystemValue::IsHelper, Type::BOOL),
        BuiltIn::SampleId | BuiltIn::SamplePosition => (SystemValue::SampleIndex, Type::U32),
        BuiltIn::SampleMask => (SystemValue::Coverage, Type::U32),
        BuiltIn::FragDepth => (SystemValue::Depth, Type::F32),
        BuiltIn::NumWorkgroups => (SystemValue::GroupCount, U32.vector(3)),
        BuiltIn::WorkgroupId => (SystemValue::GroupId, U32.vector(3)),
        BuiltIn::LocalInvocationId => (SystemValue::LocalId, U32.vector(3)),
        BuiltIn::GlobalInvocationId => (SystemValue::GlobalId, U32.vector(3)),
        BuiltIn::LocalInvocationIndex | BuiltIn::SubgroupId => (SystemValue::LocalIndex, Type::U32),
        other => fail!("the built-in `{other:?}` is not supported"),
    })
}

/// Whether a geometry shader has one of these for each vertex.
pub fn is_per_vertex(built_in: BuiltIn) -> bool {
    matches!(
        built_in,
        BuiltIn::Position | BuiltIn::PointSize | BuiltIn::ClipDistance | BuiltIn::CullDistance
    )
}

impl Lowerer<'_> {
    /// The value of an input that is the same for every invocation. A subgroup has only one.
    fn constant_input(&self, built_in: BuiltIn, element: u32) -> Option<Expression> {
        let (width, bits) = match (built_in, self.settings.stage) {
            (BuiltIn::DeviceIndex | BuiltIn::SubgroupLocalInvocationId, _) => (1, [0; 4]),
            // There are never more than 32 samples.
            (BuiltIn::SampleMask, _) if element > 0 => (1, [0; 4]),
            (BuiltIn::SubgroupSize, _) => (1, [1, 0, 0, 0]),
            (BuiltIn::SubgroupEqMask | BuiltIn::SubgroupGeMask | BuiltIn::SubgroupLeMask, _) => {
                (4, [1, 0, 0, 0])
            }
            (BuiltIn::SubgroupGtMask | BuiltIn::SubgroupLtMask, _) => (4, [0; 4]),
            (BuiltIn::NumSubgroups, Stage::Compute(compute)) => {
                (1, [compute.invocations(), 0, 0, 0])
            }
            (BuiltIn::WorkgroupSize, Stage::Compute(compute)) => {
                let [x, y, z] = compute.size;
                (3, [x, y, z, 0])
            }
            _ => return None,
        };
        Some(Expression::Literal(U32.vector(width), bits))
    }

    pub fn read_built_in(
        &mut self,
        built_in: BuiltIn,
        leaf: &Leaf,
        vertex: Option<Value>,
    ) -> Result<Value> {
        if let Some(constant) = self.constant_input(built_in, leaf.element) {
            return Ok(self.builder.define(constant));
        }
        let (system, ty) = system_value(built_in, leaf.element)?;
        let input = self.system_input(leaf.port(ty, Binding::System(system)));
        if system == SystemValue::Coverage {
            let add = || (input, self.builder.add_variable(&leaf.name, Type::U32, None));
            let (_, variable) = *self.coverage.get_or_insert_with(add);
            return Ok(self.builder.define(Expression::Variable(variable, None)));
        }
        let value = self.builder.define(Expression::Input(input, vertex));
        Ok(match built_in {
            BuiltIn::FragCoord | BuiltIn::Position if self.is_pixel() => {
                self.builder.fragment_coordinate(value)
            }
            BuiltIn::SamplePosition => {
                let from_centre = self.builder.define(Expression::SamplePosition(None, value));
                self.builder.formula([from_centre], |[from_centre]| from_centre + 0.5)
            }
            _ => value,
        })
    }

    /// The port of a built-in output, unless that means nothing.
    pub fn built_in_output(&self, built_in: BuiltIn, leaf: &Leaf) -> Result<Option<Port>> {
        let (system, ty) = match system_value(built_in, leaf.element)? {
            (SystemValue::Coverage, _) if leaf.element > 0 => return Ok(None),
            (SystemValue::Depth, ty) => (self.settings.depth, ty),
            other => other,
        };
        Ok(Some(leaf.port(ty, Binding::System(system))))
    }

    /// Several things may be made from one system value.
    fn system_input(&mut self, port: Port) -> InputId {
        let known =
            self.builder.module().inputs.iter().position(|other| other.binding == port.binding);
        known.map_or_else(|| self.builder.add_input(port), |position| InputId(position as u32))
    }

    fn read_system_value(&mut self, name: &str, ty: Type, system: SystemValue) -> Value {
        let input = self.system_input(Port::new(name, ty, Binding::System(system)));
        self.builder.define(Expression::Input(input, None))
    }

    pub fn is_helper(&mut self) -> Value {
        self.read_system_value("gl_HelperInvocation", Type::BOOL, SystemValue::IsHelper)
    }

    /// The pixel's column and row.
    pub fn pixel_coordinate(&mut self) -> Value {
        let position = self.read_system_value("gl_FragCoord", F32.vector(4), SystemValue::Position);
        self.builder.formula([position], |[position]| position.swizzle(&[0, 1]).to(I32))
    }

    /// In a shader that runs for each sample, the position and the mask are that sample's. Only
    /// once all its code is lowered is it known whether it does.
    pub fn finish_inputs(&mut self) {
        let inputs = &mut self.builder.module_mut().inputs;
        let is_per_sample = inputs.iter().any(|port| {
            port.binding == Binding::System(SystemValue::SampleIndex)
                || port.interpolation.site == Site::Sample
        });
        for port in inputs {
            if is_per_sample && port.binding == Binding::System(SystemValue::Position) {
                port.interpolation.site = Site::Sample;
            }
        }
        let Some((input, variable)) = self.coverage else { return };
        let mut mask = self.builder.define(Expression::Input(input, None));
        if is_per_sample {
            let sample = self.read_system_value("gl_SampleID", Type::U32, SystemValue::SampleIndex);
            let one = self.builder.u32(1);
            mask = self
                .builder
                .formula([mask, sample, one], |[mask, sample, one]| mask & (one << sample));
        }
        self.builder.store(Place::Variable(variable, None), mask);
    }
}
