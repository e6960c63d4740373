//! A table of samples, dense or sparse.

use nalgebra::DMatrix;
use rayon::prelude::*;
use sprs::{CsMat, CsVecView};

use crate::{Error, memory};

/// The rows that are turned into columns together. They stay in the cache meanwhile.
const TURNED_ROWS: usize = 128;

/// A matrix with one row for each sample and one column for each feature.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Features {
    /// Every entry is stored.
    Dense(DMatrix<f64>),
    /// Only the non-zeros are stored. Row-compressed storage avoids a conversion.
    Sparse(CsMat<f64>),
}

impl Features {
    /// A dense table of so many `rows`, from a copy of `values`. They come one row after another if
    /// `by_rows`, and otherwise one column after another.
    pub fn dense_from(values: &[f64], rows: usize, by_rows: bool) -> Result<Self, Error> {
        let columns = values.len().checked_div(rows).unwrap_or(0);
        if rows * columns != values.len() {
            return Err(Error::Data(format!("{} values do not fill {rows} rows", values.len())));
        }
        memory::require("the table", size_of_val(values) as f64)?;
        let mut copy = memory::zeros(values.len());
        if !by_rows || values.is_empty() {
            memory::each_chunk(&mut copy, rows, &|j, column| {
                column.copy_from_slice(&values[j * rows..][..rows])
            });
            return Ok(Self::Dense(DMatrix::from_vec(rows, columns, copy)));
        }
        // A thread takes a band of rows, and so a piece of every column.
        let bands =
            if memory::is_large::<f64>(values.len()) { rayon::current_num_threads() } else { 1 };
        let height = rows.div_ceil(bands).max(TURNED_ROWS);
        let mut bands: Vec<_> =
            values.chunks(height * columns).map(|band| (band, Vec::new())).collect();
        for column in copy.chunks_mut(rows) {
            bands
                .iter_mut()
                .zip(column.chunks_mut(height))
                .for_each(|(band, piece)| band.1.push(piece));
        }
        let turn = |(band, mut pieces): (&[f64], Vec<&mut [f64]>)| {
            for (k, tile) in band.chunks(TURNED_ROWS * columns).enumerate() {
                for (j, piece) in pieces.iter_mut().enumerate() {
                    let pairs = piece[k * TURNED_ROWS..].iter_mut().zip(tile.chunks_exact(columns));
                    pairs.for_each(|(entry, row)| *entry = row[j]);
                }
            }
        };
        if bands.len() > 1 {
            bands.into_par_iter().for_each(turn)
        } else {
            bands.into_iter().for_each(turn)
        }
        Ok(Self::Dense(DMatrix::from_vec(rows, columns, copy)))
    }

    /// The number of samples.
    pub fn rows(&self) -> usize {
        match self {
            Self::Dense(matrix) => matrix.nrows(),
            Self::Sparse(matrix) => matrix.rows(),
        }
    }

    /// The number of features.
    pub fn columns(&self) -> usize {
        match self {
            Self::Dense(matrix) => matrix.ncols(),
            Self::Sparse(matrix) => matrix.cols(),
        }
    }

    /// These `rows`, in their order.
    pub(crate) fn select(&self, rows: &[usize]) -> Self {
        match self {
            Self::Dense(matrix) => {
                // With room for an intercept, which would otherwise move them all.
                let mut values = memory::zeros(rows.len() * (matrix.ncols() + 1));
                values.truncate(rows.len() * matrix.ncols());
                memory::each_chunk(&mut values, rows.len(), &|j, column| {
                    let whole = &matrix.as_slice()[j * matrix.nrows()..];
                    column.iter_mut().zip(rows).for_each(|(entry, &row)| *entry = whole[row]);
                });
                Self::Dense(DMatrix::from_vec(rows.len(), matrix.ncols(), values))
            }
            Self::Sparse(matrix) if matrix.is_csc() => Self::Sparse(matrix.to_csr()).select(rows),
            Self::Sparse(matrix) => Self::Sparse(compressed(
                rows.iter().filter_map(|&row| matrix.outer_view(row)),
                matrix.cols(),
                None,
            )),
        }
    }

    /// The row and the column of an entry that is not finite.
    pub(crate) fn first_not_finite(&self) -> Option<(usize, usize)> {
        // No early exit, so that it runs on vector instructions.
        let is_finite =
            |run: &[f64]| run.iter().fold(true, |all, entry| all & (entry.abs() < f64::INFINITY));
        let values = match self {
            Self::Dense(matrix) => matrix.as_slice(),
            Self::Sparse(matrix) => matrix.data(),
        };
        let are_finite = match memory::is_large::<f64>(values.len()) {
            true => values.par_chunks(1 << 16).all(is_finite),
            false => is_finite(values),
        };
        match self {
            _ if are_finite => None,
            Self::Dense(matrix) => {
                let place = values.iter().position(|entry| !entry.is_finite())?;
                Some((place % matrix.nrows(), place / matrix.nrows()))
            }
            Self::Sparse(matrix) => {
                matrix.iter().find(|(entry, _)| !entry.is_finite()).map(|it| it.1)
            }
        }
    }

    /// With one more column, of ones. Sparse ones must be row-compressed.
    pub(super) fn with_ones(self) -> Self {
        let (rows, columns) = (self.rows(), self.columns());
        match self {
            Self::Dense(matrix) => {
                let mut values: Vec<f64> = matrix.data.into();
                values.reserve_exact(rows);
                values.resize(rows * (columns + 1), 1.0);
                Self::Dense(DMatrix::from_vec(rows, columns + 1, values))
            }
            Self::Sparse(matrix) => {
                Self::Sparse(compressed(matrix.outer_iterator(), columns, Some(1.0)))
            }
        }
    }
}

/// These `rows` of so many `columns`, and one more column if there is a `last` entry for it.
fn compressed<'a>(
    rows: impl Iterator<Item = CsVecView<'a, f64>>,
    columns: usize,
    last: Option<f64>,
) -> CsMat<f64> {
    let rows: Vec<_> = rows.collect();
    let length = rows.iter().map(|row| row.nnz() + usize::from(last.is_some())).sum();
    let (mut starts, mut indices, mut values) =
        (vec![0], memory::with_room(length), memory::with_room(length));
    for row in rows {
        indices.extend_from_slice(row.indices());
        values.extend_from_slice(row.data());
        indices.extend(last.map(|_| columns));
        values.extend(last);
        starts.push(values.len());
    }
    CsMat::new((starts.len() - 1, columns + usize::from(last.is_some())), starts, indices, values)
}
