//! Products of small column-major matrices. nalgebra's allocate packing buffers; a step must not.

use std::array::from_fn;

use fearless_simd::{Level, Simd, dispatch, f64x8, prelude::*};

use super::entrywise::entries;
use super::{LANES, is_narrow};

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
    Product { rows, left, right, adds_lower: false }.write(level, out);
}

/// Adds `left` times its transpose to the lower triangle of `out`, and to some entries above that.
/// `rows` is a multiple of eight.
pub(super) fn add_outer_products(level: Level, rows: usize, left: &[f64], out: &mut [f64]) {
    Product { rows, left, right: Factor::Transposed(left), adds_lower: true }.write(level, out);
}

struct Product<'a> {
    rows: usize,
    left: &'a [f64],
    right: Factor<'a>,
    adds_lower: bool,
}

impl Product<'_> {
    fn write(&self, level: Level, out: &mut [f64]) {
        let (columns, mut first) = (out.len() / self.rows, 0);
        if self.rows < LANES {
            return self.one_by_one(out);
        }
        dispatch!(level, simd => while first < columns {
            first += match columns - first {
                1 => self.columns::<_, 1>(simd, first, out),
                2 | 3 => self.columns::<_, 2>(simd, first, out),
                4 | 5 | 8 => self.columns::<_, 4>(simd, first, out),
                _ => self.columns::<_, 6>(simd, first, out),
            };
        });
    }

    fn one_by_one(&self, out: &mut [f64]) {
        let (inner, columns) = (self.left.len() / self.rows, out.len() / self.rows);
        for (j, out) in out.chunks_exact_mut(self.rows).enumerate() {
            let right = |k: usize| match self.right {
                Factor::Plain(right) => right[j * inner + k],
                Factor::Transposed(right) => right[k * columns + j],
            };
            for (row, out) in out.iter_mut().enumerate() {
                let terms = self.left.chunks_exact(self.rows).enumerate();
                *out = terms.map(|(k, left)| left[row] * right(k)).sum();
            }
        }
    }

    /// `WIDTH` columns of the product from the `first` on. Returns `WIDTH`.
    #[inline(always)]
    fn columns<S: Simd, const WIDTH: usize>(
        &self,
        simd: S,
        first: usize,
        out: &mut [f64],
    ) -> usize {
        let mut row = if self.adds_lower { first - first % LANES } else { 0 };
        while row < self.rows {
            let fits = |height: usize| {
                row + height * LANES <= self.rows && (!is_narrow::<S>() || height * WIDTH <= 6)
            };
            row += if fits(4) {
                self.block::<S, WIDTH, 4>(simd, [row, first], out)
            } else if fits(2) {
                self.block::<S, WIDTH, 2>(simd, [row, first], out)
            } else {
                // The last vector ends with the last row, and so computes some entries again.
                self.block::<S, WIDTH, 1>(simd, [row.min(self.rows - LANES), first], out)
            };
        }
        WIDTH
    }

    /// The block that begins at this `row` and `first` column, held in registers. Returns its rows.
    #[inline(always)]
    fn block<S: Simd, const WIDTH: usize, const HEIGHT: usize>(
        &self,
        simd: S,
        [row, first]: [usize; 2],
        out: &mut [f64],
    ) -> usize {
        let (inner, columns) = (self.left.len() / self.rows, out.len() / self.rows);
        let mut sums = [[f64x8::splat(simd, 0.0); HEIGHT]; WIDTH];
        let lefts = self.left.chunks_exact(self.rows);
        match self.right {
            Factor::Plain(right) => {
                let right = columns_of::<WIDTH>(right, inner, first);
                for (k, left) in (0..inner).zip(lefts) {
                    add_outer(simd, &left[row..], entries(&right, k), &mut sums);
                }
            }
            Factor::Transposed(right) => {
                for (right, left) in right.chunks_exact(columns).zip(lefts) {
                    add_outer(simd, &left[row..], run_of(right, first), &mut sums);
                }
            }
        }
        for (j, sums) in sums.iter().enumerate() {
            let out = out[(first + j) * self.rows + row..][..HEIGHT * LANES].as_chunks_mut().0;
            for (&sum, out) in sums.iter().zip(out) {
                *out = if self.adds_lower { sum + super::load(simd, out) } else { sum }.to_array();
            }
        }
        HEIGHT * LANES
    }
}

/// `WIDTH` columns of a matrix of this many `rows`, from the `first` on.
#[inline(always)]
fn columns_of<const WIDTH: usize>(matrix: &[f64], rows: usize, first: usize) -> [&[f64]; WIDTH] {
    from_fn(|j| &matrix[(first + j) * rows..][..rows])
}

/// `WIDTH` entries from the `first` on.
#[inline(always)]
fn run_of<const WIDTH: usize>(vector: &[f64], first: usize) -> [f64; WIDTH] {
    let run = &vector[first..][..WIDTH];
    from_fn(|j| run[j])
}

#[inline(always)]
fn add_outer<S: Simd, const WIDTH: usize, const HEIGHT: usize>(
    simd: S,
    left: &[f64],
    right: [f64; WIDTH],
    sums: &mut [[f64x8<S>; HEIGHT]; WIDTH],
) {
    let left = left[..HEIGHT * LANES].as_chunks().0;
    for j in 0..WIDTH {
        for i in 0..HEIGHT {
            sums[j][i] = super::load(simd, &left[i]).mul_add(right[j], sums[j][i]);
        }
    }
}

/// out = matrix', where `matrix` has `rows` rows.
pub(crate) fn transpose(rows: usize, matrix: &[f64], out: &mut [f64]) {
    let columns = matrix.len() / rows;
    // Eight columns at a time, so that each line of `out` is written at once.
    for (band, matrix) in matrix.chunks(LANES * rows).enumerate() {
        let width = matrix.len() / rows;
        for (i, out) in out.chunks_exact_mut(columns).enumerate() {
            let out = &mut out[band * LANES..][..width];
            out.iter_mut().enumerate().for_each(|(j, out)| *out = matrix[j * rows + i]);
        }
    }
}
