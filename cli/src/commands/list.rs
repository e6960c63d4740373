//! `proxnet list`.

use super::with_details;
use clap::ValueEnum;
use proxnet_study::Registry;
use proxnet_study::spec::{LossName, PENALTIES, Topology};
use serde_json::{Map, Value, json};

use super::Output;
use crate::exit::Exit;
use crate::terminal::columns;

fn choices<T: ValueEnum>() -> Vec<[String; 2]> {
    let values = T::value_variants().iter().filter_map(T::to_possible_value);
    values
        .map(|value| {
            [value.get_name().into(), value.get_help().map(ToString::to_string).unwrap_or_default()]
        })
        .collect()
}

pub fn run() -> Output {
    let registry = Registry::builtin();
    let algorithms = registry
        .algorithms()
        .map(|(info, keys)| [info.name.into(), with_details(info.summary, &keys.join(", "))]);
    let claims = proxnet_theory::claims()
        .into_iter()
        .map(|claim| [claim.id.clone(), format!("{} ({})", claim.title, claim.recorded_verdict())]);
    let experiments = proxnet_reproductions::experiments()
        .iter()
        .map(|entry| [entry.id.into(), format!("{} ({})", entry.title, entry.source)]);
    let sections: [(&str, Vec<[String; 2]>); 6] = [
        ("algorithms", algorithms.collect()),
        ("losses", choices::<LossName>()),
        (
            "penalties",
            PENALTIES.iter().map(|&(kind, formula)| [kind.into(), formula.into()]).collect(),
        ),
        ("topologies", choices::<Topology>()),
        ("claims", claims.collect()),
        ("experiments", experiments.collect()),
    ];
    let (mut text, mut json) = (String::new(), Map::new());
    for (section, entries) in sections {
        json.insert(
            section.into(),
            entries
                .iter()
                .map(|[name, summary]| json!({ "name": name, "summary": summary }))
                .collect(),
        );
        text += &format!(
            "{section}\n{}\n",
            columns(entries.into_iter().map(|[name, summary]| [format!("  {name}"), summary]))
        );
    }
    let json = Value::Object(json);
    Output { text, json, exit: Exit::Success }
}
