//! The agents' exact step in NESTT-E.

use std::sync::Arc;

use fearless_simd::Level;
use rayon::prelude::*;

use super::{FiniteSum, NesttParameters};
use crate::Error;
use crate::algorithms::centre::Agents;
use crate::algorithms::subproblem::Subproblem;
use crate::kernels::add_scaled;
use crate::problem::{Profile, RowModel};

/// The most entries of all the agents' Hessians together that are worth factorising.
const FACTORISED_ENTRIES: usize = 1 << 25;

/// The bracket shrinks superlinearly, so rounding ends the search long before this.
const MAX_ROOT_STEPS: u64 = 200;

/// Solves ∇f_i(x) + λ_i + α_i η_i (x − z) = 0.
#[derive(Clone)]
pub(super) struct LocalMinimiser {
    parameters: NesttParameters,
    /// For the agents of this rank, from `first` on.
    shared: Arc<Prepared>,
    first: usize,
    scratch: Vec<f64>,
}

enum Prepared {
    /// ‖a‖² of each agent's one row.
    Rows(Vec<f64>),
    General(Vec<Subproblem>),
}

impl LocalMinimiser {
    pub(super) fn new(
        sum: &FiniteSum<'_>,
        parameters: &NesttParameters,
        tolerance: f64,
    ) -> Result<Self, Error> {
        let (agents, d) = (sum.problem().agents(), sum.problem().dimension());
        for (agent, (alpha, eta)) in parameters.alpha().iter().zip(parameters.eta()).enumerate() {
            if alpha * eta <= sum.weak_convexity(agent) {
                return Err(Error::Subproblem(format!(
                    "alpha times eta is {:e} for agent {agent}, too small for its step to have a unique minimiser: it must exceed {:e}",
                    alpha * eta,
                    sum.weak_convexity(agent)
                )));
            }
        }
        let mut scratch = vec![0.0; Subproblem::scratch(d)];
        let squared_norm = |RowModel { row, .. }| {
            scratch[..d].fill(0.0);
            row.add(Level::new(), 1.0, &mut scratch[..d]);
            row.margin(Level::new(), &scratch[..d])
        };
        let subproblem = |agent| {
            let profile = Profile {
                quadratic: (agents * d * d <= FACTORISED_ENTRIES)
                    .then(|| sum.quadratic(agent))
                    .flatten(),
                lipschitz: sum.lipschitz(agent),
                weak_convexity: sum.weak_convexity(agent),
                value_at_origin: sum.own_value(agent, &vec![0.0; d]),
            };
            Subproblem::new(vec![1.0; d], profile, tolerance)
        };
        let shared = if sum.hosted().any(|agent| sum.row(agent).is_some()) {
            Prepared::Rows(
                sum.hosted().filter_map(|agent| sum.row(agent)).map(squared_norm).collect(),
            )
        } else {
            // Small factorisations cost less than handing them to threads.
            let batch = (1 << 18) / d.saturating_pow(3) + 1;
            Prepared::General(
                sum.hosted().into_par_iter().with_min_len(batch).map(subproblem).collect(),
            )
        };
        Ok(Self {
            parameters: parameters.clone(),
            shared: Arc::new(shared),
            first: sum.hosted().start,
            scratch,
        })
    }

    /// Writes x − z into `offset`, packed like `dual`, and returns the number of gradients taken.
    pub(super) fn minimise(
        &mut self,
        Agents { sum, coming, .. }: &Agents<'_>,
        agent: usize,
        z: &[f64],
        dual: &[f64],
        offset: &mut [f64],
    ) -> Result<u64, Error> {
        let penalty = self.parameters.alpha()[agent] * self.parameters.eta()[agent];
        let mut gradients = 0;
        match (&*self.shared, sum.row_before(agent, *coming)) {
            (Prepared::General(subproblems), _) => {
                offset.copy_from_slice(z);
                subproblems[agent - self.first].minimise(
                    penalty,
                    dual,
                    offset,
                    &mut self.scratch,
                    |x, out| {
                        gradients += 1;
                        sum.own_gradient(agent, x, out);
                    },
                )?;
                add_scaled(-1.0, z, offset);
            }
            // With x = z + t a and λ = s a, the equation is loss′(a'z + t ‖a‖²) + s + α η t = 0.
            (Prepared::Rows(squared_norms), Some(model)) => {
                let squared_norm = squared_norms[agent - self.first];
                let margin = model.row.margin(Level::new(), z);
                let equation = |t: f64| {
                    gradients += 1;
                    model.slope(margin + t * squared_norm) + dual[0] + penalty * t
                };
                let rounding =
                    4.0 * f64::EPSILON * (dual[0].abs() + model.weight * (1.0 + margin.abs()));
                offset[0] =
                    increasing_root(equation, penalty - sum.weak_convexity(agent), rounding);
            }
            (Prepared::Rows(_), None) => {
                unreachable!("rows are prepared only if all agents have one")
            }
        }
        Ok(gradients)
    }
}

/// The root of a function whose slope is at least `least_slope` > 0, by the Illinois method.
/// Values within `rounding` of 0 count as 0.
fn increasing_root(mut function: impl FnMut(f64) -> f64, least_slope: f64, rounding: f64) -> f64 {
    let (mut kept, mut at_kept) = (0.0, function(0.0));
    let mut latest = -at_kept / least_slope;
    let mut at_latest = function(latest);
    for _ in 0..MAX_ROOT_STEPS {
        let next = latest - at_latest * (latest - kept) / (at_latest - at_kept);
        if !(kept.min(latest) <= next && next <= kept.max(latest)) || next == latest {
            break;
        }
        if at_latest.abs() <= rounding {
            return next;
        }
        let at_next = function(next);
        if (at_next < 0.0) == (at_latest < 0.0) {
            at_kept /= 2.0;
        } else {
            (kept, at_kept) = (latest, at_latest);
        }
        (latest, at_latest) = (next, at_next);
    }
    latest
}

impl Agents<'_> {
    /// See [`LocalMinimiser::minimise`].
    pub(super) fn minimise(
        &mut self,
        minimiser: &mut LocalMinimiser,
        agent: usize,
        (z, dual): (&[f64], &[f64]),
        offset: &mut [f64],
    ) -> Result<(), Error> {
        self.cost.local_solves += 1;
        self.cost.send(2 * z.len());
        let gradients = minimiser.minimise(self, agent, z, dual, offset)?;
        self.cost.evaluate(gradients, self.sum.rows(agent));
        Ok(())
    }
}
