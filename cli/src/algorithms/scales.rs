//! The constants that automatic tuning reads: a pilot's, as far as a trial run bears them out.

use std::cell::{Cell, OnceCell};

use proxnet_solvers::Error;
use proxnet_solvers::algorithms::Pilot;
use proxnet_solvers::problem::Problem;

use super::Prepared;
use crate::spec::Setup;

/// The least penalty of an exact step, as a share of L_i. Far from the solution the inner solver
/// meets the whole of L_i, and with less it takes thousands of gradients.
pub(super) const LEAST_EXACT_PENALTY: f64 = 3e-3;

/// A problem to tune on. The pilot runs only if some parameter is left to it.
pub struct Scales<'a> {
    setup: &'a Setup,
    pilot: OnceCell<Option<(Pilot, Vec<Problem>)>>,
    /// Which of the pilot's models is in use. After them comes the problem itself.
    index: Cell<usize>,
    /// Whether a model was handed out, and if so, whether its result needs a trial.
    needs_trial: Cell<Option<bool>>,
}

impl<'a> Scales<'a> {
    /// With a pilot, if the task is ordinary consensus.
    pub(super) fn measured(setup: &'a Setup) -> Self {
        let pilot = if setup.is_consensus() { OnceCell::new() } else { None.into() };
        Self { pilot, ..Self::global(setup) }
    }

    /// The problem's own constants, which hold everywhere.
    pub(super) fn global(setup: &'a Setup) -> Self {
        Self { setup, pilot: None.into(), index: Cell::new(0), needs_trial: Cell::new(None) }
    }

    /// For a parameter that decides whether the method is stable.
    pub(super) fn model(&self) -> &Problem {
        self.hand_out(true)
    }

    /// For a parameter that decides only the speed, provided that the problem is convex.
    pub(super) fn model_for_speed(&self) -> &Problem {
        self.hand_out(self.setup.problem.weak_convexity() > 0.0)
    }

    fn hand_out(&self, needs_trial: bool) -> &Problem {
        let Setup { problem, start, .. } = self.setup;
        let pilot = self.pilot.get_or_init(|| {
            let pilot = Pilot::run(problem, start.column_mean().as_slice())?;
            let models = pilot.models().collect();
            Some((pilot, models))
        });
        let model = pilot.as_ref().and_then(|(_, models)| models.get(self.index.get()));
        if model.is_some() {
            self.needs_trial.set(Some(needs_trial || self.needs_trial.get() == Some(true)));
        }
        model.unwrap_or(problem)
    }

    /// The result of `prepare` with the boldest constants that work.
    pub(super) fn settle<'p>(
        &self,
        prepare: impl Fn(&Self) -> Result<Prepared<'p>, Error>,
    ) -> Result<Prepared<'p>, Error> {
        loop {
            let prepared = prepare(self);
            let (Some(needs_trial), Some(Some((pilot, _)))) =
                (self.needs_trial.take(), self.pilot.get())
            else {
                return prepared;
            };
            match prepared {
                Ok(prepared) if !needs_trial => return Ok(prepared),
                Ok(mut trial) => {
                    if pilot.confirms(&mut *trial.solver) {
                        drop(trial);
                        return prepare(self);
                    }
                }
                // An exact step needs a penalty above the concavity everywhere. Any other error
                // comes again with the problem's own constants.
                Err(_) => {}
            }
            self.index.set(self.index.get() + 1);
        }
    }
}
