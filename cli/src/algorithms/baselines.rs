//! The methods that the papers compare against.

use proxnet_solvers::Error;
use proxnet_solvers::Schedule;
use proxnet_solvers::algorithms::{Dsg, Extra, SubgradientPush};
use proxnet_solvers::exchange::Method;
use proxnet_theory::Guarantee;

use super::{Algorithm, Knob, Prepared};
use crate::spec::{AlgorithmSpec, Setup, Tuning};

const NO_THEOREM: &str =
    "it is a baseline, and none of the theorems that proxnet checks is about it";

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
        knob: Some(Knob {
            parameter: "step",
            larger_is_bolder: true,
            proved: |_| Err(Error::Unsupported(NO_THEOREM.into())),
        }),
    },
    Algorithm {
        name: "dsg",
        summary: "distributed subgradient method with a diminishing step; a slow baseline",
        parameters: &["step"],
        prepare: |spec, setup| {
            prepare(spec, setup, Dsg::new, || Ok(Dsg::auto(&setup.problem)?.step()))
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
];

/// A method whose one parameter is `step`.
fn prepare<'a, M: Method + 'a>(
    spec: &AlgorithmSpec,
    setup: &'a Setup,
    method: fn(Schedule) -> Result<M, Error>,
    auto: impl FnOnce() -> Result<Schedule, Error>,
) -> Result<Prepared<'a>, Error> {
    let step = match (spec.schedule("step")?, spec.tuning) {
        (Some(step), _) => step,
        (None, Tuning::Auto) => auto()?,
        (None, Tuning::Safe) => {
            return Err(Error::Unsupported(format!(
                "there is no safe tuning, because {NO_THEOREM}"
            )));
        }
    };
    Ok(Prepared::new(method(step)?, setup, Guarantee::not_covered(NO_THEOREM))?
        .with_schedule("step", step))
}
