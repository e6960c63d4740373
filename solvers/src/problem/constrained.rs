//! The general form: one smooth loss under sparse linear equations.

use nalgebra::DVector;
use sprs::CsMat;

use super::Loss;
use crate::error::{Error, finite, nonnegative};

/// Minimise f(x) subject to Ax = b. A may have redundant rows.
pub struct LinearlyConstrained {
    pub(crate) loss: Box<dyn Loss>,
    pub(crate) a: CsMat<f64>,
    pub(crate) b: DVector<f64>,
}

impl LinearlyConstrained {
    /// The problem with f = `loss`.
    pub fn new(loss: impl Loss + 'static, a: CsMat<f64>, b: DVector<f64>) -> Result<Self, Error> {
        if loss.dimension() == 0 || a.shape() != (b.len(), loss.dimension()) {
            return Err(Error::Data(format!(
                "A is {} x {}, but b has {} entries and the loss has {} variables",
                a.rows(),
                a.cols(),
                b.len(),
                loss.dimension()
            )));
        }
        finite("A and b", a.data().iter().chain(&b))?;
        nonnegative("lipschitz", loss.lipschitz())?;
        Ok(Self { loss: Box::new(loss), a: a.into_csr(), b })
    }

    /// Ax − b at `start`, if that is a finite point of the right length.
    pub(crate) fn residual_of_start(&self, start: &DVector<f64>) -> Result<Vec<f64>, Error> {
        let (equations, d) = self.a.shape();
        if start.len() != d {
            return Err(Error::Data(format!(
                "the start has {} entries, but the problem has {d} variables",
                start.len()
            )));
        }
        finite("the start", start)?;
        let mut residual = vec![0.0; equations];
        self.residual(start.as_slice(), &mut residual);
        Ok(residual)
    }

    /// The diagonal max(1, Σ_i |A_ij| ‖row i‖₁), which dominates both I and A'A.
    pub(crate) fn dominating_diagonal(&self) -> Vec<f64> {
        let mut metric = vec![0.0; self.a.cols()];
        for row in self.a.outer_iterator() {
            let row_norm = row.l1_norm();
            row.iter().for_each(|(j, entry)| metric[j] += entry.abs() * row_norm);
        }
        metric.iter_mut().for_each(|weight| *weight = f64::max(*weight, 1.0));
        metric
    }

    /// The columns and the entries of each row. On short rows, sprs's iterators take twice as long.
    fn rows(&self) -> impl Iterator<Item = (&[usize], &[f64])> {
        let (columns, entries) = (self.a.indices(), self.a.data());
        let starts = self.a.indptr().into_raw_storage();
        starts.windows(2).map(move |ends| (&columns[ends[0]..ends[1]], &entries[ends[0]..ends[1]]))
    }

    /// out = Ax − b.
    pub(crate) fn residual(&self, x: &[f64], out: &mut [f64]) {
        for (((columns, entries), b), out) in self.rows().zip(self.b.as_slice()).zip(out) {
            *out = columns.iter().zip(entries).map(|(&j, entry)| entry * x[j]).sum::<f64>() - b;
        }
    }

    /// out += factor A'y.
    pub(crate) fn add_transposed(&self, factor: f64, y: &[f64], out: &mut [f64]) {
        for ((columns, entries), y) in self.rows().zip(y) {
            columns.iter().zip(entries).for_each(|(&j, entry)| out[j] += factor * entry * y);
        }
    }
}
