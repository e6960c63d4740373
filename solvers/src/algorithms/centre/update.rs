//! The centre, and its counted access to the agents.

use fearless_simd::Level;

use super::{FiniteSum, Sampling};
use crate::algorithms::prelude::*;

/// The agents, as the centre sees them. Every request is counted: z goes out and a vector comes back.
/// On several ranks, each reaches and counts only its own.
#[derive(Clone, Debug)]
pub struct Agents<'a> {
    pub(crate) sum: FiniteSum<'a>,
    pub(crate) cost: Cost,
    /// An agent that will soon be picked.
    pub(crate) coming: usize,
}

impl<'a> Agents<'a> {
    pub(crate) fn new(sum: FiniteSum<'a>) -> Self {
        Self { sum, cost: Cost::default(), coming: 0 }
    }

    #[inline]
    pub(super) fn count_request(&mut self, agent: usize) {
        self.cost.evaluate(1, self.sum.rows(agent));
        self.cost.send(2 * self.sum.problem().dimension());
    }

    /// Overwrites `packed` with ∇f_i(z).
    #[inline]
    pub(crate) fn gradient(&mut self, agent: usize, z: &[f64], packed: &mut [f64]) {
        self.count_request(agent);
        match self.sum.row_before(agent, self.coming) {
            Some(model) => packed[0] = model.slope(model.row.margin(Level::new(), z)),
            None => self.sum.own_gradient(agent, z, packed),
        }
    }
}

/// What every method has.
#[derive(Clone, Debug)]
pub struct Centre<'a> {
    pub(crate) agents: Agents<'a>,
    pub(crate) sampling: Sampling,
    pub(crate) z: Vec<f64>,
    /// The step of the current iteration.
    pub(crate) step: f64,
    pub(crate) scratch: Vec<f64>,
}

impl Centre<'_> {
    /// Replaces u, in z, by the minimiser (4.21a).
    pub(crate) fn resolve(&mut self) -> Result<(), Error> {
        self.agents.sum.resolve(self.step, &mut self.z, &mut self.scratch)
    }
}

/// What a method remembers apart from z. The order of the parts is that of a snapshot.
pub trait Memory: Clone + Send + Sync {
    /// Shows `visit` each vector that belongs to the centre.
    fn common(&mut self, visit: &mut dyn FnMut(&mut [f64]));

    /// Shows `visit` each list that has an equal part for every agent.
    fn of_agents(&mut self, visit: &mut dyn FnMut(&mut [f64]));
}

/// An algorithm with a centre. Not exported, so only this crate's methods implement it.
pub trait Update: Clone + Send + Sync {
    type State: Memory;

    /// Whether a step takes the whole gradient, that of g_0 included. Every rank then updates.
    const FULL_STEP: bool = false;

    /// Whether a step draws a second agent, to [`finish`](Update::finish) it.
    const SECOND_DRAW: bool = false;

    /// The centre's steps.
    fn schedule(&self) -> Schedule;

    /// The state at the start, which the centre holds.
    fn start(&self, centre: &mut Centre<'_>) -> Result<Self::State, Error>;

    /// One iteration with this `pick`, without allocating. It may touch no other agent.
    fn update(
        &self,
        state: &mut Self::State,
        centre: &mut Centre<'_>,
        pick: usize,
    ) -> Result<(), Error>;

    /// The rest of an iteration with a second draw. Only a point's length of scratch has lasted.
    fn finish(_: &mut Self::State, _: &mut Centre<'_>, _second: usize) -> Result<(), Error> {
        Ok(())
    }

    /// x_i, if the agents have points of their own; `picked` says whether the latest step was its.
    fn point(_state: &Self::State, _agent: usize, _picked: bool) -> Option<&[f64]> {
        None
    }

    /// λ_i, if the method remembers gradients.
    fn dual(_state: &Self::State, _sum: &FiniteSum<'_>, _agent: usize) -> Option<Vec<f64>> {
        None
    }
}

/// Working space, of which nothing lasts from step to step.
#[derive(Clone)]
pub struct Room<T>(pub(crate) T);

impl<T: Clone + Send + Sync> Memory for Room<T> {
    fn common(&mut self, _: &mut dyn FnMut(&mut [f64])) {}

    fn of_agents(&mut self, _: &mut dyn FnMut(&mut [f64])) {}
}
