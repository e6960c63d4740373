//! The algorithms that a study can name.

mod builtin;
pub(crate) mod certified;
mod choice;
mod registered;

use std::sync::Arc;

use proxnet_solvers::algorithms::{Algorithm, Equations, Info};
use proxnet_solvers::{Error as Refusal, Instance, unknown_name};
use proxnet_theory::{Analysis, Guarantee, ProvedRange};
use serde_json::{Map, Value};

pub use self::registered::Started;
use self::registered::{Keys, Registered, Typed, Unmet};
use crate::spec::{COMPRESS, Tuning};
use crate::{AlgorithmSpec, Error};

/// Algorithms by name. Extend [`Registry::builtin`] with your own.
#[derive(Default)]
#[must_use]
pub struct Registry {
    all: Vec<Arc<dyn Registered>>,
    /// The names of those that came with proxnet, and have not been replaced.
    built_in: Vec<&'static str>,
}

const NO_THEOREM: &str = "it is your own method; `proxnet prove` and tuning = \"certified\" seek a proof for its equations";

impl Registry {
    /// Adds an algorithm of which nothing is proved. It replaces any of the same name. `K` is a struct
    /// of `Option`s that derives `Clone`, `Default`, `Serialize` and `Deserialize`.
    pub fn with<K: Keys, M: 'static>(self, algorithm: Algorithm<K, M>) -> Self {
        self.with_analysis(algorithm, ())
    }

    /// The same, with what is proved of it.
    pub fn with_analysis<K: Keys, M: 'static>(
        self,
        algorithm: Algorithm<K, M>,
        analysis: impl Analysis<K, M> + 'static,
    ) -> Self {
        self.replacing(Arc::new(Typed(algorithm, Arc::new(analysis))))
    }

    fn replacing(mut self, algorithm: Arc<dyn Registered>) -> Self {
        let name = algorithm.info().name;
        self.all.retain(|other| other.info().name != name);
        self.built_in.retain(|other| *other != name);
        self.all.push(algorithm);
        self
    }

    /// Marks all so far as built in.
    fn sealed(self) -> Self {
        Self { built_in: self.all.iter().map(|algorithm| algorithm.info().name).collect(), ..self }
    }

    /// Whether the algorithm of this name came with proxnet.
    pub fn is_built_in(&self, name: &str) -> bool {
        self.built_in.contains(&name)
    }

    pub(crate) fn built_in(&self) -> &[&'static str] {
        &self.built_in
    }

    /// The keys that the algorithm of `entry` takes.
    pub(crate) fn keys(&self, entry: &AlgorithmSpec) -> Vec<String> {
        self.named(entry).map(|algorithm| keys_of(&*algorithm)).unwrap_or_default()
    }

    /// Every algorithm, with its keys.
    pub fn algorithms(&self) -> impl Iterator<Item = (Info, Vec<String>)> {
        self.all.iter().map(|algorithm| (*algorithm.info(), keys_of(&**algorithm)))
    }

    /// The algorithms that take this instance.
    pub fn able(&self, on: &Instance) -> impl Iterator<Item = Info> {
        self.all.iter().map(|algorithm| *algorithm.info()).filter(|info| info.check(on).is_ok())
    }

    /// The algorithm that `entry` names, provided that it has the keys that `entry` gives.
    pub fn info(&self, entry: &AlgorithmSpec) -> Result<Info, Error> {
        self.find(entry).map(|algorithm| *algorithm.info())
    }

    /// Tunes what `entry` leaves open, and starts the solver.
    pub fn start<'a>(&self, entry: &AlgorithmSpec, on: &'a Instance) -> Result<Started<'a>, Error> {
        let algorithm = self.find(entry)?;
        if entry.tuning == Tuning::Certified && algorithm.info().check(on).is_ok() {
            return self.start_certified(&*algorithm, entry, on);
        }
        let compressor = entry.compressor().map_err(|cause| entry.refused(cause))?;
        let check = |info: &Info| {
            info.check(on)?;
            compressor.iter().try_for_each(|compressor| info.check_compressor(compressor))
        };
        let mut started = match (algorithm.start(entry, on), check(algorithm.info())) {
            (Err(cause @ (Refusal::Unsupported(_) | Refusal::NoSafeTuning(_))), Err(_))
            | (Ok(_), Err(cause)) => {
                let able =
                    self.all.iter().map(|other| other.info()).filter(|info| check(info).is_ok());
                return Err(Error::Unsuitable {
                    place: entry.place.clone(),
                    algorithm: entry.name.clone(),
                    cause: cause.to_string(),
                    able: able.map(|info| info.name.into()).collect(),
                });
            }
            (started, _) => started.map_err(|cause| entry.refused(cause))?,
        };
        started.connect(on, compressor).map_err(|cause| entry.refused(cause))?;
        Ok(started)
    }

    /// A value that is given runs even if no proof is found, as with safe tuning.
    fn start_certified<'a>(
        &self,
        algorithm: &dyn Registered,
        entry: &AlgorithmSpec,
        on: &'a Instance,
    ) -> Result<Started<'a>, Error> {
        let (info, keys) = (*algorithm.info(), keys_of(algorithm));
        let bounded = proxnet_theory::gpda::check_assumptions(&on.problem);
        let proof = certified::certificate(info, entry, on)
            .and_then(|it| bounded.map(|()| it).map_err(|cause| cause.to_string()));
        if let Some(cause) =
            proof.as_ref().err().filter(|_| info.main.is_some_and(|main| !entry.gives(main.name)))
        {
            return Err(entry.refused(Refusal::Unsupported(format!(
                "there is no certified tuning, because {cause}"
            ))));
        }
        let proved =
            proof.iter().flat_map(certified::parameters).filter(|(key, _)| keys.contains(key));
        let filled = AlgorithmSpec { tuning: Tuning::Auto, ..entry.clone() };
        let mut started =
            self.start(&proved.fold(filled, |entry, (key, &value)| entry.with(key, value)), on)?;
        match &proof {
            Ok(it) => {
                let value = it
                    .parameter
                    .iter()
                    .zip(it.value)
                    .map(|(name, value)| format!(" {name} = {value}"));
                started.guarantee = Guarantee::covered(format!(
                    "our certificate, checked in exact arithmetic, proves{} for all f_i with curvature from {} to {}",
                    value.chain([" it".into()]).next().unwrap_or_default(),
                    0.0 - it.weak_convexity,
                    it.lipschitz
                ));
            }
            Err(_) if started.guarantee.covered => {}
            Err(cause) => {
                started.guarantee = Guarantee::not_covered(format!("no proof found: {cause}"))
            }
        }
        started.certified = proof.ok();
        Ok(started)
    }

    /// The automatic parameters for the constants that hold everywhere, with no pilot run.
    pub fn for_worst_case(
        &self,
        entry: &AlgorithmSpec,
        on: &Instance,
    ) -> Result<Map<String, Value>, Error> {
        self.find(entry)?
            .for_worst_case(&entry.parameters, on)
            .map_err(|cause| entry.refused(cause))
    }

    /// The theory's limit on the main parameter, or in [`Error::Parameters`] why there is none.
    pub fn proved_range(&self, entry: &AlgorithmSpec, on: &Instance) -> Result<ProvedRange, Error> {
        self.find(entry)?.proved_range(&entry.parameters, on).map_err(|cause| entry.refused(cause))
    }

    /// The algorithm that `entry` names, or that its equations make.
    fn named(&self, entry: &AlgorithmSpec) -> Result<Arc<dyn Registered>, Error> {
        match (self.all.iter().find(|known| known.info().name == entry.name), entry.is_typed()) {
            (Some(known), false) => Ok(known.clone()),
            (Some(_), true) => Err(entry.refused(Refusal::Data(
                "this name is taken, so a method with an `update` needs another".into(),
            ))),
            (None, true) => {
                let typed = Equations::algorithm(&entry.name, &entry.parameters)
                    .map_err(|cause| entry.refused(cause))?;
                Ok(Arc::new(Typed(typed, Arc::new(Unmet(NO_THEOREM)))))
            }
            (None, false) => {
                let names: Vec<_> = self.all.iter().map(|known| known.info().name).collect();
                let own = if entry.gives("start") {
                    ". A method of your own needs an `update`"
                } else {
                    ""
                };
                Err(unknown(
                    entry,
                    &entry.name,
                    unknown_name("algorithm", &entry.name, &names) + own,
                ))
            }
        }
    }

    /// The same, provided that it has the keys that `entry` gives.
    fn find(&self, entry: &AlgorithmSpec) -> Result<Arc<dyn Registered>, Error> {
        let algorithm = self.named(entry)?;
        let mut keys = keys_of(&*algorithm);
        // Any method's messages pass through the channel, which is what compresses them.
        let is_known = |key: &&String| keys.contains(key) || *key == COMPRESS;
        let Some(key) = entry.parameters.keys().find(|key| !is_known(key)) else {
            return Ok(algorithm);
        };
        keys.extend(["tuning".into(), "label".into()]);
        let mut advice = format!("{}: {}", entry.name, unknown_name("key", key, &keys));
        let others =
            self.algorithms().filter(|(_, keys)| keys.contains(key)).map(|(info, _)| info.name);
        let others = others.collect::<Vec<_>>().join(", ");
        if !others.is_empty() && !entry.is_typed() {
            advice += &format!(". Algorithms that take `{key}`: {others}");
        }
        Err(unknown(entry, key, advice))
    }
}

fn unknown(entry: &AlgorithmSpec, name: &str, advice: String) -> Error {
    Error::UnknownName { place: entry.place.clone(), name: name.into(), advice }
}

fn keys_of(algorithm: &dyn Registered) -> Vec<String> {
    match algorithm.info().keys {
        Some(keys) => keys.iter().map(|&key| key.into()).collect(),
        None => algorithm.fields().as_object().into_iter().flat_map(Map::keys).cloned().collect(),
    }
}
