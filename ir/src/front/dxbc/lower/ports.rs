//! Input and output registers. Each signature element is a port, so a register may span several.

use super::{Lowering, location};
use crate::front::dxbc::Result;
use crate::front::dxbc::signature::{Element, Meaning, Signatures};
use crate::front::dxbc::tokens::{File, Index, Instruction, Opcode, Operand};
use crate::*;

/// The port, and the component within it, behind each component of a register.
pub type Lanes = [Option<(u32, u8)>; 4];

/// The system values that have a register file of their own, and no number.
const UNNUMBERED: [(File, &str, SystemValue, Type); 11] = [
    (File::PrimitiveId, "SV_PrimitiveID", SystemValue::PrimitiveId, Type::U32),
    (File::GeometryInstance, "SV_GSInstanceID", SystemValue::GeometryInstance, Type::U32),
    (File::InputCoverage, "SV_Coverage", SystemValue::Coverage, Type::U32),
    (File::ThreadId, "SV_DispatchThreadID", SystemValue::GlobalId, Scalar::U32.vector(3)),
    (File::GroupId, "SV_GroupID", SystemValue::GroupId, Scalar::U32.vector(3)),
    (File::ThreadIdInGroup, "SV_GroupThreadID", SystemValue::LocalId, Scalar::U32.vector(3)),
    (File::ThreadIndexInGroup, "SV_GroupIndex", SystemValue::LocalIndex, Type::U32),
    (File::OutputCoverage, "SV_Coverage", SystemValue::Coverage, Type::U32),
    (File::Depth, "SV_Depth", SystemValue::Depth, Type::F32),
    (File::DepthGreaterEqual, "SV_DepthGreaterEqual", SystemValue::DepthGreaterEqual, Type::F32),
    (File::DepthLessEqual, "SV_DepthLessEqual", SystemValue::DepthLessEqual, Type::F32),
];

pub fn is_input(file: File) -> bool {
    use File::*;
    matches!(
        file,
        Input
            | PrimitiveId
            | GeometryInstance
            | InputCoverage
            | ThreadId
            | GroupId
            | ThreadIdInGroup
            | ThreadIndexInGroup
    )
}

/// Where an input is read.
#[derive(Clone, Copy)]
enum Reading {
    /// As declared; in a geometry shader, at this vertex.
    Plain(Option<Value>),
    At(Point),
}

/// The system value that an element is in this place. Elsewhere it only passes between shaders.
fn system_value(
    element: &Element,
    all: &[Element],
    stage: Stage,
    file: File,
) -> Option<SystemValue> {
    let distances_before = || {
        let before = all.iter().filter(|e| e.meaning == element.meaning && e.index < element.index);
        before.fold(0, |count: u8, other| count.saturating_add(other.ty.width))
    };
    Some(match (element.meaning, stage, file) {
        (Meaning::VertexId, Stage::Vertex, File::Input) => SystemValue::VertexId,
        (Meaning::InstanceId, Stage::Vertex, File::Input) => SystemValue::InstanceId,
        (Meaning::User | Meaning::VertexId | Meaning::InstanceId, ..) => return None,
        (_, Stage::Vertex, File::Input) => return None,
        (Meaning::Position, ..) => SystemValue::Position,
        (Meaning::ClipDistance, ..) => SystemValue::ClipDistance(distances_before()),
        (Meaning::CullDistance, ..) => SystemValue::CullDistance(distances_before()),
        (_, Stage::Geometry(_), File::Input) => return None,
        (Meaning::TargetSlice, ..) => SystemValue::TargetSlice,
        (Meaning::ViewportIndex, ..) => SystemValue::ViewportIndex,
        (Meaning::PrimitiveId, ..) => SystemValue::PrimitiveId,
        (Meaning::FrontFace, ..) => SystemValue::FrontFace,
        (Meaning::SampleIndex, ..) => SystemValue::SampleIndex,
    })
}

fn port(element: &Element, system: Option<SystemValue>, interpolation: Interpolation) -> Port {
    let Element { name, index, ty, register, component, .. } = element;
    let (ty, interpolation) = match system {
        None | Some(SystemValue::ClipDistance(_) | SystemValue::CullDistance(_)) => {
            (*ty, interpolation)
        }
        Some(SystemValue::Position) => (Scalar::F32.vector(4), interpolation),
        Some(SystemValue::FrontFace) => (Type::BOOL, Interpolation::default()),
        Some(_) => (Type::U32, Interpolation::default()),
    };
    let register = Binding::Register { register: *register, component: *component };
    Port {
        name: if *index == 0 { name.clone() } else { format!("{name}{index}") },
        ty,
        binding: system.map_or(register, Binding::System),
        interpolation,
        semantic: system.is_none().then(|| format!("{}{index}", name.to_uppercase())),
        location: location(element.offset),
    }
}

impl Lowering<'_> {
    pub(super) fn declare_ports(&mut self, signatures: &Signatures) {
        self.declare_signature(File::Input, &signatures.inputs);
        self.declare_signature(File::Output, &signatures.outputs);
        for (file, name, value, ty) in UNNUMBERED {
            if (0..ty.width)
                .any(|component| self.declarations.ports.contains_key(&(file, 0, component)))
            {
                self.add_port(file, 0, 0, Port::new(name, ty, Binding::System(value)));
            }
        }
    }

    fn declare_signature(&mut self, file: File, elements: &[Element]) {
        let stage = self.builder.module().stage;
        for element in elements {
            let system = system_value(element, elements, stage, file);
            let declared =
                (element.component..element.component + element.ty.width).find_map(|component| {
                    self.declarations.ports.get(&(file, element.register, component))
                });
            // Attributes are fed in the signature's order, and the next stage may ask for any
            // output. But a colour that the program does not declare leaves its target alone.
            let is_kept_unused = match file {
                File::Input => stage == Stage::Vertex && system.is_none(),
                _ => stage != Stage::Pixel,
            };
            if declared.is_some() || is_kept_unused {
                let port = port(element, system, declared.copied().unwrap_or_default());
                self.add_port(file, element.register, element.component, port);
            }
        }
    }

    fn add_port(&mut self, file: File, register: u32, first: u8, port: Port) {
        let width = port.ty.width;
        let id = match is_input(file) {
            true => self.builder.add_input(port).0,
            false => self.builder.add_output(port).0,
        };
        let lanes = self.ports.entry((file, register)).or_default();
        for (lane, component) in lanes.iter_mut().skip(first.into()).zip(0..width) {
            *lane = Some((id, component));
        }
    }

    /// The lanes of a register that is not chosen at run time.
    fn fixed_lanes(&self, operand: &Operand, index: Option<&Index>) -> Result<Lanes> {
        let register = index.map_or(0, |index| index.constant);
        let lanes = self.ports.get(&(operand.file, register)).copied();
        lanes.ok_or_else(|| operand.fault("is not a declared input or output"))
    }

    /// The registers that an index can reach, each with the condition that it does. Ranges are
    /// short, and comparing is cheaper than giving each pixel an array to index.
    fn candidates(&mut self, file: File, index: &Index) -> Result<Vec<(Value, Lanes)>> {
        let chosen = self.index(index)?;
        let mut candidates = Vec::new();
        for key in self.declarations.indexable.range((file, 0)..=(file, u32::MAX)) {
            if let Some(&lanes) = self.ports.get(key) {
                let register = self.builder.u32(key.1);
                candidates.push((self.builder.apply(Op::Eq, &[chosen, register]), lanes));
            }
        }
        Ok(candidates)
    }

    /// Components of an input register, at the point that it declares or at another.
    pub(super) fn input(
        &mut self,
        operand: &Operand,
        scalar: Scalar,
        components: &[u8],
        point: Option<Point>,
    ) -> Result<Value> {
        let vertex = match &operand.indices[..] {
            [vertex, _] => Some(self.index(vertex)?),
            _ => None,
        };
        let reading = point.map_or(Reading::Plain(vertex), Reading::At);
        match operand.indices.last() {
            Some(index) if index.relative.is_some() => {
                let mut value = self.builder.literal(scalar.vector(components.len() as u8), 0);
                for (is_chosen, lanes) in self.candidates(operand.file, index)? {
                    let candidate = self.input_lanes(lanes, scalar, components, reading);
                    value = self.builder.apply(Op::Select, &[is_chosen, candidate, value]);
                }
                Ok(value)
            }
            index => {
                let lanes = self.fixed_lanes(operand, index)?;
                Ok(self.input_lanes(lanes, scalar, components, reading))
            }
        }
    }

    fn input_lanes(
        &mut self,
        lanes: Lanes,
        scalar: Scalar,
        components: &[u8],
        reading: Reading,
    ) -> Value {
        let lane = |component: &u8| lanes[usize::from(*component)];
        let port = |component: &u8| lane(component).map(|(port, _)| InputId(port));
        let mut parts = Operands::new();
        for run in components.chunk_by(|a, b| port(a) == port(b)) {
            let Some(port) = port(&run[0]) else {
                parts.push(self.builder.literal(scalar.vector(run.len() as u8), 0));
                continue;
            };
            let whole = self.builder.define(match reading {
                Reading::Plain(vertex) => Expression::Input(port, vertex),
                Reading::At(point) => Expression::Evaluate(port, point),
            });
            let within: Components =
                run.iter().filter_map(lane).map(|(_, within)| within).collect();
            let part = self.pick(whole, &within);
            parts.push(self.as_bits(scalar, part));
        }
        if let [only] = parts[..] { only } else { self.builder.compose(&parts) }
    }

    pub(super) fn evaluate(&mut self, instruction: &Instruction) -> Result<()> {
        let (target, input) = (&instruction.operands[0], &instruction.operands[1]);
        let point = match (instruction.opcode, instruction.operands.get(2)) {
            (_, None) => Point::Centroid,
            (Opcode::EvalSnapped, Some(offset)) => {
                Point::Offset(self.first(offset, Scalar::I32, 2)?)
            }
            (_, Some(sample)) => Point::Sample(self.first(sample, Scalar::U32, 1)?),
        };
        if input.file != File::Input {
            return Err(input.fault("cannot be evaluated"));
        }
        let whole = self.input(input, Scalar::F32, &input.swizzle, Some(point))?;
        let whole = self.modify(input, whole);
        self.write_chosen(instruction, target, whole, [0, 1, 2, 3])
    }

    /// Writes a value's components, in order, to those of an output register.
    pub(super) fn output(
        &mut self,
        operand: &Operand,
        components: &[u8],
        value: Value,
    ) -> Result<()> {
        match operand.indices.last() {
            Some(index) if index.relative.is_some() => {
                for (is_chosen, lanes) in self.candidates(operand.file, index)? {
                    self.guarded(is_chosen, |this| this.output_lanes(lanes, components, value));
                }
            }
            index => self.output_lanes(self.fixed_lanes(operand, index)?, components, value),
        }
        Ok(())
    }

    fn output_lanes(&mut self, lanes: Lanes, components: &[u8], value: Value) {
        let targets = components.iter().map(|&component| lanes[usize::from(component)]);
        let moves: Vec<_> = targets.zip(0..).filter_map(|(to, from)| Some((to?, from))).collect();
        for run in moves.chunk_by(|((a, _), _), ((b, _), _)| a == b) {
            let port = OutputId(run[0].0.0);
            let (to, from): (Components, Components) =
                run.iter().map(|&((_, to), from)| (to, from)).unzip();
            let part = self.pick(value, &from);
            let part = self.builder.bitcast(self.builder.module()[port].ty.scalar, part);
            self.builder.push(Action::Store(Place::Output(port), to, part));
        }
    }
}
