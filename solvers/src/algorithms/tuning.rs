//! Parameters that work in practice, from the stability of each method on quadratics.
//!
//! A mode with curvature h and Laplacian eigenvalue k of Prox-GPDA is stable if βk > −h and
//! 2βd > 3βk/4 + h/2. EXTRA has the same modes with 1/α for 2βd and (1 − w)/(2α) for βk, where w is
//! an eigenvalue of W. None of this is a guarantee.

use nalgebra::{DMatrix, DVector};
use sprs::CsMat;

use crate::network::Network;
use crate::problem::Problem;
use crate::{Error, Schedule};

/// Up to this many agents, the edge of stability comes from a dense eigenproblem.
const DENSE_AGENTS: usize = 200;

/// The condition number that the rules assume unless a ridge shows that it is smaller.
const ASSUMED_CONDITION: f64 = 2500.0;

fn total_lipschitz(problem: &Problem) -> f64 {
    (0..problem.agents()).map(|agent| problem.local_lipschitz(agent)).sum()
}

/// Σ L_i over the weight of the common ridge, up to [`ASSUMED_CONDITION`].
pub(super) fn condition_number(problem: &Problem) -> f64 {
    let ridge = problem.common_penalty.as_deref().and_then(|penalty| penalty.ridge_weight());
    (total_lipschitz(problem) / ridge.unwrap_or(0.0)).min(ASSUMED_CONDITION)
}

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

/// The least s for which s M − diag(L_i) is positive definite, if M is small enough to factorise.
/// Off its diagonal M is `factor` times `matrix`, and `diagonal` takes that matrix's entry.
fn least_scale(
    problem: &Problem,
    matrix: &CsMat<f64>,
    factor: f64,
    diagonal: impl Fn(f64) -> f64,
) -> Option<f64> {
    let agents = Some(problem.agents()).filter(|&n| n <= DENSE_AGENTS && n == matrix.rows())?;
    let mut dense = DMatrix::zeros(agents, agents);
    for (&entry, (i, j)) in matrix {
        dense[(i, j)] = if i == j { diagonal(entry) } else { factor * entry };
    }
    let roots = DVector::from_fn(agents, |agent, _| problem.local_lipschitz(agent).sqrt());
    let half = dense.cholesky()?.l().solve_lower_triangular(&DMatrix::from_diagonal(&roots))?;
    let product = &half * half.transpose();
    product.iter().all(|entry| entry.is_finite()).then(|| product.symmetric_eigenvalues().max())
}

/// Prox-GPDA is stable on convex losses if β (4D − 3A'A/2) exceeds diag(L_i). As A'A ⪯ 2D,
/// β > max L_i / d_i is enough.
pub(super) fn gradient_penalty(problem: &Problem, network: &Network) -> Result<f64, Error> {
    let enough = curvature_per_edge(problem, network)?.fold(0.0, f64::max);
    let laplacian = network.edge_graph()?.laplacian();
    let convex = 1.1 * least_scale(problem, &laplacian, -1.5, |d| 2.5 * d).unwrap_or(enough);
    Ok(or_unit(convex.max(penalty_against_concavity(problem, network)?)))
}

/// Prox-PDA is stable for any β on convex losses. With the mean L_i and d_i and the condition number
/// κ, its mean moves at the rate L/(2βdκ) and its agents agree at the rate βσ/L. This β makes the two
/// equal, unless that is above L/d, where a gradient step would do as well.
pub(super) fn exact_penalty(problem: &Problem, network: &Network) -> Result<f64, Error> {
    let (graph, agents) = (network.edge_graph()?, problem.agents() as f64);
    let degree = 2.0 * graph.edges().len() as f64 / agents;
    let balance = 2.0 * degree * graph.spectrum()?.connectivity * condition_number(problem);
    let convex = total_lipschitz(problem) / agents * balance.sqrt().max(degree).recip();
    Ok(or_unit(convex.max(penalty_against_concavity(problem, network)?)))
}

/// Convex losses need (5I + 3W)/4 to exceed α diag(L_i), for which W ⪰ diag(2 w_ii − 1) is a
/// shortcut; concave ones need −αh < (1 − w)/2.
pub(super) fn extra_step(problem: &Problem, network: &Network) -> Result<f64, Error> {
    super::extra::check_weights(network, |_| 1.0)?;
    let mixing = network.stored_mixing(1);
    let own_weights = mixing.diag_iter().map(|weight| weight.copied().unwrap_or(0.0));
    let limits = (0..problem.agents())
        .zip(own_weights)
        .map(|(agent, own)| 2.0 * problem.local_lipschitz(agent) / (1.0 + 3.0 * own));
    let exact = least_scale(problem, mixing, 0.75, |own| 1.25 + 0.75 * own);
    let mut inverse = 1.1 * exact.unwrap_or_else(|| limits.fold(0.0, f64::max));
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
