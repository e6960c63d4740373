//! Parameters that work in practice, from the stability of each method on quadratics.
//!
//! A mode with curvature h and Laplacian eigenvalue k of Prox-GPDA is stable if βk > −h and
//! 2βd > 3βk/4 + h/2. EXTRA has the same modes with 1/α for 2βd and (1 − w)/(2α) for βk, where w is
//! an eigenvalue of W. None of this is a guarantee.

use crate::network::Network;
use crate::problem::Problem;
use crate::{Error, Schedule};

/// A problem without curvature has no scale of its own.
fn or_unit(scale: f64) -> f64 {
    if scale > 0.0 { scale } else { 1.0 }
}

/// Each agent's L_i / d_i.
fn curvature_per_edge<'a>(
    problem: &'a Problem,
    network: &'a Network,
) -> Result<impl Iterator<Item = f64> + 'a, Error> {
    let degrees = network.edge_graph()?.degrees();
    Ok((0..problem.agents())
        .zip(degrees)
        .map(|(agent, &degree)| problem.local_lipschitz(agent) / degree as f64))
}

/// Twice the β at which βk > −h fails for the most negative curvature and the weakest mode.
fn penalty_against_concavity(problem: &Problem, network: &Network) -> Result<f64, Error> {
    let concavity = problem.weak_convexity();
    if concavity == 0.0 {
        return Ok(0.0);
    }
    Ok(2.0 * concavity / network.edge_graph()?.spectrum()?.connectivity)
}

/// As k ≤ 2d, β > max L_i / d_i keeps Prox-GPDA stable on convex losses.
pub(super) fn gradient_penalty(problem: &Problem, network: &Network) -> Result<f64, Error> {
    let convex = 1.1 * curvature_per_edge(problem, network)?.fold(0.0, f64::max);
    Ok(or_unit(convex.max(penalty_against_concavity(problem, network)?)))
}

/// Prox-PDA is stable for any β on convex losses. A smaller β moves the mean faster but makes
/// agreement slower and the inner problems harder; a tenth of the mean L_i / d_i is a compromise.
pub(super) fn exact_penalty(problem: &Problem, network: &Network) -> Result<f64, Error> {
    let convex = 0.1 * curvature_per_edge(problem, network)?.sum::<f64>() / problem.agents() as f64;
    Ok(or_unit(convex.max(penalty_against_concavity(problem, network)?)))
}

/// Convex losses need αh < (5 + 3w)/4, where w ≥ 2 w_ii − 1; concave ones need −αh < (1 − w)/2.
pub(super) fn extra_step(problem: &Problem, network: &Network) -> Result<f64, Error> {
    super::extra::check_weights(network, |_| 1.0)?;
    let own_weights =
        network.stored_mixing(1).diag_iter().map(|weight| weight.copied().unwrap_or(0.0));
    let limits = (0..problem.agents())
        .zip(own_weights)
        .map(|(agent, own)| 2.0 * problem.local_lipschitz(agent) / (1.0 + 3.0 * own));
    let mut inverse = 1.1 * limits.fold(0.0, f64::max);
    let concavity = problem.weak_convexity();
    if concavity > 0.0
        && let Some(spectrum) = network.mixing_spectrum()
    {
        inverse = inverse.max(4.0 * concavity / spectrum.gap);
    }
    Ok(1.0 / or_unit(inverse))
}

pub(super) fn diminishing_step(problem: &Problem) -> Schedule {
    Schedule::InverseSqrt { scale: 1.0 / or_unit(problem.lipschitz()) }
}
