//! Running the trials of an experiment.

use std::sync::atomic::Ordering;

use proxnet_solvers::random::{self, ChaCha8Rng};
use proxnet_solvers::run::{Run, Solver, Status};
use rayon::prelude::*;

use crate::experiment::Input;
use crate::{Error, Experiment, Monitor, Options};

/// Iterations between reports to the monitor.
const REPORT_EVERY: u64 = 10;

/// An experiment at work.
pub(crate) struct Context<'a> {
    pub experiment: &'a Experiment,
    /// Without the inputs that the experiment ignores, so that its command does not name them.
    pub options: Options,
    monitor: &'a dyn Monitor,
}

impl<'a> Context<'a> {
    pub fn new(experiment: &'a Experiment, options: &Options, monitor: &'a dyn Monitor) -> Self {
        let image = options.image.clone().filter(|_| experiment.reads == Some(Input::Image));
        let genes = options.genes.clone().filter(|_| experiment.reads == Some(Input::Genes));
        let target = options.target.clone().filter(|_| genes.is_some());
        Self { experiment, options: Options { image, genes, target, ..options.clone() }, monitor }
    }

    /// Runs `count` trials of each case in parallel, and returns them by case, then by trial.
    ///
    /// `iterations` is the sum over the [traces](Trial::trace) of one call of `run`.
    pub fn trials<C: Sync, T: Send>(
        &self,
        cases: &[C],
        count: usize,
        iterations: u64,
        run: impl Fn(&C, &Trial<'_>) -> Result<T, Error> + Sync,
    ) -> Result<Vec<Vec<T>>, Error> {
        let monitor = self.monitor;
        monitor.begin(self.experiment.id, (cases.len() * count) as u64 * iterations);
        let run_one = |case, index: usize| {
            if monitor.interrupt().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
                return Err(Error::Interrupted);
            }
            run(case, &Trial { seed: self.options.seed, index: index as u64, monitor })
        };
        let run_case = |case| {
            (0..count).into_par_iter().with_max_len(1).map(|index| run_one(case, index)).collect()
        };
        cases.par_iter().with_max_len(1).map(run_case).collect()
    }
}

/// One random instance of an experiment.
pub(crate) struct Trial<'a> {
    seed: u64,
    index: u64,
    monitor: &'a dyn Monitor,
}

impl Trial<'_> {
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
