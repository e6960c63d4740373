//! Running a method with a centre.

use nalgebra::DVector;
use rand::RngExt;

use super::centre::{Agents, Centre, Update};
use super::{FiniteSum, Sampling};
use crate::error::{Error, finite};
use crate::kernels::distance;
use crate::random::{ChaCha8Rng, stream};
use crate::run::{CHECK_INTERVAL, Cost, Solver};

/// Passes over the agents between tests for a stop, each of which costs about one pass.
const PASSES_PER_CHECK: u64 = 4;

/// A method that a [`PickSolver`] runs. Only this crate's methods implement it.
pub trait PickMethod: Update {}

impl<M: Update> PickMethod for M {}

/// A method with a centre, in progress. An iteration is one pick, and costs one agent's work.
///
/// An iteration counts as one round, and each request to an agent as two vectors sent. A clone
/// continues exactly as the original does.
///
/// ```
/// use proxnet_solvers::algorithms::{FiniteSum, NesttG, NesttParameters, PickSolver, Sampling};
/// use proxnet_solvers::nalgebra::{dmatrix, dvector};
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
    state: M::State,
    centre: Centre<'a>,
    iteration: u64,
    last_pick: Option<usize>,
    random_output: Option<Reservoir>,
}

/// One of the iterates so far, each with the same probability.
#[derive(Clone)]
struct Reservoir {
    z: Vec<f64>,
    next_replacement: u64,
    rng: ChaCha8Rng,
}

impl Reservoir {
    fn offer(&mut self, iteration: u64, z: &[f64]) {
        if iteration >= self.next_replacement {
            self.z.copy_from_slice(z);
            // Iterate m must survive until R with probability m/R.
            self.next_replacement = (iteration as f64 / self.rng.random::<f64>()).ceil() as u64;
        }
    }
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
        super::parameters::one_each("probabilities", sampling.probabilities(), agents)?;
        let step = method.schedule().first();
        if !M::FULL_STEP {
            sum.check_step(step)?;
        }
        let (mut z, mut scratch) = (start.to_vec(), vec![0.0; 3 * dimension]);
        sum.prox().apply(0.0, &mut z, &mut scratch);
        let mut centre = Centre { agents: Agents::new(sum), sampling, z, step, scratch };
        let state = method.start(&mut centre)?;
        Ok(Self { method, state, centre, iteration: 0, last_pick: None, random_output: None })
    }

    /// Makes the [solution](Solver::solution) the NESTT paper's output: z^m, with m uniform on the
    /// iterations so far. The agents' points and duals stay the latest.
    #[must_use]
    pub fn with_random_output(self, seed: u64) -> Self {
        let (z, rng) = (self.centre.z.clone(), stream(seed, 0, "output"));
        Self { random_output: Some(Reservoir { z, next_replacement: 0, rng }), ..self }
    }

    /// Takes a step with this agent in place of a draw.
    pub fn step_with(&mut self, pick: usize) -> Result<(), Error> {
        if pick >= self.agents() {
            return Err(Error::Data(format!("there is no agent {pick}")));
        }
        self.centre.step = self.method.schedule().next(self.iteration + 1, self.centre.step);
        self.method.update(&mut self.state, &mut self.centre, pick)?;
        self.iteration += 1;
        self.last_pick = Some(pick);
        if let Some(reservoir) = &mut self.random_output {
            reservoir.offer(self.iteration, &self.centre.z);
        }
        Ok(())
    }

    /// The problem.
    pub fn finite_sum(&self) -> &FiniteSum<'a> {
        &self.centre.agents.sum
    }

    /// The sampling.
    pub fn sampling(&self) -> &Sampling {
        &self.centre.sampling
    }

    /// The latest z.
    pub fn centre(&self) -> &[f64] {
        &self.centre.z
    }

    /// The agent of the latest step.
    pub fn last_pick(&self) -> Option<usize> {
        self.last_pick
    }

    /// λ_i; for a method with a table, minus the remembered ∇f_i. `None` if the method remembers no
    /// gradients or there is no such agent.
    pub fn dual(&self, agent: usize) -> Option<Vec<f64>> {
        (agent < self.agents()).then(|| M::dual(&self.state, self.finite_sum(), agent))?
    }

    fn output(&self) -> &[f64] {
        self.random_output.as_ref().map_or(&self.centre.z, |reservoir| &reservoir.z)
    }
}

impl<M: PickMethod> Solver for PickSolver<'_, M> {
    fn step(&mut self) -> Result<(), Error> {
        let pick = self.centre.sampling.draw();
        self.step_with(pick)
    }

    fn iteration(&self) -> u64 {
        self.iteration
    }

    fn agents(&self) -> usize {
        self.finite_sum().problem().agents()
    }

    fn point(&self, agent: usize) -> &[f64] {
        M::point(&self.state, agent).unwrap_or(&self.centre.z)
    }

    fn objective(&self) -> f64 {
        self.finite_sum().problem().objective(self.output())
    }

    fn stationarity(&self) -> f64 {
        self.finite_sum().problem().stationarity(self.output())
    }

    fn cost(&self) -> Cost {
        Cost { rounds: self.iteration, ..self.centre.agents.cost() }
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
        let distances = (0..self.agents()).map(|agent| distance(self.point(agent), self.centre()));
        // A NaN without a sign is the greatest in this order.
        distances.map(f64::abs).max_by(f64::total_cmp).unwrap_or(0.0)
    }
}
