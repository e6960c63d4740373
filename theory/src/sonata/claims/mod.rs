//! The paper's claims, by section.

mod algorithm;
mod cases;
mod convergence;
mod errors;
mod networks;
mod penalties;
mod products;
mod push_sum;
mod sequences;
mod solution_map;
mod special_cases;
mod step_bound;
mod windowed;

use crate::Claim;

pub(super) fn all() -> Vec<Claim> {
    [
        penalties::claims,
        push_sum::claims,
        products::claims,
        algorithm::claims,
        step_bound::claims,
        special_cases::claims,
        solution_map::claims,
        sequences::claims,
        errors::claims,
        convergence::claims,
    ]
    .into_iter()
    .flat_map(|claims| claims())
    .collect()
}
