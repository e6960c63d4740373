//! The quadratic loss.

use nalgebra::{DMatrix, DVector, DVectorView};

use super::Loss;
use crate::eigenvalues::ascending;
use crate::error::{Error, finite};
use crate::kernels::{Factor, multiply};

/// f(x) = x'Qx/2 + c'x, where Q may be indefinite.
#[derive(Clone, Debug)]
pub struct Quadratic {
    q: DMatrix<f64>,
    c: DVector<f64>,
    smallest_eigenvalue: f64,
    largest_eigenvalue: f64,
}

impl Quadratic {
    /// The loss with this `q` and `c`. Only the symmetric part of `q` affects f, so that is kept.
    pub fn new(q: DMatrix<f64>, c: DVector<f64>) -> Result<Self, Error> {
        if c.is_empty() || q.shape() != (c.len(), c.len()) {
            return Err(Error::Data(format!(
                "`q` must be square and as long as `c`, which must not be empty; `q` is {} x {} and `c` has {} entries",
                q.nrows(),
                q.ncols(),
                c.len()
            )));
        }
        finite("`q` and `c`", q.iter().chain(&c))?;
        let q = q.transpose() * 0.5 + q * 0.5;
        let eigenvalues = ascending(&q);
        Ok(Self {
            smallest_eigenvalue: eigenvalues[0],
            largest_eigenvalue: eigenvalues[c.len() - 1],
            q,
            c,
        })
    }

    /// The symmetric matrix Q.
    pub fn q(&self) -> &DMatrix<f64> {
        &self.q
    }

    /// The linear term c.
    pub fn c(&self) -> &DVector<f64> {
        &self.c
    }
}

impl Loss for Quadratic {
    fn dimension(&self) -> usize {
        self.c.len()
    }

    fn value(&self, x: &[f64]) -> f64 {
        let x = DVectorView::from(x);
        (&self.q * x * 0.5 + &self.c).dot(&x)
    }

    fn gradient(&self, x: &[f64], out: &mut [f64]) {
        multiply(self.c.len(), self.q.as_slice(), Factor::Plain(x), out);
        for (out, c) in out.iter_mut().zip(self.c.as_slice()) {
            *out += c;
        }
    }

    fn lipschitz(&self) -> f64 {
        self.largest_eigenvalue.abs().max(self.smallest_eigenvalue.abs())
    }

    fn weak_convexity(&self) -> f64 {
        (-self.smallest_eigenvalue).max(0.0)
    }

    fn lower_bound(&self) -> Option<f64> {
        (self.smallest_eigenvalue > 0.0)
            .then(|| -self.c.norm_squared() / (2.0 * self.smallest_eigenvalue))
    }

    fn as_quadratic(&self) -> Option<Quadratic> {
        Some(self.clone())
    }

    fn work(&self) -> usize {
        self.q.len()
    }
}
