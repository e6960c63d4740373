//! Section 5 and Table 1 of the NESTT paper (Hajinezhad, Hong, Zhao and Wang, 2016).

mod regression;

use crate::Experiment;

pub(crate) const EXPERIMENTS: &[Experiment] = &[regression::EXPERIMENT];
