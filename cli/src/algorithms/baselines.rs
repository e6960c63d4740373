//! The methods that the papers compare against.

use proxnet_solvers::Error;
use proxnet_solvers::Schedule;
use proxnet_solvers::algorithms::{
    AddOpt, AugDgm, Diging, Dsg, Extra, ProjectedGradient, PushDiging, StepSize, SubgradientPush,
};
use proxnet_solvers::exchange::Method;
use proxnet_theory::Guarantee;

use super::sonata::step_size;
use super::{Algorithm, Knob, Prepared};
use crate::algorithms::refusals::no_safe_tuning;
use crate::spec::{AlgorithmSpec, Setup, Tuning};

const NO_THEOREM: &str =
    "it is a baseline, and none of the theorems that proxnet checks is about it";

const STEP: Option<Knob> = Some(Knob {
    parameter: "step",
    larger_is_bolder: true,
    proved: |_| Err(Error::Unsupported(NO_THEOREM.into())),
});

/// A gradient-tracking method, whose step may also differ between agents.
macro_rules! tracking {
    ($method:ident, $name:literal, $summary:literal) => {
        Algorithm {
            name: $name,
            summary: $summary,
            parameters: &["step"],
            prepare: |spec, setup| {
                let auto = || Ok($method::auto(&setup.problem, &setup.network)?.step().clone());
                prepare_tracking(spec, setup, $method::new, auto)
            },
            knob: STEP,
        }
    };
}

pub(super) const ALGORITHMS: &[Algorithm] = &[
    Algorithm {
        name: "extra",
        summary: "exact first-order method with a constant step; a baseline",
        parameters: &["step"],
        prepare: |spec, setup| {
            prepare(spec, setup, Extra::new, || {
                Ok(Extra::auto(&setup.problem, &setup.network)?.step())
            })
        },
        knob: STEP,
    },
    Algorithm {
        name: "dsg",
        summary: "distributed subgradient method with a diminishing step; a slow baseline",
        parameters: &["step", "mix_first"],
        prepare: |spec, setup| {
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
        prepare: |spec, setup| {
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
        prepare: |spec, setup| {
            prepare(spec, setup, ProjectedGradient::new, || {
                Ok(ProjectedGradient::auto(&setup.problem)?.step())
            })
        },
        knob: None,
    },
    tracking!(Diging, "diging", "gradient tracking for doubly stochastic weights; a baseline"),
    tracking!(AugDgm, "aug-dgm", "gradient tracking with two rounds an iteration; a baseline"),
    tracking!(
        PushDiging,
        "push-diging",
        "gradient tracking on digraphs, moving before mixing; a baseline"
    ),
    tracking!(AddOpt, "add-opt", "gradient tracking on digraphs, moving after mixing; a baseline"),
];

/// A method whose one parameter is `step`.
fn prepare<'a, M: Method + 'a>(
    spec: &AlgorithmSpec,
    setup: &'a Setup,
    method: impl FnOnce(Schedule) -> Result<M, Error>,
    auto: impl FnOnce() -> Result<Schedule, Error>,
) -> Result<Prepared<'a>, Error> {
    let step = given_or_tuned(spec.schedule("step")?, spec.tuning, auto)?;
    Ok(Prepared::new(method(step)?, setup, Guarantee::not_covered(NO_THEOREM))?
        .with_schedule("step", step))
}

fn prepare_tracking<'a, M: Method + 'a>(
    spec: &AlgorithmSpec,
    setup: &'a Setup,
    method: fn(StepSize) -> Result<M, Error>,
    auto: impl FnOnce() -> Result<StepSize, Error>,
) -> Result<Prepared<'a>, Error> {
    let step = given_or_tuned(step_size(spec)?, spec.tuning, auto)?;
    let guarantee = Guarantee::not_covered(NO_THEOREM);
    Ok(Prepared::new(method(step.clone())?, setup, guarantee)?.with_step_size(&step))
}

fn given_or_tuned<T>(
    given: Option<T>,
    tuning: Tuning,
    auto: impl FnOnce() -> Result<T, Error>,
) -> Result<T, Error> {
    match (given, tuning) {
        (Some(step), _) => Ok(step),
        (None, Tuning::Auto) => auto(),
        (None, Tuning::Safe) => Err(no_safe_tuning(NO_THEOREM)),
    }
}
