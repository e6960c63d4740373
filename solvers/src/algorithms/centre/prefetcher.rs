//! Fetching the rows of picks that are yet to come.

use std::hint::black_box;

use super::update::Agents;
use super::{FiniteSum, Sampling};
use crate::kernels::{prefetch, prefetch_line};

/// A fetch from a page that the processor must first look up holds everything up. It can look up
/// several at once, so each stage is done for this many picks together.
const BATCH: usize = 8;

/// The picks that pass while a row is under way.
const DELAY: usize = 4;

/// With fewer agents, their rows stay in the cache anyway.
const MANY_AGENTS: usize = 2000;

/// With few rows for each agent, a step is shorter than the waits for memory that lead to them. The
/// prefetcher makes the same draws some way ahead, and starts each fetch once the one before has arrived.
/// It changes no result.
#[derive(Clone, Debug)]
pub(super) struct Prefetcher {
    sampling: Sampling,
    /// The current batch of picks, and the next three.
    ahead: [[usize; BATCH]; 4],
    /// How many of the current batch have been drawn.
    drawn: usize,
}

impl Prefetcher {
    pub(super) fn new(sum: &FiniteSum<'_>, sampling: &Sampling) -> Option<Self> {
        (sum.problem().agents() >= MANY_AGENTS).then(|| {
            let mut sampling = sampling.clone();
            let ahead = [(); 4].map(|()| [(); BATCH].map(|()| sampling.draw()));
            Self { sampling, ahead, drawn: 0 }
        })
    }

    /// Follows one draw, and returns the next picks if a batch begins.
    #[inline]
    pub(super) fn advance(&mut self, agents: &mut Agents<'_>) -> Option<[usize; BATCH]> {
        let (sum, pick) = (&agents.sum, self.ahead.as_flattened()[self.drawn + DELAY]);
        // A single row is fetched while the margin of an earlier one is taken.
        agents.coming = pick;
        if !sum.is_by_rows()
            && let Some(model) = sum.problem().losses[pick].as_linear_model()
        {
            model.design.prefetch();
            prefetch_line(&model.weight);
        }
        self.drawn = (self.drawn + 1) % BATCH;
        (self.drawn == 0).then(|| self.next_batch(sum))
    }

    fn next_batch(&mut self, sum: &FiniteSum<'_>) -> [usize; BATCH] {
        let ([_, current, near, far], losses) = (self.ahead, &sum.problem().losses);
        let mut farthest = [0; BATCH];
        farthest.fill_with(|| self.sampling.draw());
        self.ahead = [current, near, far, farthest];
        if !sum.is_by_rows() {
            far.iter().for_each(|&pick| prefetch(&*losses[pick]));
            farthest.iter().for_each(|&pick| prefetch_line(&losses[pick]));
        }
        // A busy processor drops hints, but not loads.
        black_box(current.iter().map(|&pick| self.sampling.probability(pick)).sum::<f64>());
        current
    }
}
