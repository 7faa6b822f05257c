//! Finds entry points. HLSL does not mark them or name their stages, so their semantics must tell.

use super::program::{Function, FunctionId, Program};
use super::types::{ObjectKind, Type, Varying};
use crate::front::{Options, Profile, StageKind};
use crate::{Error, Model};

/// The attributes of hull, domain and mesh shaders.
const OTHER_STAGES: [&str; 3] = ["domain", "patchconstantfunc", "outputtopology"];

/// The functions that look like entry points.
pub fn list(program: &Program) -> Vec<(String, StageKind)> {
    let entries = program.functions.iter().filter(|function| is_entry(program, function));
    entries.map(|function| (function.name.to_string(), stage(program, function))).collect()
}

pub fn choose(program: &Program, options: &Options) -> Result<(FunctionId, Profile), Error> {
    let wanted = options.profile.map(|profile| profile.stage).or(options.stage);
    let mut entries = list(program);
    entries.retain(|entry| wanted.is_none_or(|stage| stage == entry.1));
    // The only entry point that draws goes before those that compute.
    let drawing: Vec<_> = entries.iter().filter(|entry| entry.1 != StageKind::Compute).collect();
    let name = match (&options.entry, &entries[..], &drawing[..]) {
        (Some(name), ..) | (None, [(name, _)], _) | (None, _, [(name, _)]) => name,
        _ => "main",
    };
    let refusal = |message: String| Error::new(message).in_file(&options.file);
    let is_named = |it: &Function| it.is_exported && it.body.is_some() && *it.name == *name;
    let Some(index) = program.functions.iter().rposition(is_named) else {
        let error = refusal(format!("there is no entry point `{name}`"));
        let names: Vec<&str> = entries.iter().map(|entry| entry.0.as_str()).collect();
        return Err(if names.is_empty() {
            error
        } else {
            error.note(format!("expected one of: {}", names.join(", ")))
        });
    };
    let function = &program.functions[index];
    if wanted.is_none() && is_of_another_stage(function) {
        return Err(refusal(format!(
            "`{name}` is a hull, domain or mesh shader, which is not supported"
        )));
    }
    let stage = wanted.unwrap_or_else(|| stage(program, function));
    let model = options.profile.map_or(Model::Sm5_0, |profile| profile.model);
    Ok((FunctionId(index), Profile { stage, model }))
}

/// Whether a file is Direct3D 9's: it calls `tex2D` or the like, has no geometry shader, and
/// outputs no `SV_Position`.
pub fn is_legacy_file(program: &Program) -> bool {
    let is_modern = |function: &Function| {
        function.parameters.iter().any(|parameter| parameter.primitive.is_some())
            || output_semantics(program, function).iter().flatten().any(|it| it == "SV_POSITION")
    };
    program.samples_as_legacy && !program.functions.iter().any(is_modern)
}

fn is_of_another_stage(function: &Function) -> bool {
    OTHER_STAGES.iter().any(|name| function.attribute(name).is_some())
}

fn is_entry(program: &Program, function: &Function) -> bool {
    if !function.is_exported || function.body.is_none() || is_of_another_stage(function) {
        return false;
    }
    let outputs = output_semantics(program, function);
    let has_interface = function.parameters.iter().filter(|it| !it.is_uniform).all(|parameter| {
        let ty = &program[parameter.variable].ty;
        match ty.innermost().object() {
            Some(object) => !matches!(object.kind, ObjectKind::Unsupported(_)),
            None => semantics(ty, &parameter.varying).iter().all(Option::is_some),
        }
    });
    let is_output =
        |name: &Option<String>| name.as_ref().is_some_and(|it| !it.ends_with("TESSFACTOR"));
    let has_outputs = !outputs.is_empty() && outputs.iter().all(is_output);
    // Compilers ignore `numthreads` on such a function, and real files leave it there.
    let is_helper = function.is_called && !has_interface;
    *function.name == *"main"
        || function.attribute("maxvertexcount").is_some()
        || function.attribute("numthreads").is_some() && !is_helper
        || has_interface && has_outputs && !function.is_called
}

fn stage(program: &Program, function: &Function) -> StageKind {
    let is_pixel_output = |name: &String| {
        ["SV_TARGET", "SV_DEPTH", "SV_COVERAGE", "SV_STENCIL"].iter().any(|it| name.starts_with(it))
    };
    let is_legacy_output = |name: &String| name.starts_with("COLOR") || name == "DEPTH";
    let outputs: Vec<String> = output_semantics(program, function).into_iter().flatten().collect();
    if function.attribute("numthreads").is_some() {
        StageKind::Compute
    } else if function.parameters.iter().any(|parameter| parameter.primitive.is_some()) {
        StageKind::Geometry
    } else if outputs.iter().any(is_pixel_output) || outputs.iter().all(is_legacy_output) {
        StageKind::Pixel
    } else {
        StageKind::Vertex
    }
}

fn output_semantics(program: &Program, function: &Function) -> Vec<Option<String>> {
    let parameters = function.parameters.iter().filter(|parameter| parameter.is_output);
    let outputs = parameters
        .map(|it| (it.variable, &it.varying))
        .chain([(function.result, &function.varying)]);
    outputs.flat_map(|(variable, varying)| semantics(&program[variable].ty, varying)).collect()
}

/// The semantics of a value's first few parts, in capitals.
fn semantics(ty: &Type, varying: &Varying) -> Vec<Option<String>> {
    match (&varying.semantic, ty.innermost()) {
        (Some(semantic), _) => vec![Some(semantic.to_ascii_uppercase())],
        _ if varying.decorations.builtin.is_some() => vec![Some("BUILTIN".into())],
        (_, Type::Void | Type::Object(_)) => Vec::new(),
        (_, Type::Struct(structure)) if structure.measure.weight <= 1024 => {
            structure.fields.iter().flat_map(|field| semantics(&field.ty, &field.varying)).collect()
        }
        _ => vec![None],
    }
}
