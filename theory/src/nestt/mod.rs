//! NESTT.

use crate::Paper;

pub(crate) const PAPER: Paper = Paper {
    id: "nestt",
    name: "NESTT",
    citation: "",
    assessment: "",
    notation: &[],
    claims: Vec::new,
};
