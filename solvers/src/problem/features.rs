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
}
