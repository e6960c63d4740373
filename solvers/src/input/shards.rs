//! Reads the rows of a rank's own agents.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use twox_hash::XxHash3_64;

use super::agreement::agree;
use super::dealing::Dealing;
use super::loading::{Loaded, load};
use super::{InputError, TableOptions};
use crate::problem::{Dataset, Partition, Split, Standardization, column_extents};
use crate::ranks::Ranks;

/// One rank's part of a table. All but `data` is the same on every rank.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Shards {
    /// The rows of each agent in the rank's [block](Ranks::block), for
    /// [`Problem::from_shards`](crate::problem::Problem::from_shards). Targets are 0 if there are none.
    pub data: Vec<Dataset>,
    /// The number of agents on all ranks.
    pub agents: usize,
    /// The name of each feature.
    pub columns: Vec<String>,
    /// The name of the target, or of the column left out.
    pub target: Option<String>,
    /// The labels that became -1 and +1.
    pub classes: Option<[String; 2]>,
    /// All labels in ascending order, however many there are.
    pub labels: Vec<String>,
    /// For LIBSVM files, whether their indices start at 0.
    pub zero_based: Option<bool>,
    /// A hash of every agent's numbers as read. It does not depend on the ranks, the files' names
    /// or format, the processor, or the version of this crate.
    pub fingerprint: u64,
    /// One line on what was read, and on anything skipped or inferred.
    pub summary: String,
    ranks: Ranks,
}

/// Reads what [`read_tables`](super::read_tables) does, but keeps only the rows of this rank's
/// agents, and never holds a whole file. Collective: a fault on one rank is the error of all.
///
/// Several files are one for each agent, and a rank opens only its own. A lone file of n rows is
/// shared among `agents(n)` agents, as [`Dataset::partition`] would with `split`.
///
/// ```
/// use proxnet_solvers::input::{TableOptions, read_shards};
/// use proxnet_solvers::problem::{Problem, RowLoss, Split};
/// use proxnet_solvers::ranks::Ranks;
///
/// let folder = tempfile::tempdir()?;
/// let paths = [folder.path().join("line.csv")];
/// std::fs::write(&paths[0], "a,y\n1,2\n2,4\n3,6\n")?;
///
/// let ranks = Ranks::default();
/// let shards = read_shards(&ranks, &paths, &TableOptions::default(), Split::InOrder, |_| 2)?;
/// assert_eq!(shards.data[1].targets(), [6.0]);
/// let problem = Problem::from_shards(&ranks, RowLoss::LeastSquares, shards.data)?;
/// assert_eq!(problem.objective(&[2.0]), 0.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// As for `read_tables`, and if there are more agents than rows.
pub fn read_shards(
    ranks: &Ranks,
    paths: &[PathBuf],
    options: &TableOptions,
    split: Split,
    agents: impl Fn(usize) -> usize,
) -> Result<Shards, InputError> {
    let dealing = if paths.len() > 1 { Dealing::ByFile } else { Dealing::Split(split, &agents) };
    read_dealt(ranks, paths, options, dealing)
}

/// As [`read_shards`], for one file and an uneven split with this seed.
pub fn read_partitioned(
    ranks: &Ranks,
    path: &Path,
    options: &TableOptions,
    (partition, seed): (&Partition, u64),
    agents: impl Fn(usize) -> usize,
) -> Result<Shards, InputError> {
    read_dealt(ranks, &[path.into()], options, Dealing::Partition(partition, seed, &agents))
}

fn read_dealt(
    ranks: &Ranks,
    paths: &[PathBuf],
    options: &TableOptions,
    dealing: Dealing<'_>,
) -> Result<Shards, InputError> {
    let Loaded { shards, columns, target, labels, zero_based, summary, .. } =
        load(ranks, paths, options, dealing)?;
    let data = shards.into_iter().map(|(features, targets)| {
        Dataset::new(features, targets)
            .map_err(|cause| InputError::in_file(&paths[0], cause.to_string()))
    });
    let data: Vec<_> = agree(ranks, paths, data.collect())?;
    Ok(Shards { columns, target, zero_based, summary, ..Shards::new(ranks, data, labels, options) })
}

impl Shards {
    /// With nothing yet said of the columns. Collective.
    pub(super) fn new(
        ranks: &Ranks,
        data: Vec<Dataset>,
        labels: Vec<String>,
        options: &TableOptions,
    ) -> Self {
        let hash = |data: &Dataset| if options.skips_fingerprint { 0 } else { data.fingerprint() };
        let hashes = ranks.gather(data.par_iter().map(hash).collect::<Vec<_>>()).concat();
        let bytes: Vec<_> = hashes.iter().flat_map(|hash| hash.to_le_bytes()).collect();
        Self {
            data,
            agents: hashes.len(),
            columns: Vec::new(),
            target: None,
            classes: labels.clone().try_into().ok().filter(|_| !options.many_labels),
            labels,
            zero_based: None,
            fingerprint: XxHash3_64::oneshot(&bytes),
            summary: String::new(),
            ranks: ranks.clone(),
        }
    }

    /// The least and the greatest value of each feature as read, over all agents. Collective.
    pub fn ranges(&self) -> Vec<[f64; 2]> {
        column_extents(&self.ranks, &self.data, self.columns.len())
            .iter()
            .map(|it| it.range)
            .collect()
    }

    /// Does to all agents' rows what [`Dataset::standardized`] does to one table, to the bit.
    /// Collective.
    pub fn standardize(&mut self) -> Standardization {
        let standardization = Standardization::of(&self.ranks, &self.data, self.columns.len());
        standardization.apply(&self.ranks, &mut self.data);
        standardization
    }
}
