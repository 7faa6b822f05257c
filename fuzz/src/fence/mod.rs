//! Puts memory against a page that cannot be touched, on 64-bit Unix.
//!
//! Sanitizers cannot see inside generated code. With this, a kernel that reads or writes past the
//! end of a buffer crashes. Every other allocation has the page before its start instead.

#[cfg(all(unix, target_pointer_width = "64"))]
mod allocator;

use std::cell::Cell;

/// Which of a thread's allocations are fenced.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fencing {
    Nothing,
    /// What is zeroed or holds vectors: every texture and buffer, and a kernel's constants.
    Resources,
    Everything,
}

thread_local! {
    static FENCING: Cell<Fencing> = const { Cell::new(Fencing::Nothing) };
}

/// Applies to the calling thread.
pub fn set_fencing(fencing: Fencing) {
    FENCING.set(fencing);
}
