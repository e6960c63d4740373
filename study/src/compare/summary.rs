//! A comparison's results, as JSON and as a table.

use std::path::Path;

use proxnet_pages::{Page, Spread, format_number};
use proxnet_solvers::run::{Outcome, Record};
use serde_json::{Value, json};

use super::entries::Entry;
use super::saving::{Figures, Saving};
use super::trials::Measured;
use super::tuning::Tuned;
use crate::comparison::{Comparison, CostToAccuracy};
use crate::spec::Scores;
use crate::{Error, Study};

/// The result of a comparison.
pub struct Compared {
    /// Every run, and the costs to reach each accuracy.
    pub comparison: Comparison,
    /// What limits the comparison as a whole.
    pub remarks: Vec<String>,
    /// Whether it was stopped before the last trial had ended.
    pub interrupted: bool,
    pub(super) entries: Vec<Entry>,
    pub(super) measured: Measured,
    pub(super) tuned: Option<Tuned>,
    pub(super) saving: Saving,
}

impl Compared {
    /// The headings of [`run_rows`](Self::run_rows).
    pub const HEADER: [&str; 9] = [
        "algorithm",
        "status",
        "iterations",
        "objective",
        "stationarity",
        "consensus error",
        "gradients",
        "set-up",
        "parameters",
    ];

    pub(super) fn new(
        study: &Study<'_>,
        entries: Vec<Entry>,
        accuracies: Vec<f64>,
        measured: Measured,
        tuned: Option<Tuned>,
        saving: Saving,
    ) -> Self {
        let mut comparison = Comparison::new(accuracies).with_optima(measured.optima.clone());
        comparison = tuned.iter().fold(comparison, |it, tuned| it.tuned_for(tuned.budget.target));
        for (position, entry) in entries.iter().enumerate() {
            let runs = measured.runs.iter().filter(|run| run.position == position);
            comparison = comparison
                .looking(entry.look.clone(), runs.map(|run| run.outcome.clone()).collect());
        }
        let mut summary = Self {
            entries,
            measured,
            tuned,
            saving,
            comparison,
            remarks: Vec::new(),
            interrupted: false,
        };
        summary.remarks = summary.all_remarks(study);
        summary
    }

    /// Whether some run [fell short](crate::Solved::fell_short).
    pub fn fell_short(&self) -> bool {
        self.measured.fell_short
    }

    /// What `compare --json` prints.
    pub fn json(&self) -> Value {
        let cost = |row: &CostToAccuracy| {
            let CostToAccuracy { label, accuracy, reached, trials, .. } = row;
            let mut json = json!({ "label": label, "accuracy": accuracy, "reached": reached, "trials": trials });
            row.medians().for_each(|(key, median)| json[key] = json!(median));
            json
        };
        let mut json = json!({
            "runs": self.measured.runs.iter().map(|run| &run.json).collect::<Vec<_>>(),
            "trials": self.comparison.trials(),
            "cost_to_accuracy": self.comparison.costs().iter().map(cost).collect::<Vec<_>>(),
            "remarks": self.remarks,
            "warnings": self.measured.notes,
            "problem": self.measured.statement.problem,
            "network": self.measured.statement.network,
            "statement": serde_json::Map::from_iter(self.measured.statement.parts.iter().map(|(term, text)| ((*term).into(), json!(text)))),
            "preconditioned": self.measured.statement.is_preconditioned,
        });
        if let Some(tuned) = &self.tuned {
            json["tuning"] = tuned.json(&self.entries);
        }
        json
    }

    /// Its page, which holds every figure and table.
    pub fn page(&self, figures: Figures) -> Page {
        super::page::page(self, figures)
    }

    /// Writes what [`CompareOptions::out`](crate::CompareOptions::out) would have, to the folder `out`.
    pub fn save(&self, out: &Path, figures: Figures) -> Result<(), Error> {
        self.saving.save_to(out, self.page(figures), self.json(), figures)
    }

    /// What the rows hold.
    pub fn run_caption(&self) -> String {
        let medians = match self.comparison.trials() {
            0 | 1 => String::new(),
            trials => format!("Medians of all {trials} trials, with the parameters of the first. "),
        };
        medians
            + "Set-up is the gradients that automatic tuning took, in a centralised pilot and test runs; no other cost includes them."
    }

    /// The headings and each algorithm's median scores on the held-out rows, or nothing without those.
    pub fn test_rows(&self) -> Vec<[String; 5]> {
        let row = |(position, entry): (usize, &Entry)| {
            let runs = self.measured.runs.iter().filter(|run| run.position == position);
            let all: Vec<_> = runs
                .take(self.comparison.runs(position).len())
                .filter_map(|run| run.test)
                .collect();
            let median = |score: fn(&Scores) -> Option<f64>| match all
                .iter()
                .map(score)
                .collect::<Option<Vec<_>>>()
            {
                Some(values) => format!("{:.4}", Spread::median(values).centre),
                None => "-".into(),
            };
            let [loss, accuracy] = [median(|it| Some(it.loss)), median(|it| it.accuracy)];
            (!all.is_empty()).then(|| {
                [
                    entry.look.label.clone(),
                    loss,
                    accuracy,
                    median(|it| it.precision),
                    median(|it| it.recall),
                ]
            })
        };
        let mut rows: Vec<_> = self.entries.iter().enumerate().filter_map(row).collect();
        let header =
            ["algorithm", "held-out loss", "accuracy", "precision", "recall"].map(String::from);
        if !rows.is_empty() {
            rows.insert(0, header);
        }
        rows
    }

    /// How each algorithm ended.
    pub fn run_rows(&self) -> impl Iterator<Item = [String; 9]> {
        let setup_work = |position| {
            let runs = self.measured.runs.iter().filter(|run| run.position == position);
            let counted = runs.take(self.comparison.runs(position).len());
            Spread::median(counted.map(|run| run.setup_cost.work() as f64)).centre
        };
        self.measured.runs.iter().zip(&self.entries).map(move |(first, entry)| {
            let median = |measure: fn(&Record) -> f64| {
                self.comparison.median_at_end(first.position, measure)
            };
            [
                entry.look.label.clone(),
                statuses(self.comparison.runs(first.position)),
                median(|last| last.iteration as f64).to_string(),
                format!("{:.8e}", median(|last| last.objective)),
                format_number(median(|last| last.stationarity)),
                format_number(median(|last| last.consensus_error)),
                median(|last| last.cost.gradients().round()).to_string(),
                setup_work(first.position).to_string(),
                first.parameters.clone(),
            ]
        })
    }
}

/// The status of one run, or how many of several had each.
fn statuses(runs: &[Outcome]) -> String {
    let mut statuses: Vec<String> = runs.iter().map(|run| run.status.to_string()).collect();
    statuses.sort();
    let counted = |same: &[String]| match runs.len() {
        1 => same[0].clone(),
        _ => format!("{} {}", same.len(), same[0]),
    };
    statuses.chunk_by(PartialEq::eq).map(counted).collect::<Vec<_>>().join(", ")
}
