//! Local exact diffusion.

use crate::algorithms::gossip::*;
use crate::algorithms::prelude::*;

/// Local exact diffusion (Alghunaim, 2024). P is X after K steps P −= αG(P) + βD, with β = 1/K unless
/// it is given.
///
/// ```text
/// X⁺ = VP,    D⁺ = D + P − X⁺,    D⁰ = 0
/// ```
///
/// The update was checked against decent-bench's code, which mixes with W, but not against the
/// paper's text.
pub struct Led {
    local_steps: usize,
    beta: f64,
}

/// The keys of [`Led`] beside the shared ones.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct LedKeys {
    local_steps: Option<usize>,
    beta: Option<f64>,
}

impl Led {
    /// `led`.
    pub fn algorithm() -> Algorithm<GossipKeys<LedKeys>, Gossip> {
        let info = Info::new("led", "exact diffusion with local steps")
            .also_varying("beta")
            .taking(Links::Symmetric, Terms::Smooth);
        let recipe = |keys: &mut LedKeys, _: &Setting<'_>| -> Result<Box<dyn Recipe>, Error> {
            let local_steps = local_steps(&mut keys.local_steps)?;
            let beta = positive("beta", *keys.beta.get_or_insert(1.0 / local_steps as f64))?;
            Ok(Box::new(Self { local_steps, beta }))
        };
        // Concavity acts in each of the local steps.
        algorithm(info, recipe, |keys, model, network| {
            let steps =
                if model.weak_convexity() > 0.0 { keys.local_steps.unwrap_or(1) } else { 1 };
            Ok(lazy_step(model, network)? / steps as f64)
        })
    }
}

/// The state is x, D and g.
impl Recipe for Led {
    fn vectors(&self) -> (usize, usize) {
        (3, 1)
    }

    fn send(&self, agent: &mut Agent<'_, '_>, state: &mut [f64], message: &mut [f64]) {
        let [x, dual, gradient] = agent.vectors(state);
        agent.descend(self.local_steps, x, gradient, Some((self.beta, dual)));
        message.copy_from_slice(x);
    }

    fn receive(&self, agent: &mut Agent<'_, '_>, state: &mut [f64], own: &[f64], mixed: &[f64]) {
        let [x, dual] = agent.vectors(state);
        mix_lazily(own, mixed, x);
        entrywise([dual], [own, x], |[dual], [p, x]| [dual + (p - x)]);
    }

    fn shown(&self) -> &'static [&'static str] {
        &["corrections"]
    }
}
