//! An algorithm and its analysis, behind keys without types.

use std::sync::Arc;

use proxnet_solvers::algorithms::{Algorithm, Info, Links};
use proxnet_solvers::channel::Compressor;
use proxnet_solvers::run::{Cost, Solver};
use proxnet_solvers::{Error, Instance};
use proxnet_theory::{Analysis, Certify, Guarantee, ProvedRange, Untuned};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use crate::spec::{AlgorithmSpec, COMPRESS, Tuning};

/// A struct of an algorithm's keys, each an `Option`.
pub trait Keys: Clone + Default + Serialize + DeserializeOwned + 'static {}

impl<K: Clone + Default + Serialize + DeserializeOwned + 'static> Keys for K {}

type Certifier<'a> = dyn FnOnce(&dyn Solver) -> Result<Box<dyn Certify + 'a>, Error> + 'a;

/// A solver at its start, with what is known of it.
pub struct Started<'a> {
    /// The solver.
    pub solver: Box<dyn Solver + 'a>,
    /// Every parameter, given or tuned, as a spec would give it.
    pub parameters: Map<String, Value>,
    /// Whether a theorem covers the run.
    pub guarantee: Guarantee,
    /// The work that automatic tuning took.
    pub setup_cost: Cost,
    /// The proof behind the guarantee, with certified tuning.
    pub certified: Option<proxnet_proofs::Certificate>,
    pub(crate) info: Info,
    /// It takes the solver at its start.
    pub(crate) certifier: Box<Certifier<'a>>,
}

impl Started<'_> {
    /// Puts the instance's channel and a `compressor` between the agents, unless there is nothing to add.
    pub(super) fn connect(
        &mut self,
        on: &Instance,
        compressor: Option<Compressor>,
    ) -> Result<(), Error> {
        self.parameters.extend(compressor.iter().map(|it| (COMPRESS.into(), json!(it))));
        let compressor = compressor.filter(|it| *it != Compressor::None {});
        let is_exact = on.channel.is_reliable() && compressor.is_none();
        if self.info.links == Links::Centre || is_exact && !on.channel.is_timed() {
            return Ok(());
        }
        self.solver.connect(&on.channel, compressor.as_ref(), on.seed)
    }
}

pub(super) trait Registered: Send + Sync {
    fn info(&self) -> &Info;
    fn fields(&self) -> Value;
    fn start<'a>(&self, entry: &AlgorithmSpec, on: &'a Instance) -> Result<Started<'a>, Error>;
    fn for_worst_case(
        &self,
        given: &toml::Table,
        on: &Instance,
    ) -> Result<Map<String, Value>, Error>;
    fn proved_range(&self, given: &toml::Table, on: &Instance) -> Result<ProvedRange, Error>;
}

pub(super) struct Typed<K: Keys, M>(pub Algorithm<K, M>, pub Arc<dyn Analysis<K, M>>);

/// An assumption of every theorem that the run does not meet.
pub(super) struct Unmet(pub &'static str);

impl<K: Keys, M> Analysis<K, M> for Unmet {
    fn excuse(&self) -> &'static str {
        self.0
    }
}

impl<K: Keys, M> Typed<K, M> {
    fn analysis(&self, given: &toml::Table, on: &Instance) -> Arc<dyn Analysis<K, M>> {
        if !on.problem.has_global_constants() {
            Arc::new(Unmet("the loss has no global Lipschitz constant"))
        } else if !on.channel.is_reliable() || given.contains_key(COMPRESS) {
            Arc::new(Unmet("the theorems assume that every message arrives as it was sent"))
        } else {
            self.1.clone()
        }
    }
}

/// Each key is first read alone, so that an error can name it.
fn parse<K: Keys>(given: &toml::Table) -> Result<K, Error> {
    let read = |table: toml::Table, key: &str| {
        let keys = toml::Value::Table(table).try_into::<K>();
        keys.map_err(|cause| Error::Data(format!("`{key}`: {}", cause.message())))
    };
    for (key, value) in given {
        read([(key.clone(), value.clone())].into_iter().collect(), key)?;
    }
    read(given.clone(), "algorithms")
}

fn present(keys: Value) -> Map<String, Value> {
    let Value::Object(keys) = keys else { return Map::new() };
    keys.into_iter().filter(|(_, value)| !value.is_null()).collect()
}

impl<K: Keys, M: 'static> Registered for Typed<K, M> {
    fn info(&self) -> &Info {
        &self.0.info
    }

    fn fields(&self) -> Value {
        json!(K::default())
    }

    fn start<'a>(&self, entry: &AlgorithmSpec, on: &'a Instance) -> Result<Started<'a>, Error> {
        let (algorithm, analysis) = (&self.0, self.analysis(&entry.parameters, on));
        algorithm.info.check_form(on)?;
        let mut run = Untuned { algorithm, keys: parse(&entry.parameters)?, on };
        if entry.tuning == Tuning::Safe {
            analysis.make_safe(&mut run)?;
        }
        let (tuned, solver) = algorithm.prepare(&run.keys, on)?;
        Ok(Started {
            solver,
            parameters: present(json!(tuned.keys)),
            guarantee: analysis.guarantee(&tuned),
            setup_cost: tuned.setup_cost,
            certified: None,
            info: algorithm.info,
            certifier: Box::new(move |start| analysis.certifier(&tuned, start)),
        })
    }

    fn for_worst_case(
        &self,
        given: &toml::Table,
        on: &Instance,
    ) -> Result<Map<String, Value>, Error> {
        Ok(present(json!(self.0.for_worst_case(&parse(given)?, on)?.keys)))
    }

    fn proved_range(&self, given: &toml::Table, on: &Instance) -> Result<ProvedRange, Error> {
        self.analysis(given, on).proved_range(Untuned {
            algorithm: &self.0,
            keys: parse(given)?,
            on,
        })
    }
}
