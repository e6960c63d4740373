//! All that a solver has come to know.

use super::Cost;
use crate::Error;

/// A solver's state after some iteration, the same for any number of threads or ranks.
///
/// [`Solver::restore`](super::Solver::restore) puts it into a solver that was built as the saved one
/// was, which then continues to the same bits. Checkpoints store it, so the order of a method's
/// numbers is part of their format.
#[derive(Clone, Debug, PartialEq)]
pub struct Snapshot {
    pub(crate) iteration: u64,
    pub(crate) cost: Cost,
    pub(crate) numbers: Vec<f64>,
    /// The positions of random streams, and the like.
    pub(crate) counters: Vec<u64>,
}

impl Snapshot {
    /// The steps that had been taken.
    pub fn iteration(&self) -> u64 {
        self.iteration
    }

    /// Checks that it has this many numbers and counters.
    pub(crate) fn fits(&self, numbers: usize, counters: usize) -> Result<(), Error> {
        if (self.numbers.len(), self.counters.len()) == (numbers, counters) {
            return Ok(());
        }
        Err(Error::Data("the saved state is of another method, or of another size".into()))
    }
}
