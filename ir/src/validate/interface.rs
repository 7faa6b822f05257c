//! Checks a stage's settings, inputs and outputs.

use std::ops::Range;

use super::check_type;
use crate::*;

pub(super) fn check(module: &Module) -> Result<(), Error> {
    for (ports, is_input) in [(&module.inputs, true), (&module.outputs, false)] {
        let side = Side { stage: module.stage.into(), model: module.model, is_input };
        // Ports that pass are distinct and so few, which keeps comparing all pairs quick.
        for (count, port) in ports.iter().enumerate() {
            let checked = side.check(port, &ports[..count]);
            checked.map_err(|error| error.at(&module.sources, port.location))?;
        }
    }
    if module.early_tests {
        super::check_pixel_stage(module, "force early depth and stencil tests")?;
    }
    match module.stage {
        Stage::Geometry(geometry) => check_geometry(geometry, &module.outputs),
        Stage::Compute(compute) => check_compute(compute),
        Stage::Vertex | Stage::Pixel => Ok(()),
    }
}

fn check_compute(compute: Compute) -> Result<(), Error> {
    let [x, y, z] = compute.size;
    let limit = limits::WORKGROUP_INVOCATIONS;
    require!(
        (1..=limit).contains(&compute.invocations()),
        "a workgroup has 1 to {limit} invocations, not {x}x{y}x{z}"
    );
    let limit = limits::WORKGROUP_DEPTH;
    require!(z <= limit, "a workgroup's depth of {z} passes the limit of {limit}");
    Ok(())
}

fn check_geometry(geometry: Geometry, outputs: &[Port]) -> Result<(), Error> {
    let Geometry { instances, max_vertices, .. } = geometry;
    let limit = limits::GEOMETRY_INSTANCES;
    require!(
        (1..=limit).contains(&instances),
        "a geometry shader has 1 to {limit} instances, not {instances}"
    );
    let limit = limits::GEOMETRY_COMPONENTS;
    require!(
        (1..=limit).contains(&max_vertices),
        "a geometry shader emits at most 1 to {limit} vertices, not {max_vertices}"
    );
    let components: u32 = outputs.iter().map(|port| u32::from(port.ty.width)).sum();
    require!(
        max_vertices * components <= limit,
        "{max_vertices} vertices of {components} components pass a geometry shader's limit of \
         {limit} components"
    );
    Ok(())
}

/// The inputs or the outputs of a stage.
#[derive(Clone, Copy)]
struct Side {
    stage: StageKind,
    model: Model,
    is_input: bool,
}

impl Side {
    fn noun(self) -> &'static str {
        if self.is_input { "input" } else { "output" }
    }

    fn is_interpolated(self) -> bool {
        self.stage == StageKind::Pixel && self.is_input
    }

    fn check(self, port: &Port, earlier: &[Port]) -> Result<(), Error> {
        let name = &port.name;
        check_type(port.ty)?;
        require!(
            self.is_interpolated() || port.interpolation == Interpolation::default(),
            "`{name}` has an interpolation mode, which only a pixel shader's input can have"
        );
        match port.binding {
            Binding::Register { register, component } => {
                self.check_register(port, register, component)?;
            }
            Binding::System(value) => self.check_system_value(port, value)?,
        }
        earlier.iter().try_for_each(|other| self.check_pair(other, port))?;
        check_distances(earlier.iter().chain([port]))
    }

    fn check_register(self, port: &Port, register: u32, component: u8) -> Result<(), Error> {
        let Port { name, ty, interpolation, .. } = port;
        let (stage, noun) = (self.stage, self.noun());
        require!(stage != StageKind::Compute, "`{name}`: a compute shader has no {noun} registers");
        let (limit, model) = match (stage, self.is_input, self.model) {
            (StageKind::Pixel, false, _) => (limits::COLORS, ""),
            (StageKind::Vertex, _, Model::Sm4_0) | (StageKind::Geometry, true, Model::Sm4_0) => {
                (limits::REGISTERS / 2, "model 4.0 ")
            }
            _ => (limits::REGISTERS, ""),
        };
        require!(
            register < limit,
            "`{name}` is in register {register}, but a {model}{stage} shader has a limit of \
             {limit} {noun} registers"
        );
        require!(component <= 4 - ty.width, "`{name}` runs past the end of register {register}");
        require!(ty.scalar != Scalar::Bool, "`{name}` is a bool, which a register cannot hold");
        require!(
            !self.is_interpolated()
                || ty.scalar == Scalar::F32
                || interpolation.mode == Mode::Constant,
            "`{name}` is an integer, so its interpolation must be constant"
        );
        Ok(())
    }

    fn check_system_value(self, port: &Port, value: SystemValue) -> Result<(), Error> {
        use SystemValue::*;
        let Port { name, ty, .. } = port;
        let (stage, noun) = (self.stage, self.noun());
        require!(self.has(value), "`{name}`: {value:?} is not an {noun} of a {stage} shader");
        let expected = match value {
            Position => Scalar::F32.vector(4),
            ClipDistance(_) | CullDistance(_) => Scalar::F32.vector(ty.width),
            Depth | DepthGreaterEqual | DepthLessEqual | PointSize => Type::F32,
            PointCoordinate => Scalar::F32.vector(2),
            FrontFace | IsHelper => Type::BOOL,
            TargetSize => Scalar::U32.vector(2),
            GlobalId | GroupId | GroupCount | LocalId => Scalar::U32.vector(3),
            _ => Type::U32,
        };
        require!(*ty == expected, "`{name}` is {ty}, but {value:?} is {expected}");
        Ok(())
    }

    fn has(self, value: SystemValue) -> bool {
        use {StageKind::*, SystemValue::*};
        let side = (self.stage, self.is_input);
        match value {
            Position | ClipDistance(_) | CullDistance(_) => {
                matches!(side, (Vertex, false) | (Geometry, _) | (Pixel, true))
            }
            PointSize => matches!(side, (Vertex, false) | (Geometry, _)),
            VertexId | InstanceId | VertexIndex | InstanceIndex | BaseVertex | BaseInstance
            | DrawIndex => side == (Vertex, true),
            ViewIndex => self.is_input && self.stage != Compute,
            PrimitiveId => matches!(side, (Geometry, _) | (Pixel, true)),
            GeometryInstance => side == (Geometry, true),
            TargetSlice | ViewportIndex => {
                matches!(side, (Vertex | Geometry, false) | (Pixel, true))
            }
            FrontFace | SampleIndex | PointCoordinate | IsHelper | TargetSize => {
                side == (Pixel, true)
            }
            GlobalId | GroupId | GroupCount | LocalId | LocalIndex => side == (Compute, true),
            Coverage => self.stage == Pixel,
            Depth | DepthGreaterEqual | DepthLessEqual => side == (Pixel, false),
        }
    }

    fn check_pair(self, first: &Port, second: &Port) -> Result<(), Error> {
        let ((place, taken), (other_place, wanted)) = (extent(first), extent(second));
        if place != other_place {
            return Ok(());
        }
        let both = format!("`{}` and `{}`", first.name, second.name);
        let disjoint = taken.end <= wanted.start || wanted.end <= taken.start;
        let register = match place {
            Binding::Register { register, .. } => register,
            Binding::System(value) => {
                require!(disjoint, "{both} are both the {} {value:?}", self.noun());
                return Ok(());
            }
        };
        require!(disjoint, "{both} overlap in register {register}");
        require!(
            first.interpolation == second.interpolation,
            "{both} share register {register}, which has one interpolation mode"
        );
        let is_formatted = matches!(
            (self.stage, self.is_input),
            (StageKind::Vertex, true) | (StageKind::Pixel, false)
        );
        require!(
            !is_formatted || first.ty.scalar == second.ty.scalar,
            "{both} share register {register}, which has one scalar type"
        );
        Ok(())
    }
}

/// What a port takes a part of, and which components of that.
fn extent(port: &Port) -> (Binding, Range<u32>) {
    use {Binding::*, SystemValue::*};
    let (whole, first) = match port.binding {
        Register { register, component } => (Register { register, component: 0 }, component),
        System(ClipDistance(first)) => (System(ClipDistance(0)), first),
        System(CullDistance(first)) => (System(CullDistance(0)), first),
        System(DepthGreaterEqual | DepthLessEqual) => (System(Depth), 0),
        other @ System(_) => (other, 0),
    };
    (whole, u32::from(first)..u32::from(first) + u32::from(port.ty.width))
}

fn check_distances<'a>(ports: impl Iterator<Item = &'a Port> + Clone) -> Result<(), Error> {
    let count = |kind| {
        let of_kind =
            ports.clone().map(extent).filter(|(whole, _)| *whole == Binding::System(kind));
        of_kind.map(|(_, components)| components.end).max().unwrap_or(0)
    };
    let total = count(SystemValue::ClipDistance(0)) + count(SystemValue::CullDistance(0));
    let limit = limits::DISTANCES;
    require!(total <= limit, "{total} clip and cull distances pass the limit of {limit}");
    Ok(())
}
