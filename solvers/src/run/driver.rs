//! The loop.

use std::num::NonZeroU64;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::{CHECK_INTERVAL, Outcome, Record, Solver, Status};
use crate::error::{Error, nonnegative};

/// The default budget, in tests for a stop.
const DEFAULT_CHECKS: u64 = 100_000;

/// A thinning trace has at most this many records between two tests for a stop.
const RECORDS_PER_CHECK: u64 = 40;

/// Beyond this an iterate has diverged, though its square is still finite.
const DIVERGENCE: f64 = 1e100;

/// Which iterates enter the trace. The last always does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Recording {
    /// No others.
    #[default]
    Last,
    /// The start and every so many.
    Every(NonZeroU64),
    /// The first 100, then gaps of 2% of the count: about 600 records for 1e6 iterations. No gap
    /// is shorter than 1/40 of the solver's [check interval](Solver::check_interval).
    Thinning,
}

impl Recording {
    fn after(self, iteration: u64, check_interval: u64) -> u64 {
        match self {
            Self::Last => u64::MAX,
            Self::Every(gap) => (iteration / gap + 1).saturating_mul(gap.get()),
            Self::Thinning => {
                iteration + (iteration / 50).max(check_interval / RECORDS_PER_CHECK).max(1)
            }
        }
    }
}

/// Where a run stands, for a progress display.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The steps taken.
    pub iteration: u64,
    /// The larger of stationarity and consensus error, unless the tolerance is 0.
    pub residual: Option<f64>,
}

/// When to stop and what to record. By default: tolerance 1e-8, the last iterate, and 1e5
/// [check intervals](Solver::check_interval), which for most solvers is 1e6 iterations.
#[derive(Clone, Copy)]
#[must_use]
pub struct Run<'a> {
    iterations: Option<u64>,
    tolerance: f64,
    time_limit: Duration,
    recording: Recording,
    interrupt: Option<&'a AtomicBool>,
    progress: Option<&'a (dyn Fn(Progress) + Sync)>,
}

impl Default for Run<'_> {
    fn default() -> Self {
        Self {
            iterations: None,
            tolerance: 1e-8,
            time_limit: Duration::MAX,
            recording: Recording::Last,
            interrupt: None,
            progress: None,
        }
    }
}

impl<'a> Run<'a> {
    /// Stops at this iterate at the latest.
    pub fn iterations(self, iterations: u64) -> Self {
        Self { iterations: Some(iterations), ..self }
    }

    /// The iterate at which a run of `solver` stops at the latest.
    pub fn budget<S: Solver + ?Sized>(&self, solver: &S) -> u64 {
        self.iterations.unwrap_or_else(|| check_interval(solver).saturating_mul(DEFAULT_CHECKS))
    }

    /// Stops once stationarity and consensus error are both this small, as tested once in
    /// each check interval. With 0, nothing is measured but what is recorded.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Stops after this much wall-clock time.
    pub fn time_limit(self, time_limit: Duration) -> Self {
        Self { time_limit, ..self }
    }

    /// Chooses the iterates of the trace. It never changes where a run stops.
    pub fn recording(self, recording: Recording) -> Self {
        Self { recording, ..self }
    }

    /// Stops after the current step once `flag` is set.
    pub fn interrupt(self, flag: &'a AtomicBool) -> Self {
        Self { interrupt: Some(flag), ..self }
    }

    /// Calls `progress` once in each check interval.
    pub fn progress(self, progress: &'a (dyn Fn(Progress) + Sync)) -> Self {
        Self { progress: Some(progress), ..self }
    }

    /// Steps `solver` until there is a reason to stop. Only invalid settings are an error.
    pub fn solve<S: Solver + ?Sized>(&self, solver: &mut S) -> Result<Outcome, Error> {
        self.observe(solver, |_| {})
    }

    /// As [`solve`](Run::solve), showing `observer` the start and every iterate.
    pub fn observe<S: Solver + ?Sized>(
        &self,
        solver: &mut S,
        observer: impl FnMut(&S) + Send,
    ) -> Result<Outcome, Error> {
        nonnegative("tolerance", self.tolerance)?;
        // Entering the pool costs more than a small step, so the whole loop runs inside it.
        Ok(if solver.threads() > 1 {
            rayon::scope(|_| self.drive(solver, observer))
        } else {
            self.drive(solver, observer)
        })
    }

    fn drive<S: Solver + ?Sized>(&self, solver: &mut S, mut observer: impl FnMut(&S)) -> Outcome {
        let began = Instant::now();
        let (budget, interval) = (self.budget(solver), check_interval(solver));
        let mut stepping = Stopwatch::default();
        let mut next_check = solver.iteration().next_multiple_of(interval).min(budget);
        let mut trace = Vec::new();
        let mut next_record = if self.recording == Recording::Last { u64::MAX } else { 0 };
        let mut failure = None;
        let status = loop {
            observer(solver);
            if self.interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
                break Status::Interrupted;
            }
            let iteration = solver.iteration();
            if iteration >= next_check {
                stepping.stop();
                if let Some(status) = self.reason_to_stop(solver, iteration >= budget, began) {
                    break status;
                }
                next_check = iteration.saturating_add(interval).min(budget);
            }
            if iteration >= next_record {
                trace.push(record(solver, stepping.stop()));
                next_record = self.recording.after(iteration, interval);
            }
            stepping.start();
            let stepped = solver.step();
            // Reading the clock can cost as much as a step of one agent, so those are timed together.
            if interval <= CHECK_INTERVAL {
                stepping.stop();
            }
            if let Err(error) = stepped {
                failure = Some(error);
                break if has_diverged(solver) { Status::Diverged } else { Status::StepFailed };
            }
        };
        let last = record(solver, stepping.stop());
        trace.push(last);
        Outcome { status, solution: solver.solution(), last, trace, failure }
    }

    fn reason_to_stop<S: Solver + ?Sized>(
        &self,
        solver: &S,
        exhausted: bool,
        began: Instant,
    ) -> Option<Status> {
        let iteration = solver.iteration();
        if has_diverged(solver) {
            return Some(Status::Diverged);
        }
        let measures =
            (self.tolerance > 0.0).then(|| [solver.stationarity(), solver.consensus_error()]);
        if let Some(progress) = self.progress {
            progress(Progress { iteration, residual: measures.map(|[a, b]| a.max(b)) });
        }
        if measures
            .is_some_and(|measures| measures.iter().all(|&measure| measure <= self.tolerance))
        {
            Some(Status::Converged)
        } else if exhausted {
            Some(Status::IterationLimit)
        } else {
            (began.elapsed() >= self.time_limit).then_some(Status::TimeLimit)
        }
    }
}

#[derive(Default)]
struct Stopwatch {
    total: Duration,
    since: Option<Instant>,
}

impl Stopwatch {
    fn start(&mut self) {
        self.since.get_or_insert_with(Instant::now);
    }

    /// The total so far.
    fn stop(&mut self) -> Duration {
        self.total += self.since.take().map_or(Duration::ZERO, |since| since.elapsed());
        self.total
    }
}

fn check_interval<S: Solver + ?Sized>(solver: &S) -> u64 {
    solver.check_interval().max(1)
}

fn has_diverged<S: Solver + ?Sized>(solver: &S) -> bool {
    !(0..solver.agents())
        .all(|agent| solver.point(agent).iter().all(|entry| entry.abs() <= DIVERGENCE))
}

fn record<S: Solver + ?Sized>(solver: &S, stepping: Duration) -> Record {
    Record {
        iteration: solver.iteration(),
        objective: solver.objective(),
        stationarity: solver.stationarity(),
        consensus_error: solver.consensus_error(),
        cost: solver.cost(),
        seconds: stepping.as_secs_f64(),
    }
}
