//! Which algorithms are compared, and what they are called.

use crate::algorithms;
use crate::failure::{At, Failure, unknown};
use crate::spec::{AlgorithmSpec, Spec};

pub struct Entry {
    pub algorithm: AlgorithmSpec,
    pub label: String,
    /// Where it was named, for a message.
    pub place: String,
}

/// The spec's algorithms, or those that `names` asks for, in that order.
pub fn select(spec: &Spec, names: &[String]) -> Result<Vec<Entry>, Failure> {
    let listed = |index: usize| {
        let algorithm = &spec.algorithms[index];
        let namesakes = spec.algorithms.iter().filter(|other| other.name == algorithm.name);
        let label = match &algorithm.label {
            Some(label) => label.clone(),
            None if namesakes.count() > 1 => format!("{} #{}", algorithm.name, index + 1),
            None => algorithm.name.clone(),
        };
        let place = spec.place(&format!("algorithms[{index}]"));
        Entry { algorithm: algorithm.clone(), label, place }
    };
    let mut listed: Vec<Entry> = (0..spec.algorithms.len()).map(listed).collect();
    if names.is_empty() && listed.is_empty() {
        return Err("list at least one `[[algorithms]]` to compare, or give --algorithms")
            .at(spec.place("algorithms"));
    }
    if names.is_empty() {
        return Ok(listed);
    }
    let mut chosen: Vec<Entry> = Vec::new();
    for name in names.iter().map(|name| name.trim()) {
        let is_named = |entry: &Entry| entry.label == name || entry.algorithm.name == name;
        chosen.extend(listed.extract_if(.., |entry| is_named(entry)));
        if chosen.iter().any(is_named) {
            continue;
        }
        if algorithms::all().all(|algorithm| algorithm.name != name) {
            let labels = spec.algorithms.iter().filter_map(|entry| entry.label.as_deref());
            let known: Vec<&str> =
                algorithms::all().map(|algorithm| algorithm.name as &str).chain(labels).collect();
            return Err(unknown("algorithm or label", name, known)).at("--algorithms");
        }
        let algorithm = AlgorithmSpec::named(name);
        chosen.push(Entry { algorithm, label: name.into(), place: "--algorithms".into() });
    }
    Ok(chosen)
}
