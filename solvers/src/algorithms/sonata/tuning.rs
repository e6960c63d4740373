//! The gain γ of a tracking method, by which an agent multiplies its estimate of the mean gradient.
//!
//! With curvature h and an eigenvalue w = 1 − ε of the weights, ATC has the modes
//! (z − w)² + wγh(z − 1) = 0. So a concave h needs γ|h| < 2ε, and a large γ leaves a slow mode that
//! falls by only ε²/(γh). Complex eigenvalues, unequal masses and changing graphs have no such
//! formula, so the method is tried on a small model with the real network. None of this is a
//! guarantee.

use nalgebra::{DMatrix, dvector};
use rand::RngExt;

use super::{DcSplit, PushSum};
use crate::Error;
use crate::exchange::{LocalSolver, Method};
use crate::network::Network;
use crate::problem::{Problem, Quadratic};
use crate::random::{normal_start, stream};
use crate::run::Solver;

/// The messages that one trial may send, so that set-up stays short on large networks.
const MESSAGE_BUDGET: usize = 10_000_000;

/// The fewest iterations that show a trend.
const SHORTEST_TRIAL: usize = 200;

/// γh is at most this many ε. The slow mode then keeps up with a condition number of its square.
const GAIN_PER_GAP: f64 = 30.0;

/// The share of the largest stable gain that is used.
const SAFETY: f64 = 0.5;

/// How a network averages, as measured on a random vector.
struct Averaging {
    /// ε: the disagreement falls by the factor 1 − ε in a round.
    gap: f64,
    /// The typical least mass. An agent's gradient is divided by its mass.
    least_mass: f64,
}

impl Averaging {
    fn measure(network: &Network, most_rounds: usize) -> Result<Self, Error> {
        let mut consensus = PushSum::new(network, normal_start(1, network.agents(), 0))?;
        let spread = |consensus: &PushSum<'_>| consensus.values().max() - consensus.values().min();
        let (mut spreads, mut log_masses) = (vec![spread(&consensus)], 0.0);
        while spreads.len() <= most_rounds && spreads[spreads.len() - 1] > 1e-10 * spreads[0] {
            consensus.average();
            spreads.push(spread(&consensus));
            log_masses += consensus.masses().min().ln();
        }
        // The fast modes have gone by the second half.
        let rounds = spreads.len() - 1;
        if rounds == 0 {
            return Ok(Self { gap: 1.0, least_mass: 1.0 });
        }
        let fall = spreads[rounds] / spreads[rounds / 2];
        let gap = 1.0 - fall.powf(1.0 / rounds.div_ceil(2) as f64);
        Ok(Self {
            gap: gap.max(0.01 / most_rounds as f64),
            least_mass: (log_masses / rounds as f64).exp(),
        })
    }
}

/// A gain at which `method(gain)` is stable with a margin.
pub(super) fn stable_gain<M: Method>(
    problem: &Problem,
    network: &Network,
    method: impl Fn(f64) -> Result<M, Error>,
) -> Result<f64, Error> {
    let (split, agents) = (DcSplit::new(problem)?, problem.agents());
    let curvatures: Vec<f64> = (0..agents).map(|agent| split.lipschitz(agent)).collect();
    let mean = curvatures.iter().sum::<f64>() / agents as f64;
    // A problem without curvature has no scale of its own.
    let scale = if mean > 0.0 { mean } else { 1.0 };
    let most_rounds = (MESSAGE_BUDGET / network.mixing(1).nnz()).max(SHORTEST_TRIAL);
    let Averaging { gap, least_mass } = Averaging::measure(network, most_rounds)?;

    // At a minimiser, G⁻ bends no non-zero entry by more than the losses do.
    let regulariser = (split.concave_lipschitz() / agents as f64).min(scale);
    let concavity = (0..agents).map(|agent| split.weak_convexity(agent)).fold(0.0, f64::max);
    let against_concavity = gap / (concavity / least_mass + 2.0 * regulariser);
    let mut gain = ((GAIN_PER_GAP * gap).min(0.95) / scale).min(against_concavity) / SAFETY;

    let model = model_problem(&curvatures)?;
    let rounds = ((20.0 / gap) as usize).clamp(SHORTEST_TRIAL, most_rounds);
    for _ in 0..100 {
        if settles(method(gain)?, &model, network, rounds)? {
            break;
        }
        gain *= 0.7;
    }
    Ok(SAFETY * gain)
}

/// Two variables, with the solution 0. Every agent has its full curvature along the first, and a
/// random half of them have it along the second.
fn model_problem(curvatures: &[f64]) -> Result<Problem, Error> {
    let mut rng = stream(0, 0, "tuning");
    let losses = curvatures.iter().map(|&curvature| {
        let diagonal = dvector![curvature, if rng.random() { curvature } else { 0.0 }];
        Quadratic::new(DMatrix::from_diagonal(&diagonal), dvector![0.0, 0.0])
    });
    Problem::new(losses.collect::<Result<Vec<_>, _>>()?)
}

/// Whether the points never swell, and end no larger than they were in the first half of the trial.
fn settles(
    method: impl Method,
    model: &Problem,
    network: &Network,
    rounds: usize,
) -> Result<bool, Error> {
    let start = normal_start(2, model.agents(), 0);
    let mut solver = LocalSolver::new(method, model, network, &start)?;
    let (initial, mut largest) = (start.norm_squared(), [0.0_f64; 4]);
    for round in 0..rounds {
        solver.step()?;
        let entries = (0..model.agents()).flat_map(|agent| solver.point(agent));
        let size = entries.map(|entry| entry * entry).sum::<f64>() / initial;
        if !(1e-20..=1e4).contains(&size) {
            return Ok(size < 1e-20);
        }
        let quarter = &mut largest[4 * round / rounds];
        *quarter = quarter.max(size);
    }
    Ok(largest[3] <= 1.001 * largest[1])
}
