//! The inverse of a small positive definite matrix. nalgebra's allocates, and is ten times slower.

use fearless_simd::{Level, dispatch};

use super::axpy;

/// Gauss–Jordan elimination in place, for which such a matrix needs no pivoting. It returns false,
/// and leaves rubbish, if a pivot is not positive.
pub(crate) fn invert_positive_definite(level: Level, order: usize, matrix: &mut [f64]) -> bool {
    dispatch!(level, simd => {
        for k in 0..order {
            let (before, rest) = matrix.split_at_mut(k * order);
            let (column, after) = rest.split_at_mut(order);
            let pivot = std::mem::replace(&mut column[k], 0.0);
            if pivot <= 0.0 || pivot.is_nan() {
                return false;
            }
            let inverse = pivot.recip();
            for other in before.chunks_exact_mut(order).chain(after.chunks_exact_mut(order)) {
                let factor = -other[k] * inverse;
                axpy(simd, factor, column, other);
                other[k] = factor;
            }
            column.iter_mut().for_each(|entry| *entry *= inverse);
            column[k] = inverse;
        }
        true
    })
}
