//! The statements about Algorithm 1 that both the claims and the certifier check, at the latest step.

use super::trajectory::Trajectory;
use crate::{Evidence, Rounded};

impl Trajectory<'_> {
    /// (15).
    pub fn lipschitz_gradient(&self, evidence: &mut Evidence) {
        let change = (&self.current.gradient - &self.previous.gradient).norm();
        let allowed = self.lipschitz() * self.current.step.norm();
        evidence.at(self.step_index()).at_most("change of the gradient", change, allowed);
    }

    /// (18), as a fixed point of a prox whose step is not the solver's.
    pub fn optimality_condition(&self, evidence: &mut Evidence) {
        let Self { formulation, previous, current, .. } = self;
        let pull = current.dual.combined_by(&formulation.transposed);
        let force = &(&previous.gradient + &pull) + &current.proximal;
        let step = 0.5 / (current.values.weight() * formulation.largest_weight());
        let fixed = formulation.prox_step(&current.x, step, &force);
        evidence.at(self.step_index()).equal_matrices("optimality condition", &current.x, &fixed);
    }

    /// (16), for r ≥ 1.
    pub fn lemma_1(&self, evidence: &mut Evidence) {
        let (l, now) = (self.lipschitz(), &self.current);
        evidence.at(self.step_index()).at_most(
            "successive differences",
            now.memory(l) / 2.0 + now.values.gamma * now.dual_step.norm_squared(),
            self.previous.memory(l) / 2.0 + l * now.step.norm_squared(),
        );
    }

    /// The rise of U that the dual step causes.
    pub fn dual_ascent(&self) -> Rounded {
        let (rho, tau) = (self.current.values.rho, self.current.values.tau());
        (1.0 - tau) * (2.0 - tau) / (2.0 * rho) * self.current.dual_step.norm_squared()
    }

    /// (26), and our sharper form, if x^r is in X.
    pub fn lemma_2(&self, evidence: &mut Evidence) {
        let (l, now) = (self.lipschitz(), &self.current);
        let (rho, gamma) = (now.values.rho, now.values.gamma);
        let decrease = self.previous.merit(rho, gamma) - now.merit(rho, gamma) + self.dual_ascent();
        let moved = now.step.norm_squared();
        evidence.at(self.step_index());
        evidence.descent("descent of U", &[((self.beta() - 3.0 * l) / 2.0, moved)], decrease);
        let sharper = [((self.beta() - l) / 2.0, moved), (0.5, now.step.dot(&now.proximal))];
        evidence.descent("sharper descent of U", &sharper, decrease);
    }

    /// (30), for r ≥ 1 and any c > 0.
    pub fn potential_descent(&self, c: f64, evidence: &mut Evidence) {
        let ([a_1, a_2], now) = (self.descent_coefficients(c), &self.current);
        evidence.at(self.step_index()).descent(
            "descent of the potential",
            &[(a_1, now.dual_step.norm_squared()), (a_2, now.step.norm_squared())],
            self.potential(&self.previous, c) - self.potential(now, c),
        );
    }

    /// Our bounds on the residual and the dual, under (33).
    pub fn dual_bound(&self, c: f64, evidence: &mut Evidence) {
        let (now, budget) = (&self.current, self.potential(&self.first, c) - self.lowest);
        let gamma = now.values.gamma;
        evidence.at(now.iteration);
        evidence.at_most("the residual", now.residual.norm_squared() / (2.0 * gamma), budget);
        evidence.at_most("the dual", gamma / 2.0 * now.dual.norm_squared(), budget);
    }
}
