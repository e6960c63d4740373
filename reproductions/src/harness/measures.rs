//! Measures that several papers plot.

use proxnet_solvers::network::Graph;
use proxnet_solvers::run::Solver;

/// ‖Ax‖², the sum over edges of ‖x_i − x_j‖².
pub(crate) fn constraint_violation(solver: &impl Solver, graph: &Graph) -> f64 {
    let disagreement = |&(i, j): &(usize, usize)| -> f64 {
        solver.point(i).iter().zip(solver.point(j)).map(|(a, b)| (a - b).powi(2)).sum()
    };
    graph.edges().iter().map(disagreement).sum()
}
