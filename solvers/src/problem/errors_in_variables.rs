//! Least squares corrected for noise in the covariates.

use std::sync::{Arc, OnceLock};

use fearless_simd::Level;
use nalgebra::{DMatrix, DVector};

use super::linear_model::CLOSED_FORM_FEATURES;
use super::{Loss, Quadratic};
use crate::eigenvalues::extremes;
use crate::error::{Error, finite, positive};
use crate::kernels::{add_scaled, symmetric_product};

/// The columns of a Gram matrix that are formed together, from the diagonal down.
const PANEL: usize = 256;

/// The loss (5.22) of the NESTT paper: z'Γz − γ'z, with Γ = w (X'X − W'W) and γ = w (X + W)'y.
///
/// X holds the true covariates and W the noise with which they are observed, so Γ can be indefinite.
/// Rows are added in chunks and not kept. Clones share Γ until one of them changes.
///
/// ```
/// use proxnet_solvers::nalgebra::{self, dmatrix, dvector};
/// use proxnet_solvers::problem::{ErrorsInVariables, Loss};
///
/// let mut loss = ErrorsInVariables::new(1)?;
/// loss.add_rows(0.5, &dmatrix![1.0], &dmatrix![2.0], &dvector![4.0])?;
/// assert_eq!(loss.value(&[1.0]), 0.5 * (1.0 - 4.0) - 0.5 * 3.0 * 4.0);
/// # Ok::<(), proxnet_solvers::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ErrorsInVariables {
    gram: Arc<DMatrix<f64>>,
    correlation: DVector<f64>,
    lipschitz: OnceLock<f64>,
}

impl ErrorsInVariables {
    /// The loss of no rows, in this many variables.
    pub fn new(dimension: usize) -> Result<Self, Error> {
        positive("dimension", dimension as f64)?;
        Ok(Self {
            gram: Arc::new(DMatrix::zeros(dimension, dimension)),
            correlation: DVector::zeros(dimension),
            lipschitz: OnceLock::new(),
        })
    }

    /// Adds rows of X, W and y, with the `weight` w.
    pub fn add_rows(
        &mut self,
        weight: f64,
        covariates: &DMatrix<f64>,
        noise: &DMatrix<f64>,
        targets: &DVector<f64>,
    ) -> Result<(), Error> {
        positive("weight", weight)?;
        let (rows, order) = (targets.len(), self.dimension());
        if covariates.shape() != (rows, order) || noise.shape() != (rows, order) {
            return Err(Error::Data(format!(
                "the covariates and their noise must both be {rows} x {order}"
            )));
        }
        finite("the rows", covariates.iter().chain(noise).chain(targets))?;
        self.lipschitz.take();
        let gram = Arc::make_mut(&mut self.gram);
        for (factor, part) in [(weight, covariates), (-weight, noise)] {
            let transposed = part.transpose();
            self.correlation.gemv(weight, &transposed, targets, 1.0);
            for first in (0..order).step_by(PANEL) {
                let (height, width) = (order - first, PANEL.min(order - first));
                let (left, right) = (transposed.rows(first, height), part.columns(first, width));
                gram.view_mut((first, first), (height, width)).gemm(factor, &left, &right, 1.0);
            }
        }
        gram.fill_upper_triangle_with_lower_triangle();
        Ok(())
    }

    /// Adds the rows of `other`.
    pub fn merge(&mut self, other: &Self) -> Result<(), Error> {
        self.add(1.0, other)
    }

    /// Takes out the rows of `other`, which must have been added. It is exact but for rounding.
    pub fn remove(&mut self, other: &Self) -> Result<(), Error> {
        self.add(-1.0, other)
    }

    fn add(&mut self, sign: f64, other: &Self) -> Result<(), Error> {
        if other.dimension() != self.dimension() {
            return Err(Error::Data("losses to merge must have the same variables".into()));
        }
        self.lipschitz.take();
        add_scaled(sign, other.gram.as_slice(), Arc::make_mut(&mut self.gram).as_mut_slice());
        self.correlation.axpy(sign, &other.correlation, 1.0);
        Ok(())
    }

    /// Γ, which is half the Hessian.
    pub fn gram(&self) -> &DMatrix<f64> {
        &self.gram
    }

    /// The least and the greatest eigenvalue of Γ. Above about 170 variables they are Lanczos'
    /// estimates, which lie inside the true ones by under 0.5% of their distance.
    pub fn extreme_eigenvalues(&self) -> [f64; 2] {
        self.extremes().0
    }

    fn extremes(&self) -> ([f64; 2], f64) {
        extremes(self.dimension(), |x, out| self.product(x, out))
    }

    fn product(&self, x: &[f64], out: &mut [f64]) {
        symmetric_product(Level::new(), self.gram.as_slice(), x, out);
    }
}

impl Loss for ErrorsInVariables {
    fn dimension(&self) -> usize {
        self.correlation.len()
    }

    fn value(&self, x: &[f64]) -> f64 {
        let mut product = vec![0.0; x.len()];
        self.product(x, &mut product);
        product.iter().zip(&self.correlation).zip(x).map(|((a, b), x)| (a - b) * x).sum()
    }

    fn gradient(&self, x: &[f64], out: &mut [f64]) {
        self.product(x, out);
        out.iter_mut().zip(self.correlation.as_slice()).for_each(|(out, b)| *out = 2.0 * *out - b);
    }

    fn lipschitz(&self) -> f64 {
        *self.lipschitz.get_or_init(|| {
            let ([least, greatest], margin) = self.extremes();
            2.0 * (greatest.max(-least) + margin)
        })
    }

    fn as_quadratic(&self) -> Option<Quadratic> {
        (self.dimension() <= CLOSED_FORM_FEATURES)
            .then(|| Quadratic::new(&*self.gram * 2.0, -&self.correlation).ok())?
    }

    fn work(&self) -> usize {
        self.gram.len() / 2
    }
}
