//! Running one algorithm.

mod attempts;
mod checkpoints;
mod coefficients;
mod saved;
mod solved;
mod trace;
mod warnings;

use std::path::PathBuf;
use std::time::Duration;

use proxnet_solvers::algorithms::Links;
use proxnet_solvers::ranks::Ranks;
use proxnet_solvers::run::{Criterion, Recording};

pub(crate) use self::attempts::Task;
use self::checkpoints::Checkpoints;
use self::saved::Folders;
pub(crate) use self::solved::MAX_LISTED_NUMBERS;
pub use self::solved::Solved;
use crate::error::{At, Error};
use crate::{AlgorithmSpec, Kept, Study};

const MANY_AGENTS: usize = 100_000;

/// How to [solve](Study::solve).
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct SolveOptions {
    /// A name or a label. By default it is the study's one algorithm, or one that suits the problem.
    pub algorithm: Option<String>,
    /// Whether to check the claims that apply at every iteration. A resumed run cannot be checked.
    pub certify: bool,
    /// The folder for the result, the coefficients, the trace and the resolved spec.
    pub out: Option<PathBuf>,
    /// Whether that folder gets the plot as PDF too.
    pub pdf: bool,
    /// Whether to keep a trace even though no folder is to have it. By default its gaps are then 20%.
    pub trace: bool,
    /// The folder that keeps the state of the run. It needs a study from a spec.
    pub checkpoint: Option<PathBuf>,
    /// Whether to continue from that folder's checkpoint, if it has one.
    pub resume: bool,
    /// The time between saves. By default they take under 2% of the run.
    pub checkpoint_every: Option<Duration>,
    /// The processes that share the agents. Each makes the same call, and rank 0 writes the files.
    pub ranks: Ranks,
}

impl Study<'_> {
    /// Runs one algorithm. If a parameter that was tuned diverges, it tries a more cautious one.
    /// A result that cannot be saved is kept in [`Error::AfterResult`].
    pub fn solve(&self, options: &SolveOptions) -> Result<Solved, Error> {
        // What can fail on one rank and not on another goes through `agree`, so that none is left waiting.
        let SolveOptions { ranks, out, .. } = options;
        if options.certify && options.resume {
            return Err(Error::input("a resumed run cannot be certified"));
        }
        self.spec().map(|spec| spec.require_same_copies(ranks)).transpose()?;
        let named = self.named(options.algorithm.as_deref())?;
        named.as_ref().map(|named| self.registry.info(named)).transpose()?;

        let take_folders = || {
            let folders = (ranks.rank() == 0).then(|| Folders::take(self, options));
            ranks.agree(folders.transpose()).map_err(Error::Input)
        };
        // A checkpoint is read before the data. Otherwise bad data should leave no empty folder.
        let held = options.checkpoint.is_some().then(take_folders).transpose()?;
        let checkpoints = Checkpoints::open(
            options,
            self.spec().is_some_and(|it| !it.problem.has_function()),
            self.run.tolerance,
            self.monitor,
        )?;
        // A resumed run goes on in the variables and with the criterion with which it began.
        let stored = checkpoints.as_ref().and_then(Checkpoints::resumed).map(|(_, stored)| stored);
        let is_open = named.as_ref().is_none_or(AlgorithmSpec::may_be_preconditioned);
        let mut setup = self.setup_to_save(
            self.seed,
            ranks,
            stored.map_or(is_open, |it| it.preconditioned),
            checkpoints.is_some(),
        )?;
        if let (Some(stored), None) = (stored, self.run.criterion) {
            setup.criterion = stored.criterion.unwrap_or(Criterion::Absolute);
        }
        let folders = held.map_or_else(take_folders, Ok)?;
        let entry = named.unwrap_or_else(|| {
            if let Some(stored) = stored {
                return AlgorithmSpec::named_at(&stored.algorithm, "--algorithm");
            }
            let (name, reason) = self.registry.choose(&setup.instance);
            self.monitor.note(&format!("using {name}: {reason}"));
            AlgorithmSpec::named_at(name, "--algorithm")
        });
        checkpoints.iter().try_for_each(|checkpoints| checkpoints.admit(&entry, &setup))?;

        // A checkpoint has the trace, in case the run that resumes it is to save one.
        let trace = match (out.is_some() || checkpoints.is_some(), options.trace) {
            (true, _) => Recording::Thinning,
            (false, true) => Recording::Sketch,
            (false, false) => Recording::Last,
        };
        let certify = options.certify;
        let task = Task::new(self, &entry, &setup);
        let mut solved =
            Task { trace, certify, checkpoints: checkpoints.as_ref(), ..task }.run()?;
        let has_graph = self.spec().is_some_and(|spec| spec.network.is_stated());
        if has_graph
            && setup.instance.problem.agents() > 1
            && self.registry.info(&entry)?.links == Links::Centre
        {
            solved.warnings.push(format!(
                "{} ignores the graph: its agents talk only to a server",
                entry.name
            ));
        }
        solved.notes().for_each(|note| self.monitor.note(&note));
        solved.warnings.splice(..0, setup.warnings.iter().cloned());
        solved.names.clone_from(&setup.names);
        let passed = checkpoints.as_ref().is_some_and(Checkpoints::may_have_passed_stop);
        let saved = folders.map(|folders| folders.save((&setup, &solved), passed, self.monitor));
        // Freeing so many agents' rows takes as long as several iterations.
        if setup.instance.problem.agents() > MANY_AGENTS && ranks.size() == 1 {
            _ = std::thread::Builder::new().spawn(move || drop(setup));
        }
        match saved {
            Some(Err(cause)) => Err(cause.after(Kept::Solved(Box::new(solved)))),
            _ => Ok(solved),
        }
    }

    /// The algorithm that `name` or the study asks for, if either does.
    fn named(&self, name: Option<&str>) -> Result<Option<AlgorithmSpec>, Error> {
        // An entry goes by its label, or by its name if it has none; failing that, by its name.
        let called =
            |entry: &AlgorithmSpec| Some(entry.label.as_deref().unwrap_or(&entry.name)) == name;
        let any_called = self.algorithms.iter().any(called);
        let mut listed = self.algorithms.iter().filter(|entry| {
            if any_called { called(entry) } else { name.is_none_or(|name| entry.name == name) }
        });
        match (listed.next(), listed.next()) {
            (None, _) => Ok(name.map(|name| AlgorithmSpec::named_at(name, "--algorithm"))),
            (entry, None) => Ok(entry.cloned()),
            _ => Err("`solve` runs one algorithm, and there are several: pick one by name or label with --algorithm, or use `proxnet compare`").at(self.place("algorithms")),
        }
    }
}
