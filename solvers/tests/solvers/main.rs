//! The library as its users call it. `ranks` needs a process of its own.

mod algorithms;
mod bundles;
mod driver;
mod gpda;
mod gpda_second_order;
mod input_edges;
mod input_lent;
mod input_properties;
mod input_shards;
mod input_tables;
mod input_text;
mod nestt;
mod network;
mod newton;
mod nonsmooth;
mod pilot;
mod pprox_pda;
mod problem;
mod race;
mod rows;
mod sonata;

use proxnet_solvers::algorithms::*;
use proxnet_solvers::exchange::{Layout, LocalSolver, Method, Oracle, Turn};
use proxnet_solvers::nalgebra::{DMatrix, DVector, dmatrix, dvector};
use proxnet_solvers::network::{Graph, Network, Weights};
use proxnet_solvers::problem::*;
use proxnet_solvers::random::normal_start;
use proxnet_solvers::run::{Cost, Outcome, Progress, Recording, Run, Solver, Status};
use proxnet_solvers::sprs::{CsMat, TriMat, hstack};
use proxnet_solvers::{Error, Schedule};

/// Agent i holds q x²/2 + c x, for `agents[i]` = (q, c).
fn scalars(agents: &[(f64, f64)]) -> Result<Problem, Error> {
    let losses = agents.iter().map(|&(q, c)| Quadratic::new(dmatrix![q], dvector![c]));
    Problem::new(losses.collect::<Result<Vec<_>, _>>()?)
}

/// Two agents and their link.
fn edge() -> Result<Network, Error> {
    Network::new(Graph::path(2)?)
}

/// Labels from a fair coin.
fn signs(rows: usize, seed: u64) -> Vec<f64> {
    normal_start(rows, 1, seed).iter().map(|entry| entry.signum()).collect()
}

fn samples(rows: usize, columns: usize) -> Result<Dataset, Error> {
    Dataset::new(Features::Dense(normal_start(rows, columns, 1)), signs(rows, 2))
}

fn dealt(loss: RowLoss, data: &Dataset, agents: usize, split: Split) -> Result<Problem, Error> {
    Problem::from_data(loss, data, &data.partition(agents, split)?)
}

/// The entries that are `stored`, which may include zeros.
fn to_sparse(dense: &DMatrix<f64>, stored: fn(f64) -> bool) -> CsMat<f64> {
    let mut matrix = TriMat::new(dense.shape());
    for (index, &entry) in dense.iter().enumerate().filter(|(_, entry)| stored(**entry)) {
        matrix.add_triplet(index % dense.nrows(), index / dense.nrows(), entry);
    }
    matrix.to_csr()
}

fn after<S: Solver>(steps: u64, mut solver: S) -> Result<S, Error> {
    (0..steps).try_for_each(|_| solver.step())?;
    Ok(solver)
}

/// A run with the default settings.
fn solve(
    method: impl Method,
    problem: &Problem,
    network: &Network,
    start: &DMatrix<f64>,
) -> Result<Outcome, Error> {
    Run::default().solve(&mut LocalSolver::new(method, problem, network, start)?)
}
