//! Moves instructions up into the cycles in which a processor would wait for earlier ones.
//!
//! A processor does this itself, but sees only a few dozen vector instructions ahead, which one
//! square root and one division can fill. The model is a typical one, and only affects speed.

use rustc_hash::FxHashMap;

use super::{Memory, Op, Schedule, Step};

/// The instructions that start in one cycle.
const ISSUE_WIDTH: usize = 4;
/// How far an instruction may move up.
const REACH: usize = 96;
/// How far a vector load may. Loaded early, it would only take a register from other work.
const LOAD_REACH: usize = 8;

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
        Mul | MulHighUnsigned => (Unit::IntegerMultiplier, 4, 5),
        Shuffle(_) | Permute | ToShorts | ToBytes => (Unit::Shuffler, 1, 1),
        Load(..) => (Unit::Loader, 1, 6),
        Lane(_) => (Unit::Loader, 1, 9),
        GatherHalves(_) => (Unit::Loader, 2, 10),
        Gather(_) => (Unit::Loader, 4, 12),
        _ => (Unit::Any, 0, 1),
    }
}

impl Schedule {
    pub(super) fn overlap(&self, steps: Vec<Step>) -> Vec<Step> {
        let key = |step: Step| (step.node, step.quad);
        // The cycle in which each step's result is there.
        let mut ready: FxHashMap<_, u32> =
            steps.iter().map(|&step| (key(step), u32::MAX)).collect();
        let mut busy_until = [0; Unit::Any as usize + 1];
        let (mut order, mut upcoming) = (Vec::with_capacity(steps.len()), steps.into_iter());
        // Each waiting step, with the cycle of its last operand once that is known.
        let mut window: Vec<(Step, u32)> = Vec::new();
        for cycle in 0.. {
            window
                .extend(upcoming.by_ref().take(REACH - window.len()).map(|step| (step, u32::MAX)));
            if window.is_empty() {
                break;
            }
            let (mut issued, mut is_first, mut is_behind_store) = (0, true, false);
            let mut position = 0;
            window.retain_mut(|(step, operands_ready)| {
                position += 1;
                let op = self.graph.op(step.node);
                let is_store = matches!(op, Op::Store(..) | Op::Move(_));
                let is_ordered =
                    op.access().is_some_and(|access| access.memory != Memory::ReadOnly);
                let (unit, occupies, latency) = timing(op);
                let is_near =
                    position <= LOAD_REACH || !matches!(unit, Unit::Loader) || !op.gives_vector();
                let may_start = issued < ISSUE_WIDTH
                    && is_near
                    && busy_until[unit as usize] < 2 * cycle + 2
                    && if is_store { is_first } else { !(is_ordered && is_behind_store) };
                if may_start && *operands_ready == u32::MAX {
                    let cycles = self
                        .operands(*step)
                        .into_iter()
                        .filter_map(|operand| ready.get(&key(operand)).copied());
                    *operands_ready = cycles.max().unwrap_or(0);
                }
                // Nothing waits for a store, so it need not hold up the window.
                if !may_start || *operands_ready > cycle && !is_store {
                    (is_first, is_behind_store) = (false, is_behind_store || is_store);
                    return true;
                }
                busy_until[unit as usize] = busy_until[unit as usize].max(2 * cycle) + occupies;
                ready.insert(key(*step), cycle + latency);
                order.push(*step);
                issued += 1;
                false
            });
        }
        order
    }
}
