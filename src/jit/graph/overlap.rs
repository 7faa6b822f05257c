//! Moves instructions up into the cycles in which a processor would wait for earlier ones.
//!
//! A processor does this itself, but sees only a few dozen vector instructions ahead, which one
//! square root and one division can fill. The model is a typical one, and only affects speed.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Batch, Memory, Op, Step};

/// The instructions that start in one cycle.
const ISSUE_WIDTH: usize = 4;
/// How far an instruction may move up.
const REACH: usize = 96;
/// How far a load or a scalar may. Made early, it would only take a register from other work.
const LOAD_REACH: usize = 10;
/// With this many vectors alive, moving another up would soon cost a store and a load.
const REGISTERS: usize = 8;
/// That is still worth it once the code is so many instructions behind a pace of so many a cycle.
const HIDDEN_LAG: usize = 8;
const PACE: usize = 2;

/// A kind of execution unit.
#[derive(Clone, Copy)]
enum Unit {
    Multiplier,
    Adder,
    Divider,
    Converter,
    IntegerMultiplier,
    Shuffler,
    Loader,
    Any,
}

/// Its unit, the half cycles for which it occupies all of those, and the cycles until its result.
fn timing(op: Op) -> (Unit, u32, u32) {
    use Op::*;
    match op {
        FloatMul => (Unit::Multiplier, 1, 3),
        Lesser | Greater | Compare(_) | Select => (Unit::Multiplier, 1, 1),
        FloatAdd | FloatSub => (Unit::Adder, 1, 3),
        FloatDiv => (Unit::Divider, 6, 10),
        Sqrt => (Unit::Divider, 9, 12),
        DivUnsigned => (Unit::Divider, 20, 24),
        Round(_) | ToFloat | Truncate => (Unit::Converter, 2, 4),
        ShortScale | ShortDot => (Unit::IntegerMultiplier, 2, 4),
        LaneShift(_) => (Unit::Shuffler, 2, 3),
        Mul | MulHighUnsigned => (Unit::IntegerMultiplier, 4, 5),
        Shuffle(_) | Permute | ToShorts | ToBytes => (Unit::Shuffler, 1, 1),
        Join | HighHalf => (Unit::Shuffler, 2, 3),
        Load(..) => (Unit::Loader, 1, 6),
        Lane(_) | SignedLane(_) => (Unit::Loader, 1, 9),
        GatherHalves(_) => (Unit::Loader, 2, 10),
        Gather(_) => (Unit::Loader, 4, 12),
        _ => (Unit::Any, 0, 1),
    }
}

/// An instruction of the block that is being ordered.
struct Item {
    op: Op,
    /// The items whose results it takes.
    operands: SmallVec<[usize; 4]>,
    /// The cycle in which its result is there, once it has started.
    ready: u32,
    /// The waiting items that take its result.
    takers: u32,
    is_in_register: bool,
}

/// A processor, as far as the model goes.
#[derive(Default)]
struct Processor {
    items: Vec<Item>,
    cycle: u32,
    /// For each unit, in half cycles.
    busy_until: [u32; Unit::Any as usize + 1],
    /// The vectors that waiting items take.
    registers: usize,
    /// The instructions by which it has lately fallen behind the [`PACE`].
    lag: usize,
}

impl Processor {
    fn has_operands(&self, at: usize) -> bool {
        self.items[at].operands.iter().all(|&operand| self.items[operand].ready <= self.cycle)
    }

    fn has_register_for(&self, at: usize) -> bool {
        let frees = |&operand: &usize| {
            self.items[operand].is_in_register && self.items[operand].takers == 1
        };
        self.registers < REGISTERS
            || self.lag > HIDDEN_LAG
            || !self.items[at].op.gives_vector()
            || self.items[at].operands.iter().any(frees)
    }

    fn start(&mut self, at: usize) {
        for position in 0..self.items[at].operands.len() {
            let operand = self.items[at].operands[position];
            let operand = &mut self.items[operand];
            operand.takers -= 1;
            if operand.takers == 0 && std::mem::take(&mut operand.is_in_register) {
                self.registers -= 1;
            }
        }
        let item = &mut self.items[at];
        let (unit, occupies, latency) = timing(item.op);
        let busy_until = &mut self.busy_until[unit as usize];
        *busy_until = (*busy_until).max(2 * self.cycle) + occupies;
        item.ready = self.cycle + latency;
        item.is_in_register = item.op.gives_vector() && item.takers > 0;
        self.registers += usize::from(item.is_in_register);
    }
}

impl Batch<'_> {
    fn items(&self, steps: &[Step]) -> Vec<Item> {
        let position: FxHashMap<Step, usize> = steps.iter().copied().zip(0..).collect();
        let item = |&step: &Step| {
            let made_here = |operand: Step| position.get(&operand).copied();
            let mut operands: SmallVec<_> =
                self.operands(step).into_iter().filter_map(made_here).collect();
            operands.dedup();
            let op = self.op(step);
            Item { op, operands, ready: u32::MAX, takers: 0, is_in_register: false }
        };
        steps.iter().map(item).collect()
    }

    pub(super) fn overlap(&self, steps: Vec<Step>) -> Vec<Step> {
        let mut processor = Processor { items: self.items(&steps), ..Processor::default() };
        let (mut order, mut upcoming) = (Vec::with_capacity(steps.len()), 0..steps.len());
        let mut window = Vec::new();
        while order.len() < steps.len() {
            for at in upcoming.by_ref().take(REACH - window.len()) {
                for operand in processor.items[at].operands.clone() {
                    processor.items[operand].takers += 1;
                }
                window.push(at);
            }
            let (mut started, mut passed, mut is_behind_store) = (0, 0, false);
            window.retain(|&at| {
                if started == ISSUE_WIDTH {
                    return true;
                }
                let op = processor.items[at].op;
                let is_store = op.has_effect() || matches!(op, Op::Move(_));
                let is_ordered =
                    op.access().is_some_and(|access| access.memory != Memory::ReadOnly);
                let (unit, ..) = timing(op);
                let is_near =
                    passed < LOAD_REACH || op.gives_vector() && !matches!(unit, Unit::Loader);
                let may_overtake = || {
                    !(is_store || is_ordered && is_behind_store)
                        && is_near
                        && processor.has_register_for(at)
                };
                // Nothing waits for a store, so it need not hold up the window.
                let starts = processor.busy_until[unit as usize] < 2 * processor.cycle + 2
                    && (is_store || processor.has_operands(at))
                    && (passed == 0 || may_overtake());
                if starts {
                    processor.start(at);
                    order.push(steps[at]);
                    started += 1;
                } else {
                    (passed, is_behind_store) = (passed + 1, is_behind_store || is_store);
                }
                !starts
            });
            processor.cycle += 1;
            processor.lag = (processor.lag + PACE).saturating_sub(started);
        }
        order
    }
}
