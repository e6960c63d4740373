//! What limits a comparison as a whole.

use proxnet_solvers::algorithms::Links;
use proxnet_solvers::run::{Outcome, Record, Status};

use super::Compared;
use crate::Study;

const NOTHING_RANDOM: &str =
    "Nothing in it depends on the seed; use a random start, a shuffled split or a random graph";

/// Two lines that differ by less than this share cannot be told apart, in a plot or a table.
const ALIKE: f64 = 1e-4;

/// Whether two runs have one gap at every iterate that both recorded, until rounding may part them.
fn coincide(first: &Outcome, second: &Outcome) -> bool {
    let floor = 1e-6 * first.trace[0].gap();
    let agrees = |record: &Record| {
        let twin = second.trace.binary_search_by_key(&record.iteration, |it| it.iteration).ok()?;
        Some((record.gap() - second.trace[twin].gap()).abs() <= ALIKE * record.gap())
    };
    let later = first.trace.iter().filter(|record| record.iteration > 0);
    let shared: Vec<_> =
        later.take_while(|record| record.gap() > floor).filter_map(agrees).collect();
    shared.len() >= 3 && !shared.contains(&false)
}

impl Compared {
    pub(super) fn all_remarks(&self, study: &Study<'_>) -> Vec<String> {
        let others = [self.without_graph(study), self.unequal_work(study), self.disagreement()];
        let remarks = self.trial_remarks().chain(others.into_iter().flatten());
        remarks.chain(self.coincidences()).chain(self.tuning_remarks()).collect()
    }

    /// Each label with the run of that algorithm in a `trial`, counted from 0.
    fn runs_of(&self, trial: usize) -> impl Iterator<Item = (&str, &Outcome)> + Clone {
        let entries = self.entries.iter().enumerate();
        entries.filter_map(move |(at, entry)| {
            Some((&*entry.look.label, self.comparison.runs(at).get(trial)?))
        })
    }

    fn without_graph(&self, study: &Study<'_>) -> Option<String> {
        let central = self.entries.iter().filter(|entry| {
            study.registry.info(&entry.algorithm).is_ok_and(|info| info.links == Links::Centre)
        });
        let labels: Vec<_> = central.map(|entry| entry.look.label.as_str()).collect();
        let has_graph = study.spec().is_none_or(|spec| spec.network.is_stated());
        (!labels.is_empty() && (has_graph || labels.len() < self.entries.len())).then(|| format!(
            "the graph is ignored by {}, whose agents talk only to a server, so those costs are the same on any network",
            labels.join(", ")
        ))
    }

    /// An iteration may be one pick, one pass or a whole inner solve.
    fn unequal_work(&self, study: &Study<'_>) -> Option<String> {
        let work = |(_, run): &(&str, &Outcome)| run.last.cost.work();
        let stopped = self.runs_of(0).filter(|(_, run)| run.status == Status::IterationLimit);
        let (least, most) = (stopped.min_by_key(work), self.runs_of(0).max_by_key(work)?);
        if let Some(least) = least.filter(|least| work(least).saturating_mul(2) < work(&most)) {
            return Some(format!(
                "the budgets of work were unequal, since an iteration may be one pick, one pass or an inner solve: {} stopped at its limit after {} gradients, and {} spent {}",
                least.0,
                work(&least),
                most.0,
                work(&most)
            ));
        }
        let (passes, is_given) = study.run.passes();
        let longer = self.runs_of(0).filter(|(_, run)| is_given && run.last.iteration > passes);
        let labels: Vec<_> = longer.map(|(label, _)| label).collect();
        (!labels.is_empty()).then(|| format!(
            "an iteration of {} is one pick of an agent or one batch, so for an equal budget the limit of {passes} counts passes over the data",
            labels.join(", ")
        ))
    }

    fn disagreement(&self) -> Option<String> {
        let mut apart = (0..self.comparison.trials()).filter_map(|trial| {
            let converged = self.runs_of(trial).filter(|(_, run)| run.status == Status::Converged);
            let ends = converged.map(|(label, run)| (label, run.last.objective));
            let by_value = |a: &(&str, f64), b: &(&str, f64)| a.1.total_cmp(&b.1);
            let (low, high) = (ends.clone().min_by(by_value)?, ends.max_by(by_value)?);
            (high.1 - low.1 > self.measured.resolution + 1e-6 * low.1.abs()).then_some((
                trial + 1,
                low,
                high,
            ))
        });
        let (trial, (best, low), (worst, high)) = apart.next()?;
        Some(format!(
            "converged runs disagree in {} of {} trials: in trial {trial}, {best} has the objective {low:.6e} and {worst} has {high:.6e}. They ended at different points, so the cheaper is not always the better",
            1 + apart.count(),
            self.comparison.trials()
        ))
    }

    fn coincidences(&self) -> Vec<String> {
        let mut groups: Vec<(&Outcome, Vec<&str>)> = Vec::new();
        for (label, run) in self.runs_of(0) {
            match groups.iter_mut().find(|(first, _)| coincide(first, run)) {
                Some((_, labels)) => labels.push(label),
                None => groups.push((run, vec![label])),
            }
        }
        let remark = |labels: &[&str]| {
            format!(
                "{} coincide here: with these parameters they are one method with the same iterates, and their lines lie on top of each other",
                labels.join(" and ")
            )
        };
        groups
            .iter()
            .filter(|(_, labels)| labels.len() > 1)
            .map(|(_, labels)| remark(labels))
            .collect()
    }

    fn trial_remarks(&self) -> impl Iterator<Item = String> {
        let (finished, asked) = (self.comparison.trials(), self.measured.trials);
        let stopped = (finished < asked).then(|| match finished {
            0 => "stopped before the first trial was finished, so not every algorithm has had its turn".into(),
            _ => format!("stopped after {finished} of {asked} trials; the tables and figures take only those, which every algorithm finished"),
        });
        let repeated = self.comparison.without_randomness();
        let repeated = (!repeated.is_empty()).then(|| {
            format!(
                "every trial of {} gave the same iterates. {NOTHING_RANDOM}",
                repeated.join(", ")
            )
        });
        let is_bare = |run: &Outcome| run.trace.len() == 1 && run.last.iteration > 0;
        let bare = self.measured.runs.iter().any(|run| is_bare(&run.outcome)).then(|| {
            "`record_every = 0` keeps only the last iterate, so the costs are those of whole runs".into()
        });
        [stopped, repeated, bare].into_iter().flatten()
    }

    fn tuning_remarks(&self) -> Vec<String> {
        let Some(tuned) = &self.tuned else { return Vec::new() };
        let (mut remarks, mut seen) = (Vec::new(), Vec::new());
        for (position, (entry, searched)) in self.entries.iter().zip(&tuned.searches).enumerate() {
            remarks.extend(tuned.remark(position, &entry.look.label));
            if let (Ok(searched), Some(first)) = (searched, self.comparison.runs(position).first())
                && searched.search.was_tuned_on(first)
            {
                seen.push(entry.look.label.as_str());
            }
        }
        remarks.extend((!seen.is_empty()).then(|| {
            format!(
                "the tuning trial of {} is the same as the measured one. {NOTHING_RANDOM}",
                seen.join(", ")
            )
        }));
        remarks
    }
}
