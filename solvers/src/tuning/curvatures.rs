//! The constants that automatic tuning reads: a pilot's, as far as a test run bears them out.

use std::cell::{Cell, OnceCell};

use nalgebra::DMatrix;

use super::pilot::{MODELS, affordable_passes};
use super::settling::{Window, is_falling, odd_gaps};
use super::{Pilot, Search};
use crate::Error;
use crate::problem::Problem;
use crate::run::{Cost, Outcome, Run, Solver, Status};

/// The iterations of a test run for a method without a rule, and down to a quarter if they are costly.
const SHORT_RUN: u64 = 400;

const MAX_HALVINGS: i32 = 16;

type Started<'s> = Result<Box<dyn Solver + 's>, Error>;

/// Hands out stand-ins for a problem, whose Lipschitz constants are those that a run will meet. The
/// pilot runs only when one is asked for.
pub struct Curvatures<'a> {
    problem: &'a Problem,
    /// Absent if there is to be no pilot.
    start: Option<&'a DMatrix<f64>>,
    pilot: OnceCell<Option<Pilot>>,
    models: [OnceCell<Option<Problem>>; MODELS],
    /// Which of the pilot's models is in use. After them comes the problem itself.
    index: Cell<usize>,
    /// Whether a model was handed out, and if so, whether its result needs a test run.
    needs_test: Cell<Option<bool>>,
    /// That of the test runs.
    tested: Cell<Cost>,
}

impl<'a> Curvatures<'a> {
    /// With a pilot from the mean of `start`, or else with the problem's own constants.
    pub(crate) fn new(problem: &'a Problem, start: Option<&'a DMatrix<f64>>) -> Self {
        let (pilot, models, index, needs_test, tested) = Default::default();
        Self { problem, start, pilot, models, index, needs_test, tested }
    }

    /// For a parameter that decides whether the method is stable.
    pub fn model(&self) -> &Problem {
        self.hand_out(true)
    }

    /// For a parameter that decides only the speed, provided that the problem is convex.
    pub fn model_for_speed(&self) -> &Problem {
        self.hand_out(self.problem.weak_convexity() > 0.0)
    }

    /// The work of the pilot and of the test runs so far.
    pub(crate) fn cost(&self) -> Cost {
        let pilot = self.pilot.get().and_then(Option::as_ref);
        self.tested.get() + pilot.map_or_else(Cost::default, |pilot| pilot.cost)
    }

    /// For a method without a rule: the factor 1, 1/2, 1/4, ... on its step with which a short run gets
    /// furthest, among those next to the first that settles. It is 1 where there are to be no runs.
    pub(crate) fn working_boldness<'s>(
        &self,
        start: &mut dyn FnMut(f64) -> Started<'s>,
    ) -> Result<f64, Error> {
        let iterations =
            (affordable_passes(self.problem) as u64 / 8).clamp(SHORT_RUN / 4, SHORT_RUN);
        let run = Run::default()
            .tolerance(0.0)
            .iterations(iterations)
            .recording(odd_gaps(iterations / 50));
        // Whether it fails to settle, its late gap, and its factor.
        let mut best = (true, f64::INFINITY, 1.0);
        for halvings in (0..MAX_HALVINGS).filter(|_| self.start.is_some()) {
            let boldness = 0.5_f64.powi(halvings);
            let Outcome { trace, last, status, .. } = run.solve(&mut *start(boldness)?)?;
            self.tested.set(self.tested.get() + last.cost);
            let gap = match status {
                Status::IterationLimit => Window::of(&trace[trace.len() * 3 / 4..]).gap,
                _ => f64::INFINITY,
            };
            let is_solved = gap <= 1e-10 * trace[0].gap();
            let tried = (!(is_solved || gap.is_finite() && is_falling(&trace)), gap, boldness);
            if (tried.0, tried.1) < (best.0, best.1) {
                best = tried;
            } else if !best.0 {
                break;
            }
            if is_solved {
                break;
            }
        }
        Ok(best.2)
    }

    fn hand_out(&self, needs_test: bool) -> &Problem {
        let pilot = self
            .pilot
            .get_or_init(|| Pilot::run(self.problem, self.start?.column_mean().as_slice()));
        let index = self.index.get();
        let model = self
            .models
            .get(index)
            .and_then(|it| it.get_or_init(|| pilot.as_ref()?.model(index)).as_ref());
        if model.is_some() {
            self.needs_test.set(Some(needs_test || self.needs_test.get() == Some(true)));
        }
        model.unwrap_or(self.problem)
    }

    /// Calls `start` with ever more cautious constants until its solver works. That solver is
    /// returned unless a test run has used it up.
    pub(crate) fn settle<'s>(&self, start: &mut dyn FnMut() -> Started<'s>) -> Option<Started<'s>> {
        let mut unused = None;
        Search::until_working(1.0, 0.5, MODELS + 1).run(|boldness| {
            self.index.set(-boldness.log2() as usize);
            match (start(), self.needs_test.take(), self.pilot.get()) {
                (Ok(mut solver), Some(true), Some(Some(pilot))) => {
                    let works = pilot.confirms(&mut *solver);
                    self.tested.set(self.tested.get() + solver.cost());
                    works
                }
                // An exact step needs a penalty above the concavity everywhere. Any other error
                // comes again with the problem's own constants.
                (Err(_), Some(_), _) => false,
                (started, ..) => {
                    unused = Some(started);
                    true
                }
            }
        });
        unused
    }
}
