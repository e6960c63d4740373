//! The one driver: budgets, stopping, divergence, interruption and observers.

mod driver;
mod outcome;
mod solver;

pub use driver::{Progress, Recording, Run};
pub use outcome::{Cost, Outcome, Record, Status};
pub(crate) use solver::CHECK_INTERVAL;
pub use solver::Solver;
