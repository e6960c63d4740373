//! The paper's claims, by section.

mod arithmetic;
mod cases;
mod equivalences;
mod exact;
mod gradient;
mod limits;
mod problems;
mod updates;

use crate::Claim;

pub(super) fn all() -> Vec<Claim> {
    let sections = [
        updates::claims,
        gradient::claims,
        limits::claims,
        exact::claims,
        arithmetic::claims,
        equivalences::claims,
    ];
    sections.iter().flat_map(|claims| claims()).collect()
}
