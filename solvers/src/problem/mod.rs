//! What is minimised: losses, penalties, data, and the three forms of problem built from them.

mod consensus;
mod constrained;
mod dataset;
mod factorisation;
mod features;
mod linear_model;
mod loss;
mod penalty;
mod quadratic;

pub use consensus::Problem;
pub use constrained::LinearlyConstrained;
pub use dataset::{Dataset, Split};
pub use factorisation::Factorisation;
pub use features::Features;
pub use linear_model::{LinearModel, RowLoss};
pub use loss::Loss;
pub(crate) use loss::Profile;
pub use penalty::{L2, Penalty, SmoothL0};
pub use quadratic::Quadratic;
