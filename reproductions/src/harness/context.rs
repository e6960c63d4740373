//! Running the trials of an experiment.

use std::sync::atomic::{AtomicUsize, Ordering};

use proxnet_solvers::random::{self, ChaCha8Rng};
use proxnet_solvers::run::{Run, Solver, Status};
use rayon::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Store;
use crate::{Error, Experiment, Monitor, Options};

/// Iterations between reports to the monitor.
const REPORT_EVERY: u64 = 10;

/// An experiment at work.
pub(crate) struct Context<'a> {
    pub experiment: &'a Experiment,
    /// Only those that decide its result, so that its command names no others.
    pub options: Options,
    monitor: &'a dyn Monitor,
    store: Store<'a>,
    /// The calls of [`trials`](Self::trials) so far.
    stages: AtomicUsize,
}

impl<'a> Context<'a> {
    pub fn new(
        experiment: &'a Experiment,
        options: &Options,
        monitor: &'a dyn Monitor,
    ) -> Result<Self, Error> {
        let options = experiment.relevant(options);
        let store = Store::open(experiment.id, &options, monitor)?;
        let options = Options { saved_trials: None, ..options };
        Ok(Self { experiment, options, monitor, store, stages: AtomicUsize::new(0) })
    }

    /// Runs `count` trials of each case in parallel, and returns them by case, then by trial. Those
    /// that an earlier run has saved are not run again.
    ///
    /// `iterations` is the sum over the [traces](Trial::trace) of one call of `run`.
    pub fn trials<C: Sync, T: Send + Serialize + DeserializeOwned>(
        &self,
        cases: &[C],
        count: usize,
        iterations: u64,
        run: impl Fn(&C, &Trial<'_>) -> Result<T, Error> + Sync,
    ) -> Result<Vec<Vec<T>>, Error> {
        let (monitor, stage) = (self.monitor, self.stages.fetch_add(1, Ordering::Relaxed));
        monitor.begin(self.experiment.id, (cases.len() * count) as u64 * iterations);
        let run_one = |number: usize, index: u64| {
            let key = format!("{stage}/{number} of {}/{index}/{iterations}", cases.len());
            let trial = Trial { seed: self.options.seed, index, monitor, store: &self.store, key };
            trial.part("", iterations, || run(&cases[number], &trial))
        };
        let run_case = |number| {
            let indices = (0..count).into_par_iter().with_max_len(1);
            indices.map(|index| run_one(number, index as u64)).collect()
        };
        (0..cases.len()).into_par_iter().with_max_len(1).map(run_case).collect()
    }
}

/// One random instance of an experiment.
pub(crate) struct Trial<'a> {
    seed: u64,
    index: u64,
    monitor: &'a dyn Monitor,
    store: &'a Store<'a>,
    /// Its stage, case, index and length, under which it is saved.
    key: String,
}

impl Trial<'_> {
    /// A part of a long trial that is saved by itself. `work` traces this many `iterations`.
    pub fn part<T: Serialize + DeserializeOwned>(
        &self,
        name: &str,
        iterations: u64,
        work: impl FnOnce() -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.stop_if_interrupted()?;
        let key = format!("{}/{name}", self.key);
        self.store.recall_or(&key, || self.monitor.advance(iterations), work)
    }

    pub fn is_first(&self) -> bool {
        self.index == 0
    }

    pub fn stop_if_interrupted(&self) -> Result<(), Error> {
        let interrupted = self.monitor.interrupt().is_some_and(|flag| flag.load(Ordering::Relaxed));
        if interrupted { Err(Error::Interrupted) } else { Ok(()) }
    }

    /// This trial's random numbers for one purpose. They are the same in every case.
    pub fn stream(&self, purpose: &str) -> ChaCha8Rng {
        random::stream(self.seed, self.index, purpose)
    }

    /// Runs `solver` to the last of the increasing `checkpoints`, and gives a curve for each of the
    /// `K` measures. A value is +∞ where it is not finite or the run had diverged.
    pub fn trace<S: Solver, const K: usize>(
        &self,
        solver: &mut S,
        checkpoints: &[u64],
        measure: impl Fn(&S) -> [f64; K] + Sync,
    ) -> Result<[Vec<f64>; K], Error> {
        let iterations = checkpoints.last().copied().unwrap_or(0);
        let mut run = Run::default().iterations(iterations).tolerance(0.0);
        if let Some(flag) = self.monitor.interrupt() {
            run = run.interrupt(flag);
        }
        let mut curves = [(); K].map(|()| vec![f64::INFINITY; checkpoints.len()]);
        let mut reported = 0;
        let outcome = run.observe(solver, |solver| {
            if let Ok(index) = checkpoints.binary_search(&solver.iteration()) {
                for (curve, value) in curves.iter_mut().zip(measure(solver)) {
                    curve[index] = if value.is_finite() { value } else { f64::INFINITY };
                }
            }
            if solver.iteration() == reported + REPORT_EVERY {
                self.monitor.advance(REPORT_EVERY);
                reported += REPORT_EVERY;
            }
        })?;
        match (outcome.status, outcome.failure) {
            (Status::Interrupted, _) => Err(Error::Interrupted),
            (Status::StepFailed, Some(failure)) => Err(failure.into()),
            _ => {
                self.monitor.advance(iterations - reported);
                Ok(curves)
            }
        }
    }
}

/// The start, every `gap`-th iteration and the last.
pub(crate) fn checkpoints(iterations: u64, gap: usize) -> Vec<u64> {
    (0..iterations).step_by(gap).chain([iterations]).collect()
}
