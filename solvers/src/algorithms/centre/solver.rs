//! Running a method with a centre.

use std::sync::OnceLock;

use nalgebra::DVector;

use super::progress::{Progress, Reservoir};
use super::update::{Agents, Centre, Update};
use super::{FiniteSum, Sampling};
use crate::algorithms::prelude::*;
use crate::random::stream;
use crate::ranks::{Deferred, Ranks};
use crate::run::{CHECK_INTERVAL, Snapshot, is_beyond_range};

/// Passes over the agents between tests for a stop, each of which costs about one pass.
const PASSES_PER_CHECK: u64 = 4;

/// A method that a [`PickSolver`] runs. Only this crate's methods implement it.
pub trait PickMethod: Update {}

impl<M: Update> PickMethod for M {}

/// A method with a centre, in progress. An iteration is one pick, and costs one agent's work.
///
/// An iteration counts as one round, and each request to an agent as two vectors sent. A clone
/// continues exactly as the original does. On several [ranks](crate::ranks), the centre's vectors
/// travel to the rank of each picked agent, in one message.
///
/// ```
/// use proxnet_solvers::algorithms::{FiniteSum, NesttG, NesttParameters, PickSolver, Sampling};
/// use proxnet_solvers::nalgebra::{self, dmatrix, dvector};
/// use proxnet_solvers::problem::{Problem, Quadratic};
/// use proxnet_solvers::run::Run;
///
/// // 3z²/2 + 2z and the concave −z²/2.
/// let losses = [(3.0, 2.0), (-1.0, 0.0)].map(|(q, c)| Quadratic::new(dmatrix![q], dvector![c]));
/// let problem = Problem::new(losses.into_iter().collect::<Result<Vec<_>, _>>()?)?;
/// let sum = FiniteSum::new(&problem);
/// let sampling = Sampling::sqrt_lipschitz(&sum, 1)?;
/// let method = NesttG::new(NesttParameters::for_step(sum.practical_step(&sampling), &sampling)?);
/// let outcome = Run::default().solve(&mut PickSolver::new(method, sum, sampling, &[0.0])?)?;
/// assert!((outcome.solution[0] + 1.0).abs() < 1e-8);
/// # Ok::<(), proxnet_solvers::Error>(())
/// ```
#[derive(Clone)]
pub struct PickSolver<'a, M: PickMethod> {
    method: M,
    progress: Progress<'a, M>,
    failure: Deferred,
    /// All ranks' progress, once it has been asked for at this iterate.
    gathered: OnceLock<Box<Progress<'a, M>>>,
}

impl<'a, M: PickMethod> PickSolver<'a, M> {
    /// Starts from the projection of `start` on the constraints. A method that remembers gradients
    /// takes them all there, with x_i = z and λ_i = −∇f_i(z).
    pub fn new(
        method: M,
        sum: FiniteSum<'a>,
        sampling: Sampling,
        start: &[f64],
    ) -> Result<Self, Error> {
        let (dimension, agents) = (sum.problem().dimension(), sum.problem().agents());
        if start.len() != dimension {
            return Err(Error::Data(format!("the start must have {dimension} entries")));
        }
        finite("the start", start)?;
        super::one_each("probabilities", sampling.probabilities(), agents)?;
        let step = method.schedule().first();
        if !M::FULL_STEP {
            sum.check_step(step)?;
        }
        sum.require_room(0)?;
        sum.prepare_rows()?;
        let (mut z, mut scratch) = (start.to_vec(), vec![0.0; 3 * dimension]);
        sum.prox().apply(0.0, &mut z, &mut scratch);
        let mut centre = Centre { agents: Agents::new(sum), sampling, z, step, scratch };
        let state = method.start(&mut centre)?;
        let (failure, gathered) = Default::default();
        Ok(Self { method, progress: Progress::new(state, centre), failure, gathered })
    }

    /// Makes the [solution](Solver::solution) the NESTT paper's output: z^m, with m uniform on the
    /// iterations so far. The agents' points and duals stay the latest.
    #[must_use]
    pub fn with_random_output(mut self, seed: u64) -> Self {
        let (z, rng) = (self.centre().to_vec(), stream(seed, 0, "output"));
        self.progress.random_output = Some(Reservoir { z, next_replacement: 0, rng });
        self.gathered.take();
        self
    }

    /// Takes a step with this agent in place of a draw.
    pub fn step_with(&mut self, pick: usize) -> Result<(), Error> {
        if pick >= self.agents() {
            return Err(Error::Data(format!("there is no agent {pick}")));
        }
        let Self { method, progress, failure, gathered } = self;
        let (ranks, iteration) = (progress.ranks(), progress.iteration + 1);
        gathered.take();
        progress.centre.step = method.schedule().next(iteration, progress.centre.step);
        if progress.visit(pick, false) {
            let updated = method.update(&mut progress.state, &mut progress.centre, pick);
            failure.keep(ranks, iteration, updated)?;
        }
        if M::SECOND_DRAW {
            let second = progress.draw();
            if progress.visit(second, true) {
                let finished = M::finish(&mut progress.state, &mut progress.centre, second);
                failure.keep(ranks, iteration, finished)?;
            }
        }
        (progress.iteration, progress.last_pick) = (iteration, Some(pick));
        if let Some(reservoir) = &mut progress.random_output {
            reservoir.offer(iteration, &progress.centre.z);
        }
        Ok(())
    }

    /// The problem.
    pub fn finite_sum(&self) -> &FiniteSum<'a> {
        &self.progress.centre.agents.sum
    }

    /// The sampling.
    pub fn sampling(&self) -> &Sampling {
        &self.progress.centre.sampling
    }

    /// The latest z.
    pub fn centre(&self) -> &[f64] {
        &self.whole().centre.z
    }

    /// The agent of the latest step.
    pub fn last_pick(&self) -> Option<usize> {
        self.progress.last_pick
    }

    /// λ_i; for a method with a table, minus the remembered ∇f_i. `None` if the method remembers no
    /// gradients or there is no such agent.
    pub fn dual(&self, agent: usize) -> Option<Vec<f64>> {
        (agent < self.agents()).then(|| M::dual(&self.progress.state, self.finite_sum(), agent))?
    }

    /// The progress of all ranks.
    fn whole(&self) -> &Progress<'a, M> {
        if self.progress.ranks().is_alone() {
            return &self.progress;
        }
        self.gathered.get_or_init(|| Box::new(self.progress.gathered()))
    }

    /// The centre, and the points of those agents that have their own.
    fn distinct_points(&self) -> impl Iterator<Item = &[f64]> {
        let Progress { state, centre, last_pick, .. } = self.whole();
        let own = move |agent| M::point(state, agent, *last_pick == Some(agent));
        (0..self.agents()).filter_map(own).chain([&centre.z[..]])
    }

    fn output(&self) -> &[f64] {
        self.whole().random_output.as_ref().map_or(self.centre(), |reservoir| &reservoir.z)
    }
}

impl<M: PickMethod> Solver for PickSolver<'_, M> {
    fn step(&mut self) -> Result<(), Error> {
        let pick = self.progress.draw();
        self.step_with(pick)
    }

    fn iteration(&self) -> u64 {
        self.progress.iteration
    }

    fn agents(&self) -> usize {
        self.finite_sum().problem().agents()
    }

    fn point(&self, agent: usize) -> &[f64] {
        let Progress { state, centre, last_pick, .. } = self.whole();
        M::point(state, agent, *last_pick == Some(agent)).unwrap_or(&centre.z)
    }

    fn objective(&self) -> f64 {
        self.finite_sum().problem().objective(self.output())
    }

    fn stationarity(&self) -> f64 {
        self.finite_sum().problem().stationarity(self.output())
    }

    fn cost(&self) -> Cost {
        self.progress.cost()
    }

    fn check_interval(&self) -> u64 {
        let steps_in_a_pass = if M::FULL_STEP { 1 } else { self.agents() as u64 };
        CHECK_INTERVAL.max(PASSES_PER_CHECK * steps_in_a_pass)
    }

    fn solution(&self) -> DVector<f64> {
        DVector::from_column_slice(self.output())
    }

    /// The largest distance of an agent from the latest z.
    fn consensus_error(&self) -> f64 {
        let distances = self.distinct_points().map(|point| distance(point, self.centre()));
        // A NaN without a sign is the greatest in this order.
        distances.map(f64::abs).max_by(f64::total_cmp).unwrap_or(0.0)
    }

    fn has_diverged(&self) -> bool {
        self.distinct_points().any(is_beyond_range)
    }

    fn ranks(&self) -> &Ranks {
        self.progress.ranks()
    }

    fn deferred_failure(&mut self) -> Result<(), Error> {
        self.failure.reveal(self.progress.ranks(), self.progress.iteration)
    }

    fn snapshot(&self) -> Result<Snapshot, Error> {
        // The table and any copies of the point are gathered, and then listed.
        let sum = self.progress.centre.agents.sum;
        let table = sum.problem().agents() as f64 * sum.packed_length() as f64;
        crate::memory::require_state(self.progress.ranks(), 6.0 * table, 0)?;
        Ok(self.progress.snapshot())
    }

    fn restore(&mut self, snapshot: &Snapshot) -> Result<(), Error> {
        self.gathered.take();
        self.progress.restore(snapshot)
    }
}
