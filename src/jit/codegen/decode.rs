//! Reads x86 machine code.

use iced_x86::{ConstantOffsets, Decoder, DecoderOptions, FastFormatter, Instruction, Mnemonic};

/// A function's instructions, without the constants that follow them.
pub fn instructions(code: &[u8]) -> impl Iterator<Item = (Instruction, ConstantOffsets)> {
    let mut decoder = Decoder::new(64, code, DecoderOptions::NONE);
    let (mut furthest_target, mut falls_through) = (0, true);
    std::iter::from_fn(move || {
        let is_code = decoder.can_decode() && (falls_through || decoder.ip() <= furthest_target);
        let instruction = is_code.then(|| decoder.decode())?;
        furthest_target = furthest_target.max(instruction.near_branch_target());
        falls_through = !matches!(instruction.mnemonic(), Mnemonic::Ret | Mnemonic::Jmp);
        Some((instruction, decoder.get_constant_offsets(&instruction)))
    })
}

pub fn disassemble(code: &[u8]) -> String {
    let (mut formatter, mut text) = (FastFormatter::new(), String::new());
    formatter.options_mut().set_space_after_operand_separator(true);
    for (instruction, _) in instructions(code) {
        text += &format!("{:6X}  ", instruction.ip());
        formatter.format(&instruction, &mut text);
        text.push('\n');
    }
    text
}
