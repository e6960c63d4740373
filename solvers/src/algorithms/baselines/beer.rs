//! BEER.

use super::CompressedKeys;
use crate::algorithms::Mixing;
use crate::algorithms::gossip::*;
use crate::algorithms::prelude::*;
use crate::algorithms::tracking::track;

/// BEER (Zhao, Li, Li, Richtárik and Chi, 2022): gradient tracking that sends only compressed
/// differences, and stays exact.
///
/// ```text
/// X⁺ = X + γ(W − I)H − αY          H⁺ = H + Q(X⁺ − H)      H⁰ = J⁰ = 0
/// Y⁺ = Y + γ(W − I)J + G⁺ − G      J⁺ = J + Q(Y⁺ − J)      Y⁰ = G⁰
/// ```
///
/// The update was checked against the code of Network-Distributed-Algorithm, but not against the
/// paper's text.
pub struct Beer {
    gamma: f64,
}

impl Beer {
    /// `beer`.
    pub fn algorithm() -> Algorithm<GossipKeys<CompressedKeys>, Gossip> {
        let info = Info::new(
            "beer",
            "gradient tracking that sends compressed differences, and stays exact",
        );
        let info = info.taking(Links::Symmetric, Terms::Smooth).withstanding(Faults::KeepsCopies);
        algorithm(
            info.listing(CompressedKeys::LISTED).also_varying("gamma"),
            |keys, setting| Ok(Box::new(Self { gamma: keys.settled_gamma(setting)? })),
            |keys, model, network| {
                Ok(keys.gamma.unwrap_or(1.0).min(1.0)
                    * Mixing::Caa.tracking_step(model, network)?)
            },
        )
    }
}

/// The state is x, y, g, a fresh g, the copies h and j, and their products with W.
impl Recipe for Beer {
    fn vectors(&self) -> (usize, usize) {
        (8, 2)
    }

    fn adjust(&self, layout: Layout) -> Layout {
        layout.with_own_message_compressed()
    }

    fn start(&self, agent: &mut Agent<'_, '_>, state: &mut [f64]) {
        let [x, y, gradient] = agent.vectors(state);
        agent.gradient(x, gradient);
        y.copy_from_slice(gradient);
    }

    fn send(&self, agent: &mut Agent<'_, '_>, state: &mut [f64], message: &mut [f64]) {
        let [x, y, gradient, fresh, h, j, wh, wj] = agent.vectors(state);
        let (gamma, step) = (self.gamma, agent.step);
        entrywise([x], [y, h, wh], move |[x], [y, h, wh]| [x + gamma * (wh - h) - step * y]);
        entrywise([y], [j, wj], move |[y], [j, wj]| [y + gamma * (wj - j)]);
        agent.gradient(x, fresh);
        track(y, gradient, fresh);
        entrywise(agent.vectors(message), [x, y, h, j], |_, [x, y, h, j]| [x - h, y - j]);
    }

    fn receive(&self, agent: &mut Agent<'_, '_>, state: &mut [f64], own: &[f64], mixed: &[f64]) {
        let [_, copies, mixed_copies] =
            pieces(state, [4, 2, 2].map(|count| count * agent.oracle.dimension()));
        add_scaled(1.0, own, copies);
        add_scaled(1.0, mixed, mixed_copies);
    }

    fn shown(&self) -> &'static [&'static str] {
        &["trackers", "gradients"]
    }
}
