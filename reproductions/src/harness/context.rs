//! Running the trials of an experiment.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use proxnet_solvers::random::{self, ChaCha8Rng};
use proxnet_solvers::run::{Run, Solver, Status};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Store, in_parallel};
use crate::reading::Reading;
use crate::{Error, Experiment, Monitor, Options, ReadingKind};

/// Iterations between reports to the monitor.
const REPORT_EVERY: u64 = 10;

/// An experiment at work.
pub(crate) struct Context<'a> {
    pub experiment: &'a Experiment,
    /// Only those that decide its result, so that its command names no others.
    pub options: Options,
    monitor: &'a dyn Monitor,
    store: Store<'a>,
    /// The sets of trials so far.
    stages: AtomicUsize,
    /// Whether [`Options::max_trials`] has made a difference.
    has_fewer_trials: AtomicBool,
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
        let (stages, has_fewer_trials) = Default::default();
        Ok(Self { experiment, options, monitor, store, stages, has_fewer_trials })
    }

    /// How many of the scale's `trials` this run makes.
    pub fn allowed(&self, trials: usize) -> usize {
        let allowed = self.options.max_trials.map_or(trials, |most| trials.min(most.get()));
        self.has_fewer_trials.fetch_or(allowed < trials, Ordering::Relaxed);
        allowed
    }

    /// The options, without a limit on the trials that was never reached.
    pub fn options_used(&self) -> Options {
        let is_reached = self.has_fewer_trials.load(Ordering::Relaxed);
        Options {
            max_trials: self.options.max_trials.filter(|_| is_reached),
            ..self.options.clone()
        }
    }

    /// Whether this run includes `reading`.
    pub fn covers(&self, reading: &Reading) -> bool {
        reading.kind == ReadingKind::First || !self.options.first_reading_only
    }

    /// Those of an experiment's `readings` that this run includes, the nearest first.
    pub fn covered<S: Copy>(&self, readings: &[(Reading, S)]) -> Vec<(Reading, S)> {
        // Insertion keeps ties in order, and compiles to far less than a sort for each `S`.
        let mut covered = Vec::new();
        for &(reading, choices) in readings.iter().filter(|(reading, _)| self.covers(reading)) {
            let place = covered.partition_point(|it: &(Reading, S)| it.0.kind <= reading.kind);
            covered.insert(place, (reading, choices));
        }
        covered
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
        self.wanted_trials(cases, |_| true, count, iterations, run)
    }

    /// As [`trials`](Self::trials), but a case that is not `wanted` has none. A trial is saved under
    /// the position of its case, so the list itself must stay the same.
    pub fn wanted_trials<C: Sync, T: Send + Serialize + DeserializeOwned>(
        &self,
        cases: &[C],
        wanted: impl Fn(&C) -> bool + Sync,
        count: usize,
        iterations: u64,
        run: impl Fn(&C, &Trial<'_>) -> Result<T, Error> + Sync,
    ) -> Result<Vec<Vec<T>>, Error> {
        let count = |case: &C| if wanted(case) { count } else { 0 };
        self.stage(cases, count, iterations, |case, trial| {
            trial.part(&format!("{iterations}/"), iterations, || run(case, trial))
        })
    }

    /// As [`trials`](Self::trials), where `run` saves its own [parts](Trial::part) or
    /// [arms](Trial::arms), and `count` gives the trials of a case.
    pub fn stage<C: Sync, T: Send>(
        &self,
        cases: &[C],
        count: impl Fn(&C) -> usize,
        iterations: u64,
        run: impl Fn(&C, &Trial<'_>) -> Result<T, Error> + Sync,
    ) -> Result<Vec<Vec<T>>, Error> {
        let counts: Vec<_> = cases.iter().map(count).collect();
        let trials = self.begin_stage(&counts, iterations);
        let results = in_parallel(trials.len(), |position| {
            let (case, trial) = &trials[position];
            run(&cases[*case], trial)
        });
        let mut results = results?.into_iter();
        Ok(counts.iter().map(|&count| results.by_ref().take(count).collect()).collect())
    }

    /// The trials of the next stage, each with the position of its case.
    fn begin_stage(&self, counts: &[usize], iterations: u64) -> Vec<(usize, Trial<'_>)> {
        let (monitor, stage) = (self.monitor, self.stages.fetch_add(1, Ordering::Relaxed));
        let (seed, store, mut trials) = (self.options.seed, &self.store, Vec::new());
        for (case, &count) in counts.iter().enumerate() {
            for index in 0..count as u64 {
                let key = format!("{stage}/{case} of {}/{index}", counts.len());
                trials.push((case, Trial { seed, index, monitor, store, key }));
            }
        }
        monitor.begin(self.experiment.id, trials.len() as u64 * iterations);
        trials
    }
}

/// One random instance of an experiment.
pub(crate) struct Trial<'a> {
    seed: u64,
    index: u64,
    monitor: &'a dyn Monitor,
    store: &'a Store<'a>,
    /// Its stage, case and index, under which it is saved.
    key: String,
}

impl Trial<'_> {
    /// A part of a trial that is saved by itself. `work` traces this many `iterations`.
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

    /// The record in which release 0.1 saved several arms together, if there is one. `iterations`
    /// is what a whole trial took there, and `part` is empty for a whole trial.
    pub fn bundle<T: DeserializeOwned>(
        &self,
        iterations: u64,
        part: &str,
    ) -> Result<Option<T>, Error> {
        self.store.recall(&format!("{}/{iterations}/{part}", self.key))
    }

    /// Runs each of the `arms` on one instance, which is built only if some arm is neither saved nor
    /// `bundled`. An arm is saved under `name` and its own JSON, so readings can come and go.
    pub fn arms<
        A: PartialEq + Serialize + Sync,
        I: Sync,
        T: Send + Serialize + DeserializeOwned,
    >(
        &self,
        (name, arms): (&str, &[A]),
        iterations: impl Fn(&A) -> u64 + Sync,
        bundled: impl IntoIterator<Item = (A, T)>,
        build: impl FnOnce() -> Result<I, Error>,
        run: impl Fn(&I, &A) -> Result<T, Error> + Sync,
    ) -> Result<Vec<T>, Error> {
        self.stop_if_interrupted()?;
        let part = |arm: &A| format!("{name}{}", serde_json::json!(arm));
        let mut bundled: Vec<_> = bundled.into_iter().collect();
        let mut known = Vec::new();
        for arm in arms {
            let result = match bundled.iter().position(|(held, _)| held == arm) {
                Some(position) => Some(bundled.swap_remove(position).1),
                None => self.store.recall(&format!("{}/{}", self.key, part(arm)))?,
            };
            if result.is_some() {
                self.monitor.advance(iterations(arm));
            }
            known.push(result);
        }
        let missing: Vec<_> = (0..arms.len()).filter(|&it| known[it].is_none()).collect();
        if !missing.is_empty() {
            let instance = build()?;
            let run = |arm| self.part(&part(arm), iterations(arm), || run(&instance, arm));
            let results = in_parallel(missing.len(), |position| run(&arms[missing[position]]))?;
            missing.iter().zip(results).for_each(|(&arm, result)| known[arm] = Some(result));
        }
        Ok(known.into_iter().flatten().collect())
    }

    pub fn is_first(&self) -> bool {
        self.index == 0
    }

    /// Reports work that was not [traced](Self::trace).
    pub fn advance(&self, iterations: u64) {
        self.monitor.advance(iterations);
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
