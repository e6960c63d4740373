//! A table of samples, dense or sparse.

use nalgebra::DMatrix;
use sprs::CsMat;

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
                Self::Dense(DMatrix::from_fn(rows.len(), matrix.ncols(), |i, j| {
                    matrix[(rows[i], j)]
                }))
            }
            Self::Sparse(matrix) if matrix.is_csc() => Self::Sparse(matrix.to_csr()).select(rows),
            Self::Sparse(matrix) => {
                let views = rows.iter().filter_map(|&row| matrix.outer_view(row));
                Self::Sparse(
                    views.fold(CsMat::empty(sprs::CSR, matrix.cols()), CsMat::append_outer_csvec),
                )
            }
        }
    }

    /// The row and the column of an entry that is not finite.
    pub(crate) fn first_not_finite(&self) -> Option<(usize, usize)> {
        match self {
            Self::Dense(matrix) => {
                let place = matrix.as_slice().iter().position(|entry| !entry.is_finite())?;
                Some((place % matrix.nrows(), place / matrix.nrows()))
            }
            Self::Sparse(matrix) => {
                matrix.iter().find(|(entry, _)| !entry.is_finite()).map(|it| it.1)
            }
        }
    }
}
