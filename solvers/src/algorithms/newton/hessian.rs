//! The Hessian on the working set, and Newton's equations on a part of that.

use std::cell::Cell;

use fearless_simd::Level;
use nalgebra::DMatrix;

use crate::algorithms::prelude::*;
use crate::kernels::{Cholesky, Factor, clip, multiply, sum_of};

/// This share of its diagonal is added to a matrix, so that dependent columns can be factorised.
const DAMPING: f64 = 1e-11;

/// The most steps of conjugate gradients for one solve. No new face is begun after so many in all.
const MAX_PRODUCTS: usize = 1000;

/// They stop once cutting their solution back to its room could lose this share of their gain. So
/// they do not waste steps on a wrong face, nor follow a direction without curvature.
const OVERSHOOT: f64 = 0.1;

/// Near the square root of machine epsilon, which balances a forward difference's two errors.
const DIFFERENCE: f64 = 1e-7;

type Product<'a> = Box<dyn Fn(&[f64]) -> Vec<f64> + 'a>;

enum Form<'a> {
    Matrix(DMatrix<f64>),
    /// Exact products, from the rows of a table.
    Rows(Product<'a>),
    /// Products from differences of the gradient, which any loss allows.
    Differences(Product<'a>),
}

pub(super) struct Hessian<'a> {
    form: Form<'a>,
    /// Its diagonal, with a positive number in place of a 0. All ones for differences.
    diagonal: Vec<f64>,
    products: Cell<usize>,
}

/// A solution of Newton's equations.
pub(super) struct Direction {
    pub along: Vec<f64>,
    /// Whether the solve was cut short by a curvature that is not positive.
    pub is_indefinite: bool,
}

impl<'a> Hessian<'a> {
    /// These `columns` at x, where the problem has this `gradient`.
    pub fn new(
        problem: &'a Problem,
        (x, gradient): (&'a [f64], &'a [f64]),
        columns: &'a [usize],
    ) -> Self {
        let (form, mut diagonal): (_, Vec<f64>) = match problem.table_hessian(x, columns.to_vec()) {
            Some(table) if table.is_small() => {
                let matrix = table.matrix();
                let diagonal = matrix.diagonal().data.into();
                (Form::Matrix(matrix), diagonal)
            }
            Some(table) => {
                let (diagonal, product) = table.into_product();
                (Form::Rows(Box::new(product)), diagonal)
            }
            None => {
                let product = move |v: &[f64]| {
                    let (mut near, reach) = (x.to_vec(), DIFFERENCE * norm(x).max(1.0) / norm(v));
                    columns.iter().zip(v).for_each(|(&j, v)| near[j] += reach * v);
                    let there = problem.gradient(&near);
                    columns.iter().map(|&j| (there[j] - gradient[j]) / reach).collect()
                };
                (Form::Differences(Box::new(product)), vec![1.0; columns.len()])
            }
        };
        let largest = rules::or_unit(diagonal.iter().copied().fold(0.0, f64::max));
        diagonal.iter_mut().filter(|entry| !entry.is_normal()).for_each(|entry| *entry = largest);
        Self { form, diagonal, products: Cell::new(0) }
    }

    pub fn is_matrix(&self) -> bool {
        matches!(self.form, Form::Matrix(_))
    }

    pub fn is_of_rows(&self) -> bool {
        !matches!(self.form, Form::Differences(_))
    }

    pub fn is_spent(&self) -> bool {
        !self.is_matrix() && self.products.get() >= MAX_PRODUCTS
    }

    /// The passes over the data so far, counting one for each column of a matrix, and their rounds.
    pub fn work(&self) -> [usize; 2] {
        match self.form {
            Form::Matrix(_) => [self.diagonal.len(), 1],
            Form::Rows(_) => [self.products.get() + 1; 2],
            Form::Differences(_) => [self.products.get(); 2],
        }
    }

    /// `v` must not be 0.
    pub fn product(&self, v: &[f64]) -> Vec<f64> {
        self.products.set(self.products.get() + 1);
        match &self.form {
            Form::Rows(product) | Form::Differences(product) => product(v),
            Form::Matrix(matrix) => {
                let mut out = vec![0.0; v.len()];
                multiply(v.len(), matrix.as_slice(), Factor::Plain(v), &mut out);
                out
            }
        }
    }

    /// Solves Hd = `pull` in the entries of `face`, with d = 0 in the others. An iterative solve leaves
    /// a residual of at most the first of the `limits`, unless d passes the lower or the upper ones.
    pub fn solve(&self, face: &[usize], pull: &[f64], limits: (f64, [&[f64]; 2])) -> Direction {
        let mut along = vec![0.0; pull.len()];
        let Form::Matrix(matrix) = &self.form else {
            let is_indefinite = !self.conjugate_gradients(face, pull, limits, &mut along);
            return Direction { along, is_indefinite };
        };
        let damping = |i: usize, j: usize| if i == j { DAMPING * self.diagonal[j] } else { 0.0 };
        let entries =
            face.iter().flat_map(|&j| face.iter().map(move |&i| matrix[(i, j)] + damping(i, j)));
        let mut solution: Vec<_> = face.iter().map(|&j| pull[j]).collect();
        Cholesky::new(Level::new(), face.len(), entries.collect(), 0.0)
            .solve(Level::new(), &mut solution);
        face.iter().zip(solution).for_each(|(&j, entry)| along[j] = entry);
        Direction { along, is_indefinite: false }
    }

    /// Preconditioned by the diagonal. False if it stops at a curvature that is not positive.
    fn conjugate_gradients(
        &self,
        face: &[usize],
        pull: &[f64],
        (tolerance, [lower, upper]): (f64, [&[f64]; 2]),
        solution: &mut [f64],
    ) -> bool {
        // The scales are 0 outside the face, which keeps every direction inside it.
        let (mut scales, mut residual) = (vec![0.0; pull.len()], vec![0.0; pull.len()]);
        face.iter().for_each(|&j| (scales[j], residual[j]) = (self.diagonal[j].recip(), pull[j]));
        let (mut direction, mut earlier, mut gain) = (vec![0.0; pull.len()], f64::INFINITY, 0.0);
        for step in 0..MAX_PRODUCTS {
            let size =
                sum_of([&residual, &scales], |[residual, scale]| residual * residual * scale);
            if size == 0.0 || step > 0 && norm(&residual) <= tolerance {
                break;
            }
            let kept = size / std::mem::replace(&mut earlier, size);
            entrywise([&mut direction], [&residual, &scales], move |[d], [residual, scale]| {
                [residual * scale + kept * d]
            });
            let bent = self.product(&direction);
            let curvature = sum_of([&direction, &bent], |[d, bent]| d * bent);
            if !(curvature > 0.0 && (size / curvature).is_finite()) {
                // The first direction is downhill, and the line search will find its length.
                let length = if curvature < 0.0 { -size / curvature } else { 1.0 };
                add_scaled(if step == 0 { length } else { 0.0 }, &direction, solution);
                return false;
            }
            let length = size / curvature;
            add_scaled(length, &direction, solution);
            gain += length * size;
            let lost =
                |[d, lower, upper, bend]: [f64; 4]| bend * (d - clip(d, lower, upper)).powi(2);
            if sum_of([solution, lower, upper, &self.diagonal], lost) > OVERSHOOT * gain {
                break;
            }
            entrywise([&mut residual], [&bent, &scales], move |[residual], [bent, scale]| {
                [if scale == 0.0 { 0.0 } else { residual - length * bent }]
            });
        }
        true
    }
}
