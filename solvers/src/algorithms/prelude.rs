//! What the file of nearly every algorithm needs.

pub(super) use serde::{Deserialize, Serialize};

pub(super) use super::algorithm::{method_with_a_step, or_tuned};
pub(super) use super::{Algorithm, Faults, Info, Links, MainParameter, Step, Terms, Written};
pub(super) use crate::error::{finite, fraction, nonnegative, positive};
pub(super) use crate::exchange::{
    Layout, LocalSolver, Method, Occasion, Oracle, Recurrence, Turn, pieces, update_by_recurrence,
};
pub(super) use crate::kernels::{add_scaled, distance, entrywise, norm, scale};
pub(super) use crate::network::Network;
pub(super) use crate::problem::Problem;
pub(super) use crate::run::{Cost, Solver};
pub(super) use crate::tuning::{Curvatures, rules};
pub(super) use crate::{Error, Instance, Schedule, number_or_rule};
