//! Many columns: the lanes hold different entries of a row.

use std::array::from_fn;
use std::ops::Range;

use fearless_simd::{Simd, f64x8, prelude::*};

use super::{LANES, Lanes, Pass, Source, lane_sums, load};
use crate::kernels::{prefetch::stream_beyond, prefetch_line, sum_lanes};
use crate::memory;

/// Rows that go together, and so share each load of x and of the result.
const GROUP: usize = 4;

/// Eight longer rows would leave the first-level cache between the two products.
const LONG_ROW: usize = 256;

/// The rows that are packed together. Each of their columns is a long enough run to read quickly.
const BAND: usize = 64;

/// By rows, of at least eight columns. A row's last vector ends with its last column, and has zeros
/// where it overlaps the one before.
#[derive(Clone, Debug)]
pub(super) struct Wide {
    pub(super) vectors: Vec<Lanes>,
    /// The vectors of a row before its last.
    leading: usize,
}

impl Wide {
    pub(super) fn with_room(rows: usize, columns: usize) -> Self {
        let leading = (columns - 1) / LANES;
        Self { vectors: memory::with_room(rows * (leading + 1)), leading }
    }

    /// Adds the first so many `rows` of a `source`.
    pub(super) fn append(&mut self, source: Source<'_>, [rows, columns]: [usize; 2]) {
        let width = self.leading + 1;
        let band = if columns > BAND * LONG_ROW { 1 } else { BAND };
        memory::extend_in_runs(
            &mut self.vectors,
            [rows * width, band * width],
            &|first, vectors| {
                let (height, mut entries) = (vectors.len() / width, [[0.0; BAND]; LANES]);
                for k in 0..width {
                    for (j, entries) in ((k * LANES).min(columns - LANES)..).zip(&mut entries) {
                        match j < k * LANES {
                            true => entries[..height].fill(0.0),
                            false => source(j, first / width, &mut entries[..height]),
                        }
                    }
                    for (row, i) in vectors.chunks_exact_mut(width).zip(0..BAND) {
                        row[k] = Lanes(from_fn(|lane| entries[lane][i]));
                    }
                }
            },
        );
    }

    #[inline]
    pub(super) fn vectors_of(&self, row: usize) -> &[Lanes] {
        &self.vectors[row * (self.leading + 1)..][..self.leading + 1]
    }

    /// A row's entry in each of so many `columns`.
    #[inline]
    pub(super) fn row(&self, row: usize, columns: usize) -> impl Fn(usize) -> f64 {
        let (vectors, leading) = (self.vectors_of(row), self.leading);
        move |column| {
            let k = column / LANES;
            vectors[k].0[if k < leading { column % LANES } else { column + LANES - columns }]
        }
    }

    /// Overwrites `out` with `factor` times a row.
    #[inline]
    pub(super) fn copy_row(&self, row: usize, factor: f64, out: &mut [f64]) {
        let (vectors, last) = (self.vectors_of(row), out.len() - LANES);
        out[last..].copy_from_slice(&vectors[self.leading].0.map(|entry| factor * entry));
        for (out, entries) in out.as_chunks_mut().0.iter_mut().zip(&vectors[..self.leading]) {
            *out = entries.0.map(|entry| factor * entry);
        }
    }

    /// a'x, for one `row` a. Line by line it fetches the `coming` one, which would otherwise fill the
    /// processor's queue all at once and so hold it up.
    #[inline(always)]
    pub(super) fn margin<S: Simd>(&self, simd: S, [row, coming]: [usize; 2], x: &[f64]) -> f64 {
        let (row, coming) = (self.vectors_of(row), self.vectors_of(coming));
        let end = f64x8::from_slice(simd, &x[x.len() - LANES..]);
        let mut sum = load(simd, &row[self.leading].0) * end;
        for ((entries, coming), x) in row[..self.leading].iter().zip(coming).zip(x.as_chunks().0) {
            prefetch_line(coming);
            sum = load(simd, &entries.0).mul_add(load(simd, x), sum);
        }
        prefetch_line(&coming[self.leading]);
        sum_lanes(sum)
    }

    /// out += `factor` a, for one `row` a.
    #[inline(always)]
    pub(super) fn add_row<S: Simd>(&self, simd: S, row: usize, factor: f64, out: &mut [f64]) {
        let vectors = self.vectors_of(row);
        let (whole, rest) = out.as_chunks_mut::<LANES>();
        for (out, entries) in whole.iter_mut().zip(vectors) {
            *out = load(simd, &entries.0).mul_add(factor, load(simd, out)).to_array();
        }
        // A vector that overlapped the last store would have to wait for it.
        let entries = &vectors[self.leading].0[LANES - rest.len()..];
        rest.iter_mut().zip(entries).for_each(|(out, entry)| *out += factor * entry);
    }

    /// See [`Row::step_along`](super::Row::step_along), whose `factors` these are.
    #[inline(always)]
    pub(super) fn step_along<S: Simd>(
        &self,
        simd: S,
        row: usize,
        [keep, drift, along, change]: [f64; 4],
        z: &mut [f64],
        total: &mut [f64],
    ) {
        let vectors = self.vectors_of(row);
        let ((z, z_rest), (total, total_rest)) = (z.as_chunks_mut(), total.as_chunks_mut());
        for ((z, total), entries) in z.iter_mut().zip(total).zip(vectors) {
            let (entries, old) = (load(simd, &entries.0), load(simd, total));
            *z = entries.mul_add(along, old.mul_add(drift, load(simd, z) * keep)).to_array();
            *total = entries.mul_add(change, old).to_array();
        }
        let entries = &vectors[self.leading].0[LANES - z_rest.len()..];
        for ((z, total), entry) in z_rest.iter_mut().zip(total_rest).zip(entries) {
            *z = keep * *z + drift * *total + along * entry;
            *total += change * entry;
        }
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
        let zero = f64x8::splat(simd, 0.0);
        let halves = P::FORWARD && P::BACKWARD && self.leading * LANES >= LONG_ROW;
        let (block, mut last) = (if halves { GROUP } else { LANES }, zero);
        for first in rows.clone().step_by(block) {
            let (end, mut margins) = (rows.end.min(first + block), zero);
            let grouped = end - (end - first) % GROUP;
            if P::FORWARD {
                let mut products = [zero; LANES];
                for row in (first..grouped).step_by(GROUP) {
                    let group = self.forward::<S, GROUP>(simd, row, x);
                    products[row % LANES..][..GROUP].copy_from_slice(&group);
                }
                for row in grouped..end {
                    [products[row % LANES]] = self.forward(simd, row, x);
                }
                margins = lane_sums(products);
            }
            pass.weigh(simd, first / LANES, std::array::from_mut(&mut margins));
            let weights = margins.to_array();
            if P::BACKWARD {
                for row in (first..grouped).step_by(GROUP) {
                    let group = weights.as_chunks::<GROUP>().0[row % LANES / GROUP];
                    self.backward(simd, row, group, out, &mut last);
                }
                for row in grouped..end {
                    self.backward(simd, row, [weights[row % LANES]], out, &mut last);
                }
            }
        }
        if let Some(out) = out.last_chunk_mut() {
            *out = (load(simd, out) + last).to_array();
        }
    }

    #[inline(always)]
    fn group<const R: usize>(&self, first: usize) -> [&[Lanes]; R] {
        let (length, mut rows) = (self.leading + 1, [&self.vectors[..0]; R]);
        for (r, row) in rows.iter_mut().enumerate() {
            *row = &self.vectors[(first + r) * length..][..length];
        }
        rows
    }

    /// For `R` rows from the `first` on, vectors whose lanes sum to a'x.
    #[inline(always)]
    fn forward<S: Simd, const R: usize>(&self, simd: S, first: usize, x: &[f64]) -> [f64x8<S>; R] {
        let (rows, mut sums) = (self.group::<R>(first), [f64x8::splat(simd, 0.0); R]);
        let end = f64x8::from_slice(simd, &x[x.len() - LANES..]);
        for r in 0..R {
            sums[r] = load(simd, &rows[r][self.leading].0) * end;
        }
        for (k, x) in x.as_chunks().0[..self.leading].iter().enumerate() {
            for r in 0..R {
                sums[r] = load(simd, &rows[r][k].0).mul_add(load(simd, x), sums[r]);
            }
        }
        sums
    }

    /// Adds the weighted rows from the `first` on to `out`, and their last vectors to `last`.
    #[inline(always)]
    fn backward<S: Simd, const R: usize>(
        &self,
        simd: S,
        first: usize,
        weights: [f64; R],
        out: &mut [f64],
        last: &mut f64x8<S>,
    ) {
        let rows = self.group::<R>(first);
        for r in 0..R {
            *last = load(simd, &rows[r][self.leading].0).mul_add(weights[r], *last);
        }
        // These rows are in the cache, so the bus is free to fetch the next.
        let next = R * size_of_val(rows[0]);
        for (k, out) in out.as_chunks_mut().0[..self.leading].iter_mut().enumerate() {
            let mut sum = load(simd, out);
            for r in 0..R {
                stream_beyond(&rows[r][k], next);
                sum = load(simd, &rows[r][k].0).mul_add(weights[r], sum);
            }
            *out = sum.to_array();
        }
    }
}
