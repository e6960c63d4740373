//! Table 1's three cases, as measured numbers of gradients.

use nalgebra::{dmatrix, dvector};
use proxnet_solvers::algorithms::{
    FiniteSum, NesttG, NesttParameters, PickMethod, PickSolver, ProximalGradient, Sampling,
};
use proxnet_solvers::problem::{Problem, Quadratic};
use proxnet_solvers::run::{Run, Status};
use proxnet_theory::nestt::proved_step;
use rand::RngExt;

use crate::Error;
use crate::harness::Trial;

pub(super) const SIZES: [usize; 3] = [16, 64, 256];
pub(super) const METHODS: [&str; 2] = ["NESTT-G", "gradient descent"];

/// The norm of the gradient at which a run stops, and the curvature of the slow direction.
pub(super) const TOLERANCE: f64 = 1e-3;
pub(super) const SLOW_CURVATURE: f64 = 0.1;

pub(super) struct Case {
    pub name: &'static str,
    /// The powers of N in Table 1, for each method.
    pub exponents: [f64; 2],
    /// For N agents, how many have a large L_i, and its value. The rest have 1.
    large: fn(usize) -> (usize, usize),
}

pub(super) const CASES: [Case; 3] = [
    Case { name: "I", exponents: [1.0, 1.0], large: |n| (n, 1) },
    Case { name: "II", exponents: [1.0, 1.5], large: |n| (n.isqrt(), n) },
    Case { name: "III", exponents: [1.0, 2.0], large: |n| (1, n * n) },
];

/// By case, size and method; infinite where a run did not converge.
pub(super) type Counts = [[[f64; 2]; 3]; 3];

pub(super) fn measure(trial: &Trial<'_>) -> Result<Counts, Error> {
    let mut counts = Counts::default();
    for (case, counts) in CASES.iter().zip(&mut counts) {
        for (&agents, counts) in SIZES.iter().zip(counts) {
            let problem = worst_case(trial, agents, (case.large)(agents))?;
            let sum = FiniteSum::new(&problem);
            let sampling = Sampling::sqrt_lipschitz(&sum, trial.stream("picks").random())?;
            let nestt =
                NesttG::new(NesttParameters::for_step(proved_step(&sum, &sampling), &sampling)?);
            let descent = ProximalGradient::new(ProximalGradient::safe_step(&sum))?;
            *counts = [count(nestt, sum, &sampling)?, count(descent, sum, &sampling)?];
        }
    }
    Ok(counts)
}

/// All the L_i lie along the first axis, so that L is their mean, as Table 1 assumes.
fn worst_case(
    trial: &Trial<'_>,
    agents: usize,
    (count, large): (usize, usize),
) -> Result<Problem, Error> {
    let mut rng = trial.stream("centres");
    let losses = (0..agents).map(|agent| {
        let lipschitz = if agent < count { large as f64 } else { 1.0 };
        let q = dmatrix![lipschitz, 0.0; 0.0, SLOW_CURVATURE] / agents as f64;
        let c = -&q * dvector![rng.random_range(0.0..2.0), rng.random_range(0.0..2.0)];
        Quadratic::new(q, c)
    });
    Ok(Problem::new(losses.collect::<Result<Vec<_>, _>>()?)?)
}

fn count(method: impl PickMethod, sum: FiniteSum<'_>, sampling: &Sampling) -> Result<f64, Error> {
    let mut solver = PickSolver::new(method, sum, sampling.clone(), &[0.0; 2])?;
    let outcome = Run::default().tolerance(TOLERANCE).solve(&mut solver)?;
    let converged = outcome.status == Status::Converged;
    Ok(if converged { outcome.last.cost.gradient_evaluations as f64 } else { f64::INFINITY })
}
