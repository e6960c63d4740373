//! A solver of any type with its observer, as one object, so that the driver is compiled once.

use std::sync::atomic::{AtomicBool, Ordering};

use nalgebra::DVector;

use super::solver::passing_on;
use super::{Cost, Snapshot, Solver};
use crate::Error;
use crate::ranks::Ranks;

/// Where a series of steps ends.
#[derive(Clone, Copy)]
pub(super) struct Stretch<'a> {
    pub iteration: u64,
    pub work: Option<u64>,
    pub interrupt: Option<&'a AtomicBool>,
}

pub(super) trait Driven: Solver {
    /// Shows the observer this iterate.
    fn show(&mut self);

    /// Takes a step, and more until the `stretch` ends. The observer sees all but the last iterate.
    fn advance(&mut self, stretch: Stretch<'_>) -> Result<(), Error>;
}

pub(super) struct Observed<'a, S: ?Sized, F> {
    pub solver: &'a mut S,
    pub observer: F,
}

impl<S: Solver + ?Sized, F: FnMut(&S) + Send> Driven for Observed<'_, S, F> {
    fn show(&mut self) {
        (self.observer)(self.solver);
    }

    fn advance(&mut self, stretch: Stretch<'_>) -> Result<(), Error> {
        loop {
            self.solver.step()?;
            if self.solver.iteration() >= stretch.iteration
                || stretch.work.is_some_and(|limit| self.solver.cost().work() >= limit)
                || stretch.interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed))
            {
                return Ok(());
            }
            self.show();
        }
    }
}

/// It has all that the driver asks of a solver.
impl<S: Solver + ?Sized, F: Send> Solver for Observed<'_, S, F> {
    fn step(&mut self) -> Result<(), Error> {
        self.solver.step()
    }

    fn deferred_failure(&mut self) -> Result<(), Error> {
        self.solver.deferred_failure()
    }

    fn restore(&mut self, snapshot: &Snapshot) -> Result<(), Error> {
        self.solver.restore(snapshot)
    }

    passing_on! {
        iteration() -> u64;
        agents() -> usize;
        point(agent: usize) -> &[f64];
        objective() -> f64;
        stationarity() -> f64;
        stationarity_with_step(step: f64) -> f64;
        known_gradient() -> Option<&[f64]>;
        cost() -> Cost;
        threads() -> usize;
        check_interval() -> u64;
        solution() -> DVector<f64>;
        consensus_error() -> f64;
        farthest(distance: &dyn Fn(&[f64]) -> f64) -> f64;
        has_diverged() -> bool;
        ranks() -> &Ranks;
        snapshot() -> Result<Snapshot, Error>;
    }
}
