//! Cholesky's factorisation, on vector instructions, for a matrix that may be singular.

use fearless_simd::{Level, dispatch};

use super::{axpy, dot};

/// LL' for a symmetric matrix, without the columns that the earlier ones explain.
pub(crate) struct Cholesky {
    order: usize,
    /// L by columns. A column that was left out has 0 on the diagonal.
    factor: Vec<f64>,
}

impl Cholesky {
    /// It reads the lower triangle of `matrix`. A column is left out if the earlier ones leave no more
    /// than this `share` of its diagonal entry.
    pub(crate) fn new(level: Level, order: usize, mut matrix: Vec<f64>, share: f64) -> Self {
        dispatch!(level, simd => for j in 0..order {
            let (earlier, rest) = matrix.split_at_mut(j * order);
            let column = &mut rest[j..order];
            let whole = column[0];
            for earlier in earlier.chunks_exact(order).filter(|earlier| earlier[j] != 0.0) {
                axpy(simd, -earlier[j], &earlier[j..], column);
            }
            let scale = if column[0] > share * whole { column[0].sqrt().recip() } else { 0.0 };
            column.iter_mut().for_each(|entry| *entry *= scale);
        });
        Self { order, factor: matrix }
    }

    pub(crate) fn keeps(&self, column: usize) -> bool {
        self.factor[column * self.order + column] > 0.0
    }

    /// Replaces b by the solution of LL'x = b that is 0 in the columns left out.
    pub(crate) fn solve(&self, level: Level, b: &mut [f64]) {
        let column = |j: usize| &self.factor[j * self.order..][j..self.order];
        let over = |value: f64, j: usize| if self.keeps(j) { value / column(j)[0] } else { 0.0 };
        dispatch!(level, simd => {
            for j in 0..self.order {
                b[j] = over(b[j], j);
                axpy(simd, -b[j], &column(j)[1..], &mut b[j + 1..]);
            }
            for j in (0..self.order).rev() {
                b[j] = over(b[j] - dot(simd, &column(j)[1..], &b[j + 1..]), j);
            }
        });
    }
}
