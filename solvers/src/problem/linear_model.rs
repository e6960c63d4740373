//! Losses that are sums over rows of a function of a'x.

use std::sync::OnceLock;

use fearless_simd::Level;
use nalgebra::{DMatrix, DVector};

use super::{Dataset, Loss, Quadratic, RowLoss};
use crate::eigenvalues::{largest_bound, matrix_of};
use crate::error::{Error, nonnegative, positive};
use crate::kernels::{Design, Factor, LANES, Weights, add_scaled, multiply, scale, sum_of, values};
use crate::memory;

/// Above this many features, a Gram matrix for each agent costs more than iterating does.
pub(super) const CLOSED_FORM_FEATURES: usize = 256;

/// A design with fewer entries is too quick to read for its Gram matrix to matter.
const MANY_ENTRIES: usize = 4096;

/// A'A, A'y and y'y, from which least squares has its gradient without reading the rows.
#[derive(Clone, Debug)]
struct NormalEquations {
    gram: DMatrix<f64>,
    correlation: Vec<f64>,
    /// y'y.
    squares: f64,
}

impl NormalEquations {
    /// Absent unless they are much smaller than the rows.
    fn of(design: &Design) -> Option<Self> {
        let (rows, d) = (design.rows(), design.columns());
        let is_tall = rows >= 2 * d && d <= CLOSED_FORM_FEATURES && rows * d >= MANY_ENTRIES;
        (is_tall && !design.is_sparse()).then(|| {
            let whole = design.gram(&Vec::from_iter(0..d), &Weights::new(&vec![1.0; rows]));
            let correlation = whole.column(d).as_slice()[..d].to_vec();
            Self { gram: whole.view((0, 0), (d, d)).into(), correlation, squares: whole[(d, d)] }
        })
    }

    fn product(&self, x: &[f64], out: &mut [f64]) {
        multiply(x.len(), self.gram.as_slice(), Factor::Plain(x), out);
    }

    /// ‖Ax − y‖²/2, unless the difference would cancel over two digits.
    fn value(&self, x: &[f64]) -> Option<f64> {
        let mut product = vec![0.0; x.len()];
        self.product(x, &mut product);
        let value = self.squares / 2.0
            + sum_of([x, &product, &self.correlation], |[x, product, c]| x * (product / 2.0 - c));
        let size = x.iter().zip(&self.gram.diagonal()).map(|(x, it)| x * x * it).sum::<f64>();
        (100.0 * value >= self.squares + size).then_some(value)
    }
}

impl Design {
    /// An upper bound on ‖A‖².
    pub(super) fn squared_norm(&self) -> Result<f64, Error> {
        self.squared_norm_from(NormalEquations::of(self).as_ref())
    }

    fn squared_norm_from(&self, normal: Option<&NormalEquations>) -> Result<f64, Error> {
        let bound = match normal {
            Some(normal) => largest_bound(self.columns(), |x, out| normal.product(x, out)),
            // AA' has the non-zero eigenvalues of A'A and is smaller.
            None if self.rows() < self.columns() => {
                largest_bound(self.rows(), |v, out| self.outer_gram_product(v, out))
            }
            None => largest_bound(self.columns(), |x, out| self.gram_product(x, out)),
        };
        let cause = "the features are so large that their squares overflow; rescale them";
        Some(bound).filter(|bound| bound.is_finite()).ok_or_else(|| Error::Data(cause.into()))
    }
}

/// f(x) = `weight` Σ loss(a'x, y) over the rows (a, y) of a data set, dense or sparse.
///
/// Its Lipschitz constant is `weight` ‖A‖² times the row loss's largest curvature.
#[derive(Clone, Debug)]
pub struct LinearModel {
    pub(crate) loss: RowLoss,
    pub(crate) design: Design,
    pub(crate) weight: f64,
    /// Present for least squares on a tall table.
    normal: Option<Box<NormalEquations>>,
    squared_norm: OnceLock<f64>,
}

impl LinearModel {
    /// The weighted sum of `loss` over all rows of `data`.
    pub fn new(loss: RowLoss, data: &Dataset, weight: f64) -> Result<Self, Error> {
        Self::of_design(loss, data.design(), weight, false)
    }

    /// The Lipschitz constant can take 150 passes. One machine may never need it, so a model that
    /// `is_alone` finds it only when asked.
    pub(super) fn of_design(
        loss: RowLoss,
        design: Design,
        weight: f64,
        is_alone: bool,
    ) -> Result<Self, Error> {
        positive("weight", weight)?;
        if let Some(target) =
            design.targets().iter().find(|y| loss.needs_labels() && y.abs() != 1.0)
        {
            return Err(Error::Data(format!(
                "a classification loss needs the labels -1 and +1, but one is {target}"
            )));
        }
        let normal =
            (loss == RowLoss::LeastSquares).then(|| NormalEquations::of(&design)).flatten();
        let model = Self {
            loss,
            design,
            weight,
            normal: normal.map(Box::new),
            squared_norm: OnceLock::new(),
        };
        let bound = || {
            model.normal.as_ref().map_or_else(|| model.design.squares_bound(), |it| it.gram.trace())
        };
        // Below this bound on ‖A‖², finding it later cannot overflow.
        if !(is_alone && weight.max(1.0) * bound() < 1e100) {
            let squared_norm = model.find_squared_norm()?;
            model.squared_norm.get_or_init(|| squared_norm);
            nonnegative("lipschitz", model.lipschitz())?;
        }
        Ok(model)
    }

    fn find_squared_norm(&self) -> Result<f64, Error> {
        match &self.normal {
            Some(normal) => self.design.squared_norm_from(Some(normal)),
            None => self.design.squared_norm(),
        }
    }

    /// The diagonal of A'DA, for a D of these `weights` or of ones.
    pub(super) fn squares(&self, weights: Option<&Weights>) -> Vec<f64> {
        match (weights, &self.normal) {
            (Some(weights), _) => self.design.weighted_squares(weights),
            (None, Some(normal)) => normal.gram.diagonal().data.into(),
            (None, None) => self.design.weighted_squares(&self.ones()),
        }
    }

    /// Some ascending `columns` and the same rows of that matrix.
    pub(super) fn gram(&self, columns: &[usize], weights: Option<&Weights>) -> DMatrix<f64> {
        let order = columns.len();
        let whole = match (weights, &self.normal) {
            (None, Some(normal)) => {
                return DMatrix::from_fn(order, order, |i, j| {
                    normal.gram[(columns[i], columns[j])]
                });
            }
            (Some(weights), _) => self.design.gram(columns, weights),
            (None, None) => self.design.gram(columns, &self.ones()),
        };
        whole.view((0, 0), (order, order)).into()
    }

    /// The multiplications that a gradient saves by not reading the rows.
    pub(super) fn saved_work(&self) -> usize {
        self.normal.as_ref().map_or(0, |normal| self.design.work() - normal.gram.len())
    }

    pub(super) fn ones(&self) -> Weights {
        Weights::new(&vec![1.0; self.design.rows()])
    }

    /// The gradient, on the threads of the pool.
    pub(super) fn shared_gradient(&self, x: &[f64], out: &mut [f64]) {
        match self.normal {
            Some(_) => self.gradient(x, out),
            None => out.copy_from_slice(&self.design.shared_gradient((self.loss, self.weight), x)),
        }
    }
}

impl Loss for LinearModel {
    fn dimension(&self) -> usize {
        self.design.columns()
    }

    fn value(&self, x: &[f64]) -> f64 {
        // A million small agents should not each allocate.
        if self.design.rows() <= 4 * LANES {
            let mut terms = [[0.0; LANES]; 4];
            self.design.forward(Level::new(), x, &mut terms);
            let terms = &mut terms.as_flattened_mut()[..self.design.rows()];
            values(Level::new(), self.loss, terms, self.design.targets());
            return self.weight * terms.iter().sum::<f64>();
        }
        let normal = self.normal.as_ref().filter(|_| memory::is_large::<f64>(self.design.work()));
        if let Some(value) = normal.and_then(|normal| normal.value(x)) {
            return self.weight * value;
        }
        let terms =
            self.design.map_margins(x, &|margins, y| values(Level::new(), self.loss, margins, y));
        // Summing in two levels keeps the rounding of a million rows near that of a thousand.
        self.weight * terms.chunks(256).map(|chunk| chunk.iter().sum::<f64>()).sum::<f64>()
    }

    fn gradient(&self, x: &[f64], out: &mut [f64]) {
        let Some(normal) = &self.normal else {
            return self.design.gradient(Level::new(), (self.loss, self.weight), x, out);
        };
        normal.product(x, out);
        add_scaled(-1.0, &normal.correlation, out);
        scale(self.weight, out);
    }

    fn lipschitz(&self) -> f64 {
        // This is outside the cell's lock, for which a thread of the same pool might wait.
        let found = self
            .squared_norm
            .get()
            .copied()
            .unwrap_or_else(|| self.find_squared_norm().unwrap_or(f64::INFINITY));
        self.weight * self.loss.curvature() * self.squared_norm.get_or_init(|| found)
    }

    fn weak_convexity(&self) -> f64 {
        match self.loss {
            RowLoss::LeastSquares | RowLoss::Logistic | RowLoss::Huber | RowLoss::SquaredHinge => {
                0.0
            }
            RowLoss::Cauchy => self.lipschitz() / 8.0,
            RowLoss::Sigmoid | RowLoss::Tanh | RowLoss::Pca => self.lipschitz(),
        }
    }

    fn lower_bound(&self) -> Option<f64> {
        (self.loss != RowLoss::Pca).then_some(0.0)
    }

    fn as_quadratic(&self) -> Option<Quadratic> {
        let dimension = self.dimension();
        let curvature = match self.loss {
            RowLoss::LeastSquares if dimension <= CLOSED_FORM_FEATURES => 1.0,
            RowLoss::Pca if dimension <= CLOSED_FORM_FEATURES => -2.0,
            _ => return None,
        };
        let by_products = || matrix_of(dimension, |x, out| self.design.gram_product(x, out));
        let gram = self.normal.as_ref().map_or_else(by_products, |normal| normal.gram.clone());
        let mut c = DVector::zeros(dimension);
        self.gradient(&vec![0.0; dimension], c.as_mut_slice());
        Quadratic::new(gram * (curvature * self.weight), c).ok()
    }

    fn as_linear_model(&self) -> Option<&LinearModel> {
        Some(self)
    }

    fn rows(&self) -> usize {
        self.design.rows()
    }

    fn row_gradient(&self, row: usize, x: &[f64], out: &mut [f64]) {
        let row = self.design.row(row);
        row.copy(out);
        let margin = sum_of([out, x], |[a, x]| a * x);
        scale(self.weight * row.slope(Level::new(), self.loss, margin), out);
    }

    fn row_curvature_share(&self) -> f64 {
        (self.weight * self.loss.curvature() * self.design.largest_row() / self.lipschitz())
            .min(1.0)
    }

    fn predictions(&self, x: &[f64]) -> Vec<f64> {
        let margins = self.design.margins(x).into_iter().filter(|_| self.loss.needs_labels());
        margins.map(|margin| if margin > 0.0 { 1.0 } else { -1.0 }).collect()
    }

    fn work(&self) -> usize {
        self.design.work()
    }
}
