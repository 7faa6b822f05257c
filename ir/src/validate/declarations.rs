//! Checks resources and variables.

use super::{check_bits, check_type, item};
use crate::*;

pub(super) fn check(module: &Module) -> Result<(), Error> {
    let Module { buffers, textures, samplers, variables, .. } = module;
    let limit = limits::RESOURCES;
    for (count, kind) in
        [(buffers.len(), "buffers"), (textures.len(), "textures"), (samplers.len(), "samplers")]
    {
        require!(count <= limit, "{count} {kind} pass the limit of {limit}");
    }
    for buffer in buffers {
        check_buffer(buffer).map_err(|error| about_buffer(module, buffer, &error))?;
    }
    check_workgroup_memory(module)?;
    for Texture { name, scalar, dimension, writable, .. } in textures {
        require!(*scalar != Scalar::Bool, "`{name}`: a texture cannot hold bools");
        require!(
            !(*writable && (dimension.is_cube() || dimension.is_multisampled())),
            "`{name}`: a writable texture cannot be a cube or be multisampled"
        );
    }
    for sampler in samplers {
        if let Some(texture) = sampler.combined {
            item(textures, texture.0, "texture").map_err(|error| about(&sampler.name, &error))?;
        }
    }
    for variable in variables {
        check_variable(variable).map_err(|error| about(&variable.name, &error))?;
    }
    Ok(())
}

fn about(name: &str, error: &Error) -> Error {
    Error::new(format!("`{name}`: {}", error.message()))
}

fn about_buffer(module: &Module, buffer: &Buffer, error: &Error) -> Error {
    about(&buffer.name, error).at(&module.sources, buffer.location)
}

fn check_workgroup_memory(module: &Module) -> Result<(), Error> {
    let limit = limits::WORKGROUP_BYTES;
    let mut total = 0;
    for buffer in module.buffers.iter().filter(|it| it.kind == BufferKind::Workgroup) {
        total += u64::from(buffer.size);
        let fault = if !matches!(module.stage, Stage::Compute(_)) {
            "only a compute shader has workgroup memory".into()
        } else if buffer.size == 0 || !buffer.size.is_multiple_of(4) {
            "the size of workgroup memory is a positive multiple of 4".into()
        } else if total > limit {
            format!("{total} bytes of workgroup memory pass the limit of {limit}")
        } else {
            continue;
        };
        return Err(about_buffer(module, buffer, &Error::new(fault)));
    }
    Ok(())
}

fn check_buffer(buffer: &Buffer) -> Result<(), Error> {
    match buffer.kind {
        BufferKind::Constant => require!(!buffer.writable, "constants cannot be writable"),
        BufferKind::Workgroup => require!(
            buffer.writable && !buffer.has_counter,
            "workgroup memory is writable, and has no counter"
        ),
        BufferKind::Raw | BufferKind::Structured => {}
    }
    require!(buffer.writable || !buffer.has_counter, "only a writable buffer has a counter");
    let (size, limit) = (buffer.size, limits::CONSTANT_BYTES);
    require!(
        buffer.kind != BufferKind::Constant || size <= limit,
        "{size} bytes pass a constant buffer's limit of {limit}"
    );
    require!(buffer.defaults.len() <= size as usize, "the defaults are larger than the buffer");
    buffer.members.iter().try_for_each(|member| check_layout(&member.layout, 1))
}

fn check_layout(layout: &Layout, depth: u32) -> Result<(), Error> {
    let limit = limits::LAYOUT_NESTING;
    require!(depth <= limit, "arrays and structures nest deeper than the limit of {limit}");
    match layout {
        Layout::Vector(ty) => check_type(*ty),
        Layout::Matrix { scalar, rows, columns, .. } => {
            check_type(scalar.vector(*rows)).and(check_type(scalar.vector(*columns)))
        }
        Layout::Array { element, .. } => check_layout(element, depth + 1),
        Layout::Struct(members) => {
            members.iter().try_for_each(|member| check_layout(&member.layout, depth + 1))
        }
    }
}

fn words(variable: &Variable) -> u64 {
    u64::from(variable.ty.width) * u64::from(variable.length.unwrap_or(1))
}

fn check_variable(variable: &Variable) -> Result<(), Error> {
    check_type(variable.ty)?;
    require!(variable.length != Some(0), "an array has at least one element");
    require!(variable.initial.len() as u64 <= words(variable), "there are too many initial values");
    check_bits(variable.ty.scalar, &variable.initial)
}

/// Checks the size of the variables. The functions have passed, so it can walk them.
pub(super) fn check_storage(module: &Module) -> Result<(), Error> {
    let mut is_table: Vec<bool> = module
        .variables
        .iter()
        .map(|variable| variable.length.is_some() && !variable.initial.is_empty())
        .collect();
    for function in &module.functions {
        walk(&function.body, &mut |statement| {
            if let Action::Store(Place::Variable(variable, _), ..) = statement.action {
                is_table[variable.index()] = false;
            }
        });
    }
    for (tables, kind, limit) in [
        (false, "private variables and arrays", limits::PRIVATE_REGISTERS),
        (true, "constant arrays", limits::TABLE_REGISTERS),
    ] {
        let variables = module.variables.iter().zip(&is_table);
        let variables = variables.filter_map(|(variable, &is)| (is == tables).then_some(variable));
        let registers = variables.clone().map(words).fold(0, u64::saturating_add).div_ceil(4);
        if let Some(largest) = variables.max_by_key(|variable| words(variable)) {
            require!(
                registers <= limit,
                "{kind} fill {registers} four-component registers, past the limit of {limit}; \
                 the largest is `{}`",
                largest.name
            );
        }
    }
    Ok(())
}
