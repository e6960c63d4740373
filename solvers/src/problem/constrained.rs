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

    /// out = Ax − b.
    pub(crate) fn residual(&self, x: &[f64], out: &mut [f64]) {
        for ((row, b), out) in self.a.outer_iterator().zip(&self.b).zip(out) {
            *out = row.iter().map(|(j, entry)| entry * x[j]).sum::<f64>() - b;
        }
    }

    /// out += factor A'y.
    pub(crate) fn add_transposed(&self, factor: f64, y: &[f64], out: &mut [f64]) {
        for (row, y) in self.a.outer_iterator().zip(y) {
            row.iter().for_each(|(j, entry)| out[j] += factor * entry * y);
        }
    }
}
