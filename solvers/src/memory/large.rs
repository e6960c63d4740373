//! Filling a table of many megabytes.
//!
//! Most of that time goes to the system, which hands out memory 4 kB at a time. On Linux it can be
//! asked for pages of 2 MB, which also makes reading at random faster.

use rayon::prelude::*;

/// From this many bytes on, large pages and threads repay their cost.
const LARGE: usize = 4 << 20;

/// Whether so many items are worth sharing among threads.
pub(crate) fn is_large<T>(count: usize) -> bool {
    count.saturating_mul(size_of::<T>()) >= LARGE
}

/// An empty vector with room for `count` items.
pub(crate) fn with_room<T>(count: usize) -> Vec<T> {
    in_large_pages(Vec::with_capacity(count))
}

/// So many zeros.
pub(crate) fn zeros(count: usize) -> Vec<f64> {
    in_large_pages(vec![0.0; count])
}

/// Appends `count` items. `fill` gets the number of the first of a `run` of them, and room for it.
pub(crate) fn extend_in_runs<T: Copy + Default + Send>(
    vector: &mut Vec<T>,
    [count, run]: [usize; 2],
    fill: &(dyn Fn(usize, &mut [T]) + Sync),
) {
    if !is_large::<T>(count) {
        let old = vector.len();
        vector.resize(old + count, T::default());
        return vector[old..].chunks_mut(run).enumerate().for_each(|(k, it)| fill(k * run, it));
    }
    // Each thread fills a run of its own, so that the vector is written only once.
    let item = |(first, held): &mut (usize, Vec<T>), place: usize| {
        if place.wrapping_sub(*first) >= held.len() {
            *first = place - place % run;
            held.resize(run.min(count - *first), T::default());
            fill(*first, held);
        }
        held[place - *first]
    };
    vector.par_extend((0..count).into_par_iter().map_init(Default::default, item));
}

/// Shows `visit` each chunk of this `length`, with its number.
pub(crate) fn each_chunk(
    values: &mut [f64],
    length: usize,
    visit: &(dyn Fn(usize, &mut [f64]) + Sync),
) {
    match is_large::<f64>(values.len()) {
        true => values.par_chunks_mut(length).enumerate().for_each(|(k, chunk)| visit(k, chunk)),
        false => {
            values.chunks_mut(length.max(1)).enumerate().for_each(|(k, chunk)| visit(k, chunk))
        }
    }
}

fn in_large_pages<T>(vector: Vec<T>) -> Vec<T> {
    #[cfg(target_os = "linux")]
    if is_large::<T>(vector.capacity()) {
        const PAGE: usize = 2 << 20;
        let start = vector.as_ptr().cast::<u8>().cast_mut();
        let skipped = start.align_offset(PAGE);
        let length = (vector.capacity() * size_of::<T>() - skipped) / PAGE * PAGE;
        // SAFETY: the range lies inside the vector's allocation. This advice changes neither what the
        // memory holds nor who may use it, so a refusal is harmless too.
        #[allow(unsafe_code)]
        unsafe {
            libc::madvise(start.wrapping_add(skipped).cast(), length, libc::MADV_HUGEPAGE)
        };
    }
    vector
}

#[cfg(test)]
#[test]
fn large_vectors_hold_what_plain_ones_do() {
    for count in [0, 5, LARGE / 8 - 1, LARGE / 8, LARGE / 8 * 3 + 7] {
        let mut filled = with_room(count);
        extend_in_runs(&mut filled, [count, 1000], &|first, run| {
            (first..).zip(run).for_each(|(k, item)| *item = k as f64)
        });
        assert!(filled.into_iter().eq((0..count).map(|k| k as f64)));
        assert!(zeros(count) == vec![0.0; count]);
    }
}
