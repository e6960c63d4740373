//! Whether the files that a spec names are the same: on every rank, or as in an earlier run.

use std::collections::BTreeMap;
use std::fs::File;
use std::path::{Path, PathBuf};

use proxnet_solvers::ranks::Ranks;

use super::{Given, Spec};
use crate::error::{At, Error};
use crate::files::hash;

/// `None` for a file that cannot be read, or only once.
fn hash_file(path: &Path) -> Option<String> {
    hash(path.is_file().then(|| File::open(path).ok())??)
}

fn require_same_copy(ranks: &Ranks, path: &Path) -> Result<(), Error> {
    let hashes = ranks.gather(hash_file(path));
    // What no rank can read is left to its reader, which knows why.
    let cause = match hashes.iter().position(|hash| *hash != hashes[0]) {
        None => return Ok(()),
        Some(_) if hashes[0].is_none() => "rank 0 cannot read this file".into(),
        Some(rank) if hashes[rank].is_none() => format!("rank {rank} cannot read this file"),
        Some(rank) => format!("this file differs between rank 0 and rank {rank}"),
    };
    Err(format!("{cause}; every rank needs the same copy")).at(path.display())
}

impl Spec {
    /// The hashes of its data and its graph, unless one cannot be read twice. `known` spares repeats.
    pub(crate) fn content_hashes(
        &self,
        known: &mut BTreeMap<PathBuf, Option<String>>,
    ) -> Option<Vec<String>> {
        let files = self.inputs().into_iter().filter(|file| Some(file) != self.path.as_ref());
        let mut hashes: Vec<_> = files
            .map(|file| known.entry(file).or_insert_with_key(|file| hash_file(file)).clone())
            .collect();
        if let Some(Given::Table(table, test)) = &self.problem.given {
            let of_rows = || {
                hash(
                    format!(
                        "{:?}",
                        [Some(table), test.as_ref()].map(|it| it.map(|it| it.fingerprint()))
                    )
                    .as_bytes(),
                )
            };
            hashes.push(known.entry(PathBuf::new()).or_insert_with(of_rows).clone());
        }
        hashes.into_iter().collect()
    }

    /// Ranks with different specs would wait for each other, and with different data would each
    /// take their rows from another table. Collective.
    pub(crate) fn require_same_copies(&self, ranks: &Ranks) -> Result<(), Error> {
        let data = self.data_files();
        let all_read_it = data.len() == 1 || self.problem.subspace.is_some();
        let files = self.path.iter().chain(data.iter().filter(|_| all_read_it));
        files.filter(|_| ranks.size() > 1).try_for_each(|path| require_same_copy(ranks, path))
    }
}
