//! Prox-GPDA and Prox-GPDA-IP.

use super::{ProxPdaKeys, dual, info, penalty};
use crate::algorithms::prelude::*;

/// Prox-GPDA, (17)–(18) of the Prox-PDA paper with B = |A|: [`ProxPda`](super::ProxPda) with f
/// linearised, so one gradient an iteration. An increasing β makes it Prox-GPDA-IP.
///
/// ```text
/// x⁺ = x − (2βD)⁻¹ (∇f(x) + A'μ + βA'Ax),    μ⁺ = μ + βAx⁺,    μ⁰ = 0
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ProxGpda {
    beta: Schedule,
}

impl ProxGpda {
    /// `prox-gpda`, or with an `increasing` penalty `prox-gpda-ip`.
    pub fn algorithm(increasing: bool) -> Algorithm<ProxPdaKeys, Self> {
        let (name, summary) = match increasing {
            false => ("prox-gpda", "Prox-PDA with one gradient in place of the minimisation"),
            true => ("prox-gpda-ip", "Prox-GPDA with an increasing penalty"),
        };
        let info = info(name, summary, increasing).listing(&["beta"]);
        let info = if increasing { info } else { info.written_as(written) };
        Algorithm::on_network(info, move |keys: &mut ProxPdaKeys, on, curvatures| {
            info.check_terms(&on.problem)?;
            let auto = || rules::gradient_penalty(curvatures.model(), &on.network);
            Self::new(or_tuned(&mut keys.beta, || Ok(penalty(auto()?, increasing)))?)
        })
    }

    /// The method with penalty `beta`, a number or a [`Schedule`].
    pub fn new(beta: impl Into<Schedule>) -> Result<Self, Error> {
        Ok(Self { beta: beta.into().validate("beta")? })
    }

    /// A constant penalty a little above the edge of stability.
    pub fn auto(problem: &Problem, network: &Network) -> Result<Self, Error> {
        Self::new(rules::gradient_penalty(problem, network)?)
    }

    /// The penalty.
    pub fn beta(&self) -> Schedule {
        self.beta
    }
}

/// p is A'μ.
fn written(given: &toml::Table, network: &Network) -> Result<Written, Error> {
    network.edge_graph()?;
    Written::new("", "x+ = x - (grad(x) + p + beta*K*x)/(2*beta*D)\np+ = p + beta*K*x+", given)
}

impl Method for ProxGpda {
    type Cache = ();

    fn layout(&self, problem: &Problem, network: &Network) -> Result<Layout, Error> {
        network.edge_graph()?;
        let d = problem.dimension();
        Ok(Layout::new(2 * d + 1, d).with_scratch(2 * d))
    }

    update_by_recurrence!();
}

impl Recurrence for ProxGpda {
    const READS_DISAGREEMENT: bool = true;

    #[inline(always)]
    fn formula(&self, at: Occasion, beta: &mut [f64]) -> impl Fn([f64; 2], [f64; 2]) -> [f64; 2] {
        let penalties = [beta[0], self.beta.next(at.iteration, beta[0])];
        beta[0] = penalties[1];
        dual::linearised(penalties, 1.0 / dual::weight(beta[0], at.degree))
    }
}
