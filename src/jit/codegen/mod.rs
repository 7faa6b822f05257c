//! From a scheduled graph to machine code. Only this folder touches Cranelift.

mod emit;
mod isolate;
mod kernel;
mod lane_shifts;
mod select;
mod slots;
mod target;

use cranelift_codegen::CompiledCode;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::dominator_tree::DominatorTree;
use cranelift_codegen::flowgraph::ControlFlowGraph;
use cranelift_codegen::ir::Function;

use super::graph::Schedule;
pub use kernel::{Frame, Kernel};
pub use target::Target;

/// Compiles a schedule. `name` is what profilers show.
pub fn compile(schedule: &Schedule, target: &Target, name: &str) -> Result<Kernel, String> {
    let emitted = emit::emit(schedule, target);
    let code = machine_code(&emitted.function, target, false)?;
    let code = lane_shifts::replace_stand_ins(&emitted.function, &code)?;
    Kernel::new(target, name, &code, &emitted.literals, emitted.frame_bytes)
}

/// A schedule as Cranelift's IR.
pub fn clif(schedule: &Schedule, target: &Target) -> String {
    emit::emit(schedule, target).function.display().to_string()
}

/// A schedule as assembly code.
pub fn assembly(schedule: &Schedule, target: &Target) -> Result<String, String> {
    let code = machine_code(&emit::emit(schedule, target).function, target, true)?;
    Ok(code.vcode.unwrap_or_default().replace("vpmaddubsw", "vpsllvd|vpsrlvd|vpsravd"))
}

/// Goes straight to instruction selection, since even Cranelift's mildest passes would undo
/// [`isolate`].
fn machine_code(
    function: &Function,
    target: &Target,
    with_text: bool,
) -> Result<CompiledCode, String> {
    let dominators =
        DominatorTree::with_function(function, &ControlFlowGraph::with_function(function));
    let (isa, control) = (&*target.isa, &mut ControlPlane::default());
    let failure = |error: &dyn std::fmt::Debug| format!("Cranelift failed: {error:?}");
    if cfg!(debug_assertions) {
        cranelift_codegen::verify_function(function, isa).map_err(|error| failure(&error))?;
    }
    let compiled =
        isa.compile_function(function, &dominators, &mut Default::default(), with_text, control);
    let code = compiled.map_err(|error| failure(&error))?.apply_params(&function.params);
    // Kernels reach everything through their pointers, so that they can be mapped anywhere.
    if code.buffer.relocs().is_empty() { Ok(code) } else { Err("the code needs relocation".into()) }
}
