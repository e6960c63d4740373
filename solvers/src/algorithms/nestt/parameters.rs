//! NESTT's η_i and α_i, and values that work in practice.

use std::sync::Arc;

use super::{FiniteSum, Sampling};
use crate::algorithms::tuning::condition_number;
use crate::error::{Error, positive};

/// The penalties η_i and the factors α_i of NESTT-G and NESTT-E.
#[derive(Clone, Debug, PartialEq)]
pub struct NesttParameters {
    eta: Arc<[f64]>,
    alpha: Arc<[f64]>,
    step: f64,
}

pub(super) fn one_each(name: &str, values: &[f64], agents: usize) -> Result<(), Error> {
    if values.len() == agents {
        return Ok(());
    }
    Err(Error::Data(format!(
        "`{name}` has {} entries, but there are {agents} agents",
        values.len()
    )))
}

impl NesttParameters {
    /// One positive η_i and α_i for each agent.
    pub fn new(eta: Vec<f64>, alpha: Vec<f64>) -> Result<Self, Error> {
        one_each("alpha", &alpha, eta.len())?;
        alpha.iter().try_for_each(|&alpha| positive("alpha", alpha).map(drop))?;
        let total = eta.iter().map(|&eta| positive("eta", eta)).sum::<Result<f64, _>>()?;
        let step = positive("1 / (the sum of eta)", 1.0 / total)?;
        Ok(Self { eta: eta.into(), alpha: alpha.into(), step })
    }

    /// α_i = p_i = β η_i for β = `step`, as in (2.11) and (2.14).
    pub fn for_step(step: f64, sampling: &Sampling) -> Result<Self, Error> {
        let (step, probabilities) = (positive("step", step)?, sampling.probabilities());
        Self::new(probabilities.iter().map(|p| p / step).collect(), probabilities.to_vec())
    }

    /// η_i = `eta_scale` l_i, with one α for all.
    pub fn scaled(sum: &FiniteSum<'_>, eta_scale: f64, alpha: f64) -> Result<Self, Error> {
        let scale = positive("eta_scale", eta_scale)?;
        Self::new(sum.constants().map(|l| scale * l).collect(), vec![alpha; sum.problem().agents()])
    }

    /// Every η_i.
    pub fn eta(&self) -> &[f64] {
        &self.eta
    }

    /// Every α_i.
    pub fn alpha(&self) -> &[f64] {
        &self.alpha
    }

    /// β = 1/Σ η_i.
    pub fn step(&self) -> f64 {
        self.step
    }

    pub(super) fn check(&self, sum: &FiniteSum<'_>) -> Result<(), Error> {
        one_each("eta", &self.eta, sum.problem().agents())
    }
}

impl FiniteSum<'_> {
    /// A step that works in practice for NESTT-G with α_i = p_i, SAGA and SAG; it is no guarantee.
    ///
    /// On convex components it is half the inverse of the largest l_i/p_i. Concave ones amplify the
    /// error of the table, which adds up like a random walk over a pass, so they count √N times more.
    pub fn practical_step(&self, sampling: &Sampling) -> f64 {
        let root = (self.problem().agents() as f64).sqrt();
        let weighted = self.stiffnesses().zip(sampling.probabilities()).enumerate();
        let weighted = weighted.map(|(agent, (l, p))| (l + root * self.weak_convexity(agent)) / p);
        1.0 / (2.0 * weighted.fold(0.0, f64::max) + 3.0 * self.centre_weak_convexity())
    }

    /// A step that works in practice for IAG, whose gradients are up to N steps old.
    ///
    /// On convex components a pass should move by less than 2/Σ l_i, where unlike ones can resonate.
    pub fn practical_cyclic_step(&self) -> f64 {
        let stiffness = self.stiffnesses().sum::<f64>() / if self.is_convex() { 1.6 } else { 1.0 };
        1.0 / (self.problem().agents() as f64 * stiffness + 3.0 * self.centre_weak_convexity())
    }

    /// Each l_i with its share of a common ridge, which in a [pilot](crate::algorithms::Pilot)'s
    /// model stands for curvature of the components themselves.
    fn stiffnesses(&self) -> impl Iterator<Item = f64> {
        let ridge = self.problem().common_penalty.as_ref().and_then(|g| g.ridge_weight());
        let share = ridge.unwrap_or(0.0) / self.problem().agents() as f64;
        self.constants().map(move |constant| constant + share)
    }

    fn is_convex(&self) -> bool {
        (0..self.problem().agents()).all(|agent| self.weak_convexity(agent) == 0.0)
    }

    /// An η_i / l_i that works in practice for NESTT-E with these α_i.
    ///
    /// With α = 1 on a convex problem the method is a randomised ADMM, which takes any penalty and
    /// is fastest near the inverse root of the condition number.
    /// Otherwise this is a tenth above the bound of Theorem 3.1. A concave g_0 makes ADMM oscillate
    /// unless (Σ η_i)² > m_0 Σ l_i, so Σ η_i is also at least twice that root.
    pub fn practical_eta_scale(&self, alpha: &[f64]) -> f64 {
        let least = alpha.iter().copied().fold(f64::INFINITY, f64::min);
        let own = if self.is_convex() && alpha.iter().all(|&alpha| alpha == 1.0) {
            condition_number(self.problem()).sqrt().recip()
        } else {
            1.1 * (2.0 / least).max(1.0)
        };
        let share = self.centre_weak_convexity() / self.constants().sum::<f64>();
        own.max(3.3 * share).max(2.0 * share.sqrt())
    }
}
