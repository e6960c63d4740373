//! Running several algorithms on the same trials.

mod entries;
mod footprint;
mod page;
mod remarks;
mod saving;
mod summary;
mod trials;
mod tuning;

use std::path::PathBuf;
use std::time::Duration;

use proxnet_solvers::ranks::Ranks;
use proxnet_solvers::run::Recording;

pub(crate) use self::entries::Entry;
pub use self::saving::Figures;
pub(crate) use self::saving::Saving;
pub use self::summary::Compared;
use self::trials::Measured;
use self::tuning::{Budget, Tuned};
use crate::error::{At, Error};
use crate::files::IfBusy;
use crate::spec::{CompareSpec, Setup};
use crate::{Kept, Study};

const DEFAULT_ACCURACIES: [f64; 4] = [1e-2, 1e-4, 1e-6, 1e-8];

/// The default budget of a tuning run, in gradients for each agent.
const DEFAULT_PASSES: u64 = 2000;

/// The draws of the problem on which each value is tried.
const TUNING_DRAWS: usize = 3;

/// They are in memory together, so there are fewer if they would hold more than about this many numbers.
const MOST_TUNING_WORK: usize = 150_000_000;

/// Gives the trial of a seed.
type Draw<'a> = &'a dyn Fn(u64) -> Result<Setup, Error>;

/// How to [compare](Study::compare).
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct CompareOptions {
    /// Names, or labels among the study's algorithms. None means all of those.
    pub algorithms: Vec<String>,
    /// The number of trials, which count up from the study's seed. 0 means the spec's, or 1.
    pub trials: usize,
    /// The runs that each algorithm gets for tuning its main parameter.
    pub tune: Option<usize>,
    /// The budget of such a run, in gradients for each agent. By default it is 2000.
    pub tune_passes: Option<u64>,
    /// The gaps in the table of costs. By default they run from 1e-2 to the tolerance.
    pub accuracies: Vec<f64>,
    /// The folder for the page and `result.json`.
    pub out: Option<PathBuf>,
    /// What to do if another run is using that folder.
    pub if_busy: IfBusy,
    /// The command that rebuilds the page, to show on it.
    pub command: Option<String>,
    /// How the figures are written.
    pub figures: Figures,
    /// Whether a [sweep](Study::sweep) may resume from saved cells although it runs a method or a
    /// function of your own, whose changes it cannot see.
    pub trusts_own_code: bool,
}

impl CompareOptions {
    /// One trial of these algorithms.
    pub fn of(algorithms: &[impl AsRef<str>]) -> Self {
        let algorithms = algorithms.iter().map(|name| name.as_ref().into()).collect();
        Self { algorithms, trials: 1, ..Self::default() }
    }
}

impl Study<'_> {
    /// Runs the algorithms on the same trials. What finished before an interrupt or an error is still
    /// written. After an interrupt it is returned, and after an error it is kept in [`Error::AfterResult`].
    pub fn compare(&self, options: &CompareOptions) -> Result<Compared, Error> {
        self.compare_entries(self.select(&options.algorithms)?, options)
    }

    pub(crate) fn compare_entries(
        &self,
        entries: Vec<Entry>,
        options: &CompareOptions,
    ) -> Result<Compared, Error> {
        if self.run.tolerance < 0.0 || !self.run.tolerance.is_finite() {
            return Err("`tolerance` must be finite and at least 0").at(self.place("run"));
        }
        let defaults = self.spec().map(|spec| spec.compare.clone()).unwrap_or_default();
        let options = &defaults.complete(options).at(self.place("compare"))?;
        let accuracies = accuracies(options.accuracies.clone(), self.run.tolerance)?;
        // All get the same variables, so one given parameter keeps the stated ones for all.
        let may_precondition = entries.iter().all(|entry| entry.algorithm.may_be_preconditioned());
        let draw = |seed| self.setup(seed, &Ranks::default(), may_precondition);
        let setup = draw(self.seed)?;
        let driver = self.run.driver(Recording::Thinning, Duration::ZERO).at(self.place("run"))?;
        footprint::require(options.trials, entries.len(), &setup.instance, &self.run)?;
        // All are started first, so that a mistake in the last does not waste the runs before it.
        let mut passes = DEFAULT_PASSES;
        for entry in &entries {
            let started = self.registry.start(&entry.algorithm, &setup.instance)?;
            passes = passes.min(driver.budget(&*started.solver).max(1));
        }
        let in_files = setup.spec().filter(|spec| spec.problem.given.is_none());
        let labelled = entries.iter().map(Entry::labelled);
        let saving = Saving::new(
            self,
            options,
            in_files.map(|it| it.resolved_comparison(&setup, labelled, CompareSpec::of(options))),
        );
        let folder = saving.take(options, self.monitor)?;

        let mut tuned = options.tune.map(|runs| {
            let passes = options.tune_passes.unwrap_or(passes);
            let work = passes.saturating_mul(setup.instance.problem.agents() as u64);
            let target = accuracies.iter().copied().fold(f64::INFINITY, f64::min);
            let draws =
                (MOST_TUNING_WORK / setup.instance.problem.work().max(1)).clamp(1, TUNING_DRAWS);
            // The trials count up from the seed and the draws down, so no draw is a trial.
            Tuned::new(Budget { runs, draws, work, target, seed: self.seed.wrapping_sub(1) })
        });
        let mut measured = Measured::new(self, options.trials, &setup);
        let ended = tuned.as_mut().map_or(Ok(()), |tuned| tuned.search(self, &entries, &draw));
        let ended = ended.and_then(|()| measured.run(self, &entries, tuned.as_mut(), setup, &draw));
        let has_results = !measured.runs.is_empty() || tuned.as_ref().is_some_and(Tuned::has_begun);
        let stop = match ended {
            Err(error) if !has_results => return Err(error),
            ended => ended.err(),
        };

        let mut compared = Compared::new(self, entries, accuracies, measured, tuned, saving);
        compared.interrupted = matches!(stop, Some(Error::Interrupted));
        compared.remarks.iter().for_each(|remark| self.monitor.note(remark));
        let saved = folder.iter().try_for_each(|folder| {
            compared.saving.save(
                folder,
                compared.page(options.figures),
                compared.json(),
                options.figures,
                self.monitor,
            )
        });
        match saved.err().or(stop.filter(|_| !compared.interrupted)) {
            Some(cause) => Err(cause.after(Kept::Compared(Box::new(compared)))),
            None => Ok(compared),
        }
    }
}

/// Runs stop at the tolerance, so a finer accuracy would be missed through no fault of theirs.
fn accuracies(given: Vec<f64>, tolerance: f64) -> Result<Vec<f64>, Error> {
    if let Some(finer) = given.iter().find(|&&accuracy| accuracy < tolerance) {
        return Err(Error::input(format!(
            "--accuracies: runs stop at the tolerance {tolerance:e}, before they reach {finer:e}; lower it with --tolerance"
        )));
    }
    if !given.is_empty() {
        return Ok(given);
    }
    let coarser = DEFAULT_ACCURACIES.into_iter().filter(|&accuracy| accuracy > tolerance);
    Ok(coarser.chain((tolerance > 0.0).then_some(tolerance)).collect())
}
