//! `--tune`: the same search for every algorithm, on a trial of its own.

use proxnet_reproductions::comparison::{Candidate, Search};
use proxnet_reproductions::report::format_number;
use proxnet_solvers::run::Status;
use serde_json::{Value, json};

use super::dial::Dial;
use super::entries::Entry;
use super::running;
use crate::failure::Failure;
use crate::spec::{AlgorithmSpec, Setup, Spec};
use crate::terminal::note;

/// What each algorithm gets.
pub struct Budget {
    pub runs: usize,
    /// The most [work](Search::work) of one run.
    pub work: u64,
    /// The gap at which a run may stop.
    pub target: f64,
    pub seed: u64,
}

pub struct Tuned {
    pub budget: Budget,
    /// For each entry so far: its search, or why it is left as it is.
    pub searches: Vec<Result<Searched, String>>,
}

pub struct Searched {
    pub dial: Dial,
    pub search: Search,
    /// The parameter of each candidate, on the tuning trial.
    values: Vec<f64>,
}

impl Tuned {
    pub fn new(budget: Budget) -> Self {
        Self { budget, searches: Vec::new() }
    }

    pub fn has_begun(&self) -> bool {
        self.searches.iter().flatten().any(|searched| !searched.values.is_empty())
    }

    pub fn search(&mut self, entries: &[Entry], spec: &mut Spec) -> Result<(), Failure> {
        spec.seed = Some(self.budget.seed);
        let setup = spec.setup()?;
        // The spec's limits on iterations and time would give algorithms unequal work.
        let measured = std::mem::take(&mut spec.run);
        spec.run.tolerance = self.budget.target;
        spec.run.set_iterations(self.budget.work);
        let ended = entries.iter().try_for_each(|entry| self.search_one(entry, spec, &setup));
        spec.run = measured;
        ended
    }

    fn search_one(&mut self, entry: &Entry, spec: &Spec, setup: &Setup) -> Result<(), Failure> {
        let Budget { runs, work, target, .. } = self.budget;
        let begin = |dial| Searched { dial, search: Search::new(runs, target), values: Vec::new() };
        let Ok(searched) = self.searches.push_mut(Dial::of(&entry.algorithm).map(begin)) else {
            return Ok(());
        };
        note(format_args!("tuning the {} of {}", searched.dial.parameter, entry.label));
        let automatic = searched.dial.automatic(entry, setup)?;
        while let Some(boldness) = searched.search.next_boldness() {
            let (algorithm, value) = automatic.turned(boldness)?;
            // The automatic value was accepted, so an error can only be a refusal of this one.
            let run = running::solve(&algorithm, &entry.place, spec, setup, Some(work));
            let run = run.ok().map(|solved| solved.outcome);
            if run.as_ref().is_some_and(|run| run.status == Status::Interrupted) {
                return Err(Failure::Interrupted);
            }
            searched.search.record(run.as_ref());
            searched.values.push(value);
        }
        Ok(())
    }

    /// The entry at `position` with its best factor, if it has one. The factor multiplies this
    /// trial's automatic value, since another split or graph moves the range that works.
    pub fn apply(
        &self,
        position: usize,
        entry: &Entry,
        setup: &Setup,
    ) -> Result<Option<AlgorithmSpec>, Failure> {
        let Some(Ok(Searched { dial, search, .. })) = self.searches.get(position) else {
            return Ok(None);
        };
        let turned = |best: &Candidate| Ok(dial.automatic(entry, setup)?.turned(best.boldness)?.0);
        search.best().map(turned).transpose()
    }

    /// What a reader must know of the tuning of the entry at `position`.
    pub fn remark(&self, position: usize, label: &str) -> Option<String> {
        let searched = match self.searches.get(position)? {
            Ok(searched) => searched,
            Err(reason) => return Some(format!("{label} was not tuned: {reason}")),
        };
        let (search, parameter) = (&searched.search, searched.dial.parameter);
        match search.best() {
            _ if search.next_boldness().is_some() => {
                Some(format!("the tuning of {label} was not finished"))
            }
            None => Some(format!(
                "every {parameter} tried for {label} failed, so it keeps the automatic one"
            )),
            Some(best) => search.is_best_at_edge().then(|| {
                format!(
                    "the best {parameter} of {label}, {} times the automatic one, is at the edge of the grid; a larger --tune may find a better one",
                    format_number(searched.dial.factor(best.boldness))
                )
            }),
        }
    }

    pub fn json(&self, entries: &[Entry]) -> Value {
        let Budget { runs, work, target, seed } = self.budget;
        let algorithms =
            entries.iter().zip(&self.searches).map(|(entry, searched)| match searched {
                Ok(searched) => searched.json(&entry.label),
                Err(reason) => json!({ "label": entry.label, "not_tuned": reason }),
            });
        let algorithms: Vec<_> = algorithms.collect();
        json!({ "seed": seed, "runs": runs, "budget": work, "target": target, "algorithms": algorithms })
    }
}

impl Searched {
    /// Each candidate with its value, in the order tried.
    pub fn tried(&self) -> impl Iterator<Item = (&Candidate, f64)> {
        self.search.candidates().iter().zip(self.values.iter().copied())
    }

    fn json(&self, label: &str) -> Value {
        let factor = |candidate: &Candidate| self.dial.factor(candidate.boldness);
        let candidates = self.tried().map(|(candidate, value)| {
            let mut json = json!(candidate.score);
            json["factor"] = json!(factor(candidate));
            json["value"] = json!(value);
            json["spent"] = json!(candidate.spent);
            json
        });
        json!({
            "label": label,
            "parameter": self.dial.parameter,
            "best_factor": self.search.best().map(factor),
            "at_edge": self.search.is_best_at_edge(),
            "candidates": candidates.collect::<Vec<_>>(),
        })
    }
}
