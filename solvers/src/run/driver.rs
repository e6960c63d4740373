//! The loop.

use std::num::NonZeroU64;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::awake::{has_the_pool, in_pool};
use super::gauge::{Gauge, Reading};
use super::observed::{Driven, Observed, Stretch};
use super::saving::{Save, Saver};
use super::{
    CHECK_INTERVAL, Checkpoint, Cost, Criterion, Outcome, Record, Snapshot, Solver, Status,
};
use crate::error::{Error, nonnegative};
use crate::problem::{Form, Problem};

/// The default budget, in tests for a stop.
const DEFAULT_CHECKS: u64 = 100_000;

/// A thinning trace has at most this many records between two tests for a stop.
const RECORDS_PER_CHECK: u64 = 40;

/// A trace is thinned once it has this many records, so that a long run cannot exhaust memory.
pub const MAX_RECORDS: usize = 2_000_000;

/// A run nears the tolerance once it is within this factor, or would be after two more tests.
const NEAR: f64 = 3.0;

type Scoring<'a> = &'a (dyn Fn(&[f64]) -> [f64; 2] + Sync);

/// Which iterates enter the trace. The last always does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Recording {
    /// No others.
    #[default]
    Last,
    /// The start and every so many. After [`MAX_RECORDS`], gaps are at least 2% of the count.
    Every(NonZeroU64),
    /// The first 100, then gaps of 2% of the count: about 600 records for 1e6 iterations. No gap
    /// is shorter than 1/40 of the solver's [check interval](Solver::check_interval).
    Thinning,
    /// Likewise with gaps of 20%, which is enough for a glance and costs a run almost nothing.
    Sketch,
    /// As `Thinning` once the gap nears the tolerance. Until then, only iterates that are tested for a
    /// stop. It shows when a run arrives, at a fraction of the cost. Only the last record has an
    /// objective; that of the others is NaN.
    Arrival,
}

impl Recording {
    fn after(self, iteration: u64, check_interval: u64, records: usize) -> u64 {
        match self {
            Self::Last => u64::MAX,
            Self::Every(gap) if records > MAX_RECORDS => {
                ((iteration + iteration / 50) / gap + 1).saturating_mul(gap.get())
            }
            Self::Every(gap) => (iteration / gap + 1).saturating_mul(gap.get()),
            Self::Thinning | Self::Sketch | Self::Arrival => {
                let share = iteration / if self == Self::Sketch { 5 } else { 50 };
                iteration + share.max(check_interval / RECORDS_PER_CHECK).max(1)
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
    /// The [gap](Record::gap), unless the tolerance is 0.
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
    work_limit: Option<u64>,
    least_work: u64,
    measured: Option<(&'a Problem, bool, Criterion)>,
    recording: Recording,
    interrupt: Option<&'a AtomicBool>,
    progress: Option<&'a (dyn Fn(Progress) + Sync)>,
    saving: Option<(Option<Duration>, Save<'a>)>,
    resumed: Option<&'a Checkpoint>,
    scoring: Option<Scoring<'a>>,
}

impl Default for Run<'_> {
    fn default() -> Self {
        Self {
            iterations: None,
            tolerance: 1e-8,
            time_limit: Duration::MAX,
            work_limit: None,
            least_work: 0,
            measured: None,
            recording: Recording::Last,
            interrupt: None,
            progress: None,
            saving: None,
            resumed: None,
            scoring: None,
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
        self.iterations.unwrap_or(solver.check_interval().max(1).saturating_mul(DEFAULT_CHECKS))
    }

    /// Stops once stationarity and consensus error are both this small, as tested once in
    /// each check interval. With 0, nothing is measured but what is recorded.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Tests for convergence by this `criterion`, and reports in the units in which `problem` was
    /// stated. Without this call, a run takes the solver's own measures as they are.
    pub fn measuring(self, problem: &'a Problem, form: &Form, criterion: Criterion) -> Self {
        Self { measured: Some((problem, matches!(form, Form::Consensus), criterion)), ..self }
    }

    /// Stops after this much wall-clock time.
    pub fn time_limit(self, time_limit: Duration) -> Self {
        Self { time_limit, ..self }
    }

    /// Stops as at the limit on iterations once this much [work](super::Cost::work) is done. That
    /// gives equal budgets to methods whose steps differ in cost.
    pub fn work_limit(self, work: u64) -> Self {
        Self { work_limit: Some(work), ..self }
    }

    /// Goes on past the limit on iterations until this much work is done, so that a method whose step
    /// involves one agent is not cut short. It never takes more steps than that number.
    pub fn least_work(self, least_work: u64) -> Self {
        Self { least_work, ..self }
    }

    /// Chooses the iterates of the trace. It never changes where a run stops.
    pub fn recording(self, recording: Recording) -> Self {
        Self { recording, ..self }
    }

    /// Stops after the current step once `flag` is set; on several ranks, at the next test for a stop.
    pub fn interrupt(self, flag: &'a AtomicBool) -> Self {
        Self { interrupt: Some(flag), ..self }
    }

    /// Calls `progress` once in each check interval.
    pub fn progress(self, progress: &'a (dyn Fn(Progress) + Sync)) -> Self {
        Self { progress: Some(progress), ..self }
    }

    /// Gives each record the [scores](Record::held_out) of its solution, in the stated variables.
    pub fn scoring(self, scores: &'a (dyn Fn(&[f64]) -> [f64; 2] + Sync)) -> Self {
        Self { scoring: Some(scores), ..self }
    }

    /// Hands a checkpoint to `save` at the start, at a test for a stop once in each `period`, and at
    /// the end unless the run diverged or failed. Without a period, it is a second, or as much more
    /// as keeps saving under 2% of the time. Every rank gets the whole checkpoint.
    pub fn saving(self, period: Option<Duration>, save: &'a (dyn Fn(Checkpoint) + Sync)) -> Self {
        Self { saving: Some((period, save)), ..self }
    }

    /// First [restores](Solver::restore) the solver from `checkpoint`, and continues its trace and
    /// its time in steps. A time limit counts from the resumption.
    pub fn resume(self, checkpoint: &'a Checkpoint) -> Self {
        Self { resumed: Some(checkpoint), ..self }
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
        self.start(&mut Observed { solver, observer })
    }

    fn start(&self, solver: &mut dyn Driven) -> Result<Outcome, Error> {
        nonnegative("tolerance", self.tolerance)?;
        if let Some(checkpoint) = self.resumed {
            let cost = self.with_rows(checkpoint.snapshot.cost);
            match cost == checkpoint.snapshot.cost {
                true => solver.restore(&checkpoint.snapshot)?,
                false => solver.restore(&Snapshot { cost, ..checkpoint.snapshot.clone() })?,
            }
        }
        // Entering the pool costs more than a small step, so the whole loop runs inside it.
        if solver.threads() > 1 {
            // Ranks may share their cores with each other.
            let helpers =
                if has_the_pool() && solver.ranks().is_alone() { solver.threads() - 1 } else { 0 };
            in_pool(helpers, || self.drive(solver))
        } else {
            self.drive(solver)
        }
    }

    fn drive(&self, solver: &mut dyn Driven) -> Result<Outcome, Error> {
        let (began, ranks) = (Instant::now(), solver.ranks().clone());
        let (budget, interval) = (self.budget(solver), solver.check_interval().max(1));
        let mut saver = self.saving.map(Saver::new);
        let (mut trace, mut stepping) = self.history();
        let mut gauge = Gauge::new(self.measured, self.resumed.and_then(|it| it.halving));
        let mut next_check = solver.iteration().next_multiple_of(interval).min(budget);
        // The reading of the latest test, until the next step, and the gaps of the latest two.
        let (mut tested, mut gaps) = (None::<Reading>, [f64::INFINITY; 2]);
        let mut next_record = match trace.last() {
            _ if self.recording == Recording::Last => u64::MAX,
            last => {
                last.map_or(0, |last| self.recording.after(last.iteration, interval, trace.len()))
            }
        };
        let is_interrupted = || self.interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed));
        let ended = loop {
            solver.show();
            if ranks.is_alone() && is_interrupted() {
                break Ok(Status::Interrupted);
            }
            let iteration = solver.iteration();
            if iteration >= next_check {
                stepping.stop();
                if let Err(error) = solver.deferred_failure() {
                    break Err(error);
                }
                // What depends on a rank's own clock or signals holds for all if it holds for one.
                let [interrupted, late, due] = ranks.any([
                    is_interrupted(),
                    began.elapsed() >= self.time_limit,
                    saver.as_ref().is_some_and(Saver::is_due),
                ]);
                let is_owed = || solver.cost().work().max(iteration) < self.least_work;
                let exhausted =
                    (iteration >= budget && !is_owed()).then_some(Status::IterationLimit);
                let stop = self.reason_to_stop(solver, &mut gauge, &mut tested).or(exhausted);
                gaps = [gaps[1], tested.as_ref().map_or(0.0, Reading::gap)];
                let stop = stop.or(interrupted.then_some(Status::Interrupted));
                if let Some(status) = stop.or(late.then_some(Status::TimeLimit)) {
                    break Ok(status);
                }
                if let Some(saver) = saver.as_mut().filter(|_| due) {
                    saver.save(solver, &trace, stepping.total, gauge.halving)?;
                }
                let end = if iteration < budget { budget } else { u64::MAX };
                next_check = iteration.saturating_add(interval).min(end);
            }
            if self.work_limit.is_some_and(|limit| solver.cost().work() >= limit) {
                let diverged = solver.has_diverged();
                break Ok(if diverged { Status::Diverged } else { Status::IterationLimit });
            }
            let is_far = gaps[1] * (gaps[1] / gaps[0]).powi(2).min(1.0) > NEAR * self.tolerance;
            let is_spared = self.recording == Recording::Arrival && is_far && tested.is_none();
            let reading = tested.take().filter(Reading::is_of_solution);
            if iteration >= next_record && !is_spared {
                let seconds = stepping.stop();
                let reading = reading.unwrap_or_else(|| gauge.read(solver));
                let objective = match self.recording {
                    Recording::Arrival => f64::NAN,
                    _ => gauge.objective(solver, &reading),
                };
                trace.push(self.record(solver, (&gauge, &reading), objective, seconds));
                next_record = self.recording.after(iteration, interval, trace.len());
            }
            // Reading the clock can cost as much as a step of one agent, so those are taken together.
            let are_short = interval > CHECK_INTERVAL;
            stepping.start();
            let stepped = solver.advance(Stretch {
                iteration: if are_short { next_check.min(next_record) } else { 0 },
                work: self.work_limit,
                interrupt: self.interrupt.filter(|_| ranks.is_alone()),
            });
            if !are_short {
                stepping.stop();
            }
            if let Err(error) = stepped {
                break Err(error);
            }
        };
        let stepping = stepping.stop();
        let status = match ended {
            Ok(status) => status,
            Err(_) if solver.has_diverged() => Status::Diverged,
            Err(_) => Status::StepFailed,
        };
        if let Some(saver) = saver.as_mut().filter(|_| ended.is_ok() && !solver.has_diverged()) {
            saver.save(solver, &trace, stepping, gauge.halving)?;
        }
        let reading = tested.filter(|it| status == Status::Converged || it.is_of_solution());
        let reading = reading.unwrap_or_else(|| gauge.read(solver));
        let last =
            self.record(solver, (&gauge, &reading), gauge.objective(solver, &reading), stepping);
        let point = reading.point.unwrap_or_else(|| solver.solution());
        trace.push(last);
        let is_at_rounding = status == Status::Converged && last.gap() > self.tolerance;
        let (solution, failure) = (gauge.stated(&point), ended.err());
        Ok(Outcome { status, solution, last, trace, failure, is_at_rounding, point })
    }

    fn record(
        &self,
        solver: &dyn Solver,
        (gauge, reading): (&Gauge<'_>, &Reading),
        objective: f64,
        stepping: Duration,
    ) -> Record {
        let point = || reading.point.clone().unwrap_or_else(|| solver.solution());
        let [stationarity, consensus_error] = reading.stated;
        Record {
            iteration: solver.iteration(),
            objective,
            stationarity,
            consensus_error,
            cost: solver.cost(),
            seconds: stepping.as_secs_f64(),
            scaled_gap: reading.scaled_gap,
            held_out: self.scoring.map(|scores| scores(gauge.stated(&point()).as_slice())),
        }
    }

    /// A checkpoint of the first release has no count of rows, so each gradient gets the mean number.
    fn with_rows(&self, cost: Cost) -> Cost {
        let Some((problem, ..)) = self.measured.filter(|_| cost.row_gradients == 0) else {
            return cost;
        };
        let rows =
            u128::from(cost.gradient_evaluations) * u128::from(problem.rows.iter().sum::<u64>());
        Cost { row_gradients: (rows / problem.agents() as u128) as u64, ..cost }
    }

    /// The trace and the time in steps with which a run begins.
    fn history(&self) -> (Vec<Record>, Stopwatch) {
        let Some(Checkpoint { trace, seconds, .. }) = self.resumed else {
            return Default::default();
        };
        let total = Duration::try_from_secs_f64(*seconds).unwrap_or_default();
        let complete = |&record: &Record| Record { cost: self.with_rows(record.cost), ..record };
        (trace.iter().map(complete).collect(), Stopwatch { total, since: None })
    }

    /// A reason that lies in the iterate itself. It leaves what it measured in `latest`.
    fn reason_to_stop(
        &self,
        solver: &dyn Solver,
        gauge: &mut Gauge<'_>,
        latest: &mut Option<Reading>,
    ) -> Option<Status> {
        if solver.has_diverged() {
            return Some(Status::Diverged);
        }
        let tested = (self.tolerance > 0.0).then(|| gauge.test(solver, self.tolerance));
        if let Some(progress) = self.progress {
            let residual = tested.as_ref().map(|(reading, _)| reading.gap());
            progress(Progress { iteration: solver.iteration(), residual });
        }
        let is_met = tested.as_ref().is_some_and(|(_, is_met)| *is_met);
        *latest = tested.map(|(reading, _)| reading);
        is_met.then_some(Status::Converged)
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
