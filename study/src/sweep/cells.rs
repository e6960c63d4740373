//! One combination of a sweep: its spec, and its comparison.

use proxnet_solvers::unknown_name;
use serde_json::{Value, json};

use crate::compare::Entry;
use crate::comparison::Comparison;
use crate::error::{At, Error};
use crate::{CompareOptions, Monitor, Registry, Spec, Study};

/// A cell that is yet to run.
pub(super) struct Planned {
    pub at: Vec<toml::Value>,
    pub spec: Spec,
    pub entries: Vec<Entry>,
}

/// One that has.
pub(super) struct Cell {
    /// The value of each key.
    pub at: Vec<toml::Value>,
    /// That of its comparison, or its `error`.
    pub json: Value,
    /// It has every entry of the study, with no runs for one that cannot take this cell.
    pub comparison: Comparison,
    pub fell_short: bool,
}

/// Every cell, so that a mistake in the last shows before the first has run.
pub(super) fn plan(
    study: &Study<'_>,
    spec: &Spec,
    entries: &[Entry],
) -> Result<Vec<Planned>, Error> {
    let (mut base, place) = (spec.clone(), study.place("sweep"));
    (base.seed, base.run, base.sweep) = (Some(study.seed), study.run.clone(), Default::default());
    let planned = spec.sweep.cells().at(&place)?.into_iter().map(|at| {
        let (mut own, mut entries) = (base.clone(), entries.to_vec());
        // A new topology drops the keys that it does not take, so it comes last.
        let mut settings: Vec<_> =
            spec.sweep.keys().iter().map(|it| it.0.as_str()).zip(&at).collect();
        settings.sort_by_key(|(key, _)| (*key == "network.topology", key.matches('.').count()));
        for (key, value) in settings {
            match key.strip_prefix("algorithms") {
                Some(rest) => set_parameter(study.registry, &mut entries, rest, value)
                    .at(format_args!("{place}: {key}"))?,
                None => own.set(key, value.clone())?,
            }
        }
        entries.iter().try_for_each(|entry| study.registry.info(&entry.algorithm).map(drop))?;
        Ok(Planned { at, spec: own, entries })
    });
    planned.collect()
}

/// `key` is `.PARAMETER` for every entry that takes it, or `.ENTRY.PARAMETER` for those with that
/// name, label or position. A parameter that is a table may be followed by one of its keys.
fn set_parameter(
    registry: &Registry,
    entries: &mut [Entry],
    key: &str,
    value: &toml::Value,
) -> Result<(), String> {
    let key = key.replace('[', ".").replace(']', "");
    let key = key.strip_prefix('.').ok_or("name a parameter, as in \"algorithms.step\"")?;
    let (mut known, mut is_taken) = (Vec::new(), false);
    for (position, Entry { algorithm, look }) in entries.iter_mut().enumerate() {
        let names = [algorithm.name.clone(), look.label.clone(), position.to_string()];
        let own = names
            .iter()
            .find_map(|name| key.strip_prefix(name.as_str())?.strip_prefix('.'))
            .unwrap_or(key);
        let (mut keys, (first, inner)) =
            (registry.keys(algorithm), own.split_once('.').unwrap_or((own, "")));
        keys.extend(["compress".into(), "tuning".into()]);
        match (first, algorithm.parameters.get_mut(first)) {
            _ if !keys.iter().any(|known| known == first) => {
                known.extend(keys);
                continue;
            }
            _ if inner.is_empty() => {
                algorithm.set(first, value.clone()).map_err(|it| it.to_string())?
            }
            (_, Some(toml::Value::Table(table))) => _ = table.insert(inner.into(), value.clone()),
            _ => continue,
        }
        is_taken = true;
    }
    known.sort();
    known.dedup();
    is_taken
        .then_some(())
        .ok_or_else(|| format!("no algorithm here takes it: {}", unknown_name("key", key, &known)))
}

impl Planned {
    /// `None` if it was interrupted.
    pub fn run(
        &self,
        registry: &Registry,
        options: &CompareOptions,
        monitor: &dyn Monitor,
    ) -> Option<Cell> {
        let mut study = Study::from_spec(registry, self.spec.clone());
        study.monitor = monitor;
        let (options, mut entries) =
            (CompareOptions { out: None, ..options.clone() }, self.entries.clone());
        let mut left_out = Vec::new();
        let ended = loop {
            match study.compare_entries(entries.clone(), &options) {
                Err(Error::Unsuitable { algorithm, cause, .. })
                    if entries.iter().any(|it| it.algorithm.name != algorithm) =>
                {
                    entries.retain(|entry| entry.algorithm.name != algorithm);
                    left_out.push(format!("{algorithm} is left out, since {cause}"));
                }
                ended => break ended,
            }
        };
        let looks = self.entries.iter().map(|entry| entry.look.clone());
        let (json, comparison, fell_short) = match ended {
            Err(Error::Interrupted) => return None,
            Ok(compared) if compared.interrupted => return None,
            Ok(mut compared) => {
                compared.remarks.splice(..0, left_out);
                (compared.json(), compared.comparison.among(looks), compared.fell_short())
            }
            Err(cause) => (
                json!({ "runs": [], "error": cause.to_string() }),
                Comparison::new([]).among(looks),
                false,
            ),
        };
        Some(Cell { at: self.at.clone(), json, comparison, fell_short })
    }
}
