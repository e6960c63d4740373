//! Reading the bias of a solver whose type the commands no longer know.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use nalgebra::DVector;
use proxnet_solvers::Error;
use proxnet_solvers::algorithms::PproxSolver;
use proxnet_solvers::ranks::Ranks;
use proxnet_solvers::run::{Cost, Snapshot, Solver};

/// The bias at the latest recorded iterate. A run always records its last.
#[derive(Clone, Default)]
pub struct BiasGauge(Arc<AtomicU64>);

impl BiasGauge {
    pub fn read(&self) -> f64 {
        f64::from_bits(self.0.load(Relaxed))
    }
}

/// A solver that sets `gauge` whenever its objective is taken, as each record does.
pub(super) struct Gauged<'a> {
    pub solver: Box<dyn PproxSolver + 'a>,
    pub gauge: BiasGauge,
}

impl Solver for Gauged<'_> {
    fn step(&mut self) -> Result<(), Error> {
        self.solver.step()
    }

    fn iteration(&self) -> u64 {
        self.solver.iteration()
    }

    fn agents(&self) -> usize {
        self.solver.agents()
    }

    fn point(&self, agent: usize) -> &[f64] {
        self.solver.point(agent)
    }

    fn objective(&self) -> f64 {
        self.gauge.0.store(self.solver.bias().to_bits(), Relaxed);
        self.solver.objective()
    }

    fn stationarity(&self) -> f64 {
        self.solver.stationarity()
    }

    fn consensus_error(&self) -> f64 {
        self.solver.consensus_error()
    }

    fn cost(&self) -> Cost {
        self.solver.cost()
    }

    fn threads(&self) -> usize {
        self.solver.threads()
    }

    fn solution(&self) -> DVector<f64> {
        self.solver.solution()
    }

    fn has_diverged(&self) -> bool {
        self.solver.has_diverged()
    }

    fn ranks(&self) -> &Ranks {
        self.solver.ranks()
    }

    fn deferred_failure(&mut self) -> Result<(), Error> {
        self.solver.deferred_failure()
    }

    fn snapshot(&self) -> Result<Snapshot, Error> {
        self.solver.snapshot()
    }

    fn restore(&mut self, snapshot: &Snapshot) -> Result<(), Error> {
        self.solver.restore(snapshot)
    }
}
