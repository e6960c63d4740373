//! Tuning one parameter with a fixed number of runs.

use proxnet_solvers::run::{Cost, Outcome, Record, Status};
use serde::Serialize;

use super::trace::{agree, gap, reaching};

/// How a candidate did. Better scores compare as less.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize)]
#[serde(tag = "result", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Score {
    /// It reached the target.
    #[non_exhaustive]
    Reached {
        /// The [work](Search::work) that this took.
        work: u64,
    },
    /// It ended short of the target.
    #[non_exhaustive]
    Missed {
        /// The largest gap in the last tenth of its iterations, since one value may be a lucky dip.
        gap: f64,
    },
    /// It diverged, or a step failed.
    Failed,
    /// The algorithm does not take the value, so nothing was run.
    Refused,
}

/// A value that a [`Search`] tried.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Candidate {
    /// What a step was multiplied by, or a penalty divided by.
    pub boldness: f64,
    /// How it did.
    pub score: Score,
    /// The [work](Search::work) of its whole run.
    pub spent: u64,
    /// log₂ of `boldness`, in which halving an interval is exact.
    exponent: f64,
    trace: Vec<Record>,
}

/// A search for the factor by which a parameter is best made bolder.
///
/// It starts at 1. While the best factor is at an end of the grid, the grid grows there by a factor
/// of 2. After that it halves, on a log scale, the wider of the two intervals beside the best.
/// The caller makes the runs, with a trace and with the same limit on their [work](Self::work).
///
/// ```
/// use proxnet_reproductions::comparison::Search;
/// use proxnet_solvers::algorithms::Extra;
/// use proxnet_solvers::exchange::LocalSolver;
/// use proxnet_solvers::nalgebra::{self, DMatrix, dmatrix, dvector};
/// use proxnet_solvers::network::{Graph, Network};
/// use proxnet_solvers::problem::{Problem, Quadratic};
/// use proxnet_solvers::run::{Recording, Run};
///
/// let losses = (0..5).map(|i| Quadratic::new(dmatrix![1.0], dvector![f64::from(i)]));
/// let problem = Problem::new(losses.collect::<Result<Vec<_>, _>>()?)?;
/// let (network, start) = (Network::new(Graph::ring(5)?)?, DMatrix::zeros(1, 5));
/// let run = Run::default().iterations(300).recording(Recording::Thinning);
/// let mut search = Search::new(8, 1e-8);
/// while let Some(boldness) = search.next_boldness() {
///     let mut solver = LocalSolver::new(Extra::new(0.02 * boldness)?, &problem, &network, &start)?;
///     search.record(Some(&run.solve(&mut solver)?));
/// }
/// assert!(search.best().is_some_and(|best| best.boldness > 8.0) && !search.is_best_at_edge());
/// # Ok::<(), proxnet_solvers::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Search {
    runs: usize,
    target: f64,
    tried: Vec<Candidate>,
}

impl Search {
    /// A search of this many runs, for the least work to reach a gap of `target`.
    pub fn new(runs: usize, target: f64) -> Self {
        Self { runs, target, tried: Vec::new() }
    }

    /// Gradient evaluations, or local solves if those are more, since a solve may need no gradient.
    pub fn work(cost: Cost) -> u64 {
        cost.gradient_evaluations.max(cost.local_solves)
    }

    /// The factor to try next, until the runs are spent. A refused one takes no run.
    pub fn next_boldness(&self) -> Option<f64> {
        self.next_exponent().map(f64::exp2)
    }

    /// Takes the run of [`next_boldness`](Self::next_boldness), or `None` if that was refused.
    pub fn record(&mut self, run: Option<&Outcome>) {
        let Some(exponent) = self.next_exponent() else { return };
        self.tried.push(Candidate {
            boldness: exponent.exp2(),
            score: run.map_or(Score::Refused, |run| self.score(run)),
            spent: run.map_or(0, |run| Self::work(run.last.cost)),
            exponent,
            trace: run.map(|run| run.trace.clone()).unwrap_or_default(),
        });
    }

    /// Everything tried, in order.
    pub fn candidates(&self) -> &[Candidate] {
        &self.tried
    }

    /// The earliest with the best score, unless all failed.
    pub fn best(&self) -> Option<&Candidate> {
        let usable = self.tried.iter().filter(|candidate| candidate.score < Score::Failed);
        usable.reduce(|best, next| if next.score < best.score { next } else { best })
    }

    /// Whether nothing was tried on one side of the best, where a better value may then lie.
    pub fn is_best_at_edge(&self) -> bool {
        self.best().is_some_and(|best| self.neighbours(best).iter().any(Option::is_none))
    }

    /// Whether `run` has the iterates of the best candidate, and so is no independent test of it.
    pub fn was_tuned_on(&self, run: &Outcome) -> bool {
        self.best().is_some_and(|best| agree(&best.trace, &run.trace))
    }

    fn next_exponent(&self) -> Option<f64> {
        let refused = self.tried.iter().filter(|tried| tried.score == Score::Refused).count();
        if self.tried.len() - refused >= self.runs || refused > self.runs.saturating_add(8) {
            return None;
        }
        let Some(best) = self.best() else {
            return Some(self.tried.last().map_or(0.0, |last| last.exponent - 1.0));
        };
        Some(match self.neighbours(best) {
            [_, None] => best.exponent + 1.0,
            [None, _] => best.exponent - 1.0,
            [Some(below), Some(above)] => {
                // The wider side, or of two as wide, that with the better end.
                let rank = |end: &Candidate| (-(end.exponent - best.exponent).abs(), end.score);
                let end = if rank(above) < rank(below) { above } else { below };
                best.exponent.midpoint(end.exponent)
            }
        })
    }

    /// The nearest more cautious candidate, and the nearest bolder one.
    fn neighbours(&self, of: &Candidate) -> [Option<&Candidate>; 2] {
        [-1.0, 1.0].map(|side| {
            let distance = |other: &Candidate| side * (other.exponent - of.exponent);
            let beyond = self.tried.iter().filter(|other| distance(other) > 0.0);
            beyond.min_by(|a, b| distance(a).total_cmp(&distance(b)))
        })
    }

    fn score(&self, run: &Outcome) -> Score {
        let from = run.last.iteration - run.last.iteration / 10;
        let late = run.trace.iter().filter(|record| record.iteration >= from);
        let gap = late.map(gap).fold(0.0, f64::max);
        if matches!(run.status, Status::Diverged | Status::StepFailed) || gap.is_infinite() {
            return Score::Failed;
        }
        reaching(run, self.target).map_or(Score::Missed { gap }, |record| Score::Reached {
            work: Self::work(record.cost),
        })
    }
}
