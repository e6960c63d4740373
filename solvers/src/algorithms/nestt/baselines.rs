//! The methods that remember no gradients.

use std::ops::Range;

use super::FiniteSum;
use super::centre::{Centre, Memory, Update};
use crate::{Error, Schedule};

/// Working space, of which nothing lasts from step to step.
#[derive(Clone)]
pub struct Room<T>(T);

impl<T: Clone + Send + Sync> Memory for Room<T> {
    fn common(&mut self, _: &mut dyn FnMut(&mut [f64])) {}

    fn of_agents(&mut self, _: &mut dyn FnMut(&mut [f64])) {}
}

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
    /// For a packed gradient.
    type State = Room<Vec<f64>>;

    fn schedule(&self) -> Schedule {
        self.0
    }

    fn start(&self, centre: &mut Centre<'_>) -> Result<Self::State, Error> {
        Ok(Room(vec![0.0; centre.agents.sum.packed_length()]))
    }

    fn update(
        &self,
        Room(gradient): &mut Self::State,
        centre: &mut Centre<'_>,
        pick: usize,
    ) -> Result<(), Error> {
        let factor = -centre.step / centre.sampling.probability(pick);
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

/// The agents whose gradients a rank takes while the sum is on its way there. It starts at rank 0,
/// which so need not store any.
fn taken_ahead(sum: &FiniteSum<'_>) -> Range<usize> {
    if sum.problem().ranks().rank() == 0 { 0..0 } else { sum.hosted() }
}

impl Update for ProximalGradient {
    /// For the packed gradients that are taken ahead, or else for one, and for the sum.
    type State = Room<[Vec<f64>; 2]>;

    const FULL_STEP: bool = true;

    fn schedule(&self) -> Schedule {
        self.0
    }

    fn start(&self, centre: &mut Centre<'_>) -> Result<Self::State, Error> {
        let sum = centre.agents.sum;
        let terms = taken_ahead(&sum).len().max(1) * sum.packed_length();
        Ok(Room([terms, centre.z.len()].map(|length| vec![0.0; length])))
    }

    fn update(
        &self,
        Room([terms, total]): &mut Self::State,
        centre: &mut Centre<'_>,
        _: usize,
    ) -> Result<(), Error> {
        let sum = centre.agents.sum;
        let (ahead, length) = (taken_ahead(&sum), sum.packed_length());
        for (agent, term) in ahead.clone().zip(terms.chunks_exact_mut(length)) {
            centre.agents.gradient(agent, &centre.z, term);
        }
        sum.problem().ranks().add_at_centre(total, |total| {
            for (agent, term) in ahead.clone().zip(terms.chunks_exact(length)) {
                sum.add_packed(agent, 1.0, term, total);
            }
            for agent in ahead.end..sum.hosted().end {
                centre.agents.gradient(agent, &centre.z, terms);
                sum.add_packed(agent, 1.0, terms, total);
            }
        });
        sum.add_centre_gradient(1.0, &centre.z, total);
        crate::kernels::add_scaled(-centre.step, total, &mut centre.z);
        sum.prox().apply(centre.step, &mut centre.z, &mut centre.scratch);
        Ok(())
    }
}
