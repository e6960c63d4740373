//! What is minimised: losses, penalties, data, and the forms of problem built from them.

mod composite;
mod consensus;
mod constrained;
mod constraint;
mod dataset;
mod errors_in_variables;
mod factorisation;
mod fantope;
mod features;
mod hosted;
mod linear_model;
mod loss;
mod penalty;
mod prox;
mod quadratic;
mod sparsity;
mod subspace;
mod symmetric_eigen;

pub use composite::Composite;
pub use consensus::Problem;
pub use constrained::LinearlyConstrained;
pub use constraint::Constraint;
pub use dataset::{Dataset, Split};
pub use errors_in_variables::ErrorsInVariables;
pub use factorisation::Factorisation;
pub use fantope::Fantope;
pub use features::Features;
pub use linear_model::{LinearModel, RowLoss};
pub use loss::Loss;
pub(crate) use loss::Profile;
pub use penalty::{L2, Penalty, SmoothL0};
pub use prox::Prox;
pub use quadratic::Quadratic;
pub use sparsity::Sparsity;
pub use subspace::Subspace;
