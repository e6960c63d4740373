//! The one parameter of an algorithm that tuning turns.

use serde_json::{Map, Value};

use super::entries::Entry;
use crate::algorithms;
use crate::algorithms::Knob;
use crate::failure::{At, Failure};
use crate::spec::{AlgorithmSpec, Setup, Tuning};

#[derive(Clone, Copy)]
pub struct Dial {
    pub parameter: &'static str,
    larger_is_bolder: bool,
}

/// An entry with its dial at the automatic value of one trial.
pub struct Automatic<'a> {
    dial: Dial,
    entry: &'a Entry,
    parameters: Map<String, Value>,
}

impl Dial {
    /// The dial of `entry`, or why it has none.
    pub fn of(entry: &AlgorithmSpec) -> Result<Self, String> {
        let algorithm = algorithms::find(entry)?;
        let is_given = |key: &str| entry.parameters.contains_key(key);
        let dial = |parameter, larger_is_bolder| Self { parameter, larger_is_bolder };
        let dial = match (&algorithm.knob, algorithm.parameters) {
            // SONATA's automatic step is already the largest, so only τ can make it bolder.
            (_, keys) if keys.contains(&"tau") && !is_given("tau") => dial("tau", false),
            (Some(knob), _) => dial(knob.parameter, knob.larger_is_bolder),
            (None, [first, ..]) => dial(first, *first == "step"),
            (None, []) => return Err("it has no parameter".into()),
        };
        match Knob::keys_fixing(dial.parameter).into_iter().find(|key| is_given(key)) {
            Some(key) => Err(format!("the spec gives its {key}")),
            None if entry.tuning == Tuning::Safe => Err("the spec asks for safe tuning".into()),
            None => Ok(dial),
        }
    }

    /// What the automatic value is multiplied by.
    pub fn factor(self, boldness: f64) -> f64 {
        if self.larger_is_bolder { boldness } else { boldness.recip() }
    }

    pub fn automatic<'a>(self, entry: &'a Entry, setup: &Setup) -> Result<Automatic<'a>, Failure> {
        let parameters = algorithms::prepare(&entry.algorithm, setup).at(&entry.place)?.parameters;
        Ok(Automatic { dial: self, entry, parameters })
    }
}

impl Automatic<'_> {
    /// The entry made bolder, and the value of its parameter or of that schedule's scale.
    pub fn turned(&self, boldness: f64) -> Result<(AlgorithmSpec, f64), Failure> {
        let Self { dial, entry, parameters } = self;
        let mut turned = entry.algorithm.clone();
        // Giving the dial would change the automatic values of these, so they are given too.
        for key in [dial.parameter, "step", "offset", "rho"] {
            if let Some(value) = parameters.get(key) {
                let value = toml::Value::try_from(value).at(&entry.place)?;
                turned.parameters.entry(key).or_insert(value);
            }
        }
        let number = turned.parameters.get_mut(dial.parameter).and_then(|value| match value {
            toml::Value::Table(schedule) => schedule.get_mut("scale"),
            number => Some(number),
        });
        let Some(toml::Value::Float(number)) = number else {
            return Err(format!("--tune cannot scale its `{}`", dial.parameter)).at(&entry.place);
        };
        *number *= dial.factor(boldness);
        let value = *number;
        Ok((turned, value))
    }
}
