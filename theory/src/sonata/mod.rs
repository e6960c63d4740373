//! SONATA.

use crate::Paper;

pub(crate) const PAPER: Paper = Paper {
    id: "sonata",
    name: "SONATA",
    citation: "",
    assessment: "",
    notation: &[],
    claims: Vec::new,
};
