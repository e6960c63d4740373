//! From the keys of a spec to a [`Gossip`].

use std::sync::Arc;

use super::{Gossip, Recipe};
use crate::algorithms::prelude::*;
use crate::algorithms::tracking::Recursion;
use crate::algorithms::tracking::gain::stable_gain;
use crate::exchange::Batches;

/// The most rounds of gossip, and the most local steps, in one iteration.
const MAX_REPEATS: usize = 100_000;

/// The keys that the newer baselines share, beside each one's own.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct GossipKeys<K: Default> {
    #[serde(with = "number_or_rule")]
    step: Option<Schedule>,
    #[serde(flatten)]
    own: K,
    batch: Option<usize>,
    batches: Option<Vec<Vec<Vec<u32>>>>,
    gossip: Option<usize>,
    chebyshev: Option<bool>,
}

/// What a method's own tuning sees.
pub(crate) struct Setting<'a> {
    pub on: &'a Instance,
    pub batches: &'a Batches,
}

/// Builds a method from its own keys, which it completes.
type Build<K> = fn(&mut K, &Setting<'_>) -> Result<Box<dyn Recipe>, Error>;

/// The algorithm that `recipe` builds. `auto` gives its step for
/// full gradients, from a problem with the curvatures that a run will meet.
pub(crate) fn algorithm<K: Clone + Default + 'static>(
    info: Info,
    recipe: Build<K>,
    auto: fn(&K, &Problem, &Network) -> Result<f64, Error>,
) -> Algorithm<GossipKeys<K>, Gossip> {
    Algorithm::on_network(info, move |keys: &mut GossipKeys<K>, on, curvatures| {
        info.check_links(&on.network)?;
        let batches = Batches::new(&on.problem, keys.batch, keys.batches.as_deref(), on.seed)?;
        let recipe = recipe(&mut keys.own, &Setting { on, batches: &batches })?;
        let auto = &|model: &Problem| auto(&keys.own, model, &on.network);
        let step =
            or_tuned(&mut keys.step, || automatic_step(info, (on, curvatures), &batches, auto))?;
        assemble(info, on, (recipe, step, batches), (keys.gossip, keys.chebyshev))
    })
}

fn automatic_step(
    info: Info,
    (on, curvatures): (&Instance, &Curvatures<'_>),
    batches: &Batches,
    auto: &dyn Fn(&Problem) -> Result<f64, Error>,
) -> Result<Schedule, Error> {
    let (problem, is_constant) = (&on.problem, info.main.is_some_and(|step| step.is_constant));
    // A test run has a perfect channel, and would take the noise of batches for a lack of progress.
    let is_testable = is_constant && batches.are_full() && on.channel.is_reliable();
    let step = auto(if is_testable { curvatures.model() } else { problem })?;
    let scale = step * batches.caution(problem);
    Ok(if is_constant { scale.into() } else { Schedule::InverseSqrt { scale } })
}

fn assemble(
    info: Info,
    on: &Instance,
    (recipe, step, batches): (Box<dyn Recipe>, Schedule, Batches),
    (rounds, chebyshev): (Option<usize>, Option<bool>),
) -> Result<Gossip, Error> {
    let takes_schedules = info.links == Links::DoublyStochastic && info.faults != Faults::Fragile
        || info.main.is_some_and(|step| !step.is_constant);
    if step.validate("step")?.constant().is_none() && !takes_schedules {
        return Err(Error::Data(
            "`step` must be a number, since the method is not exact with a schedule".into(),
        ));
    }
    let mut momenta = vec![1.0; at_least_one("gossip", rounds.unwrap_or(1))?];
    if chebyshev == Some(true) {
        let spectrum = on.network.mixing_spectrum().filter(|it| it.gap > 0.0 && it.smallest > -1.0);
        let spectrum = spectrum.ok_or_else(|| {
            Error::Data("`chebyshev` needs fixed, symmetric weights that lead to agreement".into())
        })?;
        let (square, mut w) = ((1.0 - spectrum.gap).max(-spectrum.smallest).powi(2), 2.0);
        for momentum in &mut momenta[1..] {
            w = 1.0 / (1.0 - square * w / 4.0);
            *momentum = w;
        }
    }
    let (dimension, batches) = (on.problem.dimension(), Arc::new(batches));
    Ok(Gossip { recipe: recipe.into(), info, dimension, step, batches, momenta })
}

fn at_least_one(name: &str, count: usize) -> Result<usize, Error> {
    let refusal =
        || Error::Data(format!("`{name}` must be from 1 to {MAX_REPEATS}, but it is {count}"));
    Some(count).filter(|count| (1..=MAX_REPEATS).contains(count)).ok_or_else(refusal)
}

/// The number of local steps, which is 1 if the key is absent.
pub(crate) fn local_steps(key: &mut Option<usize>) -> Result<usize, Error> {
    at_least_one("local_steps", *key.get_or_insert(1))
}

/// 1/L, for a method that mixes with V after its gradient step. As for EXTRA, a concave curvature −m
/// also needs αm below half the spectral gap.
pub(crate) fn lazy_step(model: &Problem, network: &Network) -> Result<f64, Error> {
    let concavity =
        4.0 * model.weak_convexity() / network.mixing_spectrum().map_or(1.0, |it| it.gap);
    Ok(rules::or_unit(model.lipschitz().max(concavity)).recip())
}

impl super::super::Mixing {
    /// A step at which gradient tracking in this order is stable.
    pub(crate) fn tracking_step(self, model: &Problem, network: &Network) -> Result<f64, Error> {
        stable_gain(
            model,
            network,
            if self == Self::Atc { Recursion::Atc } else { Recursion::Caa },
            None,
        )
    }
}
