//! Algorithms for distributed nonconvex optimisation.

pub mod input;
pub mod problem;
