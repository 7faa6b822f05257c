//! Stores and atomics at a place of each lane's own.
//!
//! A lane that must not write is sent to a sink in the kernel's frame, so there is no branch for
//! each lane, and nothing ever writes back a word that another thread may own.

use super::graph::{Sharing, Update};
use super::lanes::{Address, Code, Int, Mask, Scalar, Vector, transpose};

/// The sink takes one vector, at up to twelve bytes from its start.
const SINK_BYTES: usize = 32;

/// For each lane, the place that is `index * unit` bytes after `base`.
#[derive(Clone, Copy)]
pub struct Places<'c> {
    pub base: Address<'c>,
    /// In each wanted lane, it is not negative and the place lies within the memory at `base`.
    pub index: Int<'c>,
    pub unit: usize,
    pub wanted: Mask<'c>,
    pub sink: Sink<'c>,
}

/// Where writes that must not happen go.
#[derive(Clone, Copy)]
pub struct Sink<'c>(Address<'c>);

impl<'c> Sink<'c> {
    pub fn new(code: &'c Code) -> Self {
        Self(code.scratch(SINK_BYTES))
    }
}

/// An atomic's operation and its operands.
pub struct Change<'c> {
    pub update: Update,
    pub value: Int<'c>,
    /// What a compare-exchange compares with.
    pub expected: Option<Int<'c>>,
    /// Whether anything uses the old word. If not, the processor need not fetch it.
    pub is_result_used: bool,
}

impl<'c> Places<'c> {
    pub fn only(self, lanes: Mask<'c>) -> Self {
        Self { wanted: self.wanted & lanes, ..self }
    }

    /// One lane's place, or the sink.
    pub fn of_lane(self, lane: u8) -> Address<'c> {
        if self.wanted.known() == Some(true) {
            return self.base.indexed(self.index.lane(lane), self.unit);
        }
        // An unwanted lane has -1, which as unsigned is more than the distance to anything. The
        // sink lies outside the memory, so its distance is more than any wanted lane's.
        let offset = (self.index | !self.wanted.bits()).signed_lane(lane) * self.unit as i64;
        self.base.indexed(offset.min_unsigned(self.base.distance_to(self.sink.0)), 1)
    }

    /// Stores each lane's words, of which `bytes` count in all. Later lanes win.
    pub fn store(self, words: &[Int<'c>], bytes: usize) {
        if self.wanted.known() == Some(false) {
            return;
        }
        let is_row =
            self.index.lane_step().is_some_and(|step| i64::from(step) * self.unit as i64 == 4);
        if !(is_row && bytes == 4) {
            return self.store_each(words, bytes);
        }
        let is_partial = (!self.wanted).anywhere_in_quad();
        Self { wanted: !is_partial, ..self }.of_lane(0).store(words[0]);
        let rest = self.only(is_partial);
        rest.wanted.if_any(|| rest.store_each(words, bytes));
    }

    fn store_each(self, words: &[Int<'c>], bytes: usize) {
        if let &[x, y, z, w] = words {
            for (lane, vector) in (0..).zip(transpose([x, y, z, w])) {
                self.of_lane(lane).store(vector);
            }
            return;
        }
        for lane in 0..4 {
            let place = self.of_lane(lane);
            for (number, word) in words.iter().enumerate() {
                place.at(4 * number).store_narrow(word.lane(lane), bytes);
            }
        }
    }

    /// Changes each wanted lane's word in turn. Gives the old words, and zero in the other lanes.
    pub fn atomic(self, change: &Change<'c>, sharing: Sharing) -> Int<'c> {
        let code = self.index.code();
        if self.wanted.known() == Some(false) {
            return code.int(0);
        }
        if change.update == Update::Add && self.index.lane_step() == Some(0) {
            return self.add_once(change, sharing);
        }
        let old = [0, 1, 2, 3].map(|lane| {
            let values = [change.value].into_iter().chain(change.expected);
            let values: Vec<Scalar> = values.map(|value| value.lane(lane)).collect();
            self.of_lane(lane).atomic(change.update, sharing, &values)
        });
        if change.is_result_used {
            self.wanted.keep(joined(code, &old).vector())
        } else {
            code.int(0)
        }
    }

    /// Adds all of a quad's values to their one word at once, as with a counter.
    fn add_once(self, change: &Change<'c>, sharing: Sharing) -> Int<'c> {
        let code = self.index.code();
        let own = self.wanted.keep(change.value);
        let zero = code.int(0);
        let in_pairs = own + zero.shuffle(own, [3, 4, 5, 6]);
        let running_sum = in_pairs + zero.shuffle(in_pairs, [2, 3, 4, 5]);
        let place = Self { wanted: self.wanted.anywhere_in_quad(), ..self }.of_lane(0);
        let old = place.atomic(Update::Add, sharing, &[running_sum.lane(3)]);
        if !change.is_result_used {
            return zero;
        }
        self.wanted.keep(joined(code, &[old]).splat::<Int>() + running_sum - own)
    }
}

/// Memory of the quad's own, which holds these words.
fn joined<'c>(code: &'c Code, words: &[Scalar<'c>]) -> Address<'c> {
    let place = code.scratch(16 * super::abi::MAX_BATCH).indexed(code.quad_number(), 16);
    for (number, &word) in words.iter().enumerate() {
        place.at(4 * number).store_narrow(word, 4);
    }
    place
}
