//! The instances, the methods and what is measured on them.

use nalgebra::{DMatrix, DVector};
use proxnet_solvers::Schedule;
use proxnet_solvers::algorithms::{Dsg, ProxGpda, SubgradientPush};
use proxnet_solvers::exchange::{LocalSolver, Method};
use proxnet_solvers::network::{Graph, Network};
use proxnet_solvers::problem::{Dataset, Features, Problem, RowLoss, SmoothL0, Split};
use proxnet_solvers::run::Solver;
use proxnet_theory::prox_pda::{Constants, proved_beta};
use rand::RngExt;
use rand_distr::StandardNormal;
use serde::{Deserialize, Serialize};

use super::Size;
use super::printed::{AGENTS, ByAgents, FIGURE};
use crate::Error;
use crate::harness::{Context, Spread, Trial, checkpoints, constraint_violation};
use crate::prox_pda::RADIUS;

const FEATURES: usize = 10;
const LAMBDA: f64 = 0.001;
const ALPHA: f64 = 1.0;
/// The factor in both β = 0.05 log r and DSG's step 1/(0.05 log r).
const LOG_FACTOR: f64 = 0.05;

/// Where Prox-GPDA's β comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Beta {
    /// (13) and (14) as printed.
    Printed,
    /// (13) with the spectral norm, and (14) repaired.
    Repaired,
    /// L, which no theorem covers.
    Lipschitz,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Algorithm {
    Gpda(Beta),
    GpdaIp,
    Dsg,
    PushSum,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Topology {
    Geometric,
    Ring,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Measure {
    /// ‖Σ ∇f_i(x_i)‖² + ‖Ax‖².
    Gap,
    /// ‖Ax‖².
    Violation,
}

pub(super) const MEASURES: [Measure; 2] = [Measure::Gap, Measure::Violation];

/// A method on a kind of graph.
pub(super) type Arm = (Algorithm, Topology);

pub(super) const ARMS: [Arm; 10] = [
    (Algorithm::Gpda(Beta::Printed), Topology::Geometric),
    (Algorithm::Gpda(Beta::Repaired), Topology::Geometric),
    (Algorithm::Gpda(Beta::Lipschitz), Topology::Geometric),
    (Algorithm::Gpda(Beta::Lipschitz), Topology::Ring),
    (Algorithm::GpdaIp, Topology::Geometric),
    (Algorithm::GpdaIp, Topology::Ring),
    (Algorithm::Dsg, Topology::Geometric),
    (Algorithm::Dsg, Topology::Ring),
    (Algorithm::PushSum, Topology::Geometric),
    (Algorithm::PushSum, Topology::Ring),
];

impl Algorithm {
    pub fn name(self) -> &'static str {
        match self {
            Self::Gpda(_) => "Prox-GPDA",
            Self::GpdaIp => "Prox-GPDA-IP",
            Self::Dsg => "DSG",
            Self::PushSum => "Push-sum",
        }
    }
}

/// What one trial gave for one number of agents.
#[derive(Serialize, Deserialize)]
struct Sample {
    /// For each of [`ARMS`], a curve for each measure.
    curves: Vec<[Vec<f64>; 2]>,
    /// β/L on the geometric graph, for each [`Beta`].
    penalties: [f64; 3],
}

/// Every trial, by number of agents.
pub(super) struct Results {
    /// The iterations that Fig. 2 shows. Other networks are measured at the last only.
    pub checkpoints: Vec<u64>,
    samples: Vec<Vec<Sample>>,
}

impl Results {
    fn curves(&self, network: usize, arm: Arm, measure: Measure) -> impl Iterator<Item = &[f64]> {
        let position = ARMS.iter().position(|&run| run == arm);
        let samples = self.samples[network].iter();
        samples.filter_map(move |sample| Some(&sample.curves[position?][measure as usize][..]))
    }

    /// The last value of each trial.
    pub fn last_of_trials(&self, arm: Arm, measure: Measure) -> ByAgents<Vec<f64>> {
        std::array::from_fn(|network| {
            self.curves(network, arm, measure).filter_map(|curve| curve.last().copied()).collect()
        })
    }

    /// A column of Table 1 or 2.
    pub fn last(&self, arm: Arm, measure: Measure) -> ByAgents<Spread> {
        self.last_of_trials(arm, measure).map(Spread::mean)
    }

    /// A curve of Fig. 2.
    pub fn history(&self, arm: Arm, measure: Measure) -> Vec<Spread> {
        let at = |index| Spread::mean(self.curves(FIGURE, arm, measure).map(|curve| curve[index]));
        (0..self.checkpoints.len()).map(at).collect()
    }

    /// β/L on the geometric graphs.
    pub fn penalty(&self, beta: Beta) -> ByAgents<Spread> {
        std::array::from_fn(|network| {
            Spread::mean(self.samples[network].iter().map(|sample| sample.penalties[beta as usize]))
        })
    }
}

pub(super) fn measure(context: &Context<'_>, size: Size) -> Result<Results, Error> {
    let (checkpoints, last) = (checkpoints(size.iterations, 10), [size.iterations]);
    let iterations = ARMS.len() as u64 * size.iterations;
    let samples = context.trials(&AGENTS, size.trials, iterations, |&agents, trial| {
        let recorded = if agents == AGENTS[FIGURE] { &checkpoints[..] } else { &last };
        sample(trial, size.samples, agents, recorded)
    })?;
    Ok(Results { checkpoints, samples })
}

fn sample(
    trial: &Trial<'_>,
    samples: usize,
    agents: usize,
    checkpoints: &[u64],
) -> Result<Sample, Error> {
    let problem = &random_problem(trial, samples, agents)?;
    let mut rng = trial.stream("start");
    let start = &DMatrix::from_fn(FEATURES, agents, |_, _| rng.random());
    let geometric = Graph::geometric(agents, RADIUS, &mut trial.stream("graph"))?;
    let ring = Graph::ring(agents)?;

    // Every f_i is non-negative, so assumption A2 holds with δ = 0.
    let constants = Constants::new(problem, &geometric)?;
    let printed = constants.printed_beta(constants.printed_c(0.0));
    let betas = [printed, proved_beta(problem, &geometric)?, constants.lipschitz];

    let run = |(algorithm, topology): Arm| {
        let graph = if topology == Topology::Ring { &ring } else { &geometric };
        let instance = Instance { trial, problem, graph, start, checkpoints };
        match algorithm {
            Algorithm::Gpda(beta) => instance.run(ProxGpda::new(betas[beta as usize])?),
            Algorithm::GpdaIp => instance.run(ProxGpda::new(Schedule::Log { scale: LOG_FACTOR })?),
            Algorithm::Dsg => {
                instance.run(Dsg::new(Schedule::InverseLog { scale: 1.0 / LOG_FACTOR })?)
            }
            Algorithm::PushSum => {
                instance.run(SubgradientPush::new(Schedule::Inverse { scale: 1.0 })?)
            }
        }
    };
    Ok(Sample {
        curves: ARMS.into_iter().map(run).collect::<Result<_, _>>()?,
        penalties: betas.map(|beta| beta / constants.lipschitz),
    })
}

fn random_problem(trial: &Trial<'_>, samples: usize, agents: usize) -> Result<Problem, Error> {
    let mut rng = trial.stream("data");
    let features = DMatrix::from_fn(samples, FEATURES, |_, _| rng.sample(StandardNormal));
    let labels = (0..samples).map(|_| if rng.random() { 1.0 } else { -1.0 }).collect();
    let data = Dataset::new(Features::Dense(features), labels)?;
    let shards = data.partition(agents, Split::default())?;
    let problem = Problem::from_data(RowLoss::Logistic, &data, &shards)?;
    Ok(problem.with_penalty(SmoothL0::new(LAMBDA, ALPHA)?))
}

struct Instance<'a> {
    trial: &'a Trial<'a>,
    problem: &'a Problem,
    graph: &'a Graph,
    start: &'a DMatrix<f64>,
    checkpoints: &'a [u64],
}

impl Instance<'_> {
    fn run(&self, method: impl Method) -> Result<[Vec<f64>; 2], Error> {
        let network = Network::new(self.graph.clone())?;
        // The trials already fill the threads.
        let mut solver =
            LocalSolver::new(method, self.problem, &network, self.start)?.with_threads(1);
        self.trial.trace(&mut solver, self.checkpoints, |solver| {
            let violation = constraint_violation(solver, self.graph);
            [self.gradient_sum(solver).norm_squared() + violation, violation]
        })
    }

    /// Σ ∇f_i(x_i), each at the agent's own point.
    fn gradient_sum(&self, solver: &impl Solver) -> DVector<f64> {
        let (mut sum, mut gradient) = (DVector::zeros(FEATURES), DVector::zeros(FEATURES));
        for agent in 0..solver.agents() {
            self.problem.local_gradient(agent, solver.point(agent), gradient.as_mut_slice());
            sum += &gradient;
        }
        sum
    }
}
