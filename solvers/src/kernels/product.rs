//! Products of small column-major matrices. nalgebra's allocate packing buffers; a step must not.

use std::array::from_fn;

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
        let mut first = 0;
        while first + 4 <= columns {
            first += product.columns::<_, 4>(simd, first, out);
        }
        if first + 2 <= columns {
            first += product.columns::<_, 2>(simd, first, out);
        }
        if first < columns {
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

    /// `WIDTH` columns of the product from the `first` on. Returns `WIDTH`.
    #[inline(always)]
    fn columns<S: Simd, const WIDTH: usize>(
        &self,
        simd: S,
        first: usize,
        out: &mut [f64],
    ) -> usize {
        let out = &mut out[first * self.rows..][..WIDTH * self.rows];
        let Some(last) = self.rows.checked_sub(LANES) else {
            for (column, out) in (first..).zip(out.chunks_exact_mut(self.rows)) {
                for (row, out) in out.iter_mut().enumerate() {
                    let terms = self.left.chunks_exact(self.rows).enumerate();
                    *out = terms.map(|(k, left)| left[row] * self.right(k, column)).sum();
                }
            }
            return WIDTH;
        };
        // The last vector ends with the last row, and so computes some entries again.
        let mut row = 0;
        while row < self.rows {
            let start = |k: usize| (row + k * LANES).min(last);
            row += match (self.rows - row).div_ceil(LANES) {
                1 => self.block::<S, WIDTH, 1>(simd, first, from_fn(start), out),
                2 => self.block::<S, WIDTH, 2>(simd, first, from_fn(start), out),
                3 => self.block::<S, WIDTH, 3>(simd, first, from_fn(start), out),
                _ => self.block::<S, WIDTH, 4>(simd, first, from_fn(start), out),
            };
        }
        WIDTH
    }

    /// The vectors that begin at the rows `starts`, held in registers. Returns their length in all.
    #[inline(always)]
    fn block<S: Simd, const WIDTH: usize, const HEIGHT: usize>(
        &self,
        simd: S,
        first: usize,
        starts: [usize; HEIGHT],
        out: &mut [f64],
    ) -> usize {
        let mut sums = [[f64x8::splat(simd, 0.0); HEIGHT]; WIDTH];
        for (k, left) in self.left.chunks_exact(self.rows).enumerate() {
            for (j, sums) in sums.iter_mut().enumerate() {
                let factor = self.right(k, first + j);
                for (sum, &row) in sums.iter_mut().zip(&starts) {
                    *sum = f64x8::from_slice(simd, &left[row..][..LANES]).mul_add(factor, *sum);
                }
            }
        }
        for (j, sums) in sums.iter().enumerate() {
            for (sum, &row) in sums.iter().zip(&starts) {
                sum.store_slice(&mut out[j * self.rows + row..][..LANES]);
            }
        }
        HEIGHT * LANES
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
