//! The instances and the tunings. The paper gives no parameters for this experiment.

use nalgebra::DMatrix;
use proxnet_solvers::algorithms::{PartialPproxPda, PproxPda};
use proxnet_solvers::network::{Graph, Network};
use proxnet_solvers::problem::{Dataset, Features, Problem, RowLoss, SmoothL0, Split};
use proxnet_solvers::run::Solver;
use rand::RngExt;
use rand_distr::StandardNormal;
use serde::Serialize;

use crate::Error;
use crate::harness::{Trial, constraint_violation};
use crate::pprox_pda::{GAMMA, algorithm_1, algorithm_2};

const AGENTS: usize = 20;
const FEATURES: usize = 10;
const BATCH: usize = 100;

/// The measures: the squared KKT residual, and ‖Ax‖.
pub(super) const GAP: usize = 0;
pub(super) const DISAGREEMENT: usize = 1;

/// The ξ of Fig. 7, and those of Fig. 8.
pub(super) const SLACK: f64 = 1e-3;
pub(super) const SLACKS: [f64; 4] = [1e-1, 1e-2, SLACK, 1e-4];

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Tuning {
    /// Algorithm 1 by (57).
    Proved,
    /// Algorithm 1 with this ρ and γ.
    Constant(f64, f64),
    /// Algorithm 2 with these factors of r in ρ and of 1/r in γ.
    Increasing(f64, f64),
}

/// Both methods as in section 4.1.
pub(super) const BORROWED: [Tuning; 2] = [Tuning::Proved, Tuning::Increasing(30.0, 1e-3)];

/// Three decades of each method's penalty, around the scale of L.
pub(super) const GRIDS: [[Tuning; 3]; 2] = [
    [Tuning::Constant(0.1, GAMMA), Tuning::Constant(1e-2, GAMMA), Tuning::Constant(1e-3, GAMMA)],
    [Tuning::Increasing(1e-3, 1.0), Tuning::Increasing(1e-4, 1.0), Tuning::Increasing(1e-5, 1.0)],
];

/// The comparison that the paper's Remark 1 has in mind: Algorithm 2 ends at Algorithm 1's penalty.
pub(super) const MATCHED: [Tuning; 2] = [GRIDS[0][0], GRIDS[1][1]];

impl Tuning {
    pub fn label(self) -> String {
        match self {
            Self::Proved => "PProx-PDA, ρ from (57)".into(),
            Self::Constant(rho, _) => format!("PProx-PDA, ρ = {rho}"),
            Self::Increasing(rho, _) => format!("PProx-PDA-IA, ρ = {rho} r"),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Serialize)]
pub(super) struct Case {
    pub tuning: Tuning,
    pub slack: f64,
}

/// The tunings of Fig. 8: the borrowed one, and the middle of the grid.
pub(super) const FIGURE_8: [Tuning; 2] = [BORROWED[0], GRIDS[0][1]];

impl Case {
    pub fn all() -> Vec<Self> {
        let figure_7 = BORROWED
            .iter()
            .chain(GRIDS.as_flattened())
            .map(|&tuning| Self { tuning, slack: SLACK });
        let figure_8 =
            FIGURE_8.into_iter().flat_map(|tuning| SLACKS.map(|slack| Self { tuning, slack }));
        figure_7.chain(figure_8.filter(|case| case.slack != SLACK)).collect()
    }

    pub fn run(self, trial: &Trial<'_>, checkpoints: &[u64]) -> Result<[Vec<f64>; 2], Error> {
        let problem = problem(trial)?;
        let method = match self.tuning {
            Tuning::Proved => algorithm_1(problem.lipschitz()),
            Tuning::Constant(rho, gamma) => PproxPda::new(rho, gamma),
            Tuning::Increasing(rho, gamma) => algorithm_2(rho, gamma),
        }?;
        let graph = Graph::geometric(AGENTS, 0.7, &mut trial.stream("graph"))?;
        let (network, mut rng) = (Network::new(graph.clone())?, trial.stream("start"));
        let start = DMatrix::from_fn(FEATURES, AGENTS, |_, _| rng.random());
        let mut solver =
            PartialPproxPda::new(method, &problem, &network, self.slack, &start)?.with_threads(1);
        trial.trace(&mut solver, checkpoints, |solver| {
            [solver.stationarity().powi(2), constraint_violation(solver, &graph).sqrt()]
        })
    }
}

fn problem(trial: &Trial<'_>) -> Result<Problem, Error> {
    let (mut rng, rows) = (trial.stream("data"), AGENTS * BATCH);
    let labels = (0..rows).map(|_| if rng.random() { 1.0 } else { -1.0 }).collect();
    let features = DMatrix::from_fn(rows, FEATURES, |_, _| rng.sample(StandardNormal));
    let data = Dataset::new(Features::Dense(features), labels)?;
    let problem =
        Problem::from_data(RowLoss::Logistic, &data, &data.partition(AGENTS, Split::InOrder)?)?;
    // The N agents' regularisers, each divided by Nb, add up to this.
    Ok(problem.with_penalty(SmoothL0::new(0.01 / BATCH as f64, 1.0)?))
}
