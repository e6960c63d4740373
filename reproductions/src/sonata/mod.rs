//! SONATA.

use crate::Experiment;

pub(crate) const EXPERIMENTS: &[Experiment] = &[];
