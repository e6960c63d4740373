//! Where a method stops working in practice, to set beside where it is proved to work.

use std::num::NonZeroU64;

use proxnet_solvers::Error;
use proxnet_solvers::run::{Record, Recording, Run, Solver, Status};

/// The length of a run, in the solver's [check intervals](Solver::check_interval).
const INTERVALS: u64 = 200;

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
    let mut settles = |exponent: f64| match solver(exponent.exp2()) {
        Ok(mut solver) => run_settles(&mut *solver),
        Err(Error::Subproblem(_)) => Ok(false),
        Err(error) => Err(error),
    };
    let starts_settled = settles(0.0)?;
    let direction = if starts_settled { 1.0 } else { -1.0 };
    let (mut same, mut other) = (0.0, direction);
    while settles(other)? == starts_settled {
        if f64::abs(other) >= 12.0 {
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

fn run_settles<S: Solver + ?Sized>(solver: &mut S) -> Result<bool, Error> {
    let interval = solver.check_interval();
    // An odd gap, so that a cycle of period 2 is seen in both of its phases.
    let gap = NonZeroU64::MIN | (5 * interval / 2);
    let outcome = Run::default()
        .iterations(INTERVALS * interval)
        .recording(Recording::Every(gap))
        .solve(solver)?;
    Ok(match outcome.status {
        Status::IterationLimit => is_falling(&outcome.trace),
        status => status == Status::Converged,
    })
}

fn is_falling(trace: &[Record]) -> bool {
    let largest = |records: &[Record]| {
        records
            .iter()
            .map(|record| record.stationarity.max(record.consensus_error))
            .fold(0.0, f64::max)
    };
    let quarters: Vec<f64> = trace.chunks(trace.len().div_ceil(4)).map(largest).collect();
    quarters
        .split_last()
        .is_some_and(|(last, earlier)| earlier.iter().all(|earlier| *last < 0.99 * earlier))
}
