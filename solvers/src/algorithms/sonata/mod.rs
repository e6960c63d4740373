//! SONATA, the methods that it contains or is compared with, and push-sum on its own.
//!
//! Equation numbers are those of Scutari and Sun, *Distributed Nonconvex Constrained Optimization
//! over Time-Varying Digraphs*, arXiv:1809.01106v1.

mod algorithm;
mod dual_newton;
mod inspection;
mod local_step;
mod next;
mod projected_gradient;
mod push_sum;
mod split;
mod step_size;
mod surrogate;
mod tracking;
mod trial;
mod tuning;

pub use algorithm::{Mixing, Sonata};
pub use inspection::SonataSnapshot;
pub use next::Next;
pub use projected_gradient::ProjectedGradient;
pub use push_sum::PushSum;
pub use split::DcSplit;
pub use step_size::StepSize;
pub use surrogate::{ConvexModel, ModelPoint, Surrogate};
pub use tracking::{AddOpt, AugDgm, Diging, PushDiging};

use crate::kernels::entrywise;

/// Adds the change of the gradient to `tracker`, and keeps the `fresh` one.
#[inline(always)]
fn track(tracker: &mut [f64], gradient: &mut [f64], fresh: &[f64]) {
    entrywise([tracker, gradient], [fresh], |[tracker, gradient], [fresh]| {
        [tracker + (fresh - gradient), fresh]
    });
}

/// The factor on the step of an agent with this `mass`.
#[inline(always)]
fn damping(mass: f64, damping_mass: Option<f64>) -> f64 {
    damping_mass.map_or(1.0, |floor| (mass / floor).min(1.0))
}

/// out = `numerator` / `mass`.
#[inline(always)]
fn divide(out: &mut [f64], numerator: &[f64], mass: f64) {
    let inverse = mass.recip();
    entrywise([out], [numerator], move |_, [numerator]| [numerator * inverse]);
}
