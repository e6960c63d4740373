//! The methods that remember no gradients.

use super::FiniteSum;
use super::centre::{Centre, Update};
use crate::{Error, Schedule};

/// Proximal stochastic gradient descent: z moves along ∇g_q(z)/(N p_q), then takes the prox of
/// g_0 + h.
#[derive(Clone, Copy, Debug)]
pub struct Sgd(Schedule);

impl Sgd {
    /// The method with a positive `step`, which must diminish for it to converge.
    pub fn new(step: impl Into<Schedule>) -> Result<Self, Error> {
        step.into().validate("step").map(Self)
    }
}

impl Update for Sgd {
    /// Room for a packed gradient.
    type State = Vec<f64>;

    fn schedule(&self) -> Schedule {
        self.0
    }

    fn start(&self, centre: &mut Centre<'_>) -> Result<Vec<f64>, Error> {
        Ok(vec![0.0; centre.agents.sum.packed_length()])
    }

    fn update(
        &self,
        gradient: &mut Vec<f64>,
        centre: &mut Centre<'_>,
        pick: usize,
    ) -> Result<(), Error> {
        let factor = -centre.step / centre.sampling.probabilities()[pick];
        centre.agents.gradient(pick, &centre.z, gradient);
        centre.agents.sum.add_packed(pick, factor, gradient, &mut centre.z);
        centre.resolve()
    }
}

/// Centralised proximal gradient descent, the baseline of the NESTT paper's Table 1. A step takes
/// the gradients of all N agents and of g_0, then the prox of h. It ignores the picks.
#[derive(Clone, Copy, Debug)]
pub struct ProximalGradient(Schedule);

impl ProximalGradient {
    /// The method with a positive `step`.
    pub fn new(step: impl Into<Schedule>) -> Result<Self, Error> {
        step.into().validate("step").map(Self)
    }

    /// 1/(Σ l_i + L_0), at which every step lowers the objective.
    pub fn safe_step(sum: &FiniteSum<'_>) -> f64 {
        1.0 / (sum.constants().sum::<f64>() + sum.centre_lipschitz())
    }
}

impl Update for ProximalGradient {
    /// Room for a packed gradient and for the sum.
    type State = [Vec<f64>; 2];

    const FULL_STEP: bool = true;

    fn schedule(&self) -> Schedule {
        self.0
    }

    fn start(&self, centre: &mut Centre<'_>) -> Result<Self::State, Error> {
        Ok([centre.agents.sum.packed_length(), centre.z.len()].map(|length| vec![0.0; length]))
    }

    fn update(
        &self,
        [term, total]: &mut Self::State,
        centre: &mut Centre<'_>,
        _: usize,
    ) -> Result<(), Error> {
        let sum = centre.agents.sum;
        total.fill(0.0);
        for agent in 0..sum.problem().agents() {
            centre.agents.gradient(agent, &centre.z, term);
            sum.add_packed(agent, 1.0, term, total);
        }
        sum.add_centre_gradient(1.0, &centre.z, total);
        crate::kernels::add_scaled(-centre.step, total, &mut centre.z);
        sum.prox().apply(centre.step, &mut centre.z, &mut centre.scratch);
        Ok(())
    }
}
