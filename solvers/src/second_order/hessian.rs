//! The reduced Hessian as an operator, from differences of the gradient.

use crate::eigenvalues::matrix_of;
use crate::problem::{Toward, Units};
use std::cell::Cell;

use nalgebra::{DMatrix, DVector};

use super::null_space::NullSpace;
use crate::Error;

/// The cube root of machine epsilon, which balances a central difference's two errors.
const RELATIVE_STEP: f64 = 6e-6;

/// PHP + 2L(I − P), where P projects on the feasible directions. As ‖H‖ ≤ L, its smallest
/// eigenvalue is that of Z'HZ, if there is any such direction.
pub(super) struct ReducedHessian<'a> {
    gradient: &'a dyn Fn(&[f64]) -> DVector<f64>,
    lipschitz: f64,
    x: DVector<f64>,
    /// Absent without constraints.
    space: Option<&'a NullSpace>,
    step: f64,
    /// ∇f(x).
    at_x: DVector<f64>,
    value: f64,
    products: Cell<usize>,
    /// H at x, if it is cheaper to form than its differences.
    pub matrix: Option<DMatrix<f64>>,
}

impl<'a> ReducedHessian<'a> {
    pub fn new(
        gradient: &'a dyn Fn(&[f64]) -> DVector<f64>,
        lipschitz: f64,
        value: f64,
        x: &[f64],
        space: Option<&'a NullSpace>,
    ) -> Self {
        let (at_x, x) = (gradient(x), DVector::from_column_slice(x));
        let step = RELATIVE_STEP * x.amax().max(1.0);
        Self {
            gradient,
            lipschitz,
            x,
            space,
            step,
            at_x,
            value,
            products: Cell::new(0),
            matrix: None,
        }
    }

    pub fn order(&self) -> usize {
        self.x.len()
    }

    pub fn products(&self) -> usize {
        self.products.get()
    }

    /// An error if some projection so far did not converge.
    pub fn check_projections(&self) -> Result<(), Error> {
        self.space.map_or(Ok(()), NullSpace::check)
    }

    fn project(&self, v: DVector<f64>) -> DVector<f64> {
        match self.space {
            Some(space) => space.project(v),
            None => v,
        }
    }

    /// ‖P∇f(x)‖, which is the least ‖∇f + A'λ‖ over λ.
    pub fn slope(&self) -> f64 {
        self.project(self.at_x.clone()).norm()
    }

    /// What rounding can add to a product with a unit vector. Terms that cancel inside a gradient
    /// leave a trace in the value: each has a slope of at most √(2Lf).
    pub fn noise(&self) -> f64 {
        let terms = self.lipschitz * (self.x.norm() + self.step)
            + self.at_x.norm()
            + (2.0 * self.lipschitz * self.value.abs()).sqrt();
        8.0 * f64::EPSILON * terms / self.step
    }

    /// Hv at `centre`, for ‖v‖ ≤ 1.
    fn product(&self, centre: &DVector<f64>, v: &DVector<f64>, step: f64) -> DVector<f64> {
        self.products.set(self.products() + 1);
        let at = |offset: f64| (self.gradient)((centre + v * offset).as_slice());
        (at(step) - at(-step)) / (2.0 * step)
    }

    pub fn apply(&self, v: &DVector<f64>) -> DVector<f64> {
        if let Some(matrix) = &self.matrix {
            return matrix * v;
        }
        let feasible = self.project(v.clone());
        let stiffness = if self.lipschitz > 0.0 { 2.0 * self.lipschitz } else { 1.0 };
        self.project(self.product(&self.x, &feasible, self.step)) + (v - feasible) * stiffness
    }

    /// For a small, positive definite H in scaled variables, the least eigenvalue in the stated ones.
    /// It is c over the largest of TH⁻¹T', which rounding spares however unequal the scales are.
    pub fn least_stated_curvature(&self, units: &Units) -> Option<f64> {
        let order = Some(self.order()).filter(|&order| order <= 300)?;
        let apply = |v: &[f64], out: &mut [f64]| {
            out.copy_from_slice(self.apply(&DVector::from_column_slice(v)).as_slice());
        };
        let factor = matrix_of(order, apply).cholesky()?.unpack();
        let mut half = factor.transpose().try_inverse()?;
        for column in half.as_mut_slice().chunks_exact_mut(order) {
            units.convert_direction(Toward::Stated, column);
        }
        Some(units.objective() / (&half * half.transpose()).symmetric_eigenvalues().max())
    }

    /// The unit vector `v` made exactly feasible, unless it is mostly not.
    pub fn feasible_direction(&self, v: DVector<f64>) -> Option<DVector<f64>> {
        self.project(v).try_normalize(0.5)
    }

    /// v'Hv, and the size below which it says nothing of the stationary point nearby.
    ///
    /// That point is about a Newton step of `slope`/|v'Hv| away, so the sign has to outlast a few
    /// such steps. Without this, x³ would have a minimum wherever a run stops just above 0.
    pub fn curvature_along(&self, v: &DVector<f64>, slope: f64) -> (f64, f64) {
        let at = |offset: f64, step: f64| self.product(&(&self.x + v * offset), v, step).dot(v);
        let curvature = at(0.0, self.step);
        let error = self.noise() + (at(0.0, 2.0 * self.step) - curvature).abs();
        if curvature.abs() <= error {
            return (curvature, error);
        }
        let reach = 4.0 * slope / curvature.abs();
        let [ahead, behind] =
            [reach, -reach].map(|offset| (at(offset, self.step) - curvature).abs());
        (curvature, error + ahead.max(behind))
    }
}
