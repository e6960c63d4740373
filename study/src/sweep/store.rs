//! The cells that have ended, kept on disk until the whole sweep is saved.
//!
//! A cell's file is named by the hash of all that it depends on. It has one line of JSON, and then the
//! traces of its runs.

use std::fs;
use std::path::PathBuf;

use proxnet_pages::write_atomically;
use proxnet_solvers::run::Outcome;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::cells::{Cell, Planned};
use crate::compare::Entry;
use crate::comparison::Comparison;
use crate::files::{FORMAT_VERSION, hash};
use crate::spec::CompareSpec;
use crate::{CompareOptions, Monitor, Study};

const FOLDER: &str = ".cells";

#[derive(Serialize, Deserialize)]
struct Header {
    format_version: u32,
    result: Value,
    fell_short: bool,
    accuracies: Vec<f64>,
    tuned_for: Option<f64>,
    /// For each algorithm, the bytes of each run.
    lengths: Vec<Vec<usize>>,
}

/// A file for each cell, or none if nothing is kept.
pub(super) struct Store(Vec<Option<PathBuf>>);

impl Store {
    pub fn open(
        study: &Study<'_>,
        options: &CompareOptions,
        planned: &[Planned],
        entries: &[Entry],
    ) -> Self {
        let is_built_in = |entry: &Entry| {
            entry.algorithm.is_typed() || study.registry.is_built_in(&entry.algorithm.name)
        };
        let is_known = entries.iter().all(is_built_in)
            && planned.iter().all(|cell| !cell.spec.problem.has_function());
        let out = options.out.as_ref().filter(|_| is_known || options.trusts_own_code);
        let mut contents = std::collections::BTreeMap::new();
        let file = |cell: &Planned| {
            let folder = out?.join(FOLDER);
            let algorithms: Vec<_> = cell.entries.iter().map(Entry::labelled).collect();
            let inputs = cell.spec.content_hashes(&mut contents)?;
            let all = json!([
                cell.spec,
                algorithms,
                CompareSpec::of(options),
                inputs,
                env!("CARGO_PKG_VERSION")
            ]);
            Some(folder.join(format!("{}.bin", hash(all.to_string().as_bytes())?)))
        };
        Self(planned.iter().map(file).collect())
    }

    /// A file that is damaged, or of another format, counts as absent.
    pub fn recall(&self, index: usize, planned: &Planned) -> Option<Cell> {
        let bytes = fs::read(self.0[index].as_ref()?).ok()?;
        let (line, mut rest) = bytes.split_at(1 + bytes.iter().position(|byte| *byte == b'\n')?);
        let header = serde_json::from_slice::<Header>(line)
            .ok()
            .filter(|it| it.format_version == FORMAT_VERSION)?;
        let mut comparison = header
            .tuned_for
            .into_iter()
            .fold(Comparison::new(header.accuracies), Comparison::tuned_for);
        for (entry, lengths) in planned.entries.iter().zip(header.lengths) {
            let runs =
                lengths.iter().map(|&length| Outcome::from_trace_bytes(rest.split_off(..length)?));
            comparison = comparison.looking(entry.look.clone(), runs.collect::<Option<_>>()?);
        }
        let comparison = comparison.among(planned.entries.iter().map(|entry| entry.look.clone()));
        Some(Cell {
            at: planned.at.clone(),
            json: header.result,
            comparison,
            fell_short: header.fell_short,
        })
    }

    /// A failure, as on a full disk, costs only the chance to resume.
    pub fn keep(&self, index: usize, cell: &Cell, monitor: &dyn Monitor) {
        let Some(path) = self.0[index].as_ref().filter(|_| cell.json["error"].is_null()) else {
            return;
        };
        let comparison = &cell.comparison;
        let runs =
            comparison.all_runs().map(|runs| Vec::from_iter(runs.iter().map(Outcome::trace_bytes)));
        let runs: Vec<_> = runs.collect();
        let header = Header {
            format_version: FORMAT_VERSION,
            result: cell.json.clone(),
            fell_short: cell.fell_short,
            accuracies: comparison.accuracies().into(),
            tuned_for: comparison.tuned_accuracy(),
            lengths: runs.iter().map(|own| own.iter().map(Vec::len).collect()).collect(),
        };
        if let Err(cause) = write_atomically(
            path,
            [format!("{}\n", json!(header)).into_bytes(), runs.concat().concat()].concat(),
        ) {
            monitor.note(&format!("warning: a cell is not kept for resuming: {cause}"));
        }
    }

    pub fn explain(&self, monitor: &dyn Monitor) {
        if let Some(folder) = self.0.iter().flatten().find_map(|path| path.parent()) {
            monitor
                .note(&format!("the same command resumes from the cells in {}", folder.display()));
        }
    }

    /// The folder stays if it holds the cells of another sweep.
    pub fn clear(&self) {
        self.0.iter().flatten().for_each(|path| _ = fs::remove_file(path));
        self.0.iter().flatten().find_map(|path| path.parent()).map(fs::remove_dir);
    }
}
