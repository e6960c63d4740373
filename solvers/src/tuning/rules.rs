//! What the algorithms' rules share. They come from the stability of each method on quadratics.
//!
//! A mode with curvature h and Laplacian eigenvalue k of Prox-GPDA is stable if βk > −h and
//! 2βd > 3βk/4 + h/2. EXTRA has the same modes with 1/α for 2βd and (1 − w)/(2α) for βk, where w is
//! an eigenvalue of W. None of this is a guarantee.

use nalgebra::{DMatrix, DVector};
use sprs::CsMat;

use crate::network::Network;
use crate::problem::Problem;
use crate::{Error, Schedule};

/// The least penalty of an exact step, as a share of L_i. Far from the solution the inner solver
/// meets the whole of L_i, and with less it takes thousands of gradients.
pub(crate) const LEAST_EXACT_PENALTY: f64 = 3e-3;

/// Up to this many agents, the edge of stability comes from a dense eigenproblem.
const DENSE_AGENTS: usize = 200;

/// The condition number that the rules assume unless a ridge shows that it is smaller.
const ASSUMED_CONDITION: f64 = 2500.0;

pub(crate) fn total_lipschitz(problem: &Problem) -> f64 {
    (0..problem.agents()).map(|agent| problem.local_lipschitz(agent)).sum()
}

/// Σ L_i over the weight of the common ridge, up to [`ASSUMED_CONDITION`].
pub(crate) fn condition_number(problem: &Problem) -> f64 {
    condition_number_up_to(problem, ASSUMED_CONDITION)
}

pub(crate) fn condition_number_up_to(problem: &Problem, most: f64) -> f64 {
    let ridge = problem.common_penalty.as_deref().and_then(|penalty| penalty.ridge_weight());
    (total_lipschitz(problem) / ridge.unwrap_or(0.0)).min(most)
}

/// A problem without curvature has no scale of its own.
pub(crate) fn or_unit(scale: f64) -> f64 {
    if scale > 0.0 { scale } else { 1.0 }
}

/// Twice the β at which βk > −h fails for the most negative curvature and the weakest mode.
pub(crate) fn penalty_against_concavity(
    problem: &Problem,
    network: &Network,
) -> Result<f64, Error> {
    let concavity = problem.weak_convexity();
    if concavity == 0.0 {
        return Ok(0.0);
    }
    Ok(2.0 * concavity / network.edge_graph()?.spectrum()?.connectivity)
}

/// The least s for which s M − diag(L_i) is positive definite, if M is small enough to factorise.
/// Off its diagonal M is `factor` times `matrix`, and `diagonal` takes that matrix's entry.
pub(crate) fn least_scale(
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
pub(crate) fn gradient_penalty(problem: &Problem, network: &Network) -> Result<f64, Error> {
    let degrees = network.edge_graph()?.degrees().iter().take(problem.agents()).enumerate();
    let enough = degrees.map(|(i, &d)| problem.local_lipschitz(i) / d as f64).fold(0.0, f64::max);
    let small = Some(network.edge_graph()?).filter(|graph| graph.nodes() <= DENSE_AGENTS);
    let exact = small.and_then(|graph| least_scale(problem, &graph.laplacian(), -1.5, |d| 2.5 * d));
    let convex = 1.1 * exact.unwrap_or(enough);
    Ok(or_unit(convex.max(penalty_against_concavity(problem, network)?)))
}

/// 1/(L √r).
pub(crate) fn diminishing_step(problem: &Problem) -> Schedule {
    Schedule::InverseSqrt { scale: 1.0 / or_unit(problem.lipschitz()) }
}
