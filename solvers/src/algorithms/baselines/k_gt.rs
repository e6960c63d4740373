//! K-GT.

use crate::algorithms::Mixing;
use crate::algorithms::gossip::*;
use crate::algorithms::prelude::*;

/// K-GT (Liu, Lin, Koloskova and Stich, 2024): gradient tracking with local steps. P is X after K
/// steps P −= α(G(P) + D), and s is the outer step.
///
/// ```text
/// Z = (X − P)/(Kα),    X⁺ = W(X − sKαZ),    D⁺ = D − Z + WZ,    D⁰ = 0
/// ```
///
/// The update was checked against decent-bench's code, but not against the paper's text.
pub struct KGt {
    local_steps: usize,
    outer_step: f64,
}

/// The keys of [`KGt`] beside the shared ones.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct KGtKeys {
    local_steps: Option<usize>,
    outer_step: Option<f64>,
}

impl KGt {
    /// `k-gt`.
    pub fn algorithm() -> Algorithm<GossipKeys<KGtKeys>, Gossip> {
        let info = Info::new("k-gt", "gradient tracking with local steps")
            .also_varying("outer_step")
            .taking(Links::Symmetric, Terms::Smooth);
        let recipe = |keys: &mut KGtKeys, _: &Setting<'_>| -> Result<Box<dyn Recipe>, Error> {
            let outer_step = positive("outer_step", *keys.outer_step.get_or_insert(1.0))?;
            Ok(Box::new(Self { local_steps: local_steps(&mut keys.local_steps)?, outer_step }))
        };
        algorithm(info, recipe, |keys, model, network| {
            let reach = keys.local_steps.unwrap_or(1) as f64 * keys.outer_step.unwrap_or(1.0);
            Ok(Mixing::Atc.tracking_step(model, network)? / reach.max(1.0))
        })
    }
}

/// The state is x, D and g.
impl Recipe for KGt {
    fn vectors(&self) -> (usize, usize) {
        (3, 2)
    }

    fn send(&self, agent: &mut Agent<'_, '_>, state: &mut [f64], message: &mut [f64]) {
        let ([x, correction, gradient], [p, z]) = (agent.vectors(state), agent.vectors(message));
        p.copy_from_slice(x);
        agent.descend(self.local_steps, p, gradient, Some((agent.step, correction)));
        let (s, length) = (self.outer_step, self.local_steps as f64 * agent.step);
        entrywise([p, z], [x], move |[p, _], [x]| [x - s * (x - p), (x - p) / length]);
    }

    fn receive(&self, agent: &mut Agent<'_, '_>, state: &mut [f64], own: &[f64], mixed: &[f64]) {
        let [x, correction] = agent.vectors(state);
        let (z, (mixed_x, mixed_z)) = (&own[x.len()..], mixed.split_at(x.len()));
        entrywise([x, correction], [mixed_x, z, mixed_z], |[_, c], [x, z, mixed_z]| {
            [x, c + (mixed_z - z)]
        });
    }

    fn shown(&self) -> &'static [&'static str] {
        &["corrections"]
    }
}
