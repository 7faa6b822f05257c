//! What the rasterizer needs of the processor beyond portable vectors.

use wide::{f32x4, i32x4};

/// Runs `work`, compiled for AVX2 if the processor has that. Only what is inlined into it gains.
#[inline(always)]
pub fn with_best_instructions<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx2,bmi1,bmi2")]
        fn modern<T>(work: impl FnOnce() -> T) -> T {
            work()
        }

        use std::arch::is_x86_feature_detected as has;
        if has!("avx2") && has!("bmi1") && has!("bmi2") {
            // SAFETY: the processor has just been seen to have these extensions.
            return unsafe { modern(work) };
        }
    }
    work()
}

/// Limits a float to a range, with NaN as `least`.
#[inline(always)]
pub fn clamp(x: f32x4, least: f32x4, most: f32x4) -> f32x4 {
    // Only x86's instruction treats NaN and zeros just so.
    let above = if cfg!(target_arch = "x86_64") {
        x.fast_max(least)
    } else {
        x.simd_gt(least).select(x, least)
    };
    above.fast_min(most)
}

#[inline(always)]
pub fn transpose(rows: [i32x4; 4]) -> [i32x4; 4] {
    bytemuck::cast(f32x4::transpose(bytemuck::cast(rows)))
}

/// Lanes of `a`, numbered 0 to 3, and of `b`, 4 to 7.
#[inline(always)]
pub fn shuffle(a: i32x4, b: i32x4, lanes: [usize; 4]) -> i32x4 {
    let both: [i32; 8] = bytemuck::cast([a, b]);
    i32x4::from_array([both[lanes[0]], both[lanes[1]], both[lanes[2]], both[lanes[3]]])
}

/// Asks for an element to be brought into the cache. It need not exist.
#[inline(always)]
pub fn prefetch<T>(items: &[T], index: usize) {
    let address = items.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, and every x86-64 processor has the instruction.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    let _ = address;
}

/// Copies to memory that will not be read soon, without first reading it into the cache. A thread
/// must call [`finish_streaming`] before that memory is used.
#[inline(always)]
pub fn stream(to: &mut [u8], from: &[u8]) {
    #[cfg(target_arch = "x86_64")]
    if to.len().is_multiple_of(64) && to.as_ptr().addr().is_multiple_of(64) {
        for (to, from) in to.as_chunks_mut::<16>().0.iter_mut().zip(from.as_chunks::<16>().0) {
            // SAFETY: `to` is 16 aligned bytes, and our caller fences before anyone reads them.
            unsafe {
                std::arch::x86_64::_mm_stream_si128(to.as_mut_ptr().cast(), bytemuck::cast(*from))
            };
        }
        return;
    }
    to.copy_from_slice(from);
}

pub fn finish_streaming() {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has the instruction.
    unsafe {
        std::arch::x86_64::_mm_sfence();
    }
}
