//! Why a fit to a table has no single answer.

use fearless_simd::Level;
use nalgebra::{DMatrix, DVector};

use super::{Problem, RowLoss, TURN_WORK, Toward};
use crate::kernels::{Cholesky, LANES};

/// The multiplications that the search may take whatever the run cost: about a second's worth.
const WORK: usize = 2_000_000_000;

/// No Gram matrix is formed for more columns.
const MOST_COLUMNS: usize = 500;

/// A column is dependent if the earlier ones leave no more than this share of its squared norm.
const UNEXPLAINED: f64 = 1e-11;

/// On separable classes each Newton step widens the margins by about 1, so this many are plenty.
const NEWTON_STEPS: usize = 50;

/// A direction separates if the margins that it narrows sum to this share of those that it widens.
const NARROWED: f64 = 1e-7;

/// A bounded loss is flat where its slope is below this share of the largest.
const FLAT: f64 = 1e-3;

/// A reason for which a solution is not the one answer that it seems to be.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ambiguity {
    /// Some direction widens margins and narrows none, so no minimiser exists.
    Separable,
    /// Nearly every row lies where a bounded loss is flat, so the point may be on a plateau.
    Saturated,
    /// Each of these columns is a linear combination of others that the fit uses.
    Dependent(Vec<usize>),
    /// The fit uses more columns than there are rows.
    FewerRows,
}

/// The rows of a problem whose losses are all linear models.
struct Rows<'a>(&'a Problem);

impl Rows<'_> {
    /// The sum over rows of `term`, which takes the margin a'x and the target.
    fn sum(&self, x: &[f64], term: impl Fn(f64, f64) -> f64 + Sync) -> f64 {
        let of_agent = |agent: usize, out: &mut [f64]| {
            let designs = self.0.losses[agent].as_linear_model().map(|model| &model.design);
            let terms =
                designs.into_iter().flat_map(|it| it.margins(x).into_iter().zip(it.targets()));
            out[0] = terms.map(|(margin, &y)| term(margin, y)).sum();
        };
        self.0.sum_over_agents(1, of_agent)[0]
    }

    /// A'w in the scaled variables, with each row weighted as in its loss, where `weight` takes a row's margins at two `points` and its target.
    fn combine(
        &self,
        points: [&[f64]; 2],
        weight: impl Fn([f64; 2], f64) -> f64 + Sync,
    ) -> Vec<f64> {
        let mut sum = self.0.sum_over_agents(points[0].len(), |agent, out| {
            out.fill(0.0);
            let Some(model) = self.0.losses[agent].as_linear_model() else { return };
            let (design, [first, second]) =
                (&model.design, points.map(|x| model.design.margins(x)));
            let mut weights = vec![[0.0; LANES]; design.rows().div_ceil(LANES)];
            for (row, &y) in design.targets().iter().enumerate() {
                weights.as_flattened_mut()[row] =
                    model.weight * weight([first[row], second[row]], y);
            }
            design.backward(Level::new(), &weights, out);
        });
        if !self.0.is_preconditioned() {
            self.0.units().convert_gradient(Toward::Scaled, &mut sum);
            sum.iter_mut().for_each(|entry| *entry *= self.0.units().objective());
        }
        sum
    }

    /// The direction that has these `values` in these `columns` of the scaled variables.
    fn direction(&self, columns: &[usize], values: &[f64]) -> Vec<f64> {
        let mut direction = vec![0.0; self.0.dimension()];
        columns.iter().zip(values).for_each(|(&j, &value)| direction[j] = value);
        if !self.0.is_preconditioned() {
            self.0.units().convert_direction(Toward::Stated, &mut direction);
        }
        direction
    }

    /// [`Problem::gram`], for these scaled `columns` in any order.
    fn gram(&self, columns: &[usize], logistic_at: Option<&[f64]>) -> DMatrix<f64> {
        let order = columns.len();
        if self.0.is_preconditioned() && self.0.agents() * order * order <= WORK / 8 {
            let mut ascending = columns.to_vec();
            ascending.sort();
            let places: Vec<_> =
                columns.iter().map(|&j| ascending.partition_point(|&it| it < j)).collect();
            let gram = self.0.gram(logistic_at, ascending);
            return DMatrix::from_fn(order, order, |i, j| gram[(places[i], places[j])]);
        }
        // Raw rows take a product for each column, since centring their matrix would cancel its digits.
        let loss = logistic_at.map_or(RowLoss::LeastSquares, |_| RowLoss::Logistic);
        let entries = columns.iter().flat_map(|&j| {
            let along = self.direction(&[j], &[1.0]);
            let product = self
                .combine([logistic_at.unwrap_or(&along), &along], |[at, along], y| {
                    loss.convex_curvature(at, y).unwrap_or(0.0) * along
                });
            columns.iter().map(move |&i| product[i])
        });
        DMatrix::from_iterator(order, order, entries)
    }

    /// Those of `columns` that the earlier ones do not explain, and those that they do. Empty ones
    /// are in neither list.
    fn split_by_dependence(&self, columns: &[usize]) -> [Vec<usize>; 2] {
        let mut gram = self.gram(columns, None);
        let floor = UNEXPLAINED.powi(2) * gram.diagonal().max();
        let (filled, empty): (Vec<_>, Vec<_>) =
            (0..columns.len()).partition(|&k| gram[(k, k)] > floor);
        empty.into_iter().for_each(|k| gram[(k, k)] = 0.0);
        let factor = Cholesky::new(Level::new(), columns.len(), gram.data.into(), UNEXPLAINED);
        let mut lists = [Vec::new(), Vec::new()];
        filled.into_iter().for_each(|k| lists[usize::from(!factor.keeps(k))].push(columns[k]));
        lists
    }

    fn separates(&self, direction: &[f64]) -> bool {
        let [widened, narrowed] =
            [1.0, -1.0].map(|side| self.sum(direction, |margin, y| (side * y * margin).max(0.0)));
        widened > 0.1 && narrowed <= NARROWED * widened
    }

    /// Newton's method on the logistic loss either settles, or its steps become a separating direction.
    fn are_separable(&self, columns: &[usize], steps: usize) -> Option<bool> {
        let mut x = vec![0.0; self.0.dimension()];
        for _ in 0..steps {
            let pull = self.combine([&x; 2], |[margin, _], y| y / (1.0 + (y * margin).exp()));
            let pull = DVector::from_fn(columns.len(), |k, _| pull[columns[k]]);
            let hessian = self.gram(columns, Some(&x));
            let step = self.direction(columns, hessian.cholesky()?.solve(&pull).as_slice());
            x.iter_mut().zip(&step).for_each(|(x, step)| *x += step);
            if self.separates(&step) || self.separates(&x) {
                return Some(true);
            }
            if self.sum(&step, |margin, _| margin.abs()) < 1e-3 {
                return Some(false);
            }
        }
        None
    }
}

impl Problem {
    /// What keeps `x` from being the one answer of this problem, which is the `loss` on a table. Tests
    /// that would cost more than about a second and these `passes` over the data are left out. Collective.
    pub fn ambiguities(&self, loss: RowLoss, x: &[f64], passes: usize) -> Vec<Ambiguity> {
        let (table, prox, mut found) = (Rows(self), self.prox(), Vec::new());
        if loss == RowLoss::Pca || !x.iter().all(|entry| entry.is_finite()) {
            return found;
        }
        let curvature = self.common_penalty.as_deref().map_or(0.0, |penalty| penalty.lipschitz());
        let is_unpenalised = curvature == 0.0 && prox.l1_weight == 0.0;
        // A smooth penalty or a ball may choose among equal fits, and an l1 term only drops columns.
        let is_chosen = curvature > 0.0 && prox.l1_weight == 0.0 || prox.set.radius.is_finite();
        let is_used = |&j: &usize| prox.is_free(j, x[j]) && (x[j] != 0.0 || prox.is_identity());
        let mut used: Vec<_> = (0..x.len()).filter(is_used).collect();
        // The intercept comes first, so that it is a feature that is called dependent.
        let unpenalised = used.len().min(x.len() - self.penalised);
        used.rotate_right(unpenalised);

        let rows = self.rows.iter().sum::<u64>() as f64;
        let passes = passes + WORK / (self.work() + TURN_WORK * self.agents());
        let grams = if used.len() > MOST_COLUMNS { 0 } else { passes / (2 * used.len() + 2) };
        let mut independent = None;
        if !is_chosen && used.len() as f64 > rows {
            found.push(Ambiguity::FewerRows);
        }
        if !is_chosen && grams > 0 && !used.is_empty() {
            let [kept, dependent] = table.split_by_dependence(&used);
            found.extend(
                (found.is_empty() && !dependent.is_empty())
                    .then_some(Ambiguity::Dependent(dependent)),
            );
            independent = Some(kept).filter(|_| prox.is_identity());
        }
        if loss.needs_labels()
            && loss != RowLoss::SquaredHinge
            && is_unpenalised
            && prox.set.is_cone()
            && prox.radius().is_infinite()
        {
            let by_newton = || table.are_separable(&independent?, grams.min(NEWTON_STEPS));
            found.extend(
                (table.separates(x) || by_newton() == Some(true)).then_some(Ambiguity::Separable),
            );
        }
        if let Some(steepness) = [RowLoss::Sigmoid, RowLoss::Tanh].iter().position(|&it| it == loss)
        {
            // The slope at the margin m, as a share of that at 0, is 1/cosh²(m/2) or 1/cosh²(m).
            let share = |margin: f64| (margin * [0.5, 1.0][steepness]).cosh().powi(-2);
            let sloping = table.sum(x, |margin, _| f64::from(share(margin) > FLAT));
            found.extend(
                (sloping < (used.len() as f64).min(rows / 2.0)).then_some(Ambiguity::Saturated),
            );
        }
        found
    }
}
