//! Where a method stops working in practice, to set beside where it is proved to work.

use std::num::NonZeroU64;

use proxnet_solvers::Error;
use proxnet_solvers::run::{Record, Recording, Run, Solver, Status};

const ITERATIONS: u64 = 2000;

/// Odd, so that a cycle of period 2 is seen in both of its phases.
const RECORD_EVERY: NonZeroU64 = NonZeroU64::new(25).unwrap();

/// Measures the factor by which a parameter can be made bolder before runs stop settling.
///
/// `solver(factor)` builds a solver with a working value at factor 1 and bolder ones above it. A run
/// settles if it converges within 2000 iterations, or if its largest residual in the last quarter
/// is below 99% of that in each earlier quarter.
///
/// The edge is found to 1%. It is `None` if it does not lie between 2⁻¹² and 2¹². An
/// [`Error::Subproblem`] from `solver` counts as a run that does not settle.
pub fn stability_edge<S: Solver + ?Sized>(
    mut solver: impl FnMut(f64) -> Result<Box<S>, Error>,
) -> Result<Option<f64>, Error> {
    let run = Run::default().iterations(ITERATIONS).recording(Recording::Every(RECORD_EVERY));
    let mut settles = |exponent: f64| match solver(exponent.exp2()) {
        Ok(mut solver) => run.solve(&mut *solver).map(|outcome| match outcome.status {
            Status::IterationLimit => is_falling(&outcome.trace),
            status => status == Status::Converged,
        }),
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
