//! The one search along a parameter: for a value that works, for the edge, or for the fastest.

use serde::Serialize;

use super::settling::is_falling;
use crate::run::{Cost, Outcome, Record, Status};

/// The search for an edge ends at 2 to this power, and at its inverse.
const REACH: f64 = 12.0;

/// It halves the interval that holds the edge until it is this wide in log₂, which is 1%.
const EDGE_WIDTH: f64 = 1.0 / 64.0;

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
    /// It fell behind the best value in a [race](Search::race), and was stopped.
    #[non_exhaustive]
    Overtaken {
        /// The mean work of its runs until then.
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
    /// The [work](Search::work) of its whole run, or of the longest of several.
    pub spent: u64,
    /// log₂ of `boldness`, in which halving an interval is exact.
    exponent: f64,
    /// The work with which each of its runs reached the target, if all did.
    pub(super) works: Vec<u64>,
    pub(super) run: Option<Outcome>,
}

/// A search for the factor by which a parameter is best made bolder.
///
/// It proposes a value, and the caller makes the run and reports it.
///
/// ```
/// use proxnet_solvers::tuning::Search;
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
    goal: Goal,
    tried: Vec<Candidate>,
    /// log₂ of the factor to try next, until the search is over.
    next: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
enum Goal {
    Working {
        first: f64,
        ratio: f64,
        attempts: usize,
    },
    /// `near` fares as the factor 1 does, and `far` otherwise. Both are exponents.
    Edge {
        near: f64,
        far: Option<f64>,
        then_best: bool,
    },
    /// Moves from the best run by `stride`, on the side of the `edge` that settles.
    NearBest {
        edge: Option<f64>,
        stride: f64,
    },
    Fastest {
        runs: usize,
        target: f64,
    },
}

impl Search {
    /// A search of this many runs, for the least work to reach a gap of `target`. The runs need a
    /// trace, and the same [limit on their work](crate::run::Run::work_limit).
    ///
    /// It starts at 1. While the best factor is at an end of the grid, the grid grows there by a
    /// factor of 2. After that it halves, on a log scale, the wider interval beside the best.
    pub fn new(runs: usize, target: f64) -> Self {
        Self::toward(Goal::Fastest { runs, target }, runs)
    }

    /// Tries `first`, then `ratio` times that, and so on, until a value works.
    pub fn until_working(first: f64, ratio: f64, attempts: usize) -> Self {
        Self::toward(Goal::Working { first, ratio, attempts }, attempts)
    }

    /// Doubles or halves until runs start or stop settling, and bisects there.
    pub(super) fn for_edge(then_best: bool) -> Self {
        Self::toward(Goal::Edge { near: 0.0, far: None, then_best }, 1)
    }

    fn toward(goal: Goal, runs: usize) -> Self {
        Self { goal, tried: Vec::new(), next: (runs > 0).then_some(0.0) }
    }

    /// See [`Cost::work`].
    pub fn work(cost: Cost) -> u64 {
        cost.work()
    }

    /// Whether `run` did better than `other`, by the measure of this search.
    pub fn prefers(&self, run: &Outcome, other: &Outcome) -> bool {
        self.score(run) < self.score(other)
    }

    /// The factor to try next, until the runs are spent. A refused one takes no run.
    pub fn next_boldness(&self) -> Option<f64> {
        self.next.map(|exponent| match self.goal {
            Goal::Working { first, ratio, .. } => {
                self.tried.last().map_or(first, |last| last.boldness * ratio)
            }
            _ => exponent.exp2(),
        })
    }

    /// Takes the run of [`next_boldness`](Self::next_boldness), or `None` if that was refused.
    pub fn record(&mut self, run: Option<&Outcome>) {
        self.record_draws(run.map_or(&[], std::slice::from_ref));
    }

    /// As [`record`](Self::record), from runs on several draws of the problem, or none if the value
    /// was refused. The score is the mean work if all reach the target, and otherwise the worst.
    pub fn record_draws(&mut self, runs: &[Outcome]) {
        let total = runs.iter().map(|run| self.score(run)).reduce(|a, b| match (a, b) {
            (Score::Reached { work: a }, Score::Reached { work: b }) => {
                Score::Reached { work: a + b }
            }
            _ if a < b => b,
            _ => a,
        });
        let score = match total {
            Some(Score::Reached { work }) => Score::Reached { work: work / runs.len() as u64 },
            total => total.unwrap_or(Score::Refused),
        };
        self.push(score, runs);
    }

    pub(super) fn work_to_reach(&self, run: &Outcome) -> Option<u64> {
        if let Score::Reached { work } = self.score(run) { Some(work) } else { None }
    }

    /// Takes the whole search, asking of each value only whether it `works`. It gives the last.
    pub fn run(mut self, mut works: impl FnMut(f64) -> bool) -> Option<f64> {
        while let Some(value) = self.next_boldness() {
            self.push(if works(value) { Score::Reached { work: 0 } } else { Score::Failed }, &[]);
        }
        self.tried.last().map(|last| last.boldness)
    }

    pub(super) fn push(&mut self, score: Score, runs: &[Outcome]) {
        let (Some(exponent), Some(boldness)) = (self.next, self.next_boldness()) else { return };
        let spent = runs.iter().map(|run| run.last.cost.work()).max().unwrap_or(0);
        let works: Option<_> = runs.iter().map(|run| self.work_to_reach(run)).collect();
        let (works, run) = (works.unwrap_or_default(), runs.first().cloned());
        self.tried.push(Candidate { boldness, score, spent, exponent, works, run });
        self.next = self.advance(exponent, score < Score::Failed);
    }

    /// Everything tried, in order.
    pub fn candidates(&self) -> &[Candidate] {
        &self.tried
    }

    /// The earliest with the best score, unless all failed.
    pub fn best(&self) -> Option<&Candidate> {
        let usable = self.tried.iter().filter(|candidate| candidate.score < Score::Failed);
        // Runs to the edge converge at a test for a stop, so ties are common; the gap settles them.
        let rank = |candidate: &Candidate| match (self.goal, &candidate.run) {
            (Goal::NearBest { .. }, Some(run)) => (candidate.score, run.last.gap()),
            _ => (candidate.score, 0.0),
        };
        usable.reduce(|best, next| if rank(next) < rank(best) { next } else { best })
    }

    /// The factor at which runs stop settling, once that is known.
    pub(super) fn edge(&self) -> Option<f64> {
        let Goal::NearBest { edge, .. } = self.goal else { return None };
        edge
    }

    /// Whether nothing was tried on one side of the best, where a better value may then lie.
    pub fn is_best_at_edge(&self) -> bool {
        self.best().is_some_and(|best| self.neighbours(best).iter().any(Option::is_none))
    }

    /// Whether `run` has the iterates of the best candidate, and so is no independent test of it.
    pub fn was_tuned_on(&self, run: &Outcome) -> bool {
        self.best().and_then(|best| best.run.as_ref()).is_some_and(|best| best.coincides_with(run))
    }

    /// The exponent that follows `latest`, which has just been tried.
    fn advance(&mut self, latest: f64, worked: bool) -> Option<f64> {
        match self.goal {
            Goal::Working { attempts, .. } => {
                (!worked && self.tried.len() < attempts).then_some(latest - 1.0)
            }
            Goal::Edge { near, far, then_best } => {
                let first_worked = self.tried[0].score < Score::Failed;
                let (near, far) =
                    if worked == first_worked { (latest, far) } else { (near, Some(latest)) };
                self.goal = Goal::Edge { near, far, then_best };
                match far {
                    None if near.abs() < REACH => {
                        Some(near + if first_worked { 1.0 } else { -1.0 })
                    }
                    Some(far) if (far - near).abs() > EDGE_WIDTH => Some(near.midpoint(far)),
                    _ => {
                        let edge = far.map(|far| near.midpoint(far).exp2());
                        self.goal = Goal::NearBest { edge, stride: f64::from(then_best) };
                        self.advance(latest, worked)
                    }
                }
            }
            Goal::NearBest { edge, stride } => {
                let centre = self.best().filter(|_| stride > 0.1)?.exponent;
                let is_new = |exponent: &f64| {
                    (-REACH..=edge.map_or(REACH, f64::log2)).contains(exponent)
                        && self.tried.iter().all(|known| known.exponent != *exponent)
                };
                [centre - stride, centre + stride].into_iter().find(is_new).or_else(|| {
                    self.goal = Goal::NearBest { edge, stride: stride / 2.0 };
                    self.advance(latest, worked)
                })
            }
            Goal::Fastest { runs, .. } => self.toward_fastest(latest, runs),
        }
    }

    fn toward_fastest(&self, latest: f64, runs: usize) -> Option<f64> {
        let refused = self.tried.iter().filter(|tried| tried.score == Score::Refused).count();
        if self.tried.len() - refused >= runs || refused > runs.saturating_add(8) {
            return None;
        }
        let Some(best) = self.best() else { return Some(latest - 1.0) };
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
        let gap = late.map(Record::gap).fold(0.0, f64::max);
        match (self.goal, run.status) {
            (_, Status::Diverged | Status::StepFailed) => Score::Failed,
            (Goal::Working { .. }, _) => Score::Missed { gap },
            (Goal::Fastest { .. }, _) if gap.is_infinite() => Score::Failed,
            (Goal::Fastest { target, .. }, _) => run
                .reaching(target)
                .map_or(Score::Missed { gap }, |at| Score::Reached { work: at.cost.work() }),
            (_, Status::Converged) => Score::Reached { work: run.last.iteration },
            _ if is_falling(&run.trace) => Score::Missed { gap: run.last.gap() },
            _ => Score::Failed,
        }
    }
}
