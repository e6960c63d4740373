//! What the exchange needs to know of a problem.

use std::ops::Range;

use crate::kernels::Bundle;
use crate::ranks::Ranks;

/// Below this much work in an iteration, about 30 µs of it, handing agents to threads can cost more
/// than it saves.
const PARALLEL_WORK: usize = 250_000;

/// What an agent's turn costs whatever its size, in multiplications.
pub(crate) const TURN_WORK: usize = 200;

/// The state of every agent of this process, in order.
pub type States<'a> = std::slice::ChunksExact<'a, f64>;

/// A problem that agents solve together. Not exported, so only this crate's problems implement it.
pub trait Model: Sync {
    /// The number of variables on which the agents must agree, and the number of agents.
    fn shape(&self) -> (usize, usize);

    /// Roughly the multiplications in one gradient of every agent.
    fn work(&self) -> usize;

    /// The part of that which this rank's agents need not do in a step.
    fn saved_work(&self) -> usize {
        0
    }

    /// The processes that host its agents.
    fn ranks(&self) -> &Ranks {
        Ranks::ALONE
    }

    /// Whether it has terms that a method for smooth problems would ignore.
    fn needs_prox(&self) -> bool {
        false
    }

    /// The losses of these agents of this rank in bundles, if their gradients are best taken so.
    /// Whether they are must not depend on `agents`, since the rounding differs.
    fn bundles(&self, _agents: Range<usize>) -> Vec<Bundle> {
        Vec::new()
    }

    /// The w_j for which the gradient of every agent's smooth penalties is w_j x_j, if there are such.
    fn common_ridges(&self) -> Option<Vec<f64>> {
        None
    }

    /// The objective at the agents' mean.
    fn objective_at(&self, mean: &[f64], states: States<'_>) -> f64;

    /// The distance from stationarity at the agents' mean.
    fn stationarity_at(&self, mean: &[f64], states: States<'_>) -> f64;
}

/// The threads of the current pool, or 1 for a problem too small to gain from them.
pub(crate) fn worthwhile_threads(problem: &impl Model, saved_work: usize) -> usize {
    let (dimension, agents) = problem.shape();
    let mixing = agents * (TURN_WORK + 20 * dimension);
    if (problem.work() + mixing) / problem.ranks().size() < PARALLEL_WORK + saved_work {
        1
    } else {
        rayon::current_num_threads().min(agents)
    }
}
