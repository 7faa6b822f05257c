//! The edge between C and Rust: arguments, results, arrays and chains of structures.

use std::ffi::{CStr, c_char, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};

use ash::vk;

use crate::fault::{Fault, Result, done_or};

/// The program's allocator, which the driver has no use for.
pub type Allocator<'a> = *const vk::AllocationCallbacks<'a>;

/// What an entry point may take in place of an argument of the C type `Raw`.
pub trait Argument<Raw> {
    unsafe fn read(raw: Raw) -> Self;
}

impl<T> Argument<T> for T {
    unsafe fn read(raw: T) -> T {
        raw
    }
}

impl<T> Argument<*const T> for &T {
    unsafe fn read(raw: *const T) -> Self {
        raw.as_ref().expect("a required pointer is null")
    }
}

impl<T> Argument<*mut T> for &mut T {
    unsafe fn read(raw: *mut T) -> Self {
        raw.as_mut().expect("a required pointer is null")
    }
}

/// What an entry point may return in place of the C type `Raw`.
pub trait Outcome<Raw> {
    fn into_raw(self) -> Raw;
    fn after_panic() -> Raw;
}

impl<T: Default> Outcome<T> for T {
    fn into_raw(self) -> T {
        self
    }

    fn after_panic() -> T {
        T::default()
    }
}

impl Outcome<vk::Result> for Result {
    fn into_raw(self) -> vk::Result {
        self.map_or_else(Fault::report, |()| vk::Result::SUCCESS)
    }

    fn after_panic() -> vk::Result {
        vk::Result::ERROR_UNKNOWN
    }
}

/// An entry point with no result can still say what was wrong.
impl Outcome<()> for Result {
    fn into_raw(self) {
        let _ = self.map_err(Fault::report);
    }

    fn after_panic() {}
}

/// Runs an entry point's body, and stops a panic at the edge.
pub fn guard<Raw, O: Outcome<Raw>>(body: impl FnOnce() -> O) -> Raw {
    catch_unwind(AssertUnwindSafe(|| body().into_raw())).unwrap_or_else(|_| O::after_panic())
}

/// An array of the program's. An empty one may have any address.
pub unsafe fn array<'a, T>(first: *const T, count: u32) -> &'a [T] {
    if count == 0 || first.is_null() {
        return &[];
    }
    std::slice::from_raw_parts(first, count as usize)
}

/// An array for the driver to fill.
pub unsafe fn array_mut<'a, T>(first: *mut T, count: u32) -> &'a mut [T] {
    if count == 0 || first.is_null() {
        return &mut [];
    }
    std::slice::from_raw_parts_mut(first, count as usize)
}

/// Bytes of the program's.
pub unsafe fn bytes<'a>(first: *const c_void, count: usize) -> &'a [u8] {
    if count == 0 { &[] } else { std::slice::from_raw_parts(first.cast(), count) }
}

/// Answers a call that asks first for a count, and then for that many items.
pub unsafe fn enumerate<T: Copy>(items: &[T], count: &mut u32, out: *mut T) -> Result {
    enumerate_into(items, count, out, |slot, item| *slot = item)
}

/// As [`enumerate`], where each item is a part of the program's structure.
pub unsafe fn enumerate_into<T: Copy, Slot>(
    items: &[T],
    count: &mut u32,
    out: *mut Slot,
    fill: impl Fn(&mut Slot, T),
) -> Result {
    let all = items.len() as u32;
    *count = if out.is_null() { all } else { all.min(*count) };
    for (slot, &item) in array_mut(out, *count).iter_mut().zip(items) {
        fill(slot, item);
    }
    done_or(*count == all, vk::Result::INCOMPLETE)
}

/// The structure of type `T` in a chain.
pub unsafe fn chained<'a, T: vk::TaggedStructure>(next: *const c_void) -> Option<&'a T> {
    link(next.cast_mut(), T::STRUCTURE_TYPE).cast::<T>().as_ref()
}

/// The structure of type `T` in a chain that the driver fills.
pub unsafe fn chained_mut<'a, T: vk::TaggedStructure>(next: *mut c_void) -> Option<&'a mut T> {
    link(next, T::STRUCTURE_TYPE).cast::<T>().as_mut()
}

unsafe fn link(next: *mut c_void, wanted: vk::StructureType) -> *mut c_void {
    let mut link = next.cast::<vk::BaseOutStructure>();
    while !link.is_null() && (*link).s_type != wanted {
        link = (*link).p_next;
    }
    link.cast()
}

/// A name in an array of fixed size, padded with zeros.
pub fn name<const N: usize>(text: &CStr) -> [c_char; N] {
    std::array::from_fn(|i| text.to_bytes().get(i).map_or(0, |&byte| byte as c_char))
}
