//! AVX2's shifts of each lane by its own count, which Cranelift has no instruction for.
//!
//! Integer hashes lean on them, and the portable way takes a dozen instructions. `vpmaddubsw` is
//! encoded alike but for one byte, and has no other use here. So it stands in while Cranelift
//! names the registers, and its source location tells afterwards which byte to change.

use cranelift_codegen::CompiledCode;
use cranelift_codegen::ir::{Function, InstBuilder, Opcode, SourceLoc, Value};
use cranelift_frontend::FunctionBuilder;

use crate::jit::graph::Shift;

const STAND_IN: u8 = 0x04;

fn opcode(shift: Shift) -> u8 {
    match shift {
        Shift::Right => 0x45,
        Shift::RightSigned => 0x46,
        Shift::Left => 0x47,
    }
}

/// Both operands are vectors of bytes.
pub fn stand_in(builder: &mut FunctionBuilder<'_>, shift: Shift, x: Value, counts: Value) -> Value {
    // Neighbours with equal locations would be reported as one.
    let number = builder.func.dfg.num_insts() as u32;
    builder.set_srcloc(SourceLoc::new(number << 8 | u32::from(opcode(shift))));
    let shifted = builder.ins().x86_pmaddubsw(counts, x);
    builder.set_srcloc(SourceLoc::default());
    shifted
}

/// The code, with the real instructions. It is refused unless every stand-in is found as expected.
pub fn replace_stand_ins(function: &Function, compiled: &CompiledCode) -> Result<Vec<u8>, String> {
    let mut code = compiled.code_buffer().to_vec();
    let instructions = function.layout.blocks().flat_map(|it| function.layout.block_insts(it));
    let is_stand_in = |&inst: &_| function.dfg.insts[inst].opcode() == Opcode::X86Pmaddubsw;
    let (wanted, mut found) = (instructions.filter(is_stand_in).count(), 0);
    for place in compiled.buffer.get_srclocs_sorted().iter().filter(|it| !it.loc.is_default()) {
        // A three-byte VEX prefix: the 0F38 map, 128 bits, 32-bit lanes, and the prefix 66.
        if let [0xc4, map, form, opcode @ STAND_IN, ..] = &mut code[place.start as usize..]
            && (*map & 0x1f, *form & 0x87) == (2, 1)
        {
            (*opcode, found) = (place.loc.bits() as u8, found + 1);
        }
    }
    if found == wanted { Ok(code) } else { Err(format!("{found} of {wanted} shifts were found")) }
}
