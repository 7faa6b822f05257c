//! The DXBC reader. fxc's own output is tested by the files in `tests/cases/dxbc`.
#![cfg(all(feature = "dxbc", feature = "wgsl"))]

mod assembler;
mod damage;
mod effects;
mod opcodes;
mod reflection;

use quadrille::{Backend, Result, Shader, ShaderOptions};

const BACKENDS: [Backend; 2] = [Backend::Interpreter, Backend::Jit];

fn load(bytes: &[u8]) -> Result<Shader> {
    Shader::from_bytes("test.dxbc", bytes, &ShaderOptions::new())
}
