//! PProx-PDA.

use crate::Paper;

pub(crate) const PAPER: Paper = Paper {
    id: "pprox-pda",
    name: "PProx-PDA",
    citation: "",
    assessment: "",
    notation: &[],
    claims: Vec::new,
};
