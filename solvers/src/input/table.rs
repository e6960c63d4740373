//! Reads one or several files as a table of samples.

use std::path::PathBuf;

use super::dense::DenseRows;
use super::libsvm::{self, SparseRows};
use super::summary::{Notes, counted};
use super::targets::Targets;
use super::text::read_noting_encoding;
use super::{Decimal, InputError};
use crate::problem::Features;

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
    /// The decimal mark, or `None` to detect it.
    pub decimal: Option<Decimal>,
    /// Whether each file has a header row, or `None` to detect it.
    pub header: Option<bool>,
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
    /// The number of samples in each file.
    pub rows_per_file: Vec<usize>,
    /// One line on what was read, and on anything skipped or inferred.
    pub summary: String,
}

/// What the reader of either format returns after the last file.
pub(super) struct Stacked {
    pub features: Features,
    pub columns: Vec<String>,
    pub format: String,
    pub target: Option<String>,
}

/// Reads delimited text or LIBSVM files, told apart by content, and stacks their rows in order.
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
    let first_path = paths.first().ok_or(InputError::NoFiles)?;
    let mut notes = Notes::default();
    let mut targets = Targets::new(options);
    let (mut dense, mut sparse) = (DenseRows::default(), SparseRows::default());
    let mut first_is_libsvm = None;
    let mut rows_per_file = Vec::new();
    for path in paths {
        let text = read_noting_encoding(path, &mut notes)?;
        let detected = libsvm::recognise(&text);
        let is_libsvm = *first_is_libsvm.get_or_insert(detected == Some(true));
        if detected == Some(!is_libsvm) {
            let message = format!(
                "only one of this file and {} is in LIBSVM format; save all files in one format",
                first_path.display()
            );
            return Err(InputError::in_file(path, message));
        }
        rows_per_file.push(if is_libsvm {
            sparse.append(path, &text, options, &mut targets, &mut notes)?
        } else {
            dense.append(path, &text, options, &mut targets, &mut notes)?
        });
    }
    let Stacked { features, columns, format, target } =
        if first_is_libsvm == Some(true) { sparse.finish() } else { dense.finish() };
    if columns.is_empty() {
        let message = "there is no feature column; separate the columns with commas, semicolons, tabs or spaces";
        return Err(InputError::in_file(first_path, message));
    }
    let (targets, mapping) = targets.finish(first_path)?;

    let files = match paths.len() {
        1 => String::new(),
        count => format!(" in {count} files"),
    };
    let facts = format!(
        "{}{files}, {} ({format}); {}{}",
        counted(features.rows(), "row"),
        counted(columns.len(), "feature column"),
        target.map_or("no target".into(), |name| match options.target {
            Target::LeftOut(_) => format!("{name} left out"),
            _ => format!("target {name}"),
        }),
        mapping.map_or(String::new(), |mapping| format!(" ({mapping})")),
    );
    Ok(Table { features, targets, columns, rows_per_file, summary: notes.after(facts) })
}
