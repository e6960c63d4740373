//! One `[[algorithms]]` entry.

use proxnet_solvers::algorithms::Equations;
use proxnet_solvers::channel::Compressor;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::Error;

/// The key of any algorithm whose messages are to be compressed.
pub const COMPRESS: &str = "compress";

/// How the parameters that are not given are chosen.
#[non_exhaustive]
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Tuning {
    /// What works in practice.
    #[default]
    Auto,
    /// What a theorem covers.
    Safe,
    /// The boldest that a [certificate](crate::Study::prove) covers.
    Certified,
}

/// An algorithm, with any parameters that are not to be tuned.
#[derive(Clone, Serialize, Deserialize)]
#[serde(expecting = r#"a table such as { name = "extra" }, or one under [[algorithms]]"#)]
#[must_use]
pub struct AlgorithmSpec {
    /// Its name in the registry.
    pub name: String,
    /// Its name in plots and tables.
    pub label: Option<String>,
    /// Its name in LaTeX tables, which goes there as it stands.
    pub latex: Option<String>,
    /// How the other parameters are chosen.
    #[serde(default)]
    pub tuning: Tuning,
    /// The other keys, which the algorithm interprets.
    #[serde(flatten)]
    pub parameters: toml::Table,
    /// Where it was named, for a message.
    #[serde(skip)]
    pub(crate) place: String,
}

impl AlgorithmSpec {
    /// The algorithm of this name, tuned automatically.
    pub fn named(name: &str) -> Self {
        Self::named_at(name, "algorithms")
    }

    /// The same, where messages about it are to point at this `place`.
    pub fn named_at(name: &str, place: &str) -> Self {
        let (label, latex, tuning, parameters) = Default::default();
        Self { name: name.into(), label, latex, tuning, parameters, place: place.into() }
    }

    /// The same, with this parameter given.
    pub fn with(mut self, key: &str, value: impl Into<toml::Value>) -> Self {
        self.parameters.insert(key.into(), value.into());
        self
    }

    /// Sets a parameter, or `tuning`, `label` or `latex`.
    pub fn set(&mut self, key: &str, value: toml::Value) -> Result<(), Error> {
        let set = match key {
            "tuning" => value.try_into().map(|tuning| self.tuning = tuning),
            "label" => value.try_into().map(|label| self.label = label),
            "latex" => value.try_into().map(|latex| self.latex = latex),
            _ => {
                self.parameters.insert(key.into(), value);
                Ok(())
            }
        };
        set.map_err(|cause| Error::Input(format!("`{key}`: {}", cause.message())))
    }

    /// The same, with those of the `keys` given that have a `tuned` value.
    pub fn holding(self, keys: &[&str], tuned: &Map<String, Value>) -> Self {
        let value = |key| toml::Value::try_from(tuned.get(key)?).ok();
        let values = keys.iter().filter_map(|&key| Some((key, value(key)?)));
        values.fold(self, |entry, (key, value)| entry.with(key, value))
    }

    /// Whether nothing ties it to the stated variables, as a given parameter or a proved range does.
    pub(crate) fn may_be_preconditioned(&self) -> bool {
        // Equations with nothing to tune have their step among their numbers.
        let is_open = || {
            Equations::algorithm(&self.name, &self.parameters)
                .is_ok_and(|it| it.info.main.is_some())
        };
        let is_bare = match self.is_typed() {
            true => self.parameters.keys().all(|key| Equations::is_form_key(key)) && is_open(),
            false => self.parameters.is_empty(),
        };
        is_bare && self.tuning == Tuning::Auto
    }

    /// Whether it has equations of its own.
    pub(crate) fn is_typed(&self) -> bool {
        self.gives("update")
    }

    pub(crate) fn compressor(&self) -> Result<Option<Compressor>, proxnet_solvers::Error> {
        let read = self.parameters.get(COMPRESS).map(|table| table.clone().try_into()).transpose();
        read.map_err(|cause: toml::de::Error| {
            let example = r#"a compressor is a table such as { kind = "top-k", k = 2 }"#;
            proxnet_solvers::Error::Data(format!(
                "`{COMPRESS}`: {}; {example}",
                cause.message().trim_end()
            ))
        })
    }

    pub(crate) fn gives(&self, key: &str) -> bool {
        self.parameters.contains_key(key)
    }

    pub(crate) fn refused(&self, source: proxnet_solvers::Error) -> Error {
        Error::Parameters { place: self.place.clone(), algorithm: self.name.clone(), source }
    }
}
