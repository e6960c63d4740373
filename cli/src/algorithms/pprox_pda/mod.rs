//! PProx-PDA, on exact consensus, partial consensus and subspace estimation.

mod gauge;
mod tuning;

use proxnet_reproductions::report::format_number;
use proxnet_solvers::Error;
use proxnet_solvers::algorithms::{PartialPproxPda, PproxPda, PproxSolver, SubspacePproxPda};
use proxnet_solvers::exchange::LocalSolver;
use proxnet_solvers::run::Solver;
use proxnet_theory::Certificate;
use proxnet_theory::pprox_pda::{Certifier, Formulation};
use serde_json::json;

pub use self::gauge::BiasGauge;
use self::gauge::Gauged;
use super::{Algorithm, Certify, Knob, Prepared, ProvedRange, Scales};
use crate::algorithms::refusals::edge_graph;
use crate::spec::{AlgorithmSpec, Form, Setup};

pub(super) const ALGORITHMS: &[Algorithm] = &[
    Algorithm {
        name: "pprox-pda",
        summary: "perturbed primal-dual method for nonsmooth terms; a constant gamma leaves a bias",
        parameters: &["rho", "gamma", "beta"],
        prepare: |spec, setup, scales| prepare(spec, setup, scales, false),
        knob: Some(Knob { parameter: "rho", larger_is_bolder: false, proved }),
    },
    Algorithm {
        name: "pprox-pda-ia",
        summary: "PProx-PDA with increasing accuracy: rho grows and gamma falls",
        parameters: &["rho", "gamma", "beta", "offset"],
        prepare: |spec, setup, scales| prepare(spec, setup, scales, true),
        knob: None,
    },
];

fn formulation(setup: &Setup) -> Result<Formulation<'_>, Error> {
    let graph = || edge_graph(setup);
    match &setup.form {
        Form::Consensus => Formulation::consensus(&setup.problem, graph()?),
        Form::Partial { slack } => Formulation::partial(&setup.problem, graph()?, *slack),
        Form::Subspace(problem) => Ok(Formulation::subspace(problem)),
    }
}

fn solver(method: PproxPda, setup: &Setup) -> Result<Box<dyn PproxSolver + '_>, Error> {
    let Setup { problem, network, start, .. } = setup;
    Ok(match &setup.form {
        Form::Consensus => Box::new(LocalSolver::new(method, problem, network, start)?),
        Form::Partial { slack } => {
            Box::new(PartialPproxPda::new(method, problem, network, *slack, start)?)
        }
        Form::Subspace(problem) => {
            Box::new(SubspacePproxPda::new(method, problem, &problem.centre())?)
        }
    })
}

/// At the entry's γ, or else at that of safe tuning.
fn proved(spec: &AlgorithmSpec, setup: &Setup) -> Result<ProvedRange, Error> {
    let formulation = formulation(setup)?;
    let lipschitz = formulation.lipschitz();
    let gamma = spec.parameter("gamma")?.unwrap_or(tuning::safe_gamma(lipschitz));
    let limit = formulation.proved_rho(gamma)?;
    let range = ProvedRange::new(limit, json!({ "lipschitz": lipschitz, "gamma": gamma }));
    Ok(range.with_printed(limit).with_remark(format!(
        "the proved range is for gamma = {}, which leaves a bias; auto and the measured values have a negligible gamma",
        format_number(gamma)
    )))
}

fn prepare<'a>(
    spec: &AlgorithmSpec,
    setup: &'a Setup,
    scales: &Scales<'_>,
    increasing: bool,
) -> Result<Prepared<'a>, Error> {
    let formulation = formulation(setup)?;
    let method = tuning::method(spec, setup, scales, &formulation, increasing)?;
    let gauge = BiasGauge::default();
    let gauged = Gauged { solver: solver(method, setup)?, gauge: gauge.clone() };
    let mut prepared = Prepared::of_solver(gauged, formulation.guarantee(&method))
        .with_schedule("rho", method.rho())
        .with_schedule("gamma", method.gamma())
        .with_schedule("beta", method.beta());
    if method.offset() > 0 {
        prepared.parameters.insert("offset".into(), method.offset().into());
    }
    prepared.bias = method.gamma().constant().map(|_| gauge);
    prepared.certifier = Some(Box::new(move || {
        let twin = solver(method, setup)?;
        let certifier = Certifier::new(formulation, method, twin.primal())?;
        Ok(Box::new(Follower { certifier, twin: (!setup.is_consensus()).then_some(twin) }))
    }));
    Ok(prepared)
}

struct Follower<'a> {
    certifier: Certifier<'a>,
    /// A `Solver` does not show z or Φ, so where they exist a second run supplies them.
    twin: Option<Box<dyn PproxSolver + 'a>>,
}

impl Certify for Follower<'_> {
    fn observe(&mut self, solver: &dyn Solver) -> Result<(), Error> {
        let mut primal = solver.points();
        if let Some(twin) = &mut self.twin {
            twin.step()?;
            let shown = std::mem::replace(&mut primal, twin.primal());
            primal.columns_mut(0, shown.ncols()).copy_from(&shown);
        }
        self.certifier.push(primal)
    }

    fn certificate(&self) -> Certificate {
        self.certifier.certificate().clone()
    }
}
