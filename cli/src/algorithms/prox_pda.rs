//! Prox-PDA and its variants.

use proxnet_solvers::algorithms::{ProxGpda, ProxPda};
use proxnet_solvers::network::Graph;
use proxnet_solvers::run::Solver;
use proxnet_solvers::{Error, Schedule};
use proxnet_theory::Certificate;
use proxnet_theory::prox_pda::{Certifier, Constants, Trajectory, Variant, guarantee, proved_beta};
use serde_json::json;

use super::scales::LEAST_EXACT_PENALTY;
use super::{Algorithm, Certify, Knob, Prepared, ProvedRange, Scales};
use crate::algorithms::refusals::{edge_graph, require_covered};
use crate::spec::{AlgorithmSpec, Setup, Tuning};

const BETA: Option<Knob> = Some(Knob { parameter: "beta", larger_is_bolder: false, proved });

pub(super) const ALGORITHMS: &[Algorithm] = &[
    Algorithm {
        name: "prox-pda",
        summary: "proximal primal-dual method; each agent minimises its function exactly",
        parameters: &["beta", "inner_tolerance"],
        prepare: |spec, setup, scales| prepare(spec, setup, scales, Variant::Exact, false),
        knob: BETA,
    },
    Algorithm {
        name: "prox-gpda",
        summary: "Prox-PDA with one gradient in place of the minimisation",
        parameters: &["beta"],
        prepare: |spec, setup, scales| prepare(spec, setup, scales, Variant::Linearised, false),
        knob: BETA,
    },
    Algorithm {
        name: "prox-pda-ip",
        summary: "Prox-PDA with an increasing penalty",
        parameters: &["beta", "inner_tolerance"],
        prepare: |spec, setup, scales| prepare(spec, setup, scales, Variant::Exact, true),
        knob: None,
    },
    Algorithm {
        name: "prox-gpda-ip",
        summary: "Prox-GPDA with an increasing penalty",
        parameters: &["beta"],
        prepare: |spec, setup, scales| prepare(spec, setup, scales, Variant::Linearised, true),
        knob: None,
    },
];

fn graph(setup: &Setup) -> Result<&Graph, Error> {
    if !setup.problem.prox().is_identity() {
        return Err(Error::Unsupported("it takes no nonsmooth penalty and no constraint".into()));
    }
    edge_graph(setup)
}

fn proved(_: &AlgorithmSpec, setup: &Setup) -> Result<ProvedRange, Error> {
    let graph = graph(setup)?;
    let constants = Constants::new(&setup.problem, graph)?;
    let range = ProvedRange::new(proved_beta(&setup.problem, graph)?, json!(constants));
    Ok(range.with_printed(constants.printed_beta(constants.printed_c(0.0))))
}

fn tuned_beta(
    tuning: Tuning,
    setup: &Setup,
    scales: &Scales<'_>,
    variant: Variant,
    increasing: bool,
) -> Result<Schedule, Error> {
    let (problem, graph) = (&setup.problem, graph(setup)?);
    let model = match (tuning, variant) {
        (Tuning::Safe, _) => problem,
        (_, Variant::Exact) => scales.model_for_speed(),
        _ => scales.model(),
    };
    let practical = match variant {
        Variant::Exact => {
            // Agent i's penalty is 2βd_i, and the degrees add up to twice the edges.
            let total: f64 = (0..problem.agents()).map(|i| problem.local_lipschitz(i)).sum();
            let least = LEAST_EXACT_PENALTY * total / (4 * graph.edges().len()) as f64;
            ProxPda::auto(model, &setup.network)?.beta().first().max(least).into()
        }
        _ => ProxGpda::auto(model, &setup.network)?.beta(),
    };
    let beta = match (increasing, tuning) {
        // The slowest growth that (21) allows among the rules; it passes the constant at r = 2.
        (true, _) => Schedule::Log { scale: practical.first() },
        (false, Tuning::Auto) => practical,
        (false, Tuning::Safe) => {
            proved_beta(problem, graph).map_or(practical, |limit| (1.01 * limit).into())
        }
    };
    if tuning == Tuning::Safe {
        require_covered(&guarantee(problem, graph, variant, beta))?;
    }
    Ok(beta)
}

fn prepare<'a>(
    spec: &AlgorithmSpec,
    setup: &'a Setup,
    scales: &Scales<'_>,
    variant: Variant,
    increasing: bool,
) -> Result<Prepared<'a>, Error> {
    let graph = graph(setup)?;
    let beta = match spec.schedule("beta")? {
        Some(beta) => beta.validate("beta")?,
        None => tuned_beta(spec.tuning, setup, scales, variant, increasing)?,
    };
    let guarantee = guarantee(&setup.problem, graph, variant, beta);
    let (mut prepared, accuracy) = if variant == Variant::Exact {
        let method = ProxPda::new(beta)?;
        let default = method.inner_tolerance();
        let method = spec
            .parameter("inner_tolerance")?
            .map_or(Ok(method), |tolerance| method.with_inner_tolerance(tolerance))?;
        let accuracy = method.inner_tolerance();
        (
            Prepared::new(method, setup, guarantee)?
                .with_schedule("beta", beta)
                .with_inner_tolerance(accuracy, default),
            accuracy,
        )
    } else {
        (Prepared::new(ProxGpda::new(beta)?, setup, guarantee)?.with_schedule("beta", beta), 0.0)
    };
    prepared.certifier = Some(Box::new(move || {
        let trajectory = Trajectory::new(&setup.problem, graph, beta, setup.start.clone())?;
        let certifier = Certifier::new(trajectory.with_inner_tolerance(accuracy), variant);
        // Lemma 5 is about the whole future of a run, so a schedule does not have it.
        Ok(Box::new(match beta.constant() {
            Some(_) => certifier.with_convergence_claims(&setup.problem),
            None => certifier,
        }))
    }));
    Ok(prepared)
}

impl Certify for Certifier<'_> {
    fn observe(&mut self, solver: &dyn Solver) -> Result<(), Error> {
        self.push(solver.points())
    }

    fn certificate(&self) -> Certificate {
        Certifier::certificate(self).clone()
    }
}
