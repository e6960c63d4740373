//! The one place where a comparison runs an algorithm.

use nalgebra::DVector;
use proxnet_reproductions::comparison::Search;
use proxnet_solvers::Error;
use proxnet_solvers::run::{Cost, Solver, Status};

use crate::algorithms;
use crate::commands::attempts::Task;
use crate::commands::solved::{Continuity, Keep, Solved};
use crate::failure::{At, Failure};
use crate::spec::{AlgorithmSpec, Setup, Spec};

/// Runs `algorithm` with a trace. A tuning run has a `budget` of [work](Search::work), and must be
/// made once only, with the parameters as given.
pub fn solve(
    algorithm: &AlgorithmSpec,
    place: &str,
    spec: &Spec,
    setup: &Setup,
    budget: Option<u64>,
) -> Result<Solved, Failure> {
    let keep = Keep { trace: true, certificate: false };
    let Some(budget) = budget else {
        return Task { entry: algorithm, place, spec, setup, keep, checkpoints: None }.run();
    };
    let mut prepared = algorithms::prepare(algorithm, setup).at(place)?;
    prepared.solver = Box::new(Budgeted { solver: prepared.solver, budget });
    let mut solved =
        Solved::run(&algorithm.name, prepared, spec, setup, keep, Continuity::default())?;
    let outcome = &mut solved.outcome;
    if outcome.status == Status::StepFailed && Search::work(outcome.last.cost) >= budget {
        outcome.status = Status::IterationLimit;
    }
    Ok(solved)
}

/// A solver that refuses to step once its budget is spent. A limit on iterations would not do,
/// because what an inner solver spends depends on the parameter.
struct Budgeted<'a> {
    solver: Box<dyn Solver + 'a>,
    budget: u64,
}

macro_rules! forward {
    ($($method:ident -> $result:ty),*) => {
        $(fn $method(&self) -> $result {
            self.solver.$method()
        })*
    };
}

impl Solver for Budgeted<'_> {
    fn step(&mut self) -> Result<(), Error> {
        if Search::work(self.solver.cost()) >= self.budget {
            return Err(Error::Subproblem("the tuning budget is spent".into()));
        }
        self.solver.step()
    }

    fn point(&self, agent: usize) -> &[f64] {
        self.solver.point(agent)
    }

    forward!(
        iteration -> u64, agents -> usize, objective -> f64, stationarity -> f64, cost -> Cost,
        threads -> usize, check_interval -> u64, solution -> DVector<f64>, consensus_error -> f64
    );
}
