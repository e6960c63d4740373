//! Trying a value on several draws of a problem, and dropping it once it has fallen behind the best.
//!
//! This is the adaptive capping of Hutter, Hoos, Leyton-Brown and Stützle (2009).

use super::{Score, Search};
use crate::run::{Outcome, Status};

/// The draws are alike if the best value's work on them differs by at most one part in so many.
const ALIKE: u64 = 10;

impl Search {
    /// Tries the [next value](Self::next_boldness) on so many `draws`, and records how it did. `run`
    /// takes a draw and a limit on the work, of at most the `budget`. It gives `None` if the value is
    /// refused.
    ///
    /// The value is dropped once it has used the work that the best one needed on all the draws. If
    /// those are alike, it must also stay ahead of the best after each of them.
    pub fn race<E>(
        &mut self,
        (draws, budget): (usize, u64),
        mut run: impl FnMut(usize, u64) -> Result<Option<Outcome>, E>,
    ) -> Result<(), E> {
        let best = self.best().map(|best| best.works.clone()).filter(|it| it.len() == draws);
        let (mut runs, mut spent) = (Vec::new(), 0);
        for draw in 0..draws {
            let left = best.as_ref().map(|best| allowance(best, draw).saturating_sub(spent));
            let Some(outcome) = run(draw, left.map_or(budget, |left| left.min(budget)))? else {
                self.record(None);
                return Ok(());
            };
            let (work, status) = (self.work_to_reach(&outcome), outcome.status);
            runs.push(outcome);
            match (work, left) {
                _ if matches!(status, Status::Diverged | Status::StepFailed) => break,
                (Some(work), Some(left)) if work < left || draw + 1 == draws => spent += work,
                (None, Some(left)) if left >= budget => break,
                (_, Some(_)) => {
                    let work =
                        (spent + work.unwrap_or(runs[draw].last.cost.work())) / (draw as u64 + 1);
                    self.push(Score::Overtaken { work }, &runs);
                    return Ok(());
                }
                (_, None) => {}
            }
        }
        self.record_draws(&runs);
        Ok(())
    }
}

/// The work that a value may use up to the end of this `draw`, after the `best` one's on each.
fn allowance(best: &[u64], draw: usize) -> u64 {
    let are_alike = best.iter().all(|work| best.iter().all(|other| *other <= work + work / ALIKE));
    best[..if are_alike { draw + 1 } else { best.len() }].iter().sum()
}
