//! The AVX2 instructions that Cranelift does not have.
//!
//! Each is encoded like one that it does have, but for the opcode and the last byte. That one
//! stands in while Cranelift names the registers, and its source location tells afterwards what it
//! stood for.

use cranelift_codegen::CompiledCode;
use cranelift_codegen::ir::{Function, SourceLoc};
use cranelift_frontend::FunctionBuilder;
use iced_x86::{Instruction, Mnemonic, OpKind};
use rustc_hash::FxHashMap;

use super::decode::instructions;

/// Code with the real instructions, but for their width.
pub struct Replaced {
    pub code: Vec<u8>,
    /// What is now at each offset where a stand-in was.
    pub places: FxHashMap<u64, Wanted>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wanted {
    /// Shifts of each lane by its own count. The portable way takes a dozen instructions.
    ShiftLeft,
    ShiftRight,
    ShiftRightSigned,
    /// 128 bits of memory, into both halves.
    LoadRepeated,
    StoreLow,
    StoreHigh,
    /// The low halves of two vectors.
    Join,
    /// The low half of one vector, and the high half of another.
    Blend,
    /// The high half, in both.
    HighHalf,
}

/// In the order of [`Wanted`]: its stand-in, and its own opcode and last byte where those differ.
const TABLE: [(Wanted, Mnemonic, Option<u8>, Option<u8>); 9] = [
    (Wanted::ShiftLeft, Mnemonic::Vpmaddubsw, Some(0x47), None), // vpsllvd
    (Wanted::ShiftRight, Mnemonic::Vpmaddubsw, Some(0x45), None), // vpsrlvd
    (Wanted::ShiftRightSigned, Mnemonic::Vpmaddubsw, Some(0x46), None), // vpsravd
    (Wanted::LoadRepeated, Mnemonic::Vbroadcastss, Some(0x5a), None), // vbroadcasti128
    (Wanted::StoreLow, Mnemonic::Vmovdqu, None, None),
    (Wanted::StoreHigh, Mnemonic::Vpextrd, Some(0x39), Some(1)), // vextracti128
    (Wanted::Join, Mnemonic::Vpalignr, Some(0x38), Some(1)),     // vinserti128
    (Wanted::Blend, Mnemonic::Vpalignr, Some(0x02), Some(0xf0)), // vpblendd
    (Wanted::HighHalf, Mnemonic::Vpalignr, Some(0x46), Some(0x11)), // vperm2i128
];

impl Wanted {
    /// Marks the instruction that `build` adds as this one's stand-in.
    pub fn mark<'f, T>(
        self,
        builder: &mut FunctionBuilder<'f>,
        build: impl FnOnce(&mut FunctionBuilder<'f>) -> T,
    ) -> T {
        // Neighbours with equal locations would be reported as one.
        let number = builder.func.dfg.num_insts() as u32;
        builder.set_srcloc(SourceLoc::new(number << 8 | self as u32));
        let result = build(builder);
        builder.set_srcloc(SourceLoc::default());
        result
    }

    /// Changes the bytes of an instruction, if it is the stand-in.
    fn replace(self, instruction: &Instruction, bytes: &mut [u8]) -> bool {
        let (_, stand_in, opcode, last) = TABLE[self as usize];
        let has_form = match self {
            Self::LoadRepeated => instruction.op1_kind() == OpKind::Memory,
            Self::StoreLow | Self::StoreHigh => instruction.op0_kind() == OpKind::Memory,
            _ => true,
        };
        if instruction.mnemonic() != stand_in || !has_form {
            return false;
        }
        // Whatever has a new opcode here has a three-byte VEX prefix.
        bytes[3] = opcode.unwrap_or(bytes[3]);
        let end = bytes.len() - 1;
        bytes[end] = last.unwrap_or(bytes[end]);
        true
    }
}

/// The code is refused unless every stand-in is found as expected.
pub fn replace_all(function: &Function, compiled: &CompiledCode) -> Result<Replaced, String> {
    let (old, mut places) = (compiled.code_buffer(), FxHashMap::default());
    let mut code = old.to_vec();
    for place in compiled.buffer.get_srclocs_sorted().iter().filter(|it| !it.loc.is_default()) {
        let (wanted, start) = (TABLE[usize::from(place.loc.bits() as u8)].0, place.start as usize);
        // The place can also hold the making of an address, and the register allocator's moves.
        for (instruction, _) in instructions(&old[start..place.end as usize]) {
            let at = start + instruction.ip() as usize;
            if wanted.replace(&instruction, &mut code[at..][..instruction.len()]) {
                places.insert(at as u64, wanted);
            }
        }
    }
    let all = function.layout.blocks().flat_map(|block| function.layout.block_insts(block));
    let (found, marked) =
        (places.len(), all.filter(|&inst| !function.srcloc(inst).is_default()).count());
    match found == marked {
        true => Ok(Replaced { code, places }),
        false => Err(format!("{found} of {marked} stand-ins were found")),
    }
}
