//! GPDA and gradient ADMM.

use proxnet_reproductions::report::format_number;
use proxnet_solvers::algorithms::{Gadmm, Gpda};
use proxnet_solvers::problem::Problem;
use proxnet_solvers::run::Solver;
use proxnet_solvers::{Error, Schedule};
use proxnet_theory::Certificate;
use proxnet_theory::gpda::{Certifier, Constants, check_assumptions, guarantee};
use serde_json::json;

use super::{Algorithm, Certify, Knob, Prepared, ProvedRange, Scales};
use crate::algorithms::refusals::{edge_graph, require_covered};
use crate::spec::{AlgorithmSpec, Setup, Tuning};

pub(super) const ALGORITHMS: &[Algorithm] = &[
    Algorithm {
        name: "gpda",
        summary: "gradient primal-dual method, with separate step and penalty",
        parameters: &["beta", "rho"],
        prepare: prepare_gpda,
        knob: Some(Knob {
            parameter: "beta",
            larger_is_bolder: false,
            proved: |_, setup| {
                proved(setup, Constants::network(&setup.problem, edge_graph(setup)?)?)
            },
        }),
    },
    Algorithm {
        name: "gadmm",
        summary: "gradient ADMM for agents around a centre; it ignores the graph",
        parameters: &["beta", "rho"],
        prepare: prepare_gadmm,
        knob: Some(Knob {
            parameter: "beta",
            larger_is_bolder: false,
            proved: |_, setup| proved(setup, Constants::consensus(&setup.problem)),
        }),
    },
];

/// How far inside our rules `safe` tuning goes.
const MARGIN: f64 = 1.01;

/// The least β of our rule, which it allows only at its least ρ.
fn proved(setup: &Setup, constants: Constants) -> Result<ProvedRange, Error> {
    check_assumptions(&setup.problem)?;
    let rho = constants.least_rho();
    let mut listed = json!(constants);
    listed["rule"] = json!(constants.rule());
    listed["rho"] = json!(rho);
    Ok(ProvedRange::new(constants.least_beta(rho), listed).with_remark(format!(
        "the proved range is for rho = {}, the least that our rule allows; the measured values keep the given or automatic rho",
        format_number(rho)
    )))
}

/// β and ρ, as given or tuned. The `auto` rules take a model of the problem, and that for β takes ρ.
fn parameters(
    spec: &AlgorithmSpec,
    setup: &Setup,
    scales: &Scales<'_>,
    constants: &Constants,
    auto_rho: impl Fn(&Problem) -> Result<Schedule, Error>,
    auto_beta: impl Fn(&Problem, f64) -> Result<Schedule, Error>,
) -> Result<(Schedule, Schedule), Error> {
    let given = |key| spec.schedule(key)?.map(|schedule| schedule.validate(key)).transpose();
    let (beta, rho) = match (given("beta")?, given("rho")?) {
        (Some(beta), Some(rho)) => return Ok((beta, rho)),
        partly => partly,
    };
    let safe = spec.tuning == Tuning::Safe;
    let rho = match (rho, MARGIN * constants.least_rho()) {
        (Some(rho), _) => rho,
        (None, proved) if safe && proved > 0.0 => proved.into(),
        (None, _) => auto_rho(scales.model_for_speed())?,
    };
    let beta = match (beta, rho.constant()) {
        (Some(beta), _) => beta,
        (None, Some(rho)) if safe => (MARGIN * constants.invertible_beta(rho)).into(),
        (None, Some(rho)) => auto_beta(scales.model(), rho)?,
        (None, None) => return Err(Error::Data("give `beta` too when `rho` is a schedule".into())),
    };
    if safe {
        require_covered(&guarantee(&setup.problem, constants, beta, rho))?;
    }
    Ok((beta, rho))
}

fn prepare_gpda<'a>(
    spec: &AlgorithmSpec,
    setup: &'a Setup,
    scales: &Scales<'_>,
) -> Result<Prepared<'a>, Error> {
    let (problem, network, graph) = (&setup.problem, &setup.network, edge_graph(setup)?);
    let constants = Constants::network(problem, graph)?;
    let auto_rho = |model: &Problem| Ok(Gpda::auto(model, network)?.rho());
    let auto_beta = |model: &Problem, rho| Ok(Gpda::auto_with_rho(model, network, rho)?.beta());
    let (beta, rho) = parameters(spec, setup, scales, &constants, auto_rho, auto_beta)?;
    let guarantee = guarantee(problem, &constants, beta, rho);
    let prepared = Prepared::new(Gpda::new(beta, rho)?, setup, guarantee)?;
    Ok(complete(prepared, beta, rho, move |beta, rho| {
        Certifier::network(problem, graph, beta, rho, &setup.start)
    }))
}

fn prepare_gadmm<'a>(
    spec: &AlgorithmSpec,
    setup: &'a Setup,
    scales: &Scales<'_>,
) -> Result<Prepared<'a>, Error> {
    let problem = &setup.problem;
    let constants = Constants::consensus(problem);
    let auto_rho = |model: &Problem| Ok(Gadmm::auto(model)?.rho());
    let auto_beta = |model: &Problem, rho| Ok(Gadmm::auto_with_rho(model, rho)?.beta());
    let (beta, rho) = parameters(spec, setup, scales, &constants, auto_rho, auto_beta)?;
    let solver = Gadmm::new(beta, rho)?.start(problem, &setup.start)?;
    let prepared = Prepared::of_solver(solver, guarantee(problem, &constants, beta, rho));
    Ok(complete(prepared, beta, rho, move |beta, rho| {
        Certifier::consensus(problem, beta, rho, &setup.start)
    }))
}

/// Adds the parameters, and a certifier if they are constant.
fn complete<'a>(
    mut prepared: Prepared<'a>,
    beta: Schedule,
    rho: Schedule,
    certifier: impl FnOnce(f64, f64) -> Result<Certifier<'a>, Error> + 'a,
) -> Prepared<'a> {
    if let (Some(beta), Some(rho)) = (beta.constant(), rho.constant()) {
        prepared.certifier = Some(Box::new(move || Ok(Box::new(certifier(beta, rho)?))));
    }
    prepared.with_schedule("beta", beta).with_schedule("rho", rho)
}

impl Certify for Certifier<'_> {
    fn observe(&mut self, solver: &dyn Solver) -> Result<(), Error> {
        self.push(solver)
    }

    fn certificate(&self) -> Certificate {
        Certifier::certificate(self).clone()
    }
}
