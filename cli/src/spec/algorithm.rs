//! One `[[algorithms]]` entry.

use proxnet_solvers::{Error, Schedule};
use serde::Deserialize;
use serde::de::DeserializeOwned;

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Tuning {
    /// What works in practice.
    #[default]
    Auto,
    /// What a theorem covers.
    Safe,
}

#[derive(Clone, Deserialize)]
pub struct AlgorithmSpec {
    pub name: String,
    /// Its name in plots and tables.
    pub label: Option<String>,
    #[serde(default)]
    pub tuning: Tuning,
    /// The other keys, which the algorithm interprets.
    #[serde(flatten)]
    pub parameters: toml::Table,
}

impl AlgorithmSpec {
    pub fn named(name: &str) -> Self {
        Self {
            name: name.into(),
            label: None,
            tuning: Tuning::Auto,
            parameters: toml::Table::new(),
        }
    }

    pub fn parameter<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>, Error> {
        let parsed = self.parameters.get(key).map(|value| value.clone().try_into::<T>());
        parsed.transpose().map_err(|cause| Error::Data(format!("`{key}`: {}", cause.message())))
    }

    /// The seed of the algorithm's random draws: its own `seed`, or else the spec's.
    pub fn seed(&self, setup: &super::Setup) -> Result<u64, Error> {
        Ok(self.parameter("seed")?.unwrap_or(setup.seed))
    }

    /// A parameter that is a number or a rule.
    pub fn schedule(&self, key: &str) -> Result<Option<Schedule>, Error> {
        if self.parameters.get(key).is_some_and(toml::Value::is_table) {
            self.parameter(key)
        } else {
            Ok(self.parameter::<f64>(key)?.map(Schedule::from))
        }
    }
}
