//! Projection on the null space of a sparse matrix of any rank.

use std::cell::Cell;

use nalgebra::DVector;
use sprs::CsMat;

use crate::Error;

pub(super) struct NullSpace {
    /// A with rows of unit length, which has the same null space and a better condition.
    rows: CsMat<f64>,
    /// A bound on its spectral norm.
    norm: f64,
    failed: Cell<bool>,
}

impl NullSpace {
    /// `a` is stored by rows.
    pub fn of(a: &CsMat<f64>) -> Self {
        let mut rows = a.clone();
        let (mut row_sum, mut column_sums) = (0.0_f64, vec![0.0; a.cols()]);
        for mut row in rows.outer_iterator_mut() {
            let length = row.iter().fold(0.0, |length, (_, entry)| entry.hypot(length));
            if length > 0.0 {
                row.map_inplace(|entry| entry / length);
            }
            row_sum = row_sum.max(row.l1_norm());
            row.iter().for_each(|(j, entry)| column_sums[j] += entry.abs());
        }
        let norm = (row_sum * column_sums.into_iter().fold(0.0, f64::max)).sqrt();
        Self { rows, norm, failed: Cell::new(false) }
    }

    fn times(&self, v: &DVector<f64>) -> DVector<f64> {
        let entries =
            self.rows.outer_iterator().map(|row| row.iter().map(|(j, entry)| entry * v[j]).sum());
        DVector::from_iterator(self.rows.rows(), entries)
    }

    fn transpose_times(&self, y: &DVector<f64>) -> DVector<f64> {
        let mut out = DVector::zeros(self.rows.cols());
        self.rows.iter().for_each(|(entry, (i, j))| out[j] += entry * y[i]);
        out
    }

    /// The residual of min ‖v − A'y‖, by conjugate gradients on the normal equations.
    pub fn project(&self, mut v: DVector<f64>) -> DVector<f64> {
        let target = (16.0 * f64::EPSILON * self.norm * v.norm()).powi(2);
        let mut direction = self.times(&v);
        let mut violation = direction.norm_squared();
        let steps = if self.failed.get() { 0 } else { 100 + 10 * v.len() };
        for _ in 0..steps {
            // A vector that is not finite is for the caller to report.
            if violation <= target || !violation.is_finite() {
                return v;
            }
            let change = self.transpose_times(&direction);
            v.axpy(-violation / change.norm_squared(), &change, 1.0);
            let residual = self.times(&v);
            let previous = std::mem::replace(&mut violation, residual.norm_squared());
            direction.axpy(1.0, &residual, violation / previous);
        }
        self.failed.set(true);
        v
    }

    pub fn check(&self) -> Result<(), Error> {
        if !self.failed.get() {
            return Ok(());
        }
        Err(Error::Subproblem(
            "the constraints are too nearly dependent to project on their null space".into(),
        ))
    }
}
