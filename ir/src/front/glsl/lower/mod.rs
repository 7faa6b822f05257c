//! Turns what `main` reaches into the IR.
//!
//! Data is flattened into a list of values: one for each scalar, vector and column. Variables,
//! ports and resources are declared when the code first uses them.

mod address;
mod call;
mod expression;
mod interface;
mod library;
mod memory;
mod place;
mod ports;
mod resource;
mod statement;
mod storage;
mod texture;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::place::Place;
use super::fault::{Budget, Result, ensure, fail};
use super::program::{Dialect, FunctionId, Program, StatementKind, VariableId};
use super::types::Type;
use crate::{
    Builder, Compute, Expression, Geometry, Location, OutputTopology, Source, Stage, StageKind,
    Value, limits,
};

/// How deep the lowering recurses, through expressions, blocks and calls together.
const DEPTH: u32 = 384;

struct Lowerer<'p> {
    program: &'p Program,
    builder: Builder,
    budget: Budget,
    /// The statements that the budget has been charged for.
    charged: u64,
    depth: u32,
    location: Location,
    frame: call::Frame,
    /// The functions being lowered, outermost first.
    callers: Vec<FunctionId>,
    /// The functions that take only values, which one copy serves.
    functions: FxHashMap<FunctionId, crate::FunctionId>,
    /// The variables that never change, and the parameters that stand for their arguments.
    aliases: FxHashMap<VariableId, Place>,
    /// The first of the IR's variables that hold each of the others.
    storage: FxHashMap<VariableId, u32>,
    /// The same for constant arrays that are indexed at run time.
    tables: FxHashMap<Rc<[u32]>, Vec<(Type, u32)>>,
    ports: ports::Ports,
    resources: resource::Resources,
}

/// The builder is ready to finish.
pub fn lower(program: &Program, sources: &[Source]) -> Result<Builder> {
    let mut builder = Builder::new(stage(program)?, "main");
    let module = builder.module_mut();
    module.sources = sources.to_vec();
    module.early_tests = program.input_settings.has("early_fragment_tests");
    let work = 2 * limits::INLINED_STATEMENTS as usize;
    let mut lowerer = Lowerer {
        program,
        builder,
        budget: Budget::new(
            work,
            "the shader is too large: it passes the limit of two million operations",
        ),
        charged: 0,
        depth: 0,
        location: Location::default(),
        frame: call::Frame::default(),
        callers: Vec::new(),
        functions: FxHashMap::default(),
        aliases: FxHashMap::default(),
        storage: FxHashMap::default(),
        tables: FxHashMap::default(),
        ports: ports::Ports::new(program)?,
        resources: resource::Resources::default(),
    };
    lowerer.entry_point()?;
    Ok(lowerer.builder)
}

fn stage(program: &Program) -> Result<Stage> {
    Ok(match program.stage {
        StageKind::Vertex => Stage::Vertex,
        StageKind::Pixel => Stage::Pixel,
        StageKind::Compute => Stage::Compute(Compute::new(program.workgroup_size())),
        StageKind::Geometry => {
            let output = program.output_settings.pick(&[
                ("points", OutputTopology::PointList),
                ("line_strip", OutputTopology::LineStrip),
                ("triangle_strip", OutputTopology::TriangleStrip),
            ]);
            let most = program.output_settings.number("max_vertices");
            let (Some(input), Some(output), Some(most)) = (program.input_primitive(), output, most)
            else {
                fail!(
                    program[main(program)?].location,
                    "a geometry shader needs layouts such as `layout(triangles) in;` and \
                     `layout(triangle_strip, max_vertices = 3) out;`"
                );
            };
            let instances = program.input_settings.number("invocations").unwrap_or(1);
            Stage::Geometry(Geometry { instances, ..Geometry::new(input, output, most) })
        }
    })
}

fn main(program: &Program) -> Result<FunctionId> {
    let Some(position) = program.functions.iter().position(|it| &*it.name == "main") else {
        fail!(Location::default(), "there is no function `main`");
    };
    let function = &program.functions[position];
    let is_plain =
        function.signature.result == Type::Void && function.signature.parameters.is_empty();
    ensure!(is_plain, function.location, "`main` takes nothing and returns void");
    Ok(FunctionId(position))
}

impl Lowerer<'_> {
    fn entry_point(&mut self) -> Result<()> {
        let program = self.program;
        let main = main(program)?;
        self.declare_promised_ports()?;
        for statement in &program.start {
            if let StatementKind::Declare(variable, value) = statement.kind
                && (program[variable].is_used || value.is_some_and(|it| program[it].has_effects()))
            {
                self.declare(variable, value)?;
            }
        }
        // A trace shows no statement that has no location.
        self.locate(Location::default());
        self.call(main, &[])?;
        if program.stage != StageKind::Geometry {
            self.write_outputs()?;
        }
        Ok(())
    }

    fn is_opengl(&self) -> bool {
        self.program.dialect == Dialect::OpenGl
    }

    fn locate(&mut self, location: Location) {
        self.location = location;
        self.builder.locate(location);
    }

    /// Charges for some work, and for the statements that have been built since the last time.
    fn spend(&mut self, work: u32) -> Result<()> {
        let built = self.builder.statement_count() - self.charged;
        self.charged += built;
        self.budget.spend((work as usize).saturating_add(built as usize), self.location)
    }

    fn nested<T>(&mut self, lower: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        ensure!(
            self.depth < DEPTH,
            self.location,
            "expressions, blocks and calls nest deeper than the limit of {DEPTH}"
        );
        self.spend(1)?;
        self.depth += 1;
        let lowered = lower(self);
        self.depth -= 1;
        lowered
    }

    /// The types of the values that data is flattened into.
    fn leaves(&mut self, ty: &Type) -> Result<Vec<crate::Type>> {
        self.spend(ty.measure().leaves).map(|()| ty.leaves())
    }

    /// A constant. Components past the end of `bits` are zero.
    fn literals(&mut self, ty: &Type, bits: &[u32]) -> Result<Vec<Value>> {
        let mut bits = bits.iter().copied();
        let leaves = self.leaves(ty)?;
        let literal = |ty: crate::Type| {
            let mut components = [0; 4];
            components[..ty.width.into()].fill_with(|| bits.next().unwrap_or(0));
            self.builder.define(Expression::Literal(ty, components))
        };
        Ok(leaves.into_iter().map(literal).collect())
    }
}
