//! The costs across a sweep's cells: a table for each kind, and one tidy CSV of all.

use proxnet_pages::{Table, Text, csv_text, format_number, latex_text};
use serde_json::Value;

use super::{Swept, shown};
use crate::comparison::{CostKind, KINDS, latex};

impl Swept {
    /// The accuracy of the tables and the slopes: the finest that is reached three quarters as often
    /// as the coarsest, so that few entries are missing.
    pub fn accuracy(&self) -> f64 {
        let first =
            self.cells.iter().map(|cell| cell.comparison.accuracies()).find(|all| !all.is_empty());
        let (accuracies, kind) = (first.unwrap_or(&[0.0]), Self::SCALED_COSTS[0]);
        let reached = |accuracy: f64| {
            self.costs_at(accuracy, kind).flatten().filter(|cost| cost.is_finite()).count()
        };
        let coarsest = reached(accuracies[0]);
        accuracies
            .iter()
            .copied()
            .rfind(|&it| reached(it) > 0 && 4 * reached(it) >= 3 * coarsest)
            .unwrap_or(accuracies[0])
    }

    /// For each cell, each entry's median. It is infinite if that missed the accuracy or did not run.
    fn costs_at(&self, accuracy: f64, kind: &CostKind) -> impl Iterator<Item = Vec<f64>> {
        self.cells.iter().map(move |cell| {
            let cost = |position| {
                cell.comparison.median_cost(position, accuracy, kind).unwrap_or(f64::INFINITY)
            };
            (0..self.entries.len()).map(cost).collect()
        })
    }

    fn caption(&self, kind: &CostKind) -> String {
        let trials = self.cells.iter().map(|cell| cell.comparison.trials()).max().unwrap_or(0);
        let summary =
            if trials > 1 { format!("medians of {trials} trials") } else { "one trial".into() };
        format!(
            "The {} until stationarity and consensus error stay within {:e}: {summary}. A dash means that it was not reached, or that the method cannot run there.",
            kind.title,
            self.accuracy()
        )
    }

    /// For the rounds and for the gradients: a caption, and the rows of a table from its header on.
    pub fn tables(&self) -> Vec<(String, Vec<Vec<String>>)> {
        let labels = self.entries.iter().map(|entry| entry.look.label.clone());
        let header = Vec::from_iter(
            (0..self.keys.len()).map(|index| self.short_key(index).into()).chain(labels),
        );
        let table = |kind: &CostKind| {
            let rows =
                self.cells.iter().zip(self.costs_at(self.accuracy(), kind)).map(|(cell, costs)| {
                    let costs = costs.into_iter().map(|cost| {
                        if cost.is_finite() { format_number(cost) } else { "-".into() }
                    });
                    cell.at.iter().map(shown).chain(costs).collect()
                });
            (self.caption(kind), [header.clone()].into_iter().chain(rows).collect())
        };
        Self::SCALED_COSTS.map(table).into()
    }

    /// Each of those for a page and in LaTeX, with the best of each row in bold.
    pub(super) fn formatted_tables(&self) -> Vec<(&'static CostKind, Table, String)> {
        let names = self.keys.len();
        let formatted =
            Self::SCALED_COSTS.into_iter().zip(self.tables()).map(|(kind, (caption, rows))| {
                let (mut table, mut lines) =
                    (Table::new(&rows[0]).numeric(names..).caption(&caption), Vec::new());
                for (row, costs) in rows[1..].iter().zip(self.costs_at(self.accuracy(), kind)) {
                    let cell = |(text, &cost): (&String, &f64)| {
                        if latex::is_best(cost, &costs) {
                            Text::markup(format!("**{text}**"))
                        } else {
                            text.into()
                        }
                    };
                    table = table.row(
                        row[..names]
                            .iter()
                            .map(Text::from)
                            .chain(row[names..].iter().zip(&costs).map(cell)),
                    );
                    lines.push(Vec::from_iter(
                        row[..names]
                            .iter()
                            .map(|it| latex_text(it))
                            .chain(costs.iter().map(|&it| latex::cost(it, &costs))),
                    ));
                }
                let header = rows[0][..names]
                    .iter()
                    .map(|it| latex_text(it))
                    .chain(self.entries.iter().map(|entry| entry.look.latex.clone()));
                let blocks: Vec<_> =
                    lines.chunk_by(|a, b| names == 1 || a[0] == b[0]).map(Vec::from).collect();
                let accuracy = format!("{:e}", self.accuracy());
                let (caption, label) = (
                    caption.replace(&accuracy, &latex::number(&accuracy)),
                    format!("sweep-{}", kind.title),
                );
                (
                    kind,
                    table,
                    latex::table((&caption, &label), &Vec::from_iter(header), names, &blocks),
                )
            });
        formatted.collect()
    }

    /// A row for each cell, algorithm, trial and accuracy. A cost is empty if the accuracy was not reached.
    pub fn csv(&self) -> String {
        let of_run = [
            "algorithm",
            "label",
            "trial",
            "seed",
            "status",
            "objective",
            "stationarity",
            "consensus_error",
        ];
        let others = ["agents", "spectral_gap"].into_iter().chain(of_run).chain([
            "test_loss",
            "test_accuracy",
            "accuracy",
            "reached",
        ]);
        let keys = self
            .keys
            .iter()
            .map(|key| if key == "seed" { "first_seed".into() } else { csv_text(key) });
        let mut lines = vec![Vec::from_iter(
            keys.chain(others.chain(KINDS.iter().map(|kind| kind.key)).map(String::from)),
        )];
        let field = |value: &Value| match value {
            Value::Null => String::new(),
            Value::Number(number) => number.to_string(),
            other => csv_text(&other.as_str().map_or_else(|| other.to_string(), Into::into)),
        };
        for cell in &self.cells {
            let network = ["agents", "spectral_gap"].map(|key| field(&cell.json["network"][key]));
            let at: Vec<_> = cell
                .at
                .iter()
                .map(|value| field(&serde_json::json!(value)))
                .chain(network)
                .collect();
            let algorithms: Vec<_> =
                cell.comparison.all_runs().filter(|runs| !runs.is_empty()).collect();
            // The runs are listed trial by trial.
            for (index, run) in cell.json["runs"].as_array().into_iter().flatten().enumerate() {
                let outcome = &algorithms[index % algorithms.len()][index / algorithms.len()];
                let own = of_run
                    .iter()
                    .map(|key| &run[key])
                    .chain(["loss", "accuracy"].map(|key| &run["test"][key]));
                let own: Vec<_> = own.map(field).collect();
                for &accuracy in cell.comparison.accuracies() {
                    let record = outcome.reaching(accuracy);
                    let costs = KINDS
                        .iter()
                        .map(|kind| record.map(|it| (kind.of)(it).to_string()).unwrap_or_default());
                    let reached = [format!("{accuracy:e}"), record.is_some().to_string()];
                    lines
                        .push(at.iter().chain(&own).cloned().chain(reached).chain(costs).collect());
                }
            }
        }
        lines.iter().map(|line| line.join(",") + "\n").collect()
    }
}
