//! Products with a symmetric matrix that is too large for the cache.

use fearless_simd::{Level, dispatch};

use super::{axpy, dot};

/// out = `matrix` x. It reads the columns where x is not 0, or one triangle if that is less.
pub(crate) fn symmetric_product(level: Level, matrix: &[f64], x: &[f64], out: &mut [f64]) {
    out.fill(0.0);
    let sparse = 2 * x.iter().filter(|&&entry| entry != 0.0).count() <= x.len();
    dispatch!(level, simd => {
        for (j, column) in matrix.chunks_exact(x.len()).enumerate() {
            if !sparse {
                out[j] += dot(simd, &column[j..], &x[j..]);
                axpy(simd, x[j], &column[j + 1..], &mut out[j + 1..]);
            } else if x[j] != 0.0 {
                axpy(simd, x[j], column, out);
            }
        }
    });
}
