//! Joins one stage's outputs to the next one's inputs.
//!
//! Ports match by semantic where both stages have the same one, and otherwise by register. When
//! only one stage has semantics, its registers are a compiler's packing that the other knows
//! nothing of, so its ports are numbered in order instead.

use super::MAX_COLORS;
use crate::Result;
use crate::error::{ensure, unknown_variant};
use crate::ir::{Binding, Module, OutputId, Port, Scalar, Stage, SystemValue};

/// For each component of an input, the output and its component. One with none reads 0.
pub(crate) type Sources = [Option<(OutputId, u8)>; 4];

/// One colour register of a pixel shader.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ColorOutput {
    pub scalar: Scalar,
    pub sources: Sources,
    /// The declared components, with red as bit 0.
    pub mask: u8,
}

/// A port that is bound to a register.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Placed {
    pub register: u32,
    pub component: u8,
    pub index: u32,
}

/// The register ports among `ports`, in the order of their registers.
pub(super) fn registers(ports: &[Port]) -> Vec<Placed> {
    let place = |(index, port): (u32, &Port)| match port.binding {
        Binding::Register { register, component } => Some(Placed { register, component, index }),
        _ => None,
    };
    let mut placed: Vec<Placed> = (0..).zip(ports).filter_map(place).collect();
    placed.sort();
    placed
}

/// The sources of each input of `consumer`. Unless `allows_unmatched`, each must have some.
pub(super) fn link(
    producer: &Module,
    consumer: &Module,
    allows_unmatched: bool,
) -> Result<Vec<Sources>> {
    let (mut outputs, mut inputs) = (registers(&producer.outputs), registers(&consumer.inputs));
    let has_semantics = |ports: &[Port], placed: &[Placed]| {
        placed.iter().any(|port| ports[port.index as usize].semantic.is_some())
    };
    match (has_semantics(&producer.outputs, &outputs), has_semantics(&consumer.inputs, &inputs)) {
        (true, false) => number_in_order(&mut outputs),
        (false, true) => number_in_order(&mut inputs),
        _ => {}
    }
    let link_input = |(index, port): (u32, &Port)| {
        let sources = match inputs.iter().find(|input| input.index == index) {
            Some(input) => by_semantic(producer, port).unwrap_or_else(|| {
                if port.semantic.is_some() && is_opengl(producer) && is_opengl(consumer) {
                    return [None; 4];
                }
                let first = input.component;
                components(port, |i| in_register(producer, &outputs, input.register, first + i))
            }),
            None if is_generated(port, producer, consumer) => return Ok([None; 4]),
            None => components(port, |i| system_value(producer, port.binding, i)),
        };
        if !allows_unmatched {
            check(producer, consumer, port, &sources)?;
        }
        Ok(sources)
    };
    (0..).zip(&consumer.inputs).map(link_input).collect()
}

/// Whether it was read as OpenGL's GLSL, in which a varying with no location has only its name.
pub(crate) fn is_opengl(module: &Module) -> bool {
    module.sources.iter().any(|source| &*source.name == "<opengl>")
}

fn number_in_order(ports: &mut [Placed]) {
    for (register, port) in (0..).zip(ports) {
        (port.register, port.component) = (register, 0);
    }
}

fn components(port: &Port, source: impl Fn(u8) -> Option<(OutputId, u8)>) -> Sources {
    [0, 1, 2, 3].map(|i| if i < port.ty.width { source(i) } else { None })
}

fn by_semantic(producer: &Module, input: &Port) -> Option<Sources> {
    input.semantic.as_ref()?;
    let (index, output) =
        (0..).zip(&producer.outputs).find(|(_, o)| o.semantic == input.semantic)?;
    Some(components(input, |i| (i < output.ty.width).then_some((OutputId(index), i))))
}

fn in_register(
    module: &Module,
    outputs: &[Placed],
    register: u32,
    component: u8,
) -> Option<(OutputId, u8)> {
    outputs.iter().filter(|output| output.register == register).find_map(|output| {
        let (id, within) = (OutputId(output.index), component.checked_sub(output.component)?);
        (within < module[id].ty.width).then_some((id, within))
    })
}

/// Whether the pipeline makes this system value itself.
fn is_generated(input: &Port, producer: &Module, consumer: &Module) -> bool {
    use SystemValue::*;
    match input.binding {
        Binding::System(Position) => consumer.stage == Stage::Pixel,
        Binding::System(PrimitiveId) => producer.stage == Stage::Vertex,
        Binding::System(GeometryInstance | FrontFace | SampleIndex | Coverage) => true,
        Binding::System(ViewIndex | PointCoordinate | IsHelper | TargetSize) => true,
        _ => false,
    }
}

fn system_value(producer: &Module, binding: Binding, component: u8) -> Option<(OutputId, u8)> {
    // A distance is known by its number, however the two stages group them into ports.
    let scalar = |binding: Binding, i: u8| match binding {
        Binding::System(SystemValue::ClipDistance(first)) => {
            (Binding::System(SystemValue::ClipDistance(0)), first + i)
        }
        Binding::System(SystemValue::CullDistance(first)) => {
            (Binding::System(SystemValue::CullDistance(0)), first + i)
        }
        other => (other, i),
    };
    (0..).zip(&producer.outputs).find_map(|(index, output)| {
        let matches = |&i: &u8| scalar(output.binding, i) == scalar(binding, component);
        (0..output.ty.width).find(matches).map(|i| (OutputId(index), i))
    })
}

fn check(producer: &Module, consumer: &Module, input: &Port, sources: &Sources) -> Result<()> {
    let (from, to, name) = (producer.name(), consumer.name(), &input.name);
    let is_optional = matches!(
        input.binding,
        Binding::System(
            SystemValue::TargetSlice | SystemValue::ViewportIndex | SystemValue::PointSize
        )
    );
    ensure!(
        is_optional || sources.iter().any(Option::is_some),
        Pipeline,
        "the stages do not match: `{to}` reads `{name}` ({}), which `{from}` does not output",
        match (&input.semantic, input.binding) {
            (Some(semantic), _) => semantic.clone(),
            (None, Binding::Register { register, .. }) => format!("register {register}"),
            (None, Binding::System(value)) => format!("{value:?}"),
            _ => unknown_variant(),
        }
    );
    for output in sources.iter().flatten().map(|&(output, _)| &producer[output]) {
        ensure!(
            output.ty.scalar.is_integer() == input.ty.scalar.is_integer(),
            Pipeline,
            "the stages do not match: `{to}` reads `{name}` as {}, but `{from}` outputs `{}` as {}",
            input.ty,
            output.name,
            output.ty
        );
    }
    Ok(())
}

/// The colour registers of a pixel shader.
pub(super) fn colors(module: &Module) -> [Option<ColorOutput>; MAX_COLORS] {
    let outputs = registers(&module.outputs);
    std::array::from_fn(|register| {
        let sources = [0, 1, 2, 3].map(|i| in_register(module, &outputs, register as u32, i));
        let &(first, _) = sources.iter().flatten().next()?;
        let mask = (0..4).map(|i| u8::from(sources[i].is_some()) << i).sum();
        Some(ColorOutput { scalar: module[first].ty.scalar, sources, mask })
    })
}
