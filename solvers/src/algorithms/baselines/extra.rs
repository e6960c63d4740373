//! EXTRA.

use crate::algorithms::prelude::*;

/// EXTRA (Shi, Ling, Wu and Yin, 2015), with the second matrix W̃ = (I + W)/2 and g = ∇f(x).
///
/// ```text
/// x¹ = W x⁰ − α g⁰,    x^{r+1} = (I + W) x^r − W̃ x^{r−1} − α (g^r − g^{r−1})
/// ```
///
/// If the step changes, each gradient keeps the step with which it first entered.
#[derive(Clone, Debug, PartialEq)]
pub struct Extra {
    step: Schedule,
    /// Agent i steps by `factors[i]` times `step`; empty if all step alike.
    factors: Vec<f64>,
}

impl Extra {
    /// `extra`.
    pub fn algorithm() -> Algorithm<Step, Self> {
        let info = Info::new("extra", "exact first-order method with a constant step; a baseline");
        let auto = |model: &_, network: &_| practical_step(model, network).map(Schedule::from);
        Algorithm::with_step(
            info.taking(Links::Symmetric, Terms::Smooth).written_as(written),
            Self::new,
            auto,
        )
    }

    /// The method with step α, a number or a [`Schedule`].
    pub fn new(step: impl Into<Schedule>) -> Result<Self, Error> {
        Ok(Self { step: step.into().validate("step")?, factors: Vec::new() })
    }

    /// A constant step a little below the edge of stability.
    pub fn auto(problem: &Problem, network: &Network) -> Result<Self, Error> {
        Self::new(practical_step(problem, network)?)
    }

    /// Gives agent i the step α_i = `factors[i]` α. The limit minimises Σ f_i only if w_ij / α_i is
    /// symmetric, so other weights are refused.
    pub fn with_agent_factors(self, factors: Vec<f64>) -> Result<Self, Error> {
        factors.iter().try_for_each(|&factor| positive("factors", factor).map(drop))?;
        Ok(Self { factors, ..self })
    }

    /// The step.
    pub fn step(&self) -> Schedule {
        self.step
    }

    fn factor(&self, agent: usize) -> f64 {
        self.factors.get(agent).copied().unwrap_or(1.0)
    }
}

pub(super) fn written(given: &toml::Table, _: &Network) -> Result<Written, Error> {
    Written::new("", "x+ = W*x - step*grad(x) - u\nu+ = u + (I - W)/2*x", given)
}

/// Convex losses need (5I + 3W)/4 to exceed α diag(L_i), for which W ⪰ diag(2 w_ii − 1) is a
/// shortcut; concave ones need −αh < (1 − w)/2.
fn practical_step(problem: &Problem, network: &Network) -> Result<f64, Error> {
    check_symmetric_weights(network, |_| 1.0)?;
    let mixing = network.stored_mixing(1);
    let own_weights = mixing.diag_iter().map(|weight| weight.copied().unwrap_or(0.0));
    let limits = (0..problem.agents())
        .zip(own_weights)
        .map(|(agent, own)| 2.0 * problem.local_lipschitz(agent) / (1.0 + 3.0 * own));
    let exact = rules::least_scale(problem, mixing, 0.75, |own| 1.25 + 0.75 * own);
    let mut inverse = 1.1 * exact.unwrap_or_else(|| limits.fold(0.0, f64::max));
    let concavity = problem.weak_convexity();
    if concavity > 0.0
        && let Some(spectrum) = network.mixing_spectrum()
    {
        inverse = inverse.max(4.0 * concavity / spectrum.gap);
    }
    Ok(1.0 / rules::or_unit(inverse))
}

/// The recursion of one entry. `memory` holds W̃ x^{r−1} − α g^{r−1}; starting it at x⁰ gives x¹.
#[inline(always)]
pub(super) fn recursion(step: f64) -> impl Fn([f64; 2], [f64; 2]) -> [f64; 2] {
    move |[x, memory], [mixed, gradient]| {
        let descent = step * gradient;
        [(x - memory) + (mixed - descent), (x + mixed) / 2.0 - descent]
    }
}

/// Checks that rows sum to 1 and that w_ij / `factor(i)` is symmetric.
pub(crate) fn check_symmetric_weights(
    network: &Network,
    factor: impl Fn(usize) -> f64,
) -> Result<(), Error> {
    if network.fixed_undirected().is_none() {
        return Err(Error::Unsupported("it needs a fixed, undirected network".into()));
    }
    let mixing = network.stored_mixing(1);
    let balanced = mixing.iter().all(|(weight, (i, j))| {
        let (there, back) = (weight / factor(i), mixing.get(j, i).unwrap_or(&0.0) / factor(j));
        (there - back).abs() <= 8.0 * f64::EPSILON * there
    });
    if balanced && network.is_row_stochastic() {
        Ok(())
    } else {
        Err(Error::Unsupported("it needs symmetric mixing weights, such as Metropolis".into()))
    }
}

impl Method for Extra {
    type Cache = ();

    fn layout(&self, problem: &Problem, network: &Network) -> Result<Layout, Error> {
        if ![0, problem.agents()].contains(&self.factors.len()) {
            return Err(Error::Data(format!(
                "there are {} step factors for {} agents",
                self.factors.len(),
                problem.agents()
            )));
        }
        check_symmetric_weights(network, |agent| self.factor(agent))?;
        let d = problem.dimension();
        Ok(Layout::new(2 * d + 1, d).with_scratch(2 * d))
    }

    fn start(&self, turn: Turn<'_>, _: &mut ()) -> Result<(), Error> {
        let d = turn.oracle.dimension();
        turn.state.copy_within(..d, d);
        Ok(())
    }

    update_by_recurrence!();
}

impl Recurrence for Extra {
    const READS_DISAGREEMENT: bool = false;

    #[inline(always)]
    fn formula(&self, at: Occasion, step: &mut [f64]) -> impl Fn([f64; 2], [f64; 2]) -> [f64; 2] {
        step[0] = self.step.next(at.iteration, step[0]);
        recursion(step[0] * self.factor(at.agent))
    }
}
