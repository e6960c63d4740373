//! The paper's claims, by section.

mod algorithm_1;
mod algorithm_2;
mod cases;
mod extra;
mod general;
mod increasing;
mod linearised;
mod parameters;
mod theorem_1;

use crate::Claim;

pub(super) fn all() -> Vec<Claim> {
    [
        algorithm_1::claims,
        general::claims,
        parameters::claims,
        theorem_1::claims,
        linearised::claims,
        increasing::claims,
        extra::claims,
        algorithm_2::claims,
    ]
    .into_iter()
    .flat_map(|claims| claims())
    .collect()
}
