//! What the driver drives.

use nalgebra::{DMatrix, DVector, DVectorView};

use super::{Cost, Snapshot};
use crate::Error;
use crate::channel::{Channel, Compressor};
use crate::kernels::distance;
use crate::ranks::Ranks;

/// The default steps between tests for a stop. A test of convergence costs about one full step.
pub(crate) const CHECK_INTERVAL: u64 = 10;

/// Beyond this an iterate has diverged, though its square is still finite.
const DIVERGENCE: f64 = 1e100;

pub(crate) fn is_beyond_range(point: &[f64]) -> bool {
    // No early exit, so that it runs on vector instructions.
    !point.iter().fold(true, |within, entry| within & (entry.abs() <= DIVERGENCE))
}

fn cannot_be_saved() -> Error {
    Error::Unsupported("this solver's state cannot be saved or restored".into())
}

/// An algorithm in progress. Measuring it adds nothing to its [`Cost`].
pub trait Solver: Send {
    /// Produces the next iterate.
    fn step(&mut self) -> Result<(), Error>;

    /// The number of steps taken.
    fn iteration(&self) -> u64;

    /// The number of agents; at least 1.
    fn agents(&self) -> usize;

    /// An agent's current point.
    fn point(&self, agent: usize) -> &[f64];

    /// The objective at the [solution](Solver::solution).
    fn objective(&self) -> f64;

    /// The norm of the first-order residual at the [solution](Solver::solution).
    fn stationarity(&self) -> f64;

    /// The same residual after a proximal step of this length in place of 1. The default is right
    /// for a smooth problem. It is asked only of solvers whose task is not consensus.
    fn stationarity_with_step(&self, step: f64) -> f64 {
        step * self.stationarity()
    }

    /// The gradient of the smooth part at the solution, if its steps take that anyway. The driver then
    /// takes neither it nor the objective from the problem. This is not part of the API.
    #[doc(hidden)]
    fn known_gradient(&self) -> Option<&[f64]> {
        None
    }

    /// The work done so far.
    fn cost(&self) -> Cost;

    /// The number of threads that share a step.
    fn threads(&self) -> usize {
        1
    }

    /// The steps between the driver's tests for a stop, each of which visits every agent. A solver
    /// whose step involves only one agent gives a multiple of their number.
    fn check_interval(&self) -> u64 {
        CHECK_INTERVAL
    }

    /// Every agent's point, one column each.
    fn points(&self) -> DMatrix<f64> {
        side_by_side(self.agents(), &|agent| self.point(agent))
    }

    /// The current answer: by default, the agents' mean.
    fn solution(&self) -> DVector<f64> {
        let mut sum = DVector::zeros(self.point(0).len());
        (0..self.agents()).for_each(|agent| sum += DVectorView::from(self.point(agent)));
        sum / self.agents() as f64
    }

    /// How far the constraint is from met: by default, the largest distance of an agent from the solution.
    fn consensus_error(&self) -> f64 {
        let solution = self.solution();
        self.farthest(&|point| distance(point, solution.as_slice()))
    }

    /// The largest `distance` of an agent's point.
    fn farthest(&self, distance: &dyn Fn(&[f64]) -> f64) -> f64 {
        let distances = (0..self.agents()).map(|agent| distance(self.point(agent)));
        // Unlike f64::max, this keeps a NaN.
        distances
            .fold(0.0, |largest, next| if next > largest || next.is_nan() { next } else { largest })
    }

    /// Whether an entry of some point is not finite, or is beyond 1e100.
    fn has_diverged(&self) -> bool {
        (0..self.agents()).any(|agent| is_beyond_range(self.point(agent)))
    }

    /// A variable other than the points, such as SONATA's `trackers`, if the solver shows one of
    /// this name. Those of the agents have a column for each.
    fn variable(&self, _name: &str) -> Option<DMatrix<f64>> {
        None
    }

    /// Sends its messages over this `channel` from now on, through a `compressor` if there is one. The
    /// `seed` drives their draws. Call it once, before the first step.
    fn connect(
        &mut self,
        channel: &Channel,
        compressor: Option<&Compressor>,
        seed: u64,
    ) -> Result<(), Error> {
        let _ = (channel, compressor, seed);
        Err(Error::Unsupported("its messages pass through no channel".into()))
    }

    /// The processes that share the agents.
    fn ranks(&self) -> &Ranks {
        Ranks::ALONE
    }

    /// The first failure of a step since the last call. On several ranks [`step`](Solver::step)
    /// does not fail, because the ranks would have to wait for each other to learn of it.
    fn deferred_failure(&mut self) -> Result<(), Error> {
        Ok(())
    }

    /// The whole state, or [`Error::Unsupported`] if this solver cannot give it.
    fn snapshot(&self) -> Result<Snapshot, Error> {
        Err(cannot_be_saved())
    }

    /// Takes the state of a solver that was built with the same arguments.
    fn restore(&mut self, snapshot: &Snapshot) -> Result<(), Error> {
        let _ = snapshot;
        Err(cannot_be_saved())
    }
}

/// These methods of [`Solver`], for a wrapper that passes them on to its field `solver`.
macro_rules! passing_on {
    ($($name:ident($($argument:ident: $kind:ty),*) -> $result:ty;)*) => {
        $(fn $name(&self, $($argument: $kind),*) -> $result {
            self.solver.$name($($argument),*)
        })*
    };
}
pub(super) use passing_on;

/// Not generic, so that it is compiled once and not for each solver.
fn side_by_side<'a>(agents: usize, point: &dyn Fn(usize) -> &'a [f64]) -> DMatrix<f64> {
    let entries = (0..agents).flat_map(|agent| point(agent).iter().copied());
    DMatrix::from_iterator(point(0).len(), agents, entries)
}
