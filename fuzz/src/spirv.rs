//! The target for the SPIR-V reader. An input that starts with an odd byte chooses one of the test
//! modules, and says how to damage it. Every instruction keeps a true length, so the damage gets
//! past the decoder.

use std::sync::LazyLock;

use quadrille::ir::Scalar;
use quadrille::ir::front::{self, Language, Options};

use crate::generate::Dice;
use crate::mutate::shown;

const HEADER_WORDS: usize = 5;

#[derive(Clone)]
struct Instruction {
    opcode: u16,
    operands: Vec<u32>,
}

#[derive(Clone)]
struct Module {
    header: Vec<u32>,
    instructions: Vec<Instruction>,
}

/// The modules of the test cases.
static MODULES: LazyLock<Vec<Module>> = LazyLock::new(|| {
    let files = crate::mutate::case_files("spirv", "spv");
    files.iter().map(|bytes| Module::decode(bytes)).collect()
});

impl Module {
    fn decode(bytes: &[u8]) -> Self {
        let words: Vec<u32> =
            bytes.as_chunks().0.iter().map(|&it| u32::from_le_bytes(it)).collect();
        let (header, mut rest) = words.split_at(HEADER_WORDS);
        let mut instructions = Vec::new();
        while let Some(&first) = rest.first() {
            let (own, later) = rest.split_at((first >> 16) as usize);
            instructions.push(Instruction { opcode: first as u16, operands: own[1..].to_vec() });
            rest = later;
        }
        Self { header: header.to_vec(), instructions }
    }

    fn encode(&self) -> Vec<u8> {
        let mut words = self.header.clone();
        for Instruction { opcode, operands } in &self.instructions {
            words.push((operands.len() as u32 + 1) << 16 | u32::from(*opcode));
            words.extend(operands);
        }
        words.iter().flat_map(|word| word.to_le_bytes()).collect()
    }

    fn damage(&mut self, dice: &mut Dice) {
        let count = self.instructions.len() as u32;
        let [place, other] = [(); 2].map(|()| dice.below(count) as usize);
        match dice.below(12) {
            0 => _ = self.instructions.remove(place),
            1 => self.instructions.swap(place, other),
            2 => self.instructions.insert(place, self.instructions[other].clone()),
            3 => _ = self.instructions[place].operands.pop(),
            4 => self.instructions[place].operands.push(dice.below(self.header[3])),
            // Opcodes that take the same operands are mostly neighbours.
            5 | 6 => {
                let opcode = &mut self.instructions[place].opcode;
                *opcode = opcode.wrapping_add_signed(dice.between(-12, 12) as i16);
            }
            7 => {
                let donor = &MODULES[dice.below(MODULES.len() as u32) as usize];
                self.instructions[place].opcode = dice.pick(&donor.instructions).opcode;
            }
            _ => self.damage_operand(place, dice),
        }
    }

    fn damage_operand(&mut self, place: usize, dice: &mut Dice) {
        let Instruction { opcode, ref operands } = self.instructions[place];
        let Some(last) = operands.len().checked_sub(1) else { return };
        let position = dice.below(last as u32 + 1) as usize;
        self.instructions[place].operands[position] = match dice.below(5) {
            0 => dice.bits(Scalar::U32),
            1 => dice.below(self.header[3]),
            2 => operands[position].wrapping_add_signed(dice.between(-3, 3)),
            // The same operand of a like instruction is an identifier of the right kind.
            _ => {
                let is_like =
                    |it: &Instruction| it.opcode == opcode && it.operands.len() > position;
                dice.find(&self.instructions, is_like).map_or(0, |like| like.operands[position])
            }
        };
    }
}

fn mutant(dice: &mut Dice) -> Vec<u8> {
    let mut module = dice.pick(&MODULES);
    for _ in 0..=dice.below(4) {
        module.damage(dice);
    }
    module.encode()
}

/// SPIR-V never panics. What compiles has passed the validator.
pub fn spirv(bytes: &[u8]) -> bool {
    let bytes = match bytes {
        // The magic number starts with an odd byte too.
        _ if Language::from_magic(bytes).is_some() => bytes.to_vec(),
        [first, rest @ ..] if first % 2 == 1 => mutant(&mut Dice::new(rest)),
        _ => bytes.to_vec(),
    };
    let mut options = Options::default();
    let entries = shown(front::entry_points(Language::SpirV, &bytes, &options)).unwrap_or_default();
    let mut has_compiled = false;
    for (name, stage) in entries.into_iter().take(8) {
        options.entry = Some(name);
        options.stage = Some(stage);
        has_compiled |= shown(front::compile(Language::SpirV, &bytes, &options)).is_some();
    }
    has_compiled
}
