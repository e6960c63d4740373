//! The Hessian of a convex fit to a table, from its rows.

use std::borrow::Cow;

use nalgebra::DMatrix;

use super::{LinearModel, Problem, RowLoss, TURN_WORK};
use crate::kernels::{Design, Weights, scale};
use crate::memory;

/// Up to this order, factorising a matrix takes about a millisecond.
const SMALL_ORDER: usize = 256;
const LARGEST_ORDER: usize = 1024;

/// A row that has a slope gets at least this share of it as curvature, so that Newton's step exists.
const LEAST_CURVATURE: f64 = 1e-6;

/// Some columns of the Hessian Σ A'DA + diag(ridges) at a point, and the same rows. Its methods are
/// collective.
pub(crate) struct TableHessian<'a> {
    problem: &'a Problem,
    columns: Vec<usize>,
    /// For each agent of this rank, its D without the model's weight, unless that is the identity.
    weights: Vec<Option<Weights>>,
    ridges: Vec<f64>,
}

impl RowLoss {
    /// The second derivative in the margin, if the loss is convex.
    pub(super) fn convex_curvature(self, margin: f64, y: f64) -> Option<f64> {
        let (curvature, slope) = match self {
            Self::LeastSquares => (1.0, 0.0),
            Self::Logistic => {
                let small = (-margin.abs()).exp();
                (small / (1.0 + small).powi(2), f64::from(y * margin < 0.0))
            }
            Self::Huber => (f64::from((margin - y).abs() <= 1.0), 1.0),
            Self::SquaredHinge => (2.0 * f64::from(y * margin < 1.0), 0.0),
            _ => return None,
        };
        Some(curvature.max(LEAST_CURVATURE * slope))
    }
}

impl LinearModel {
    /// The curvature of a convex `loss` at each row.
    fn curvatures(&self, loss: RowLoss, x: &[f64]) -> Weights {
        Weights::new(&self.design.map_margins(x, &|margins, targets| {
            for (margin, &y) in margins.iter_mut().zip(targets) {
                *margin = loss.convex_curvature(*margin, y).unwrap_or(0.0);
            }
        }))
    }
}

impl Problem {
    fn hosted_models(&self) -> impl Iterator<Item = Option<&LinearModel>> {
        self.losses[self.ranks.block(self.agents())].iter().map(|loss| loss.as_linear_model())
    }

    /// These ascending `columns` of the Hessian at x, if every loss is a convex linear model and every
    /// smooth penalty a ridge.
    pub(crate) fn table_hessian(&self, x: &[f64], columns: Vec<usize>) -> Option<TableHessian<'_>> {
        let is_convex = |model: &LinearModel| model.loss.convex_curvature(0.0, 1.0).is_some();
        let [is_other] =
            self.ranks.any([!self.hosted_models().all(|it| it.is_some_and(is_convex))]);
        let penalties = self.own_penalties.iter().chain([&self.common_penalty]).flatten();
        let ridges = self.ridges(penalties.map(|it| (1.0, &**it))).filter(|_| !is_other)?;
        let weights = self.hosted_models().flatten().map(|model| {
            (model.loss != RowLoss::LeastSquares).then(|| model.curvatures(model.loss, x))
        });
        let ridges = columns.iter().map(|&j| ridges[j]).collect();
        Some(TableHessian { problem: self, weights: weights.collect(), ridges, columns })
    }

    /// These ascending `columns` of the Hessian that the rows would have with the logistic loss at a
    /// point, or without one, with least squares. It leaves out the penalties.
    pub(super) fn gram(&self, logistic_at: Option<&[f64]>, columns: Vec<usize>) -> DMatrix<f64> {
        let curvatures =
            |model: Option<&LinearModel>| Some(model?.curvatures(RowLoss::Logistic, logistic_at?));
        let (weights, ridges) =
            (self.hosted_models().map(curvatures).collect(), vec![0.0; columns.len()]);
        TableHessian { problem: self, weights, ridges, columns }.matrix()
    }
}

impl<'a> TableHessian<'a> {
    /// Whether forming and factorising it should cost less than solving by products.
    pub(crate) fn is_small(&self) -> bool {
        let (problem, order) = (self.problem, self.columns.len());
        let is_sparse = problem.hosted_models().flatten().any(|model| model.design.is_sparse());
        let rows = problem.rows.iter().sum::<u64>() as usize;
        let is_tall = problem.ranks.any([is_sparse]) == [false] && order * order <= 100 * rows;
        // Each agent forms a whole matrix, however few its rows.
        let has_few_agents = problem.agents() * order * order
            <= 10 * (problem.work() + TURN_WORK * problem.agents()) + 10_000_000;
        order <= if is_tall { LARGEST_ORDER } else { SMALL_ORDER }
            && has_few_agents
            && self.has_room(24 * order * order)
    }

    /// Whether every rank can hold so many more `numbers`.
    fn has_room(&self, numbers: usize) -> bool {
        let is_short = memory::require("the Hessian", 8.0 * numbers as f64).is_err();
        self.problem.ranks.any([is_short]) == [false]
    }

    /// Whether a ridge keeps it positive definite, apart from an intercept.
    pub(crate) fn has_ridges(&self) -> bool {
        self.columns
            .iter()
            .zip(&self.ridges)
            .all(|(&j, &ridge)| ridge > 0.0 || j >= self.problem.penalised)
    }

    /// The sum of each agent's weight times its `term`, which takes its place on this rank and its model.
    fn sum(
        &self,
        length: usize,
        term: &(dyn Fn(usize, &LinearModel) -> Vec<f64> + Sync),
    ) -> Vec<f64> {
        let first = self.problem.ranks.block(self.problem.agents()).start;
        self.problem.sum_over_agents(length, |agent, out| {
            if let Some(model) = self.problem.losses[agent].as_linear_model() {
                out.copy_from_slice(&term(agent - first, model));
                scale(model.weight, out);
            }
        })
    }

    pub(crate) fn matrix(&self) -> DMatrix<f64> {
        let order = self.columns.len();
        let entries = self.sum(order * order, &|place, model| {
            model.gram(&self.columns, self.weights[place].as_ref()).data.into()
        });
        let mut matrix = DMatrix::from_vec(order, order, entries);
        (0..order).for_each(|j| matrix[(j, j)] += self.ridges[j]);
        matrix
    }

    pub(crate) fn diagonal(&self) -> Vec<f64> {
        let squares = self.sum(self.problem.dimension(), &|place, model| {
            model.squares(self.weights[place].as_ref())
        });
        self.columns.iter().zip(&self.ridges).map(|(&j, ridge)| squares[j] + ridge).collect()
    }

    /// Its diagonal, and its product with a vector. If it has few of the columns, it copies those.
    pub(crate) fn into_product(mut self) -> (Vec<f64>, impl Fn(&[f64]) -> Vec<f64> + 'a) {
        let (dimension, models) =
            (self.problem.dimension(), self.problem.hosted_models().flatten());
        let stored: usize =
            self.problem.hosted_models().flatten().map(|it| it.design.stored()).sum();
        let copies = 3 * self.columns.len() < 2 * dimension
            && self.has_room(3 * stored / dimension * self.columns.len());
        let parts = models.zip(std::mem::take(&mut self.weights)).map(|(model, weights)| {
            let design: Cow<'a, Design> = match copies {
                true => Cow::Owned(model.design.restricted(&self.columns)),
                false => Cow::Borrowed(&model.design),
            };
            (design, weights.unwrap_or_else(|| model.ones()))
        });
        let parts: Vec<_> = parts.collect();
        let length = if copies { self.columns.len() } else { dimension };
        let places = if copies { Vec::from_iter(0..length) } else { self.columns.clone() };
        let squares =
            self.sum(length, &|agent, _| parts[agent].0.weighted_squares(&parts[agent].1));
        let diagonal =
            places.iter().zip(&self.ridges).map(|(&j, ridge)| squares[j] + ridge).collect();
        (diagonal, move |v: &[f64]| {
            let mut whole = vec![0.0; length];
            places.iter().zip(v).for_each(|(&j, &v)| whole[j] = v);
            let product = self
                .sum(length, &|agent, _| parts[agent].0.weighted_product(&parts[agent].1, &whole));
            places
                .iter()
                .zip(&self.ridges)
                .zip(v)
                .map(|((&j, ridge), v)| product[j] + ridge * v)
                .collect()
        })
    }
}

#[cfg(test)]
#[test]
fn every_form_is_the_derivative_of_the_gradient() -> Result<(), crate::Error> {
    use nalgebra::DVector;

    use super::{Dataset, Features, L2, Split};
    use crate::random::normal_start;

    let labels = normal_start(60, 1, 2).iter().map(|it| it.signum()).collect();
    let data = Dataset::new(Features::Dense(normal_start(60, 9, 1)), labels)?.with_intercept();
    let x = normal_start(10, 1, 3) / 2.0;
    for loss in [RowLoss::LeastSquares, RowLoss::Logistic, RowLoss::Huber, RowLoss::SquaredHinge] {
        let problem = Problem::from_data(loss, &data, &data.partition(3, Split::InOrder)?)?;
        let problem = problem.with_penalty(L2::new(0.3)?).with_agent_penalty(1, L2::new(0.2)?)?;
        let slope = |j: usize, reach: f64| {
            let mut near = x.clone();
            near[j] += reach;
            DVector::from(problem.gradient(near.as_slice()))
        };
        // Few columns are copied for a product, and many are not.
        for columns in [vec![1, 4, 9], (1..10).collect()] {
            let order = columns.len();
            let expected = DMatrix::from_fn(order, order, |i, j| {
                (slope(columns[j], 1e-6) - slope(columns[j], -1e-6))[columns[i]] / 2e-6
            });
            let hessian = problem.table_hessian(x.as_slice(), columns).expect("a convex fit");
            assert!((hessian.matrix() - &expected).amax() < 10.0 * LEAST_CURVATURE, "{loss:?}");
            let (matrix, v) = (hessian.matrix(), normal_start(order, 1, 4));
            let (whole, (own, product)) = (hessian.diagonal(), hessian.into_product());
            for diagonal in [whole, own] {
                assert!((DVector::from(diagonal) - matrix.diagonal()).amax() < 1e-14);
            }
            assert!((DVector::from(product(v.as_slice())) - matrix * v).amax() < 1e-13);
        }
    }
    Ok(())
}
