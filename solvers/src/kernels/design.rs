//! One agent's rows, packed so that a gradient reads them from memory once.

use std::sync::Arc;

use fearless_simd::{Level, Simd, dispatch, f64x8, prelude::*};
use nalgebra::DMatrix;
use sprs::CsMat;

use super::{LANES, axpy, dot, load, slopes::slopes, sum_lanes};
use crate::problem::RowLoss;

/// Rows handled between the forward product and the transposed one, while they are still in cache.
const TILE_ROWS: usize = 128;

/// A matrix is consumed in bands of at least this many entries, and in at most so many bands.
const BAND_ENTRIES: usize = if cfg!(test) { 1 << 9 } else { 1 << 20 };
const MAX_BANDS: usize = 12;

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
    /// Tiles of rows, each by columns: the lanes hold different rows.
    Tall(Vec<[f64; LANES]>),
    /// By rows: the lanes hold different columns.
    Wide(Vec<f64>),
    /// Compressed rows. `shift`, if not empty, is subtracted from every row, which centres the
    /// columns without filling them in; the agents share it.
    Sparse { starts: Vec<usize>, indices: Vec<u32>, values: Vec<f64>, shift: Arc<[f64]> },
}

fn padded(values: &[f64]) -> impl Iterator<Item = [f64; LANES]> {
    values
        .chunks(LANES)
        .map(|chunk| std::array::from_fn(|lane| chunk.get(lane).copied().unwrap_or(0.0)))
}

impl Design {
    pub(crate) fn dense(matrix: &DMatrix<f64>, targets: &[f64]) -> Self {
        let mut design = Self::with_room(matrix.shape(), targets);
        design.append(matrix.as_slice(), matrix.nrows());
        design
    }

    /// As [`dense`](Self::dense), but it frees `matrix` band by band as it copies, so that a large
    /// one is never in memory twice.
    pub(crate) fn consuming(matrix: DMatrix<f64>, targets: &[f64]) -> Self {
        let (mut design, mut rows) = (Self::with_room(matrix.shape(), targets), matrix.nrows());
        let unit = if matches!(design.storage, Storage::Tall(_)) { TILE_ROWS } else { 1 };
        let bands = (matrix.len() / BAND_ENTRIES).clamp(1, MAX_BANDS);
        let band = rows.div_ceil(bands).next_multiple_of(unit);
        let mut values: Vec<f64> = matrix.data.into();
        while rows > band {
            design.append(&values, band);
            for j in 0..design.columns {
                values.copy_within(j * rows + band..(j + 1) * rows, j * (rows - band));
            }
            rows -= band;
            values.truncate(rows * design.columns);
            values.shrink_to_fit();
        }
        design.append(&values, rows);
        design
    }

    fn with_room((rows, columns): (usize, usize), targets: &[f64]) -> Self {
        let storage = if rows >= columns.max(LANES) {
            Storage::Tall(Vec::with_capacity(rows.div_ceil(LANES) * columns))
        } else {
            Storage::Wide(Vec::with_capacity(rows * columns))
        };
        Self { rows, columns, storage, targets: padded(targets).collect() }
    }

    /// Adds the first `count` rows of a matrix, given by columns.
    fn append(&mut self, matrix: &[f64], count: usize) {
        let columns = matrix.chunks_exact(matrix.len() / self.columns);
        match &mut self.storage {
            Storage::Tall(tiles) => {
                for first in (0..count).step_by(TILE_ROWS) {
                    let rows = first..count.min(first + TILE_ROWS);
                    columns.clone().for_each(|column| tiles.extend(padded(&column[rows.clone()])));
                }
            }
            Storage::Wide(values) => {
                (0..count).for_each(|i| values.extend(columns.clone().map(|column| column[i])));
            }
            Storage::Sparse { .. } => unreachable!("only dense rows come in bands"),
        }
    }

    /// `matrix` is row-compressed, with under 2^32 columns.
    pub(crate) fn sparse(matrix: &CsMat<f64>, shift: Arc<[f64]>, targets: &[f64]) -> Self {
        let storage = Storage::Sparse {
            starts: matrix.proper_indptr().into_owned(),
            indices: matrix.indices().iter().map(|&index| index as u32).collect(),
            values: matrix.data().to_vec(),
            shift,
        };
        Self {
            rows: matrix.rows(),
            columns: matrix.cols(),
            storage,
            targets: padded(targets).collect(),
        }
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

    /// The cost of a gradient, in dense entries; an indexed entry costs about eight.
    pub(crate) fn work(&self) -> usize {
        let entries = match &self.storage {
            Storage::Sparse { values, .. } => 8 * values.len() + self.columns,
            _ => self.rows * self.columns,
        };
        entries + 8 * self.rows
    }

    /// A x.
    pub(crate) fn margins(&self, x: &[f64]) -> Vec<f64> {
        let mut margins = vec![[0.0; LANES]; self.targets.len()];
        dispatch!(Level::new(), simd => {
            for (tile, margins) in margins.chunks_mut(TILE_ROWS / LANES).enumerate() {
                self.forward(simd, tile * TILE_ROWS, x, margins);
            }
        });
        let mut margins = margins.into_flattened();
        margins.truncate(self.rows);
        margins
    }

    /// out = Σ loss′(a'x, y) a over the rows a.
    pub(crate) fn gradient(&self, level: Level, loss: RowLoss, x: &[f64], out: &mut [f64]) {
        dispatch!(level, simd => self.sweep(simd, Some(loss), x, out));
    }

    /// out = A'A x.
    pub(crate) fn gram_product(&self, x: &[f64], out: &mut [f64]) {
        dispatch!(Level::new(), simd => self.sweep(simd, None, x, out));
    }

    /// out = A A' v.
    pub(crate) fn outer_gram_product(&self, v: &[f64], out: &mut [f64]) {
        let (weights, mut combined) = (padded(v).collect::<Vec<_>>(), vec![0.0; self.columns]);
        dispatch!(Level::new(), simd => {
            for (tile, weights) in weights.chunks(TILE_ROWS / LANES).enumerate() {
                self.backward(simd, tile * TILE_ROWS, weights, &mut combined);
            }
        });
        out.copy_from_slice(&self.margins(&combined));
    }

    /// a'x, for a design whose one row is a.
    pub(crate) fn row_margin(&self, x: &[f64]) -> f64 {
        let mut margins = [[0.0; LANES]];
        dispatch!(Level::new(), simd => self.forward(simd, 0, x, &mut margins));
        margins[0][0]
    }

    /// loss′(`margin`, y), for a design of one row.
    pub(crate) fn row_slope(&self, loss: RowLoss, margin: f64) -> f64 {
        dispatch!(Level::new(), simd => {
            slopes(simd, loss, f64x8::splat(simd, margin), load(simd, &self.targets[0])).to_array()[0]
        })
    }

    /// out += `factor` a, for a design whose one row is a.
    pub(crate) fn add_row(&self, factor: f64, out: &mut [f64]) {
        dispatch!(Level::new(), simd => self.backward(simd, 0, &[[factor; LANES]], out));
    }

    #[inline(always)]
    fn sweep<S: Simd>(&self, simd: S, loss: Option<RowLoss>, x: &[f64], out: &mut [f64]) {
        out.fill(0.0);
        let (whole, rest) = self.targets.as_chunks::<{ TILE_ROWS / LANES }>();
        // Whole tiles go apart from the rest so that their loops have a constant length.
        for (tile, targets) in whole.iter().enumerate() {
            self.tile(simd, loss, tile * TILE_ROWS, targets, x, out);
        }
        if !rest.is_empty() {
            self.tile(simd, loss, whole.len() * TILE_ROWS, rest, x, out);
        }
    }

    #[inline(always)]
    fn tile<S: Simd>(
        &self,
        simd: S,
        loss: Option<RowLoss>,
        first: usize,
        targets: &[[f64; LANES]],
        x: &[f64],
        out: &mut [f64],
    ) {
        let mut buffer = [[0.0; LANES]; TILE_ROWS / LANES];
        let weights = &mut buffer[..targets.len()];
        self.forward(simd, first, x, weights);
        if let Some(loss) = loss {
            for (weight, target) in weights.iter_mut().zip(targets) {
                *weight = slopes(simd, loss, load(simd, weight), load(simd, target)).to_array();
            }
        }
        self.backward(simd, first, weights, out);
    }

    /// Writes a'x into the zeroed `margins`, for the tile that starts at row `first`.
    #[inline(always)]
    fn forward<S: Simd>(&self, simd: S, first: usize, x: &[f64], margins: &mut [[f64; LANES]]) {
        match &self.storage {
            Storage::Tall(tiles) => {
                let tile = &tiles[first / LANES * self.columns..];
                for (column, &x) in tile.chunks_exact(margins.len()).zip(x) {
                    for (margin, entries) in margins.iter_mut().zip(column) {
                        *margin = load(simd, entries).mul_add(x, load(simd, margin)).to_array();
                    }
                }
            }
            Storage::Wide(values) => {
                let rows = values[first * self.columns..].chunks_exact(self.columns);
                for (margin, row) in margins.as_flattened_mut().iter_mut().zip(rows) {
                    *margin = dot(simd, row, x);
                }
            }
            Storage::Sparse { starts, indices, values, shift } => {
                let offset = if shift.is_empty() { 0.0 } else { dot(simd, shift, x) };
                for (margin, row) in
                    margins.as_flattened_mut().iter_mut().zip(starts[first..].windows(2))
                {
                    let entries = indices[row[0]..row[1]].iter().zip(&values[row[0]..row[1]]);
                    *margin = entries.fold(-offset, |sum, (&j, value)| sum + value * x[j as usize]);
                }
            }
        }
    }

    /// Adds Σ weight a to `out`, for the tile that starts at row `first`.
    #[inline(always)]
    fn backward<S: Simd>(&self, simd: S, first: usize, weights: &[[f64; LANES]], out: &mut [f64]) {
        match &self.storage {
            Storage::Tall(tiles) => {
                let tile = &tiles[first / LANES * self.columns..];
                for (column, out) in tile.chunks_exact(weights.len()).zip(out) {
                    let mut sum = f64x8::splat(simd, 0.0);
                    for (entries, weight) in column.iter().zip(weights) {
                        sum = load(simd, entries).mul_add(load(simd, weight), sum);
                    }
                    *out += sum_lanes(sum);
                }
            }
            Storage::Wide(values) => {
                let rows = values[first * self.columns..].chunks_exact(self.columns);
                for (&weight, row) in weights.as_flattened().iter().zip(rows) {
                    axpy(simd, weight, row, out);
                }
            }
            Storage::Sparse { starts, indices, values, shift } => {
                let mut total = 0.0;
                for (&weight, row) in weights.as_flattened().iter().zip(starts[first..].windows(2))
                {
                    total += weight;
                    for (&j, value) in indices[row[0]..row[1]].iter().zip(&values[row[0]..row[1]]) {
                        out[j as usize] += weight * value;
                    }
                }
                if !shift.is_empty() {
                    axpy(simd, -total, shift, out);
                }
            }
        }
    }
}
