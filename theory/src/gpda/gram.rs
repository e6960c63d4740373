//! The eigenvectors of K = C'C for a small C of any rank.

use nalgebra::{DMatrix, DVector};

use crate::rounded::unit;

/// An eigenvalue within this many roundings of 0 is 0.
const NULL: f64 = 100.0;

pub(super) struct Gram {
    /// Orthonormal eigenvectors.
    pub(super) basis: DMatrix<f64>,
    /// Their eigenvalues; exactly 0 on the null space of C.
    pub(super) values: DVector<f64>,
}

impl Gram {
    pub(super) fn of(c: &DMatrix<f64>) -> Self {
        let eigen = (c.transpose() * c).symmetric_eigen();
        let floor = NULL * unit(c.len()) * eigen.eigenvalues.max();
        let values = eigen.eigenvalues.map(|value| if value > floor { value } else { 0.0 });
        Self { basis: eigen.eigenvectors, values }
    }

    pub(super) fn kappa(&self) -> f64 {
        self.values.max()
    }

    pub(super) fn sigma(&self) -> f64 {
        self.values.iter().copied().filter(|&value| value > 0.0).fold(f64::INFINITY, f64::min)
    }

    /// Z.
    pub(super) fn null_basis(&self) -> DMatrix<f64> {
        let columns: Vec<_> = (0..self.values.len()).filter(|&j| self.values[j] == 0.0).collect();
        self.basis.select_columns(&columns)
    }

    /// The relative error of Z, and of what is computed from it.
    pub(super) fn error(&self) -> f64 {
        unit(self.basis.len()) * self.kappa() / self.sigma()
    }

    /// The smallest eigenvalue of Z'HZ. C must not have full column rank.
    pub(super) fn reduced_curvature(&self, hessian: &DMatrix<f64>) -> f64 {
        let z = self.null_basis();
        (z.transpose() * hessian * z).symmetric_eigenvalues().min()
    }
}
