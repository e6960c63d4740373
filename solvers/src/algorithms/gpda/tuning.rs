//! Parameters that work in practice. None of this is a guarantee.
//!
//! A mode with curvature h, on which the constraint's A'A has eigenvalue k, is stable under GPDA if
//! ρk > −h and β > 3ρk/4 + h/2.

use crate::problem::Problem;

/// The ρ at which the penalty is as stiff as the stiffest loss, or if that is more, twice the one
/// that outweighs concavity. The non-zero eigenvalues of A'A run from `sigma` to `kappa`.
pub(super) fn rho(problem: &Problem, sigma: f64, kappa: f64) -> f64 {
    let rho = f64::max(problem.lipschitz() / kappa, 2.0 * problem.weak_convexity() / sigma);
    // A problem without curvature has no scale of its own.
    if rho > 0.0 { rho } else { 1.0 }
}

/// A tenth above the edge of the stiffest mode.
pub(super) fn beta(problem: &Problem, rho: f64, kappa: f64) -> f64 {
    1.1 * (0.75 * rho * kappa + 0.5 * problem.lipschitz())
}
