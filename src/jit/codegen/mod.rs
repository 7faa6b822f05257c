//! From a scheduled graph to machine code. Only this folder touches Cranelift.

mod emit;
mod kernel;
mod select;
mod target;

use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;

use super::graph::Schedule;
pub use kernel::{Frame, Kernel};
pub use target::Target;

/// Compiles a schedule. `name` is what profilers show.
pub fn compile(schedule: &Schedule, target: &Target, name: &str) -> Result<Kernel, String> {
    let emitted = emit::emit(schedule, target);
    let mut context = Context::for_function(emitted.function);
    let code = machine_code(&mut context, target)?;
    Kernel::new(target, name, code.code_buffer(), &emitted.literals, emitted.frame_bytes)
}

/// A schedule as Cranelift's IR.
pub fn clif(schedule: &Schedule, target: &Target) -> String {
    emit::emit(schedule, target).function.display().to_string()
}

/// A schedule as assembly code.
pub fn assembly(schedule: &Schedule, target: &Target) -> Result<String, String> {
    let mut context = Context::for_function(emit::emit(schedule, target).function);
    context.set_disasm(true);
    Ok(machine_code(&mut context, target)?.vcode.clone().unwrap_or_default())
}

fn machine_code<'a>(
    context: &'a mut Context,
    target: &Target,
) -> Result<&'a cranelift_codegen::CompiledCode, String> {
    let compiled = context.compile(&*target.isa, &mut ControlPlane::default());
    let code = compiled.map_err(|error| format!("Cranelift failed: {:?}", error.inner))?;
    // Kernels reach everything through their pointers, so that they can be mapped anywhere.
    if code.buffer.relocs().is_empty() { Ok(code) } else { Err("the code needs relocation".into()) }
}
