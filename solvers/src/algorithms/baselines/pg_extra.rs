//! PG-EXTRA.

use super::Extra;
use crate::algorithms::gossip::*;
use crate::algorithms::prelude::*;

/// PG-EXTRA (Shi, Ling, Wu and Yin, 2015): EXTRA with each agent's own nonsmooth terms.
///
/// ```text
/// Z¹ = WX⁰ − αG⁰,    Z⁺ = Z + WX − VX⁻ − α(G − G⁻),    X = prox Z
/// ```
///
/// No source was at hand to check the update or the citation against.
#[non_exhaustive]
pub struct PgExtra;

impl PgExtra {
    /// `pg-extra`.
    pub fn algorithm() -> Algorithm<GossipKeys<()>, Gossip> {
        let info = Info::new("pg-extra", "EXTRA with a proximal step")
            .taking(Links::Symmetric, Terms::Any)
            .written_as(super::extra::written);
        algorithm(
            info,
            |(), _| Ok(Box::new(Self)),
            |(), model, network| Ok(Extra::auto(model, network)?.step().first()),
        )
    }
}

/// The state is x, z, Vx⁻ − αg⁻ and g. Starting the middle two at 0 gives z¹.
impl Recipe for PgExtra {
    fn vectors(&self) -> (usize, usize) {
        (4, 1)
    }

    fn send(&self, agent: &mut Agent<'_, '_>, state: &mut [f64], message: &mut [f64]) {
        let [x, _, _, gradient] = agent.vectors(state);
        agent.gradient(x, gradient);
        message.copy_from_slice(x);
    }

    fn receive(&self, agent: &mut Agent<'_, '_>, state: &mut [f64], own: &[f64], mixed: &[f64]) {
        let ([x, z, memory, gradient], step) = (agent.vectors(state), agent.step);
        entrywise([z, memory], [own, mixed, gradient], move |[z, memory], [own, mixed, g]| {
            [z + ((mixed - step * g) - memory), (own + mixed) / 2.0 - step * g]
        });
        agent.prox(z, x);
    }
}
