//! Fetching the rows of picks that are yet to come.

use super::{FiniteSum, Sampling};
use crate::kernels::{prefetch, prefetch_line};

/// The picks that pass while one fetch from memory is under way.
const DELAY: usize = 2;

/// With fewer agents, their rows stay in the cache anyway.
const MANY_AGENTS: usize = 2000;

/// With a row for each agent, a step is shorter than the waits for memory that lead to its
/// row. The scout makes the same draws some way ahead, and starts each fetch once the one before
/// has arrived. It changes no result.
#[derive(Clone, Debug)]
pub(super) struct Scout {
    sampling: Sampling,
    /// The coming picks, the nearest first.
    ahead: [usize; 4 * DELAY],
}

impl Scout {
    pub(super) fn new(sum: &FiniteSum<'_>, sampling: &Sampling) -> Option<Self> {
        (sum.problem().agents() >= MANY_AGENTS && sum.packed_length() == 1).then(|| {
            let mut sampling = sampling.clone();
            Self { ahead: std::array::from_fn(|_| sampling.draw()), sampling }
        })
    }

    /// Follows one draw, and returns the pick that has come into view.
    #[inline]
    pub(super) fn advance(&mut self, sum: &FiniteSum<'_>) -> usize {
        let (losses, farthest) = (&sum.problem().losses, self.sampling.draw());
        self.ahead.copy_within(1.., 0);
        self.ahead[4 * DELAY - 1] = farthest;
        prefetch_line(&losses[farthest]);
        prefetch_line(&self.sampling.probabilities()[farthest]);
        prefetch(&*losses[self.ahead[3 * DELAY - 1]]);
        if let Some(row) = sum.row(self.ahead[2 * DELAY - 1]) {
            row.design.prefetch_ends();
        }
        if let Some(row) = sum.row(self.ahead[DELAY - 1]) {
            row.design.prefetch();
        }
        farthest
    }
}
