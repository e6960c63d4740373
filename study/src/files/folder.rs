//! An output folder: checked before the work, and filled with one whole run after it.

use std::fmt::{self, Display};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::ledger::{self, Run};
use super::{Lock, unlisted};
use crate::error::{At, Error};

/// Holds a run's files until all of them are on the disk.
const DRAFTS: &str = ".proxnet-drafts";

/// Holds, in numbered folders, the runs that had to make way.
const EARLIER: &str = "earlier";

/// The kinds of file that a page keeps in its own folder.
const ASSETS: [&str; 8] = ["svg", "csv", "json", "png", "pdf", "tex", "md", "toml"];

/// A folder that one run has taken for its results. It replaces only what proxnet wrote and nobody
/// has changed since.
///
/// ```
/// use proxnet_study::files::{Folder, IfBusy, Lock};
///
/// let out = tempfile::tempdir()?;
/// let take = || Folder::new(Lock::new(out.path(), IfBusy::Refuse, &())?, ["a.txt"], &[]);
/// take()?.save(&[("a.txt".into(), "first".into())])?;
/// take()?.save(&[("a.txt".into(), "second".into())])?;
/// std::fs::write(out.path().join("a.txt"), "mine")?;
/// assert!(take().is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Folder {
    pub(crate) lock: Lock,
    names: Vec<String>,
    inputs: Vec<PathBuf>,
}

/// Where a run was saved. It displays as a remark on the run that made way, if one did.
#[non_exhaustive]
pub struct Saved {
    /// The folder to which an earlier run was moved, since this one replaces only a part of it.
    pub earlier: Option<PathBuf>,
}

impl Display for Saved {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let moved = |to: &PathBuf| write!(f, "; the earlier run there is now in {}", to.display());
        self.earlier.iter().try_for_each(moved)
    }
}

/// What a folder holds of proxnet's.
struct Contents {
    /// Without the files that have changed, or that the present run reads.
    runs: Vec<Run>,
    listed: Vec<Run>,
}

impl Contents {
    fn owns(&self, name: &str) -> bool {
        self.runs.iter().any(|run| run.contains_key(name))
    }

    fn lists(&self, name: &str) -> bool {
        self.listed.iter().any(|run| run.contains_key(name))
    }
}

impl Folder {
    /// Checks that the files with these `names` can be saved, so call it before the work. A name that
    /// ends in `/` stands for the files of a folder. The run's `inputs` are never touched.
    pub fn new(
        lock: Lock,
        names: impl IntoIterator<Item = impl Into<String>>,
        inputs: &[PathBuf],
    ) -> Result<Self, Error> {
        let names = names.into_iter().map(Into::into).collect();
        let inputs = inputs.iter().flat_map(|input| input.canonicalize()).collect();
        let folder = Self { lock, names, inputs };
        let contents = folder.contents();
        let mut at_risk = folder.names.iter().flat_map(|name| folder.at_risk(name, &contents));
        at_risk.try_for_each(|name| folder.require_free(&name, &contents))?;
        Ok(folder)
    }

    /// The names of a page's files, for [`new`](Self::new).
    pub fn page_names(stem: &str) -> [String; 4] {
        ["style.css".into(), format!("{stem}.html"), format!("{stem}.md"), format!("{stem}/")]
    }

    /// The folder, as it was named.
    pub fn path(&self) -> &Path {
        &self.lock.path
    }

    /// Saves all of these `files`, by their paths from the folder, or none if one cannot be written.
    ///
    /// An earlier run that has one of the names goes as a whole. If it has files of other names too,
    /// it is moved to `earlier/N`, and otherwise it is deleted.
    pub fn save(&self, files: &[(String, Vec<u8>)]) -> Result<Saved, Error> {
        let contents = self.contents();
        for (name, _) in files {
            let path = self.path().join(name);
            if !ledger::is_inside(name) || path.is_dir() {
                return Err("a folder has this name").at(cannot_write(&path));
            }
            self.require_free(name, &contents)?;
        }
        let is_replaced = |name: &String| {
            let covers = |own: &String| own == name || own.ends_with('/') && name.starts_with(own);
            self.names.iter().any(covers) || files.iter().any(|file| file.0 == *name)
        };
        let (leaving, mut runs): (Vec<_>, Vec<_>) =
            contents.runs.into_iter().partition(|run| run.keys().any(is_replaced));
        let leaving: Vec<&String> = leaving.iter().flat_map(Run::keys).collect();
        let numbered = (1_u64..).map(|number| self.path().join(EARLIER).join(number.to_string()));
        let earlier = (!leaving.iter().copied().all(is_replaced))
            .then(|| numbered.into_iter().find(|path| !path.exists()))
            .flatten();

        // A changed file stays listed, or its content alone could pass for proxnet's next time.
        let is_changed = |name: &String| {
            self.path().join(name).exists()
                && !leaving.contains(&name)
                && !runs.iter().any(|run| run.contains_key(name))
        };
        let listed = contents.listed.into_iter().flatten();
        let changed = listed.filter(|(name, _)| is_changed(name)).map(|it| Run::from([it]));
        runs.extend(changed.collect::<Vec<_>>());
        let hashed =
            |(name, bytes): &(String, Vec<u8>)| Some((name.clone(), ledger::hash(&bytes[..])?));
        runs.push(files.iter().filter_map(hashed).collect());

        let ledger = ledger::file(&runs);
        let all: Vec<_> = [&ledger].into_iter().chain(files).collect();
        let drafts = self.path().join(DRAFTS);
        let _ = fs::remove_dir_all(&drafts);
        let swapped = self.swap(&all, &drafts, &leaving, earlier.as_deref());
        let _ = fs::remove_dir_all(&drafts);
        swapped.map(|()| Saved { earlier })
    }

    /// Nothing leaves before all the drafts are written, and nothing arrives before all has left. So
    /// neither a full disk nor a kill leaves parts of two runs, or a file that is not in the ledger.
    fn swap(
        &self,
        files: &[&(String, Vec<u8>)],
        drafts: &Path,
        leaving: &[&String],
        earlier: Option<&Path>,
    ) -> Result<(), Error> {
        for (name, bytes) in files {
            let path = self.path().join(name);
            let written = write(&drafts.join(name), bytes).and_then(|()| make_parent(&path));
            written.at(cannot_write(&path))?;
        }
        let aside = || earlier.into_iter().flat_map(|to| leaving.iter().map(|name| to.join(name)));
        aside().try_for_each(|path| make_parent(&path).at(cannot_write(&path)))?;
        for name in leaving {
            let path = self.path().join(name);
            let left = earlier
                .map_or_else(|| fs::remove_file(&path), |to| fs::rename(&path, to.join(name)));
            left.at(format_args!("cannot replace {}", path.display()))?;
        }
        for (name, _) in files {
            let path = self.path().join(name);
            fs::rename(drafts.join(name), &path).at(cannot_write(&path))?;
        }
        // Only the folders that are now empty go.
        let folders = leaving.iter().flat_map(|name| Path::new(name).ancestors().skip(1));
        for folder in folders.filter(|folder| !folder.as_os_str().is_empty()) {
            let _ = fs::remove_dir(self.path().join(folder));
        }
        Ok(())
    }

    fn contents(&self) -> Contents {
        let listed = ledger::read(self.path()).unwrap_or_default();
        let mut runs = listed.clone();
        let hash_of = |name: &str| ledger::hash(ledger::open(&self.path().join(name))?);
        runs.iter_mut()
            .for_each(|run| run.retain(|name, hash| hash_of(name).as_ref() == Some(hash)));
        runs.extend(unlisted::runs(self.path(), &listed));
        runs.iter_mut().for_each(|run| run.retain(|name, _| !self.is_input(name)));
        runs.retain(|run| !run.is_empty());
        Contents { runs, listed }
    }

    fn is_input(&self, name: &str) -> bool {
        self.path().join(name).canonicalize().is_ok_and(|path| self.inputs.contains(&path))
    }

    /// The files that `name` could replace. Those of a folder are not known before the work, but what
    /// the user has added to a folder of proxnet's is not among them.
    fn at_risk(&self, name: &str, contents: &Contents) -> Vec<String> {
        if !name.ends_with('/') {
            return vec![name.into()];
        }
        let entries = fs::read_dir(self.path().join(name)).into_iter().flatten().flatten();
        let mut files: Vec<_> =
            entries.map(|entry| format!("{name}{}", entry.file_name().display())).collect();
        let is_ours = files.iter().any(|file| contents.owns(file));
        let is_asset = |file: &str| file.rsplit_once('.').is_some_and(|it| ASSETS.contains(&it.1));
        files.retain(|file| if is_ours { contents.lists(file) } else { is_asset(file) });
        files.sort();
        files
    }

    fn require_free(&self, name: &str, contents: &Contents) -> Result<(), Error> {
        let path = self.path().join(name);
        if contents.owns(name) || !fs::symlink_metadata(&path).is_ok_and(|file| !file.is_dir()) {
            return Ok(());
        }
        let cause = match (self.is_input(name), contents.lists(name)) {
            (true, _) => "it is an input of this run",
            (_, true) => "it has changed since proxnet wrote it",
            _ => "proxnet did not write it",
        };
        Err(Error::Input(format!(
            "{} is in the way, and {cause}; move it, or give --out another folder",
            path.display()
        )))
    }
}

fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}

fn make_parent(path: &Path) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)
}

fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    make_parent(path)?;
    let mut file = File::create_new(path)?;
    file.write_all(bytes)?;
    file.sync_data()
}
