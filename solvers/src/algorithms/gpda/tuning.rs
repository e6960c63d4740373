//! Parameters that work in practice. None of this is a guarantee.
//!
//! A mode with curvature h, on which the constraint's A'A has eigenvalue k, is stable under GPDA if
//! ρk > −h and β > 3ρk/4 + h/2.

use crate::algorithms::tuning::condition_number;
use crate::problem::Problem;

/// The agents agree at the rate ρσ/L, which need only keep ahead of the mean's rate, the inverse
/// condition number. A smaller ρ allows a longer step, so ρκ lies between L/4 and L, unless twice
/// the ρ that outweighs concavity is more. The non-zero eigenvalues of A'A run from `sigma` to `kappa`.
pub(super) fn rho(problem: &Problem, sigma: f64, kappa: f64) -> f64 {
    let share = (3.0 * kappa / (sigma * condition_number(problem))).clamp(0.25, 1.0);
    let rho = f64::max(share * problem.lipschitz() / kappa, 2.0 * problem.weak_convexity() / sigma);
    // A problem without curvature has no scale of its own.
    if rho > 0.0 { rho } else { 1.0 }
}

/// A tenth above the edge of the stiffest mode.
pub(super) fn beta(problem: &Problem, rho: f64, kappa: f64) -> f64 {
    1.1 * (0.75 * rho * kappa + 0.5 * problem.lipschitz())
}
