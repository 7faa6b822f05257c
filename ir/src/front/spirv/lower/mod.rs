//! Turns what one entry point reaches into the IR.

mod arithmetic;
mod atomic;
mod buffers;
mod built_in;
mod call;
mod carry;
mod composite;
mod constructs;
mod cursor;
mod extended;
mod flow;
mod image;
mod inputs;
mod memory;
mod outputs;
mod ports;
mod resources;
mod subgroup;
mod switch;
mod variables;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use spirv::Op;

use super::annotations::Annotations;
use super::binary::{Id, Instruction, split};
use super::fault::{Budget, Fault, Result};
use super::globals::{self, Globals, Variable};
use super::item::Item;
use super::outline::{Entry, Outline};
use super::shape::Shape;
use super::stage::{self, Settings};
use super::tables;
use crate::{Action, Builder, FunctionId, InputId, Location, Stage, VariableId, limits};

/// What the locations of statements and declarations tell.
#[derive(Clone, Copy)]
pub enum Places {
    Lines,
    /// The instruction's offset, as if it were a line of the module's own file.
    Offsets,
}

struct Lowerer<'a> {
    outline: &'a Outline<'a>,
    annotations: &'a Annotations,
    globals: &'a Globals<'a>,
    entry: &'a Entry<'a>,
    settings: Settings,
    places: Places,
    builder: Builder,
    budget: Budget,
    /// How deep blocks and calls nest here.
    depth: u32,
    /// The results of the current function's instructions.
    items: FxHashMap<Id, Item>,
    functions: call::Functions<'a>,
    variables: variables::Variables<'a>,
    resources: resources::Resources,
    inputs: FxHashMap<Id, Rc<inputs::Input>>,
    /// The sample mask's port, and the variable that holds what the shader is to see of it.
    coverage: Option<(InputId, VariableId)>,
    /// In a geometry shader, the function that hands on the outputs.
    emit_vertex: Option<FunctionId>,
}

/// Builds the module, which is then ready to be validated.
pub fn entry_point<'a>(
    outline: &'a Outline<'a>,
    globals: &'a Globals<'a>,
    entry: &'a Entry<'a>,
    places: Places,
) -> Result<Builder> {
    let place = |fault| entry.instruction.place(fault);
    let settings = stage::settings(outline, globals, entry).map_err(place)?;
    let mut builder = Builder::new(settings.stage, &entry.name);
    builder.module_mut().early_tests = settings.early_tests;
    builder.module_mut().sources = outline.sources.clone();
    let mut lowerer = Lowerer {
        outline,
        annotations: &outline.annotations,
        globals,
        entry,
        settings,
        places,
        builder,
        budget: Budget::default(),
        depth: 0,
        items: FxHashMap::default(),
        functions: call::Functions::default(),
        variables: variables::Variables::new(tables::find(outline, globals)),
        resources: resources::Resources::default(),
        inputs: FxHashMap::default(),
        coverage: None,
        emit_vertex: None,
    };
    lowerer.whole_shader().map_err(place)?;
    Ok(lowerer.builder)
}

impl<'a> Lowerer<'a> {
    /// The IR's entry point calls the shader's, and then hands on what that left in its outputs.
    fn whole_shader(&mut self) -> Result<()> {
        self.begin_inputs()?;
        self.begin_outputs();
        let main = self.function(self.entry.function, &[])?;
        self.builder.locate(Location::default());
        self.finish_inputs();
        self.builder.call(main.id, &[]);
        self.finish_outputs()?;
        self.finish_resources();
        Ok(())
    }

    fn is_pixel(&self) -> bool {
        self.settings.stage == Stage::Pixel
    }

    fn location(&self, instruction: &Instruction) -> Location {
        match self.places {
            Places::Lines => instruction.location,
            Places::Offsets => Location { line: instruction.offset, ..Location::default() },
        }
    }

    fn locate(&mut self, instruction: &Instruction) {
        self.builder.locate(self.location(instruction));
    }

    fn spend(&mut self, steps: u32) -> Result<()> {
        let limit = limits::INLINED_STATEMENTS;
        if self.builder.statement_count() > limit {
            fail!("the shader is too large: it passes the limit of {limit} statements");
        }
        self.budget.spend(steps)
    }

    /// Runs `step` one level down, which bounds the stack.
    fn deeper<T>(&mut self, step: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let limit = limits::INLINED_NESTING;
        if self.depth == limit {
            fail!("blocks and calls nest deeper than the limit of {limit}");
        }
        self.depth += 1;
        let result = step(self);
        self.depth -= 1;
        result
    }

    fn item(&self, id: Id) -> Result<Item> {
        match self.items.get(&id) {
            Some(item) => Ok(item.clone()),
            None => self.globals.item(id),
        }
    }

    /// Records an instruction's result.
    fn define(&mut self, id: Id, shape: &Rc<Shape>, item: Item) -> Result<()> {
        let item = self.conform(item, shape)?;
        if let (Item::Value(value), Some(name)) = (&item, self.annotations.name(id)) {
            self.builder.name(*value, name);
            self.spend(name.len() as u32 / 32)?;
        }
        self.items.insert(id, item);
        Ok(())
    }

    /// Lowers any instruction but a call or a terminator. `later` is the rest of its block.
    ///
    /// Kept out of the recursion, which can be deep, because its stack frame is large.
    #[inline(never)]
    fn instruction(&mut self, instruction: &Instruction<'a>, later: &[Instruction]) -> Result<()> {
        let Instruction { op, operands, .. } = *instruction;
        match op {
            Op::Variable => self.local(Variable::read(*instruction)?)?,
            Op::Store => self.store(operands)?,
            Op::CopyMemory => self.copy_memory(operands)?,
            Op::ImageWrite => self.write_texel(operands)?,
            Op::AtomicStore => self.atomic_store(operands)?,
            Op::ControlBarrier | Op::MemoryBarrier => self.barrier(op, operands)?,
            Op::DemoteToHelperInvocation => self.builder.push(Action::Discard),
            Op::EmitVertex | Op::EndPrimitive | Op::EmitStreamVertex | Op::EndStreamPrimitive => {
                self.emit(op, operands)?;
            }
            Op::AssumeTrueKHR => {}
            // An instruction that is out of scope may fail in any way before that shows.
            _ => self
                .with_result(op, operands, later)
                .map_err(|fault| globals::feature(op).map_or(fault, Fault::unsupported))?,
        }
        Ok(())
    }

    fn with_result(&mut self, op: Op, operands: &[u32], later: &[Instruction]) -> Result<()> {
        let ([ty, id], operands) = split(operands)?;
        let shape = &self.globals.shape(ty)?;
        let item = match op {
            Op::Undef => Item::zero(shape),
            Op::CopyObject | Op::CopyLogical | Op::ExpectKHR => {
                self.item(split::<1>(operands)?.0[0])?
            }
            Op::Phi => self.read_phi(id, shape)?,
            Op::Load => self.load(id, shape, operands, later)?,
            Op::AccessChain | Op::InBoundsAccessChain => self.access_chain(operands)?,
            Op::ArrayLength => self.array_length(operands)?,
            Op::IsHelperInvocationEXT => Item::Value(self.is_helper()),
            Op::ExtInst => self.extended(shape, operands)?,
            _ => {
                let families =
                    [Self::arithmetic, Self::composite, Self::image, Self::atomic, Self::subgroup];
                let found = families
                    .iter()
                    .find_map(|family| family(self, op, shape, operands).transpose());
                found.unwrap_or_else(|| Err(globals::refusal(op)))?
            }
        };
        self.define(id, shape, item)
    }
}
