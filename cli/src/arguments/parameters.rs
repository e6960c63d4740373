//! The options that give an algorithm's parameters without a spec.

use clap::Args;
use proxnet_study::toml::Value;
use proxnet_study::{AlgorithmSpec, Spec};

use crate::exit::Failure;

#[derive(Args)]
pub struct ParameterOptions {
    /// The algorithm's step
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    step: Option<f64>,
    /// Another of its parameters, such as beta=10 or tuning=certified; may be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = parameter)]
    parameter: Vec<(String, Value)>,
}

/// A value is read as in a spec, except that a word needs no quotes.
fn value(text: &str) -> Value {
    text.trim().parse().unwrap_or_else(|_| text.trim().into())
}

pub(super) fn parameter(text: &str) -> Result<(String, Value), &'static str> {
    let (key, text) = text.split_once('=').ok_or("expected KEY=VALUE, such as beta=10")?;
    Ok((key.trim().into(), value(text)))
}

pub(super) fn list(text: &str) -> Result<(String, Vec<Value>), &'static str> {
    let (key, text) =
        text.split_once('=').ok_or("expected KEY=A,B, such as network.agents=10,20")?;
    let values = match value(&format!("[{text}]")) {
        Value::Array(values) => values,
        _ => text.split(',').map(value).collect(),
    };
    Ok((key.trim().into(), values))
}

impl ParameterOptions {
    /// Leaves in `spec` only the algorithms that `name` asks for, and gives them these parameters.
    pub fn apply(self, spec: &mut Spec, name: Option<&str>) -> Result<(), Failure> {
        if let Some(name) = name {
            spec.algorithms
                .retain(|entry| entry.name == name || entry.label.as_deref() == Some(name));
            if spec.algorithms.is_empty() {
                spec.algorithms.push(AlgorithmSpec::named_at(name, "--algorithm"));
            }
        }
        for (key, value) in
            self.step.map(|step| ("step".into(), step.into())).into_iter().chain(self.parameter)
        {
            if spec.algorithms.is_empty() {
                return Err(Failure::input(format!(
                    "a given {key} needs --algorithm, since its meaning depends on that"
                )));
            }
            spec.algorithms.iter_mut().try_for_each(|entry| entry.set(&key, value.clone()))?;
        }
        Ok(())
    }
}
