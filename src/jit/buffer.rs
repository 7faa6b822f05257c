//! Reads and writes of a buffer's words, each within the buffer's bounds.
//!
//! The shape of an address picks the instructions: one that is equal in all lanes is a broadcast,
//! consecutive words are one vector, and only the rest are gathered.

use std::array::from_fn;

use super::graph::Sharing;
use super::lanes::{Address, Int, Mask, Scalar, Vector, transpose};
use super::scatter::{Change, Places, Sink};

/// No buffer is this large, and two such numbers add without wrapping.
const END: u32 = i32::MAX as u32;

/// A buffer, or workgroup memory.
#[derive(Clone, Copy)]
pub struct Buffer<'c> {
    pub start: Address<'c>,
    pub size: Size<'c>,
    /// Whether zeros follow it, so that a read past its end needs no mask.
    pub is_followed_by_zeros: bool,
    /// Whether the lanes of an index with no known step are likely to differ.
    pub expects_scattered: bool,
}

#[derive(Clone, Copy)]
pub enum Size<'c> {
    /// Only workgroup memory has a size that is known before it is bound.
    Known(u32),
    /// Where its bytes are counted, and the whole words that a read sees of them.
    Bound { bytes: Address<'c>, readable: Address<'c> },
}

/// `offset + index * stride` bytes into a buffer. The sum does not wrap.
#[derive(Clone, Copy)]
pub struct Position<'c> {
    pub offset: u32,
    pub index: Int<'c>,
    pub stride: u32,
}

impl<'c> Position<'c> {
    /// The sum, or some number that is past the end of any buffer.
    fn saturated(self) -> Int<'c> {
        let stride = self.stride.min(END);
        let start = self.index.min_unsigned(END.div_ceil(stride)) * stride;
        if self.offset == 0 { start } else { start.min_unsigned(END) + self.offset.min(END) }
    }

    fn wrapped(self) -> Int<'c> {
        self.index * self.stride + self.offset
    }

    fn is_row_of_words(self) -> bool {
        self.stride == 4 && self.index.lane_step() == Some(1)
    }
}

impl<'c> Buffer<'c> {
    pub fn bytes(self) -> Int<'c> {
        match self.size {
            Size::Known(bytes) => self.start.code().int(bytes),
            Size::Bound { bytes, .. } => bytes.splat(),
        }
    }

    fn readable(self) -> Int<'c> {
        match self.size {
            Size::Known(_) => self.bytes(),
            Size::Bound { readable, .. } => readable.splat(),
        }
    }

    /// Whether so many words at a position are within it, whatever the index turns out to be.
    fn surely_holds(self, position: Position<'c>, words: usize) -> bool {
        let furthest = u64::from(position.index.span().most()) * u64::from(position.stride);
        let end = furthest + u64::from(position.offset) + 4 * words as u64;
        matches!(self.size, Size::Known(bytes) if end <= bytes.into())
    }

    /// `count` words, each of which is zero past the end. The rest mean nothing.
    pub fn read(self, position: Position<'c>, count: usize) -> [Int<'c>; 4] {
        if self.surely_holds(position, count) {
            // Accesses that differ only by a constant then share their lanes.
            let (start, constant) = position.wrapped().split_constant();
            let from = self.start.at(constant as usize);
            if position.is_row_of_words() && count == 1 {
                return [from.indexed(start.lane(0), 1).vector(); 4];
            }
            return self.load(from, start, position, count);
        }
        if position.is_row_of_words() && count == 1 {
            return [self.read_row(position); 4];
        }
        let start = position.saturated();
        let clamped = start.min_unsigned(self.readable());
        let words = match (start.constant(), self.size) {
            (Some(start), Size::Bound { readable, .. }) => {
                gather(self.start, [readable.u64().min_unsigned(i64::from(start)); 4])
            }
            _ => self.load(self.start, clamped, position, count),
        };
        if self.is_followed_by_zeros {
            return words;
        }
        let room = self.readable() - clamped;
        from_fn(|word| room.gt(4 * word as u32).keep(words[word]))
    }

    /// Words from starts that are at most the size.
    fn load(
        self,
        from: Address<'c>,
        start: Int<'c>,
        position: Position<'c>,
        count: usize,
    ) -> [Int<'c>; 4] {
        match position.index.lane_step() {
            Some(0) => gather(from, [start.lane(0); 4]),
            _ if count >= 3 && self.expects_scattered => {
                transpose(start.lanes().map(|start| from.indexed(start, 1).vector()))
            }
            _ => gather(from, start.lanes()),
        }
    }

    /// Four consecutive words. The first lanes may lie before the buffer, with indices that have
    /// wrapped, so the load can start three words early.
    fn read_row(self, position: Position<'c>) -> Int<'c> {
        let skipped = self.readable().min_unsigned(position.offset);
        let words = (self.readable() - skipped) >> 2;
        let start = ((position.index + 3).min_unsigned(words + 3) << 2) + skipped;
        let row: Int = self.start.before(12).indexed(start.lane(0), 1).vector();
        position.index.lt_unsigned(words).keep(row)
    }

    /// The places of the lanes in which `words` words fit.
    fn places(
        self,
        position: Position<'c>,
        words: usize,
        lanes: Mask<'c>,
        sink: Sink<'c>,
    ) -> Places<'c> {
        let mut wanted = lanes;
        if !self.surely_holds(position, words) {
            let writable = self.bytes() & !3;
            let room = writable - position.saturated().min_unsigned(writable);
            wanted = wanted & room.gt(4 * words as u32 - 1);
        }
        // Where it fits, nothing has wrapped. This sum keeps the index's lane step.
        Places { base: self.start, index: position.wrapped(), unit: 1, wanted, sink }
    }

    /// Writes the words that fit.
    pub fn write(self, position: Position<'c>, words: &[Int<'c>], lanes: Mask<'c>, sink: Sink<'c>) {
        let up_to = |count: usize| self.places(position, count, lanes, sink);
        let whole = up_to(words.len());
        if words.len() == 1 || self.surely_holds(position, words.len()) {
            return whole.store(words, 4 * words.len());
        }
        // A quad with a lane that runs over the end goes word by word, so its lanes keep their order.
        let runs_over = (up_to(1).wanted & !whole.wanted).anywhere_in_quad();
        whole.only(!runs_over).store(words, 4 * words.len());
        runs_over.if_any(|| {
            for lane in 0..4 {
                for (number, word) in words.iter().enumerate() {
                    let place = up_to(number + 1).only(runs_over).of_lane(lane);
                    place.at(4 * number).store_narrow(word.lane(lane), 4);
                }
            }
        });
    }

    pub fn atomic(
        self,
        position: Position<'c>,
        change: &Change<'c>,
        lanes: Mask<'c>,
        sink: Sink<'c>,
    ) -> Int<'c> {
        let sharing = match self.size {
            Size::Known(_) => Sharing::Thread,
            Size::Bound { .. } => Sharing::Machine,
        };
        self.places(position, 1, lanes, sink).atomic(change, sharing)
    }
}

fn gather<'c>(from: Address<'c>, starts: [Scalar<'c>; 4]) -> [Int<'c>; 4] {
    from_fn(|word| from.at(word * 4).gather(starts, 1))
}
