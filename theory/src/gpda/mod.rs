//! GPDA.

use crate::Paper;

pub(crate) const PAPER: Paper = Paper {
    id: "gpda",
    name: "GPDA",
    citation: "",
    assessment: "",
    notation: &[],
    claims: Vec::new,
};
