//! The paper's claims, by subject.

mod cases;
mod convergence;
mod curvature;
mod general;
mod saddles;
mod steps;

use crate::Claim;

pub(super) fn all() -> Vec<Claim> {
    [vec![curvature::claim()], steps::claims(), convergence::claims(), saddles::claims()]
        .into_iter()
        .flatten()
        .collect()
}

/// Which of the paper's two algorithms.
#[derive(Clone, Copy, PartialEq)]
enum Algorithm {
    Gpda,
    Admm,
}
