//! An entry point's stage, and what its execution modes say.

use spirv::{ExecutionMode as Mode, ExecutionModel, Op};

use super::binary::{Instruction, split};
use super::fault::Result;
use super::globals::Globals;
use super::outline::{Entry, Outline};
use crate::front::entry::Candidate;
use crate::{
    Compute, Error, Geometry, InputPrimitive, OutputTopology, Stage, StageKind, SystemValue,
};

pub struct Settings {
    pub stage: Stage,
    pub early_tests: bool,
    /// What a depth output promises.
    pub depth: SystemValue,
}

/// The modes that have been seen.
#[derive(Default)]
struct Modes {
    early_tests: bool,
    depth: Option<SystemValue>,
    size: Option<[u32; 3]>,
    input: Option<InputPrimitive>,
    output: Option<OutputTopology>,
    max_vertices: Option<u32>,
    instances: Option<u32>,
}

fn kind(entry: &Entry) -> std::result::Result<StageKind, Error> {
    let name = match ExecutionModel::from_u32(entry.model) {
        Some(ExecutionModel::Vertex) => return Ok(StageKind::Vertex),
        Some(ExecutionModel::Geometry) => return Ok(StageKind::Geometry),
        Some(ExecutionModel::Fragment) => return Ok(StageKind::Pixel),
        Some(ExecutionModel::GLCompute) => return Ok(StageKind::Compute),
        Some(other) => format!("{other:?}"),
        None => format!("model {}", entry.model),
    };
    Err(Error::new(format!("{name} shaders are not supported")))
}

pub fn candidates<'a>(outline: &'a Outline) -> Vec<Candidate<'a>> {
    outline.entries.iter().map(|entry| (entry.name.as_str(), kind(entry))).collect()
}

pub fn settings(outline: &Outline, globals: &Globals, entry: &Entry) -> Result<Settings> {
    let mut modes = Modes::default();
    for instruction in &outline.modes {
        if instruction.operands.first() == Some(&entry.function) {
            modes.read(instruction, globals).map_err(|fault| instruction.place(fault))?;
        }
    }
    let stage = match kind(entry) {
        Ok(StageKind::Vertex) => Stage::Vertex,
        Ok(StageKind::Geometry) => Stage::Geometry(modes.geometry()?),
        Ok(StageKind::Pixel) => Stage::Pixel,
        Ok(StageKind::Compute) => Stage::Compute(modes.compute(globals)?),
        Err(error) => fail!("{}", error.message()),
    };
    let depth = modes.depth.unwrap_or(SystemValue::Depth);
    Ok(Settings { stage, early_tests: modes.early_tests && stage == Stage::Pixel, depth })
}

impl Modes {
    fn read(&mut self, instruction: &Instruction, globals: &Globals) -> Result<()> {
        let ([_, number], operands) = instruction.split()?;
        let Some(mode) = Mode::from_u32(number) else {
            fail!("the execution mode {number} is unknown")
        };
        let first = operands.first().copied();
        match mode {
            Mode::EarlyFragmentTests => self.early_tests = true,
            Mode::DepthGreater => self.depth = Some(SystemValue::DepthGreaterEqual),
            Mode::DepthLess => self.depth = Some(SystemValue::DepthLessEqual),
            Mode::LocalSize => self.size = Some(split(operands)?.0),
            Mode::LocalSizeId if instruction.op == Op::ExecutionModeId => {
                let [x, y, z] = split(operands)?.0.map(|id| globals.scalar(id));
                self.size = Some([x?, y?, z?]);
            }
            Mode::InputPoints => self.input = Some(InputPrimitive::Point),
            Mode::InputLines => self.input = Some(InputPrimitive::Line),
            Mode::InputLinesAdjacency => self.input = Some(InputPrimitive::LineAdjacency),
            Mode::Triangles => self.input = Some(InputPrimitive::Triangle),
            Mode::InputTrianglesAdjacency => self.input = Some(InputPrimitive::TriangleAdjacency),
            Mode::OutputPoints => self.output = Some(OutputTopology::PointList),
            Mode::OutputLineStrip => self.output = Some(OutputTopology::LineStrip),
            Mode::OutputTriangleStrip => self.output = Some(OutputTopology::TriangleStrip),
            Mode::OutputVertices => self.max_vertices = first,
            Mode::Invocations => self.instances = first,
            // These are about other widths of float, unless they name 32 bits.
            Mode::DenormPreserve | Mode::RoundingModeRTZ if first != Some(32) => {}
            Mode::DenormPreserve
            | Mode::RoundingModeRTZ
            | Mode::OriginLowerLeft
            | Mode::PixelCenterInteger
            | Mode::PostDepthCoverage
            | Mode::DerivativeGroupQuadsKHR
            | Mode::DerivativeGroupLinearKHR => {
                fail!("the execution mode {mode:?} is not supported")
            }
            // The rest ask for what always holds, or come with an instruction that is refused.
            _ => {}
        }
        Ok(())
    }

    fn geometry(&self) -> Result<Geometry> {
        let (Some(input), Some(output), Some(max_vertices)) =
            (self.input, self.output, self.max_vertices)
        else {
            fail!("a geometry shader must declare its input, its output and its most vertices")
        };
        Ok(Geometry { input, output, max_vertices, instances: self.instances.unwrap_or(1) })
    }

    fn compute(&self, globals: &Globals) -> Result<Compute> {
        let constant = globals.workgroup_size.map(|id| globals.item(id)).transpose()?;
        match (constant.as_ref().and_then(|item| item.components()), self.size) {
            (Some(&[x, y, z]), _) | (None, Some([x, y, z])) => Ok(Compute::new([x, y, z])),
            _ => fail!("a compute shader must declare the size of its workgroups"),
        }
    }
}
