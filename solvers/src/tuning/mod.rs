//! Finding parameters that work.
//!
//! Each algorithm has a rule that turns a problem's curvature into parameters. [`Curvatures`] gives
//! it the curvature that a [`Pilot`] measured, and a [`Search`] varies a parameter from there. A
//! value is **bolder** if it is a longer step or a smaller penalty parameter.

mod curvatures;
mod pilot;
mod race;
mod range;
pub(crate) mod rules;
mod search;
mod settling;

pub use curvatures::Curvatures;
pub use pilot::Pilot;
pub(crate) use pilot::estimate_constants;
pub use range::{BestValue, MeasuredRange, stability_edge};
pub use search::{Candidate, Score, Search};
