//! PProx-PDA.

use crate::Experiment;

pub(crate) const EXPERIMENTS: &[Experiment] = &[];
