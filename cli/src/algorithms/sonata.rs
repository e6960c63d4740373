//! SONATA and NEXT.

use proxnet_reproductions::report::format_number;
use proxnet_solvers::Error;
use proxnet_solvers::algorithms::{
    DcSplit, Mixing, Next, Sonata, SonataSnapshot, StepSize, Surrogate,
};
use proxnet_solvers::exchange::{LocalSolver, Method};
use proxnet_solvers::run::Solver;
use proxnet_theory::Certificate;
use proxnet_theory::sonata::{Certifier, Constants, guarantee, proved_step, step_bound};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{Algorithm, Certify, Knob, Prepared, ProvedRange, Scales};
use crate::algorithms::refusals::{no_safe_tuning, require_covered};
use crate::spec::{AlgorithmSpec, Setup, Tuning};

const PARAMETERS: &[&str] =
    &["tau", "step", "mixing", "surrogate", "block", "inner_accuracy", "damping_mass"];

const STEP: Option<Knob> = Some(Knob { parameter: "step", larger_is_bolder: true, proved });

pub(super) const ALGORITHMS: &[Algorithm] = &[
    Algorithm {
        name: "sonata",
        summary: "convex approximation with gradient tracking; takes l1 terms, constraints, and directed and changing networks",
        parameters: PARAMETERS,
        prepare: |spec, setup, scales| prepare(spec, setup, scales, |method| method),
        knob: STEP,
    },
    Algorithm {
        name: "next",
        summary: "SONATA's forerunner, for doubly stochastic weights",
        parameters: PARAMETERS,
        prepare: |spec, setup, scales| prepare(spec, setup, scales, Next::new),
        knob: STEP,
    },
];

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum SurrogateName {
    #[default]
    Linear,
    #[serde(alias = "partially-linearized")]
    PartiallyLinearised,
    PartiallyConvexified,
}

/// `scale` / r^`exponent`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PowerRule {
    #[serde(rename = "rule")]
    _rule: String,
    scale: f64,
    exponent: f64,
}

/// `step` as a number, a schedule, the rule `power`, or a number for each agent.
pub(super) fn step_size(spec: &AlgorithmSpec) -> Result<Option<StepSize>, Error> {
    let given = spec.parameters.get("step");
    Ok(if given.is_some_and(toml::Value::is_array) {
        spec.parameter("step")?.map(StepSize::PerAgent)
    } else if given.and_then(|step| step.get("rule")?.as_str()) == Some("power") {
        let rule = spec.parameter("step")?;
        rule.map(|PowerRule { scale, exponent, .. }| StepSize::Power { scale, exponent })
    } else {
        spec.schedule("step")?.map(StepSize::from)
    })
}

impl Prepared<'_> {
    pub(super) fn with_step_size(mut self, step: &StepSize) -> Self {
        let value = match step {
            StepSize::Common(schedule) => return self.with_schedule("step", *schedule),
            StepSize::Power { scale, exponent } => {
                json!({ "rule": "power", "scale": scale, "exponent": exponent })
            }
            StepSize::PerAgent(steps) => json!(steps),
            other => json!(other),
        };
        self.parameters.insert("step".into(), value);
        self
    }
}

fn proved(spec: &AlgorithmSpec, setup: &Setup) -> Result<ProvedRange, Error> {
    // The step does not enter its own bound, and giving one spares its tuning.
    let mut spec = spec.clone();
    spec.parameters.insert("step".into(), 1.0.into());
    proved_range(setup, &configure(&spec, setup, &Scales::global(setup))?)
}

/// The steps that Theorem 4 covers, with the other parameters of `method`.
pub(super) fn proved_range(setup: &Setup, method: &Sonata) -> Result<ProvedRange, Error> {
    let Setup { problem, network, .. } = setup;
    let (bound, constants) =
        (step_bound(problem, network, method)?, Constants::new(problem, network, method)?);
    let printed = constants.as_printed(network)?.printed_step();
    let use_of_it = match proved_step(problem, network, method) {
        Ok(_) => "",
        Err(_) => ", and too small to move a floating-point number, so there is no safe tuning",
    };
    let remark = format!(
        "the proved range is SONATA's (36) with tau = {}{use_of_it}",
        format_number(method.tau())
    );
    Ok(ProvedRange::new(bound, json!(constants)).with_printed(printed).with_remark(remark))
}

fn surrogate(spec: &AlgorithmSpec) -> Result<Surrogate, Error> {
    match (spec.parameter("surrogate")?.unwrap_or_default(), spec.parameter("block")?) {
        (SurrogateName::Linear, None) => Ok(Surrogate::Linear),
        (SurrogateName::PartiallyLinearised, None) => Ok(Surrogate::PartiallyLinearised),
        (SurrogateName::PartiallyConvexified, Some(block)) => {
            Ok(Surrogate::PartiallyConvexified { block })
        }
        _ => Err(Error::Data(
            "`block`, the number of leading variables that are kept, goes with the surrogate `partially-convexified`, which needs it".into(),
        )),
    }
}

/// The spec's parameters, with tuned values for those that it leaves out.
fn configure(spec: &AlgorithmSpec, setup: &Setup, scales: &Scales<'_>) -> Result<Sonata, Error> {
    let Setup { problem, network, .. } = setup;
    let mixing: Mixing = spec.parameter("mixing")?.unwrap_or_default();
    let (tau, step) = (spec.parameter::<f64>("tau")?, step_size(spec)?);
    let surrogate = surrogate(spec)?;
    let tuned = || {
        // A trial shows little of a step that changes, or that a theorem keeps tiny.
        let constant = step.as_ref().is_none_or(|step| step.constant().is_some());
        let model = if constant && spec.tuning == Tuning::Auto { scales.model() } else { problem };
        Sonata::auto_with_mixing(model, network, mixing)
    };
    let method = match (tau, step.clone()) {
        (Some(tau), Some(step)) => Sonata::new(tau, step)?,
        (None, Some(step)) => tuned()?.with_step(step)?,
        (None, None) => tuned()?,
        // Stability depends on α/τ, so a smaller τ takes a smaller step.
        (Some(tau), None) => {
            let tuned = tuned()?;
            let step = tuned.step().largest() * (tau / tuned.tau()).min(1.0);
            tuned.with_tau(tau)?.with_step(step)?
        }
    };
    let mut method = method.with_mixing(mixing).with_surrogate(surrogate);
    if let Some(accuracy) = spec.schedule("inner_accuracy")? {
        method = method.with_inner_accuracy(accuracy)?;
    }
    if let Some(mass) = spec.parameter("damping_mass")? {
        method = method.with_damping_mass(mass)?;
    }
    if spec.tuning == Tuning::Safe && step.is_none() {
        let limit = proved_step(problem, network, &method).map_err(no_safe_tuning)?;
        method = method.with_step((0.99 * limit).min(mixing.feasible_step(network)))?;
    }
    if spec.tuning == Tuning::Safe && tau.is_none() {
        require_covered(&guarantee(problem, network, &method))?;
    }
    Ok(method)
}

fn prepare<'a, M: Method + Clone + 'a>(
    spec: &AlgorithmSpec,
    setup: &'a Setup,
    scales: &Scales<'_>,
    variant: fn(Sonata) -> M,
) -> Result<Prepared<'a>, Error>
where
    for<'s> &'s LocalSolver<'a, M>: Into<SonataSnapshot>,
{
    let Setup { problem, network, start, .. } = setup;
    let constrained = DcSplit::new(problem)?.prox().is_constrained();
    let name: SurrogateName = spec.parameter("surrogate")?.unwrap_or_default();
    let block: Option<usize> = spec.parameter("block")?;
    let mut spec = spec.clone();
    // The proved step depends on τ. Safe tuning keeps the automatic one, for which `bounds` gives it.
    if spec.tuning == Tuning::Safe
        && ["tau", "step"].iter().all(|&key| !spec.parameters.contains_key(key))
    {
        let auto = AlgorithmSpec { tuning: Tuning::Auto, ..spec.clone() };
        let tuned =
            Scales::measured(setup).settle(|scales| prepare(&auto, setup, scales, variant))?;
        spec.parameters
            .extend(tuned.parameters["tau"].as_f64().map(|tau| ("tau".into(), tau.into())));
    }
    let method = configure(&spec, setup, scales)?;
    let oversteps = constrained && method.step().largest() > method.mixing().feasible_step(network);
    let guarantee = guarantee(problem, network, &method);
    let prepared = Prepared::new(variant(method.clone()), setup, guarantee);
    // `bounds` takes this kind of error as the end of the range, and any other as bad input.
    let prepared = prepared.map_err(|error| match error {
        Error::Unsupported(cause) if oversteps => Error::Subproblem(cause),
        other => other,
    })?;
    let mut prepared =
        prepared.with_schedule("tau", method.tau().into()).with_step_size(method.step());
    prepared.parameters.insert("mixing".into(), json!(method.mixing()));
    prepared.parameters.insert("surrogate".into(), json!(name));
    prepared.parameters.extend(block.map(|block| ("block".into(), json!(block))));
    prepared
        .parameters
        .extend(method.damping_mass().map(|mass| ("damping_mass".into(), json!(mass))));
    if let Some(accuracy) = method.inner_accuracy() {
        prepared = prepared.with_schedule("inner_accuracy", accuracy);
    }
    prepared.certifier = Some(Box::new(move || {
        let twin = LocalSolver::new(variant(method.clone()), problem, network, start)?;
        let certifier = Certifier::new(problem, network, method, (&twin).into())?;
        Ok(Box::new(Twin { twin, certifier: certifier.with_network_claims() }))
    }));
    Ok(prepared)
}

/// The claims need the trackers and masses, which a running `dyn Solver` does not show. A second
/// solver repeats the run to the bit and supplies them; the points are those of the run itself.
struct Twin<'a, M: Method> {
    twin: LocalSolver<'a, M>,
    certifier: Certifier<'a>,
}

impl<'a, M: Method> Certify for Twin<'a, M>
where
    for<'s> &'s LocalSolver<'a, M>: Into<SonataSnapshot>,
{
    fn observe(&mut self, solver: &dyn Solver) -> Result<(), Error> {
        self.twin.step()?;
        let mut snapshot: SonataSnapshot = (&self.twin).into();
        snapshot.points = solver.points();
        self.certifier.push(snapshot)
    }

    fn certificate(&self) -> Certificate {
        self.certifier.certificate().clone()
    }
}
