//! Untyped memory: vertices, indices, constants, arguments, and what shaders read and write.

use std::fmt;
use std::ops::{Bound, RangeBounds};
use std::sync::{Arc, Mutex};

use bytemuck::{NoUninit, Pod};

use super::{Bytes, Format, Held, Memory, check_buffer_size, lock};
use crate::Result;
use crate::error::{ensure, refuse, zeroed};

/// Bytes that commands use. Clones and [slices](Self::slice) refer to the same bytes.
///
/// There are two kinds. A command sees a buffer from [`Self::new`] as it was when the command was
/// recorded, so one buffer can be rewritten between the draws of a pass. It sees a
/// [shared](Self::shared) one as it is when the command runs, and can write that.
#[derive(Clone)]
pub struct Buffer {
    storage: Storage,
    offset: u32,
    size: u32,
    pub(crate) element_format: Option<Format>,
    pub(crate) counter: Option<Bytes>,
}

#[derive(Clone)]
enum Storage {
    /// A write replaces the memory, if a recorded command still refers to it.
    Snapshots(Arc<Mutex<Arc<Memory>>>),
    Shared(Arc<Memory>),
}

impl Buffer {
    /// A buffer that holds a copy of `data`, and that commands only read.
    pub fn new<T: NoUninit>(data: &[T]) -> Result<Self> {
        let size = size_of_val(data);
        check_buffer_size(size)?;
        let memory = Arc::new(Memory::holding(bytemuck::cast_slice(data))?);
        Ok(Self::whole(Storage::Snapshots(Arc::new(Mutex::new(memory))), size))
    }

    /// `size` zeros at a stable address, which shaders, transfers and the caller all read and write.
    pub fn shared(size: usize) -> Result<Self> {
        check_buffer_size(size)?;
        Ok(Self::whole(Storage::Shared(Arc::new(Memory::zeroed(size)?)), size))
    }

    /// A [shared](Self::shared) buffer that starts as a copy of `data`.
    pub fn shared_from<T: NoUninit>(data: &[T]) -> Result<Self> {
        let buffer = Self::shared(size_of_val(data))?;
        buffer.write(0, data).map(|()| buffer)
    }

    fn whole(storage: Storage, size: usize) -> Self {
        Self { storage, offset: 0, size: size as u32, element_format: None, counter: None }
    }

    /// Its size in bytes.
    pub fn size(&self) -> usize {
        self.size as usize
    }

    /// Some of its bytes, which serve wherever a buffer does. Nothing that is given the slice can
    /// reach the bytes around it.
    pub fn slice(&self, bytes: impl RangeBounds<usize>) -> Result<Self> {
        let start = match bytes.start_bound() {
            Bound::Included(&start) => start,
            Bound::Excluded(&before) => before.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let end = match bytes.end_bound() {
            Bound::Included(&last) => last.saturating_add(1),
            Bound::Excluded(&end) => end,
            Bound::Unbounded => self.size(),
        };
        ensure!(
            start <= end && end <= self.size(),
            Resource,
            "the bytes {start}..{end} are not within a buffer of {} bytes",
            self.size
        );
        Ok(Self { offset: self.offset + start as u32, size: (end - start) as u32, ..self.clone() })
    }

    /// The same bytes as packed elements of a format, to bind to a shader's typed buffer.
    pub fn typed(&self, format: Format) -> Result<Self> {
        ensure!(
            !(format.is_compressed() || format.has_depth() || format.has_stencil()),
            Resource,
            "a typed buffer cannot have the format {format}"
        );
        Ok(Self { element_format: Some(format), ..self.clone() })
    }

    /// The same bytes, with the first word of a shared buffer as the counter that shaders append
    /// and consume by.
    pub fn with_counter(&self, counter: &Self) -> Result<Self> {
        let counter = counter.slice(..4)?.writable("a counter")?;
        ensure!(
            counter.offset.is_multiple_of(4),
            Resource,
            "a counter must start at a multiple of 4 bytes"
        );
        Ok(Self { counter: Some(counter), ..self.clone() })
    }

    /// Replaces the bytes from `offset` on with `data`, which must fit. On a shared buffer, it
    /// waits for commands that other threads are running on it.
    pub fn write<T: NoUninit>(&self, offset: usize, data: &[T]) -> Result<()> {
        let data: &[u8] = bytemuck::cast_slice(data);
        let start = self.locate(offset, data.len())?;
        match &self.storage {
            Storage::Snapshots(memory) => {
                Memory::make_mut(&mut lock(memory))?[start..][..data.len()].copy_from_slice(data);
            }
            Storage::Shared(memory) => {
                let bytes = self.bytes();
                let _held = Held::new([bytes.claim(true)]);
                memory.write(start, data);
            }
        }
        Ok(())
    }

    /// Its contents.
    pub fn read(&self) -> Result<Vec<u8>> {
        let mut data = zeroed(self.size())?;
        self.read_into(0, &mut data).map(|()| data)
    }

    /// Fills `data` with the bytes from `offset` on.
    pub fn read_into<T: Pod>(&self, offset: usize, data: &mut [T]) -> Result<()> {
        let start = self.locate(offset, size_of_val(data))?;
        let bytes = self.bytes();
        let _held = Held::new([bytes.claim(false)]);
        bytes.memory.read(start, bytemuck::cast_slice_mut(data));
        Ok(())
    }

    /// The address of a shared buffer's first byte, which is valid while any clone or slice lives.
    /// A whole buffer is aligned to 64 bytes.
    ///
    /// Whoever goes through it takes no lock, and must keep away from bytes that a running command
    /// uses.
    pub fn as_ptr(&self) -> Option<*mut u8> {
        let bytes = self.bytes();
        self.is_shared().then(|| bytes.memory.pointer(bytes.range()))
    }

    /// Where `count` bytes at `offset` start in the memory.
    fn locate(&self, offset: usize, count: usize) -> Result<usize> {
        let size = self.size();
        ensure!(
            offset.saturating_add(count) <= size,
            Resource,
            "{count} bytes at offset {offset} do not fit a buffer of {size} bytes"
        );
        Ok(self.offset as usize + offset)
    }

    pub(crate) fn is_shared(&self) -> bool {
        matches!(self.storage, Storage::Shared(_))
    }

    /// What a command that is recorded now will see.
    pub(crate) fn bytes(&self) -> Bytes {
        let memory = match &self.storage {
            Storage::Snapshots(memory) => lock(memory).clone(),
            Storage::Shared(memory) => memory.clone(),
        };
        Bytes { memory, offset: self.offset, size: self.size }
    }

    /// The bytes for a command to write, in some role.
    pub(crate) fn writable(&self, role: &str) -> Result<Bytes> {
        if !self.is_shared() {
            refuse!(Resource, "{role} is written, so it must come from `Buffer::shared`");
        }
        Ok(self.bytes())
    }
}

impl fmt::Debug for Buffer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Buffer").field("size", &self.size()).finish()
    }
}
