//! The methods that the papers compare against.

use proxnet_solvers::Error;
use proxnet_solvers::Schedule;
use proxnet_solvers::algorithms::{
    AddOpt, AugDgm, Diging, Dsg, Extra, Mixing, ProjectedGradient, PushDiging, Sonata, StepSize,
    SubgradientPush,
};
use proxnet_solvers::exchange::Method;
use proxnet_theory::Guarantee;
use proxnet_theory::sonata::{guarantee, proved_step};

use super::sonata::{proved_range, step_size};
use super::{Algorithm, Knob, Prepared, ProvedRange};
use crate::algorithms::refusals::no_safe_tuning;
use crate::spec::{AlgorithmSpec, Setup, Tuning};

const NO_THEOREM: &str =
    "it is a baseline, and none of the theorems that proxnet checks is about it";

/// A gradient-tracking method, whose step may also differ between agents. It is SONATA with the
/// given mixing, if there is one.
macro_rules! tracking {
    ($method:ident, $name:literal, $mixing:expr, $summary:literal) => {
        Algorithm {
            name: $name,
            summary: $summary,
            parameters: &["step"],
            prepare: |spec, setup, scales| {
                let auto = || Ok($method::auto(scales.model(), &setup.network)?.step().clone());
                prepare_tracking(spec, setup, $mixing, $method::new, auto)
            },
            knob: Some(Knob {
                parameter: "step",
                larger_is_bolder: true,
                proved: |_, setup| proved_for_tracking(setup, $mixing),
            }),
        }
    };
}

pub(super) const ALGORITHMS: &[Algorithm] = &[
    Algorithm {
        name: "extra",
        summary: "exact first-order method with a constant step; a baseline",
        parameters: &["step"],
        prepare: |spec, setup, scales| {
            prepare(spec, setup, Extra::new, || {
                Ok(Extra::auto(scales.model(), &setup.network)?.step())
            })
        },
        knob: Some(Knob {
            parameter: "step",
            larger_is_bolder: true,
            proved: |_, _| Err(Error::Unsupported(NO_THEOREM.into())),
        }),
    },
    Algorithm {
        name: "dsg",
        summary: "distributed subgradient method with a diminishing step; a slow baseline",
        parameters: &["step", "mix_first"],
        prepare: |spec, setup, _| {
            let mix_first = spec.parameter("mix_first")?.unwrap_or(false);
            let method =
                |step| Dsg::new(step).map(|dsg| if mix_first { dsg.mixing_first() } else { dsg });
            let mut prepared =
                prepare(spec, setup, method, || Ok(Dsg::auto(&setup.problem)?.step()))?;
            prepared.parameters.extend(mix_first.then(|| ("mix_first".into(), true.into())));
            Ok(prepared)
        },
        knob: None,
    },
    Algorithm {
        name: "subgradient-push",
        summary: "subgradient method for directed and changing networks; a slow baseline",
        parameters: &["step"],
        prepare: |spec, setup, _| {
            prepare(spec, setup, SubgradientPush::new, || {
                Ok(SubgradientPush::auto(&setup.problem)?.step())
            })
        },
        knob: None,
    },
    Algorithm {
        name: "projected-gradient",
        summary: "projected gradient for directed and changing networks; a slow baseline",
        parameters: &["step"],
        prepare: |spec, setup, _| {
            prepare(spec, setup, ProjectedGradient::new, || {
                Ok(ProjectedGradient::auto(&setup.problem)?.step())
            })
        },
        knob: None,
    },
    tracking!(
        Diging,
        "diging",
        Some(Mixing::Caa),
        "gradient tracking for doubly stochastic weights; a baseline"
    ),
    tracking!(
        AugDgm,
        "aug-dgm",
        None,
        "gradient tracking with two rounds an iteration; a baseline"
    ),
    tracking!(
        PushDiging,
        "push-diging",
        Some(Mixing::Atc),
        "gradient tracking on digraphs, moving before mixing; a baseline"
    ),
    tracking!(
        AddOpt,
        "add-opt",
        Some(Mixing::Caa),
        "gradient tracking on digraphs, moving after mixing; a baseline"
    ),
];

/// A method whose one parameter is `step`.
fn prepare<'a, M: Method + 'a>(
    spec: &AlgorithmSpec,
    setup: &'a Setup,
    method: impl FnOnce(Schedule) -> Result<M, Error>,
    auto: impl FnOnce() -> Result<Schedule, Error>,
) -> Result<Prepared<'a>, Error> {
    let step = match (spec.schedule("step")?, spec.tuning) {
        (Some(step), _) => step,
        (None, Tuning::Auto) => auto()?,
        (None, Tuning::Safe) => return Err(no_safe_tuning(NO_THEOREM)),
    };
    Ok(Prepared::new(method(step)?, setup, Guarantee::not_covered(NO_THEOREM))?
        .with_schedule("step", step))
}

/// The SONATA whose iterates on a smooth problem are those of a tracking method: τ = N makes its
/// local step minus the tracker.
fn as_sonata(setup: &Setup, mixing: Option<Mixing>, step: StepSize) -> Result<Sonata, Error> {
    let mixing = mixing.ok_or_else(|| Error::Unsupported(NO_THEOREM.into()))?;
    Ok(Sonata::new(setup.problem.agents() as f64, step)?.with_mixing(mixing))
}

fn proved_for_tracking(setup: &Setup, mixing: Option<Mixing>) -> Result<ProvedRange, Error> {
    proved_range(setup, &as_sonata(setup, mixing, 1.0.into())?)
}

fn prepare_tracking<'a, M: Method + 'a>(
    spec: &AlgorithmSpec,
    setup: &'a Setup,
    mixing: Option<Mixing>,
    method: fn(StepSize) -> Result<M, Error>,
    auto: impl FnOnce() -> Result<StepSize, Error>,
) -> Result<Prepared<'a>, Error> {
    let Setup { problem, network, .. } = setup;
    let step = match (step_size(spec)?, spec.tuning) {
        (Some(step), _) => step,
        (None, Tuning::Auto) => auto()?,
        (None, Tuning::Safe) => as_sonata(setup, mixing, 1.0.into())
            .and_then(|sonata| proved_step(problem, network, &sonata))
            .map(|limit| (0.99 * limit).into())
            .map_err(no_safe_tuning)?,
    };
    let method = method(step.clone())?;
    let guarantee = match as_sonata(setup, mixing, step.clone()) {
        Ok(sonata) => {
            let mut guarantee = guarantee(problem, network, &sonata);
            guarantee.reason.insert_str(0, "as a case of SONATA (its section 5): ");
            guarantee
        }
        Err(cause) => Guarantee::not_covered(cause.to_string()),
    };
    Ok(Prepared::new(method, setup, guarantee)?.with_step_size(&step))
}
