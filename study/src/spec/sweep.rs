//! The `[sweep]` table.

use serde::{Deserialize, Serialize};
use toml::{Table, Value};

/// The most combinations of a sweep.
const MAX_CELLS: usize = 10_000;

/// Dotted keys of a spec, each with the values to try.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(try_from = "Table", into = "Table")]
pub struct SweepSpec(Vec<(String, Vec<Value>)>);

impl TryFrom<Table> for SweepSpec {
    type Error = String;

    /// A dotted key without quotes makes nested tables, and means the same.
    fn try_from(table: Table) -> Result<Self, String> {
        let mut keys: Vec<(String, _)> = Vec::new();
        for (key, value) in table {
            match value {
                Value::Array(values) if !values.is_empty() => keys.push((key, values)),
                Value::Table(inner) => {
                    let dotted =
                        inner.into_iter().map(|(part, value)| (format!("{key}.{part}"), value));
                    keys.extend(Self::try_from(Table::from_iter(dotted))?.0);
                }
                _ => {
                    return Err(format!(
                        "`{key}` needs a list of at least one value, as in \"network.agents\" = [10, 20]"
                    ));
                }
            }
        }
        match (1..keys.len()).find(|&at| keys[..at].iter().any(|earlier| earlier.0 == keys[at].0)) {
            Some(at) => Err(format!("`{}` is swept twice", keys[at].0)),
            None => Ok(Self(keys)),
        }
    }
}

impl From<SweepSpec> for Table {
    fn from(sweep: SweepSpec) -> Self {
        sweep.0.into_iter().map(|(key, values)| (key, values.into())).collect()
    }
}

impl SweepSpec {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn keys(&self) -> &[(String, Vec<Value>)] {
        &self.0
    }

    pub fn remove(&mut self, key: &str) {
        self.0.retain(|(own, _)| own != key);
    }

    pub fn insert(&mut self, key: &str, values: Vec<Value>) {
        match self.0.iter_mut().find(|(own, _)| own == key) {
            Some(known) => known.1 = values,
            None => self.0.push((key.into(), values)),
        }
    }

    /// Every combination of values, with the last key changing fastest.
    pub fn cells(&self) -> Result<Vec<Vec<Value>>, String> {
        let count: f64 = self.0.iter().map(|(_, values)| values.len() as f64).product();
        if !(1.0..=MAX_CELLS as f64).contains(&count) {
            return Err(format!(
                "it has {count} combinations, and must have from 1 to {MAX_CELLS}"
            ));
        }
        Ok(self.0.iter().fold(vec![Vec::new()], |cells, (_, values)| {
            let longer = |cell: &Vec<Value>| {
                Vec::from_iter(
                    values.iter().map(|value| [&cell[..], std::slice::from_ref(value)].concat()),
                )
            };
            cells.iter().flat_map(longer).collect()
        }))
    }
}
