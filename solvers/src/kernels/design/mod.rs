//! One agent's rows, packed so that a gradient reads them from memory once.

mod bundle;
mod curvature;
mod row;
mod sparse;
mod tall;
mod wide;

use std::ops::Range;
use std::sync::Arc;

use fearless_simd::{Level, Simd, dispatch, f64x8, prelude::*};
use nalgebra::DMatrix;
use rayon::prelude::*;
use sprs::CsMat;

pub(crate) use self::bundle::{Bundle, Gradients};
pub(crate) use self::curvature::Weights;
pub(crate) use self::row::Row;
use self::sparse::Sparse;
use self::tall::Tall;
use self::wide::Wide;
use super::{LANES, add_scaled, load, prefetch, prefetch_line, slopes::slopes};
use crate::row_loss::RowLoss;

/// A matrix is consumed in bands of at least this many entries, and in at most so many bands.
const BAND_ENTRIES: usize = if cfg!(test) { 1 << 9 } else { 1 << 20 };
const MAX_BANDS: usize = 12;

/// A sum over the rows is shared among threads in parts of at least this much work, and in at most
/// so many. The parts depend on the design alone, so the bits do too.
const PART_WORK: usize = if cfg!(test) { 1 << 11 } else { 400_000 };
const MAX_PARTS: usize = 8;

/// The vectors in each column of a whole tile. With 64 columns, two tiles fill the first-level cache.
const HEIGHT: usize = 4;

/// The start and the height of the tile that holds the vector `index`, in a column of `count`.
/// After the whole tiles, each is half as high as the last.
fn tile_of(index: usize, count: usize) -> (usize, usize) {
    let height = HEIGHT.min(1 << (index ^ count).ilog2());
    (index - index % height, height)
}

/// One vector, on a cache line of its own: a load that straddles two takes twice as long.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
struct Lanes([f64; LANES]);

/// Takes a column, a row and room, and fills that with the column's entries from that row on.
pub(crate) type Source<'a> = &'a (dyn Fn(usize, usize, &mut [f64]) + Sync);

/// The two halves of A' w(Ax), where a sweep may leave out either product.
trait Pass {
    const FORWARD: bool = true;
    const BACKWARD: bool = true;

    /// Replaces the `margins` a'x by the weights w, for `K` vectors of rows from the `first` on.
    fn weigh<S: Simd, const K: usize>(
        &mut self,
        simd: S,
        first: usize,
        margins: &mut [f64x8<S>; K],
    );
}

struct Gradient<'a> {
    loss: (RowLoss, f64),
    targets: &'a [[f64; LANES]],
}

impl Pass for Gradient<'_> {
    #[inline(always)]
    fn weigh<S: Simd, const K: usize>(
        &mut self,
        simd: S,
        first: usize,
        margins: &mut [f64x8<S>; K],
    ) {
        let loss = (self.loss.0, f64x8::splat(simd, self.loss.1));
        slopes(simd, loss, margins, &self.targets[first..first + K].as_chunks().0[0]);
    }
}

struct Gram;

impl Pass for Gram {
    #[inline(always)]
    fn weigh<S: Simd, const K: usize>(&mut self, _: S, _: usize, _: &mut [f64x8<S>; K]) {}
}

/// It keeps them from this vector on.
struct Margins<'a>(&'a mut [[f64; LANES]], usize);

impl Pass for Margins<'_> {
    const BACKWARD: bool = false;

    #[inline(always)]
    fn weigh<S: Simd, const K: usize>(&mut self, _: S, first: usize, margins: &mut [f64x8<S>; K]) {
        for (kept, margin) in self.0[first - self.1..][..K].iter_mut().zip(margins) {
            *kept = margin.to_array();
        }
    }
}

struct Combination<'a>(&'a [[f64; LANES]]);

impl Pass for Combination<'_> {
    const FORWARD: bool = false;

    #[inline(always)]
    fn weigh<S: Simd, const K: usize>(
        &mut self,
        simd: S,
        first: usize,
        weights: &mut [f64x8<S>; K],
    ) {
        for (weight, given) in weights.iter_mut().zip(&self.0[first..first + K]) {
            *weight = load(simd, given);
        }
    }
}

/// Lane k of the result is the sum of the lanes of `vectors[k]`, by neighbouring pairs.
#[inline(always)]
fn lane_sums<S: Simd>(vectors: [f64x8<S>; LANES]) -> f64x8<S> {
    #[inline(always)]
    fn pairs<S: Simd>(a: f64x8<S>, b: f64x8<S>) -> f64x8<S> {
        a.unzip_low(b) + a.unzip_high(b)
    }
    let [a, b, c, d, e, f, g, h] = vectors;
    pairs(pairs(pairs(a, b), pairs(c, d)), pairs(pairs(e, f), pairs(g, h)))
}

/// The [`Source`] of a matrix with so many `rows`, given by columns.
fn by_columns(matrix: &[f64], rows: usize) -> impl Fn(usize, usize, &mut [f64]) + Sync {
    move |j, first, out| out.copy_from_slice(&matrix[j * rows + first..][..out.len()])
}

fn padded(values: &[f64]) -> impl Iterator<Item = [f64; LANES]> {
    values
        .chunks(LANES)
        .map(|chunk| std::array::from_fn(|lane| chunk.get(lane).copied().unwrap_or(0.0)))
}

/// A matrix A of samples, with the targets padded with zeros to whole vectors.
#[derive(Clone, Debug)]
pub(crate) struct Design {
    rows: usize,
    columns: usize,
    storage: Storage,
    targets: Vec<[f64; LANES]>,
}

#[derive(Clone, Debug)]
enum Storage {
    Tall(Tall),
    Wide(Wide),
    Sparse(Sparse),
}

impl Design {
    #[cfg(test)]
    pub(crate) fn dense(matrix: &DMatrix<f64>, targets: &[f64]) -> Self {
        Self::of_columns(matrix.ncols(), &by_columns(matrix.as_slice(), matrix.nrows()), targets)
    }

    /// A dense one with so many `columns`, and a row for each of the `targets`.
    pub(crate) fn of_columns(columns: usize, source: Source<'_>, targets: &[f64]) -> Self {
        let mut design = Self::with_room((targets.len(), columns), targets);
        design.append(source, targets.len());
        design
    }

    /// The same from a `matrix`, which it frees band by band as it copies, so that a large
    /// one is never in memory twice.
    pub(crate) fn consuming(matrix: DMatrix<f64>, targets: &[f64]) -> Self {
        let (mut design, mut rows) = (Self::with_room(matrix.shape(), targets), matrix.nrows());
        let unit = if matches!(design.storage, Storage::Tall(_)) { Tall::TILE_ROWS } else { 1 };
        let bands = (matrix.len() / BAND_ENTRIES).clamp(1, MAX_BANDS);
        let band = rows.div_ceil(bands).next_multiple_of(unit);
        let mut values: Vec<f64> = matrix.data.into();
        while rows > band {
            design.append(&by_columns(&values, rows), band);
            for j in 0..design.columns {
                values.copy_within(j * rows + band..(j + 1) * rows, j * (rows - band));
            }
            rows -= band;
            values.truncate(rows * design.columns);
            values.shrink_to_fit();
        }
        design.append(&by_columns(&values, rows), rows);
        design
    }

    fn with_room((rows, columns): (usize, usize), targets: &[f64]) -> Self {
        let storage = if columns < LANES || columns <= rows.min(Tall::MOST_COLUMNS) {
            Storage::Tall(Tall::with_room(rows, columns))
        } else {
            Storage::Wide(Wide::with_room(rows, columns))
        };
        Self { rows, columns, storage, targets: padded(targets).collect() }
    }

    /// Adds the first `count` rows of a `source`.
    fn append(&mut self, source: Source<'_>, count: usize) {
        match &mut self.storage {
            Storage::Tall(tall) => tall.append(source, count),
            Storage::Wide(wide) => wide.append(source, [count, self.columns]),
            Storage::Sparse(_) => unreachable!("only dense rows come in bands"),
        }
    }

    /// `matrix` is row-compressed, with under 2^32 columns.
    pub(crate) fn sparse(matrix: CsMat<f64>, shift: Arc<[f64]>, targets: &[f64]) -> Self {
        let ((rows, columns), storage) =
            (matrix.shape(), Storage::Sparse(Sparse::new(matrix, shift)));
        Self { rows, columns, storage, targets: padded(targets).collect() }
    }

    /// The same from a copy, in which `entry` maps each column and stored value to a new value.
    pub(crate) fn sparse_copy(
        (matrix, entry): (&CsMat<f64>, impl Fn(usize, f64) -> f64 + Sync),
        shift: Arc<[f64]>,
        targets: &[f64],
    ) -> Self {
        let ((rows, columns), storage) =
            (matrix.shape(), Storage::Sparse(Sparse::copy_of(matrix, entry, shift)));
        Self { rows, columns, storage, targets: padded(targets).collect() }
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    pub(crate) fn columns(&self) -> usize {
        self.columns
    }

    pub(crate) fn targets(&self) -> &[f64] {
        &self.targets.as_flattened()[..self.rows]
    }

    fn dense_entry(&self, row: usize, column: usize) -> f64 {
        match &self.storage {
            Storage::Tall(tall) => tall.row(row)(column),
            Storage::Wide(wide) => wide.row(row, self.columns)(column),
            Storage::Sparse(_) => unreachable!("only dense rows are read by entries"),
        }
    }

    /// The cost of a gradient, in dense entries; an indexed entry costs about eight.
    pub(crate) fn work(&self) -> usize {
        let entries = match &self.storage {
            Storage::Sparse(sparse) => 8 * sparse.entries() + self.columns,
            _ => self.rows * self.columns,
        };
        entries + 8 * self.rows
    }

    /// About how many numbers its rows take, counting an index as one.
    pub(crate) fn stored(&self) -> usize {
        match &self.storage {
            Storage::Sparse(sparse) => 2 * sparse.entries(),
            _ => self.rows * (self.columns + LANES),
        }
    }

    /// Fetches the first rows, which will soon be read.
    #[inline]
    pub(crate) fn prefetch(&self) {
        prefetch_line(&self.targets[..]);
        match &self.storage {
            Storage::Tall(tall) => prefetch(&tall.tiles[..]),
            Storage::Wide(wide) => prefetch(&wide.vectors[..]),
            Storage::Sparse(sparse) => sparse.prefetch(0..self.rows),
        }
    }

    pub(crate) fn is_sparse(&self) -> bool {
        matches!(self.storage, Storage::Sparse(_))
    }

    /// The rows in each part that a thread takes, for a result of this `length`. They are whole tiles.
    fn part(&self, length: usize) -> usize {
        let parts = 1 << (self.work() / PART_WORK.max(50 * length)).clamp(1, MAX_PARTS).ilog2();
        self.rows.div_ceil(parts).next_multiple_of(Tall::TILE_ROWS)
    }

    /// The sum over parts of the rows of what `add` adds to so many zeros.
    fn sum_of_parts(
        &self,
        length: usize,
        add: &(dyn Fn(Range<usize>, &mut [f64]) + Sync),
    ) -> Vec<f64> {
        let part = self.part(length);
        let term = |k: usize| {
            let mut term = vec![0.0; length];
            add(k * part..self.rows.min((k + 1) * part), &mut term);
            term
        };
        if self.rows <= part {
            return term(0);
        }
        let mut terms: Vec<_> = (0..self.rows.div_ceil(part)).into_par_iter().map(term).collect();
        let mut sum = terms.remove(0);
        terms.iter().for_each(|term| add_scaled(1.0, term, &mut sum));
        sum
    }

    /// A x.
    pub(crate) fn margins(&self, x: &[f64]) -> Vec<f64> {
        self.map_margins(x, &|_, _| {})
    }

    /// The same, after `finish` has changed each run of them, given their targets.
    pub(crate) fn map_margins(
        &self,
        x: &[f64],
        finish: &(dyn Fn(&mut [f64], &[f64]) + Sync),
    ) -> Vec<f64> {
        let (mut margins, part) = (vec![[0.0; LANES]; self.targets.len()], self.part(0));
        let is_origin = x.iter().all(|&entry| entry == 0.0);
        let fill = |(k, margins): (usize, &mut [[f64; LANES]])| {
            let rows = k * part..self.rows.min((k + 1) * part);
            if !is_origin {
                let pass = Margins(margins, rows.start / LANES);
                self.sweep(Level::new(), (pass, rows.clone()), x, &mut []);
            }
            finish(&mut margins.as_flattened_mut()[..rows.len()], &self.targets()[rows]);
        };
        match self.rows <= part {
            true => fill((0, &mut margins)),
            false => margins.par_chunks_mut(part / LANES).enumerate().for_each(fill),
        }
        let mut margins = margins.into_flattened();
        margins.truncate(self.rows);
        margins
    }

    /// out = weight Σ loss′(a'x, y) a over the rows a, for a `loss` with its weight.
    pub(crate) fn gradient(&self, level: Level, loss: (RowLoss, f64), x: &[f64], out: &mut [f64]) {
        self.sweep(level, (Gradient { loss, targets: &self.targets }, 0..self.rows), x, out);
    }

    /// The same gradient, on the threads of the pool if that is worthwhile. The rounding then differs.
    pub(crate) fn shared_gradient(&self, loss: (RowLoss, f64), x: &[f64]) -> Vec<f64> {
        self.sum_of_parts(self.columns, &|rows, out| {
            self.sweep(Level::new(), (Gradient { loss, targets: &self.targets }, rows), x, out);
        })
    }

    /// out = A'A x.
    pub(crate) fn gram_product(&self, x: &[f64], out: &mut [f64]) {
        self.sweep(Level::new(), (Gram, 0..self.rows), x, out);
    }

    /// out = A A' v.
    pub(crate) fn outer_gram_product(&self, v: &[f64], out: &mut [f64]) {
        out.copy_from_slice(&self.margins(&self.combination(v)));
    }

    /// A' `weights`.
    pub(crate) fn combination(&self, weights: &[f64]) -> Vec<f64> {
        let weights: Vec<_> = padded(weights).collect();
        self.sum_of_parts(self.columns, &|rows, out| {
            self.sweep(Level::new(), (Combination(&weights), rows), &[], out);
        })
    }

    /// An upper bound on the sum of the squares of all entries, and so on ‖A‖².
    pub(crate) fn squares_bound(&self) -> f64 {
        let of_vectors =
            |vectors: &[Lanes]| vectors.iter().map(|it| super::sum_of([&it.0], |[a]| a * a)).sum();
        match &self.storage {
            Storage::Tall(tall) => of_vectors(&tall.tiles),
            Storage::Wide(wide) => of_vectors(&wide.vectors),
            Storage::Sparse(sparse) => sparse.squares_bound(),
        }
    }

    /// The largest squared norm of a row.
    pub(crate) fn largest_row(&self) -> f64 {
        let mut entries = vec![0.0; self.columns];
        let square = |row| {
            self.row(row).copy(&mut entries);
            super::norm(&entries).powi(2)
        };
        (0..self.rows).map(square).fold(0.0, f64::max)
    }

    /// `margins` = A x.
    pub(crate) fn forward(&self, level: Level, x: &[f64], margins: &mut [[f64; LANES]]) {
        self.sweep(level, (Margins(margins, 0), 0..self.rows), x, &mut []);
    }

    /// out += A' `weights`.
    pub(crate) fn backward(&self, level: Level, weights: &[[f64; LANES]], out: &mut [f64]) {
        self.sweep(level, (Combination(weights), 0..self.rows), &[], out);
    }

    /// A pass with both products overwrites `out`, and one with only the second adds to it. Each
    /// storage is a function of its own, so that a small one does not pay for the others' registers.
    #[inline(always)]
    fn sweep<P: Pass>(
        &self,
        level: Level,
        (mut pass, rows): (P, Range<usize>),
        x: &[f64],
        out: &mut [f64],
    ) {
        let pass = (&mut pass, rows);
        match &self.storage {
            Storage::Tall(tall) => dispatch!(level, simd => tall.sweep(simd, pass, x, out)),
            Storage::Wide(wide) => dispatch!(level, simd => wide.sweep(simd, pass, x, out)),
            Storage::Sparse(rows) => dispatch!(level, simd => rows.sweep(simd, pass, x, out)),
        }
    }
}
