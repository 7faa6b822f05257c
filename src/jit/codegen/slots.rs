//! The places in memory of vectors that are not in registers.
//!
//! A large kernel runs no faster than the processor can fetch its bytes. An x86 instruction is
//! three bytes shorter if its operand lies within 128 bytes of a base register, so the slots that
//! are used most go in windows around a few of those.

use std::cmp::Reverse;

use cranelift_codegen::ir::{Function, Inst, InstructionData, Value};

const WINDOW_BYTES: usize = 256;
/// Each window beyond the first takes a register, which so many uses of its slots pay for.
const USES_PER_WINDOW: u64 = 48;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Slot(pub usize);

/// The slots at the end of the frame, or of the literals.
pub struct Slots {
    /// The bytes before the first.
    start: usize,
    slot_bytes: usize,
    /// The middle of each window.
    pub bases: Vec<Value>,
    /// For each slot, how often it is likely to be used.
    weights: Vec<u64>,
    accesses: Vec<(Inst, Slot)>,
}

impl Slots {
    pub fn new(start: usize, slot_bytes: usize, bases: Vec<Value>) -> Self {
        Self { start, slot_bytes, bases, weights: Vec::new(), accesses: Vec::new() }
    }

    /// From the start of the memory to the middle of a window.
    pub fn middle(start: usize, window: usize) -> i64 {
        (start + window * WINDOW_BYTES + WINDOW_BYTES / 2) as i64
    }

    /// From the first base to the start of the memory.
    pub fn origin(&self) -> i64 {
        -Self::middle(self.start, 0)
    }

    pub fn add(&mut self) -> Slot {
        self.weights.push(0);
        Slot(self.weights.len() - 1)
    }

    /// Notes a load or store whose offset is from a slot, in code that runs about `weight` times.
    pub fn note(&mut self, access: Inst, slot: Slot, weight: u64) {
        self.weights[slot.0] += weight;
        self.accesses.push((access, slot));
    }

    /// Gives each access its address, and returns the slots in the order that they lie in.
    pub fn lay_out(self, function: &mut Function) -> Vec<Slot> {
        let mut order: Vec<Slot> = (0..self.weights.len()).map(Slot).collect();
        order.sort_by_key(|slot| Reverse(self.weights[slot.0]));
        let mut offsets = vec![0; order.len()];
        order.iter().enumerate().for_each(|(rank, slot)| offsets[slot.0] = rank * self.slot_bytes);
        let pays = |slots: &&[Slot]| {
            slots.iter().map(|slot| self.weights[slot.0]).sum::<u64>() >= USES_PER_WINDOW
        };
        let windows = order.chunks(WINDOW_BYTES / self.slot_bytes).take_while(pays).count();
        for &(access, slot) in &self.accesses {
            let window = offsets[slot.0] / WINDOW_BYTES;
            let window = if window < windows.min(self.bases.len()) { window } else { 0 };
            if let InstructionData::Load { arg: base, offset, .. }
            | InstructionData::Store { args: [_, base], offset, .. } =
                &mut function.dfg.insts[access]
            {
                let from_base = offsets[slot.0] as i64 - Self::middle(0, window);
                (*base, *offset) =
                    (self.bases[window], (i32::from(*offset) + from_base as i32).into());
            }
        }
        order
    }
}
