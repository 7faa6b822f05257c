//! From a scheduled graph to machine code. Only this folder touches Cranelift.

mod atomic;
mod decode;
mod emit;
mod isolate;
mod kernel;
mod select;
mod slots;
mod stand_ins;
mod target;
mod turns;
mod widen;

use cranelift_codegen::CompiledCode;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::dominator_tree::DominatorTree;
use cranelift_codegen::flowgraph::ControlFlowGraph;
use cranelift_codegen::ir::Function;

use super::graph::{Batch, Schedule};
use crate::settings::Batching;
use emit::Emitted;
pub use kernel::{Kernel, Scratch};
pub use target::Target;

/// Compiles a schedule. `name` is what profilers show.
pub fn compile<Call>(
    schedule: &Schedule,
    target: &Target,
    name: &str,
) -> Result<Kernel<Call>, String> {
    let (emitted, code) = generate(schedule, target)?;
    Kernel::new(target, name, &code, &emitted)
}

/// A schedule as Cranelift's IR.
pub fn clif(schedule: &Schedule, target: &Target) -> Result<String, String> {
    Ok(generate(schedule, target)?.0.function.display().to_string())
}

/// A schedule as assembly code.
pub fn assembly(schedule: &Schedule, target: &Target) -> Result<String, String> {
    if target.is_x86() {
        return Ok(decode::disassemble(&generate(schedule, target)?.1));
    }
    let emitted = emit::emit(&Batch::new(schedule, false), target);
    Ok(machine_code(&emitted.function, target, true)?.vcode.unwrap_or_default())
}

/// Puts two quads in each vector where that can be done, and else one.
fn generate(schedule: &Schedule, target: &Target) -> Result<(Emitted, Vec<u8>), String> {
    let attempt = |is_paired| {
        let emitted = emit::emit(&Batch::new(schedule, is_paired), target);
        let compiled = machine_code(&emitted.function, target, false)?;
        let replaced = stand_ins::replace_all(&emitted.function, &compiled)?;
        if !is_paired {
            return Ok((emitted, replaced.code));
        }
        let (code, frame_bytes) =
            widen::widen(compiled.code_buffer(), &replaced, emitted.frame_bytes)?;
        Ok((Emitted { frame_bytes, ..emitted }, code))
    };
    let Batching { quads, is_paired } = schedule.batching;
    match is_paired && quads > 1 && target.has_avx2 {
        true => attempt(true).or_else(|_: String| attempt(false)),
        false => attempt(false),
    }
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
