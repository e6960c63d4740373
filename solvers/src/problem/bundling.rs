//! When the gradients of several agents are taken together.

use std::ops::Range;

use rayon::prelude::*;

use super::{Loss, Problem, RowLoss};
use crate::kernels::Bundle;

/// With fewer agents, too many lanes would be empty.
const MANY_AGENTS: usize = 32;

/// So many are bundled on several threads.
const SHARED_AGENTS: usize = 10_000;

/// The row loss, if a bundle takes the rows.
pub(super) fn bundled_kind(loss: &impl Loss) -> Option<RowLoss> {
    loss.as_linear_model().filter(|model| Bundle::takes(&model.design)).map(|model| model.loss)
}

pub(super) fn is_one_kind(mut kinds: impl Iterator<Item = Option<RowLoss>>) -> bool {
    kinds.next().flatten().is_some_and(|first| kinds.all(|kind| kind == Some(first)))
}

impl Problem {
    pub(super) fn bundled(&self, agents: Range<usize>) -> Vec<Bundle> {
        if !self.small_rows || self.agents() < MANY_AGENTS {
            return Vec::new();
        }
        let bundle = |losses: &[Box<dyn Loss>]| {
            let models = || losses.iter().filter_map(|loss| loss.as_linear_model());
            let designs: Vec<_> = models().map(|model| (&model.design, model.weight)).collect();
            Some(Bundle::new(models().next()?.loss, &designs))
        };
        match agents.len() {
            ..SHARED_AGENTS => {
                self.losses[agents].chunks(Bundle::AGENTS).filter_map(bundle).collect()
            }
            _ => self.losses[agents].par_chunks(Bundle::AGENTS).filter_map(bundle).collect(),
        }
    }
}
