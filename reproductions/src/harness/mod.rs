//! What all experiments share: seeded parallel trials, measured runs, summaries and inputs.

mod context;
mod grey_image;
mod measures;
mod pipes;
mod queue;
mod store;
#[cfg(test)]
mod testing;

pub(crate) use context::{Context, Trial, checkpoints};
pub(crate) use grey_image::GreyImage;
pub(crate) use measures::{constraint_violation, race};
pub(crate) use pipes::Pipes;
pub(crate) use proxnet_pages::Spread;
pub(crate) use queue::in_parallel;
pub(crate) use store::Store;
#[cfg(test)]
pub(crate) use testing::assert_independent_of_threads;
