//! Specs that are built or changed by key, and not read from a file.

use std::sync::Arc;

use proxnet_solvers::input::Table as Rows;
use proxnet_solvers::problem::JointFunction;
use serde_json::json;
use toml::{Table, Value};

use super::{PenaltySpec, Spec, advice_on};
use crate::error::{At, Error};

/// What a program gives in place of the key `data`.
#[derive(Clone)]
#[non_exhaustive]
pub enum Given {
    /// A table, and any held-out rows.
    Table(Arc<Rows>, Option<Arc<Rows>>),
    /// All agents' losses, the number of agents and of variables, and any lower bound on each loss.
    Function(Arc<JointFunction>, (usize, usize), Option<f64>),
}

impl Spec {
    /// The spec with these keys. A penalty may be text, such as `l2:0.01`.
    pub fn from_keys(mut keys: Table) -> Result<Self, Error> {
        if let Some(Value::Table(problem)) = keys.get_mut("problem")
            && let Some(Value::String(text)) = problem.get("penalty")
        {
            let penalty = text.parse::<PenaltySpec>().at("problem.penalty")?;
            problem.insert("penalty".into(), Value::try_from(penalty).at("problem.penalty")?);
        }
        let is_class = add_missing_loss(&mut keys);
        let spec = keys.try_into::<Self>().map_err(|error| {
            let text = error.to_string();
            let key = text
                .rsplit_once("\nin `")
                .map(|it| format!("{}: ", it.1.trim_end().trim_end_matches('`')));
            Error::Input(format!("{}{}", key.unwrap_or_default(), advice_on(error.message())))
        });
        let mut spec = spec?.placed();
        spec.problem.is_class = is_class;
        Ok(spec)
    }

    /// Sets a dotted `key`, such as `network.agents`, and ends any sweep over it.
    pub fn set(&mut self, key: &str, value: Value) -> Result<(), Error> {
        self.sweep.remove(key);
        let mut rest = self.clone();
        match (key, &value) {
            ("seed", Value::Integer(seed)) if *seed >= 0 => {
                self.seed = Some(*seed as u64);
                return Ok(());
            }
            ("network.topology", _) => rest.network.clear_graph(value.clone().try_into().ok()),
            ("network.file" | "network.edges" | "network.sequence", _) => {
                rest.network.clear_graph(None)
            }
            _ if key.starts_with("algorithms") || key.starts_with("sweep") => {
                return Err("only [sweep] and the options for parameters can change it").at(key);
            }
            _ => {}
        }
        // TOML has no room for the largest seeds.
        rest.seed = None;
        // Nor has it any for a name that is not Unicode, so the data stay out.
        let data = rest.problem.data.take().filter(|_| key != "problem.data");
        let mut keys = Value::try_from(&rest).at(key)?;
        let mut place = &mut keys;
        for part in key.split('.') {
            let table = place
                .as_table_mut()
                .ok_or_else(|| format!("there is no table that could hold `{part}`"))
                .at(key)?;
            place = table.entry(part).or_insert_with(|| Table::new().into());
        }
        let shown = format!("{key} = {}", json!(value));
        *place = value;
        let mut changed = Self::from_keys(keys.try_into().at(key)?).at(self.place(&shown))?;
        (changed.seed, changed.path, changed.algorithms) =
            (self.seed, self.path.take(), rest.algorithms);
        changed.problem.data = changed.problem.data.or(data);
        changed.problem.given = rest.problem.given.filter(|_| key != "problem.data");
        changed.problem.is_class = rest.problem.is_class && key != "problem.loss";
        *self = changed;
        Ok(())
    }

    /// Makes `compare` try each of these `values` of a dotted `key`.
    pub fn sweep_over(&mut self, key: &str, values: Vec<Value>) {
        self.sweep.insert(key, values);
    }

    /// Ends any sweep over this `key`, whose value has been given in another way.
    pub fn fix(&mut self, key: &str) {
        self.sweep.remove(key);
    }
}

/// A problem with a Lipschitz constant and nothing to take a loss of stands for a class of problems.
/// It gives whether this is one.
pub(super) fn add_missing_loss(keys: &mut Table) -> bool {
    let Some(Value::Table(problem)) = keys.get_mut("problem") else { return false };
    let is_class = problem.contains_key("lipschitz")
        && !["loss", "data", "agents"].iter().any(|key| problem.contains_key(*key));
    problem.extend(is_class.then(|| ("loss".into(), "quadratic".into())));
    is_class
}
