//! The algorithms that a spec can name: from a spec entry to a solver at its start.

mod baselines;
mod gpda;
mod nestt;
mod pprox_pda;
mod prox_pda;
mod refusals;
mod sonata;

use proxnet_solvers::exchange::{LocalSolver, Method};
use proxnet_solvers::run::Solver;
use proxnet_solvers::{Error, Schedule};
use proxnet_theory::{Certificate, Guarantee};
use serde_json::{Map, Value, json};

pub use self::pprox_pda::{BiasGauge, range_at_gamma};
use crate::failure::unknown;
use crate::spec::{AlgorithmSpec, Setup};

pub struct Algorithm {
    pub name: &'static str,
    pub summary: &'static str,
    pub parameters: &'static [&'static str],
    pub prepare: for<'a> fn(&AlgorithmSpec, &'a Setup) -> Result<Prepared<'a>, Error>,
    /// The constant parameter whose range `bounds` examines.
    pub knob: Option<Knob>,
}

impl Algorithm {
    /// Prepares it, unless the task is one that it would take for ordinary consensus.
    pub fn start<'a>(&self, spec: &AlgorithmSpec, setup: &'a Setup) -> Result<Prepared<'a>, Error> {
        if !setup.is_consensus() && pprox_pda::ALGORITHMS.iter().all(|able| able.name != self.name)
        {
            return Err(Error::Unsupported(format!("it does not solve {}", setup.form.name())));
        }
        (self.prepare)(spec, setup)
    }
}

pub struct Knob {
    pub parameter: &'static str,
    /// True for a step, false for a penalty.
    pub larger_is_bolder: bool,
    /// The theory's limits on it, or why there are none.
    pub proved: fn(&Setup) -> Result<ProvedRange, Error>,
}

pub struct ProvedRange {
    /// The boldest value that a theorem covers.
    pub limit: f64,
    /// The same by the paper's formula as printed.
    pub printed: Option<f64>,
    /// The constants that went in.
    pub constants: Value,
}

/// Checks claims along a run.
pub trait Certify: Send {
    /// Sees every iterate after the start.
    fn observe(&mut self, solver: &dyn Solver) -> Result<(), Error>;
    fn certificate(&self) -> Certificate;
}

type CertifierFactory<'a> = Box<dyn FnOnce() -> Result<Box<dyn Certify + 'a>, Error> + 'a>;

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
    [
        prox_pda::ALGORITHMS,
        gpda::ALGORITHMS,
        nestt::ALGORITHMS,
        pprox_pda::ALGORITHMS,
        sonata::ALGORITHMS,
        baselines::ALGORITHMS,
    ]
    .into_iter()
    .flatten()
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

fn accepts(algorithm: &Algorithm, setup: &Setup) -> bool {
    // Tuning can take seconds, and whether a method takes a problem does not depend on it.
    let mut spec = AlgorithmSpec::named(algorithm.name);
    for (key, value) in [("step", 1e-9), ("tau", 1.0)] {
        if algorithm.parameters.contains(&key) {
            spec.parameters.insert(key.into(), value.into());
        }
    }
    algorithm.start(&spec, setup).is_ok()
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

/// The first of our preferences that can take the problem, and why it is preferred.
pub fn choose(setup: &Setup) -> (AlgorithmSpec, &'static str) {
    let perturbed =
        ("pprox-pda", "it takes agents' own nonsmooth terms, partial consensus and subspaces");
    let preferences = [
        (
            "prox-gpda",
            "the problem is smooth and the network fixed and undirected, and it converges with one gradient an iteration",
        ),
        ("extra", "it converges with a constant step, and needs no neighbour"),
        (
            "sonata",
            "it takes nonsmooth terms and directed or changing networks, and converges with a constant step",
        ),
        perturbed,
        ("subgradient-push", "it takes agents' own l1 terms on a directed or changing network"),
    ];
    let suits = |(name, _): &(&str, &str)| {
        all().any(|algorithm| algorithm.name == *name && accepts(algorithm, setup))
    };
    // If none suits, the refusal should come from a method that knows the task.
    let fallback = if setup.is_consensus() { preferences[0] } else { perturbed };
    let (name, reason) = preferences.into_iter().find(suits).unwrap_or(fallback);
    (AlgorithmSpec::named(name), reason)
}
