//! NIDS.

use crate::algorithms::gossip::*;
use crate::algorithms::prelude::*;

/// NIDS (Li, Shi and Yan, 2019), whose step does not depend on the network. It takes each agent's own
/// nonsmooth terms. The first iteration has no round.
///
/// ```text
/// Z¹ = X⁰ − αG⁰,    Z⁺ = Z − X + V(2X − X⁻ − α(G − G⁻)),    X = prox Z
/// ```
///
/// The update was checked against decent-bench's code for smooth problems, but not against the
/// paper's text.
#[non_exhaustive]
pub struct Nids;

impl Nids {
    /// `nids`.
    pub fn algorithm() -> Algorithm<GossipKeys<()>, Gossip> {
        let info =
            Info::new("nids", "an exact proximal method whose step does not depend on the network");
        let info = info.taking(Links::Symmetric, Terms::Any).written_as(|given, _| {
            let update = "x+ = x - step*grad(x) - u\nu+ = u + (I - W)/2*(x+ - step*grad(x+) - u)";
            Written::new("", update, given)
        });
        algorithm(info, |(), _| Ok(Box::new(Self)), |(), model, network| lazy_step(model, network))
    }
}

/// The state is x, z, x⁻ − αg⁻ and g.
impl Recipe for Nids {
    fn vectors(&self) -> (usize, usize) {
        (4, 1)
    }

    fn send(&self, agent: &mut Agent<'_, '_>, state: &mut [f64], message: &mut [f64]) {
        let ([x, z, moved, gradient], step) = (agent.vectors(state), agent.step);
        agent.gradient(x, gradient);
        entrywise([message, moved], [x, gradient], move |[_, before], [x, g]| {
            [x + ((x - step * g) - before), x - step * g]
        });
        if agent.iteration == 1 {
            z.copy_from_slice(moved);
            agent.prox(z, x);
        }
    }

    fn communicates(&self, iteration: u64) -> bool {
        iteration > 1
    }

    fn receive(&self, agent: &mut Agent<'_, '_>, state: &mut [f64], own: &[f64], mixed: &[f64]) {
        let [x, z] = agent.vectors(state);
        entrywise([z], [x, own, mixed], |[z], [x, own, mixed]| [z - x + (own + mixed) / 2.0]);
        agent.prox(z, x);
    }
}
