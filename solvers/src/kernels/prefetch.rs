//! Asking the processor to start fetching memory that will soon be read. It changes no result.

/// The cache line at which `item` begins.
#[inline(always)]
pub(crate) fn prefetch_line<T: ?Sized>(item: &T) {
    fetch::<true>(std::ptr::from_ref(item).cast());
}

/// The line this many bytes beyond `item`, whatever is there.
#[inline(always)]
pub(super) fn prefetch_beyond<T>(item: &T, bytes: usize) {
    fetch::<true>(std::ptr::from_ref(item).cast::<i8>().wrapping_add(bytes));
}

/// The same, but only as far as the second-level cache, which can wait for more lines at once.
#[inline(always)]
pub(super) fn stream_beyond<T>(item: &T, bytes: usize) {
    fetch::<false>(std::ptr::from_ref(item).cast::<i8>().wrapping_add(bytes));
}

/// All of `items`, or their first kilobyte, as far as the second-level cache.
#[inline]
pub(crate) fn prefetch<T: ?Sized>(items: &T) {
    let first = std::ptr::from_ref(items).cast::<i8>();
    let (skipped, length) = (first.addr() % 64, size_of_val(items).min(1024));
    for offset in (0..skipped + length).step_by(64) {
        fetch::<false>(first.wrapping_sub(skipped).wrapping_add(offset));
    }
}

#[inline(always)]
fn fetch<const NEAR: bool>(address: *const i8) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse2) = fearless_simd::Level::baseline().as_sse2() {
        use std::arch::x86_64::{_MM_HINT_T0, _MM_HINT_T2, _mm_prefetch};
        fearless_simd::kernel!(
            #[inline(always)]
            fn fetch(sse2: Sse2, near: bool, address: *const i8) {
                if near {
                    _mm_prefetch::<_MM_HINT_T0>(address);
                } else {
                    _mm_prefetch::<_MM_HINT_T2>(address);
                }
            }
        );
        fetch(sse2, NEAR, address);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
