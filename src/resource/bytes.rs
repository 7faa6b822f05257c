//! A range of memory, as commands and back ends see a buffer.

use std::ops::Range;
use std::sync::{Arc, LazyLock};

use super::{Claim, Memory, Subresources, ranges_meet};
use crate::Result;
use crate::error::ensure;

/// The most bytes in a buffer, so that an offset just past its end fits an `i32`.
const MAX_BYTES: usize = (1 << 31) - 64;

pub(crate) fn check_buffer_size(size: usize) -> Result<()> {
    ensure!(size <= MAX_BYTES, Resource, "a buffer holds at most {MAX_BYTES} bytes");
    Ok(())
}

#[derive(Clone)]
pub(crate) struct Bytes {
    pub memory: Arc<Memory>,
    pub offset: u32,
    pub size: u32,
}

impl Bytes {
    /// All of a memory that has passed [`check_buffer_size`].
    pub fn whole(memory: Arc<Memory>) -> Self {
        Self { offset: 0, size: memory.len() as u32, memory }
    }

    /// What an empty slot holds.
    pub fn empty() -> Self {
        static EMPTY: LazyLock<Arc<Memory>> =
            LazyLock::new(|| Arc::new(Memory::zeroed(0).expect("a few bytes can be allocated")));
        Self::whole(EMPTY.clone())
    }

    /// A copy that nothing else can write.
    pub fn duplicate(&self) -> Result<Self> {
        Ok(Self::whole(Arc::new(Memory::holding(self.contents())?)))
    }

    /// Where it lies in its memory.
    pub fn range(&self) -> Range<usize> {
        self.offset as usize..(self.offset + self.size) as usize
    }

    pub fn address(&self) -> u64 {
        self.memory.address(self.offset as usize)
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.memory, &other.memory) && ranges_meet(&self.range(), &other.range())
    }

    pub fn claim(&self, writes: bool) -> Claim<'_> {
        Claim { lock: &self.memory.lock, part: Subresources::ALL, writes }
    }

    /// From its first byte to the zeros after its memory.
    pub fn distance_to_zeros(&self) -> u32 {
        self.memory.len() as u32 - self.offset
    }

    /// Whether a read that runs past its end finds zeros there.
    pub fn ends_with_memory(&self) -> bool {
        self.size == self.distance_to_zeros()
    }

    /// The bytes in the words that a shader can read. Zeros complete the last word of a memory.
    pub fn readable_size(&self) -> u32 {
        if self.ends_with_memory() { self.size.next_multiple_of(4) } else { self.size / 4 * 4 }
    }

    /// The contents, for a holder of a claim under which nothing writes them.
    pub fn contents(&self) -> &[u8] {
        // SAFETY: snapshots are never written, and claims keep other commands away from shared
        // buffers. A job copies the vertices and indices that its own shaders could write.
        unsafe { self.memory.slice(self.range()) }
    }

    /// The word at a byte offset, or 0 past the end.
    pub fn word(&self, offset: u64) -> u32 {
        let mut word = [0; 4];
        if offset < self.readable_size().into() {
            let stored = (self.size - offset as u32).min(4) as usize;
            self.memory.read(self.offset as usize + offset as usize, &mut word[..stored]);
        }
        u32::from_le_bytes(word)
    }

    /// Whether a shader can write the word at a byte offset.
    pub fn has_word(&self, offset: u64) -> bool {
        offset < u64::from(self.size / 4 * 4)
    }

    /// Replaces the word at a byte offset, if there is one.
    pub fn set_word(&self, offset: u64, word: u32) {
        if self.has_word(offset) {
            self.memory.write(self.offset as usize + offset as usize, &word.to_le_bytes());
        }
    }
}
