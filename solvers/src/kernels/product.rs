//! Products of small column-major matrices. nalgebra's allocate packing buffers; a step must not.

use fearless_simd::{Level, Simd, dispatch, f64x8, prelude::*};

use super::LANES;

/// The right factor of a product, column-major.
#[derive(Clone, Copy)]
pub(crate) enum Factor<'a> {
    Plain(&'a [f64]),
    Transposed(&'a [f64]),
}

/// out = left × right, where `left` and `out` have `rows` rows.
pub(crate) fn multiply(rows: usize, left: &[f64], right: Factor<'_>, out: &mut [f64]) {
    multiply_at(Level::new(), rows, left, right, out);
}

pub(super) fn multiply_at(
    level: Level,
    rows: usize,
    left: &[f64],
    right: Factor<'_>,
    out: &mut [f64],
) {
    let (inner, columns) = (left.len() / rows, out.len() / rows);
    let product = match right {
        Factor::Plain(right) => {
            Product { rows, left, right, inner_stride: 1, column_stride: inner }
        }
        Factor::Transposed(right) => {
            Product { rows, left, right, inner_stride: columns, column_stride: 1 }
        }
    };
    dispatch!(level, simd => {
        let grouped = columns / 4 * 4;
        for first in (0..grouped).step_by(4) {
            product.columns::<_, 4>(simd, first, out);
        }
        for first in grouped..columns {
            product.columns::<_, 1>(simd, first, out);
        }
    });
}

struct Product<'a> {
    rows: usize,
    left: &'a [f64],
    right: &'a [f64],
    inner_stride: usize,
    column_stride: usize,
}

impl Product<'_> {
    #[inline(always)]
    fn right(&self, inner: usize, column: usize) -> f64 {
        self.right[inner * self.inner_stride + column * self.column_stride]
    }

    /// `WIDTH` columns of the product, with blocks of 16 rows held in registers.
    #[inline(always)]
    fn columns<S: Simd, const WIDTH: usize>(&self, simd: S, first: usize, out: &mut [f64]) {
        let blocked = self.rows / (2 * LANES) * (2 * LANES);
        for row in (0..blocked).step_by(2 * LANES) {
            let mut sums = [[f64x8::splat(simd, 0.0); 2]; WIDTH];
            for (k, left) in self.left.chunks_exact(self.rows).enumerate() {
                let upper = f64x8::from_slice(simd, &left[row..row + LANES]);
                let lower = f64x8::from_slice(simd, &left[row + LANES..row + 2 * LANES]);
                for (j, sum) in sums.iter_mut().enumerate() {
                    let factor = self.right(k, first + j);
                    *sum = [upper.mul_add(factor, sum[0]), lower.mul_add(factor, sum[1])];
                }
            }
            for (j, sum) in sums.iter().enumerate() {
                let out = &mut out[(first + j) * self.rows + row..];
                sum[0].store_slice(&mut out[..LANES]);
                sum[1].store_slice(&mut out[LANES..2 * LANES]);
            }
        }
        for column in first..first + WIDTH {
            for row in blocked..self.rows {
                let terms = self.left.chunks_exact(self.rows).enumerate();
                out[column * self.rows + row] =
                    terms.map(|(k, left)| left[row] * self.right(k, column)).sum();
            }
        }
    }
}

/// out = matrix', where `matrix` has `rows` rows.
pub(crate) fn transpose(rows: usize, matrix: &[f64], out: &mut [f64]) {
    let columns = matrix.len() / rows;
    for (j, column) in matrix.chunks_exact(rows).enumerate() {
        for (i, &entry) in column.iter().enumerate() {
            out[i * columns + j] = entry;
        }
    }
}
