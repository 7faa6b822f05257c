//! Bytes at a stable address, which threads and generated code reach through shared references.
//!
//! Rust's borrows cannot say that one command writes a mip level while another reads the next, so
//! nothing here takes `&mut self`. Every access is checked against the bounds. What keeps two
//! accesses from racing is a [`Claim`](super::Claim): whoever calls a method here holds one on
//! those bytes, or knows that nobody else can write them.

use std::ops::Range;
use std::ptr::NonNull;
use std::sync::Arc;

use super::Lock;
use super::huge_pages::prefer_huge_pages;
use crate::Result;
use crate::error::zeroed;

/// The alignment of the first byte: a cache line.
pub(crate) const ALIGNMENT: usize = 64;

/// The zeros before the first byte and after the last, which a kernel's vector loads may touch.
const MARGIN: usize = 32;

pub(crate) struct Memory {
    allocation: NonNull<[u8]>,
    /// From the start of the allocation to the first byte.
    start: usize,
    length: usize,
    /// Taken by whoever uses it as a shared buffer. A texture has a lock of its own.
    pub lock: Lock,
}

// SAFETY: it owns its allocation, and claims keep threads from racing for the bytes.
unsafe impl Send for Memory {}
// SAFETY: as above.
unsafe impl Sync for Memory {}

// The bytes are plain data, which a panic cannot leave in a state that is unsafe to use.
impl std::panic::UnwindSafe for Memory {}
impl std::panic::RefUnwindSafe for Memory {}

impl Memory {
    /// Zeros, whose pages cost nothing until they are touched.
    pub fn zeroed(length: usize) -> Result<Self> {
        // Asking the allocator for the alignment would make it clear every page by hand.
        let bytes: Vec<u8> = zeroed(length.saturating_add(2 * MARGIN + ALIGNMENT))?;
        prefer_huge_pages(&bytes);
        let allocation = NonNull::from(Box::leak(bytes.into_boxed_slice()));
        let address = allocation.addr().get();
        let start = (address + MARGIN).next_multiple_of(ALIGNMENT) - address;
        Ok(Self { allocation, start, length, lock: Lock::default() })
    }

    pub fn holding(data: &[u8]) -> Result<Self> {
        let memory = Self::zeroed(data.len())?;
        memory.write(0, data);
        Ok(memory)
    }

    pub fn duplicate(&self) -> Result<Self> {
        let copy = Self::zeroed(self.length)?;
        copy.copy_from(0, self, 0..self.length);
        Ok(copy)
    }

    /// The contents to write to, after a copy if anybody else refers to them.
    pub fn make_mut(memory: &mut Arc<Self>) -> Result<&mut [u8]> {
        if Arc::get_mut(memory).is_none() {
            *memory = Arc::new(memory.duplicate()?);
        }
        // SAFETY: there is no other reference to it, and this one stays borrowed.
        Ok(unsafe { memory.slice_mut(0..memory.length) })
    }

    pub fn len(&self) -> usize {
        self.length
    }

    /// The address of some bytes. It panics unless they exist.
    pub fn pointer(&self, bytes: Range<usize>) -> *mut u8 {
        assert!(bytes.start <= bytes.end && bytes.end <= self.length, "bytes are out of bounds");
        self.allocation.as_ptr().cast::<u8>().wrapping_add(self.start + bytes.start)
    }

    /// The address of a byte, for a kernel to use.
    pub fn address(&self, offset: usize) -> u64 {
        self.pointer(offset..offset).expose_provenance() as u64
    }

    pub fn read(&self, offset: usize, to: &mut [u8]) {
        // SAFETY: the caller's claim keeps writers away during the copy.
        to.copy_from_slice(unsafe { self.slice(offset..offset + to.len()) });
    }

    pub fn write(&self, offset: usize, from: &[u8]) {
        let to = self.pointer(offset..offset + from.len());
        // SAFETY: the bytes exist, and the caller's claim makes them its own.
        unsafe { std::ptr::copy(from.as_ptr(), to, from.len()) };
    }

    /// Copies some bytes of `source`, which may be this memory and may overlap, to `offset`.
    pub fn copy_from(&self, offset: usize, source: &Self, bytes: Range<usize>) {
        let count = bytes.len();
        let to = self.pointer(offset..offset + count);
        // SAFETY: both ranges exist, and the caller has claimed both.
        unsafe { std::ptr::copy(source.pointer(bytes), to, count) };
    }

    /// Repeats a little-endian word, of which the last may be cut short.
    pub fn fill(&self, bytes: Range<usize>, word: u32) {
        let pattern = word.to_le_bytes();
        // SAFETY: the caller's claim makes the bytes its own.
        let (words, rest) = unsafe { self.slice_mut(bytes) }.as_chunks_mut::<4>();
        words.fill(pattern);
        rest.copy_from_slice(&pattern[..rest.len()]);
    }

    /// # Safety
    /// Nothing may write the bytes while the slice is in use.
    pub unsafe fn slice(&self, bytes: Range<usize>) -> &[u8] {
        let count = bytes.len();
        // SAFETY: the bytes exist, and the caller vouches for the rest.
        unsafe { std::slice::from_raw_parts(self.pointer(bytes), count) }
    }

    /// # Safety
    /// Nothing else may read or write the bytes while the slice is in use.
    #[expect(clippy::mut_from_ref, reason = "claims take the place of borrows")]
    pub unsafe fn slice_mut(&self, bytes: Range<usize>) -> &mut [u8] {
        let count = bytes.len();
        // SAFETY: the bytes exist, and the caller vouches for the rest.
        unsafe { std::slice::from_raw_parts_mut(self.pointer(bytes), count) }
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        // SAFETY: the allocation came from a box, and nothing can refer to it any more.
        drop(unsafe { Box::from_raw(self.allocation.as_ptr()) });
    }
}
