//! A solver whose agents share their calls of a joint function.

use nalgebra::{DMatrix, DVector};

use super::solver::passing_on;
use super::{CHECK_INTERVAL, Cost, Snapshot, Solver};
use crate::Error;
use crate::channel::{Channel, Compressor};
use crate::problem::{Joint, Problem};

type Started<'a> = Result<Box<dyn Solver + 'a>, Error>;

struct Gathering<'a> {
    solver: Box<dyn Solver + 'a>,
    joint: &'a Joint,
}

impl Problem {
    /// The solver, made to ask for all agents' gradients together if this problem gains from that.
    /// One that moves an agent at a time, or cannot go back a step, stays as it is.
    pub(crate) fn gathering<'a>(&'a self, solver: Started<'a>) -> Started<'a> {
        let solver = solver?;
        Ok(match self.joint.as_deref() {
            Some(joint)
                if solver.check_interval() <= CHECK_INTERVAL && solver.snapshot().is_ok() =>
            {
                Box::new(Gathering { solver, joint })
            }
            _ => solver,
        })
    }
}

impl Solver for Gathering<'_> {
    fn step(&mut self) -> Result<(), Error> {
        let before = self.solver.snapshot()?;
        self.joint.gather(|is_repeated| {
            if is_repeated {
                self.solver.restore(&before)?;
            }
            self.solver.step()
        })
    }

    fn connect(
        &mut self,
        channel: &Channel,
        compressor: Option<&Compressor>,
        seed: u64,
    ) -> Result<(), Error> {
        self.solver.connect(channel, compressor, seed)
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
        cost() -> Cost;
        threads() -> usize;
        check_interval() -> u64;
        solution() -> DVector<f64>;
        consensus_error() -> f64;
        has_diverged() -> bool;
        variable(name: &str) -> Option<DMatrix<f64>>;
        snapshot() -> Result<Snapshot, Error>;
    }
}
