//! Which algorithms are compared, and what they are called.

use proxnet_solvers::unknown_name;

use crate::comparison::Look;
use crate::error::{At, Error};
use crate::{AlgorithmSpec, Study};

#[derive(Clone)]
pub(crate) struct Entry {
    pub algorithm: AlgorithmSpec,
    pub look: Look,
}

impl Entry {
    /// As a spec would list it.
    pub fn labelled(&self) -> AlgorithmSpec {
        AlgorithmSpec { label: Some(self.look.label.clone()), ..self.algorithm.clone() }
    }
}

impl Study<'_> {
    /// The study's algorithms, or those that `names` asks for, in that order.
    pub(crate) fn select(&self, names: &[String]) -> Result<Vec<Entry>, Error> {
        let listed = |(index, algorithm): (usize, &AlgorithmSpec)| {
            let namesakes = self.algorithms.iter().filter(|other| other.name == algorithm.name);
            let label = match &algorithm.label {
                Some(label) => label.clone(),
                None if namesakes.count() > 1 => format!("{} #{}", algorithm.name, index + 1),
                None => algorithm.name.clone(),
            };
            (algorithm.clone(), label)
        };
        let mut listed: Vec<_> = self.algorithms.iter().enumerate().map(listed).collect();
        if names.is_empty() && listed.is_empty() {
            return Err("list at least one `[[algorithms]]` to compare, or give --algorithms")
                .at(self.place("algorithms"));
        }
        let mut chosen = if names.is_empty() { std::mem::take(&mut listed) } else { Vec::new() };
        for name in names.iter().map(|name| name.trim()) {
            let is_named = |(algorithm, label): &(AlgorithmSpec, String)| {
                label == name || algorithm.name == name
            };
            chosen.extend(listed.extract_if(.., |entry| is_named(entry)));
            if chosen.iter().any(is_named) {
                continue;
            }
            let algorithm = AlgorithmSpec::named_at(name, "--algorithms");
            if self.registry.info(&algorithm).is_err() {
                let mut known: Vec<&str> = self.registry.algorithms().map(|it| it.0.name).collect();
                known.extend(self.algorithms.iter().filter_map(|entry| entry.label.as_deref()));
                let advice = unknown_name("algorithm or label", name, &known);
                return Err(Error::UnknownName {
                    place: algorithm.place,
                    name: name.into(),
                    advice,
                });
            }
            chosen.push((algorithm, name.into()));
        }
        let mut entries: Vec<Entry> = Vec::new();
        for (algorithm, label) in chosen {
            let earlier: Vec<_> =
                entries.iter().map(|entry| (&*entry.algorithm.name, &entry.look)).collect();
            let look = Look::of(
                &algorithm.name,
                (&label, algorithm.latex.as_deref()),
                self.registry.built_in(),
                &earlier,
            );
            entries.push(Entry { algorithm, look });
        }
        Ok(entries)
    }
}
