//! Makes 256-bit AVX2 code of Cranelift's 128-bit code.
//!
//! Nearly every 256-bit instruction does to each half what its 128-bit form does, and differs from
//! that in one bit. So code that was compiled for one quad in a vector can shade two. Only the
//! instructions listed here are trusted to; any other refuses the kernel, which is then compiled
//! with a vector for each quad.
//!
//! A widened operand in memory is 32 bytes, so only slots and constants may be read that way. All
//! other vectors are loaded and stored by stand-ins or gathers.

use iced_x86::{ConstantOffsets, Instruction, Mnemonic, OpKind, Register};
use rustc_hash::FxHashMap;

use super::decode::instructions;
use super::stand_ins::{Replaced, Wanted};

pub const WIDE_BYTES: usize = 32;

/// Whether an instruction's 256-bit form does the same to each half.
fn works_on_halves(mnemonic: Mnemonic) -> bool {
    use Mnemonic::*;
    matches!(mnemonic, Vmovups | Vmovupd | Vmovdqu | Vbroadcastss | Vptest)
        || matches!(mnemonic, Vaddps | Vsubps | Vmulps | Vdivps | Vsqrtps | Vminps | Vmaxps)
        || matches!(mnemonic, Vroundps | Vcmpps | Vcvtdq2ps | Vcvttps2dq | Vblendvps | Vpblendvb)
        || matches!(mnemonic, Vaddpd | Vsubpd | Vdivpd | Vroundpd | Vandps | Vxorps | Vxorpd)
        || matches!(mnemonic, Vpaddd | Vpsubd | Vpmulld | Vpmuludq | Vpabsd | Vpcmpeqd | Vpcmpgtd)
        || matches!(mnemonic, Vpminsd | Vpmaxsd | Vpminud | Vpmaxud | Vpslld | Vpsrld | Vpsrad)
        || matches!(mnemonic, Vpand | Vpandn | Vpor | Vpxor | Vpackssdw | Vpackuswb | Vpmaddwd)
        || matches!(mnemonic, Vpaddsw | Vpsubsw | Vpminsw | Vpmaxsw | Vpsllw | Vpsrlw | Vpmulhrsw)
        || matches!(mnemonic, Vpshufb | Vpshufd | Vpshuflw | Vpshufhw | Vshufps | Vpalignr)
        || matches!(mnemonic, Vpunpcklbw | Vpunpcklwd | Vpunpckldq | Vpunpcklqdq | Vpblendw)
        || matches!(mnemonic, Vpunpckhbw | Vpunpckhwd | Vpunpckhdq | Vpunpckhqdq)
}

/// Whether it is a part of a gather, which only fills the low half. Check with each new
/// Cranelift that no shuffle becomes one of these.
fn gathers(mnemonic: Mnemonic) -> bool {
    use Mnemonic::*;
    matches!(mnemonic, Vmovss | Vmovsd | Vinsertps | Vmovlhps)
}

/// The number of a vector register.
fn vector(register: Register) -> Option<u8> {
    (register as u8).checked_sub(Register::XMM0 as u8).filter(|&number| number < 16)
}

/// What a 32-bit distance in an instruction leads to, as an offset in the old code.
#[derive(Clone, Copy)]
enum Reference {
    Instruction(u64),
    Constant(u64),
}

#[derive(Default)]
struct Widener {
    code: Vec<u8>,
    /// The old and the new offset of each instruction.
    starts: Vec<(u64, usize)>,
    /// Where each distance is, and the end of its instruction.
    references: Vec<(Reference, usize, usize)>,
    /// Cranelift's spill slots are too small, so each gets one at the end of the frame.
    frame_bytes: usize,
    spill_slots: FxHashMap<u64, usize>,
}

/// `old` is the code with its stand-ins. Returns the new code, and the size of its frame.
pub fn widen(
    old: &[u8],
    replaced: &Replaced,
    frame_bytes: usize,
) -> Result<(Vec<u8>, usize), String> {
    let mut widener = Widener { frame_bytes, ..Widener::default() };
    for (instruction, offsets) in instructions(old) {
        let (start, bytes) = (widener.code.len(), &replaced.code[instruction.ip() as usize..]);
        widener.starts.push((instruction.ip(), start));
        widener.add(
            &instruction,
            &bytes[..instruction.len()],
            replaced.places.get(&instruction.ip()),
        )?;
        widener.note_reference(&instruction, offsets, start)?;
    }
    widener.link(old);
    Ok((widener.code, widener.frame_bytes))
}

impl Widener {
    fn add(
        &mut self,
        instruction: &Instruction,
        bytes: &[u8],
        wanted: Option<&Wanted>,
    ) -> Result<(), String> {
        const LOAD: u8 = 0x10;
        const STORE: u8 = 0x11;
        const MOV_RBP_RSI: [u8; 3] = [0x48, 0x89, 0xf5];
        let registers = [instruction.op0_register(), instruction.op1_register()];
        let is_on_stack = instruction.memory_base() == Register::RSP;
        match (instruction.mnemonic(), registers.map(vector)) {
            // Cranelift sets a frame pointer and never reads it, so that can point to our frame.
            (Mnemonic::Mov, _) if registers == [Register::RBP, Register::RSP] => {
                self.code.extend(MOV_RBP_RSI);
            }
            (Mnemonic::Mov, _) if registers == [Register::RSP, Register::RBP] => {}
            (_, [None, None]) => self.code.extend(bytes),
            // The register allocator's moves, which have no AVX form.
            (Mnemonic::Movdqa, [Some(to), Some(from)]) => self.move_vector(LOAD, to, 3, from),
            (Mnemonic::Movdqu, [Some(to), None]) if is_on_stack => {
                self.spill(LOAD, to, instruction)
            }
            (Mnemonic::Movdqu, [None, Some(from)]) if is_on_stack => {
                self.spill(STORE, from, instruction);
            }
            _ if is_on_stack => {
                return Err(format!("{:?} reads the stack", instruction.mnemonic()));
            }
            (mnemonic, _) if wanted == Some(&Wanted::StoreLow) || gathers(mnemonic) => {
                self.code.extend(bytes);
            }
            (mnemonic, _) if wanted.is_some() || works_on_halves(mnemonic) => {
                const TWO_BYTE_VEX: u8 = 0xc5;
                const IS_256_BITS: u8 = 4;
                let prefix_end = self.code.len() + if bytes[0] == TWO_BYTE_VEX { 1 } else { 2 };
                self.code.extend(bytes);
                self.code[prefix_end] |= IS_256_BITS;
            }
            (mnemonic, _) => return Err(format!("{mnemonic:?} has no 256-bit form")),
        }
        Ok(())
    }

    /// Adds a 256-bit `vmovups`, up to its displacement.
    fn move_vector(&mut self, opcode: u8, register: u8, mode: u8, other: u8) {
        let extensions = (!register & 8) << 4 | 0x40 | (!other & 8) << 2;
        let operands = mode << 6 | (register & 7) << 3 | other & 7;
        self.code.extend([0xc4, extensions | 1, 0x7c, opcode, operands]);
    }

    fn spill(&mut self, opcode: u8, register: u8, old: &Instruction) {
        const RBP: u8 = 5;
        let slot = *self.spill_slots.entry(old.memory_displacement64()).or_insert_with(|| {
            self.frame_bytes += WIDE_BYTES;
            self.frame_bytes - WIDE_BYTES
        });
        self.move_vector(opcode, register, 2, RBP);
        self.code.extend((slot as u32).to_le_bytes());
    }

    fn note_reference(
        &mut self,
        instruction: &Instruction,
        offsets: ConstantOffsets,
        start: usize,
    ) -> Result<(), String> {
        let (reference, offset) = if instruction.is_ip_rel_memory_operand() {
            let constant = instruction.ip_rel_memory_address();
            (Reference::Constant(constant), offsets.displacement_offset())
        } else if instruction.op0_kind() != OpKind::NearBranch64 {
            return Ok(());
        } else if offsets.immediate_size() == 4 {
            (Reference::Instruction(instruction.near_branch_target()), offsets.immediate_offset())
        } else {
            return Err("a jump is too short to be moved".into());
        };
        self.references.push((reference, start + offset, self.code.len()));
        Ok(())
    }

    /// Adds the constants, each twice over, and corrects the distances.
    fn link(&mut self, old: &[u8]) {
        let mut constants = FxHashMap::default();
        for &(reference, place, end) in &self.references {
            let target = match reference {
                Reference::Instruction(at) => {
                    self.starts[self.starts.partition_point(|&(start, _)| start < at)].1
                }
                Reference::Constant(at) => *constants.entry(at).or_insert_with(|| {
                    let start = self.code.len().next_multiple_of(WIDE_BYTES);
                    self.code.resize(start, 0);
                    let half = old[at as usize..].iter().chain(&[0; 16]).take(16);
                    self.code.extend(half.clone().chain(half));
                    start
                }),
            };
            let distance = target.wrapping_sub(end) as u32;
            self.code[place..][..4].copy_from_slice(&distance.to_le_bytes());
        }
    }
}
