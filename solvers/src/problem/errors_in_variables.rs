//! Least squares corrected for noise in the covariates.

use std::sync::{Arc, OnceLock};

use fearless_simd::Level;
use nalgebra::{DMatrix, DVector};

use super::linear_model::CLOSED_FORM_FEATURES;
use super::{Loss, Quadratic};
use crate::eigenvalues::{extremes, matrix_of};
use crate::error::{Error, finite, positive};
use crate::kernels::{PackedSymmetric, add_scaled, symmetric_product, transpose};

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
    gram: Arc<Gram>,
    correlation: DVector<f64>,
    lipschitz: OnceLock<f64>,
}

#[derive(Clone, Debug)]
enum Gram {
    Whole(DMatrix<f64>),
    /// With the whole matrix, once that has been asked for.
    Packed(PackedSymmetric, OnceLock<DMatrix<f64>>),
}

impl ErrorsInVariables {
    /// The loss of no rows, in this many variables.
    pub fn new(dimension: usize) -> Result<Self, Error> {
        positive("dimension", dimension as f64)?;
        Ok(Self::of(Gram::Whole(DMatrix::zeros(dimension, dimension)), dimension))
    }

    /// The same in a quarter of the memory, for a `dimension` that is a multiple of 4. Γ is summed and
    /// kept in single precision, which changes it by about 1e-7 of its size. Gradients are those of
    /// that Γ, in double precision.
    pub fn packed(dimension: usize) -> Result<Self, Error> {
        if dimension == 0 || !dimension.is_multiple_of(PackedSymmetric::SIDE) {
            let (value, requirement) = (dimension as f64, "a positive multiple of 4");
            return Err(Error::Parameter { name: "dimension", value, requirement });
        }
        Ok(Self::of(Gram::Packed(PackedSymmetric::zeros(dimension), OnceLock::new()), dimension))
    }

    fn of(gram: Gram, dimension: usize) -> Self {
        Self {
            gram: Arc::new(gram),
            correlation: DVector::zeros(dimension),
            lipschitz: OnceLock::new(),
        }
    }

    fn gram_to_change(&mut self) -> &mut Gram {
        self.lipschitz.take();
        let gram = Arc::make_mut(&mut self.gram);
        if let Gram::Packed(_, whole) = gram {
            whole.take();
        }
        gram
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
        for values in [covariates.as_slice(), noise.as_slice(), targets.as_slice()] {
            finite("the rows", values)?;
        }
        for (factor, part) in
            [(weight, covariates), (-weight, noise)].into_iter().filter(|_| rows > 0)
        {
            let mut transposed = DMatrix::zeros(order, rows);
            transpose(rows, part.as_slice(), transposed.as_mut_slice());
            self.correlation.gemv(weight, &transposed, targets, 1.0);
            let panels = (0..order)
                .step_by(PANEL)
                .map(|first| (first, order - first, PANEL.min(order - first)));
            match self.gram_to_change() {
                Gram::Whole(gram) => {
                    for (first, height, width) in panels {
                        let (left, right) =
                            (transposed.rows(first, height), part.columns(first, width));
                        gram.view_mut((first, first), (height, width))
                            .gemm(factor, &left, &right, 1.0);
                    }
                    gram.fill_upper_triangle_with_lower_triangle();
                }
                Gram::Packed(gram, _) => {
                    let [transposed, part] =
                        [&transposed, part].map(|it| it.map(|entry| entry as f32));
                    for (first, height, width) in panels {
                        let mut panel = DMatrix::zeros(height, width);
                        panel.gemm(
                            factor as f32,
                            &transposed.rows(first, height),
                            &part.columns(first, width),
                            0.0,
                        );
                        gram.add_columns(first, panel.as_slice());
                    }
                }
            }
        }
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
        match (self.gram_to_change(), &*other.gram) {
            (Gram::Whole(gram), _) => {
                add_scaled(sign, other.gram().as_slice(), gram.as_mut_slice())
            }
            (Gram::Packed(gram, _), Gram::Packed(other, _)) => gram.add_scaled(sign as f32, other),
            (Gram::Packed(gram, _), Gram::Whole(other)) => {
                gram.add_columns(0, other.map(|entry| (sign * entry) as f32).as_slice());
            }
        }
        self.correlation.axpy(sign, &other.correlation, 1.0);
        Ok(())
    }

    /// Γ, which is half the Hessian.
    pub fn gram(&self) -> &DMatrix<f64> {
        match &*self.gram {
            Gram::Whole(gram) => gram,
            Gram::Packed(_, whole) => {
                whole.get_or_init(|| matrix_of(self.dimension(), |x, out| self.product(x, out)))
            }
        }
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
        match &*self.gram {
            Gram::Whole(gram) => symmetric_product(Level::new(), gram.as_slice(), x, out),
            Gram::Packed(gram, _) => gram.product(Level::new(), x, out),
        }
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
            .then(|| Quadratic::new(self.gram() * 2.0, -&self.correlation).ok())?
    }

    fn work(&self) -> usize {
        self.dimension().pow(2) / 2
    }
}
