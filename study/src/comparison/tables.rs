//! The cost-to-accuracy table in each format, and the traces as CSV.

use proxnet_pages::{Spread, Table, Text, csv_text, format_number};

use super::costs::{CostKind, KINDS};
use super::{Comparison, CostToAccuracy, latex};

const MISSED: &str = "–";

impl Comparison {
    pub(super) fn table(&self) -> Table {
        let kinds = self.shown_kinds();
        let mut caption = self.caption();
        if self.trials() > 1 {
            caption += " The least and the greatest follow each median.";
        }
        let empty = Table::new(header(&kinds)).numeric(2..).caption(caption);
        self.costs().iter().fold(empty, |table, row| {
            let names = [format!("{:e}", row.accuracy), row.label.clone(), reached(row)];
            let costs = kinds.iter().map(|kind| cell(row.spread(kind), row.trials));
            table.row(names.into_iter().map(Text::from).chain(costs))
        })
    }

    /// It leaves out the accuracies that no algorithm has a median for.
    pub(super) fn table_latex(&self) -> String {
        let (kinds, costs, mut blocks, mut missed) =
            (self.shown_kinds(), self.costs(), Vec::new(), Vec::new());
        for rows in costs.chunk_by(|a, b| a.accuracy == b.accuracy) {
            let mut accuracy = latex::number(&format!("{:e}", rows[0].accuracy));
            if !blocks.is_empty() && rows.iter().all(|row| 2 * row.reached <= row.trials) {
                missed.push(accuracy);
                continue;
            }
            let medians: Vec<Vec<f64>> = kinds
                .iter()
                .map(|kind| rows.iter().map(|row| row.spread(kind).centre).collect())
                .collect();
            let lines =
                rows.iter().zip(self.counted()).enumerate().map(|(index, (row, (look, _)))| {
                    let names = [std::mem::take(&mut accuracy), look.latex.clone(), reached(row)];
                    Vec::from_iter(
                        names
                            .into_iter()
                            .chain(medians.iter().map(|all| latex::cost(all[index], all))),
                    )
                });
            blocks.push(Vec::from_iter(lines));
        }
        let mut caption = self.caption() + " The least of each cost is in bold.";
        if let Some(tuned) = self.tuned_for.map(|accuracy| format!("{accuracy:e}")) {
            caption = caption.replace(&tuned, &latex::number(&tuned));
        }
        caption.extend(
            (!missed.is_empty())
                .then(|| format!(" No algorithm has a median for {}.", missed.join(" or "))),
        );
        let header: Vec<_> = header(&kinds).into_iter().map(latex::stacked).collect();
        latex::table((&caption, "cost-to-accuracy"), &header, 2, &blocks)
    }

    /// A cost that was not reached is an empty field.
    pub(super) fn table_csv(&self) -> String {
        let mut csv = String::from("accuracy,label,reached,trials");
        for CostKind { key, .. } in KINDS {
            csv += &format!(",{key}_median,{key}_least,{key}_greatest");
        }
        for row in self.costs() {
            let CostToAccuracy { accuracy, reached, trials, .. } = row;
            csv += &format!("\n{accuracy:e},{},{reached},{trials}", csv_text(&row.label));
            for Spread { centre, least, greatest } in KINDS.iter().map(|kind| row.spread(kind)) {
                for value in [centre, least, greatest] {
                    csv += &if value.is_finite() { format!(",{value}") } else { ",".into() };
                }
            }
        }
        csv + "\n"
    }

    /// Every record of every run. Unlike the summaries, it has the runs of an unfinished trial too.
    pub fn traces_csv(&self) -> String {
        let mut csv =
            String::from("label,trial,status,iteration,objective,gap,stationarity,consensus_error");
        let kinds = || KINDS.iter().skip(1);
        csv.extend(kinds().map(|kind| format!(",{}", kind.key)));
        let is_scored = self.has(super::Quantity::HeldOutLoss);
        csv.extend(is_scored.then_some(",test_loss,test_accuracy"));
        for (look, runs) in &self.algorithms {
            let label = csv_text(&look.label);
            for (trial, run) in (1..).zip(runs) {
                for record in &run.trace {
                    csv += &format!("\n{label},{trial},{},{}", run.status, record.iteration);
                    let measures = [
                        record.objective,
                        record.gap(),
                        record.stationarity,
                        record.consensus_error,
                    ];
                    csv.extend(measures.map(|value| format!(",{value:e}")));
                    csv.extend(kinds().map(|kind| format!(",{}", (kind.of)(record))));
                    let scores = record.held_out.into_iter().flatten();
                    csv.extend(scores.map(|score| {
                        if score.is_nan() { ",".into() } else { format!(",{score}") }
                    }));
                }
            }
        }
        csv + "\n"
    }

    /// It travels with the table, so it explains the table in full.
    fn caption(&self) -> String {
        let summary = match self.trials() {
            0 => "The trial was interrupted. A dash means that it had not reached the accuracy."
                .into(),
            1 => "One trial. A dash means that it ended without reaching the accuracy.".into(),
            trials => format!(
                "Medians of all {trials} trials. One that ended without reaching the accuracy counts \
                as infinite, shown by a dash, so a median needs more than half to reach it."
            ),
        };
        let tuned = self.tuned_for.map_or_else(String::new, |accuracy| {
            format!(" The parameters were tuned for the accuracy {accuracy:e} alone, so the order at another may differ from that of methods tuned for it.")
        });
        let at_rounding = self.counted().flat_map(|(_, runs)| runs).any(|run| run.is_at_rounding);
        let rounding = if at_rounding {
            " A run that stopped at the level of rounding has reached every accuracy."
        } else {
            ""
        };
        format!(
            "Cost until the gap, the larger of stationarity and consensus error, stays within each \
            accuracy. {summary}{rounding}{tuned}"
        )
    }
}

fn header(kinds: &[&CostKind]) -> Vec<&'static str> {
    let titles = kinds.iter().map(|kind| kind.title);
    ["accuracy", "algorithm", "reached"].into_iter().chain(titles).collect()
}

fn reached(row: &CostToAccuracy) -> String {
    format!("{} of {}", row.reached, row.trials)
}

fn cost(value: f64) -> String {
    if value.is_finite() { format_number(value) } else { MISSED.into() }
}

fn cell(Spread { centre, least, greatest }: Spread, trials: usize) -> Text {
    let median = Text::plain(cost(centre));
    if trials == 1 || !least.is_finite() {
        return median;
    }
    median + Text::detail(format!("{} to {}", cost(least), cost(greatest)))
}
