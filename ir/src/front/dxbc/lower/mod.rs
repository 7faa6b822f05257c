//! Lowers a decoded program to the IR.
//!
//! Registers are untyped, so each is an `f32x4` variable, and an instruction bitcasts its operands
//! to the type that it works on. Moves and bitcasts keep every bit and cost nothing in generated
//! code, so recovering the source's types would gain nothing.
//!
//! The line of each [`Location`] is the byte offset of the instruction or signature element.

mod arithmetic;
mod effects;
mod flow;
mod memory;
mod operands;
mod ports;
mod resources;

use std::collections::BTreeMap;

use self::flow::Routine;
use self::ports::Lanes;
use self::resources::View;
use super::reflection::Reflection;
use super::signature::Signatures;
use super::tokens::{Declarations, File, Instruction, Opcode, Program};
use super::{Fault, Result};
use crate::front::StageKind;
use crate::*;

struct Lowering<'a> {
    builder: Builder,
    declarations: &'a Declarations,
    reflection: &'a Reflection,
    /// The ports behind each input and output register.
    ports: BTreeMap<(File, u32), Lanes>,
    /// The registers and resources used so far, by number.
    variables: BTreeMap<(File, u32), VariableId>,
    constant_buffers: BTreeMap<u32, BufferId>,
    views: BTreeMap<(File, u32), View>,
    samplers: BTreeMap<u32, SamplerId>,
    routines: BTreeMap<u32, Routine<'a>>,
    /// The subroutines that are being lowered, one within the other.
    call_depth: u32,
}

pub fn lower(
    program: &Program,
    signatures: &Signatures,
    reflection: &Reflection,
    file: &str,
) -> Result<Module> {
    let mut builder = Builder::new(stage(program)?, "main");
    let module = builder.module_mut();
    module.model = program.model;
    module.early_tests = program.declarations.early_tests;
    module.sources.push(Source { name: file.into(), text: None });

    let (main, routines) = flow::split(&program.instructions)?;
    let mut lowering = Lowering {
        builder,
        declarations: &program.declarations,
        reflection,
        ports: BTreeMap::new(),
        variables: BTreeMap::new(),
        constant_buffers: BTreeMap::new(),
        views: BTreeMap::new(),
        samplers: BTreeMap::new(),
        routines,
        call_depth: 0,
    };
    lowering.declare_ports(signatures);
    lowering.routine(main)?;
    lowering.builder.finish().map_err(|error| {
        Fault::new(error.line().map_or(program.offset, |line| line as usize), error.message())
    })
}

fn stage(program: &Program) -> Result<Stage> {
    let declared = &program.declarations;
    let missing =
        |what| Fault::new(program.offset, format!("the {} shader has no {what}", program.stage));
    Ok(match program.stage {
        StageKind::Vertex => Stage::Vertex,
        StageKind::Pixel => Stage::Pixel,
        StageKind::Compute => {
            Stage::Compute(Compute::new(declared.group_size.ok_or_else(|| missing("group size"))?))
        }
        StageKind::Geometry => Stage::Geometry(Geometry {
            input: declared.primitive.ok_or_else(|| missing("input primitive"))?,
            output: declared.topology.ok_or_else(|| missing("output topology"))?,
            max_vertices: declared.max_vertices.ok_or_else(|| missing("maximum vertex count"))?,
            instances: declared.instances.unwrap_or(1),
        }),
    })
}

fn location(offset: usize) -> Location {
    Location { line: offset as u32, ..Location::default() }
}

impl Lowering<'_> {
    /// Lowers an instruction that opens and closes no block.
    fn instruction(&mut self, instruction: &Instruction) -> Result<()> {
        use Opcode::*;
        match instruction.opcode {
            Nop => {}
            Break | Breakc => self.act(instruction, Action::Break)?,
            Continue | Continuec => self.act(instruction, Action::Continue)?,
            Ret | Retc => self.act(instruction, Action::Return(Vec::new()))?,
            Discard => self.act(instruction, Action::Discard)?,
            Call | Callc => self.call(instruction)?,
            Emit | EmitStream => self.builder.push(Action::Emit),
            Cut | CutStream => self.builder.push(Action::Cut),
            EmitThenCut | EmitThenCutStream => {
                self.builder.push(Action::Emit);
                self.builder.push(Action::Cut);
            }
            EvalCentroid | EvalSampleIndex | EvalSnapped => self.evaluate(instruction)?,
            Sample | SampleB | SampleC | SampleCLz | SampleD | SampleL => {
                self.sample(instruction)?
            }
            Gather4 | Gather4C | Gather4Po | Gather4PoC => self.gather(instruction)?,
            Lod => self.level_of_detail(instruction)?,
            Ld | LdMs | LdUavTyped => self.load(instruction)?,
            LdRaw | LdStructured => self.load_words(instruction)?,
            StoreUavTyped => self.store_texel(instruction)?,
            StoreRaw | StoreStructured => self.store_words(instruction)?,
            ImmAtomicAlloc | ImmAtomicConsume => self.count(instruction)?,
            Sync => self.synchronize(instruction),
            opcode if let Some(atomic) = effects::atomic(opcode) => {
                self.atomic(instruction, atomic)?
            }
            Resinfo => self.texture_size(instruction)?,
            Bufinfo => self.buffer_size(instruction)?,
            SampleInfo | SamplePos => self.sample_pattern(instruction)?,
            _ => self.arithmetic(instruction)?,
        }
        if let Some(status) = &instruction.status {
            // No resource is tiled, so all memory is mapped.
            let mapped = self.builder.u32(u32::MAX);
            self.write_chosen(instruction, status, mapped, [0; 4])?;
        }
        Ok(())
    }
}
