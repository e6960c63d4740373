//! What the methods with a centre share: sampling, start, output and certification.

use proxnet_solvers::Error;
use proxnet_solvers::algorithms::{FiniteSum, PickMethod, PickSolver, Sampling};
use proxnet_solvers::run::Solver;
use proxnet_theory::nestt::Certifier;
use proxnet_theory::{Certificate, Guarantee};
use serde::Deserialize;
use serde_json::json;

use crate::algorithms::refusals::require_covered;
use crate::algorithms::{Certify, Prepared, Scales};
use crate::failure::unknown;
use crate::spec::{AlgorithmSpec, Setup, Tuning};

pub(super) const UNIFORM: &str = "uniform";
pub(super) const SQRT_LIPSCHITZ: &str = "sqrt-lipschitz";

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a number, or one for each agent")]
enum PerAgent {
    Common(f64),
    Each(Vec<f64>),
}

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "kebab-case")]
enum Output {
    Last,
    Random,
}

/// A parameter that is a number or a list, with one value for each agent.
pub(super) fn per_agent(
    spec: &AlgorithmSpec,
    key: &str,
    setup: &Setup,
) -> Result<Option<Vec<f64>>, Error> {
    let agents = setup.problem.agents();
    match spec.parameter(key)? {
        None => Ok(None),
        Some(PerAgent::Common(value)) => Ok(Some(vec![value; agents])),
        Some(PerAgent::Each(values)) if values.len() == agents => Ok(Some(values)),
        Some(PerAgent::Each(values)) => Err(Error::Data(format!(
            "`{key}` has {} entries, but there are {agents} agents",
            values.len()
        ))),
    }
}

/// A spec entry with its sampling settled.
pub(super) struct Picking<'s, 'a> {
    pub spec: &'s AlgorithmSpec,
    pub setup: &'a Setup,
    pub sum: FiniteSum<'a>,
    pub sampling: Sampling,
}

impl<'s, 'a> Picking<'s, 'a> {
    /// With the sampling of this name, unless the spec gives `probabilities`.
    pub fn new(spec: &'s AlgorithmSpec, setup: &'a Setup, default: &str) -> Result<Self, Error> {
        let (sum, seed) = (FiniteSum::new(&setup.problem), spec.seed(setup)?);
        let sampling =
            match spec.parameters.get("probabilities").map_or(Some(default), toml::Value::as_str) {
                Some(UNIFORM) => Sampling::uniform(setup.problem.agents(), seed),
                Some(SQRT_LIPSCHITZ) => Sampling::sqrt_lipschitz(&sum, seed),
                Some(name) => {
                    Err(Error::Data(unknown("`probabilities`", name, [UNIFORM, SQRT_LIPSCHITZ])))
                }
                None => Sampling::weighted(
                    &per_agent(spec, "probabilities", setup)?.unwrap_or_default(),
                    seed,
                ),
            }?;
        let sampling =
            spec.parameter("picks")?.into_iter().try_fold(sampling, Sampling::with_picks)?;
        Ok(Self { spec, setup, sum, sampling })
    }

    pub fn uniform(spec: &'s AlgorithmSpec, setup: &'a Setup) -> Result<Self, Error> {
        Self::new(spec, setup, UNIFORM)
    }

    /// The agents in turn, unless the spec lists `picks`.
    pub fn cyclic(spec: &'s AlgorithmSpec, setup: &'a Setup) -> Result<Self, Error> {
        if let Some(key) =
            ["probabilities", "seed"].into_iter().find(|key| spec.parameters.contains_key(*key))
            && !spec.parameters.contains_key("picks")
        {
            return Err(Error::Data(format!(
                "`{key}` does not apply, because the agents are taken in turn"
            )));
        }
        let mut picking = Self::uniform(spec, setup)?;
        if picking.sampling.is_random() {
            picking.sampling = Sampling::cyclic(setup.problem.agents())?;
        }
        Ok(picking)
    }

    pub fn is_safe(&self) -> bool {
        self.spec.tuning == Tuning::Safe
    }

    /// The automatic step of NESTT-G, SAGA and SAG.
    pub fn practical_step(&self, scales: &Scales<'_>) -> f64 {
        FiniteSum::new(scales.model()).practical_step(&self.sampling)
    }

    /// The solver, from the agents' mean start. `tuned` says whether we chose its main parameter,
    /// and `claims` adds to the certifier what applies to the method.
    pub fn prepare<M: PickMethod + 'a>(
        self,
        method: M,
        (guarantee, tuned): (Guarantee, bool),
        claims: impl FnOnce(Certifier<'a, M>) -> Certifier<'a, M> + 'a,
    ) -> Result<Prepared<'a>, Error> {
        if tuned && self.is_safe() {
            require_covered(&guarantee)?;
        }
        let Self { spec, setup, sum, sampling } = self;
        let start = setup.start.column_mean();
        // Built again for the certifier, so that a run without one does not hold two tables.
        let build =
            move || PickSolver::new(method.clone(), sum, sampling.clone(), start.as_slice());
        let mut solver = build()?;
        if spec.parameter("output")? == Some(Output::Random) {
            solver = solver.with_random_output(spec.seed(setup)?);
        }
        let mut prepared = Prepared::of_solver(solver, guarantee);
        prepared
            .parameters
            .extend(spec.parameters.iter().map(|(key, value)| (key.clone(), json!(value))));
        prepared.certifier = Some(Box::new(move || Ok(Box::new(claims(Certifier::new(build()?))))));
        Ok(prepared)
    }
}

impl<M: PickMethod> Certify for Certifier<'_, M> {
    fn observe(&mut self, solver: &dyn Solver) -> Result<(), Error> {
        self.push(solver)
    }

    fn certificate(&self) -> Certificate {
        Certifier::certificate(self).clone()
    }
}
