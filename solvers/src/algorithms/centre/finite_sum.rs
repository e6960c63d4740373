//! A consensus problem in the form (1.1).

use std::ops::Range;

use fearless_simd::Level;

use crate::algorithms::prelude::*;
use crate::problem::{Penalty, Prox, Quadratic, RowModel};

/// A contraction this slow means that the centre's problem is all but singular.
const MAX_PROX_STEPS: usize = 100_000;

/// A [`Problem`] as Σ f_i + g_0 + h, which is the NESTT paper's (1.1) with g_i = N f_i.
///
/// The component f_i is agent i's loss with the smooth part of its own penalty. The centre holds g_0,
/// the smooth part of the common penalty, and h, all the l1 terms and constraints. Methods that take
/// an `agent` panic if there is no such agent, or if a slice is not as long as the problem's points.
#[derive(Clone, Copy, Debug)]
pub struct FiniteSum<'a> {
    problem: &'a Problem,
    prox: Prox,
    /// Whether every component is a function of one margin a'z.
    by_rows: bool,
    /// Stands in for a Lipschitz constant of 0, which would make a probability or a penalty 0.
    least_lipschitz: f64,
}

impl<'a> FiniteSum<'a> {
    /// The view of `problem`. It visits every agent, so keep the result.
    pub fn new(problem: &'a Problem) -> Self {
        let by_rows = problem.single_rows && problem.own_penalties.iter().all(Option::is_none);
        let sum = Self { problem, prox: problem.prox(), by_rows, least_lipschitz: 0.0 };
        let least = sum.constants().filter(|&constant| constant > 0.0).reduce(f64::min);
        Self { least_lipschitz: least.unwrap_or(1.0), ..sum }
    }

    /// The problem.
    pub fn problem(&self) -> &'a Problem {
        self.problem
    }

    /// h.
    pub fn prox(&self) -> Prox {
        self.prox
    }

    fn own_penalty(&self, agent: usize) -> Option<&'a dyn Penalty> {
        self.problem.own_penalties[agent].as_deref()
    }

    fn common_penalty(&self) -> Option<&'a dyn Penalty> {
        self.problem.common_penalty.as_deref()
    }

    fn smooth_value(&self, penalty: Option<&dyn Penalty>, z: &[f64]) -> f64 {
        let z = &z[..self.problem.penalised];
        penalty.map_or(0.0, |penalty| {
            penalty.value(z) - Prox { l1_weight: penalty.l1_weight(), ..self.prox }.value(z)
        })
    }

    /// f_i(z).
    pub fn value(&self, agent: usize, z: &[f64]) -> f64 {
        self.problem.ranks().announce(self.problem.host(agent), || self.own_value(agent, z))
    }

    pub(crate) fn own_value(&self, agent: usize, z: &[f64]) -> f64 {
        self.problem.losses[agent].value(z) + self.smooth_value(self.own_penalty(agent), z)
    }

    /// Overwrites `out` with ∇f_i(z).
    pub fn gradient(&self, agent: usize, z: &[f64], out: &mut [f64]) {
        self.problem.fill_at_host(agent, out, |out| self.own_gradient(agent, z, out));
    }

    pub(crate) fn own_gradient(&self, agent: usize, z: &[f64], out: &mut [f64]) {
        self.problem.losses[agent].gradient(z, out);
        self.problem.add_penalty_gradient(self.own_penalty(agent), 1.0, z, out);
    }

    /// l_i = L_i/N, a positive Lipschitz constant of ∇f_i.
    pub fn lipschitz(&self, agent: usize) -> f64 {
        let loss = self.problem.loss_lipschitz(agent);
        (loss + self.own_penalty(agent).map_or(0.0, Penalty::lipschitz)).max(self.least_lipschitz)
    }

    /// Every l_i, in order.
    pub fn constants(&self) -> impl Iterator<Item = f64> + Clone {
        (0..self.problem.agents()).map(|agent| self.lipschitz(agent))
    }

    pub(crate) fn weak_convexity(&self, agent: usize) -> f64 {
        let penalty = self.own_penalty(agent).map_or(0.0, Penalty::weak_convexity);
        (self.problem.losses[agent].weak_convexity() + penalty).min(self.lipschitz(agent))
    }

    /// f_i up to a constant, if it is a quadratic small enough to factorise.
    pub(crate) fn quadratic(&self, agent: usize) -> Option<Quadratic> {
        let ridge = self.own_penalty(agent).map_or(Some(0.0), Penalty::ridge_weight);
        self.problem.losses[agent].as_quadratic().filter(|_| ridge == Some(0.0))
    }

    /// g_0(z).
    pub fn centre_value(&self, z: &[f64]) -> f64 {
        self.smooth_value(self.common_penalty(), z)
    }

    /// Adds `factor` ∇g_0(z) to `out`.
    pub fn add_centre_gradient(&self, factor: f64, z: &[f64], out: &mut [f64]) {
        self.problem.add_penalty_gradient(self.common_penalty(), factor, z, out);
    }

    /// L_0, a Lipschitz constant of ∇g_0.
    pub fn centre_lipschitz(&self) -> f64 {
        self.common_penalty().map_or(0.0, Penalty::lipschitz)
    }

    /// An m_0 ≥ 0 for which g_0 + m_0 ‖z‖²/2 is convex.
    pub fn centre_weak_convexity(&self) -> f64 {
        self.common_penalty().map_or(0.0, Penalty::weak_convexity)
    }

    /// The optimality gap (2.13): ‖z − prox_{βh}(z − β ∇(Σ f_i + g_0)(z))‖²/β², for β = `step`.
    pub fn gap(&self, step: f64, z: &[f64]) -> f64 {
        let (mut moved, mut gradient) = (z.to_vec(), self.problem.gradient(z));
        add_scaled(-step, &gradient, &mut moved);
        self.prox.apply(step, &mut moved, &mut gradient);
        (distance(z, &moved) / step).powi(2)
    }

    /// The number of an agent's rows.
    #[inline]
    pub(crate) fn rows(&self, agent: usize) -> u64 {
        if self.by_rows { 1 } else { self.problem.rows[agent] }
    }

    #[inline]
    pub(super) fn is_by_rows(&self) -> bool {
        self.by_rows
    }

    /// The agents of this rank.
    pub(crate) fn hosted(&self) -> Range<usize> {
        self.problem.ranks().block(self.problem.agents())
    }

    /// Makes [`row`](Self::row) ready. Collective.
    pub(super) fn prepare_rows(&self) -> Result<(), Error> {
        if self.by_rows { self.problem.stack_rows() } else { Ok(()) }
    }

    /// The one row of an agent of this rank, if every agent has just one.
    #[inline]
    pub(crate) fn row(&self, agent: usize) -> Option<RowModel<'a>> {
        self.row_before(agent, agent)
    }

    /// The same, whose margin starts to fetch the row of the `coming` agent.
    #[inline]
    pub(crate) fn row_before(&self, agent: usize, coming: usize) -> Option<RowModel<'a>> {
        self.by_rows.then(|| self.problem.single_row([agent, coming]))?
    }

    /// The length of a packed vector. A gradient of one row's loss is packed as its multiple of that
    /// row, and any other as it stands.
    pub(crate) fn packed_length(&self) -> usize {
        if self.by_rows { 1 } else { self.problem.dimension() }
    }

    /// Checks that there is memory for a table, and for so many `points` of each agent. Collective.
    pub(crate) fn require_room(&self, points: usize) -> Result<(), Error> {
        let (problem, d) = (self.problem, self.problem.dimension());
        let numbers = problem.agents() as f64 * (points * d + self.packed_length()) as f64;
        crate::memory::require_state(problem.ranks(), numbers, d)
    }

    /// Adds `factor` times the agent's `packed` vector to `out`.
    pub(crate) fn add_packed(&self, agent: usize, factor: f64, packed: &[f64], out: &mut [f64]) {
        match self.row(agent) {
            Some(model) => model.row.add(Level::new(), factor * packed[0], out),
            None => add_scaled(factor, packed, out),
        }
    }

    /// Checks that the centre's problem is strongly convex.
    pub(crate) fn check_step(&self, step: f64) -> Result<(), Error> {
        let concavity = self.centre_weak_convexity();
        if step * concavity < 1.0 {
            return Ok(());
        }
        Err(Error::Subproblem(format!(
            "the step {step:e} is too large for the centre to have a unique minimiser with this concave penalty: it must be below {:e}",
            1.0 / concavity
        )))
    }

    /// If g_0 is a ridge, the factor by which (4.21a) multiplies u and the step before the prox of h.
    fn shrink(&self, step: f64) -> Option<f64> {
        let ridge = self.common_penalty().map_or(Some(0.0), Penalty::ridge_weight)?;
        Some(1.0 / (1.0 + step * ridge))
    }

    /// The same, unless an intercept is exempt.
    pub(crate) fn shrink_of_every_entry(&self, step: f64) -> Option<f64> {
        self.shrink(step).filter(|_| self.problem.penalised == self.problem.dimension())
    }

    /// Replaces u, in `z`, by the minimiser of g_0 + h + ‖· − u‖²/(2 `step`), which is (4.21a).
    /// `scratch` is three times as long.
    pub(crate) fn resolve(
        &self,
        step: f64,
        z: &mut [f64],
        scratch: &mut [f64],
    ) -> Result<(), Error> {
        if let Some(shrink) = self.shrink(step) {
            if shrink != 1.0 {
                scale(shrink, &mut z[..self.problem.penalised]);
            }
            self.prox.apply(step * shrink, z, scratch);
            return Ok(());
        }
        let ridges = self.common_penalty().and_then(Penalty::ridge_weights);
        if let Some(ridges) = ridges.filter(|_| self.prox.is_identity()) {
            z.iter_mut().zip(ridges).for_each(|(z, ridge)| *z /= 1.0 + step * ridge);
            return Ok(());
        }
        self.check_step(step)?;
        // Proximal gradient steps of this length contract, so only rounding stops their shrinking.
        let spread = self.centre_lipschitz() - self.centre_weak_convexity();
        let share = 1.0 / (1.0 + step * spread / 2.0);
        let [target, previous, scratch] = pieces(scratch, [z.len(); 3]);
        target.copy_from_slice(z);
        let (rounding, mut last_move) = (f64::EPSILON * norm(target), f64::INFINITY);
        for _ in 0..MAX_PROX_STEPS {
            previous.copy_from_slice(z);
            z.iter_mut().zip(&*target).for_each(|(z, target)| *z += share * (target - *z));
            self.add_centre_gradient(-share * step, previous, z);
            self.prox.apply(share * step, z, scratch);
            let moved = distance(z, previous);
            if !(rounding < moved && moved < last_move) {
                return Ok(());
            }
            last_move = moved;
        }
        Err(Error::Subproblem(
            "the centre's minimisation did not settle; use a smaller step".into(),
        ))
    }
}

#[cfg(test)]
#[test]
fn the_room_needed_counts_every_agents_points_and_its_entry() -> Result<(), Error> {
    let loss = Quadratic::new(nalgebra::DMatrix::identity(5, 5), nalgebra::DVector::zeros(5))?;
    let problem = Problem::new(vec![loss; 3])?;
    let sum = FiniteSum::new(&problem);
    // 3 agents have 1e14 points of 40 bytes, and a little more.
    let refusal = sum.require_room(100_000_000_000_000).map_err(|it| it.to_string());
    assert!(refusal.as_ref().is_err_and(|it| it.contains(" 12000000001 MB")), "{refusal:?}");
    sum.require_room(2)
}
