//! Gradient ADMM for agents around a centre.

use std::sync::OnceLock;

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::{GpdaKeys, tuning};
use crate::algorithms::prelude::*;
use crate::exchange::Block;
use crate::instance::check_sizes;
use crate::problem::{Model, worthwhile_threads};
use crate::ranks::Ranks;
use crate::run::Snapshot;

/// Gradient ADMM, (41) of the GPDA paper, for global consensus: x_i = y, with g = 0.
///
/// ```text
/// x_i⁺ = x_i − (∇f_i(x_i) + λ_i + ρ(x_i − y))/β
/// y⁺   = y + Σ (λ_i + ρ(x_i⁺ − y))/β
/// λ_i⁺ = λ_i + ρ(x_i⁺ − y⁺),    λ⁰ = 0
/// ```
///
/// ```
/// use proxnet_solvers::nalgebra::{self, dmatrix, dvector};
/// use proxnet_solvers::problem::{Problem, Quadratic};
/// use proxnet_solvers::{algorithms::Gadmm, run::Run};
///
/// let losses = [-1.0, -3.0].map(|c| Quadratic::new(dmatrix![1.0], dvector![c]));
/// let problem = Problem::new(losses.into_iter().collect::<Result<Vec<_>, _>>()?)?;
/// let mut solver = Gadmm::auto(&problem)?.start(&problem, &dmatrix![0.0])?;
/// assert!((Run::default().solve(&mut solver)?.solution[0] - 2.0).abs() < 1e-8);
/// # Ok::<(), proxnet_solvers::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gadmm {
    beta: Schedule,
    rho: Schedule,
}

/// The largest eigenvalue of C'C for the constraint C = [I, −1]. The other non-zero ones are 1.
fn kappa(problem: &Problem) -> f64 {
    problem.agents() as f64 + 1.0
}

impl Gadmm {
    /// `gadmm`.
    pub fn algorithm() -> Algorithm<GpdaKeys, Self> {
        let summary = "gradient ADMM for agents around a centre; it ignores the graph";
        Algorithm::new(
            Info::new("gadmm", summary)
                .taking(Links::Centre, Terms::Smooth)
                .varying(tuning::BETA)
                .also_varying("rho"),
            |keys: &mut GpdaKeys, on, curvatures| {
                let (beta, rho) = keys.complete(curvatures, || Ok((1.0, kappa(&on.problem))))?;
                Self::new(beta, rho)
            },
            |method, on| Ok(Box::new(method.start(&on.problem, &on.start)?)),
        )
    }

    /// The method with primal steps 1/`beta` and penalty `rho`, each a number or a [`Schedule`].
    pub fn new(beta: impl Into<Schedule>, rho: impl Into<Schedule>) -> Result<Self, Error> {
        Ok(Self { beta: beta.into().validate("beta")?, rho: rho.into().validate("rho")? })
    }

    /// Constant parameters that work in practice.
    pub fn auto(problem: &Problem) -> Result<Self, Error> {
        Self::auto_with_rho(problem, tuning::rho(problem, 1.0, kappa(problem)))
    }

    /// As [`auto`](Gadmm::auto), for a given penalty.
    pub fn auto_with_rho(problem: &Problem, rho: f64) -> Result<Self, Error> {
        Self::new(tuning::beta(problem, positive("rho", rho)?, kappa(problem)), rho)
    }

    /// The inverse of the primal steps.
    pub fn beta(&self) -> Schedule {
        self.beta
    }

    /// The penalty, which is also the dual step.
    pub fn rho(&self) -> Schedule {
        self.rho
    }

    /// Starts each agent at its column of `start`, or all at its only column, and the centre at
    /// their mean.
    pub fn start<'a>(
        self,
        problem: &'a Problem,
        start: &DMatrix<f64>,
    ) -> Result<GadmmSolver<'a>, Error> {
        if problem.needs_prox() {
            return Err(Error::Unsupported(
                "it takes no nonsmooth penalty and no constraint".into(),
            ));
        }
        let (d, agents) = problem.shape();
        check_sizes((d, agents), agents, start)?;
        let block = problem.ranks().block(agents);
        crate::memory::require_state(problem.ranks(), 3.0 * d as f64 * block.len() as f64, d)?;
        let mut states = DMatrix::zeros(3 * d, block.len());
        for (own, agent) in block.enumerate() {
            states.view_mut((0, own), (d, 1)).copy_from(&start.column(agent % start.ncols()));
        }
        Ok(GadmmSolver {
            method: self,
            problem,
            states: states.data.into(),
            centre: start.column_mean(),
            total: vec![0.0; d],
            gathered: OnceLock::new(),
            beta: 0.0,
            rho: 0.0,
            threads: worthwhile_threads(problem, problem.saved_work()),
            cost: Cost::default(),
            iteration: 0,
        })
    }
}

/// [`Gadmm`] at work. Its solution is the centre's point y.
///
/// In one round the centre sends y to every agent and gets one vector back. The iterates are the
/// same to the bit for any number of threads or [ranks](crate::ranks).
pub struct GadmmSolver<'a> {
    method: Gadmm,
    problem: &'a Problem,
    /// For each agent of this rank: x_i, λ_i, and its message to the centre.
    states: Vec<f64>,
    centre: DVector<f64>,
    /// The sum of the messages.
    total: Vec<f64>,
    /// All ranks' states, once they have been asked for at this iterate.
    gathered: OnceLock<Vec<f64>>,
    /// The parameters that produced the current iterate; 0 at the start.
    beta: f64,
    rho: f64,
    threads: usize,
    cost: Cost,
    iteration: u64,
}

impl GadmmSolver<'_> {
    /// Splits the agents into at most this many blocks, whatever the size of the problem.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads: threads.clamp(1, self.agents()), ..self }
    }

    fn block(&self) -> Block<'_> {
        let (ranks, shape) = (self.problem.ranks(), self.problem.shape());
        Block { ranks, shape, states: &self.states, length: 3 * shape.0 }
    }

    /// Sends y to every agent, lets it `act` on its state with its gradient in the place of its
    /// message, and counts all that.
    fn round(&mut self, act: impl Fn(&[f64], [&mut [f64]; 3]) + Sync) {
        let (problem, centre) = (self.problem, self.centre.as_slice());
        let (d, agents) = problem.shape();
        let hosted = problem.ranks().block(agents);
        let block_size = hosted.len().div_ceil(self.threads).max(1);
        let run_block = |(block, states): (usize, &mut [f64])| {
            let first = hosted.start + block * block_size;
            for (agent, state) in (first..).zip(states.chunks_exact_mut(3 * d)) {
                let [x, dual, message] = pieces(state, [d; 3]);
                problem.own_gradient(agent, x, message);
                act(centre, [x, dual, message]);
            }
        };
        if self.threads == 1 {
            run_block((0, &mut self.states));
        } else {
            self.states.par_chunks_mut(3 * d * block_size).enumerate().for_each(run_block);
        }
        self.problem.rows.iter().for_each(|&rows| self.cost.evaluate(1, rows));
        self.cost.rounds += 1;
        self.cost.send(2 * agents * d);
    }
}

impl Solver for GadmmSolver<'_> {
    fn step(&mut self) -> Result<(), Error> {
        self.iteration += 1;
        let previous_rho = self.rho;
        self.beta = self.method.beta.next(self.iteration, self.beta);
        self.rho = self.method.rho.next(self.iteration, self.rho);
        let (step, rho) = (self.beta.recip(), self.rho);
        self.round(|centre, [x, dual, message]| {
            for (((x, dual), message), y) in x.iter_mut().zip(dual).zip(message).zip(centre) {
                // The last iterate's dual step needs this y, so it is taken here, one call late.
                *dual += previous_rho * (*x - y);
                *x -= step * (*message + *dual + rho * (*x - y));
                *message = *dual + rho * (*x - y);
            }
        });
        // The messages nearly cancel, so they are summed before they meet y.
        let d = self.centre.len();
        self.problem.ranks().add_at_centre(&mut self.total, |total| {
            for state in self.states.chunks_exact(3 * d) {
                total.iter_mut().zip(&state[2 * d..]).for_each(|(total, entry)| *total += entry);
            }
        });
        self.centre.iter_mut().zip(&self.total).for_each(|(y, total)| *y += step * total);
        self.gathered.take();
        Ok(())
    }

    fn iteration(&self) -> u64 {
        self.iteration
    }

    fn agents(&self) -> usize {
        self.problem.agents()
    }

    fn point(&self, agent: usize) -> &[f64] {
        &self.block().state(agent, &self.gathered)[..self.centre.len()]
    }

    fn solution(&self) -> DVector<f64> {
        self.centre.clone()
    }

    fn objective(&self) -> f64 {
        self.problem.objective(self.centre.as_slice())
    }

    fn stationarity(&self) -> f64 {
        self.problem.stationarity(self.centre.as_slice())
    }

    fn cost(&self) -> Cost {
        self.cost
    }

    fn threads(&self) -> usize {
        self.threads
    }

    fn consensus_error(&self) -> f64 {
        self.farthest(&|point| distance(point, self.centre.as_slice()))
    }

    fn farthest(&self, distance: &dyn Fn(&[f64]) -> f64) -> f64 {
        self.block().farthest(distance)
    }

    fn has_diverged(&self) -> bool {
        self.block().has_diverged()
    }

    fn ranks(&self) -> &Ranks {
        self.problem.ranks()
    }

    /// y, β and ρ, and the agents' states.
    fn snapshot(&self) -> Result<Snapshot, Error> {
        let (d, agents) = self.problem.shape();
        crate::memory::require_state(self.ranks(), 6.0 * d as f64 * agents as f64, 0)?;
        let states = self.block().gather();
        let numbers = [self.centre.as_slice(), &[self.beta, self.rho], &states].concat();
        Ok(Snapshot { iteration: self.iteration, cost: self.cost, numbers, counters: Vec::new() })
    }

    fn restore(&mut self, snapshot: &Snapshot) -> Result<(), Error> {
        let (d, agents) = self.problem.shape();
        snapshot.fits(d + 2 + 3 * d * agents, 0)?;
        let (centre, rest) = snapshot.numbers.split_at(d);
        let hosted = self.ranks().block(agents);
        self.centre.copy_from_slice(centre);
        (self.beta, self.rho) = (rest[0], rest[1]);
        self.states.copy_from_slice(&rest[2..][3 * d * hosted.start..3 * d * hosted.end]);
        (self.iteration, self.cost) = (snapshot.iteration, snapshot.cost);
        self.gathered.take();
        Ok(())
    }
}
