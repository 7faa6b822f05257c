//! The global allocator that fences.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use super::{FENCING, Fencing};

thread_local! {
    static IS_AT_START: Cell<bool> = const { Cell::new(false) };
}

/// A multiple of the page size of any system.
const PAGE: usize = if cfg!(target_arch = "x86_64") { 4 << 10 } else { 64 << 10 };
/// Blocks of class `c` have `PAGE << c` bytes. Anything larger goes unfenced.
const CLASSES: usize = 13;
/// The addresses that are set aside for each class.
const CLASS_BYTES: usize = 1 << 32;
/// Each block is a mapping of its own, and systems limit those.
const MOST_BLOCKS: usize = 8192;

/// The start of all those addresses, once they are set aside.
static REGION: AtomicUsize = AtomicUsize::new(0);
static BLOCKS: Mutex<[Blocks; CLASSES]> = Mutex::new([Blocks { made: 0, free: 0 }; CLASSES]);

#[derive(Clone, Copy)]
struct Blocks {
    made: usize,
    /// The first free block, which starts with the address of the next.
    free: usize,
}

/// From one block of a class to the next. Each has a closed page before it.
fn stride(class: usize) -> usize {
    PAGE + (PAGE << class)
}

fn take_block(class: usize) -> Option<usize> {
    let blocks = &mut BLOCKS.lock().unwrap_or_else(PoisonError::into_inner)[class];
    if blocks.free != 0 {
        // SAFETY: a free block is open, and nobody else has it.
        let next = unsafe { *(blocks.free as *const usize) };
        return Some(std::mem::replace(&mut blocks.free, next));
    }
    if REGION.load(Relaxed) == 0 {
        let (bytes, flags) = (CLASSES * CLASS_BYTES, libc::MAP_PRIVATE | libc::MAP_ANON);
        // SAFETY: this only sets unused addresses aside.
        let region =
            unsafe { libc::mmap(std::ptr::null_mut(), bytes, libc::PROT_NONE, flags, -1, 0) };
        REGION.store(Some(region).filter(|&it| it != libc::MAP_FAILED)? as usize, Relaxed);
    }
    if blocks.made == MOST_BLOCKS.min(CLASS_BYTES / stride(class) - 1) {
        return None;
    }
    let block = REGION.load(Relaxed) + class * CLASS_BYTES + blocks.made * stride(class) + PAGE;
    blocks.made += 1;
    // SAFETY: these addresses were set aside above, and no block has had them.
    let status =
        unsafe { libc::mprotect(block as _, PAGE << class, libc::PROT_READ | libc::PROT_WRITE) };
    (status == 0).then_some(block)
}

fn allocate_fenced(layout: Layout, is_zeroed: bool) -> Option<*mut u8> {
    let is_wanted = match FENCING.get() {
        Fencing::Resources => is_zeroed || layout.align() >= 16,
        fencing => fencing == Fencing::Everything,
    };
    let class = layout.size().div_ceil(PAGE).next_power_of_two().ilog2() as usize;
    if !is_wanted || class >= CLASSES || layout.align() > PAGE {
        return None;
    }
    let spare = (PAGE << class) - layout.pad_to_align().size();
    let is_at_start = IS_AT_START.replace(!IS_AT_START.get());
    Some((take_block(class)? + if is_at_start { 0 } else { spare }) as *mut u8)
}

/// The class and the start of the block that holds an address, if any does.
fn block_of(pointer: *mut u8) -> Option<(usize, usize)> {
    let region = Some(REGION.load(Relaxed)).filter(|&region| region != 0)?;
    let offset = (pointer as usize).checked_sub(region).filter(|&it| it < CLASSES * CLASS_BYTES)?;
    let class = offset / CLASS_BYTES;
    Some((class, pointer as usize - offset % CLASS_BYTES % stride(class) + PAGE))
}

struct Fenced;

#[global_allocator]
static ALLOCATOR: Fenced = Fenced;

// SAFETY: a block is large and aligned enough for its layout, and has one owner until it is freed.
// All else is the system's, whose contract is our caller's.
unsafe impl GlobalAlloc for Fenced {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        allocate_fenced(layout, false).unwrap_or_else(|| unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        allocate_fenced(layout, true)
            .inspect(|pointer| unsafe { pointer.write_bytes(0, layout.size()) })
            .unwrap_or_else(|| unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        let Some((class, block)) = block_of(pointer) else {
            return unsafe { System.dealloc(pointer, layout) };
        };
        let blocks = &mut BLOCKS.lock().unwrap_or_else(PoisonError::into_inner)[class];
        unsafe { *(block as *mut usize) = std::mem::replace(&mut blocks.free, block) };
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if FENCING.get() == Fencing::Nothing && block_of(pointer).is_none() {
            return unsafe { System.realloc(pointer, layout, size) };
        }
        let moved = unsafe { self.alloc(Layout::from_size_align_unchecked(size, layout.align())) };
        if !moved.is_null() {
            unsafe {
                moved.copy_from_nonoverlapping(pointer, size.min(layout.size()));
                self.dealloc(pointer, layout);
            }
        }
        moved
    }
}

#[test]
fn the_byte_after_or_before_an_allocation_cannot_be_read() {
    use std::os::fd::AsRawFd;

    let (_reader, writer) = std::io::pipe().unwrap();
    // SAFETY: the system refuses an address that it cannot read.
    let can_read = |at: *const u8| unsafe { libc::write(writer.as_raw_fd(), at.cast(), 1) } == 1;
    super::set_fencing(Fencing::Resources);
    let buffers = [vec![0u8; 5000], vec![0u8; 5000]];
    super::set_fencing(Fencing::Nothing);
    let readable = buffers
        .each_ref()
        .map(|it| [-1, 0, 4999, 5000].map(|at| can_read(it.as_ptr().wrapping_offset(at))));
    assert_eq!(readable, [[true, true, true, false], [false, true, true, true]]);
}
