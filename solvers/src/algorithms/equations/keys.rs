//! Equations from the keys of a spec, and as the description of a built-in method.

use std::collections::BTreeMap;

use toml::{Table, Value};

use super::{Equations, PARTS, TypedMethod};
use crate::algorithms::open_keys::{BATCH_KEYS, schedule};
use crate::algorithms::prelude::*;
use crate::exchange::Batches;

/// The keys that say what a typed method is. All others are its parameters, or those of batches.
const FORM_KEYS: [&str; 4] = ["start", "update", "tune", "larger_is_safer"];

/// The keys of any entry in a spec, which no parameter can share.
const ENTRY_KEYS: [&str; 5] = ["name", "label", "latex", "tuning", "compress"];

/// A method as [`Equations`], with constant parameters. That is what a proof is about.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Written {
    /// The equations.
    pub equations: Equations,
    /// The parameters that have a value.
    pub parameters: BTreeMap<String, f64>,
    /// One that has none and is free to be a multiple of the main one, with the multiples to try.
    pub tied: Option<(&'static str, Vec<f64>)>,
}

impl Written {
    /// These equations with the `given` keys, each of which must be a constant parameter of theirs.
    pub fn new(start: &str, update: &str, given: &Table) -> Result<Self, Error> {
        let equations = Equations::new(start, update)?;
        let parameters = given.keys().map(|key| {
            let value = schedule(given, key).ok().and_then(|it| it.constant());
            let cause = match equations.parameters().contains(&key.as_str()) {
                true => format!("a proof needs a constant `{key}`, the same for all agents"),
                false => format!("the proofs are for the method without `{key}`"),
            };
            let value = value.filter(|_| equations.mentions(key));
            value.map(|value| (key.clone(), value)).ok_or(Error::Unsupported(cause))
        });
        Ok(Self { parameters: parameters.collect::<Result<_, _>>()?, equations, tied: None })
    }
}

fn text<'a>(keys: &'a Table, key: &str) -> Result<&'a str, Error> {
    let refusal = || Error::Data(format!("`{key}` must be text, in quotes"));
    keys.get(key).map_or(Ok(""), |value| value.as_str().ok_or_else(refusal))
}

fn written(given: &Table, _: &Network) -> Result<Written, Error> {
    let mut parameters = given.clone();
    parameters.retain(|key, _| !FORM_KEYS.contains(&key));
    Written::new(text(given, PARTS[0])?, text(given, PARTS[1])?, &parameters)
}

/// The parameters that `tune` names, or else `step` if there is one.
fn tuned<'a>(keys: &'a Table, parameters: &[&str]) -> Result<Vec<&'a str>, Error> {
    let names = match keys.get("tune") {
        None => return Ok(Vec::from_iter(parameters.contains(&"step").then_some("step"))),
        Some(Value::Array(names)) => names.iter().map(Value::as_str).collect(),
        Some(name) => name.as_str().map(|name| vec![name]),
    };
    let is_usable = |names: &Vec<&str>| names.iter().all(|name| parameters.contains(name));
    names.filter(is_usable).ok_or_else(|| {
        Error::Data(format!(
            "`tune` must name one or two parameters of the equations, which are: {}",
            if parameters.is_empty() { "none".into() } else { parameters.join(", ") }
        ))
    })
}

impl Equations {
    /// The algorithm of this `name` whose `keys` have its equations.
    pub fn algorithm(name: &str, keys: &Table) -> Result<Algorithm<Table, TypedMethod>, Error> {
        let equations = Self::new(text(keys, PARTS[0])?, text(keys, PARTS[1])?)?;
        let parameters = equations.parameters();
        let others = || FORM_KEYS.into_iter().chain(BATCH_KEYS);
        if let Some(key) = others().chain(ENTRY_KEYS).find(|key| parameters.contains(key)) {
            return Err(Error::Data(format!(
                "`{key}` is a key of the spec, so a parameter needs another name"
            )));
        }
        let tuned = tuned(keys, &parameters)?;
        equations.require(|name| keys.contains_key(name) || tuned.contains(&name))?;
        let larger_is_safer = keys.get("larger_is_safer").map_or(Some(false), Value::as_bool);
        let larger_is_safer = larger_is_safer
            .ok_or_else(|| Error::Data("`larger_is_safer` must be true or false".into()))?;
        let terms = if equations.has_prox() { Terms::Any } else { Terms::Smooth };
        let listed = parameters.iter().copied().chain(others());
        let info =
            Info::of_own_method(name, listed, &tuned, larger_is_safer)?.taking(Links::Any, terms);
        let build = move |keys: &Table, on: &Instance| {
            let values =
                equations.parameters().into_iter().map(|it| Ok((it.into(), schedule(keys, it)?)));
            let values = values.collect::<Result<_, Error>>()?;
            equations.method(&values, Batches::of_keys(keys, on)?, on.problem.dimension())
        };
        Ok(Algorithm::with_open_keys(info.written_as(written), build, |method, on| {
            Ok(Box::new(LocalSolver::new(method.clone(), &on.problem, &on.network, &on.start)?))
        }))
    }

    /// Whether `key` says what a typed method is, and is none of its parameters.
    pub fn is_form_key(key: &str) -> bool {
        FORM_KEYS.contains(&key)
    }
}
