//! Turns an entry point of a [`Program`] into a module.
//!
//! The IR has only scalars, vectors and arrays of them, so this walks naga's code with an
//! [`Item`] for each expression, and takes matrices, structures, pointers and resources apart as it
//! goes.

mod buffer;
mod choice;
mod effect;
mod expression;
mod function;
mod interface;
mod item;
mod math;
mod memory;
mod resource;
mod statement;
mod texture;
mod usage;

use naga::{Handle, Span};
use rustc_hash::FxHashMap;

use super::Result;
use super::read::Program;
use crate::front::{Options, StageKind};
use crate::{Builder, Compute, Error, FunctionId, Module, Stage, limits};
use function::Frame;
use item::Item;

type Expr = Handle<naga::Expression>;
type Global = Handle<naga::GlobalVariable>;

/// How deep the lowering recurses, through blocks, calls and constant expressions.
const MOST_DEPTH: u32 = 1024;

struct Lowerer<'p> {
    program: &'p Program,
    options: &'p Options,
    builder: Builder,
    frame: Frame<'p>,
    usage: usage::Usage,
    resources: resource::Resources,
    tables: memory::Tables<'p>,
    /// The private globals that have been used, in the order of their first use.
    globals: naga::FastIndexMap<Global, memory::Pointer<'p>>,
    /// Every copy of a function shares its locals.
    locals: FxHashMap<*const naga::LocalVariable, Item<'p>>,
    /// The constant expressions that proved to be literals, by their address.
    literals: FxHashMap<*const naga::Expression, Item<'p>>,
    /// The functions that take only data, which one copy serves.
    functions: FxHashMap<*const naga::Function, FunctionId>,
    /// Where an error would be.
    span: Span,
    work: u64,
    depth: u32,
}

pub fn lower(
    program: &Program,
    entry: &naga::EntryPoint,
    stage: StageKind,
    options: &Options,
) -> Result<Module> {
    let stage = match stage {
        StageKind::Vertex => Stage::Vertex,
        StageKind::Compute => Stage::Compute(Compute::new(entry.workgroup_size)),
        _ => Stage::Pixel,
    };
    let mut builder = Builder::new(stage, &entry.name);
    builder.module_mut().sources.clone_from(&program.places.sources);
    let mut lowerer = Lowerer {
        program,
        options,
        builder,
        frame: Frame::detached(&program.module.global_expressions),
        usage: usage::Usage::new(program, entry),
        resources: Default::default(),
        tables: Default::default(),
        globals: Default::default(),
        locals: Default::default(),
        literals: Default::default(),
        functions: Default::default(),
        span: Span::UNDEFINED,
        work: 0,
        depth: 0,
    };
    lowerer.entry_point(entry).map_err(|error| program.places.place(error, lowerer.span))?;
    let mut module = lowerer.builder.finish()?;
    // The IR's entry point only connects the ports to the source's, so no line is its own.
    let glue = module.functions.last_mut().into_iter().flat_map(|entry| &mut entry.body);
    glue.for_each(|statement| statement.location = Default::default());
    Ok(module)
}

impl Lowerer<'_> {
    /// Places the statements and errors that follow. Code that naga made up keeps the last place.
    fn locate(&mut self, span: Span) {
        if span.is_defined() {
            self.span = span;
            self.builder.locate(self.program.places.location(span));
        }
    }

    /// Counts work, in about statements, so that a short file cannot ask for endless code.
    fn spend(&mut self, work: u32) -> Result<()> {
        self.work += u64::from(work);
        let limit = limits::INLINED_STATEMENTS;
        if self.work > 2 * limit {
            return Err(Error::new(format!(
                "the shader grows past the limit of {limit} statements"
            )));
        }
        Ok(())
    }

    fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MOST_DEPTH {
            return Err(Error::new(format!(
                "the code nests deeper than the limit of {MOST_DEPTH}"
            )));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }
}
