//! Asks the system to back large images and buffers with huge pages.
//!
//! Each row of a tile lies in another small page, so address translation would otherwise slow down
//! every read and write of a tile, and faulting the pages in would slow down the first frame.

/// `memory` must be untouched for this to have an effect. It is only advice, and may be ignored.
pub(crate) fn prefer_huge_pages<T>(memory: &[T]) {
    const HUGE_PAGE: usize = 2 << 20;
    let start = memory.as_ptr().cast::<u8>();
    let skipped = start.align_offset(HUGE_PAGE);
    let length = size_of_val(memory).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if length > 0 {
        #[cfg(target_os = "linux")]
        // SAFETY: the range lies within `memory`, and this advice changes none of its contents.
        unsafe {
            libc::madvise(start.add(skipped).cast_mut().cast(), length, libc::MADV_HUGEPAGE);
        }
    }
}
