//! The algorithms that a spec can name: from a spec entry to a solver at its start.

mod baselines;
mod certify;
mod choice;
mod gpda;
mod nestt;
mod pprox_pda;
mod prox_pda;
mod range;
mod refusals;
mod scales;
mod sonata;

use proxnet_solvers::exchange::{LocalSolver, Method};
use proxnet_solvers::run::Solver;
use proxnet_solvers::{Error, Schedule};
use proxnet_theory::Guarantee;
use serde_json::{Map, Value, json};

pub use self::certify::Certify;
use self::certify::{CertifierFactory, audited};
pub use self::choice::choose;
pub use self::pprox_pda::BiasGauge;
pub use self::range::{Knob, Limit, ProvedRange};
use self::scales::Scales;
use crate::failure::unknown;
use crate::spec::{AlgorithmSpec, Setup};

pub struct Algorithm {
    pub name: &'static str,
    pub summary: &'static str,
    pub parameters: &'static [&'static str],
    prepare: for<'a> fn(&AlgorithmSpec, &'a Setup, &Scales<'_>) -> Result<Prepared<'a>, Error>,
    /// Its main parameter, if that is a constant by default.
    pub knob: Option<Knob>,
}

/// The algorithms of one paper, or the baselines.
struct Family {
    algorithms: &'static [Algorithm],
    /// The claim that the Lipschitz constants are valid.
    assumption: &'static str,
    /// Whether a step involves only one agent.
    picks: bool,
}

static FAMILIES: [Family; 6] = [
    Family { algorithms: prox_pda::ALGORITHMS, assumption: "prox-pda/assumption-1", picks: false },
    Family { algorithms: gpda::ALGORITHMS, assumption: "gpda/step-bounds", picks: false },
    Family { algorithms: nestt::ALGORITHMS, assumption: "nestt/assumption-a", picks: true },
    Family {
        algorithms: pprox_pda::ALGORITHMS,
        assumption: "pprox-pda/assumption-a1",
        picks: false,
    },
    Family { algorithms: sonata::ALGORITHMS, assumption: "sonata/assumption-a", picks: false },
    Family { algorithms: baselines::ALGORITHMS, assumption: "prox-pda/assumption-1", picks: false },
];

impl Algorithm {
    /// Prepares it, unless the task is one that it would take for ordinary consensus.
    pub fn start<'a>(&self, spec: &AlgorithmSpec, setup: &'a Setup) -> Result<Prepared<'a>, Error> {
        let mut prepared = self.start_with(spec, setup, &Scales::measured(setup))?;
        if let Some(family) = FAMILIES.iter().find(|family| self.is_among(family.algorithms)) {
            prepared.certifier = audited(prepared.certifier, family, setup);
        }
        Ok(prepared)
    }

    fn start_with<'a>(
        &self,
        spec: &AlgorithmSpec,
        setup: &'a Setup,
        scales: &Scales<'_>,
    ) -> Result<Prepared<'a>, Error> {
        if !setup.is_consensus() && !self.is_among(pprox_pda::ALGORITHMS) {
            return Err(Error::Unsupported(format!("it does not solve {}", setup.form.name())));
        }
        scales.settle(|scales| (self.prepare)(spec, setup, scales))
    }

    fn is_among(&self, algorithms: &[Self]) -> bool {
        algorithms.iter().any(|other| other.name == self.name)
    }
}

/// A solver at its start, with what is known of it.
pub struct Prepared<'a> {
    pub solver: Box<dyn Solver + 'a>,
    /// Every parameter, given or tuned, as a spec would give it.
    pub parameters: Map<String, Value>,
    pub guarantee: Guarantee,
    /// Absent if no claim applies to the algorithm.
    pub certifier: Option<CertifierFactory<'a>>,
    /// Present if a constant perturbation keeps the method from an exact solution.
    pub bias: Option<BiasGauge>,
}

impl<'a> Prepared<'a> {
    fn new(
        method: impl Method + 'a,
        setup: &'a Setup,
        guarantee: Guarantee,
    ) -> Result<Self, Error> {
        Ok(Self::of_solver(
            LocalSolver::new(method, &setup.problem, &setup.network, &setup.start)?,
            guarantee,
        ))
    }

    fn of_solver(solver: impl Solver + 'a, guarantee: Guarantee) -> Self {
        Self {
            solver: Box::new(solver),
            parameters: Map::new(),
            guarantee,
            certifier: None,
            bias: None,
        }
    }

    /// Records the accuracy of an inner solver. The theorems assume exact steps, so one looser than
    /// the method's `default` voids them.
    fn with_inner_tolerance(mut self, accuracy: f64, default: f64) -> Self {
        if accuracy > default && self.guarantee.covered {
            self.guarantee = Guarantee::not_covered(format!(
                "the theorem assumes exact steps, and `inner_tolerance` is above {default:e}"
            ));
        }
        self.with_schedule("inner_tolerance", accuracy.into())
    }

    fn with_schedule(mut self, name: &str, schedule: Schedule) -> Self {
        self.parameters.insert(
            name.into(),
            schedule.constant().map_or_else(|| json!(schedule), |value| json!(value)),
        );
        self
    }
}

pub fn all() -> impl Iterator<Item = &'static Algorithm> + Clone {
    FAMILIES.iter().flat_map(|family| family.algorithms)
}

/// The algorithm that `spec` names, provided it has the parameters that `spec` gives.
pub fn find(spec: &AlgorithmSpec) -> Result<&'static Algorithm, String> {
    let algorithm = all().find(|algorithm| algorithm.name == spec.name);
    let algorithm = algorithm
        .ok_or_else(|| unknown("algorithm", &spec.name, all().map(|algorithm| algorithm.name)))?;
    match spec.parameters.keys().find(|key| !algorithm.parameters.contains(&key.as_str())) {
        Some(key) => Err(format!(
            "{}: {}",
            spec.name,
            unknown("key", key, algorithm.parameters.iter().copied().chain(["tuning", "label"]))
        )),
        None => Ok(algorithm),
    }
}

/// Whether the algorithm takes this problem and network.
pub fn accepts(algorithm: &Algorithm, setup: &Setup) -> bool {
    // Tuning can take seconds, and whether a method takes a problem does not depend on it.
    let mut spec = AlgorithmSpec::named(algorithm.name);
    for (key, value) in [("step", 1e-9), ("tau", 1.0)] {
        if algorithm.parameters.contains(&key) {
            spec.parameters.insert(key.into(), value.into());
        }
    }
    algorithm.start_with(&spec, setup, &Scales::global(setup)).is_ok()
}

pub fn prepare<'a>(spec: &AlgorithmSpec, setup: &'a Setup) -> Result<Prepared<'a>, String> {
    let algorithm = find(spec)?;
    algorithm.start(spec, setup).map_err(|error| match error {
        Error::Unsupported(cause) if !accepts(algorithm, setup) => {
            let able: Vec<_> =
                all().filter(|other| accepts(other, setup)).map(|other| other.name).collect();
            let able = if able.is_empty() { "none".into() } else { able.join(", ") };
            format!("{} cannot take this problem: {cause}. Algorithms that can: {able}", spec.name)
        }
        other => format!("{}: {other}", spec.name),
    })
}
