//! What shader model 4 changes in a module. As in fxc, only the code that survives pruning counts.

use rustc_hash::FxHashSet;

use crate::front::hlsl::fault::{Result, ensure};
use crate::{Action, BufferKind, Dimension, Expression, Location, Model, Module, Op, walk};

/// Refuses the instructions that the module's shader model lacks.
pub fn check_instructions(module: &Module) -> Result<()> {
    let mut first = None;
    for function in &module.functions {
        walk(&function.body, &mut |statement| {
            if let Action::Let(_, expression) = &statement.action
                && let Some((model, what)) = requirement(module, expression)
                && model > module.model
            {
                first.get_or_insert((model, what, statement.location));
            }
        });
    }
    first.map_or(Ok(()), |(model, what, at)| require(module.model, model, what, at))
}

/// Refuses more `groupshared` memory than model 4 has.
pub fn check_shared_memory(module: &Module) -> Result<()> {
    const LIMIT: u64 = 16384;
    let mut total = 0;
    for buffer in module.buffers.iter().filter(|it| it.kind == BufferKind::Workgroup) {
        total += u64::from(buffer.size);
        ensure!(
            total <= LIMIT,
            buffer.location,
            "`{}`: {total} bytes of workgroup memory pass shader model 4's limit of {LIMIT}",
            buffer.name
        );
    }
    Ok(())
}

/// Refuses `what` if the model is below the one that it needs.
pub fn require(model: Model, needed: Model, what: &str, at: Location) -> Result<()> {
    let name = if needed == Model::Sm5_0 { "5.0" } else { "4.1" };
    ensure!(model >= needed, at, "{what} needs shader model {name}");
    Ok(())
}

fn requirement(module: &Module, expression: &Expression) -> Option<(Model, &'static str)> {
    use {Expression::*, Model::*};
    Some(match *expression {
        Apply(Op::DdxFine | Op::DdyFine, _) => (Sm5_0, "a fine derivative"),
        BufferSize(_) => (Sm5_0, "the size of a buffer"),
        TextureSize(id, _) if module[id].dimension == Dimension::Buffer => {
            (Sm5_0, "the size of a buffer")
        }
        Sample { lookup, .. }
            if lookup.reference.is_some() && module[lookup.texture].dimension.is_array() =>
        {
            (Sm4_1, "comparing with an array")
        }
        Gather { lookup, channel, .. } if channel > 0 || lookup.reference.is_some() => {
            (Sm5_0, "this kind of gathering")
        }
        Gather { .. } => (Sm4_1, "gathering"),
        LevelOfDetail(_) => (Sm4_1, "the level of detail"),
        _ => return None,
    })
}

/// Model 4 does not record an array of which only the first element is used.
pub fn shorten_names(module: &mut Module) {
    shorten(module.samplers.iter_mut().map(|it| &mut it.name).collect());
    shorten(module.textures.iter_mut().map(|it| &mut it.name).collect());
    shorten(module.buffers.iter_mut().map(|it| &mut it.name).collect());
}

fn shorten(names: Vec<&mut String>) {
    let later = names.iter().filter_map(|name| name.split_once('[')).filter(|it| it.1 != "0]");
    let arrays: FxHashSet<String> = later.map(|(stem, _)| stem.into()).collect();
    for name in names {
        if let Some(stem) = name.strip_suffix("[0]").filter(|stem| !arrays.contains(*stem)) {
            name.truncate(stem.len());
        }
    }
}
