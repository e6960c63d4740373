//! `proxnet compare`.

use std::path::Path;

use proxnet_reproductions::report::{Page, Plot, Site, Table, Text, format_number};
use proxnet_solvers::run::{Record, Status};
use serde_json::json;

use super::solved::{Keep, Solved};
use super::{Output, files};
use crate::algorithms;
use crate::arguments::CompareOptions;
use crate::failure::{At, Exit, Failure};
use crate::spec::{Form, Spec};
use crate::terminal::{columns, note};

const HEADER: [&str; 8] = [
    "algorithm",
    "status",
    "iterations",
    "objective",
    "stationarity",
    "consensus error",
    "gradients",
    "parameters",
];

pub fn run(options: &CompareOptions, out: &Path) -> Result<Output, Failure> {
    let path = &options.spec;
    let spec = Spec::read(path)?;
    if spec.algorithms.is_empty() {
        return Err("list at least one `[[algorithms]]` to compare").at(path.display());
    }
    let setup = spec.setup()?;
    // All are prepared first, so that a mistake in the last does not waste the runs before it.
    let entries = spec.algorithms.iter().enumerate();
    let prepared = entries.map(|(index, entry)| {
        algorithms::prepare(entry, &setup).at(spec.place(&format!("algorithms[{index}]")))
    });
    let prepared = prepared.collect::<Result<Vec<_>, _>>()?;
    files::prepare(out)?;

    let mut runs: Vec<(String, Solved)> = Vec::new();
    for (entry, prepared) in spec.algorithms.iter().zip(prepared) {
        let solved = Solved::run(
            &entry.name,
            prepared,
            &spec,
            &setup,
            Keep { trace: true, certificate: false },
        )?;
        solved.notes().for_each(note);
        let repeated = spec.algorithms.iter().filter(|other| other.name == entry.name).count() > 1;
        let label = entry.label.clone().unwrap_or_else(|| {
            if repeated {
                format!("{} #{}", entry.name, runs.len() + 1)
            } else {
                entry.name.clone()
            }
        });
        let interrupted = solved.outcome.status == Status::Interrupted;
        runs.push((label, solved));
        if interrupted {
            break;
        }
    }

    let labelled = |(label, solved): &(String, Solved)| {
        let mut json = solved.json();
        json["label"] = json!(label);
        json
    };
    let json = json!({ "runs": runs.iter().map(labelled).collect::<Vec<_>>() });
    files::write_json(out, "result.json", &json)?;
    Site::new("proxnet")
        .page(page(path, spec.seed(), &setup.form, &runs))
        .write(out)
        .map_err(Failure::input)?;
    note(format_args!("wrote {}", out.join("index.html").display()));
    let text = columns(std::iter::once(HEADER.map(String::from)).chain(runs.iter().map(row)));
    Ok(Output {
        text,
        json,
        exit: runs.iter().map(|(_, solved)| solved.exit()).max().unwrap_or(Exit::Success),
    })
}

fn row((label, solved): &(String, Solved)) -> [String; 8] {
    let last = solved.outcome.last;
    [
        label.clone(),
        solved.outcome.status.to_string(),
        last.iteration.to_string(),
        format!("{:.8e}", last.objective),
        format_number(last.stationarity),
        format_number(last.consensus_error),
        last.cost.gradient_evaluations.to_string(),
        solved.parameter_list(),
    ]
}

fn page(spec: &Path, seed: u64, form: &Form, runs: &[(String, Solved)]) -> Page {
    let plot = |title: &str, measure: fn(&Record) -> f64| {
        let empty = Plot::new(title, "iteration", title.to_lowercase()).log_y();
        runs.iter().fold(empty, |plot, (label, solved)| plot.series(solved.series(label, measure)))
    };
    let table =
        runs.iter().fold(Table::new(HEADER), |table, run| table.row(row(run))).numeric(2..7);
    let [stationarity, consensus_error] = form.measures();
    let name = spec.file_name().unwrap_or_default().to_string_lossy();
    Page::new("index", format!("Comparison: {name}"))
        .paragraph(
            Text::plain(format!(
                "Every algorithm starts from the same points, with seed {seed}. To rebuild: "
            )) + Text::code(format!("proxnet compare {name}")),
        )
        .table(table)
        .figure("stationarity", plot("Stationarity", |record| record.stationarity), stationarity)
        .figure(
            "consensus",
            plot("Consensus error", |record| record.consensus_error),
            consensus_error,
        )
}
