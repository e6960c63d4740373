//! `problem.test`: how a fit does on rows that it has not seen.

use std::path::Path;

use proxnet_solvers::input::{Table, TableOptions, read_tables};
use proxnet_solvers::problem::{Dataset, Features, Problem};
use proxnet_solvers::ranks::Ranks;
use proxnet_solvers::sprs::TriMat;
use serde::Serialize;

use super::model::Model;
use super::{Variables, some_of};
use crate::Error;
use crate::error::At;

/// The scores on held-out rows. All but the loss are for classifiers.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Scores {
    /// The number of rows.
    pub rows: usize,
    /// The mean loss, without any penalty.
    pub loss: f64,
    /// The share of the rows that get their own label.
    pub accuracy: Option<f64>,
    /// Of the rows that get the larger of two labels, the share that have it. With more labels, it is
    /// the mean over those that the rows have or get, where a share of no rows counts as 0.
    pub precision: Option<f64>,
    /// Likewise, of the rows that have a label, the share that get it.
    pub recall: Option<f64>,
}

pub struct HeldOut {
    problem: Problem,
    targets: Vec<f64>,
    /// The targets whose precision and recall are averaged.
    classes: Vec<f64>,
}

impl HeldOut {
    /// Reads `file` with the `options` of the training data, whose `variables` it must have too.
    pub(super) fn read(
        file: &Path,
        mut options: TableOptions,
        model: Model,
        variables: &Variables,
    ) -> Result<Self, Error> {
        (options.many_labels, options.zero_based) = (true, variables.zero_based);
        let table = read_tables(&[file.into()], &options).map_err(Error::input)?;
        Self::new(table, model, variables).at(file.display())
    }

    /// The same for rows in memory.
    pub(super) fn of_rows(
        rows: &Table,
        mut options: TableOptions,
        model: Model,
        variables: &Variables,
    ) -> Result<Self, Error> {
        let (mut table, place) = (rows.clone(), "the held-out rows");
        options.many_labels = true;
        (table.targets, table.labels) = rows.targets_for(&options).at(place)?;
        Self::new(table, model, variables).at(place)
    }

    fn new(table: Table, model: Model, variables: &Variables) -> Result<Self, String> {
        let Table { features, mut targets, columns, labels, .. } = table;
        let features = aligned(features, &columns, variables)?;
        let code = |rank: usize| {
            if variables.layers.is_some() { rank as f64 } else { 2.0 * rank as f64 - 1.0 }
        };
        let codes = labels.iter().map(|label| {
            let is_same = |known: &String| {
                known == label || known.parse::<f64>().is_ok_and(|it| label.parse() == Ok(it))
            };
            let rank = variables.labels.iter().position(is_same);
            rank.map(code).ok_or_else(|| {
                format!(
                    "its label {label:?} is not among those of the training data, {}",
                    some_of(&variables.labels)
                )
            })
        });
        let codes = codes.collect::<Result<Vec<_>, _>>()?;
        targets
            .iter_mut()
            .filter(|_| !codes.is_empty())
            .for_each(|target| *target = codes[*target as usize]);
        targets.resize(features.rows(), 0.0);

        let data = Dataset::new(features, targets.clone()).map_err(|cause| cause.to_string())?;
        let data = variables.standardization.iter().fold(data, Dataset::standardized_as);
        let data = if variables.has_intercept { data.with_intercept() } else { data };
        let problem = model
            .problem(&Ranks::default(), variables, vec![data], 1.0)
            .map_err(|cause| cause.to_string())?;
        let count = variables.labels.len();
        Ok(Self { problem, targets, classes: (usize::from(count == 2)..count).map(code).collect() })
    }

    /// Of a `solution` in the stated variables.
    pub fn scores(&self, solution: &[f64]) -> Scores {
        let mut x = solution.to_vec();
        self.problem.convert_stated(&mut x);
        let predictions = self.problem.predictions(&x);
        let pairs = || predictions.iter().zip(&self.targets);
        let counts = self.classes.iter().map(|class| {
            let count = |is_counted: fn(bool, bool) -> bool| {
                pairs().filter(|(given, own)| is_counted(*given == class, *own == class)).count()
                    as f64
            };
            [count(|given, own| given && own), count(|given, _| given), count(|_, own| own)]
        });
        let counts: Vec<_> = counts.filter(|[_, given, own]| given + own > 0.0).collect();
        let mean = |of: usize| {
            counts.iter().map(|it| it[0] / it[of].max(1.0)).sum::<f64>()
                / counts.len().max(1) as f64
        };
        let right =
            pairs().filter(|(given, own)| given == own).count() as f64 / self.targets.len() as f64;
        let [accuracy, precision, recall] =
            [right, mean(1), mean(2)].map(|score| (!predictions.is_empty()).then_some(score));
        Scores {
            rows: self.targets.len(),
            loss: self.problem.objective(&x),
            accuracy,
            precision,
            recall,
        }
    }
}

/// The training data's columns, in their order. A sparse file may lack the last ones, or have others,
/// of which the fit knows nothing.
fn aligned(
    features: Features,
    columns: &[String],
    variables: &Variables,
) -> Result<Features, String> {
    let wanted = &variables.features;
    match features {
        Features::Sparse(matrix) if variables.zero_based.is_some() => {
            let mut kept = TriMat::new((matrix.rows(), wanted.len()));
            matrix
                .iter()
                .filter(|(_, (_, j))| *j < wanted.len())
                .for_each(|(&value, (i, j))| kept.add_triplet(i, j, value));
            Ok(Features::Sparse(kept.to_csr::<usize>()))
        }
        features if columns == wanted => Ok(features),
        features => {
            let place = |name: &String| columns.iter().position(|column| column == name);
            let missing: Vec<_> = wanted.iter().filter(|name| place(name).is_none()).collect();
            match features {
                Features::Dense(matrix) if missing.is_empty() => Ok(Features::Dense(
                    matrix.select_columns(&wanted.iter().filter_map(place).collect::<Vec<_>>()),
                )),
                _ => Err(format!(
                    "it must have the columns and the format of the training data, but lacks {}",
                    some_of(missing)
                )),
            }
        }
    }
}
