//! Compressed rows.

use std::ops::Range;
use std::sync::Arc;

use fearless_simd::{Simd, prelude::*};
use sprs::CsMat;

use super::{LANES, Pass, load};
use crate::kernels::{axpy, dot, norm, prefetch};
use crate::memory;

/// Rows handled between the forward product and the transposed one. Several vectors of slopes can
/// then be under way at once.
const TILE_ROWS: usize = 4 * LANES;

const COPIED_AT_ONCE: usize = 1 << 14;

#[derive(Clone, Debug)]
pub(super) struct Sparse {
    starts: Vec<usize>,
    indices: Vec<u32>,
    values: Vec<f64>,
    /// If not empty, it is subtracted from every row, which centres the columns without filling
    /// them in. The agents share it.
    pub(super) shift: Arc<[f64]>,
}

fn shortened(indices: &[usize]) -> Vec<u32> {
    let mut short = memory::with_room(indices.len());
    short.extend(indices.iter().map(|&index| index as u32));
    short
}

impl Sparse {
    pub(super) fn new(matrix: CsMat<f64>, shift: Arc<[f64]>) -> Self {
        let (starts, indices, values) = matrix.into_raw_storage();
        Self { starts, indices: shortened(&indices), values, shift }
    }

    /// `entry` maps each column and stored value to the value to keep.
    pub(super) fn copy_of(
        matrix: &CsMat<f64>,
        entry: impl Fn(usize, f64) -> f64 + Sync,
        shift: Arc<[f64]>,
    ) -> Self {
        let mut values = memory::zeros(matrix.nnz());
        memory::each_chunk(&mut values, COPIED_AT_ONCE, &|k, values| {
            let first = k * COPIED_AT_ONCE;
            let given = matrix.indices()[first..].iter().zip(&matrix.data()[first..]);
            values.iter_mut().zip(given).for_each(|(kept, (&j, &value))| *kept = entry(j, value));
        });
        let starts = matrix.proper_indptr().into_owned();
        Self { starts, indices: shortened(matrix.indices()), values, shift }
    }

    pub(super) fn entries(&self) -> usize {
        self.values.len()
    }

    /// (a − s)² is at most 2a² + 2s².
    pub(super) fn squares_bound(&self) -> f64 {
        2.0 * (norm(&self.values).powi(2) + self.starts.len() as f64 * norm(&self.shift).powi(2))
    }

    /// Without any rows.
    pub(super) fn empty(shift: Arc<[f64]>) -> Self {
        Self { starts: vec![0], indices: Vec::new(), values: Vec::new(), shift }
    }

    pub(super) fn push(&mut self, row: impl Iterator<Item = (usize, f64)>) {
        for (j, value) in row {
            self.indices.push(j as u32);
            self.values.push(value);
        }
        self.starts.push(self.values.len());
    }

    #[inline]
    pub(super) fn prefetch(&self, rows: Range<usize>) {
        let entries = self.starts[rows.start]..self.starts[rows.end];
        prefetch(&self.indices[entries.clone()]);
        prefetch(&self.values[entries]);
    }

    /// The stored entries of a row, which are before the shift.
    #[inline(always)]
    pub(super) fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        let entries = self.starts[row]..self.starts[row + 1];
        let (indices, values) = (&self.indices[entries.clone()], &self.values[entries]);
        indices.iter().zip(values).map(|(&j, &value)| (j as usize, value))
    }

    pub(super) fn copy_row(&self, row: usize, out: &mut [f64]) {
        out.fill(0.0);
        out.iter_mut().zip(&*self.shift).for_each(|(out, shift)| *out = -shift);
        self.row(row).for_each(|(j, value)| out[j] += value);
    }

    /// The product of a stored row with x, in four sums that do not wait for each other.
    #[inline(always)]
    pub(super) fn dot(&self, row: usize, x: &[f64]) -> f64 {
        let entries = self.starts[row]..self.starts[row + 1];
        let (indices, values) = (&self.indices[entries.clone()], &self.values[entries]);
        let ((indices, last), (values, rest)) = (indices.as_chunks::<4>(), values.as_chunks::<4>());
        let mut sums = [0.0; 4];
        for (indices, values) in indices.iter().zip(values) {
            (0..4).for_each(|k| sums[k] += values[k] * x[indices[k] as usize]);
        }
        let whole = (sums[0] + sums[2]) + (sums[1] + sums[3]);
        last.iter().zip(rest).fold(whole, |sum, (&j, value)| sum + value * x[j as usize])
    }

    #[inline(always)]
    pub(super) fn sweep<S: Simd, P: Pass>(
        &self,
        simd: S,
        (pass, rows): (&mut P, Range<usize>),
        x: &[f64],
        out: &mut [f64],
    ) {
        if P::FORWARD {
            out.fill(0.0);
        }
        let shifted = !self.shift.is_empty();
        let offset = if P::FORWARD && shifted { dot(simd, &self.shift, x) } else { 0.0 };
        let mut total = 0.0;
        for first in rows.clone().step_by(TILE_ROWS) {
            let tile = first..rows.end.min(first + TILE_ROWS);
            let mut buffer = [[0.0; LANES]; TILE_ROWS / LANES];
            let weights = &mut buffer[..tile.len().div_ceil(LANES)];
            if P::FORWARD {
                for (margin, row) in weights.as_flattened_mut().iter_mut().zip(tile.clone()) {
                    *margin = self.dot(row, x) - offset;
                }
            }
            for (k, weight) in weights.iter_mut().enumerate() {
                let mut vector = [load(simd, weight)];
                pass.weigh(simd, first / LANES + k, &mut vector);
                *weight = vector[0].to_array();
            }
            if P::BACKWARD {
                for (&weight, row) in weights.as_flattened().iter().zip(tile) {
                    total += weight;
                    self.row(row).for_each(|(j, value)| out[j] += weight * value);
                }
            }
        }
        if P::BACKWARD && shifted {
            axpy(simd, -total, &self.shift, out);
        }
    }
}
