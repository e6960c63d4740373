//! Runs a method's agents on the threads of this process, alone or as one rank of a job.

use std::sync::OnceLock;

use nalgebra::{DMatrix, DVector};

use super::mover::Typed;
use super::rounds::Rounds;
use super::{Block, Method, Model};
use crate::Error;
use crate::channel::{Channel, Compressor};
use crate::instance::check_sizes;
use crate::kernels::distance;
use crate::network::Network;
use crate::problem::{Problem, worthwhile_threads};
use crate::ranks::Ranks;
use crate::run::{Cost, Snapshot, Solver};

/// A method at work on a problem and a network.
///
/// It uses the threads of the current rayon pool if the problem is large enough to gain. If the
/// problem is [on ranks](crate::ranks), it moves this rank's agents, and in each round sends one
/// message to each neighbouring rank. The iterates are the same to the bit for any number of either.
pub struct LocalSolver<'a, M: Method<P>, P = Problem> {
    mover: Typed<'a, M, P>,
    rounds: Rounds<'a>,
    /// All ranks' states, once they have been asked for at this iterate.
    gathered: OnceLock<Vec<f64>>,
}

impl<'a, M: Method<P>, P: Model> LocalSolver<'a, M, P> {
    /// Starts each agent at its column of `start`, or all at its only column.
    pub fn new(
        method: M,
        problem: &'a P,
        network: &'a Network,
        start: &DMatrix<f64>,
    ) -> Result<Self, Error> {
        check_sizes(problem.shape(), network.agents(), start)?;
        if problem.needs_prox() && !method.takes_nonsmooth_terms() {
            return Err(Error::Unsupported(
                "it takes no nonsmooth penalty and no constraint".into(),
            ));
        }
        let layout = method.layout(problem, network)?;
        let mut rounds = Rounds::new(problem.ranks(), network, layout, start)?;
        let mut mover = Typed::new(method, problem);
        rounds.set_threads(&mover, worthwhile_threads(problem, problem.saved_work()));
        rounds.start(&mut mover)?;
        Ok(Self { mover, rounds, gathered: OnceLock::new() })
    }

    /// Splits this process's agents into at most this many shares, whatever the size of the problem.
    #[must_use]
    pub fn with_threads(mut self, threads: usize) -> Self {
        self.rounds.set_threads(&self.mover, threads);
        self
    }

    /// An agent's whole state, as its method lays it out.
    pub fn state(&self, agent: usize) -> &[f64] {
        self.block().state(agent, &self.gathered)
    }

    /// Those of this rank's agents.
    pub(crate) fn caches(&self) -> &[M::Cache] {
        &self.mover.caches
    }

    pub(crate) fn caches_mut(&mut self) -> &mut [M::Cache] {
        &mut self.mover.caches
    }

    pub(crate) fn block(&self) -> Block<'_> {
        self.rounds.hosted.block()
    }
}

impl<M: Method<P>, P: Model> Solver for LocalSolver<'_, M, P> {
    fn step(&mut self) -> Result<(), Error> {
        self.gathered.take();
        self.rounds.step(&mut self.mover)
    }

    fn connect(
        &mut self,
        channel: &Channel,
        compressor: Option<&Compressor>,
        seed: u64,
    ) -> Result<(), Error> {
        self.rounds.connect((channel, compressor, seed))
    }

    fn iteration(&self) -> u64 {
        self.rounds.iteration
    }

    fn agents(&self) -> usize {
        self.mover.problem.shape().1
    }

    fn point(&self, agent: usize) -> &[f64] {
        &self.state(agent)[..self.mover.problem.shape().0]
    }

    fn objective(&self) -> f64 {
        self.mover.problem.objective_at(self.solution().as_slice(), self.block().states())
    }

    fn stationarity(&self) -> f64 {
        self.mover.problem.stationarity_at(self.solution().as_slice(), self.block().states())
    }

    fn cost(&self) -> Cost {
        self.rounds.cost()
    }

    fn threads(&self) -> usize {
        self.rounds.hosted.threads()
    }

    fn solution(&self) -> DVector<f64> {
        self.block().mean()
    }

    fn consensus_error(&self) -> f64 {
        let mean = self.solution();
        self.block().farthest(|point| distance(point, mean.as_slice()))
    }

    fn farthest(&self, distance: &dyn Fn(&[f64]) -> f64) -> f64 {
        self.block().farthest(distance)
    }

    fn has_diverged(&self) -> bool {
        self.block().has_diverged()
    }

    fn variable(&self, name: &str) -> Option<DMatrix<f64>> {
        self.block().columns(&|state| self.mover.method.variable(name, state))
    }

    fn ranks(&self) -> &Ranks {
        self.mover.problem.ranks()
    }

    fn deferred_failure(&mut self) -> Result<(), Error> {
        self.rounds.deferred_failure()
    }

    fn snapshot(&self) -> Result<Snapshot, Error> {
        self.rounds.snapshot()
    }

    fn restore(&mut self, snapshot: &Snapshot) -> Result<(), Error> {
        self.gathered.take();
        self.rounds.restore(&self.mover, snapshot)
    }
}
