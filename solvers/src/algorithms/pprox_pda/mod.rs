//! PProx-PDA (Hajinezhad and Hong, Mathematical Programming, 2019) and its ADMM baseline.

mod admm;
mod consensus;
mod constrained;
mod edge_keeper;
mod method;
mod partial;
mod subspace;

use nalgebra::DMatrix;

pub use admm::SubspaceAdmm;
pub use constrained::ConstrainedPproxPda;
pub use method::{PproxPda, PproxValues};
pub use partial::PartialPproxPda;
pub use subspace::SubspacePproxPda;

use crate::run::Solver;

/// A form of [`PproxPda`] at work.
pub trait PproxSolver: Solver {
    /// The paper's x, with a column for each column of its A: the agents' points, followed by the
    /// edges' z in partial consensus; Π and Φ in subspace estimation; one row in the general form.
    fn primal(&self) -> DMatrix<f64>;

    /// The [`consensus_error`](Solver::consensus_error) that the perturbation accounts for. With a
    /// constant γ the iterates settle where Ax − b = γλ, so this much remains however long the run.
    fn bias(&self) -> f64;
}
