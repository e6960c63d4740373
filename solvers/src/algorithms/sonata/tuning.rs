//! SONATA and NEXT from the keys of a spec.

use super::{Mixing, Next, Sonata, StepSize, Surrogate};
use crate::algorithms::prelude::*;
use crate::algorithms::tracking::{self, step_size};

/// The keys of SONATA and NEXT.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct SonataKeys {
    /// The proximal weight.
    pub tau: Option<f64>,
    /// The step α.
    #[serde(with = "step_size::in_spec")]
    pub step: Option<StepSize>,
    mixing: Option<Mixing>,
    surrogate: Option<SurrogateName>,
    block: Option<usize>,
    #[serde(with = "number_or_rule")]
    inner_accuracy: Option<Schedule>,
    damping_mass: Option<f64>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum SurrogateName {
    Linear,
    #[serde(alias = "partially-linearized")]
    PartiallyLinearised,
    PartiallyConvexified,
}

fn info(name: &'static str, summary: &'static str, links: Links) -> Info {
    let step = MainParameter::step("step").holding(&["tau", "damping_mass"]);
    // The automatic step is already the largest that is feasible, so only τ can make it bolder.
    let tuned_first = Some(MainParameter::penalty("tau").holding(&["step", "damping_mass"]));
    Info {
        tuned_first,
        written: Some(written),
        ..Info::new(name, summary).taking(links, Terms::Shared).varying(step)
    }
}

/// With the linear surrogate on a smooth problem, an agent moves by −(αN/τ) y. Unless τ is given it
/// is N, so that the step is that gain.
fn written(given: &toml::Table, network: &Network) -> Result<Written, Error> {
    let (mut keys, agents) = (given.clone(), toml::Value::from(network.agents() as f64));
    let mixing = keys.remove("mixing").map(toml::Value::try_into::<Mixing>).transpose();
    let mixing = mixing.map_err(|cause| Error::Data(format!("`mixing`: {}", cause.message())))?;
    keys.retain(|key, value| key != "surrogate" || value.as_str() != Some("linear"));
    keys.entry("tau").or_insert(agents.clone());
    keys.insert("agents".into(), agents);
    tracking::written("step*agents/tau", mixing != Some(Mixing::Caa), &keys)
}

impl Sonata {
    /// `sonata`.
    pub fn algorithm() -> Algorithm<SonataKeys, Self> {
        let summary = "convex approximation with gradient tracking; takes l1 terms, constraints, and directed and changing networks";
        Algorithm::on_network(info("sonata", summary, Links::ColumnStochastic), tune)
    }
}

impl Next {
    /// `next`, whose parameters are those of a [`Sonata`].
    pub fn algorithm() -> Algorithm<SonataKeys, Sonata> {
        let summary = "SONATA's forerunner, for doubly stochastic weights";
        Algorithm::new(info("next", summary, Links::DoublyStochastic), tune, |parameters, on| {
            let method = Self::new(parameters.clone());
            Ok(Box::new(LocalSolver::new(method, &on.problem, &on.network, &on.start)?))
        })
    }
}

fn tune(
    keys: &mut SonataKeys,
    on: &Instance,
    curvatures: &Curvatures<'_>,
) -> Result<Sonata, Error> {
    let surrogate = match (*keys.surrogate.get_or_insert(SurrogateName::Linear), keys.block) {
        (SurrogateName::Linear, None) => Surrogate::Linear,
        (SurrogateName::PartiallyLinearised, None) => Surrogate::PartiallyLinearised,
        (SurrogateName::PartiallyConvexified, Some(block)) => Surrogate::PartiallyConvexified { block },
        _ => return Err(Error::Data(
            "`block`, the number of leading variables that are kept, goes with the surrogate `partially-convexified`, which needs it".into(),
        )),
    };
    let mixing = *keys.mixing.get_or_insert_default();
    let auto = || {
        // A test run shows little of a step that changes.
        let constant = keys.step.as_ref().is_none_or(|step| step.constant().is_some());
        let model = if constant { curvatures.model() } else { &on.problem };
        Sonata::auto_with_mixing(model, &on.network, mixing)
    };
    let method = match (keys.tau, keys.step.clone()) {
        (Some(tau), Some(step)) => Sonata::new(tau, step)?,
        (None, Some(step)) => auto()?.with_step(step)?,
        (None, None) => auto()?,
        // Stability depends on α/τ, so a smaller τ takes a smaller step.
        (Some(tau), None) => {
            let auto = auto()?;
            let step = auto.step().largest() * (tau / auto.tau()).min(1.0);
            auto.with_tau(tau)?.with_step(step)?
        }
    };
    let method = method.with_mixing(mixing).with_surrogate(surrogate);
    let method = keys.inner_accuracy.into_iter().try_fold(method, Sonata::with_inner_accuracy)?;
    let method = keys.damping_mass.into_iter().try_fold(method, Sonata::with_damping_mass)?;
    method.check_feasible(&on.problem, &on.network, Error::InfeasibleStep)?;
    (keys.tau, keys.step) = (Some(method.tau()), Some(method.step().clone()));
    keys.damping_mass = method.damping_mass();
    Ok(method)
}
