//! Where a method stops working in practice, to set beside where it is proved to work.

use std::num::NonZeroU64;

use proxnet_solvers::Error;
use proxnet_solvers::run::{Record, Recording, Run, Solver, Status};

/// The length of a run, in the solver's [check intervals](Solver::check_interval).
const INTERVALS: u64 = 200;

/// The search for an edge ends at 2 to this power, and at its inverse.
const REACH: f64 = 12.0;

/// Measures the factor by which a parameter can be made bolder before runs stop settling.
///
/// `solver(factor)` builds a solver with a working value at factor 1 and bolder ones above it. A run
/// settles if it converges within 2000 iterations (800 passes if a step is one pick),
/// or if its largest residual in the last quarter
/// is below 99% of that in each earlier quarter.
///
/// The edge is found to 1%. It is `None` if it does not lie between 2⁻¹² and 2¹². An
/// [`Error::Subproblem`] from `solver` counts as a run that does not settle.
pub fn stability_edge<S: Solver + ?Sized>(
    mut solver: impl FnMut(f64) -> Result<Box<S>, Error>,
) -> Result<Option<f64>, Error> {
    find_edge(|exponent| Ok(attempt(&mut solver, exponent)?.is_some()))
}

/// What runs show of one parameter, as factors by which it is bolder than a working value.
///
/// ```
/// use proxnet_solvers::algorithms::Extra;
/// use proxnet_solvers::exchange::LocalSolver;
/// use proxnet_solvers::nalgebra::{self, dmatrix, dvector};
/// use proxnet_solvers::network::{Graph, Network};
/// use proxnet_solvers::problem::{Problem, Quadratic};
/// use proxnet_theory::MeasuredRange;
///
/// // Gradient descent with the curvatures 1 and 3 is stable below 2/3, and fastest at 1/2.
/// let problem = Problem::new([Quadratic::new(dmatrix![1.0, 0.0; 0.0, 3.0], dvector![1.0, 1.0])?])?;
/// let (network, start) = (Network::new(Graph::path(1)?)?, dmatrix![0.0; 0.0]);
/// let range = MeasuredRange::of(|step| {
///     Ok(Box::new(LocalSolver::new(Extra::new(step)?, &problem, &network, &start)?))
/// })?;
/// assert!(range.edge.is_some_and(|edge| (edge - 2.0 / 3.0).abs() < 0.01));
/// assert!(range.best.is_some_and(|best| (best.factor - 0.5).abs() < 0.05));
/// # Ok::<(), proxnet_solvers::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MeasuredRange {
    /// The [edge of stability](stability_edge).
    pub edge: Option<f64>,
    /// Absent if no run settled.
    pub best: Option<BestValue>,
}

/// The run that converged soonest, or if none did, that with the least residual.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BestValue {
    /// How much bolder its parameter is.
    pub factor: f64,
    /// When it reached the tolerance 1e-8, if it did.
    pub iterations: Option<u64>,
    /// The larger of stationarity and consensus error at its end.
    pub residual: f64,
}

impl MeasuredRange {
    /// Finds the edge as [`stability_edge`] does. It then takes the best of those runs, and moves
    /// from it while that helps, by factors that shrink from 2 to 1.09. So the best is a local one.
    pub fn of<S: Solver + ?Sized>(
        mut solver: impl FnMut(f64) -> Result<Box<S>, Error>,
    ) -> Result<Self, Error> {
        let mut tried = Vec::new();
        let edge = find_edge(|exponent| {
            let run = attempt(&mut solver, exponent)?;
            tried.push((exponent, run));
            Ok(run.is_some())
        })?;
        let allowed = -REACH..=edge.map_or(REACH, f64::log2);
        let mut stride = 1.0;
        while let Some((centre, _)) = leader(&tried).filter(|_| stride > 0.1) {
            let is_new = |exponent: &f64| {
                allowed.contains(exponent) && tried.iter().all(|(known, _)| known != exponent)
            };
            match [centre - stride, centre + stride].into_iter().find(is_new) {
                Some(exponent) => tried.push((exponent, attempt(&mut solver, exponent)?)),
                None => stride /= 2.0,
            }
        }
        Ok(Self { edge, best: leader(&tried).map(|(_, best)| best) })
    }
}

fn leader(tried: &[(f64, Option<BestValue>)]) -> Option<(f64, BestValue)> {
    let settled = tried.iter().filter_map(|&(exponent, run)| Some((exponent, run?)));
    let length = |run: &BestValue| run.iterations.unwrap_or(u64::MAX);
    settled
        .min_by(|(_, a), (_, b)| length(a).cmp(&length(b)).then(a.residual.total_cmp(&b.residual)))
}

/// `settles` takes the binary logarithm of a factor.
fn find_edge(mut settles: impl FnMut(f64) -> Result<bool, Error>) -> Result<Option<f64>, Error> {
    let starts_settled = settles(0.0)?;
    let direction = if starts_settled { 1.0 } else { -1.0 };
    let (mut same, mut other) = (0.0, direction);
    while settles(other)? == starts_settled {
        if f64::abs(other) >= REACH {
            return Ok(None);
        }
        (same, other) = (other, other + direction);
    }
    for _ in 0..6 {
        let middle = (same + other) / 2.0;
        *if settles(middle)? == starts_settled { &mut same } else { &mut other } = middle;
    }
    Ok(Some(f64::exp2((same + other) / 2.0)))
}

/// The run at the factor 2^`exponent`, if it settles.
fn attempt<S: Solver + ?Sized>(
    solver: impl FnOnce(f64) -> Result<Box<S>, Error>,
    exponent: f64,
) -> Result<Option<BestValue>, Error> {
    let factor = exponent.exp2();
    let mut solver = match solver(factor) {
        Err(Error::Subproblem(_)) => return Ok(None),
        other => other?,
    };
    let interval = solver.check_interval();
    // An odd gap, so that a cycle of period 2 is seen in both of its phases.
    let gap = NonZeroU64::MIN | (5 * interval / 2);
    let outcome = Run::default()
        .iterations(INTERVALS * interval)
        .recording(Recording::Every(gap))
        .solve(&mut *solver)?;
    let iterations = (outcome.status == Status::Converged).then_some(outcome.last.iteration);
    let falls = outcome.status == Status::IterationLimit && is_falling(&outcome.trace);
    let residual = residual(&outcome.last);
    Ok((iterations.is_some() || falls).then_some(BestValue { factor, iterations, residual }))
}

fn residual(record: &Record) -> f64 {
    record.stationarity.max(record.consensus_error)
}

/// Whether the residual is lower in the last quarter than in each earlier one, and by more than luck:
/// random picks make a cycle noisy, and its last quarter is then often the lowest.
fn is_falling(trace: &[Record]) -> bool {
    let largest = |records: &[Record], measure: fn(&Record) -> f64| {
        records.iter().map(measure).fold(f64::NEG_INFINITY, f64::max)
    };
    let quarters: Vec<_> = trace.chunks(trace.len().div_ceil(4)).collect();
    let [first, second, third, last] = quarters[..] else { return false };
    let is_below =
        |earlier, share: f64| largest(last, residual) < share * largest(earlier, residual);
    let eighths = trace.chunks(trace.len().div_ceil(8)).skip(2);
    let steadily = eighths.map(|eighth| -largest(eighth, residual)).is_sorted();
    let descends = largest(last, |r| r.objective) < -largest(second, |r| -r.objective);
    [first, second, third].into_iter().all(|earlier| is_below(earlier, 0.99))
        && (is_below(second, 0.5) || steadily || descends)
}
