//! Untyped memory: vertices, indices, constants, and raw and structured buffers.

use std::fmt;
use std::sync::{Arc, LazyLock, Mutex};

use bytemuck::{NoUninit, Pod, Zeroable};

use super::lock;
use crate::Result;
use crate::error::{ensure, zeroed};

/// The most bytes in a buffer, so that an offset just past its end fits an `i32`.
const MAX_BYTES: usize = (1 << 31) - 64;

/// Bytes that draws read. Clones refer to the same buffer.
///
/// A draw sees the contents as they were when it was recorded, so one buffer can be rewritten
/// between the draws of a pass.
#[derive(Clone)]
pub struct Buffer(Arc<Mutex<Arc<Bytes>>>);

impl Buffer {
    /// A buffer that holds a copy of `data`.
    pub fn new<T: NoUninit>(data: &[T]) -> Result<Self> {
        let bytes = Bytes::new(bytemuck::cast_slice(data))?;
        Ok(Self(Arc::new(Mutex::new(Arc::new(bytes)))))
    }

    /// Its size in bytes.
    pub fn size(&self) -> usize {
        lock(&self.0).length
    }

    /// Replaces the bytes from `offset` on with `data`, which must fit.
    pub fn write<T: NoUninit>(&self, offset: usize, data: &[T]) -> Result<()> {
        let data: &[u8] = bytemuck::cast_slice(data);
        let mut contents = lock(&self.0);
        let (count, size) = (data.len(), contents.length);
        ensure!(
            offset.saturating_add(count) <= size,
            Resource,
            "{count} bytes at offset {offset} do not fit a buffer of {size} bytes"
        );
        Bytes::make_mut(&mut contents)?[offset..][..count].copy_from_slice(data);
        Ok(())
    }

    pub(crate) fn snapshot(&self) -> Arc<Bytes> {
        lock(&self.0).clone()
    }
}

impl fmt::Debug for Buffer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Buffer").field("size", &self.size()).finish()
    }
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(16))]
struct Chunk([u8; 16]);

/// A buffer's contents: aligned to 16 bytes, and followed by at least 32 zeros.
#[derive(Debug)]
pub(crate) struct Bytes {
    chunks: Vec<Chunk>,
    length: usize,
}

impl Bytes {
    pub fn zeroed(length: usize) -> Result<Self> {
        ensure!(length <= MAX_BYTES, Resource, "a buffer holds at most {MAX_BYTES} bytes");
        Ok(Self { chunks: zeroed(length.div_ceil(16) + 2)?, length })
    }

    pub fn new(data: &[u8]) -> Result<Self> {
        let mut bytes = Self::zeroed(data.len())?;
        bytes.contents_mut().copy_from_slice(data);
        Ok(bytes)
    }

    /// What an empty slot holds.
    pub fn empty() -> Arc<Self> {
        static EMPTY: LazyLock<Arc<Bytes>> =
            LazyLock::new(|| Arc::new(Bytes { chunks: vec![Chunk::zeroed(); 2], length: 0 }));
        EMPTY.clone()
    }

    /// The contents to write to, after a copy if a snapshot shares them.
    pub fn make_mut(bytes: &mut Arc<Self>) -> Result<&mut [u8]> {
        if Arc::get_mut(bytes).is_none() {
            *bytes = Arc::new(Self::new(bytes.contents())?);
        }
        Ok(Arc::get_mut(bytes).expect("the bytes were just made unique").contents_mut())
    }

    pub fn contents(&self) -> &[u8] {
        &self.padded()[..self.length]
    }

    /// The contents and the zeros after them.
    pub fn padded(&self) -> &[u8] {
        bytemuck::cast_slice(&self.chunks)
    }

    fn contents_mut(&mut self) -> &mut [u8] {
        &mut bytemuck::cast_slice_mut(&mut self.chunks)[..self.length]
    }
}
