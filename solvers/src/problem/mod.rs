//! What is minimised.

mod features;

pub use features::Features;
