//! What a run reports.

use std::fmt;

use nalgebra::DVector;
use serde::{Deserialize, Serialize};

use super::Cost;
use crate::Error;

/// Why a run stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// The [criterion](super::Criterion) is met, for a tolerance above 0.
    Converged,
    /// All the iterations allowed were run.
    IterationLimit,
    /// The time allowed was used.
    TimeLimit,
    /// An entry of some point is not finite, or is beyond 1e100.
    Diverged,
    /// The caller asked for a stop.
    Interrupted,
    /// A step could not be completed; [`Outcome::failure`] says why.
    StepFailed,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Converged => "converged",
            Self::IterationLimit => "iteration-limit",
            Self::TimeLimit => "time-limit",
            Self::Diverged => "diverged",
            Self::Interrupted => "interrupted",
            Self::StepFailed => "step-failed",
        })
    }
}

/// The measures of one iterate.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Record {
    /// The iterate's number; the start is 0.
    pub iteration: u64,
    /// See [`Solver::objective`](super::Solver::objective).
    pub objective: f64,
    /// See [`Solver::stationarity`](super::Solver::stationarity).
    pub stationarity: f64,
    /// See [`Solver::consensus_error`](super::Solver::consensus_error).
    pub consensus_error: f64,
    /// The work up to this iterate.
    pub cost: Cost,
    /// The time spent in steps up to this iterate, without measuring. It includes the observer's
    /// time only if the [check interval](super::Solver::check_interval) is above its default.
    pub seconds: f64,
    /// The larger of stationarity and consensus error in scaled units, if the
    /// [criterion](super::Criterion) takes those, and else 0. A checkpoint does not keep it.
    #[serde(skip)]
    pub scaled_gap: f64,
    /// The loss and the accuracy on held-out rows, if the run [scores](super::Run::scoring) them. A
    /// checkpoint does not keep them.
    #[serde(skip)]
    pub held_out: Option<[f64; 2]>,
}

impl Record {
    /// The largest of stationarity, consensus error and the scaled gap, which a tolerance bounds.
    /// NaN counts as +∞.
    pub fn gap(&self) -> f64 {
        let is_nan = self.stationarity.is_nan() || self.consensus_error.is_nan();
        if is_nan {
            f64::INFINITY
        } else {
            self.stationarity.max(self.consensus_error).max(self.scaled_gap)
        }
    }
}

/// The result of a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// Why it stopped.
    pub status: Status,
    /// The final [solution](super::Solver::solution).
    pub solution: DVector<f64>,
    /// The measures of the last iterate.
    pub last: Record,
    /// The recorded iterates, ending with the last.
    pub trace: Vec<Record>,
    /// The error of a step that failed.
    pub failure: Option<Error>,
    /// Whether it converged with a gap above the tolerance, since rounding allows no smaller one.
    pub is_at_rounding: bool,
    /// The solution in the solver's own variables, which differ if the problem is preconditioned.
    pub point: DVector<f64>,
}

/// A record, as its iteration, its costs, its measures and its scores.
type Packed = (u64, ([u64; 4], [u64; 5]), [f64; 5], Option<[f64; 2]>);

impl Outcome {
    /// Its status and its trace, which are all that a comparison draws.
    pub fn trace_bytes(&self) -> Vec<u8> {
        let packed = self.trace.iter().map(|it| -> Packed {
            let measures =
                [it.objective, it.stationarity, it.consensus_error, it.seconds, it.scaled_gap];
            (it.iteration, it.cost.counts(), measures, it.held_out)
        });
        postcard::to_allocvec(&(self.status, self.is_at_rounding, Vec::from_iter(packed)))
            .unwrap_or_default()
    }

    /// The outcome with those [bytes](Self::trace_bytes), and no solution.
    pub fn from_trace_bytes(bytes: &[u8]) -> Option<Self> {
        let (status, is_at_rounding, packed): (_, _, Vec<Packed>) =
            postcard::from_bytes(bytes).ok()?;
        let trace = packed.into_iter().map(|(iteration, counts, measures, held_out)| {
            let [objective, stationarity, consensus_error, seconds, scaled_gap] = measures;
            Record {
                iteration,
                objective,
                stationarity,
                consensus_error,
                cost: Cost::of_counts(counts),
                seconds,
                scaled_gap,
                held_out,
            }
        });
        let (trace, [solution, point]) =
            (Vec::from_iter(trace), [(); 2].map(|()| DVector::zeros(0)));
        Some(Self {
            status,
            solution,
            last: *trace.last()?,
            trace,
            failure: None,
            is_at_rounding,
            point,
        })
    }

    /// The first record from which the gap stays within `accuracy`, so that a lucky dip does not count.
    /// A run that ends at the level of rounding has reached every accuracy.
    pub fn reaching(&self, accuracy: f64) -> Option<&Record> {
        let within = self.trace.iter().rev().take_while(|record| record.gap() <= accuracy);
        let at_rounding = self.is_at_rounding.then_some(&self.last);
        within.last().filter(|_| self.status != Status::Diverged).or(at_rounding)
    }

    /// Whether the two traces share an iterate after the start, and are equal at all that they share.
    pub fn coincides_with(&self, other: &Self) -> bool {
        let equal_at = |record: &Record| {
            let twin = other.trace.binary_search_by_key(&record.iteration, |r| r.iteration).ok()?;
            let twin = &other.trace[twin];
            // A recording may leave the objective out.
            let differs = (record.objective - twin.objective).abs() > 0.0;
            Some(!differs && record.gap().to_bits() == twin.gap().to_bits())
        };
        let later = self.trace.iter().filter(|record| record.iteration > 0);
        later.filter_map(equal_at).reduce(|all, equal| all && equal) == Some(true)
    }
}
