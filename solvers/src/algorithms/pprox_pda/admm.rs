//! The baseline for subspace estimation.

use nalgebra::DMatrix;

use super::subspace::{Split, solver_of_split};
use crate::error::{Error, positive};
use crate::problem::Subspace;

/// ADMM for a [`Subspace`] problem, the baseline of the PProx-PDA paper's section 4.2. It has no
/// guarantee with a nonconvex penalty P, and is measured as
/// [`SubspacePproxPda`](super::SubspacePproxPda) is.
///
/// ```text
/// Π⁺ = Fantope(Φ + (Σ − Λ)/ρ),    Φ⁺ = prox_{P/ρ}(Π⁺ + Λ/ρ),    Λ⁺ = Λ + ρ (Π⁺ − Φ⁺)
/// ```
pub struct SubspaceAdmm<'a> {
    split: Split<'a>,
    rho: f64,
    /// The passes after which the prox, a contraction by L/ρ, is exact to rounding.
    passes: usize,
}

impl<'a> SubspaceAdmm<'a> {
    /// Starts at Π = Φ = `start`. The prox of P/ρ is unique only if ρ exceeds the penalty's curvature.
    pub fn new(rho: f64, problem: &'a Subspace, start: &DMatrix<f64>) -> Result<Self, Error> {
        let contraction = problem.lipschitz() / positive("rho", rho)?;
        if contraction > 0.99 {
            let requirement = "over 1% above the penalty's curvature";
            return Err(Error::Parameter { name: "rho", value: rho, requirement });
        }
        let passes = (f64::EPSILON.ln() / contraction.ln()) as usize + 1;
        Ok(Self { split: Split::new(problem, start)?, rho, passes })
    }

    fn update(&mut self) -> Result<(), Error> {
        let Split { problem, pi, phi, dual, scratch, fantope, cost, .. } = &mut self.split;
        let (step, covariance) = (1.0 / self.rho, problem.covariance().as_slice());
        cost.local_solves += 1;
        (0..pi.len()).for_each(|j| pi[j] = phi[j] + step * (covariance[j] - dual[j]));
        fantope.project(pi);
        for _ in 0..self.passes {
            (0..pi.len()).for_each(|j| scratch[j] = pi[j] + step * dual[j]);
            problem.shrink(step, phi, scratch);
            std::mem::swap(phi, scratch);
            if phi == scratch {
                break;
            }
        }
        (0..pi.len()).for_each(|j| dual[j] += self.rho * (pi[j] - phi[j]));
        Ok(())
    }
}

solver_of_split!(SubspaceAdmm);
