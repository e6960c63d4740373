//! CHOCO-SGD.

use crate::algorithms::gossip::*;
use crate::algorithms::prelude::*;
use crate::channel::Compressor;

/// CHOCO-SGD (Koloskova, Stich and Jaggi, 2019). Agents send only Q(P − H), and keep their rows of H
/// and WH up to date. Like [`Dsgd`](super::Dsgd), it is exact only with a shrinking step.
///
/// ```text
/// P = X − αG,    H⁺ = H + Q(P − H),    X⁺ = P + γ(W − I)H⁺,    H⁰ = 0
/// ```
///
/// The update was checked against the code of Network-Distributed-Algorithm, but not against the
/// paper's text.
pub struct ChocoSgd {
    gamma: f64,
}

/// The keys of a method that gossips through compressed differences.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct CompressedKeys {
    pub(super) gamma: Option<f64>,
    compress: Option<Compressor>,
}

impl CompressedKeys {
    pub(super) const LISTED: &[&str] = &["step", "gamma", "compress", "batch", "batches"];

    /// The step γ of the gossip. The copies follow at about the compressor's quality, and γ must not outrun them.
    pub(super) fn settled_gamma(&mut self, setting: &Setting<'_>) -> Result<f64, Error> {
        let d = setting.on.problem.dimension();
        self.compress.iter().try_for_each(|compressor| compressor.validate(d))?;
        let quality = self.compress.as_ref().map_or(1.0, |compressor| compressor.quality(d));
        positive(
            "gamma",
            *self.gamma.get_or_insert(if quality < 1.0 { 0.6 * quality } else { 1.0 }),
        )
    }
}

impl ChocoSgd {
    /// `choco-sgd`.
    pub fn algorithm() -> Algorithm<GossipKeys<CompressedKeys>, Gossip> {
        let info = Info::new("choco-sgd", "decentralised SGD that sends compressed differences");
        let info = info.taking(Links::Symmetric, Terms::Smooth).withstanding(Faults::KeepsCopies);
        algorithm(
            info.diminishing().listing(CompressedKeys::LISTED).also_varying("gamma"),
            |keys, setting| Ok(Box::new(Self { gamma: keys.settled_gamma(setting)? })),
            |_, model, _| Ok(rules::or_unit(model.lipschitz()).recip()),
        )
    }
}

/// The state is x, h, Wh and g.
impl Recipe for ChocoSgd {
    fn vectors(&self) -> (usize, usize) {
        (4, 1)
    }

    fn adjust(&self, layout: Layout) -> Layout {
        layout.with_own_message_compressed()
    }

    fn send(&self, agent: &mut Agent<'_, '_>, state: &mut [f64], message: &mut [f64]) {
        let [x, copy, _, gradient] = agent.vectors(state);
        agent.descend(1, x, gradient, None);
        entrywise([message], [x, copy], |_, [p, h]| [p - h]);
    }

    fn receive(&self, agent: &mut Agent<'_, '_>, state: &mut [f64], own: &[f64], mixed: &[f64]) {
        let ([x, copy, mixed_copy], gamma) = (agent.vectors(state), self.gamma);
        entrywise([x, copy, mixed_copy], [own, mixed], move |[p, h, wh], [own, mixed]| {
            [p + gamma * ((wh + mixed) - (h + own)), h + own, wh + mixed]
        });
    }
}
