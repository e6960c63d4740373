//! The one driver: budgets, stopping, divergence, interruption, observers and checkpoints.

mod awake;
mod checkpoint;
mod cost;
mod driver;
mod gathering;
mod gauge;
mod observed;
mod outcome;
mod saving;
mod snapshot;
mod solver;

pub use awake::with_threads;
pub use checkpoint::Checkpoint;
pub use cost::Cost;
pub use driver::{MAX_RECORDS, Progress, Recording, Run};
pub use gauge::Criterion;
pub use outcome::{Outcome, Record, Status};
pub use snapshot::Snapshot;
pub use solver::Solver;
pub(crate) use solver::{CHECK_INTERVAL, is_beyond_range};
