//! Reads SPIR-V.
//!
//! naga recovers structured control flow well, but it refuses combined samplers, input blocks and
//! specialised expressions, and misreads some operations, layouts and decorations. So the module is
//! rewritten first: naga sees inputs and outputs as private variables, every resource as a plain
//! sampler, and those operations as calls. What it no longer sees goes into the [`Program`].

mod code;
mod constants;
mod declarations;
mod flow;
mod lines;
mod words;

use std::cell::Cell;

use naga::front::spv;
use spirv::Op;

use super::Result;
use super::intrinsic::Intrinsic;
use super::places::{Places, at_byte};
use super::program::Program;
use crate::Error;
use crate::front::{Language, Options};
use words::{Instruction, Output};

/// Starts the name of the function that stands for an intrinsic, before its number.
const STUB: char = '#';

/// Bounds the expressions that naga makes by copying: it repeats every constant and global in
/// every function, and every part of a composite wherever one part changes.
const MOST_COPIES: usize = 1 << 22;

struct Rewriter<'a> {
    options: &'a Options,
    output: Output,
    declarations: declarations::Declarations,
    constants: constants::Constants,
    flow: flow::Flow,
    lines: lines::Lines,
    /// Each intrinsic and result type that is called for, with the function that stands for it.
    stubs: naga::FastIndexMap<(Intrinsic, u32), u32>,
    functions: usize,
    /// The expressions that naga will make beyond those that the file spells out.
    work: u64,
    next_id: u32,
}

pub fn read(bytes: &[u8], options: &Options) -> Result<Program> {
    let in_file = |error: Error| error.in_file(&options.file);
    let words = words::decode(bytes).map_err(in_file)?;
    let mut rewriter = Rewriter {
        options,
        output: Output::default(),
        declarations: Default::default(),
        constants: Default::default(),
        flow: Default::default(),
        lines: Default::default(),
        stubs: Default::default(),
        functions: 0,
        work: 0,
        next_id: words::bound(&words),
    };
    let instructions = words::instructions(&words).map_err(in_file)?;
    for (at, instruction) in instructions.iter().enumerate() {
        rewriter.output.origin = instruction.offset;
        let rewritten = rewriter.instruction(instruction, &instructions[at + 1..]);
        rewritten.map_err(|error| in_file(at_byte(error, instruction.offset)))?;
    }
    rewriter.declarations.check_entry_points().map_err(in_file)?;
    rewriter.define_stubs().map_err(in_file)?;
    rewriter.finish()
}

impl Rewriter<'_> {
    fn instruction(&mut self, instruction: &Instruction, later: &[Instruction]) -> Result<()> {
        self.lines.read(instruction)?;
        match instruction.op {
            // What a shader needs of these shows in its other instructions.
            Op::Capability
            | Op::Extension
            | Op::DecorateId
            | Op::DecorateString
            | Op::MemberDecorateString => {}
            Op::Nop
            | Op::Line
            | Op::NoLine
            | Op::String
            | Op::ModuleProcessed
            | Op::ExecutionModeId => {}
            Op::Source | Op::SourceContinued | Op::SourceExtension => {}
            Op::ExtInst if self.declarations.is_non_semantic(instruction.word(2)?) => {}
            Op::Function => {
                self.functions += 1;
                self.output.begin_functions();
                self.flow = flow::Flow::new(later, &self.declarations);
                self.output.copy(instruction);
            }
            _ if self.functions > 0 => self.code(instruction)?,
            _ if constants::defines_one(instruction.op) => self.constant(instruction)?,
            _ => self.declaration(instruction)?,
        }
        Ok(())
    }

    fn spend(&mut self, expressions: u64) -> Result<()> {
        self.work += expressions;
        if self.work > MOST_COPIES as u64 {
            return Err(Error::new("the module copies too many large composites"));
        }
        Ok(())
    }

    fn new_id(&mut self) -> u32 {
        self.next_id += 1;
        self.next_id - 1
    }

    /// Emits a call that stands for an intrinsic.
    fn call(&mut self, intrinsic: impl Into<Intrinsic>, [ty, result]: [u32; 2], arguments: &[u32]) {
        let fresh = self.new_id();
        let stub = *self.stubs.entry((intrinsic.into(), ty)).or_insert(fresh);
        self.output.push(Op::FunctionCall, &[&[ty, result, stub], arguments].concat());
    }

    /// naga does not compare a call's arguments with the callee's parameters, so stubs have none.
    fn define_stubs(&mut self) -> Result<()> {
        let shared = self.constants.count() + self.declarations.global_count();
        let functions = self.functions + self.stubs.len();
        if functions.saturating_mul(shared + functions) > MOST_COPIES {
            return Err(Error::new("the module has too many functions and constants"));
        }
        for (number, ((_, ty), stub)) in self.stubs.clone().into_iter().enumerate() {
            let (signature, label) = (self.new_id(), self.new_id());
            self.output.name(stub, &format!("{STUB}{number}"));
            self.output.declare(Op::TypeFunction, &[signature, ty]);
            self.output.push(Op::Function, &[ty, stub, 0, signature]);
            self.output.push(Op::Label, &[label]);
            self.output.push(Op::Unreachable, &[]);
            self.output.push(Op::FunctionEnd, &[]);
        }
        Ok(())
    }

    fn finish(self) -> Result<Program> {
        let (words, marks) = self.output.join(self.next_id);
        let (files, lines) = self.lines.finish();
        let places = Places::of_bytecode(&self.options.file, marks, files, lines);
        let settings = spv::Options { adjust_coordinate_space: false, ..Default::default() };
        let taken = Cell::new(0);
        let counted = words.iter().copied().inspect(|_| taken.set(taken.get() + 4));
        let mut module = spv::Frontend::new(counted, &settings).parse().map_err(|error| {
            let last_word = taken.get() - 4..taken.get();
            places.place(Error::new(error.to_string()), last_word.into())
        })?;

        let mut intrinsics = rustc_hash::FxHashMap::default();
        for (handle, function) in module.functions.iter_mut() {
            let Some(name) = &mut function.name else { continue };
            let number = name.strip_prefix(STUB).and_then(|number| number.parse().ok());
            let stub = number.and_then(|number| self.stubs.get_index(number));
            intrinsics.extend(stub.map(|((intrinsic, _), _)| (handle, intrinsic.clone())));
            // glslang appends the parameters' types.
            name.truncate(name.find('(').unwrap_or(name.len()));
        }
        let mut program = Program { intrinsics, ..Program::new(Language::SpirV, module, places) };
        self.declarations.describe(&mut program);
        Ok(program)
    }
}
