//! Reads one or several files as a table of samples.

use std::path::PathBuf;

use super::dealing::Dealing;
use super::loading::{Loaded, load};
use super::{Decimal, InputError};
use crate::problem::Features;
use crate::ranks::Ranks;

/// Which column is the target and not a feature.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// The last column, or the label of a LIBSVM file.
    #[default]
    Last,
    /// A header name or, if no header has that name, a column number counted from 1.
    Named(String),
    /// There is no target, and this column, found as for `Named`, is left out whatever it holds.
    LeftOut(String),
    /// There is no target. The labels of a LIBSVM file are left out.
    None,
}

/// How to read a table. Start from the default and set fields.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TableOptions {
    /// The target column.
    pub target: Target,
    /// If true, the target has exactly two values over all files: the larger (as numbers, else as
    /// text) becomes +1 and the other -1. If false, the target is numeric.
    pub labels: bool,
    /// With `labels`, whether there may be from 1 to 1000 of them. They are then numbered from 0 in
    /// ascending order.
    pub many_labels: bool,
    /// The decimal mark, or `None` to detect it.
    pub decimal: Option<Decimal>,
    /// Whether each file has a header row, or `None` to detect it.
    pub header: Option<bool>,
    /// Whether LIBSVM indices start at 0 and not 1. If `None`, they do where any file uses 0.
    pub zero_based: Option<bool>,
    /// Columns to leave out whatever they hold, each found as for [`Target::Named`].
    pub ignore: Vec<String>,
    /// Whether to save the time of the [fingerprint](super::Shards::fingerprint), which then says nothing.
    pub skips_fingerprint: bool,
}

impl TableOptions {
    pub(super) fn has_target(&self) -> bool {
        matches!(self.target, Target::Last | Target::Named(_))
    }
}

/// The samples of one or several files, stacked in order.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Table {
    /// One row for each sample: sparse (CSR) from LIBSVM files, and dense otherwise.
    pub features: Features,
    /// One value for each sample, or empty if there is no target.
    pub targets: Vec<f64>,
    /// The name of each feature. One with no name is `x` and its column number or LIBSVM index.
    pub columns: Vec<String>,
    /// The labels in ascending order, if the targets are labels.
    pub labels: Vec<String>,
    /// The number of samples in each file.
    pub rows_per_file: Vec<usize>,
    /// One line on what was read, and on anything skipped or inferred.
    pub summary: String,
}

/// Reads delimited, LIBSVM or `.npy` files, told apart by content, and stacks their rows in order.
///
/// ```
/// use proxnet_solvers::input::{TableOptions, read_tables};
///
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("trial.csv");
/// std::fs::write(&path, "dose;cured\n0,5;no\n1,5;yes\n")?;
///
/// let mut options = TableOptions::default();
/// options.labels = true;
/// let table = read_tables(&[path], &options)?;
/// assert_eq!(table.columns, ["dose"]);
/// assert_eq!(table.targets, [-1.0, 1.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If a file is unreadable, malformed, ambiguous or too large, or does not match the first.
pub fn read_tables(paths: &[PathBuf], options: &TableOptions) -> Result<Table, InputError> {
    let Loaded { mut shards, columns, labels, rows_per_file, summary, .. } =
        load(&Ranks::default(), paths, options, Dealing::Stacked)?;
    let (features, mut targets) = shards.remove(0);
    if !options.has_target() {
        targets = Vec::new();
    }
    Ok(Table { features, targets, columns, labels, rows_per_file, summary })
}
