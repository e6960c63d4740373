//! `--checkpoint` and `--resume`.
//!
//! Rank 0 alone touches the folder. It holds one file, which a save replaces by a rename, so a kill
//! at any moment leaves either the old checkpoint or the new.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use proxnet_solvers::ranks::Ranks;
use proxnet_solvers::run::{Checkpoint, Cost, Criterion};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::SolveOptions;
use super::attempts::BackOff;
use crate::Monitor;
use crate::error::{At, Error};
use crate::spec::{AlgorithmSpec, Fingerprint, Setup, Tuning};

const FILE: &str = "checkpoint.bin";

/// A file being written has this prefix and then the writer's process number.
const UNFINISHED: &str = "checkpoint.unfinished-";

/// A checkpoint's label: what it is a checkpoint of.
#[derive(Serialize, Deserialize)]
pub struct Stored {
    input: Fingerprint,
    pub algorithm: String,
    safe: bool,
    /// The parameters that the user gave.
    given: Value,
    /// All of them, as they ran.
    pub parameters: Map<String, Value>,
    pub back_offs: Vec<BackOff>,
    /// The first release had none of these, and knew only the absolute criterion.
    #[serde(default)]
    pub preconditioned: bool,
    pub criterion: Option<Criterion>,
    pub setup_cost: Option<Cost>,
    /// The least tolerance of the run so far, which no earlier iterate met; 0 if unknown.
    #[serde(default)]
    tolerance: f64,
}

impl Stored {
    /// The ways in which the run that is `now` to start is another one.
    fn differences(&self, now: &Self) -> Vec<String> {
        let same_algorithm = self.algorithm == now.algorithm;
        let differences = [
            (self.input.data != now.input.data, "other data (or another split of it)".into()),
            (self.input.problem != now.input.problem, "another problem".into()),
            (self.input.network != now.input.network, "another network".into()),
            (self.input.start != now.input.start, "another start or seed".into()),
            (!same_algorithm, format!("the algorithm {}", self.algorithm)),
            (same_algorithm && self.safe != now.safe, "another tuning".into()),
            (same_algorithm && self.given != now.given, format!("the parameters {}", self.given)),
        ];
        differences.into_iter().filter_map(|(differs, what)| differs.then_some(what)).collect()
    }
}

pub struct Checkpoints<'a> {
    folder: PathBuf,
    pub period: Option<Duration>,
    tolerance: f64,
    ranks: Ranks,
    monitor: &'a dyn Monitor,
    resumed: Option<(Checkpoint, Stored)>,
}

impl<'a> Checkpoints<'a> {
    /// Reads the checkpoint to resume, if there is one. The caller holds the folder.
    pub fn open(
        options: &SolveOptions,
        has_spec: bool,
        tolerance: f64,
        monitor: &'a dyn Monitor,
    ) -> Result<Option<Self>, Error> {
        let Some(folder) = options.checkpoint.clone() else { return Ok(None) };
        has_spec
            .then_some(())
            .ok_or("only a problem from data or from a spec has checkpoints")
            .at(folder.display())?;
        let (path, ranks) = (folder.join(FILE), &options.ranks);
        let own = if ranks.rank() == 0 { read(&folder, options.resume, monitor) } else { Ok(None) };
        let own = ranks.agree(own).map_err(Error::input)?;
        let resumed = ranks.gather(own).swap_remove(0).map(|bytes| {
            let checkpoint = Checkpoint::from_bytes(&bytes).at(path.display())?;
            let stored = serde_json::from_str(&checkpoint.label)
                .at(format_args!("{}: `proxnet solve` did not write it", path.display()))?;
            Ok::<_, Error>((checkpoint, stored))
        });
        let (period, ranks) = (options.checkpoint_every, ranks.clone());
        Ok(Some(Self { folder, period, tolerance, ranks, monitor, resumed: resumed.transpose()? }))
    }

    pub fn resumed(&self) -> Option<(&Checkpoint, &Stored)> {
        self.resumed.as_ref().map(|(checkpoint, stored)| (checkpoint, stored))
    }

    /// Whether an iterate before the checkpoint could meet the present tolerance.
    pub fn may_have_passed_stop(&self) -> bool {
        self.resumed().is_some_and(|(checkpoint, stored)| {
            checkpoint.snapshot.iteration() > 0 && self.tolerance > stored.tolerance
        })
    }

    pub fn label(
        &self,
        (entry, setup): (&AlgorithmSpec, &Setup),
        parameters: &Map<String, Value>,
        back_offs: &[BackOff],
        setup_cost: Cost,
    ) -> Stored {
        Stored {
            input: setup.origin.as_ref().expect("checkpoints need a spec").1,
            algorithm: entry.name.clone(),
            safe: entry.tuning != Tuning::Auto,
            given: json!(entry.parameters),
            parameters: parameters.clone(),
            back_offs: back_offs.to_vec(),
            preconditioned: setup.instance.problem.is_preconditioned(),
            criterion: Some(setup.criterion),
            setup_cost: Some(setup_cost),
            tolerance: self
                .resumed()
                .map_or(self.tolerance, |it| it.1.tolerance.min(self.tolerance)),
        }
    }

    /// Refuses the checkpoint of another run.
    pub fn admit(&self, entry: &AlgorithmSpec, setup: &Setup) -> Result<(), Error> {
        let Some((checkpoint, stored)) = &self.resumed else { return Ok(()) };
        let (path, iteration) = (self.folder.join(FILE), checkpoint.snapshot.iteration());
        let differences =
            stored.differences(&self.label((entry, setup), &Map::new(), &[], Cost::default()));
        if !differences.is_empty() {
            return Err(Error::OtherCheckpoint { path, differences });
        }
        self.monitor.note(&format!("resuming {} at iteration {iteration}", path.display()));
        Ok(())
    }

    /// A save that fails, as on a full disk, keeps the previous checkpoint and lets the run go on.
    pub fn write(&self, mut checkpoint: Checkpoint, stored: &Stored) {
        if self.ranks.rank() > 0 {
            return;
        }
        checkpoint.label = json!(stored).to_string();
        let unfinished = self.folder.join(format!("{UNFINISHED}{}", std::process::id()));
        if let Err(cause) = replace(&unfinished, &self.folder.join(FILE), &checkpoint.to_bytes()) {
            let _ = fs::remove_file(unfinished);
            self.monitor.note(&format!(
                "warning: cannot save a checkpoint in {}: {cause}. The run goes on",
                self.folder.display()
            ));
        }
    }
}

/// The bytes are on the disk before the name is, so that a power cut cannot leave an empty file.
fn replace(unfinished: &Path, path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = File::create(unfinished)?;
    file.write_all(bytes)?;
    file.sync_all()?;
    fs::rename(unfinished, path)
}

/// The bytes of the folder's checkpoint. It also clears away what a killed save has left.
fn read(folder: &Path, resume: bool, monitor: &dyn Monitor) -> Result<Option<Vec<u8>>, Error> {
    let path = folder.join(FILE);
    if !resume && path.exists() {
        return Err("a checkpoint is already here. Add --resume to continue it, or delete it to start afresh")
            .at(path.display());
    }
    for entry in fs::read_dir(folder).at(folder.display())?.flatten() {
        if entry.file_name().to_string_lossy().starts_with(UNFINISHED) {
            let _ = fs::remove_file(entry.path());
        }
    }
    match fs::read(&path) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => {
            if resume {
                monitor.note(&format!(
                    "{} holds no checkpoint yet, so the run starts afresh",
                    folder.display()
                ));
            }
            Ok(None)
        }
        bytes => bytes.map(Some).at(path.display()),
    }
}
