//! The partially linearised subproblem of least squares, in the space of the agent's rows.
//!
//! With the loss (w/2)‖Az − b‖², the minimiser is z(v) = prox(x − (p + A'v)/τ) at the root of
//! R(v) = v/w − A(z(v) − x), where p is the subproblem's slope. R is piecewise linear, with the
//! Jacobian I/w + A_S A_S'/τ on the entries S that the prox leaves free.

use super::local_step::Subproblem;
use crate::algorithms::pieces;
use crate::exchange::Oracle;
use crate::kernels::{Factor, multiply, norm, transpose};
use crate::problem::{LinearModel, Loss, Problem, RowLoss};

/// Undamped steps can cycle. After this many, the caller falls back on prox-gradient steps.
const MAX_STEPS: usize = 12;

/// Above this many rows, the Jacobian costs more than the prox-gradient steps that it saves.
const MAX_ROWS: usize = 64;

/// Copying A out of its packed form takes rows × variables² multiplications, at most this many.
const MAX_SET_UP: usize = 500_000_000;

#[derive(Debug)]
pub(super) struct DualNewton {
    rows: usize,
    /// A and A', by columns.
    matrix: Vec<f64>,
    transposed: Vec<f64>,
    weight: f64,
    /// w ‖A‖².
    curvature: f64,
}

/// The agent's loss and its number of rows, if the method applies and pays.
fn suitable(problem: &Problem, agent: usize) -> Option<(&LinearModel, usize)> {
    let model = problem.losses[agent].as_linear_model()?;
    let (rows, d, set) = (model.design.targets().len(), problem.dimension(), problem.common_set);
    let separable = set.radius.is_infinite() && set.l1_radius.is_infinite();
    let small = rows <= d.min(MAX_ROWS) && (rows * d).saturating_mul(d) <= MAX_SET_UP;
    (model.loss == RowLoss::LeastSquares && separable && small).then_some((model, rows))
}

impl DualNewton {
    pub(super) fn new(problem: &Problem, agent: usize) -> Option<Self> {
        let (model, rows) = suitable(problem, agent)?;
        let mut unit = vec![0.0; problem.dimension()];
        let mut matrix = Vec::with_capacity(rows * unit.len());
        for j in 0..unit.len() {
            unit[j] = 1.0;
            matrix.extend(model.design.margins(&unit));
            unit[j] = 0.0;
        }
        let mut transposed = vec![0.0; matrix.len()];
        transpose(rows, &matrix, &mut transposed);
        Some(Self { rows, matrix, transposed, weight: model.weight, curvature: model.lipschitz() })
    }

    pub(super) fn scratch(problem: &Problem) -> usize {
        let rows = (0..problem.agents()).filter_map(|agent| Some(suitable(problem, agent)?.1));
        let rows = rows.max().unwrap_or(0);
        (rows + 1) * problem.dimension() + rows * (rows + 2)
    }

    /// Whether `z` was brought to the accuracy asked for, or to that of rounding.
    pub(super) fn solve(
        &self,
        subproblem: &Subproblem<'_>,
        oracle: &mut Oracle<'_>,
        scratch: &mut [f64],
        z: &mut [f64],
    ) -> bool {
        let Subproblem { centre, slope, tau, prox, accuracy, .. } = *subproblem;
        let (rows, d, step) = (self.rows, z.len(), tau.recip());
        let [v, residual, jacobian, work, free_columns] =
            pieces(scratch, [rows, rows, rows * rows, d, rows * d]);
        // v is proportional to z − x, so 0 is the natural start.
        v.fill(0.0);
        for _ in 0..MAX_STEPS {
            oracle.row_pass(|| {
                multiply(d, &self.transposed, Factor::Plain(v), work);
                (0..d).for_each(|j| z[j] = centre[j] - step * (slope[j] + work[j]));
                prox.apply(step, z, work);
                (0..d).for_each(|j| work[j] = z[j] - centre[j]);
                multiply(rows, &self.matrix, Factor::Plain(work), residual);
            });
            residual.iter_mut().zip(&*v).for_each(|(entry, v)| *entry = v / self.weight - *entry);
            // z is exact for a slope that is off by w A'R.
            let error = (self.weight * self.curvature).sqrt() * norm(residual) / tau;
            let noise = (1.0 + self.curvature / tau) * subproblem.noise(step, z);
            if error <= accuracy.max(noise) {
                return true;
            }
            let is_free = |j: usize| {
                let at_kink = z[j] == 0.0 && prox.l1_weight > 0.0;
                j >= prox.entries || !(at_kink || z[j] == prox.set.lower || z[j] == prox.set.upper)
            };
            self.fill_jacobian(step, (0..d).filter(|&j| is_free(j)), free_columns, jacobian);
            solve_positive_definite(jacobian, residual);
            v.iter_mut().zip(&*residual).for_each(|(v, change)| *v -= change);
        }
        false
    }

    fn fill_jacobian(
        &self,
        step: f64,
        free: impl Iterator<Item = usize>,
        columns: &mut [f64],
        jacobian: &mut [f64],
    ) {
        let (rows, mut length) = (self.rows, 0);
        for j in free {
            columns[length..][..rows].copy_from_slice(&self.matrix[j * rows..][..rows]);
            length += rows;
        }
        jacobian.fill(0.0);
        if length > 0 {
            multiply(rows, &columns[..length], Factor::Transposed(&columns[..length]), jacobian);
        }
        jacobian.iter_mut().for_each(|entry| *entry *= step);
        jacobian.iter_mut().step_by(rows + 1).for_each(|entry| *entry += 1.0 / self.weight);
    }
}

/// Replaces `right` by the solution. Elimination needs no pivoting on a positive definite matrix,
/// and by symmetry it works on the upper triangle alone.
fn solve_positive_definite(matrix: &mut [f64], right: &mut [f64]) {
    let n = right.len();
    for k in 0..n {
        let (pivot_row, later) = matrix[k * n..].split_at_mut(n);
        for (i, row) in (k + 1..).zip(later.chunks_exact_mut(n)) {
            let factor = pivot_row[i] / pivot_row[k];
            row[i..].iter_mut().zip(&pivot_row[i..]).for_each(|(a, pivot)| *a -= factor * pivot);
            right[i] -= factor * right[k];
        }
    }
    for (k, row) in matrix.chunks_exact(n).enumerate().rev() {
        let known: f64 = row[k + 1..].iter().zip(&right[k + 1..]).map(|(a, x)| a * x).sum();
        right[k] = (right[k] - known) / row[k];
    }
}
