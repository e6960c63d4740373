//! A table that a program already holds, treated as a file with the same numbers would be.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use twox_hash::XxHash3_64;

use super::labels::MAX_LABELS;
use super::summary::counted;
use super::{Shards, Table, TableOptions};
use crate::problem::{Dataset, Features, Partition, Split, run_starts};
use crate::{Error, memory};

impl AsRef<Features> for Table {
    fn as_ref(&self) -> &Features {
        &self.features
    }
}

impl Table {
    /// `targets` is empty if there are none. If `labels` is not, each target is a position among them.
    /// Without `columns`, the features are numbered.
    pub fn new(
        features: Features,
        targets: Vec<f64>,
        mut columns: Vec<String>,
        labels: Vec<String>,
    ) -> Result<Self, Error> {
        let (rows, width) = (features.rows(), features.columns());
        memory::require("the names of the columns", 100.0 * width as f64)?;
        if columns.is_empty() {
            columns = (1..=width).map(|j| format!("x{j}")).collect();
        }
        let is_position =
            |target: &f64| target.fract() == 0.0 && (0.0..labels.len() as f64).contains(target);
        let cause = match features.first_not_finite() {
            _ if rows == 0 || width == 0 => format!("the table is empty: it is {rows} by {width}"),
            _ if columns.len() != width => {
                format!("there are {} names for {width} columns", columns.len())
            }
            _ if ![0, rows].contains(&targets.len()) => {
                format!("there are {rows} rows, but {} targets", targets.len())
            }
            _ if !(labels.is_empty() || targets.iter().all(is_position)) => {
                "a target is not the position of a label".into()
            }
            Some((row, j)) => format!(
                "column {:?} is missing or not finite in row {row}, counted from 0; fill it in or remove the row",
                columns[j]
            ),
            None => match targets.iter().position(|target| !target.is_finite()) {
                Some(row) => format!(
                    "the target is missing or not finite in row {row}, counted from 0; fill it in or remove the row"
                ),
                None => {
                    let summary =
                        format!("{}, {}", counted(rows, "row"), counted(width, "feature column"));
                    return Ok(Self {
                        features,
                        targets,
                        columns,
                        labels,
                        rows_per_file: vec![rows],
                        summary,
                    });
                }
            },
        };
        Err(Error::Data(cause))
    }

    /// A hash of its numbers and labels.
    pub fn fingerprint(&self) -> u64 {
        let mut hasher = XxHash3_64::new();
        let (values, places) = match &self.features {
            Features::Dense(matrix) => (matrix.as_slice(), [&[][..]; 2]),
            Features::Sparse(matrix) => {
                (matrix.data(), [matrix.indices(), matrix.indptr().into_raw_storage()])
            }
        };
        (self.features.columns(), places, &self.labels).hash(&mut hasher);
        values.iter().chain(&self.targets).for_each(|value| hasher.write_u64(value.to_bits()));
        hasher.finish()
    }

    /// The targets and the labels that reading it with these `options` gives.
    pub fn targets_for(&self, options: &TableOptions) -> Result<(Vec<f64>, Vec<String>), Error> {
        let refused = |cause: &str| Err(Error::Data(cause.into()));
        if !options.has_target() {
            return Ok((vec![0.0; self.features.rows()], Vec::new()));
        } else if self.targets.is_empty() {
            return refused("this loss needs a target for each row");
        } else if !options.labels {
            return match self.labels.is_empty() {
                true => Ok((self.targets.clone(), Vec::new())),
                false => refused("the targets are labels, but this loss needs numbers"),
            };
        }
        let mut values: Vec<_> = self.targets.iter().map(|target| target + 0.0).collect();
        values.sort_by(f64::total_cmp);
        values.dedup();
        if values.len() > MAX_LABELS || values.len() != 2 && !options.many_labels {
            let advice = if values.len() == 1 {
                "two classes are needed"
            } else {
                "this loss takes two; use softmax or a regression loss"
            };
            return refused(&format!(
                "the target has {}, but {advice}",
                counted(values.len(), "label")
            ));
        }
        let code = |target: &f64| {
            let rank = values.partition_point(|value| value < target) as f64;
            if options.many_labels { rank } else { 2.0 * rank - 1.0 }
        };
        let name = |value: &f64| {
            self.labels.get(*value as usize).cloned().unwrap_or_else(|| value.to_string())
        };
        Ok((self.targets.iter().map(code).collect(), values.iter().map(name).collect()))
    }

    /// What [`read_shards`](super::read_shards) gives for a file of this table on one process. The
    /// `split` is an even one, or an uneven one with its seed.
    pub fn shards(
        self: &Arc<Self>,
        options: &TableOptions,
        split: Result<Split, (&Partition, u64)>,
        agents: usize,
    ) -> Result<Shards, Error> {
        let (targets, labels) = self.targets_for(options)?;
        let stored = match &self.features {
            Features::Dense(matrix) => 8.0 * matrix.len() as f64,
            Features::Sparse(matrix) => 32.0 * matrix.nnz() as f64,
        };
        let per_agent = 200.0 * agents.min(targets.len()) as f64;
        memory::require(
            "the agents' copy of the table",
            stored + 32.0 * targets.len() as f64 + per_agent,
        )?;
        let dealt = match split {
            Err((partition, _)) if partition.reads_targets() && !options.has_target() => {
                return Err(Error::Data("this split needs a target".into()));
            }
            Err((partition, seed)) => partition.deal(&targets, agents, seed)?,
            Ok(split) => {
                let (starts, order) =
                    (run_starts(targets.len(), agents)?, split.order(targets.len(), &targets));
                starts.windows(2).map(|ends| order[ends[0]..ends[1]].to_vec()).collect()
            }
        };
        let data = dealt.iter().map(|rows| {
            let rows: Vec<_> = rows.iter().map(|&row| row as usize).collect();
            let is_by_columns = matches!(&self.features, Features::Sparse(it) if it.is_csc());
            if !is_by_columns && rows.iter().copied().eq(0..targets.len()) {
                return Dataset::lent(self.clone(), targets.clone());
            }
            Dataset::new(
                self.features.select(&rows),
                rows.iter().map(|&row| targets[row]).collect(),
            )
        });
        let mut shards =
            Shards::new(&Default::default(), data.collect::<Result<_, _>>()?, labels, options);
        (shards.columns, shards.summary) = (self.columns.clone(), self.summary.clone());
        Ok(shards)
    }
}
