//! A'DA, for a diagonal D that gives each row a weight of at least 0: the Hessian of a linear model.

use std::ops::Range;

use fearless_simd::{Level, Simd, f64x8};
use nalgebra::DMatrix;

use super::{Design, LANES, Pass, Sparse, Storage, load, padded};
use crate::kernels::product::add_outer_products;

/// The entries of the rows whose outer products are taken together. They fit in the second-level cache.
const BLOCK_ENTRIES: usize = 1 << 13;

/// A larger shift would cancel too many digits if it were taken off after the products.
const SMALL_SHIFT: f64 = 10.0;

/// The diagonal of D.
pub(crate) struct Weights(Vec<[f64; LANES]>);

impl Weights {
    pub(crate) fn new(weights: &[f64]) -> Self {
        Self(padded(weights).collect())
    }

    fn of(&self, row: usize) -> f64 {
        self.0.as_flattened()[row]
    }
}

impl Pass for &Weights {
    #[inline(always)]
    fn weigh<S: Simd, const K: usize>(
        &mut self,
        simd: S,
        first: usize,
        margins: &mut [f64x8<S>; K],
    ) {
        for (margin, weights) in margins.iter_mut().zip(&self.0[first..first + K]) {
            *margin *= load(simd, weights);
        }
    }
}

impl Design {
    /// A'DA v.
    pub(crate) fn weighted_product(&self, weights: &Weights, v: &[f64]) -> Vec<f64> {
        self.sum_of_parts(self.columns, &|rows, out| {
            self.sweep(Level::new(), (weights, rows), v, out)
        })
    }

    /// The diagonal of A'DA.
    pub(crate) fn weighted_squares(&self, weights: &Weights) -> Vec<f64> {
        self.sum_of_parts(self.columns, &|rows, out| {
            let Storage::Sparse(sparse) = &self.storage else {
                let mut entries = out.to_vec();
                return rows.for_each(|row| {
                    self.row(row).copy(&mut entries);
                    out.iter_mut()
                        .zip(&entries)
                        .for_each(|(out, a)| *out += weights.of(row) * a * a);
                });
            };
            // (a − s)² is a(a − 2s) + s², of which the first term is sparse.
            let (shift, mut total) = (&sparse.shift[..], 0.0);
            for (row, weight) in rows.map(|row| (row, weights.of(row))) {
                total += weight;
                match shift {
                    [] => sparse.row(row).for_each(|(j, a)| out[j] += weight * a * a),
                    _ => sparse
                        .row(row)
                        .for_each(|(j, a)| out[j] += weight * a * (a - 2.0 * shift[j])),
                }
            }
            out.iter_mut()
                .zip(&*sparse.shift)
                .for_each(|(out, s)| *out = (*out + total * s * s).max(0.0));
        })
    }

    /// The same rows, with only these ascending `columns`.
    pub(crate) fn restricted(&self, columns: &[usize]) -> Self {
        let Storage::Sparse(sparse) = &self.storage else {
            let source = |j: usize, first: usize, out: &mut [f64]| {
                (first..).zip(out).for_each(|(row, out)| *out = self.dense_entry(row, columns[j]));
            };
            return Self::of_columns(columns.len(), &source, self.targets());
        };
        let mut places = vec![u32::MAX; self.columns];
        (0..).zip(columns).for_each(|(place, &j)| places[j] = place);
        let shift = columns.iter().filter_map(|&j| sparse.shift.get(j).copied());
        let mut kept = Sparse::empty(shift.collect());
        for row in 0..self.rows {
            let placed = sparse.row(row).map(|(j, value)| (places[j], value));
            kept.push(placed.filter(|it| it.0 != u32::MAX).map(|(j, value)| (j as usize, value)));
        }
        let (storage, targets) = (Storage::Sparse(kept), self.targets.clone());
        Self { rows: self.rows, columns: columns.len(), storage, targets }
    }

    /// B'DB, where B has these ascending `columns` of A, and then the targets as one more.
    pub(crate) fn gram(&self, columns: &[usize], weights: &Weights) -> DMatrix<f64> {
        if self.is_sparse() && columns.len() < self.columns {
            return self.restricted(columns).gram(&Vec::from_iter(0..columns.len()), weights);
        }
        let (order, side) = (columns.len() + 1, (columns.len() + 1).next_multiple_of(LANES));
        let lower = self.sum_of_parts(side * side, &|rows, out| match &self.storage {
            Storage::Sparse(sparse) if sparse.shift.iter().all(|it| it.abs() <= SMALL_SHIFT) => {
                self.add_sparse_gram(sparse, (rows, weights), side, out);
            }
            _ => {
                let height = (BLOCK_ENTRIES / side).max(64).min(rows.len());
                let mut block = vec![0.0; height * side];
                for first in rows.clone().step_by(height) {
                    let block = &mut block[..height.min(rows.end - first) * side];
                    for (row, out) in (first..).zip(block.chunks_exact_mut(side)) {
                        let root = weights.of(row).sqrt();
                        self.gather(row, columns, root, &mut out[..order - 1]);
                        out[order - 1] = root * self.targets()[row];
                    }
                    add_outer_products(Level::new(), side, block, out);
                }
            }
        });
        DMatrix::from_fn(order, order, |i, j| lower[i.min(j) * side + i.max(j)])
    }

    /// Overwrites `out` with `factor` times some `columns` of a row, which are all if it is sparse.
    fn gather(&self, row: usize, columns: &[usize], factor: f64, out: &mut [f64]) {
        fn fill(entry: impl Fn(usize) -> f64, columns: &[usize], factor: f64, out: &mut [f64]) {
            out.iter_mut().zip(columns).for_each(|(out, &j)| *out = factor * entry(j));
        }
        self.row((row + 4).min(self.rows - 1)).prefetch();
        match &self.storage {
            Storage::Tall(tall) => fill(tall.row(row), columns, factor, out),
            Storage::Wide(wide) if columns.len() == self.columns => wide.copy_row(row, factor, out),
            Storage::Wide(wide) => fill(wide.row(row, self.columns), columns, factor, out),
            Storage::Sparse(sparse) => {
                sparse.copy_row(row, out);
                crate::kernels::scale(factor, out);
            }
        }
    }

    /// With the shift s, B'DB is Σ w bb' − cs' − sc' + (Σ w) ss', for the stored rows b and c = Σ w b.
    fn add_sparse_gram(
        &self,
        sparse: &Sparse,
        (rows, weights): (Range<usize>, &Weights),
        side: usize,
        out: &mut [f64],
    ) {
        let (mut sums, mut total, mut entries) = (vec![0.0; side], 0.0, Vec::new());
        for (row, weight) in rows.map(|row| (row, weights.of(row))) {
            entries.clear();
            entries.extend(sparse.row(row).chain([(self.columns, self.targets()[row])]));
            total += weight;
            for (k, &(j, value)) in entries.iter().enumerate() {
                sums[j] += weight * value;
                entries[k..]
                    .iter()
                    .for_each(|&(i, other)| out[j * side + i] += weight * value * other);
            }
        }
        let shift = |j: usize| sparse.shift.get(j).copied().unwrap_or(0.0);
        for j in 0..sparse.shift.len() {
            for i in j..side {
                out[j * side + i] += shift(j) * (total * shift(i) - sums[i]) - sums[j] * shift(i);
            }
        }
    }
}
