//! The consensus problem: agents agree on a minimiser of the sum of their losses.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::bundling::{bundled_kind, is_one_kind};
use super::constraint::Set;
use super::hosted::is_single_row;
use super::{
    Constraint, Dataset, Joint, LinearModel, Loss, Model, Penalty, Prox, Quadratic, RowLoss,
    SingleRows, States, Units,
};
use crate::error::{Error, nonnegative, positive};
use crate::kernels::Bundle;
use crate::ranks::Ranks;

/// Minimise Σ loss_i(x) + penalty(x) on a constraint set.
///
/// Agent i holds its loss, any penalty and constraint of its own, the common constraint and 1/N of
/// the common penalty, so the objective does not depend on the number of agents N. Its f_i is the
/// smooth part of these, and its h_i the l1 terms and the constraints. Methods that take an `agent`
/// panic if there is no such agent, and points must have [`dimension`](Problem::dimension) entries.
pub struct Problem {
    pub(crate) losses: Vec<Box<dyn Loss>>,
    pub(crate) common_penalty: Option<Box<dyn Penalty>>,
    /// Its weight of ‖x‖₁, which every turn needs.
    pub(crate) common_l1_weight: f64,
    /// 1/N.
    pub(crate) share: f64,
    pub(crate) own_penalties: Vec<Option<Box<dyn Penalty>>>,
    pub(crate) common_set: Set,
    /// Empty if no agent has a constraint of its own.
    pub(crate) own_sets: Vec<Set>,
    /// The intersection of all the sets.
    pub(crate) feasible_set: Set,
    dimension: usize,
    /// The leading entries of x that penalties and constraints see.
    pub(crate) penalised: usize,
    pub(crate) stated_lipschitz: Option<f64>,
    stated_weak_convexity: Option<f64>,
    /// Empty, or a constant for each loss, since some have no global one.
    pub(crate) estimated_lipschitz: Vec<f64>,
    work: usize,
    /// The part of that which this rank's steps save through Gram matrices.
    saved_work: usize,
    /// Those of each loss.
    pub(crate) rows: Vec<u64>,
    /// The place here of each stated entry, or nothing if they are in the same order.
    pub(crate) places: Vec<usize>,
    /// Whether every loss is that of one row.
    pub(crate) single_rows: bool,
    /// Those rows side by side, once a method has asked for them.
    pub(super) stacked: OnceLock<SingleRows>,
    /// Whether all losses are small sums of one row loss, which fit in bundles.
    pub(super) small_rows: bool,
    pub(super) ranks: Ranks,
    pub(super) units: OnceLock<Units>,
    /// The nonsmooth terms as they were stated, if the variables are the scaled ones.
    pub(crate) stated_prox: Option<Prox>,
    /// Those of [`Prox`].
    pub(crate) scales: &'static [f64],
    /// Present if one function gives all the losses.
    pub(crate) joint: Option<Arc<Joint>>,
}

impl Problem {
    /// One agent for each loss. Use `Box<dyn Loss>` to mix kinds.
    pub fn new<L: Loss + 'static>(losses: impl IntoIterator<Item = L>) -> Result<Self, Error> {
        Self::of_boxes(losses.into_iter().map(|loss| Box::new(loss) as _).collect())
    }

    pub(super) fn of_boxes(losses: Vec<Box<dyn Loss>>) -> Result<Self, Error> {
        let dimension = losses.first().map_or(0, |loss| loss.dimension());
        if dimension == 0 {
            return Err(Error::Data("a problem needs at least one agent and one variable".into()));
        }
        for (agent, loss) in losses.iter().enumerate() {
            // A linear model has checked its constant. A quadratic always has one, so an infinite one
            // is an overflow.
            let has_constant =
                || loss.lipschitz() != f64::INFINITY || loss.as_quadratic().is_some();
            if loss.as_linear_model().is_none() && has_constant() {
                nonnegative("lipschitz", loss.lipschitz())?;
            }
            if loss.dimension() != dimension {
                return Err(Error::Data(format!(
                    "agent {agent} has {} variables, but agent 0 has {dimension}",
                    loss.dimension()
                )));
            }
        }
        Ok(Self {
            work: losses.iter().map(|loss| loss.work()).sum(),
            saved_work: losses
                .iter()
                .filter_map(|loss| Some(loss.as_linear_model()?.saved_work()))
                .sum(),
            rows: losses.iter().map(|loss| loss.rows().max(1) as u64).collect(),
            places: Vec::new(),
            single_rows: losses.iter().all(is_single_row),
            stacked: OnceLock::new(),
            small_rows: is_one_kind(losses.iter().map(bundled_kind)),
            own_penalties: losses.iter().map(|_| None).collect(),
            share: 1.0 / losses.len() as f64,
            losses,
            common_penalty: None,
            common_l1_weight: 0.0,
            common_set: Set::EVERYTHING,
            own_sets: Vec::new(),
            feasible_set: Set::EVERYTHING,
            dimension,
            penalised: dimension,
            stated_lipschitz: None,
            stated_weak_convexity: None,
            estimated_lipschitz: Vec::new(),
            ranks: Ranks::default(),
            units: OnceLock::new(),
            stated_prox: None,
            scales: &[],
            joint: None,
        })
    }

    /// The mean of `loss` over the rows in `shards`, of which agent i holds `shards[i]`.
    /// [`RowLoss::Pca`] brings its constraint, the unit ball.
    pub fn from_data(loss: RowLoss, data: &Dataset, shards: &[Vec<usize>]) -> Result<Self, Error> {
        let weight = 1.0 / shards.iter().map(Vec::len).sum::<usize>() as f64;
        let losses =
            shards.par_iter().map(|rows| LinearModel::new(loss, &data.select(rows)?, weight));
        Self::new(losses.collect::<Result<Vec<_>, _>>()?)?.of_rows(loss, data.has_intercept())
    }

    /// Frees the intercept, and adds the constraint that `loss` brings.
    pub(super) fn of_rows(mut self, loss: RowLoss, intercept: bool) -> Result<Self, Error> {
        self.penalised -= usize::from(intercept);
        match loss {
            RowLoss::Pca if intercept => Err(Error::Data(
                "PCA takes no intercept: an unconstrained entry would make it unbounded".into(),
            )),
            RowLoss::Pca => self.with_constraint(Constraint::Ball { radius: 1.0 }),
            _ => Ok(self),
        }
    }

    /// Sets the penalty that counts once in the objective.
    #[must_use]
    pub fn with_penalty(mut self, penalty: impl Penalty + 'static) -> Self {
        self.common_l1_weight = penalty.l1_weight();
        self.common_penalty = Some(Box::new(penalty));
        self
    }

    /// Sets a penalty that one agent adds as it stands.
    pub fn with_agent_penalty(
        mut self,
        agent: usize,
        penalty: impl Penalty + 'static,
    ) -> Result<Self, Error> {
        let slot = self
            .own_penalties
            .get_mut(agent)
            .ok_or_else(|| Error::Data(format!("there is no agent {agent}")))?;
        *slot = Some(Box::new(penalty));
        Ok(self)
    }

    /// Adds a constraint that every agent knows. It is an error if the constraints together have no
    /// point or no exact prox.
    pub fn with_constraint(mut self, constraint: Constraint) -> Result<Self, Error> {
        let set = Set::of(constraint)?;
        self.feasible_set = self.feasible_set.intersect(set).check(self.penalised)?;
        self.common_set = self.common_set.intersect(set).check(self.penalised)?;
        Ok(self)
    }

    /// Adds a constraint that only one agent knows.
    pub fn with_agent_constraint(
        mut self,
        agent: usize,
        constraint: Constraint,
    ) -> Result<Self, Error> {
        let set = Set::of(constraint)?;
        self.feasible_set = self.feasible_set.intersect(set).check(self.penalised)?;
        self.own_sets.resize(self.agents(), Set::EVERYTHING);
        let own = self
            .own_sets
            .get_mut(agent)
            .ok_or_else(|| Error::Data(format!("there is no agent {agent}")))?;
        *own = own.intersect(set);
        own.intersect(self.common_set).check(self.penalised)?;
        Ok(self)
    }

    /// Takes `lipschitz` as the constant of every loss's gradient, in place of the computed ones.
    pub fn with_lipschitz(mut self, lipschitz: f64) -> Result<Self, Error> {
        self.stated_lipschitz = Some(positive("lipschitz", lipschitz)?);
        Ok(self)
    }

    /// Takes it that no loss has a curvature below −`weak_convexity`, in place of the computed bounds.
    pub fn with_weak_convexity(mut self, weak_convexity: f64) -> Result<Self, Error> {
        self.stated_weak_convexity = Some(nonnegative("weak_convexity", weak_convexity)?);
        if self.stated_lipschitz.is_some_and(|lipschitz| weak_convexity > lipschitz) {
            let requirement = "at most `lipschitz`";
            return Err(Error::Parameter {
                name: "weak_convexity",
                value: weak_convexity,
                requirement,
            });
        }
        Ok(self)
    }

    /// The number of agents, N.
    pub fn agents(&self) -> usize {
        self.losses.len()
    }

    /// The number of variables.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// Roughly the multiplications in one gradient of every agent.
    pub fn work(&self) -> usize {
        self.work
    }

    /// The labels that the agents of this rank give their rows, in order, if the loss is a classifier's.
    pub fn predictions(&self, x: &[f64]) -> Vec<f64> {
        self.losses.iter().flat_map(|loss| loss.predictions(x)).collect()
    }

    /// Agent i's penalties, each with its factor.
    #[inline]
    fn penalties(&self, agent: usize) -> impl Iterator<Item = (f64, &dyn Penalty)> {
        let common = self.common_penalty.as_deref().map(|penalty| (self.share, penalty));
        common.into_iter().chain(self.own_penalties[agent].as_deref().map(|penalty| (1.0, penalty)))
    }

    /// h_i.
    #[inline(always)]
    pub fn local_prox(&self, agent: usize) -> Prox {
        Prox {
            l1_weight: self.share * self.common_l1_weight
                + self.own_penalties[agent].as_deref().map_or(0.0, Penalty::l1_weight),
            set: self
                .own_sets
                .get(agent)
                .map_or(self.common_set, |own| own.intersect(self.common_set)),
            entries: self.penalised,
            scales: self.scales,
        }
    }

    /// Σ h_i. It visits every agent, so keep the result.
    pub fn prox(&self) -> Prox {
        let penalties = self.own_penalties.iter().chain([&self.common_penalty]).flatten();
        Prox {
            l1_weight: penalties.map(|penalty| penalty.l1_weight()).sum(),
            set: self.feasible_set,
            entries: self.penalised,
            scales: self.scales,
        }
    }

    /// f_i(x) + h_i(x), without the indicators of the sets.
    pub fn local_value(&self, agent: usize, x: &[f64]) -> f64 {
        self.ranks.announce(self.host(agent), || self.own_value(agent, x))
    }

    /// Like the other `own_` methods, it is for an agent of this rank, and is not collective.
    pub(crate) fn own_value(&self, agent: usize, x: &[f64]) -> f64 {
        let penalties = self
            .penalties(agent)
            .map(|(factor, penalty)| factor * penalty.value(&x[..self.penalised]));
        self.losses[agent].value(x) + penalties.sum::<f64>()
    }

    /// Overwrites `out` with ∇f_i(x).
    pub fn local_gradient(&self, agent: usize, x: &[f64], out: &mut [f64]) {
        self.fill_at_host(agent, out, |out| self.own_gradient(agent, x, out));
    }

    pub(crate) fn own_gradient(&self, agent: usize, x: &[f64], out: &mut [f64]) {
        self.losses[agent].gradient(x, out);
        self.add_penalty_gradients(agent, x, out);
    }

    #[inline(always)]
    pub(crate) fn add_penalty_gradients(&self, agent: usize, x: &[f64], out: &mut [f64]) {
        self.add_penalty_gradient(self.common_penalty.as_deref(), self.share, x, out);
        self.add_penalty_gradient(self.own_penalties[agent].as_deref(), 1.0, x, out);
    }

    /// Adds `factor` times the gradient of the smooth part of `penalty`, on the entries that it sees.
    #[inline(always)]
    pub(crate) fn add_penalty_gradient(
        &self,
        penalty: Option<&dyn Penalty>,
        factor: f64,
        x: &[f64],
        out: &mut [f64],
    ) {
        if let Some(penalty) = penalty {
            penalty.add_gradient(factor, &x[..self.penalised], &mut out[..self.penalised]);
        }
    }

    /// Whether every Lipschitz constant holds everywhere, as the theorems assume.
    pub fn has_global_constants(&self) -> bool {
        self.stated_lipschitz.is_some()
            || self
                .losses
                .iter()
                .all(|loss| loss.as_linear_model().is_some() || loss.lipschitz().is_finite())
    }

    pub(crate) fn loss_lipschitz(&self, agent: usize) -> f64 {
        let given = self.stated_lipschitz.or(self.estimated_lipschitz.get(agent).copied());
        given.unwrap_or_else(|| self.losses[agent].lipschitz())
    }

    pub(crate) fn loss_weak_convexity(&self, agent: usize) -> f64 {
        let own = self.stated_weak_convexity.unwrap_or_else(|| self.losses[agent].weak_convexity());
        if own == 0.0 { own } else { own.min(self.loss_lipschitz(agent)) }
    }

    /// L_i, a Lipschitz constant of ∇f_i.
    pub fn local_lipschitz(&self, agent: usize) -> f64 {
        let penalties = self.penalties(agent).map(|(factor, g)| factor * g.lipschitz());
        self.loss_lipschitz(agent) + penalties.sum::<f64>()
    }

    /// An m_i ≥ 0 for which f_i + m_i ‖x‖²/2 is convex.
    pub fn local_weak_convexity(&self, agent: usize) -> f64 {
        let penalties = self.penalties(agent).map(|(factor, g)| factor * g.weak_convexity());
        self.loss_weak_convexity(agent) + penalties.sum::<f64>()
    }

    /// A number that f_i + h_i never falls below, if one is known.
    pub fn local_lower_bound(&self, agent: usize) -> Option<f64> {
        let penalties =
            self.penalties(agent).map(|(factor, penalty)| Some(factor * penalty.lower_bound()?));
        Some(self.losses[agent].lower_bound()? + penalties.sum::<Option<f64>>()?)
    }

    /// f_i up to a constant, if its loss and penalties are all quadratic.
    pub fn local_quadratic(&self, agent: usize) -> Option<Quadratic> {
        self.quadratic_at_host(agent, || self.own_quadratic(agent))
    }

    /// The w_j for which the smooth parts of some `penalties`, each with a factor, are together
    /// Σ w_j x_j²/2, if there are such.
    pub(super) fn ridges<'p>(
        &self,
        penalties: impl Iterator<Item = (f64, &'p dyn Penalty)>,
    ) -> Option<Vec<f64>> {
        let mut ridges = vec![0.0; self.dimension];
        for (factor, penalty) in penalties {
            let (common, each) = (penalty.ridge_weight(), penalty.ridge_weights());
            for (j, ridge) in ridges[..self.penalised].iter_mut().enumerate() {
                *ridge += factor * common.or_else(|| Some(each?[j]))?;
            }
        }
        Some(ridges)
    }

    pub(crate) fn own_quadratic(&self, agent: usize) -> Option<Quadratic> {
        let ridges = self.ridges(self.penalties(agent))?;
        let loss = self.losses[agent].as_quadratic()?;
        let mut q = loss.q().clone();
        ridges.iter().enumerate().for_each(|(j, ridge)| q[(j, j)] += ridge);
        Quadratic::new(q, loss.c().clone()).ok()
    }

    /// Whether every loss is least squares on a table. Collective.
    pub fn has_quadratic_losses(&self) -> bool {
        let is_quadratic = |agent: usize| {
            self.losses[agent].as_linear_model().is_some_and(|it| it.loss == RowLoss::LeastSquares)
        };
        self.ranks.any([!self.ranks.block(self.agents()).all(is_quadratic)]) == [false]
    }

    /// L = max L_i.
    pub fn lipschitz(&self) -> f64 {
        (0..self.agents()).map(|agent| self.local_lipschitz(agent)).fold(0.0, f64::max)
    }

    /// The largest m_i; 0 if every f_i is convex.
    pub fn weak_convexity(&self) -> f64 {
        (0..self.agents()).map(|agent| self.local_weak_convexity(agent)).fold(0.0, f64::max)
    }

    /// Σ f_i(x) + h_i(x), without the indicators of the sets.
    pub fn objective(&self, x: &[f64]) -> f64 {
        self.sum_over_agents(1, |agent, out| out[0] = self.own_value(agent, x))[0]
    }

    /// Σ ∇f_i(x).
    pub fn gradient(&self, x: &[f64]) -> Vec<f64> {
        self.sum_over_agents(self.dimension, |agent, out| {
            // Several agents keep the threads busy by themselves.
            match self.losses[agent].as_linear_model().filter(|_| self.agents() == 1) {
                Some(model) => model.shared_gradient(x, out),
                None => self.losses[agent].gradient(x, out),
            }
            self.add_penalty_gradients(agent, x, out);
        })
    }

    /// ‖x − prox(x − Σ ∇f_i(x))‖, with a unit step; on a smooth problem, the norm of the gradient.
    pub fn stationarity(&self, x: &[f64]) -> f64 {
        self.prox().residual(x, &self.gradient(x)).0
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Problem")
            .field("agents", &self.agents())
            .field("dimension", &self.dimension)
            .finish_non_exhaustive()
    }
}

impl Model for Problem {
    fn shape(&self) -> (usize, usize) {
        (self.dimension, self.agents())
    }

    fn work(&self) -> usize {
        self.work
    }

    fn saved_work(&self) -> usize {
        self.saved_work
    }

    fn ranks(&self) -> &Ranks {
        &self.ranks
    }

    fn needs_prox(&self) -> bool {
        !self.prox().is_identity()
    }

    fn bundles(&self, agents: Range<usize>) -> Vec<Bundle> {
        self.bundled(agents)
    }

    fn common_ridges(&self) -> Option<Vec<f64>> {
        self.ridges(self.penalties(0)).filter(|_| self.own_penalties.iter().all(Option::is_none))
    }

    fn objective_at(&self, mean: &[f64], _: States<'_>) -> f64 {
        self.objective(mean)
    }

    fn stationarity_at(&self, mean: &[f64], _: States<'_>) -> f64 {
        self.stationarity(mean)
    }
}
