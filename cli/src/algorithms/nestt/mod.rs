//! NESTT and the other methods with a centre that picks agents.

mod baselines;
mod picking;
mod primal_dual;

use proxnet_solvers::Schedule;
use proxnet_solvers::algorithms::{FiniteSum, Sag, Sgd, TwoDrawSaga};

use self::picking::Picking;
use super::{Algorithm, Knob};

const STEP_KEYS: &[&str] = &["step", "probabilities", "picks", "seed", "output"];

const UNPROVED_STEP: Option<Knob> = Some(Knob {
    parameter: "step",
    larger_is_bolder: true,
    proved: |_, _| Err(baselines::unproved()),
});

pub(super) const ALGORITHMS: &[Algorithm] = &[
    Algorithm {
        name: "nestt-g",
        summary: "stochastic primal-dual splitting with a centre; the picked agent takes a gradient step",
        parameters: &["step", "eta", "alpha", "probabilities", "picks", "seed", "output"],
        prepare: primal_dual::nestt_g,
        knob: Some(Knob {
            parameter: "step",
            larger_is_bolder: true,
            proved: primal_dual::proved_for_nestt_g,
        }),
    },
    Algorithm {
        name: "nestt-e",
        summary: "NESTT in which the picked agent minimises its function exactly",
        parameters: &[
            "eta_scale",
            "eta",
            "alpha",
            "probabilities",
            "picks",
            "seed",
            "output",
            "inner_tolerance",
        ],
        prepare: primal_dual::nestt_e,
        knob: Some(Knob {
            parameter: "eta_scale",
            larger_is_bolder: false,
            proved: primal_dual::proved_for_nestt_e,
        }),
    },
    Algorithm {
        name: "saga",
        summary: "one agent's gradient in each iteration, corrected by a table of past ones",
        parameters: STEP_KEYS,
        prepare: baselines::saga,
        knob: Some(Knob {
            parameter: "step",
            larger_is_bolder: true,
            proved: baselines::proved_for_saga,
        }),
    },
    Algorithm {
        name: "two-draw-saga",
        summary: "SAGA with a second draw to refresh the table",
        parameters: STEP_KEYS,
        prepare: |spec, setup, scales| {
            baselines::unproved_method(
                Picking::uniform(spec, setup)?,
                TwoDrawSaga::new,
                |picking| picking.practical_step(scales).into(),
            )
        },
        knob: UNPROVED_STEP,
    },
    Algorithm {
        name: "sag",
        summary: "a step along the mean of a table of gradients, one of them fresh",
        parameters: STEP_KEYS,
        prepare: |spec, setup, scales| {
            baselines::unproved_method(Picking::uniform(spec, setup)?, Sag::new, |picking| {
                picking.practical_step(scales).into()
            })
        },
        knob: UNPROVED_STEP,
    },
    Algorithm {
        name: "iag",
        summary: "SAG with the agents taken in turn",
        parameters: STEP_KEYS,
        prepare: |spec, setup, scales| {
            baselines::unproved_method(Picking::cyclic(spec, setup)?, Sag::new, |_| {
                FiniteSum::new(scales.model()).practical_cyclic_step().into()
            })
        },
        knob: UNPROVED_STEP,
    },
    Algorithm {
        name: "sgd",
        summary: "proximal stochastic gradient descent with a diminishing step",
        parameters: STEP_KEYS,
        prepare: |spec, setup, _| {
            baselines::unproved_method(Picking::uniform(spec, setup)?, Sgd::new, |picking| {
                Schedule::InverseSqrt { scale: picking.sum.practical_step(&picking.sampling) }
            })
        },
        knob: None,
    },
    Algorithm {
        name: "proximal-gradient",
        summary: "centralised proximal gradient descent, with every agent's gradient in each iteration",
        parameters: &["step"],
        prepare: baselines::proximal_gradient,
        knob: Some(Knob {
            parameter: "step",
            larger_is_bolder: true,
            proved: baselines::proved_for_proximal_gradient,
        }),
    },
];
