//! Exact diffusion.

use crate::algorithms::gossip::*;
use crate::algorithms::prelude::*;

/// Exact diffusion (Yuan, Ying, Zhao and Sayed, 2019), with the proximal step of Alghunaim, Ryu, Yuan
/// and Sayed (2021) for terms that all agents share. With batches it is D² (Tang et al., 2018) on V.
///
/// ```text
/// Z⁰ = P⁰ = X⁰,    P⁺ = X − αG,    Z⁺ = V(Z + P⁺ − P),    X⁺ = prox Z⁺
/// ```
///
/// The update was checked against decent-bench's code for smooth problems, but not against the
/// paper's text.
#[non_exhaustive]
pub struct ExactDiffusion;

impl ExactDiffusion {
    /// `exact-diffusion`.
    pub fn algorithm() -> Algorithm<GossipKeys<()>, Gossip> {
        let info = Info::new(
            "exact-diffusion",
            "diffusion with a correction for its bias; D2 with batches",
        );
        let info = info.taking(Links::Symmetric, Terms::Shared).written_as(|given, _| {
            Written::new("p = x", "p+ = x - step*grad(x)\nx+ = (I + W)/2*(x + p+ - p)", given)
        });
        algorithm(info, |(), _| Ok(Box::new(Self)), |(), model, network| lazy_step(model, network))
    }
}

/// The state is x, z, p and g.
impl Recipe for ExactDiffusion {
    fn vectors(&self) -> (usize, usize) {
        (4, 1)
    }

    fn start(&self, agent: &mut Agent<'_, '_>, state: &mut [f64]) {
        let [x, z, p] = agent.vectors(state);
        entrywise([z, p], [x], |_, [x]| [x, x]);
    }

    fn send(&self, agent: &mut Agent<'_, '_>, state: &mut [f64], message: &mut [f64]) {
        let ([x, z, p, gradient], step) = (agent.vectors(state), agent.step);
        agent.gradient(x, gradient);
        entrywise([message, p], [x, z, gradient], move |[_, p], [x, z, g]| {
            [z + ((x - step * g) - p), x - step * g]
        });
    }

    fn receive(&self, agent: &mut Agent<'_, '_>, state: &mut [f64], own: &[f64], mixed: &[f64]) {
        let [x, z] = agent.vectors(state);
        mix_lazily(own, mixed, z);
        agent.prox(z, x);
    }
}
